//! One problem in words, the same in every format.

use crate::obligations::Obligation;
use crate::source::{Diagnostic, Label, Severity, Span};
use crate::verdict::{Outcome, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Error,
    Warning,
    Note,
}

impl Level {
    pub fn word(self) -> &'static str {
        match self {
            Level::Error => "error",
            Level::Warning => "warning",
            Level::Note => "note",
        }
    }
}

/// A diagnostic, or an obligation that is not proved.
#[derive(Clone, Debug)]
pub struct Message {
    pub level: Level,
    /// The first word: a severity or a verdict.
    pub heading: String,
    /// A diagnostic's code, or an obligation's full name.
    pub code: String,
    pub title: String,
    /// Where it is, with a few words that may be empty.
    pub primary: Option<Label>,
    pub related: Vec<Label>,
    /// Lines of plain text, some of them indented.
    pub details: Vec<String>,
    pub help: Vec<String>,
}

impl Message {
    pub fn of_diagnostic(diagnostic: &Diagnostic) -> Message {
        let level = if diagnostic.severity == Severity::Error { Level::Error } else { Level::Warning };
        Message {
            level,
            heading: level.word().into(),
            code: diagnostic.code.into(),
            title: diagnostic.message.clone(),
            primary: diagnostic.span.map(|span| Label::new(span, "")),
            related: diagnostic.related.clone(),
            details: Vec::new(),
            help: diagnostic.help.iter().cloned().collect(),
        }
    }

    /// `None` for a proved obligation.
    pub fn of_outcome(obligation: &Obligation, outcome: &Outcome) -> Option<Message> {
        let (level, title) = match outcome.verdict() {
            Verdict::Proved => return None,
            Verdict::Disproved => (Level::Error, obligation.failure.clone()),
            Verdict::Unknown => (Level::Warning, obligation.failure.clone()),
            Verdict::Assumed => (Level::Note, outcome.reason.clone().unwrap_or_default()),
        };
        let mut details = Vec::new();
        if let Some(lines) =
            outcome.counterexample.as_ref().map(|found| found.explain()).filter(|lines| !lines.is_empty())
        {
            details.push("counterexample:".into());
            details.extend(lines.iter().map(|line| format!("  {line}")));
        }
        details.extend(
            outcome
                .reason
                .iter()
                .filter(|_| outcome.verdict() == Verdict::Unknown)
                .map(|reason| format!("reason: {reason}")),
        );
        if let Some(residue) = &outcome.residue {
            details.push(format!("left to prove: {}", residue.goal));
            details.extend((!residue.hypotheses.is_empty()).then(|| "nearest hypotheses:".into()));
            details.extend(residue.hypotheses.iter().map(|(label, term)| format!("  {label}: {term}")));
        }
        details.extend(outcome.notes.iter().map(|note| format!("note: {note}")));
        let failing = outcome.counterexample.as_ref().and_then(|found| found.failing.clone());
        Some(Message {
            level,
            heading: outcome.verdict().to_string(),
            code: obligation.full_name(),
            title,
            primary: Some(failing.unwrap_or_else(|| Label::new(obligation.span, obligation.kind.demand()))),
            related: obligation.related.clone(),
            details,
            help: outcome.repairs.iter().map(|repair| repair.message.clone()).chain(outcome.help.clone()).collect(),
        })
    }

    pub fn span(&self) -> Option<Span> {
        self.primary.as_ref().map(|label| label.span)
    }
}
