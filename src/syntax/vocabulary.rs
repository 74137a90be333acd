//! What theories add to the notation: operators with several operands, infix ones, and signs of their own.
//!
//! The grammar knows none of them. It is given a text of the same length, in which control characters mark them.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::ast::{Fixity, Theory};
use super::lexemes::Spellings;
use super::names::is_keyword_anywhere;
use super::{Dialect, is_word_character, words};
use crate::logic::Symbol;

/// The first byte of a word that may be infix, of an infix sign and of a prefix sign, and the other bytes of a sign.
const WORD: u8 = 1;
const INFIX: u8 = 2;
const PREFIX: u8 = 3;
const REST: u8 = 4;
/// No sign of the language itself has more characters.
const LONGEST: usize = 5;

/// That of a text which sees no theory is the default.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Vocabulary(Option<FxHashMap<&'static str, Fixity>>);

impl Vocabulary {
    /// Takes in a theory, by the name and the fixity of each operator.
    pub fn learn(&mut self, operators: impl IntoIterator<Item = (Symbol, Fixity)>) {
        let special = operators.into_iter().filter(|(name, fixity)| *fixity != Fixity::Prefix || is_sign(*name));
        self.0.get_or_insert_default().extend(special.map(|(name, fixity)| (name.as_str(), fixity)));
    }

    pub fn add(&mut self, theory: &Theory) {
        self.learn(theory.operators().map(|operator| (operator.signature.name.text, operator.fixity())));
    }

    /// Whether a theory is in sight.
    pub fn is_open(&self) -> bool {
        self.0.is_some()
    }

    /// That of a text in a theory.
    pub(super) fn opened(&self) -> Vocabulary {
        Vocabulary(Some(self.0.clone().unwrap_or_default()))
    }

    pub(super) fn fixity(&self, written: &str) -> Option<Fixity> {
        self.0.as_ref()?.get(written.trim_matches('`')).copied()
    }

    /// The text for the grammar.
    pub(super) fn marked<'t>(&self, text: &'t str, dialect: Dialect) -> Cow<'t, str> {
        let Some(known) = self.0.as_ref().filter(|known| !known.is_empty()) else { return Cow::Borrowed(text) };
        let mut bytes = text.as_bytes().to_vec();
        for (at, word) in words(text).filter(|(_, word)| known.contains_key(word)) {
            if dialect == Dialect::Rodin || !is_keyword_anywhere(word) || text[..at].ends_with('`') {
                bytes[at..at + word.len()].fill(b'_');
                bytes[at] = WORD;
            }
        }
        let signs = Vec::from_iter(known.iter().filter(|(sign, _)| is_sign(Symbol::new(sign))));
        let mut at = 0;
        while let Some(first) = text[at..].chars().next().filter(|_| !signs.is_empty()) {
            let own =
                signs.iter().filter(|(sign, _)| text[at..].starts_with(**sign)).max_by_key(|(sign, _)| sign.len());
            let usual = if is_word_character(first) { None } else { usual_length(&text[at..]) };
            match own.filter(|(sign, _)| sign.len() > usual.unwrap_or(0)) {
                Some((sign, fixity)) => {
                    bytes[at..at + sign.len()].fill(REST);
                    bytes[at] = if **fixity == Fixity::Prefix { PREFIX } else { INFIX };
                    at += sign.len();
                }
                None => at += usual.unwrap_or(first.len_utf8()),
            }
        }
        Cow::Owned(String::from_utf8(bytes).expect("whole characters were replaced"))
    }
}

/// The length of the longest sign of the language itself that a text starts with.
fn usual_length(text: &str) -> Option<usize> {
    let ends = text.char_indices().map(|(at, c)| at + c.len_utf8()).take(LONGEST);
    ends.filter(|end| Spellings::of(&text[..*end]).is_some() || ["//", "/*", "*/"].contains(&&text[..*end])).last()
}

/// Whether a name has no letter, digit or `_`.
pub fn is_sign(name: Symbol) -> bool {
    !name.as_str().contains(is_word_character)
}

/// Why a sign cannot name an operator, if it cannot.
pub fn unfit_sign(name: Symbol) -> Option<&'static str> {
    let text = name.as_str();
    let is_taken = |c: char| c.is_whitespace() || c.is_control() || "()[]{},@`\"'’′".contains(c);
    if Spellings::of(text).is_some() {
        Some("the language has that sign")
    } else if text.is_empty() || text.contains(is_taken) || ["//", "/*", "*/"].iter().any(|mark| text.contains(mark)) {
        Some("a sign has no blank, bracket, comma, quote, `@` or mark of a comment")
    } else {
        None
    }
}
