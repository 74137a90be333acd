//! BiCGSTAB (van der Vorst) on one component, whose weights are probabilities.
//!
//! It is preconditioned by the incomplete factorisation that changes only the diagonal. With Eisenstat's trick a step
//! then costs one pass over the edges.

use super::blocks::Block;
use crate::markov::Result;

/// After so many steps that gain nothing on the best so far, it starts afresh; and it does so only so often.
const PATIENCE: usize = 200;
const RESTARTS: usize = 3;

/// The edges to earlier members, or those to later ones.
#[derive(Default)]
struct Triangle {
    ends: Vec<u32>,
    targets: Vec<u32>,
    weights: Vec<f64>,
}

impl Triangle {
    fn push(&mut self, edges: impl Iterator<Item = (u32, f64)>) {
        for (to, weight) in edges {
            self.targets.push(to);
            self.weights.push(weight);
        }
        self.ends.push(self.targets.len() as u32);
    }

    #[inline]
    fn row(&self, member: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let range = self.ends[member] as usize..self.ends[member + 1] as usize;
        self.targets[range.clone()].iter().zip(&self.weights[range]).map(|(to, weight)| (*to as usize, *weight))
    }

    #[inline]
    fn dot(&self, member: usize, values: &[f64]) -> f64 {
        self.row(member).fold(0.0, |sum, (to, weight)| sum + weight * values[to])
    }
}

pub struct Krylov {
    /// Each row of both is divided by its pivot.
    lower: Triangle,
    upper: Triangle,
    inverse_pivots: Vec<f64>,
}

impl Krylov {
    pub fn of(block: &Block<f64>) -> Krylov {
        let triangle = || Triangle { ends: vec![0], ..Triangle::default() };
        let (mut lower, mut upper, mut inverse_pivots) = (triangle(), triangle(), Vec::with_capacity(block.len()));
        let mut edges = Vec::new();
        for member in 0..block.len() {
            edges.clear();
            edges.extend(block.edges(member));
            let (before, after) = edges.split_at(edges.partition_point(|edge| (edge.0 as usize) < member));
            let back = |other: u32| upper.row(other as usize).find(|edge| edge.0 == member).map_or(0.0, |edge| edge.1);
            let inverse = 1.0 / (1.0 - before.iter().map(|&(to, weight)| weight * back(to)).sum::<f64>()).max(1e-14);
            lower.push(before.iter().map(|&(to, weight)| (to, weight * inverse)));
            upper.push(after.iter().map(|&(to, weight)| (to, weight * inverse)));
            inverse_pivots.push(inverse);
        }
        Krylov { lower, upper, inverse_pivots }
    }

    /// About what one step costs, in products of `f64`s.
    pub fn cost(&self) -> usize {
        2 * (self.lower.targets.len() + self.upper.targets.len()) + 16 * self.inverse_pivots.len()
    }

    fn forward(&self, values: &mut [f64]) {
        (0..values.len()).for_each(|member| values[member] += self.lower.dot(member, values));
    }

    fn backward(&self, given: &[f64], values: &mut [f64]) {
        (0..values.len()).rev().for_each(|member| values[member] = given[member] + self.upper.dot(member, values));
    }

    /// Multiplies by the matrix between the inverses of its two factors.
    fn apply(&self, given: &[f64], spare: &mut [f64], product: &mut [f64]) {
        self.backward(given, spare);
        for member in 0..given.len() {
            let own = given[member] + (self.inverse_pivots[member] - 2.0) * spare[member];
            product[member] = own + self.lower.dot(member, product);
        }
        product.iter_mut().zip(&*spare).for_each(|(sum, part)| *sum += part);
    }

