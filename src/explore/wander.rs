//! Random walks, for failures that lie too deep for the breadth-first search. The same plan gives the same walks.

use fastrand::Rng;
use indexmap::IndexSet;

use super::codes::Codes;
use super::search::Plan;
use super::symmetry::Classes;
use super::system::System;
use super::trace::{self, Trace};
use super::walker::{Site, Successor, Walker};
use crate::eval::Value;

/// The most steps in a walk, by turns.
const LENGTHS: [usize; 4] = [30, 100, 30, 400];

/// A step: its move, its parameters and the state that it leads to.
#[derive(Clone)]
struct Pick {
    index: usize,
    parameters: Vec<i64>,
    state: Vec<i64>,
}

/// The steps to a state in which something fails.
type Failure = (Vec<Pick>, Site);

struct Wanderer<'a> {
    system: &'a System,
    walker: Walker<'a>,
    plan: &'a Plan<'a>,
    /// The work at which it stops.
    until: u64,
}

/// A failure that a walk meets within the plan's work, with the steps that it can do without taken out.
pub fn wander(system: &System, plan: &Plan) -> Option<Trace> {
    let (mut wanderer, mut rng) = (Wanderer::new(system, plan), Rng::with_seed(0));
    let walks =
        LENGTHS.iter().cycle().map_while(|length| wanderer.has_work().then(|| wanderer.walk(*length, &mut rng)));
    let found = walks.filter_map(|(picks, site)| Some((picks, site?))).next()?;
    wanderer.until = wanderer.walker.runtime.work + 2 * wanderer.until;
    let (picks, site) = wanderer.shortened(found);
    let path = Vec::from_iter(picks.into_iter().map(|pick| pick.state));
    trace::along(system, &mut wanderer.walker, &path, site).filter(|trace| trace.replays(system, plan.instance))
}

/// The states along some walks, within the plan's work and up to its sample.
pub fn roam(system: &System, plan: &Plan, seed: u64) -> Vec<Vec<Value>> {
    let (mut wanderer, mut rng, mut states) = (Wanderer::new(system, plan), Rng::with_seed(seed), IndexSet::new());
    let mut idle = 0;
    for length in [12, 25, 60, 150].into_iter().cycle() {
        let known = states.len();
        if !wanderer.has_work() || known >= plan.sample || idle > 12 {
            break;
        }
        states.extend(wanderer.walk(length, &mut rng).0.into_iter().map(|pick| pick.state));
        idle = if states.len() == known { idle + 1 } else { 0 };
    }
    states.iter().map(|state| wanderer.walker.values(state, &system.variables, &system.variables)).collect()
}

impl<'a> Wanderer<'a> {
    fn new(system: &'a System, plan: &'a Plan) -> Wanderer<'a> {
        let walker = Walker::new(system, plan.runtime(Codes::new(&plan.instance.universe)), &Classes::default());
        Wanderer { system, walker, plan, until: plan.most_work.unwrap_or(0) }
    }

    fn has_work(&self) -> bool {
        self.walker.runtime.work < self.until && !(self.plan.progress)(0)
    }

    /// Looks at the state after some steps. Gives the last step from it that is accepted, or else what fails in it.
    fn look(
        &mut self,
        picks: &[Pick],
        mut accepts: impl FnMut(&Successor, &[i64]) -> bool,
    ) -> Result<Option<Pick>, Site> {
        let (system, walker, mut found) = (self.system, &mut self.walker, None);
        let count = system.variables.len();
        picks.last().inspect(|last| walker.frame[..count].copy_from_slice(&last.state));
        walker.cuts.clear();
        let site = walker.probe(picks.is_empty()).map(Site::Probe).or_else(|| {
            let failure = walker.successors(picks.is_empty(), |next| {
                let parameters = &next.frame[2 * count..][..system.moves[next.index].event.parameters.len()];
                if accepts(&next, parameters) {
                    found =
                        Some(Pick { index: next.index, parameters: parameters.to_vec(), state: next.state.to_vec() });
                }
                false
            });
            failure.map(|(index, _)| Site::Move(index))
        });
        site.map_or(Ok(found), Err)
    }

    /// Each walk favours some moves, so that one which has to be made often in a row gets its chance.
    fn walk(&mut self, length: usize, rng: &mut Rng) -> (Vec<Pick>, Option<Site>) {
        let weights = Vec::from_iter(self.system.moves.iter().map(|_| [0.05, 1.0, 1.0, 8.0][rng.usize(..4)]));
        let mut picks: Vec<Pick> = Vec::new();
        while picks.len() < length && self.walker.runtime.work < self.until {
            let ranks = Vec::from_iter(weights.iter().map(|weight| rng.f64().ln() / weight));
            let mut best = (f64::NEG_INFINITY, 0.0);
            let is_better = |next: &Successor, _: &[i64]| {
                let (rank, is_idle) =
                    ((ranks[next.index], rng.f64()), picks.last().is_some_and(|last| last.state == next.state));
                let wins = !is_idle && rank > best;
                best = if wins { rank } else { best };
                wins
            };
            match self.look(&picks, is_better) {
                Ok(Some(pick)) => picks.push(pick),
                end => return (picks, end.err()),
            }
        }
        (picks, None)
    }

    /// Leaves out runs of steps, long ones first, as long as something still fails.
    fn shortened(&mut self, mut failure: Failure) -> Failure {
        let mut size = failure.0.len() / 2;
        while size > 0 {
            let (mut start, length) = (1, failure.0.len());
            while start < failure.0.len() && self.has_work() {
                let rest = failure.0.iter().take(start).chain(failure.0.iter().skip(start + size));
                match self.rerun(rest.cloned().collect()) {
                    Some(shorter) => failure = shorter,
                    None => start += size,
                }
            }
            size = if size == 1 && failure.0.len() < length { 1 } else { size / 2 };
        }
        failure
    }

    /// The same moves with the same parameters, but for those that can no longer be made.
    fn rerun(&mut self, old: Vec<Pick>) -> Option<Failure> {
        let mut picks = Vec::new();
        for old in old.iter().map(Some).chain([None]) {
            let mut is_exact = false;
            let is_alike = |next: &Successor, parameters: &[i64]| {
                let Some(old) = old.filter(|old| !is_exact && old.index == next.index && old.parameters == parameters)
                else {
                    return false;
                };
                is_exact = old.state == next.state;
                true
            };
            match self.look(&picks, is_alike) {
                Ok(pick) => picks.extend(pick),
                Err(site) => return Some((picks, site)),
            }
        }
        None
    }
}
