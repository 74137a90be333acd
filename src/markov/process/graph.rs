//! What the edges of a process say, whatever their weights.

use std::collections::VecDeque;

use super::{Predecessors, Process, RESERVED, REWARD};
use crate::explore::Components;
use crate::markov::{Budget, Result};

/// How many of a node's choices must lead somewhere.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choices {
    Some,
    Every,
}

/// The nodes that a choice may lead to. A reward is not one.
#[inline(always)]
pub fn targets<N>(row: &[(u32, N)]) -> impl Iterator<Item = u32> + '_ {
    row.iter().map(|edge| edge.0).filter(|to| *to != REWARD)
}

impl<N: Copy> Process<N> {
    pub fn components(&self, is_left_out: impl Fn(usize) -> bool) -> Components {
        Components::of(self.len(), |node| self.edges(node), is_left_out)
    }

    /// The nodes from which one of `goals` is reached with a positive probability, under some policy or under every one.
    /// Each has a choice that leads closer.
    pub fn leading_to(&self, goals: impl IntoIterator<Item = u32>, needed: Choices) -> Vec<Option<u32>> {
        Incoming::of(self).leading_to(goals, needed)
    }

    /// A choice for each node, such that it may reach the goal if any policy lets it.
    pub fn policy_towards(&self, goal: u32) -> Vec<u32> {
        self.leading_to([goal], Choices::Some).into_iter().map(|choice| choice.unwrap_or(0)).collect()
    }

    /// The sets of nodes that a run can stay in for ever and visit all of, each as large as can be. None is reserved.
    pub fn recurrent_classes(&self, budget: &Budget) -> Result<Vec<Vec<u32>>> {
        if self.is_determined() {
            let components = self.components(|node| node < RESERVED);
            let is_closed = |members: &&[u32]| {
                let mut next = members.iter().flat_map(|member| targets(self.edges(*member as usize)));
                next.all(|to| members.binary_search(&to).is_ok())
            };
            return Ok(components.iter().filter(is_closed).map(<[u32]>::to_vec).collect());
        }
        let is_absorbing = |node: &u32| targets(self.edges(*node as usize)).all(|to| to == *node);
        let is_out = self.leading_to((0..self.len() as u32).filter(is_absorbing), Choices::Every);
        let (mut classes, mut is_free) = (self.end_components(&is_out, budget)?, vec![true; self.len()]);
        classes.iter().flatten().for_each(|member| is_free[*member as usize] = false);
        let can_stay = |node: &usize| self.choices(*node).any(|row| targets(row).all(|to| to as usize == *node));
        classes.extend(
            (RESERVED..self.len()).filter(|node| is_free[*node]).filter(can_stay).map(|node| vec![node as u32]),
        );
        Ok(classes)
    }

    /// The process of some nodes, which are in order, with the choices that stay among them. It has no start.
    pub fn among(&self, members: &[u32]) -> Process<N> {
        let is_dense = 16 * members.len() > self.len();
        let mut places = vec![None; if is_dense { self.len() } else { 0 }];
        (0_u32..).zip(members).filter(|_| is_dense).for_each(|(place, member)| places[*member as usize] = Some(place));
        let moved = |node: u32| match node {
            REWARD => Some(REWARD),
            _ if is_dense => Some(places[node as usize]? + RESERVED as u32),
            _ => Some((members.binary_search(&node).ok()? + RESERVED) as u32),
        };
        let mut process = Process::new(self.edges[0].1);
        for member in members {
            for row in self.choices(*member as usize).filter(|row| targets(row).all(|to| moved(to).is_some())) {
                process.push_choice(row.iter().filter_map(|&(to, weight)| Some((moved(to)?, weight))));
            }
            process.end_node();
        }
        process.timed = RESERVED + members.partition_point(|member| (*member as usize) < self.timed);
        process
    }

