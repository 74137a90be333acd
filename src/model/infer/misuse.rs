//! Operators that are used as another notation uses them.

use super::{Draft, Inference};
use crate::logic::{Op, Symbol, Type};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Formula, FormulaKind};
use crate::syntax::foreign;

fn is_predicate(formula: &Formula) -> bool {
    matches!(formula.kind, FormulaKind::Node(op, _) | FormulaKind::Binder { op, .. } if op.is_predicate())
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

    /// The error for an operator on numbers between sets, or for `**` between numbers.
    pub(super) fn confusion(&self, op: Op, args: &[Draft], span: Span) -> Option<Diagnostic> {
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
