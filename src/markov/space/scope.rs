//! The part of a state space that some questions need, and the order in which it is explored.

use std::collections::VecDeque;

use num_rational::BigRational;

use crate::markov::number::Float;
use crate::markov::numerics::Poisson;

/// What is going to be asked of a space.
#[derive(Clone, Default)]
pub struct Scope {
    /// Whether each predicate stands for a question that is answered where it holds, and there is no other question.
    pub ends_at_marks: bool,
    /// The latest time that is asked about, unless some question has none.
    pub horizon: Option<BigRational>,
    /// A lower limit on the states than the budget's.
    pub most_states: Option<usize>,
}

/// The most predicates that can end a run.
const MARKS: usize = u32::BITS as usize;

/// The best that is known of the ways to a state.
#[derive(Clone, Copy)]
pub struct Arrival {
    /// A bit for each question that may still be unanswered.
    pub open: u32,
    /// The fewest ticks, or in continuous time transitions. It is 0 without a horizon.
    pub steps: u32,
}

/// The states that are yet to be visited. One is visited again when a better way to it is found.
pub struct Frontier {
    arrivals: Vec<Arrival>,
    /// The states that are `steps` from the start or nearer, and those that are one further.
    now: VecDeque<u32>,
    later: VecDeque<u32>,
    steps: u32,
    /// A state that is so many steps from the start is at the horizon, and waits.
    limit: Option<u32>,
    waiting: Vec<u32>,
    ends_at_marks: bool,
    pub start: Arrival,
}

impl Frontier {
    pub fn new(scope: &Scope, marks: usize, is_continuous: bool) -> Frontier {
        let steps =
            |time: &BigRational| if is_continuous { Poisson::<f64>::reach(0.0) } else { f64::of_ratio(&time.floor()) };
        let limit = scope.horizon.as_ref().map(steps).filter(|steps| *steps < f64::from(u32::MAX));
        let ends_at_marks = scope.ends_at_marks && (1..=MARKS).contains(&marks);
        let start = Arrival { open: if ends_at_marks { u32::MAX >> (MARKS - marks) } else { 1 }, steps: 0 };
        let (arrivals, now, later, waiting) = Default::default();
        Frontier {
            arrivals,
            now,
            later,
            steps: 0,
            limit: limit.map(|steps| steps as u32),
            waiting,
            ends_at_marks,
            start,
        }
    }

    /// Notes a step from a state that is left as `from` says. New states must come in the order of their numbers.
    #[inline]
    pub fn arrive(&mut self, state: u32, from: Arrival, takes_time: bool) {
        let steps = from.steps + u32::from(takes_time && self.limit.is_some());
        let steps = match self.arrivals.get_mut(state as usize) {
            Some(known) if from.open & !known.open == 0 && steps >= known.steps => return,
            Some(known) => {
                *known = Arrival { open: known.open | from.open, steps: known.steps.min(steps) };
                known.steps
            }
            None => {
                self.arrivals.push(Arrival { steps, ..from });
                steps
            }
        };
        if steps <= self.steps { &mut self.now } else { &mut self.later }.push_back(state);
    }

    pub fn next(&mut self) -> Option<u32> {
        if self.now.is_empty() && !self.later.is_empty() {
            std::mem::swap(&mut self.now, &mut self.later);
            self.steps += 1;
        }
        self.now.pop_front()
    }

    /// How a state is left, if any question needs its successors. `holds` says whether a predicate holds there.
    #[inline]
    pub fn departure(&mut self, state: u32, holds: impl Iterator<Item = bool>) -> Option<Arrival> {
        let Arrival { open, steps } = self.arrivals[state as usize];
        let met =
            holds.take(if self.ends_at_marks { MARKS } else { 0 }).zip(0..).map(|(holds, bit)| u32::from(holds) << bit);
        let open = Some(met.fold(open, |open, bit| open & !bit)).filter(|open| *open != 0)?;
        if self.limit.is_some_and(|limit| steps >= limit) {
            self.waiting.push(state);
            return None;
        }
        Some(Arrival { open, steps })
    }

    /// Whether some states were left at the horizon.
    pub fn has_waiting(&self) -> bool {
        let is_beyond = |state: &u32| self.limit.is_some_and(|limit| self.arrivals[*state as usize].steps >= limit);
        self.waiting.iter().any(is_beyond)
    }

    pub fn distance(&self, state: u32) -> usize {
        self.arrivals[state as usize].steps as usize
    }

    /// In continuous time, moves the horizon out if the chance to get there is above [`Poisson::OMITTED`], and says so.
    /// It has the drift of each distance before it.
    pub fn widen(&mut self, drifts: &[Drift]) -> bool {
        let needed = Poisson::<f64>::reach(drifts.iter().map(|drift| drift.onward).fold(0.0, f64::max));
        let Some(limit) = self.limit.filter(|limit| needed > f64::from(*limit) && !is_out_of_reach(drifts)) else {
            return false;
        };
        // It grows by a share, so that a rate that keeps growing is neither looked at too often, nor followed too far.
        let wider = (needed.ceil() as u32).clamp(limit + limit / 4, limit + limit / 2);
        self.limit = Some(wider).filter(|wider| needed.is_finite() && *wider < u32::MAX / 2);
        self.now.extend(self.waiting.drain(..));
        true
    }
}

/// The greatest rate at which a state at some distance from the start is left for one further, and the least for a nearer
/// one. The time that is asked about is the unit.
#[derive(Clone, Copy)]
pub struct Drift {
    pub onward: f64,
    pub back: f64,
}

/// Whether a run gets past all these distances in time with a chance below [`Poisson::OMITTED`].
///
/// It is never ahead of a walk on the distances with just these rates. For any θ > 0, that walk's chance is at most e^θ times
/// the mean of e^(−θt) over its times t, by Chernoff's bound. That mean has a factor for each step further.
fn is_out_of_reach(drifts: &[Drift]) -> bool {
    let logarithm = |theta: f64| {
        // What the last factor lacks of 1.
        let mut lack = 0.0;
        let step = |Drift { onward, back }: &Drift| {
            let (onward, delay) = (onward.max(1e-100), theta + back * lack);
            lack = delay / (onward + delay);
            (delay / onward).ln_1p()
        };
        theta - drifts.iter().map(step).sum::<f64>()
    };
    let mut thetas =
        std::iter::successors(Some(drifts.len() as f64), |theta| Some(theta / 2.0).filter(|half| *half >= 1.0));
    thetas.any(|theta| logarithm(theta) + 1.0 + 1e-6 * theta < Poisson::<f64>::OMITTED.ln())
}
