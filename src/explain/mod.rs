//! What a modeller is told of a false obligation: the counterexample, a trace to it, and a repair.

mod edit;
mod present;
mod repair;
mod trace;

use crate::obligations::Obligation;
use crate::prove::Effort;
use crate::refute::{Problem, find, shrink};
use crate::solver::Solver;
use crate::source::Sources;
use crate::verdict::{Counterexample, Outcome};

/// A `disproved` outcome, if a counterexample is found and confirmed.
pub fn disprove(obligation: &Obligation, sources: &Sources, effort: Effort, solver: &mut Solver) -> Option<Outcome> {
    let problem = Problem::new(&obligation.sequent.hypotheses.terms(), obligation.sequent.goal);
    let mut found = shrink(&problem, find(&problem, effort, solver)?);
    let pursuit = trace::pursue(obligation, &found.valuation, solver);
    if let Some(at_end) = pursuit.as_ref().and_then(|pursuit| pursuit.counterexample(&problem)) {
        found = at_end;
    }
    let repair = repair::suggest(obligation, &problem, &found, pursuit.as_ref(), solver);
    let counterexample = Counterexample {
        reach: pursuit.map(|pursuit| pursuit.reach(obligation, &found.valuation)),
        ..present::counterexample(obligation, &problem, &found.valuation)
    };
    let repairs = Vec::from_iter(repair.map(|addition| addition.repair(obligation, sources)));
    Some(Outcome { repairs, ..Outcome::disproved(counterexample) })
}
