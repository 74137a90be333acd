//! What a state space comes to for one measure: a system of sums over weights, with demonic choices between them.

mod build;
mod eliminate;
mod graph;
mod lump;
mod settle;

pub use build::{Clock, Goal, Shared, greatest_rate};
pub use eliminate::{Elimination, leaving};
pub use graph::{Choices, targets};

use std::ops::Range;

use super::number::{Arithmetic, Exact, Id};

/// The absorbing node where the goal is met.
pub const HIT: u32 = 0;
/// The absorbing node where it never will be.
pub const SAFE: u32 = 1;
/// The weight of an edge to this node is an expected count, and no part of a distribution.
pub const REWARD: u32 = 2;
/// How many nodes are reserved. Each leads only to itself.
pub const RESERVED: usize = 3;

/// One choice: distinct targets in order, each with a positive weight.
pub type Row<N> = Vec<(u32, N)>;

/// Time passes on entering a node below `timed`. The others stand for choices within a tick: each leads only to
/// nodes before it, unless the process is [`Process::for_long_run`]. In continuous time the weights of a row are rates, unless the process is uniformised.
#[derive(Clone)]
pub struct Process<N> {
    first_choice: Vec<u32>,
    first_edge: Vec<u32>,
    edges: Vec<(u32, N)>,
    pub timed: usize,
    /// The choices of INITIALISATION, over timed nodes.
    pub initial: Vec<Row<N>>,
}

impl<N: Copy> Process<N> {
    /// Only the reserved nodes.
    pub fn new(one: N) -> Process<N> {
        let (first_choice, first_edge) = (vec![0], vec![0]);
        let mut process = Process { first_choice, first_edge, edges: Vec::new(), timed: RESERVED, initial: Vec::new() };
        (0..RESERVED as u32).for_each(|node| process.push([[(node, one)]]));
        process
    }

    /// Adds a node with at least one choice.
    pub fn push(&mut self, choices: impl IntoIterator<Item = impl AsRef<[(u32, N)]>>) {
        choices.into_iter().for_each(|row| self.push_choice(row.as_ref().iter().copied()));
        self.end_node();
    }

    /// Adds a choice to the node that [`Process::end_node`] will add.
    #[inline]
    pub fn push_choice(&mut self, row: impl IntoIterator<Item = (u32, N)>) {
        self.edges.extend(row);
        self.first_edge.push(self.edges.len() as u32);
    }

    #[inline]
    pub fn end_node(&mut self) {
        self.first_choice.push(self.first_edge.len() as u32 - 1);
    }

    /// Where the choices of a node are among those of all.
    #[inline(always)]
    pub fn choice_range(&self, node: usize) -> Range<usize> {
        self.first_choice[node] as usize..self.first_choice[node + 1] as usize
    }

    #[inline(always)]
    pub fn row(&self, choice: usize) -> &[(u32, N)] {
        &self.edges[self.first_edge[choice] as usize..self.first_edge[choice + 1] as usize]
    }

    /// The chain in which each node makes one of its choices.
    pub fn under(&self, policy: &[u32]) -> Process<N> {
        let mut chain = Process::new(self.edges[0].1);
        (RESERVED..self.len()).for_each(|node| chain.push(self.choices(node).nth(policy[node] as usize)));
        Process { timed: self.timed, initial: self.initial.clone(), ..chain }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.first_choice.len() - 1
    }

    /// The work of one step, and a bound on the roundings that it makes one after another.
    pub fn size(&self) -> usize {
        self.edges.len() + self.len()
    }

    /// A bound on the roundings, one after another, in one step or in reading the initial value.
    pub fn depth(&self) -> f64 {
        let widest = |node: usize| self.choices(node).map(<[_]>::len).max().unwrap_or(0) + 2;
        let timed = (0..self.timed).map(widest).chain(self.initial.iter().map(|row| row.len() + 2)).max();
        (timed.unwrap_or(0) + (self.timed..self.len()).map(widest).sum::<usize>()) as f64
    }

    #[inline(always)]
    pub fn choices(&self, node: usize) -> impl ExactSizeIterator<Item = &[(u32, N)]> + Clone {
        self.choice_range(node).map(|choice| self.row(choice))
    }

    /// The edges of all the choices of a node. In a chain, its one row.
    #[inline(always)]
    pub fn edges(&self, node: usize) -> &[(u32, N)] {
        let bound = |node: usize| self.first_edge[self.first_choice[node] as usize] as usize;
        &self.edges[bound(node)..bound(node + 1)]
    }

    /// The row of each choice: in a chain, of each node.
    pub fn rows(&self) -> impl Iterator<Item = &[(u32, N)]> {
        self.first_edge.windows(2).map(|bounds| &self.edges[bounds[0] as usize..bounds[1] as usize])
    }

