//! Counterexamples: finding one, confirming it, and explaining it with a trace and a repair.

mod bounded;
mod confirm;
mod edit;
mod find;
mod guess;
mod present;
mod problem;
mod repair;
mod shape;
mod shrink;
mod system;
mod trace;

use indexmap::IndexMap;

use crate::eval::Evaluator;
use crate::logic::{Symbol, Term};
use crate::obligations::Obligation;
use crate::prove::Effort;
use crate::solver::Solver;
use crate::source::Sources;
use crate::verdict::{Counterexample, Outcome};

pub use present::shown;
pub use problem::Problem;
pub use shape::Extent;
#[cfg(test)]
pub use {find::find, find::guess, shrink::shrink};

/// A `disproved` outcome, if a counterexample is found and confirmed.
pub fn refute(obligation: &Obligation, sources: &Sources, effort: Effort, solver: &mut Solver) -> Option<Outcome> {
    let problem = Problem::new(&obligation.sequent.hypotheses.terms(), obligation.sequent.goal);
    let mut found = shrink::shrink(&problem, find::find(&problem, effort, solver)?);
    let exploration = trace::explore(obligation, &found.valuation);
    if let Some(at_end) = exploration.as_ref().and_then(|exploration| exploration.counterexample(&problem)) {
        found = at_end;
    }
    let repair = repair::suggest(obligation, &problem, &found, exploration.as_ref(), solver);
    let counterexample = Counterexample {
        reach: exploration.map(|exploration| exploration.reach(obligation, &found.valuation)),
        ..present::counterexample(obligation, &problem, &found.valuation)
    };
    let repairs = Vec::from_iter(repair.map(|addition| addition.repair(obligation, sources)));
    Some(Outcome { repairs, ..Outcome::disproved(counterexample) })
}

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
pub fn satisfy(predicates: &[Term], start: Evaluator, solver: Option<&mut Solver>) -> Option<Evaluator> {
    let problem = Problem::satisfying(predicates);
    let found = find::guess(&problem, Some(start), 100_000).or_else(|| {
        let solver = solver?;
        [Effort::Medium, Effort::Full].into_iter().find_map(|effort| find::find(&problem, effort, solver))
    });
    Some(found?.valuation)
}
