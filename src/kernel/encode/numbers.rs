//! The laws of `÷`, `mod`, `^`, `min` and `max`, for the terms at hand. None says anything of an ill-defined term.

use num_traits::ToPrimitive;

use super::schema::hole;
use crate::logic::{Op, Term, Type};

pub(super) fn le(a: Term, b: Term) -> Term {
    a.join(Op::Le, b)
}

pub(super) fn lt(a: Term, b: Term) -> Term {
    a.join(Op::Lt, b)
}

pub(super) fn given<const N: usize>(premises: [Term; N], conclusions: impl IntoIterator<Item = Term>) -> Term {
    Term::and(premises).implies(Term::and(conclusions))
}

pub(super) fn division(term: Term) -> Vec<Term> {
    let (a, b, zero) = (term.arg(0), term.arg(1), Term::int(0));
    let quotient = a.join(Op::Div, b);
    let rest = a.join(Op::Sub, b.join(Op::Mul, quotient));
    let natural = [le(zero, a), lt(zero, b)];
    let is_small = lt(a, b);
    let is_near = Term::and([le(b, a), lt(a, b.join(Op::Add, b))]);
    // A multiple of the divisor comes out of the dividend whole.
    let mut terms = a.operands(Op::Add);
    let multiple =
        terms.iter().position(|part| *part == b || (part.op() == Op::Mul && part.args().contains(&b))).map(|index| {
            let mut factors = terms.remove(index).operands(Op::Mul);
            factors.iter().position(|factor| *factor == b).map(|index| factors.remove(index));
            let times = Term::fold(Op::Mul, factors).unwrap_or(Term::int(1));
            let left = Term::fold(Op::Add, terms).unwrap_or(zero);
            let smaller = left.join(term.op(), b);
            let value = if term.op() == Op::Mod { smaller } else { times.join(Op::Add, smaller) };
            given(
                [le(zero, a), lt(zero, b), le(zero, left), a.equals(times.join(Op::Mul, b).join(Op::Add, left))],
                [term.equals(value)],
            )
        });
    if term.op() == Op::Mod {
        let cases = [is_small.implies(term.equals(a)), is_near.implies(term.equals(a.join(Op::Sub, b)))];
        return vec![given(
            natural,
            [le(zero, term), lt(term, b), le(term, a), term.equals(rest), Term::and(multiple)].into_iter().chain(cases),
        )];
    }
    // The remainder has the dividend's sign, and is smaller than the divisor.
    let within = |size: Term| Term::and([lt(rest, size), lt(size.under(Op::Neg), rest)]);
    let cases = [is_small.join(Op::Iff, term.equals(zero)), is_near.implies(term.equals(Term::int(1)))];
    vec![
        Term::and(multiple),
        given([lt(zero, b)], [within(b)]),
        given([lt(b, zero)], [within(b.under(Op::Neg))]),
        given([b.equals(zero).negated()], [le(zero, a).implies(le(zero, rest)), le(a, zero).implies(le(rest, zero))]),
        given(natural, [le(zero, term), le(term, a)].into_iter().chain(cases)),
    ]
}

/// A quotient and a remainder, where the dividend lies next to a multiple of the divisor that is at hand.
pub(super) fn near_multiple(term: Term, product: Term) -> Option<Term> {
    let (a, b, zero) = (term.arg(0), term.arg(1), Term::int(0));
    let times = product.arg(1 - product.args().iter().position(|factor| *factor == b)?);
    let case = |times: Term, multiple: Term| {
        let value = if term.op() == Op::Mod { a.join(Op::Sub, multiple) } else { times };
        given([le(zero, a), le(multiple, a), lt(a, multiple.join(Op::Add, b))], [term.equals(value)])
    };
    Some(Term::and([case(times, product), case(times.join(Op::Sub, Term::int(1)), product.join(Op::Sub, b))]))
}

/// How two products of natural numbers compare.
pub(super) fn products(p: Term, q: Term) -> Term {
    let is_less = |side: usize| [le(Term::int(0), p.arg(side)), le(p.arg(side), q.arg(side))];
    given([is_less(0), is_less(1)].map(Term::and), [le(p, q)])
}

/// Two multiples of one natural number are equal, or at least that far apart.
pub(super) fn multiples(p: Term, q: Term) -> Option<Term> {
    let step = *p.args().iter().find(|factor| q.args().contains(factor))?;
    let times = |product: Term| product.arg(usize::from(product.arg(0) == step));
    let apart = given([le(Term::int(0), step), lt(times(p), times(q))], [le(p.join(Op::Add, step), q)]);
    Some(Term::and([apart, given([times(p).equals(times(q))], [p.equals(q)])]))
}

