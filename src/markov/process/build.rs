//! From a state space to the process of one goal.

use rustc_hash::FxHashSet;

use super::{Choices, HIT, Process, RESERVED, REWARD, Row, distinct, row};
use crate::markov::number::{Arithmetic, Exact, Id};
use crate::markov::space::{Space, Transition};
use crate::markov::{Budget, Result};

/// What a process measures.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal<'a> {
    /// Being observed outside these states, which are the operational ones.
    Failure(&'a [bool]),
    /// The same, with the time until then as a reward.
    Lifetime(&'a [bool]),
    /// Passing through one of these states, by some time.
    Reach(&'a [bool]),
    /// The same, with the time until then as a reward.
    Wait(&'a [bool]),
    /// Passing through one of these states at all, so that ticks do not matter.
    Ever(&'a [bool]),
    /// The time that is spent in these states, as a reward.
    Stay(&'a [bool]),
    /// The occurrences of these events, as a reward.
    Count(&'a [bool]),
}

impl Goal<'_> {
    fn is_met(self, state: usize, is_observed: bool) -> bool {
        match self {
            Goal::Failure(working) | Goal::Lifetime(working) => is_observed && !working[state],
            Goal::Reach(targets) | Goal::Wait(targets) | Goal::Ever(targets) => targets[state],
            Goal::Stay(_) | Goal::Count(_) => false,
        }
    }

    /// What some transitions of a state add to the reward, where `time` passes.
    fn reward(self, state: usize, transitions: &[Transition], time: Id, exact: &Exact) -> Id {
        match self {
            Goal::Lifetime(_) | Goal::Wait(_) => time,
            Goal::Stay(states) if states[state] => time,
            Goal::Count(counted) => {
                exact.sum(transitions.iter().filter(|step| counted[step.event as usize]).map(|step| step.weight))
            }
            Goal::Failure(_) | Goal::Reach(_) | Goal::Ever(_) | Goal::Stay(_) => Exact::ZERO,
        }
    }
}

/// What the weights of a process are.
#[derive(Clone, Copy)]
pub enum Clock {
    /// Those of the space: probabilities, or in continuous time rates, which serve the long run only.
    Own,
    /// The probabilities of steps that come at this rate.
    Uniform(Id),
}

impl Clock {
    /// A clock on which a space has steps that can be counted.
    pub fn stepping(space: &Space, exact: &Exact) -> Clock {
        if space.continuous { Clock::Uniform(greatest_rate(space, exact)) } else { Clock::Own }
    }

    pub fn rate(self) -> Option<Id> {
        if let Clock::Uniform(rate) = self { Some(rate) } else { None }
    }
}

/// One process for several goals, of a space in which every event ticks.
pub struct Shared {
    /// After the reserved nodes it has one for each goal, which is its [`REWARD`].
    pub process: Process<Id>,
    /// For each goal, the nodes where it is met.
    pub met: Vec<Vec<u32>>,
}

/// A positive rate at least that at which any state is left.
pub fn greatest_rate(space: &Space, exact: &Exact) -> Id {
    let exits = FxHashSet::from_iter((0..space.len()).map(|state| exit_rate(space, state, exact)));
    let mut exits = Vec::from_iter(exits);
    exits.sort_unstable();
    let (numbers, formulas): (Vec<Id>, Vec<Id>) = exits.iter().partition(|exit| exact.as_constant(**exit).is_some());
    let rate = exact.sum(numbers.into_iter().max_by_key(|exit| exact.value(*exit)).into_iter().chain(formulas));
    if rate == Exact::ZERO { Exact::ONE } else { rate }
}

fn leaving(space: &Space, state: usize) -> impl Iterator<Item = &Transition> {
    space.transitions_of(state).iter().filter(move |transition| transition.target as usize != state)
}

fn exit_rate(space: &Space, state: usize, exact: &Exact) -> Id {
    exact.sum(leaving(space, state).map(|transition| transition.weight))
}

/// A state, and whether it is observed.
type Entered = (u32, bool);

struct Builder<'a> {
    space: &'a Space,
    /// The goal that ends a run, if the process is that of one goal.
    ending: Option<Goal<'a>>,
    /// Each goal with the node that its reward goes to.
    rewards: Vec<(Goal<'a>, u32)>,
    exact: &'a Exact,
    process: Process<Id>,
    /// For each state, its node as entered within a tick and as entered by one. Zero where it has none yet.
    nodes: Vec<[u32; 2]>,
    /// For each node.
    states: Vec<Entered>,
    /// The row that is being made.
    edges: Row<Id>,
}

impl Process<Id> {
    pub fn of(space: &Space, goal: Goal, clock: Clock, exact: &Exact, budget: &Budget) -> Result<Process<Id>> {
        let (process, is_timed) = Process::by_state(space, goal, clock, exact, budget)?;
        process.by_tick(&is_timed, space, exact, budget)
    }

    /// For numbers without a time limit. The events without time may keep their loops.
    pub fn for_long_run(space: &Space, goal: Goal, exact: &Exact, budget: &Budget) -> Result<Process<Id>> {
        let (process, is_timed) = Process::by_state(space, goal, Clock::Own, exact, budget)?;
        if space.has_formulas || !is_timed.contains(&false) || !process.is_tangled(&is_timed) {
            return process.by_tick(&is_timed, space, exact, budget);
        }
        let (timed, others): (Vec<u32>, Vec<u32>) =
            (0..process.len() as u32).partition(|node| is_timed[*node as usize]);
        if process.leading_to(timed.iter().copied(), Choices::Every).contains(&None) {
            return Err(space.timeless());
        }
        let process = process.reordered([&timed, &others], |node| process.choices(node), exact);
        exact.check().map(|()| process)
    }

    /// With whether each node is timed.
    fn by_state(space: &Space, goal: Goal, clock: Clock, exact: &Exact, budget: &Budget) -> Result<(Self, Vec<bool>)> {
        let (process, states) = Builder::new(space, Some(goal), vec![(goal, REWARD)], exact).run(clock, budget)?;
        Ok((process, states.into_iter().map(|(_, is_observed)| is_observed).collect()))
    }

    fn by_tick(self, is_timed: &[bool], space: &Space, exact: &Exact, budget: &Budget) -> Result<Process<Id>> {
        let process = match is_timed.contains(&false) {
            true => self.condensed(is_timed, false, exact, budget)?.ok_or_else(|| space.timeless())?.0,
            false => self,
        };
        exact.check().map(|()| process)
    }
}

impl Shared {
    pub fn of(space: &Space, goals: &[Goal], clock: Clock, exact: &Exact, budget: &Budget) -> Result<Shared> {
        let rewards = Vec::from_iter(goals.iter().copied().zip(RESERVED as u32..));
        let mut builder = Builder::new(space, None, rewards.clone(), exact);
        for (_, node) in rewards {
            builder.process.push([[(node, Exact::ONE)]]);
            builder.states.push((0, true));
        }
        let (process, states) = builder.run(clock, budget)?;
        let nodes = || (RESERVED + goals.len()) as u32..states.len() as u32;
        let met = |goal: &Goal| nodes().filter(|node| goal.is_met(states[*node as usize].0 as usize, true)).collect();
        exact.check().map(|()| Shared { met: goals.iter().map(met).collect(), process })
    }
}

impl<'a> Builder<'a> {
    fn new(space: &'a Space, ending: Option<Goal<'a>>, rewards: Vec<(Goal<'a>, u32)>, exact: &'a Exact) -> Self {
        let (process, nodes, states) = (Process::new(Exact::ONE), vec![[0; 2]; space.len()], vec![(0, true); RESERVED]);
        Builder { space, ending, rewards, exact, process, nodes, states, edges: Vec::new() }
    }

    fn run(mut self, clock: Clock, budget: &Budget) -> Result<(Process<Id>, Vec<Entered>)> {
        let (space, exact) = (self.space, self.exact);
        let start = |choice: &Row<Id>| row(exact, choice.iter().map(|&(to, weight)| (self.node(to, true), weight)));
        self.process.initial = distinct(space.initial.iter().map(start).collect());
        while let Some(&(state, is_observed)) = self.states.get(self.process.len()) {
            budget.spend(64)?;
            if space.continuous {
                self.race(state, clock)
            } else {
                self.choices(state, is_observed)
            }
            self.process.end_node();
        }
        self.process.timed = self.process.len();
        Ok((self.process, self.states))
    }

    #[inline]
    fn node(&mut self, state: u32, is_observed: bool) -> u32 {
        if self.ending.is_some_and(|goal| goal.is_met(state as usize, is_observed)) {
            return HIT;
        }
        let node = &mut self.nodes[state as usize][usize::from(is_observed)];
        if *node == 0 {
            *node = self.states.len() as u32;
            self.states.push((state, is_observed));
        }
        *node
    }

    #[inline]
    fn edge(&mut self, state: u32, is_observed: bool, weight: Id) {
        let node = self.node(state, is_observed);
        self.edges.push((node, weight));
    }

    fn add_rewards(&mut self, state: u32, transitions: &[Transition], time: Id) {
        let reward = |&(goal, node): &(Goal, u32)| (node, goal.reward(state as usize, transitions, time, self.exact));
        self.edges.extend(self.rewards.iter().map(reward).filter(|edge| edge.1 != Exact::ZERO));
    }

    fn choices(&mut self, state: u32, is_observed: bool) {
        let (space, time) = (self.space, if is_observed { Exact::ONE } else { Exact::ZERO });
        if space.choices(state as usize).len() == 0 {
            // A deadlocked system stays as it is while time goes on.
            self.add_rewards(state, &[], time);
            self.edge(state, true, Exact::ONE);
            self.process.push_distinct(self.exact, &mut self.edges);
        }
        let is_timeless = matches!(self.ending, Some(Goal::Ever(_)));
        for transitions in space.choices(state as usize) {
            self.add_rewards(state, transitions, time);
            for step in transitions {
                self.edge(step.target, is_timeless || space.ticks[step.event as usize], step.weight);
            }
            self.process.push_distinct(self.exact, &mut self.edges);
        }
    }

    fn race(&mut self, state: u32, clock: Clock) {
        let (space, exact, index) = (self.space, self.exact, state as usize);
        self.add_rewards(state, space.transitions_of(index), Exact::ONE);
        leaving(space, index).for_each(|step| self.edge(step.target, true, step.weight));
        match clock {
            Clock::Uniform(rate) => {
                self.edge(state, true, exact.sub(rate, exit_rate(space, index, exact)));
                self.edges.iter_mut().for_each(|edge| edge.1 = exact.div(edge.1, rate));
            }
            Clock::Own if leaving(space, index).next().is_none() => self.edge(state, true, Exact::ONE),
            Clock::Own => {}
        }
        self.process.push_distinct(exact, &mut self.edges);
    }
}
