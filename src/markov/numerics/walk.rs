//! The value of every node, one tick after another.
//!
//! It runs backwards: after t steps a node holds the value of a future of t ticks from there. So the demon may choose
//! afresh for each horizon, as Paper I of Tarasyuk's thesis requires, and one pass serves every time.

use std::array::from_fn;
use std::ops::Range;

use crate::markov::number::{Aim, Arithmetic, Estimate, Float, Floats};
use crate::markov::process::{HIT, Process, REWARD};

/// What the value of a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// The probability that the goal has been met.
    Hit,
    /// The probability that it has not. Working this out directly keeps the digits of a small one.
    Survival,
    /// The expected reward so far.
    Reward,
}

/// One question of those that are walked together.
#[derive(Clone, Copy)]
pub struct Lane<'a> {
    pub reading: Reading,
    pub aim: Aim,
    /// The nodes where its goal is met, in order. They keep their value.
    pub met: &'a [u32],
    /// The node that its rewards go to.
    pub reward: u32,
}

impl Lane<'_> {
    /// The most that share a walk.
    pub const MOST: usize = 4;

    /// A question about the goal of a process.
    pub fn own(reading: Reading, aim: Aim) -> Lane<'static> {
        Lane { reading, aim, met: &[HIT], reward: REWARD }
    }
}

pub struct Walk<'a, A: Arithmetic> {
    numbers: &'a A,
    pub process: Process<A::Number>,
    lanes: Vec<Lane<'a>>,
    /// For each node, one for each lane. Only those of the timed nodes mean anything between steps.
    pub values: Vec<A::Number>,
    spare: Vec<A::Number>,
    pub time: u64,
    depth: f64,
    /// The last time that will be asked about, and for 0, 1, … ticks, a number above every node that a run can be at by
    /// then. Beyond the last of these it can be anywhere.
    cone: (u64, Vec<usize>),
}

impl<'a, A: Arithmetic> Walk<'a, A> {
    pub fn new(numbers: &'a A, process: Process<A::Number>, reading: Reading, aim: Aim) -> Self {
        Walk::shared(numbers, process, &[Lane::own(reading, aim)], REWARD..REWARD + 1)
    }

