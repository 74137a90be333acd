//! Claims that follow from other obligations: LIVE, and QREF with `beside`.

use rustc_hash::FxHashMap;

use super::cache::Cache;
use super::decide::{Decider, REFUSED};
use super::namesakes::{Identity, identity};
use super::{Observer, Options, Run};
use crate::kernel::Proof;
use crate::obligations::{Obligation, premises};
use crate::prove::Effort;
use crate::verdict::{Confirmed, Outcome, Status, Verdict, count};

/// Decides each of them in a run, once all else is. A premise that the run leaves out is decided too.
pub(super) fn decide(run: &mut Run, options: &Options, cache: &Cache, observe: Observer) {
    let due = Vec::from_iter((0..run.outcomes.len()).filter(|index| run.obligations[*index].comes_last()));
    if due.is_empty() {
        return;
    }
    let saved = run.saved.iter().filter_map(|saved| Some((&saved.obligation, saved.outcome.as_ref()?)));
    let known = run.results().filter(|(one, _)| !one.comes_last()).chain(saved);
    let known = known.map(|(one, outcome)| (identity(one), outcome.clone())).collect();
    let mut judge = Judge { run, decider: Decider::new(run, options, cache, Effort::Full), cache, known };
    let outcomes = Vec::from_iter(due.iter().map(|index| {
        let outcome = judge.outcome(&run.obligations[*index]);
        observe(run, *index, &outcome);
        outcome
    }));
    due.into_iter().zip(outcomes).for_each(|(index, outcome)| run.outcomes[index] = outcome);
}

struct Judge<'a> {
    run: &'a Run,
    decider: Decider<'a>,
    cache: &'a Cache,
    known: FxHashMap<Identity, Outcome>,
}

impl Judge<'_> {
    fn outcome(&mut self, obligation: &Obligation) -> Outcome {
        if let Some(known) = self.known.get(&identity(obligation)) {
            return known.clone();
        }
        let outcome = match premises(obligation).filter(|_| !self.run.plans.waives(obligation)) {
            Some(all) => self.follow(obligation, &all),
            None => self.decider.decide(obligation),
        };
        self.known.insert(identity(obligation), outcome.clone());
        outcome
    }

    fn follow(&mut self, claim: &Obligation, premises: &[Obligation]) -> Outcome {
        let name = |one: &Obligation| if one.component == claim.component { one.name.clone() } else { one.full_name() };
        let (mut proofs, mut waived, mut is_confirmed) = (Vec::new(), None, false);
        for premise in premises {
            let outcome = self.outcome(premise);
            is_confirmed |= outcome.confirmed.is_some();
            match outcome.status {
                Status::Proved(proof) => proofs.push(proof),
                Status::Assumed => waived = waived.or(Some(premise)),
                Status::Disproved | Status::Unknown => {
                    let found = self.decider.decide(claim);
                    let reason = format!("it rests on `{}`, which is {}", name(premise), outcome.verdict());
                    let is_decided = found.verdict() != Verdict::Unknown;
                    let repeats = found.repeats && outcome.repeats;
                    return if is_decided { found } else { Outcome { reason: Some(reason), repeats, ..found } };
                }
            }
        }
        if let Some(premise) = waived {
            let reason = format!("it rests on `{}`, which is assumed", name(premise));
            return Outcome { reason: Some(reason), ..Outcome::new(Status::Assumed) };
        }
        let Some(proof) = Proof::by_premises(claim, &self.run.project.sources, &proofs) else {
            return Outcome::unknown(REFUSED);
        };
        self.cache.keep(&proof);
        let notes = vec![format!("it follows from {}, for all sizes", count(proofs.len(), "obligation"))];
        Outcome { notes, confirmed: is_confirmed.then_some(Confirmed::NoSolverStep), ..Outcome::proved(proof) }
    }
}
