//! Three kinds of number under one interface: exact formulas, 128-bit floats, and `f64`.
//!
//! The algorithms only add, multiply and divide numbers that are not negative. Nothing cancels, so rounding errors
//! stay relative, and counting the operations bounds them.

mod exact;
mod fraction;
mod polynomial;
mod precise;
mod text;

use std::marker::PhantomData;
use std::ops::{Add, Div, Mul};

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::Result;

pub use exact::{Exact, Id, Palette, Point};
pub use fraction::Fraction;
pub use precise::Precise;
pub use text::{decimal, exact_text, smt_number};

/// Which way demonic choices push a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    Least,
    Most,
}

pub trait Arithmetic {
    type Number: Copy + PartialEq;
    const ZERO: Self::Number;
    const ONE: Self::Number;
    /// The most that an operation is likely to cost, in products of `f64`s.
    const COST: usize = 64;

    fn add(&self, a: Self::Number, b: Self::Number) -> Self::Number;
    fn mul(&self, a: Self::Number, b: Self::Number) -> Self::Number;
    fn div(&self, a: Self::Number, b: Self::Number) -> Self::Number;

    /// `a < b`, where a result will rest on the answer.
    fn is_less(&self, a: Self::Number, b: Self::Number) -> bool;

    /// Fails once a limit has made the results meaningless.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// Whether a number is cheap enough to multiply into others.
    fn is_small(&self, _: Self::Number) -> bool {
        true
    }

    #[inline]
    fn pick(&self, aim: Aim, a: Self::Number, b: Self::Number) -> Self::Number {
        if self.is_less(a, b) == (aim == Aim::Least) { a } else { b }
    }

    /// The sum of each edge's weight times its target's value.
    #[inline]
    fn dot(&self, edges: &[(u32, Self::Number)], values: &[Self::Number]) -> Self::Number {
        let term = |&(to, weight): &(u32, Self::Number)| self.mul(weight, values[to as usize]);
        self.flushed(edges.iter().fold(Self::ZERO, |sum, edge| self.add(sum, term(edge))))
    }

    /// See [`Float::flushed`].
    #[inline]
    fn flushed(&self, a: Self::Number) -> Self::Number {
        a
    }
}

/// A floating-point number that is not negative.
pub trait Float: 'static + Copy + PartialOrd + Add<Output = Self> + Mul<Output = Self> + Div<Output = Self> {
    const ZERO: Self;
    const ONE: Self;
    /// A bound on the relative error of one operation or conversion.
    const UNIT: f64;
    /// A bound on all that underflow can lose in one computation.
    const LOSS: f64;

    fn of_ratio(value: &BigRational) -> Self;
    fn of_f64(value: f64) -> Self;
    fn precise(self) -> Precise;

    /// The number, or zero if it is so small that the processor would slow down.
    fn flushed(self) -> Self {
        self
    }
}

impl Float for f64 {
    const ZERO: f64 = 0.0;
    const ONE: f64 = 1.0;
    const UNIT: f64 = f64::EPSILON / 2.0;
    const LOSS: f64 = 1e-200;

    fn of_ratio(value: &BigRational) -> f64 {
        value.to_f64().unwrap_or(f64::NAN)
    }

    fn of_f64(value: f64) -> f64 {
        value
    }

    fn precise(self) -> Precise {
        Precise::of_f64(self)
    }

    #[inline]
    fn flushed(self) -> f64 {
        if self < 1e-250 { 0.0 } else { self }
    }
}

/// The arithmetic of a [`Float`].
pub struct Floats<F>(PhantomData<F>);

impl<F> Floats<F> {
    pub const NEW: Floats<F> = Floats(PhantomData);
}

impl<F: Float> Arithmetic for Floats<F> {
    type Number = F;
    const ZERO: F = F::ZERO;
    const ONE: F = F::ONE;

    #[inline]
    fn add(&self, a: F, b: F) -> F {
        a + b
    }

    #[inline]
    fn mul(&self, a: F, b: F) -> F {
        a * b
    }

    fn div(&self, a: F, b: F) -> F {
        a / b
    }

    #[inline]
    fn is_less(&self, a: F, b: F) -> bool {
        a < b
    }

    #[inline]
    fn flushed(&self, a: F) -> F {
        a.flushed()
    }
}

/// A computed value, and a bound on its distance from the true one.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: Precise,
    pub error: Precise,
}

impl Estimate {
    /// A value that is at most `roundings` operations, one after another, from its exact inputs.
    ///
    /// Callers keep `roundings × UNIT` far below 1, where doubling it covers the higher-order terms.
    pub fn rounded<F: Float>(value: F, roundings: f64) -> Estimate {
        let value = value.precise();
        let error = value * Precise::of_f64(2.0 * (roundings + 8.0) * F::UNIT) + Precise::of_f64(F::LOSS);
        Estimate { value, error }
    }

    pub fn of_ratio(value: &BigRational) -> Estimate {
        Estimate::rounded(Precise::of_ratio(value), 1.0)
    }

    /// A value with bounds on either side of the true one.
    pub fn between(low: Estimate, value: Precise, high: Estimate) -> Estimate {
        let gap = value.less(low.low()).max(high.high().less(value));
        Estimate::rounded(value + gap, 4.0).widened(gap).with_value(value)
    }

    fn with_value(self, value: Precise) -> Estimate {
        Estimate { value, ..self }
    }

    /// Applies an operation that grows with both its operands.
    fn combined(self, other: Estimate, apply: impl Fn(Precise, Precise) -> Precise) -> Estimate {
        let [low, high] = [(self.low(), other.low()), (self.high(), other.high())].map(|(a, b)| apply(a, b));
        Estimate::between(Estimate::rounded(low, 4.0), apply(self.value, other.value), Estimate::rounded(high, 4.0))
    }

    pub fn plus(self, other: Estimate) -> Estimate {
        self.combined(other, Add::add)
    }

    pub fn times(self, other: Estimate) -> Estimate {
        self.combined(other, Mul::mul)
    }

    /// The quotient, if the divisor is known to within a half.
    pub fn over(self, other: Estimate) -> Option<Estimate> {
        let inverse = |divisor: Precise| Estimate::rounded(Precise::ONE / divisor, 4.0);
        let is_known = other.error + other.error < other.value;
        is_known.then(|| {
            self.times(Estimate::between(inverse(other.high()), inverse(other.value).value, inverse(other.low())))
        })
    }

    /// Whether the error is at most this share of the value.
    pub fn is_within(self, share: f64) -> bool {
        self.error <= self.value * Precise::of_f64(share)
    }

    /// The least or the greatest of two values.
    pub fn pick(self, aim: Aim, other: Estimate) -> Estimate {
        self.combined(other, if aim == Aim::Least { Precise::min } else { Precise::max })
    }

    pub fn widened(self, by: Precise) -> Estimate {
        Estimate { error: self.error + by, ..self }
    }

    pub fn low(self) -> Precise {
        self.value.less(self.error)
    }

    pub fn high(self) -> Precise {
        self.value + self.error
    }

    /// Whether the true value is at most the other's, if the bounds decide it.
    pub fn at_most(self, other: Estimate) -> Option<bool> {
        if self.high() <= other.low() { Some(true) } else { (self.low() > other.high()).then_some(false) }
    }
}
