//! Applications that are one value or another, by a condition.

use super::forms::split;
use crate::kernel::simplify::{are_equal, simplify};
use crate::logic::{Op, Substitution, Term};

/// An atom with more such applications is left whole, as its cases would be too many.
const APPLICATIONS: usize = 6;

/// An atom about `(f <+ g)(x)` or the like, as a choice between two atoms about simpler terms.
pub(super) fn by_cases(atom: Term) -> Option<Term> {
    let mut found = Vec::new();
    conditional(atom, &mut found);
    let &(application, [condition, then, otherwise]) = found.first().filter(|_| found.len() <= APPLICATIONS)?;
    let with = |value: Term| atom.replace(&Substitution::from_iter([(application, value)]));
    let case = |condition: Term, value: Term| Term::and([condition, with(value)]);
    Some(simplify(Term::or([case(condition, then), case(condition.negated(), otherwise)])))
}

/// The conditional applications outside any binder, innermost first.
fn conditional(term: Term, found: &mut Vec<(Term, [Term; 3])>) {
    if term.bound().is_empty() && found.len() <= APPLICATIONS {
        term.args().iter().for_each(|arg| conditional(*arg, found));
        if term.op() == Op::Apply && found.iter().all(|known| known.0 != term) {
            found.extend(branches(term.arg(0), term.arg(1)).map(|branches| (term, branches)));
        } else if term.op() == Op::Cond && found.iter().all(|known| known.0 != term) {
            found.push((term, [term.arg(0), term.arg(1), term.arg(2)]));
        }
    }
}

/// A condition, and the values of `f(x)` where it holds and where it does not. An application depends only on the
/// image of its argument, so outside the domain it is that of ∅.
fn branches(f: Term, x: Term) -> Option<[Term; 3]> {
    let at = |function: Term| function.join(Op::Apply, x);
    let undefined = at(Term::leaf(Op::Empty, f.ty()));
    Some(match f.view() {
        (Op::Override, [earlier @ .., last]) => {
            let earlier = at(Term::fold(Op::Override, earlier.iter().copied())?);
            match last.view() {
                (Op::Enumeration, &[pair]) => [x.equals(split(pair).0), split(pair).1, earlier],
                _ => [x.is_in(last.under(Op::Dom)), at(*last), earlier],
            }
        }
        (Op::DomRestrict, &[kept, r]) => [x.is_in(kept), at(r), undefined],
        (Op::DomSubtract, &[dropped, r]) => [x.is_in(dropped), undefined, at(r)],
        (Op::Product, &[domain, values]) if values.op() == Op::Enumeration && values.args().len() == 1 => {
            [x.is_in(domain), values.arg(0), undefined]
        }
        (Op::Enumeration, [first, rest @ ..])
            if rest.len() < 12 && rest.iter().all(|pair| are_equal(split(*pair).0, split(*first).0) == Some(false)) =>
        {
            [x.equals(split(*first).0), split(*first).1, at(Term::set_of(first.ty(), rest.to_vec()))]
        }
        (Op::Comprehension, &[range, _]) => {
            let (pattern, body) = f.as_lambda()?;
            let values = leaves(pattern, x);
            [range.instantiate(f.bound(), &values), body.instantiate(f.bound(), &values), undefined]
        }
        _ => return None,
    })
}

/// The parts of `x` that the names of a λ's pattern stand for.
fn leaves(pattern: Term, x: Term) -> Vec<Term> {
    match pattern.view() {
        (Op::Maplet, &[left, right]) => [leaves(left, split(x).0), leaves(right, split(x).1)].concat(),
        _ => vec![x],
    }
}
