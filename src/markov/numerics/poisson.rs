//! The chance of each number of steps that a uniformised chain takes in a given time.

use crate::markov::number::{Float, Precise};

/// Weights below this share of the greatest are left out.
const CUT: f64 = 1e-62;

/// The Poisson probabilities that matter, worked outwards from the mode so that none underflows.
pub struct Poisson<F> {
    /// The number of steps that the first weight is for.
    pub first: u64,
    pub weights: Vec<F>,
    mode: u64,
}

impl<F: Float> Poisson<F> {
    /// A bound on the probability left out, and on the share of the mean that it carries.
    ///
    /// Past the cut the weights fall geometrically, by a ratio that for any mean below 2⁶⁰ is under 1 − 10⁻⁸.
    pub const OMITTED: f64 = CUT * 1e12;

    pub fn new(mean: F) -> Poisson<F> {
        let mode = mean.precise().to_f64() as u64;
        let (cut, number) = (F::of_f64(CUT), |count: u64| F::of_f64(count as f64));
        let down = (1..=mode).rev().scan(F::ONE, |weight, count| {
            *weight = *weight * number(count) / mean;
            (*weight > cut).then_some(*weight)
        });
        let mut weights: Vec<F> = down.collect();
        let first = mode - weights.len() as u64;
        weights.reverse();
        weights.push(F::ONE);
        weights.extend((mode + 1..).scan(F::ONE, |weight, count| {
            *weight = *weight * mean / number(count);
            (*weight > cut).then_some(*weight)
        }));
        let total = weights.iter().fold(F::ZERO, |sum, weight| sum + *weight);
        Poisson { first, mode, weights: weights.into_iter().map(|weight| weight / total).collect() }
    }

    /// A number of steps that is past the last weight for this mean.
    pub fn reach(mean: f64) -> f64 {
        mean + 18.0 * mean.sqrt() + 120.0
    }

    pub fn last(&self) -> u64 {
        self.first + self.weights.len() as u64 - 1
    }

    pub fn weight(&self, steps: u64) -> Option<F> {
        self.weights.get(steps.checked_sub(self.first)? as usize).copied()
    }

    /// A bound on the sum of the weights from this number of steps on. Past the mode each is below the one before.
    pub fn rest(&self, steps: u64) -> Precise {
        match self.weight(steps) {
            _ if steps <= self.mode => Precise::ONE,
            Some(weight) => weight.precise() * Precise::of_f64(2.0 * (self.last() + 1 - steps) as f64),
            None => Precise::ZERO,
        }
    }

    /// A bound on the roundings in a sum under these weights, that of the mean included.
    pub fn roundings(&self) -> f64 {
        8.0 * self.weights.len() as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_have_the_mean_and_stay_within_reach() {
        for mean in [0.0, 1e-9, 0.5, 1.0, 7.3, 30.0, 150.0, 1e3, 1e6] {
            let poisson = Poisson::new(mean);
            let found: f64 = poisson.weights.iter().zip(poisson.first..).map(|(weight, k)| weight * k as f64).sum();
            assert!((found - mean).abs() <= mean * 1e-12, "{mean}: {found}");
            assert!((poisson.last() as f64) < Poisson::<f64>::reach(mean), "{mean}");
        }
        assert!((Poisson::new(2.0).weight(3).unwrap() - (-2_f64).exp() * 8.0 / 6.0).abs() < 1e-16);
    }
}
