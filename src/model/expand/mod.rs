//! Inclusion, patterns and grid machines, translated to plain Event-B before anything is typed.
//!
//! The translation is what these features mean. It is checked like any model, and an obligation is spared only where
//! the kernel derives it from another one.

mod formulas;
mod grid;
mod inclusion;
mod pattern;
mod reuse;
mod review;
mod units;

use std::collections::hash_map::Entry;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Model, Name, Reference};
use crate::load::{Project, Unit, theories_under};
use crate::logic::Symbol;
use crate::source::{Diagnostic, Label, Span, has_errors};
use crate::syntax::ast::{self, Component, ComponentKind, Formula};

pub use reuse::{Instance, Reuse};
pub(super) use review::{confirm_stated, keep_to_source};
use units::Units;

/// Why a generated obligation fails, in terms of what the user wrote.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub component: Symbol,
    /// How the obligation's name ends, and its place.
    pub ending: String,
    pub span: Span,
    /// It follows the name of the event, if the obligation has one.
    pub failure: String,
    pub related: Option<Label>,
}

/// What a machine's translation leaves for those that build on it.
#[derive(Default)]
struct Legacy {
    /// The contexts generated for it and its abstractions.
    contexts: Vec<usize>,
    matches: Vec<pattern::Match>,
    service: Option<grid::Service>,
    client: Option<grid::Client>,
}

/// How a unit came from what was written.
#[derive(Clone)]
pub(super) enum Origin {
    Written,
    /// With the axioms and invariants of patterns that were not added, since the machine seems to have them.
    Translated(Vec<Formula>),
    /// Its translation stopped at an error. What checking it finds would only follow from that.
    Abandoned,
}

/// What translating a unit gave.
#[derive(Clone)]
pub(super) struct Expansion {
    pub origin: Origin,
    /// The written units that a translation drew on.
    pub sources: Vec<usize>,
    pub errors: Vec<Diagnostic>,
}

/// Replaces the units of a project by plain ones, and returns how each came about.
pub(super) fn expand(project: &mut Project, model: &mut Model) -> Vec<Expansion> {
    let as_written = Expansion { origin: Origin::Written, sources: Vec::new(), errors: Vec::new() };
    let is_plain = |unit: &Unit| !matches!(&unit.component, Component::Machine(machine) if !machine.is_plain());
    if project.units.iter().all(is_plain) {
        return vec![as_written; project.units.len()];
    }
    let written =
        project.units.iter().map(|unit| ((unit.folder.clone(), unit.component.name().text), unit.component.name()));
    let mut taken: FxHashMap<_, _> = written.collect();
    let (mut units, mut legacies) = (Units::default(), FxHashMap::default());
    let (mut moved, mut expansions) = (Vec::new(), Vec::new());
    for mut unit in std::mem::take(&mut project.units) {
        unit.links.values_mut().for_each(|index| *index = moved[*index]);
        let (mut expansion, first) = (as_written.clone(), units.0.len());
        if let Component::Machine(machine) = &unit.component {
            let mut machine = machine.clone();
            expansion.sources.extend(unit.links.values().filter(|_| !machine.is_plain()));
            let theories =
                if machine.is_plain() { Vec::new() } else { theories_under(&units.0, unit.links.values().copied()) };
            let (errors, reuses, stated, legacy) = Default::default();
            let (units, name) = (&mut units, machine.name);
            let mut expander =
                Expander { units, legacies: &legacies, model, unit: &mut unit, name, errors, reuses, stated, legacy };
            expansion.origin = expander.machine(&mut machine);
            let Expander { mut errors, legacy, .. } = expander;
            let generated = units.0[first..].iter().map(|generated| generated.component.name());
            errors.extend(
                generated.filter_map(|name| Some(clash(name, taken.insert((unit.folder.clone(), name.text), name)?))),
            );
            // What could not be read is missing from the tree, and would be reported as missing.
            if !unit.faulty {
                unit.faulty = has_errors(&errors);
                expansion.errors = errors;
            }
            units.0[first..].iter_mut().for_each(|generated| generated.faulty = unit.faulty);
            unit.component = Component::Machine(machine);
            let (written, generated) = units.0.split_at_mut(first);
            for copy in generated.iter_mut().chain([&mut unit]) {
                theories.iter().for_each(|theory| import(copy, *theory, written[*theory].component.name().text));
            }
            legacies.insert(units.0.len(), legacy);
        }
        moved.push(units.0.len());
        units.0.push(unit);
        let of_contexts = Expansion { errors: Vec::new(), ..expansion.clone() };
        expansions.resize(units.0.len() - 1, of_contexts);
        expansions.push(expansion);
    }
    project.units = units.0;
    expansions
}

/// Copied text needs the theories that its source has.
fn import(unit: &mut Unit, theory: usize, text: Symbol) {
    if let Entry::Vacant(link) = unit.links.entry((ComponentKind::Theory, text)) {
        link.insert(theory);
        let span = unit.component.name().span;
        unit.component.imports_mut().push(Name { text, span });
    }
}

fn clash(generated: Name, written: Name) -> Diagnostic {
    let message = format!("the translation of this needs the name `{}` for a context", generated.text);
    Diagnostic::error("duplicate-component", generated.span, message).related(written.span, "taken here")
}

