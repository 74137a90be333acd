//! Bounds that hold however a solution was found. They are all that is trusted of the methods for large processes.

use super::policy::Horizon;
use crate::markov::number::{Aim, Arithmetic, Estimate, Exact, Float, Floats, Id, Precise};
use crate::markov::process::{Process, RESERVED, REWARD};

/// The weight with which a choice leaves its node, and the sum of those weights times the values that they lead to.
#[inline]
pub fn flow(
    node: usize,
    row: &[(u32, Id)],
    values: &[Precise],
    weight: &mut impl FnMut(Id) -> Precise,
) -> [Precise; 2] {
    let (mut mass, mut sum) = (Precise::ZERO, Precise::ZERO);
    for &(to, id) in row.iter().filter(|edge| edge.0 as usize != node) {
        let weight = weight(id);
        sum = sum + weight * values[to as usize];
        mass = if to == REWARD { mass } else { mass + weight };
    }
    [mass, sum]
}

/// The value of each start of a settled process, if each node's is within its margin of the one given.
///
/// Where every policy ends, repeating a step from any vector tends to the true values, and a step is monotone. So a vector
/// that a step does not raise is above them, and one that it does not lower is below. The same holds of the least reward,
/// where each policy that does not end is infinitely bad.
pub fn within(
    process: &Process<Id>,
    horizon: Horizon,
    (values, margins): (&[Precise], &[f64]),
    exact: &Exact,
) -> Option<Vec<Estimate>> {
    let (mut weight, depth) = (exact.rounding::<Precise>(), process.depth());
    let room = Precise::ONE + Precise::of_f64(8.0 * (depth + 8.0) * Precise::UNIT);
    let mut starts = |values: &[Precise]| -> Vec<Estimate> {
        let sum = |row: &Vec<_>| flow(usize::MAX, row, values, &mut weight)[1];
        process.initial.iter().map(sum).map(|sum| Estimate::rounded(sum, depth)).collect()
    };
    let mut weight = exact.rounding::<Precise>();
    let mut bound = |side: Aim| {
        let sign = if side == Aim::Most { 1.0 } else { -1.0 };
        let mut bound = Vec::from_iter(values.iter().zip(margins).map(|(value, margin)| value.moved(sign * margin)));
        bound[..RESERVED].copy_from_slice(&horizon.worth::<Floats<Precise>>());
        let mut holds_at = |node: usize| {
            let mut verdicts = process.choices(node).map(|row| {
                let [mass, sum] = flow(node, row, &bound, &mut weight);
                let own = mass * bound[node];
                mass > Precise::ZERO && if side == Aim::Most { sum * room <= own } else { own * room <= sum }
            });
            // On the side that the demon pushes towards, no choice may get past. On the other, one must get as far.
            if side == horizon.aim() { verdicts.all(|holds| holds) } else { verdicts.any(|holds| holds) }
        };
        (RESERVED..process.len()).all(&mut holds_at).then(|| starts(&bound))
    };
    let (low, high) = (bound(Aim::Least)?, bound(Aim::Most)?);
    let between = |((low, own), high): ((Estimate, Estimate), Estimate)| Estimate::between(low, own.value, high);
    Some(low.into_iter().zip(starts(values)).zip(high).map(between).collect())
}

/// Bounds on the best reward for each tick in a recurrent class of a discrete process, from any values for its nodes.
///
/// If a tick adds between two numbers to each value, so does every later one (Odoni, "On Finding the Maximal Gain for
/// Markov Decision Processes").
pub fn gain(class: &Process<Precise>, aim: Aim, gain: Precise, mut values: Vec<Precise>) -> Estimate {
    values[REWARD as usize] = Precise::ONE;
    let step = |node: usize, values: &[Precise]| {
        let sums = class.choices(node).map(|row| Floats::NEW.dot(row, values));
        sums.reduce(|a, b| Floats::NEW.pick(aim, a, b)).unwrap_or(Precise::ZERO)
    };
    (class.timed..class.len()).for_each(|node| values[node] = step(node, &values));
    let (depth, mut ends) = (class.depth(), [gain; 2]);
    for node in RESERVED..class.timed {
        // The subtraction is one more rounding of the step.
        let next = Estimate::rounded(step(node, &values), 2.0 * depth);
        ends = [ends[0].min(next.low().less(values[node])), ends[1].max(next.high().less(values[node]))];
    }
    Estimate::between(Estimate::rounded(ends[0], 1.0), gain, Estimate::rounded(ends[1], 1.0))
}
