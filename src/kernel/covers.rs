//! What bounds the size of a set. The structural rules and the encoding both draw on it.

use super::simplify::{direct_supersets, simplify};
use crate::logic::{Arrow, Op, Term, Type};

/// A set that is at least as large as another, and when the two are the same size.
pub(super) struct Cover {
    pub larger: Term,
    /// What must hold for it to be at least as large.
    pub condition: Term,
    /// What makes them the same size.
    pub exactly: Term,
    /// The hypothesis that all this rests on.
    fact: Option<Term>,
}

/// The sets that are at least as large as `set`, by its form or by a hypothesis.
pub(super) fn covers(set: Term, structure: &[Term]) -> Vec<Cover> {
    let mut covers = by_form(set);
    for cover in &mut covers {
        // A hypothesis that says that a relation is a function spares the solver from finding that out.
        cover.fact = structure.iter().copied().find(|fact| says(*fact, cover.condition));
        cover.condition = if cover.fact.is_some() { Term::truth(true) } else { cover.condition };
    }
    covers.extend(structure.iter().flat_map(|fact| by_fact(set, *fact)));
    let element = set.ty().element().expect("a set");
    if !set.is_type() && !element.is_endless() {
        let (larger, condition, exactly) = (Term::of_type(element), Term::truth(true), Term::truth(false));
        covers.push(Cover { larger, condition, exactly, fact: None });
    }
    covers
}

/// Whether a hypothesis says what a demand does, that a relation is a function or an injection on its whole type.
pub(super) fn says(fact: Term, demand: Term) -> bool {
    let Some((f, arrow, ..)) = as_arrow(fact).filter(|found| demand.op() == Op::In && demand.arg(0) == found.0) else {
        return false;
    };
    arrow.functional && (demand == f.is_a(Arrow::FUNCTION) || (arrow.injective && demand == f.is_a(Arrow::INJECTION)))
}

fn by_form(set: Term) -> Vec<Cover> {
    let (yes, no) = (Term::truth(true), Term::truth(false));
    let mut covers = Vec::new();
    let mut add = |larger: Term, condition: Term, exactly: Term| {
        covers.push(Cover { larger: simplify(larger), condition, exactly, fact: None })
    };
    direct_supersets(set).iter().for_each(|larger| add(*larger, yes, no));
    match set.view() {
        (Op::Dom, &[r]) => add(r, yes, r.is_a(Arrow::FUNCTION)),
        (Op::Ran, &[r]) => {
            add(r, yes, r.is_a(Arrow::INJECTION));
            direct_supersets(r).iter().for_each(|larger| add(larger.under(Op::Ran), yes, no));
            if r.op() == Op::Override {
                add(Term::new(Op::Union, r.args()).under(Op::Ran), yes, no);
            }
        }
        (Op::Image, &[r, sources]) => {
            add(r.under(Op::Ran), yes, no);
            let images = pieces(r).into_iter().map(|part| part.join(Op::Image, sources));
            Term::fold(Op::Union, images).into_iter().for_each(|all| add(all, yes, no));
            if sources.op() == Op::Union {
                add(
                    Term::new(Op::Union, Vec::from_iter(sources.args().iter().map(|part| r.join(Op::Image, *part)))),
                    yes,
                    no,
                );
            }
            let is_total_on = sources.join(Op::Subset, r.under(Op::Dom));
            add(sources, r.is_a(Arrow::FUNCTION), Term::and([r.is_a(Arrow::INJECTION), is_total_on]));
        }
        (Op::Override, parts) => add(Term::new(Op::Union, parts), yes, no),
        (op @ (Op::DomRestrict | Op::RanRestrict), &[a, b]) => {
            let (r, kept) = if op == Op::DomRestrict { (b, a) } else { (a, b) };
            let restricted = |part: Term| if op == Op::DomRestrict { kept.join(op, part) } else { part.join(op, kept) };
            Term::fold(Op::Union, pieces(r).into_iter().map(restricted)).into_iter().for_each(|all| add(all, yes, no));
        }
        (Op::Arrow(_), &[a, b]) => add(a.join(Op::Product, b).under(Op::Pow), yes, no),
        (Op::Comprehension, &[range, value]) => {
            let pattern = set.bound().iter().copied().reduce(Term::maps_to).unwrap_or(value);
            if pattern != value {
                let is_one_to_one = Term::truth(set.as_lambda().is_some());
                add(Term::bind(Op::Comprehension, set.bound(), [range, pattern]), yes, is_one_to_one);
            } else if let Some(ranges) =
                set.bound().iter().map(|var| range_of(*var, range, set.bound())).collect::<Option<Vec<_>>>()
            {
                add(ranges.into_iter().reduce(|a, b| a.join(Op::Product, b)).unwrap_or(set), yes, no);
            }
        }
        _ => {}
    }
    if set.ty().ends().is_some() && !matches!(set.op(), Op::Product | Op::Enumeration) && !set.is_type() {
        add(set.under(Op::Dom), set.is_a(Arrow::FUNCTION), yes);
    }
    covers
}

