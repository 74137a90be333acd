//! Bounds that hold however a solution was found. They are all that is trusted of the methods for large processes.

use super::policy::Horizon;
use crate::markov::number::{Aim, Arithmetic, Estimate, Exact, Float, Floats, Id, Precise};
use crate::markov::process::{Process, RESERVED, REWARD, reward};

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

/// What a choice earns, and the time that it takes.
pub type Worth = [Id; 2];

pub fn worth(class: &Process<Id>, node: usize, row: &[(u32, Id)]) -> Worth {
    [reward(row), if node < class.timed { Exact::ONE } else { Exact::ZERO }]
}

/// What a choice at a node earns beyond the gain, with what it adds to `earned − gain × times`, as a difference.
pub fn sides(
    (node, row, worth): (usize, &[(u32, Id)], Worth),
    gain: Precise,
    [earned, times]: &[Vec<Precise>; 2],
    weight: &mut impl FnMut(Id) -> Precise,
) -> [Precise; 2] {
    let ([mut reward, mut time], mut mass) = (worth.map(&mut *weight), Precise::ZERO);
    for &(to, id) in row.iter().filter(|edge| edge.0 != REWARD && edge.0 as usize != node) {
        let (to, weight) = (to as usize, weight(id));
        (reward, time, mass) = (reward + weight * earned[to], time + weight * times[to], mass + weight);
    }
    [reward + gain * mass * times[node], mass * earned[node] + gain * time]
}

/// Whether the demon cannot get past a gain in a recurrent class, by any two values for each node.
///
/// If no choice has its [`sides`] in the demon's favour, then neither has their sum over a run. That sum is the reward
/// beyond the gain, but for a bounded amount (Odoni, "On Finding the Maximal Gain for Markov Decision Processes").
pub fn bounds_gain(class: &Process<Id>, aim: Aim, gain: Precise, totals: &[Vec<Precise>; 2], exact: &Exact) -> bool {
    let mut weight = exact.rounding::<Precise>();
    (RESERVED..class.len()).all(|node| {
        class.choices(node).all(|row| {
            let sides = sides((node, row, worth(class, node, row)), gain, totals, &mut weight);
            let [more, less] = sides.map(|side| Estimate::rounded(side, row.len() as f64 + 6.0));
            if aim == Aim::Most { more.high() <= less.low() } else { less.high() <= more.low() }
        })
    })
}
