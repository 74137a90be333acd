//! Values and the evaluator. It shares no code with the prover, so each checks the other.
//!
//! An answer is right **provided that the formula is well-defined**: evaluation stops as soon as the result is known,
//! and need not meet every ill-defined part. [`Evaluator::decide`] checks well-definedness too.

mod calls;
mod comprehension;
mod data;
mod expression;
mod int;
mod listing;
mod narrow;
mod predicate;
mod ranges;
mod relations;
mod sample;
mod sets;
mod solve;
#[cfg(test)]
mod tests;
mod universe;
mod value;

use std::fmt;

use num_rational::BigRational;
use rustc_hash::FxHashMap;

use crate::logic::{Term, well_definedness};

pub use int::Int;
pub use predicate::boundedness;
pub use sample::Dice;
pub use solve::Coverage;
pub use universe::{Universe, enumerations};
pub use value::Value;

/// The most members of a set that are ever written out.
pub const MAX_MEMBERS: usize = 1 << 20;
/// The most bits in a product or a power.
pub const MAX_BITS: u64 = 1 << 18;
/// The most constructors in one value of a datatype.
const MAX_PARTS: usize = 1 << 14;

/// Why the evaluator cannot tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stuck {
    /// This term has no value, as `1 ÷ 0` has none.
    Undefined(Term),
    /// This variable or carrier set was given no value.
    Unbound(Term),
    /// The answer depends on infinitely many values.
    Infinite,
    TooLarge(Excess),
    /// The operators of theories call each other too deeply.
    TooDeep,
    OutOfFuel,
}

/// The limit that a value is past.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Excess {
    /// On the members of a set, or the solutions of a predicate: [`MAX_MEMBERS`] or fewer.
    Members(u32),
    /// On a number: [`MAX_BITS`], or those of a word.
    Bits(u32),
    /// On the constructors in a value of a datatype.
    Parts,
}

impl Stuck {
    pub const PAST_A_WORD: Stuck = Stuck::TooLarge(Excess::Bits(64));
    const PAST_ALL_BITS: Stuck = Stuck::TooLarge(Excess::Bits(MAX_BITS as u32));

    fn more_than(members: usize) -> Stuck {
        Stuck::TooLarge(Excess::Members(u32::try_from(members).unwrap_or(u32::MAX)))
    }
}

impl fmt::Display for Stuck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Stuck::Undefined(term) => write!(f, "`{term}` is not well-defined"),
            Stuck::Unbound(term) => write!(f, "`{term}` has no known value"),
            Stuck::Infinite => f.write_str("there are infinitely many values to consider"),
            Stuck::TooLarge(Excess::Members(limit)) => write!(f, "a set or a choice has over {limit} members"),
            Stuck::TooLarge(Excess::Bits(limit)) => write!(f, "a number has over {limit} bits"),
            Stuck::TooLarge(Excess::Parts) => write!(f, "a value of a datatype has over {MAX_PARTS} parts"),
            Stuck::TooDeep => f.write_str("a recursion is too deep"),
            Stuck::OutOfFuel => f.write_str("evaluation takes too many steps"),
        }
    }
}

pub type Eval<T> = Result<T, Stuck>;

/// Carrier sets, the values of names, and a bound on work.
#[derive(Clone, Debug)]
pub struct Evaluator {
    pub universe: Universe,
    /// The steps that are left. One is about an operator applied, or a member of a set visited.
    pub fuel: u64,
    bindings: FxHashMap<Term, Value>,
    /// How many infinite sets are being sampled, one inside the other.
    sampling: usize,
    /// How deep the definitions that are being evaluated may nest.
    levels: usize,
}

impl Evaluator {
    pub fn new(universe: Universe, fuel: u64) -> Evaluator {
        Evaluator { universe, fuel, bindings: FxHashMap::default(), sampling: 0, levels: 0 }
    }

    pub fn get(&self, name: Term) -> Option<&Value> {
        self.bindings.get(&name)
    }

