//! BiCGSTAB (van der Vorst) on one component, whose weights are probabilities.
//!
//! It is preconditioned by the incomplete factorisation that changes only the diagonal, in an order that follows the
//! flow. With Eisenstat's trick a product then costs one pass over the edges.

use std::ops::Range;

use super::blocks::Block;
use super::flow::{downstream_first, nearly_acyclic};
use crate::markov::Result;

/// After so many steps that gain nothing on the best so far, it starts afresh; and it does so only so often.
const PATIENCE: usize = 200;
const RESTARTS: usize = 3;
/// What factorising would add between two members is taken to lead back to the first, but for a little (Axelsson and
/// Lindskog). That is right wherever neighbours have like values, which is where iteration is slowest.
const RELAXATION: f64 = 0.99;

/// The edges to earlier members, or those to later ones.
struct Triangle {
    ends: Vec<u32>,
    targets: Vec<u32>,
    weights: Vec<f64>,
}

impl Triangle {
    fn push(&mut self, edges: &[(u32, f64)], is_taken: impl Fn(u32) -> bool, factor: f64) {
        for &(to, weight) in edges.iter().filter(|edge| is_taken(edge.0)) {
            self.targets.push(to);
            self.weights.push(weight * factor);
        }
        self.ends.push(self.targets.len() as u32);
    }

    #[inline(always)]
    fn row(&self, member: usize) -> Range<usize> {
        self.ends[member] as usize..self.ends[member + 1] as usize
    }

    /// Adds to a number the sum of a row's weights times their values.
    #[inline(always)]
    fn dot(&self, mut sum: f64, member: usize, values: &[f64]) -> f64 {
        for edge in self.row(member) {
            sum += self.weights[edge] * values[self.targets[edge] as usize];
        }
        sum
    }
}

pub struct Krylov {
    /// All else goes by the places in this order.
    order: Vec<u32>,
    /// Each row of both is divided by its pivot.
    lower: Triangle,
    upper: Triangle,
    inverse_pivots: Vec<f64>,
}

impl Krylov {
    pub fn of(block: &Block<f64>) -> Krylov {
        // With few cycles, the plain factors are off by a matrix of low rank, which takes few steps.
        let (order, relaxation) =
            nearly_acyclic(block).map_or_else(|| (downstream_first(block), RELAXATION), |order| (order, 0.0));
        let mut place = vec![0; block.len()];
        (0..).zip(&order).for_each(|(at, member)| place[*member as usize] = at);
        let triangle = || Triangle { ends: vec![0], targets: Vec::new(), weights: Vec::new() };
        let (mut lower, mut upper, mut inverse_pivots) = (triangle(), triangle(), Vec::with_capacity(block.len()));
        let mut edges = Vec::new();
        for (at, member) in (0..).zip(&order) {
            edges.clear();
            edges.extend(block.edges(*member as usize).map(|(to, weight)| (place[to as usize], weight)));
            let share = |edge: usize| upper.weights[edge] * if upper.targets[edge] == at { 1.0 } else { relaxation };
            let back = |to: u32| upper.row(to as usize).map(share).sum::<f64>();
            let returning: f64 = edges.iter().filter(|edge| edge.0 < at).map(|&(to, weight)| weight * back(to)).sum();
            let inverse = 1.0 / (1.0 - returning).max(1e-14);
            lower.push(&edges, |to| to < at, inverse);
            upper.push(&edges, |to| to > at, inverse);
            inverse_pivots.push(inverse);
        }
        Krylov { order, lower, upper, inverse_pivots }
    }

    /// About what one step costs, in products of `f64`s.
    pub fn cost(&self) -> usize {
        2 * (self.lower.targets.len() + self.upper.targets.len()) + 16 * self.order.len()
    }

    fn backward(&self, given: &[f64], values: &mut [f64]) {
        for member in (0..values.len()).rev() {
            values[member] = self.upper.dot(given[member], member, values);
        }
    }

    /// Multiplies by the matrix between the inverses of its two factors.
    fn apply(&self, given: &[f64], spare: &mut [f64], product: &mut [f64]) {
        self.backward(given, spare);
        for member in 0..given.len() {
            let first = spare[member];
            spare[member] = self.lower.dot(given[member] + (self.inverse_pivots[member] - 2.0) * first, member, spare);
            product[member] = first + spare[member];
        }
    }

    /// Replaces the gains by values at which no equation is off by much more than its tolerance, and says whether it
    /// could. It gives up, and leaves the gains, once `goes_on` says so before a step.
    pub fn solve(
        &self,
        gains: &mut [f64],
        tolerance: impl Fn(usize) -> f64,
        mut goes_on: impl FnMut() -> Result<bool>,
    ) -> Result<bool> {
        let scales = Vec::from_iter(self.order.iter().map(|member| 1.0 / tolerance(*member as usize)));
        let mut residual = vec![0.0; gains.len()];
        for (at, member) in self.order.iter().enumerate() {
            residual[at] = self.lower.dot(gains[*member as usize] * self.inverse_pivots[at], at, &residual);
        }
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
        let Search { solution, spare: mut values, .. } = search;
        self.backward(&solution, &mut values);
        let is_finite = values.iter().all(|value| value.is_finite());
        self.order.iter().zip(values).filter(|_| is_finite).for_each(|(member, value)| gains[*member as usize] = value);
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
        self.worst = (0..self.scales.len()).map(|at| (self.residual[at] * self.scales[at]).abs()).fold(0.0, f64::max);
    }

    fn along_shadow(&self, vector: &[f64]) -> f64 {
        (0..vector.len()).map(|at| vector[at] * self.scales[at] * f64::from(self.shadow[at])).sum()
    }

    /// Says whether the next step can follow on from it.
    fn step(&mut self) -> bool {
        self.matrix.apply(&self.direction, &mut self.spare, &mut self.images[0]);
        let alpha = self.rho / self.along_shadow(&self.images[0]);
        if !alpha.is_finite() {
            return false;
        }
        let Search { matrix, scales, solution, residual, shadow, direction, images: [first, second], spare, .. } = self;
        let all = 0..scales.len();
        all.clone().for_each(|at| residual[at] -= alpha * first[at]);
        matrix.apply(residual, spare, second);
        let (mut cross, mut square) = (0.0, 0.0);
        for at in all.clone() {
            let image = second[at] * scales[at];
            (cross, square) = (cross + image * (residual[at] * scales[at]), square + image * image);
        }
        let omega = Some(cross / square).filter(|omega| omega.is_finite()).unwrap_or(0.0);
        let (mut rho, mut worst) = (0.0, 0.0);
        for member in all.clone() {
            solution[member] += alpha * direction[member] + omega * residual[member];
            residual[member] -= omega * second[member];
            let off = residual[member] * scales[member];
            rho += off * f64::from(shadow[member]);
            worst = if off.abs() > worst { off.abs() } else { worst };
        }
        let beta = rho / self.rho * alpha / omega;
        (self.rho, self.worst) = (rho, worst);
        all.for_each(|at| direction[at] = residual[at] + beta * (direction[at] - omega * first[at]));
        beta.is_finite() && beta != 0.0
    }
}
