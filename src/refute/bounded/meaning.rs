//! Operators in terms of simpler ones, by their textbook definitions.

use crate::logic::{Arrow, Meaning, Op, Term, Type};

/// A predicate with fewer kinds of operator at its head.
pub fn of_predicate(term: Term) -> Option<Term> {
    let not = |op, a: Term, b| Some(a.join(op, b).negated());
    match term.view() {
        (Op::Implies, &[a, b]) => Some(Term::or([a.negated(), b])),
        (Op::Forall, &[body]) => Some(Term::exists(term.bound(), body.negated()).negated()),
        (Op::Ne, &[a, b]) => not(Op::Eq, a, b),
        (Op::Le, &[a, b]) => not(Op::Lt, b, a),
        (Op::Ge, &[a, b]) => not(Op::Lt, a, b),
        (Op::Gt, &[a, b]) => Some(b.join(Op::Lt, a)),
        (Op::NotIn, &[a, b]) => not(Op::In, a, b),
        (Op::NotSubset, &[a, b]) => not(Op::Subset, a, b),
        (Op::NotStrictSubset, &[a, b]) => not(Op::StrictSubset, a, b),
        (Op::StrictSubset, &[a, b]) => Some(Term::and([a.join(Op::Subset, b), b.join(Op::NotSubset, a)])),
        (Op::In | Op::Subset, &[_, set]) if set.is_type() => Some(Term::truth(true)),
        (Op::Subset, &[a, b]) => {
            let (vars, x) = pattern(a.ty().element()?, &[a, b]);
            Some(Term::forall(&vars, x.is_in(a).implies(x.is_in(b))))
        }
        (Op::Partition, [whole, parts @ ..]) => {
            let none = Term::empty(whole.ty().element()?);
            let union = |parts: &[Term]| Term::fold(Op::Union, parts.iter().copied()).unwrap_or(none);
            let apart = (1..parts.len()).map(|i| parts[i].join(Op::Inter, union(&parts[..i])).join(Op::Subset, none));
            Some(Term::and([whole.equals(union(parts))].into_iter().chain(apart)))
        }
        _ => None,
    }
}

pub fn of_equality(a: Term, b: Term) -> Option<Term> {
    match (a.view(), b.view()) {
        ((Op::Maplet, a), (Op::Maplet, b)) => Some(Term::and([a[0].equals(b[0]), a[1].equals(b[1])])),
        _ => a.ty().is_set().then(|| Term::and([a.join(Op::Subset, b), b.join(Op::Subset, a)])),
    }
}

/// New variables, and the tree of ↦ over them that has this type.
pub fn pattern(ty: Type, beside: &[Term]) -> (Vec<Term>, Term) {
    let mut taken = beside.to_vec();
    let tuple = Term::tuple_of(ty, &mut |ty| {
        taken.push(Term::fresh("x", ty, &taken));
        taken[taken.len() - 1]
    });
    (taken.split_off(beside.len()), tuple)
}

/// `x ∈ set` in terms of the operands of the set. A relation needs x in the form `a ↦ b`.
pub fn of_membership(x: Term, set: Term) -> Option<Term> {
    let in_each = |sets: &'static [Term]| sets.iter().map(move |set| x.is_in(*set));
    let some = |ty: Type, body: &dyn Fn(Term) -> Term| {
        let (vars, y) = pattern(ty, &[x, set]);
        Term::exists(&vars, body(y))
    };
    Some(match set.view() {
        (Op::Integers | Op::Booleans | Op::Reals | Op::Carrier(_), _) => Term::truth(true),
        (Op::Call(_), _) if set.is_type() => Term::truth(true),
        (Op::Call(call), _) if matches!(call.definition()?.meaning, Meaning::Value(_)) => x.is_in(set.unfolded()?.1),
        (Op::Naturals, _) => x.join(Op::Ge, Term::int(0)),
        (Op::Naturals1, _) => x.join(Op::Gt, Term::int(0)),
        (Op::Empty | Op::Enumeration, members) => Term::or(members.iter().map(|member| x.equals(*member))),
        (Op::Interval, &[low, high]) => Term::and([low.join(Op::Le, x), x.join(Op::Le, high)]),
        (Op::Union, sets) => Term::or(in_each(sets)),
        (Op::Inter, sets) => Term::and(in_each(sets)),
        (Op::Minus, &[a, b]) => Term::and([x.is_in(a), x.is_in(b).negated()]),
        (Op::Pow, &[base]) => x.join(Op::Subset, base),
        (Op::Pow1, &[base]) => Term::and([x.join(Op::Subset, base), x.non_empty()]),
        (Op::Arrow(arrow), &[a, b]) => of_arrow(x, arrow, a, b)?,
        (Op::BigUnion, &[sets]) => some(set.ty(), &|s| Term::and([s.is_in(sets), x.is_in(s)])),
        (Op::BigInter, &[sets]) => some(set.ty(), &|s| Term::and([s.is_in(sets), x.is_in(s).negated()])).negated(),
        (op @ (Op::Comprehension | Op::QUnion | Op::QInter), _) => {
            let (vars, parts) = opened(set, &[x]);
            match op {
                Op::Comprehension => Term::exists(&vars, Term::and([parts[0], parts[1].equals(x)])),
                Op::QUnion => Term::exists(&vars, Term::and([parts[0], x.is_in(parts[1])])),
                _ => Term::forall(&vars, parts[0].implies(x.is_in(parts[1]))),
            }
        }
        (Op::Dom, &[r]) => some(r.ty().ends()?.1, &|y| x.maps_to(y).is_in(r)),
        (Op::Ran, &[r]) => some(r.ty().ends()?.0, &|y| y.maps_to(x).is_in(r)),
        (Op::Image, &[r, s]) => some(r.ty().ends()?.0, &|y| Term::and([y.maps_to(x).is_in(r), y.is_in(s)])),
        _ => return of_relation(sides(x)?, set),
    })
}

