//! The reward for each unit of time in one recurrent class.
//!
//! In a chain it is what a round from one node back to it earns, over the time that it takes, so periods do not matter.
//! With choices, policy iteration keeps to policies with one recurrent class (Puterman, "Markov Decision Processes", 9.5).

use super::certificate;
use super::ever::{Care, exactly_unless_narrow, finely};
use super::policy::{Eliminating, Horizon, Policy};
use super::refine::Solver;
use super::renewal::{cut, hub};
use crate::markov::number::{Aim, Arithmetic, Estimate, Exact, Float, Floats, Id, Precise};
use crate::markov::process::{Choices, HIT, Process, RESERVED, REWARD};
use crate::markov::{Budget, Result, problem};

const TOTAL: Horizon = Horizon::Reward(Aim::Least);
/// The most policies that are tried in floats, where rounding could lead round in a circle.
const POLICIES: usize = 1_000;

/// A chain that is cut at a node: with its rewards, and with the time as the reward.
fn rounds(chain: &Process<Id>, start: u32, exact: &Exact) -> [Process<Id>; 2] {
    // Only a hub that is visited often keeps the equations far from singular. Any gives the same gain.
    let (hub, _) = hub(chain, start, exact);
    let earning = cut(chain, hub, HIT, exact);
    let lasting = earning.rewired(exact, |node, row| {
        row.retain(|edge| edge.0 != REWARD);
        row.extend((node < chain.timed).then_some((REWARD, Exact::ONE)));
    });
    [earning, lasting]
}

/// With a bound on its error.
pub fn estimate(class: &Process<Id>, (aim, care): (Aim, Care), exact: &Exact, budget: &Budget) -> Result<Estimate> {
    if !class.is_determined() {
        let floats = class.map(exact.rounding::<Precise>());
        let certified = |care: Care| -> Result<Option<Estimate>> {
            let found = Search { class, weights: &floats, aim, numbers: Rounded(care), exact, budget }.run()?;
            Ok(found.map(|best| match !best.earns && aim == Aim::Least {
                true => Estimate::rounded(Precise::ZERO, 0.0),
                false => certificate::gain(&floats, aim, best.gain, best.bias),
            }))
        };
        let exactly = |own: &Exact| solve(&class.map(|weight| own.constant(exact.value(weight))), aim, own, budget);
        let in_doubles = care.means(class.len()).map(|_| certified(care)).transpose()?.flatten();
        return care.settle(in_doubles, class.len(), || exactly_unless_narrow(certified(Care::Utmost)?, exactly));
    }
    let [earning, lasting] = rounds(class, RESERVED as u32, exact);
    let mut solver = care.means(class.len()).and_then(|means| Solver::of_chain(&earning, means, exact, budget));
    let mut total = |round: Process<Id>| {
        let certified = solver.as_mut().map(|solver| solver.estimates(&round, TOTAL)).transpose()?.flatten();
        care.settle(certified.map(|starts| starts[0]), round.len(), || finely(round, TOTAL, exact, budget))
    };
    total(earning)?.over(total(lasting)?).ok_or_else(unbounded)
}

fn unbounded() -> Box<crate::source::Diagnostic> {
    problem("number-limit", None, "the rates are too far apart to bound the error")
}

/// Exactly. With formulas, it records where the demon's choices stay the best.
pub fn solve(class: &Process<Id>, aim: Aim, exact: &Exact, budget: &Budget) -> Result<Id> {
    let found = Search { class, weights: class, aim, numbers: Exactly, exact, budget }.run()?;
    let Standing { policy, gain, bias, .. } = found.ok_or_else(unbounded)?;
    for node in (RESERVED..class.len()).filter(|node| class.choices(*node).len() > 1) {
        let sums = Vec::from_iter(class.choices(node).map(|row| exact.dot(row, &bias)));
        let own = sums[policy[node] as usize];
        sums.into_iter()
            .for_each(|other| if aim == Aim::Least { exact.rely_on(own, other) } else { exact.rely_on(other, own) });
    }
    exact.check().map(|()| gain)
}

