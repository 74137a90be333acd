//! The value of a process at many times, in one pass, each with a bound on its error.

use std::ops::Range;

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::{Ladder, Lane, Poisson, Reading, Walk};
use crate::markov::number::{Aim, Arithmetic, Estimate, Exact, Float, Floats, Id, Precise};
use crate::markov::process::{Process, REWARD};
use crate::markov::{Budget, Result, problem};

/// The most steps that a time may stand for.
pub const MAX_STEPS: u64 = 1_000_000_000_000_000_000;
/// The most products of `f64`s, or their equivalent, in one pass.
const MAX_WORK: f64 = 3e11;
/// How many products of `f64`s one of [`Precise`]s costs.
const PRECISE_COST: f64 = 6.0;
/// Work so slight that the better numbers may as well be used.
const SLIGHT_WORK: f64 = 1e5;
/// With a greater reward for one step, `f64` could overflow, or lose more to underflow than [`Float::LOSS`].
const F64_REWARD: f64 = 1e15;
/// The share of the greatest value that one truncated Poisson sum may leave out.
const OMITTED: f64 = 2.0 * Poisson::<f64>::OMITTED;

#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub process: &'a Process<Id>,
    pub reading: Reading,
    pub aim: Aim,
    /// In continuous time, the rate at which the process steps.
    pub rate: Option<Id>,
}

impl Question<'_> {
    pub fn walk<F: Float>(&self, exact: &Exact) -> Walk<'static, Floats<F>> {
        Walk::new(&Floats::NEW, self.process.map(exact.rounding()), self.reading, self.aim)
    }
}

/// Some questions about one process.
#[derive(Clone)]
pub struct Pass<'a> {
    pub process: &'a Process<Id>,
    /// In continuous time, the rate at which the process steps.
    pub rate: Option<Id>,
    pub lanes: &'a [Lane<'a>],
    /// All the nodes that rewards go to.
    pub rewards: Range<u32>,
}

impl Pass<'_> {
    fn walk<F: Float>(&self, exact: &Exact) -> Walk<'_, Floats<F>> {
        Walk::shared(&Floats::NEW, self.process.map(exact.rounding()), self.lanes, self.rewards.clone())
    }
}

fn mean_steps(time: &BigRational, rate: Option<Id>, exact: &Exact) -> BigRational {
    rate.map_or_else(|| time.floor(), |rate| time * exact.value(rate))
}

/// How many steps it takes to get to a time.
pub fn steps_for(time: &BigRational, rate: Option<Id>, exact: &Exact) -> f64 {
    let mean = f64::of_ratio(&mean_steps(time, rate, exact));
    if rate.is_some() { Poisson::<f64>::reach(mean) } else { mean }
}

/// The values at some times, which are not negative. In discrete time a fraction of a tick is dropped.
pub fn curve(question: Question, times: &[BigRational], exact: &Exact, budget: &Budget) -> Result<Vec<Estimate>> {
    let Question { process, reading, aim, rate } = question;
    let pass = Pass { process, rate, lanes: &[Lane::own(reading, aim)], rewards: REWARD..REWARD + 1 };
    Ok(curves(&pass, times, exact, budget)?.concat())
}

/// Those of each lane.
pub fn curves(pass: &Pass, times: &[BigRational], exact: &Exact, budget: &Budget) -> Result<Vec<Vec<Estimate>>> {
    let mut order: Vec<usize> = (0..times.len()).collect();
    order.sort_by_key(|index| &times[*index]);
    let means: Vec<BigRational> = order.iter().map(|index| mean_steps(&times[*index], pass.rate, exact)).collect();
    let longest = means.last().map_or(0.0, f64::of_ratio);
    let steps = order.last().map_or(0.0, |last| steps_for(&times[*last], pass.rate, exact));
    let (process, nodes) = (pass.process, pass.process.len() as f64);
    let fits_f64 = pass.lanes.iter().all(|lane| greatest_weight(process, lane, exact) <= Precise::of_f64(F64_REWARD));
    let by_steps = steps * process.size() as f64 * if fits_f64 { 1.0 } else { PRECISE_COST };
    let by_ladder = match process.is_chain() && process.len() <= Ladder::NODES {
        true => PRECISE_COST * (steps + 2.0).log2() * nodes * nodes * (nodes + times.len() as f64),
        false => f64::INFINITY,
    };
    if longest > MAX_STEPS as f64 || by_steps.min(by_ladder) > MAX_WORK {
        let message = format!("this time takes {steps:.1e} steps over {} states, which is too many", process.len());
        return Err(problem("time-limit", None, message));
    }
    let mut all = Vec::new();
    for lanes in pass.lanes.chunks(if by_steps > by_ladder { 1 } else { Lane::MOST }) {
        let pass = &Pass { lanes, ..pass.clone() };
        all.extend(match by_steps {
            work if work > by_ladder => vec![climb(pass, &means, exact, budget)?],
            work if work < SLIGHT_WORK || !fits_f64 => step::<Precise>(pass, &means, exact, budget)?,
            _ => step::<f64>(pass, &means, exact, budget)?,
        });
    }
    for values in &mut all {
        order.iter().zip(values.clone()).for_each(|(index, value)| values[*index] = value);
    }
    exact.check().map(|()| all)
}

