//! What a second solver made of the proofs.

use std::fmt;

use serde::Serialize;

/// The best answer comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Confirmed {
    #[serde(rename = "no solver step")]
    NoSolverStep,
    /// It found every query unsatisfiable too.
    Yes,
    /// It could not tell of some query.
    No,
    /// It found some query satisfiable.
    Contradicted,
}

impl fmt::Display for Confirmed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Confirmed::Yes => "confirmed",
            Confirmed::No => "not confirmed",
            Confirmed::NoSolverStep => "without a solver step",
            Confirmed::Contradicted => "contradicted",
        })
    }
}

/// How many proofs got each answer.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Confirmations {
    yes: usize,
    no: usize,
    #[serde(rename = "no solver step")]
    no_solver_step: usize,
    contradicted: usize,
}

impl FromIterator<Confirmed> for Confirmations {
    fn from_iter<I: IntoIterator<Item = Confirmed>>(answers: I) -> Confirmations {
        let mut counts = Confirmations::default();
        for answer in answers {
            *match answer {
                Confirmed::Yes => &mut counts.yes,
                Confirmed::No => &mut counts.no,
                Confirmed::NoSolverStep => &mut counts.no_solver_step,
                Confirmed::Contradicted => &mut counts.contradicted,
            } += 1;
        }
        counts
    }
}

impl fmt::Display for Confirmations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use Confirmed::{Contradicted, No, NoSolverStep, Yes};
        write!(f, "second solver: {} {Yes}, {} {No}, {} {NoSolverStep}", self.yes, self.no, self.no_solver_step)?;
        if self.contradicted > 0 { write!(f, ", {} {Contradicted}", self.contradicted) } else { Ok(()) }
    }
}
