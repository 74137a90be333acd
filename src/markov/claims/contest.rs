//! Two processes that are compared.

use super::case::Failure;
use crate::markov::Budget;
use crate::markov::number::{Aim, Estimate, Exact, Float, Floats, Id, Precise, decimal};
use crate::markov::numerics::{Question, Reading, Walk};
use crate::markov::process::Process;

/// The survival of one of them, tick by tick.
pub type Side = Walk<'static, Floats<Precise>>;

/// Both measures as one question: does `upper` survive at least as well as `lower`?
///
/// Responsiveness at its least is survival at its greatest, with the refinement as the lower side.
pub struct Contest<'a> {
    pub lower: Process<Id>,
    pub upper: Process<Id>,
    pub aim: Aim,
    /// In continuous time, the rate at which both step.
    pub rate: Option<Id>,
    pub exact: &'a Exact,
    pub budget: &'a Budget<'a>,
    /// The measure of the refinement and of the abstraction, in words.
    pub names: [String; 2],
}

impl Contest<'_> {
    pub fn questions(&self) -> [Question<'_>; 2] {
        [&self.lower, &self.upper].map(|process| Question {
            process,
            reading: Reading::Survival,
            aim: self.aim,
            rate: self.rate,
        })
    }

    /// The report of a time at which the lower side survives better than the upper, by `gap`.
    pub(super) fn failure(
        &self,
        time: String,
        survival: [Estimate; 2],
        gap: Precise,
        when: &str,
        help: Option<String>,
    ) -> Failure {
        let [lower, upper] = survival.map(|estimate| estimate.value);
        let values = match self.aim {
            Aim::Least => [upper, lower],
            Aim::Most => [lower, upper].map(|value| Precise::ONE.less(value)),
        };
        let digits = (10..15).find(|digits| decimal(values[0], *digits) != decimal(values[1], *digits)).unwrap_or(15);
        let measures = self.names.iter().cloned().zip(values.map(|value| decimal(value, digits)));
        let note = format!("it {when} falls short at t = {time}, by {}", decimal(gap, 3));
        Failure { values: [("t".into(), time)].into_iter().chain(measures).collect(), note, help }
    }
}