/// The exact value after some ticks.
pub fn exactly_at(question: Question, ticks: &BigRational, exact: &Exact, budget: &Budget) -> Result<Id> {
    let mut walk = Walk::new(exact, question.process.clone(), question.reading, question.aim);
    while walk.time < whole(ticks) {
        walk.step();
        budget.spend(Exact::COST * walk.process.size()).and_then(|()| exact.check())?;
        if walk.is_settled() {
            break;
        }
    }
    let value = walk.value();
    exact.check().map(|()| value)
}

fn whole(mean: &BigRational) -> u64 {
    mean.to_integer().to_u64().unwrap_or(u64::MAX)
}

/// For each lane, the value at each time.
fn step<F: Float>(pass: &Pass, means: &[BigRational], exact: &Exact, budget: &Budget) -> Result<Vec<Vec<Estimate>>> {
    let mut walk = pass.walk::<F>(exact);
    if pass.rate.is_some() {
        return mixed(walk, pass, means, exact, budget);
    }
    let (last, mut found) = (means.last().map_or(0, whole), vec![Vec::new(); pass.lanes.len()]);
    walk.end_at(last);
    for ticks in means.iter().map(whole) {
        while walk.time < ticks {
            advance(&mut walk, last, budget)?;
            if walk.time.is_multiple_of(1024) && walk.is_settled() {
                walk.time = ticks;
            }
        }
        found.iter_mut().enumerate().for_each(|(lane, values)| values.push(walk.estimate(lane)));
    }
    Ok(found)
}

fn advance<F: Float>(walk: &mut Walk<Floats<F>>, last: u64, budget: &Budget) -> Result<()> {
    walk.step();
    if walk.time.is_multiple_of(1 + (1 << 24) / walk.process.size() as u64) {
        budget.tell(|| format!("step {} of {last}", walk.time));
    }
    budget.spend(walk.process.size())
}

/// In continuous time a value is the mean of those after each number of steps. It ends once no more can change a digit.
fn mixed<F: Float>(
    mut walk: Walk<Floats<F>>,
    pass: &Pass,
    means: &[BigRational],
    exact: &Exact,
    budget: &Budget,
) -> Result<Vec<Vec<Estimate>>> {
    let windows: Vec<Poisson<F>> = means.iter().map(|mean| Poisson::new(F::of_ratio(mean))).collect();
    let (last, mut open) = (windows.iter().map(Poisson::last).max().unwrap_or(0), 0..0);
    let ceilings = Vec::from_iter(pass.lanes.iter().map(|lane| (lane, greatest_weight(pass.process, lane, exact))));
    let ceiling = |lane: usize, steps: u64| most(ceilings[lane].0, ceilings[lane].1, steps);
    // The demon picks the initial state knowing the time, but not the number of steps: each start has its own sum.
    let mut sums = vec![vec![vec![F::ZERO; walk.process.initial.len()]; means.len()]; pass.lanes.len()];
    walk.end_at(last);
    while walk.time <= last {
        open.end += windows[open.end..].iter().take_while(|window| window.first <= walk.time + 2).count();
        open.start += windows[open.clone()].iter().take_while(|window| window.last() < walk.time).count();
        let is_done = |lane: usize, index: usize| {
            let least = sums[lane][index].iter().map(|sum| sum.precise()).min().unwrap_or(Precise::ZERO);
            windows[index].rest(walk.time) * ceiling(lane, last) < least * Precise::of_f64(F::UNIT / 64.0)
        };
        if (open.start..windows.len()).rev().all(|index| (0..sums.len()).all(|lane| is_done(lane, index))) {
            break;
        }
        for (lane, sums) in sums.iter_mut().enumerate().filter(|_| !open.is_empty()) {
            for (index, value) in walk.starts(lane, &walk.values).enumerate() {
                for (window, sums) in windows[open.clone()].iter().zip(&mut sums[open.clone()]) {
                    sums[index] = sums[index] + window.weight(walk.time).unwrap_or(F::ZERO) * value;
                }
            }
        }
        advance(&mut walk, last, budget)?;
    }
    let estimate = |lane: usize, (window, sums): (&Poisson<F>, &Vec<F>)| {
        let roundings = walk.roundings(window.last(), false) + window.roundings();
        let omitted = ceiling(lane, window.last()) * (window.rest(walk.time) + Precise::of_f64(OMITTED));
        Estimate::rounded(walk.best(lane, sums.iter().copied()), roundings).widened(omitted)
    };
    Ok(sums
        .iter()
        .enumerate()
        .map(|(lane, sums)| windows.iter().zip(sums).map(|one| estimate(lane, one)).collect())
        .collect())
}

