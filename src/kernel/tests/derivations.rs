//! The rules applied at random, as a search with any fault might. Whatever comes out must be valid.

use fastrand::Rng;

use super::rules::{e, p};
use crate::kernel::Theorem;
use crate::logic::{Op, Substitution, Term};
use crate::testing::is_falsified;

struct Pool {
    rng: Rng,
    theorems: Vec<Theorem>,
    values: [Term; 3],
}

impl Pool {
    fn theorem(&mut self) -> Theorem {
        // Recent ones more often, so that derivations grow long.
        let first = if self.rng.bool() { 0 } else { self.theorems.len().saturating_sub(4) };
        self.theorems[self.rng.usize(first..self.theorems.len())].clone()
    }

    fn value(&mut self) -> Term {
        self.values[self.rng.usize(..3)]
    }

    /// A formula that some theorem has, so that rules have a chance to apply.
    fn formula(&mut self, theorem: &Theorem) -> Term {
        let mut all = vec![theorem.conclusion(), self.theorem().conclusion()];
        all.extend(theorem.hypotheses());
        all[self.rng.usize(..all.len())]
    }

    fn step(&mut self) -> Option<Theorem> {
        let (one, other, third) = (self.theorem(), self.theorem(), self.theorem());
        let (var, value, formula) = (self.value(), self.value(), self.formula(&one));
        // The conclusion with some, all or none of a variable's occurrences bound.
        let mut partly = |term: Term| if self.rng.u8(..4) > 0 { term.instantiate(&[value], &[var]) } else { term };
        let body =
            if one.conclusion().bound().is_empty() { one.conclusion().map_args(&mut partly) } else { one.conclusion() };
        match self.rng.u8(..16) {
            0 => Some(one.cut(&other)),
            1 => Some(Theorem::conjunction(&[one, other])),
            2 => one.conjuncts().pop(),
            3 | 4 => Some(one.discharge(formula)),
            5 => one.modus_ponens(&Theorem::assumption(
                *one.conclusion().args().last().filter(|side| side.ty().is_predicate())?,
            )),
            6 => one.modus_ponens(&other),
            7 => Theorem::excluded_middle(formula).cases(&[one, third]),
            8 | 9 => one.generalise(Term::bind(Op::Forall, [var], [body]), &[value]),
            10 => one.specialise(one.conclusion().bound(), &[value]),
            11 => one.witness(Term::bind(Op::Exists, [var], [body]), &[var], &[value]),
            12 => {
                let existential = Term::bind(Op::Exists, [var], [formula.instantiate(&[value], &[var])]);
                Theorem::assumption(existential).choose(&[value], &one)
            }
            13 => Theorem::congruence(&[Theorem::assumption(var.equals(value))], one.conclusion())?.modus_ponens(&one),
            14 => one.with_values(&Substitution::from_iter([(var, value)])),
            _ => one.restated(formula).or_else(|| Theorem::de_morgan(formula.negated())),
        }
    }
}

#[test]
fn no_sequence_of_rules_makes_a_false_theorem() {
    let start = ["x ∈ A", "y ∈ A", "¬(x ∈ A)", "x = y", "x ↦ y ∈ r", "∀x·∃y·x ↦ y ∈ r", "x ∈ A ⇒ z ∈ A"].map(p);
    let (values, mut checked) = (["x", "y", "z"].map(e), 0);
    for seed in 0..40 {
        let mut pool = Pool { rng: Rng::with_seed(seed), theorems: start.map(Theorem::assumption).into(), values };
        for _ in 0..60 {
            let Some(theorem) = pool.step().filter(|theorem| theorem.conclusion().size() < 40) else { continue };
            assert!(!is_falsified(theorem.hypotheses(), theorem.conclusion()), "seed {seed}: {theorem:?}");
            pool.theorems.push(theorem);
            checked += 1;
        }
    }
    assert!(checked > 1_000, "{checked}");
}
