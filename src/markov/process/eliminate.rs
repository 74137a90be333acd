//! Removing nodes, by putting what each leads to in its place.
//!
//! A loop is removed by dividing the other weights by their sum, as in the algorithm of Grassmann, Taksar and Heyman,
//! so nothing is subtracted and stiff systems lose no accuracy.

use std::collections::BTreeMap;

use super::{Process, RESERVED, REWARD, Row, SAFE, distinct, row};
use crate::markov::number::{Arithmetic, Exact, Id};
use crate::markov::{Budget, Result, problem};

/// The most choices that one node may come to have.
const CHOICES: usize = 20_000;
/// The most edges that all the nodes may come to have.
const EDGES: usize = 40_000_000;
/// A node with more edges than this is kept, where that is allowed.
const WIDE: usize = 512;
/// A loop of more nodes is long.
const LOOP: usize = 32;

pub struct Elimination<'a, A: Arithmetic> {
    numbers: &'a A,
    budget: &'a Budget<'a>,
    /// The choices of each node that has been dealt with.
    pub rows: Vec<Vec<Row<A::Number>>>,
    is_removed: Vec<bool>,
    /// The nodes that were not worth removing, each after those that it leads to.
    remaining: Vec<u32>,
    /// Whether some choices go round removable nodes for ever. They are made to lead to [`SAFE`].
    pub has_trap: bool,
    /// How many products were formed.
    pub operations: usize,
    edges: usize,
}

impl<'a, A: Arithmetic> Elimination<'a, A> {
    /// Expresses each node that is not kept by those that are. Unless `is_thorough`, a costly one may remain.
    pub fn run(
        process: &Process<A::Number>,
        is_kept: &[bool],
        is_thorough: bool,
        numbers: &'a A,
        budget: &'a Budget<'a>,
    ) -> Result<Self> {
        let (rows, is_removed) = (vec![Vec::new(); process.len()], vec![false; process.len()]);
        let (remaining, has_trap, operations, edges) = Default::default();
        let mut this = Elimination { numbers, budget, rows, is_removed, remaining, has_trap, operations, edges };
        for members in process.components(|node| is_kept[node]).iter() {
            // In the order of discovery the matrix is banded, which limits the fill.
            for &node in members {
                let choices = this.expand(process.choices(node as usize))?;
                let choices = choices.into_iter().map(|choice| this.without_loop(choice, node)).collect();
                this.store(node, choices)?;
                this.is_removed[node as usize] = true;
            }
            for &node in members.iter().rev().skip(1) {
                let choices = this.expand(this.rows[node as usize].clone().iter().map(Vec::as_slice))?;
                let choices = choices.into_iter().map(|choice| this.without_loop(choice, node)).collect();
                this.store(node, choices)?;
            }
            for &node in members.iter().filter(|_| !is_thorough) {
                let is_cheap = |row: &Row<A::Number>| row.len() <= WIDE && row.iter().all(|e| numbers.is_small(e.1));
                if !matches!(&this.rows[node as usize][..], [only] if is_cheap(only)) {
                    this.is_removed[node as usize] = false;
                    this.remaining.push(node);
                }
            }
        }
        Ok(this)
    }

    fn store(&mut self, node: u32, choices: Vec<Row<A::Number>>) -> Result<()> {
        self.edges += choices.iter().map(Vec::len).sum::<usize>();
        self.rows[node as usize] = choices;
        if self.edges > EDGES {
            return Err(problem("state-limit", None, format!("the equations come to have more than {EDGES} terms")));
        }
        self.numbers.check()
    }

    /// The same choices without removed nodes. Where one of those chooses, each way is a choice of its own.
    fn expand<'r>(&mut self, choices: impl Iterator<Item = &'r [(u32, A::Number)]>) -> Result<Vec<Row<A::Number>>>
    where
        A::Number: 'r,
    {
        type Partial<N> = (BTreeMap<u32, N>, BTreeMap<u32, N>);
        let (numbers, is_removed) = (self.numbers, &self.is_removed);
        let include = |(open, done): &mut Partial<A::Number>, edges: &[(u32, A::Number)], factor: A::Number| {
            for &(to, weight) in edges {
                let sum = if is_removed[to as usize] { &mut *open } else { &mut *done }.entry(to).or_insert(A::ZERO);
                *sum = numbers.add(*sum, numbers.mul(factor, weight));
            }
        };
        let (mut pending, mut found) = (Vec::new(), Vec::new());
        for edges in choices {
            pending.push(Partial::default());
            pending.last_mut().into_iter().for_each(|partial| include(partial, edges, A::ONE));
            self.operations += edges.len();
        }
        let limit = CHOICES + pending.len();
        while let Some(mut partial) = pending.pop() {
            while let Some((node, factor)) = partial.0.pop_first() {
                let Some((first, others)) = self.rows[node as usize].split_first() else { continue };
                for other in others {
                    let mut branch = partial.clone();
                    include(&mut branch, other, factor);
                    pending.push(branch);
                }
                include(&mut partial, first, factor);
                self.operations += first.len();
                self.budget.spend(A::COST * first.len())?;
                if pending.len() + found.len() > limit {
                    let message = format!("the demonic choices within one tick combine in more than {CHOICES} ways");
                    return Err(problem("state-limit", None, message));
                }
            }
            found.push(partial.1.into_iter().collect());
        }
        Ok(distinct(found))
    }

    fn without_loop(&mut self, row: Row<A::Number>, node: u32) -> Row<A::Number> {
        let Some(row) = leaving(self.numbers, row, node) else {
            self.has_trap = true;
            return vec![(SAFE, A::ONE)];
        };
        self.operations += row.len();
        row
    }
}

