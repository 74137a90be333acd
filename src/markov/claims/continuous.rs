//! Comparing two chains at every real time.
//!
//! Both step at one rate q, so their difference at time t is Σ dₖ·e^(−x)·xᵏ/k!, where x = qt and dₖ is their difference
//! after k steps. If no dₖ before the m-th is negative, drop the positive ones from m on. What is left, times eˣ/xᵐ,
//! only falls as x grows: so if it is not negative at x, the difference is negative nowhere below x.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::case::Finding;
use super::contest::Contest;
use super::race::{Finish, race};
use crate::markov::Result;
use crate::markov::number::{Estimate, Float, Precise, exact_text};
use crate::markov::numerics::{Poisson, Walk, curve};

/// The most steps whose differences are kept.
const STEPS: f64 = 8e6;
/// The ratio between the times at which a failure is looked for.
const GRID: f64 = 1.1;

/// Bounds on the upper side's survival less the lower's, after each number of steps.
struct Gaps {
    bounds: Vec<(f64, f64)>,
    /// None before this one is negative.
    safe: u64,
}

impl Gaps {
    fn new(contest: &Contest, steps: u64, safe: u64) -> Result<Gaps> {
        let mut sides = contest.questions().map(|question| question.walk::<Precise>(contest.exact));
        let mut bounds = Vec::new();
        for _ in 0..=steps {
            let [lower, upper] = sides.each_ref().map(|side| side.estimate(0));
            bounds.push((upper.low().minus(lower.high()), upper.high().minus(lower.low())));
            sides.iter_mut().for_each(Walk::step);
            contest.budget.spend(8 * (sides[0].process.size() + sides[1].process.size()))?;
        }
        Ok(Gaps { bounds, safe })
    }

    /// A lower bound on the Poisson sum of `term`, if that bound is positive.
    fn margin(&self, mean: f64, term: impl Fn(u64, (f64, f64)) -> f64) -> Option<f64> {
        let (window, mut sum, mut size) = (Poisson::new(mean), 0.0, 0.0);
        for (weight, steps) in window.weights.iter().zip(window.first..) {
            let part = weight * term(steps, *self.bounds.get(steps as usize)?);
            (sum, size) = (sum + part, size + part.abs());
        }
        let error = size * 4.0 * (window.roundings() + 8.0) * f64::UNIT + 2.0 * Poisson::<f64>::OMITTED;
        (sum > error).then_some(sum)
    }

    fn holds_up_to(&self, mean: f64) -> bool {
        self.margin(mean, |steps, (low, _)| if steps < self.safe { low.max(0.0) } else { low.min(0.0) }).is_some()
    }

    fn shortfall(&self, mean: f64) -> Option<f64> {
        self.margin(mean, |_, (_, high)| -high)
    }
}

/// The point between two at which a test turns, from the side where it passes.
fn boundary(mut passing: f64, mut failing: f64, test: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..32 {
        let middle = (passing + failing) / 2.0;
        *(if test(middle) { &mut passing } else { &mut failing }) = middle;
    }
    passing
}

/// A time cut to six significant digits, then moved by so many in the last of them.
fn rounded(time: f64, nudge: i32) -> BigRational {
    let time = time.clamp(1e-300, 1e300);
    let power = time.log10().floor() as i32 - 5;
    let digits = (time / 10_f64.powi(power)).floor() as i64 + i64::from(nudge);
    BigRational::from(BigInt::from(digits)) * BigRational::from(BigInt::from(10)).pow(power)
}

impl Contest<'_> {
    pub(super) fn in_continuous_time(&self, rate: &BigRational, limit: Option<&BigRational>) -> Result<Finding> {
        if self.lower.has_choice() || self.upper.has_choice() {
            let reason = "no simulation was found, and in continuous time the numbers need one initial distribution";
            return Ok(Finding::Open(reason.into(), None));
        }
        let mean_at = |time: &BigRational| f64::of_ratio(&(time * rate));
        let asked = limit.map(mean_at);
        let is_instant = limit.is_some_and(Zero::is_zero);
        let last = asked.map(|mean| if is_instant { 0 } else { Poisson::<f64>::reach(mean) as u64 });
        let safe = match race(self, 0, last)? {
            Finish::Always(reason) => return Ok(Finding::Computed(format!("after uniformisation, {reason}"))),
            Finish::Reached if is_instant => return Ok(Finding::Computed("compared at the start".into())),
            Finish::Reached => last.unwrap_or(0).saturating_add(1),
            Finish::Fails(steps, ..) | Finish::Doubt(steps) | Finish::Exhausted(steps) => steps,
        };
        // The curves cross near the first step that fails, if they cross at all.
        let end = asked.unwrap_or(f64::INFINITY).min(4.0 * safe as f64 + 50.0).min(STEPS);
        let gaps = Gaps::new(self, Poisson::<f64>::reach(end * 1.001) as u64, safe)?;
        if asked.is_some_and(|mean| mean <= end && gaps.holds_up_to(mean)) {
            return Ok(Finding::Computed(
                "compared at every real time, by uniformisation with bounds on the errors".into(),
            ));
        }
        let time_of = |mean: f64, nudge| rounded(mean / f64::of_ratio(rate), nudge);
        let grid: Vec<f64> =
            std::iter::successors(Some(end), |mean| Some(mean / GRID).filter(|mean| *mean > 1e-6)).collect();
        let holding = grid.iter().find(|mean| gaps.holds_up_to(**mean));
        let holding = holding.map(|mean| time_of(boundary(*mean, mean * GRID, |mean| gaps.holds_up_to(mean)), 0));
        let help = holding
            .filter(|time| gaps.holds_up_to(mean_at(time)))
            .map(|time| format!("`up to {}` holds", exact_text(&time)));
        let fails = |mean: f64| gaps.shortfall(mean).is_some();
        let Some(failing) = grid.iter().rev().find(|mean| fails(**mean)) else {
            return Ok(Finding::Open("no certificate was found, and no time that fails".into(), help));
        };
        let near = time_of(if help.is_some() { boundary(*failing, failing / GRID, fails) } else { *failing }, 1);
        let time = limit.map_or(near.clone(), |limit| near.min(limit.clone()));
        let Some(gap) = gaps.shortfall(mean_at(&time)) else {
            return Ok(Finding::Open("the two values are too close to tell apart".into(), help));
        };
        let value = |question| Ok(curve(question, std::slice::from_ref(&time), self.exact, self.budget)?[0]);
        let [lower, upper]: [Result<Estimate>; 2] = self.questions().map(value);
        Ok(Finding::Fails(self.failure(exact_text(&time), [lower?, upper?], Precise::of_f64(gap), "already", help)))
    }
}
