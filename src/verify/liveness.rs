//! LIVE on the states. Only a run disproves it.

use super::decide::REFUSED;
use super::quantitative::search;
use crate::kernel::Proof;
use crate::liveness::Decision;
use crate::modelcheck::{Breach, Hunt};
use crate::obligations::Obligation;
use crate::solver::Solver;
use crate::source::Sources;
use crate::verdict::{Counterexample, Outcome, Reach, count, equations};

/// The instances that are named in a note.
const LISTED: usize = 6;

/// A claim that has premises is only disproved here.
pub(super) fn on_states(obligation: &Obligation, sources: &Sources, solver: &mut Solver) -> Outcome {
    let (Some(machine), Some(claim)) = (obligation.component.as_machine(), obligation.claim.as_ref()) else {
        return Outcome::unknown(REFUSED);
    };
    let (reason, suspect) = match Proof::by_states(obligation, sources, &search, solver) {
        Some((Decision::Holds { instances, states }, Some(proof))) => {
            let whose = if instances == 1 {
                String::new()
            } else {
                format!(" of the {instances} instances that the axioms allow")
            };
            let notes = vec![format!("no run breaks it among the {}{whose}", count(states, "state"))];
            return Outcome { notes, ..Outcome::proved(proof) };
        }
        Some((Decision::Fails(instance, lasso), _)) => (
            Some("a run breaks it, but the axioms could not be confirmed for its constants".into()),
            Some((instance, lasso)),
        ),
        Some((Decision::Open(reason), _)) => (Some(reason), None),
        Some((Decision::Holds { .. }, None)) | None => (None, None),
    };
    let Hunt { held, breach } = Hunt::of(machine, claim, suspect, solver);
    if let Some(Breach { violation, .. }) = breach {
        let reach = Reach::Trace { constants: violation.instance, steps: violation.steps };
        let counterexample = Counterexample::of_values(violation.values);
        return Outcome::disproved(Counterexample { reach: Some(reach), ending: violation.ending, ..counterexample });
    }
    let shown = Vec::from_iter(held.iter().rev().take(LISTED).rev().map(equations).filter(|text| !text.is_empty()));
    let among = if held.len() > LISTED {
        ", among them"
    } else if shown.is_empty() {
        ""
    } else {
        ":"
    };
    let note = format!("it holds in {}{among} {}", count(held.len(), "small instance"), shown.join("; "));
    let help = reason.as_ref().map(|_| "to prove it for all sizes, end the claim with `decreasing V`".into());
    let notes = Vec::from_iter((!held.is_empty()).then(|| note.trim_end().to_owned()));
    Outcome { notes, help, ..Outcome::unknown(reason.unwrap_or_else(|| REFUSED.into())) }
}
