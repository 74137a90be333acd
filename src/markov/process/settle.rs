//! Taking out of a process what its graph alone says of the long run.
//!
//! What is left has the same values and no end component, so its equations have just one solution. The laws are in
//! Baier and Katoen, "Principles of Model Checking", 10.6, and Haddad and Monmege, "Interval Iteration Algorithm for
//! MDPs and IMDPs".

use super::graph::{Choices, targets};
use super::{HIT, Predecessors, Process, RESERVED, Row, SAFE, distinct, row};
use crate::markov::number::{Aim, Arithmetic, Exact, Id};
use crate::markov::{Budget, Result};

/// A smaller process, and the node in it of each node of the larger.
struct Quotient {
    process: Process<Id>,
    node_of: Vec<u32>,
}

impl Process<Id> {
    /// A process with the same least or greatest probability of [`HIT`], in which every policy ends in a reserved node.
    /// No other node has the value 0 or 1.
    pub fn settled(&self, aim: Aim, exact: &Exact, budget: &Budget) -> Result<Process<Id>> {
        let process = self.without_traps(aim, exact, budget)?.process;
        let is_certain = process.certain(aim);
        Ok(process.merged(&process.replacing(|node| is_certain[node], HIT), exact, |_| true).process)
    }

    /// The process of only those choices after which the demon can still make [`HIT`] certain. INITIALISATION may have none.
    pub fn surely_ending(&self, exact: &Exact, budget: &Budget) -> Result<Process<Id>> {
        let Quotient { process, node_of } = self.without_traps(Aim::Most, exact, budget)?;
        let is_certain = process.certain(Aim::Most);
        let leaders = self.replacing(|node| !is_certain[node_of[node] as usize], SAFE);
        Ok(self.merged(&leaders, exact, |row| targets(row).all(|to| to != SAFE)).process)
    }

    /// Makes [`SAFE`] of each node with the value 0, and one node of each end component that is left.
    fn without_traps(&self, aim: Aim, exact: &Exact, budget: &Budget) -> Result<Quotient> {
        let hopeful = self.leading_to([HIT], if aim == Aim::Most { Choices::Some } else { Choices::Every });
        let mut leaders = self.replacing(|node| hopeful[node].is_none(), SAFE);
        // A demon that avoids the goal stays in an end component, which is therefore `SAFE` already. One that seeks it
        // can get from any member to any other, so all have the value of the best way out.
        if aim == Aim::Most && !self.is_chain() {
            for members in self.end_components(budget)? {
                let leader = members.iter().map(|member| leaders[*member as usize]).min().unwrap_or(SAFE);
                members.iter().for_each(|member| leaders[*member as usize] = leader);
            }
        }
        Ok(self.merged(&leaders, exact, |_| true))
    }

    /// Whether each node has the value 1. Without end components a run that misses [`HIT`] ends in [`SAFE`].
    fn certain(&self, aim: Aim) -> Vec<bool> {
        let risky = self.leading_to([SAFE], if aim == Aim::Most { Choices::Every } else { Choices::Some });
        risky.iter().map(Option::is_none).collect()
    }

    /// Leaders that put `reserved` in the place of some nodes, and leave the rest as they are.
    fn replacing(&self, is_replaced: impl Fn(usize) -> bool, reserved: u32) -> Vec<u32> {
        (0..self.len()).map(|node| if node >= RESERVED && is_replaced(node) { reserved } else { node as u32 }).collect()
    }

    /// Makes one node of all that have the same leader, with those of their choices that are allowed and may leave it.
    fn merged(&self, leaders: &[u32], exact: &Exact, is_allowed: impl Fn(&Row<Id>) -> bool) -> Quotient {
        let kept: Vec<u32> = (0..self.len() as u32).filter(|node| leaders[*node as usize] == *node).collect();
        let node_of: Vec<u32> =
            leaders.iter().map(|leader| kept.partition_point(|node| node < leader) as u32).collect();
        let members = Predecessors::<u32>::new(kept.len(), || node_of.iter().copied().zip(0..));
        let moved = |edges: &[(u32, Id)]| row(exact, edges.iter().map(|&(to, weight)| (node_of[to as usize], weight)));
        let mut process = Process::new(Exact::ONE);
        for node in RESERVED as u32..kept.len() as u32 {
            let rows = members.of(node).iter().flat_map(|member| self.choices(*member as usize)).map(moved);
            let may_leave = |row: &Row<Id>| targets(row).any(|to| to != node);
            process.push(distinct(rows.filter(&is_allowed).filter(may_leave).collect()));
        }
        process.timed = process.len();
        process.initial = distinct(self.initial.iter().map(|edges| moved(edges)).filter(&is_allowed).collect());
        Quotient { process, node_of }
    }
}
