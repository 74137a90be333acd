//! Random functions that are given by a graph or by recursion. No search can list them, so their meaning is worked out here.
//!
//! `EBPROVE_DEFINITIONS` sets how many of each.

use super::setting;
use crate::eval::Value;
use crate::prove::Effort;
use crate::refute::{Problem, find};
use crate::solver::Solver;
use crate::testing::predicates;

fn seeds() -> impl Iterator<Item = fastrand::Rng> {
    let first = setting("EBPROVE_SEED", 0);
    (first..first + setting("EBPROVE_DEFINITIONS", 10)).map(fastrand::Rng::with_seed)
}

/// The value of `n` in a counterexample to the last formula, given the others.
fn refuted(texts: &[&str], solver: &mut Solver) -> Option<Value> {
    let mut terms = predicates(texts);
    let (goal, n) = (terms.pop()?, terms[0].arg(0));
    find(&Problem::new(&terms, goal), Effort::Full, solver)?.valuation.get(n).cloned()
}

#[test]
fn a_graph_gives_a_counterexample_only_if_it_is_a_function() {
    let (mut solver, mut found) = (Solver::default(), 0);
    for mut rng in seeds() {
        let (step, shift, most) = (rng.i64(2..5), rng.i64(0..4), rng.i64(0..5));
        let width = step + [0, 0, 1, -1][rng.usize(..4)];
        let results = |k: i64| Vec::from_iter((0..40).filter(|m| (step * m..step * m + width).contains(&(k + shift))));
        let graph =
            format!("∀m, k·m ∈ ℕ ∧ k ∈ ℕ ⇒ (m = f(k) ⇔ {step} ∗ m ≤ k + {shift} ∧ k + {shift} < {step} ∗ m + {width})");
        if let Some(n) = refuted(&["n ∈ 0 ‥ 9", "f ∈ ℕ → ℕ", &graph, &format!("f(n) ≤ {most}")], &mut solver)
        {
            assert!((0..30).all(|k| results(k).len() == 1), "{graph} is no function");
            assert!((0..=9).any(|k| n == Value::int(k) && results(k)[0] > most), "{graph} at {n:?}, {most}");
            found += 1;
        }
    }
    assert!(found > 0);
}

#[test]
fn a_recursion_gives_a_counterexample_only_if_some_function_obeys_it() {
    let (mut solver, mut found) = (Solver::default(), 0);
    for mut rng in seeds() {
        // A plain sum, or one with a single twist.
        let twist = rng.usize(..8);
        let [base, weight, rest, off] = [0, 1, 2, 3].map(|which| [0, 1, 1, 0][which] + i64::from(twist == which));
        let (single, most) = (2 * weight + rest * base + off, rng.i64(1..6));
        let sum = |values: &[i64]| values.iter().fold(base, |below, value| weight * value + rest * below);
        let [plain_weight, plain_rest] =
            [weight, rest].map(|by| if by == 1 { String::new() } else { format!("{by} ∗ ") });
        let texts = [
            "n ∈ 0 ‥ 4",
            "finite(S) ∧ a ∈ S ∧ b ∈ S ∧ a ≠ b ∧ sum ∈ (S ⇸ ℤ) → ℤ",
            &format!("sum(∅) = {base}"),
            &format!("∀g, k·g ∈ S ⇸ ℤ ∧ k ∈ dom(g) ⇒ sum(g) = {plain_weight}g(k) + {plain_rest}sum({{k}} ⩤ g)"),
            &format!("∀k·sum({{k ↦ 2}}) = {single}"),
            &format!("sum({{a ↦ n, b ↦ 1}}) ≤ {most}"),
        ];
        if let Some(n) = refuted(&texts, &mut solver) {
            assert!(sum(&[1, 2]) == sum(&[2, 1]) && sum(&[2]) == single, "nothing obeys {texts:?}");
            assert!((0..=4).any(|k| n == Value::int(k) && sum(&[k, 1]) > most), "{texts:?} at {n:?}");
            found += 1;
        }
    }
    assert!(found > 0);
}
