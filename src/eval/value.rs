//! What an expression stands for.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::sync::Arc;

use num_rational::BigRational;
use rustc_hash::FxBuildHasher;

use super::Int;
use super::data::Members;
use super::ranges::Ranges;
use crate::logic::{Arrow, Term, Type};

/// A value, cheap to clone. It does not know its type: [`super::Universe::show`] is told it.
///
/// `==` is equality in Event-B for values that are [plain](Value::is_plain), and implies it for the others.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    /// An integer, or a member of a carrier set by its number, counting from 0.
    Int(Int),
    Real(Arc<BigRational>),
    Pair(Arc<(Value, Value)>),
    /// A constructor of a datatype, by its index, and its fields.
    Data(Arc<(usize, Vec<Value>)>),
    /// Plain values, in increasing order.
    Set(Arc<[Value]>),
    /// A set that is not written out, being infinite or large.
    Symbolic(Arc<Symbolic>),
}

/// The forms of a set that is not written out.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbolic {
    /// Never empty.
    Ranges(Ranges),
    Reals,
    /// Distinct members, not all of them plain.
    Listed(Vec<Value>),
    Combined(Combination, Value, Value),
    Product(Value, Value),
    Pow(Value),
    Relations(Arrow, Value, Value),
    Inverse(Value),
    /// The pairs of a relation (last) that have this side in a set (first).
    Restricted(Side, Value, Value),
    /// The domain or range of a relation of this type.
    Projected(Side, Value, Type),
    /// A comprehension, with the value of each of its free variables.
    Closure(Term, Vec<Value>),
    Data(Members),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Combination {
    Union,
    Inter,
    Minus,
}

impl Combination {
    /// Whether the result holds a value, given whether each operand does.
    pub fn keeps(self, in_first: bool, in_second: bool) -> bool {
        match self {
            Combination::Union => in_first || in_second,
            Combination::Inter => in_first && in_second,
            Combination::Minus => in_first && !in_second,
        }
    }
}

/// A side of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub fn other(self) -> Side {
        self.pick(Side::Right, Side::Left)
    }

    pub fn pick<T>(self, left: T, right: T) -> T {
        if self == Side::Left { left } else { right }
    }

    /// What is on this side, then what is on the other.
    pub fn first<T>(self, left: T, right: T) -> (T, T) {
        if self == Side::Left { (left, right) } else { (right, left) }
    }
}

/// Any order will do that is the same in every run.
impl Ord for Symbolic {
    fn cmp(&self, other: &Symbolic) -> Ordering {
        FxBuildHasher.hash_one(self).cmp(&FxBuildHasher.hash_one(other))
    }
}

impl PartialOrd for Symbolic {
    fn partial_cmp(&self, other: &Symbolic) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<Symbolic> for Value {
    fn from(set: Symbolic) -> Value {
        Value::Symbolic(Arc::new(set))
    }
}

impl From<Ranges> for Value {
    fn from(ranges: Ranges) -> Value {
        const WRITTEN_OUT: usize = 32;
        match ranges.points(WRITTEN_OUT) {
            Some(points) => Value::Set(points.into_iter().map(Value::Int).collect()),
            None => Symbolic::Ranges(ranges).into(),
        }
    }
}

impl Value {
    pub fn int(value: i64) -> Value {
        Value::Int(Int::new(value))
    }

    pub fn real(value: BigRational) -> Value {
        Value::Real(Arc::new(value))
    }

    pub fn pair(left: Value, right: Value) -> Value {
        Value::Pair(Arc::new((left, right)))
    }

    pub fn data(constructor: usize, fields: Vec<Value>) -> Value {
        Value::Data(Arc::new((constructor, fields)))
    }

    /// The fields of a value of a datatype, each with its type.
    pub fn fields(&self, ty: Type) -> impl Iterator<Item = (&Value, Type)> {
        let data = if let Value::Data(data) = self { Some(&**data) } else { None };
        data.into_iter().flat_map(move |(constructor, fields)| fields.iter().zip(ty.fields(*constructor)))
    }

    pub fn empty() -> Value {
        Value::Set(Arc::default())
    }

    /// A set of plain values, given in any order.
    pub fn set(mut members: Vec<Value>) -> Value {
        debug_assert!(members.iter().all(Value::is_plain));
        members.sort();
        members.dedup();
        Value::Set(members.into())
    }

    pub(super) fn singleton(member: Value) -> Value {
        if member.is_plain() { Value::Set([member].into()) } else { Symbolic::Listed(vec![member]).into() }
    }

    /// Whether every set in it is written out.
    pub fn is_plain(&self) -> bool {
        match self {
            Value::Bool(_) | Value::Int(_) | Value::Real(_) | Value::Set(_) => true,
            Value::Pair(pair) => pair.0.is_plain() && pair.1.is_plain(),
            Value::Data(data) => data.1.iter().all(Value::is_plain),
            Value::Symbolic(_) => false,
        }
    }

    pub fn as_int(&self) -> Option<&Int> {
        if let Value::Int(value) = self { Some(value) } else { None }
    }

    /// A real, or an integer as one.
    pub fn as_rational(&self) -> Option<BigRational> {
        match self {
            Value::Real(value) => Some((**value).clone()),
            other => other.as_int().map(|value| value.big().into()),
        }
    }

    /// The members of a set that has them one by one.
    pub fn members(&self) -> Option<&[Value]> {
        match (self, self.symbolic()) {
            (Value::Set(members), _) => Some(members),
            (_, Some(Symbolic::Listed(members))) => Some(members),
            _ => None,
        }
    }

    pub(super) fn is_plainly_empty(&self) -> bool {
        matches!(self, Value::Set(members) if members.is_empty())
    }

    pub(super) fn symbolic(&self) -> Option<&Symbolic> {
        if let Value::Symbolic(set) = self { Some(set) } else { None }
    }

    /// A set of integers as intervals, if it has that form or is written out.
    pub(super) fn ranges(&self) -> Option<Ranges> {
        match (self, self.symbolic()) {
            (Value::Set(members), _) if members.first().is_none_or(|first| first.as_int().is_some()) => {
                Some(Ranges::of_points(members.iter().filter_map(Value::as_int)))
            }
            (_, Some(Symbolic::Ranges(ranges))) => Some(ranges.clone()),
            _ => None,
        }
    }

    /// # Panics
    /// If it is no integer, which typing rules out.
    pub(super) fn integer(&self) -> &Int {
        self.as_int().expect("an integer")
    }

    /// # Panics
    /// If it is no pair, which typing rules out.
    pub(super) fn side(&self, side: Side) -> &Value {
        let Value::Pair(pair) = self else { panic!("{self:?} is not a pair") };
        side.pick(&pair.0, &pair.1)
    }

    pub(super) fn swapped(&self) -> Value {
        Value::pair(self.side(Side::Right).clone(), self.side(Side::Left).clone())
    }
}
