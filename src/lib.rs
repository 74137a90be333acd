//! A verifier for Event-B. It reads text or Rodin projects, generates Rodin's proof obligations, and proves each with
//! Z3 or disproves it with a counterexample.
//!
//! ```
//! use ebprove::{Project, Verdict};
//!
//! let model = "
//!     context Numbers
//!     constants n
//!     axioms
//!       @type n ∈ ℕ
//!       theorem @square n ∗ n ≥ n
//!       theorem @small n < 10
//!     end";
//! let report = Project::from_files(&[("numbers.ebm", model)]).check();
//!
//! let verdicts: Vec<_> = report.obligations().map(|obligation| (obligation.name, obligation.verdict)).collect();
//! assert_eq!(verdicts, [("square/THM".into(), Some(Verdict::Proved)), ("small/THM".into(), Some(Verdict::Disproved))]);
//! assert_eq!(report.exit_status(), 1);
//! ```
//!
//! Call [`host_workers`] first thing in `main`, so that Z3 runs in processes that can be killed.

#![warn(missing_docs)]
// Privacy keeps proofs in the kernel only as long as no other code can get round it.
#![deny(unsafe_code)]

mod animate;
mod api;
mod cli;
mod emit;
mod eval;
mod explain;
mod explore;
mod faults;
mod infer;
mod kernel;
mod liveness;
mod load;
mod logic;
mod lsp;
mod markov;
mod model;
mod modelcheck;
mod obligations;
mod prove;
mod refute;
mod report;
#[allow(unsafe_code, reason = "it calls Z3 and the operating system")]
mod solver;
#[cfg(test)]
mod soundness;
mod source;
mod strengthen;
mod syntax;
#[cfg(test)]
mod testing;
mod verdict;
mod verify;

pub use api::{Obligation, Project, Report};
pub use cli::main;
pub use solver::host_workers;
pub use source::Location;
pub use verdict::{Summary, Verdict};
