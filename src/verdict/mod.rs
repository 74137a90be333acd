//! What deciding an obligation gives, as plain data. Every report is drawn from this.

mod confirmation;
mod counterexample;
mod values;

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::kernel::Proof;
use crate::source::Span;

pub use confirmation::{Confirmations, Confirmed};
pub use counterexample::{Counterexample, Ending, Reach};
pub use values::{Step, Values, count, equations, listed, named, shortened, shown, trace_lines};

/// The result of one obligation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// Valid for every carrier size and every value of the constants.
    Proved,
    /// False, by a counterexample that was confirmed independently of the search.
    Disproved,
    /// Neither proved nor disproved.
    Unknown,
    /// Waived in the source. It never counts as proved.
    Assumed,
}

impl Verdict {
    /// Whether it is neither proved nor waived.
    pub(crate) fn is_failure(self) -> bool {
        matches!(self, Verdict::Disproved | Verdict::Unknown)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A verdict with what it takes to give it. Only the kernel makes a proof, and none is read back from text.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Status {
    #[serde(skip)]
    Proved(Proof),
    Disproved,
    Unknown,
    Assumed,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    pub status: Status,
    /// What comes from the cache took no time.
    #[serde(skip)]
    pub millis: f64,
    /// Whether another run would give the same: it would not if the clock or a fault cut this one short.
    pub repeats: bool,
    /// Why it is unknown or assumed.
    pub reason: Option<String>,
    /// Facts about the verdict: a certificate, an error bound, what it rests on.
    pub notes: Vec<String>,
    /// What to try next.
    pub help: Option<String>,
    pub counterexample: Option<Counterexample>,
    /// Changes that were checked to discharge the obligation.
    pub repairs: Vec<Repair>,
    /// The part that could not be proved.
    pub residue: Option<Residue>,
    /// What a second solver made of its proof, if one was asked.
    #[serde(skip)]
    pub confirmed: Option<Confirmed>,
    /// Why that solver failed on it, if it did rather than give up.
    #[serde(skip)]
    pub unconfirmed: Option<String>,
}

impl Outcome {
    pub fn new(status: Status) -> Outcome {
        let (notes, repairs) = Default::default();
        Outcome {
            status,
            millis: 0.0,
            repeats: true,
            reason: None,
            notes,
            help: None,
            counterexample: None,
            repairs,
            residue: None,
            confirmed: None,
            unconfirmed: None,
        }
    }

    pub fn verdict(&self) -> Verdict {
        match self.status {
            Status::Proved(_) => Verdict::Proved,
            Status::Disproved => Verdict::Disproved,
            Status::Unknown => Verdict::Unknown,
            Status::Assumed => Verdict::Assumed,
        }
    }

    pub fn proof(&self) -> Option<&Proof> {
        if let Status::Proved(proof) = &self.status { Some(proof) } else { None }
    }

    pub fn proved(proof: Proof) -> Outcome {
        Outcome::new(Status::Proved(proof))
    }

    pub fn unknown(reason: impl Into<String>) -> Outcome {
        Outcome { reason: Some(reason.into()), ..Outcome::new(Status::Unknown) }
    }

    pub fn disproved(counterexample: Counterexample) -> Outcome {
        Outcome { counterexample: Some(counterexample), ..Outcome::new(Status::Disproved) }
    }
}

/// A change to the model.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Repair {
    /// As in "add the guard `n < d` to `enter`".
    pub message: String,
    /// Each span and the text that replaces it. Empty where the source cannot be edited as text.
    pub edits: Vec<(Span, String)>,
}

/// A sub-goal that is left, and the hypotheses nearest to it, each with its label.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Residue {
    pub goal: String,
    pub hypotheses: Vec<(String, String)>,
}

/// How many obligations got each verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// All the obligations.
    pub total: usize,
    /// Those that are valid.
    pub proved: usize,
    /// Those that are false.
    pub disproved: usize,
    /// Those that were not decided.
    pub unknown: usize,
    /// Those that were waived.
    pub assumed: usize,
}

impl FromIterator<Verdict> for Summary {
    fn from_iter<I: IntoIterator<Item = Verdict>>(verdicts: I) -> Summary {
        let mut summary = Summary::default();
        for verdict in verdicts {
            summary.total += 1;
            *match verdict {
                Verdict::Proved => &mut summary.proved,
                Verdict::Disproved => &mut summary.disproved,
                Verdict::Unknown => &mut summary.unknown,
                Verdict::Assumed => &mut summary.assumed,
            } += 1;
        }
        summary
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {} proved", self.proved, self.total)?;
        let others = [(self.disproved, "disproved"), (self.unknown, "unknown"), (self.assumed, "assumed")];
        others.iter().filter(|(count, _)| *count > 0).try_for_each(|(count, word)| write!(f, ", {count} {word}"))
    }
}