    /// The maximal end components of several nodes: sets that the demon can stay in for ever, and visit all of.
    ///
    /// Those that `is_out` marks are known to be in none. Choices that leave their strongly connected component are
    /// dropped until none does (de Alfaro, "Formal Verification of Probabilistic Systems").
    pub(super) fn end_components(&self, is_out: &[Option<u32>], budget: &Budget) -> Result<Vec<Vec<u32>>> {
        let (mut inner, mut parts) = (None, self.components(|node| node < RESERVED || is_out[node].is_some()));
        while !parts.members.is_empty() {
            let next = inner.as_ref().map_or_else(|| self.within(&parts), |inner: &Process<()>| inner.within(&parts));
            budget.spend(16 * next.size())?;
            if inner.is_some_and(|inner| inner.first_edge.len() == next.first_edge.len()) {
                break;
            }
            let dead_ends = (RESERVED..next.len()).filter(|node| next.choices(*node).len() == 0);
            let leaving = next.leading_to(dead_ends.map(|node| node as u32), Choices::Every);
            let is_out = |node: usize| node < RESERVED || leaving[node].is_some();
            (parts, inner) = (next.components(is_out), Some(next));
        }
        Ok(parts.iter().map(<[u32]>::to_vec).collect())
    }

    /// The graph of the choices that stay in the part of their node, and do not just stay at that node.
    fn within(&self, parts: &Components) -> Process<()> {
        let mut part_of = vec![None; self.len()];
        for (index, part) in (0_u32..).zip(parts.iter()) {
            part.iter().for_each(|node| part_of[*node as usize] = Some(index));
        }
        let mut inner = Process::new(());
        for (node, part) in part_of.iter().enumerate().skip(RESERVED) {
            let stays = |row: &&[(u32, N)]| part.is_some() && targets(row).all(|to| part_of[to as usize] == *part);
            let moves = |row: &&[(u32, N)]| targets(row).any(|to| to as usize != node);
            self.choices(node)
                .filter(stays)
                .filter(moves)
                .for_each(|row| inner.push_choice(targets(row).map(|to| (to, ()))));
            inner.end_node();
        }
        inner
    }
}

/// For each node, the choices that may lead to it: each as its node, and its index among all.
pub struct Incoming<'a, N> {
    process: &'a Process<N>,
    choices: Predecessors<(u32, u32)>,
}

impl<'a, N: Copy> Incoming<'a, N> {
    pub fn of(process: &'a Process<N>) -> Self {
        let mut counts = vec![0; process.len()];
        for &(to, _) in &process.edges {
            counts[to as usize] += u32::from(to != REWARD);
        }
        let mut choices = Predecessors::with_room(counts, (0, 0));
        for node in 0..process.len() {
            for choice in process.choice_range(node) {
                for &(to, _) in process.row(choice) {
                    if to != REWARD {
                        choices.add(to, (node as u32, choice as u32));
                    }
                }
            }
        }
        Incoming { process, choices }
    }

    /// See [`Process::leading_to`].
    pub fn leading_to(&self, goals: impl IntoIterator<Item = u32>, needed: Choices) -> Vec<Option<u32>> {
        let process = self.process;
        let count = |node: usize| if needed == Choices::Every { process.choice_range(node).len() as u32 } else { 1 };
        let mut missing = Vec::from_iter((0..process.len()).map(count));
        let (mut is_counted, mut found) = (vec![false; process.first_edge.len()], vec![None; process.len()]);
        let mut queue = VecDeque::from_iter(goals);
        queue.iter().for_each(|goal| (found[*goal as usize], missing[*goal as usize]) = (Some(0), 0));
        while let Some(reached) = queue.pop_front() {
            for &(node, choice) in self.choices.of(reached) {
                let missing = &mut missing[node as usize];
                if *missing > 0
                    && (needed == Choices::Some || !std::mem::replace(&mut is_counted[choice as usize], true))
                {
                    *missing -= 1;
                    if *missing == 0 {
                        found[node as usize] = Some(choice - process.first_choice[node as usize]);
                        queue.push_back(node);
                    }
                }
            }
        }
        found
    }
}
