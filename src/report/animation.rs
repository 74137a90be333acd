//! What `animate` answers: for people as it comes, or as one JSON document at the end.

use std::io::{self, Write};

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::exploration::{message, violation_json};
use super::human::{YELLOW, clipped, paint, write_message};
use super::{Format, JsonDiagnostic, Message, Style};
use crate::animate::{COMMANDS, Health, Offer, Replay, Reply, Session, View};
use crate::modelcheck::Violation;
use crate::source::{Diagnostic, Sources};
use crate::verdict::{Values, count, equations, shortened, trace_lines};

/// The ways of one event that are listed with a state.
const WAYS: usize = 4;

pub struct Transcript {
    style: Style,
    /// Each command, with the parts of its answer.
    answers: Vec<Value>,
    violations: Vec<Value>,
    doubts: IndexSet<String>,
    diagnostics: Vec<Value>,
    replay: Value,
}

impl Transcript {
    pub fn new(style: Style) -> Transcript {
        let (answers, violations, doubts, diagnostics, replay) = Default::default();
        Transcript { style, answers, violations, doubts, diagnostics, replay }
    }

    fn is_json(&self) -> bool {
        self.style.format == Format::Json
    }

    pub fn heading(&self, session: &Session, out: &mut dyn Write) -> io::Result<()> {
        let (name, values) = (session.machine.name.text, equations(&session.valuation()));
        let with = if values.is_empty() { values } else { format!(", with {values}") };
        if self.is_json() { Ok(()) } else { writeln!(out, "{}", clipped(&format!("{name}{with}"))) }
    }

    /// With `echo`, people see the command too.
    pub fn command(&mut self, line: &str, echo: bool, out: &mut dyn Write) -> io::Result<()> {
        self.answers.push(json!({ "command": line }));
        if echo && !self.is_json() { writeln!(out, "> {}", clipped(line)) } else { Ok(()) }
    }

    pub fn diagnostics(&mut self, all: &[Diagnostic], sources: &Sources, out: &mut dyn Write) -> io::Result<()> {
        self.diagnostics.extend(all.iter().map(|found| json!(JsonDiagnostic::new(sources, found))));
        if self.is_json() { Ok(()) } else { super::write_diagnostics(sources, all, self.style.color, out) }
    }

    pub fn reply(
        &mut self,
        reply: &Reply,
        session: &Session,
        sources: &Sources,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        if let Reply::Errors(errors) = reply {
            return self.diagnostics(errors, sources, out);
        }
        if self.is_json() {
            self.record(reply, sources);
            return Ok(());
        }
        let failure = |found: &Violation, has_trace: bool| message(&session.machine, found, has_trace);
        let (message, lines): (Option<Message>, Vec<String>) = match reply {
            Reply::State(view, offers) => return self.write_state(view, offers, out),
            Reply::Events(offers) => (None, offer_lines(offers, usize::MAX)),
            Reply::Trace(steps) => (None, trace_lines(steps)),
            Reply::Text(text) => (None, vec![text.clone()]),
            Reply::Disabled(found) | Reply::Refused(found) => (Some(failure(found, false)), Vec::new()),
            Reply::Health(health) => {
                (health.violation.as_ref().map(|found| failure(found, false)), doubt_lines(health))
            }
            Reply::Replay(replay) => {
                let lines = doubt_lines(&replay.health).into_iter().chain([summary(replay, session)]).collect();
                (replay.health.violation.as_ref().map(|found| failure(found, true)), lines)
            }
            Reply::Help => {
                (None, COMMANDS.map(|(word, rest, what)| format!("{:<33} {what}", format!("{word} {rest}"))).into())
            }
            Reply::Errors(_) | Reply::Save(..) | Reply::Quit => (None, Vec::new()),
        };
        message.iter().try_for_each(|message| write_message(sources, message, self.style.color, out))?;
        lines.iter().try_for_each(|line| writeln!(out, "{}", clipped(line)))
    }

    fn write_state(&self, view: &View, offers: &[Offer], out: &mut dyn Write) -> io::Result<()> {
        for (index, (machine, step)) in view.last.iter().enumerate() {
            let lead = if index == 0 { format!("{:>3}.", view.length) } else { format!("     in {machine}:") };
            writeln!(out, "{}", clipped(&format!("{lead} {}", step.call())))?;
        }
        let own = view.last.first();
        for (machine, values) in &view.machines {
            if own.is_some_and(|own| own.0 != *machine) {
                writeln!(out, "{}", clipped(&format!("   of {machine}")))?;
            }
            for (name, value) in values {
                let is_new = own.is_some_and(|own| own.1.changes.contains_key(name));
                let line = clipped(&format!("   {} {name} = {}", if is_new { '*' } else { ' ' }, shortened(value)));
                writeln!(out, "{}", paint(&line, YELLOW, is_new && self.style.color))?;
            }
        }
        offer_lines(offers, WAYS).iter().try_for_each(|line| writeln!(out, "{}", clipped(line)))
    }

