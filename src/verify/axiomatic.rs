//! The theories on whose axioms each proof rests, itself or through the theorems that it uses.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Run;
use crate::model::Fact;
use crate::source::Span;

/// Notes them on each proof. A theorem's obligation comes before those that may use it.
pub(super) fn note(run: &mut Run) {
    let theories = run.model.components.iter().filter_map(|component| component.as_theory());
    let axioms = theories.flat_map(|theory| theory.axioms());
    let mut behind: FxHashMap<Span, BTreeSet<&str>> =
        axioms.map(|axiom| (axiom.span, BTreeSet::from([axiom.component.as_str()]))).collect();
    if behind.is_empty() {
        return;
    }
    for (obligation, outcome) in run.obligations.iter().zip(&mut run.outcomes) {
        let Some(used) = outcome.proof().and_then(|proof| proof.theorem()).map(|own| own.hypotheses()) else {
            continue;
        };
        let hypotheses = &obligation.sequent.hypotheses;
        let lent = hypotheses.lent().iter().map(|lent| (lent.term, &lent.fact));
        let facts = lent.chain(hypotheses.iter().map(|fact| (fact.term, fact))).filter(|(term, _)| used.contains(term));
        let of_fact = |(_, fact): (_, &Arc<Fact>)| behind.get(&fact.span).cloned().unwrap_or_default();
        let theories = BTreeSet::from_iter(facts.flat_map(of_fact));
        outcome.notes.extend(theories.iter().map(|name| format!("the proof assumes the axioms of theory `{name}`")));
        if let Some(theorem) = obligation.subject.as_ref().filter(|_| obligation.kind.is_theorem()) {
            behind.entry(theorem.span).or_default().extend(theories);
        }
    }
}
