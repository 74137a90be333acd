//! PROB: under every demonic choice, the probability of reaching some states is within a bound.

use num_rational::BigRational;
use num_traits::Signed;

use super::case::{Case, Failure, Finding};
use super::decision::Decision;
use crate::markov::Result;
use crate::markov::faces::Face;
use crate::markov::number::{Aim, Arithmetic, Estimate, Exact, Float, Id, Precise, decimal, exact_text};
use crate::markov::numerics::{Horizon, Question, Reading, curve, estimate_ever, exactly_at, solve_ever};
use crate::markov::process::{Goal, HIT, Process, greatest_rate};
use crate::markov::space::{Formulas, Space};
use crate::model::Located;

struct Bound<'a> {
    case: &'a Case<'a>,
    question: Question<'a>,
    within: Option<BigRational>,
    limit: Id,
    is_symbolic: bool,
}

impl Case<'_> {
    pub(super) fn probability(
        mut self,
        target: Located,
        within: Option<Located>,
        at_most: bool,
        bound: Located,
    ) -> Result<Decision> {
        let (exact, budget) = (self.exact, self.budget);
        let within = within.map(|time| self.instance.time(time)).transpose()?;
        let limit = self.instance.real(bound.term, exact).map_err(|stuck| self.instance.explain(stuck, bound.span))?;
        let aim = if at_most { Aim::Most } else { Aim::Least };
        let explore = |formulas: Formulas| {
            Ok([Space::explore(self.machine, &self.instance, &[target], formulas, exact, budget)?])
        };
        Ok(self.on_each_face(explore, |Face { spaces: [space], region }| {
            let rate = space.continuous.then(|| greatest_rate(space, exact));
            let goal = if within.is_some() { Goal::Reach(&space.marks[0]) } else { Goal::Ever(&space.marks[0]) };
            let process = Process::of(space, goal, rate, exact, budget)?;
            let is_symbolic = space.has_formulas || exact.as_constant(limit).is_none();
            let question = Question { process: &process, reading: Reading::Hit, aim, rate };
            let bound = Bound { case: &self, question, within: within.clone(), limit, is_symbolic };
            self.cover(region, is_symbolic, || bound.decide())
        }))
    }
}

impl Bound<'_> {
    fn decide(&self) -> Result<Finding> {
        let (Case { exact, budget, .. }, Question { process, aim, rate, .. }) = (self.case, self.question);
        let (limit, is_upper) = (exact.value(self.limit), aim == Aim::Most);
        let certain = if is_upper && process.enters(HIT) { Exact::ONE } else { Exact::ZERO };
        if let finding @ Finding::Certified(_) = self.judge(certain, "the bound holds whatever the weights") {
            return Ok(finding);
        }
        let estimate = match &self.within {
            Some(time) => Some(curve(self.question, std::slice::from_ref(time), exact, budget)?[0]),
            None => estimate_ever(process, Horizon::Hit(aim), exact, budget)?,
        };
        if let Some(estimate) = estimate {
            let (bound, error) = (Estimate::of_ratio(&limit), decimal(estimate.error, 2));
            let holds = match is_upper {
                _ if limit.is_negative() => Some(!is_upper),
                true => estimate.at_most(bound),
                false => bound.at_most(estimate),
            };
            let reason = format!("the probability is {}, to within {error}", decimal(estimate.value, 10));
            let has_formula = rate.is_none() || self.within.is_none();
            match holds {
                Some(false) => return Ok(self.failure(estimate.value, &limit)),
                Some(true) if !self.is_symbolic || !has_formula => return Ok(Finding::Computed(reason)),
                None if !has_formula => {
                    return Ok(Finding::Open(format!("{reason}, which is too close to the bound"), None));
                }
                Some(true) | None => {}
            }
        }
        let value = match &self.within {
            Some(ticks) => exactly_at(self.question, ticks, exact, budget)?,
            None => solve_ever(process, Horizon::Hit(aim), exact, budget)?.unwrap_or(Exact::ZERO),
        };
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
        let time = self.within.iter().map(|time| ("t".to_owned(), exact_text(time)));
        let values = time.chain([("the probability".into(), decimal(value, 12))]).collect();
        let demon = if self.question.process.has_choice() { ", under the worst demonic choices" } else { "" };
        let side = if self.question.aim == Aim::Most { "above" } else { "below" };
        Finding::Fails(Failure { values, note: format!("that is {side} {}{demon}", exact_text(limit)), help: None })
    }
}