/// What a choice comes to if it is repeated until it leaves its node, or `None` if it never does.
pub fn leaving<A: Arithmetic>(numbers: &A, mut row: Row<A::Number>, node: u32) -> Option<Row<A::Number>> {
    row.retain(|edge| edge.0 != node);
    let mass = row.iter().filter(|edge| edge.0 != REWARD).fold(A::ZERO, |sum, edge| numbers.add(sum, edge.1));
    (mass != A::ZERO).then(|| row.into_iter().map(|(to, weight)| (to, numbers.div(weight, mass))).collect())
}

impl<N: Copy + PartialEq> Process<N> {
    /// The process from one kept node to the next, in which those are the timed ones, and the products that it took.
    /// `None` if a run can avoid them for ever. INITIALISATION must lead to kept nodes only.
    pub fn condensed<A: Arithmetic<Number = N>>(
        &self,
        is_kept: &[bool],
        is_thorough: bool,
        numbers: &A,
        budget: &Budget,
    ) -> Result<Option<(Process<N>, usize)>> {
        let mut found = Elimination::run(self, is_kept, is_thorough, numbers, budget)?;
        if found.has_trap {
            return Ok(None);
        }
        let kept: Vec<u32> = (0..self.len() as u32).filter(|node| is_kept[*node as usize]).collect();
        for &node in &kept {
            let choices = found.expand(self.choices(node as usize))?;
            found.store(node, choices)?;
        }
        let rows = |node: usize| found.rows[node].iter().map(Vec::as_slice);
        Ok(Some((self.reordered([&kept, &found.remaining], rows, numbers), found.operations)))
    }

    /// The process of some timed nodes and some others, each with these choices.
    pub(super) fn reordered<'r, A: Arithmetic<Number = N>, I: Iterator<Item = &'r [(u32, N)]>>(
        &self,
        parts: [&[u32]; 2],
        rows: impl Fn(usize) -> I,
        numbers: &A,
    ) -> Process<N>
    where
        N: 'r,
    {
        let (order, mut number) = (parts.concat(), vec![0; self.len()]);
        order.iter().enumerate().for_each(|(new, old)| number[*old as usize] = new as u32);
        let moved = |edges: &[(u32, N)]| row(numbers, edges.iter().map(|&(to, weight)| (number[to as usize], weight)));
        let mut process = Process::new(A::ONE);
        order[RESERVED..].iter().for_each(|old| process.push(rows(*old as usize).map(moved)));
        Process { timed: parts[0].len(), initial: self.initial.iter().map(|start| moved(start)).collect(), ..process }
    }

    /// Whether the nodes that are not kept form a loop that is costly to remove: a long one, or one with a choice.
    pub(super) fn is_tangled(&self, is_kept: &[bool]) -> bool {
        let chooses = |members: &[u32]| members.iter().any(|node| self.choices(*node as usize).len() > 1);
        let is_costly = |members: &[u32]| members.len() > LOOP || members.len() > 1 && chooses(members);
        self.components(|node| is_kept[node]).iter().any(is_costly)
    }
}

impl Process<Id> {
    /// The same process with every choice made at the start of its tick, so that all nodes are timed.
    pub fn flattened(&self, exact: &Exact, budget: &Budget) -> Result<Process<Id>> {
        let is_large = |edge: &(u32, Id)| !exact.is_small(edge.1) && exact.as_constant(edge.1).is_some();
        if (self.timed..self.len()).flat_map(|node| self.edges(node)).any(is_large) {
            return Err(problem("number-limit", None, "the exact weights of one tick are too large"));
        }
        let is_timed: Vec<bool> = (0..self.len()).map(|node| node < self.timed).collect();
        let flat = if self.timed < self.len() { self.condensed(&is_timed, true, exact, budget)? } else { None };
        Ok(flat.map_or_else(|| self.clone(), |(flat, _)| flat))
    }
}
