//! The rules of natural deduction. Each gives `None` where it does not apply.
//!
//! Weakening needs no rule: a theorem proves every sequent that has its hypotheses among others.

use super::theorem::Theorem;
use crate::logic::{Op, Substitution, Term, TypeSubstitution};

impl Theorem {
    /// `P ⊢ P`.
    pub fn assumption(formula: Term) -> Theorem {
        assert!(formula.ty().is_predicate(), "only a predicate can be assumed");
        Theorem::new([formula], formula)
    }

    /// From `Γ, P ⊢ Q` and the lemma `Δ ⊢ P`: `Γ, Δ ⊢ Q`. A lemma that is not needed adds nothing.
    pub fn cut(&self, lemma: &Theorem) -> Theorem {
        if !self.hypotheses().contains(&lemma.conclusion()) {
            return self.clone();
        }
        let others = self.hypotheses_but(lemma.conclusion());
        Theorem::new(others.chain(lemma.hypotheses().iter().copied()), self.conclusion())
    }

    /// From `P1`, …, `Pn`: `P1 ∧ … ∧ Pn`. From none, `⊤`.
    pub fn conjunction(parts: &[Theorem]) -> Theorem {
        Theorem::from_all(parts, Term::and(parts.iter().map(Theorem::conclusion)))
    }

    /// From `P1 ∧ … ∧ Pn`: each `Pi`. From any other formula, nothing.
    pub fn conjuncts(&self) -> Vec<Theorem> {
        let (Op::And, parts) = self.conclusion().view() else { return Vec::new() };
        parts.iter().map(|part| self.hence(*part)).collect()
    }

    /// From `Γ, P ⊢ Q`: `Γ ⊢ P ⇒ Q`.
    pub fn discharge(&self, premise: Term) -> Theorem {
        Theorem::new(self.hypotheses_but(premise), premise.implies(self.conclusion()))
    }

    /// From `P ⇒ Q` and `P`: `Q`. From `P ⇔ Q` and either side: the other.
    pub fn modus_ponens(&self, premise: &Theorem) -> Option<Theorem> {
        let conclusion = match self.conclusion().view() {
            (Op::Implies | Op::Iff, &[left, right]) if left.identical(premise.conclusion()) => right,
            (Op::Iff, &[left, right]) if right.identical(premise.conclusion()) => left,
            _ => return None,
        };
        Some(Theorem::from_all([self, premise], conclusion))
    }

    /// From `Γ ⊢ P1 ∨ … ∨ Pn`, and `Δi, Pi ⊢ Q` for each i: `Γ, Δ1, …, Δn ⊢ Q`.
    pub fn cases(&self, cases: &[Theorem]) -> Option<Theorem> {
        let (Op::Or, disjuncts) = self.conclusion().view() else { return None };
        let conclusion = cases.first()?.conclusion();
        let all_agree = cases.iter().all(|case| case.conclusion().identical(conclusion));
        if !all_agree || cases.len() != disjuncts.len() {
            return None;
        }
        let left = cases.iter().zip(disjuncts).flat_map(|(case, disjunct)| case.hypotheses_but(*disjunct));
        Some(Theorem::new(self.hypotheses().iter().copied().chain(left), conclusion))
    }

    /// From `⊥`: anything.
    pub fn absurd(&self, conclusion: Term) -> Option<Theorem> {
        let applies = self.conclusion().op() == Op::False && conclusion.ty().is_predicate();
        applies.then(|| self.hence(conclusion))
    }

    /// From `Γ ⊢ P[x := v]`, where v is arbitrary: `Γ ⊢ ∀x·P`.
    pub fn generalise(&self, universal: Term, values: &[Term]) -> Option<Theorem> {
        let instance = universal.instance(universal.bound(), values)?;
        let applies = universal.op() == Op::Forall
            && instance.identical(self.conclusion())
            && are_arbitrary(values, self.hypotheses().iter().copied().chain([universal]));
        applies.then(|| self.hence(universal))
    }

    /// From `∀x, y·P`: `∀y·P[x := E]`.
    pub fn specialise(&self, vars: &[Term], values: &[Term]) -> Option<Theorem> {
        let instance = self.conclusion().instance(vars, values)?;
        (self.conclusion().op() == Op::Forall).then(|| self.hence(instance))
    }

    /// From `∃y·P[x := E]`: `∃x, y·P`.
    pub fn witness(&self, existential: Term, vars: &[Term], values: &[Term]) -> Option<Theorem> {
        let instance = existential.instance(vars, values)?;
        let applies = existential.op() == Op::Exists && instance.identical(self.conclusion());
        applies.then(|| self.hence(existential))
    }

    /// From `Γ ⊢ ∃x·P` and `Δ, P[x := v] ⊢ Q`, where v is arbitrary: `Γ, Δ ⊢ Q`.
    pub fn choose(&self, values: &[Term], rest: &Theorem) -> Option<Theorem> {
        let existential = self.conclusion();
        let instance = existential.instance(existential.bound(), values)?;
        let fixed = rest.hypotheses_but(instance).chain([existential, rest.conclusion()]);
        if existential.op() != Op::Exists || !are_arbitrary(values, fixed) {
            return None;
        }
        let hypotheses = self.hypotheses().iter().copied().chain(rest.hypotheses_but(instance));
        Some(Theorem::new(hypotheses, rest.conclusion()))
    }

    /// From some `a = b` or `a ⇔ b`: `P ⇔ P'`, where P' has each b in place of its a.
    pub fn congruence(equations: &[Theorem], formula: Term) -> Option<Theorem> {
        let mut replacements = Substitution::default();
        for equation in equations {
            let (Op::Eq | Op::Iff, &[old, new]) = equation.conclusion().view() else { return None };
            replacements.insert(old, new);
        }
        Some(Theorem::from_all(equations, formula.join(Op::Iff, formula.replace(&replacements))))
    }

    /// A theorem holds of all carrier sets, so it holds with types in their place. No type is empty.
    pub fn with_types(&self, types: &TypeSubstitution) -> Option<Theorem> {
        if types.values().any(|ty| ty.any(&mut |kind| kind == crate::logic::TypeKind::Predicate)) {
            return None;
        }
        let hypotheses = self.hypotheses().iter().map(|hypothesis| hypothesis.with_types(types));
        Some(Theorem::new(hypotheses, self.conclusion().with_types(types)))
    }

    /// A theorem holds of all values of its free variables, so it holds with terms of their types in their place.
    pub fn with_values(&self, values: &Substitution) -> Option<Theorem> {
        if !values.iter().all(|(var, value)| var.is_var() && var.ty() == value.ty()) {
            return None;
        }
        let hypotheses = self.hypotheses().iter().map(|hypothesis| hypothesis.substitute(values));
        Some(Theorem::new(hypotheses, self.conclusion().substitute(values)))
    }

    fn hypotheses_but(&self, discharged: Term) -> impl Iterator<Item = Term> {
        self.hypotheses().iter().copied().filter(move |hypothesis| *hypothesis != discharged)
    }
}

/// Whether the values range over all that their types hold, whatever the `fixed` formulas say: they are distinct
/// variables that are free in none of those, or pairs of such.
fn are_arbitrary(values: &[Term], mut fixed: impl Iterator<Item = Term>) -> bool {
    let leaves: Vec<Term> = values.iter().flat_map(|value| value.operands(Op::Maplet)).collect();
    let is_new_variable = |(index, leaf): (usize, &Term)| leaf.is_var() && !leaves[..index].contains(leaf);
    leaves.iter().enumerate().all(is_new_variable) && !fixed.any(|formula| formula.mentions_any(&leaves))
}
