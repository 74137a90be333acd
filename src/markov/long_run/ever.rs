//! The chance of ever meeting a goal, and the time until then. The graph settles what it can, and the rest goes to ever
//! finer and slower methods until one bounds it narrowly: `f64` with a certificate, 128-bit floats, exact arithmetic.

use std::borrow::Cow;

use super::bracket::bracket;
use super::policy::{Equations, Horizon, first_policy};
use super::refine::Solver;
use super::renewal;
use crate::markov::linear::Means;
use crate::markov::number::{Aim, Arithmetic, Estimate, Exact, Float, Id, Precise};
use crate::markov::process::Process;
use crate::markov::{Budget, Result};

/// The relative error above which a certificate gives way to 128-bit floats, and those to exact arithmetic.
const CERTIFIED: f64 = 1e-10;
const NARROW: f64 = 1e-13;
/// The relative error above which there is no answer.
const TOLERABLE: f64 = 1e-6;
/// A process of up to so many nodes goes to 128-bit floats at once.
const SMALL: usize = 300;
/// One of more than so many goes there only for want of a tolerable answer.
const LARGE: usize = 50_000;
/// A node that a random run visits so often is worth cutting a chain at.
const OFTEN: u32 = 20;

/// How much a digit is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Care {
    Usual,
    /// Elimination in 128-bit floats, whatever the size.
    Utmost,
    /// Certificates, whatever the size.
    #[cfg(test)]
    Certified(Means),
}

impl Care {
    /// How a process of so many nodes is solved in `f64`, if it is.
    pub(super) fn means(self, nodes: usize) -> Option<Means> {
        match self {
            Care::Usual => (nodes > SMALL).then_some(Means::Cheaper),
            Care::Utmost => None,
            #[cfg(test)]
            Care::Certified(means) => Some(means),
        }
    }

    /// The certified estimate if it is good enough, or else that of a finer method, unless that meets a limit.
    pub(super) fn settle(
        self,
        certified: Option<Estimate>,
        nodes: usize,
        finer: impl FnOnce() -> Result<Estimate>,
    ) -> Result<Estimate> {
        match certified {
            #[cfg(test)]
            Some(found) if self != Care::Usual => Ok(found),
            Some(found) if found.is_within(CERTIFIED) || nodes > LARGE && is_tolerable(found) => Ok(found),
            _ => finer().or_else(|error| certified.filter(|found| is_tolerable(*found)).ok_or(error)),
        }
    }
}

fn is_tolerable(estimate: Estimate) -> bool {
    estimate.is_within(TOLERABLE) || estimate.error <= Precise::of_f64(f64::LOSS)
}

/// The value with a bound on its error, or `None` for infinity.
pub fn estimate_ever(
    process: &Process<Id>,
    (horizon, care): (Horizon, Care),
    exact: &Exact,
    budget: &Budget,
) -> Result<Option<Estimate>> {
    budget.tell(|| format!("solving for {} states", process.len()));
    let process = settled(process, horizon, exact, budget)?;
    exact.check()?;
    if process.initial.is_empty() {
        return Ok(None);
    }
    let certified = care.means(process.len()).map(|means| certified(&process, horizon, means, exact, budget));
    care.settle(certified.transpose()?.flatten(), process.len(), || {
        finely(process.into_owned(), horizon, exact, budget)
    })
    .map(Some)
}

fn certified(
    process: &Process<Id>,
    horizon: Horizon,
    means: Means,
    exact: &Exact,
    budget: &Budget,
) -> Result<Option<Estimate>> {
    let start = process.initial.iter().flatten().map(|edge| edge.0).max().filter(|_| process.is_determined());
    let hub = start.map(|start| renewal::hub(process, start, exact)).filter(|(_, visits)| *visits >= OFTEN);
    let starts = match hub {
        Some((hub, _)) => renewal::estimates(process, (horizon, hub), means, exact, budget)?,
        None => match Solver::of(process, means, exact, budget) {
            Some(mut solver) => solver.estimates(process, horizon)?,
            None => None,
        },
    };
    exact.check().map(|()| starts?.into_iter().reduce(|a, b| a.pick(horizon.aim(), b)))
}

/// The value of a settled process that has a start, by elimination.
pub fn finely(process: Process<Id>, horizon: Horizon, exact: &Exact, budget: &Budget) -> Result<Estimate> {
    let process = process.lumped(exact, budget)?;
    let floats = process.map(exact.rounding::<Precise>());
    exact.check()?;
    let estimate = bracket(floats, horizon, budget)?;
    exactly_unless_narrow(estimate, |own| {
        let at_point = process.map(|weight| own.constant(exact.value(weight)));
        solve(&at_point, horizon, own, budget).map(|value| value.unwrap_or(Exact::ZERO))
    })
}

/// `exactly` gets numbers of its own, so that it may overflow them and harm nothing else.
pub fn exactly_unless_narrow(
    estimate: Option<Estimate>,
    exactly: impl FnOnce(&Exact) -> Result<Id>,
) -> Result<Estimate> {
    if let Some(narrow) = estimate.filter(|found| found.is_within(NARROW)) {
        return Ok(narrow);
    }
    let own = &Exact::default();
    exactly(own).map(|value| Estimate::of_ratio(&own.value(value))).or_else(|mut error| {
        error.message = format!("the demon can put off the end too long for floats, and {}", error.message);
        estimate.filter(|found| is_tolerable(*found)).ok_or(error)
    })
}

/// The exact value, or `None` for infinity. With formulas, it records where the demon's choices stay the best.
pub fn solve_ever(process: &Process<Id>, horizon: Horizon, exact: &Exact, budget: &Budget) -> Result<Option<Id>> {
    let process = settled(process, horizon, exact, budget)?;
    if process.initial.is_empty() {
        return exact.check().map(|()| None);
    }
    solve(&process.into_owned().lumped(exact, budget)?, horizon, exact, budget)
}

fn settled<'a>(
    process: &'a Process<Id>,
    horizon: Horizon,
    exact: &Exact,
    budget: &Budget,
) -> Result<Cow<'a, Process<Id>>> {
    match horizon {
        Horizon::Hit(aim) => process.settled(aim, exact, budget),
        Horizon::Survival => process.settled(Aim::Most, exact, budget),
        Horizon::Reward(aim) => process.surely_ending(aim, exact, budget),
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
