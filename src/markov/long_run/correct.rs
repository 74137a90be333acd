//! The greatest total of some gains, of either sign, in `f64`: what a solution that is nearly right lacks.
//!
//! Nothing here is trusted. Components are taken in order, and those with a cycle by policy iteration.

use std::ops::Range;

use super::policy::Policy;
use crate::markov::linear::{Inverse, Means};
use crate::markov::number::{Exact, Id, Palette};
use crate::markov::process::{HIT, Process, RESERVED, REWARD, SAFE};
use crate::markov::{Budget, Result};

/// Small components are taken together, up to about so many nodes.
const GROUP: usize = 2_000;
/// The most policies for one group, and the passes over it that go into choosing the next.
const POLICIES: usize = 2_000;
const SWEEPS: usize = 3;

pub enum Corrector<'a> {
    Chain(Inverse),
    Decisions(Decisions<'a>),
}

pub struct Decisions<'a> {
    process: &'a Process<Id>,
    weights: Palette,
    /// The nodes: each component after those that it leads to, and its last member first.
    order: Vec<u32>,
    place: Vec<u32>,
    /// Parts of the order, and whether each has a cycle.
    groups: Vec<(Range<usize>, bool)>,
    policy: Policy,
    means: Means,
    has_iterated: bool,
}

/// The chain without rewards, in which each step is repeated until it leaves its node. `None` if `f64` cannot hold it.
fn leaving(process: &Process<Id>, exact: &Exact) -> Option<Process<f64>> {
    let (mut weight, mut moving) = (exact.rounding::<f64>(), Process::new(1.0));
    let mut edges = Vec::new();
    for node in RESERVED..process.len() {
        for row in process.choices(node) {
            let onward = row.iter().filter(|edge| edge.0 != REWARD && edge.0 as usize != node);
            edges.extend(onward.map(|&(to, id)| (to, weight(id))));
            let mass = Some(edges.iter().map(|edge| edge.1).sum::<f64>()).filter(|mass| mass.is_normal())?;
            moving.push_choice(edges.drain(..).map(|(to, weight)| (to, weight / mass)));
        }
        moving.end_node();
    }
    Some(moving)
}

impl<'a> Corrector<'a> {
    pub fn of_chain(chain: &Process<Id>, means: Means, exact: &Exact) -> Option<Corrector<'a>> {
        Inverse::of(leaving(chain, exact)?, means).map(Corrector::Chain)
    }

    pub fn of(process: &'a Process<Id>, means: Means, exact: &Exact) -> Option<Corrector<'a>> {
        if process.is_determined() {
            return Corrector::of_chain(process, means, exact);
        }
        let (policy, weights) = (process.policy_towards(HIT), exact.palette(process.weights()));
        let components = process.components(|node| node < RESERVED);
        let order = Vec::from_iter(components.iter().flat_map(|members| members.iter().rev().copied()));
        let (mut place, mut groups) = (vec![u32::MAX; process.len()], Vec::<(Range<usize>, bool)>::new());
        (0..).zip(&order).for_each(|(at, node)| place[*node as usize] = at);
        for range in components.ranges() {
            let has_cycle = range.len() > 1;
            match groups.last_mut() {
                Some((last, is_cyclic)) if range.end - last.start <= GROUP || !(has_cycle || *is_cyclic) => {
                    (last.end, *is_cyclic) = (range.end, *is_cyclic || has_cycle);
                }
                _ => groups.push((range, has_cycle)),
            }
        }
        Some(Corrector::Decisions(Decisions {
            process,
            weights,
            order,
            place,
            groups,
            policy,
            means,
            has_iterated: false,
        }))
    }

    /// Whether more digits cost it much.
    pub fn iterates(&self) -> bool {
        match self {
            Corrector::Chain(inverse) => inverse.iterates(),
            Corrector::Decisions(decisions) => decisions.has_iterated,
        }
    }

    /// The total of each node, given a gain for each choice, such that its equation holds to about its tolerance.
    pub fn totals(&mut self, mut gains: Vec<f64>, tolerances: &[f64], budget: &Budget) -> Result<Option<Vec<f64>>> {
        let totals = match self {
            Corrector::Chain(inverse) => inverse.solve(&mut gains, tolerances, budget)?.then_some(gains),
            Corrector::Decisions(decisions) => {
                let mut round = Round { totals: vec![0.0; tolerances.len()], gains: &gains, tolerances, decisions };
                let groups = round.decisions.groups.clone();
                let is_done = groups
                    .into_iter()
                    .try_fold(true, |all, group| -> Result<bool> { Ok(all && round.settle(group, budget)?) })?;
                is_done.then_some(round.totals)
            }
        };
        Ok(totals.filter(|totals| totals.iter().all(|total| total.is_finite())))
    }
}

/// The search for one vector of totals.
struct Round<'a, 'p> {
    decisions: &'a mut Decisions<'p>,
    gains: &'a [f64],
    tolerances: &'a [f64],
    totals: Vec<f64>,
}

