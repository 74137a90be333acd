//! Rules for sets and relations.

use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::FxBuildHasher;

use super::{are_equal, is_literal};
use crate::logic::{Op, Term, Type};

fn is_empty(set: Term) -> bool {
    set.op() == Op::Empty
}

pub(super) fn membership(x: Term, set: Term) -> Option<Term> {
    let each = |sets: &'static [Term]| sets.iter().map(move |set| x.is_in(*set));
    Some(match set.view() {
        _ if set.is_type() => Term::truth(true),
        (Op::Empty, _) => Term::truth(false),
        (Op::Enumeration, &[only]) => x.equals(only),
        (Op::Enumeration, members) if members.contains(&x) => Term::truth(true),
        (Op::Enumeration, members) if members.iter().all(|member| are_equal(x, *member) == Some(false)) => {
            Term::truth(false)
        }
        (Op::Naturals, _) => Term::int(0).join(Op::Le, x),
        (Op::Naturals1, _) => Term::int(0).join(Op::Lt, x),
        (Op::Interval, &[low, high]) => Term::and([low.join(Op::Le, x), x.join(Op::Le, high)]),
        (Op::Inter, sets) => Term::and(each(sets)),
        (Op::Union, sets) => Term::or(each(sets)),
        (Op::Minus, &[a, b]) => Term::and([x.is_in(a), x.is_in(b).negated()]),
        (Op::Call(_), _) => x.is_in(set).unfolded()?.1,
        (Op::Pow, &[whole]) => x.join(Op::Subset, whole),
        (Op::Pow1, &[whole]) => Term::and([x.join(Op::Subset, whole), x.non_empty()]),
        (Op::Product, &[a, b]) if x.op() == Op::Maplet => Term::and([x.arg(0).is_in(a), x.arg(1).is_in(b)]),
        (Op::Inverse, &[r]) if x.op() == Op::Maplet => x.arg(1).maps_to(x.arg(0)).is_in(r),
        (Op::Arrow(arrow), &[a, b]) if is_empty(x) => {
            let demanded =
                [(arrow.total, a), (arrow.surjective, b)].into_iter().filter(|(is_demanded, _)| *is_demanded);
            Term::and(demanded.map(|(_, side)| side.non_empty().negated()))
        }
        _ => return None,
    })
}

pub(super) fn inclusion(part: Term, whole: Term) -> Option<Term> {
    Some(match (part.view(), whole.view()) {
        _ if is_empty(part) || whole.is_type() || part.identical(whole) => Term::truth(true),
        (_, (Op::Empty, _)) => part.equals(whole),
        ((Op::Enumeration, members), _) if members.len() * whole.size() < 400 => {
            Term::and(members.iter().map(|x| x.is_in(whole)))
        }
        ((Op::Union, parts), _) => Term::and(parts.iter().map(|part| part.join(Op::Subset, whole))),
        (_, (Op::Inter, wholes)) => Term::and(wholes.iter().map(|whole| part.join(Op::Subset, *whole))),
        (_, (Op::Union, wholes)) if wholes.contains(&part) => Term::truth(true),
        _ if direct_supersets(part).contains(&whole) => Term::truth(true),
        _ => return None,
    })
}

/// When a set is empty, for the sets of which the solver could not find a member.
pub(super) fn emptiness(set: Term) -> Option<Term> {
    let is_empty = |set: Term| set.non_empty().negated();
    Some(match set.view() {
        _ if set.is_type() => Term::truth(false),
        (Op::Pow, _) => Term::truth(false),
        (Op::Pow1, &[base]) => is_empty(base),
        (Op::Product, &[a, b]) => Term::or([is_empty(a), is_empty(b)]),
        (Op::Arrow(arrow), _) if !arrow.total && !arrow.surjective => Term::truth(false),
        (Op::Arrow(arrow), &[a, b]) if !arrow.injective && !arrow.surjective => Term::and([a.non_empty(), is_empty(b)]),
        _ => return None,
    })
}

/// The operands that include the set, whatever their values.
pub fn direct_supersets(set: Term) -> &'static [Term] {
    match set.op() {
        Op::Inter => set.args(),
        Op::Minus | Op::RanRestrict | Op::RanSubtract => &set.args()[..1],
        Op::DomRestrict | Op::DomSubtract => &set.args()[1..],
        _ => &[],
    }
}

