//! The theories whose axioms have nothing to do with some formulas.
//!
//! A Rodin project sees every theory on its path. No search could find values for, say, an axiomatic type of reals, so
//! a search leaves out what it shares no name with, and takes those axioms to be consistent.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::logic::{Symbol, Term};
use crate::model::{Context, Machine};

fn names(term: Term) -> impl Iterator<Item = Symbol> {
    term.free().iter().filter_map(|name| name.name()).chain(term.carriers())
}

impl Context {
    /// Whether it is a theory that leaves something open, or assumes something.
    pub fn is_axiomatic(&self) -> bool {
        let is_open = !self.sets.is_empty() || !self.constants.is_empty();
        self.theory.as_ref().is_some_and(|theory| is_open || theory.axioms().next().is_some())
    }

    fn axiomatic_names(&self) -> Vec<Symbol> {
        let Some(theory) = &self.theory else { return Vec::new() };
        let declared = self.sets.iter().chain(&self.constants).map(|declared| declared.term);
        let terms = declared.chain(theory.axioms().map(|axiom| axiom.term));
        terms.flat_map(names).filter(|name| !theory.generic().contains(name)).collect()
    }
}

/// The axiomatic theories among some contexts that neither the formulas nor the other contexts lead to.
pub fn unrelated(contexts: &[Arc<Context>], formulas: impl Iterator<Item = Term>) -> Vec<&Arc<Context>> {
    let (mut left, others): (Vec<_>, Vec<_>) = contexts.iter().partition(|context| context.is_axiomatic());
    if left.is_empty() {
        return left;
    }
    let axioms = others.iter().flat_map(|context| &context.axioms).map(|axiom| axiom.term);
    let mut reached = FxHashSet::from_iter(formulas.chain(axioms).flat_map(names));
    while let Some(index) = left.iter().position(|own| own.axiomatic_names().iter().any(|name| reached.contains(name)))
    {
        reached.extend(left.remove(index).axiomatic_names());
    }
    left
}

impl Machine {
    /// The contexts in sight that an instance needs values for.
    pub fn relevant_contexts(&self) -> impl Iterator<Item = &Arc<Context>> {
        let formulas = self.lineage().flat_map(|machine| {
            let of_events = machine.events.iter().flat_map(|event| {
                let witnesses = event.witnesses.iter().map(|witness| witness.fact.term);
                let actions = event.actions.iter().flat_map(|action| action.terms());
                let guards = event.guards.iter().map(|guard| guard.term);
                guards.chain(actions).chain(witnesses).chain(event.rate.map(|rate| rate.term))
            });
            machine.invariants.iter().chain(&machine.variants).map(|fact| fact.term).chain(of_events)
        });
        let has_claims = self.lineage().any(|machine| !machine.claims.is_empty());
        let unrelated = if has_claims { Vec::new() } else { unrelated(&self.contexts, formulas) };
        self.contexts.iter().filter(move |context| !unrelated.iter().any(|other| Arc::ptr_eq(other, context)))
    }
}
