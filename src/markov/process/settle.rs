//! Taking out of a process what its graph alone says of the long run.
//!
//! What is left has the same values and no end component, so its equations have just one solution. The laws are in
//! Baier and Katoen, "Principles of Model Checking", 10.6, and Haddad and Monmege, "Interval Iteration Algorithm for
//! MDPs and IMDPs".

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::graph::{Choices, Incoming, targets};
use super::{HIT, Predecessors, Process, RESERVED, REWARD, Row, SAFE, distinct, row};
use crate::markov::number::{Aim, Arithmetic, Exact, Id};
use crate::markov::{Budget, Result};

impl Process<Id> {
    /// A process with the same least or greatest probability of [`HIT`], in which every policy ends in a reserved node.
    /// No other node has the value 0 or 1.
    pub fn settled(&self, aim: Aim, exact: &Exact, budget: &Budget) -> Result<Cow<'_, Process<Id>>> {
        Ok(self.merged(&self.leaders(aim, exact, budget)?, exact, |_| true))
    }

    /// The process of only those choices after which [`HIT`] is certain: if the demon wants that, or else whatever it
    /// does. INITIALISATION has no choice left if the least, or else the greatest, time until then is infinite.
    pub fn surely_ending(&self, time: Aim, exact: &Exact, budget: &Budget) -> Result<Cow<'_, Process<Id>>> {
        let ends = self.leaders(if time == Aim::Least { Aim::Most } else { Aim::Least }, exact, budget)?;
        let leaders = self.replacing(|node| ends[node] != HIT, SAFE);
        let mut process = self.merged(&leaders, exact, |row| targets(row).all(|to| to != SAFE));
        if time == Aim::Most && self.initial.iter().flatten().any(|edge| leaders[edge.0 as usize] == SAFE) {
            process.to_mut().initial.clear();
        }
        Ok(process)
    }

    /// The process without rewards in which each recurrent class is one node, where the demon may also choose to stay:
    /// that leads to [`HIT`] with the class's share.
    pub fn ending_in(&self, classes: &[Vec<u32>], shares: &[Id], exact: &Exact) -> Process<Id> {
        let mut leaders = self.replacing(|_| false, SAFE);
        classes.iter().for_each(|members| members.iter().for_each(|member| leaders[*member as usize] = members[0]));
        let shares = FxHashMap::from_iter(classes.iter().map(|members| members[0]).zip(shares));
        let stay =
            |leader: u32| shares.get(&leader).map(|share| vec![(HIT, **share), (SAFE, exact.sub(Exact::ONE, **share))]);
        let without_reward = |edges: &mut Row<Id>| {
            edges.retain(|edge| edge.0 != REWARD);
            true
        };
        self.rebuilt(&leaders, exact, without_reward, stay)
    }

    /// [`SAFE`] for each node with the value 0, [`HIT`] for each with 1, and one node for each end component that is left.
    fn leaders(&self, aim: Aim, exact: &Exact, budget: &Budget) -> Result<Vec<u32>> {
        let (seeking, avoiding) =
            if aim == Aim::Most { (Choices::Some, Choices::Every) } else { (Choices::Every, Choices::Some) };
        let incoming = Incoming::of(self);
        let hopeful = incoming.leading_to([HIT], seeking);
        let mut leaders = self.replacing(|node| hopeful[node].is_none(), SAFE);
        // A demon that avoids the goal stays in an end component, which is therefore `SAFE` already. One that seeks it
        // can get from any member to any other, so all have the value of the best way out.
        let mut has_merged = false;
        if aim == Aim::Most && !self.is_determined() {
            let ends = (0..self.len() as u32).filter(|node| *node == HIT || leaders[*node as usize] == SAFE);
            let is_out = incoming.leading_to(ends, Choices::Every);
            for members in self.end_components(&is_out, budget)? {
                members.iter().for_each(|member| leaders[*member as usize] = members[0]);
                has_merged = true;
            }
            let stays = |node: usize| self.choices(node).any(|row| targets(row).all(|to| to as usize == node));
            has_merged |= (RESERVED..self.len()).any(|node| is_out[node].is_none() && stays(node));
        }
        // Without end components, a run that misses `HIT` ends in `SAFE`.
        let is_risky = if has_merged {
            drop(incoming);
            let (risky, node_of) =
                (self.merged(&leaders, exact, |_| true).leading_to([SAFE], avoiding), numbered(&leaders));
            Vec::from_iter(node_of.iter().map(|node| risky[*node as usize].is_some()))
        } else {
            let hopeless = (0..self.len() as u32).filter(|node| leaders[*node as usize] == SAFE);
            Vec::from_iter(incoming.leading_to(hopeless, avoiding).iter().map(Option::is_some))
        };
        (RESERVED..self.len()).filter(|node| !is_risky[*node]).for_each(|node| leaders[node] = HIT);
        Ok(leaders)
    }

    /// Leaders that put `reserved` in the place of some nodes, and leave the rest as they are.
    fn replacing(&self, is_replaced: impl Fn(usize) -> bool, reserved: u32) -> Vec<u32> {
        (0..self.len()).map(|node| if node >= RESERVED && is_replaced(node) { reserved } else { node as u32 }).collect()
    }

    /// Makes one node of all that have the same leader, with those of their choices that are allowed and may leave it.
    fn merged(
        &self,
        leaders: &[u32],
        exact: &Exact,
        is_allowed: impl Fn(&[(u32, Id)]) -> bool,
    ) -> Cow<'_, Process<Id>> {
        let is_kept = |node: usize| {
            let stays = |row| is_allowed(row) && targets(row).any(|to| to as usize != node);
            leaders[node] as usize == node && self.choices(node).all(stays)
        };
        if self.timed == self.len()
            && self.initial.iter().all(|start| is_allowed(start))
            && (RESERVED..self.len()).all(is_kept)
        {
            return Cow::Borrowed(self);
        }
        Cow::Owned(self.rebuilt(leaders, exact, |edges| is_allowed(edges), |_| None))
    }

    /// Likewise, where `allows` may also change a choice, and `extra` gives a leader one more.
    fn rebuilt(
        &self,
        leaders: &[u32],
        exact: &Exact,
        allows: impl Fn(&mut Row<Id>) -> bool,
        extra: impl Fn(u32) -> Option<Row<Id>>,
    ) -> Process<Id> {
        let node_of = numbered(leaders);
        let count = node_of.iter().max().map_or(0, |last| last + 1);
        let members = Predecessors::<u32>::new(count as usize, || node_of.iter().copied().zip(0..));
        let moved = |&(to, weight): &(u32, Id)| (node_of[to as usize], weight);
        let (mut process, mut edges) = (Process::new(Exact::ONE), Vec::new());
        for node in RESERVED as u32..count {
            for row in members.of(node).iter().flat_map(|member| self.choices(*member as usize)) {
                edges.clear();
                edges.extend(row.iter().map(moved));
                if allows(&mut edges) && targets(&edges).any(|to| to != node) {
                    process.push_distinct(exact, &mut edges);
                }
            }
            if let Some(mut edges) = extra(leaders[members.of(node)[0] as usize]) {
                process.push_distinct(exact, &mut edges);
            }
            process.end_node();
        }
        process.timed = process.len();
        let starts = self.initial.iter().map(|edges| row(exact, edges.iter().map(moved)));
        process.initial = distinct(starts.filter_map(|mut start| allows(&mut start).then_some(start)).collect());
        process
    }
}

/// For each node, the place of its leader among the leaders.
fn numbered(leaders: &[u32]) -> Vec<u32> {
    let mut count = 0;
    let place = |(node, leader): (u32, &u32)| {
        count += u32::from(node == *leader);
        count - 1
    };
    let places = Vec::from_iter((0..).zip(leaders).map(place));
    leaders.iter().map(|leader| places[*leader as usize]).collect()
}
