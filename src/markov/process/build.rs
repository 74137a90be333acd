//! From a state space to the process of one goal.

use super::{HIT, Process, RESERVED, REWARD, Row, distinct, row};
use crate::markov::number::{Arithmetic, Exact, Id};
use crate::markov::space::{Space, Transition};
use crate::markov::{Budget, Result};

/// What a process measures.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// Being observed outside these states, which are the operational ones.
    Failure(&'a [bool]),
    /// The same, with the time until then as a reward.
    Lifetime(&'a [bool]),
    /// Passing through one of these states, by some time.
    Reach(&'a [bool]),
    /// Passing through one of these states at all, so that ticks do not matter.
    Ever(&'a [bool]),
    /// The occurrences of these events, as a reward.
    Count(&'a [bool]),
}

/// A positive rate at least that at which any state is left.
pub fn greatest_rate(space: &Space, exact: &Exact) -> Id {
    let mut exits: Vec<Id> = (0..space.len()).map(|state| exit_rate(space, state, exact)).collect();
    exits.sort_unstable();
    exits.dedup();
    let (numbers, formulas): (Vec<Id>, Vec<Id>) = exits.iter().partition(|exit| exact.as_constant(**exit).is_some());
    let rate = exact.sum(numbers.into_iter().max_by_key(|exit| exact.value(*exit)).into_iter().chain(formulas));
    if rate == Exact::ZERO { Exact::ONE } else { rate }
}

fn leaving(space: &Space, state: usize) -> impl Iterator<Item = &Transition> {
    space.choices(state).flatten().filter(move |transition| transition.target as usize != state)
}

fn exit_rate(space: &Space, state: usize, exact: &Exact) -> Id {
    exact.sum(leaving(space, state).map(|transition| transition.weight))
}

struct Builder<'a> {
    space: &'a Space,
    goal: Goal<'a>,
    exact: &'a Exact,
    /// For each state, its node as entered within a tick and as entered by one. Zero where it has none yet.
    nodes: Vec<[u32; 2]>,
    /// The state of each node that is not reserved, and whether it is observed.
    states: Vec<(u32, bool)>,
}

impl Process<Id> {
    /// The smallest process that is easily found. In continuous time it is uniformised: its steps come at `rate`.
    pub fn of(space: &Space, goal: Goal, rate: Option<Id>, exact: &Exact, budget: &Budget) -> Result<Process<Id>> {
        let mut builder = Builder { space, goal, exact, nodes: vec![[0; 2]; space.len()], states: Vec::new() };
        let mut process = Process::new(Exact::ONE);
        let start = |choice: &Row<Id>| row(exact, choice.iter().map(|&(to, weight)| (builder.node(to, true), weight)));
        process.initial = distinct(space.initial.iter().map(start).collect());
        while let Some(&(state, is_observed)) = builder.states.get(process.len() - RESERVED) {
            budget.spend(16)?;
            match rate {
                Some(rate) => process.push([builder.race(state, rate)]),
                None => process.push(builder.choices(state, is_observed)),
            }
        }
        let is_timed: Vec<bool> =
            [true; RESERVED].into_iter().chain(builder.states.iter().map(|node| node.1)).collect();
        drop(builder);
        process.timed = process.len();
        if is_timed.contains(&false) {
            (process, _) = process.condensed(&is_timed, false, exact, budget)?.ok_or_else(|| space.timeless())?;
        }
        let process = if process.is_chain() { process.lumped(exact, budget)? } else { process };
        exact.check().map(|()| process)
    }
}

impl Builder<'_> {
    fn node(&mut self, state: u32, is_observed: bool) -> u32 {
        let is_hit = match self.goal {
            Goal::Failure(working) | Goal::Lifetime(working) => is_observed && !working[state as usize],
            Goal::Reach(targets) | Goal::Ever(targets) => targets[state as usize],
            Goal::Count(_) => false,
        };
        if is_hit {
            return HIT;
        }
        let node = &mut self.nodes[state as usize][usize::from(is_observed)];
        if *node == 0 {
            *node = (self.states.len() + RESERVED) as u32;
            self.states.push((state, is_observed));
        }
        *node
    }

    /// What some transitions add to the reward, where `time` passes.
    fn reward<'t>(&self, transitions: impl Iterator<Item = &'t Transition>, time: Id) -> Id {
        match self.goal {
            Goal::Lifetime(_) => time,
            Goal::Count(counted) => {
                self.exact.sum(transitions.filter(|step| counted[step.event as usize]).map(|step| step.weight))
            }
            Goal::Failure(_) | Goal::Reach(_) | Goal::Ever(_) => Exact::ZERO,
        }
    }

    fn choices(&mut self, state: u32, is_observed: bool) -> Vec<Row<Id>> {
        let (space, exact) = (self.space, self.exact);
        let time = if is_observed { Exact::ONE } else { Exact::ZERO };
        if space.choices(state as usize).len() == 0 {
            // A deadlocked system stays as it is while time goes on.
            return vec![row(exact, [(self.node(state, true), Exact::ONE), (REWARD, self.reward([].iter(), time))])];
        }
        let choice = |transitions: &[Transition]| {
            let reward = (REWARD, self.reward(transitions.iter(), time));
            let edge = |step: &Transition| {
                let ticks = space.ticks[step.event as usize] || matches!(self.goal, Goal::Ever(_));
                (self.node(step.target, ticks), step.weight)
            };
            row(exact, transitions.iter().map(edge).chain([reward]))
        };
        distinct(space.choices(state as usize).map(choice).collect())
    }

    fn race(&mut self, state: u32, rate: Id) -> Row<Id> {
        let (space, exact, index) = (self.space, self.exact, state as usize);
        let reward = (REWARD, self.reward(space.choices(index).flatten(), Exact::ONE));
        let stay = (self.node(state, true), exact.sub(rate, exit_rate(space, index, exact)));
        let moves = leaving(space, index).map(|step| (self.node(step.target, true), step.weight));
        row(exact, moves.chain([stay, reward]).map(|(to, weight)| (to, exact.div(weight, rate))))
    }
}
