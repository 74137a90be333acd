//! How the last two machines of a chain compare, by the definition of `improves`.

use std::collections::{BTreeMap, HashMap};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::ratio;
use super::refinements::{Chain, Event, Group, START, State, passes};

/// One way to say what a failure is.
#[derive(Clone, Copy)]
pub struct Notion {
    /// Whether the refinement has failed where it alone says so.
    pub counts_own: bool,
    /// Whether both have failed where the machine above the abstraction has.
    pub counts_top: bool,
    /// Whether a deadlock is a failure of both, if it is one of the abstraction.
    pub counts_deadlock: bool,
}

pub struct Comparison<'a> {
    pub chain: &'a Chain,
    pub notion: Notion,
    pub is_reliability: bool,
}

impl Comparison<'_> {
    fn abstraction(&self) -> usize {
        self.chain.machines.len() - 2
    }

    /// On the clock of the abstraction.
    fn ticks(&self, level: usize, event: &Event) -> bool {
        match level {
            0 => true,
            _ if level == self.abstraction() && self.chain.machines[level].claims_cycle => {
                event.group == Some(Group::Last)
            }
            _ => {
                event.refines.is_some_and(|index| self.ticks(level - 1, &self.chain.machines[level - 1].events[index]))
            }
        }
    }

    /// By what one machine says. Without `by_cycle`, any event that is enabled shows that it has not stopped.
    fn says_operational(&self, level: usize, state: State, by_cycle: bool) -> bool {
        let machine = &self.chain.machines[level];
        let by_cycle = by_cycle && machine.events.iter().any(|event| event.group.is_some());
        match machine.operational.is_empty() {
            true => machine.enabled(state).any(|event| !by_cycle || event.group == Some(Group::First)),
            false => passes(&machine.operational, state),
        }
    }

    fn is_operational(&self, level: usize, state: State) -> bool {
        let (above, Notion { counts_own, counts_top, counts_deadlock }) = (self.abstraction(), self.notion);
        let by_cycle = level == above || counts_own || self.chain.is_continuous;
        let is_stuck = self.chain.machines[level].enabled(state).next().is_none();
        self.says_operational(above, state, by_cycle)
            && !(counts_deadlock && is_stuck && self.chain.machines[above].operational.is_empty())
            && (!counts_own || self.says_operational(level, state, true))
            && (!counts_top || self.says_operational(0, state, true))
    }

    /// The chance of being operational now and after each of so many ticks, under the worst choices for the measure.
    fn observed(
        &self,
        level: usize,
        state: State,
        ticks: usize,
        known: &mut HashMap<(State, usize), BigRational>,
    ) -> BigRational {
        match self.is_operational(level, state) {
            false => BigRational::zero(),
            true if ticks == 0 => BigRational::one(),
            true => self.unobserved(level, state, ticks, known),
        }
    }

    fn unobserved(
        &self,
        level: usize,
        state: State,
        ticks: usize,
        known: &mut HashMap<(State, usize), BigRational>,
    ) -> BigRational {
        if let Some(value) = known.get(&(state, ticks)) {
            return value.clone();
        }
        let chances = self.chain.machines[level].enabled(state).map(|event| {
            let after = |(next, eighths): (State, u32)| match self.ticks(level, event) {
                true => self.observed(level, next, ticks - 1, known) * ratio(eighths.into(), 8),
                false => self.unobserved(level, next, ticks, known) * ratio(eighths.into(), 8),
            };
            event.successors(state, 8).into_iter().map(after).sum::<BigRational>()
        });
        let worst = if self.is_reliability { chances.min() } else { chances.max() };
        let value = worst.unwrap_or_else(|| self.observed(level, state, ticks - 1, known));
        known.insert((state, ticks), value.clone());
        value
    }

    /// The first tick, from 1 to `last`, at which the refinement is worse.
    pub fn first_failure(&self, last: usize) -> Option<usize> {
        let (mut above, mut below) = Default::default();
        (1..=last).find(|ticks| {
            let above = self.observed(self.abstraction(), START, *ticks, &mut above);
            let below = self.observed(self.abstraction() + 1, START, *ticks, &mut below);
            if self.is_reliability { below < above } else { below > above }
        })
    }

    /// The derivatives of a machine's survival at time 0, and a bound on the factor by which each outgrows the last.
    fn derivatives(&self, level: usize, count: usize) -> (Vec<BigInt>, u32) {
        let mut mass = BTreeMap::from([(START, BigInt::from(u8::from(self.is_operational(level, START))))]);
        let (mut found, mut growth) = (Vec::new(), 0);
        for _ in 0..count {
            found.push(mass.values().sum());
            let mut change: BTreeMap<State, BigInt> = BTreeMap::new();
            for (&state, amount) in &mass {
                let moves = Vec::from_iter(
                    self.chain.machines[level].enabled(state).flat_map(|event| event.successors(state, 1)),
                );
                let leaving: u32 = moves.iter().map(|step| step.1).sum();
                growth = growth.max(2 * leaving);
                *change.entry(state).or_default() -= amount * leaving;
                for (next, rate) in moves.into_iter().filter(|step| self.is_operational(level, step.0)) {
                    *change.entry(next).or_default() += amount * rate;
                }
            }
            mass = change;
        }
        (found, growth)
    }

    /// In continuous time, by how much the refinement is better, as a power series.
    pub fn series(&self, terms: usize) -> Series {
        let [above, below] = [0, 1].map(|lower| self.derivatives(self.abstraction() + lower, terms));
        let lead = |(above, below): (BigInt, BigInt)| if self.is_reliability { below - above } else { above - below };
        Series { derivatives: above.0.into_iter().zip(below.0).map(lead).collect(), growth: above.1.max(below.1) }
    }
}

pub struct Series {
    derivatives: Vec<BigInt>,
    growth: u32,
}

impl Series {
    pub fn starts_negative(&self) -> bool {
        self.derivatives.iter().find(|derivative| !derivative.is_zero()).is_some_and(Signed::is_negative)
    }

    /// Whether it is negative at a time, if the terms that are left out cannot change that.
    pub fn is_negative_at(&self, time: &BigRational) -> Option<bool> {
        // With n terms and the time p/q, both `sum` and `rest` are multiplied by qⁿ·n!.
        let (terms, p, q) = (self.derivatives.len() as u32, time.numer(), time.denom());
        let (mut sum, mut power) = (BigInt::zero(), BigInt::one());
        for (derivative, next) in self.derivatives.iter().zip(1_u32..) {
            sum = (sum + derivative * &power) * q * next;
            power *= p;
        }
        // Each machine's later terms are below (growth·t)ⁿ/n!, and halve from one to the next.
        let rest = 4 * (p * self.growth).pow(terms);
        let do_halve = 2.0 * f64::from(self.growth) * time.to_f64()? <= f64::from(terms);
        (do_halve && sum.abs() > rest).then(|| sum.is_negative())
    }
}
