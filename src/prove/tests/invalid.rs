//! Tactics that are wrong on purpose. Their guesses are easy to prove, and the kernel must accept none of them.

use super::sequents::{ALL, assert_sequents_with};
use crate::kernel::Theorem;
use crate::logic::{Op, Term, Type};
use crate::prove::subgoal::{Origin, Subgoal};
use crate::prove::tactics::Tactic;
use crate::prove::{Effort, Prover};
use crate::solver::Solver;
use crate::testing::{sequent, twins};

fn assumes_the_goal(subgoal: &Subgoal, _: &[Term]) -> Vec<Subgoal> {
    let mut guess = subgoal.branch();
    guess.assume(subgoal.goal, Origin::LOCAL);
    vec![guess]
}

fn proves_something_else(subgoal: &Subgoal, _: &[Term]) -> Vec<Subgoal> {
    let goal = subgoal.goal;
    let mut silently = subgoal.branch();
    silently.goal = Term::truth(true);
    vec![silently, subgoal.by_way_of(Term::truth(true), move |theorem| theorem.restated(goal))]
}

/// Takes the goal for one value of a variable to be the goal for all.
fn generalises_from_one_value(subgoal: &Subgoal, _: &[Term]) -> Vec<Subgoal> {
    let goal = subgoal.goal;
    let guess = |(var, value): (Term, Term)| {
        let all = Term::forall(&[var], goal);
        subgoal.by_way_of(goal.instantiate(&[var], &[value]), move |theorem| {
            theorem.generalise(all, &[value])?.specialise(&[var], &[var])
        })
    };
    let pairs = goal.free().iter().flat_map(|var| goal.free().iter().map(move |value| (*var, *value)));
    pairs.filter(|(var, value)| var != value && var.ty() == value.ty()).take(2).map(guess).collect()
}

/// Induction without a limit, in which the goal may as well assume itself.
fn inducts_without_end(subgoal: &Subgoal, _: &[Term]) -> Vec<Subgoal> {
    let (goal, mut guess) = (subgoal.goal, subgoal.branch());
    let var = Term::fresh("k", Type::int(), &[goal]);
    guess.way_back.push(move |theorem| {
        let step = theorem.discharge(goal);
        Theorem::descent(var, var.join(Op::Le, var), goal)?.modus_ponens(&Theorem::conjunction(&[step.clone(), step]))
    });
    guess.assume(goal, Origin::LOCAL);
    vec![guess]
}

const INVALID: &[Tactic] = &[assumes_the_goal, proves_something_else, generalises_from_one_value, inducts_without_end];

/// Each false twin takes the whole budget, so a sample of them must do.
#[test]
fn no_false_twin_is_proved_with_invalid_tactics() {
    let (mut solver, mut count) = (Solver::default(), 0);
    for line in ALL.iter().flat_map(|lines| lines.lines()).step_by(4) {
        let (hypotheses, goal) = sequent(&twins(line)[1]);
        let mut prover = Prover { tactics: INVALID, ..Prover::new(hypotheses, 0, goal) };
        assert!(prover.attempt(Effort::Full, &mut solver).is_err(), "{line}");
        count += 1;
    }
    assert!(count > 25);
}

#[test]
fn an_invalid_tactic_does_not_stand_in_the_way_of_a_valid_one() {
    use crate::prove::tactics::ALL as VALID;
    const BOTH: &[Tactic] = &[assumes_the_goal, proves_something_else, VALID[0]];
    assert_sequents_with(BOTH, "«D¦E» ≠ ∅ ⊢ ∃k·k ∈ A → D");
}
