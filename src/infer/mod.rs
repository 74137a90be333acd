//! Invariants that make the stated ones inductive. The search only proposes: they count once their obligations are proved.
//!
//! Lemmas are learnt from counterexamples, each the cheapest clause that excludes one and holds in a sample of the
//! reachable states. That follows Schultz, Dardik and Tripakis, *Plain and Simple Inductive Invariant Inference for
//! Distributed Protocols in TLA+*, but a clause is built for its counterexample, and not picked from a list.

mod cover;
mod goals;
mod language;
mod learner;
mod sampler;
mod search;
mod separate;
mod shrink;
mod wording;
mod worlds;

use std::sync::Arc;

use self::goals::Crew;
use self::language::Sorts;
use self::learner::Learner;
use self::search::Search;
use crate::explore::variables_within;
use crate::logic::Term;
use crate::model::Machine;
use crate::modelcheck::Visit;
use crate::obligations::Obligation;
use crate::prove::Effort;
use crate::solver::Solver;

pub struct Request<'a> {
    pub machine: &'a Arc<Machine>,
    pub deadlocks: bool,
    /// Whether an obligation is among those that are to be proved.
    pub is_asked: &'a dyn Fn(&Obligation) -> bool,
    /// Searches that were made, of which some instances are sampled.
    pub visits: Vec<&'a Visit>,
    pub limits: Limits,
    pub progress: &'a dyn Fn(&str),
}

#[derive(Clone, Copy)]
pub struct Limits {
    pub threads: usize,
    /// The most that is spent on one obligation.
    effort: Effort,
    /// How far the language may be stretched, from 1 to 3.
    phases: usize,
    /// The work for one counterexample, in atoms evaluated.
    patience: u64,
    /// The work for all, in the solver's units.
    work: u64,
}

impl Limits {
    /// Some tenths of a second.
    pub const BRIEF: Limits =
        Limits { threads: 1, effort: Effort::Medium, phases: 1, patience: 500_000, work: 1_500_000 };

    /// Until the solver's time is up.
    pub fn patient(threads: usize) -> Limits {
        Limits { threads, effort: Effort::Full, phases: 3, patience: 30_000_000, work: u64::MAX }
    }
}

#[derive(Clone, Copy)]
pub struct Lemma {
    pub term: Term,
    /// The stated invariant that it must come before, if it is not to follow them all.
    pub before: Option<usize>,
}

pub struct Inference {
    /// Whether all that was asked about is proved with them.
    pub suffice: bool,
    /// Their own obligations are proved.
    pub lemmas: Vec<Lemma>,
}

/// The solver gives the deadline.
pub fn infer(request: &Request, solver: &mut Solver) -> Inference {
    let Limits { threads, patience, .. } = request.limits;
    let sorts = Sorts::of(request.machine, &variables_within(request.machine, 1));
    let (mut learner, visits) = (Learner::new(request.machine, &sorts, patience), sampled(&request.visits));
    for visit in &visits {
        let share = patience / 4 / visits.len().max(4) as u64;
        learner.sampler.world(&visit.instance, visit.window(), share, &mut learner.worlds);
    }
    let ((goals, lemmas, count, pardons), crew) =
        (Default::default(), Crew { hire: Box::new(solver.others()), threads });
    let mut search = Search { request, sorts: &sorts, learner, goals, crew, solver, lemmas, count, pardons };
    let suffice = search.run();
    if suffice {
        search.shrink();
        search.merge();
    } else {
        search.keep_proved();
    }
    let lemmas = search.lemmas.iter().map(|lemma| Lemma { term: lemma.fact.term, before: lemma.before });
    let mut lemmas = Vec::from_iter(lemmas);
    lemmas.sort_by_key(|lemma| lemma.before.unwrap_or(usize::MAX));
    Inference { suffice, lemmas }
}

/// The liveliest instances, and some of the others.
fn sampled<'a>(visits: &[&'a Visit]) -> Vec<&'a Visit> {
    const EACH: usize = 6;
    let mut all = visits.to_vec();
    all.sort_by_key(|visit| std::cmp::Reverse((visit.liveliness().0, visit.level, visit.search.states)));
    let others = all.split_off(EACH.min(all.len()));
    all.extend(others.iter().step_by(others.len() / EACH + 1));
    all
}
