//! What a step takes from the hypotheses under a label.

use super::branch::{Branch, Fallible, refusal};
use crate::kernel::Theorem;
use crate::logic::{Op, Term};
use crate::model::Name;
use crate::prove::derived::leaves;
use crate::source::Span;
use crate::syntax::ast::Formula;

/// The conjuncts under a label, those of the latest hypothesis first.
fn conjuncts(branch: &Branch, label: Name) -> Fallible<impl Iterator<Item = Theorem>> {
    Ok(branch.labelled(label)?.into_iter().rev().map(Theorem::assumption).flat_map(leaves))
}

/// The instances of the universal conjuncts under a label that the values fit.
pub(super) fn instances(branch: &Branch, label: Name, values: &[Formula], span: Span) -> Fallible<Theorem> {
    let (mut fitting, mut first_error) = (Vec::new(), None);
    for universal in conjuncts(branch, label)?.filter(|part| part.conclusion().op() == Op::Forall) {
        match branch.values_for(universal.conclusion(), values, span) {
            Ok((vars, values)) => fitting.extend(universal.specialise(vars, &values)),
            Err(error) => first_error = first_error.or(Some(error)),
        }
    }
    if fitting.is_empty() {
        let none = || refusal(label.span, format!("`{}` does not start with `∀`", label.text));
        return Err(first_error.unwrap_or_else(none));
    }
    Ok(Theorem::conjunction(&fitting))
}

/// A hypothesis `P ⇒ … ⇒ ∃x·Q`, with any number of conditions.
pub(super) struct Existence {
    pub stated: Theorem,
    pub conditions: Vec<Term>,
    pub existential: Term,
}

impl Existence {
    /// The first one under a label that has a variable for each name.
    pub fn under(branch: &Branch, label: Name, names: &[Name]) -> Fallible<Existence> {
        let all: Vec<Existence> = conjuncts(branch, label)?.filter_map(Existence::of).collect();
        let message = match all.first() {
            Some(first) => {
                let count = first.existential.bound().len();
                format!("there are {} names for the {count} that `{}` says to exist", names.len(), label.text)
            }
            None => format!("`{}` is not of the form `∃x·P` or `S ≠ ∅`, with or without conditions", label.text),
        };
        let fits = |found: &Existence| found.existential.bound().len() >= names.len();
        all.into_iter().find(fits).ok_or_else(|| refusal(label.span, message))
    }

    fn of(stated: Theorem) -> Option<Existence> {
        let (mut conditions, mut conclusion) = (Vec::new(), stated.conclusion());
        while let (Op::Implies, &[condition, rest]) = conclusion.view() {
            conditions.push(condition);
            conclusion = rest;
        }
        let existential = as_existential(Theorem::assumption(conclusion))?.conclusion();
        Some(Existence { stated, conditions, existential })
    }
}

/// From `∃x·P`: itself. From `S ≠ ∅`: `∃x·x ∈ S`.
pub(super) fn as_existential(theorem: Theorem) -> Option<Theorem> {
    match theorem.conclusion().view() {
        (Op::Exists, _) => Some(theorem),
        (Op::Ne, &[set, empty]) if empty.op() == Op::Empty => {
            let denial = set.equals(empty).negated();
            Theorem::definition(denial)?.modus_ponens(&theorem.restated(denial)?)
        }
        _ => None,
    }
}
