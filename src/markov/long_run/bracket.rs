//! The long run in 128-bit floats, between two bounds that hold however the search went.
//!
//! One bound is the value of a policy, since the demon can do at least as well. The other is a vector that no choice
//! improves on: where every policy ends, repeating a step from any vector tends to the true values, and a step is
//! monotone. So if a step does not raise the vector it is above them, and if a step does not lower it, below. The same
//! holds of the least reward, where each policy that does not end is infinitely bad.

use super::policy::{Equations, Horizon};
use crate::markov::number::{Aim, Arithmetic, Estimate, Float, Floats, Precise};
use crate::markov::process::{HIT, Process, RESERVED, REWARD, Row, SAFE, leaving};
use crate::markov::{Budget, Result};

type Numbers = Floats<Precise>;

/// The most terms that the equations may come to have, if the nodes without a choice are eliminated first.
const CONDENSED_TERMS: usize = 4_000_000;
/// A share of the value that does not matter.
const SLIGHT: f64 = 1e-18;

/// The value of a settled process that has a start, unless rounding has led to a policy that never ends.
pub fn bracket(process: Process<Precise>, horizon: Horizon, budget: &Budget) -> Result<Option<Estimate>> {
    let (process, weight_roundings) = from_choice_to_choice(process, budget)?;
    let equations = Equations { process: &process, horizon, numbers: &Numbers::NEW, budget };
    let noise = Precise::of_f64(16.0 * (process.size() as f64 + weight_roundings) * Precise::UNIT);
    let is_less = |a: Precise, b: Precise| a + a * noise < b;
    let best = equations.solve(process.policy_towards(HIT), is_less)?;
    let Some(value) = equations.start(&best.values).filter(|_| best.ends) else { return Ok(None) };
    let inherited = 2.0 * weight_roundings * process.len() as f64;
    let attained = Estimate::rounded(value, roundings(&process, best.operations) + inherited);
    if process.is_chain() {
        return Ok(Some(attained));
    }
    let favoured = favouring_the_demon(&equations, &best.values, noise * Precise::of_f64(16.0));
    let candidate = Equations { process: &favoured, ..equations }.solve(best.policy, is_less)?;
    let gap = match (horizon, bound(&equations, candidate.values, weight_roundings)) {
        (Horizon::Reward(Aim::Most), Some(upper)) => upper.high().less(value),
        (Horizon::Reward(Aim::Most), None) => return Ok(None),
        (Horizon::Hit(Aim::Most), Some(upper)) => upper.high().min(Precise::ONE).less(value),
        (Horizon::Hit(Aim::Most), None) => Precise::ONE.less(value),
        (_, Some(lower)) => value.less(lower.low()),
        (_, None) => value,
    };
    Ok(Some(attained.widened(gap)))
}

/// A bound on the roundings behind a result of elimination.
///
/// By the matrix-tree theorem it is a ratio of sums of products with one weight from each row. So a rounding in one row
/// moves it by at most twice as much, and an operation makes at most four.
fn roundings(process: &Process<Precise>, operations: usize) -> f64 {
    8.0 * (operations + process.size()) as f64
}

/// The process in which a step goes on until it comes to another choice, and the roundings behind each of its weights.
///
/// A long way round, back to the same node, would hide how much better one choice is than another.
fn from_choice_to_choice(mut process: Process<Precise>, budget: &Budget) -> Result<(Process<Precise>, f64)> {
    let mut behind = 1.0;
    if process.is_chain() {
        return Ok((process, behind));
    }
    let mut is_kept: Vec<bool> =
        (0..process.len()).map(|node| node < RESERVED || process.choices(node).len() > 1).collect();
    process.initial.iter().flatten().for_each(|(start, _)| is_kept[*start as usize] = true);
    let kept = is_kept.iter().filter(|is_kept| **is_kept).count();
    if kept * process.size() <= CONDENSED_TERMS
        && let Some((condensed, operations)) = process.condensed(&is_kept, true, &Numbers::NEW, budget)?
    {
        behind = roundings(&process, operations);
        process = condensed;
    }
    // Each weight is divided by a sum of others.
    let behind = 2.0 * behind + process.depth();
    Ok((changed(&process, |_, row| row.to_vec()), behind))
}

