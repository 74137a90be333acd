//! The chance of ever meeting a goal, and the time until then. The graph settles what it can, and the rest goes to ever
//! finer and slower methods until one bounds it narrowly: `f64` with a certificate, 128-bit floats, exact arithmetic.

use std::borrow::Cow;

use super::bracket::bracket;
use super::care::{Care, exactly_unless_narrow, is_narrow, or_other};
use super::policy::{Equations, Horizon};
use super::refine::Solver;
use super::{gain, renewal};
use crate::markov::linear::Means;
use crate::markov::number::{Aim, Arithmetic, Estimate, Exact, Id, Precise};
use crate::markov::process::{HIT, Process};
use crate::markov::{Budget, Result};

/// A node that a random run visits so often is worth cutting a chain at.
const OFTEN: u32 = 20;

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
    let in_doubles = |means: Means| {
        let found = certified(&process, horizon, means, exact, budget)?;
        or_other(
            found,
            |found| care.accepts(found, process.len()),
            || as_gain(&process, (horizon, care), exact, budget),
        )
    };
    let certified = care.means(process.len()).map(in_doubles).transpose()?.flatten();
    care.settle(certified, process.len(), || finely(process.into_owned(), horizon, exact, budget)).map(Some)
}

/// The value of a settled process with choices, as the gain of one that starts again at each end. That is solved from one
/// visit of a node to the next, so a demon that can wait for very long costs no digits.
pub(super) fn as_gain(
    process: &Process<Id>,
    (horizon, care): (Horizon, Care),
    exact: &Exact,
    budget: &Budget,
) -> Result<Option<Estimate>> {
    if process.is_determined() {
        return Ok(None);
    }
    gain::bracket(&renewal::restarting(process, horizon, exact), (horizon.aim(), care), exact, budget)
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
    let as_gain = || as_gain(&process, (horizon, Care::Utmost), exact, budget);
    exactly_unless_narrow(or_other(bracket(floats, horizon, budget)?, is_narrow, as_gain)?, process.len(), |own| {
        let at_point = process.map(|weight| own.constant(exact.value(weight)));
        solve(&at_point, horizon, own, budget).map(|value| value.unwrap_or(Exact::ZERO))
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

pub(super) fn settled<'a>(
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
    let best = equations.solve(process.policy_towards(HIT), |a, b| exact.seems_less(a, b))?;
    for (node, own) in best.values.iter().enumerate() {
        equations.alternatives(&best, node).for_each(|(_, other)| exact.rely_on_best(horizon.aim(), *own, other));
    }
    let value = equations.start(&best.values);
    exact.check().map(|()| value)
}
