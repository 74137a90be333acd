//! Values for a variable that no pattern may give one: the terms at hand, and plain changes to them.

use crate::kernel::simplify::{clause, not};
use crate::logic::{Op, Term};

/// The sets that any variable of this type might be, whatever the terms at hand.
pub(super) fn plain(var: Term) -> Vec<Term> {
    var.ty().element().map_or(Vec::new(), |element| vec![Term::empty(element), Term::of_type(element)])
}

/// What the variables of a universal formula must satisfy for it to be contradicted.
fn demands(universal: Term) -> Vec<Term> {
    let (premises, conclusion) = clause(universal.arg(0));
    [premises, vec![not(conclusion)]].concat()
}

/// The values that a term of the sequent suggests for some of the variables of a universal formula.
pub(super) fn suggested(universal: Term, term: Term) -> Vec<(Vec<Term>, Vec<Term>)> {
    let open = universal.bound();
    let is_closed = |term: Term| !term.mentions_any(open);
    let suggestion = |demand: Term| match (demand.view(), term.view()) {
        // A function of the same kind.
        ((Op::In, &[f, set]), (Op::In, &[old, other])) if open.contains(&f) && set.op() == other.op() => {
            (matches!(set.op(), Op::Arrow(_)) && set.ty() == other.ty()).then(|| (vec![f], vec![old]))
        }
        // A sequence that is one step longer.
        ((Op::Eq, &[call, value]), (Op::Apply, &[old, last])) if call.op() == Op::Apply && is_closed(value) => {
            let (f, position) = (call.arg(0), call.arg(1));
            let fits = open.contains(&f) && open.contains(&position) && old.is_var() && last.is_var();
            let next = Some(last).filter(|_| fits && f.ty() == old.ty() && last.ty() == Term::int(1).ty())?;
            let next = next.join(Op::Add, Term::int(1));
            Some((vec![f, position], vec![old.join(Op::Override, next.maps_to(value).under(Op::Enumeration)), next]))
        }
        // `new = q ; f` beside `old = p ; f`, where new is an update of old: the same update of p.
        ((Op::Eq, &[new, form]), (Op::Eq, &[old, other])) if form.op() == Op::Compose && other.op() == Op::Compose => {
            let (q, p) = (form.arg(0), other.arg(0));
            let fits = open.contains(&q) && is_closed(new) && q.ty() == p.ty() && form.args()[1..] == other.args()[1..];
            fits.then(|| Some((vec![q], vec![mirrored(new, old, p)?])))?
        }
        _ => None,
    };
    demands(universal).into_iter().filter_map(suggestion).collect()
}

/// An update of `old` that only moves its values about, made to `other` instead.
fn mirrored(update: Term, old: Term, other: Term) -> Option<Term> {
    let each = |parts: &[Term]| parts.iter().map(|part| mirrored(*part, old, other)).collect::<Option<Vec<Term>>>();
    match update.view() {
        _ if update == old => Some(other),
        (op @ (Op::Override | Op::Union | Op::Enumeration), parts) => Some(Term::new(op, each(parts)?)),
        (op @ (Op::Maplet | Op::DomRestrict | Op::DomSubtract | Op::Compose), &[first, rest]) => {
            Some(first.join(op, mirrored(rest, old, other)?))
        }
        (Op::Apply, &[f, x]) => Some(mirrored(f, old, other)?.join(Op::Apply, x)),
        _ => None,
    }
}

/// The values for which `var = value ⇔ …` says something.
pub(super) fn equated(var: Term, body: Term) -> Vec<Term> {
    let (Op::Iff, sides) = clause(body).1.view() else { return Vec::new() };
    let value = |side: &Term| match side.view() {
        (Op::Eq, &[a, b] | &[b, a]) if a == var && !b.mentions(var) => Some(b),
        _ => None,
    };
    sides.iter().filter_map(value).collect()
}