/// The process in which each step gives the demon a small share more. Its values leave room for the rounding of [`bound`].
fn favouring_the_demon(equations: &Equations<Numbers>, values: &[Precise], share: Precise) -> Process<Precise> {
    let slight = Precise::of_f64(SLIGHT) * equations.start(values).unwrap_or(Precise::ZERO);
    let best_end = match equations.horizon {
        Horizon::Hit(Aim::Least) => SAFE,
        Horizon::Hit(Aim::Most) | Horizon::Survival | Horizon::Reward(_) => HIT,
    };
    changed(equations.process, |node, row| {
        let value = values[node as usize];
        let (to_gain, gift) = match equations.horizon {
            Horizon::Hit(Aim::Most) => (Some(Precise::ONE.less(value)), (REWARD, share * value)),
            Horizon::Reward(Aim::Most) => (None, (REWARD, share * value)),
            _ => (Some(value), (best_end, share)),
        };
        // Where it has all but won, it could linger at no cost and collect gifts without end. So there it wins at once.
        if to_gain.is_some_and(|rest| rest <= slight) {
            vec![(best_end, Precise::ONE)]
        } else {
            row.iter().copied().chain([gift]).collect()
        }
    })
}

/// What the demon cannot get past, if no choice improves on `values`. This is all that the second bound trusts.
fn bound(equations: &Equations<Numbers>, mut values: Vec<Precise>, weight_roundings: f64) -> Option<Estimate> {
    let Equations { process, horizon, numbers, .. } = *equations;
    values[..RESERVED].copy_from_slice(&horizon.worth::<Numbers>());
    let roundings = weight_roundings + process.depth();
    for node in RESERVED..process.len() {
        for row in process.choices(node) {
            let step = Estimate::rounded(numbers.dot(row, &values), roundings);
            let improves = match horizon {
                // No probability is above 1, so a value that is not below 1 is a bound whatever a step does.
                Horizon::Hit(Aim::Most) => step.high() > values[node] && values[node] < Precise::ONE,
                Horizon::Reward(Aim::Most) => step.high() > values[node],
                _ => step.low() < values[node],
            };
            if improves {
                return None;
            }
        }
    }
    Some(Estimate::rounded(equations.start(&values)?, roundings))
}

/// The process with another row for each choice, repeated until it leaves its node. One that never does is left out.
fn changed(process: &Process<Precise>, change: impl Fn(u32, &[(u32, Precise)]) -> Row<Precise>) -> Process<Precise> {
    let mut new = Process::new(Precise::ONE);
    for node in RESERVED..process.len() {
        new.push(process.choices(node).filter_map(|row| leaving(&Numbers::NEW, change(node as u32, row), node as u32)));
    }
    new.timed = new.len();
    new.initial = process.initial.clone();
    new
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::Solver;

    /// Whether one value passes as a bound for a node that meets the goal with 1/4 or with 1/2, as the demon likes.
    fn is_bound(horizon: Horizon, value: f64) -> bool {
        let mut process = Process::new(Precise::ONE);
        process.push([0.25, 0.5].map(|hit| [(HIT, Precise::of_f64(hit)), (SAFE, Precise::of_f64(1.0 - hit))]));
        process.timed = process.len();
        process.initial = vec![vec![(RESERVED as u32, Precise::ONE)]];
        Budget::lend(&mut Solver::default(), &|_, _, _| false, 0, |budget| {
            let equations = Equations { process: &process, horizon, numbers: &Numbers::NEW, budget };
            bound(&equations, vec![Precise::of_f64(value); process.len()], 0.0).is_some()
        })
    }

    #[test]
    fn a_vector_that_some_choice_improves_on_is_no_bound() {
        assert!(is_bound(Horizon::Hit(Aim::Most), 0.501) && !is_bound(Horizon::Hit(Aim::Most), 0.499));
        assert!(is_bound(Horizon::Hit(Aim::Least), 0.249) && !is_bound(Horizon::Hit(Aim::Least), 0.251));
        assert!(is_bound(Horizon::Survival, 0.499) && !is_bound(Horizon::Survival, 0.501));
    }
}
