//! Which obligations of a translated machine look like instances of those of its pattern or service.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Op, Symbol, Term};
use crate::model::{Component, Fact, Instance, Model, Name, Reuse, Role};
use crate::obligations::Obligation;

/// An obligation that is an instance of another, by their indexes.
pub(super) struct Heir<'a> {
    pub own: usize,
    pub source: usize,
    pub instance: &'a Instance,
}

/// The obligations that follow from those of the sources.
pub(super) fn heirs<'a>(model: &Model, reuse: &'a Reuse, obligations: &[Obligation]) -> Vec<Heir<'a>> {
    let by_event = |components: &[usize]| {
        let names: Vec<Name> = components.iter().map(|index| model.components[*index].name()).collect();
        let mut found: FxHashMap<Option<Symbol>, Vec<usize>> = FxHashMap::default();
        for (index, obligation) in obligations.iter().enumerate() {
            // The goal of a quantitative claim is only a placeholder.
            if obligation.claim.is_none() && names.contains(&obligation.component.name()) {
                found.entry(obligation.event.as_ref().map(|event| event.name.text)).or_default().push(index);
            }
        }
        found
    };
    let (sources, owns) = (by_event(&reuse.sources), by_event(&[reuse.component]));
    let mut found = Vec::new();
    for instance in &reuse.instances {
        let (source_event, own_event) = instance.events.unzip();
        let mut renamer = Renamer::new(instance, &model.components[reuse.component]);
        let mut by_goal: FxHashMap<Term, Vec<usize>> = FxHashMap::default();
        for &source in sources.get(&source_event).into_iter().flatten() {
            if let Some(goal) = renamer.rename(obligations[source].sequent.goal) {
                by_goal.entry(goal).or_default().push(source);
            }
        }
        for &own in owns.get(&own_event).into_iter().flatten() {
            let sequent = &obligations[own].sequent;
            let Some(candidates) = by_goal.get(&sequent.goal.canonical()) else { continue };
            let known: FxHashSet<Term> = sequent.hypotheses.iter().flat_map(|fact| parts(fact)).collect();
            let mut is_known =
                |part: Term| renamer.rename(part).is_some_and(|part| known.contains(&part) || is_reflexive(part));
            let source = candidates.iter().copied().find(|source| premises(&obligations[*source]).all(&mut is_known));
            found.extend(source.map(|source| Heir { own, source, instance }));
        }
    }
    found
}

pub(super) fn parts(fact: &Fact) -> impl Iterator<Item = Term> + use<> {
    fact.term.conjuncts().into_iter().map(Term::canonical)
}

/// What an obligation assumes. A theorem among the guards has its own obligation, and follows from the rest.
fn premises(obligation: &Obligation) -> impl Iterator<Item = Term> {
    let facts = obligation.sequent.hypotheses.iter().filter(|fact| !(fact.theorem && fact.role == Role::Guard));
    facts.flat_map(|fact| fact.term.conjuncts())
}

fn is_reflexive(term: Term) -> bool {
    matches!(term.view(), (Op::Eq, [left, right]) if left == right)
}

/// Applies one instance to many terms.
pub(super) struct Renamer<'a> {
    instance: &'a Instance,
    pub scope: Vec<Term>,
    done: FxHashMap<Term, Option<Term>>,
}

impl<'a> Renamer<'a> {
    pub fn new(instance: &'a Instance, component: &Component) -> Renamer<'a> {
        let (contexts, machine) = (component.contexts(), component.as_machine());
        let given = contexts.iter().flat_map(|context| context.sets.iter().chain(&context.constants));
        let event = machine.zip(instance.events).and_then(|(machine, (_, own))| machine.event(own));
        let state = machine.into_iter().flat_map(|machine| &machine.variables);
        let declared = given.chain(state).chain(event.into_iter().flat_map(|event| &event.parameters));
        Renamer { instance, scope: declared.map(|declared| declared.term).collect(), done: FxHashMap::default() }
    }

    /// The term's instance, in canonical form.
    pub fn rename(&mut self, term: Term) -> Option<Term> {
        *self.done.entry(term).or_insert_with(|| self.instance.of(term, &self.scope).map(Term::canonical))
    }
}
