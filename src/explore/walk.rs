//! A plain walk through all reachable states, for a caller that keeps the transitions.

use rustc_hash::FxHashSet;

use super::store::Store;

/// States are numbered as they are reached, and visited in that order.
pub struct Walk {
    store: Store,
    variables: usize,
    visited: usize,
}

impl Walk {
    pub fn new(variables: usize) -> Walk {
        Walk { store: Store::new(variables), variables, visited: 0 }
    }

    /// The number of a state, which will be visited if it is new.
    #[inline]
    pub fn reach(&mut self, state: &[i64]) -> u32 {
        self.store.insert(state)
    }

    /// Puts the next state at the start of a frame, and says whether there was one.
    pub fn visit(&mut self, frame: &mut [i64]) -> bool {
        let has_more = self.visited < self.store.len();
        if has_more {
            self.store.read(self.visited, frame);
            self.visited += 1;
        }
        has_more
    }

    /// The states that were reached, and the bytes that they take.
    pub fn size(&self) -> (usize, usize) {
        (self.store.len(), self.store.bytes())
    }

    /// The first of the variables with the most values, judged on a sample of the states.
    pub fn most_varied(&self) -> Option<usize> {
        let (mut seen, mut state) = (vec![FxHashSet::default(); self.variables], vec![0; self.variables]);
        for index in (0..self.store.len()).step_by((self.store.len() / 50_000) | 1) {
            self.store.read(index, &mut state);
            seen.iter_mut().zip(&state).for_each(|(values, code)| _ = values.insert(*code));
        }
        (0..self.variables).rev().max_by_key(|variable| seen[*variable].len())
    }
}
