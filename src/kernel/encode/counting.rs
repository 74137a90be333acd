//! The laws of `finite` and `card`, for the sets at hand. None says anything of the size of an infinite set.

use super::numbers::{given, le};
use super::schema::hole;
use crate::kernel::simplify::{direct_supersets, simplify};
use crate::logic::{Arrow, Op, Term, Type, TypeKind};

fn finite(set: Term) -> Term {
    simplify(set.under(Op::Finite))
}

fn card(set: Term) -> Term {
    simplify(set.under(Op::Card))
}

fn is_empty(set: Term) -> Term {
    set.equals(Term::leaf(Op::Empty, set.ty()))
}

fn sum(terms: impl IntoIterator<Item = Term>) -> Term {
    Term::fold(Op::Add, terms).unwrap_or_else(|| Term::int(0))
}

fn member(set: Term, index: usize) -> Term {
    hole("x", index, set.ty().element().expect("a set"))
}

/// A set that is at least as large as another, and when the two are the same size.
struct Cover {
    larger: Term,
    /// What must hold for it to be at least as large.
    condition: Term,
    /// What makes them the same size.
    exactly: Term,
}

/// The sets that are at least as large as `set`, by its form or by a hypothesis.
fn covers(set: Term, structure: &[Term]) -> Vec<Cover> {
    let (yes, no) = (Term::truth(true), Term::truth(false));
    let mut covers = Vec::new();
    let mut add = |larger: Term, condition: Term, exactly: Term| {
        covers.push(Cover { larger: simplify(larger), condition, exactly })
    };
    let arrow_of =
        |f: Term| structure.iter().find_map(|fact| as_arrow(*fact).filter(|found| found.0 == f && found.1.functional));
    let is = |f: Term, arrow: Arrow| {
        if arrow_of(f).is_some_and(|found| found.1.injective || !arrow.injective) { yes } else { f.is_a(arrow) }
    };
    direct_supersets(set).iter().for_each(|larger| add(*larger, yes, no));
    match set.view() {
        (Op::Dom, &[r]) => add(r, yes, is(r, Arrow::FUNCTION)),
        (Op::Ran, &[r]) => {
            add(r, yes, is(r, Arrow::INJECTION));
            direct_supersets(r).iter().for_each(|larger| add(larger.under(Op::Ran), yes, no));
            if r.op() == Op::Override {
                add(Term::new(Op::Union, r.args()).under(Op::Ran), yes, no);
            }
        }
        (Op::Image, &[r, sources]) => {
            add(r.under(Op::Ran), yes, no);
            let is_total_on = sources.join(Op::Subset, r.under(Op::Dom));
            add(sources, is(r, Arrow::FUNCTION), Term::and([is(r, Arrow::INJECTION), is_total_on]));
        }
        (Op::Override, parts) => add(Term::new(Op::Union, parts), yes, no),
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
        add(set.under(Op::Dom), is(set, Arrow::FUNCTION), yes);
    }
    for &fact in structure {
        match (fact.view(), as_arrow(fact)) {
            (_, Some((f, arrow, domain, range))) => {
                let is = Term::truth;
                if set == f {
                    add(
                        if arrow.functional { domain } else { domain.join(Op::Product, range) },
                        yes,
                        is(arrow.functional && arrow.total),
                    );
                }
                if set == f.under(Op::Dom) || set == f.under(Op::Ran) {
                    let (side, is_whole) =
                        if set.op() == Op::Dom { (domain, arrow.total) } else { (range, arrow.surjective) };
                    add(side, yes, is(is_whole));
                }
                if set == domain && arrow.total && arrow.injective {
                    add(range, yes, is(arrow.surjective));
                }
                if set == range && arrow.surjective && arrow.functional {
                    add(domain, yes, is(arrow.total && arrow.injective));
                }
            }
            ((Op::Subset | Op::StrictSubset, &[part, whole]), _) if part == set => add(whole, yes, no),
            ((Op::Eq, &[a, b]), _) if a == set || b == set => add(if a == set { b } else { a }, yes, yes),
            ((Op::Partition, [whole, parts @ ..]), _) if parts.contains(&set) => add(*whole, yes, no),
            _ => {}
        }
    }
    let element = set.ty().element().expect("a set");
    if !set.is_type() && !element.any(&mut |kind| matches!(kind, TypeKind::Int | TypeKind::Real)) {
        add(Term::of_type(element), yes, no);
    }
    covers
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

fn partitions_of(set: Term, structure: &[Term]) -> impl Iterator<Item = &'static [Term]> {
    structure.iter().filter(move |fact| fact.op() == Op::Partition && fact.arg(0) == set).map(|fact| &fact.args()[1..])
}

