//! Policy iteration for the gain of a recurrent class. It keeps to policies with one recurrent class of their own (Puterman,
//! "Markov Decision Processes", 9.5). In floats, nothing here is trusted.

use super::care::Care;
use super::certificate::{Worth, sides, worth};
use super::policy::{Circle, Eliminating, Horizon, Policy};
use super::refine::Solver;
use super::renewal::{cut, hub};
use crate::markov::number::{Aim, Arithmetic, Exact, Float, Floats, Id, Precise};
use crate::markov::process::{Choices, HIT, Process, RESERVED, REWARD};
use crate::markov::{Budget, Result};

pub const TOTAL: Horizon = Horizon::Reward(Aim::Least);
/// The most hubs that are tried for one policy, where a random run is too slow to find a good one.
const HUBS: usize = 32;

/// That of each choice.
pub fn worths(class: &Process<Id>) -> Vec<Worth> {
    (0..class.len()).flat_map(|node| class.choices(node).map(move |row| worth(class, node, row))).collect()
}

/// A chain that is cut at a node: with its rewards, and with the time as the reward.
pub fn rounds(chain: &Process<Id>, hub: u32, worth: impl Fn(usize) -> Worth, exact: &Exact) -> [Process<Id>; 2] {
    [0, 1].map(|side| cut(chain, (hub, HIT), |node| worth(node)[side], exact))
}

/// The numbers in which policies are compared.
pub trait Numbers: Copy {
    type Of: Arithmetic;
    const MOST_POLICIES: usize;

    fn arithmetic<'a>(&self, exact: &'a Exact) -> &'a Self::Of;
    /// The total reward from each node of both chains.
    fn totals(&self, rounds: [Process<Id>; 2], exact: &Exact, budget: &Budget) -> Result<Option<Totals<Number<Self>>>>;
    fn is_less(&self, gains: [Number<Self>; 2], exact: &Exact) -> bool;
    /// A member that is far from the hub, if the hub is visited so seldom that digits are lost.
    fn far_member(_: &Standing<Number<Self>>) -> Option<u32> {
        None
    }
    /// The policy with a better choice wherever there is one.
    fn improved(search: &Search<Self>, standing: &Standing<Number<Self>>) -> Policy;
}

type Number<N> = <<N as Numbers>::Of as Arithmetic>::Number;
/// What a run from each node earns until it comes to the hub, and the time that it takes.
type Totals<N> = [Vec<N>; 2];
/// The totals of a policy, and its gain.
type Measured<N> = (Totals<N>, N);

/// A policy with one recurrent class.
pub struct Standing<N> {
    pub policy: Policy,
    pub members: Vec<u32>,
    pub hub: u32,
    pub gain: N,
    /// What a round from the hub back to it earns, and the time that it takes.
    round: [N; 2],
    pub totals: Totals<N>,
}

#[derive(Clone, Copy)]
pub struct Search<'a, N> {
    pub class: &'a Process<Id>,
    /// They stand in the place of the class's own.
    pub worths: &'a [Worth],
    pub aim: Aim,
    pub numbers: N,
    pub exact: &'a Exact,
    pub budget: &'a Budget<'a>,
}

