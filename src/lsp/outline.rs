//! The outline of a file, as it is written.

use lsp_types::{BaseSymbolInformation, DocumentSymbol, Location, SymbolInformation, SymbolKind, Uri};

use super::View;
use super::documents::range;
use super::symbols::{Sort, declarations, events, extent};
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast::{Component, Hint, Name, Statement};

/// Characters of a formula that are shown beside its label.
const DETAIL: usize = 60;

/// One line of the outline, and the text that it stands for.
struct Entry {
    name: Name,
    kind: SymbolKind,
    extent: Span,
    detail: String,
}

pub(super) fn outline(view: &View, file: FileId, knows_later_kinds: bool) -> Vec<DocumentSymbol> {
    let (sources, document) = (view.sources(), view.written(file));
    let mut all: Vec<Entry> = document.components.iter().flat_map(|component| entries(sources, component)).collect();
    for proofs in &document.proofs {
        all.push(Entry {
            name: proofs.component,
            kind: SymbolKind::Namespace,
            extent: proofs.span,
            detail: "proofs".into(),
        });
        let extent = |hint: &Hint| hint.steps.last().map_or(hint.pattern.span, |step| step.span);
        all.extend(proofs.hints.iter().map(|hint| labelled(sources, hint.pattern, extent(hint))));
    }
    all.retain(|entry| !entry.name.text.as_str().trim().is_empty());
    all.sort_by_key(|entry| (entry.extent.start, std::cmp::Reverse(entry.extent.end)));
    for event in all.iter_mut().filter(|entry| entry.kind == SymbolKind::Event && !knows_later_kinds) {
        event.kind = SymbolKind::Method;
    }
    nested(sources, &all)
}

/// An outline as a list, in which each symbol names the one around it.
pub(super) fn flat(uri: &Uri, container: Option<&str>, symbols: &[DocumentSymbol]) -> Vec<SymbolInformation> {
    let mut list = Vec::new();
    for symbol in symbols {
        let about = BaseSymbolInformation::new(symbol.name.clone(), symbol.kind, None, container.map(str::to_owned));
        list.push(SymbolInformation::new(None, Location::new(uri.clone(), symbol.range), about));
        list.extend(flat(uri, Some(&symbol.name), symbol.children.as_deref().unwrap_or_default()));
    }
    list
}

fn entries(sources: &Sources, component: &Component) -> Vec<Entry> {
    let events = Vec::from_iter(events(component));
    let declared = |(name, sort): (Name, Sort)| {
        let extent = match sort {
            Sort::Context | Sort::Machine | Sort::Theory => component.span(),
            Sort::Datatype | Sort::Operator => extent(component, name.span).unwrap_or(name.span),
            _ => events.iter().find(|event| event.name == name).map_or(name.span, |event| event.span),
        };
        Entry { name, kind: sort.symbol_kind(), extent: extent.to(name.span), detail: sort.word().into() }
    };
    let mut all: Vec<Entry> = declarations(component).into_iter().map(declared).collect();
    let mut statements: Vec<&Statement> =
        events.iter().flat_map(|event| event.guards.iter().chain(&event.witnesses)).collect();
    match component {
        Component::Context(context) => statements.extend(&context.axioms),
        Component::Theory(theory) => statements.extend(theory.statements()),
        Component::Machine(machine) => {
            statements.extend(machine.invariants.iter().chain(&machine.operational).chain(&machine.variants));
            statements.extend(machine.grid.iter().flat_map(|grid| &grid.notifications));
            all.extend(machine.claims.iter().map(|claim| labelled(sources, claim.label, claim.span)));
        }
    }
    all.extend(statements.iter().map(|statement| labelled(sources, statement.label, statement.formula.span)));
    all.extend(
        events.iter().flat_map(|event| &event.actions).map(|action| labelled(sources, action.label, action.span)),
    );
    all
}

fn labelled(sources: &Sources, name: Name, body: Span) -> Entry {
    let words = sources.text(body).split_whitespace().flat_map(|word| word.chars().chain([' ']));
    let detail = words.take(DETAIL).collect::<String>().trim_end().to_owned();
    Entry { name, kind: SymbolKind::Property, extent: name.span.to(body), detail }
}

/// Each entry takes those after it that lie inside it.
fn nested(sources: &Sources, mut entries: &[Entry]) -> Vec<DocumentSymbol> {
    let mut symbols = Vec::new();
    while let [entry, rest @ ..] = entries {
        let (inside, after) =
            rest.split_at(rest.iter().take_while(|inner| entry.extent.contains(inner.extent)).count());
        #[expect(deprecated, reason = "the protocol's type still has the field")]
        symbols.push(DocumentSymbol {
            name: entry.name.text.to_string(),
            detail: Some(entry.detail.clone()),
            kind: entry.kind,
            tags: None,
            deprecated: None,
            range: range(sources, entry.extent),
            selection_range: range(sources, entry.name.span),
            children: (!inside.is_empty()).then(|| nested(sources, inside)),
        });
        entries = after;
    }
    symbols
}
