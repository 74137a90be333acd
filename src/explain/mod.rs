//! What a modeller is told of a false obligation: the counterexample, a trace to it, and a repair.

mod demands;
mod edit;
mod lemmas;
mod present;
mod repair;
mod trace;

use crate::obligations::Obligation;
use crate::prove::Effort;
use crate::refute::{Found, Problem, find, shrink};
use crate::solver::Solver;
use crate::source::Sources;
use crate::verdict::{Counterexample, Outcome};

pub use demands::Demands;
pub use edit::{Insertion, new_invariants};
pub use lemmas::insertions;

/// A `disproved` outcome, if a counterexample is found and confirmed. With `explains` it gets a trace and a repair.
pub fn disprove(
    obligation: &Obligation,
    sources: &Sources,
    effort: Effort,
    explains: bool,
    solver: &mut Solver,
) -> Option<Outcome> {
    let demands = Demands::of(obligation);
    let problem = Problem::new(demands.hypotheses.as_ref().ok()?, obligation.sequent.goal);
    let outcome = explained(obligation, &problem, find(&problem, effort, solver)?, sources, explains, solver);
    Some(Outcome { notes: demands.notes, ..outcome })
}

fn explained(
    obligation: &Obligation,
    problem: &Problem,
    found: Found,
    sources: &Sources,
    explains: bool,
    solver: &mut Solver,
) -> Outcome {
    let mut found = shrink(problem, found);
    if !explains {
        return Outcome::disproved(present::counterexample(obligation, problem, &found.valuation));
    }
    let pursuit = trace::pursue(obligation, &found.valuation, solver);
    if let Some(at_end) = pursuit.as_ref().and_then(|pursuit| pursuit.counterexample(problem)) {
        found = at_end;
    }
    // The formulas of a grid service are not those that its text has.
    let is_plain = obligation.component.as_machine().is_none_or(|machine| !machine.is_lifted);
    let addition = is_plain.then(|| repair::suggest(obligation, problem, &found, pursuit.as_ref(), solver)).flatten();
    let unreached = pursuit.as_ref().filter(|pursuit| is_plain && !pursuit.has_trace());
    let repair = addition
        .map(|addition| addition.repair(obligation, sources))
        .or_else(|| lemmas::repair(obligation, &unreached?.survey, sources, solver));
    let help =
        (repair.is_none() && unreached.is_some()).then(|| "`ebprove infer` looks for the missing invariants".into());
    let counterexample = Counterexample {
        reach: pursuit.map(|pursuit| pursuit.reach(obligation, &found.valuation)),
        ..present::counterexample(obligation, problem, &found.valuation)
    };
    Outcome { repairs: Vec::from_iter(repair), help, ..Outcome::disproved(counterexample) }
}
