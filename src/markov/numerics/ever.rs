//! Measures without a time limit. The graph settles what it can, floats bracket the rest, and where the bracket is wide,
//! because the demon can put off the end for very long, exact arithmetic takes over.

use super::bracket::bracket;
use super::policy::{Equations, Horizon, first_policy};
use crate::markov::number::{Aim, Arithmetic, Estimate, Exact, Float, Id, Precise};
use crate::markov::process::Process;
use crate::markov::{Budget, Result};

/// The relative error above which exact arithmetic is tried, and above which there is no answer without it.
const NARROW: f64 = 1e-13;
const TOLERABLE: f64 = 1e-6;

/// The value with a bound on its error, or `None` for infinity.
pub fn estimate_ever(
    process: &Process<Id>,
    horizon: Horizon,
    exact: &Exact,
    budget: &Budget,
) -> Result<Option<Estimate>> {
    let process = settled(process, horizon, exact, budget)?;
    let floats = process.map(exact.rounding::<Precise>());
    exact.check()?;
    if process.initial.is_empty() {
        return Ok(None);
    }
    let estimate = bracket(floats, horizon, budget)?;
    let within = |share: f64| estimate.filter(|found| found.error <= found.value * Precise::of_f64(share));
    if let Some(narrow) = within(NARROW) {
        return Ok(Some(narrow));
    }
    // Numbers of its own, so that it may overflow them and harm nothing else.
    let own = &Exact::default();
    let at_point = process.map(|weight| own.constant(exact.value(weight)));
    match solve(&at_point, horizon, own, budget) {
        Ok(value) => Ok(value.map(|value| Estimate::of_ratio(&own.value(value)))),
        Err(_) if within(TOLERABLE).is_some() => Ok(estimate),
        Err(mut error) => {
            error.message = format!("the demon can put off the end too long for floats, and {}", error.message);
            Err(error)
        }
    }
}

/// The exact value, or `None` for infinity. With formulas, it records where the demon's choices stay the best.
pub fn solve_ever(process: &Process<Id>, horizon: Horizon, exact: &Exact, budget: &Budget) -> Result<Option<Id>> {
    let process = settled(process, horizon, exact, budget)?;
    if process.initial.is_empty() {
        return exact.check().map(|()| None);
    }
    solve(&process, horizon, exact, budget)
}

fn settled(process: &Process<Id>, horizon: Horizon, exact: &Exact, budget: &Budget) -> Result<Process<Id>> {
    match horizon {
        Horizon::Hit(aim) => process.settled(aim, exact, budget),
        Horizon::Survival => process.settled(Aim::Most, exact, budget),
        Horizon::Reward => process.surely_ending(exact, budget),
    }
}

fn solve(process: &Process<Id>, horizon: Horizon, exact: &Exact, budget: &Budget) -> Result<Option<Id>> {
    let equations = Equations { process, horizon, numbers: exact, budget };
    let best = equations.solve(first_policy(process), |a, b| exact.seems_less(a, b))?;
    for (node, own) in best.values.iter().enumerate() {
        for (_, other) in equations.alternatives(&best, node) {
            match horizon.aim() {
                Aim::Least => exact.rely_on(*own, other),
                Aim::Most => exact.rely_on(other, *own),
            }
        }
    }
    let value = equations.start(&best.values);
    exact.check().map(|()| value)
}
