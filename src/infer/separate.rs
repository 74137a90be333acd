//! The cheapest cube that a bad state has and no good one has. Its negation is an invariant of all that was seen.
//!
//! A row has the literals that are true in one state for some values of the bound names. Good rows are made only as they
//! refute a cube, so the table stays small however many states there are.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::cover::{Item, cheapest};
use super::language::{Atom, Bound, Sorts, combinations};
use super::worlds::{Cube, State, Test, Worlds};
use crate::logic::{Op, Term};

/// The most values of the bound names that are tried in a bad state.
const BINDINGS: usize = 400;
/// What a literal costs more for each variable that the obligation does not name: alone, and beside others.
const STRANGER: [u32; 2] = [2, 5];
/// What it costs more if it has a bound name.
const NAME: u32 = 1;
/// The most good rows that one bad row is told from.
const DEMANDS: u32 = 600;
/// Two literals cost at least this.
pub const SINGLE: u32 = 18;

/// Two bits for each atom: that it is false, and that it is true.
type Row = Vec<u64>;

pub struct Table {
    atoms: Vec<Atom>,
    /// Each bound name with its slot and its sort.
    names: Vec<(Term, usize, usize)>,
    rows: IndexSet<Row, FxBuildHasher>,
}

/// What is known of cubes, whatever the table.
#[derive(Default)]
pub struct Memory {
    /// For a cube, how many reached and supposed states were found not to have it.
    cleared: FxHashMap<Cube, (usize, usize)>,
    /// The states that refuted a cube, which are likely to refute the next.
    refuters: Vec<State>,
    /// Those that were dropped, and those that are in use.
    pub banned: FxHashSet<Cube>,
    pub taken: FxHashSet<Cube>,
}

/// A state to exclude, and the variables of the obligation that fails in it.
pub struct Target<'a> {
    pub state: &'a State,
    pub variables: &'a [Term],
    /// The most that a literal may cost, whatever its variables.
    pub dearest: u32,
    /// The work at which the search ends.
    pub until: u64,
}

fn has(row: &[u64], literal: usize) -> bool {
    row[literal / 64] >> (literal % 64) & 1 == 1
}

/// All of a list, in an order that soon visits each part of it.
pub fn scattered<T>(items: &[T]) -> impl Iterator<Item = &T> {
    const PRIME: usize = 2_654_435_761;
    (0..items.len()).map(|index| &items[index * PRIME % items.len()])
}

/// The ways to take so many of some items, in their order.
fn subsets(items: &[i64], count: usize) -> Vec<Vec<i64>> {
    let Some(fewer) = count.checked_sub(1) else { return vec![Vec::new()] };
    let with = |at: usize| subsets(&items[..at], fewer).into_iter().map(move |start| [start, vec![items[at]]].concat());
    (0..items.len()).flat_map(with).collect()
}

/// The same cube whatever its bound names are and however its literals are ordered.
pub fn canonical(cube: &Cube, sorts: &Sorts) -> Cube {
    let used = |name: &&Term| cube.iter().any(|(atom, _)| atom.mentions(**name));
    let renamings = sorts.all.iter().map(|sort| {
        let own = Vec::from_iter(sort.names.iter().filter(used).copied());
        let orders = combinations(&vec![sort.names[..own.len()].to_vec(); own.len()], usize::MAX).into_iter();
        let is_distinct = |order: &Vec<Term>| (1..order.len()).all(|at| !order[..at].contains(&order[at]));
        Vec::from_iter(orders.filter(is_distinct).map(|order| Vec::from_iter(own.iter().copied().zip(order))))
    });
    let renamed = |renaming: Vec<Vec<(Term, Term)>>| {
        let renaming = renaming.concat().into_iter().collect();
        let mut cube = Vec::from_iter(cube.iter().map(|(atom, truth)| (atom.substitute(&renaming), *truth)));
        cube.sort_by_cached_key(|(atom, truth)| (!truth, atom.op() == Op::Eq && atom.size() == 3, atom.to_string()));
        cube
    };
    let all = combinations(&Vec::from_iter(renamings), 200).into_iter().map(renamed);
    all.min_by_key(|cube| format!("{cube:?}")).unwrap_or_default()
}

