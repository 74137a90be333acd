//! The values of a process without a time limit.
//!
//! A small process is solved by elimination, whose roundings are counted. A large one is solved in any way that is fast,
//! and the result counts only through a `certificate`.

mod bracket;
mod care;
mod certificate;
mod correct;
mod ever;
mod gain;
mod policy;
mod recurrent;
mod refine;
mod renewal;
mod steady;
#[cfg(test)]
mod tests;

pub use care::Care;
pub use ever::{estimate_ever, solve_ever};
pub use policy::Horizon;
pub use steady::{estimate_steady, solve_steady};
