//! Choices among too many values, cut to small integers.

use crate::eval::{Coverage, Evaluator, Value};
use crate::logic::{Op, Term, Type};

/// The most values that one choice in a state offers.
pub const CHOICES: usize = 4_096;
/// The values that are tried where none lies within the window.
const SAMPLES: usize = 4;

pub struct Solutions {
    pub rows: Vec<Vec<Value>>,
    /// Whether there may be more.
    pub is_cut: bool,
}

/// All solutions if they are at most so many, or else those whose integers lie within the window, or else a few.
pub fn solve(evaluator: &mut Evaluator, names: &[Term], conditions: &[Term], window: i64, most: usize) -> Solutions {
    let share = evaluator.fuel / 3;
    let mut attempt = |conditions: &[Term], coverage: Coverage| {
        evaluator.within(share, |evaluator| evaluator.solutions_within(names, conditions, coverage)).ok()
    };
    if let Some(rows) = attempt(conditions, Coverage::All(most)) {
        return Solutions { rows, is_cut: false };
    }
    let narrow = [bounds(names, conditions, window), conditions.to_vec()].concat();
    let within = if narrow.len() > conditions.len() { attempt(&narrow, Coverage::All(most)) } else { None };
    let rows = within.filter(|rows| !rows.is_empty()).or_else(|| attempt(conditions, Coverage::Sampled(SAMPLES)));
    Solutions { rows: rows.unwrap_or_default(), is_cut: true }
}

/// Conditions that keep the names within the window: on each integer, and each typing with small sets for the infinite ones.
fn bounds(names: &[Term], conditions: &[Term], window: i64) -> Vec<Term> {
    fn narrowed(set: Term, window: i64) -> Term {
        let from = |low: i64| Term::int(low).join(Op::Interval, Term::int(window));
        match set.op() {
            Op::Integers => from(-window),
            Op::Naturals => from(0),
            Op::Naturals1 => from(1),
            Op::Arrow(_) | Op::Product | Op::Pow | Op::Pow1 => set.map_args(|part| narrowed(part, window)),
            _ => set,
        }
    }
    let typing = |condition: &Term| match condition.view() {
        (op @ (Op::In | Op::Subset), &[name, set]) if names.contains(&name) => {
            Some(name.join(op, narrowed(set, window))).filter(|narrow| narrow != condition)
        }
        _ => None,
    };
    let is_defined = |name: Term| conditions.iter().any(|fact| fact.op() == Op::Eq && fact.args().contains(&name));
    let integers = names.iter().filter(|name| name.ty() == Type::int() && !is_defined(**name));
    let integers = integers.map(|name| name.is_in(narrowed(Term::of_type(Type::int()), window)));
    integers.chain(conditions.iter().filter_map(typing)).collect()
}
