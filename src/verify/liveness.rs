//! LIVE: a liveness claim follows from its premises, or is decided on the states. Only a run disproves it.

use rustc_hash::FxHashMap;

use super::cache::Cache;
use super::decide::{Decider, REFUSED};
use super::quantitative::search;
use super::{Observer, Options, Run};
use crate::kernel::Proof;
use crate::liveness::Decision;
use crate::modelcheck::{Breach, Hunt};
use crate::obligations::{Kind, Obligation, premises};
use crate::prove::Effort;
use crate::solver::Solver;
use crate::source::{Sources, Span};
use crate::verdict::{Confirmed, Counterexample, Outcome, Reach, Status, Verdict, count, equations};

/// The instances that are named in a note.
const LISTED: usize = 6;

/// Decides each LIVE of a run, once all else is. A premise that the run leaves out is decided too.
pub(super) fn decide(run: &mut Run, options: &Options, cache: &Cache, observe: Observer) {
    let due = Vec::from_iter((0..run.outcomes.len()).filter(|index| run.obligations[*index].kind == Kind::Live));
    if due.is_empty() {
        return;
    }
    let saved = run.saved.iter().filter_map(|saved| Some((&saved.obligation, saved.outcome.as_ref()?)));
    let known = run.results().filter(|(one, _)| one.kind != Kind::Live).chain(saved);
    let known = known.map(|(one, outcome)| (key(one), outcome.clone())).collect();
    let mut judge = Judge { run, decider: Decider::new(run, options, cache, Effort::Full), cache, known };
    let outcomes = Vec::from_iter(due.iter().map(|index| {
        let outcome = judge.outcome(&run.obligations[*index]);
        observe(run, *index, &outcome);
        outcome
    }));
    due.into_iter().zip(outcomes).for_each(|(index, outcome)| run.outcomes[index] = outcome);
}

type Key = (Span, String, crate::logic::Term);

fn key(obligation: &Obligation) -> Key {
    (obligation.component.name().span, obligation.name.clone(), obligation.sequent.goal)
}

struct Judge<'a> {
    run: &'a Run,
    decider: Decider<'a>,
    cache: &'a Cache,
    known: FxHashMap<Key, Outcome>,
}

impl Judge<'_> {
    fn outcome(&mut self, obligation: &Obligation) -> Outcome {
        if let Some(known) = self.known.get(&key(obligation)) {
            return known.clone();
        }
        let outcome = match premises(obligation).filter(|_| !self.run.plans.waives(obligation)) {
            Some(all) => self.follow(obligation, &all),
            None => self.decider.decide(obligation),
        };
        self.known.insert(key(obligation), outcome.clone());
        outcome
    }

    fn follow(&mut self, live: &Obligation, premises: &[Obligation]) -> Outcome {
        let name = |one: &Obligation| if one.component == live.component { one.name.clone() } else { one.full_name() };
        let (mut proofs, mut waived, mut is_confirmed) = (Vec::new(), None, false);
        for premise in premises {
            let outcome = self.outcome(premise);
            is_confirmed |= outcome.confirmed.is_some();
            match outcome.status {
                Status::Proved(proof) => proofs.push(proof),
                Status::Assumed => waived = waived.or(Some(premise)),
                Status::Disproved | Status::Unknown => {
                    let found = self.decider.decide(live);
                    let reason = format!("it rests on `{}`, which is {}", name(premise), outcome.verdict());
                    let is_false = found.verdict() == Verdict::Disproved;
                    let repeats = found.repeats && outcome.repeats;
                    return if is_false { found } else { Outcome { reason: Some(reason), repeats, ..found } };
                }
            }
        }
        if let Some(premise) = waived {
            let reason = format!("it rests on `{}`, which is assumed", name(premise));
            return Outcome { reason: Some(reason), ..Outcome::new(Status::Assumed) };
        }
        let Some(proof) = Proof::by_premises(live, &self.run.project.sources, &proofs) else {
            return Outcome::unknown(REFUSED);
        };
        self.cache.keep(&proof);
        let notes = vec![format!("it follows from {}, for all sizes", count(proofs.len(), "obligation"))];
        Outcome { notes, confirmed: is_confirmed.then_some(Confirmed::NoSolverStep), ..Outcome::proved(proof) }
    }
}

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
