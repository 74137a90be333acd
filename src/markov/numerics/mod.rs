//! The values of a process: at given times, and in the long run.

mod bracket;
mod curve;
mod ever;
mod ladder;
mod poisson;
mod policy;
mod walk;

pub use curve::{MAX_STEPS, Question, curve, exactly_at};
pub use ever::{estimate_ever, solve_ever};
pub use ladder::Ladder;
pub use poisson::Poisson;
pub use policy::Horizon;
pub use walk::{Reading, Walk};
