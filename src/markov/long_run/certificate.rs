//! Bounds that hold however a solution was found. They are all that is trusted of the methods for large processes.

use super::policy::Horizon;
use crate::markov::number::{Aim, Arithmetic, Estimate, Exact, Float, Floats, Id, Precise};
use crate::markov::process::{Process, RESERVED, REWARD};

/// A number as the sum of two.
pub type Sum = [f64; 2];

pub fn precise([high, low]: Sum) -> Precise {
    Precise::ZERO.moved(high.max(low)).moved(high.min(low))
}

/// What one choice does to the values and to their margins.
///
/// It is worked out from the differences between neighbours, which are small where the values are large for stiffness.
pub struct Step {
    /// The weight with which it leaves its node.
    pub mass: f64,
    /// Its reward, and the sum of each weight times the difference that it makes.
    pub change: f64,
    widening: f64,
    /// A bound on the rounding of those two together.
    pub noise: f64,
}

impl Step {
    #[inline(always)]
    pub fn of(
        node: usize,
        row: &[(u32, Id)],
        values: &[Sum],
        margin: impl Fn(usize) -> f64,
        weight: &mut impl FnMut(Id) -> f64,
    ) -> Step {
        let (mut mass, mut change, mut widening, mut size) = (0.0, 0.0, 0.0, 0.0);
        for &(to, id) in row {
            let (to, weight) = (to as usize, weight(id));
            // A weight that has underflowed has no relative error.
            let weight = if weight >= f64::MIN_POSITIVE { weight } else { f64::NAN };
            if to == REWARD as usize {
                (change, size) = (change + weight, size + weight);
            } else if to != node {
                let [high, low] = [values[to][0] - values[node][0], values[to][1] - values[node][1]];
                let wider = margin(to) - margin(node);
                (mass, change, widening) = (mass + weight, change + weight * (high + low), widening + weight * wider);
                size += weight * (high.abs() + low.abs() + wider.abs());
            }
        }
        // A term has four roundings, each sum one more, and the caller three. Twice that covers the higher orders.
        let count = (row.len() + 8) as f64;
        Step { mass, change, widening, noise: count * (f64::EPSILON * size + f64::MIN_POSITIVE) }
    }
}

/// The value of each start of a settled process, if each node's is within its margin of the one given.
///
/// Where every policy ends, repeating a step from any vector tends to the true values, and a step is monotone. So a vector
/// that a step does not raise is above them, and one that it does not lower is below. The same holds of the least reward,
/// where each policy that does not end is infinitely bad.
pub fn within(
    process: &Process<Id>,
    horizon: Horizon,
    (values, margins): (&[Sum], &[f64]),
    exact: &Exact,
) -> Option<Vec<Estimate>> {
    let (mut weight, margin) = (exact.rounding::<f64>(), |node: usize| margins[node].abs());
    let mut holds_at = |node: usize| {
        // For the upper and the lower vector: whether every choice keeps within it, and whether some choice does.
        let (mut every, mut some) = ([true; 2], [false; 2]);
        for row in process.choices(node) {
            let Step { mass, change, widening, noise } = Step::of(node, row, values, margin, &mut weight);
            for (side, holds) in
                [change + widening + noise <= 0.0, change - widening - noise >= 0.0].into_iter().enumerate()
            {
                (every[side], some[side]) = (every[side] && holds, some[side] || holds && mass > 0.0);
            }
        }
        if horizon.aim() == Aim::Most { every[0] && some[1] } else { some[0] && every[1] }
    };
    let worth = horizon.worth::<Floats<f64>>();
    let is_anchored = (0..RESERVED).all(|node| values[node] == [worth[node], 0.0] && margins[node] == 0.0);
    if !is_anchored || !(RESERVED..process.len()).all(&mut holds_at) {
        return None;
    }
    let mut weight = exact.rounding::<Precise>();
    let start = |row: &Vec<(u32, Id)>| {
        let (mut value, mut error, mut size) = (Precise::ZERO, Precise::ZERO, Precise::ZERO);
        for (node, weight) in row.iter().map(|&(to, id)| (to as usize, weight(id))) {
            let own = Precise::of_f64(margin(node));
            (value, error) = (value + weight * precise(values[node]), error + weight * own);
            size = size + weight * (own + precise(values[node].map(f64::abs)));
        }
        Estimate { value, error: error + Estimate::rounded(size, row.len() as f64 + 4.0).error }
    };
    Some(process.initial.iter().map(start).collect())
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
