//! Where comments end, and those that never do.

use pest::iterators::{Pair, Pairs};

use super::formula::{Parsed, refuse};
use super::{Dialect, Reader, Rule};

impl Reader<'_> {
    /// Refuses a `/*` that the grammar has skipped up to the end of the text. It can only follow the last token.
    pub(super) fn check_last_comment(&self, text: &str, pairs: &Pairs<Rule>) -> Parsed<()> {
        let is_token = |pair: &Pair<Rule>| !pair.as_str().is_empty() && pair.clone().into_inner().next().is_none();
        let mut at = pairs.clone().flatten().rfind(is_token).map_or(0, |last| last.as_span().end());
        while let Some(skipped) = text[at..].find(['/', '"']) {
            at += skipped;
            let rest = &text[at..];
            if rest.strip_prefix("/*").is_some_and(|inside| !inside.contains("*/")) {
                return refuse("syntax", self.range(at, at + 2), "this comment has no `*/`");
            }
            at += length(rest, self.dialect).unwrap_or(1);
        }
        Ok(())
    }
}

/// The length of the comment that starts the text.
pub(super) fn length(text: &str, dialect: Dialect) -> Option<usize> {
    match text.as_bytes() {
        [b'/', b'/', ..] => text.split(['\n', '\r']).next().map(|line| line.trim_end().len()),
        [b'/', b'*', ..] => Some(text[2..].find("*/").map_or(text.len(), |at| at + 4)),
        [b'"', ..] if dialect == Dialect::CamilleX => {
            let mut quotes = text.match_indices('"').skip(1).map(|(at, _)| at);
            Some(quotes.find(|at| !is_escaped(&text.as_bytes()[..*at])).map_or(text.len(), |at| at + 1))
        }
        _ => None,
    }
}

/// CamilleX's text with a `?` for each escaped quote after the last plain one. Nothing if it has none.
///
/// These open no comment, and the parser would look for the end of one from each.
pub(super) fn without_open_quotes(text: &str) -> Option<String> {
    let quotes = text.rmatch_indices('"').map(|(at, _)| at);
    let mut plain = None;
    for at in quotes.take_while(|at| is_escaped(&text.as_bytes()[..*at])) {
        plain.get_or_insert_with(|| text.as_bytes().to_vec())[at] = b'?';
    }
    String::from_utf8(plain?).ok()
}

/// Whether the character after these bytes is escaped by a backslash.
pub(super) fn is_escaped(before: &[u8]) -> bool {
    before.iter().rev().take_while(|byte| **byte == b'\\').count() % 2 == 1
}
