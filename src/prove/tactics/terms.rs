//! The terms that a sub-goal offers to the tactics.

use indexmap::IndexSet;

use crate::logic::{Term, Type};
use crate::prove::subgoal::Subgoal;

/// The closed subterms of a type, those of the first formula first.
pub(super) fn terms_like(ty: Type, formulas: impl Iterator<Item = Term>) -> Vec<Term> {
    let mut found = IndexSet::new();
    for formula in formulas {
        formula.visit(&mut |term| {
            if term.ty() == ty && term.free().iter().all(|inner| formula.mentions(*inner)) {
                found.insert(term);
            }
        });
    }
    found.into_iter().collect()
}

pub(super) fn locals(subgoal: &Subgoal) -> impl Iterator<Item = Term> {
    subgoal.hypotheses.iter().filter(|(_, hypothesis)| hypothesis.is_local).map(|(term, _)| *term)
}

/// The closed subterms of a type in the goal and the local hypotheses.
pub(super) fn at_hand(subgoal: &Subgoal, ty: Type) -> Vec<Term> {
    terms_like(ty, [subgoal.goal].into_iter().chain(locals(subgoal)))
}

/// The variables that were quantified in the goal, but for `vars`.
pub(super) fn other_variables(subgoal: &Subgoal, vars: &[Term]) -> Vec<Term> {
    subgoal.introduced.iter().copied().filter(|other| !vars.contains(other)).collect()
}
