//! Which uses of a name belong together.

use lsp_types::SymbolKind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::Type;
use crate::source::{Sources, Span};
use crate::syntax::ast::{Component, Event, Item, Name};
use crate::verify::Run;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Context,
    Machine,
    Theory,
    Datatype,
    Constructor,
    Destructor,
    Operator,
    Event,
    Set,
    Constant,
    Variable,
    Parameter,
    Bound,
}

impl Sort {
    pub fn word(self) -> &'static str {
        match self {
            Sort::Context => "context",
            Sort::Machine => "machine",
            Sort::Theory => "theory",
            Sort::Datatype => "datatype",
            Sort::Constructor => "constructor",
            Sort::Destructor => "destructor",
            Sort::Operator => "operator",
            Sort::Event => "event",
            Sort::Set => "carrier set",
            Sort::Constant => "constant",
            Sort::Variable => "variable",
            Sort::Parameter => "parameter",
            Sort::Bound => "bound name",
        }
    }

    pub fn symbol_kind(self) -> SymbolKind {
        match self {
            Sort::Context | Sort::Theory => SymbolKind::Module,
            Sort::Datatype => SymbolKind::Interface,
            Sort::Constructor => SymbolKind::Constructor,
            Sort::Destructor => SymbolKind::Field,
            Sort::Operator => SymbolKind::Function,
            Sort::Machine => SymbolKind::Class,
            Sort::Event => SymbolKind::Event,
            Sort::Set => SymbolKind::Enum,
            Sort::Constant => SymbolKind::Constant,
            Sort::Variable | Sort::Parameter | Sort::Bound => SymbolKind::Variable,
        }
    }
}

/// With a grid machine's procedures and handlers.
pub(super) fn events(component: &Component) -> impl Iterator<Item = &Event> {
    let machine = if let Component::Machine(machine) = component { Some(machine) } else { None };
    machine.into_iter().flat_map(|machine| {
        let operations = machine.grid.iter().flat_map(|grid| &grid.operations);
        machine.events.iter().chain(operations.map(|operation| &operation.event))
    })
}

/// What a component declares, itself first.
pub(super) fn declarations(component: &Component) -> Vec<(Name, Sort)> {
    let of = |names: &[Name], sort: Sort| names.iter().map(|name| (*name, sort)).collect::<Vec<_>>();
    match component {
        Component::Context(context) => {
            [of(&[context.name], Sort::Context), of(&context.sets, Sort::Set), of(&context.constants, Sort::Constant)]
                .concat()
        }
        Component::Theory(theory) => {
            let mut all = [of(&[theory.name], Sort::Theory), of(&theory.parameters, Sort::Set)].concat();
            for item in &theory.items {
                match item {
                    Item::Set(name) => all.push((*name, Sort::Set)),
                    Item::Datatype(datatype) => {
                        all.push((datatype.name, Sort::Datatype));
                        for constructor in &datatype.constructors {
                            all.push((constructor.name, Sort::Constructor));
                            all.extend(constructor.arguments.iter().map(|(name, _)| (*name, Sort::Destructor)));
                        }
                    }
                    Item::Operator(operator) => all.push((operator.signature.name, Sort::Operator)),
                    Item::Statement(_) => {}
                }
            }
            all
        }
        Component::Machine(machine) => {
            let events = events(component)
                .flat_map(|event| [of(&[event.name], Sort::Event), of(&event.parameters, Sort::Parameter)]);
            [of(&[machine.name], Sort::Machine), of(&machine.variables, Sort::Variable)]
                .into_iter()
                .chain(events)
                .flatten()
                .collect()
        }
    }
}

/// A name where it is written, without backquotes, a prime or a label's marks.
#[derive(Clone, Copy, Debug)]
pub(super) struct Occurrence {
    pub span: Span,
    pub declaration: Span,
    pub ty: Option<Type>,
}

pub(super) struct Symbols {
    occurrences: Vec<Occurrence>,
    /// The sort of each declaration that is not a binder's, and its unit.
    declared: FxHashMap<Span, (Sort, usize)>,
}

impl Symbols {
    pub fn of(run: &Run) -> Symbols {
        let sources = &run.project.sources;
        let occurrence = |span, declaration, ty| Occurrence {
            span: bare(sources, span),
            declaration: bare(sources, declaration),
            ty,
        };
        let mut occurrences: Vec<Occurrence> =
            run.model.references.iter().map(|one| occurrence(one.span, one.declaration, one.ty)).collect();
        let mut declared = FxHashMap::default();
        for (index, unit) in run.project.units.iter().enumerate() {
            for (name, sort) in declarations(&unit.component) {
                let own = occurrence(name.span, name.span, None);
                // A generated name has the place of the text that it comes from.
                if name.text == sources.text(own.span) {
                    declared.entry(own.span).or_insert((sort, index));
                    occurrences.push(own);
                }
            }
        }
        occurrences.retain(|one| sources.text(one.span) == sources.text(one.declaration));
        Symbols { occurrences, declared }
    }

    /// The name under the cursor. A variable that a refinement keeps leads on to its abstract declaration.
    pub fn at(&self, cursor: Span) -> Option<Occurrence> {
        let around = self.occurrences.iter().filter(|one| one.span.contains(cursor));
        around.min_by_key(|one| (one.span == one.declaration, one.ty.is_none())).copied()
    }

    pub fn sort(&self, declaration: Span) -> Sort {
        self.declared.get(&declaration).map_or(Sort::Bound, |(sort, _)| *sort)
    }

    pub fn unit(&self, declaration: Span) -> Option<usize> {
        self.declared.get(&declaration).map(|(_, unit)| *unit)
    }

    pub fn is_declaration(&self, span: Span) -> bool {
        self.occurrences.iter().any(|one| one.declaration == span)
    }

    /// Every place of the same thing, through all the refinements that keep it, in order.
    pub fn uses(&self, start: Occurrence) -> Vec<Span> {
        let mut found = FxHashSet::from_iter([start.span]);
        loop {
            let touches = |one: &&Occurrence| found.contains(&one.span) != found.contains(&one.declaration);
            let more: Vec<Span> =
                self.occurrences.iter().filter(touches).flat_map(|one| [one.span, one.declaration]).collect();
            if more.is_empty() {
                let mut spans = Vec::from_iter(found);
                spans.sort();
                return spans;
            }
            found.extend(more);
        }
    }
}

pub(super) fn bare(sources: &Sources, span: Span) -> Span {
    let text = sources.text(span);
    let rest = text.trim_start_matches(['@', '`']);
    let start = span.start as usize + text.len() - rest.len();
    Span::new(span.file, start..start + rest.trim_end_matches([':', '`', '\'', '’', '′']).len())
}

/// All the text that declares a datatype or an operator.
pub(super) fn extent(component: &Component, declaration: Span) -> Option<Span> {
    component.as_theory()?.items.iter().find_map(|item| match item {
        Item::Datatype(datatype) if datatype.name.span.contains(declaration) => Some(datatype.span),
        Item::Operator(operator) if operator.signature.name.span.contains(declaration) => Some(operator.span),
        _ => None,
    })
}