fn by_fact(set: Term, fact: Term) -> Vec<Cover> {
    let mut covers = Vec::new();
    let mut add = |larger: Term, is_exact: bool| {
        let (condition, exactly) = (Term::truth(true), Term::truth(is_exact));
        covers.push(Cover { larger: simplify(larger), condition, exactly, fact: Some(fact) })
    };
    match (fact.view(), as_arrow(fact)) {
        (_, Some((f, arrow, domain, range))) => {
            if set == f {
                add(
                    if arrow.functional { domain } else { domain.join(Op::Product, range) },
                    arrow.functional && arrow.total,
                );
            }
            match set.view() {
                (Op::Dom, &[r]) if r == f => add(domain, arrow.total),
                (Op::Ran, &[r]) if r == f => add(range, arrow.surjective),
                _ => {}
            }
            if set == domain && arrow.total && arrow.injective {
                add(range, arrow.surjective);
            }
            if set == range && arrow.surjective && arrow.functional {
                add(domain, arrow.total && arrow.injective);
            }
        }
        ((Op::Subset | Op::StrictSubset, &[part, whole]), _) if part == set => add(whole, false),
        ((Op::Eq, &[a, b]), _) if a == set || b == set => add(if a == set { b } else { a }, true),
        ((Op::Partition, [whole, parts @ ..]), _) if parts.contains(&set) => add(*whole, false),
        _ => {}
    }
    covers
}

/// Sets whose union includes a relation: the parts of a union or an override, or else of what is restricted.
fn pieces(r: Term) -> Vec<Term> {
    match r.view() {
        (Op::Union | Op::Override, parts) => parts.to_vec(),
        (Op::Inverse, &[inner]) => pieces(inner).into_iter().map(|part| part.under(Op::Inverse)).collect(),
        _ => direct_supersets(r).iter().copied().take(1).collect(),
    }
}

/// A set that a comprehension's range confines one of its variables to.
fn range_of(var: Term, range: Term, bound: &[Term]) -> Option<Term> {
    let conjuncts = range.conjuncts();
    let outer = |term: Term| (!term.mentions_any(bound)).then_some(term);
    let limit = |side: usize| {
        let compares =
            |part: &&Term| matches!(part.op(), Op::Le | Op::Lt) && part.arg(side) == var && var.ty() == Type::int();
        conjuncts.iter().filter(compares).find_map(|part| outer(part.arg(1 - side)))
    };
    let directly = conjuncts.iter().find_map(|part| match part.view() {
        (Op::In, &[x, set]) if x == var => outer(set),
        (Op::In, &[pair, r]) if pair.op() == Op::Maplet && pair.args().contains(&var) => {
            outer(r.under(if pair.arg(0) == var { Op::Dom } else { Op::Ran }))
        }
        (Op::Subset, &[x, set]) if x == var => outer(set.under(Op::Pow)),
        _ => None,
    });
    directly.or_else(|| Some(limit(1)?.join(Op::Interval, limit(0)?)))
}

fn as_arrow(fact: Term) -> Option<(Term, Arrow, Term, Term)> {
    let (Op::In, &[f, set]) = fact.view() else { return None };
    let (Op::Arrow(arrow), &[domain, range]) = set.view() else { return None };
    Some((f, arrow, domain, range))
}

/// A condition under which a set is finite, given a hypothesis.
pub(super) struct Reason {
    pub condition: Term,
    pub fact: Option<Term>,
}

/// The conditions that make a set finite, by its form or by a hypothesis.
pub(super) fn reasons(set: Term, structure: &[Term]) -> Vec<Reason> {
    let finite = |set: Term| set.under(Op::Finite);
    let each = |sets: &[Term]| Term::and(sets.iter().copied().map(finite));
    let by_form = match set.view() {
        (Op::Product | Op::Compose | Op::Direct | Op::Parallel | Op::Arrow(_), parts) => Some(each(parts)),
        (Op::BigUnion, &[sets]) => {
            let one = Term::fresh("s", set.ty(), &[sets]);
            Some(Term::and([finite(sets), Term::forall(&[one], one.is_in(sets).implies(finite(one)))]))
        }
        (Op::QUnion, &[range, part]) => {
            let parts = Term::bind(Op::Comprehension, set.bound(), [range, part]);
            Some(Term::and([finite(parts), Term::forall(set.bound(), range.implies(finite(part)))]))
        }
        _ => None,
    };
    let mut all = Vec::from_iter(by_form.map(|condition| Reason { condition, fact: None }));
    let by_cover =
        |Cover { larger, condition, fact, .. }| Reason { condition: Term::and([finite(larger), condition]), fact };
    all.extend(covers(set, structure).into_iter().map(by_cover));
    let divides = |fact: &&Term| fact.op() == Op::Partition && fact.arg(0) == set;
    all.extend(
        structure.iter().filter(divides).map(|fact| Reason { condition: each(&fact.args()[1..]), fact: Some(*fact) }),
    );
    all
}
