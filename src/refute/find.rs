//! The order in which the searches are tried, and how much work each gets. Work is counted, never timed.

use super::bounded::{Bounds, Instance, Miss, Misses};
use super::confirm::{self, Settled};
use super::guess::Guesser;
use super::problem::Problem;
use super::shape::Extent;
use crate::eval::{Evaluator, Stuck, Universe};
use crate::prove::Effort;
use crate::solver::Solver;

/// Up to this many facts go to the solver at once. Of more, it gets those that the evaluator cannot satisfy.
const FEW_FACTS: usize = 80;

/// A valuation in which every fact was confirmed.
#[derive(Clone)]
pub struct Found {
    pub valuation: Evaluator,
    pub settled: Settled,
}

const QUICK: Bounds = Bounds { spare: 2, members: 3, span: 4, is_wide: false, work: 10_000, budget: 100_000 };
const SMALL: Bounds = Bounds { work: 100_000, budget: 500_000, ..QUICK };
const TINY: Bounds = Bounds { spare: 0, members: 3, work: 30_000, budget: 150_000, ..QUICK };
const SNUG: Bounds = Bounds { spare: 1, budget: 300_000, work: 50_000, ..QUICK };
const WIDE: Bounds = Bounds { is_wide: true, budget: 300_000, ..SMALL };
const LARGE: Bounds = Bounds { spare: 6, members: 7, span: 8, work: 200_000, budget: 1_000_000, ..SMALL };
const LONG: Bounds = Bounds { span: 32, budget: 300_000, ..SMALL };

/// Each effort makes other searches than the lesser ones, which are to be tried first.
pub fn find(problem: &Problem, effort: Effort, solver: &mut Solver) -> Option<Found> {
    let mut finder = Finder { problem, solver, effort, proofs: 1, misses: Misses::default() };
    match effort {
        // With many facts, a short search by the evaluator alone gets nowhere.
        Effort::Quick if problem.facts.len() > FEW_FACTS => None,
        Effort::Quick => finder.guess(None, 0, 20_000).ok(),
        Effort::Medium => finder.propose(Instance::new(problem, QUICK), 2, 20_000).ok(),
        Effort::Full => {
            let proposed = finder.propose_in_turn();
            let starts = [(1, Some(smallest(problem))), (2, None), (3, None)];
            proposed.or_else(|| {
                starts.into_iter().find_map(|(seed, start)| finder.allowing(2).guess(start, seed, 100_000).ok())
            })
        }
    }
}

/// The carrier sets at the least sizes that they are likely to allow, where even sets of sets are few.
fn smallest(problem: &Problem) -> Evaluator {
    let mut universe = Universe::default();
    for (carrier, extent) in &problem.carriers {
        if let Extent::Finite(size) | Extent::Open(size) = extent {
            universe.set_size(*carrier, Some(*size));
        }
    }
    Evaluator::new(universe, 0)
}

/// A search by the evaluator alone, which asks the solver nothing.
pub fn guess(problem: &Problem, start: Option<Evaluator>, fuel: u64) -> Option<Found> {
    Finder { problem, solver: &mut Solver::default(), effort: Effort::Quick, proofs: 0, misses: Misses::default() }
        .guess(start, 0, fuel)
        .ok()
}

struct Finder<'a> {
    problem: &'a Problem,
    solver: &'a mut Solver,
    /// For settling a fact. The full effort may fail only once.
    effort: Effort,
    /// How many more times a fact may fail to be settled.
    proofs: usize,
    misses: Misses,
}

