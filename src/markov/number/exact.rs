//! Exact arithmetic on interned numbers. A model has few distinct weights, so most operations are one look-up.
//!
//! A formula has no order, so comparisons are made at sample points, and those that a result rests on are recorded.
//! The result is then right wherever the recorded conditions hold.

use std::cell::{Cell, RefCell};

use indexmap::IndexSet;
use num_rational::BigRational;
use num_traits::{One, Zero};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Aim, Arithmetic, Float, Fraction};
use crate::markov::{Result, problem};

/// The most bits in one number, in one formula, and in all together.
const NUMBER_SIZE: u64 = 1 << 15;
const FORMULA_SIZE: u64 = 1 << 18;
const TOTAL_SIZE: u64 = 1 << 28;
/// The greatest product of the sizes of two factors.
const PRODUCT_SIZE: u64 = 1 << 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u32);

pub struct Palette(Vec<f64>);

impl Palette {
    #[inline(always)]
    pub fn get(&self, id: Id) -> f64 {
        self.0[id.0 as usize]
    }
}

/// A value for each symbol.
pub type Point = Vec<BigRational>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Add,
    Sub,
    Mul,
    Div,
}

pub struct Exact {
    values: RefCell<IndexSet<Fraction, FxBuildHasher>>,
    results: RefCell<FxHashMap<(Operation, Id, Id), Id>>,
    size: Cell<u64>,
    /// Set once a result was too large to keep. Every result since is meaningless.
    is_spoiled: Cell<bool>,
    /// Never empty.
    points: RefCell<Vec<Point>>,
    orders: RefCell<FxHashMap<(Id, Id), bool>>,
    /// Formulas that were taken not to be negative.
    conditions: RefCell<IndexSet<Id, FxBuildHasher>>,
}

impl Default for Exact {
    fn default() -> Exact {
        let values = [BigRational::zero(), BigRational::one()].map(Fraction::constant).into_iter().collect();
        let (results, size, is_spoiled, orders, conditions) = Default::default();
        let points = RefCell::new(vec![Point::new()]);
        Exact { values: RefCell::new(values), results, size, is_spoiled, points, orders, conditions }
    }
}

impl Exact {
    pub fn intern(&self, value: Fraction) -> Id {
        let size = value.size();
        let limit = if value.as_constant().is_some() { NUMBER_SIZE } else { FORMULA_SIZE };
        if size > limit || self.size.get() > TOTAL_SIZE {
            return self.spoil();
        }
        let (index, is_new) = self.values.borrow_mut().insert_full(value);
        self.size.set(self.size.get() + if is_new { size } else { 0 });
        Id(index as u32)
    }

    fn spoil(&self) -> Id {
        self.is_spoiled.set(true);
        Exact::ONE
    }

    pub fn constant(&self, value: BigRational) -> Id {
        self.intern(Fraction::constant(value))
    }

    pub fn fraction(&self, id: Id) -> Fraction {
        self.values.borrow()[id.0 as usize].clone()
    }

    pub fn as_constant(&self, id: Id) -> Option<BigRational> {
        self.values.borrow()[id.0 as usize].as_constant()
    }

    fn value_at(&self, id: Id, point: &Point) -> BigRational {
        self.values.borrow()[id.0 as usize].at(point).unwrap_or_else(|| {
            self.spoil();
            BigRational::one()
        })
    }

    /// The value at the latest point.
    pub fn value(&self, id: Id) -> BigRational {
        self.as_constant(id).unwrap_or_else(|| self.value_at(id, &self.point()))
    }