/// The numbers in which policies are compared.
trait Numbers {
    type Of: Arithmetic;
    const MOST_POLICIES: usize;

    fn arithmetic<'a>(&self, exact: &'a Exact) -> &'a Self::Of;
    /// The total reward from each node of both chains.
    fn totals(
        &self,
        rounds: [Process<Id>; 2],
        exact: &Exact,
        budget: &Budget,
    ) -> Result<Option<[Vec<Number<Self>>; 2]>>;
    /// What is earned less what the time would earn, plus any constant.
    fn bias(&self, totals: [Vec<Number<Self>>; 2], gain: Number<Self>, exact: &Exact) -> Vec<Number<Self>>;
    /// Whether `a < b` by enough to matter beside a gain.
    fn is_less(&self, sides: [Number<Self>; 2], gain: Number<Self>, exact: &Exact) -> bool;
}

type Number<N> = <<N as Numbers>::Of as Arithmetic>::Number;

struct Exactly;
struct Rounded(Care);

impl Numbers for Exactly {
    type Of = Exact;
    const MOST_POLICIES: usize = usize::MAX;

    fn arithmetic<'a>(&self, exact: &'a Exact) -> &'a Exact {
        exact
    }

    fn totals(&self, rounds: [Process<Id>; 2], exact: &Exact, budget: &Budget) -> Result<Option<[Vec<Id>; 2]>> {
        let [earned, time] = rounds.map(|round| exact.eliminate(round, TOTAL.worth::<Exact>(), budget));
        Ok(earned?.zip(time?).map(|(earned, time)| [earned.0, time.0]))
    }

    fn bias(&self, [earned, times]: [Vec<Id>; 2], gain: Id, exact: &Exact) -> Vec<Id> {
        earned.into_iter().zip(times).map(|(earned, time)| exact.sub(earned, exact.mul(gain, time))).collect()
    }

    fn is_less(&self, [a, b]: [Id; 2], _: Id, exact: &Exact) -> bool {
        exact.seems_less(a, b)
    }
}

impl Numbers for Rounded {
    type Of = Floats<Precise>;
    const MOST_POLICIES: usize = POLICIES;

    fn arithmetic<'a>(&self, _: &'a Exact) -> &'a Floats<Precise> {
        &Floats::NEW
    }

    fn totals(&self, rounds: [Process<Id>; 2], exact: &Exact, budget: &Budget) -> Result<Option<[Vec<Precise>; 2]>> {
        let mut solver =
            self.0.means(rounds[0].len()).and_then(|means| Solver::of_chain(&rounds[0], means, exact, budget));
        let [earned, time] = rounds.map(|round| -> Result<_> {
            if let Some(values) = solver.as_mut().map(|solver| solver.values(&round, TOTAL)).transpose()?.flatten() {
                return Ok(Some(values));
            }
            let solved = Floats::NEW.eliminate(round.map(exact.rounding()), TOTAL.worth::<Self::Of>(), budget)?;
            Ok(solved.map(|(values, _)| values))
        });
        Ok(earned?.zip(time?).map(<[_; 2]>::from))
    }

    fn bias(&self, [earned, times]: [Vec<Precise>; 2], gain: Precise, _: &Exact) -> Vec<Precise> {
        let constant = gain * times.iter().copied().max().unwrap_or(Precise::ZERO);
        earned.into_iter().zip(times).map(|(earned, time)| (earned + constant).less(gain * time)).collect()
    }

    fn is_less(&self, [a, b]: [Precise; 2], gain: Precise, _: &Exact) -> bool {
        a + a * Precise::of_f64(1e-30) + gain * Precise::of_f64(1e-14) < b
    }
}

/// A gain, and the bias of each node.
type Measured<N> = (N, Vec<N>);

/// A policy with one recurrent class.
struct Standing<N> {
    policy: Policy,
    gain: N,
    /// Whether that class has any reward. A gain that has underflowed does not tell.
    earns: bool,
    /// How much more a run from each node earns in all than one from some fixed node.
    bias: Vec<N>,
}

