//! Splitting a goal into parts or cases, all of which must be proved.

use super::terms::{at_hand, locals};
use crate::kernel::Theorem;
use crate::kernel::simplify::simplify;
use crate::logic::{Op, Substitution, Term, Type};
use crate::prove::derived::{before_rewriting, rewritten};
use crate::prove::subgoal::{Origin, Subgoal};

/// The goal by its definition, which is mostly a conjunction of simpler ones.
pub(in crate::prove) fn parts(subgoal: &Subgoal) -> Option<Subgoal> {
    // The solver has seen a membership in a list as its cases already.
    if subgoal.goal.op() == Op::In && subgoal.goal.arg(1).op() == Op::Enumeration {
        return None;
    }
    let definition = Theorem::definition(subgoal.goal)?;
    let meaning = definition.conclusion().arg(1);
    (simplify(meaning) != subgoal.goal)
        .then(|| subgoal.by_way_of(meaning, move |parts| definition.modus_ponens(&parts)))
}

/// A disjunction, and the sub-goal in each of its cases: where a `bool(P)` hides a condition, or a factor has only a
/// few values.
pub(in crate::prove) fn cases(subgoal: &Subgoal) -> Option<(Theorem, Vec<Subgoal>)> {
    if subgoal.splits >= 2 {
        return None;
    }
    let (covering, mut cases) = on_a_condition(subgoal).or_else(|| on_listed_values(subgoal))?;
    cases.iter_mut().for_each(|case| case.splits += 1);
    Some((covering, cases))
}

fn near(subgoal: &Subgoal) -> impl Iterator<Item = Term> {
    [subgoal.goal].into_iter().chain(locals(subgoal))
}

fn on_a_condition(subgoal: &Subgoal) -> Option<(Theorem, Vec<Subgoal>)> {
    let hidden = at_hand(subgoal, Type::bool()).into_iter().find(|term| term.op() == Op::Bool)?;
    let put = |formula: Term, value: Op| formula.replace(&Substitution::from_iter([(hidden, Term::new(value, []))]));
    let holds_it = |formula: Term| put(formula, Op::BoolTrue) != formula;
    if !near(subgoal).any(holds_it) {
        return None;
    }
    let case = |condition: Term, value: Op| {
        let equation = [Theorem::assumption(condition).restated(hidden.equals(Term::new(value, [])))?];
        let (goal, for_goal) = (subgoal.goal, equation.clone());
        let mut case = subgoal.by_way_of(put(goal, value), move |theorem| before_rewriting(&theorem, goal, &for_goal));
        for (formula, origin) in subgoal.hypotheses.iter().filter(|(formula, _)| holds_it(**formula)) {
            case.hypotheses.shift_remove(formula);
            case.add(rewritten(*formula, &equation)?, *origin);
        }
        case.assume(condition, Origin::LOCAL);
        Some(case)
    };
    let condition = hidden.arg(0);
    let cases = vec![case(condition, Op::BoolTrue)?, case(condition.negated(), Op::BoolFalse)?];
    Some((Theorem::excluded_middle(condition), cases))
}

fn on_listed_values(subgoal: &Subgoal) -> Option<(Theorem, Vec<Subgoal>)> {
    let (&listing, &origin) = subgoal.hypotheses.iter().find(|(formula, _)| match formula.view() {
        (Op::In, &[x, set]) if x.is_var() && set.op() == Op::Enumeration && set.args().len() <= 10 => {
            set.args().iter().all(|value| value.as_int().is_some())
                && near(subgoal).any(|other| other != **formula && other.mentions(x))
        }
        _ => false,
    })?;
    let covering = Theorem::definition(listing)?.modus_ponens(&Theorem::assumption(listing))?;
    let case = |equation: &Term| {
        let mut case = subgoal.branch();
        case.hypotheses.shift_remove(&listing);
        case.assume(*equation, Origin { is_local: true, ..origin });
        case
    };
    let cases = covering.conclusion().args().iter().map(case).collect();
    Some((covering, cases))
}

/// For a goal that compares sums of sizes: each two sets whose inclusion would order a term on either side.
pub(in crate::prove) fn compared_sets(goal: Term) -> Vec<(Term, Term)> {
    let (Op::Le | Op::Lt | Op::Eq, &[left, right]) = goal.view() else { return Vec::new() };
    let counted =
        |side: Term| side.operands(Op::Add).into_iter().filter(|term| term.op() == Op::Card).map(|term| term.arg(0));
    let shared = |a: Term, b: Term| a.free().iter().filter(|var| b.mentions(**var)).count();
    let partner = |set: Term| {
        Some((set, counted(right).filter(|other| other.ty() == set.ty()).max_by_key(|other| shared(set, *other))?))
    };
    counted(left).filter_map(partner).take(20).collect()
}
