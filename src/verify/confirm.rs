//! A second solver's word on the queries behind a proof.

use std::time::Duration;

use indexmap::IndexSet;

use crate::obligations::Obligation;
use crate::solver::{Answer, External, Solver};
use crate::source::Diagnostic;
use crate::verdict::{Confirmed, Outcome};

/// Each query gets the time limit of an obligation, divided by this.
const SHARE: u32 = 12;

/// A proved outcome with the second solver's answer, or else an unknown one if that solver disputes it.
///
/// `queries` are all that were found unsatisfiable on the way to the proof, and so all that it can rest on.
pub(super) fn confirm(
    outcome: Outcome,
    queries: Vec<String>,
    second: &External,
    timeout: Duration,
    solver: &mut Solver,
) -> Outcome {
    let mut outcome = Outcome {
        confirmed: Some(if queries.is_empty() { Confirmed::NoSolverStep } else { Confirmed::Yes }),
        ..outcome
    };
    let mut failure = None;
    for query in IndexSet::<String>::from_iter(queries) {
        solver.allow(timeout);
        match solver.check_with(second, &query, timeout / SHARE) {
            Answer::Unsat => {}
            Answer::Sat(_) => {
                let reason = format!("`{}` contradicts its proof", second.command);
                return Outcome {
                    confirmed: Some(Confirmed::Contradicted),
                    repeats: false,
                    ..Outcome::unknown(reason)
                };
            }
            Answer::Unknown(_) => {
                outcome.confirmed = Some(Confirmed::No);
                failure = failure.or_else(|| solver.failure().map(str::to_owned));
            }
        }
    }
    outcome.notes.extend(failure.map(|why| format!("not confirmed: {why}")));
    outcome
}

pub(super) fn dispute(obligation: &Obligation, outcome: &Outcome) -> Option<Diagnostic> {
    (outcome.confirmed == Some(Confirmed::Contradicted)).then(|| {
        let message = format!("the solvers disagree on the proof of `{}`", obligation.full_name());
        Diagnostic::error("solvers-disagree", obligation.span, message)
            .help("one of them is wrong: `ebprove pos --smt` writes the obligation out for a third")
    })
}
