//! The likely length of a sequence, from its form.

use crate::kernel::simplify::simplify;
use crate::logic::{Op, Term, Type};

/// Whether a term is a relation on the integers that is made from others.
pub(super) fn is_built(term: Term) -> bool {
    term.ty().ends().is_some_and(|(source, _)| source == Type::int()) && !matches!(term.op(), Op::Var(_) | Op::Apply)
}

/// Terms for the greatest argument of a sequence. `known` gives those of a name or an application.
pub(super) fn lengths(sequence: Term, known: &impl Fn(Term) -> Vec<Term>) -> Vec<Term> {
    let less = |length: Term, amount: Term| simplify(length.join(Op::Sub, amount));
    match sequence.view() {
        (Op::Empty, _) => vec![Term::int(0)],
        (Op::Enumeration, [.., last]) if last.op() == Op::Maplet => vec![last.arg(0)],
        (Op::Union, [.., last]) => lengths(*last, known),
        (Op::Override, [first, .., last]) => [lengths(*first, known), lengths(*last, known)].concat(),
        (Op::DomRestrict, &[domain, _]) | (Op::Product, &[domain, _]) if domain.op() == Op::Interval => {
            vec![domain.arg(1)]
        }
        (Op::DomSubtract, &[dropped, _]) if matches!(dropped.op(), Op::Enumeration | Op::Interval) => {
            vec![less(dropped.arg(0), Term::int(1))]
        }
        (Op::Compose, [first, ..]) => lengths(*first, known),
        (Op::Comprehension, &[range, pair]) if pair.op() == Op::Maplet => {
            let (vars, position) = (sequence.bound(), pair.arg(0));
            let Some(&index) = vars.iter().find(|var| position.mentions(**var)) else { return Vec::new() };
            let bounds = |condition: Term| match condition.view() {
                (Op::Le, &[low, high]) if low == index => vec![high],
                (Op::Lt, &[low, high]) if low == index => vec![less(high, Term::int(1))],
                (Op::In, &[x, set]) if x == index && set.op() == Op::Dom => lengths(set.arg(0), known),
                (Op::In, &[x, set]) if x.op() == Op::Maplet && x.arg(0) == index => lengths(set, known),
                _ => Vec::new(),
            };
            let at = |bound: Term| simplify(position.instantiate(&[index], &[bound]));
            let all = range.conjuncts().into_iter().flat_map(bounds).map(at);
            all.filter(|length| !length.mentions_any(vars)).collect()
        }
        _ => known(sequence),
    }
}
