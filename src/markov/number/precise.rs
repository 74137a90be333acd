//! Floats with 128 significant bits, and an exponent so wide that nothing underflows.

use std::ops::{Add, Div, Mul};

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::Float;

/// `mantissa × 2^exponent`. The mantissa's top bit is set unless it is zero, so the derived order is that of the values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Precise {
    exponent: i128,
    mantissa: u128,
}

impl Precise {
    #[inline]
    fn new(mantissa: u128, exponent: i128) -> Precise {
        match mantissa.leading_zeros() {
            128 => Precise::ZERO,
            shift => Precise { mantissa: mantissa << shift, exponent: exponent - i128::from(shift) },
        }
    }

    /// `numerator ÷ denominator × 2^exponent`.
    fn quotient(numerator: &BigUint, denominator: &BigUint, exponent: i128) -> Precise {
        if denominator.is_zero() {
            return Precise::ZERO;
        }
        let shift = 127 + denominator.bits() as i128 - numerator.bits() as i128;
        let whole = if shift >= 0 { (numerator << shift) / denominator } else { numerator / (denominator << -shift) };
        Precise::new(whole.to_u128().unwrap_or(u128::MAX), exponent - shift)
    }

    /// The mantissa in the units of a number that is no smaller.
    #[inline]
    fn aligned_to(self, larger: Precise) -> u128 {
        let shift = larger.exponent - self.exponent;
        if shift < 128 { self.mantissa >> shift } else { 0 }
    }

    /// `self − other`, or zero if that is negative. Its error is relative to `self`.
    #[inline]
    pub fn less(self, other: Precise) -> Precise {
        if self <= other { Precise::ZERO } else { Precise::new(self.mantissa - other.aligned_to(self), self.exponent) }
    }

    #[inline]
    pub fn to_f64(self) -> f64 {
        if (-1000..800).contains(&self.exponent) {
            // The lower half can only break a tie.
            let top = (self.mantissa >> 64) as u64 | u64::from(self.mantissa as u64 != 0);
            return top as f64 * f64::from_bits(((self.exponent + 64 + 1023) as u64) << 52);
        }
        if self.mantissa == 0 {
            return 0.0;
        }
        let half = |part: i128| 2_f64.powi(part.clamp(-2000, 2000) as i32);
        self.mantissa as f64 * half(self.exponent / 2) * half(self.exponent - self.exponent / 2)
    }

    /// `self − other`, of either sign.
    #[inline]
    pub fn minus(self, other: Precise) -> f64 {
        if self < other { -other.less(self).to_f64() } else { self.less(other).to_f64() }
    }

    /// `self + change`, or zero if that is negative.
    #[inline]
    pub fn moved(self, change: f64) -> Precise {
        if change < 0.0 { self.less(Precise::of_f64(-change)) } else { self + Precise::of_f64(change) }
    }

    /// The natural logarithm of `self ÷ smaller`, accurate even where the two are close.
    pub fn log_over(self, smaller: Precise) -> f64 {
        let excess = self.less(smaller) / smaller;
        if excess.exponent < 0 { excess.to_f64().ln_1p() } else { excess.log2() * std::f64::consts::LN_2 }
    }

    pub fn log2(self) -> f64 {
        (self.mantissa as f64).log2() + self.exponent as f64
    }

    /// Exactly itself, unless that has thousands of digits.
    pub fn ratio(self) -> Option<BigRational> {
        self.ratio_in(Precise { exponent: 0, mantissa: 1 })
    }

    /// Exactly `self ÷ 2^e`, for the exponent e of `unit`, unless that has thousands of digits.
    pub fn ratio_in(self, unit: Precise) -> Option<BigRational> {
        if self == Precise::ZERO {
            return Some(BigRational::zero());
        }
        let shift = i32::try_from(self.exponent - unit.exponent).ok().filter(|shift| shift.abs() < 4000)?;
        Some(BigRational::from(BigInt::from(self.mantissa)) * BigRational::from(BigInt::from(2)).pow(shift))
    }
}

impl Float for Precise {
    const ZERO: Precise = Precise { exponent: i128::MIN / 4, mantissa: 0 };
    const ONE: Precise = Precise { exponent: -127, mantissa: 1 << 127 };
    const UNIT: f64 = 1.0 / (1_u128 << 123) as f64;
    const LOSS: f64 = 0.0;

    fn of_ratio(value: &BigRational) -> Precise {
        Precise::quotient(value.numer().magnitude(), value.denom().magnitude(), 0)
    }

    #[inline]
    fn of_f64(value: f64) -> Precise {
        let (mantissa, exponent, _) = num_traits::Float::integer_decode(value);
        Precise::new(mantissa.into(), exponent.into())
    }

    fn precise(self) -> Precise {
        self
    }
}

impl Add for Precise {
    type Output = Precise;

    #[inline]
    fn add(self, other: Precise) -> Precise {
        let (large, small) = if self.exponent < other.exponent { (other, self) } else { (self, other) };
        match large.mantissa.overflowing_add(small.aligned_to(large)) {
            (mantissa, false) => Precise { mantissa, ..large },
            (rest, true) => Precise { mantissa: rest >> 1 | 1 << 127, exponent: large.exponent + 1 },
        }
    }
}

impl Mul for Precise {
    type Output = Precise;

    /// The top half of the product, short by less than 3 in at least 2¹²⁶.
    #[inline]
    fn mul(self, other: Precise) -> Precise {
        let halves = |number: Precise| (number.mantissa >> 64, number.mantissa & u128::from(u64::MAX));
        let ((a, b), (c, d)) = (halves(self), halves(other));
        Precise::new(a * c + ((a * d) >> 64) + ((b * c) >> 64), self.exponent + other.exponent + 128)
    }
}

impl Div for Precise {
    type Output = Precise;

    #[allow(clippy::suspicious_arithmetic_impl, reason = "exponents subtract")]
    fn div(self, other: Precise) -> Precise {
        if other == Precise::ONE {
            return self;
        }
        Precise::quotient(&self.mantissa.into(), &other.mantissa.into(), self.exponent - other.exponent)
    }
}

#[cfg(test)]
mod tests {
    use num_traits::Signed;
    use proptest::prelude::*;

    use super::*;

    fn exactly(number: Precise) -> BigRational {
        number.ratio().unwrap()
    }

    proptest! {
        #[test]
        fn every_operation_is_within_its_unit(a: u128, b in 1_u128.., i in -200_i128..200, j in -200_i128..200) {
            let (x, y) = (Precise::new(a, i), Precise::new(b, j));
            let (p, q) = (exactly(x), exactly(y));
            let unit = BigRational::from_float(Precise::UNIT).unwrap();
            let results = [(x + y, &p + &q), (x * y, &p * &q), (x / y, &p / &q), (Precise::of_ratio(&(&p / &q)), &p / &q)];
            for (computed, exact) in results {
                prop_assert!((exactly(computed) - &exact).abs() <= &exact * &unit);
            }
            prop_assert_eq!(x < y, p < q);
            prop_assert_eq!(Some(x.to_f64()), p.to_f64());
        }
    }

    #[test]
    fn tiny_numbers_keep_their_order() {
        let tiny = (0..40).fold(Precise::of_f64(0.5), |x, _| x * x);
        assert!(Precise::ZERO < tiny && tiny < tiny + tiny);
        assert_eq!((tiny.to_f64(), Precise::ZERO.to_f64(), Precise::of_f64(0.1).to_f64()), (0.0, 0.0, 0.1));
    }
}
