//! What `infer` found, for people and as JSON.

use std::io::{self, Write};

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::exploration::{message, violation_json};
use super::human::{clipped, write_diagnostics, write_error_count, write_message};
use super::{Format, JsonDiagnostic, Message, Style, printable};
use crate::explain::Insertion;
use crate::obligations::Obligation;
use crate::source::{Diagnostic, Sources};
use crate::strengthen::Strengthening;
use crate::verdict::{Outcome, count};
use crate::verify::Run;

/// The obligations that are left and are shown in full.
const SHOWN: usize = 3;

/// `run` has the model's diagnostics, and `written` the files that were changed.
pub fn write_inferences(
    run: &Run,
    contexts: Option<&Run>,
    all: &[Strengthening],
    written: &[String],
    style: Style,
    out: &mut dyn Write,
) -> io::Result<()> {
    if style.format == Format::Json {
        let diagnostics = run.diagnostics.iter().map(|found| JsonDiagnostic::new(&run.project.sources, found));
        let later = findings(run, all).into_iter().map(|(sources, found)| JsonDiagnostic::new(sources, found));
        let (diagnostics, contexts) =
            (Vec::from_iter(diagnostics.chain(later)), contexts.map(left).unwrap_or_default());
        let machines = Vec::from_iter(all.iter().map(json));
        return writeln!(
            out,
            "{:#}",
            json!({ "format": 1, "machines": machines, "contexts": contexts, "written": written, "diagnostics": diagnostics })
        );
    }
    write_diagnostics(run, style.color, out)?;
    for (sources, found) in findings(run, all) {
        write_message(sources, &Message::of_diagnostic(found), style.color, out)?;
    }
    if let Some(contexts) = contexts.filter(|contexts| !left(contexts).is_empty()) {
        write_left(contexts, style, out)?;
        writeln!(out, "contexts  {}", contexts.summary())?;
    }
    for one in all {
        if style.format == Format::Human {
            write_failures(one, style, out)?;
        }
        writeln!(out, "{}", clipped(&format!("{}  {}", one.machine.name.text, inference_result(one))))?;
        for insertion in &one.invariants {
            let place = next(one, insertion).map(|next| format!("  // before @{next}")).unwrap_or_default();
            writeln!(out, "  {}", printable(&format!("@{} {}{place}", insertion.label, insertion.formula)))?;
        }
    }
    written.iter().try_for_each(|name| writeln!(out, "wrote {}", printable(name)))?;
    write_error_count(run, style.color, out)
}

/// What the checks of the machines have added to the model's diagnostics.
fn findings<'a>(run: &Run, all: &'a [Strengthening]) -> Vec<(&'a Sources, &'a Diagnostic)> {
    let mut known: IndexSet<&str> = run.diagnostics.iter().map(|found| found.message.as_str()).collect();
    let each = all
        .iter()
        .map(Strengthening::last)
        .flat_map(|last| last.diagnostics.iter().map(|found| (&last.project.sources, found)));
    each.filter(|(_, found)| known.insert(&found.message)).collect()
}

fn next(one: &Strengthening, insertion: &Insertion) -> Option<&'static str> {
    Some(one.machine.invariants.get(insertion.before?)?.label.text.as_str())
}

fn write_failures(one: &Strengthening, style: Style, out: &mut dyn Write) -> io::Result<()> {
    if let Some(found) = one.failure.as_ref().and_then(|search| search.violation.as_ref()) {
        return write_message(&one.before.project.sources, &message(&one.machine, found, true), style.color, out);
    }
    write_left(one.last(), style, out)
}

fn failures(run: &Run) -> impl Iterator<Item = (&Obligation, &Outcome)> {
    run.results().filter(|(_, outcome)| outcome.verdict().is_failure())
}

fn write_left(run: &Run, style: Style, out: &mut dyn Write) -> io::Result<()> {
    let messages = failures(run).filter_map(|(obligation, outcome)| Message::of_outcome(obligation, outcome));
    messages.take(SHOWN).try_for_each(|message| write_message(&run.project.sources, &message, style.color, out))
}

fn left(run: &Run) -> Vec<Value> {
    let json = |(obligation, outcome): (&Obligation, &Outcome)| {
        let (component, found) =
            (obligation.component.name().text, outcome.counterexample.as_ref().map(|found| found.json()));
        json!({ "component": component.as_str(), "name": obligation.name, "verdict": outcome.verdict(), "counterexample": found })
    };
    failures(run).map(json).collect()
}

pub fn inference_result(one: &Strengthening) -> String {
    let (summary, added) = (one.last().summary(), count(one.invariants.len(), "more invariant"));
    match one.failure.as_ref().and_then(|search| search.violation.as_ref()) {
        Some(found) => format!("{}, so no invariant can help", found.message),
        None if one.last().has_errors() => "not verified".into(),
        None if one.invariants.is_empty() && one.is_proved() => format!("needs no more invariants: {summary}"),
        None if one.is_proved() => format!("{summary}, with {added}"),
        None if one.invariants.is_empty() => format!("no invariants were found that suffice: {summary}"),
        None => format!("no invariants were found that suffice: {summary}, with {added}"),
    }
}

fn json(one: &Strengthening) -> Value {
    let invariant = |new: &Insertion| json!({ "label": new.label, "predicate": new.formula, "before": next(one, new) });
    let violations = one.failure.iter().flat_map(|search| &search.violation);
    json!({
        "machine": one.machine.name.text.as_str(),
        "proved": one.is_proved(),
        "invariants": Vec::from_iter(one.invariants.iter().map(invariant)),
        "violations": Vec::from_iter(violations.map(|found| violation_json(found, &one.before.project.sources))),
        "left": left(one.last()),
    })
}
