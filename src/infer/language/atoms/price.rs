//! What an atom costs in a clause, by its logical form.

use crate::logic::{Op, Term, Type};

/// What every atom costs, and the most that any may cost.
pub const BASE: i32 = 10;
pub const DEAREST: i32 = 22;

#[derive(Clone, Copy)]
pub struct Atom {
    pub term: Term,
    /// As a conclusion, and as a premise.
    pub costs: [u32; 2],
    /// What it costs more beside other literals, which give the many far-fetched atoms more ways to be true by chance.
    pub company: u32,
}

/// A statement about whole sets says much as a conclusion and little as a premise, and one that something exists the
/// other way round. Where the model has the atom, it matters more.
pub fn priced(term: Term, cost: i32, is_own: bool) -> Atom {
    let (weak, counts) = (if is_own { 4 } else { 14 }, if term.counts() && !is_own { 3 } else { 0 });
    let (as_conclusion, as_premise) = match term.view() {
        (Op::In, &[_, set]) if matches!(set.op(), Op::Arrow(_)) => (0, 4 * DEAREST),
        (Op::Finite, _) => (0, 4 * DEAREST),
        (Op::In, &[_, set]) if set.op() == Op::Ran && !is_own => (4, 1),
        (Op::Eq, &[_, b]) if b.op() == Op::Empty => (-1, weak),
        (Op::Eq, &[a, _]) if a.ty().is_set() => (0, weak),
        (Op::Eq, &[a, b]) if a.ty() == Type::int() => (-1, if b.free().is_empty() || is_own { 0 } else { 4 }),
        (Op::Subset | Op::Forall, _) => (0, weak),
        (Op::Exists, _) => (3, 3),
        (Op::Or, _) => (0, 8),
        _ => (0, 0),
    };
    let whole = match term.view() {
        (Op::In, &[_, set]) if matches!(set.op(), Op::Arrow(_)) => 7,
        (Op::Eq | Op::Subset, &[a, b]) if a.ty().is_set() && b.op() != Op::Empty && !b.is_type() => 2,
        _ => 0,
    };
    Atom {
        term,
        company: if is_own { 0 } else { (cost.max(0) + whole) as u32 },
        costs: [as_conclusion, as_premise + 3 * counts].map(|more| (BASE + cost + counts + more).max(BASE - 2) as u32),
    }
}
