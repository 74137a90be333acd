//! The set of states, packed. Each variable has as many bits as its values so far have needed.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: u32,
    bits: u32,
}

#[derive(Clone)]
struct Layout {
    fields: Vec<Field>,
    words: usize,
}

/// Small numbers of either sign get small codes.
fn zigzag(value: i64) -> u64 {
    (value << 1 ^ value >> 63) as u64
}

impl Layout {
    /// No field straddles two words.
    fn new(widths: impl Iterator<Item = u32>) -> Layout {
        let (mut word, mut used) = (0, 0);
        let place = |bits: u32| {
            if used + bits > 64 {
                (word, used) = (word + 1, 0);
            }
            used += bits;
            Field { word, shift: used - bits, bits }
        };
        let fields = widths.map(place).collect();
        Layout { fields, words: word + 1 }
    }

    /// Appends a state, and says whether it fitted.
    fn pack(&self, state: &[i64], packed: &mut Vec<u64>) -> bool {
        let (start, mut fits) = (packed.len(), true);
        packed.resize(start + self.words, 0);
        for (field, value) in self.fields.iter().zip(state) {
            fits &= zigzag(*value).leading_zeros() + field.bits >= 64;
            packed[start + field.word] |= zigzag(*value) << field.shift;
        }
        fits
    }

    fn unpack(&self, packed: &[u64], state: &mut [i64]) {
        for (field, value) in self.fields.iter().zip(state) {
            let code = packed[field.word] >> field.shift & u64::MAX >> (64 - field.bits);
            *value = (code >> 1) as i64 ^ -((code & 1) as i64);
        }
    }
}

/// States are numbered in the order in which they are first inserted.
pub struct Store {
    layout: Layout,
    packed: Vec<u64>,
    /// Open addressing: each entry is a state's number plus one, or zero.
    table: Vec<u32>,
    len: usize,
}

impl Store {
    pub fn new(variables: usize) -> Store {
        Store { layout: Layout::new((0..variables).map(|_| 2)), packed: Vec::new(), table: vec![0; 64], len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The bytes that the states take.
    pub fn bytes(&self) -> usize {
        8 * self.packed.len()
    }

    fn words(&self, index: usize) -> &[u64] {
        &self.packed[index * self.layout.words..][..self.layout.words]
    }

    pub fn read(&self, index: usize, state: &mut [i64]) {
        self.layout.unpack(self.words(index), state);
    }

    /// The place in the table of a state with the same words, or else the free place where it belongs.
    fn place(&self, words: &[u64]) -> usize {
        let mask = self.table.len() - 1;
        let hash = FxBuildHasher.hash_one(words).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mut place = (hash >> 32) as usize & mask;
        while self.table[place] != 0 && self.words(self.table[place] as usize - 1).iter().ne(words) {
            place = (place + 1) & mask;
        }
        place
    }

    /// `scratch` is room to pack the state in.
    pub fn contains(&self, state: &[i64], scratch: &mut Vec<u64>) -> bool {
        scratch.clear();
        self.layout.pack(state, scratch) && self.table[self.place(scratch)] != 0
    }

    pub fn insert(&mut self, state: &[i64]) -> u32 {
        if 2 * self.len >= self.table.len() {
            self.index(2 * self.table.len());
        }
        if !self.layout.pack(state, &mut self.packed) {
            self.widen(state);
        }
        let place = self.place(self.words(self.len));
        if self.table[place] == 0 {
            self.len += 1;
            self.table[place] = self.len as u32;
        }
        self.packed.truncate(self.len * self.layout.words);
        self.table[place] - 1
    }

    fn index(&mut self, size: usize) {
        self.table = vec![0; size];
        for index in 0..self.len {
            let place = self.place(self.words(index));
            self.table[place] = index as u32 + 1;
        }
    }

    /// Packs every state again, and then this one. A field grows by half at least, so this is rare.
    fn widen(&mut self, state: &[i64]) {
        let width = |(field, value): (&Field, &i64)| match 64 - zigzag(*value).leading_zeros() {
            needed if needed > field.bits => needed.max(field.bits * 3 / 2 + 1).min(64),
            _ => field.bits,
        };
        let layout = Layout::new(self.layout.fields.iter().zip(state).map(width));
        let (mut packed, mut old) = (Vec::with_capacity((self.len + 1) * layout.words), state.to_vec());
        for index in 0..self.len {
            self.read(index, &mut old);
            layout.pack(&old, &mut packed);
        }
        layout.pack(state, &mut packed);
        (self.layout, self.packed) = (layout, packed);
        self.index(self.table.len());
    }
}

#[cfg(test)]
mod tests {
    use indexmap::IndexSet;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn it_is_a_numbered_set(rows in prop::collection::vec((-2_i64..3, any::<i64>(), 0_u32..200), 0..200)) {
            let (mut store, mut expected) = (Store::new(3), IndexSet::new());
            for (small, large, shift) in rows {
                let state = [small, large >> shift.min(63), -small];
                prop_assert_eq!(store.contains(&state, &mut Vec::new()), expected.contains(&state));
                prop_assert_eq!(store.insert(&state) as usize, expected.insert_full(state).0);
            }
            for (index, state) in expected.iter().enumerate() {
                let mut found = [0; 3];
                store.read(index, &mut found);
                prop_assert_eq!(&found, state);
            }
        }
    }
}
