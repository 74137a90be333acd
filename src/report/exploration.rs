//! What `explore` found, for people and as JSON.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::{Format, JsonDiagnostic, Level, Message, Style, human, printable, short};
use crate::model::Machine;
use crate::modelcheck::{Exploration, Violation, Visit};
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
            for (one, found) in all.iter().filter_map(|one| Some((one, one.violation.as_ref()?))) {
                let mut message = message(&one.machine, found, true);
                message.details.extend(
                    (one.survey.may_be_long && found.ending.is_none()).then(|| "there may be a shorter trace".into()),
                );
                human::write_message(sources, &message, style.color, out)?;
            }
            all.iter().try_for_each(|one| write_summary(one, out))?;
            human::write_error_count(run, style.color, out)
        }
    }
}

pub(super) fn violation_json(found: &Violation, sources: &Sources) -> Value {
    let mut trace = json!({ "constants": found.instance, "steps": found.steps });
    found.ending.into_iter().for_each(|ending| ending.mark(&mut trace));
    json!({
        "kind": found.kind,
        "label": found.label,
        "message": found.message,
        "span": sources.locate(found.span),
        "values": found.values,
        "trace": trace,
    })
}

fn json(one: &Exploration, sources: &Sources) -> Value {
    let violation = |found: &Violation| {
        let mut json = violation_json(found, sources);
        json["shortest"] = (!one.survey.may_be_long).into();
        json
    };
    let bounded = |visit: &Visit| Some(json!({ "instance": visit.values, "depth": visit.sounded? }));
    json!({
        "machine": one.machine.name.text.as_str(),
        "instances": Vec::from_iter(one.survey.visits.iter().map(|visit| &visit.values)),
        "states": one.states(),
        "complete": one.is_complete(),
        "cut": one.cuts,
        "more_constants": one.survey.has_more_constants,
        "begun": Vec::from_iter(one.survey.begun.iter().map(|visit| &visit.values)),
        "bounded": Vec::from_iter(one.survey.all().filter_map(bounded)),
        "never": one.never(),
        "violations": Vec::from_iter(one.violation.iter().map(violation)),
    })
}

pub(super) fn message(machine: &Machine, found: &Violation, has_trace: bool) -> Message {
    let with =
        |values: &Values| if values.is_empty() { String::new() } else { format!(", with {}", equations(values)) };
    let heading = match found.steps.is_empty() {
        true => format!("at the start{}", with(&found.instance)),
        false => format!("these events lead to it{}", with(&found.instance)),
    };
    let then = (!found.values.is_empty()).then(|| format!("it fails for {}", equations(&found.values)));
    let trace = [heading].into_iter().chain(trace_lines(&found.steps)).filter(|_| has_trace);
    let trace = trace.chain(found.ending.map(|ending| ending.line(found.steps.len())));
    Message {
        level: Level::Error,
        heading: match found.kind {
            "goal" => "reached",
            "step" => "disabled",
            _ => "violated",
        }
        .into(),
        code: format!("{}/{}", machine.name.text, found.label),
        title: found.message.clone(),
        primary: Some(Label::new(found.span, "")),
        related: Vec::from_iter(found.related.clone()),
        details: trace.chain(then).collect(),
        help: Vec::new(),
    }
}

fn result(one: &Exploration) -> String {
    let searched = format!("{} of {}", count(one.states(), "state"), count(one.survey.visits.len(), "instance"));
    match &one.violation {
        Some(found) => format!("{}, after {searched}", found.message),
        None if one.survey.visits.is_empty() => "not searched".into(),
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
    let all = || one.survey.all().map(|visit| &visit.values);
    let mut shared = all().next().cloned().unwrap_or_default();
    shared.retain(|name, value| all().all(|values| values.get(name) == Some(value)));
    if !shared.is_empty() {
        line("with", &equations(&shared))?;
    }
    let about = |visit: &Visit, what: String| {
        let mut own = visit.values.clone();
        own.retain(|name, _| !shared.contains_key(name));
        if own.is_empty() { what } else { format!("{}: {what}", equations(&own)) }
    };
    for (heading, visits) in [("searched", &one.survey.visits), ("begun", &one.survey.begun)] {
        let skipped = visits.len().saturating_sub(LISTED);
        if skipped > 0 {
            line(heading, &format!("{}, which `--format json` lists, and then", count(skipped, "instance")))?;
        }
        for visit in &visits[skipped..] {
            let states = count(visit.search.states, "state") + if visit.is_symmetric { " up to symmetry" } else { "" };
            line(heading, &about(visit, states))?;
        }
    }
    one.cuts.iter().try_for_each(|cut| line("cut", cut))?;
    for (visit, depth) in one.survey.all().filter_map(|visit| Some((visit, visit.sounded?))) {
        line("bounded", &about(visit, format!("Z3 found no trace of up to {}", count(depth, "event"))))?;
    }
    if one.survey.has_more_constants && !one.survey.visits.is_empty() {
        line("note", "the axioms may allow other values of the constants, which `--set` can give")?;
    }
    let never = one.never();
    if never.is_empty() || one.survey.visits.is_empty() { Ok(()) } else { line("never", &never.join(", ")) }
}
