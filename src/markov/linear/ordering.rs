//! The order in which the members of a component are eliminated, and the dense matrices that this takes.

use std::ops::Range;

use super::blocks::Block;
use crate::markov::number::Float;
use crate::markov::process::Predecessors;

/// So few members are taken in the order that they have.
const FEW: usize = 12;

/// Members that are eliminated together. They go by their places in the order.
pub struct Front {
    pub pivots: Range<u32>,
    /// The later members that they lead to or come from, in order.
    pub border: Vec<u32>,
    /// The earlier fronts whose borders start among its pivots.
    pub children: Vec<u32>,
}

pub struct Plan {
    /// The place of each member in the order.
    pub place: Vec<u32>,
    pub fronts: Vec<Front>,
    /// The weights that elimination keeps, and the products that it takes.
    pub terms: usize,
    pub products: usize,
}

/// The order of Amestoy, Davis and Duff, "An Approximate Minimum Degree Ordering Algorithm".
fn places<F: Float>(block: &Block<F>) -> Vec<u32> {
    let ordered = || {
        let (mut first, mut others) = (vec![0], Vec::new());
        for member in 0..block.len() {
            others.extend(block.edges(member).map(|edge| edge.0));
            first.push(others.len() as u32);
        }
        amd::order(block.len() as u32, &first, &others, &amd::Control::default()).ok().map(|(_, places, _)| places)
    };
    (block.len() > FEW).then(ordered).flatten().unwrap_or_else(|| (0..block.len() as u32).collect())
}

impl Plan {
    /// `None` if it would keep more than so many terms.
    pub fn of<F: Float>(block: &Block<F>, most_terms: usize) -> Option<Plan> {
        let (size, place) = (block.len(), places(block));
        let pairs = || {
            let ends = (0..size).flat_map(|from| block.edges(from).map(move |(to, _)| [from, to as usize]));
            ends.map(|ends| ends.map(|end| place[end])).map(|[a, b]| (a.min(b), a.max(b)))
        };
        let later = Predecessors::<u32>::new(size, pairs);
        let mut plan = Plan { place: Vec::new(), fronts: Vec::new(), terms: 0, products: 0 };
        // For each place: the fronts whose borders start there, and the last front that had it.
        let (mut waiting, mut owner) = (vec![Vec::<u32>::new(); size], vec![u32::MAX; size]);
        let mut open = Front { pivots: 0..0, border: Vec::new(), children: Vec::new() };
        for pivot in 0..size as u32 {
            let neighbours = |plan: &Plan, children: &[u32]| {
                let borders = children.iter().flat_map(|child| &plan.fronts[*child as usize].border[1..]);
                Vec::from_iter(later.of(pivot).iter().chain(borders).copied())
            };
            // A few zeros cost less than a front of its own.
            let index = plan.fronts.len() as u32;
            let mut added = neighbours(&plan, &waiting[pivot as usize]);
            let strangers = added.iter().filter(|other| owner[**other as usize] != index).count();
            if pivot > 0
                && (owner[pivot as usize] != index || strangers * open.pivots.len() > 8 + open.border.len() / 4)
            {
                let next = Front { pivots: pivot..pivot, border: Vec::new(), children: Vec::new() };
                plan.close(std::mem::replace(&mut open, next), &mut waiting);
                added = neighbours(&plan, &waiting[pivot as usize]);
                if plan.terms > most_terms {
                    return None;
                }
            }
            let index = plan.fronts.len() as u32;
            open.border.extend(
                added.into_iter().filter(|other| std::mem::replace(&mut owner[*other as usize], index) != index),
            );
            open.children.extend(std::mem::take(&mut waiting[pivot as usize]));
            open.pivots.end += 1;
        }
        plan.close(open, &mut waiting);
        (plan.terms <= most_terms).then_some(Plan { place, ..plan })
    }

    fn close(&mut self, mut front: Front, waiting: &mut [Vec<u32>]) {
        front.border.retain(|other| *other >= front.pivots.end);
        front.border.sort_unstable();
        front.border.shrink_to_fit();
        if let Some(parent) = front.border.first() {
            waiting[*parent as usize].push(self.fronts.len() as u32);
        }
        let (pivots, border) = (front.pivots.len(), front.border.len());
        self.terms += pivots * (pivots + 2 * border);
        self.products += (border..border + pivots).map(|rest| (rest + 1) * (rest + 2)).sum::<usize>();
        self.fronts.push(front);
    }
}
