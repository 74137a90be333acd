//! Rules that the kernel's own combine into. Each gives `None` where the kernel refuses a step.

use crate::kernel::{Induction, Theorem};
use crate::logic::{Op, Term};

/// `⊢ P`, if P simplifies to ⊤.
pub fn truth(formula: Term) -> Option<Theorem> {
    Theorem::conjunction(&[]).restated(formula)
}

/// The conjuncts of a theorem at every depth, or else the theorem itself.
pub fn leaves(theorem: Theorem) -> Vec<Theorem> {
    if theorem.conclusion().op() != Op::And {
        return vec![theorem];
    }
    theorem.conjuncts().into_iter().flat_map(leaves).collect()
}

/// From `P` and `¬P`: anything.
pub(super) fn contradiction(holds: &Theorem, fails: &Theorem, conclusion: Term) -> Option<Theorem> {
    fails.restated(holds.conclusion().implies(Term::truth(false)))?.modus_ponens(holds)?.absurd(conclusion)
}

/// From `P`: `∀vars·P`.
pub(super) fn for_all(theorem: Theorem, vars: &[Term]) -> Option<Theorem> {
    let universal = Term::forall(vars, theorem.conclusion());
    if universal == theorem.conclusion() { Some(theorem) } else { theorem.generalise(universal, universal.bound()) }
}

/// From `P ⊢ Q`: `∃vars·P ⊢ Q`.
pub(super) fn from_some(theorem: Theorem, vars: &[Term], premise: Term) -> Option<Theorem> {
    let existential = Term::exists(vars, premise);
    if existential == premise {
        return Some(theorem);
    }
    Theorem::assumption(existential).choose(existential.bound(), &theorem)
}

/// `equation ⊢ side = other`, for either side of an equation.
pub(super) fn oriented(equation: Term, side: Term) -> Option<Theorem> {
    let (Op::Eq, &[left, right]) = equation.view() else { return None };
    let stated = Theorem::assumption(equation);
    if side == left { Some(stated) } else { Theorem::symmetry(left, right).modus_ponens(&stated) }
}

/// `P ⊢ P'`, where the equations rewrite P to P'.
pub(super) fn rewritten(formula: Term, equations: &[Theorem]) -> Option<Theorem> {
    Theorem::congruence(equations, formula)?.modus_ponens(&Theorem::assumption(formula))
}

/// From a restatement of what the equations rewrite P to: `P`.
pub(super) fn before_rewriting(theorem: &Theorem, formula: Term, equations: &[Theorem]) -> Option<Theorem> {
    let equivalence = Theorem::congruence(equations, formula)?;
    equivalence.modus_ponens(&theorem.restated(equivalence.conclusion().arg(1))?)
}

/// From `P1, …, Pn ⊢ Q`: `P1 ∧ … ∧ Pn ⇒ Q`.
fn under(theorem: &Theorem, premises: &[Term]) -> Theorem {
    let whole = Term::and(premises.iter().copied());
    let parts = if premises.len() > 1 { Theorem::assumption(whole).conjuncts() } else { Vec::new() };
    parts.iter().fold(theorem.clone(), |theorem, part| theorem.cut(part)).discharge(whole)
}

/// A goal as a property of some variables, for all values of `others`: the hypotheses about any of them imply it.
#[derive(Clone)]
pub(super) struct Property {
    premises: Vec<Term>,
    others: Vec<Term>,
    goal: Term,
}

impl Property {
    pub fn new(hypotheses: impl Iterator<Item = Term>, goal: Term, vars: &[Term], others: &[Term]) -> Property {
        let premises = hypotheses.filter(|formula| formula.mentions_any(vars) || formula.mentions_any(others));
        Property { premises: premises.collect(), others: others.to_vec(), goal }
    }

    pub fn formula(&self) -> Term {
        Term::forall(&self.others, Term::and(self.premises.iter().copied()).implies(self.goal))
    }

    /// The property of a value that mentions none of the other variables.
    pub fn at(&self, var: Term, value: Term) -> Property {
        let put = |formula: &Term| formula.instantiate(&[var], &[value]);
        Property {
            premises: self.premises.iter().map(put).collect(),
            others: self.others.clone(),
            goal: put(&self.goal),
        }
    }

    /// From the goal under the premises: the property.
    pub fn close(&self, theorem: &Theorem) -> Option<Theorem> {
        for_all(under(theorem, &self.premises), &self.others)
    }

    /// From the goal at each pattern of a variable, under the premises and the property of the pattern's parts: the goal.
    pub fn by_constructors(&self, var: Term, patterns: &[Term], cases: &[Theorem]) -> Option<Theorem> {
        let case = |(pattern, theorem): (&Term, &Theorem)| {
            let assumed =
                Vec::from_iter(Induction::parts(*pattern).into_iter().map(|part| self.at(var, part).formula()));
            for_all(under(&self.at(var, *pattern).close(theorem)?, &assumed), pattern.free())
        };
        let cases: Vec<Theorem> = patterns.iter().zip(cases).map(case).collect::<Option<_>>()?;
        let law = Theorem::structural(var, self.formula())?;
        let wanted = if patterns.len() > 1 { law.conclusion().arg(0).args() } else { &law.conclusion().args()[..1] };
        let cases: Vec<Theorem> =
            cases.iter().zip(wanted).map(|(case, wanted)| case.restated(*wanted)).collect::<Option<_>>()?;
        self.open(&law.modus_ponens(&Theorem::conjunction(&cases))?)
    }

    /// From the property: the goal under the premises.
    pub fn open(&self, theorem: &Theorem) -> Option<Theorem> {
        let bound = theorem.conclusion().bound();
        let implication = if bound.is_empty() { theorem.clone() } else { theorem.specialise(bound, bound)? };
        let premises: Vec<Theorem> = self.premises.iter().copied().map(Theorem::assumption).collect();
        implication.modus_ponens(&Theorem::conjunction(&premises))
    }
}
