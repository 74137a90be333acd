//! PROB: under every demonic choice, a probability is within a bound: that of reaching some states, or of being in them.

use std::cell::Cell;

use num_rational::BigRational;
use num_traits::Signed;

use super::case::{Case, Failure, Finding};
use super::decision::Decision;
use crate::markov::Result;
use crate::markov::faces::Face;
use crate::markov::long_run::Care;
use crate::markov::measure::When;
use crate::markov::number::{Aim, Arithmetic, Estimate, Exact, Float, Id, Precise, decimal, exact_text};
use crate::markov::numerics::{Poisson, Question, Reading};
use crate::markov::process::{Clock, Goal, HIT, Process, REWARD};
use crate::markov::space::{Formulas, Scope, Space};
use crate::model::{Likelihood, Located};

struct Bound<'a> {
    case: &'a Case<'a>,
    question: Question<'a>,
    when: When<'a>,
    limit: Id,
    is_symbolic: bool,
    /// Whether states were left out that may be reached in time.
    is_truncated: bool,
}

impl Case<'_> {
    pub(super) fn probability(
        mut self,
        target: Located,
        likelihood: Likelihood<Located>,
        at_most: bool,
        bound: Located,
    ) -> Result<Decision> {
        let (exact, budget) = (self.exact, self.budget);
        let within = likelihood.within().map(|time| self.instance.time(*time)).transpose()?;
        let limit = self.instance.real(bound.term, exact).map_err(|stuck| self.instance.explain(stuck, bound.span))?;
        let (aim, is_steady) = (if at_most { Aim::Most } else { Aim::Least }, matches!(likelihood, Likelihood::Steady));
        let was_truncated = Cell::new(false);
        let decide = |horizon: Option<BigRational>| {
            let scope = Scope { ends_at_marks: !is_steady, horizon, most_states: None };
            let explore = |formulas: Formulas| {
                Ok([Space::explore(self.machine, &self.instance, &[target], &scope, formulas, exact, budget)?])
            };
            self.on_each_face(explore, |Face { spaces: [space], region }| {
                let (marks, is_truncated) = (&space.marks[0], space.continuous && space.is_cut);
                let (goal, reading, when, clock) = match &within {
                    Some(time) => (Goal::Reach(marks), Reading::Hit, When::At(time), Clock::stepping(space, exact)),
                    None if is_steady => (Goal::Stay(marks), Reading::Reward, When::Steady, Clock::Own),
                    None => (Goal::Ever(marks), Reading::Hit, When::Ever, Clock::Own),
                };
                let process = match within {
                    Some(_) => Process::of(space, goal, clock, exact, budget)?.lumped(exact, budget)?,
                    None => Process::for_long_run(space, goal, exact, budget)?,
                };
                let is_symbolic = space.has_formulas || exact.as_constant(limit).is_none();
                let question = Question { process: &process, reading, aim, rate: clock.rate() };
                let bound = Bound { case: &self, question, when, limit, is_symbolic, is_truncated };
                was_truncated.set(was_truncated.get() || is_truncated);
                self.cover(region, is_symbolic, || bound.decide())
            })
        };
        Ok(match decide(within.clone()) {
            // What lies beyond the horizon is unlikely to matter, but only all the states can show that it never does.
            open @ Decision::Open { .. } if was_truncated.get() => {
                Some(decide(None)).filter(|whole| !matches!(whole, Decision::Open { .. })).unwrap_or(open)
            }
            decision => decision,
        })
    }
}

impl Bound<'_> {
    fn decide(&self) -> Result<Finding> {
        let (Case { exact, budget, .. }, Question { process, aim, rate, .. }) = (self.case, self.question);
        let may_count = process.enters(HIT) || process.enters(REWARD) || self.is_truncated;
        let certain = if aim == Aim::Most && may_count { Exact::ONE } else { Exact::ZERO };
        if let finding @ Finding::Certified(_) = self.judge(certain, "the bound holds whatever the weights") {
            return Ok(finding);
        }
        let (limit, has_formula) = (exact.value(self.limit), rate.is_none());
        let missed = Precise::of_f64(if self.is_truncated { Poisson::<f64>::OMITTED } else { 0.0 });
        let cares = if matches!(self.when, When::At(_)) { &[Care::Usual][..] } else { Care::in_turn(process.len()) };
        for care in cares {
            let Some(estimate) = self.when.estimate(self.question, *care, exact, budget)? else { break };
            let (estimate, bound) = (estimate.widened(missed), Estimate::of_ratio(&limit));
            let holds = match aim {
                _ if limit.is_negative() => Some(aim == Aim::Least),
                Aim::Most => estimate.at_most(bound),
                Aim::Least => bound.at_most(estimate),
            };
            let reason =
                format!("the probability is {}, to within {}", decimal(estimate.value, 10), decimal(estimate.error, 2));
            match holds {
                Some(false) => return Ok(self.failure(estimate.value, &limit)),
                Some(true) if !self.is_symbolic || !has_formula => return Ok(Finding::Computed(reason)),
                Some(true) => break,
                None if !has_formula => {
                    return Ok(Finding::Open(format!("{reason}, which is too close to the bound"), None));
                }
                None => {}
            }
        }
        let value = self.when.solve(self.question, exact, budget)?.unwrap_or(Exact::ZERO);
        let number = exact.as_constant(value).map(|value| decimal(Precise::of_ratio(&value), 10));
        let reason = number.map_or("the probability as a formula".into(), |number| {
            format!("the probability is {number}, by exact arithmetic")
        });
        Ok(self.judge(value, &reason))
    }

    /// Compares an exact probability with the bound.
    fn judge(&self, value: Id, reason: &str) -> Finding {
        let exact = self.case.exact;
        let (small, large) = if self.question.aim == Aim::Most { (value, self.limit) } else { (self.limit, value) };
        if exact.value(small) > exact.value(large) {
            return self.failure(Precise::of_ratio(&exact.value(value)), &exact.value(self.limit));
        }
        exact.rely_on(small, large);
        Finding::Certified(reason.into())
    }

    fn failure(&self, value: Precise, limit: &BigRational) -> Finding {
        let time = if let When::At(time) = self.when { Some(("t".to_owned(), exact_text(time))) } else { None };
        let values = time.into_iter().chain([("the probability".into(), decimal(value, 12))]).collect();
        let demon = if self.question.process.has_choice() { ", under the worst demonic choices" } else { "" };
        let side = if self.question.aim == Aim::Most { "above" } else { "below" };
        Finding::Fails(Failure { values, note: format!("that is {side} {}{demon}", exact_text(limit)), help: None })
    }
}
