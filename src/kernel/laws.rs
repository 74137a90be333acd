//! The laws that proofs start from. Each is a theorem without hypotheses.

use super::encode::unfolded;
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

    /// `x ∈ S ⇔ …`, in terms of the operands of S.
    pub fn membership(x: Term, set: Term) -> Option<Theorem> {
        Some(Theorem::new([], x.is_in(set).join(Op::Iff, unfolded(x, set)?)))
    }

    /// `P ⇔ ∀…·Q` or `P ⇔ ∃…·Q`, as `op` says, with each quantifier of P that acts as such moved to the front.
    pub fn prenex(formula: Term, op: Op) -> Option<Theorem> {
        let mut taken = vec![formula];
        let body = without_quantifiers(formula, op == Op::Forall, &mut taken);
        let applies = taken.len() > 1 && matches!(op, Op::Forall | Op::Exists);
        applies.then(|| Theorem::new([], formula.join(Op::Iff, Term::quantify(op, &taken[1..], body))))
    }

    /// `P ⇒ (∀x·…) ∧ …`: what an equation between sets, an inclusion, an arrow or membership in `inter` says
    /// of each member or argument.
    pub fn pointwise(formula: Term) -> Option<Theorem> {
        Some(Theorem::new([], formula.implies(Term::and(of_each(formula)?))))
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

    /// Cantor's theorem: `¬(f ∈ ℙ(A) ↣ A)` and `¬(f ∈ A ⤀ ℙ(A))`, and so for the arrows that ask more.
    pub fn cantor(typing: Term) -> Option<Theorem> {
        let (Op::In, &[_, set]) = typing.view() else { return None };
        let (Op::Arrow(arrow), &[domain, range]) = set.view() else { return None };
        let goes_into = arrow.total && arrow.injective && domain == range.under(Op::Pow);
        let goes_onto = arrow.functional && arrow.surjective && range == domain.under(Op::Pow);
        (goes_into || goes_onto).then(|| Theorem::new([], typing.negated()))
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
        (Op::In, &[r, _]) if r.ty().ends().is_some() && formula == r.is_a(Arrow::FUNCTION) => {
            let (source, target) = r.ty().ends()?;
            let [x, y, z] = [("x", source), ("y", target), ("z", target)].map(|(name, ty)| Term::fresh(name, ty, &[r]));
            Some(Term::forall(
                &[x, y, z],
                Term::and([y, z].map(|value| x.maps_to(value).is_in(r))).implies(y.equals(z)),
            ))
        }
        (Op::In, &[x, set]) => match set.view() {
            (Op::Enumeration, members) => Some(Term::or(members.iter().map(|member| x.equals(*member)))),
            (Op::Arrow(arrow), &[domain, range]) => Some(demands(x, arrow, domain, range)),
            _ => None,
        },
        _ => None,
    }
}

/// The formula without its outer `∀`s, or else `∃`s, a negation swapping the two. Their variables get names that are
/// new, and join those `taken`.
fn without_quantifiers(formula: Term, universal: bool, taken: &mut Vec<Term>) -> Term {
    let mut strip = |part: Term, universal: bool| without_quantifiers(part, universal, taken);
    match formula.view() {
        _ if !formula.has_binder() => formula,
        (Op::Not, &[inner]) => strip(inner, !universal).negated(),
        (Op::And | Op::Or, _) => formula.map_args(|part| strip(part, universal)),
        (Op::Implies, &[premise, conclusion]) => strip(premise, !universal).implies(strip(conclusion, universal)),
        (op @ (Op::Forall | Op::Exists), &[body]) if universal == (op == Op::Forall) => {
            let first = taken.len();
            formula.bound().iter().for_each(|var| taken.push(var.fresh_among(taken)));
            let opened = body.instantiate(formula.bound(), &taken[first..]);
            without_quantifiers(opened, universal, taken)
        }
        _ => formula,
    }
}

fn of_each(formula: Term) -> Option<Vec<Term>> {
    let any = |set: Term| Some(Term::fresh("x", set.ty().element()?, &[formula]));
    let includes = |whole: Term, part: Term| meaning(part.join(Op::Subset, whole));
    match formula.view() {
        (Op::Subset | Op::StrictSubset, &[part, whole]) => Some(vec![includes(whole, part)?]),
        (Op::Eq, &[a, b]) if a.ty().is_set() => {
            let mut all = vec![includes(a, b)?, includes(b, a)?];
            if let Some((argument, value)) = b.as_lambda().filter(|_| !a.mentions_any(b.bound())) {
                all.push(Term::forall(b.bound(), b.arg(0).implies(a.join(Op::Apply, argument).equals(value))));
            }
            Some(all)
        }
        (Op::In, &[x, set]) if set.op() == Op::BigInter => {
            let one = any(set.arg(0))?;
            Some(vec![Term::forall(&[one], one.is_in(set.arg(0)).implies(x.is_in(one)))])
        }
        (Op::In, &[f, set]) => {
            let (Op::Arrow(arrow), &[domain, range]) = set.view() else { return None };
            let (x, own) = (any(domain)?, f.under(Op::Dom));
            let is_defined = x.is_in(if arrow.total { domain } else { own });
            let demands = [
                (true, includes(domain.join(Op::Product, range), f)?),
                (true, includes(domain, own)?),
                (arrow.total, includes(own, domain)?),
                (arrow.surjective, includes(f.under(Op::Ran), range)?),
                (arrow.functional, Term::forall(&[x], is_defined.implies(f.join(Op::Apply, x).is_in(range)))),
            ];
            Some(demands.into_iter().filter(|(is_demanded, _)| *is_demanded).map(|(_, demand)| demand).collect())
        }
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
