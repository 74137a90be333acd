//! Iterative refinement: values in 128-bit floats, corrected in `f64` until a certificate bounds them narrowly.

use super::certificate::{flow, within};
use super::correct::Corrector;
use super::policy::Horizon;
use crate::markov::linear::Means;
use crate::markov::number::{Aim, Estimate, Exact, Float, Floats, Id, Precise};
use crate::markov::process::{Process, RESERVED};
use crate::markov::{Budget, Result};

/// The shares of a value by which its equation may be off, which are tried in turn.
const LEVELS: [f64; 4] = [1e-15, 1e-22, 1e-28, 1e-32];
/// The relative error that is enough where digits are dear, and where they are cheap.
const ENOUGH: [f64; 2] = [2e-11, 1e-17];
/// What one correction is asked to leave of the residual, and the most corrections for one level.
const REDUCTION: f64 = 1e-8;
const CORRECTIONS: usize = 40;
/// Smaller values are not told apart.
const SLIGHT: f64 = 1e-230;

/// It serves the processes that have the same choices and the same weights between their nodes that are not reserved.
pub struct Solver<'a> {
    corrector: Corrector,
    exact: &'a Exact,
    budget: &'a Budget<'a>,
}

/// The values of one process, as far as they are known.
struct Solution<'a> {
    process: &'a Process<Id>,
    horizon: Horizon,
    values: Vec<Precise>,
    /// For each choice, how much better for the demon one step by it is than the value of its node.
    gains: Vec<f64>,
}

impl Solution<'_> {
    fn sign(&self) -> f64 {
        if self.horizon.aim() == Aim::Most { 1.0 } else { -1.0 }
    }

    fn weigh(&mut self, exact: &Exact) {
        let (mut weight, sign) = (exact.rounding::<Precise>(), self.sign());
        self.gains = vec![0.0; RESERVED];
        for node in RESERVED..self.process.len() {
            self.gains.extend(self.process.choices(node).map(|row| {
                let [mass, sum] = flow(node, row, &self.values, &mut weight);
                sign * sum.minus(mass * self.values[node]) / mass.to_f64()
            }));
        }
    }

    /// How far the equation of a node is off.
    fn residual(&self, node: usize) -> f64 {
        self.gains[self.process.choice_range(node)].iter().copied().fold(f64::NEG_INFINITY, f64::max).abs()
    }

    /// How far each may be. A node with a smaller value than every start matters no more than they do.
    fn allowances(&self, level: f64, exact: &Exact) -> Vec<f64> {
        let mut weight = exact.rounding::<Precise>();
        let starts = self.process.initial.iter().map(|row| flow(usize::MAX, row, &self.values, &mut weight)[1]);
        let floor = starts.min().map_or(0.0, Precise::to_f64).max(SLIGHT);
        self.values.iter().map(|value| level * value.to_f64().max(floor)).collect()
    }
}

impl<'a> Solver<'a> {
    pub fn of(process: &Process<Id>, means: Means, exact: &'a Exact, budget: &'a Budget<'a>) -> Option<Solver<'a>> {
        Some(Solver { corrector: Corrector::of(process, means, exact)?, exact, budget })
    }

    /// The value of each start of a settled process, if a certificate is found.
    pub fn estimates(&mut self, process: &Process<Id>, horizon: Horizon) -> Result<Option<Vec<Estimate>>> {
        let (mut solution, mut best) = (self.start(process, horizon), None);
        for level in LEVELS {
            let Some(is_reached) = self.refine(&mut solution, level)? else { break };
            let iterates = self.corrector.iterates();
            if is_reached && !iterates && level > LEVELS[2] {
                continue;
            }
            let Some(found) = self.certify(&solution, level)? else { break };
            let is_enough =
                |one: &Estimate| one.is_within(ENOUGH[usize::from(!iterates)]) || one.high().to_f64() < SLIGHT;
            if best.insert(found).iter().all(is_enough) || !is_reached {
                break;
            }
        }
        Ok(best)
    }

    /// The value of each node, with no bound on its error.
    pub fn values(&mut self, process: &Process<Id>, horizon: Horizon) -> Result<Option<Vec<Precise>>> {
        let mut solution = self.start(process, horizon);
        Ok((self.refine(&mut solution, LEVELS[1])? == Some(true)).then_some(solution.values))
    }

    fn start<'p>(&self, process: &'p Process<Id>, horizon: Horizon) -> Solution<'p> {
        let mut values = vec![Precise::ZERO; process.len()];
        values[..RESERVED].copy_from_slice(&horizon.worth::<Floats<Precise>>());
        let mut solution = Solution { process, horizon, values, gains: Vec::new() };
        solution.weigh(self.exact);
        solution
    }

    /// Whether the equations came to hold to a level. `None` if no correction was found.
    fn refine(&mut self, solution: &mut Solution, level: f64) -> Result<Option<bool>> {
        let mut before = [f64::INFINITY; 2];
        for _ in 0..CORRECTIONS {
            self.budget.spend(64 * solution.process.size())?;
            let mut tolerances = solution.allowances(level, self.exact);
            let excesses = tolerances.iter().enumerate().map(|(node, allowed)| (solution.residual(node), *allowed));
            let Some(worst) = excesses.filter(|(off, allowed)| off > allowed).map(|excess| excess.0).reduce(f64::max)
            else {
                return Ok(Some(true));
            };
            if worst > before[0] / 4.0 {
                break;
            }
            before = [before[1], worst];
            tolerances.iter_mut().for_each(|tolerance| *tolerance = (*tolerance / 4.0).max(REDUCTION * worst));
            let (gains, sign) = (std::mem::take(&mut solution.gains), solution.sign());
            let Some(changes) = self.corrector.totals(gains, &tolerances, self.budget)? else { return Ok(None) };
            solution.values.iter_mut().zip(changes).for_each(|(value, change)| *value = value.moved(sign * change));
            solution.weigh(self.exact);
        }
        Ok(Some(false))
    }

    /// The margins are what the demon would win if each step gave it a little more than the equation is off by.
    fn certify(&mut self, solution: &Solution, level: f64) -> Result<Option<Vec<Estimate>>> {
        let (process, mut tolerances) = (solution.process, solution.allowances(level, self.exact));
        let mut gains = solution.gains.clone();
        for (node, tolerance) in tolerances.iter_mut().enumerate().skip(RESERVED) {
            *tolerance = tolerance.max(solution.residual(node));
            gains[process.choice_range(node)].iter_mut().for_each(|gain| *gain += 4.0 * *tolerance);
        }
        for _ in 0..2 {
            tolerances.iter_mut().for_each(|tolerance| *tolerance /= 2.0);
            let Some(margins) = self.corrector.totals(gains.clone(), &tolerances, self.budget)? else { break };
            if let Some(found) = within(process, solution.horizon, (&solution.values, &margins), self.exact) {
                return Ok(Some(found));
            }
            tolerances.iter_mut().for_each(|tolerance| *tolerance /= 50.0);
        }
        Ok(None)
    }
}
