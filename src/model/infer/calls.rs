//! Typing what theories declare. Each use gives the type parameters new types.

use super::{Draft, Inference, Ty};
use crate::logic::{Call, Head, Notation, Op, Term, Type, TypeKind};
use crate::model::Name;
use crate::model::theory::fixity;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Fixity, Formula, FormulaKind};

const COND: &str = "COND";

impl Inference<'_> {
    /// What a theory declares under a name, unless another name hides it.
    pub(super) fn head(&self, name: Name) -> Option<Head> {
        let is_hidden = self.bound.iter().any(|(bound, _)| bound.text == name.text)
            || self.place.extra.iter().any(|extra| extra.name() == Some(name.text));
        self.scope.entries.get(&name.text).filter(|_| !is_hidden)?.sort.head()
    }

    /// Nothing if the formula is no use of what a theory declares.
    pub(super) fn call(&mut self, formula: &Formula) -> Option<Draft> {
        let (name, written, operands) = match &formula.kind {
            FormulaKind::Call(name, fixity, operands) => (*name, *fixity, &operands[..]),
            _ => formula.as_call().map(|(name, operands)| (name, Fixity::Prefix, operands))?,
        };
        let Some(head) = self.head(name) else {
            return (operands.len() > 1).then(|| self.without_a_head(name, operands, formula.span));
        };
        let takes = Call::generic(head).operands.len();
        // An operator without arguments may be a function, which is then applied.
        if takes == 0 && operands.len() == 1 {
            return None;
        }
        self.uses.push((name.span, self.scope.entries[&name.text].span, None));
        let is_chain = matches!(head, Head::Operator(operator) if operator.notation == Notation::Chain);
        let complaint = match (fixity(head), operands.len()) {
            (Fixity::Prefix, _) if written != Fixity::Prefix => format!("`{}` is not infix here", name.text),
            (own, _) if own != written && written != Fixity::Prefix => {
                format!("two theories that this file sees declare `{}`", name.text)
            }
            (own, _) if own != written => format!("`{}` stands between its operands", name.text),
            (_, count) if count == takes || is_chain => String::new(),
            (Fixity::Prefix, count) => format!("`{}` takes {}, not {count}", name.text, operands_count(takes)),
            _ => format!("`{}` is not `associative`, and cannot be repeated without parentheses", name.text),
        };
        if !complaint.is_empty() {
            self.report(Diagnostic::error("type-mismatch", formula.span, complaint));
            return Some(self.hole(formula.span));
        }
        let mut operands = Vec::from_iter(operands.iter().map(|operand| self.expression(operand)));
        let more = operands.split_off(takes);
        let first = self.applied(head, operands, formula.span);
        Some(more.into_iter().fold(first, |left, right| self.applied(head, vec![left, right], formula.span)))
    }

    fn applied(&mut self, head: Head, args: Vec<Draft>, span: Span) -> Draft {
        let (generic, (parameters, open)) = (Call::generic(head), head.parameters());
        let given = |(index, ty): (usize, &Type)| if index < open { self.types.unknown() } else { Ty::Known(*ty) };
        let types = Vec::from_iter(generic.types.iter().enumerate().map(given));
        let said_before = self.diagnostics.len();
        for (arg, ty) in args.iter().zip(&generic.operands) {
            let wanted = self.types.instance(*ty, parameters, &types);
            if self.diagnostics.len() == said_before {
                self.require(arg, wanted);
            }
        }
        let ty = self.types.instance(generic.result, parameters, &types);
        Draft { args, types, ..Draft::leaf(Op::Call(generic), ty, span) }
    }

    /// `COND`, or else an error.
    fn without_a_head(&mut self, name: Name, operands: &[Formula], span: Span) -> Draft {
        let is_declared =
            self.scope.entries.contains_key(&name.text) || self.bound.iter().any(|(bound, _)| bound.text == name.text);
        match operands {
            [test, yes, no] if name.text == COND && self.scope.has_theories && !is_declared => {
                let args = vec![self.predicate(test), self.expression(yes), self.expression(no)];
                self.require(&args[2], args[1].ty);
                return Draft { ty: args[1].ty, args, ..Draft::leaf(Op::Cond, Ty::Known(Type::bool()), span) };
            }
            _ if name.text == COND && self.scope.has_theories && !is_declared => {
                self.report(Diagnostic::error("type-mismatch", span, "`COND` takes a predicate and two values"));
            }
            _ => {
                let holes_before = self.holes;
                self.applied = Some(name.span);
                self.name(name);
                if self.holes == holes_before {
                    let error = Diagnostic::error(
                        "syntax",
                        span,
                        format!("`{}` is no operator, and so takes one operand", name.text),
                    );
                    self.report(error.help("a pair is written `a ↦ b`"));
                }
            }
        }
        self.hole(span)
    }

    /// The finished call, if its types are known.
    pub(super) fn called(&mut self, draft: &Draft, head: Head, args: &[Term]) -> Option<Term> {
        self.known(draft)?;
        let types = draft.types.iter().map(|ty| self.known(&Draft::leaf(draft.op, *ty, draft.span)));
        let types: Vec<Type> = types.collect::<Option<_>>()?;
        if types.iter().any(|ty| ty.any(&mut |kind| kind == TypeKind::Real)) {
            self.report(Diagnostic::error("type-mismatch", draft.span, format!("`{}` cannot take reals", head.name())));
            return None;
        }
        Some(Call::at(head, &types).of(args))
    }
}

fn operands_count(count: usize) -> String {
    match count {
        0 => "no operand".into(),
        1 => "1 operand".into(),
        _ => format!("{count} operands"),
    }
}