impl<N: Numbers> Search<'_, N> {
    /// The hub, if one is given, is kept for as long as it recurs.
    pub fn run(&self, mut policy: Policy, hub: Option<u32>) -> Result<Option<Standing<Number<N>>>> {
        let (mut count, mut circle) = (0, Circle::default());
        loop {
            count += 1;
            self.budget.tell(|| format!("policy {count} for {} states", self.class.len()));
            self.budget.spend(256 * self.class.size())?;
            let Some(standing) = self.evaluate(policy, hub)? else { return Ok(None) };
            policy = N::improved(self, &standing);
            self.exact.check()?;
            if circle.closes(&standing.policy, &policy) || count == N::MOST_POLICIES {
                return Ok(Some(standing));
            }
        }
    }

    /// The totals of a chain in which every run comes to the hub, and their ratio there. `own` gives the node of the class
    /// that each stands for.
    fn measure(
        &self,
        (chain, hub): (&Process<Id>, u32),
        policy: &Policy,
        own: impl Fn(usize) -> usize,
    ) -> Result<Option<Measured<Number<N>>>> {
        let worth = |node: usize| self.worths[self.class.choice_range(own(node)).start + policy[own(node)] as usize];
        let totals = self.numbers.totals(rounds(chain, hub, worth, self.exact), self.exact, self.budget)?;
        Ok(totals.map(|totals| {
            let gain = self.numbers.arithmetic(self.exact).div(totals[0][hub as usize], totals[1][hub as usize]);
            (totals, gain)
        }))
    }

    /// The policy that keeps the best of the recurrent classes of this one, and leads there from everywhere.
    fn evaluate(&self, mut policy: Policy, kept: Option<u32>) -> Result<Option<Standing<Number<N>>>> {
        let mut chain = self.class.under(&policy);
        let mut classes = chain.recurrent_classes(self.budget)?;
        let (mut best, has_several) = ((0, None), classes.len() > 1);
        for (index, members) in classes.iter().enumerate().filter(|_| has_several) {
            let part = chain.among(members);
            let (start, own) = (hub(&part, RESERVED as u32, self.exact).0, |node| members[node - RESERVED] as usize);
            let Some((_, gain)) = self.measure((&part, start), &policy, own)? else { return Ok(None) };
            let gains = |old| if self.aim == Aim::Least { [gain, old] } else { [old, gain] };
            if best.1.is_none_or(|old| self.numbers.is_less(gains(old), self.exact)) {
                best = (index, Some(gain));
            }
        }
        let members = classes.swap_remove(best.0);
        if has_several {
            let arrives = chain.leading_to([members[0]], Choices::Some);
            let goals = (0..chain.len() as u32).filter(|node| arrives[*node as usize].is_some());
            let ways = self.class.leading_to(goals, Choices::Some);
            (RESERVED..chain.len())
                .filter(|node| arrives[*node].is_none())
                .for_each(|node| policy[node] = ways[node].unwrap_or(0));
            chain = self.class.under(&policy);
        }
        let around = |hub: u32| -> Result<_> {
            let Some((mut totals, gain)) = self.measure((&chain, hub), &policy, |node| node)? else { return Ok(None) };
            let round = totals.each_mut().map(|totals| std::mem::replace(&mut totals[hub as usize], <N::Of>::ZERO));
            Ok(Some(Standing { policy: policy.clone(), members: members.clone(), hub, gain, round, totals }))
        };
        if let Some(kept) = kept.filter(|hub| members.contains(hub)) {
            return around(kept);
        }
        let Some(mut best) = around(hub(&chain, members[0], self.exact).0)? else { return Ok(None) };
        for _ in 0..HUBS {
            let other = N::far_member(&best).map(|far| around(hub(&chain, far, self.exact).0)).transpose()?.flatten();
            match other.filter(|other| self.numbers.is_less([other.round[1], best.round[1]], self.exact)) {
                Some(other) => best = other,
                None => break,
            }
        }
        Ok(Some(best))
    }

    fn choosing(&self) -> impl Iterator<Item = usize> + '_ {
        (RESERVED..self.class.len()).filter(|node| self.class.choices(*node).len() > 1)
    }
}

/// It takes the worths to be the class's own.
#[derive(Clone, Copy)]
pub struct Exactly;

impl Numbers for Exactly {
    type Of = Exact;
    const MOST_POLICIES: usize = usize::MAX;

    fn arithmetic<'a>(&self, exact: &'a Exact) -> &'a Exact {
        exact
    }

    fn totals(&self, rounds: [Process<Id>; 2], exact: &Exact, budget: &Budget) -> Result<Option<Totals<Id>>> {
        let [earned, time] = rounds.map(|round| exact.eliminate(round, TOTAL.worth::<Exact>(), budget));
        Ok(earned?.zip(time?).map(|(earned, time)| [earned.0, time.0]))
    }

    fn is_less(&self, [a, b]: [Id; 2], exact: &Exact) -> bool {
        exact.seems_less(a, b)
    }

    fn improved(search: &Search<Self>, standing: &Standing<Id>) -> Policy {
        let mut policy = standing.policy.clone();
        for (node, sums) in search.sums(standing) {
            for (choice, sum) in (0..).zip(&sums) {
                let best = sums[policy[node] as usize];
                if Exactly.is_less(if search.aim == Aim::Least { [*sum, best] } else { [best, *sum] }, search.exact) {
                    policy[node] = choice;
                }
            }
        }
        policy
    }
}

impl Search<'_, Exactly> {
    /// For each node with a choice, what each would earn in all, beyond the gain.
    pub fn sums(&self, Standing { gain, totals: [earned, times], .. }: &Standing<Id>) -> Vec<(usize, Vec<Id>)> {
        if self.class.is_determined() {
            return Vec::new();
        }
        let exact = self.exact;
        let mut bias =
            Vec::from_iter(earned.iter().zip(times).map(|(own, time)| exact.sub(*own, exact.mul(*gain, *time))));
        bias[REWARD as usize] = Exact::ONE;
        self.choosing()
            .map(|node| (node, self.class.choices(node).map(|row| exact.dot(row, &bias)).collect()))
            .collect()
    }
}