    pub fn weights(&self) -> impl Iterator<Item = N> + '_ {
        self.edges.iter().map(|edge| edge.1)
    }

    /// Whether it is a plain matrix: every node is timed and has one choice. INITIALISATION may still choose.
    pub fn is_chain(&self) -> bool {
        self.timed == self.len() && self.is_determined()
    }

    /// Whether every node has one choice.
    pub fn is_determined(&self) -> bool {
        self.first_edge.len() == self.first_choice.len()
    }

    pub fn has_choice(&self) -> bool {
        self.initial.len() > 1 || self.first_edge.len() > self.first_choice.len()
    }

    /// Whether some node that is not reserved, or INITIALISATION, has an edge to this one.
    pub fn enters(&self, node: u32) -> bool {
        self.edges[RESERVED..].iter().chain(self.initial.iter().flatten()).any(|edge| edge.0 == node)
    }

    pub fn map<M>(&self, mut convert: impl FnMut(N) -> M) -> Process<M> {
        let mut row = |edges: &[(u32, N)]| edges.iter().map(|&(to, weight)| (to, convert(weight))).collect();
        Process {
            first_choice: self.first_choice.clone(),
            first_edge: self.first_edge.clone(),
            edges: row(&self.edges),
            timed: self.timed,
            initial: self.initial.iter().map(|edges| row(edges)).collect(),
        }
    }
}

impl<N: Copy + PartialEq> Process<N> {
    /// Like [`Process::push_choice`], for edges in any order, which it takes. A choice that the node has is not added.
    fn push_distinct<A: Arithmetic<Number = N>>(&mut self, numbers: &A, edges: &mut Row<N>) {
        /// Among more choices than this, some may repeat.
        const COMPARED: usize = 64;
        tidy(numbers, edges);
        let mut latest = (self.first_choice[self.len()] as usize..self.first_edge.len() - 1).rev().take(COMPARED);
        if !latest.any(|choice| self.row(choice) == &edges[..]) {
            self.push_choice(edges.iter().copied());
        }
        edges.clear();
    }

    /// The process with the same nodes, in which `change` has had each choice of each that is not reserved.
    pub fn rewired<A: Arithmetic<Number = N>>(&self, numbers: &A, change: impl Fn(usize, &mut Row<N>)) -> Process<N> {
        let (mut process, mut edges) = (Process::new(A::ONE), Vec::new());
        for node in RESERVED..self.len() {
            for row in self.choices(node) {
                edges.extend_from_slice(row);
                change(node, &mut edges);
                process.push_distinct(numbers, &mut edges);
            }
            process.end_node();
        }
        Process { timed: self.timed, initial: self.initial.clone(), ..process }
    }
}

/// Makes a [`Row`] of edges: sorted, with the weights to one target added, and without zeros.
fn tidy<A: Arithmetic>(numbers: &A, edges: &mut Row<A::Number>) {
    edges.retain(|edge| edge.1 != A::ZERO);
    if edges.is_sorted_by(|a, b| a.0 < b.0) {
        return;
    }
    edges.sort_by_key(|edge| edge.0);
    edges.dedup_by(|next, kept| {
        let is_same = next.0 == kept.0;
        if is_same {
            kept.1 = numbers.add(kept.1, next.1);
        }
        is_same
    });
}

pub fn row<A: Arithmetic>(numbers: &A, edges: impl IntoIterator<Item = (u32, A::Number)>) -> Row<A::Number> {
    let mut row = Vec::from_iter(edges);
    tidy(numbers, &mut row);
    row
}

pub fn reward(row: &[(u32, Id)]) -> Id {
    row.iter().find(|edge| edge.0 == REWARD).map_or(Exact::ZERO, |edge| edge.1)
}

/// The choices without those that repeat, which are no choice at all.
fn distinct<N: PartialEq>(mut choices: Vec<Row<N>>) -> Vec<Row<N>> {
    if choices.len() < 2 {
        return choices;
    }
    let targets = |row: &Row<N>| row.iter().map(|edge| edge.0).collect::<Vec<_>>();
    choices.sort_by_cached_key(targets);
    let mut kept: Vec<Row<N>> = Vec::new();
    for choice in choices {
        let alike = |other: &&Row<N>| other.iter().map(|edge| edge.0).eq(choice.iter().map(|edge| edge.0));
        if !kept.iter().rev().take_while(alike).any(|other| *other == choice) {
            kept.push(choice);
        }
    }
    kept
}

/// For each node, the sources of the edges that enter it, each with a note.
pub struct Predecessors<T> {
    first: Vec<u32>,
    entries: Vec<T>,
}

impl<T: Copy> Predecessors<T> {
    /// `edges` gives each target with its entry, and is run twice.
    pub fn new<I: Iterator<Item = (u32, T)>>(nodes: usize, edges: impl Fn() -> I) -> Predecessors<T> {
        let Some((_, filler)) = edges().next() else {
            return Predecessors { first: vec![0; nodes + 1], entries: Vec::new() };
        };
        let mut counts = vec![0; nodes];
        edges().for_each(|(to, _)| counts[to as usize] += 1);
        let mut all = Predecessors::with_room(counts, filler);
        edges().for_each(|(to, entry)| all.add(to, entry));
        all
    }

    /// It is complete once each node has had so many entries added.
    fn with_room(mut counts: Vec<u32>, filler: T) -> Predecessors<T> {
        counts.push(0);
        (1..counts.len()).for_each(|node| counts[node] += counts[node - 1]);
        Predecessors { entries: vec![filler; counts[counts.len() - 1] as usize], first: counts }
    }

    #[inline(always)]
    fn add(&mut self, to: u32, entry: T) {
        self.first[to as usize] -= 1;
        self.entries[self.first[to as usize] as usize] = entry;
    }

    #[inline(always)]
    pub fn of(&self, node: u32) -> &[T] {
        &self.entries[self.first[node as usize] as usize..self.first[node as usize + 1] as usize]
    }
}
