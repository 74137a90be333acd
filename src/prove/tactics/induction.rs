//! Induction on an integer that has a bound, and on a value of a datatype.

use indexmap::IndexMap;

use super::terms::{locals, other_variables};
use crate::kernel::{Induction, Theorem};
use crate::logic::{Meaning, Op, Term};
use crate::prove::derived::{Property, contradiction, for_all};
use crate::prove::subgoal::{Origin, Subgoal};

/// The goal may assume itself one step nearer to a variable's bound.
pub(super) fn guess(subgoal: &Subgoal, _: &[Term]) -> Vec<Subgoal> {
    // Without a function or a witness there is only arithmetic, in which the solver needs no induction.
    if !subgoal
        .goal
        .any(&mut |term| matches!(term.op(), Op::Apply | Op::Power | Op::In | Op::Card | Op::Exists | Op::Call(_)))
    {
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

/// Structural induction on each variable that a recursive operator takes apart. Without recursion it gives the cases.
pub(in crate::prove) fn by_constructors(subgoal: &Subgoal) -> Vec<Subgoal> {
    let mut counts = IndexMap::<Term, usize>::new();
    for formula in [subgoal.goal].into_iter().chain(locals(subgoal)).filter(|_| subgoal.splits < 2) {
        formula.visit(&mut |term| {
            let subject = match (term.operator().map(|operator| &operator.get().definition.meaning), term.view()) {
                (Some(Meaning::Cases(index, _)), _) => term.arg(*index),
                (_, (Op::In, &[member, set])) if set.call().is_some() && !set.is_type() => member,
                _ => return,
            };
            if subject.is_var() && subject.ty().data().is_some() && formula.mentions(subject) {
                *counts.entry(subject).or_default() += if formula == subgoal.goal { 2 } else { 1 };
            }
        });
    }
    counts.sort_by(|_, one, _, other| other.cmp(one));
    let guess = |var: &Term| {
        // What a first induction assumes is no premise of a second.
        let others = if subgoal.splits == 0 { other_variables(subgoal, &[*var]) } else { Vec::new() };
        let is_kept = |formula: &Term| subgoal.splits == 0 || formula.op() != Op::Forall;
        let property =
            Property::new(subgoal.hypotheses.keys().copied().filter(is_kept), subgoal.goal, &[*var], &others);
        let law = Theorem::structural(*var, property.formula())?;
        let mut guess =
            subgoal.by_way_of(law.conclusion().arg(0), move |cases| property.open(&law.modus_ponens(&cases)?));
        guess.hypotheses.retain(|formula, _| !formula.mentions(*var) && !formula.mentions_any(&others));
        guess.splits += 1;
        Some(guess)
    };
    counts.keys().take(3).filter_map(guess).collect()
}
