//! QREF: at every time, the measure of a machine at its demonic worst is at least that of its abstraction.

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::race::{Finish, race};
use super::{Case, Decision, Failure, Finding, STALL, simulation};
use crate::markov::number::{Aim, Arithmetic, Estimate, Exact, Float, Id, Precise, decimal};
use crate::markov::numerics::{Question, Reading, Walk};
use crate::markov::process::{Goal, Process, greatest_rate};
use crate::markov::space::Space;
use crate::markov::{Budget, Result, problem};
use crate::model::{Located, Measure};

/// The most ticks for which both measures are written out as formulas.
const SYMBOLIC_TICKS: u64 = 256;

/// Both measures as one question: does `upper` survive at least as well as `lower`?
///
/// Responsiveness at its least is survival at its greatest, with the refinement as the lower side.
pub struct Contest<'a> {
    pub lower: Process<Id>,
    pub upper: Process<Id>,
    pub aim: Aim,
    /// In continuous time, the rate at which both step.
    pub rate: Option<Id>,
    pub exact: &'a Exact,
    pub budget: &'a Budget<'a>,
    /// The measure of the refinement and of the abstraction, in words.
    names: [String; 2],
}

impl Case<'_> {
    pub(super) fn improves(mut self, measure: Measure, up_to: Option<Located>) -> Result<Decision> {
        let (machine, exact, budget) = (self.machine, self.exact, self.budget);
        let above =
            machine.abstraction.as_deref().ok_or_else(|| problem("not-decided", None, "there is no abstraction"))?;
        let limit = up_to.map(|time| self.instance.time(time)).transpose()?;
        let explore = |machine| Space::explore(machine, &self.instance, &[], true, exact, budget);
        let spaces = [&explore(machine)?, &explore(above)?];
        // At the sum of the rates one machine can wait while the other moves, which a simulation may need.
        let rate = machine.continuous.then(|| exact.sum(spaces.map(|space| greatest_rate(space, exact))));
        let process = |space| Process::of(space, Goal::Failure, rate, exact, budget);
        let (concrete, abstraction) = (process(spaces[0])?, process(spaces[1])?);
        let (lower, upper, aim, word) = match measure {
            Measure::Reliability => (abstraction, concrete, Aim::Least, "reliability"),
            Measure::Responsiveness => (concrete, abstraction, Aim::Most, "responsiveness"),
        };
        let names = [machine, above].map(|machine| format!("{word} of {}", machine.name.text));
        let contest = Contest { lower, upper, aim, rate, exact, budget, names };
        let is_symbolic = spaces.iter().any(|space| !space.demands.is_empty());
        let mut decision = self.cover(&spaces, is_symbolic, || contest.decide(limit.as_ref(), is_symbolic))?;
        if let Some(state) = &spaces[0].stall {
            decision.remark(format!("`{}` {STALL}: {state}", machine.name.text));
        }
        Ok(decision)
    }
}

impl Contest<'_> {
    fn decide(&self, limit: Option<&BigRational>, is_symbolic: bool) -> Result<Finding> {
        if let Some(certificate) = simulation::certify(self)? {
            return Ok(Finding::Certified(certificate));
        }
        if let Some(rate) = self.rate {
            return self.in_continuous_time(&self.exact.value(rate), limit);
        }
        let last = limit.map(|time| time.to_integer().to_u64().unwrap_or(u64::MAX));
        let up_to = |time: u64| (time > 1).then(|| format!("`up to {}` holds", time - 1));
        Ok(match (race(self, 1, last)?, last) {
            (Finish::Always(_) | Finish::Reached, Some(last)) if is_symbolic && last <= SYMBOLIC_TICKS => {
                self.as_formulas(last)?
            }
            (Finish::Always(reason), _) => Finding::Computed(reason),
            (Finish::Reached, _) => {
                Finding::Computed("compared at every tick, with bounds on the rounding errors".into())
            }
            (Finish::Fails(time, [lower, upper], gap), _) => {
                Finding::Fails(self.failure(time.to_string(), [lower, upper], gap, "first", up_to(time)))
            }
            (Finish::Doubt(time), _) => {
                Finding::Open(format!("at t = {time} the two values are too close to tell apart"), up_to(time))
            }
            (Finish::Exhausted(time), _) => Finding::Open(
                format!("it holds before t = {time}, and no certificate was found for later times"),
                up_to(time),
            ),
        })
    }

    /// Relies on the inequality at each tick, which is known to hold at the latest point.
    fn as_formulas(&self, last: u64) -> Result<Finding> {
        self.exact.take_conditions();
        let mut walks =
            [&self.lower, &self.upper].map(|side| Walk::new(self.exact, side.clone(), Reading::Survival, self.aim));
        for _ in 0..last {
            walks.iter_mut().for_each(Walk::step);
            self.exact.rely_on(walks[0].value(), walks[1].value());
            self.exact.check().and_then(|()| self.budget.spend(usize::MAX))?;
        }
        Ok(Finding::Certified("both measures as formulas, at each tick".into()))
    }

    pub fn questions(&self) -> [Question<'_>; 2] {
        [&self.lower, &self.upper].map(|process| Question {
            process,
            reading: Reading::Survival,
            aim: self.aim,
            rate: self.rate,
        })
    }

    /// The report of a time at which the lower side survives better than the upper, by `gap`.
    pub(super) fn failure(
        &self,
        time: String,
        survival: [Estimate; 2],
        gap: Precise,
        when: &str,
        help: Option<String>,
    ) -> Failure {
        let [lower, upper] = survival.map(|estimate| estimate.value);
        let values = match self.aim {
            Aim::Least => [upper, lower],
            Aim::Most => [lower, upper].map(|value| Precise::ONE.less(value)),
        };
        let digits = (10..15).find(|digits| decimal(values[0], *digits) != decimal(values[1], *digits)).unwrap_or(15);
        let measures = self.names.iter().cloned().zip(values.map(|value| decimal(value, digits)));
        let note = format!("it {when} falls short at t = {time}, by {}", decimal(gap, 3));
        Failure { values: [("t".into(), time)].into_iter().chain(measures).collect(), note, help }
    }
}
