//! Values as single words.
//!
//! An integer, a boolean or a member of a carrier set is its own code. So is a value of any type that has few enough of
//! them: a pair is a number of two digits, and a set has a bit for each possible member. Some other
//! values are `small`. Any that is left is its number in a table.

use std::sync::{Arc, Mutex, PoisonError};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::small::Small;
use crate::eval::{Eval, Stuck, Universe, Value};
use crate::logic::{Symbol, Type, TypeKind};

/// The most possible members of a set that is packed into bits.
const BITS: i64 = 62;

type Table = IndexSet<Value, FxBuildHasher>;

/// Its copies give every value the same code, on whichever thread they meet it.
#[derive(Clone)]
pub struct Codes {
    sizes: FxHashMap<Symbol, i64>,
    /// The start of the common table, which is read without a lock.
    own: Table,
    common: Option<Arc<Mutex<Table>>>,
    /// How many members the sets in the table have together.
    members: usize,
}

/// The positions of the bits that are set, lowest first.
pub fn ones(mut bits: i64) -> impl Iterator<Item = i64> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| i64::from(bits.trailing_zeros()))?;
        bits &= bits - 1;
        Some(lowest)
    })
}

fn size(value: &Value) -> usize {
    4 + value.members().map_or(0, <[_]>::len)
}

impl Codes {
    /// For one thread alone.
    pub fn new(universe: &Universe) -> Codes {
        let sizes = universe.carriers().filter_map(|(carrier, size)| Some((carrier, i64::try_from(size?).ok()?)));
        Codes { sizes: sizes.collect(), own: Table::default(), common: None, members: 0 }
    }

    pub fn shared(universe: &Universe) -> Codes {
        Codes { common: Some(Arc::default()), ..Codes::new(universe) }
    }

    /// Those of the common table, so that it is the same whichever thread has met a value.
    pub fn members(&self) -> usize {
        let Some(common) = &self.common else { return self.members };
        let common = common.lock().unwrap_or_else(PoisonError::into_inner);
        self.members + common[self.own.len()..].iter().map(size).sum::<usize>()
    }

    /// How many values a type has, if their codes are the numbers below that.
    pub fn count(&self, ty: Type) -> Option<i64> {
        match ty.kind() {
            TypeKind::Bool | TypeKind::Predicate => Some(2),
            TypeKind::Carrier(carrier) => self.sizes.get(&carrier).copied(),
            TypeKind::Pair(left, right) => self.count(left)?.checked_mul(self.count(right)?),
            TypeKind::Set(_) => Some(1 << self.bits(ty)?),
            TypeKind::Int | TypeKind::Real | TypeKind::Data(..) => None,
        }
    }

    /// How many bits a set of this type has, if it is packed.
    pub fn bits(&self, set: Type) -> Option<i64> {
        self.count(set.element()?).filter(|count| *count <= BITS)
    }

    /// Whether a value of this type needs no table, so that equal values have equal codes.
    pub fn is_direct(&self, ty: Type) -> bool {
        matches!(ty.kind(), TypeKind::Int | TypeKind::Carrier(_)) || self.count(ty).is_some()
    }

    /// The layout of the small values of a type that is not packed, if it has any.
    pub fn small(&self, ty: Type) -> Option<Small> {
        Small::of(ty, |ty| self.count(ty)).filter(|_| !self.is_direct(ty))
    }

    pub fn encode(&mut self, value: &Value, ty: Type) -> Eval<i64> {
        match (value, ty.kind()) {
            (Value::Bool(holds), _) => Ok((*holds).into()),
            (Value::Int(number), _) => number.small().ok_or(Stuck::PAST_A_WORD),
            _ if !self.is_direct(ty) => Ok(self
                .small(ty)
                .and_then(|small| small.word(value))
                .map_or_else(|| self.number(value) as i64, |word| !word)),
            (Value::Pair(pair), TypeKind::Pair(left, right)) => {
                let base = self.count(right).ok_or(Stuck::PAST_A_WORD)?;
                Ok(self.encode(&pair.0, left)? * base + self.encode(&pair.1, right)?)
            }
            (Value::Set(members), TypeKind::Set(element)) => {
                members.iter().try_fold(0, |bits, member| Ok(bits | 1 << self.encode(member, element)?))
            }
            _ => Err(Stuck::PAST_A_WORD),
        }
    }

    pub fn decode(&mut self, code: i64, ty: Type) -> Value {
        match ty.kind() {
            TypeKind::Bool | TypeKind::Predicate => Value::Bool(code != 0),
            TypeKind::Int | TypeKind::Carrier(_) => Value::int(code),
            TypeKind::Pair(left, right) if self.is_direct(ty) => {
                let base = self.count(right).unwrap_or(1);
                Value::pair(self.decode(code / base, left), self.decode(code % base, right))
            }
            TypeKind::Set(element) if self.is_direct(ty) => {
                Value::set(ones(code).map(|member| self.decode(member, element)).collect())
            }
            TypeKind::Real | TypeKind::Set(_) | TypeKind::Pair(..) | TypeKind::Data(..) => {
                match self.small(ty).filter(|_| code < 0) {
                    Some(small) => small.value(!code, ty),
                    None => self.listed(code).clone(),
                }
            }
        }
    }

    /// The value that has a number in the table.
    pub fn listed(&mut self, code: i64) -> &Value {
        if code as usize >= self.own.len() {
            self.catch_up(None);
        }
        &self.own[code as usize]
    }

    fn number(&mut self, value: &Value) -> usize {
        if let Some(number) = self.own.get_index_of(value) {
            return number;
        }
        self.catch_up(Some(value));
        self.note(value.clone())
    }

    /// Adds a value to the common table, and takes over what is new in that.
    fn catch_up(&mut self, value: Option<&Value>) {
        let Some(common) = self.common.clone() else { return };
        let mut common = common.lock().unwrap_or_else(PoisonError::into_inner);
        common.extend(value.cloned());
        common[self.own.len()..].iter().for_each(|value| _ = self.note(value.clone()));
    }

    fn note(&mut self, value: Value) -> usize {
        let size = size(&value);
        let (number, is_new) = self.own.insert_full(value);
        self.members += if is_new { size } else { 0 };
        number
    }
}
