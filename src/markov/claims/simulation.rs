//! Certificates that compare two processes step for step, and so hold at all times.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::contest::Contest;
use crate::markov::Result;
use crate::markov::number::{Aim, Arithmetic, Exact, Id};
use crate::markov::process::{HIT, Process, RESERVED, SAFE};

/// The most pairs of nodes that are looked at.
const PAIRS: usize = 2_000_000;
/// The most pairs of choices that are compared for one pair of nodes.
const MATCHES: usize = 1 << 14;
/// The most classes of successors in one step. Each subset of them is one inequality.
const CLASSES: usize = 12;

type Edges<'a> = &'a [(u32, Id)];
type Pair = (u32, u32);

/// Why the upper side survives at least as well at all times, if a reason is found. Its conditions are recorded.
pub fn certify(contest: &Contest) -> Result<Option<String>> {
    let Contest { exact, budget, aim, .. } = *contest;
    let flatten = |process: &Process<Id>| process.flattened(exact, budget);
    // A process too large to flatten may still be compared by numbers.
    let (Ok(lower), Ok(upper)) = (flatten(&contest.lower), flatten(&contest.upper)) else { return Ok(None) };
    loop {
        if bounds_hazard(&lower, &upper, exact) {
            return Ok(Some("a bound on the hazard of every step".into()));
        }
        if lower.is_bisimilar(&upper, exact, budget)? {
            return Ok(Some("the two chains are bisimilar".into()));
        }
        if let Some(pairs) = (Simulation { sides: [&lower, &upper], aim, exact }).find(contest)? {
            return Ok(Some(format!(
                "a simulation of {pairs} {} of states",
                if pairs == 1 { "pair" } else { "pairs" }
            )));
        }
        // One certificate for all the points so far is the most general. Failing that, the latest gets its own.
        if !exact.narrow() {
            return Ok(None);
        }
    }
}

/// Whether no step of the upper side is more likely to fail than any step of the lower.
fn bounds_hazard(lower: &Process<Id>, upper: &Process<Id>, exact: &Exact) -> bool {
    let hazard = |row: Edges| row.iter().find(|edge| edge.0 == HIT).map_or(Exact::ZERO, |edge| edge.1);
    let at_start = |side: &Process<Id>| side.initial.iter().map(|row| hazard(row)).collect::<IndexSet<Id>>();
    let later = |side: &Process<Id>| {
        let rows = (RESERVED..side.len()).flat_map(|node| side.choices(node));
        rows.map(hazard).chain(side.enters(SAFE).then_some(Exact::ZERO)).collect::<IndexSet<Id>>()
    };
    let mut needed = Vec::new();
    for (small, large) in [(at_start(upper), at_start(lower)), (later(upper), later(lower))] {
        let Some(pivot) = small.iter().copied().max_by_key(|hazard| exact.value(*hazard)) else { continue };
        needed.extend(small.iter().map(|hazard| (*hazard, pivot)).chain(large.iter().map(|hazard| (pivot, *hazard))));
    }
    let holds = needed.iter().all(|(a, b)| exact.at_most(*a, *b));
    needed.iter().filter(|_| holds).for_each(|(a, b)| exact.rely_on(*a, *b));
    holds
}

/// A relation in which each upper node survives at least as well as its lower one, by induction on time.
struct Simulation<'a> {
    sides: [&'a Process<Id>; 2],
    aim: Aim,
    exact: &'a Exact,
}

/// What one pair needs: other pairs, and inequalities between weights.
#[derive(Default)]
struct Support {
    pairs: Vec<Pair>,
    orders: Vec<(Id, Id)>,
}

/// The pair that stands for both INITIALISATIONs.
const START: Pair = (u32::MAX, u32::MAX);

