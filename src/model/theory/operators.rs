//! Checking the declaration of an operator.

use std::sync::Arc;

use super::{Defined, Draft, Item};
use crate::logic::{Arrow, Definition, Head, Meaning, Notation, Op, Operator, Symbol, Term, Type, well_definedness};
use crate::model::scope::{Place, Sort};
use crate::model::{Checker, Declared, Fact, Located, Name, Role};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, Formula, FormulaKind};

const CODE: &str = "bad-operator";
/// A condition holds those of the operators that it calls, and so can double with each.
const CONDITION_NODES: usize = 4_000;
const PLACE: Place<'static> = Place { what: "an operator", variables: false, disappearing: false, extra: &[] };

/// An operator's arguments and their condition, and the type of its value once that is known.
struct Heading<'a> {
    written: &'a ast::Operator,
    arguments: Vec<Term>,
    condition: Term,
    result: Option<Type>,
}

impl Heading<'_> {
    fn declare(&self, generic: &[Symbol], meaning: Meaning) -> Option<Operator> {
        let definition = Definition { arguments: self.arguments.clone(), condition: self.condition, meaning };
        let notation = match (self.written.is_infix, self.written.is_associative) {
            (false, _) => Notation::Prefix,
            (true, false) => Notation::Infix,
            (true, true) => Notation::Chain,
        };
        Some(Operator::declare(self.written.signature.name.text, notation, generic, self.result?, definition))
    }
}

type Values = Vec<(Option<Term>, Located)>;

impl Checker {
    pub(super) fn operator(&mut self, written: &ast::Operator, draft: &mut Draft) {
        let (name, outer) = (written.signature.name, self.scope.entries.clone());
        let found = self.heading(written).and_then(|mut heading| {
            let (meaning, values) = self.meaning(&mut heading)?;
            self.checked(&heading, meaning, &values, draft).map(|operator| (operator, values))
        });
        self.scope.entries = outer;
        let Some((operator, values)) = found else { return self.spoil([name], draft) };
        if !self.declare_head(name, Head::Operator(operator), draft) {
            return;
        }
        match (&written.definition, operator.graph()) {
            (_, Some(graph)) if operator.generic == 0 => {
                draft.constants.push(Declared { term: graph, span: name.span });
                let typing =
                    typing(operator, graph).map(|term| Fact::new(name, term, Role::Axiom, self.name, name.span));
                draft.axioms.extend(typing.map(Arc::new));
            }
            (ast::Definition::Axiomatic, _) => {}
            (definition, _) => {
                let measure =
                    if let ast::Definition::Value { measure, .. } = definition { measure.as_ref() } else { None };
                let values = values
                    .into_iter()
                    .map(|(case, value)| (case, Located { term: operator.resolved(value.term), ..value }));
                draft.theory.items.push(Item::Operator(Defined {
                    name,
                    operator,
                    values: values.collect(),
                    measure: measure.map(|measure| measure.span),
                    is_associative: written.is_associative,
                    is_commutative: written.is_commutative,
                }));
            }
        }
    }

