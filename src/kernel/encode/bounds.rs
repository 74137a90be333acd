//! Removing a quantified integer that is only bounded, which the solver has no term to instantiate with.

use crate::kernel::simplify::simplify;
use crate::logic::{Op, Term, Type};

/// Conditions without `var` that hold just when some integer `var` satisfies all the given ones.
pub(super) fn eliminate(var: Term, conditions: &[Term]) -> Option<Vec<Term>> {
    let (mut lower, mut upper, mut rest) = (Vec::new(), Vec::new(), Vec::new());
    for &condition in conditions {
        let gap = Term::int(u8::from(condition.op() == Op::Lt));
        match condition.view() {
            _ if !condition.mentions(var) => rest.push(condition),
            (Op::Le | Op::Lt, &[bound, x]) if x == var && !bound.mentions(var) => lower.push((bound, gap)),
            (Op::Le | Op::Lt, &[x, bound]) if x == var && !bound.mentions(var) => upper.push((bound, gap)),
            _ => return None,
        }
    }
    if var.ty() != Type::int() || lower.len() * upper.len() > 16 {
        return None;
    }
    for (low, above) in lower {
        rest.extend(
            upper.iter().map(|&(high, below)| simplify(Term::new(Op::Add, [low, above, below]).join(Op::Le, high))),
        );
    }
    Some(rest)
}
