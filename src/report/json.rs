//! The JSON report. Its fields are a promise: they may be added to, never changed.

use std::io::{self, Write};

use serde::Serialize;

use super::Style;
use crate::obligations::Obligation;
use crate::source::{Diagnostic, Label, Location, Severity, Sources};
use crate::verdict::{Confirmations, Confirmed, Counterexample, Outcome, Summary, Verdict};
use crate::verify::Run;

#[derive(Serialize)]
struct Document<'a, T> {
    format: u32,
    obligations: T,
    diagnostics: Vec<JsonDiagnostic<'a>>,
    summary: Totals,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    settings: &'a [String],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
}

#[derive(Serialize)]
struct Totals {
    #[serde(flatten)]
    verdicts: Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    confirmed: Option<Confirmations>,
}

#[derive(Serialize)]
pub struct JsonDiagnostic<'a> {
    severity: Severity,
    code: &'a str,
    message: &'a str,
    span: Option<Location>,
    /// In a Rodin file, the element that it is about.
    #[serde(skip_serializing_if = "Option::is_none")]
    element: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    related: Vec<Related<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
}

impl<'a> JsonDiagnostic<'a> {
    pub fn new(sources: &'a Sources, diagnostic: &'a Diagnostic) -> JsonDiagnostic<'a> {
        JsonDiagnostic {
            severity: diagnostic.severity,
            code: diagnostic.code,
            message: &diagnostic.message,
            span: diagnostic.span.map(|span| sources.locate(span)),
            element: diagnostic
                .span
                .and_then(|span| sources.get(span.file).origin.as_ref())
                .map(|origin| origin.element.as_str()),
            related: related(sources, &diagnostic.related),
            help: diagnostic.help.as_deref(),
        }
    }
}

#[derive(Serialize)]
struct Related<'a> {
    span: Location,
    message: &'a str,
}

fn related<'a>(sources: &Sources, labels: &'a [Label]) -> Vec<Related<'a>> {
    labels.iter().map(|label| Related { span: sources.locate(label.span), message: &label.message }).collect()
}

/// The fields that every listing of an obligation starts with.
#[derive(Serialize)]
pub(super) struct Identity<'a> {
    component: &'a str,
    name: &'a str,
    kind: String,
    span: Location,
}

impl<'a> Identity<'a> {
    pub fn new(sources: &Sources, obligation: &'a Obligation) -> Identity<'a> {
        let (component, kind) = (obligation.component.name().text.as_str(), obligation.kind.to_string());
        Identity { component, name: &obligation.name, kind, span: sources.locate(obligation.span) }
    }
}

#[derive(Serialize)]
struct Decided<'a> {
    #[serde(flatten)]
    identity: Identity<'a>,
    verdict: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    confirmed: Option<Confirmed>,
    #[serde(skip_serializing_if = "Option::is_none")]
    millis: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    related: Vec<Related<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<serde_json::Value>,
    /// The conjunct that the counterexample makes false.
    #[serde(skip_serializing_if = "Option::is_none")]
    failing: Option<Location>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    repairs: Vec<&'a str>,
    /// The sub-goal that could not be proved.
    #[serde(skip_serializing_if = "Option::is_none")]
    left: Option<&'a str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
}

pub(super) fn write(run: &Run, style: Style, out: &mut dyn Write) -> io::Result<()> {
    let decided =
        run.results().map(|(obligation, outcome)| decided(&run.project.sources, obligation, outcome, style.timings));
    write_document(run, decided.collect::<Vec<_>>(), run.summary(), out)
}

fn decided<'a>(sources: &Sources, obligation: &'a Obligation, outcome: &'a Outcome, timings: bool) -> Decided<'a> {
    let has_failed = outcome.verdict().is_failure();
    let counterexample = outcome.counterexample.as_ref();
    Decided {
        identity: Identity::new(sources, obligation),
        verdict: outcome.verdict(),
        confirmed: outcome.confirmed,
        millis: timings.then_some((outcome.millis * 100.0).round() / 100.0),
        message: has_failed.then_some(obligation.failure.as_str()),
        related: related(sources, if has_failed { &obligation.related } else { &[] }),
        reason: outcome.reason.as_deref(),
        counterexample: counterexample.map(Counterexample::json),
        failing: counterexample.and_then(|found| found.failing.as_ref()).map(|label| sources.locate(label.span)),
        repairs: outcome.repairs.iter().map(|repair| repair.message.as_str()).collect(),
        left: outcome.residue.as_ref().map(|residue| residue.goal.as_str()),
        notes: &outcome.notes,
        help: outcome.help.as_deref(),
    }
}

pub(super) fn write_document(
    run: &Run,
    obligations: impl Serialize,
    summary: Summary,
    out: &mut dyn Write,
) -> io::Result<()> {
    let diagnostics =
        run.diagnostics.iter().map(|diagnostic| JsonDiagnostic::new(&run.project.sources, diagnostic)).collect();
    let summary = Totals { verdicts: summary, confirmed: run.confirmations() };
    let document =
        Document { format: 1, obligations, diagnostics, summary, settings: &run.settings, notes: &run.notes() };
    let mut buffered = io::BufWriter::with_capacity(1 << 16, out);
    serde_json::to_writer_pretty(&mut buffered, &document)?;
    writeln!(buffered)?;
    buffered.flush()
}
