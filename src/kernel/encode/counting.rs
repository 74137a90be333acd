//! The laws of `finite` and `card`, for the sets at hand. None says anything of the size of an infinite set.

use super::numbers::{given, le};
use super::schema::hole;
use crate::kernel::covers::{Cover, covers, reasons, says};
use crate::kernel::simplify::simplify;
use crate::logic::{Op, Term};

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

pub(super) fn finiteness(set: Term, structure: &[Term]) -> Vec<Term> {
    let is_finite = set.under(Op::Finite);
    if finite(set) != is_finite {
        return vec![is_finite.join(Op::Iff, finite(set))];
    }
    let mut laws: Vec<Term> =
        reasons(set, structure).into_iter().map(|reason| simplify(reason.condition).implies(is_finite)).collect();
    let all_finite = |sets: &[Term]| Term::and(sets.iter().map(|set| finite(*set)));
    laws.push(match set.view() {
        (Op::Product, &[a, b]) => is_finite.join(Op::Iff, Term::or([all_finite(&[a, b]), is_empty(a), is_empty(b)])),
        (Op::Minus, &[a, b]) => given([is_finite, finite(b)], [finite(a)]),
        _ => is_empty(set).implies(is_finite),
    });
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
    for Cover { larger, condition, exactly, .. } in covers(set, structure) {
        let is_open = |demand: &Term| !structure.iter().any(|fact| says(*fact, *demand));
        let exactly = Term::and(exactly.conjuncts().into_iter().filter(is_open));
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
