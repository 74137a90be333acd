//! Merging the nodes of a chain that no future can tell apart.
//!
//! This is the partition refinement of Valmari and Franceschinis, "Simple O(m log n) Time Markov Chain Lumping". The
//! sums are exact, so the smaller chain has exactly the same measures.

use std::ops::Range;

use super::{HIT, Predecessors, Process, RESERVED, REWARD, Row, distinct, row};
use crate::markov::number::{Arithmetic, Exact, Id};
use crate::markov::{Budget, Result};

struct Partition {
    /// The nodes, with each block together.
    nodes: Vec<u32>,
    place: Vec<u32>,
    block_of: Vec<u32>,
    blocks: Vec<Range<u32>>,
    /// The blocks that may still split others.
    pending: Vec<u32>,
}

impl Partition {
    fn members(&self, block: u32) -> &[u32] {
        let range = &self.blocks[block as usize];
        &self.nodes[range.start as usize..range.end as usize]
    }

    /// Makes a block of some nodes, which are not all of theirs. The smaller part is the new one, and is pending.
    fn split_off(&mut self, nodes: &[u32]) {
        let block = self.block_of[nodes[0] as usize] as usize;
        let whole = self.blocks[block].clone();
        let middle = whole.start + nodes.len() as u32;
        if middle == whole.end {
            return;
        }
        for (to, node) in (whole.start..).zip(nodes) {
            let (from, other) = (self.place[*node as usize], self.nodes[to as usize]);
            self.nodes.swap(from as usize, to as usize);
            (self.place[*node as usize], self.place[other as usize]) = (to, from);
        }
        let mut parts = [whole.start..middle, middle..whole.end];
        parts.sort_by_key(Range::len);
        let ([small, large], new) = (parts, self.blocks.len() as u32);
        small.clone().for_each(|place| self.block_of[self.nodes[place as usize] as usize] = new);
        self.blocks[block] = large;
        self.blocks.push(small);
        self.pending.push(new);
    }
}

impl Process<Id> {
    /// The block of each node. Only the reserved nodes are told apart from the start.
    fn blocks(&self, exact: &Exact, budget: &Budget) -> Result<Partition> {
        let count = self.len() as u32;
        let edges =
            || self.rows().zip(0..).flat_map(|(row, from)| row.iter().map(move |edge| (edge.0, (from, edge.1))));
        let predecessors = Predecessors::<(u32, Id)>::new(self.len(), edges);
        let (nodes, place, whole) = ((0..count).collect(), (0..count).collect(), 0..count);
        let mut partition =
            Partition { nodes, place, block_of: vec![0; self.len()], blocks: vec![whole], pending: vec![0] };
        partition.split_off(&[HIT]);
        partition.split_off(&[REWARD]);
        let (mut weight, mut touched) = (vec![Exact::ZERO; self.len()], Vec::new());
        while let Some(splitter) = partition.pending.pop() {
            for &(from, part) in partition.members(splitter).iter().flat_map(|node| predecessors.of(*node)) {
                let sum = &mut weight[from as usize];
                touched.extend((*sum == Exact::ZERO).then_some(from));
                *sum = exact.add(*sum, part);
            }
            budget.spend(16 * touched.len())?;
            let key = |node: u32| (partition.block_of[node as usize], weight[node as usize]);
            touched.sort_unstable_by_key(|node| key(*node));
            let groups: Vec<&[u32]> = touched.chunk_by(|a, b| key(*a) == key(*b)).collect();
            groups.into_iter().for_each(|group| partition.split_off(group));
            touched.drain(..).for_each(|node| weight[node as usize] = Exact::ZERO);
        }
        exact.check().map(|()| partition)
    }

    /// A decision process stays as it is.
    pub fn lumped(self, exact: &Exact, budget: &Budget) -> Result<Process<Id>> {
        if !self.is_chain() {
            return Ok(self);
        }
        let partition = self.blocks(exact, budget)?;
        // Blocks are numbered by their first members, which keeps the reserved nodes and the order of discovery.
        let (mut number, mut leaders) = (vec![u32::MAX; partition.blocks.len()], Vec::new());
        for (node, block) in partition.block_of.iter().enumerate() {
            if number[*block as usize] == u32::MAX {
                number[*block as usize] = leaders.len() as u32;
                leaders.push(node);
            }
        }
        if leaders.len() == self.len() {
            return Ok(self);
        }
        let merged = |edges: &[(u32, Id)]| {
            row(exact, edges.iter().map(|&(to, weight)| (number[partition.block_of[to as usize] as usize], weight)))
        };
        let mut process = Process::new(Exact::ONE);
        leaders[RESERVED..].iter().for_each(|leader| process.push([merged(self.edges(*leader))]));
        let initial = distinct(self.initial.iter().map(|edges| merged(edges)).collect());
        Ok(Process { timed: leaders.len(), initial, ..process })
    }

    /// Whether two chains are the same but for the names of their nodes and the repetition of some.
    pub fn is_bisimilar(&self, other: &Process<Id>, exact: &Exact, budget: &Budget) -> Result<bool> {
        if !self.is_chain() || !other.is_chain() {
            return Ok(false);
        }
        let shift = |node: u32| if (node as usize) < RESERVED { node } else { node + (self.len() - RESERVED) as u32 };
        let moved = |edges: &[(u32, Id)]| -> Row<Id> { edges.iter().map(|&(to, w)| (shift(to), w)).collect() };
        let mut both = self.clone();
        other.rows().skip(RESERVED).for_each(|edges| both.push([moved(edges)]));
        let block_of = both.blocks(exact, budget)?.block_of;
        let merged = |edges: &[(u32, Id)]| row(exact, edges.iter().map(|&(to, w)| (block_of[to as usize], w)));
        let own: Vec<Row<Id>> = self.initial.iter().map(|edges| merged(edges)).collect();
        let others: Vec<Row<Id>> = other.initial.iter().map(|edges| merged(&moved(edges))).collect();
        Ok(own.iter().all(|start| others.contains(start)) && others.iter().all(|start| own.contains(start)))
    }
}