/// An application is some member of the image of its argument, and depends on that image alone.
pub(super) fn application(function: Term, x: Term) -> Option<Term> {
    match (function.view(), x.view()) {
        ((Op::Id, _), _) => Some(x),
        ((Op::Succ, _), _) => Some(x.join(Op::Add, Term::int(1))),
        ((Op::Pred, _), _) => Some(x.join(Op::Sub, Term::int(1))),
        ((Op::Prj1, _), (Op::Maplet, &[left, _])) => Some(left),
        ((Op::Prj2, _), (Op::Maplet, &[_, right])) => Some(right),
        ((Op::Enumeration, pairs), _) => lookup(pairs, x)?,
        ((Op::Product, &[domain, values]), _)
            if domain.is_type() && values.op() == Op::Enumeration && values.args().len() == 1 =>
        {
            Some(values.arg(0))
        }
        ((Op::Override, [earlier @ .., last]), _) if last.op() == Op::Enumeration => lookup(last.args(), x)?
            .or_else(|| Some(Term::fold(Op::Override, earlier.iter().copied())?.join(Op::Apply, x))),
        _ => None,
    }
}

/// The one value that the pairs give to `x`, or that they give it none, where their form alone tells.
fn lookup(pairs: &[Term], x: Term) -> Option<Option<Term>> {
    let mut found = None;
    for pair in pairs {
        let (Op::Maplet, &[key, value]) = pair.view() else { return None };
        if are_equal(key, x)? && found.replace(value).is_some() {
            return None;
        }
    }
    Some(found)
}

pub(super) fn size(op: Op, set: Term) -> Option<Term> {
    Some(match (op, set.view()) {
        (_, (Op::Inverse, &[r])) => r.under(op),
        (Op::Finite, (Op::Empty | Op::Enumeration | Op::Interval, _)) => Term::truth(true),
        (Op::Finite, _) if set.ty().is_finite() => Term::truth(true),
        (Op::Finite, (Op::Integers | Op::Naturals | Op::Naturals1, _)) => Term::truth(false),
        (Op::Finite, (Op::Union, parts)) => Term::and(parts.iter().map(|part| part.under(op))),
        (Op::Finite, (Op::Pow | Op::Pow1, &[base])) => base.under(op),
        (Op::Card, (Op::Empty, _)) => Term::int(0),
        (Op::Card, (Op::Booleans, _)) => Term::int(2),
        (Op::Card, (Op::Call(_), _)) => super::data::size(set)?,
        (Op::Card, (Op::Enumeration, members))
            if members.len() == 1 || members.iter().all(|member| is_literal(*member)) =>
        {
            Term::int(members.len())
        }
        (Op::Card, (Op::Interval, &[low, high])) => {
            Term::int((high.as_int()? - low.as_int()? + 1_u8).max(BigInt::ZERO))
        }
        _ => return None,
    })
}

