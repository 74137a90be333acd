//! The search of one instance.

use super::limits::WINDOW;
use crate::eval::Evaluator;
use crate::explore::Search;
use crate::verdict::Values;

pub struct Visit {
    pub instance: Evaluator,
    pub values: Values,
    pub level: usize,
    pub is_symmetric: bool,
    /// A finding that is left in it is one that the evaluator did not confirm.
    pub search: Search,
    pub has_failed: bool,
    /// The solver found no trace of up to so many events after INITIALISATION.
    pub sounded: Option<usize>,
}

impl Visit {
    pub fn window(&self) -> i64 {
        self.level.max(WINDOW) as i64
    }

    /// The events that happened, and the states.
    pub fn liveliness(&self) -> (usize, usize) {
        (self.search.happened.iter().filter(|has_happened| **has_happened).count(), self.search.states)
    }
}
