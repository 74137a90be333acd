//! Hypotheses and a goal.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::logic::{Op, Term};
use crate::model::Fact;

/// A list of hypotheses. Its start is shared with the other obligations of the component, so it is cheap to copy.
#[derive(Clone, Debug)]
pub struct Hypotheses {
    shared: Arc<[Arc<Fact>]>,
    count: usize,
    local: Vec<Arc<Fact>>,
    lent: Arc<[Lent]>,
}

/// An instance of a theory's theorem or axiom. A proof may assume it, and a counterexample is not checked against it.
#[derive(Debug)]
pub struct Lent {
    pub term: Term,
    pub fact: Arc<Fact>,
}

impl Hypotheses {
    pub fn new(facts: Vec<Arc<Fact>>) -> Hypotheses {
        Hypotheses { count: facts.len(), shared: facts.into(), local: Vec::new(), lent: Arc::default() }
    }

    /// The axioms and invariants.
    pub fn global(&self) -> &[Arc<Fact>] {
        &self.shared[..self.count]
    }

    /// The guards, witnesses and actions.
    pub fn local(&self) -> &[Arc<Fact>] {
        &self.local
    }

    /// These are not among the hypotheses that are listed.
    pub fn lent(&self) -> &[Lent] {
        &self.lent
    }

    pub(super) fn borrow(&mut self, lent: Arc<[Lent]>) {
        self.lent = lent;
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Arc<Fact>> {
        self.global().iter().chain(&self.local)
    }

    pub fn terms(&self) -> Vec<Term> {
        self.iter().map(|fact| fact.term).collect()
    }

    /// Only the first `count` global hypotheses.
    pub fn first(&self, count: usize) -> Hypotheses {
        Hypotheses {
            shared: self.shared.clone(),
            count: count.min(self.count),
            local: Vec::new(),
            lent: Arc::default(),
        }
    }

    pub fn with(&self, more: impl IntoIterator<Item = Arc<Fact>>) -> Hypotheses {
        let mut all = self.clone();
        all.local.extend(more);
        all
    }

    pub fn entail(self, goal: Term) -> Sequent {
        Sequent { hypotheses: self, goal }
    }
}

/// It is valid if the goal holds wherever the hypotheses do. All of them may be assumed well-defined.
#[derive(Clone, Debug)]
pub struct Sequent {
    pub hypotheses: Hypotheses,
    pub goal: Term,
}

impl Sequent {
    /// The carrier sets and free variables, in order of first occurrence.
    pub fn identifiers(&self) -> Vec<Term> {
        let mut found: IndexSet<Term, FxBuildHasher> = IndexSet::default();
        let (mut seen, mut types) = (FxHashSet::default(), FxHashSet::default());
        for term in self.hypotheses.iter().map(|fact| fact.term).chain([self.goal]) {
            term.visit_new(&mut seen, &mut |inner| {
                if inner.args().is_empty() && types.insert(inner.ty()) {
                    found.extend(inner.ty().carriers().into_iter().map(|name| Term::new(Op::Carrier(name), [])));
                }
            });
            found.extend(term.free());
        }
        found.into_iter().collect()
    }
}
