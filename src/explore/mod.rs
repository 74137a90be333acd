//! The states of a machine in one finite instance: events compiled over packed states, and the walk through them.

mod codes;
mod compile;
mod components;
mod follow;
mod graph;
mod rule;
mod runtime;
mod search;
mod small;
mod step;
mod store;
mod symmetry;
mod system;
mod trace;
mod transitions;
mod walk;
mod walker;
mod wander;
pub mod window;

pub use codes::Codes;
pub use compile::{Code, Compiler, Fault};
pub use components::Components;
pub use follow::{Followed, Wanted, Wish, follow};
pub use graph::Graph;
pub use rule::{Branch, Branching, Rule};
pub use runtime::{Memo, Runtime};
pub use search::{Limit, Plan, Search, search};
pub use step::{FUEL, Step, pin};
pub use symmetry::Classes;
pub use system::{Move, Probe, System, dropped_name, variables, variables_within};
pub use trace::{End, Trace};
pub use transitions::{Edge, Transitions};
pub use walk::Walk;
pub use walker::Site;
pub use wander::{roam, wander};
