//! One state for all that differ only in the names of members of carrier sets.
//!
//! Two members are interchangeable if to swap them changes no constant. The members of each such class are sorted by a
//! signature that ignores names, and the orders among ties are tried for the least state.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::codes::{Codes, ones};
use super::runtime::Runtime;
use crate::eval::{Evaluator, Value};
use crate::logic::{Symbol, Term, Type, TypeKind};

/// The most members that are renamed, and how many of each carrier set are considered.
const MEMBERS: usize = 16;
const CANDIDATES: usize = 64;
/// The most orders that are tried for one state. Past that, a state may be kept under two names.
const ORDERS: usize = 5_040;
const REMEMBERED: usize = 1 << 18;

/// For each member, by its position, the position of the one that it becomes.
type Renaming = [u8; MEMBERS];
type Signatures = [u64; MEMBERS];

const IDENTITY: Renaming = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

/// The interchangeable members of an instance.
#[derive(Clone, Default)]
pub struct Classes {
    /// A carrier set and a number each, class after class.
    members: Vec<(Symbol, i64)>,
    ranges: Vec<Range<usize>>,
}

impl Classes {
    pub fn of(instance: &Evaluator, constants: &[Term]) -> Classes {
        let mut all = Classes::default();
        for (carrier, size) in instance.universe.carriers() {
            let is_free = |a: i64, b: i64| {
                let (pair, mut swap) =
                    (Classes { members: vec![(carrier, a), (carrier, b)], ranges: Vec::new() }, IDENTITY);
                swap.swap(0, 1);
                let mut values = constants.iter().filter_map(|name| Some((instance.get(*name)?, name.ty())));
                values.all(|(value, ty)| pair.renamed(value, ty, &swap).as_ref() == Some(value))
            };
            let mut classes: Vec<Vec<i64>> = Vec::new();
            for member in 0..size.unwrap_or(0).min(CANDIDATES) as i64 {
                match classes.iter_mut().find(|class| is_free(class[0], member)) {
                    Some(class) => class.push(member),
                    None => classes.push(vec![member]),
                }
            }
            for mut class in classes {
                class.truncate(MEMBERS - all.members.len());
                if class.len() > 1 {
                    all.ranges.push(all.members.len()..all.members.len() + class.len());
                    all.members.extend(class.into_iter().map(|member| (carrier, member)));
                }
            }
        }
        all
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    fn touches(&self, ty: Type) -> bool {
        ty.any(&mut |kind| self.members.iter().any(|(carrier, _)| kind == TypeKind::Carrier(*carrier)))
    }

    fn position(&self, value: &Value, ty: Type) -> Option<usize> {
        let TypeKind::Carrier(carrier) = ty.kind() else { return None };
        let member = (carrier, value.as_int()?.small()?);
        self.members.iter().position(|other| *other == member)
    }

    /// `None` for a set that is not written out.
    fn renamed(&self, value: &Value, ty: Type, renaming: &Renaming) -> Option<Value> {
        Some(match (value, ty.kind()) {
            (Value::Pair(pair), TypeKind::Pair(left, right)) => {
                Value::pair(self.renamed(&pair.0, left, renaming)?, self.renamed(&pair.1, right, renaming)?)
            }
            (Value::Set(members), TypeKind::Set(element)) => {
                Value::set(members.iter().map(|member| self.renamed(member, element, renaming)).collect::<Option<_>>()?)
            }
            (Value::Data(data), _) => {
                let fields = value.fields(ty).map(|(field, ty)| self.renamed(field, ty, renaming));
                Value::data(data.0, fields.collect::<Option<_>>()?)
            }
            (Value::Symbolic(_), _) if self.touches(ty) => return None,
            _ => self
                .position(value, ty)
                .map_or(value.clone(), |at| Value::int(self.members[usize::from(renaming[at])].1)),
        })
    }

    /// A hash of a value that knows one member, and of the others only their class.
    fn seen_by(&self, member: usize, value: &Value, ty: Type) -> u64 {
        let mix = |a: u64, b: u64| FxBuildHasher.hash_one((a, b)).rotate_left(29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        match (value, ty.kind()) {
            (Value::Pair(pair), TypeKind::Pair(left, right)) => {
                mix(self.seen_by(member, &pair.0, left), self.seen_by(member, &pair.1, right))
            }
            (Value::Set(members), TypeKind::Set(element)) => {
                members.iter().map(|one| mix(1, self.seen_by(member, one, element))).fold(2, u64::wrapping_add)
            }
            (Value::Data(data), _) => {
                value.fields(ty).map(|(field, ty)| self.seen_by(member, field, ty)).fold(mix(5, data.0 as u64), mix)
            }
            _ => match self.position(value, ty) {
                Some(at) if at == member => 3,
                Some(at) => mix(4, self.ranges.iter().take_while(|class| class.end <= at).count() as u64),
                None => FxBuildHasher.hash_one(value),
            },
        }
    }
}

/// How a renaming acts on the codes of a type that needs no table.
enum Action {
    None,
    /// The position of each of the first members, if it is renamed.
    Member(Vec<Option<u8>>),
    Pair(Box<[Action; 2]>, i64),
    Set(Box<Action>),
}

impl Action {
    fn of(ty: Type, classes: &Classes, codes: &Codes) -> Option<Action> {
        let of = |ty: Type| Action::of(ty, classes, codes);
        Some(match ty.kind() {
            _ if !codes.is_direct(ty) => return None,
            _ if !classes.touches(ty) => Action::None,
            TypeKind::Pair(left, right) => Action::Pair(Box::new([of(left)?, of(right)?]), codes.count(right)?),
            TypeKind::Set(element) => Action::Set(Box::new(of(element)?)),
            _ => {
                let position = |member: i64| classes.position(&Value::int(member), ty).map(|at| at as u8);
                Action::Member((0..CANDIDATES as i64).map(position).collect())
            }
        })
    }

    fn on(&self, code: i64, renaming: &Renaming, classes: &Classes) -> i64 {
        match self {
            Action::None => code,
            Action::Member(positions) => match positions.get(code as usize) {
                Some(Some(at)) => classes.members[usize::from(renaming[usize::from(*at)])].1,
                _ => code,
            },
            Action::Pair(sides, base) => {
                sides[0].on(code / base, renaming, classes) * base + sides[1].on(code % base, renaming, classes)
            }
            Action::Set(member) => ones(code).fold(0, |bits, one| bits | 1 << member.on(one, renaming, classes)),
        }
    }
}

/// What one thread needs to bring states into their canonical form.
pub struct Symmetry {
    classes: Classes,
    /// The variables that a renaming can change.
    slots: Vec<(usize, Type)>,
    /// For each variable.
    actions: Vec<Option<Action>>,
    /// In the evaluator's steps.
    work: u64,
    /// By a slot and its code.
    signatures: FxHashMap<(usize, i64), Option<Box<Signatures>>>,
    renamed: FxHashMap<(usize, i64, Renaming), i64>,
    scratch: [Vec<i64>; 2],
}

impl Symmetry {
    pub fn new(classes: Classes, variables: &[Term], codes: &Codes) -> Symmetry {
        let actions = variables.iter().map(|name| Action::of(name.ty(), &classes, codes)).collect();
        let slots = variables.iter().map(|name| name.ty()).enumerate().filter(|(_, ty)| classes.touches(*ty)).collect();
        let (signatures, renamed, scratch) = Default::default();
        Symmetry { classes, slots, actions, work: 0, signatures, renamed, scratch }
    }

    /// Makes a state the one that stands for all its renamings. One that holds an infinite set stands for itself.
    pub fn canonicalise(&mut self, state: &mut [i64], runtime: &mut Runtime) {
        self.sort(state, &mut runtime.codes);
        runtime.work += std::mem::take(&mut self.work);
    }

    fn sort(&mut self, state: &mut [i64], codes: &mut Codes) {
        let Some(signatures) = self.signatures(state, codes).filter(|_| !self.slots.is_empty()) else { return };
        // For each position, the member that is to take it.
        let (mut order, mut ties) = (IDENTITY, Vec::new());
        for class in self.classes.ranges.clone() {
            order[class.clone()].sort_by_key(|member| signatures[usize::from(*member)]);
            let (sorted, mut start) = (order, class.start);
            for tie in sorted[class].chunk_by(|a, b| signatures[usize::from(*a)] == signatures[usize::from(*b)]) {
                if !tie.windows(2).all(|pair| self.is_kept_by_swap(state, pair[0], pair[1], codes)) {
                    ties.push(start..start + tie.len());
                }
                start += tie.len();
            }
        }
        if ties.is_empty() && order == IDENTITY {
            return;
        }
        let [mut best, mut candidate] = std::mem::take(&mut self.scratch);
        for turn in 0..ORDERS {
            let mut renaming = IDENTITY;
            (0..).zip(order).for_each(|(position, member)| renaming[usize::from(member)] = position);
            candidate.clear();
            candidate.extend_from_slice(state);
            for index in 0..self.slots.len() {
                let (slot, ty) = self.slots[index];
                candidate[slot] = self.rename(slot, ty, state[slot], renaming, codes);
            }
            if turn == 0 || self.compare(&candidate, &best, codes).is_lt() {
                std::mem::swap(&mut best, &mut candidate);
            }
            if !ties.iter().any(|tie| advance(&mut order[tie.clone()])) {
                break;
            }
        }
        state.copy_from_slice(&best);
        self.scratch = [best, candidate];
    }

    fn signatures(&mut self, state: &[i64], codes: &mut Codes) -> Option<Signatures> {
        if self.signatures.len() + self.renamed.len() > REMEMBERED {
            self.signatures.clear();
            self.renamed.clear();
        }
        let (mut all, count) = ([0_u64; MEMBERS], self.classes.members.len());
        for &(slot, ty) in &self.slots {
            let own = self.signatures.entry((slot, state[slot])).or_insert_with(|| {
                let value = Some(codes.decode(state[slot], ty)).filter(Value::is_plain)?;
                self.work += (count * value.members().map_or(1, <[_]>::len)) as u64;
                let of = |member: usize| if member < count { self.classes.seen_by(member, &value, ty) } else { 0 };
                Some(Box::new(std::array::from_fn(of)))
            });
            for (sum, part) in all[..count].iter_mut().zip(own.as_deref()?) {
                *sum = (sum.rotate_left(5) ^ part).wrapping_mul(0x517c_c1b7_2722_0a95);
            }
        }
        Some(all)
    }

    fn is_kept_by_swap(&mut self, state: &[i64], a: u8, b: u8, codes: &mut Codes) -> bool {
        let mut swap = IDENTITY;
        swap.swap(a.into(), b.into());
        (0..self.slots.len()).all(|index| {
            let (slot, ty) = self.slots[index];
            self.rename(slot, ty, state[slot], swap, codes) == state[slot]
        })
    }

    fn rename(&mut self, slot: usize, ty: Type, code: i64, renaming: Renaming, codes: &mut Codes) -> i64 {
        self.work += 1;
        if let Some(action) = &self.actions[slot] {
            return action.on(code, &renaming, &self.classes);
        }
        *self.renamed.entry((slot, code, renaming)).or_insert_with(|| {
            self.work += 20;
            let renamed = self.classes.renamed(&codes.decode(code, ty), ty, &renaming);
            renamed.and_then(|value| codes.encode(&value, ty).ok()).expect("a plain value has a renaming with a code")
        })
    }

    /// Numbers in the table depend on the threads, so there the values decide.
    fn compare(&self, one: &[i64], other: &[i64], codes: &mut Codes) -> Ordering {
        match self.slots.iter().find(|(slot, _)| one[*slot] != other[*slot]) {
            None => Ordering::Equal,
            Some(&(slot, ty)) if codes.is_direct(ty) => one[slot].cmp(&other[slot]),
            Some(&(slot, ty)) => codes.decode(one[slot], ty).cmp(&codes.decode(other[slot], ty)),
        }
    }
}

/// Makes an order the next one. After the last it makes the first, and says so with `false`.
fn advance(order: &mut [u8]) -> bool {
    let rise = order.windows(2).rposition(|pair| pair[0] < pair[1]);
    if let Some(rise) = rise {
        let larger = order.iter().rposition(|member| *member > order[rise]).unwrap_or(rise);
        order.swap(rise, larger);
    }
    order[rise.map_or(0, |rise| rise + 1)..].reverse();
    rise.is_some()
}
