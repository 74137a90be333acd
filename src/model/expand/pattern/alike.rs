//! Finding a pattern's text in a machine, before either has types.
//!
//! This only proposes. Written text is never dropped on its word, and what the machine does not gain from the pattern
//! for stating it already is compared again as typed terms.

use super::super::formulas::{conjuncts, operands, values};
use crate::logic::Symbol;
use crate::syntax::ast::{Action, Formula, FormulaKind, Statement};

/// Whether two formulas are the same but for places, the names that they bind, and types that one of them leaves out.
pub(super) fn alike(one: &Formula, other: &Formula) -> bool {
    let mut comparison = Comparison::default();
    // Inference has one solution, so more annotations cannot change it. Where each has its own, they can differ.
    comparison.formulas(one, other) && !(comparison.one_says_more && comparison.other_says_more)
}

#[derive(Default)]
struct Comparison {
    /// The names that are bound at the same position, innermost last.
    bound: Vec<(Symbol, Symbol)>,
    one_says_more: bool,
    other_says_more: bool,
}

impl Comparison {
    fn formulas(&mut self, one: &Formula, other: &Formula) -> bool {
        let ((one, ty), (other, other_ty)) = (annotated(one), annotated(other));
        if !self.types(ty, other_ty) {
            return false;
        }
        match (&one.kind, &other.kind) {
            (FormulaKind::Name(a), FormulaKind::Name(b)) => {
                let binder = self.bound.iter().rfind(|pair| pair.0 == *a || pair.1 == *b);
                binder.map_or(a == b, |pair| *pair == (*a, *b))
            }
            (FormulaKind::Node(op, args), FormulaKind::Node(other_op, others)) => {
                op == other_op && self.all(args, others)
            }
            (
                FormulaKind::Binder { op, bound, args, .. },
                FormulaKind::Binder { op: other_op, bound: other_bound, args: others, .. },
            ) if op == other_op && bound.len() == other_bound.len() => {
                let pairs = || bound.iter().zip(other_bound);
                let same_types = pairs().all(|(a, b)| self.types(a.ty.as_ref(), b.ty.as_ref()));
                self.bound.extend(pairs().map(|(a, b)| (a.name.text, b.name.text)));
                let same_body = self.all(args, others);
                self.bound.truncate(self.bound.len() - bound.len());
                same_types && same_body
            }
            _ => false,
        }
    }

    fn all(&mut self, some: &[Formula], others: &[Formula]) -> bool {
        some.len() == others.len() && some.iter().zip(others).all(|(one, other)| self.formulas(one, other))
    }

    fn types(&mut self, one: Option<&Formula>, other: Option<&Formula>) -> bool {
        match (one, other) {
            (Some(one), Some(other)) => return self.formulas(one, other),
            (Some(_), None) => self.one_says_more = true,
            (None, Some(_)) => self.other_says_more = true,
            (None, None) => {}
        }
        true
    }
}

/// `E ⦂ T` as E and T.
fn annotated(formula: &Formula) -> (&Formula, Option<&Formula>) {
    if let FormulaKind::Typed(inner, ty) = &formula.kind { (inner, Some(ty)) } else { (formula, None) }
}

/// Whether a formula is a conjunct of one of the guards.
pub(super) fn contains(guards: &[Statement], part: &Formula) -> bool {
    guards.iter().flat_map(|guard| conjuncts(&guard.formula)).any(|own| alike(own, part))
}

pub(super) fn same_action(one: &Action, other: &Action) -> bool {
    let form = |action: &Action| values(action).is_none().then(|| std::mem::discriminant(&action.assignment));
    let targets = |action: &Action| action.targets.iter().map(|target| target.text).collect::<Vec<_>>();
    let (some, others) = (operands(one), operands(other));
    form(one) == form(other)
        && targets(one) == targets(other)
        && some.len() == others.len()
        && some.iter().zip(&others).all(|(one, other)| alike(one, other))
}
