//! The steps that the search takes only for some goals, each called directly, so that the test is known to reach it.

use crate::kernel::Theorem;
use crate::logic::Term;
use crate::prove::search::{Attempts, BATCH, Depth, Search};
use crate::prove::subgoal::Subgoal;
use crate::prove::{Effort, prove, tactics};
use crate::solver::Solver;
use crate::testing::{is_falsified, sequent, twins};

/// The sequent, if it splits into so many cases and the quick search proves each.
fn by_cases(text: &str, count: usize) -> Option<Theorem> {
    let (hypotheses, goal) = sequent(text);
    let subgoal = Subgoal::new(&hypotheses, hypotheses.len(), goal);
    let (covering, cases) = tactics::cases(&subgoal).expect("it splits");
    assert_eq!(cases.len(), count);
    let (solver, memory) = (&mut Solver::default(), &mut Attempts::default());
    let mut search = Search {
        solver,
        memory,
        depth: Depth::Quick,
        limit: 0,
        is_about_sets: false,
        is_piece: false,
        patience: 1,
        solvers: &[],
        tactics: &[],
    };
    let proved: Vec<Theorem> = cases.into_iter().map(|case| search.prove(case).ok()).collect::<Option<_>>()?;
    let theorem = subgoal.way_back.follow(covering.cases(&proved).unwrap()).unwrap();
    assert!(theorem.proves(hypotheses, goal) && !is_falsified(theorem.hypotheses(), goal), "{theorem:?}");
    Some(theorem)
}

#[test]
fn cases_on_a_hidden_condition_and_on_listed_values() {
    for (line, count) in [
        ("⊢ {TRUE ↦ 1, FALSE ↦ «2¦0»}(bool(x ∈ A)) > 0", 2),
        ("⊢ {TRUE ↦ «1¦0», FALSE ↦ 2}(bool(x ∈ A)) > 0", 2),
        ("a = {TRUE ↦ b, FALSE ↦ c}(bool(b «≤¦≥» c)) ⊢ a ≤ b", 2),
        ("a ∈ {1, 2, «3¦−1»} ;; b ≥ 0 ⊢ a ∗ b ≥ b", 3),
        ("a ∈ {«1¦−1», 2, 3} ;; b ≥ 0 ⊢ a ∗ b ≥ b", 3),
    ] {
        let [right, wrong] = twins(line);
        assert!(by_cases(&right, count).is_some(), "{right}");
        assert!(by_cases(&wrong, count).is_none(), "{wrong}");
    }
}

#[test]
fn one_false_part_spoils_a_conjunction_that_goes_in_batches() {
    let (count, mut solver) = (2 * BATCH + 1, Solver::default());
    let (hypotheses, bound) = sequent("a > 0 ;; b < 0 ⊢ b < a");
    let mut is_proved = |false_at: Option<usize>| {
        let part = |index: usize| {
            let (a, gap) = (bound.arg(1), Term::int(index));
            if Some(index) == false_at {
                bound.instantiate(&[a], &[Term::int(-1)])
            } else {
                bound.instantiate(&[a], &[a.join(crate::logic::Op::Add, gap)])
            }
        };
        prove(&hypotheses, Term::and((0..count).map(part)), Effort::Quick, &mut solver).is_some()
    };
    assert!(is_proved(None));
    for index in [0, BATCH - 1, BATCH, count - 1] {
        assert!(!is_proved(Some(index)), "{index}");
    }
}
