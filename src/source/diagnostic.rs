//! Errors and warnings.

use serde::{Deserialize, Deserializer, Serialize};

use super::{Span, catalogue};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

/// A few words about one place in the source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

impl Label {
    pub fn new(span: Span, message: impl Into<String>) -> Label {
        Label { span, message: message.into() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagnostic {
    pub severity: Severity,
    /// A stable name for the kind of problem, such as `undeclared-name`. Each has an entry in the [`catalogue`].
    #[serde(deserialize_with = "lasting")]
    pub code: Code,
    pub message: String,
    /// Absent when the problem has no place in a text, as for a missing file.
    pub span: Option<Span>,
    pub related: Vec<Label>,
    pub help: Option<String>,
}

type Code = &'static str;

fn lasting<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Code, D::Error> {
    String::deserialize(deserializer).map(|code| &*code.leak())
}

impl Diagnostic {
    pub fn error(code: &'static str, span: impl Into<Option<Span>>, message: impl Into<String>) -> Diagnostic {
        debug_assert!(catalogue::has(code), "the code `{code}` needs an entry in docs/diagnostics.md");
        let (span, message) = (span.into(), message.into());
        Diagnostic { severity: Severity::Error, code, message, span, related: Vec::new(), help: None }
    }

    pub fn warning(code: &'static str, span: impl Into<Option<Span>>, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, span, message) }
    }

    pub fn related(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.related.push(Label::new(span, message));
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }

    /// Adds "did you mean" if one of the candidates is close to `name`.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        match nearest(name, candidates) {
            Some(meant) => self.help(format!("did you mean `{meant}`?")),
            None => self,
        }
    }
}

pub fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
}

/// The candidate that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// Thousands of errors among thousands of names must not take their product in time.
    const CANDIDATES: usize = 3_000;
    let (lower, length, own) = (name.to_lowercase(), name.chars().count(), letters(name));
    let mut tolerance = (length / 3).min(3);
    let mut best = None;
    for candidate in candidates.into_iter().take(CANDIDATES).filter(|candidate| *candidate != name && length < 200) {
        let other = letters(candidate);
        // One edit changes the length by at most one, and adds or removes at most one kind of letter.
        let unshared = (own & !other).count_ones().max((other & !own).count_ones()) as usize;
        if unshared > tolerance || candidate.chars().count().abs_diff(length) > tolerance {
            continue;
        }
        let distance = strsim::osa_distance(&lower, &candidate.to_lowercase());
        if distance <= tolerance && best.is_none_or(|best| (distance, candidate) < best) {
            (best, tolerance) = (Some((distance, candidate)), distance);
        }
    }
    best.map(|(_, candidate)| candidate)
}

/// The ASCII characters in a word, in either case, as a set of bits.
fn letters(word: &str) -> u128 {
    word.bytes().filter(u8::is_ascii).fold(0, |set, byte| set | 1 << byte.to_ascii_lowercase())
}

#[cfg(all(test, debug_assertions))]
mod tests {
    use super::Diagnostic;

    #[test]
    #[should_panic(expected = "needs an entry")]
    fn a_code_without_an_entry_cannot_be_made() {
        let code = "not-in-the-catalogue";
        Diagnostic::warning(code, None, "");
    }
}
