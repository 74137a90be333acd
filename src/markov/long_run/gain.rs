//! The reward for each unit of time in one recurrent class.
//!
//! In a chain it is what a round from one node back to it earns, over the time that it takes, so periods do not matter.
//! With choices, one bound is the gain of a policy, and the other comes from a certificate.

use rustc_hash::FxHashMap;

use super::care::{Care, exactly_unless_narrow};
use super::certificate::{Worth, bounds_gain, worth};
use super::ever::finely;
use super::recurrent::{Exactly, Rounded, Search, TOTAL, rounds, worths};
use super::refine::Solver;
use super::renewal::hub;
use crate::markov::number::{Aim, Arithmetic, Estimate, Exact, Float, Id, Precise};
use crate::markov::process::{Process, RESERVED};
use crate::markov::{Budget, Result, problem};

/// How often the demon's gifts are sized anew, in search of a certificate.
const TRIES: usize = 3;
/// A gift is a power of two, so that few numbers are interned, and its exponent is at most this either way.
const EXPONENT: f64 = 3_500.0;

/// With a bound on its error.
pub fn estimate(class: &Process<Id>, (aim, care): (Aim, Care), exact: &Exact, budget: &Budget) -> Result<Estimate> {
    if class.is_determined() {
        return of_chain(class, RESERVED, care, exact, budget)?.ok_or_else(unbounded);
    }
    let in_doubles = care.means(class.len()).map(|_| bracket(class, (aim, care), exact, budget)).transpose()?;
    care.settle(in_doubles.flatten(), class.len(), || {
        exactly_unless_narrow(bracket(class, (aim, Care::Utmost), exact, budget)?, class.len(), |own| {
            solve(&class.map(|weight| own.constant(exact.value(weight))), aim, own, budget)
        })
    })
}

fn of_chain(chain: &Process<Id>, start: usize, care: Care, exact: &Exact, budget: &Budget) -> Result<Option<Estimate>> {
    // Only a hub that is visited often keeps the equations far from singular. Any gives the same gain.
    let (hub, _) = hub(chain, start as u32, exact);
    let [earning, lasting] = rounds(chain, hub, |node| worth(chain, node, chain.edges(node)), exact);
    let mut solver = care.means(chain.len()).and_then(|means| Solver::of_chain(&earning, means, exact, budget));
    let mut total = |round: Process<Id>| {
        let certified = solver.as_mut().map(|solver| solver.estimates(&round, TOTAL)).transpose()?.flatten();
        care.settle(certified.map(|starts| starts[0]), round.len(), || finely(round, TOTAL, exact, budget))
    };
    Ok(total(earning)?.over(total(lasting)?))
}

/// The gain of a class with choices, in floats, if it can be bounded on both sides.
///
/// The certificate is the solution of the class in which each step gives the demon a little more: more reward, or else
/// more time. Each gift is a share of the numbers that meet in that step, so a tiny gain keeps its digits.
pub fn bracket(
    class: &Process<Id>,
    (aim, care): (Aim, Care),
    exact: &Exact,
    budget: &Budget,
) -> Result<Option<Estimate>> {
    let given = &worths(class);
    let search = Search { class, worths: given, aim, numbers: Rounded(care), exact, budget };
    let Some(mut best) = search.run(class.policy_towards(RESERVED as u32), None)? else { return Ok(None) };
    let start = RESERVED + best.members.partition_point(|member| *member < best.hub);
    let Some(attained) = of_chain(&class.under(&best.policy).among(&best.members), start, care, exact, budget)? else {
        return Ok(None);
    };
    let between = |bound: Precise| {
        let bound = Estimate::rounded(bound, 0.0);
        let [low, high] = if aim == Aim::Least { [bound, attained] } else { [attained, bound] };
        Estimate::between(low, attained.value, high)
    };
    let mut powers = FxHashMap::default();
    let mut gift = |least: Precise| {
        let exponent = least.log2().ceil().clamp(-EXPONENT, EXPONENT) as i32;
        *powers
            .entry(exponent)
            .or_insert_with(|| exact.constant(num_rational::BigRational::from_integer(2.into()).pow(exponent)))
    };
    for _ in 0..TRIES {
        let favour = |([reward, time], slack): (&Worth, Precise)| match aim {
            Aim::Most => [exact.add(*reward, gift(slack)), *time],
            Aim::Least => [*reward, exact.add(*time, gift(slack / best.gain))],
        };
        let favoured = &Vec::from_iter(given.iter().zip(search.slacks(&best)).map(favour));
        let Some(next) = Search { worths: favoured, ..search }.run(best.policy, Some(best.hub))? else { break };
        if bounds_gain(class, aim, next.gain, &next.totals, exact) {
            return exact.check().map(|()| Some(between(next.gain)));
        }
        best = next;
    }
    Ok((aim == Aim::Least).then(|| between(Precise::ZERO)))
}

fn unbounded() -> Box<crate::source::Diagnostic> {
    problem("number-limit", None, "the rates are too far apart to bound the error")
}

/// Exactly. With formulas, it records where the demon's choices stay the best.
pub fn solve(class: &Process<Id>, aim: Aim, exact: &Exact, budget: &Budget) -> Result<Id> {
    let search = Search { class, worths: &worths(class), aim, numbers: Exactly, exact, budget };
    let best = search.run(class.policy_towards(RESERVED as u32), None)?.ok_or_else(unbounded)?;
    for (node, sums) in search.sums(&best) {
        sums.iter().for_each(|other| exact.rely_on_best(aim, sums[best.policy[node] as usize], *other));
    }
    exact.check().map(|()| best.gain)
}
