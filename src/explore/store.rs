//! The set of states, packed. Each variable has as many bits as its values so far have needed.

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

fn hash(words: &[u64]) -> u64 {
    let mix = |hash: u64, word: &u64| {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    };
    mix(words.iter().fold(0x243f_6a88_85a3_08d3, mix), &0)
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
        let (mut word, mut bits, mut excess) = (0, 0, 0);
        for (field, value) in self.fields.iter().zip(state) {
            if field.word > word {
                packed.push(bits);
                (word, bits) = (field.word, 0);
            }
            excess |= zigzag(*value) >> (field.bits - 1) >> 1;
            bits |= zigzag(*value) << field.shift;
        }
        packed.push(bits);
        excess == 0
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
    /// Open addressing. An entry is zero, or a state's number plus one, under some bits of its hash where there is room.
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

    fn mask(&self) -> u32 {
        (self.table.len() - 1) as u32
    }

    fn home(&self, hash: u64) -> usize {
        ((hash >> 32) as u32 & self.mask()) as usize
    }

    /// The number of the state with these words, or else the free place where it belongs.
    #[inline]
    fn find(&self, words: &[u64], hash: u64) -> Result<u32, usize> {
        let (mask, mut place) = (self.mask(), self.home(hash));
        while self.table[place] != 0 {
            let number = (self.table[place] & mask) - 1;
            let is_same = |(a, b): (&u64, &u64)| a == b;
            if (self.table[place] ^ hash as u32) & !mask == 0
                && self.words(number as usize).iter().zip(words).all(is_same)
            {
                return Ok(number);
            }
            place = (place + 1) & mask as usize;
        }
        Err(place)
    }

    /// Whether each of some states, one after the other, is there. They are looked up side by side, so that the
    /// processor can wait for the memory of many at once.
    pub fn contains(&self, states: &[i64], count: usize) -> Vec<bool> {
        let (width, words) = (self.layout.fields.len(), self.layout.words);
        let mut packed = Vec::with_capacity(count * words);
        let mut found =
            Vec::from_iter((0..count).map(|index| self.layout.pack(&states[index * width..][..width], &mut packed)));
        let hashes = Vec::from_iter(packed.chunks(words).map(hash));
        let likely = Vec::from_iter(hashes.iter().map(|hash| self.table[self.home(*hash)] & self.mask()));
        let first_word = |entry: &u32| self.packed.get(entry.saturating_sub(1) as usize * words);
        std::hint::black_box(likely.iter().filter_map(first_word).fold(0, |all, word| all ^ word));
        for ((is_there, words), hash) in found.iter_mut().zip(packed.chunks(words)).zip(hashes) {
            *is_there = *is_there && self.find(words, hash).is_ok();
        }
        found
    }

    pub fn insert(&mut self, state: &[i64]) -> u32 {
        if 4 * (self.len + 1) >= 3 * self.table.len() {
            self.index(2 * self.table.len());
        }
        if !self.layout.pack(state, &mut self.packed) {
            self.widen(state);
        }
        let number = self.enter(self.len);
        self.len += usize::from(number as usize == self.len);
        self.packed.truncate(self.len * self.layout.words);
        number
    }

    /// Puts a packed state into the table, unless an earlier one is the same. Gives the number of the one that is there.
    #[inline]
    fn enter(&mut self, index: usize) -> u32 {
        let hash = hash(self.words(index));
        self.find(self.words(index), hash).unwrap_or_else(|place| {
            self.table[place] = hash as u32 & !self.mask() | (index as u32 + 1);
            index as u32
        })
    }

    fn index(&mut self, size: usize) {
        const AT_ONCE: usize = 256;
        // The old table is freed first.
        self.table = Vec::new();
        self.table = vec![0; size];
        for start in (0..self.len).step_by(AT_ONCE) {
            let some = start..self.len.min(start + AT_ONCE);
            std::hint::black_box(
                some.clone().fold(0, |all, index| all ^ self.table[self.home(hash(self.words(index)))]),
            );
            some.for_each(|index| _ = self.enter(index));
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
                prop_assert_eq!(store.contains(&state, 1), [expected.contains(&state)]);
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
