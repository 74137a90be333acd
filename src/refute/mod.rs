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
#[cfg(test)]
mod soundness;
mod system;
mod trace;

use self::problem::Problem;
use crate::logic::Term;
use crate::obligations::Obligation;
use crate::prove::Effort;
use crate::solver::Solver;
use crate::source::Sources;
use crate::verdict::{Counterexample, Outcome};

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
