//! Each problem with its source, then a summary for each component.

use std::io::{self, Write};

use indexmap::IndexMap;

use super::{Level, Message, Style, printable, snippet};
use crate::source::{Severity, Sources};
use crate::verdict::{Summary, Verdict};
use crate::verify::Run;

/// Past so many, further diagnostics are counted and not drawn.
const SHOWN_DIAGNOSTICS: usize = 200;

pub(super) fn write(run: &Run, style: Style, out: &mut dyn Write) -> io::Result<()> {
    let sources = &run.project.sources;
    write_diagnostics(run, style.color, out)?;
    for message in run.results().filter_map(|(obligation, outcome)| Message::of_outcome(obligation, outcome)) {
        write_message(sources, &message, style.color, out)?;
    }
    for setting in &run.settings {
        writeln!(out, "assuming {}", printable(setting))?;
    }
    if !run.has_errors() || !run.outcomes.is_empty() {
        write_summary(run, style.color, out)?;
    }
    write_error_count(run, style.color, out)
}

pub(super) fn write_diagnostics(run: &Run, color: bool, out: &mut dyn Write) -> io::Result<()> {
    let mut shown: Vec<_> = run.diagnostics.iter().enumerate().collect();
    shown.sort_by_key(|(_, diagnostic)| diagnostic.severity);
    shown.truncate(SHOWN_DIAGNOSTICS);
    shown.sort_by_key(|(index, _)| *index);
    for (_, diagnostic) in &shown {
        write_message(&run.project.sources, &Message::of_diagnostic(diagnostic), color, out)?;
    }
    match run.diagnostics.len() - shown.len() {
        0 => Ok(()),
        more => writeln!(out, "… and {more} more; `--format short` lists them all\n"),
    }
}

pub(super) fn write_error_count(run: &Run, color: bool, out: &mut dyn Write) -> io::Result<()> {
    match run.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).count() {
        0 => Ok(()),
        1 => writeln!(out, "{}", paint("not verified: 1 error", RED, color)),
        errors => writeln!(out, "{}", paint(&format!("not verified: {errors} errors"), RED, color)),
    }
}

const RED: &str = "1;31";
const GREEN: &str = "1;32";
pub(super) const YELLOW: &str = "1;33";
const CYAN: &str = "1;36";

pub(super) fn paint(text: &str, code: &str, color: bool) -> String {
    if color { format!("\x1b[{code}m{text}\x1b[0m") } else { text.to_owned() }
}

pub(super) fn write_message(sources: &Sources, message: &Message, color: bool, out: &mut dyn Write) -> io::Result<()> {
    let tone = match message.level {
        Level::Error => RED,
        Level::Warning => YELLOW,
        Level::Note => CYAN,
    };
    let heading = paint(&format!("{}[{}]", message.heading, printable(&message.code)), tone, color);
    writeln!(out, "{heading}: {}", paint(&clipped(&message.title), "1", color))?;
    out.write_all(snippet::draw(sources, message.primary.as_ref(), &message.related, color).as_bytes())?;
    for line in &message.details {
        writeln!(out, "  {}", clipped(line))?;
    }
    for help in &message.help {
        writeln!(out, "  {} {}", paint("help:", CYAN, color), clipped(help))?;
    }
    writeln!(out)
}

pub(super) fn clipped(line: &str) -> String {
    const CHARACTERS: usize = 1_000;
    line.char_indices().nth(CHARACTERS).map_or_else(|| printable(line), |(end, _)| printable(&line[..end]) + " …")
}

fn write_summary(run: &Run, color: bool, out: &mut dyn Write) -> io::Result<()> {
    let mut verdicts: IndexMap<_, Vec<Verdict>> = IndexMap::new();
    for name in run.model.components.iter().map(|component| component.name()) {
        verdicts.entry((name.span, name.text)).or_default();
    }
    for (obligation, outcome) in run.results() {
        let name = obligation.component.name();
        verdicts.entry((name.span, name.text)).or_default().push(outcome.verdict());
    }
    verdicts.retain(|_, verdicts| !verdicts.is_empty());
    let width = verdicts.keys().map(|(_, name)| name.as_str().chars().count()).max().unwrap_or(0).clamp(5, 60);
    let line = |summary: Summary| match summary {
        Summary { total: 0, .. } => "no obligations".into(),
        Summary { disproved: 1.., .. } => paint(&summary.to_string(), RED, color),
        _ => paint(&summary.to_string(), if summary.proved == summary.total { GREEN } else { YELLOW }, color),
    };
    for ((_, name), verdicts) in &verdicts {
        writeln!(out, "{:width$}  {}", printable(name.as_str()), line(verdicts.iter().copied().collect()))?;
    }
    if verdicts.len() != 1 {
        writeln!(out, "{:width$}  {}", "total", line(run.summary()))?;
    }
    run.confirmations().into_iter().try_for_each(|counts| writeln!(out, "{counts}"))?;
    run.notes().iter().try_for_each(|note| writeln!(out, "{}", printable(note)))
}
