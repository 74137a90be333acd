//! The search for proofs. It only proposes: every step is taken by the kernel.

mod definitions;
mod derived;
#[cfg(forgery)]
mod forgery;
mod hints;
mod neighbours;
mod numbers;
mod portfolio;
mod propagate;
mod relevance;
mod saturation;
mod search;
mod subgoal;
mod tactics;
#[cfg(test)]
mod tests;
mod unfolding;

use std::ops::Range;

use self::search::{Depth, Search};
use self::subgoal::{Origin, Subgoal};
use self::tactics::Tactic;
use crate::kernel::{Theorem, granted};
use crate::logic::Term;
use crate::obligations::Sequent;
use crate::solver::{External, Solver};

pub use derived::{leaves, truth};
pub use hints::{Plan, plan};
pub use neighbours::Neighbours;
pub use search::Attempts;

/// The work that all the pieces of a goal share beyond their quick rounds, in Z3's units.
const WORK: u64 = 2_500_000;
/// What each hypothesis adds to that, since it lengthens the queries, up to so many.
const WORK_PER_HYPOTHESIS: u64 = 50_000;
const MANY: usize = 160;
/// The numbers of hypotheses in a theory's sequents. Among fewer a long search may yet win, and among more it may be
/// the one that sees what the rankings overlook.
const THEORY: Range<usize> = 12..100;

/// How much work to spend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Some hundredths of a second at most: enough for most obligations.
    Quick,
    /// A few more attempts, which leave little but the hard goals and the false ones.
    Medium,
    /// Up to some seconds, for a large sequent that stays open.
    Full,
}

/// Tries to show that the goal holds wherever the hypotheses do. The theorem has some hypotheses that suffice.
pub fn prove(hypotheses: &[Term], goal: Term, effort: Effort, solver: &mut Solver) -> Option<Theorem> {
    Prover::new(hypotheses.to_vec(), 0, goal).attempt(effort, solver).ok()
}

/// All that a proof of the sequent may assume, the local hypotheses last.
pub fn assumable(sequent: &Sequent) -> Vec<Term> {
    let granted = sequent.hypotheses.iter().filter_map(|fact| granted(fact));
    sequent
        .hypotheses
        .lent()
        .iter()
        .map(|lent| lent.term)
        .chain(granted)
        .chain(sequent.hypotheses.iter().map(|fact| fact.term))
        .collect()
}

/// Those of them that are theorems of theories.
pub fn laws(sequent: &Sequent) -> Vec<Term> {
    sequent.hypotheses.lent().iter().filter(|lent| lent.fact.theorem).map(|lent| lent.term).collect()
}

/// The attempts on one sequent. A later one does not repeat the work of an earlier one.
pub struct Prover {
    hypotheses: Vec<Term>,
    goal: Term,
    root: Subgoal,
    memory: Attempts,
    /// The most work that the full effort may take, whatever the sequent.
    most: u64,
    patience: u32,
    solvers: Vec<External>,
    tactics: &'static [Tactic],
}

/// The sub-goal at which a proof stopped.
pub struct Remainder {
    pub goal: Term,
    /// The nearest hypotheses, each with the one of the sequent that it comes from, if it comes from one.
    pub nearest: Vec<(Term, Option<Term>)>,
}

impl Prover {
    /// The last `local` hypotheses are the likeliest to matter.
    pub fn new(hypotheses: Vec<Term>, local: usize, goal: Term) -> Prover {
        Prover {
            root: Subgoal::new(&hypotheses, local, goal),
            hypotheses,
            goal,
            memory: Attempts::default(),
            most: u64::MAX,
            patience: 1,
            solvers: Vec::new(),
            tactics: tactics::ALL,
        }
    }

    /// Ends the full effort with a round at so many times the budgets, and one on the other solvers.
    pub fn with_more(self, patience: u32, solvers: &[External]) -> Prover {
        Prover { patience, solvers: solvers.to_vec(), ..self }
    }

    /// Says which hypotheses are the theorems of theories.
    pub fn with_laws(mut self, laws: &[Term]) -> Prover {
        for origin in self.root.hypotheses.values_mut().filter(|origin| !origin.is_local && !laws.is_empty()) {
            origin.is_law = origin.source.is_some_and(|index| laws.contains(&self.hypotheses[index]));
        }
        self
    }

    /// Lowers the budget of the full effort, which is in the solver's units.
    pub fn within(self, most: u64) -> Prover {
        Prover { most, ..self }
    }

    /// Goes on from the attempts that another prover made on the same sequent.
    pub fn after(self, memory: Attempts) -> Prover {
        Prover { memory, ..self }
    }

    pub fn into_attempts(self) -> Attempts {
        self.memory
    }

    /// A theorem of the sequent, or else the sub-goal that is left.
    pub fn attempt(&mut self, effort: Effort, solver: &mut Solver) -> Result<Theorem, Remainder> {
        let (count, is_about_sets) = (self.root.hypotheses.len(), effort == Effort::Full && self.is_about_sets());
        let work = if is_about_sets { WORK / 2 } else { WORK + WORK_PER_HYPOTHESIS * count.min(MANY) as u64 };
        let Prover { memory, patience, solvers, tactics, .. } = self;
        let depth = match effort {
            Effort::Quick => Depth::Quick,
            Effort::Medium => Depth::Second,
            Effort::Full => Depth::Full,
        };
        let limit = solver.work().saturating_add(work.min(self.most).saturating_mul(u64::from(*patience).pow(2)));
        let mut search = Search {
            solver,
            memory,
            depth,
            limit,
            patience: *patience,
            is_about_sets,
            is_piece: false,
            solvers,
            tactics,
        };
        match search.prove(self.root.clone()) {
            Ok(theorem) if theorem.proves(self.hypotheses.iter().copied(), self.goal) => Ok(theorem),
            Ok(_) => Err(self.remainder(&self.root)),
            Err(stuck) => Err(self.remainder(&stuck)),
        }
    }

    /// Whether it is a sequent of which most quantifiers range over sets, as in a mathematical theory.
    fn is_about_sets(&self) -> bool {
        let stated = || self.root.hypotheses.iter().filter(|(_, origin)| !origin.is_law).map(|(formula, _)| formula);
        let formulas = || stated().chain([&self.root.goal]);
        let over_sets = formulas().filter(|formula| formula.quantifies_sets()).count();
        THEORY.contains(&stated().count()) && 2 * over_sets > formulas().filter(|formula| formula.has_binder()).count()
    }

    fn remainder(&self, stuck: &Subgoal) -> Remainder {
        let ranked = relevance::rank(stuck, relevance::Ranking::Guards).all;
        let nearest = ranked.iter().take(6).filter_map(|term| stuck.hypotheses.get_key_value(term));
        let with_source = |(term, origin): (&Term, &Origin)| (*term, origin.source.map(|index| self.hypotheses[index]));
        Remainder { goal: stuck.goal, nearest: nearest.map(with_source).collect() }
    }
}
