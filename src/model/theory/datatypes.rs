//! Checking the declaration of a datatype.

use super::Draft;
use crate::logic::{Constructor, Datatype, Flaw, Head, Symbol, Term, Type};
use crate::model::scope::{Place, Sort};
use crate::model::{Checker, Name};
use crate::source::Diagnostic;
use crate::syntax::ast::{self, Formula};

const CODE: &str = "bad-datatype";

impl Checker {
    pub(super) fn datatype(&mut self, written: &ast::Datatype, draft: &mut Draft) {
        let Some(datatype) = self.declared_datatype(written, draft) else {
            let parts = written
                .constructors
                .iter()
                .flat_map(|one| one.arguments.iter().map(|(name, _)| *name).chain([one.name]));
            return self.spoil(parts.chain([written.name]), draft);
        };
        self.declare_head(written.name, Head::Members(datatype), draft);
        for (index, constructor) in written.constructors.iter().enumerate() {
            self.declare_head(constructor.name, Head::Constructor(datatype, index), draft);
            for (field, (name, _)) in constructor.arguments.iter().enumerate() {
                self.declare_head(*name, Head::Destructor(datatype, index, field), draft);
            }
        }
    }

    fn declared_datatype(&mut self, written: &ast::Datatype, draft: &Draft) -> Option<Datatype> {
        let (name, generic) = (written.name, draft.theory.generic());
        let parameters = Vec::from_iter(written.parameters.iter().map(|parameter| parameter.text));
        for (index, parameter) in written.parameters.iter().enumerate() {
            if !generic.contains(&parameter.text) || parameters[..index].contains(&parameter.text) {
                let message =
                    format!("`{}` must be among the theory's `parameters`, and stand here only once", parameter.text);
                self.error(CODE, parameter.span, message);
                return None;
            }
            self.scope.refer(parameter.span, self.scope.entries[&parameter.text].span, None);
        }
        // In its own fields it is a carrier set.
        let outer = self.scope.entries.clone();
        let is_new = !self.declare_all(&[name], Sort::Set).is_empty();
        let constructor = |one: &ast::Signature| {
            let fields = one.arguments.iter().map(|(field, ty)| Some((field.text, self.field(ty, written, &generic)?)));
            Some(Constructor {
                name: one.name.text,
                fields: Vec::from_iter(fields).into_iter().collect::<Option<_>>()?,
            })
        };
        let constructors = is_new.then(|| Vec::from_iter(written.constructors.iter().map(constructor)));
        self.scope.entries = outer;
        let constructors = constructors?.into_iter().collect::<Option<_>>()?;
        Datatype::declare(name.text, &parameters, constructors)
            .map_err(|flaw| self.diagnostics.push(explain(flaw, written)))
            .ok()
    }

    fn field(&mut self, formula: &Formula, written: &ast::Datatype, generic: &[Symbol]) -> Option<Type> {
        let plain = without_parameters(formula, written).map_err(|error| self.diagnostics.push(*error)).ok()?;
        let ty = self.infer(Place::stateless("a field")).type_of(&plain)?;
        let is_hidden =
            |name: &Symbol| generic.contains(name) && written.parameters.iter().all(|own| own.text != *name);
        if let Some(hidden) = ty.carriers().into_iter().find(is_hidden) {
            self.error(
                CODE,
                formula.span,
                format!("`{hidden}` is not among the parameters of `{}`", written.name.text),
            );
            return None;
        }
        self.refuse_real_terms(&[Term::of_type(ty)], formula.span);
        Some(ty)
    }
}

/// A type with the bare name of the datatype for each use of it.
fn without_parameters(formula: &Formula, written: &ast::Datatype) -> Result<Formula, Box<Diagnostic>> {
    let text = |name: &Name| name.text;
    match formula.as_call() {
        Some((name, given)) if name.text == written.name.text => {
            let given: Option<Vec<Name>> = given.iter().map(Formula::as_name).collect();
            if given
                .is_some_and(|given| given.is_empty() || given.iter().map(text).eq(written.parameters.iter().map(text)))
            {
                return Ok(name.into());
            }
            let message = format!("in its own fields, `{}` takes its own parameters and no others", name.text);
            Err(Box::new(Diagnostic::error(CODE, formula.span, message)))
        }
        _ => {
            let mut first = None;
            let kind = formula.map_children(|part| {
                without_parameters(part, written)
                    .map_err(|error| _ = first.get_or_insert(error))
                    .unwrap_or_else(|()| part.clone())
            });
            first.map_or(Ok(formula.rewritten(kind, formula.span)), Err)
        }
    }
}

fn explain(flaw: Flaw, written: &ast::Datatype) -> Diagnostic {
    let (name, field) =
        (written.name, |index: usize, field: usize| written.constructors[index].arguments[field].1.span);
    match flaw {
        Flaw::UnderSet(index, number) => {
            Diagnostic::error(CODE, field(index, number), format!("this field holds sets of `{}` itself", name.text))
                .help("no type has as many values as it has sets of them; a list of them is allowed")
        }
        Flaw::Unstored(index, number) => Diagnostic::error(
            CODE,
            field(index, number),
            format!("this field names `{}` itself, but can hold none", name.text),
        ),
        Flaw::Empty => Diagnostic::error(CODE, name.span, format!("`{}` has no value", name.text))
            .help("give it a constructor that needs no value of the datatype itself"),
    }
}