    fn record(&mut self, reply: &Reply, sources: &Sources) {
        let mut note = |health: &Health| {
            let found = health.violation.iter().map(|found| violation_json(found, sources));
            self.violations.extend(Vec::from_iter(found.filter(|found| !self.violations.contains(found))));
            self.doubts.extend(health.doubts.iter().cloned());
        };
        let (field, value) = match reply {
            Reply::State(view, _) => ("state", json!(state(view))),
            Reply::Events(offers) => ("enabled", enabled(offers)),
            Reply::Trace(steps) => ("steps", json!(steps)),
            Reply::Text(text) => ("text", json!(text)),
            Reply::Disabled(found) => ("text", json!(found.message)),
            Reply::Refused(found) => return self.violations.push(violation_json(found, sources)),
            Reply::Health(health) => return note(health),
            Reply::Replay(replay) => {
                note(&replay.health);
                self.replay = json!({ "steps": replay.length, "failed": replay.failed });
                return;
            }
            Reply::Help | Reply::Errors(_) | Reply::Save(..) | Reply::Quit => return,
        };
        self.answers.last_mut().into_iter().for_each(|answer| answer[field] = value.clone());
    }

    /// Writes the JSON document. There is no session if no instance was found.
    pub fn finish(self, session: Option<&Session>, out: &mut dyn Write) -> io::Result<()> {
        if !self.is_json() {
            return Ok(());
        }
        let mut document = json!({ "format": 1 });
        if let Some(session) = session {
            document["machine"] = json!(session.machine.name.text.as_str());
            document["trace"] = json!({ "constants": session.valuation(), "steps": session.trace() });
            (document["state"], document["enabled"]) = (json!(state(&session.view())), enabled(&session.offers()));
        }
        if !self.replay.is_null() {
            document["replay"] = self.replay;
        }
        (document["answers"], document["violations"]) = (self.answers.into(), self.violations.into());
        (document["cut"], document["diagnostics"]) = (json!(self.doubts), self.diagnostics.into());
        writeln!(out, "{document:#}")
    }
}

fn state(view: &View) -> Values {
    view.machines.iter().flat_map(|(_, values)| values.clone()).collect()
}

fn enabled(offers: &[Offer]) -> Value {
    json!(Vec::from_iter(offers.iter().flat_map(|offer| &offer.ways)))
}

fn doubt_lines(health: &Health) -> Vec<String> {
    health.doubts.iter().map(|doubt| format!("unknown: {doubt}")).collect()
}

fn summary(replay: &Replay, session: &Session) -> String {
    let (name, length) = (session.machine.name.text, replay.length);
    match replay.failed {
        Some(step) if replay.health.violation.is_some() => format!("{name}  step {step} of {length} fails"),
        Some(step) => format!("{name}  cut short at step {step} of {length}"),
        None if session.steps.len() == length => format!("{name}  replayed {}", count(length, "step")),
        None => format!(
            "{name}  replayed {}, with {} between them",
            count(length, "step"),
            count(session.steps.len() - length, "new event")
        ),
    }
}

/// Ways that have the same parameters are told apart by what they change.
fn offer_lines(offers: &[Offer], most: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for Offer { event, first, ways, cut } in offers.iter().filter(|offer| !offer.ways.is_empty()) {
        for (number, way) in (*first..).zip(ways).take(most) {
            let is_alike = ways.iter().filter(|other| other.parameters == way.parameters).count() > 1;
            let changes = if is_alike { format!("  {}", equations(&way.changes)) } else { String::new() };
            lines.push(format!("{:>6} {}{changes}", format!("[{number}]"), way.call()).trim_end().to_owned());
        }
        match (ways.len().saturating_sub(most), cut) {
            (0, false) => {}
            (more, false) => lines.push(format!("       … {more} more, which `events {event}` lists")),
            (_, true) => lines.push("       … and perhaps more, for which values can be given".into()),
        }
    }
    for (heading, is_cut) in [("disabled", false), ("not known to be enabled", true)] {
        let idle = offers.iter().filter(|offer| offer.ways.is_empty() && offer.cut == is_cut);
        let names = Vec::from_iter(idle.map(|offer| offer.event.as_str()));
        lines.extend((!names.is_empty()).then(|| format!("   {heading}: {}", names.join(", "))));
    }
    lines
}
