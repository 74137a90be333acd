//! The definitions of what theories declare, for the terms at hand. Each holds only under its condition.

use super::schema::hole;
use crate::kernel::simplify::simplify;
use crate::logic::{Call, Head, Meaning, Op, Term};

/// That a term is what it unfolds to.
pub(super) fn definition(term: Term) -> Option<Term> {
    let (condition, value) = term.unfolded()?;
    let same = if term.ty().is_predicate() { Op::Iff } else { Op::Eq };
    Some(simplify(condition).implies(term.join(same, simplify(value))))
}

/// A call with a variable for each operand.
pub(super) fn general(call: Call) -> Term {
    let types = call.operands.iter().copied().chain(call.given.iter().map(|graph| graph.ty()));
    Term::new(Op::Call(call), Vec::from_iter(types.enumerate().map(|(index, ty)| hole("c", index, ty))))
}

/// Whether what is known of a head depends on the constructor of a value.
pub(super) fn has_cases(call: Call) -> bool {
    matches!(call.head, Head::Members(_))
        || call.definition().is_some_and(|own| matches!(own.meaning, Meaning::Cases(..)))
}

/// The forms of a [`general`] call that unfold: one for each constructor.
pub(super) fn cases(general: Term) -> Vec<Term> {
    let index = match general.call().and_then(Call::definition).map(|definition| &definition.meaning) {
        Some(Meaning::Cases(index, _)) => Some(*index),
        _ => None,
    };
    let Some(ty) = index.map_or(general.ty().element(), |index| Some(general.arg(index).ty())) else {
        return Vec::new();
    };
    let case = |(constructor, fields): (usize, Vec<_>)| {
        let fields = Vec::from_iter(fields.into_iter().enumerate().map(|(index, ty)| hole("f", index, ty)));
        let value = Term::construct(ty, constructor, &fields);
        index.map_or_else(|| value.is_in(general), |index| general.instantiate(&[general.arg(index)], &[value]))
    };
    ty.cases().enumerate().map(case).collect()
}