/// How two quotients by the same divisor compare.
pub(super) fn quotients(p: Term, q: Term) -> Term {
    given([lt(Term::int(0), p.arg(1)), p.arg(1).equals(q.arg(1)), le(p.arg(0), q.arg(0))], [le(p, q)])
}

/// How two remainders by the same divisor compare, where the dividends are close.
pub(super) fn remainders(p: Term, q: Term) -> Term {
    let (a, b, divisor) = (p.arg(0), q.arg(0), p.arg(1));
    let moved = p.join(Op::Add, b.join(Op::Sub, a));
    let are_close = [
        lt(Term::int(0), divisor),
        divisor.equals(q.arg(1)),
        le(Term::int(0), a),
        le(a, b),
        le(b, a.join(Op::Add, divisor)),
    ];
    given(are_close, [Term::or([q.equals(moved), q.equals(moved.join(Op::Sub, divisor))])])
}

/// `unrolls` adds the step to the next lower exponent, which brings a new power.
pub(super) fn power(term: Term, unrolls: bool) -> Vec<Term> {
    let (base, exponent) = (term.arg(0), term.arg(1));
    let number = |value: i32| {
        if term.ty() == Type::real() { Term::real(num_bigint::BigInt::from(value).into()) } else { Term::int(value) }
    };
    let (zero, one) = (number(0), number(1));
    let defined = Term::and([
        le(Term::int(0), exponent),
        if term.ty() == Type::real() { Term::truth(true) } else { le(zero, base) },
    ]);
    if let Some(count) = exponent.as_int().and_then(ToPrimitive::to_usize).filter(|count| *count <= 12) {
        return vec![defined.implies(term.equals(Term::fold(Op::Mul, vec![base; count]).unwrap_or(one)))];
    }
    let is_positive = lt(Term::int(0), exponent);
    let mut laws = vec![
        exponent.equals(Term::int(0)).implies(term.equals(one)),
        exponent.equals(Term::int(1)).implies(term.equals(base)),
        base.equals(one).implies(term.equals(one)),
        lt(zero, base).implies(lt(zero, term)),
        le(one, base).implies(le(one, term)),
        given([le(zero, base), le(base, one)], [le(zero, term), le(term, one)]),
        given([is_positive, base.equals(zero)], [term.equals(zero)]),
        given([is_positive, le(one, base)], [le(base, term)]),
        given([is_positive, le(zero, base), le(base, one)], [le(term, base)]),
    ];
    if term.ty() == Type::int() {
        laws.push(lt(one, base).implies(lt(exponent, term)));
    }
    if unrolls {
        let lower = |exponent: Term| base.join(Op::Power, crate::kernel::simplify::simplify(exponent));
        laws.push(is_positive.implies(term.equals(base.join(Op::Mul, lower(exponent.join(Op::Sub, Term::int(1)))))));
        if let (Op::Add, &[a, b]) = exponent.view() {
            laws.push(given(
                [le(Term::int(0), a), le(Term::int(0), b)],
                [term.equals(lower(a).join(Op::Mul, lower(b)))],
            ));
        }
    }
    vec![given([defined], laws)]
}

/// How two powers of integers compare.
pub(super) fn powers(p: Term, q: Term) -> Term {
    let ((a, m), (b, n), zero) = ((p.arg(0), p.arg(1)), (q.arg(0), q.arg(1)), Term::int(0));
    Term::and([
        given(
            [lt(zero, a), le(a, b), le(zero, m), le(m, n)],
            [le(p, q), given([lt(Term::int(1), a), lt(m, n)], [lt(p, q)])],
        ),
        given(
            [le(zero, a), a.equals(b), le(zero, m), n.equals(m.join(Op::Add, Term::int(1)))],
            [q.equals(a.join(Op::Mul, p))],
        ),
    ])
}

/// `bound` is on the side of `set` that `op`, `min` or `max`, looks for.
pub(super) fn bounds(op: Op, bound: Term, set: Term) -> Term {
    let x = hole("x", 0, Type::int());
    Term::forall(&[x], x.is_in(set).implies(if op == Op::Min { le(bound, x) } else { le(x, bound) }))
}

/// A set of integers with a bound on that side has its least or greatest member for one, unless it is empty.
pub(super) fn extremum(term: Term, candidates: &[Term]) -> Vec<Term> {
    let (op, set) = (term.op(), term.arg(0));
    let is_attained = Term::and([bounds(op, term, set), set.non_empty().implies(term.is_in(set))]);
    let mut reasons = vec![crate::kernel::simplify::simplify(set.under(Op::Finite))];
    if reasons[0].op() != Op::True {
        reasons.extend([term, Term::int(0)].iter().chain(candidates).map(|bound| bounds(op, *bound, set)));
    }
    vec![Term::or(reasons).implies(is_attained)]
}
