//! The headings of components, in a text of any dialect that need not parse.

use super::recognise::MAY_END_A_LINE;
use crate::syntax::starts_clause;

/// How far after its keyword a name is looked for, so that comments without an end take no quadratic time.
const HEADING_BYTES: usize = 4_096;

pub(super) fn after_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let rest = match text.split_at_checked(2) {
            Some(("//", rest)) => Some(
                rest.find(|c| matches!(c, '\n' | '\r') || MAY_END_A_LINE.contains(&c)).map_or("", |end| &rest[end..]),
            ),
            Some(("/*", rest)) => rest.split_once("*/").map(|(_, rest)| rest),
            _ => None,
        };
        let Some(rest) = rest else { return text };
        text = rest;
    }
}

/// The words of a text, without comments or backquotes. A note in CamilleX's quotes is a comment.
fn words(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = after_comments(rest);
        while let Some((_, after)) = rest.strip_prefix('"').and_then(|inside| inside.split_once('"')) {
            rest = after_comments(after);
        }
        let word;
        (word, rest) = rest.strip_prefix('`').and_then(|inside| inside.split_once('`')).unwrap_or_else(|| {
            let ends_word = |(_, c): &(usize, char)| c.is_whitespace() || matches!(c, '/' | '"' | '`' | '\u{200B}');
            rest.split_at(rest.char_indices().skip(1).find(ends_word).map_or(rest.len(), |(at, _)| at))
        });
        Some(word).filter(|word| !word.is_empty())
    })
}

fn starts_component(word: &str) -> bool {
    ["context", "machine", "service", "theory"].iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
}

/// The words after each `machine` or the like, wherever it stands, since a slip may have made a comment of it.
fn headings(text: &str) -> impl Iterator<Item = impl Iterator<Item = &str>> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| starts_component(word)).map(|keyword| {
        let rest = &text[keyword.as_ptr().addr() - text.as_ptr().addr() + keyword.len()..];
        words((HEADING_BYTES..rest.len()).find_map(|end| rest.get(..end)).unwrap_or(rest))
    })
}

pub(super) fn names_component(text: &str, name: &str) -> bool {
    let is_run_together =
        |word: &str| word.strip_suffix(name).is_some_and(|it| starts_component(it.trim_end_matches('_')));
    headings(text).any(|mut words| words.next() == Some(name)) || text.split_whitespace().any(is_run_together)
}

pub(super) fn has_component(text: &str) -> bool {
    headings(text).any(|mut words| words.nth(1).is_some_and(|word| starts_clause(&word.to_lowercase())))
}

/// Whether a text in small letters starts with a heading and a clause.
pub(super) fn starts_with_heading(text: &str) -> bool {
    // Up to two words, such as `continuous`, may come before `machine`.
    let words: Vec<&str> = words(text).take(5).collect();
    words.windows(3).any(|three| starts_component(three[0]) && starts_clause(three[2]))
}
