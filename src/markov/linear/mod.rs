//! The linear equations of a chain in which every run ends: each node's value is a gain, and the mean of the next ones.
//!
//! Each strongly connected component is solved by itself: by elimination, or in `f64` by iteration while that costs less.

mod blocks;
mod flow;
mod fronts;
mod inverse;
mod krylov;
mod ordering;

pub use blocks::eliminate;
pub use inverse::{Inverse, Means};