pub(super) fn finiteness(set: Term, structure: &[Term]) -> Vec<Term> {
    let is_finite = set.under(Op::Finite);
    if finite(set) != is_finite {
        return vec![is_finite.join(Op::Iff, finite(set))];
    }
    let cover = |cover: Cover| given([finite(cover.larger), cover.condition], [is_finite]);
    let mut laws: Vec<Term> = covers(set, structure).into_iter().map(cover).collect();
    laws.extend(
        partitions_of(set, structure).map(|parts| Term::and(parts.iter().map(|part| finite(*part))).implies(is_finite)),
    );
    let all_finite = |sets: &[Term]| Term::and(sets.iter().map(|set| finite(*set)));
    match set.view() {
        (Op::Product, &[a, b]) => {
            laws.push(is_finite.join(Op::Iff, Term::or([all_finite(&[a, b]), is_empty(a), is_empty(b)])))
        }
        (Op::Minus, &[a, b]) => laws.push(given([is_finite, finite(b)], [finite(a)])),
        (Op::Compose | Op::Direct | Op::Parallel, parts) => laws.push(all_finite(parts).implies(is_finite)),
        (Op::BigUnion, &[sets]) => {
            let one = member(sets, 0);
            laws.push(given([finite(sets), Term::forall(&[one], one.is_in(sets).implies(finite(one)))], [is_finite]));
        }
        (Op::QUnion, &[range, part]) => {
            let parts = Term::bind(Op::Comprehension, set.bound(), [range, part]);
            laws.push(given([finite(parts), Term::forall(set.bound(), range.implies(finite(part)))], [is_finite]));
        }
        _ => laws.push(is_empty(set).implies(is_finite)),
    }
    if set.ty().ends().is_some() && set.op() != Op::Product {
        laws.push(is_finite.join(Op::Iff, all_finite(&[set.under(Op::Dom), set.under(Op::Ran)])));
    }
    laws
}

pub(super) fn cardinality(set: Term, structure: &[Term]) -> Vec<Term> {
    let size = set.under(Op::Card);
    if card(set) != size {
        return vec![finite(set).implies(size.equals(card(set)))];
    }
    let mut laws = vec![finite(set).implies(le(Term::int(0), size)), at_least(set, 1)];
    if !matches!(set.op(), Op::Interval | Op::Enumeration) {
        laws.push(at_least(set, 2));
    }
    for Cover { larger, condition, exactly } in covers(set, structure) {
        laws.push(given(
            [finite(larger), condition],
            [finite(set), le(size, card(larger)), exactly.implies(size.equals(card(larger)))],
        ));
    }
    let is_sum = |fact: &&Term| fact.op() == Op::Partition && fact.args().contains(&set);
    for fact in structure.iter().filter(is_sum) {
        laws.push(
            finite(fact.arg(0)).implies(card(fact.arg(0)).equals(sum(fact.args()[1..].iter().map(|part| card(*part))))),
        );
    }
    laws.extend(by_form(set, size));
    laws
}

/// A finite set has at least `count` members just if that many can be told apart.
pub(super) fn at_least(set: Term, count: usize) -> Term {
    let members: Vec<Term> = (0..count).map(|index| member(set, index)).collect();
    let is_new = |index: usize| {
        Term::and(
            members[..index]
                .iter()
                .map(|other| other.equals(members[index]).negated())
                .chain([members[index].is_in(set)]),
        )
    };
    given(
        [set.under(Op::Finite)],
        [le(Term::int(count), set.under(Op::Card))
            .join(Op::Iff, Term::exists(&members, Term::and((0..count).map(is_new))))],
    )
}

