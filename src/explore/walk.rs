//! The states of a walk whose caller keeps the transitions, and chooses the order.

use rustc_hash::FxHashSet;

use super::store::Store;

/// States are numbered as they are reached.
pub struct Walk {
    store: Store,
    variables: usize,
}

impl Walk {
    pub fn new(variables: usize) -> Walk {
        Walk { store: Store::new(variables), variables }
    }

    /// The number of a state, which may be new.
    #[inline]
    pub fn reach(&mut self, state: &[i64]) -> u32 {
        self.store.insert(state)
    }

    /// Puts a state at the start of a frame.
    pub fn read(&self, state: u32, frame: &mut [i64]) {
        self.store.read(state as usize, frame);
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
