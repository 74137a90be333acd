//! QREF: at every time, the measure of a machine at its demonic worst is at least that of its abstraction.

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::case::{Case, Finding};
use super::contest::Contest;
use super::decision::{Decision, STALL};
use super::race::{Finish, race};
use super::simulation;
use super::standard::{Standard, Working};
use crate::markov::Result;
use crate::markov::faces::Face;
use crate::markov::number::{Aim, Arithmetic};
use crate::markov::numerics::{Reading, Walk};
use crate::markov::process::{Clock, Goal, Process, greatest_rate};
use crate::markov::space::Formulas;
use crate::model::{Located, Measure};

/// The most ticks for which both measures are written out as formulas.
const SYMBOLIC_TICKS: u64 = 256;

impl Case<'_> {
    pub(super) fn improves(mut self, standard: &Standard, up_to: Option<Located>) -> Result<Decision> {
        let limit = up_to.map(|time| self.instance.time(time)).transpose()?;
        let explore = |formulas: Formulas| standard.explore(&self.instance, formulas, self.exact, self.budget);
        Ok(self.on_each_face(explore, |face| {
            let mut decision =
                standard.judge(&face.spaces, |working| self.compare(standard, face, working, limit.as_ref()))?;
            if let Some(state) = &face.spaces[0].stall {
                decision.remark(format!("`{}` {STALL}: {state}", self.machine.name.text));
            }
            Ok(decision)
        }))
    }

    /// Decides the claim, given the states that count as operational.
    fn compare(
        &self,
        standard: &Standard,
        face: &Face<2>,
        working: &Working,
        limit: Option<&BigRational>,
    ) -> Result<Decision> {
        let (exact, budget, spaces) = (self.exact, self.budget, face.spaces.each_ref());
        // At the sum of the rates one machine can wait while the other moves, which a simulation may need.
        let rate = self.machine.continuous.then(|| exact.sum(spaces.map(|space| greatest_rate(space, exact))));
        let clock = rate.map_or(Clock::Own, Clock::Uniform);
        let process =
            |space, working| Process::of(space, Goal::Failure(working), clock, exact, budget)?.lumped(exact, budget);
        let concrete = process(spaces[0], &working.concrete)?;
        let abstraction = process(spaces[1], &working.abstraction)?;
        let (lower, upper, aim, word) = match standard.measure {
            Measure::Reliability => (abstraction, concrete, Aim::Least, "reliability"),
            Measure::Responsiveness => (concrete, abstraction, Aim::Most, "responsiveness"),
        };
        let names = standard.machines.map(|machine| format!("{word} of {}", machine.name.text));
        let contest = Contest { lower, upper, aim, rate, exact, budget, names };
        let is_symbolic = spaces.iter().any(|space| space.has_formulas);
        self.cover(&face.region, is_symbolic, || contest.decide(limit, is_symbolic))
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
}
