//! What the state of a machine says of its abstract states.
//!
//! A variable that is kept has the same value in both. Of one that is dropped, only the invariants tell.

use crate::logic::Term;
use crate::markov::Budget;
use crate::model::Machine;

/// An abstract predicate, over the variables of a refinement.
#[derive(Clone, Copy)]
pub struct Seen {
    /// It holds in every abstract state that the invariants allow.
    pub surely: Term,
    /// It holds in one.
    pub possibly: Term,
}

pub struct Gluing<'a> {
    machine: &'a Machine,
    /// The constants that get values whatever is asked here.
    constants: &'a [Term],
    /// Whether some answer took the invariants for granted.
    has_relied: bool,
}

impl<'a> Gluing<'a> {
    pub fn new(machine: &'a Machine, constants: &'a [Term]) -> Gluing<'a> {
        Gluing { machine, constants, has_relied: false }
    }

    /// Whether one predicate was shown to imply another. What the states can tell is left to them, as that assumes nothing.
    pub fn implies(&mut self, premise: Term, conclusion: Term, budget: &Budget) -> bool {
        let given = premise.conjuncts();
        if conclusion.conjuncts().iter().all(|part| given.iter().any(|known| known.identical(*part))) {
            return true;
        }
        let goal = premise.implies(conclusion);
        if goal.free().iter().all(|name| self.machine.has_variable(*name) || self.constants.contains(name)) {
            return false;
        }
        let assumptions = self.machine.assumptions();
        let hypotheses: Vec<Term> = assumptions.iter().filter(|fact| !fact.theorem).map(|fact| fact.term).collect();
        let follows = budget.proves(&hypotheses, goal);
        self.has_relied |= follows;
        follows
    }

    pub fn see(&mut self, predicate: Term) -> Seen {
        let declared = self.machine.lineage().flat_map(|machine| &machine.variables).map(|variable| variable.term);
        let dropped: Vec<Term> = declared.filter(|variable| !self.machine.has_variable(*variable)).collect();
        let invariants = self.machine.assumptions().into_iter().filter(|fact| !fact.theorem);
        let invariants: Vec<Term> = invariants.flat_map(|fact| fact.term.conjuncts()).collect();
        // The dropped variables in the predicate, and those that an invariant ties to them.
        let (mut hidden, mut glue) = (Vec::new(), Vec::new());
        loop {
            let mentioned = glue.iter().chain([&predicate]).flat_map(|term| term.free());
            let Some(next) = mentioned.copied().find(|name| dropped.contains(name) && !hidden.contains(name)) else {
                break;
            };
            hidden.push(next);
            glue = invariants.iter().copied().filter(|invariant| invariant.mentions_any(&hidden)).collect();
        }
        if hidden.is_empty() {
            return Seen { surely: predicate, possibly: predicate };
        }
        self.has_relied = true;
        Seen {
            surely: Term::forall(&hidden, Term::and(glue.iter().copied()).implies(predicate)),
            possibly: Term::exists(&hidden, Term::and(glue.iter().copied().chain([predicate]))),
        }
    }

    /// What the answers so far rest on, in words.
    pub fn reliance(&self) -> Option<String> {
        let name = self.machine.name.text;
        self.has_relied.then(|| {
            format!("the invariants say when the abstract state of `{name}` is operational, so this rests on the obligations of that refinement")
        })
    }
}
