//! A sequent that is known to be valid.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::logic::Term;

/// `Γ ⊢ P`: the conclusion holds wherever the hypotheses do, for every size of the carrier sets, every value of the
/// free variables, and whatever values the ill-defined terms have.
#[derive(Clone, Debug)]
pub struct Theorem {
    hypotheses: Arc<[Term]>,
    conclusion: Term,
}

impl Theorem {
    /// Every caller must know why the sequent is valid.
    pub(super) fn new(hypotheses: impl IntoIterator<Item = Term>, conclusion: Term) -> Theorem {
        let distinct: IndexSet<Term, FxBuildHasher> = hypotheses.into_iter().collect();
        Theorem { hypotheses: distinct.into_iter().collect(), conclusion }
    }

    /// The same hypotheses, and a conclusion that the caller knows to follow from this one.
    pub(super) fn hence(&self, conclusion: Term) -> Theorem {
        Theorem { hypotheses: self.hypotheses.clone(), conclusion }
    }

    /// The hypotheses of all the premises, and a conclusion that the caller knows to follow from theirs.
    pub(super) fn from_all<'a>(premises: impl IntoIterator<Item = &'a Theorem>, conclusion: Term) -> Theorem {
        Theorem::new(premises.into_iter().flat_map(|premise| premise.hypotheses().iter().copied()), conclusion)
    }

    pub fn hypotheses(&self) -> &[Term] {
        &self.hypotheses
    }

    pub fn conclusion(&self) -> Term {
        self.conclusion
    }
}