impl Finder<'_> {
    fn allowing(&mut self, proofs: usize) -> &mut Self {
        self.proofs = proofs;
        self
    }

    /// Fails with how often each fact was in the way.
    fn guess(&mut self, start: Option<Evaluator>, seed: u64, fuel: u64) -> Result<Found, Vec<u32>> {
        let fuel = fuel + fuel / 50 * self.problem.facts.len().min(4 * FEW_FACTS) as u64;
        let mut guesser = Guesser::new(self.problem, start, seed, fuel);
        let mut settled = Settled::default();
        while !self.solver.is_out_of_time() && guesser.search() {
            let refused = guesser.doubts().into_iter().find(|fact| {
                let holds = self.proofs > 0
                    && confirm::settle(self.problem, *fact, &guesser.evaluator, self.effort, self.solver);
                if holds {
                    guesser.settle(*fact);
                    settled.facts.push(*fact);
                }
                !holds
            });
            if refused.is_none() && !settled.facts.is_empty() {
                settled.values = confirm::vouched(self.problem, &guesser.evaluator, self.effort, self.solver);
            }
            match refused {
                None if confirm::satisfies(self.problem, &guesser.evaluator, &settled) => {
                    return Ok(Found { valuation: guesser.evaluator, settled });
                }
                Some(fact) if guesser.blame(fact) => {
                    self.proofs = self.proofs.saturating_sub(1);
                    self.effort = self.effort.min(Effort::Medium);
                }
                _ => break,
            }
        }
        Err(guesser.conflicts)
    }

    /// How the search among small instances fails says which others are worth a try.
    fn propose_in_turn(&mut self) -> Option<Found> {
        let problem = self.problem;
        let mut within = |bounds: Bounds| self.allowing(2).propose(Instance::new(problem, bounds), 6, 50_000);
        let others: &[Bounds] = match within(SMALL) {
            Ok(found) => return Some(found),
            Err(Miss::TooHard) => &[TINY, SNUG],
            Err(Miss::NoneSoSmall) => &[WIDE, LARGE, LONG],
            Err(Miss::Unconfirmed) => &[TINY, WIDE],
        };
        others.iter().find_map(|bounds| within(*bounds).ok()).or_else(|| self.propose_in_layers())
    }

    /// Settles the plain sets first. Once those are known, the tables over them are small enough for the solver.
    fn propose_in_layers(&mut self) -> Option<Found> {
        let problem = self.problem;
        let is_flat = |fact: &usize| problem.facts[*fact].free().iter().all(|name| !name.ty().is_nested());
        let flat: Vec<usize> = (0..problem.facts.len()).filter(is_flat).collect();
        if problem.facts.len() <= FEW_FACTS || flat.len() == problem.facts.len() {
            return None;
        }
        let mut first = Instance::new(problem, Bounds { spare: 3, budget: 1_500_000, ..SMALL }).sparing();
        first.include(flat);
        let sets = first.solve(self.solver, &mut self.misses).ok()?;
        let mut second = Instance::over(problem, Bounds { members: 4, work: 300_000, ..SMALL }, sets).sparing();
        second.include(0..problem.facts.len());
        self.allowing(2).propose(second, 4, 200_000).ok()
    }

    /// The solver proposes values for some names, and the evaluator completes them. What stops it goes to the solver.
    fn propose(&mut self, mut instance: Instance, rounds: u64, fuel: u64) -> Result<Found, Miss> {
        let problem = self.problem;
        let all = 0..problem.facts.len();
        let mut wanted: Vec<usize> = if all.len() <= FEW_FACTS { all.clone().collect() } else { problem.aims.clone() };
        for round in 0..rounds {
            if (!instance.include(wanted) && round > 0) || self.solver.is_out_of_time() {
                break;
            }
            let mut start = instance.solve(self.solver, &mut self.misses)?;
            let mut conflicts = match self.guess(Some(start.clone()), round, fuel) {
                Ok(found) => return Ok(found),
                Err(conflicts) => conflicts,
            };
            // To mend a fact that the proposal breaks, the evaluator may have gone on to break others.
            for fact in all.clone().filter(|fact| !instance.includes(*fact)) {
                start.fuel = fuel / 10;
                conflicts[fact] +=
                    u32::from(matches!(start.holds(problem.facts[fact]), Ok(false) | Err(Stuck::Undefined(_))));
            }
            instance.insist_on(all.clone().filter(|fact| conflicts[*fact] > 0));
            let is_wanted =
                |fact: &usize| !instance.includes(*fact) && (conflicts[*fact] > 0 || round + 2 == rounds && rounds > 2);
            wanted = all.clone().filter(is_wanted).collect();
        }
        Err(Miss::Unconfirmed)
    }
}