    /// Brings the arguments into sight.
    fn heading<'a>(&mut self, written: &'a ast::Operator) -> Option<Heading<'a>> {
        let (mut arguments, mut demands) = (Vec::new(), Vec::new());
        for (name, formula) in &written.signature.arguments {
            let set = self.infer(PLACE).set(formula)?;
            arguments.push(self.local(*name, set.ty().element()?)?);
            demands.extend(Some(well_definedness(set)).filter(|demand| demand.op() != Op::True));
            demands.extend((!set.is_type()).then(|| arguments[arguments.len() - 1].is_in(set)));
        }
        let conditions =
            written.conditions.iter().map(|condition| self.infer(PLACE).run(condition, Some(Type::predicate())));
        let whole = Term::and(Vec::from_iter(conditions).into_iter().collect::<Option<Vec<Term>>>()?);
        demands.extend(
            [well_definedness(whole), whole].into_iter().flat_map(Term::conjuncts).filter(|part| part.op() != Op::True),
        );
        if demands.iter().map(|part| part.size()).sum::<usize>() > CONDITION_NODES {
            let name = written.signature.name;
            let message = format!(
                "with those of the operators in it, the condition of `{}` has over {CONDITION_NODES} parts",
                name.text
            );
            self.error("too-large", name.span, message);
            return None;
        }
        let result = match (&written.result, written.is_predicate) {
            (Some(formula), true) => return self.refuse(formula.span, "a predicate has no value".into()),
            (Some(formula), false) => Some(self.infer(PLACE).type_of(formula)?),
            (None, is_predicate) => is_predicate.then(Type::predicate),
        };
        Some(Heading { written, arguments, condition: Term::and(demands), result })
    }

    /// Declares an argument, or a name in a pattern.
    fn local(&mut self, name: Name, ty: Type) -> Option<Term> {
        self.declare_all(&[name], Sort::Argument).first()?;
        self.scope.entries[&name.text].ty = Some(ty);
        Some(self.scope.close(&[name], "its set", &mut self.diagnostics).0.first()?.term)
    }

    fn refuse<T>(&mut self, span: Span, message: String) -> Option<T> {
        self.error(CODE, span, message);
        None
    }

    fn meaning(&mut self, heading: &mut Heading) -> Option<(Meaning, Values)> {
        let name = heading.written.signature.name;
        let needs_type = format!("`{}` needs the type of its value: write `∈ TYPE` after its arguments", name.text);
        match &heading.written.definition {
            ast::Definition::Axiomatic if heading.result.is_none() => {
                self.refuse(name.span, needs_type + ", or `is` and the value")
            }
            ast::Definition::Axiomatic => Some((Meaning::Graph, Vec::new())),
            ast::Definition::Value { value, measure: None } => {
                if let Some(call) =
                    value.first_use(&[name.text]).filter(|_| !self.scope.entries.contains_key(&name.text))
                {
                    let error = Diagnostic::error(CODE, call, format!("`{}` calls itself", name.text));
                    self.diagnostics.push(error.help("define it by cases, or say what is `decreasing`"));
                    return None;
                }
                let value = self.value(value, heading)?;
                Some((Meaning::Value(value.term), vec![(None, value)]))
            }
            ast::Definition::Value { .. } if heading.result.is_none() => self.refuse(name.span, needs_type),
            ast::Definition::Value { value, measure: Some(measure) } => {
                let measure = self.infer(PLACE).run(measure, Some(Type::int()))?;
                self.enter_itself(heading)?;
                let value = self.value(value, heading)?;
                Some((Meaning::Measured { value: value.term, measure }, vec![(None, value)]))
            }
            ast::Definition::Cases(cases) => self.cases(cases, heading),
        }
    }

    fn value(&mut self, formula: &Formula, heading: &mut Heading) -> Option<Located> {
        let term = self.infer(PLACE).run(formula, heading.result)?;
        heading.result = Some(term.ty());
        Some(Located { term, span: formula.span })
    }

    /// Lets the definition call the operator, at its own types.
    fn enter_itself(&mut self, heading: &Heading) -> Option<()> {
        let itself = Head::Operator(heading.declare(&[], Meaning::Itself)?);
        self.declare_all(&[heading.written.signature.name], Sort::Operator(itself)).first().map(drop)
    }

    /// The cases that cannot recur come first, and give the type of the value.
    fn cases(&mut self, cases: &[ast::Case], heading: &mut Heading) -> Option<(Meaning, Values)> {
        let name = heading.written.signature.name;
        let Some(subject) = cases.first().map(|case| case.argument) else {
            return self.refuse(name.span, format!("`{}` has no case", name.text));
        };
        if let Some(other) = cases.iter().find(|case| case.argument.text != subject.text) {
            return self.refuse(other.argument.span, format!("all cases must be of one argument, `{}`", subject.text));
        }
        let index =
            heading.arguments.iter().position(|one| one.name() == Some(subject.text) && one.ty().data().is_some());
        let Some(index) = index else {
            return self.refuse(subject.span, format!("`{}` is not an argument that has a datatype", subject.text));
        };
        let (argument, mut found) = (heading.arguments[index], Vec::new());
        let mut in_order = Vec::from_iter(cases.iter().enumerate());
        in_order.sort_by_key(|(_, case)| case.value.first_use(&[name.text]).is_some());
        let mut is_in_sight = false;
        for (position, case) in in_order {
            if heading.result.is_some() && !std::mem::replace(&mut is_in_sight, true) {
                self.enter_itself(heading)?;
            }
            if let Some(call) = case.value.first_use(&[name.text]).filter(|_| !is_in_sight) {
                return self
                    .refuse(call, format!("every case calls `{}`, so none gives the type of its value", name.text));
            }
            let outer = self.scope.entries.clone();
            self.scope.refer(case.argument.span, outer[&subject.text].span, Some(argument.ty()));
            let typed = self
                .pattern(&case.pattern, argument.ty())
                .and_then(|pattern| Some((pattern, self.value(&case.value, heading)?)));
            self.scope.entries = outer;
            found.push((position, typed?));
        }
        found.sort_by_key(|(position, _)| *position);
        for (constructor, declared) in argument.ty().data()?.0.constructors.iter().enumerate() {
            let mut own = found.iter().filter(|(_, (pattern, _))| pattern.constructed() == Some(constructor));
            match (own.next(), own.next()) {
                (None, _) => {
                    return self.refuse(name.span, format!("`{}` has no case for `{}`", name.text, declared.name));
                }
                (_, Some((second, _))) => {
                    return self
                        .refuse(cases[*second].pattern.span, format!("this is a second case for `{}`", declared.name));
                }
                (Some(_), None) => {}
            }
        }
        let meaning = Meaning::Cases(index, found.iter().map(|(_, (pattern, value))| (*pattern, value.term)).collect());
        Some((
            meaning,
            found.into_iter().map(|(_, (pattern, value))| (Some(argument.equals(pattern)), value)).collect(),
        ))
    }

    /// Brings the names of a pattern into sight.
    fn pattern(&mut self, formula: &Formula, ty: Type) -> Option<Term> {
        let bare = if let FormulaKind::Typed(inner, _) = &formula.kind { inner } else { formula };
        let shape = bare.as_call().and_then(|(name, parts)| {
            let names: Vec<Name> = parts.iter().map(Formula::as_name).collect::<Option<_>>()?;
            let constructor = ty.data()?.0.constructors.iter().position(|one| one.name == name.text)?;
            Some((names, ty.fields(constructor))).filter(|(names, fields)| names.len() == fields.len())
        });
        let Some((names, fields)) = shape else {
            return self
                .refuse(formula.span, format!("a pattern is a constructor of `{ty}`, with a new name for each field"));
        };
        // It would hide one of the library's, and match any value.
        let is_constructor = |name: &&Name| {
            self.scope
                .entries
                .get(&name.text)
                .is_some_and(|entry| matches!(entry.sort, Sort::Library(Head::Constructor(..))))
        };
        if let Some(inner) = names.iter().find(is_constructor) {
            return self.refuse(
                inner.span,
                format!("`{}` is a constructor, and a pattern has a new name for each field", inner.text),
            );
        }
        names.into_iter().zip(fields).try_for_each(|(name, field)| self.local(name, field).map(drop))?;
        self.infer(PLACE).run(formula, Some(ty))
    }

    /// The operator, if it has the shape that its notation and its flags ask for.
    fn checked(&mut self, heading: &Heading, meaning: Meaning, values: &Values, draft: &Draft) -> Option<Operator> {
        let (written, result) = (heading.written, heading.result?);
        let (name, types) = (written.signature.name, Vec::from_iter(heading.arguments.iter().map(|one| one.ty())));
        let are_alike = types.len() == 2 && types[0] == types[1];
        let flaws = [
            (written.is_infix && types.len() != 2, "is infix, and so takes two arguments"),
            (written.is_predicate && types.is_empty(), "is a predicate, and so takes an argument"),
            (written.is_commutative && !are_alike, "is commutative, and so takes two arguments of one type"),
            (
                written.is_associative && !(written.is_infix && are_alike && result == types[0]),
                "is associative, and so is infix, with arguments and a value of one type",
            ),
        ];
        if let Some((_, flaw)) = flaws.into_iter().find(|(is_so, _)| *is_so) {
            return self.refuse(name.span, format!("`{}` {flaw}", name.text));
        }
        let definition = Definition { arguments: heading.arguments.clone(), condition: heading.condition, meaning };
        let terms =
            [definition.terms(), Vec::from_iter((!result.is_predicate()).then(|| Term::of_type(result)))].concat();
        self.refuse_real_terms(&terms, name.span);
        let fixed = Vec::from_iter(types.iter().chain([&result]).flat_map(|ty| ty.carriers()));
        let mut used = terms.iter().flat_map(|term| draft.theory.parameters_in(*term));
        if let Some(hidden) = used.find(|parameter| !fixed.contains(parameter)) {
            let message =
                format!("`{}` depends on `{hidden}`, which neither its arguments nor its value show", name.text);
            return self.refuse(name.span, message);
        }
        self.warn_of_the_unchecked(written, &definition, values);
        heading.declare(&draft.theory.generic(), definition.meaning)
    }

    fn warn_of_the_unchecked(&mut self, written: &ast::Operator, definition: &Definition, values: &Values) {
        let name = written.signature.name;
        if let Some(&call) = definition.endless_calls().first() {
            let place = values.iter().find(|(_, value)| value.term.any(&mut |part| part == call));
            let message =
                format!("`{call}` is not a call on a part of the argument, so nothing is assumed of `{}`", name.text);
            let warning =
                Diagnostic::warning("endless-recursion", place.map_or(name.span, |(_, value)| value.span), message);
            self.diagnostics.push(warning.help("pass a name from the pattern, or say what is `decreasing`"));
        }
        if (written.is_associative || written.is_commutative) && !matches!(definition.meaning, Meaning::Value(_)) {
            let flag = if written.is_associative { "associative" } else { "commutative" };
            let message = format!("that `{}` is {flag} is neither checked nor used", name.text);
            let warning = Diagnostic::warning("unchecked-flag", name.span, message);
            self.diagnostics.push(warning.help("state it as a theorem or an axiom"));
        }
    }
}

/// That the graph of an axiomatic operator has one value wherever the condition holds.
fn typing(operator: Operator, graph: Term) -> Option<Term> {
    let Definition { arguments, condition, .. } = &operator.definition;
    let tuple = arguments.iter().copied().reduce(Term::maps_to).filter(|_| !operator.result.is_predicate())?;
    let domain = match condition.op() {
        Op::True => Term::of_type(tuple.ty()),
        _ => Term::bind(Op::Comprehension, arguments.clone(), [*condition, tuple]),
    };
    Some(graph.is_in(domain.join(Op::Arrow(Arrow::FUNCTION.total()), Term::of_type(operator.result))))
}
