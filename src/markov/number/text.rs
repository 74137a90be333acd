//! Numbers and formulas as Event-B and as SMT-LIB.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::polynomial::{Monomial, Polynomial};
use super::{Float, Fraction, Precise};

/// A number to so many significant digits, with an exponent where it would need many zeros.
pub fn decimal(value: Precise, digits: usize) -> String {
    let trim = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }.to_owned()
    };
    if value == Precise::ZERO {
        return "0".into();
    }
    let magnitude = value.log2() * std::f64::consts::LOG10_2;
    if (-4.0..15.0).contains(&magnitude) {
        let places = (digits as f64 - 1.0 - magnitude.floor()).max(0.0) as usize;
        return trim(&format!("{:.places$}", value.to_f64()));
    }
    // Beyond the range of `f64`, the power of ten is taken out first.
    let shift = if magnitude.abs() < 300.0 { 0 } else { magnitude as i128 };
    let bits = (0..128 - shift.unsigned_abs().leading_zeros()).rev().map(|bit| shift.unsigned_abs() >> bit & 1 == 1);
    let scale = bits.fold(Precise::ONE, |x, odd| x * x * Precise::of_f64(if odd { 10.0 } else { 1.0 }));
    let text = format!("{:.*e}", digits - 1, if shift < 0 { value * scale } else { value / scale }.to_f64());
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{}e{}", trim(mantissa), exponent.parse().unwrap_or(0) + shift)
}

/// A rational as an Event-B expression with exactly its value: a decimal if it has one.
pub fn exact_text(value: &BigRational) -> String {
    let sign = if value.is_negative() { "−" } else { "" };
    let (numerator, denominator) = (value.numer().abs(), value.denom());
    let scales = std::iter::successors(Some(BigInt::one()), |scale| Some(scale * 10));
    match scales.take(denominator.bits() as usize + 1).enumerate().find(|(_, scale)| (scale % denominator).is_zero()) {
        Some((0, _)) => format!("{sign}{numerator}"),
        Some((places, scale)) => {
            let digits = format!("{:0>1$}", (numerator * scale / denominator).to_string(), places + 1);
            let (whole, fraction) = digits.split_at(digits.len() - places);
            format!("{sign}{whole}.{fraction}")
        }
        None => format!("{sign}{numerator}.0 ÷ {denominator}"),
    }
}

pub fn smt_number(value: &BigRational) -> String {
    let size = format!("(/ {}.0 {}.0)", value.numer().abs(), value.denom());
    if value.is_negative() { format!("(- {size})") } else { size }
}

impl Polynomial {
    /// Expanded, lowest degree first.
    fn text(&self, names: &[String]) -> String {
        let mut terms: Vec<(&Monomial, &BigRational)> = self.terms().collect();
        terms.sort_by_key(|(monomial, _)| (monomial.iter().sum::<u32>(), std::cmp::Reverse(*monomial)));
        let mut text = String::new();
        for (monomial, coefficient) in terms {
            text += match (text.is_empty(), coefficient.is_negative()) {
                (true, false) => "",
                (true, true) => "−",
                (false, false) => " + ",
                (false, true) => " − ",
            };
            let size = coefficient.abs();
            let number = (!size.is_one() || monomial.is_empty()).then(|| exact_text(&size));
            let powers = names.iter().zip(monomial).filter(|(_, power)| **power > 0);
            let powers = powers.map(|(name, power)| if *power == 1 { name.clone() } else { format!("{name}^{power}") });
            text += &number.into_iter().chain(powers).collect::<Vec<_>>().join("∗");
        }
        if text.is_empty() { "0".into() } else { text }
    }

    fn smt(&self) -> String {
        let term = |(monomial, coefficient): (&Monomial, &BigRational)| {
            let factors =
                monomial.iter().enumerate().map(|(index, power)| format!(" x{index}").repeat(*power as usize));
            format!(" (* 1.0 {}{})", smt_number(coefficient), factors.collect::<String>())
        };
        format!("(+ 0.0 0.0{})", self.terms().map(term).collect::<String>())
    }
}

impl Fraction {
    /// An Event-B expression, with the name of each symbol.
    pub fn text(&self, names: &[String]) -> String {
        let above = self.numerator.text(names);
        match self.denominator.as_constant() {
            Some(_) => above,
            None if self.numerator.terms().len() == 1 => format!("{above} ÷ ({})", self.denominator.text(names)),
            None => format!("({above}) ÷ ({})", self.denominator.text(names)),
        }
    }

    /// An SMT-LIB condition: the denominator is not 0.
    pub fn smt_defined(&self) -> String {
        format!("(distinct {} 0.0)", self.denominator.smt())
    }

    /// An SMT-LIB term with the same sign wherever the fraction is defined. Symbol i is `xi`.
    pub fn smt_sign(&self) -> String {
        format!("(* {} {})", self.numerator.smt(), self.denominator.smt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_back() {
        let ratio = |a: i32, b: i32| exact_text(&BigRational::new(a.into(), b.into()));
        assert_eq!([ratio(3, 1), ratio(-1, 8), ratio(1, 3), ratio(0, 1)], ["3", "−0.125", "1.0 ÷ 3", "0"]);
        let text = |value: f64| decimal(Precise::of_f64(value), 4);
        assert_eq!([text(0.5), text(1234567.0), text(1.25e-7), text(0.99999)], ["0.5", "1234567", "1.25e-7", "1"]);
        let tiny = Precise::of_f64(3e-200);
        assert_eq!(decimal(tiny * tiny * tiny, 6), "2.7e-599");
    }
}
