//! What `explore` found, for people and as JSON.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::{Format, JsonDiagnostic, Level, Message, Style, human, printable, short};
use crate::modelcheck::{Exploration, Violation};
use crate::source::{Label, Sources};
use crate::verdict::{Values, count, equations, trace_lines};
use crate::verify::Run;

/// The instances that are named one by one.
const LISTED: usize = 12;

pub fn write_explorations(run: &Run, all: &[Exploration], style: Style, out: &mut dyn Write) -> io::Result<()> {
    let sources = &run.project.sources;
    match style.format {
        Format::Json => {
            let diagnostics = Vec::from_iter(run.diagnostics.iter().map(|found| JsonDiagnostic::new(sources, found)));
            let machines = Vec::from_iter(all.iter().map(|one| json(one, sources)));
            serde_json::to_writer_pretty(
                &mut *out,
                &json!({ "format": 1, "machines": machines, "diagnostics": diagnostics }),
            )?;
            writeln!(out)
        }
        Format::Short => {
            short::write(run, out)?;
            all.iter().try_for_each(|one| write_line(one, sources, out))
        }
        _ => {
            human::write_diagnostics(run, style.color, out)?;
            for message in all.iter().filter_map(|one| Some(message(one, one.violation.as_ref()?))) {
                human::write_message(sources, &message, style.color, out)?;
            }
            all.iter().try_for_each(|one| write_summary(one, out))?;
            human::write_error_count(run, style.color, out)
        }
    }
}

fn json(one: &Exploration, sources: &Sources) -> Value {
    let violation = |found: &Violation| {
        json!({
            "kind": found.kind,
            "label": found.label,
            "message": found.message,
            "span": sources.locate(found.span),
            "values": found.values,
            "trace": { "constants": found.instance, "steps": found.steps },
        })
    };
    json!({
        "machine": one.machine.name.text.as_str(),
        "instances": Vec::from_iter(one.visits.iter().map(|(values, _)| values)),
        "states": one.states(),
        "complete": one.is_complete(),
        "cut": one.cuts(),
        "begun": Vec::from_iter(one.begun.iter().map(|(values, _)| values)),
        "never": one.never,
        "violations": Vec::from_iter(one.violation.iter().map(violation)),
    })
}

fn message(one: &Exploration, found: &Violation) -> Message {
    let with =
        |values: &Values| if values.is_empty() { String::new() } else { format!(", with {}", equations(values)) };
    let heading = match found.steps.is_empty() {
        true => format!("at the start{}", with(&found.instance)),
        false => format!("these events lead to it{}", with(&found.instance)),
    };
    let then = (!found.values.is_empty()).then(|| format!("it fails for {}", equations(&found.values)));
    Message {
        level: Level::Error,
        heading: if found.kind == "goal" { "reached" } else { "violated" }.into(),
        code: format!("{}/{}", one.machine.name.text, found.label),
        title: found.message.clone(),
        primary: Some(Label::new(found.span, "")),
        related: Vec::from_iter(found.related.clone()),
        details: [heading].into_iter().chain(trace_lines(&found.steps)).chain(then).collect(),
        help: Vec::new(),
    }
}

fn result(one: &Exploration) -> String {
    let searched = format!("{} of {}", count(one.states(), "state"), count(one.visits.len(), "instance"));
    match &one.violation {
        Some(found) => format!("{}, after {searched}", found.message),
        None if one.visits.is_empty() => "not searched".into(),
        None if one.is_complete() => format!("nothing found in all {searched}"),
        None => format!("cut short: nothing found in {searched}"),
    }
}

fn write_line(one: &Exploration, sources: &Sources, out: &mut dyn Write) -> io::Result<()> {
    let place = sources.locate(one.violation.as_ref().map_or(one.machine.name.span, |found| found.span));
    let level = match one.violation {
        Some(_) => Level::Error,
        None if one.is_complete() => Level::Note,
        None => Level::Warning,
    };
    let line = format!(
        "{}:{}:{}: {}: {}: {}",
        place.file,
        place.line,
        place.column,
        level.word(),
        one.machine.name.text,
        result(one)
    );
    writeln!(out, "{}", printable(&line))
}

fn write_summary(one: &Exploration, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", printable(&format!("{}  {}", one.machine.name.text, result(one))))?;
    let mut line = |heading: &str, text: &str| writeln!(out, "  {heading:<9}{}", human::clipped(text));
    if one.violation.is_some() {
        return Ok(());
    }
    // What all instances share is said once.
    let all = || one.visits.iter().chain(&one.begun).map(|(values, _)| values);
    let mut shared = all().next().cloned().unwrap_or_default();
    shared.retain(|name, value| all().all(|values| values.get(name) == Some(value)));
    if !shared.is_empty() {
        line("with", &equations(&shared))?;
    }
    for (heading, visits) in [("searched", &one.visits), ("begun", &one.begun)] {
        let skipped = visits.len().saturating_sub(LISTED);
        if skipped > 0 {
            line(heading, &format!("{}, which `--format json` lists, and then", count(skipped, "instance")))?;
        }
        for (values, visit) in &visits[skipped..] {
            let mut own = values.clone();
            own.retain(|name, _| !shared.contains_key(name));
            let states = count(visit.states, "state") + if visit.is_symmetric { " up to symmetry" } else { "" };
            line(heading, &if own.is_empty() { states } else { format!("{}: {states}", equations(&own)) })?;
        }
    }
    one.cuts().into_iter().try_for_each(|cut| line("cut", cut))?;
    if one.has_more_constants && !one.visits.is_empty() {
        line("note", "the axioms may allow other values of the constants, which `--set` can give")?;
    }
    if one.never.is_empty() || one.visits.is_empty() { Ok(()) } else { line("never", &one.never.join(", ")) }
}
