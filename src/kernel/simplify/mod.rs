//! Rewriting a formula, with no regard to its context, to a smaller one that always has the same value.
//!
//! The result has no `≠`, `∉`, `⊈`, `⊄`, `>`, `≥` or `∘`.

mod arithmetic;
mod connectives;
mod data;
mod sets;

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::logic::{Op, Term, Type};

pub(super) use connectives::{and, implies, one_point, or};
pub use connectives::{clause, not};
pub(super) use data::by_destructors;
pub(super) use sets::direct_supersets;

pub fn simplify(term: Term) -> Term {
    thread_local! {
        static DONE: RefCell<FxHashMap<Term, Term>> = RefCell::default();
    }
    if term.args().is_empty() {
        return term;
    }
    if let Some(known) = DONE.with_borrow(|done| done.get(&term).copied()) {
        return known;
    }
    let inner = term.map_args(simplify);
    let result = rewrite(inner).filter(|next| *next != inner).map_or(inner, simplify);
    DONE.with_borrow_mut(|done| done.extend([(term, result), (result, result)]));
    result
}

/// One step at the root of a term whose operands are simplified.
fn rewrite(term: Term) -> Option<Term> {
    use Op::*;
    let args = term.args();
    let negation_of = |op: Op| Some(Term::new(op, args).negated());
    match term.op() {
        Ne => negation_of(Eq),
        NotIn => negation_of(In),
        NotSubset => negation_of(Subset),
        NotStrictSubset => negation_of(StrictSubset),
        Gt => Some(args[1].join(Lt, args[0])),
        Ge => Some(args[1].join(Le, args[0])),
        ComposeBack => Some(Term::new(Compose, args.iter().rev().copied().collect::<Vec<_>>())),
        Not | And | Or | Implies | Iff | Forall | Exists | Bool => connectives::rewrite(term),
        Eq => equality(args[0], args[1]),
        Lt | Le | Add | Sub | Neg | Mul | Div | Mod | Power | ToReal | Min | Max => arithmetic::rewrite(term),
        In => sets::membership(args[0], args[1]),
        Subset => sets::inclusion(args[0], args[1]),
        Apply => sets::application(args[0], args[1]),
        Finite | Card => sets::size(term.op(), args[0]),
        Enumeration | Interval | Union | Inter | Minus | Product | Dom | Ran | Inverse | Image | DomRestrict
        | DomSubtract | RanRestrict | RanSubtract | Override | Compose | Direct | Parallel | BigUnion
        | Comprehension => sets::expression(term),
        Cond | Call(_) => data::rewrite(term),
        Var(_) | Carrier(_) | Int(_) | Decimal(_) | True | False | StrictSubset | Partition | BoolTrue | BoolFalse
        | Maplet | Integers | Naturals | Naturals1 | Booleans | Reals | Empty | Pow | Pow1 | BigInter | QUnion
        | QInter | Arrow(_) | Id | Prj1 | Prj2 | Succ | Pred => None,
    }
}

/// Whether two terms are equal, where their form alone tells.
pub(super) fn are_equal(a: Term, b: Term) -> Option<bool> {
    match (a.view(), b.view()) {
        _ if a.identical(b) => Some(true),
        _ if is_literal(a) && is_literal(b) => Some(false),
        _ if a.constructed().zip(b.constructed()).is_some_and(|(one, other)| one != other) => Some(false),
        ((Op::Maplet, &[x, y]), (Op::Maplet, &[z, w])) => match (are_equal(x, z), are_equal(y, w)) {
            (Some(false), _) | (_, Some(false)) => Some(false),
            _ => None,
        },
        ((Op::Empty, _), (Op::Enumeration, _)) | ((Op::Enumeration, _), (Op::Empty, _)) => Some(false),
        _ => None,
    }
}

/// Two different literals of one type have different values.
pub fn is_literal(term: Term) -> bool {
    matches!(term.op(), Op::Int(_) | Op::Decimal(_) | Op::BoolTrue | Op::BoolFalse)
}

fn equality(a: Term, b: Term) -> Option<Term> {
    if let Some(known) = are_equal(a, b) {
        return Some(Term::truth(known));
    }
    let is_true = |value: Term| value.equals(Term::new(Op::BoolTrue, []));
    Some(match (a.view(), b.view()) {
        _ if is_literal(a) || a.op() == Op::Empty => b.equals(a),
        (_, (Op::Empty, _)) => sets::emptiness(a)?,
        _ if a.ty().data().is_some() => data::equality(a, b)?,
        _ if a.ty() == Type::int() => arithmetic::cancel(a.equals(b))?,
        ((Op::Maplet, &[x, y]), (Op::Maplet, &[z, w])) => Term::and([x.equals(z), y.equals(w)]),
        ((Op::Enumeration, &[x]), (Op::Enumeration, &[y])) => x.equals(y),
        ((Op::Bool, &[predicate]), (Op::BoolTrue, _)) => predicate,
        (_, (Op::BoolFalse, _)) => is_true(a).negated(),
        ((Op::Bool, _), _) | (_, (Op::Bool, _)) if !a.is_var() && !b.is_var() => is_true(a).join(Op::Iff, is_true(b)),
        _ => return None,
    })
}