impl Memory {
    /// A good state that has the cube. The names stay bound to values that show it.
    fn refuter(&mut self, cube: &Cube, plan: &[Test], worlds: &mut Worlds) -> Option<State> {
        let counts = (worlds.reached.len(), worlds.supposed.len());
        let cleared = self.cleared.get(cube).copied().unwrap_or_default();
        if cleared == counts {
            return None;
        }
        if let Some(known) = self.refuters.iter().rev().take(200).find(|state| worlds.has(state, plan)) {
            return Some(known.clone());
        }
        let (reached, supposed) = (std::mem::take(&mut worlds.reached), std::mem::take(&mut worlds.supposed));
        let (until, mut unseen) =
            (worlds.work + worlds.scrutiny, supposed.iter().chain(scattered(&reached[cleared.0..])));
        let found = unseen.find_map(|state| match worlds.has(state, plan) {
            true => Some(Some(state.clone())),
            false => (worlds.work > until).then_some(None),
        });
        let found = found.flatten();
        drop(unseen);
        (worlds.reached, worlds.supposed) = (reached, supposed);
        match &found {
            Some(state) => self.refuters.push(state.clone()),
            None => _ = self.cleared.insert(cube.clone(), counts),
        }
        found
    }

    fn is_new(&self, cube: &Cube) -> bool {
        !self.banned.contains(cube) && !self.taken.contains(cube)
    }

    /// Whether no good state has the cube.
    pub fn allows(&mut self, cube: &Cube, worlds: &mut Worlds) -> bool {
        self.refuter(cube, &worlds.plan(cube), worlds).is_none()
    }
}

impl Table {
    pub fn new(atoms: Vec<Atom>, bound: &Bound, sorts: &Sorts, worlds: &Worlds) -> Table {
        let names =
            bound.names(sorts).into_iter().enumerate().flat_map(|(sort, names)| {
                names.iter().filter_map(move |name| Some((*name, worlds.slot(*name)?, sort)))
            });
        Table { atoms, names: names.collect(), rows: IndexSet::default() }
    }

    /// The row of the state that was entered, without the atoms that have some names.
    fn row(&self, state: &State, lacking: &[Term], worlds: &mut Worlds) -> Row {
        let mut row = vec![0; (2 * self.atoms.len()).div_ceil(64)];
        for (index, atom) in self.atoms.iter().enumerate().filter(|(_, atom)| !atom.term.mentions_any(lacking)) {
            if let Some(truth) = worlds.value(state, atom.term) {
                row[index / 32] |= 1 << (2 * (index % 32) + truth as usize);
            }
        }
        row
    }

    /// The rows of a bad state. The language is the same for all orders of the names, so they take distinct values in
    /// increasing order, as far as there are any.
    fn bad_rows(&self, state: &State, worlds: &mut Worlds) -> IndexSet<Row, FxBuildHasher> {
        let of_sort = |(sort, domain): (usize, &Vec<i64>)| {
            let names = Vec::from_iter(self.names.iter().filter(|name| name.2 == sort));
            let values = subsets(domain, names.len().min(domain.len())).into_iter();
            Vec::from_iter(values.map(|values| Vec::from_iter(names.iter().map(|name| (name.0, name.1)).zip(values))))
        };
        let mut bindings = combinations(&Vec::from_iter(state.domains.iter().enumerate().map(of_sort)), 50 * BINDINGS);
        worlds.rng.shuffle(&mut bindings);
        worlds.enter(state);
        let row = |binding: Vec<Vec<((Term, usize), i64)>>| {
            let binding = binding.concat();
            binding.iter().for_each(|((_, slot), code)| worlds.bind(*slot, *code));
            let unbound =
                self.names.iter().map(|name| name.0).filter(|name| binding.iter().all(|known| known.0.0 != *name));
            self.row(state, &Vec::from_iter(unbound.chain(state.lacking.iter().copied())), worlds)
        };
        bindings.into_iter().take(BINDINGS).map(row).collect()
    }

    /// Adds the row of a good state that has just shown a cube, with any values for the other names.
    fn learn(&mut self, state: &State, cube: &Cube, worlds: &mut Worlds) {
        let mut lacking = state.lacking.clone();
        for (name, slot, sort) in self.names.iter().filter(|name| cube.iter().all(|(atom, _)| !atom.mentions(name.0))) {
            match worlds.rng.choice(&state.domains[*sort]) {
                Some(code) => worlds.bind(*slot, *code),
                None => lacking.push(*name),
            }
        }
        self.rows.insert(self.row(state, &lacking, worlds));
    }

