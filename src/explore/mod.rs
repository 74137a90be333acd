//! The states of a machine in one finite instance: events compiled over packed states, and the walk through them.

mod codes;
mod compile;
mod rule;
mod runtime;
mod search;
mod store;
mod symmetry;
mod system;
mod trace;
mod walker;
pub mod window;

pub use codes::Codes;
pub use compile::{Code, Compiler, Fault};
pub use rule::{Branch, Branching, Rule};
pub use runtime::{Memo, Runtime};
pub use search::{Limit, Plan, Search, search};
pub use store::Store;
pub use symmetry::Classes;
pub use system::{Probe, System, variables};
pub use trace::{End, Trace};
pub use walker::Site;
