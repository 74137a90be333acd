//! Rodin has no `decreasing`, and checks a theory's definitions before its axioms. What needs either becomes axiomatic.

use super::{CODE, Reducer, junction};
use crate::logic::{self, Head, Meaning, Op, Symbol, Term};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{
    Bound, Definition, Fixity, Formula, FormulaKind, Item, Name, Notation, Operator, Statement, Theory,
};

impl Reducer<'_> {
    pub(super) fn theory(&mut self, theory: &mut Theory) {
        self.refuse_late_axioms(theory);
        let mut late = Vec::new();
        for mut item in std::mem::take(&mut theory.items) {
            let mut axioms = Vec::new();
            match &mut item {
                Item::Set(name) => late.push(name.text),
                Item::Operator(operator) if operator.definition == Definition::Axiomatic => {
                    late.push(operator.signature.name.text)
                }
                Item::Operator(operator) if needs_axioms(operator, &late) => {
                    let name = operator.signature.name;
                    let message =
                        format!("Rodin cannot define `{}` as it is: it becomes an operator with axioms", name.text);
                    let may_not_end = self.checked(name).is_some_and(|own| own.definition.meaning == Meaning::Unknown);
                    self.diagnostics.push(match may_not_end {
                        true => Diagnostic::error(
                            CODE,
                            name.span,
                            format!("`{}` may call itself for ever, so its equations cannot be axioms", name.text),
                        ),
                        false => Diagnostic::warning(CODE, name.span, message),
                    });
                    operator.result = self
                        .checked(name)
                        .map(|own| own.result)
                        .filter(|_| !operator.is_predicate)
                        .map(|ty| written(Term::of_type(ty), name.span));
                    axioms = defining_axioms(operator);
                    operator.definition = Definition::Axiomatic;
                    late.push(name.text);
                }
                Item::Operator(_) | Item::Datatype(_) | Item::Statement(_) => {}
            }
            theory.items.extend([item].into_iter().chain(axioms.into_iter().map(Item::Statement)));
        }
        if theory.is_built_in && theory.items.iter().any(|item| matches!(item, Item::Statement(_))) {
            let message =
                format!("the project gets a copy of `{}`, whose theorems must be proved there anew", theory.name.text);
            self.diagnostics.push(Diagnostic::warning(CODE, None, message));
        }
        if let Some((first, _)) = theory.rules.first() {
            let message = format!("the proof rules of `{}` are left out", theory.name.text);
            self.diagnostics.push(Diagnostic::warning(CODE, first.span, message));
        }
    }

    /// Rodin would let the theorem use the axiom.
    fn refuse_late_axioms(&mut self, theory: &Theory) {
        let statements =
            theory.items.iter().filter_map(|item| if let Item::Statement(own) = item { Some(own) } else { None });
        if let Some(axiom) = statements.skip_while(|own| !own.theorem).find(|own| !own.theorem) {
            let message = format!("Rodin has all axioms before the theorems, and `{}` follows one", axiom.label.text);
            self.diagnostics.push(
                Diagnostic::error(CODE, axiom.label.span, message).help("move it up, or split the theory in two"),
            );
        }
    }

    fn checked(&self, operator: Name) -> Option<logic::Operator> {
        let mut heads = self
            .run
            .model
            .components
            .iter()
            .filter_map(|component| component.as_theory())
            .flat_map(|theory| &theory.heads);
        heads.find_map(
            |(name, head)| {
                if let (Head::Operator(own), true) = (head, *name == operator) { Some(*own) } else { None }
            },
        )
    }
}

fn needs_axioms(operator: &Operator, late: &[Symbol]) -> bool {
    let values = match &operator.definition {
        Definition::Axiomatic => Vec::new(),
        Definition::Value { measure: Some(_), .. } => return true,
        Definition::Value { value, .. } => vec![value],
        Definition::Cases(cases) => cases.iter().map(|case| &case.value).collect(),
    };
    let sets = operator.signature.arguments.iter().map(|(_, set)| set);
    sets.chain(&operator.conditions).chain(values).any(|formula| formula.first_use(late).is_some())
}

/// A type, or the set of its values.
fn written(set: Term, span: Span) -> Formula {
    let parts = Vec::from_iter(set.args().iter().map(|part| written(*part, span)));
    match set.op() {
        Op::Carrier(text) => Name { text, span }.into(),
        Op::Call(call) => applied(Name { text: call.head.name(), span }, Fixity::Prefix, parts),
        op => Formula::node(op, parts, span),
    }
}

fn applied(name: Name, fixity: Fixity, operands: Vec<Formula>) -> Formula {
    if operands.is_empty() { name.into() } else { Formula::new(FormulaKind::Call(name, fixity, operands), name.span) }
}

/// One for the value, or for each case.
fn defining_axioms(operator: &Operator) -> Vec<Statement> {
    let (name, arguments) = (operator.signature.name, &operator.signature.arguments);
    let node =
        |op: Op, parts: &[&Formula]| Formula::node(op, parts.iter().map(|part| (*part).clone()).collect(), name.span);
    let call = applied(name, operator.fixity(), arguments.iter().map(|(name, _)| Formula::from(*name)).collect());
    let axiom = |label: String, case: Option<(Name, &Formula)>, value: &Formula| {
        let (mut names, mut premises): (Vec<Name>, Vec<Formula>) =
            arguments.iter().map(|(own, set)| (*own, node(Op::In, &[&(*own).into(), set]))).unzip();
        premises.extend(operator.conditions.iter().cloned());
        if let Some((argument, pattern)) = case {
            names.extend(pattern.as_call().into_iter().flat_map(|(_, parts)| parts).filter_map(Formula::as_name));
            premises.push(node(Op::Eq, &[&argument.into(), pattern]));
        }
        let mut formula = node(if operator.is_predicate { Op::Iff } else { Op::Eq }, &[&call, value]);
        if !names.is_empty() {
            let args = vec![node(Op::Implies, &[&junction(Op::And, premises, name.span), &formula])];
            let bound = names.into_iter().map(|name| Bound { name, ty: None }).collect();
            formula = Formula::new(
                FormulaKind::Binder { op: Op::Forall, notation: Notation::Explicit, bound, args },
                name.span,
            );
        }
        Statement { label: Name { text: Symbol::new(&label), ..name }, theorem: false, formula }
    };
    match &operator.definition {
        Definition::Axiomatic => Vec::new(),
        Definition::Value { value, .. } => vec![axiom(format!("{}_is", name.text), None, value)],
        Definition::Cases(cases) => {
            let each = (1..).zip(cases).map(|(number, case)| {
                axiom(format!("{}_case{number}", name.text), Some((case.argument, &case.pattern)), &case.value)
            });
            each.collect()
        }
    }
}