impl Round<'_, '_> {
    fn settle(&mut self, (group, has_cycle): (Range<usize>, bool), budget: &Budget) -> Result<bool> {
        if !has_cycle {
            self.sweep(group, 0.0);
            return Ok(true);
        }
        let mut inverse = None;
        for count in 1..POLICIES {
            budget.spend(64 * SWEEPS * group.len())?;
            budget.tell(|| format!("policy {count} for {} states", group.len()));
            let before = self.choices(group.clone());
            if inverse.is_none() {
                inverse = Inverse::of(self.chain(group.clone()), self.decisions.means);
            }
            let Some(solver) = &mut inverse else { return Ok(false) };
            if !self.evaluate(group.clone(), solver, budget)? {
                return Ok(false);
            }
            if !self.sweep(group.clone(), 1.0) {
                return Ok(true);
            }
            (1..SWEEPS).for_each(|_| _ = self.sweep(group.clone(), 1.0));
            inverse = inverse.filter(|_| self.choices(group.clone()) == before);
        }
        Ok(false)
    }

    fn choices(&self, group: Range<usize>) -> Vec<u32> {
        self.decisions.order[group].iter().map(|node| self.decisions.policy[*node as usize]).collect()
    }

    #[inline(always)]
    fn chosen(&self, node: u32) -> usize {
        self.decisions.process.choice_range(node as usize).start + self.decisions.policy[node as usize] as usize
    }

    /// What a node's total would be by one choice, and the size of the terms in that.
    #[inline(always)]
    fn total(&self, node: u32, choice: usize) -> (f64, f64) {
        let (mut mass, mut sum, mut size) = (0.0, 0.0, 0.0);
        for &(to, id) in self.decisions.process.row(choice) {
            if to != REWARD && to != node {
                let (weight, total) = (self.decisions.weights.get(id), self.totals[to as usize]);
                (mass, sum, size) = (mass + weight, sum + weight * total, size + weight * total.abs());
            }
        }
        (self.gains[choice] + sum / mass, size / mass)
    }

    /// The chain of a group under the policy. Its nodes are the group's from the last to the first.
    fn chain(&self, group: Range<usize>) -> Process<f64> {
        let moved = |to: u32| match self.decisions.place[to as usize] as usize {
            place if group.contains(&place) => (RESERVED + group.end - 1 - place) as u32,
            _ => SAFE,
        };
        let (mut chain, mut edges) = (Process::new(1.0), Vec::new());
        for node in self.decisions.order[group.clone()].iter().rev() {
            let onward = self
                .decisions
                .process
                .row(self.chosen(*node))
                .iter()
                .filter(|edge| edge.0 != REWARD && edge.0 != *node);
            edges.extend(onward.map(|&(to, id)| (moved(to), self.decisions.weights.get(id))));
            let mass: f64 = edges.iter().map(|edge| edge.1).sum();
            chain.push_choice(edges.drain(..).map(|(to, weight)| (to, weight / mass)));
            chain.end_node();
        }
        chain
    }

    /// Takes the totals nearer to the policy's. A policy that may yet change is not worth many digits.
    fn evaluate(&mut self, group: Range<usize>, inverse: &mut Inverse, budget: &Budget) -> Result<bool> {
        let (mut changes, mut tolerances, mut worst) = (vec![0.0; RESERVED], vec![0.0; RESERVED], 0.0_f64);
        for node in self.decisions.order[group.clone()].iter().rev() {
            let tolerance = self.tolerances[*node as usize];
            let off = self.total(*node, self.chosen(*node)).0 - self.totals[*node as usize];
            worst = worst.max(off.abs() / tolerance);
            changes.push(off);
            tolerances.push(tolerance);
        }
        let looseness = (worst / 1e3).clamp(0.25, 1e4);
        tolerances.iter_mut().for_each(|tolerance| *tolerance *= looseness);
        let is_solved = inverse.solve(&mut changes, &tolerances, budget)?;
        let Round { decisions, totals, .. } = self;
        decisions.order[group]
            .iter()
            .rev()
            .zip(&changes[RESERVED..])
            .for_each(|(node, change)| totals[*node as usize] += change);
        (decisions.means, decisions.has_iterated) = (inverse.means, decisions.has_iterated || inverse.iterates());
        Ok(is_solved && worst.is_finite())
    }

    /// Takes the best choice at each node where that changes its total by more than so many tolerances. Says if one did.
    fn sweep(&mut self, group: Range<usize>, slack: f64) -> bool {
        let mut has_changed = false;
        for place in group {
            let node = self.decisions.order[place] as usize;
            let (choices, old, kept) =
                (self.decisions.process.choice_range(node), self.totals[node], self.chosen(node as u32));
            let (mut choice, (mut best, size)) = (kept, self.total(node as u32, kept));
            let margin = slack * (self.tolerances[node] + 8.0 * f64::EPSILON * (size + old.abs()));
            for other in choices.clone() {
                let (total, _) = self.total(node as u32, other);
                if total > best + if choice == kept { margin / 2.0 } else { 0.0 } {
                    (choice, best) = (other, total);
                }
            }
            if choice != kept || (best - old).abs() > margin {
                (self.totals[node], self.decisions.policy[node]) = (best, (choice - choices.start) as u32);
                has_changed = true;
            }
        }
        has_changed
    }
}
