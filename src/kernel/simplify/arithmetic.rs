//! Rules for numbers. An ill-defined term is left as it is.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::logic::{Op, Term, Type};

/// No larger number is computed.
const BITS: u64 = 1 << 16;

fn value(term: Term) -> Option<BigRational> {
    match term.op() {
        Op::Int(value) => Some(value.clone().into()),
        Op::Decimal(value) => Some(value.clone()),
        _ => None,
    }
    .filter(|value| bits(value) <= BITS)
}

fn bits(value: &BigRational) -> u64 {
    value.numer().bits() + value.denom().bits()
}

/// An integer is rounded toward zero, as `÷` does.
fn literal(value: BigRational, ty: Type) -> Term {
    if ty == Type::real() { Term::real(value) } else { Term::int(value.to_integer()) }
}

pub(super) fn rewrite(term: Term) -> Option<Term> {
    let ty = term.ty();
    let zero = || literal(BigRational::zero(), ty);
    match term.view() {
        (op @ (Op::Lt | Op::Le), &[a, b]) if a == b => Some(Term::truth(op == Op::Le)),
        (Op::Lt | Op::Le, &[a, b]) if value(a).is_none() || value(b).is_none() => cancel(term),
        (Op::Lt, &[a, b]) => Some(Term::truth(value(a)? < value(b)?)),
        (Op::Le, &[a, b]) => Some(Term::truth(value(a)? <= value(b)?)),
        (Op::ToReal, &[a]) => Some(Term::real(value(a)?)),
        (Op::Add | Op::Sub | Op::Neg, _) => Some(sum(term)),
        (Op::Mul, _) => {
            let (mut product, mut rest) = (BigRational::one(), Vec::new());
            for factor in term.operands(Op::Mul) {
                match value(factor).filter(|_| bits(&product) <= BITS) {
                    Some(number) => product *= number,
                    None => rest.push(factor),
                }
            }
            if product.is_zero() {
                return Some(zero());
            }
            let coefficient = (!product.is_one() || rest.is_empty()).then(|| literal(product, ty));
            Term::fold(Op::Mul, coefficient.into_iter().chain(rest)).filter(|shorter| shorter.size() < term.size())
        }
        (Op::Div, &[a, b]) => {
            let divisor = value(b).filter(|divisor| !divisor.is_zero())?;
            if divisor.is_one() { Some(a) } else { Some(literal(value(a)? / divisor, ty)) }
        }
        (Op::Mod, &[a, b]) => {
            let (a, b) = (a.as_int()?, b.as_int()?);
            (!a.is_negative() && b.is_positive()).then(|| Term::int(a % b))
        }
        (Op::Power, &[base, exponent]) => {
            let (base, exponent) = (value(base)?, exponent.as_int()?.to_u16()?);
            let is_defined = ty == Type::real() || !base.is_negative();
            (is_defined && bits(&base) * u64::from(exponent) <= BITS).then(|| literal(base.pow(exponent.into()), ty))
        }
        (op @ (Op::Min | Op::Max), &[set]) => match set.view() {
            (Op::Enumeration, &[only]) => Some(only),
            (Op::Enumeration, members) => {
                let numbers: Vec<&BigInt> = members.iter().map(|member| member.as_int()).collect::<Option<_>>()?;
                if op == Op::Min { numbers.into_iter().min() } else { numbers.into_iter().max() }
                    .cloned()
                    .map(Term::int)
            }
            (Op::Naturals | Op::Naturals1, _) if op == Op::Min => Some(Term::int(u8::from(set.op() == Op::Naturals1))),
            _ => None,
        },
        _ => None,
    }
}

/// A comparison of two sums, without the terms that they share.
pub(super) fn cancel(comparison: Term) -> Option<Term> {
    let (mut left, mut right) = (comparison.arg(0).operands(Op::Add), comparison.arg(1).operands(Op::Add));
    let count = left.len();
    left.retain(|term| {
        right.iter().take(100).position(|other| other == term).map(|index| right.remove(index)).is_none()
    });
    let total = |terms: Vec<Term>| {
        Term::fold(Op::Add, terms).unwrap_or_else(|| literal(BigRational::zero(), comparison.arg(0).ty()))
    };
    (left.len() < count).then(|| total(left).join(comparison.op(), total(right)))
}

/// Adds up the literals of a sum and cancels its opposite terms, if that makes it smaller.
fn sum(term: Term) -> Term {
    let (mut constant, mut added, mut taken) = (BigRational::zero(), Vec::new(), Vec::new());
    let mut pending = vec![(term, true)];
    while let Some((part, is_added)) = pending.pop() {
        match (part.view(), value(part)) {
            (_, Some(number)) => constant += if is_added { number } else { -number },
            ((Op::Add, parts), _) => pending.extend(parts.iter().rev().map(|part| (*part, is_added))),
            ((Op::Sub, &[a, b]), _) => pending.extend([(b, !is_added), (a, is_added)]),
            ((Op::Neg, &[a]), _) => pending.push((a, !is_added)),
            _ => {
                let (own, opposite) = if is_added { (&mut added, &mut taken) } else { (&mut taken, &mut added) };
                match opposite.iter().take(50).position(|other| *other == part) {
                    Some(index) => drop(opposite.drain(index..=index)),
                    None => own.push(part),
                }
            }
        }
    }
    if constant.is_positive() || added.is_empty() {
        added.push(literal(constant, term.ty()));
    } else if constant.is_negative() {
        taken.push(literal(-constant, term.ty()));
    }
    let whole =
        Term::fold(Op::Add, added).into_iter().chain(Term::fold(Op::Add, taken)).reduce(|a, b| a.join(Op::Sub, b));
    whole.filter(|whole| whole.size() < term.size()).unwrap_or(term)
}
