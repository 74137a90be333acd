//! A measure of one process: as a number with a bound on its error, or exactly.

use num_rational::BigRational;

use super::long_run::{Care, Horizon, estimate_ever, estimate_steady, solve_ever, solve_steady};
use super::number::{Estimate, Exact, Id};
use super::numerics::{Question, Reading, curve, exactly_at};
use super::{Budget, Result};

/// When a question is asked.
#[derive(Clone, Copy)]
pub enum When<'a> {
    At(&'a BigRational),
    /// Without a limit on the time.
    Ever,
    /// The reward for each unit of time, in the long run.
    Steady,
}

fn horizon(Question { reading, aim, .. }: Question) -> Horizon {
    match reading {
        Reading::Hit => Horizon::Hit(aim),
        Reading::Survival => Horizon::Survival,
        Reading::Reward => Horizon::Reward(aim),
    }
}

impl When<'_> {
    /// `None` is infinity.
    pub fn estimate(self, question: Question, care: Care, exact: &Exact, budget: &Budget) -> Result<Option<Estimate>> {
        match self {
            When::At(time) => Ok(curve(question, std::slice::from_ref(time), exact, budget)?.pop()),
            When::Ever => estimate_ever(question.process, (horizon(question), care), exact, budget),
            When::Steady => estimate_steady(question.process, (question.aim, care), exact, budget).map(Some),
        }
    }

    /// `None` is infinity. A time must be discrete.
    pub fn solve(self, question: Question, exact: &Exact, budget: &Budget) -> Result<Option<Id>> {
        match self {
            When::At(time) => exactly_at(question, time, exact, budget).map(Some),
            When::Ever => solve_ever(question.process, horizon(question), exact, budget),
            When::Steady => solve_steady(question.process, question.aim, exact, budget).map(Some),
        }
    }
}
