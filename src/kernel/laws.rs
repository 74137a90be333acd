//! The laws that proofs start from. Each is a theorem without hypotheses.

use super::theorem::Theorem;
use crate::logic::{Arrow, Op, Term, Type};

impl Theorem {
    /// `P ∨ ¬P`.
    pub fn excluded_middle(formula: Term) -> Theorem {
        Theorem::new([], Term::or([formula, formula.negated()]))
    }

    /// `a = b ⇔ b = a`.
    pub fn symmetry(a: Term, b: Term) -> Theorem {
        Theorem::new([], a.equals(b).join(Op::Iff, b.equals(a)))
    }

    /// `¬P ⇔ …`, with the negation moved inside a `∨`, `⇒` or `∀`.
    pub fn de_morgan(negation: Term) -> Option<Theorem> {
        let (Op::Not, &[inner]) = negation.view() else { return None };
        let moved = match inner.view() {
            (Op::Or, parts) => Term::and(parts.iter().map(|part| part.negated())),
            (Op::Implies, &[premise, conclusion]) => Term::and([premise, conclusion.negated()]),
            (Op::Forall, &[body]) => Term::bind(Op::Exists, inner.bound(), [body.negated()]),
            _ => return None,
        };
        Some(Theorem::new([], negation.join(Op::Iff, moved)))
    }

    /// `P ⇔ …`, with the operator at the root of P replaced by what it means.
    pub fn definition(formula: Term) -> Option<Theorem> {
        Some(Theorem::new([], formula.join(Op::Iff, meaning(formula)?)))
    }

    /// `partition(S, …, {a}, …, {b}, …) ⇒ ¬(a = b)`, for the parts at two different positions.
    pub fn apart(partition: Term, one: usize, other: usize) -> Option<Theorem> {
        let (Op::Partition, [_, parts @ ..]) = partition.view() else { return None };
        let ((Op::Enumeration, &[a]), (Op::Enumeration, &[b])) = (parts.get(one)?.view(), parts.get(other)?.view())
        else {
            return None;
        };
        (one != other).then(|| Theorem::new([], partition.implies(a.equals(b).negated())))
    }

    /// A subset of a finite set is no larger, and is smaller if it lacks a member.
    pub fn smaller(part: Term, whole: Term, is_strict: bool) -> Theorem {
        let is_within = Term::and([whole.under(Op::Finite), part.join(Op::Subset, whole)]);
        let lacks_one = whole.join(Op::Subset, part).negated();
        let (premise, order) =
            if is_strict { (Term::and([is_within, lacks_one]), Op::Lt) } else { (is_within, Op::Le) };
        Theorem::new([], premise.implies(part.under(Op::Card).join(order, whole.under(Op::Card))))
    }
}

fn meaning(formula: Term) -> Option<Term> {
    let some_member_of = |set: Term| Some(Term::fresh("x", set.ty().element()?, &[formula]));
    let includes = |whole: Term, part: Term| {
        let x = some_member_of(part)?;
        Some(Term::forall(&[x], x.is_in(part).implies(x.is_in(whole))))
    };
    match formula.view() {
        (Op::Iff, &[a, b]) => Some(Term::and([a.implies(b), b.implies(a)])),
        (Op::Subset, &[part, whole]) => includes(whole, part),
        (Op::Eq, &[set, empty]) if empty.op() == Op::Empty => includes(empty, set),
        (Op::Eq, &[a, b]) if a.ty().is_set() => Some(Term::and([a.join(Op::Subset, b), b.join(Op::Subset, a)])),
        (Op::Not, &[equation]) if equation.op() == Op::Eq && equation.arg(1).op() == Op::Empty => {
            let x = some_member_of(equation.arg(0))?;
            Some(Term::exists(&[x], x.is_in(equation.arg(0))))
        }
        (Op::Finite, &[set]) if set.ty() == Type::int().set() => Some(is_bounded(set)),
        (Op::In, &[x, set]) => match set.view() {
            (Op::Enumeration, members) => Some(Term::or(members.iter().map(|member| x.equals(*member)))),
            (Op::Arrow(arrow), &[domain, range]) => Some(demands(x, arrow, domain, range)),
            _ => None,
        },
        _ => None,
    }
}

/// A set of integers is finite just if it has a bound on each side.
fn is_bounded(set: Term) -> Term {
    let (bound, x) = (Term::fresh("b", Type::int(), &[set]), Term::fresh("x", Type::int(), &[set]));
    let has_bound = |order: Term| Term::exists(&[bound], Term::forall(&[x], x.is_in(set).implies(order)));
    Term::and([has_bound(bound.join(Op::Le, x)), has_bound(x.join(Op::Le, bound))])
}

/// What `r ∈ domain arrow range` says.
fn demands(r: Term, arrow: Arrow, domain: Term, range: Term) -> Term {
    let within = |part: Term, whole: Term| part.join(Op::Subset, whole);
    let demands = [
        (true, within(r.under(Op::Dom), domain)),
        (true, within(r.under(Op::Ran), range)),
        (arrow.functional, r.is_a(Arrow::FUNCTION)),
        (arrow.injective, r.under(Op::Inverse).is_a(Arrow::FUNCTION)),
        (arrow.total, within(domain, r.under(Op::Dom))),
        (arrow.surjective, within(range, r.under(Op::Ran))),
    ];
    Term::and(demands.into_iter().filter(|(is_demanded, _)| *is_demanded).map(|(_, demand)| demand))
}
