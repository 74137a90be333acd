//! The only place that can make a proof.
//!
//! A [`Theorem`] comes from the rules of natural deduction, from a few laws of set theory and arithmetic, or from an
//! oracle: the simplifier, the structural rules, the evaluator, a solver with its encoding, or the archive of earlier
//! theorems. A [`Proof`] is a theorem that fits an obligation's sequent, or for a claim on runs: a Markov certificate,
//! a search of all the states, or a proof of each of its premises.
//!
//! The fields of both are private, so all other code can only propose. A slip there may lose a proof, but makes none.

mod archive;
mod covers;
mod digest;
mod encode;
mod induction;
mod laws;
mod oracles;
mod proof;
mod rules;
pub mod simplify;
mod structural;
#[cfg(test)]
mod tests;
mod theorem;
mod unfolding;

pub use archive::Archive;
pub use digest::Digest;
pub use encode::{Style, Triggers};
pub use induction::Induction;
pub use oracles::{Engine, Method, as_smt};
pub use proof::{Proof, granted};
pub use theorem::Theorem;