/// A bound on a value after so many steps.
fn most(lane: &Lane, greatest_weight: Precise, steps: u64) -> Precise {
    greatest_weight * Precise::of_f64(if lane.reading == Reading::Reward { steps as f64 + 1.0 } else { 1.0 })
}

/// A bound on the weights of the edges that count. Only a reward can be above 1.
fn greatest_weight(process: &Process<Id>, lane: &Lane, exact: &Exact) -> Precise {
    let rewards = process.rows().flatten().filter(|edge| edge.0 == lane.reward).map(|edge| edge.1);
    rewards.map(exact.rounding::<Precise>()).fold(Precise::ONE, Precise::max)
}

/// The values of the nodes after a time in which `window` gives the chance of each number of steps.
fn mix(walk: &Walk<Floats<Precise>>, window: &Poisson<Precise>, mut values: Vec<Precise>) -> Vec<Precise> {
    let (mut sums, mut next) = (vec![Precise::ZERO; values.len()], values.clone());
    for steps in 0..=window.last() {
        let weight = window.weight(steps).unwrap_or(Precise::ZERO);
        sums.iter_mut().zip(&values).for_each(|(sum, value)| *sum = *sum + weight * *value);
        walk.apply(&mut values, &mut next);
        std::mem::swap(&mut values, &mut next);
    }
    sums
}

/// In continuous time the lowest rung is the time of one step on average, and the fraction left is mixed in last.
fn climb(pass: &Pass, means: &[BigRational], exact: &Exact, budget: &Budget) -> Result<Vec<Estimate>> {
    let (walk, lane) = (pass.walk::<Precise>(exact), &pass.lanes[0]);
    let greatest = greatest_weight(pass.process, lane, exact);
    let unit = pass.rate.map(|_| Poisson::new(Precise::ONE));
    let mut ladder = match &unit {
        Some(unit) => Ladder::new(walk.process.len(), |values| mix(&walk, unit, values)),
        None => walk.ladder(),
    };
    let (mut values, mut time, mut found) = (walk.values.clone(), 0, Vec::new());
    for mean in means {
        values = ladder.advance(whole(mean) - time, values, budget)?;
        time = whole(mean);
        let roundings = walk.roundings(time + 1, true);
        found.push(match &unit {
            None => Estimate::rounded(walk.start(&values), roundings),
            Some(unit) => {
                let value = walk.start(&mix(&walk, &Poisson::new(Precise::of_ratio(&mean.fract())), values.clone()));
                let lost = most(lane, greatest, time + unit.last()) * Precise::of_f64(OMITTED * (time as f64 + 2.0));
                Estimate::rounded(value, roundings * unit.roundings()).widened(lost)
            }
        });
    }
    Ok(found)
}

impl Walk<'_, Floats<Precise>> {
    /// The ladder of one step of a chain.
    pub fn ladder(&self) -> Ladder {
        Ladder::new(self.process.len(), |mut values| {
            let mut next = values.clone();
            self.apply(&mut values, &mut next);
            next
        })
    }
}
