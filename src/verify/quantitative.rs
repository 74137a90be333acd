//! QREF and PROB, which have no sequent: `markov` decides them from their claims.

use crate::kernel::{Proof, Theorem};
use crate::logic::Term;
use crate::markov::{self, Decision};
use crate::obligations::Obligation;
use crate::prove::{Effort, prove};
use crate::solver::Solver;
use crate::source::{Diagnostic, Sources};
use crate::verdict::{Counterexample, Outcome};

pub(super) fn search(hypotheses: &[Term], goal: Term, solver: &mut Solver) -> Option<Theorem> {
    prove(hypotheses, goal, Effort::Quick, solver)
}

/// The prover, as `markov` borrows it for measures and exports.
pub fn follows(hypotheses: &[Term], goal: Term, solver: &mut Solver) -> bool {
    search(hypotheses, goal, solver).is_some_and(|theorem| theorem.proves(hypotheses.iter().copied(), goal))
}

pub(super) fn decide(obligation: &Obligation, sources: &Sources, solver: &mut Solver) -> Outcome {
    match Proof::by_certificate(obligation, sources, &search, solver) {
        Some((Decision::Holds { grounds }, Some(proof))) => Outcome { notes: grounds, ..Outcome::proved(proof) },
        Some((Decision::Fails { values, note, help }, _)) => {
            let counterexample = Counterexample::of_values(values.into_iter().collect());
            Outcome { notes: vec![note], help, ..Outcome::disproved(counterexample) }
        }
        Some((Decision::Open { reason, help }, _)) => Outcome { help, ..Outcome::unknown(reason) },
        Some((Decision::Holds { .. }, None)) | None => Outcome::unknown("the obligation has no claim"),
    }
}

pub(super) fn warning(obligation: &Obligation, outcome: &Outcome) -> Option<Diagnostic> {
    outcome.proof().and_then(|_| markov::warning(obligation.span, &outcome.notes))
}
