//! A chain as its strongly connected components, each of which needs only the values of those before it.

use std::ops::Range;

use super::fronts::Factors;
use super::ordering::Plan;
use crate::explore::Components;
use crate::markov::number::{Float, Precise};
use crate::markov::process::{Process, RESERVED, REWARD, targets};
use crate::markov::{Budget, Result, problem};

/// The most terms that elimination may keep, in 128-bit floats.
const TERMS: usize = 60_000_000;

pub struct Blocks<F> {
    chain: Process<F>,
    components: Components,
    /// Where each node is among the members of the components.
    place: Vec<u32>,
}

/// One component. Its members are counted from 0.
pub struct Block<'a, F> {
    blocks: &'a Blocks<F>,
    range: Range<usize>,
}

impl<F: Float> Block<'_, F> {
    pub fn len(&self) -> usize {
        self.range.len()
    }

    fn members(&self) -> &[u32] {
        &self.blocks.components.members[self.range.clone()]
    }

    #[inline]
    fn member(&self, node: u32) -> Option<u32> {
        Some(self.blocks.place[node as usize].wrapping_sub(self.range.start as u32))
            .filter(|at| (*at as usize) < self.len())
    }

    /// The weights from a member to each of the others.
    #[inline]
    pub fn edges(&self, member: usize) -> impl Iterator<Item = (u32, F)> + '_ {
        let edges = self.blocks.chain.edges(self.members()[member] as usize).iter();
        edges.filter_map(move |&(to, weight)| Some((self.member(to).filter(|to| *to as usize != member)?, weight)))
    }

    #[inline]
    fn exits(&self, member: usize) -> impl Iterator<Item = &(u32, F)> + '_ {
        self.blocks.chain.edges(self.members()[member] as usize).iter().filter(|edge| self.member(edge.0).is_none())
    }

    /// The weight with which a member leaves the component.
    #[inline]
    pub fn leak(&self, member: usize) -> F {
        self.exits(member).filter(|edge| edge.0 != REWARD).fold(F::ZERO, |sum, edge| sum + edge.1)
    }
}

impl<F: Float> Blocks<F> {
    /// `None` if some run never ends.
    pub fn of(chain: Process<F>) -> Option<Blocks<F>> {
        let components = chain.components(|node| node < RESERVED);
        let mut place = vec![u32::MAX; chain.len()];
        (0..).zip(&components.members).for_each(|(at, node)| place[*node as usize] = at);
        let blocks = Blocks { chain, components, place };
        let can_leave = |block: Block<F>| {
            let mut next = block.members().iter().flat_map(|node| targets(blocks.chain.edges(*node as usize)));
            next.any(|to| block.member(to).is_none())
        };
        let ends = blocks.all().all(can_leave);
        ends.then_some(blocks)
    }

    fn all(&self) -> impl Iterator<Item = Block<'_, F>> {
        self.components.ranges().map(|range| Block { blocks: self, range })
    }

    /// Replaces the gain of each node by its value, given the values of the reserved ones. `within` does so for the
    /// members of one component of several, as if all else had the value 0, and says whether it could.
    pub fn solve(
        &self,
        values: &mut [F],
        mut within: impl FnMut(&Block<F>, &[u32], &mut [F]) -> Result<bool>,
    ) -> Result<bool> {
        let mut own = Vec::new();
        for block in self.all() {
            let gain = |(member, node): (usize, &u32)| {
                block
                    .exits(member)
                    .fold(values[*node as usize], |sum, &(to, weight)| sum + weight * values[to as usize])
            };
            own.clear();
            own.extend(block.members().iter().enumerate().map(gain));
            if let [only] = &mut own[..] {
                *only = *only / block.leak(0);
            } else if !within(&block, block.members(), &mut own)? {
                return Ok(false);
            }
            block.members().iter().zip(&own).for_each(|(node, value)| values[*node as usize] = *value);
        }
        Ok(true)
    }
}

/// The value of each node, and how many products that took. `None` if some run never ends.
pub fn eliminate(
    chain: Process<Precise>,
    worth: [Precise; RESERVED],
    budget: &Budget,
) -> Result<Option<(Vec<Precise>, usize)>> {
    let (mut values, mut operations) = (vec![Precise::ZERO; chain.len()], 2 * chain.size());
    values[..RESERVED].copy_from_slice(&worth);
    let Some(blocks) = Blocks::of(chain) else { return Ok(None) };
    let is_solved = blocks.solve(&mut values, |block, _, values| {
        let too_many = || problem("state-limit", None, format!("the equations come to have more than {TERMS} terms"));
        let plan = Plan::of(block, TERMS).ok_or_else(too_many)?;
        operations += plan.products + 2 * plan.terms;
        Ok(Factors::of(block, plan, budget)?.map(|factors| factors.solve(values)).is_some())
    })?;
    Ok(is_solved.then_some((values, operations)))
}
