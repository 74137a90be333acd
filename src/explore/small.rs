//! Sets of small numbers, and functions between small values, as single words.
//!
//! Their types have too many values to be packed, but most of those that occur are small: `{1, 3}`, or a function on
//! `1‥N`. Such a value's code is the complement of its word, which no number in the table of values is.

use super::codes::ones;
use crate::eval::Value;
use crate::logic::{Type, TypeKind};

const BITS: i64 = 62;

/// How the small values of a type are laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Small {
    /// A bit for each integer from 0.
    Set,
    /// So many bits for each argument from 0: the value there plus one, or 0 where it has none.
    Function { width: i64 },
}

fn scalar(value: &Value) -> Option<i64> {
    if let Value::Bool(holds) = value { Some((*holds).into()) } else { value.as_int()?.small() }
}

fn value(code: i64, ty: Type) -> Value {
    if ty == Type::bool() { Value::Bool(code != 0) } else { Value::int(code) }
}

/// The word of `{member}`.
#[inline]
pub fn bit(member: i64) -> Option<i64> {
    (0..BITS).contains(&member).then(|| 1 << member)
}

/// What a function has for an argument: its value, if any.
#[inline]
pub fn at(function: i64, argument: i64, width: i64) -> Option<i64> {
    let digit = (0..BITS / width).contains(&argument).then(|| function >> (argument * width) & ((1 << width) - 1))?;
    (digit > 0).then_some(digit - 1)
}

/// A function that has this value for an argument.
#[inline]
pub fn with(function: i64, (argument, value): (i64, i64), width: i64) -> Option<i64> {
    let mask = (1 << width) - 1;
    let fits = (0..BITS / width).contains(&argument) && (0..mask).contains(&value);
    fits.then(|| function & !(mask << (argument * width)) | (value + 1) << (argument * width))
}

impl Small {
    /// For a type that is not packed. `count` gives the number of values of one that is.
    pub fn of(ty: Type, count: impl Fn(Type) -> Option<i64>) -> Option<Small> {
        let is_scalar = |ty: Type| matches!(ty.kind(), TypeKind::Int | TypeKind::Bool | TypeKind::Carrier(_));
        match ty.element()?.kind() {
            TypeKind::Int => Some(Small::Set),
            TypeKind::Pair(source, target) if is_scalar(source) && is_scalar(target) => {
                let width = count(target).map_or(4, |count| i64::from(count.clamp(1, 255).ilog2()) + 1);
                Some(Small::Function { width })
            }
            _ => None,
        }
    }

    pub fn word(self, value: &Value) -> Option<i64> {
        let Value::Set(members) = value else { return None };
        members.iter().try_fold(0, |word, member| match (self, member) {
            (Small::Set, _) => Some(word | bit(scalar(member)?)?),
            (Small::Function { width }, Value::Pair(pair)) => {
                let argument = scalar(&pair.0).filter(|argument| at(word, *argument, width).is_none())?;
                with(word, (argument, scalar(&pair.1)?), width)
            }
            (Small::Function { .. }, _) => None,
        })
    }

    pub fn value(self, word: i64, ty: Type) -> Value {
        Value::set(match (self, ty.ends()) {
            (Small::Function { width }, Some((source, target))) => {
                let pair =
                    |argument| Some(Value::pair(value(argument, source), value(at(word, argument, width)?, target)));
                (0..BITS / width).filter_map(pair).collect()
            }
            _ => ones(word).map(Value::int).collect(),
        })
    }
}
