//! Operators that are used as another notation uses them.

use super::{Draft, Inference};
use crate::logic::{Op, Symbol, Type};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Formula, FormulaKind};
use crate::syntax::foreign;

fn is_predicate(formula: &Formula) -> bool {
    matches!(formula.kind, FormulaKind::Node(op, _) | FormulaKind::Binder { op, .. } if op.is_predicate())
}

/// The first or the last operand of a chain of `∧` and `∨`.
fn outermost(formula: &Formula, pick: fn(&[Formula]) -> Option<&Formula>) -> &Formula {
    match &formula.kind {
        FormulaKind::Node(Op::And | Op::Or, operands) => pick(operands).map_or(formula, |inner| outermost(inner, pick)),
        _ => formula,
    }
}

impl Inference<'_> {
    /// Whether the model tried to declare this operator's word, which has been reported.
    pub(super) fn is_meant_as_name(&self, op: Op) -> bool {
        matches!(op, Op::Id | Op::Succ | Op::Pred) && self.scope.entries.contains_key(&Symbol::new(op.spellings().0))
    }

    /// Reports an operator such as `||` between predicates, and says whether this is one.
    pub(super) fn joins_predicates(&mut self, op: Op, operands: &[Formula], span: Span) -> bool {
        if !operands.iter().any(is_predicate) {
            return false;
        }
        let Some(help) = foreign::connective(op.spellings().1) else { return false };
        let message = format!("`{}` cannot join predicates", op.readable());
        self.report(Diagnostic::error("type-mismatch", span, message).help(help));
        operands.iter().for_each(|operand| drop(self.draft(operand)));
        true
    }

    /// Reports `=>` between numbers, and says whether this is one.
    pub(super) fn compares_numbers(&mut self, op: Op, operands: &[Formula]) -> bool {
        let (Op::Implies, [left, right]) = (op, operands) else { return false };
        let sides = [outermost(left, <[_]>::last), outermost(right, <[_]>::first)];
        let is_number = |side: &Formula| match &side.kind {
            FormulaKind::Node(op, _) => matches!(op, Op::Int(_) | Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Card),
            FormulaKind::Name(name) => self.scope.entries.get(name).is_some_and(|entry| entry.ty == Some(Type::int())),
            _ => false,
        };
        if sides.into_iter().any(is_predicate) || !sides.into_iter().any(is_number) {
            return false;
        }
        let error =
            Diagnostic::error("type-mismatch", sides[0].span.to(sides[1].span), "`⇒` takes predicates, not numbers");
        self.report(error.help("`=>` is implication; `≥` is `>=` in ASCII"));
        true
    }

    /// The error for an operator on numbers between sets, for `**` between numbers, or for a number in `{a‥b}`.
    pub(super) fn confusion(&self, op: Op, args: &[Draft], span: Span) -> Option<Diagnostic> {
        if let (Op::In | Op::NotIn, [member, set]) = (op, args)
            && matches!((set.op, &set.args[..]), (Op::Enumeration, [Draft { op: Op::Interval, .. }]))
            && self.types.is(member.ty, Type::int())
        {
            let error = Diagnostic::error("type-mismatch", set.span, "the one member of this set is an interval");
            return Some(error.help("an interval is a set already: drop the braces"));
        }
        let is_set = |arg: &Draft| self.types.element(arg.ty).is_some();
        let (takes, found, help) = match foreign::on_sets(op) {
            Some(help) if args.iter().any(is_set) => ("numbers", "sets", help),
            None if op == Op::Product && args.iter().all(|arg| self.types.is(arg.ty, Type::int())) => {
                ("sets", "numbers", "multiplication is `∗` (ASCII `*`), and a power is `x ^ 2`")
            }
            _ => return None,
        };
        let message = format!("`{}` takes {takes}, not {found}", op.readable());
        Some(Diagnostic::error("type-mismatch", span, message).help(help))
    }
}