/// The size of a set from those of its operands.
fn by_form(set: Term, size: Term) -> Option<Term> {
    let one = Term::int(1);
    let either = |condition: Term, yes: Term, no: Term| {
        Term::and([condition.implies(size.equals(yes)), Term::or([condition, size.equals(no)])])
    };
    let with =
        |rest: Term, x: Term| finite(rest).implies(either(x.is_in(rest), card(rest), card(rest).join(Op::Add, one)));
    let single = |part: Term| (part.op() == Op::Enumeration && part.args().len() == 1).then(|| part.arg(0));
    Some(match set.view() {
        (Op::Interval, &[low, high]) => either(le(low, high), high.join(Op::Sub, low).join(Op::Add, one), Term::int(0)),
        (Op::Enumeration, members) => {
            let is_new =
                |index: usize| members[index].is_in(Term::set_of(members[0].ty(), members[..index].to_vec())).negated();
            let count = Term::int(members.len());
            let all_new = Term::and([
                le(size, count),
                size.equals(count).join(Op::Iff, Term::and((1..members.len()).map(is_new))),
            ]);
            let (last, rest) = members.split_last()?;
            if members.len() > 5 {
                all_new
            } else {
                Term::and([all_new, with(Term::set_of(last.ty(), rest.to_vec()), *last)])
            }
        }
        (Op::Union, parts) => {
            let index = parts.iter().rposition(|part| single(*part).is_some()).unwrap_or(parts.len() - 1);
            let (last, rest) = (parts[index], Term::fold(Op::Union, [&parts[..index], &parts[index + 1..]].concat())?);
            match single(last) {
                Some(x) => with(rest, x),
                None => {
                    let total = sum([size, card(rest.join(Op::Inter, last))]).equals(sum([card(rest), card(last)]));
                    given([finite(rest), finite(last)], [total])
                }
            }
        }
        (Op::Minus, &[a, b]) => finite(a).implies(match single(b) {
            Some(x) => either(x.is_in(a), card(a).join(Op::Sub, one), card(a)),
            None => {
                let is_inside = given([b.join(Op::Subset, a)], [finite(b), sum([size, card(b)]).equals(card(a))]);
                Term::and([sum([size, card(a.join(Op::Inter, b))]).equals(card(a)), is_inside])
            }
        }),
        (Op::Product, &[a, b]) => given([finite(a), finite(b)], [size.equals(card(a).join(Op::Mul, card(b)))]),
        (Op::Pow, &[base]) => finite(base).implies(size.equals(Term::int(2).join(Op::Power, card(base)))),
        (Op::Pow1, &[base]) => finite(base).implies(sum([size, one]).equals(card(base.under(Op::Pow)))),
        _ => return None,
    })
}

/// How two sets of one type compare, if one is found to include the other.
pub(super) fn included(part: Term, whole: Term, counts: bool) -> Term {
    let is_smaller =
        Term::and([le(card(part), card(whole)), le(card(whole), card(part)).implies(whole.join(Op::Subset, part))]);
    given([finite(whole), part.join(Op::Subset, whole)], [finite(part)].into_iter().chain(counts.then_some(is_smaller)))
}

/// A set with at most one member outside a finite set is at most one larger.
pub(super) fn nearly_included(part: Term, whole: Term) -> Term {
    let (x, y, outside) = (member(part, 0), member(part, 1), part.join(Op::Minus, whole));
    let is_near = Term::forall(&[x, y], Term::and([x.is_in(outside), y.is_in(outside)]).implies(x.equals(y)));
    given([finite(whole), is_near], [finite(part), le(card(part), card(whole).join(Op::Add, Term::int(1)))])
}

/// The size of each set as a sum over the regions of the Venn diagram of the sets that they are made from.
pub(super) fn regions(sets: &[Term]) -> Vec<Term> {
    let mut bases = Vec::new();
    sets.iter().for_each(|set| collect_bases(*set, &mut bases));
    if !(2..=4).contains(&bases.len()) {
        return Vec::new();
    }
    let region = |mask: usize| {
        let side = |is_inside: bool| {
            bases
                .iter()
                .enumerate()
                .filter(move |(index, _)| (mask >> index & 1 == 1) == is_inside)
                .map(|(_, base)| *base)
        };
        let inside = Term::fold(Op::Inter, side(true)).unwrap_or(bases[0]);
        Term::fold(Op::Union, side(false)).map_or(inside, |outside| inside.join(Op::Minus, outside))
    };
    let masks = || 1..1_usize << bases.len();
    let mut laws = Vec::new();
    for region in masks().map(region) {
        laws.extend([
            region.under(Op::Finite).implies(le(Term::int(0), region.under(Op::Card))),
            at_least(region, 1),
            at_least(region, 2),
        ]);
    }
    for set in sets.iter().chain(&bases) {
        let own: Vec<Term> = masks().filter(|mask| holds(*set, &bases, *mask)).map(region).collect();
        let total = card(*set).equals(sum(own.iter().map(|region| region.under(Op::Card))));
        laws.push(given([finite(*set)], own.iter().map(|region| region.under(Op::Finite)).chain([total])));
    }
    laws
}

fn collect_bases(set: Term, bases: &mut Vec<Term>) {
    match set.op() {
        Op::Union | Op::Inter | Op::Minus => set.args().iter().for_each(|part| collect_bases(*part, bases)),
        _ if !bases.contains(&set) => bases.push(set),
        _ => {}
    }
}

/// Whether a set includes the region inside just those bases whose bit is set.
fn holds(set: Term, bases: &[Term], mask: usize) -> bool {
    match set.view() {
        (Op::Union, parts) => parts.iter().any(|part| holds(*part, bases, mask)),
        (Op::Inter, parts) => parts.iter().all(|part| holds(*part, bases, mask)),
        (Op::Minus, &[a, b]) => holds(a, bases, mask) && !holds(b, bases, mask),
        _ => bases.iter().position(|base| *base == set).is_some_and(|index| mask >> index & 1 == 1),
    }
}