impl Simulation<'_> {
    /// The number of pairs in a simulation. Each pair is assumed until it fails, and then those that used it are retried.
    fn find(&self, contest: &Contest) -> Result<Option<usize>> {
        // For each pair, the indexes of those that rest on it, or `None` once it has failed.
        let mut pairs: IndexMap<Pair, Option<Vec<u32>>, FxBuildHasher> =
            [(START, Some(Vec::new()))].into_iter().collect();
        let mut pending = std::collections::BTreeSet::from([0_u32]);
        let is_open = |pairs: &IndexMap<_, Option<_>, _>, pair: Pair| pairs.get(&pair).is_none_or(Option::is_some);
        while let Some(index) = pending.pop_first() {
            contest.budget.spend(1 << 14)?;
            let Some((&pair, Some(_))) = pairs.get_index(index as usize) else { continue };
            let Some(support) = self.support(pair, &|pair| is_open(&pairs, pair)) else {
                pending.extend(pairs[index as usize].take().unwrap_or_default());
                if pair == START {
                    return Ok(None);
                }
                continue;
            };
            for needed in support.pairs {
                pending.extend((!pairs.contains_key(&needed)).then_some(pairs.len() as u32));
                pairs.entry(needed).or_insert(Some(Vec::new())).iter_mut().for_each(|users| users.push(index));
            }
            if pairs.len() > PAIRS {
                return Ok(None);
            }
        }
        // The certificate is what the start needs, checked afresh.
        let mut used: IndexSet<Pair, FxBuildHasher> = [START].into_iter().collect();
        for index in 0.. {
            let Some(&pair) = used.get_index(index) else { break };
            let Some(support) = self.support(pair, &|pair| is_open(&pairs, pair)) else { return Ok(None) };
            support.orders.into_iter().for_each(|(a, b)| self.exact.rely_on(a, b));
            used.extend(support.pairs);
        }
        Ok(Some(used.len() - 1))
    }

    /// Whatever the refinement's demon picks, the abstraction's has a choice that is no better.
    fn support(&self, pair: Pair, is_related: &dyn Fn(Pair) -> bool) -> Option<Support> {
        let rows = |side: usize, node: u32| -> Vec<Edges> {
            let side = self.sides[side];
            if pair == START {
                side.initial.iter().map(Vec::as_slice).collect()
            } else {
                side.choices(node as usize).collect()
            }
        };
        let (lower, upper, mut all) = (rows(0, pair.0), rows(1, pair.1), Support::default());
        let (concrete, answers) = if self.aim == Aim::Least { (&upper, &lower) } else { (&lower, &upper) };
        if concrete.len() * answers.len() > MATCHES {
            return None;
        }
        for &own in concrete {
            let sides = |answer| if self.aim == Aim::Least { (answer, own) } else { (own, answer) };
            let found =
                answers.iter().map(|answer| sides(*answer)).find_map(|(a, b)| self.dominates(a, b, is_related))?;
            all.pairs.extend(found.pairs);
            all.orders.extend(found.orders);
        }
        Some(all)
    }

    /// Whether the surviving mass of `lower` can be matched with related mass of `upper`. By Hall's theorem it can if
    /// each set of lower nodes weighs no more than the upper nodes related to it.
    fn dominates(&self, lower: Edges, upper: Edges, is_related: &dyn Fn(Pair) -> bool) -> Option<Support> {
        let (exact, mut support) = (self.exact, Support::default());
        if upper.len() > 128 {
            return None;
        }
        let mut classes: IndexMap<u128, Id> = IndexMap::new();
        for &(from, weight) in lower.iter().filter(|edge| edge.0 != HIT) {
            let mut partners = 0;
            for (place, &(to, _)) in upper.iter().enumerate() {
                if to == SAFE || (to != HIT && is_related((from, to))) {
                    partners |= 1 << place;
                    support.pairs.extend((to != SAFE).then_some((from, to)));
                }
            }
            let sum = classes.entry(partners).or_insert(Exact::ZERO);
            *sum = exact.add(*sum, weight);
        }
        if classes.len() > CLASSES {
            return None;
        }
        for subset in 1..1_usize << classes.len() {
            let members = classes.iter().enumerate().filter(|(place, _)| subset >> place & 1 == 1);
            let partners = members.fold(0, |all, (_, (partners, _))| all | partners);
            let enclosed = || classes.iter().enumerate().filter(|(_, (own, _))| **own & !partners == 0);
            // A larger subset with the same partners says more.
            if enclosed().all(|(place, _)| subset >> place & 1 == 1) {
                let supply = upper.iter().enumerate().filter(|(place, _)| partners >> place & 1 == 1);
                let order = (exact.sum(enclosed().map(|class| *class.1.1)), exact.sum(supply.map(|edge| edge.1.1)));
                exact.at_most(order.0, order.1).then(|| support.orders.push(order))?;
            }
        }
        Some(support)
    }
}