fn sides(pair: Term) -> Option<(Term, Term)> {
    if let (Op::Maplet, &[left, right]) = pair.view() { Some((left, right)) } else { None }
}

fn of_relation((a, b): (Term, Term), relation: Term) -> Option<Term> {
    let related = |a: Term, b, r| a.maps_to(b).is_in(r);
    Some(match relation.view() {
        (Op::Product, &[left, right]) => Term::and([a.is_in(left), b.is_in(right)]),
        (Op::Id, _) => a.equals(b),
        (Op::Prj1, _) => sides(a)?.0.equals(b),
        (Op::Prj2, _) => sides(a)?.1.equals(b),
        (op @ (Op::Succ | Op::Pred), _) => {
            let (low, high) = if op == Op::Succ { (a, b) } else { (b, a) };
            Term::and([high.equals(low.join(Op::Add, Term::int(1))), low.equals(high.join(Op::Sub, Term::int(1)))])
        }
        (Op::Inverse, &[r]) => related(b, a, r),
        (Op::DomRestrict, &[s, r]) => Term::and([related(a, b, r), a.is_in(s)]),
        (Op::DomSubtract, &[s, r]) => Term::and([related(a, b, r), a.is_in(s).negated()]),
        (Op::RanRestrict, &[r, s]) => Term::and([related(a, b, r), b.is_in(s)]),
        (Op::RanSubtract, &[r, s]) => Term::and([related(a, b, r), b.is_in(s).negated()]),
        (Op::Override, [old @ .., new]) => {
            let kept = new.under(Op::Dom).join(Op::DomSubtract, Term::fold(Op::Override, old.iter().copied())?);
            Term::or([related(a, b, *new), related(a, b, kept)])
        }
        (Op::Compose, [first, rest @ ..]) => {
            let (vars, y) = pattern(first.ty().ends()?.1, &[a, b, relation]);
            let rest = Term::fold(Op::Compose, rest.iter().copied())?;
            Term::exists(&vars, Term::and([related(a, y, *first), related(y, b, rest)]))
        }
        (Op::ComposeBack, all) => related(a, b, Term::fold(Op::Compose, all.iter().rev().copied())?),
        (Op::Direct, &[p, q]) => Term::and([related(a, sides(b)?.0, p), related(a, sides(b)?.1, q)]),
        (Op::Parallel, &[p, q]) => {
            Term::and([related(sides(a)?.0, sides(b)?.0, p), related(sides(a)?.1, sides(b)?.1, q)])
        }
        _ => return None,
    })
}

fn of_arrow(r: Term, arrow: Arrow, a: Term, b: Term) -> Option<Term> {
    let is_function = |r: Term| {
        let (source, target) = r.ty().ends()?;
        let (vars, triple) = pattern(Type::pair(source, Type::pair(target, target)), &[r]);
        let (x, (y, z)) = (sides(triple)?.0, sides(sides(triple)?.1)?);
        Some(Term::forall(&vars, Term::and([x.maps_to(y).is_in(r), x.maps_to(z).is_in(r)]).implies(y.equals(z))))
    };
    let demands = [
        (true, r.join(Op::Subset, a.join(Op::Product, b))),
        (arrow.functional, is_function(r)?),
        (arrow.injective, is_function(r.under(Op::Inverse))?),
        (arrow.total, a.join(Op::Subset, r.under(Op::Dom))),
        (arrow.surjective, b.join(Op::Subset, r.under(Op::Ran))),
    ];
    Some(Term::and(demands.into_iter().filter_map(|(is_made, demand)| is_made.then_some(demand))))
}

/// The variables and operands of a binder, renamed apart from the names free in `beside`.
pub fn opened(binder: Term, beside: &[Term]) -> (Vec<Term>, Vec<Term>) {
    let mut taken = [beside, &[binder]].concat();
    let rename = |var: &Term| {
        let fresh = var.fresh_among(&taken);
        taken.push(fresh);
        fresh
    };
    let vars: Vec<Term> = binder.bound().iter().map(rename).collect();
    let operands = binder.args().iter().map(|arg| arg.instantiate(binder.bound(), &vars)).collect();
    (vars, operands)
}
