//! What deciding a quantitative claim gives.

use indexmap::IndexSet;

use crate::source::{Diagnostic, Span};

/// The answer to a claim, for every value of the constants that the axioms allow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Decision {
    /// It is true. The grounds say why, and what that rests on.
    Holds { grounds: Vec<String> },
    /// It is false at these values, for which the evaluator has confirmed the axioms.
    Fails { values: Vec<(String, String)>, note: String, help: Option<String> },
    /// Neither was shown.
    Open { reason: String, help: Option<String> },
}

impl Decision {
    pub(super) fn open(reason: impl Into<String>) -> Decision {
        Decision::Open { reason: reason.into(), help: None }
    }

    #[allow(clippy::boxed_local, reason = "every error here is boxed")]
    pub(super) fn of_error(error: Box<Diagnostic>) -> Decision {
        Decision::Open { reason: error.message, help: error.help }
    }

    /// The decision on a claim that has several parts. It looks no further than the first that fails.
    pub(super) fn all(parts: impl IntoIterator<Item = Decision>) -> Decision {
        let (mut all_grounds, mut open) = (IndexSet::new(), None);
        for part in parts {
            match part {
                Decision::Holds { grounds } => all_grounds.extend(grounds),
                Decision::Fails { .. } => return part,
                Decision::Open { .. } => open = open.or(Some(part)),
            }
        }
        open.unwrap_or(Decision::Holds { grounds: all_grounds.into_iter().collect() })
    }

    /// Adds something that a reader of a proof or a counterexample should know.
    pub(super) fn remark(&mut self, remark: String) {
        match self {
            Decision::Holds { grounds } => grounds.push(remark),
            Decision::Fails { note, .. } => *note = format!("{note}; {remark}"),
            Decision::Open { .. } => {}
        }
    }
}

pub const STALL: &str = "can deadlock while operational, and then counts as working";

/// A proof that counts a deadlock as working may not mean what its author hopes, so it does not pass in silence.
pub fn warning(span: Span, grounds: &[String]) -> Option<Diagnostic> {
    let ground = grounds.iter().find(|ground| ground.contains(STALL))?;
    let warning = Diagnostic::warning("operational-deadlock", span, ground);
    Some(warning.help("if stopping there is a failure, claim `no new deadlocks` too, or strengthen `operational`"))
}
