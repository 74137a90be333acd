//! Quantifiers, λ and comprehensions.

use super::{Parsed, Run, has_comma, refuse};
use crate::logic::{Level, Op};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Bound, Formula, FormulaKind, Notation};
use crate::syntax::tokens::Sign;
use crate::syntax::{Rule, foreign};

impl Run<'_, '_, '_> {
    pub(super) fn binder(&mut self, sign: Sign, start: Span) -> Parsed<Formula> {
        if let Some(list) = self.pairs.peek().filter(|pair| pair.as_rule() == Rule::parentheses && has_comma(pair)) {
            let error = Diagnostic::error("syntax", self.reader.span(list), "bound names take no parentheses");
            return Err(Box::new(error.help("write `∀x, y·P`, or `λx ↦ y·P ∣ E`")));
        }
        let head = self.list()?;
        match sign {
            Sign::Op(op @ (Op::Forall | Op::Exists)) => {
                let help = if op == Op::Forall { foreign::NOT_A_NEGATION } else { foreign::NOT_A_SIZE };
                self.expect(Sign::Dot, "after the bound names").map_err(|error| error.help(help))?;
                let (bound, args) = (declarations(head)?, vec![self.expression(Level::Binder)?]);
                self.make(FormulaKind::Binder { op, notation: Notation::Explicit, bound, args }, start)
            }
            Sign::Op(op) => {
                let kind = self.comprehension(op, head)?;
                self.make(kind, start)
            }
            _ => {
                let Ok([pattern]) = <[Formula; 1]>::try_from(head) else {
                    return refuse(
                        "syntax",
                        start.to(self.last),
                        "the names after `λ` are joined by `↦`, not by commas",
                    );
                };
                self.expect(Sign::Dot, "after the bound names")?;
                let (range, body) = self.range_and_member()?;
                let mut leaves = Vec::new();
                let span = pattern.span.to(body.span);
                let member = Formula::node(Op::Maplet, vec![untyped_pattern(pattern, &mut leaves), body], span);
                let (bound, args) = (declarations(leaves)?, vec![range, member]);
                self.make(FormulaKind::Binder { op: Op::Comprehension, notation: Notation::Lambda, bound, args }, start)
            }
        }
    }

    fn range_and_member(&mut self) -> Parsed<(Formula, Formula)> {
        let range = self.expression(Level::Binder)?;
        self.expect(Sign::Bar, "and an expression after the predicate")?;
        Ok((range, self.expression(Level::Binder)?))
    }

    /// The rest of `x·P ∣ E` or `E ∣ P`, after its head.
    pub(super) fn comprehension(&mut self, op: Op, mut head: Vec<Formula>) -> Parsed<FormulaKind> {
        if head.len() > 1 || !self.eat(Sign::Bar) {
            self.expect(Sign::Dot, "after the bound names")?;
            let (range, member) = self.range_and_member()?;
            let (bound, args) = (declarations(head)?, vec![range, member]);
            return Ok(FormulaKind::Binder { op, notation: Notation::Explicit, bound, args });
        }
        let member = head.remove(0);
        if let FormulaKind::Node(Op::In, _) = member.kind {
            return bound_in_a_set(member.span);
        }
        let bound: Vec<Bound> = member.free_names().into_iter().map(|name| Bound { name, ty: None }).collect();
        if bound.is_empty() {
            return refuse("syntax", member.span, "the expression before `∣` has no name to bind");
        }
        let args = vec![self.expression(Level::Binder)?, member];
        Ok(FormulaKind::Binder { op, notation: Notation::Implicit, bound, args })
    }
}

/// A λ's pattern without its types. Its leaves, with their types, are added to `leaves`.
fn untyped_pattern(pattern: Formula, leaves: &mut Vec<Formula>) -> Formula {
    match pattern.kind {
        FormulaKind::Node(Op::Maplet, sides) => Formula::node(
            Op::Maplet,
            sides.into_iter().map(|side| untyped_pattern(side, leaves)).collect(),
            pattern.span,
        ),
        _ => {
            leaves.push(pattern.clone());
            if let FormulaKind::Typed(name, _) = pattern.kind { *name } else { pattern }
        }
    }
}

fn bound_in_a_set<T>(span: Span) -> Parsed<T> {
    Err(Box::new(Diagnostic::error("syntax", span, "expected a name to bind").help(foreign::BOUND_IN_A_SET)))
}

fn declarations(list: Vec<Formula>) -> Parsed<Vec<Bound>> {
    let mut seen = rustc_hash::FxHashSet::default();
    let declare = |formula: Formula| {
        let span = formula.span;
        let (name, ty) = match formula.kind {
            FormulaKind::Node(Op::In, _) => return bound_in_a_set(span),
            FormulaKind::Typed(name, ty) => (name.as_name(), Some(*ty)),
            _ => (formula.as_name(), None),
        };
        match name {
            None => refuse("syntax", span, "expected a name to bind"),
            Some(name) if !seen.insert(name.text) => {
                refuse("duplicate-name", span, format!("`{}` is bound twice", name.text))
            }
            Some(name) => Ok(Bound { name, ty }),
        }
    };
    list.into_iter().map(declare).collect()
}
