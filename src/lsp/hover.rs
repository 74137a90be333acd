//! What is under the cursor: a name's type, and the verdicts of a formula, an event or a component.

use lsp_types::{Hover, MarkupContent, MarkupKind};

use super::View;
use super::documents::range;
use super::problems::tally;
use super::symbols::{Occurrence, Symbols, extent};
use crate::obligations::Obligation;
use crate::report::{Message, plain_text};
use crate::source::Span;
use crate::verdict::{Outcome, Verdict};

/// Further obligations are counted, and not listed.
const LISTED: usize = 20;

pub(super) fn hover(view: &View, cursor: Span, in_markdown: bool) -> Option<Hover> {
    let symbols = Symbols::of(view.run);
    let name = symbols.at(cursor);
    let code = |language: &str, text: String| if in_markdown { fenced(language, &text) } else { text };
    let mut parts = Vec::from_iter(name.map(|name| code("eventb", signature(view, &symbols, name))));
    if let Some((count, list)) = verdicts(view, cursor) {
        let strong = if in_markdown { "**" } else { "" };
        parts.push(format!("{strong}{count}{strong}\n{}", code("text", list)));
    }
    let kind = if in_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    (!parts.is_empty()).then(|| Hover {
        contents: MarkupContent { kind, value: parts.join("\n\n") }.into(),
        range: name.map(|name| range(view.sources(), name.span)),
    })
}

fn signature(view: &View, symbols: &Symbols, name: Occurrence) -> String {
    let mut text = format!("{} {}", symbols.sort(name.declaration).word(), view.sources().text(name.span));
    text.extend(name.ty.map(|ty| format!(" ⦂ {ty}")));
    let component = symbols.unit(name.declaration).map(|unit| &view.run.project.units[unit].component);
    let whole = component.and_then(|component| extent(component, name.declaration));
    if let Some(whole) = whole.filter(|whole| whole.file == name.declaration.file) {
        text = view.sources().text(whole).to_owned();
    }
    let home = component.map(|component| component.name());
    text.extend(home.filter(|home| !home.span.contains(name.declaration)).map(|home| format!(" // in {}", home.text)));
    text
}

/// The count of the obligations here, and their list.
fn verdicts(view: &View, cursor: Span) -> Option<(String, String)> {
    let is_here = |obligation: &Obligation| {
        let subject = obligation.subject.as_ref().map(|fact| fact.label.span);
        let claim = obligation.claim.as_ref().map(|claim| claim.label.span);
        let event = obligation.event.as_ref().map(|event| event.name.span);
        let related = obligation.related.iter().map(|label| label.span);
        let mut places = [subject, claim, event].into_iter().flatten().chain(related);
        [obligation.span, obligation.component.name().span].iter().any(|span| span.contains(cursor))
            || places.any(|span| span.contains(cursor))
    };
    let mut here: Vec<(&Obligation, Option<&Outcome>)> = view.results().filter(|(one, _)| is_here(one)).collect();
    here.sort_by_key(|(_, outcome)| match outcome.map(|outcome| outcome.verdict()) {
        Some(Verdict::Disproved) => 0,
        Some(Verdict::Unknown | Verdict::Assumed) | None => 1,
        Some(Verdict::Proved) => 2,
    });
    let entry = |(obligation, outcome): &(&Obligation, Option<&Outcome>)| {
        let verdict = outcome.map_or("pending".into(), |outcome| outcome.verdict().to_string());
        let message = outcome.and_then(|outcome| Message::of_outcome(obligation, outcome));
        let explanation = message.map(|message| format!("\n{}", plain_text(&message)).replace('\n', "\n  "));
        format!("{verdict} {}{}", obligation.full_name(), explanation.unwrap_or_default())
    };
    let mut lines: Vec<String> = here.iter().take(LISTED).map(entry).collect();
    lines.extend((here.len() > LISTED).then(|| format!("… and {} more", here.len() - LISTED)));
    let outcomes: Vec<Option<&Outcome>> = here.iter().map(|(_, outcome)| *outcome).collect();
    (!here.is_empty()).then(|| (tally(&outcomes), lines.join("\n")))
}

/// A block of code that no text inside can end.
fn fenced(language: &str, text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{text}\n{fence}")
}