pub(super) fn expression(term: Term) -> Option<Term> {
    use Op::*;
    let empty = Term::leaf(Empty, term.ty());
    let distinct = |terms: Vec<Term>| terms.into_iter().collect::<IndexSet<Term, FxBuildHasher>>();
    let sides = |pairs: &[Term], side: fn(Term) -> Term| {
        pairs
            .iter()
            .all(|pair| pair.op() == Maplet)
            .then(|| Term::new(Enumeration, pairs.iter().copied().map(side).collect::<Vec<_>>()))
    };
    Some(match term.view() {
        (Enumeration, members) => Term::new(Enumeration, distinct(members.to_vec()).into_iter().collect::<Vec<_>>()),
        (Interval, &[low, high]) if low.as_int()? > high.as_int()? => empty,
        (Union, parts) if parts.iter().any(|part| part.is_type()) => Term::of_type(term.ty().element()?),
        (Union, _) => Term::fold(Union, distinct(term.operands(Union)).into_iter().filter(|part| !is_empty(*part)))
            .unwrap_or(empty),
        (Override, _) => {
            Term::fold(Override, term.operands(Override).into_iter().filter(|part| !is_empty(*part))).unwrap_or(empty)
        }
        (Minus, &[a, b]) if is_empty(b) => a,
        (Minus, &[a, b]) if a == b || b.is_type() => empty,
        (DomSubtract, &[set, r]) | (RanSubtract, &[r, set]) if is_empty(set) => r,
        (DomRestrict, &[set, r]) | (RanRestrict, &[r, set]) if set.is_type() => r,
        (Comprehension, &[range, _]) if range.op() == False => empty,
        (Comprehension, &[range, member]) if term.bound() == [member] => described(member, range)?,
        (Interval | Comprehension, _) => return None,
        (_, args) if args.iter().any(|arg| is_empty(*arg)) => empty,
        (Inter, parts) => Term::fold(Inter, distinct(term.operands(Inter)).into_iter().filter(|part| !part.is_type()))
            .unwrap_or(parts[0]),
        (Inverse | Dom | Ran, &[r]) => match (term.op(), r.view()) {
            (Inverse, (Inverse, &[inner])) => inner,
            (Inverse, (Product, &[a, b])) => b.join(Product, a),
            (Inverse, (Id, _)) => r,
            (Inverse, (Enumeration, pairs)) => sides(pairs, |pair| pair.arg(1).maps_to(pair.arg(0)))?,
            (Dom, (Enumeration, pairs)) => sides(pairs, |pair| pair.arg(0))?,
            (Ran, (Enumeration, pairs)) => sides(pairs, |pair| pair.arg(1))?,
            (op @ (Dom | Ran), (Comprehension, &[range, pair])) if pair.op() == Maplet => {
                Term::bind(Comprehension, r.bound(), [range, pair.arg(usize::from(op == Ran))])
            }
            (Dom, (Inverse, &[inner])) => inner.under(Ran),
            (Ran, (Inverse, &[inner])) => inner.under(Dom),
            (op @ (Dom | Ran), (Union, parts)) | (op @ Dom, (Override, parts)) => {
                Term::new(Union, parts.iter().map(|part| part.under(op)).collect::<Vec<_>>())
            }
            (Dom, (DomSubtract, &[set, inner])) | (Ran, (RanSubtract, &[inner, set])) => {
                inner.under(term.op()).join(Minus, set)
            }
            (Dom, (DomRestrict, &[set, inner])) | (Ran, (RanRestrict, &[inner, set])) => {
                inner.under(term.op()).join(Inter, set)
            }
            (Dom, (Product, &[kept, other])) | (Ran, (Product, &[other, kept]))
                if other.op() == Enumeration || other.is_type() =>
            {
                kept
            }
            (Dom | Ran, (Id | Prj1 | Prj2 | Succ | Pred, _)) => Term::of_type(term.ty().element()?),
            _ => return None,
        },
        (BigUnion, &[sets]) if sets.op() == Enumeration => Term::fold(Union, sets.args().iter().copied())?,
        _ => return None,
    })
}

/// `{x ∣ P}` without the comprehension, where P is made of memberships, equations and bounds.
fn described(x: Term, predicate: Term) -> Option<Term> {
    let outer = |term: Term| (!term.mentions(x)).then_some(term);
    match predicate.view() {
        (Op::In, &[member, set]) if member == x => outer(set),
        (Op::Eq, &[a, b]) if a == x || b == x => {
            outer(if a == x { b } else { a }).map(|value| value.under(Op::Enumeration))
        }
        (Op::Or, cases) => {
            Term::fold(Op::Union, cases.iter().map(|case| described(x, *case)).collect::<Option<Vec<_>>>()?)
        }
        (Op::And, &[above, below]) if above.op() == Op::Le && below.op() == Op::Le && x.ty() == Type::int() => {
            let (low, high) = (outer(above.arg(0))?, outer(below.arg(1))?);
            (above.arg(1) == x && below.arg(0) == x).then(|| low.join(Op::Interval, high))
        }
        (Op::And, [rest @ .., last]) => {
            let (op, last) = if last.op() == Op::Not { (Op::Minus, last.arg(0)) } else { (Op::Inter, *last) };
            Some(described(x, Term::and(rest.iter().copied()))?.join(op, described(x, last)?))
        }
        _ => None,
    }
}
