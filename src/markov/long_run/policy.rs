//! Policy iteration. Each policy is solved by elimination, not by iterating, so rates of very different sizes cost nothing.

use crate::markov::linear::eliminate;
use crate::markov::number::{Aim, Arithmetic, Exact, Floats, Id, Precise};
use crate::markov::process::{Elimination, HIT, Process, RESERVED, REWARD, Row, SAFE};
use crate::markov::{Budget, Result};

/// A measure without a time limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Horizon {
    /// The probability of meeting the goal.
    Hit(Aim),
    /// The probability of never meeting it, at its least.
    Survival,
    /// The expected reward until the goal is met. It is infinite if that may never happen.
    Reward(Aim),
}

impl Horizon {
    pub(super) fn aim(self) -> Aim {
        match self {
            Horizon::Hit(aim) | Horizon::Reward(aim) => aim,
            Horizon::Survival => Aim::Least,
        }
    }

    /// The value of each reserved node.
    pub(super) fn worth<A: Arithmetic>(self) -> [A::Number; RESERVED] {
        let is_one = |node: u32| match self {
            Horizon::Hit(_) => node != SAFE,
            Horizon::Survival => node != HIT,
            Horizon::Reward(_) => node == REWARD,
        };
        [HIT, SAFE, REWARD].map(|node| if is_one(node) { A::ONE } else { A::ZERO })
    }
}

/// The index of one choice for each node.
pub type Policy = Vec<u32>;

/// Rounding can lead policies round in a circle. That comes back to one that was saved, as in Brent's method.
#[derive(Default)]
pub struct Circle {
    saved: Policy,
    steps: u64,
}

impl Circle {
    /// Whether a step from one policy to the next is seen to bring nothing new.
    pub fn closes(&mut self, old: &Policy, new: &Policy) -> bool {
        let is_closed = old == new || *new == self.saved;
        self.steps += 1;
        if !is_closed && self.steps.is_power_of_two() {
            self.saved.clone_from(old);
        }
        is_closed
    }
}

/// A policy, and the value of each node under it.
pub struct Solution<N> {
    pub policy: Policy,
    pub values: Vec<N>,
    /// How many products the values took.
    pub operations: usize,
    /// Whether every run under the policy ends in a reserved node. If not, the values mean nothing.
    pub ends: bool,
}

/// The equations of one measure on a settled process.
pub struct Equations<'a, A: Arithmetic> {
    pub process: &'a Process<A::Number>,
    pub horizon: Horizon,
    pub numbers: &'a A,
    pub budget: &'a Budget<'a>,
}

/// The value of each node of a chain, and how many products that took. `None` if some run never ends.
type Solved<N> = Result<Option<(Vec<N>, usize)>>;

/// Numbers in which a chain can be solved.
pub trait Eliminating: Arithmetic {
    fn eliminate(
        &self,
        chain: Process<Self::Number>,
        worth: [Self::Number; RESERVED],
        budget: &Budget,
    ) -> Solved<Self::Number>;
}

impl Eliminating for Floats<Precise> {
    fn eliminate(&self, chain: Process<Precise>, worth: [Precise; RESERVED], budget: &Budget) -> Solved<Precise> {
        eliminate(chain, worth, budget)
    }
}

impl Eliminating for Exact {
    fn eliminate(&self, chain: Process<Id>, worth: [Id; RESERVED], budget: &Budget) -> Solved<Id> {
        let is_kept: Vec<bool> = (0..chain.len()).map(|node| node < RESERVED).collect();
        let solved = Elimination::run(&chain, &is_kept, true, self, budget)?;
        let value = |rows: &Vec<Row<Id>>| rows.first().map_or(Exact::ZERO, |row| self.dot(row, &worth));
        let values = worth.into_iter().chain(solved.rows[RESERVED..].iter().map(value)).collect();
        Ok((!solved.has_trap).then_some((values, solved.operations)))
    }
}

impl<A: Eliminating> Equations<'_, A> {
    /// Changes to better choices until there is none. If `is_less` is exact, that policy is the best (Howard).
    pub fn solve(
        &self,
        mut policy: Policy,
        is_less: impl Fn(A::Number, A::Number) -> bool,
    ) -> Result<Solution<A::Number>> {
        let mut circle = Circle::default();
        loop {
            let solution = self.evaluate(policy)?;
            policy = self.improved(&solution, &is_less);
            self.numbers.check()?;
            if circle.closes(&solution.policy, &policy) || !solution.ends {
                return Ok(solution);
            }
        }
    }

    /// The value of the whole process, were these the values of its nodes. `None` if INITIALISATION has no choice.
    pub fn start(&self, values: &[A::Number]) -> Option<A::Number> {
        let sums = self.process.initial.iter().map(|row| self.numbers.dot(row, values));
        sums.reduce(|a, b| self.numbers.pick(self.horizon.aim(), a, b))
    }

    /// Each choice that the policy does not make at a node, with what it would give for one step.
    pub fn alternatives(&self, solution: &Solution<A::Number>, node: usize) -> impl Iterator<Item = (u32, A::Number)> {
        let others = (0..).zip(self.process.choices(node)).filter(move |(index, _)| *index != solution.policy[node]);
        others.map(|(index, row)| (index, self.numbers.dot(row, &solution.values)))
    }

    fn improved(&self, solution: &Solution<A::Number>, is_less: impl Fn(A::Number, A::Number) -> bool) -> Policy {
        let best_at = |node: usize| {
            let (mut choice, mut best) = (solution.policy[node], solution.values[node]);
            for (index, sum) in self.alternatives(solution, node) {
                let is_better = if self.horizon.aim() == Aim::Least { is_less(sum, best) } else { is_less(best, sum) };
                if is_better {
                    (choice, best) = (index, sum);
                }
            }
            choice
        };
        (0..self.process.len()).map(best_at).collect()
    }

    fn evaluate(&self, policy: Policy) -> Result<Solution<A::Number>> {
        let solved = self.numbers.eliminate(self.process.under(&policy), self.horizon.worth::<A>(), self.budget)?;
        let ends = solved.is_some();
        let (values, operations) = solved.unwrap_or_else(|| (vec![A::ZERO; policy.len()], 0));
        Ok(Solution { policy, values, operations, ends })
    }
}
