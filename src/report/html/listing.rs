//! A component's source, each line coloured by the worst verdict of the obligations that come from it.

use std::fmt::{self, Write};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Page;
use crate::emit::{self, Escaped, Line};
use crate::source::{Severity, Span};
use crate::verify::Run;

pub(super) struct Listings {
    /// Each unit as text, which is shown in place of Rodin's XML.
    translated: Vec<Vec<Line>>,
    /// The obligations that come from each formula and each event's name.
    obligations: FxHashMap<Span, Vec<usize>>,
}

impl Listings {
    pub fn new(run: &Run) -> Listings {
        let mut obligations: FxHashMap<Span, Vec<usize>> = FxHashMap::default();
        for (index, (obligation, _)) in run.results().enumerate() {
            for span in [obligation.span].into_iter().chain(obligation.event.as_ref().map(|event| event.name.span)) {
                obligations.entry(span).or_default().push(index);
            }
        }
        Listings { translated: emit::listings(&run.project), obligations }
    }

    pub fn write(&self, page: &Page, unit: usize, out: &mut String) -> fmt::Result {
        let (run, component) = (page.run, &page.run.project.units[unit].component);
        let is_text = run.project.sources.get(component.name().span.file).origin.is_none();
        let written = is_text.then(|| written(run, component.span()));
        let (first, lines) = written.as_ref().map_or((1, &self.translated[unit]), |(first, lines)| (*first, lines));
        // A guard that a refinement fails to imply is not at fault itself.
        let own = &page.by_component[unit];
        let is_own = |index: &&usize| own.binary_search(index).is_ok();
        let marked =
            self.obligations.iter().map(|(span, all)| (*span, Vec::from_iter(all.iter().filter(is_own).copied())));
        let marked: Vec<(Span, Vec<usize>)> = marked.filter(|(_, indexes)| !indexes.is_empty()).collect();
        let errors = run.diagnostics.iter().filter(|found| found.severity == Severity::Error);
        let errors: Vec<Span> = errors.filter_map(|error| error.span).collect();
        writeln!(out, "<div class=\"source\">")?;
        for (number, line) in (first..).zip(lines) {
            let touches = |span: Span| line.spans.iter().any(|shown| overlap(*shown, span));
            let mut indexes: Vec<usize> =
                marked.iter().filter(|(span, _)| touches(*span)).flat_map(|(_, indexes)| indexes).copied().collect();
            indexes.sort_unstable();
            indexes.dedup();
            let content = format!("<i>{number}</i><code>{}</code>", Escaped(&line.text));
            if indexes.is_empty() {
                let class = if errors.iter().any(|span| touches(*span)) { " class=\"error\"" } else { "" };
                writeln!(out, "<div{class}>{content}</div>")?;
            } else {
                let (class, tally) = (page.class(&indexes), page.tally(&indexes));
                let list = indexes.iter().map(usize::to_string).collect::<Vec<_>>().join(" ");
                writeln!(
                    out,
                    "<button class=\"{class}\" title=\"{tally}\" data-obligations=\"{list}\">{content}</button>"
                )?;
            }
        }
        writeln!(out, "</div>")
    }
}

fn overlap(a: Span, b: Span) -> bool {
    a.file == b.file && a.start < b.end.max(b.start + 1) && b.start < a.end
}

/// The number of a component's first line and its lines, with the comments directly above it.
fn written(run: &Run, component: Span) -> (usize, Vec<Line>) {
    let file = run.project.sources.get(component.file);
    let starts = file.line_starts();
    let range =
        |number: usize| -> Range<usize> { starts[number - 1]..starts.get(number).copied().unwrap_or(file.text.len()) };
    let (mut first, last) = (file.position(component.start as usize).0, file.position(component.end as usize).0);
    while first > 1 && file.text[range(first - 1)].trim_start().starts_with("//") {
        first -= 1;
    }
    let line = |number| Line {
        text: file.text[range(number)].trim_end().to_owned(),
        spans: vec![Span::new(component.file, range(number))],
    };
    (first, (first..=last).map(line).collect())
}
