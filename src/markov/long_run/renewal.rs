//! A chain that keeps coming back to one node, as what happens between two visits to it.
//!
//! A reliable system takes very many steps to fail, so its equations are all but singular. Those of one round are not.

use super::policy::Horizon;
use super::refine::Solver;
use crate::markov::linear::Means;
use crate::markov::number::{Aim, Arithmetic, Estimate, Exact, Float, Id, Precise};
use crate::markov::process::{HIT, Process, RESERVED, REWARD, SAFE, reward, row};
use crate::markov::{Budget, Result};

/// The most steps of the run that looks for a hub.
const STEPS: usize = 200_000;

/// The node that the second halves of random runs from `start` visit most, and how often one does.
pub fn hub(chain: &Process<Id>, start: u32, exact: &Exact) -> (u32, u32) {
    let (mut weight, mut random) = (exact.rounding::<f64>(), fastrand::Rng::with_seed(0));
    let mut next = |&node: &u32| {
        let onward = || chain.edges(node as usize).iter().filter(|edge| edge.0 != REWARD && edge.0 != node);
        let mut left = random.f64() * onward().map(|edge| weight(edge.1)).sum::<f64>();
        let taken = onward().find(|edge| {
            left -= weight(edge.1);
            left < 0.0
        });
        taken.or(onward().next()).map(|edge| edge.0).filter(|to| *to as usize >= RESERVED)
    };
    let (mut steps, mut runs, mut visits) = (STEPS.min(8 * chain.len()), 0, vec![0; chain.len()]);
    while steps > 0 {
        let run = Vec::from_iter(std::iter::successors(Some(start), &mut next).take(steps));
        run[run.len() / 2..].iter().for_each(|node| visits[*node as usize] += 1);
        (steps, runs) = (steps - run.len(), runs + 1);
    }
    let most = (0..).zip(visits).max_by_key(|(node, count)| (*count, std::cmp::Reverse(*node)));
    most.map_or((start, 0), |(node, count)| (node, count / runs))
}

/// The chain with these rewards in which a visit to the hub ends the run, in a reserved node. The hub is its only start.
pub fn cut(chain: &Process<Id>, (hub, end): (u32, u32), reward: impl Fn(usize) -> Id, exact: &Exact) -> Process<Id> {
    let mut cut = chain.rewired(exact, |node, row| {
        row.retain(|edge| edge.0 != REWARD);
        row.iter_mut().filter(|edge| edge.0 == hub).for_each(|edge| edge.0 = end);
        row.insert(0, (REWARD, reward(node)));
    });
    (cut.initial, cut.timed) = (vec![vec![(hub, Exact::ONE)]], cut.len());
    cut
}

/// The process that goes from each end of a settled one to its start. That step earns what the end is worth, and no other
/// takes time, so the gain is the value.
pub fn restarting(process: &Process<Id>, horizon: Horizon, exact: &Exact) -> Process<Id> {
    let moved = |&(to, weight): &(u32, Id)| match to {
        HIT | SAFE => (RESERVED as u32 + to, weight),
        REWARD => (to, weight),
        _ => (to + 2, weight),
    };
    let mut class = Process::new(Exact::ONE);
    for worth in &horizon.worth::<Exact>()[..2] {
        class.push(process.initial.iter().map(|start| row(exact, start.iter().map(moved).chain([(REWARD, *worth)]))));
    }
    class.timed = class.len();
    for node in RESERVED..process.len() {
        class.push(process.choices(node).map(|edges| row(exact, edges.iter().map(moved))));
    }
    class
}

/// The value of each start of a settled chain, if certificates are found.
///
/// At the hub it is what one round earns, over the chance that it is the last. A start earns until the hub, and goes on
/// from there if it gets there.
pub fn estimates(
    chain: &Process<Id>,
    (horizon, hub): (Horizon, u32),
    means: Means,
    exact: &Exact,
    budget: &Budget,
) -> Result<Option<Vec<Estimate>>> {
    let end = if horizon == Horizon::Survival { HIT } else { SAFE };
    let mut earning = cut(chain, (hub, end), |node| reward(chain.edges(node)), exact);
    earning.initial.extend(chain.initial.iter().cloned());
    let Some(mut solver) = Solver::of_chain(&earning, means, exact, budget) else { return Ok(None) };
    let Some(earned) = solver.estimates(&earning, horizon)? else { return Ok(None) };
    let starts = std::mem::take(&mut earning.initial);
    drop(earning);
    let mut ending = chain.rewired(exact, |_, row| {
        row.retain(|edge| edge.0 != REWARD);
        row.iter_mut().for_each(|edge| {
            edge.0 = if edge.0 == hub {
                SAFE
            } else if edge.0 == SAFE {
                HIT
            } else {
                edge.0
            }
        });
    });
    let ended = |&(to, weight): &(u32, Id)| (if to == SAFE { HIT } else { to }, weight);
    ending.initial = starts.iter().map(|row| row.iter().map(ended).collect()).collect();
    let Some(ends) = solver.estimates(&ending, Horizon::Hit(Aim::Most))? else { return Ok(None) };
    let returns = if ends.iter().all(|ends| ends.high().to_f64() < 0.9) {
        let rest = |ends: &Estimate| Estimate::rounded(Precise::ONE.less(ends.value), 16.0).widened(ends.error);
        Some(ends.iter().map(rest).collect())
    } else {
        solver.estimates(&ending, Horizon::Survival)?
    };
    let (Some(at_hub), Some(returns)) = (earned[0].over(ends[0]), returns) else { return Ok(None) };
    Ok(Some(earned.iter().zip(returns).skip(1).map(|(earned, returns)| earned.plus(returns.times(at_hub))).collect()))
}
