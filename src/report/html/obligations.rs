//! Each obligation with its verdict, its explanation and its sequent.

use std::fmt::{self, Write};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Page, VERDICTS, place, trace};
use crate::emit::Escaped;
use crate::logic::{Symbol, Term};
use crate::model::Fact;
use crate::report::Message;
use crate::source::{Label, Sources};
use crate::verdict::{Reach, Step, trace_lines};

/// The axioms and invariants of the page. Each is written once, and copied into a sequent when that is opened.
#[derive(Default)]
pub(super) struct Facts(IndexSet<(Symbol, Term), FxBuildHasher>);

impl Facts {
    /// Their numbers, with each run written `first-last`.
    fn numbers<'a>(&mut self, facts: impl Iterator<Item = &'a Fact>) -> String {
        let numbers: Vec<usize> = facts.map(|fact| self.0.insert_full((fact.label.text, fact.term)).0).collect();
        let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| format!("{}-{}", run[0], run[run.len() - 1]));
        runs.collect::<Vec<_>>().join(" ")
    }

    pub fn write(&self, out: &mut String) -> fmt::Result {
        writeln!(out, "<template id=\"facts\">")?;
        self.0.iter().try_for_each(|(label, term)| row(label.as_str(), *term, out))?;
        writeln!(out, "</template>")
    }
}

/// The obligations of one component, worst verdict first.
pub(super) fn write(page: &Page, indexes: &[usize], facts: &mut Facts, out: &mut String) -> fmt::Result {
    writeln!(out, "<div class=\"obligations\">")?;
    for verdict in VERDICTS {
        let mut matching = indexes.iter().filter(|index| page.run.outcomes[**index].verdict() == verdict);
        matching.try_for_each(|index| obligation(page, *index, facts, out))?;
    }
    writeln!(out, "</div>")
}

fn obligation(page: &Page, index: usize, facts: &mut Facts, out: &mut String) -> fmt::Result {
    let (obligation, outcome) = (&page.run.obligations[index], &page.run.outcomes[index]);
    let (verdict, kind, message) = (outcome.verdict(), obligation.kind, Message::of_outcome(obligation, outcome));
    let (open, name) = (if message.is_some() { " open" } else { "" }, Escaped(obligation.full_name()));
    write!(out, "<details id=\"o{index}\" class=\"obligation {verdict}\" data-verdict=\"{verdict}\"")?;
    writeln!(out, " data-kind=\"{kind}\" data-name=\"{name}\"{open}>")?;
    write!(out, "<summary><code>{}</code> <b class=\"word\">{verdict}</b>", Escaped(&obligation.name))?;
    outcome.confirmed.into_iter().try_for_each(|confirmed| write!(out, " <small>{confirmed}</small>"))?;
    if page.timings {
        write!(out, " <small>{:.0} ms</small>", outcome.millis)?;
    }
    writeln!(out, "</summary>")?;
    match &message {
        Some(message) => {
            let steps = match outcome.counterexample.as_ref().and_then(|found| found.reach.as_ref()) {
                Some(Reach::Trace { steps, .. }) => &steps[..],
                _ => &[],
            };
            explanation(&page.run.project.sources, message, steps, out)?;
        }
        None => outcome.notes.iter().try_for_each(|note| writeln!(out, "<p>{}</p>", prose(note)))?,
    }
    if !obligation.has_sequent() {
        return writeln!(out, "</details>");
    }
    let hypotheses = &obligation.sequent.hypotheses;
    if !hypotheses.global().is_empty() {
        let (numbers, count) =
            (facts.numbers(hypotheses.global().iter().map(|fact| &**fact)), hypotheses.global().len());
        writeln!(out, "<details data-facts=\"{numbers}\"><summary>axioms and invariants: {count}</summary></details>")?;
    }
    hypotheses.local().iter().try_for_each(|fact| row(fact.label.text.as_str(), fact.term, out))?;
    writeln!(out, "<div class=\"goal\">")?;
    row("⊢", obligation.sequent.goal, out)?;
    writeln!(out, "</div>\n</details>")
}

fn explanation(sources: &Sources, message: &Message, steps: &[Step], out: &mut String) -> fmt::Result {
    writeln!(out, "<p><b>{}</b></p>", prose(&message.title))?;
    for Label { span, message } in message.primary.iter().chain(&message.related) {
        let text = Escaped(sources.text(*span).lines().next().unwrap_or_default());
        writeln!(
            out,
            "<p><small>{}</small> <code class=\"quote\">{text}</code> {}</p>",
            place(sources, *span),
            prose(message)
        )?;
    }
    // The table takes the place of the trace's lines.
    let lines = Vec::from_iter(trace_lines(steps).into_iter().map(|line| format!("  {line}")));
    let details = Vec::from_iter(message.details.iter().filter(|line| !lines.contains(line)).map(String::as_str));
    if !details.is_empty() {
        writeln!(out, "<pre>{}</pre>", Escaped(details.join("\n")))?;
    }
    trace::write(steps, out)?;
    message.help.iter().try_for_each(|help| writeln!(out, "<p><b>Help:</b> {}</p>", prose(help)))
}

fn row(label: &str, term: Term, out: &mut String) -> fmt::Result {
    writeln!(out, "<div class=\"fact\"><i>{}</i><code>{}</code></div>", Escaped(label), Escaped(term))
}

/// A message, with what stands between backquotes as code.
fn prose(text: &str) -> String {
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => Escaped(part).to_string(),
        _ => format!("<code>{}</code>", Escaped(part)),
    };
    text.split('`').enumerate().map(part).collect()
}