#[derive(Clone, Copy)]
pub struct Rounded(pub Care);

/// In doubles, smaller totals have few digits or none.
const SLIGHT: f64 = 1e-210;

impl Numbers for Rounded {
    type Of = Floats<Precise>;
    const MOST_POLICIES: usize = 1_000;

    fn arithmetic<'a>(&self, _: &'a Exact) -> &'a Floats<Precise> {
        &Floats::NEW
    }

    fn totals(&self, rounds: [Process<Id>; 2], exact: &Exact, budget: &Budget) -> Result<Option<Totals<Precise>>> {
        let Some(means) = self.0.means(rounds[0].len()) else {
            let worth = TOTAL.worth::<Self::Of>();
            let [earned, time] = rounds.map(|round| Floats::NEW.eliminate(round.map(exact.rounding()), worth, budget));
            return Ok(earned?.zip(time?).map(|(earned, time)| [earned.0, time.0]));
        };
        let hub = rounds[0].initial[0][0].0 as usize;
        let Some(mut solver) = Solver::of_chain(&rounds[0], means, exact, budget) else { return Ok(None) };
        let [earned, time] = rounds.map(|round| solver.values(&round, TOTAL));
        Ok(earned?.zip(time?.filter(|time| time[hub].to_f64() > SLIGHT)).map(<[_; 2]>::from))
    }

    fn is_less(&self, [a, b]: [Precise; 2], _: &Exact) -> bool {
        a + a * Precise::of_f64(1e-30) < b
    }

    fn far_member(Standing { members, round, totals: [earned, times], .. }: &Standing<Precise>) -> Option<u32> {
        let is_seldom = round[0].max(round[1]).to_f64() > 1e3 * members.len() as f64;
        members.iter().copied().filter(|_| is_seldom).max_by_key(|node| earned[*node as usize] + times[*node as usize])
    }

    fn improved(search: &Search<Self>, standing: &Standing<Precise>) -> Policy {
        let (mut policy, mut weight) = (standing.policy.clone(), search.exact.rounding::<Precise>());
        for node in search.choosing() {
            let mut best = Precise::ZERO;
            for (index, choice) in (0..).zip(search.class.choice_range(node)) {
                if index == standing.policy[node] {
                    continue;
                }
                let step = (node, search.class.row(choice), search.worths[choice]);
                let [more, less] = sides(step, standing.gain, &standing.totals, &mut weight);
                let lead = if search.aim == Aim::Most { more.less(less) } else { less.less(more) };
                if lead > best && lead + lead > search.slack(node, choice, standing, &mut weight) {
                    (policy[node], best) = (index, lead);
                }
            }
        }
        policy
    }
}

impl Search<'_, Rounded> {
    /// For each choice, some times more than its equation is likely to be off by.
    pub fn slacks(&self, standing: &Standing<Precise>) -> Vec<Precise> {
        let mut weight = self.exact.rounding::<Precise>();
        let choices = (0..self.class.len()).flat_map(|node| self.class.choice_range(node).map(move |own| (node, own)));
        choices.map(|(node, choice)| self.slack(node, choice, standing, &mut weight)).collect()
    }

    /// Elimination is off by a share of the totals. Refinement in doubles is too, and by a share of their differences.
    fn slack(
        &self,
        node: usize,
        choice: usize,
        Standing { gain, round: [round, _], totals: [earned, times], .. }: &Standing<Precise>,
        weight: &mut impl FnMut(Id) -> Precise,
    ) -> Precise {
        let row = self.class.row(choice);
        let [of_size, of_spread, floor] = match self.numbers.0.means(self.class.len()) {
            Some(_) => [1e-22, 3e-15 * (row.len() + 8) as f64, SLIGHT],
            None => [1e-31, 0.0, 0.0],
        }
        .map(Precise::of_f64);
        let [reward, time] = self.worths[choice].map(&mut *weight);
        let (mut size, mut spread) = (reward + *gain * time, reward + *gain * time);
        for &(to, id) in row.iter().filter(|edge| edge.0 != REWARD && edge.0 as usize != node) {
            let both = |totals: &[Precise]| [totals[node], totals[to as usize]];
            let ([sum, gap], [own_sum, own_gap]) =
                [both(earned), both(times)].map(|[a, b]| [a + b, a.max(b).less(a.min(b))]).into();
            size = size + weight(id) * (sum + *gain * own_sum + *round + floor);
            spread = spread + weight(id) * (gap + *gain * own_gap);
        }
        of_size * size + of_spread * spread
    }
}