    /// The cheapest cube below each bound in turn, with its cost.
    pub fn separate(
        &mut self,
        target: &Target,
        bounds: &[u32],
        sorts: &Sorts,
        memory: &mut Memory,
        worlds: &mut Worlds,
    ) -> Option<(Cube, u32)> {
        let extra = |atom: &Atom| {
            let names = atom.term.free().iter();
            let strangers = names.filter(|name| sorts.variables.contains(name) && !target.variables.contains(name));
            let has_name = self.names.iter().any(|name| atom.term.mentions(name.0));
            STRANGER[usize::from(bounds[0] > SINGLE)] * strangers.count() as u32
                + NAME * u32::from(has_name)
                + atom.company * u32::from(bounds[0] > SINGLE)
        };
        let costs = Vec::from_iter(self.atoms.iter().flat_map(|atom| atom.costs.map(|cost| cost + extra(atom))));
        let items = |row: &Row| {
            let is_plain = |literal: usize| {
                self.atoms[literal / 2].costs[literal % 2] + self.atoms[literal / 2].company <= target.dearest
            };
            let literals = (0..costs.len()).filter(|literal| has(row, *literal) && is_plain(*literal));
            Vec::from_iter(literals.map(|number| Item { number, cost: costs[number], sets: 0 }))
        };
        let mut attempts = Vec::from_iter(self.bad_rows(target.state, worlds).iter().map(|row| Attempt {
            items: items(row),
            sets: 0,
            count: 0,
        }));
        bounds.iter().find_map(|bound| {
            let mut best: Option<(Cube, u32)> = None;
            for attempt in &mut attempts {
                let bound = best.as_ref().map_or(*bound, |best| best.1);
                best = self.attempt(attempt, bound, target, sorts, memory, worlds).or(best);
            }
            best
        })
    }

    fn attempt(
        &mut self,
        attempt: &mut Attempt,
        bound: u32,
        target: &Target,
        sorts: &Sorts,
        memory: &mut Memory,
        worlds: &mut Worlds,
    ) -> Option<(Cube, u32)> {
        let is_relevant = |item: &Item| self.atoms[item.number / 2].term.mentions_any(target.variables);
        if attempt.sets == 0 {
            attempt.require(is_relevant);
        }
        while worlds.work < target.until && attempt.count < DEMANDS {
            let most = (target.until - worlds.work) / 8;
            let chosen = cheapest(&attempt.items, attempt.sets, bound, &mut worlds.work, most)?;
            worlds.work += self.rows.len() as u64 / 8;
            let shared = |row: &&Row| attempt.items.iter().filter(|item| has(row, item.number)).count();
            let refuting = self.rows.iter().rev().filter(|row| chosen.iter().all(|literal| has(row, *literal)));
            if let Some(row) = refuting.take(6).max_by_key(shared) {
                attempt.require(|item| !has(row, item.number));
                continue;
            }
            let cube = Vec::from_iter(chosen.iter().map(|literal| (self.atoms[literal / 2].term, literal % 2 == 1)));
            let (known, key) = (self.rows.len(), canonical(&cube, sorts));
            match memory.refuter(&key, &worlds.plan(&cube), worlds) {
                Some(state) => self.learn(&state, &cube, worlds),
                None if memory.is_new(&key) => {
                    let cost = attempt.items.iter().filter(|item| chosen.contains(&item.number)).map(|item| item.cost);
                    let (cost, first) = (
                        cost.sum(),
                        chosen.iter().position(|literal| self.atoms[literal / 2].term.mentions_any(target.variables)),
                    );
                    // A literal may be there only for its variables.
                    let rest = Vec::from_iter((0..cube.len()).filter(|at| Some(*at) != first).map(|at| cube[at]));
                    let rest = canonical(&rest, sorts);
                    let is_enough = rest.iter().any(|(atom, _)| atom.mentions_any(&sorts.variables))
                        && memory.is_new(&rest)
                        && memory.allows(&rest, worlds);
                    return Some((if is_enough { rest } else { key }, cost));
                }
                None => {}
            }
            if self.rows.len() == known {
                let dearest = attempt.items.iter().enumerate().filter(|(_, item)| chosen.contains(&item.number));
                attempt.items.remove(dearest.max_by_key(|(_, item)| item.cost)?.0);
            }
        }
        None
    }
}

/// The literals of one bad row, and the good rows that a cube of them is known to have to differ from.
struct Attempt {
    items: Vec<Item>,
    sets: u128,
    count: u32,
}

impl Attempt {
    /// A cube must have one of some literals. Where there is no room, an old demand gives way, but never the first.
    fn require(&mut self, is_among: impl Fn(&Item) -> bool) {
        let bit = 1 << if self.count == 0 { 0 } else { 1 + (self.count - 1) % (u128::BITS - 1) };
        (self.sets, self.count) = (self.sets | bit, self.count + 1);
        self.items.iter_mut().for_each(|item| item.sets = item.sets & !bit | if is_among(item) { bit } else { 0 });
    }
}