    /// Replaces the gains by values at which no equation is off by much more than its tolerance, and says whether it
    /// could. It gives up, and leaves the gains, once `goes_on` says so before a step.
    pub fn solve(
        &self,
        gains: &mut [f64],
        tolerances: &[f64],
        mut goes_on: impl FnMut() -> Result<bool>,
    ) -> Result<bool> {
        let scales = Vec::from_iter(tolerances.iter().map(|tolerance| 1.0 / tolerance));
        let mut residual = Vec::from_iter(gains.iter().zip(&self.inverse_pivots).map(|(gain, inverse)| gain * inverse));
        self.forward(&mut residual);
        let mut search = Search::new(self, &scales, residual);
        let (mut best, mut idle, mut restarts) = (f64::INFINITY, 0, 0);
        while search.worst > 1.0 {
            if !goes_on()? {
                return Ok(false);
            }
            let has_moved = search.step();
            (best, idle) = if search.worst < best { (search.worst, 0) } else { (best, idle + 1) };
            if !has_moved || idle > PATIENCE {
                (idle, restarts) = (0, restarts + 1);
                if restarts > RESTARTS {
                    return Ok(false);
                }
                search.restart();
            }
        }
        let is_finite = search.solution.iter().all(|value| value.is_finite());
        if is_finite {
            self.backward(&search.solution, gains);
        }
        Ok(is_finite)
    }
}

/// The state of the iteration. Its inner products take each member in units of its tolerance.
struct Search<'a> {
    matrix: &'a Krylov,
    scales: &'a [f64],
    solution: Vec<f64>,
    residual: Vec<f64>,
    /// What the residuals are kept orthogonal to. It is random, since a first residual may be 0 nearly everywhere.
    shadow: Vec<f32>,
    direction: Vec<f64>,
    /// The products of the matrix with the direction and with the residual.
    images: [Vec<f64>; 2],
    spare: Vec<f64>,
    rho: f64,
    /// The greatest residual.
    worst: f64,
    random: fastrand::Rng,
}

impl<'a> Search<'a> {
    fn new(matrix: &'a Krylov, scales: &'a [f64], residual: Vec<f64>) -> Search<'a> {
        let [solution, direction, first, second, spare] = [(); 5].map(|()| vec![0.0; residual.len()]);
        let (images, random) = ([first, second], fastrand::Rng::with_seed(0));
        let mut search = Search {
            matrix,
            scales,
            solution,
            residual,
            shadow: Vec::new(),
            direction,
            images,
            spare,
            rho: 0.0,
            worst: 0.0,
            random,
        };
        search.restart();
        search
    }

    fn restart(&mut self) {
        self.shadow = self.residual.iter().map(|_| self.random.f32()).collect();
        self.direction.copy_from_slice(&self.residual);
        self.rho = self.along_shadow(&self.residual);
        self.worst =
            self.residual.iter().zip(self.scales).fold(0.0, |worst, (off, scale)| worst.max((off * scale).abs()));
    }

    fn along_shadow(&self, vector: &[f64]) -> f64 {
        vector
            .iter()
            .zip(self.scales)
            .zip(&self.shadow)
            .map(|((part, scale), shadow)| part * scale * f64::from(*shadow))
            .sum()
    }

    /// Says whether the next step can follow on from it.
    fn step(&mut self) -> bool {
        self.matrix.apply(&self.direction, &mut self.spare, &mut self.images[0]);
        let alpha = self.rho / self.along_shadow(&self.images[0]);
        if !alpha.is_finite() {
            return false;
        }
        let Search { matrix, scales, solution, residual, shadow, direction, images: [first, second], spare, .. } = self;
        residual.iter_mut().zip(&*first).for_each(|(off, image)| *off -= alpha * image);
        matrix.apply(residual, spare, second);
        let scaled =
            second.iter().zip(&*residual).zip(*scales).map(|((image, off), scale)| (image * scale, off * scale));
        let (cross, square) =
            scaled.fold((0.0, 0.0), |sums, (image, off)| (sums.0 + image * off, sums.1 + image * image));
        let omega = Some(cross / square).filter(|omega| omega.is_finite()).unwrap_or(0.0);
        let (mut rho, mut worst) = (0.0, 0.0);
        for member in 0..residual.len() {
            solution[member] += alpha * direction[member] + omega * residual[member];
            residual[member] -= omega * second[member];
            let off = residual[member] * scales[member];
            rho += off * f64::from(shadow[member]);
            worst = if off.abs() > worst { off.abs() } else { worst };
        }
        let beta = rho / self.rho * alpha / omega;
        (self.rho, self.worst) = (rho, worst);
        let turned = direction.iter_mut().zip(&*residual).zip(&*first);
        turned.for_each(|((direction, off), image)| *direction = off + beta * (*direction - omega * image));
        beta.is_finite() && beta != 0.0
    }
}
