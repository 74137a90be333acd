//! Liveness claims on the states of finite instances: the search for a fair run that breaks one.

mod cycles;
mod instances;
mod lasso;
mod search;

use crate::eval::Evaluator;
use crate::explore::System;
use crate::markov::Follows;
use crate::model::{Liveness, Machine};
use crate::solver::Solver;

pub use lasso::Lasso;
pub use search::{Finding, Limits, search};

/// The most states of one instance.
pub const STATES: usize = 5_000_000;

/// What became of a claim in all the instances that the axioms allow.
pub enum Decision {
    Holds {
        instances: usize,
        states: usize,
    },
    /// The instance has only the sets and constants that matter, and may not extend to one of all the axioms.
    Fails(Evaluator, Lasso),
    Open(String),
}

pub fn decide(machine: &Machine, claim: &Liveness, solver: &mut Solver, follows: Follows) -> Decision {
    if machine.initialisation().is_none() {
        return Decision::Open("the machine has no `INITIALISATION`".into());
    }
    let all = match instances::all(machine, claim, &mut |axioms, goal| follows(axioms, goal, solver)) {
        Ok(all) if all.is_empty() => return Decision::Open("no values of the constants satisfy the axioms".into()),
        Ok(all) => all,
        Err(why) => return Decision::Open(why),
    };
    let (system, count) = (System::with_abstractions(machine, 0), all.len());
    let limits = Limits { states: STATES, work: u64::MAX, window: None, is_late: &|_| solver.is_out_of_time() };
    let mut states = 0;
    for instance in all {
        match search(&system, claim, &instance, &limits) {
            (Finding::Holds, size) => states += size.states,
            (Finding::Fails(lasso), _) => return Decision::Fails(instance, lasso),
            (Finding::Open(why), _) => return Decision::Open(why),
        }
    }
    Decision::Holds { instances: count, states }
}
