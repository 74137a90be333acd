//! The values of a process at given times.

mod curve;
mod ladder;
mod poisson;
mod walk;

pub use curve::{MAX_STEPS, Pass, Question, curve, curves, exactly_at, steps_for};
pub use ladder::Ladder;
pub use poisson::Poisson;
pub use walk::{Lane, Reading, Walk};
