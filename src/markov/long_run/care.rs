//! When an estimate is good enough, and when it gives way to a finer and slower method.

use crate::markov::Result;
use crate::markov::linear::Means;
use crate::markov::number::{Estimate, Exact, Float, Id, Precise};

/// The relative error above which a certificate gives way to 128-bit floats, and those to exact arithmetic.
const CERTIFIED: f64 = 1e-10;
const NARROW: f64 = 1e-13;
/// The relative error above which there is no answer.
const TOLERABLE: f64 = 1e-6;
/// A process of up to so many nodes goes to 128-bit floats at once. A larger one goes on to exact arithmetic only for want
/// of a tolerable answer.
const SMALL: usize = 300;
/// One of more than so many goes to 128-bit floats only for that.
const LARGE: usize = 50_000;

/// How much a digit is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Care {
    Usual,
    /// Elimination in 128-bit floats, whatever the size.
    Utmost,
    /// Certificates, whatever the size and their width.
    #[cfg(test)]
    Certified(Means),
}

impl Care {
    /// Those that differ for a process of so many nodes, the quickest first.
    pub fn in_turn(nodes: usize) -> &'static [Care] {
        if nodes > SMALL { &[Care::Usual, Care::Utmost] } else { &[Care::Utmost] }
    }

    /// How a process of so many nodes is solved in `f64`, if it is.
    pub(super) fn means(self, nodes: usize) -> Option<Means> {
        match self {
            Care::Usual => (nodes > SMALL).then_some(Means::Cheaper),
            Care::Utmost => None,
            #[cfg(test)]
            Care::Certified(means) => Some(means),
        }
    }

    /// Whether an estimate from `f64`s is good enough.
    pub(super) fn accepts(self, found: Estimate, nodes: usize) -> bool {
        self != Care::Usual || found.is_within(CERTIFIED) || nodes > LARGE && is_tolerable(found)
    }

    /// The certified estimate if it is good enough, or else that of a finer method, unless that meets a limit.
    pub(super) fn settle(
        self,
        certified: Option<Estimate>,
        nodes: usize,
        finer: impl FnOnce() -> Result<Estimate>,
    ) -> Result<Estimate> {
        match certified {
            Some(found) if self.accepts(found, nodes) => Ok(found),
            _ => or_tolerable(finer(), certified),
        }
    }
}

fn is_tolerable(estimate: Estimate) -> bool {
    estimate.is_within(TOLERABLE) || estimate.error <= Precise::of_f64(f64::LOSS)
}

fn or_tolerable(finer: Result<Estimate>, coarser: Option<Estimate>) -> Result<Estimate> {
    finer.or_else(|error| coarser.filter(|found| is_tolerable(*found)).ok_or(error))
}

pub fn is_narrow(estimate: Estimate) -> bool {
    estimate.is_within(NARROW)
}

/// The estimate if it is good enough, or else the narrower of it and another.
pub fn or_other(
    found: Option<Estimate>,
    is_enough: impl FnOnce(Estimate) -> bool,
    other: impl FnOnce() -> Result<Option<Estimate>>,
) -> Result<Option<Estimate>> {
    if found.is_some_and(is_enough) {
        return Ok(found);
    }
    match other() {
        Ok(other) => Ok(found.into_iter().chain(other).min_by_key(|estimate| estimate.error)),
        Err(error) => or_tolerable(Err(error), found).map(Some),
    }
}

/// `exactly` gets numbers of its own, so that it may overflow them and harm nothing else.
pub fn exactly_unless_narrow(
    estimate: Option<Estimate>,
    nodes: usize,
    exactly: impl FnOnce(&Exact) -> Result<Id>,
) -> Result<Estimate> {
    if let Some(found) = estimate.filter(|found| is_narrow(*found) || nodes > SMALL && is_tolerable(*found)) {
        return Ok(found);
    }
    let own = &Exact::default();
    let found = exactly(own).map(|value| Estimate::of_ratio(&own.value(value))).map_err(|mut error| {
        error.message = format!("the demon can put off the end too long for floats, and {}", error.message);
        error
    });
    or_tolerable(found, estimate)
}
