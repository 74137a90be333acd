//! The operators of theories: lists of operands, and infix forms.

use super::{Parsed, Run, needs_parentheses};
use crate::logic::{Level, Op};
use crate::source::Span;
use crate::syntax::Rule;
use crate::syntax::ast::{Fixity, Formula, FormulaKind};
use crate::syntax::tokens::Sign;

impl Run<'_, '_, '_> {
    /// A name and the operands that follow it, where a theory is in sight. One operand makes an application.
    pub(super) fn call(&mut self, head: &Formula) -> Option<Parsed<Formula>> {
        let name = head.as_name().filter(|name| self.reader.vocabulary.is_open() && name.span == self.last)?;
        let brackets = self.pairs.next_if(|pair| pair.as_rule() == Rule::application)?;
        self.last = self.reader.span(&brackets);
        Some(self.inside(&brackets)?.whole_list().and_then(|mut operands| {
            let kind = match operands.len() {
                1 => FormulaKind::Node(Op::Apply, vec![head.clone(), operands.remove(0)]),
                _ => FormulaKind::Call(name, Fixity::Prefix, operands),
            };
            self.make(kind, name.span)
        }))
    }

    /// How the next token stands between operands, if it is an operator of a theory.
    pub(super) fn peek_defined(&mut self) -> Option<Fixity> {
        let pair = self.pairs.peek().filter(|pair| pair.as_rule() == Rule::infix)?;
        self.reader.vocabulary.fixity(pair.as_str())
    }

    /// The formula that such an operator makes of `left`, at whose root is the operator `previous` without parentheses.
    pub(super) fn defined(
        &mut self,
        left: Formula,
        fixity: Fixity,
        previous: Option<Op>,
        start: Span,
    ) -> Parsed<Formula> {
        let pair = self.take().expect("an operator");
        let (name, mut operands) = (self.reader.name(&pair), vec![left]);
        let is_relation = fixity == Fixity::Relation;
        let clashes = |op: &Op| if is_relation { op.level() == Level::Comparison } else { op.level() > Level::Defined };
        let mixed = |other: &str| {
            let message = format!("`{}` and `{other}` cannot be mixed without parentheses", name.text);
            needs_parentheses(name.span, message, "an operator of a theory has no priority: add parentheses".into())
        };
        if let Some(op) = previous.filter(clashes) {
            return mixed(op.readable());
        }
        loop {
            operands.push(if is_relation { self.expression(Level::Maplet)? } else { self.signed()? });
            let (is_alike, next) =
                (self.peek_defined() == Some(fixity), self.pairs.peek().map_or("", |next| next.as_str()));
            match self.peek_infix() {
                Some((Sign::Op(op), _)) if clashes(&op) => return mixed(op.readable()),
                _ if is_alike && !is_relation && next == pair.as_str() => drop(self.take()),
                _ if is_alike => return mixed(next),
                _ => return self.make(FormulaKind::Call(name, fixity, operands), start),
            }
        }
    }

    /// An operand with no infix operator in it, and perhaps a minus sign before it.
    fn signed(&mut self) -> Parsed<Formula> {
        let Some((Sign::Op(Op::Sub), start)) = self.peek(Rule::prefix) else { return self.prefixed(Level::Postfix) };
        self.take();
        let operand = self.postfixed()?;
        self.make(super::negative(operand, start).0, start)
    }
}
