//! What is under the cursor: a name's type, and the verdicts of a formula, an event or a component.

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::View;
use super::documents::range;
use super::problems::tally;
use super::symbols::{Occurrence, Symbols};
use crate::obligations::Obligation;
use crate::report::{Message, plain_text};
use crate::source::Span;
use crate::verdict::{Outcome, Verdict};

/// Further obligations are counted, and not listed.
const LISTED: usize = 20;

pub(super) fn hover(view: &View, cursor: Span) -> Option<Hover> {
    let symbols = Symbols::of(view.run);
    let name = symbols.at(cursor);
    let parts: Vec<String> =
        name.map(|name| signature(view, &symbols, name)).into_iter().chain(verdicts(view, cursor)).collect();
    (!parts.is_empty()).then(|| Hover {
        contents: HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value: parts.join("\n\n") }),
        range: name.map(|name| range(view.sources(), name.span)),
    })
}

fn signature(view: &View, symbols: &Symbols, name: Occurrence) -> String {
    let mut text = format!("{} {}", symbols.sort(name.declaration).word(), view.sources().text(name.span));
    text.extend(name.ty.map(|ty| format!(" ⦂ {ty}")));
    let home = symbols.unit(name.declaration).map(|unit| view.run.project.units[unit].component.name());
    text.extend(home.filter(|home| !home.span.contains(name.declaration)).map(|home| format!(" // in {}", home.text)));
    fenced("eventb", &text)
}

fn verdicts(view: &View, cursor: Span) -> Option<String> {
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
    (!here.is_empty()).then(|| format!("**{}**\n{}", tally(&outcomes), fenced("text", &lines.join("\n"))))
}

/// A block of code that no text inside can end.
fn fenced(language: &str, text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{text}\n{fence}")
}
