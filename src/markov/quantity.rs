//! What `ebprove analyze` can measure, and what each asks of a machine.

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::number::Aim;
use super::numerics::Reading;
use super::process::Goal;
use super::space::{Instance, Space};
use crate::logic::Symbol;
use crate::model::{Event, Located, Machine};

#[derive(Clone, Debug)]
pub enum Quantity {
    Reliability,
    Responsiveness,
    /// The mean time to failure.
    Lifetime,
    Reach(Located),
    /// The mean time until a predicate holds.
    Wait(Located),
    /// The share of the time in which a predicate holds, in the long run.
    Steady(Located),
    /// The expected occurrences of these events together.
    Count(Vec<Symbol>),
    /// Their occurrences for each unit of time, in the long run.
    Rate(Vec<Symbol>),
}

impl Quantity {
    /// Whether it has a value at each time.
    pub fn is_timed(&self) -> bool {
        matches!(self, Quantity::Reliability | Quantity::Responsiveness | Quantity::Reach(_) | Quantity::Count(_))
    }

    pub(super) fn is_steady(&self) -> bool {
        matches!(self, Quantity::Steady(_) | Quantity::Rate(_))
    }

    pub(super) fn counts_failures(&self) -> bool {
        matches!(self, Quantity::Reliability | Quantity::Responsiveness | Quantity::Lifetime)
    }

    pub(super) fn predicate(&self) -> Option<Located> {
        if let Quantity::Reach(own) | Quantity::Wait(own) | Quantity::Steady(own) = self { Some(*own) } else { None }
    }

    /// For each event of a machine, whether it is counted.
    pub(super) fn counted(&self, machine: &Machine) -> Vec<bool> {
        let (Quantity::Count(names) | Quantity::Rate(names)) = self else { return Vec::new() };
        machine.events.iter().map(|event| names.contains(&event.name.text)).collect()
    }

    pub(super) fn reading(&self) -> Reading {
        match self {
            Quantity::Reliability => Reading::Survival,
            Quantity::Responsiveness | Quantity::Reach(_) => Reading::Hit,
            _ => Reading::Reward,
        }
    }

    /// Where the demon pushes its value, and then the other way, if that is wanted too.
    pub(super) fn aims(&self, has_choice: bool) -> &'static [Aim] {
        match (self.counts_failures(), has_choice) {
            (true, _) => &[Aim::Least],
            (false, false) => &[Aim::Most],
            (false, true) => &[Aim::Most, Aim::Least],
        }
    }

    /// `own` says in which states its predicate holds, or which events it counts.
    pub(super) fn goal<'a>(&self, space: &'a Space, own: &'a [bool], has_time: bool) -> Goal<'a> {
        match self {
            Quantity::Reliability | Quantity::Responsiveness => Goal::Failure(&space.working),
            Quantity::Lifetime => Goal::Lifetime(&space.working),
            Quantity::Reach(_) if has_time => Goal::Reach(own),
            Quantity::Reach(_) => Goal::Ever(own),
            Quantity::Wait(_) => Goal::Wait(own),
            Quantity::Steady(_) => Goal::Stay(own),
            Quantity::Count(_) | Quantity::Rate(_) => Goal::Count(own),
        }
    }

    /// In continuous time, a bound on its value at a time, whatever the states. A count has one if its rates are constant.
    pub(super) fn ceiling(&self, machine: &Machine, instance: &Instance, time: &BigRational) -> Option<BigRational> {
        let Quantity::Count(names) = self else { return Some(BigRational::from_integer(1.into())) };
        let mut evaluator = instance.evaluator.clone();
        let mut rate = |event: &Event| {
            let weights = event.chances().map(|(_, outcomes)| Vec::from_iter(outcomes.iter().map(|one| one.weight)));
            let sum = |weights: Vec<Located>| -> Option<BigRational> {
                weights.iter().map(|weight| Some(evaluator.rational(weight.term).ok()?.abs())).sum()
            };
            let product: Option<BigRational> = weights.chain(event.rate.map(|rate| vec![rate])).map(sum).product();
            product.filter(|_| event.parameters.is_empty())
        };
        let mut counted = machine.steps().filter(|event| names.contains(&event.name.text));
        counted.try_fold(BigRational::zero(), |sum, event| Some(sum + rate(event)? * time))
    }
}