struct Search<'a, N: Numbers> {
    class: &'a Process<Id>,
    weights: &'a Process<Number<N>>,
    aim: Aim,
    numbers: N,
    exact: &'a Exact,
    budget: &'a Budget<'a>,
}

impl<N: Numbers> Search<'_, N> {
    fn run(&self) -> Result<Option<Standing<Number<N>>>> {
        let (mut policy, mut count) = (vec![0; self.class.len()], 0);
        loop {
            count += 1;
            self.budget.tell(|| format!("policy {count} for {} states", self.class.len()));
            self.budget.spend(256 * self.class.size())?;
            let Some(standing) = self.evaluate(policy)? else { return Ok(None) };
            policy = self.improved(&standing);
            self.exact.check()?;
            if policy == standing.policy || count == N::MOST_POLICIES {
                return Ok(Some(standing));
            }
        }
    }

    fn is_better(&self, one: Number<N>, other: Number<N>, gain: Number<N>) -> bool {
        self.numbers.is_less(if self.aim == Aim::Least { [one, other] } else { [other, one] }, gain, self.exact)
    }

    /// The gain and the bias of a chain in which every run comes to the recurrent class of `start`.
    fn measure(&self, chain: &Process<Id>, start: u32) -> Result<Option<Measured<Number<N>>>> {
        let rounds = rounds(chain, start, self.exact);
        let hub = rounds[0].initial[0][0].0 as usize;
        let Some(totals) = self.numbers.totals(rounds, self.exact, self.budget)? else { return Ok(None) };
        let gain = self.numbers.arithmetic(self.exact).div(totals[0][hub], totals[1][hub]);
        if self.class.is_determined() {
            return Ok(Some((gain, Vec::new())));
        }
        let mut bias = self.numbers.bias(totals, gain, self.exact);
        bias[REWARD as usize] = <N::Of>::ONE;
        Ok(Some((gain, bias)))
    }

    /// The policy that keeps the best of the recurrent classes of this one, and leads there from everywhere.
    fn evaluate(&self, mut policy: Policy) -> Result<Option<Standing<Number<N>>>> {
        let mut chain = self.class.under(&policy);
        let classes = chain.recurrent_classes(self.budget)?;
        let mut best = (0, None);
        for (index, members) in classes.iter().enumerate().filter(|_| classes.len() > 1) {
            let Some((gain, _)) = self.measure(&chain.among(members), RESERVED as u32)? else { return Ok(None) };
            if best.1.is_none_or(|old| self.is_better(gain, old, <N::Of>::ZERO)) {
                best = (index, Some(gain));
            }
        }
        let start = classes[best.0][0];
        if classes.len() > 1 {
            let arrives = chain.leading_to([start], Choices::Some);
            let goals = (0..chain.len() as u32).filter(|node| arrives[*node as usize].is_some());
            let ways = self.class.leading_to(goals, Choices::Some);
            (RESERVED..chain.len())
                .filter(|node| arrives[*node].is_none())
                .for_each(|node| policy[node] = ways[node].unwrap_or(0));
            chain = self.class.under(&policy);
        }
        let earns = classes[best.0].iter().flat_map(|node| chain.edges(*node as usize)).any(|edge| edge.0 == REWARD);
        Ok(self.measure(&chain, start)?.map(|(gain, bias)| Standing { policy, gain, earns, bias }))
    }

    fn improved(&self, Standing { policy, gain, bias, .. }: &Standing<Number<N>>) -> Policy {
        let numbers = self.numbers.arithmetic(self.exact);
        let best_at = |(node, kept): (usize, &u32)| {
            let choices = self.weights.choice_range(node);
            let sum = |choice: u32| (choice, numbers.dot(self.weights.row(choices.start + choice as usize), bias));
            let mut others = (0..choices.len() as u32).filter(|other| other != kept).peekable();
            let better =
                |best: (u32, _), other: (u32, _)| if self.is_better(other.1, best.1, *gain) { other } else { best };
            if others.peek().is_none() { *kept } else { others.map(sum).fold(sum(*kept), better).0 }
        };
        policy.iter().enumerate().map(best_at).collect()
    }
}
