//! Several measures at some times, in as few passes over time as pays.
//!
//! The measures of one goal share its process. Goals whose processes are not much smaller than the space share one
//! process for them all, provided that every event ticks.

use num_rational::BigRational;

use super::number::{Aim, Estimate, Exact, Id};
use super::numerics::{Lane, Pass, Reading, curves, steps_for};
use super::process::{Clock, Goal, HIT, Process, RESERVED, REWARD, Shared};
use super::space::Space;
use super::{Budget, Result};

/// Lumping a large chain costs about as much as so many steps through it.
const LUMPING: f64 = 150.0;
/// A space of up to so many states is always lumped, and its goals kept apart.
const SMALL: usize = 600;

pub struct Timed<'a> {
    pub goal: Goal<'a>,
    pub reading: Reading,
    /// Given whether the demon has a choice.
    pub aims: Box<dyn Fn(bool) -> &'static [Aim] + 'a>,
}

/// For each aim, the value at each time.
type Curves = Vec<Vec<Estimate>>;

struct Passes<'a> {
    measures: &'a [Timed<'a>],
    times: &'a [BigRational],
    clock: Clock,
    found: Vec<Curves>,
    exact: &'a Exact,
    budget: &'a Budget<'a>,
}

pub fn at_times(
    space: &Space,
    measures: &[Timed],
    times: &[BigRational],
    exact: &Exact,
    budget: &Budget,
) -> Result<Vec<Curves>> {
    let mut goals: Vec<Goal> = Vec::new();
    for measure in measures {
        goals.extend(Some(measure.goal).filter(|goal| !goals.contains(goal)));
    }
    let clock = Clock::stepping(space, exact);
    let mut passes = Passes { measures, times, clock, found: vec![Vec::new(); measures.len()], exact, budget };
    let steps = times.iter().max().map_or(0.0, |time| steps_for(time, clock.rate(), exact));
    let (is_small, mut left) = (space.len() <= SMALL, Vec::new());
    let can_share = !is_small && space.always_ticks();
    for (index, goal) in goals.iter().enumerate() {
        let process = Process::of(space, *goal, clock, exact, budget)?;
        let process = if is_small || steps > LUMPING { process.lumped(exact, budget)? } else { process };
        let has_company = !left.is_empty() || index + 1 < goals.len();
        if can_share && has_company && 3 * process.len() > 2 * space.len() {
            // A goal that stays alone keeps its own process.
            left.push((*goal, process.has_choice(), left.is_empty().then_some(process)));
        } else {
            passes.alone(*goal, &process)?;
        }
    }
    if let [(goal, _, Some(process))] = &left[..] {
        passes.alone(*goal, process)?;
    } else if !left.is_empty() {
        let (goals, choices): (Vec<Goal>, Vec<bool>) =
            left.into_iter().map(|(goal, chooses, _)| (goal, chooses)).unzip();
        let Shared { process, met } = Shared::of(space, &goals, clock, exact, budget)?;
        let rewards = RESERVED as u32..(RESERVED + goals.len()) as u32;
        let places = goals.iter().zip(choices).zip(&met).zip(rewards.clone());
        let places = places.map(|(((goal, has_choice), met), reward)| Place { goal: *goal, has_choice, met, reward });
        passes.walk(&process, &Vec::from_iter(places))?;
    }
    Ok(passes.found)
}

/// A goal in a process.
struct Place<'a> {
    goal: Goal<'a>,
    has_choice: bool,
    met: &'a [u32],
    reward: u32,
}

impl Passes<'_> {
    fn alone(&mut self, goal: Goal, process: &Process<Id>) -> Result<()> {
        self.walk(process, &[Place { goal, has_choice: process.has_choice(), met: &[HIT], reward: REWARD }])
    }

    /// The places have their rewards in nodes that follow each other.
    fn walk(&mut self, process: &Process<Id>, places: &[Place]) -> Result<()> {
        let (mut lanes, mut owners) = (Vec::new(), Vec::new());
        for &Place { goal, has_choice, met, reward } in places {
            for (index, measure) in self.measures.iter().enumerate().filter(|(_, measure)| measure.goal == goal) {
                lanes.extend((measure.aims)(has_choice).iter().map(|&aim| Lane {
                    reading: measure.reading,
                    aim,
                    met,
                    reward,
                }));
                owners.resize(lanes.len(), index);
            }
        }
        let rewards = places[0].reward..places[0].reward + places.len() as u32;
        let pass = Pass { process, rate: self.clock.rate(), lanes: &lanes, rewards };
        let found = curves(&pass, self.times, self.exact, self.budget)?;
        owners.into_iter().zip(found).for_each(|(owner, curve)| self.found[owner].push(curve));
        Ok(())
    }
}
