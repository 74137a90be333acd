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

/// The other words that may follow a formula.
#[rustfmt::skip]
const AFTER_A_FORMULA: &[&str] = &[
    "theory", "imports", "parameters", "datatype", "operator", "predicate", "infix", "associative", "commutative", "is",
    "case", "decreasing", "use", "lemma", "by", "cases", "instantiate", "witness", "induct", "assume", "rate", "claims",
    "operational", "bound", "eventually", "always", "from", "fair", "strongly", "meanwhile", "using", "within", "keeping",
    "matches", "incorporates", "call", "returns", "requires", "exception", "timeout",
];

/// Whether an infix operator of this name needs backquotes in a text file.
pub fn is_keyword_anywhere(word: &str) -> bool {
    is_layout_word(word)
        || AFTER_A_FORMULA.iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
        || Spellings::of(word).is_some()
}

/// A set, constant, variable or bound name as a text file must write it.
pub fn identifier(name: Symbol) -> String {
    let word = name.as_str().trim_end_matches('\'');
    let prime = &name.as_str()[word.len()..];
    if is_layout_word(word) || Spellings::of(word).is_some() { format!("`{word}`{prime}") } else { name.to_string() }
}
