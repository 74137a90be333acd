//! A second solver's word on the queries behind a proof.

use std::time::Duration;

use indexmap::IndexSet;

use super::Run;
use crate::obligations::Obligation;
use crate::solver::{Answer, External, Solver};
use crate::source::Diagnostic;
use crate::verdict::{Confirmed, Outcome};

/// Each query gets the time limit of an obligation, divided by this.
const SHARE: u32 = 12;
/// What a note on a failure of the second solver begins with.
const FAILED: &str = "not confirmed: ";

/// What the second solver makes of some unsatisfiable queries, and why it failed, if it did.
pub(super) fn ask(
    queries: Vec<String>,
    second: &External,
    timeout: Duration,
    solver: &mut Solver,
) -> (Confirmed, Option<String>) {
    let (mut confirmed, mut failure) =
        (if queries.is_empty() { Confirmed::NoSolverStep } else { Confirmed::Yes }, None);
    for query in IndexSet::<String>::from_iter(queries) {
        solver.allow(timeout);
        match solver.check_with(second, &query, timeout / SHARE) {
            Answer::Unsat => {}
            Answer::Sat(_) => return (Confirmed::Contradicted, None),
            Answer::Unknown(_) => {
                confirmed = Confirmed::No;
                failure = failure.or_else(|| solver.failure().map(str::to_owned));
            }
        }
    }
    (confirmed, failure)
}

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
    let (confirmed, failure) = ask(queries, second, timeout, solver);
    let mut outcome = match confirmed {
        Confirmed::Contradicted => {
            Outcome { repeats: false, ..Outcome::unknown(format!("`{}` contradicts its proof", second.command)) }
        }
        _ => outcome,
    };
    outcome.notes.extend(failure.map(|why| format!("{FAILED}{why}")));
    Outcome { confirmed: Some(confirmed), ..outcome }
}

/// One warning, at the first proof on which the second solver failed rather than gave up.
pub(super) fn failure(run: &Run) -> Option<Diagnostic> {
    let why = |outcome: &Outcome| outcome.notes.iter().find_map(|note| note.strip_prefix(FAILED).map(str::to_owned));
    let mut failures = run.results().filter_map(|(obligation, outcome)| Some((obligation, why(outcome)?)));
    let (first, why) = failures.next()?;
    let message = match failures.count() {
        0 => format!("the proof of `{}` is not confirmed: {why}", first.full_name()),
        more => format!("the proof of `{}` is not confirmed, nor are {more} more: {why}", first.full_name()),
    };
    Some(Diagnostic::warning("second-solver-failed", first.span, message))
}

pub(super) fn dispute(obligation: &Obligation) -> Diagnostic {
    let message = format!("the solvers disagree on the proof of `{}`", obligation.full_name());
    Diagnostic::error("solvers-disagree", obligation.span, message)
        .help("one of them is wrong: `ebprove pos --smt` writes the obligation out for a third")
}
