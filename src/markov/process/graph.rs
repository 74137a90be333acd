//! What the edges of a process say, whatever their weights.

use std::collections::VecDeque;

use super::{Predecessors, Process, RESERVED, REWARD};
use crate::markov::{Budget, Result};

/// How many of a node's choices must lead somewhere.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choices {
    Some,
    Every,
}

/// The nodes that a choice may lead to. A reward is not one.
pub(super) fn targets<N>(row: &[(u32, N)]) -> impl Iterator<Item = u32> + '_ {
    row.iter().map(|edge| edge.0).filter(|to| *to != REWARD)
}

impl<N: Copy> Process<N> {
    /// The nodes from which one of `goals` is reached with a positive probability, under some policy or under every one.
    /// Each has a choice that leads closer.
    pub fn leading_to(&self, goals: impl IntoIterator<Item = u32>, needed: Choices) -> Vec<Option<u32>> {
        let edges = || {
            let rows = (0..self.len()).flat_map(|node| self.choices(node).zip(0..).map(move |row| (node as u32, row)));
            rows.flat_map(|(node, (row, index))| targets(row).map(move |to| (to, (node, index))))
        };
        let predecessors = Predecessors::<(u32, u32)>::new(self.len(), edges);
        let mut missing: Vec<usize> =
            (0..self.len()).map(|node| if needed == Choices::Every { self.choices(node).len() } else { 1 }).collect();
        let mut is_counted = vec![false; self.first_edge.len()];
        let mut found = vec![None; self.len()];
        let mut queue = VecDeque::from_iter(goals);
        queue.iter().for_each(|goal| found[*goal as usize] = Some(0));
        while let Some(reached) = queue.pop_front() {
            for &(node, index) in predecessors.of(reached) {
                let choice = (self.first_choice[node as usize] + index) as usize;
                if found[node as usize].is_some() || is_counted[choice] {
                    continue;
                }
                is_counted[choice] = true;
                missing[node as usize] -= 1;
                if missing[node as usize] == 0 {
                    found[node as usize] = Some(index);
                    queue.push_back(node);
                }
            }
        }
        found
    }

    /// The maximal end components of several nodes: sets that the demon can stay in for ever, and visit all of.
    ///
    /// Choices that leave their strongly connected component are dropped until none does (de Alfaro, "Formal
    /// Verification of Probabilistic Systems").
    pub(super) fn end_components(&self, budget: &Budget) -> Result<Vec<Vec<u32>>> {
        let mut parts: Vec<Vec<u32>> = vec![(RESERVED as u32..self.len() as u32).collect()];
        let mut choices_before = None;
        loop {
            budget.spend(16 * self.size())?;
            let inner = self.within(&parts);
            if choices_before == Some(inner.first_edge.len()) {
                return Ok(parts);
            }
            choices_before = Some(inner.first_edge.len());
            let dead_ends = (RESERVED..inner.len()).filter(|node| inner.choices(*node).len() == 0);
            let leaving = inner.leading_to(dead_ends.map(|node| node as u32), Choices::Every);
            let is_out: Vec<bool> = (0..inner.len()).map(|node| node < RESERVED || leaving[node].is_some()).collect();
            parts = components(&inner, &is_out);
        }
    }

    /// The graph of the choices that stay in the part of their node, and do not just stay at that node.
    fn within(&self, parts: &[Vec<u32>]) -> Process<()> {
        let mut part_of = vec![None; self.len()];
        for (index, part) in parts.iter().enumerate() {
            part.iter().for_each(|node| part_of[*node as usize] = Some(index));
        }
        let mut inner = Process::new(());
        for (node, part) in part_of.iter().enumerate().skip(RESERVED) {
            let stays = |row: &&[(u32, N)]| part.is_some() && targets(row).all(|to| part_of[to as usize] == *part);
            let moves = |row: &&[(u32, N)]| targets(row).any(|to| to as usize != node);
            let rows = self.choices(node).filter(stays).filter(moves);
            inner.push(rows.map(|row| targets(row).map(|to| (to, ())).collect::<Vec<_>>()));
        }
        inner
    }
}

/// The strongly connected components of the nodes that are not kept, each after those that it leads to.
///
/// This is Tarjan's algorithm with its own stack, since a path may be as long as the state space.
pub(super) fn components<N: Copy>(process: &Process<N>, is_kept: &[bool]) -> Vec<Vec<u32>> {
    const DONE: u32 = u32::MAX;
    let mut low: Vec<u32> = is_kept.iter().map(|kept| if *kept { DONE } else { 0 }).collect();
    let (mut found, mut open, mut path) = (Vec::new(), Vec::new(), Vec::<(usize, u32, usize)>::new());
    for root in 0..process.len() {
        let mut entering = (low[root] == 0).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                open.push(node as u32);
                low[node] = open.len() as u32;
                path.push((node, low[node], 0));
            }
            let Some((node, place, next)) = path.last_mut() else { break };
            match process.edges(*node).get(*next) {
                Some(&(to, _)) if low[to as usize] == 0 => entering = Some(to as usize),
                Some(&(to, _)) => {
                    low[*node] = low[*node].min(low[to as usize]);
                    *next += 1;
                }
                None => {
                    if low[*node] == *place {
                        let members = open.split_off(*place as usize - 1);
                        members.iter().for_each(|member| low[*member as usize] = DONE);
                        found.push(members);
                    }
                    path.pop();
                }
            }
        }
    }
    found
}
