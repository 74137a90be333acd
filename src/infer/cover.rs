//! The cheapest set of literals that meets each of up to 128 sets.

use rustc_hash::FxHashMap;

/// A literal: its number, its cost, and a bit for each set that it is in.
#[derive(Clone, Copy)]
pub struct Item {
    pub number: usize,
    pub cost: u32,
    pub sets: u128,
}

struct Search<'a> {
    /// The cheapest first.
    items: Vec<Item>,
    /// The sets, those with fewest items first.
    order: Vec<u32>,
    /// What a cover must cost less than.
    bound: u32,
    chosen: Vec<usize>,
    best: Option<Vec<usize>>,
    work: &'a mut u64,
    until: u64,
}

/// The numbers of a cover of the sets in `all` that costs less than the bound. It gives up after so much work.
pub fn cheapest(items: &[Item], all: u128, bound: u32, work: &mut u64, most: u64) -> Option<Vec<usize>> {
    let mut distinct: FxHashMap<u128, Item> = FxHashMap::default();
    for item in items.iter().filter(|item| item.cost < bound) {
        distinct
            .entry(item.sets)
            .and_modify(|known| {
                if item.cost < known.cost {
                    *known = *item
                }
            })
            .or_insert(*item);
    }
    let mut sorted = Vec::from_iter(distinct.into_values());
    sorted.sort_by_key(|item| (item.cost, item.sets.count_zeros(), item.number));
    let mut kept: Vec<Item> = Vec::new();
    for item in sorted {
        if kept.iter().all(|other| item.sets & !other.sets != 0) {
            kept.push(item);
        }
    }
    *work += (items.len() + kept.len() * kept.len() / 16) as u64 / 4;
    let mut order = Vec::from_iter((0..128).filter(|set| all >> set & 1 == 1));
    order.sort_by_cached_key(|set| kept.iter().filter(|item| item.sets >> set & 1 == 1).count());
    let until = *work + most;
    let mut search = Search { items: kept, order, bound, chosen: Vec::new(), best: None, work, until };
    let everything = Vec::from_iter(0..search.items.len());
    search.extend(all, 0, &everything);
    search.best
}

impl Search<'_> {
    /// `open` has the items that may still be taken.
    fn extend(&mut self, left: u128, cost: u32, open: &[usize]) {
        let Some(set) = self.order.iter().copied().find(|set| left >> set & 1 == 1) else {
            (self.bound, self.best) = (cost, Some(self.chosen.clone()));
            return;
        };
        *self.work += 1 + open.len() as u64 / 16;
        let least = open.first().map_or(0, |first| self.items[*first].cost);
        let mut rest = Vec::new();
        for (at, index) in open.iter().enumerate() {
            let item = self.items[*index];
            if cost + item.cost >= self.bound || *self.work > self.until {
                return;
            }
            let still = left & !item.sets;
            if item.sets >> set & 1 == 0 {
                rest.push(*index);
            } else if still == 0 || cost + item.cost + least < self.bound {
                let is_useful = |other: &&usize| self.items[**other].sets & still != 0;
                let is_affordable = |other: &&usize| cost + item.cost + self.items[**other].cost < self.bound;
                let next = Vec::from_iter(
                    rest.iter().chain(&open[at + 1..]).take_while(is_affordable).filter(is_useful).copied(),
                );
                *self.work += open.len() as u64 / 16;
                self.chosen.push(item.number);
                self.extend(still, cost + item.cost, &next);
                self.chosen.pop();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn no_cover_is_cheaper(rows in prop::collection::vec((1_u32..6, 0_u128..64), 1..9), bound in 1_u32..14) {
            let items = Vec::from_iter(rows.iter().enumerate().map(|(number, &(cost, sets))| Item { number, cost, sets }));
            let cost = |numbers: &[usize]| {
                let covers = numbers.iter().fold(0, |sets, number| sets | items[*number].sets) == 63;
                Some(numbers.iter().map(|number| items[*number].cost).sum::<u32>()).filter(|cost| covers && *cost < bound)
            };
            let subset = |bits: usize| Vec::from_iter((0..items.len()).filter(|number| bits >> number & 1 == 1));
            let expected = (0..1 << items.len()).filter_map(|bits| cost(&subset(bits))).min();
            prop_assert_eq!(cheapest(&items, 63, bound, &mut 0, 1 << 40).map(|found| cost(&found)), expected.map(Some));
        }
    }
}