    /// A converter to floats at the latest point, which works out each number once.
    pub fn rounding<F: Float>(&self) -> impl FnMut(Id) -> F + '_ {
        // Most weights are among the first numbers, which need no hashing.
        let (mut first, mut others) = (Vec::<Option<F>>::new(), FxHashMap::default());
        #[inline(always)]
        move |id: Id| match first.get(id.0 as usize) {
            Some(Some(known)) => *known,
            _ => self.round(id, &mut first, &mut others),
        }
    }

    /// Some numbers as `f64`s at the latest point.
    pub fn palette(&self, ids: impl Iterator<Item = Id>) -> Palette {
        let (mut round, mut numbers) = (self.rounding::<f64>(), Vec::new());
        for id in ids {
            numbers.resize(numbers.len().max(id.0 as usize + 1), f64::NAN);
            numbers[id.0 as usize] = round(id);
        }
        Palette(numbers)
    }

    #[cold]
    fn round<F: Float>(&self, id: Id, first: &mut Vec<Option<F>>, others: &mut FxHashMap<Id, F>) -> F {
        let (index, number) = (id.0 as usize, *others.entry(id).or_insert_with(|| F::of_ratio(&self.value(id))));
        if index < 1024 + 4 * others.len() {
            first.resize(first.len().max(index + 1), None);
            first[index] = Some(number);
        }
        number
    }

    fn apply(&self, operation: Operation, a: Id, b: Id) -> Id {
        if self.is_spoiled.get() {
            return Exact::ONE;
        }
        if let Some(known) = self.results.borrow().get(&(operation, a, b)) {
            return *known;
        }
        let result = {
            let values = self.values.borrow();
            let (a, b) = (&values[a.0 as usize], &values[b.0 as usize]);
            let is_linear = matches!(operation, Operation::Add | Operation::Sub) && a.is_whole() && b.is_whole();
            match operation {
                _ if !is_linear && a.size() * b.size() > PRODUCT_SIZE => None,
                Operation::Add => Some(a.add(b)),
                Operation::Sub => Some(a.sub(b)),
                Operation::Mul => Some(a.mul(b)),
                Operation::Div => a.div(b),
            }
        };
        let id = result.map_or_else(|| self.spoil(), |value| self.intern(value));
        self.results.borrow_mut().insert((operation, a, b), id);
        id
    }

    pub fn sub(&self, a: Id, b: Id) -> Id {
        if b == Exact::ZERO { a } else { self.apply(Operation::Sub, a, b) }
    }

    pub fn sum(&self, parts: impl IntoIterator<Item = Id>) -> Id {
        parts.into_iter().fold(Exact::ZERO, |sum, part| self.add(sum, part))
    }

    pub fn point(&self) -> Point {
        self.points.borrow().last().cloned().unwrap_or_default()
    }

    /// Adds a sample point, and forgets the conditions.
    pub fn sample(&self, point: Point) {
        self.points.borrow_mut().retain(|old| !old.is_empty());
        self.points.borrow_mut().push(point);
        self.orders.take();
        self.conditions.take();
    }

    /// Keeps only the latest point, and says whether there were others.
    pub fn narrow(&self) -> bool {
        let latest = self.point();
        self.orders.take();
        self.points.replace(vec![latest]).len() > 1
    }

    /// Whether `a ≤ b` at every sample point.
    pub fn at_most(&self, a: Id, b: Id) -> bool {
        let holds = || self.points.borrow().iter().all(|point| self.value_at(a, point) <= self.value_at(b, point));
        a == b || *self.orders.borrow_mut().entry((a, b)).or_insert_with(holds)
    }

    /// Whether `a < b` at the latest point. Nothing is recorded, so the answer may only steer a search.
    pub fn seems_less(&self, a: Id, b: Id) -> bool {
        a != b && self.value(a) < self.value(b)
    }

    /// Records that a result rests on `a ≤ b`.
    pub fn rely_on(&self, a: Id, b: Id) {
        if a != b && (self.as_constant(a).is_none() || self.as_constant(b).is_none()) {
            let difference = self.sub(b, a);
            self.conditions.borrow_mut().insert(difference);
        }
    }

    /// Records that a result rests on the demon liking `other` no better than `best`.
    pub fn rely_on_best(&self, aim: Aim, best: Id, other: Id) {
        if aim == Aim::Least { self.rely_on(best, other) } else { self.rely_on(other, best) }
    }

    /// The formulas that were taken not to be negative since the last call.
    pub fn take_conditions(&self) -> Vec<Fraction> {
        self.conditions.take().into_iter().map(|id| self.fraction(id)).collect()
    }
}

impl Arithmetic for Exact {
    type Number = Id;
    const ZERO: Id = Id(0);
    const ONE: Id = Id(1);
    const COST: usize = 1 << 18;

    fn add(&self, a: Id, b: Id) -> Id {
        if a.min(b) == Exact::ZERO { a.max(b) } else { self.apply(Operation::Add, a.min(b), a.max(b)) }
    }

    fn mul(&self, a: Id, b: Id) -> Id {
        match (a.min(b), a.max(b)) {
            (Exact::ZERO, _) => Exact::ZERO,
            (Exact::ONE, other) => other,
            (a, b) => self.apply(Operation::Mul, a, b),
        }
    }

    fn div(&self, a: Id, b: Id) -> Id {
        if b == Exact::ONE { a } else { self.apply(Operation::Div, a, b) }
    }

    fn is_less(&self, a: Id, b: Id) -> bool {
        let is_less = self.seems_less(a, b);
        let (small, large) = if is_less { (a, b) } else { (b, a) };
        self.rely_on(small, large);
        is_less
    }

    fn check(&self) -> Result<()> {
        match self.is_spoiled.get() {
            true => Err(problem("number-limit", None, "the exact numbers grow too large")),
            false => Ok(()),
        }
    }

    fn is_small(&self, id: Id) -> bool {
        let value = &self.values.borrow()[id.0 as usize];
        value.size() < if value.as_constant().is_some() { NUMBER_SIZE / 32 } else { FORMULA_SIZE / 8 }
    }
}
