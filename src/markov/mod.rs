//! State spaces, numerics, and certificates for quantitative claims.
//!
//! A machine is explored into a `space`. For one measure that becomes a smaller `process`, from which `numerics` and
//! `long_run` get values and `claims` gets verdicts. Weights stay exact until the last step.

mod analysis;
mod budget;
mod claims;
mod faces;
mod formula;
mod linear;
mod long_run;
mod measure;
mod number;
mod numerics;
mod passes;
mod process;
mod quantity;
mod region;
mod space;

use crate::source::{Diagnostic, Span};

pub use analysis::{Analysis, Measured, Request, Value, analyse, is_probabilistic};
pub use budget::{Budget, Follows};
pub use claims::{Decision, decide, warning};
pub use number::{Estimate, Exact, Float, decimal, exact_text};
pub use quantity::Quantity;
pub use space::{Formulas, Instance, Scope, Space};

/// The most states that are explored, unless a command sets another limit.
pub const DEFAULT_STATES: usize = 5_000_000;

pub type Result<T> = std::result::Result<T, Box<Diagnostic>>;

pub fn problem(code: &'static str, span: impl Into<Option<Span>>, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(code, span, message))
}
