//! Orders of the members of a component in which most of the weight goes to earlier ones, so that one pass does much.

use super::blocks::Block;
use crate::markov::process::Predecessors;

/// The most members that edges may go back to, in an order that is nearly without cycles.
const RETURNS: usize = 8;
/// How finely the weight that a member has towards those that are not yet placed is told apart.
const GRADES: usize = 24;

/// The members in an order in which most of the weight of each goes to those before it, or out of the component.
///
/// The one with the least weight left goes next, and of several the one that was last met.
pub fn downstream_first(block: &Block<f64>) -> Vec<u32> {
    let edges = || {
        (0..block.len()).flat_map(|from| block.edges(from).map(move |(to, weight)| (to, (from as u32, weight as f32))))
    };
    let sources = Predecessors::<(u32, f32)>::new(block.len(), edges);
    let mut left = Vec::from_iter((0..block.len()).map(|member| 1.0 - block.leak(member) as f32));
    let grade = |left: f32| (left.max(0.0).sqrt() * GRADES as f32).min(GRADES as f32) as usize;
    let (mut stacks, mut order) = (vec![Vec::new(); GRADES + 1], Vec::with_capacity(block.len()));
    (0..).zip(&left).for_each(|(member, left)| stacks[grade(*left)].push(member));
    let (mut is_placed, mut best) = (vec![false; block.len()], 0);
    while order.len() < block.len() {
        let Some(member) = stacks[best].pop() else {
            best += 1;
            continue;
        };
        if !std::mem::replace(&mut is_placed[member as usize], true) {
            order.push(member);
            for &(source, weight) in sources.of(member).iter().filter(|edge| !is_placed[edge.0 as usize]) {
                left[source as usize] -= weight;
                let grade = grade(left[source as usize]);
                stacks[grade].push(source);
                best = best.min(grade);
            }
        }
    }
    order
}

/// An order in which only a few members are led to by earlier ones, if a depth-first search finds one.
pub fn nearly_acyclic(block: &Block<f64>) -> Option<Vec<u32>> {
    let (mut order, mut returns, mut stack) = (Vec::new(), Vec::new(), vec![(0, false)]);
    let (mut is_seen, mut is_done) = (vec![false; block.len()], vec![false; block.len()]);
    while let Some((member, is_left)) = stack.pop() {
        if is_left {
            is_done[member as usize] = true;
            order.push(member);
        } else if !std::mem::replace(&mut is_seen[member as usize], true) {
            stack.push((member, true));
            for (to, _) in block.edges(member as usize) {
                match (is_seen[to as usize], is_done[to as usize]) {
                    (false, _) => stack.push((to, false)),
                    (true, false) if !returns.contains(&to) => returns.push(to),
                    (true, _) => {}
                }
            }
            if returns.len() > RETURNS {
                return None;
            }
        }
    }
    Some(order)
}