/// Translates one machine.
struct Expander<'a> {
    /// All that comes before it, plain already. The contexts that it needs are added.
    units: &'a mut Units,
    legacies: &'a FxHashMap<usize, Legacy>,
    model: &'a mut Model,
    unit: &'a mut Unit,
    name: Name,
    errors: Vec<Diagnostic>,
    /// For each pattern or service that it repeats: the name, the units, and how.
    reuses: Vec<(Symbol, Vec<usize>, Vec<Instance>)>,
    /// See [`Origin::Translated`].
    stated: Vec<Formula>,
    legacy: Legacy,
}

impl<'a> Expander<'a> {
    fn machine(&mut self, machine: &mut ast::Machine) -> Origin {
        let linked = Component::Machine(machine.clone()).dependencies();
        let is_linked = linked.iter().all(|(kind, name)| self.unit.links.contains_key(&(*kind, name.text)));
        let generated = self.inherited(machine).map_or(&[][..], |legacy| &legacy.contexts);
        generated.iter().for_each(|context| self.see(machine, *context));
        self.legacy.contexts.extend(generated);
        if machine.is_plain() {
            return Origin::Written;
        }
        for (kind, name) in linked {
            if let Some(&index) = self.unit.links.get(&(kind, name.text)) {
                self.refer(name.span, self.units.0[index].component.name().span);
                self.unit.faulty |= self.units.0[index].faulty;
            }
        }
        let (grid, incorporated) = (machine.grid.take(), machine.incorporates.take());
        let matches = std::mem::take(&mut machine.matches);
        machine.is_lifted = grid.as_ref().is_some_and(|grid| grid.is_service);
        let is_whole = is_linked
            && match grid {
                Some(grid) if grid.is_service => self.service(machine, grid),
                Some(grid) => self.client(machine, &grid),
                None => {
                    self.compose(machine)
                        && incorporated.is_none_or(|used| self.incorporate(machine, &used))
                        && matches.iter().filter(|used| !self.matches(machine, used)).count() == 0
                }
            };
        let (machine, component) = (self.name.text, self.units.0.len());
        let reuse = |(origin, sources, instances)| Reuse { machine, origin, component, sources, instances };
        self.model.reuses.extend(self.reuses.drain(..).map(reuse));
        if is_whole { Origin::Translated(std::mem::take(&mut self.stated)) } else { Origin::Abandoned }
    }

    fn linked(&self, name: Name) -> Option<usize> {
        self.unit.links.get(&(ComponentKind::Machine, name.text)).copied()
    }

    fn abstraction(&self, machine: &ast::Machine) -> Option<usize> {
        self.linked(*machine.refines.first()?)
    }

    fn inherited(&self, machine: &ast::Machine) -> Option<&'a Legacy> {
        self.legacies.get(&self.abstraction(machine)?)
    }

    fn seen(&self, machine: &ast::Machine) -> Vec<usize> {
        units::contexts_named(self.unit, &machine.sees)
    }

    /// Every context that the machine can see, ancestors first.
    fn in_sight(&self, machine: &ast::Machine) -> Vec<usize> {
        self.units.with_contexts(self.abstraction(machine).into_iter().chain(self.seen(machine)))
    }

    /// Makes the machine see a context, in place of those that the context extends.
    fn see(&mut self, machine: &mut ast::Machine, context: usize) {
        if self.units.with_contexts(self.seen(machine)).contains(&context) {
            return;
        }
        let brought = self.units.with_contexts([context]);
        for name in std::mem::take(&mut machine.sees) {
            match self.unit.links.get(&(ComponentKind::Context, name.text)).filter(|seen| brought.contains(seen)) {
                Some(seen) => self.refer(name.span, self.units.0[*seen].component.name().span),
                None => machine.sees.push(name),
            }
        }
        let text = self.units.0[context].component.name().text;
        self.unit.links.insert((ComponentKind::Context, text), context);
        machine.sees.push(Name { text, span: machine.name.span });
    }

    /// Adds a context for the machine and its refinements to see, and returns its index.
    fn generate(&mut self, machine: &mut ast::Machine, mut context: ast::Context, extends: &[usize]) -> usize {
        let names: IndexMap<Symbol, usize> =
            extends.iter().map(|index| (self.units.0[*index].component.name().text, *index)).collect();
        context.extends = names.keys().map(|text| Name { text: *text, span: context.span }).collect();
        let links = names.into_iter().map(|(text, index)| ((ComponentKind::Context, text), index)).collect();
        let (component, folder) = (Component::Context(context), self.unit.folder.clone());
        self.units.0.push(Unit { component, links, hints: Vec::new(), folder, faulty: false });
        let index = self.units.0.len() - 1;
        self.see(machine, index);
        self.legacy.contexts.push(index);
        index
    }

    fn report(&mut self, error: Diagnostic) {
        self.errors.push(error);
    }

    fn refer(&mut self, span: Span, declaration: Span) {
        self.model.references.push(Reference { span, declaration, ty: None });
    }

    fn explain(&mut self, ending: String, span: Span, failure: String, related: Option<Label>) {
        self.model.explanations.push(Explanation { component: self.name.text, ending, span, failure, related });
    }
}
