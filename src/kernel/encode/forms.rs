//! What the form of a term says: the sides of a pair, and what a partition demands.

use crate::logic::{Op, Term, Type};

/// The two sides of a pair.
pub(super) fn split(pair: Term) -> (Term, Term) {
    match (pair.view(), pair.ty().sides()) {
        ((Op::Maplet, &[left, right]), _) => (left, right),
        (_, Some((left, right))) => {
            let side = |op: Op, ty: Type| Term::leaf(op, Type::relation(pair.ty(), ty)).join(Op::Apply, pair);
            (side(Op::Prj1, left), side(Op::Prj2, right))
        }
        (_, None) => unreachable!("only pairs are split"),
    }
}

/// Whether nothing is known of a set from its form.
pub(super) fn is_opaque(set: Term) -> bool {
    matches!(set.op(), Op::Var(_) | Op::Apply | Op::Call(_)) && !set.is_type()
}

pub(super) fn ends(relation: Term) -> (Type, Type) {
    relation.ty().ends().expect("a relation")
}

/// The parts cover the whole and are disjoint. That single members differ is left as a partition, for `distinct`.
pub(super) fn partition(whole: Term, parts: &[Term]) -> Term {
    let (single, larger): (Vec<Term>, Vec<Term>) = parts.iter().partition(|part| only_member(**part).is_some());
    let empty = Term::leaf(Op::Empty, whole.ty());
    let mut demands = vec![whole.equals(Term::fold(Op::Union, parts.iter().copied()).unwrap_or(empty))];
    if single.len() > 1 {
        let members: Vec<Term> = single.iter().map(|part| part.arg(0)).collect();
        demands.push(Term::new(Op::Partition, [&[Term::new(Op::Enumeration, members)], &single[..]].concat()));
    }
    for (index, part) in larger.iter().enumerate() {
        demands.extend(single.iter().map(|other| other.arg(0).is_in(*part).negated()));
        let later = Term::fold(Op::Union, larger[index + 1..].iter().copied());
        demands.extend(later.map(|later| part.join(Op::Inter, later).equals(empty)));
    }
    Term::and(demands)
}

/// The member of `{x}`, if it is a value that SMT compares as it is.
pub(super) fn only_member(set: Term) -> Option<Term> {
    let (Op::Enumeration, &[member]) = set.view() else { return None };
    (!member.ty().is_set() && member.ty().sides().is_none()).then_some(member)
}

/// Whether a partition says no more than that its single members differ.
pub(super) fn is_distinctness(whole: Term, parts: &[Term]) -> bool {
    whole.op() == Op::Enumeration
        && parts.len() > 1
        && whole.args().len() == parts.len()
        && whole.args().iter().zip(parts).all(|(member, part)| only_member(*part) == Some(*member))
}
