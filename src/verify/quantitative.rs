//! QREF and PROB, which have no sequent: `markov` decides them from their claims.

use crate::logic::Term;
use crate::markov::{self, Decision};
use crate::obligations::Obligation;
use crate::prove::{Effort, prove};
use crate::solver::Solver;
use crate::source::Diagnostic;
use crate::verdict::{Counterexample, Outcome, Verdict};

/// The prover, as `markov` borrows it.
pub fn follows(hypotheses: &[Term], goal: Term, solver: &mut Solver) -> bool {
    prove(hypotheses, goal, Effort::Quick, solver).is_some()
}

pub(super) fn decide(obligation: &Obligation, solver: &mut Solver) -> Outcome {
    let (Some(machine), Some(claim)) = (obligation.component.as_machine(), &obligation.claim) else {
        return Outcome::unknown("the obligation has no claim");
    };
    match markov::decide(machine, claim, solver, &follows) {
        Decision::Holds { grounds } => Outcome { notes: grounds, ..Outcome::new(Verdict::Proved) },
        Decision::Fails { values, note, help } => {
            let counterexample = Counterexample::of_values(values.into_iter().collect());
            Outcome { notes: vec![note], help, ..Outcome::disproved(counterexample) }
        }
        Decision::Open { reason, help } => Outcome { help, ..Outcome::unknown(reason) },
    }
}

pub(super) fn warning(obligation: &Obligation, outcome: &Outcome) -> Option<Diagnostic> {
    markov::warning(obligation.span, &outcome.notes).filter(|_| outcome.verdict == Verdict::Proved)
}
