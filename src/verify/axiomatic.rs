//! The theories on whose axioms each proof rests, itself or through the theorems that it uses.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Run;
use crate::logic::Term;
use crate::model::{Fact, Theory};
use crate::obligations::Kind;
use crate::source::Span;

/// What a search for contradictions learns from the proofs.
#[derive(Default)]
pub(super) struct Grounds {
    /// The theorems of theories that follow from definitions alone, by their places.
    pub laws: FxHashSet<Span>,
    /// The instances of axioms with parameters that proofs used, by the place of their component's name.
    pub instances: FxHashMap<Span, IndexMap<Term, Arc<Fact>>>,
}

/// Notes them on each proof. A theorem's obligation comes before those that may use it. The weak proofs rest on
/// something unproved.
pub(super) fn note(run: &mut Run, weak: &FxHashSet<usize>) -> Grounds {
    let theories = Vec::from_iter(run.model.components.iter().filter_map(|component| component.as_theory()));
    let mut grounds = Grounds::default();
    if theories.is_empty() {
        return grounds;
    }
    let axioms = theories.iter().flat_map(|theory| theory.axioms());
    let mut behind: FxHashMap<Span, BTreeSet<&str>> =
        axioms.map(|axiom| (axiom.span, BTreeSet::from([axiom.component.as_str()]))).collect();
    let library = theories.iter().copied().filter(|theory| theory.is_built_in);
    grounds.laws.extend(library.flat_map(Theory::facts).map(|fact| fact.span));
    let mut doubtful = FxHashSet::from_iter(run.left_out.iter().flat_map(|own| &own.subject).map(|fact| fact.span));
    for (index, (obligation, outcome)) in run.obligations.iter().zip(&mut run.outcomes).enumerate() {
        let subject = obligation.subject.as_ref().map(|fact| fact.span);
        let Some(used) = outcome.proof().and_then(|proof| proof.theorem()).map(|own| own.hypotheses()) else {
            doubtful.extend(subject);
            continue;
        };
        let hypotheses = &obligation.sequent.hypotheses;
        let lent = hypotheses.lent().iter().map(|lent| (lent.term, &lent.fact)).filter(|(term, _)| used.contains(term));
        for (term, axiom) in lent.clone().filter(|(_, fact)| !fact.theorem) {
            let instances = grounds.instances.entry(obligation.component.name().span).or_default();
            instances.entry(term).or_insert_with(|| Arc::new(Fact { term, ..Fact::clone(axiom) }));
        }
        let facts = lent.map(|(_, fact)| fact).chain(hypotheses.iter().filter(|fact| used.contains(&fact.term)));
        let theories = BTreeSet::from_iter(facts.flat_map(|fact| behind.get(&fact.span).cloned().unwrap_or_default()));
        outcome.notes.extend(theories.iter().map(|name| format!("the proof assumes the axioms of theory `{name}`")));
        doubtful.extend(subject.filter(|_| weak.contains(&index) || !theories.is_empty()));
        grounds.laws.extend(subject.filter(|_| obligation.kind == Kind::SThm));
        if let Some(theorem) = subject.filter(|_| obligation.kind.is_theorem()) {
            behind.entry(theorem).or_default().extend(theories);
        }
    }
    grounds.laws.retain(|law| !doubtful.contains(law));
    grounds
}
