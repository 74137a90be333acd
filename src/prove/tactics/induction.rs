//! Induction on an integer that has a bound.

use indexmap::IndexMap;

use super::terms::other_variables;
use crate::kernel::{Induction, Theorem};
use crate::logic::{Op, Term};
use crate::prove::derived::{Property, contradiction, for_all};
use crate::prove::subgoal::{Origin, Subgoal};

/// The goal may assume itself one step nearer to a variable's bound.
pub(super) fn guess(subgoal: &Subgoal, _: &[Term]) -> Vec<Subgoal> {
    // Without a function or a witness there is only arithmetic, in which the solver needs no induction.
    if !subgoal.goal.any(&mut |term| matches!(term.op(), Op::Apply | Op::Power | Op::In | Op::Card | Op::Exists)) {
        return Vec::new();
    }
    let mut steps = IndexMap::new();
    for (&limit, origin) in subgoal.hypotheses.iter().rev() {
        let (Op::Le | Op::Lt, &[low, high]) = limit.view() else { continue };
        for (var, bound) in [(high, low), (low, high)] {
            let Some(neighbour) = Induction::neighbour(var, limit) else { continue };
            if subgoal.goal.mentions(var) && (origin.is_local || subgoal.introduced.is_empty()) {
                // The other variables may vary too, unless the bound moves with them.
                let others = other_variables(subgoal, &[var]);
                let others = if bound.mentions_any(&others) { Vec::new() } else { others };
                steps.entry((var, neighbour, others)).or_insert(limit);
            }
        }
    }
    steps.sort_by_key(|(_, neighbour, _), _| neighbour.op() == Op::Add);
    let assume = |((var, neighbour, others), limit): ((Term, Term, Vec<Term>), Term)| {
        let (goal, mut guess) = (subgoal.goal, subgoal.branch());
        let property = Property::new(subgoal.hypotheses.keys().copied(), goal, &[var], &others);
        let before = property.formula().instantiate(&[var], &[neighbour]);
        guess.way_back.push(move |theorem| {
            let step = for_all(property.close(&theorem)?.discharge(before), &[var])?;
            // The limit is among the property's premises, so beyond it the property asks nothing.
            let absurd = contradiction(&Theorem::assumption(limit), &Theorem::assumption(limit.negated()), goal)?;
            let beyond = for_all(property.close(&absurd)?.discharge(limit.negated()), &[var])?;
            let law = Theorem::descent(var, limit, property.formula())?;
            property.open(&law.modus_ponens(&Theorem::conjunction(&[step, beyond]))?)
        });
        guess.assume(before, Origin::LOCAL);
        guess
    };
    steps.into_iter().take(4).map(assume).collect()
}
