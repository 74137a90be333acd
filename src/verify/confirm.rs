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

/// What the second solver makes of some unsatisfiable queries, and why it failed, if it did.
fn ask(queries: Vec<String>, second: &External, timeout: Duration, solver: &mut Solver) -> (Confirmed, Option<String>) {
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

/// Adds the second solver's answer to a proved outcome, which becomes unknown if that solver disputes it. Of the answers
/// on several proofs of one obligation, the worst stands.
///
/// `queries` are all that were found unsatisfiable on the way to the proof, and so all that it can rest on.
pub(super) fn confirm(
    outcome: &mut Outcome,
    queries: Vec<String>,
    second: &External,
    timeout: Duration,
    solver: &mut Solver,
) {
    let (confirmed, failure) = ask(queries, second, timeout, solver);
    if confirmed == Confirmed::Contradicted {
        let reason = format!("`{}` contradicts its proof", second.command);
        *outcome = Outcome { repeats: false, millis: outcome.millis, ..Outcome::unknown(reason) };
    }
    if let Some(why) = failure.filter(|_| outcome.unconfirmed.is_none()) {
        outcome.notes.push(format!("not confirmed: {why}"));
        outcome.unconfirmed = Some(why);
    }
    outcome.confirmed = outcome.confirmed.max(Some(confirmed));
}

/// One warning, at the first proof on which the second solver failed rather than gave up.
pub(super) fn failure(run: &Run) -> Option<Diagnostic> {
    let mut failures =
        run.results().filter_map(|(obligation, outcome)| Some((obligation, outcome.unconfirmed.as_ref()?)));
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
