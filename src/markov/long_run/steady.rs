//! The reward for each unit of time in the long run: the gain of each recurrent class, times the chance to stay in it.

use indexmap::IndexSet;

use super::care::Care;
use super::ever::{estimate_ever, solve_ever};
use super::gain;
use super::policy::Horizon;
use crate::markov::number::{Aim, Arithmetic, Estimate, Exact, Float, Id, Precise};
use crate::markov::process::{Choices, HIT, Process, RESERVED, SAFE, reward};
use crate::markov::{Budget, Result};

/// The relative error above which the error of a gain is taken as it stands, and not as a share.
const RELATIVE: f64 = 1e-3;

/// The gain of a class, if no equation is needed for it.
fn plain_gain(class: &Process<Id>, aim: Aim, exact: &Exact) -> Option<Id> {
    let rewards = |nodes: std::ops::Range<usize>| nodes.flat_map(|node| class.choices(node)).map(reward);
    let mut timed = rewards(RESERVED..class.timed);
    if class.len() == RESERVED + 1 {
        return timed.reduce(|a, b| exact.pick(aim, a, b));
    }
    let first = timed.next()?;
    let is_even = timed.all(|own| own == first) && rewards(class.timed..class.len()).all(|own| own == Exact::ZERO);
    is_even.then_some(first).or_else(|| (aim == Aim::Least && can_earn_nothing(class, exact)).then_some(Exact::ZERO))
}

fn can_earn_nothing(class: &Process<Id>, exact: &Exact) -> bool {
    let until_reward = || {
        class.rewired(exact, |_, row| {
            if reward(row) != Exact::ZERO {
                *row = vec![(HIT, Exact::ONE)];
            }
        })
    };
    !class.is_determined() && until_reward().leading_to([HIT], Choices::Every)[RESERVED..].contains(&None)
}

/// What the classes come to.
enum Ending {
    /// Every run has this gain.
    Alike(Id),
    /// The gain is this number, times the chance that the process meets its goal.
    Scaled(Id, Process<Id>),
}

/// `gain` gives that of a class that needs equations.
fn ending(
    process: &Process<Id>,
    aim: Aim,
    mut gain: impl FnMut(Process<Id>) -> Result<Id>,
    exact: &Exact,
    budget: &Budget,
) -> Result<Ending> {
    let classes = process.recurrent_classes(budget)?;
    let of_class = |members: &Vec<u32>| {
        let class = process.among(members);
        budget.spend(64 * class.size())?;
        plain_gain(&class, aim, exact).map_or_else(|| gain(class), Ok)
    };
    let gains = classes.iter().map(of_class).collect::<Result<Vec<Id>>>()?;
    let distinct: IndexSet<Id> = gains.iter().copied().chain(process.enters(SAFE).then_some(Exact::ZERO)).collect();
    exact.check()?;
    if distinct.len() == 1 {
        return Ok(Ending::Alike(distinct[0]));
    }
    let scale = match distinct.iter().all(|gain| exact.as_constant(*gain).is_some()) {
        true => distinct.iter().copied().max_by_key(|gain| exact.value(*gain)).unwrap_or(Exact::ONE),
        false => exact.sum(distinct.iter().copied()),
    };
    let shares = Vec::from_iter(gains.iter().map(|gain| exact.div(*gain, scale)));
    let process = process.ending_in(&classes, &shares, exact);
    exact.check().map(|()| Ending::Scaled(scale, process))
}

/// The least or greatest value, with a bound on its error.
pub fn estimate_steady(
    process: &Process<Id>,
    (aim, care): (Aim, Care),
    exact: &Exact,
    budget: &Budget,
) -> Result<Estimate> {
    // No gain is further from its number than a share of that, and a constant. Then neither is their weighted mean.
    let (mut share, mut constant) = (Precise::ZERO, Precise::ZERO);
    let number = |class: Process<Id>| {
        let found = gain::estimate(&class, (aim, care), exact, budget)?;
        let number = found.value.ratio();
        match number {
            Some(_) if found.value > Precise::ZERO && found.is_within(RELATIVE) => {
                share = share.max(found.error / found.value)
            }
            Some(_) => constant = constant.max(found.error),
            None => constant = constant.max(found.high()),
        }
        Ok(number.map_or(Exact::ZERO, |number| exact.constant(number)))
    };
    let of = |number: Id| Estimate::of_ratio(&exact.value(number));
    let mean = match ending(process, aim, number, exact, budget)? {
        Ending::Alike(gain) => of(gain),
        Ending::Scaled(scale, process) => {
            let chance = estimate_ever(&process, (Horizon::Hit(aim), care), exact, budget)?;
            of(scale).times(chance.unwrap_or(of(Exact::ZERO)))
        }
    };
    Ok(mean.widened((mean.high() * share + constant) * Precise::of_f64(1.001)))
}

/// The exact value. With formulas, it records where the demon's choices stay the best.
pub fn solve_steady(process: &Process<Id>, aim: Aim, exact: &Exact, budget: &Budget) -> Result<Id> {
    let process = process.clone().lumped(exact, budget)?;
    let value = match ending(&process, aim, |class| gain::solve(&class, aim, exact, budget), exact, budget)? {
        Ending::Alike(gain) => gain,
        Ending::Scaled(scale, process) => {
            exact.mul(scale, solve_ever(&process, Horizon::Hit(aim), exact, budget)?.unwrap_or(Exact::ZERO))
        }
    };
    exact.check().map(|()| value)
}
