//! Names as a text file must write them.

use super::lexemes::Spellings;
use crate::logic::Symbol;

/// The words that could be taken for part of the layout where a name stands, in any case.
#[rustfmt::skip]
const LAYOUT_WORDS: &[&str] = &[
    "context", "extends", "sets", "constants", "axioms", "theorems", "theorem", "machine", "refines", "sees", "variables",
    "invariants", "variant", "events", "event", "ordinary", "convergent", "anticipated", "any", "where", "when", "with",
    "then", "begin", "end", "proofs", "continuous", "probabilistic", "includes", "synchronises",
];

pub fn is_layout_word(word: &str) -> bool {
    LAYOUT_WORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
}

/// A set, constant, variable or bound name as a text file must write it.
pub fn identifier(name: Symbol) -> String {
    let word = name.as_str().trim_end_matches('\'');
    let prime = &name.as_str()[word.len()..];
    if is_layout_word(word) || Spellings::of(word).is_some() { format!("`{word}`{prime}") } else { name.to_string() }
}
