//! Iterative refinement: values of two `f64`s each, corrected until a certificate bounds them narrowly.

use super::certificate::{Step, Sum, precise, within};
use super::correct::Corrector;
use super::policy::Horizon;
use crate::markov::linear::Means;
use crate::markov::number::{Aim, Estimate, Exact, Floats, Id, Precise};
use crate::markov::process::{Process, RESERVED};
use crate::markov::{Budget, Result};

/// The shares of a value by which its equation may be off, which are tried in turn.
const LEVELS: [f64; 2] = [1e-14, 1e-24];
/// The relative error that is enough where digits are dear.
const ENOUGH: f64 = 5e-11;
/// What one correction is asked to leave of the residual, and the most corrections for one level.
const REDUCTION: f64 = 1e-8;
const CORRECTIONS: usize = 40;
/// Smaller values are not told apart.
const SLIGHT: f64 = 1e-230;

/// It serves the processes that have the same choices and the same weights between their nodes that are not reserved.
pub struct Solver<'a> {
    corrector: Corrector<'a>,
    exact: &'a Exact,
    budget: &'a Budget<'a>,
}

/// The values of one process, as far as they are known.
struct Solution<'a> {
    process: &'a Process<Id>,
    horizon: Horizon,
    values: Vec<Sum>,
    /// For each choice, how much better for the demon one step by it is than the value of its node.
    gains: Vec<f64>,
    /// For each node, how far rounding may have moved the best of these.
    noise: Vec<f64>,
}

impl Solution<'_> {
    fn sign(&self) -> f64 {
        if self.horizon.aim() == Aim::Most { 1.0 } else { -1.0 }
    }

    fn weigh(&mut self, exact: &Exact) {
        let (mut weight, sign, process) = (exact.rounding::<f64>(), self.sign(), self.process);
        self.gains.resize(process.choice_range(process.len() - 1).end, 0.0);
        for node in RESERVED..process.len() {
            // The other choices get the benefit of the doubt.
            let mut best = (0, f64::NEG_INFINITY, 0.0);
            for choice in process.choice_range(node) {
                let step = Step::of(node, process.row(choice), &self.values, |_| 0.0, &mut weight);
                let (gain, noise) = (sign * step.change / step.mass, step.noise / step.mass);
                self.gains[choice] = gain + noise;
                best = if gain + noise > best.1 + best.2 { (choice, gain, noise) } else { best };
            }
            (self.gains[best.0], self.noise[node]) = (best.1, best.2);
        }
    }

    /// How far the equation of a node is off.
    #[inline]
    fn residual(&self, node: usize) -> f64 {
        self.gains[self.process.choice_range(node)].iter().copied().fold(f64::NEG_INFINITY, f64::max).abs()
    }

    /// How far each may be. A node with a smaller value than every start matters no more than they do.
    fn allowances(&self, level: f64, exact: &Exact) -> Vec<f64> {
        let mut weight = exact.rounding::<f64>();
        let start = |row: &Vec<(u32, Id)>| row.iter().map(|&(to, id)| weight(id) * self.values[to as usize][0]).sum();
        let floor = self.process.initial.iter().map(start).fold(f64::INFINITY, f64::min).max(SLIGHT);
        (0..self.values.len())
            .map(|node| (level * self.values[node][0].max(floor)).max(2.0 * self.noise[node]))
            .collect()
    }
}

/// Adds to a value, which stays at least 0, by Knuth's sum without error.
#[inline]
fn moved([high, low]: Sum, change: f64) -> Sum {
    let split = |a: f64, b: f64| [a + b, (a - ((a + b) - ((a + b) - a))) + (b - ((a + b) - a))];
    let [sum, lost] = split(high, change);
    Some(split(sum, lost + low)).filter(|sum| sum[0] > 0.0).unwrap_or_default()
}

impl<'a> Solver<'a> {
    pub fn of(process: &'a Process<Id>, means: Means, exact: &'a Exact, budget: &'a Budget<'a>) -> Option<Solver<'a>> {
        Some(Solver { corrector: Corrector::of(process, means, exact)?, exact, budget })
    }

    /// For a chain, which it need not keep.
    pub fn of_chain(chain: &Process<Id>, means: Means, exact: &'a Exact, budget: &'a Budget<'a>) -> Option<Solver<'a>> {
        Some(Solver { corrector: Corrector::of_chain(chain, means, exact)?, exact, budget })
    }

    /// The value of each start of a settled process, if a certificate is found.
    pub fn estimates(&mut self, process: &Process<Id>, horizon: Horizon) -> Result<Option<Vec<Estimate>>> {
        let (mut solution, mut best) = (self.start(process, horizon), None);
        for level in LEVELS {
            let Some(is_reached) = self.refine(&mut solution, level)? else { break };
            if is_reached && !self.corrector.iterates() && level == LEVELS[0] {
                continue;
            }
            let Some(found) = self.certify(&solution, level)? else { break };
            let is_enough = |one: &Estimate| one.is_within(ENOUGH) || one.high().to_f64() < SLIGHT;
            if best.insert(found).iter().all(is_enough) || !is_reached {
                break;
            }
        }
        Ok(best)
    }

    /// The value of each node, with no bound on its error.
    pub fn values(&mut self, process: &Process<Id>, horizon: Horizon) -> Result<Option<Vec<Precise>>> {
        let mut solution = self.start(process, horizon);
        let is_reached = self.refine(&mut solution, LEVELS[1])? == Some(true);
        Ok(is_reached.then(|| solution.values.into_iter().map(precise).collect()))
    }

    fn start<'p>(&self, process: &'p Process<Id>, horizon: Horizon) -> Solution<'p> {
        let mut values = vec![[0.0; 2]; process.len()];
        values[..RESERVED].copy_from_slice(&horizon.worth::<Floats<f64>>().map(|worth| [worth, 0.0]));
        let mut solution = Solution { process, horizon, values, gains: Vec::new(), noise: vec![0.0; process.len()] };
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
            solution.values.iter_mut().zip(changes).for_each(|(value, change)| *value = moved(*value, sign * change));
            solution.weigh(self.exact);
        }
        Ok(Some(false))
    }

    /// The margins are what the demon would win if each step gave it a little more than the equation is off by.
    fn certify(&mut self, solution: &Solution, level: f64) -> Result<Option<Vec<Estimate>>> {
        // The equations may hold far better than was asked.
        let (process, scales) = (solution.process, solution.allowances(1.0, self.exact));
        let excesses = (RESERVED..process.len()).filter(|node| solution.residual(*node) > 2.0 * solution.noise[*node]);
        let reached = excesses.map(|node| solution.residual(node) / scales[node]).fold(LEVELS[1], f64::max);
        drop(scales);
        let mut tolerances = solution.allowances(reached.min(level), self.exact);
        (RESERVED..process.len()).for_each(|node| tolerances[node] = tolerances[node].max(solution.residual(node)));
        // A second try has the same gifts, and a hundredth of the tolerance.
        for gift in [5.0, 500.0] {
            let mut gains = solution.gains.clone();
            for (node, tolerance) in tolerances.iter().enumerate().skip(RESERVED) {
                process.choice_range(node).for_each(|choice| gains[choice] += gift * tolerance);
            }
            let Some(margins) = self.corrector.totals(gains, &tolerances, self.budget)? else { break };
            if let Some(found) = within(process, solution.horizon, (&solution.values, &margins), self.exact) {
                return Ok(Some(found));
            }
            tolerances.iter_mut().for_each(|tolerance| *tolerance /= 100.0);
        }
        Ok(None)
    }
}
