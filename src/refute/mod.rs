//! Counterexamples: finding one, and confirming it.

mod bounded;
mod confirm;
mod find;
mod guess;
mod problem;
mod shape;
mod shrink;

use indexmap::IndexMap;

use crate::eval::Evaluator;
use crate::logic::{Symbol, Term};
use crate::prove::Effort;
use crate::solver::Solver;

pub use bounded::{Failure, Proposal, Unrolling};
pub use find::{Found, find, guess};
pub use guess::Guesser;
pub use problem::Problem;
pub use shape::Extent;
pub use shrink::shrink;

/// Whether a short search finds values that make all the predicates true. Only with full effort is the solver asked.
pub fn is_plainly_satisfiable(predicates: &[Term], effort: Effort, solver: &mut Solver) -> bool {
    let problem = Problem::satisfying(predicates);
    match effort {
        Effort::Quick => find::guess(&problem, None, 5_000).is_some(),
        Effort::Medium | Effort::Full => {
            [Effort::Quick, Effort::Medium].iter().any(|effort| find::find(&problem, *effort, solver).is_some())
        }
    }
}

/// The likely size of each carrier set that some predicates mention.
pub fn extents(predicates: &[Term]) -> IndexMap<Symbol, Extent> {
    Problem::satisfying(predicates).carriers
}

/// Values that make all the predicates true, as near to those of `start` as may be. The solver is asked only if one is lent.
pub fn satisfy(predicates: &[Term], start: Evaluator, fuel: u64, solver: Option<&mut Solver>) -> Option<Evaluator> {
    let problem = Problem::satisfying(predicates);
    let found = find::guess(&problem, Some(start), fuel).or_else(|| {
        let solver = solver?;
        [Effort::Medium, Effort::Full].into_iter().find_map(|effort| find::find(&problem, effort, solver))
    });
    Some(found?.valuation)
}