    pub fn set(&mut self, name: Term, value: Value) {
        self.bindings.insert(name, value);
    }

    pub fn set_all(&mut self, names: &[Term], values: &[Value]) {
        self.bindings.extend(names.iter().copied().zip(values.iter().cloned()));
    }

    pub fn unset(&mut self, name: Term) {
        self.bindings.remove(&name);
    }

    /// Runs `work` with some names bound, and then gives them back the values that they had.
    pub fn with<T>(&mut self, names: &[Term], values: &[Value], work: impl FnOnce(&mut Evaluator) -> T) -> T {
        self.restoring(names, |this| {
            this.set_all(names, values);
            work(this)
        })
    }

    fn restoring<T>(&mut self, names: &[Term], work: impl FnOnce(&mut Evaluator) -> T) -> T {
        let saved: Vec<Option<Value>> = names.iter().map(|name| self.bindings.get(name).cloned()).collect();
        let result = work(self);
        for (name, value) in names.iter().zip(saved) {
            match value {
                Some(value) => self.set(*name, value),
                None => self.unset(*name),
            }
        }
        result
    }

    /// Runs `work` on at most so much of the fuel.
    pub fn within<T>(&mut self, fuel: u64, work: impl FnOnce(&mut Evaluator) -> T) -> T {
        let spare = self.fuel.saturating_sub(fuel);
        self.fuel -= spare;
        let result = work(self);
        self.fuel += spare;
        result
    }

    /// The value of an expression. A set is written out if it can be, so equal finite values are `==`.
    pub fn value(&mut self, term: Term) -> Eval<Value> {
        let value = self.expression(term)?;
        self.written_out(value, MAX_MEMBERS)
    }

    /// The value of a real or integer expression.
    pub fn rational(&mut self, term: Term) -> Eval<BigRational> {
        self.expression(term)?.as_rational().ok_or(Stuck::Undefined(term))
    }

    /// Whether a predicate holds, after checking that it is well-defined.
    pub fn decide(&mut self, predicate: Term) -> Eval<bool> {
        if self.holds(well_definedness(predicate))? { self.holds(predicate) } else { Err(Stuck::Undefined(predicate)) }
    }

    fn spend(&mut self, steps: usize) -> Eval<()> {
        self.fuel = self.fuel.saturating_sub(steps as u64);
        if self.fuel == 0 { Err(Stuck::OutOfFuel) } else { Ok(()) }
    }

    fn lookup(&self, name: Term) -> Eval<Value> {
        self.get(name).cloned().ok_or(Stuck::Unbound(name))
    }

    /// Kleene's conjunction: false if any test is, whatever the others.
    fn all<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Evaluator, T) -> Eval<bool>,
    ) -> Eval<bool> {
        let mut result = Ok(true);
        for item in items {
            match test(self, item) {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                Err(stuck @ (Stuck::Undefined(_) | Stuck::OutOfFuel)) => return result.and(Err(stuck)),
                Err(stuck) => result = result.and(Err(stuck)),
            }
        }
        result
    }

    /// Kleene's disjunction.
    fn any<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Evaluator, T) -> Eval<bool>,
    ) -> Eval<bool> {
        not(self.all(items, |this, item| not(test(this, item))))
    }
}

fn not(answer: Eval<bool>) -> Eval<bool> {
    answer.map(|holds| !holds)
}

/// Kleene's conjunction of two answers.
fn both(first: Eval<bool>, second: impl FnOnce() -> Eval<bool>) -> Eval<bool> {
    match first {
        Ok(false) | Err(Stuck::Undefined(_)) => first,
        Ok(true) => second(),
        Err(_) if second() == Ok(false) => Ok(false),
        Err(_) => first,
    }
}

/// Kleene's disjunction of two answers.
fn either(first: Eval<bool>, second: impl FnOnce() -> Eval<bool>) -> Eval<bool> {
    not(both(not(first), || not(second())))
}