    /// `rewards` are all the nodes that rewards go to.
    pub fn shared(numbers: &'a A, process: Process<A::Number>, lanes: &[Lane<'a>], rewards: Range<u32>) -> Self {
        let mut values = vec![A::ZERO; process.len() * lanes.len()];
        for (index, lane) in lanes.iter().enumerate() {
            let mut set = |nodes: &mut dyn Iterator<Item = u32>, value| {
                nodes.for_each(|node| values[node as usize * lanes.len() + index] = value);
            };
            match lane.reading {
                Reading::Hit => set(&mut lane.met.iter().copied(), A::ONE),
                Reading::Reward => set(&mut [lane.reward].into_iter(), A::ONE),
                Reading::Survival => {
                    set(&mut (0..process.len() as u32), A::ONE);
                    set(&mut lane.met.iter().copied().chain(rewards.clone()), A::ZERO);
                }
            }
        }
        let (depth, cone) = (process.depth(), (0, Vec::new()));
        Walk { numbers, depth, cone, process, lanes: lanes.to_vec(), spare: values.clone(), values, time: 0 }
    }

    /// From now on it keeps up only the values that those of the starts depend on, up to this time.
    pub fn end_at(&mut self, last: u64) {
        let above = |edges: &[(u32, A::Number)]| edges.iter().map(|edge| edge.0 as usize + 1).max().unwrap_or(0);
        let (mut seen, mut bound) = (0, above(&self.process.initial.concat()));
        self.cone.0 = last;
        while seen < bound && self.process.timed == self.process.len() {
            self.cone.1.push(bound);
            (seen, bound) = (bound, (seen..bound).map(|node| above(self.process.edges(node))).fold(bound, usize::max));
        }
    }

    /// How many of the nodes need a value at a time.
    fn needed_at(&self, time: u64) -> usize {
        let left = usize::try_from(self.cone.0.saturating_sub(time)).unwrap_or(usize::MAX);
        self.cone.1.get(left).copied().unwrap_or(self.process.timed)
    }

    #[inline(always)]
    fn sums<const K: usize>(&self, row: &[(u32, A::Number)], values: &[[A::Number; K]]) -> [A::Number; K] {
        let (numbers, mut sums) = (self.numbers, [A::ZERO; K]);
        for &(to, weight) in row {
            for (lane, next) in values[to as usize].iter().enumerate() {
                sums[lane] = numbers.add(sums[lane], numbers.mul(weight, *next));
            }
        }
        for sum in &mut sums {
            *sum = numbers.flushed(*sum);
        }
        sums
    }

    #[inline(always)]
    fn best_sums<const K: usize>(&self, node: usize, values: &[[A::Number; K]], aims: [Aim; K]) -> [A::Number; K] {
        let choices = self.process.choice_range(node);
        let mut best = self.sums(self.process.row(choices.start), values);
        for choice in choices.start + 1..choices.end {
            for (lane, sum) in self.sums(self.process.row(choice), values).iter().enumerate() {
                best[lane] = self.numbers.pick(aims[lane], best[lane], *sum);
            }
        }
        best
    }

    /// Writes to `next` the values of the timed nodes one tick further than `values`.
    pub fn apply(&self, values: &mut [A::Number], next: &mut [A::Number]) {
        let next = &mut next[..self.needed_at(self.time + 1) * self.lanes.len()];
        match self.lanes.len() {
            1 => self.apply_in::<1>(values, next),
            2 => self.apply_in::<2>(values, next),
            3 => self.apply_in::<3>(values, next),
            _ => self.apply_in::<{ Lane::MOST }>(values, next),
        }
    }

    fn apply_in<const K: usize>(&self, values: &mut [A::Number], next: &mut [A::Number]) {
        let (values, next) = (values.as_chunks_mut::<K>().0, next.as_chunks_mut::<K>().0);
        let aims: [Aim; K] = from_fn(|lane| self.lanes[lane].aim);
        if self.process.is_chain() {
            for (node, value) in next.iter_mut().enumerate() {
                *value = self.sums(self.process.row(node), values);
            }
        } else {
            for node in self.process.timed..self.process.len() {
                values[node] = self.best_sums(node, values, aims);
            }
            for (node, value) in next.iter_mut().enumerate() {
                *value = self.best_sums(node, values, aims);
            }
        }
        for (index, lane) in self.lanes.iter().enumerate() {
            let met = &lane.met[..lane.met.partition_point(|node| (*node as usize) < next.len())];
            met.iter().for_each(|node| next[*node as usize][index] = values[*node as usize][index]);
        }
    }

    pub fn step(&mut self) {
        let (mut values, mut next) = (std::mem::take(&mut self.values), std::mem::take(&mut self.spare));
        self.apply(&mut values, &mut next);
        (self.values, self.spare, self.time) = (next, values, self.time + 1);
    }

    /// Whether the last step changed nothing, so that no later one will.
    pub fn is_settled(&self) -> bool {
        let needed = self.needed_at(self.time) * self.lanes.len();
        self.values[..needed] == self.spare[..needed]
    }

    /// In one lane, the value of each choice of INITIALISATION, were these the values of the nodes.
    pub fn starts(&self, lane: usize, values: &[A::Number]) -> impl Iterator<Item = A::Number> {
        let term =
            move |&(to, weight): &(u32, _)| self.numbers.mul(weight, values[to as usize * self.lanes.len() + lane]);
        self.process.initial.iter().map(move |row| row.iter().map(term).fold(A::ZERO, |a, b| self.numbers.add(a, b)))
    }

    /// The demon's pick among the values of the starts.
    pub fn best(&self, lane: usize, starts: impl IntoIterator<Item = A::Number>) -> A::Number {
        starts.into_iter().reduce(|a, b| self.numbers.pick(self.lanes[lane].aim, a, b)).unwrap_or(A::ZERO)
    }

    /// In the first lane, the value of the whole process, were these the values of its nodes.
    pub fn start(&self, values: &[A::Number]) -> A::Number {
        self.best(0, self.starts(0, values))
    }

    pub fn value(&self) -> A::Number {
        self.start(&self.values)
    }
}

impl<F: Float> Walk<'_, Floats<F>> {
    /// A bound on the roundings behind a value at some time, whether it came by steps or by a [`super::Ladder`].
    pub fn roundings(&self, time: u64, by_ladder: bool) -> f64 {
        (time as f64 + 1.0) * (self.depth + if by_ladder { 2.0 * self.process.len() as f64 } else { 0.0 })
    }

    pub fn estimate(&self, lane: usize) -> Estimate {
        Estimate::rounded(self.best(lane, self.starts(lane, &self.values)), self.roundings(self.time, false))
    }
}
