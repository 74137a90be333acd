//! The order in which to decide a run's obligations: what an edit has just changed must not wait behind others that are
//! slow, nor what is on show behind what is not.

use std::cmp::Reverse;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::obligations::Obligation;
use crate::verify::Run;

#[derive(Default)]
pub(super) struct Order {
    /// By an obligation's full name, a hash of its sequent and the round of proving in which that was first seen.
    seen: FxHashMap<String, (u64, usize)>,
    rounds: usize,
}

impl Order {
    /// The indexes of the obligations, the most urgent first.
    pub fn of(&mut self, run: &Run, is_on_show: impl Fn(&Obligation) -> bool) -> Vec<usize> {
        let before = std::mem::take(&mut self.seen);
        self.rounds += 1;
        let mut changed_at = |obligation: &Obligation| {
            let hash = FxBuildHasher.hash_one((obligation.sequent.goal, obligation.sequent.hypotheses.terms()));
            let name = obligation.full_name();
            let seen = before.get(&name).copied().filter(|seen| seen.0 == hash).unwrap_or((hash, self.rounds));
            self.seen.insert(name, seen);
            seen.1
        };
        let mut order = Vec::from_iter(0..run.obligations.len());
        order.sort_by_cached_key(|index| {
            let obligation = &run.obligations[*index];
            Reverse((changed_at(obligation), is_on_show(obligation)))
        });
        order
    }
}
