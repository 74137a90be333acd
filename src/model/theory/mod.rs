//! Checking a theory. It becomes a context: its axiomatic types are carrier sets, and its axiomatic operators constants.

mod datatypes;
mod operators;
mod relevance;

use std::sync::Arc;

use super::scope::{Place, Sort};
use super::{Checker, Component, Context, Declared, Fact, Labels, Located, Name, Role, Setting};
use crate::load::Project;
use crate::logic::{Head, Op, Operator, Symbol, Term, Type, TypeKind};
use crate::source::{Diagnostic, Span};
use crate::syntax::Vocabulary;
use crate::syntax::ast::{self, Fixity};

pub use relevance::unrelated;

/// What a theory has beyond a context. The context's axioms are those that hold at one type only.
#[derive(Debug, Default)]
pub struct Theory {
    pub parameters: Vec<Declared>,
    pub heads: Vec<(Name, Head)>,
    /// In their order.
    pub items: Vec<Item>,
    /// Whether it is of the standard library, and so has no obligations.
    pub is_built_in: bool,
}

#[derive(Debug)]
pub enum Item {
    Operator(Defined),
    /// An axiom or a theorem. It holds whatever types the parameters stand for.
    Fact(Arc<Fact>),
}

/// An operator with a definition, as it is written.
#[derive(Debug)]
pub struct Defined {
    pub name: Name,
    pub operator: Operator,
    /// Each value, and for a case what is known there: that an argument is equal to a pattern.
    pub values: Vec<(Option<Term>, Located)>,
    pub measure: Option<Span>,
    pub is_associative: bool,
    pub is_commutative: bool,
}

impl Theory {
    pub fn facts(&self) -> impl Iterator<Item = &Arc<Fact>> {
        self.items.iter().filter_map(|item| if let Item::Fact(fact) = item { Some(fact) } else { None })
    }

    /// The parameters that a formula depends on.
    pub fn parameters_in(&self, term: Term) -> Vec<Symbol> {
        let is_parameter = |name: &Symbol| self.parameters.iter().any(|parameter| parameter.term.name() == Some(*name));
        term.carriers().into_iter().filter(is_parameter).collect()
    }

    pub fn axioms(&self) -> impl Iterator<Item = &Arc<Fact>> {
        self.facts().filter(|fact| !fact.theorem)
    }

    /// The axioms that hold at every type, and so cannot be checked on one instance.
    pub fn generic_axioms(&self) -> impl Iterator<Item = &Arc<Fact>> {
        self.axioms().filter(|fact| !self.parameters_in(fact.term).is_empty())
    }

    /// Those axioms with a finite and with an infinite type for every parameter.
    pub fn sampled_axioms(&self) -> impl Iterator<Item = Arc<Fact>> {
        let at = |ty: Type, axiom: &Arc<Fact>| {
            let types = self.parameters_in(axiom.term).into_iter().map(|name| (name, ty)).collect();
            Arc::new(Fact { term: axiom.term.with_types(&types), conjuncts: Vec::new(), ..Fact::clone(axiom) })
        };
        [Type::bool(), Type::int()]
            .into_iter()
            .flat_map(move |ty| self.generic_axioms().map(move |axiom| at(ty, axiom)))
    }

    fn generic(&self) -> Vec<Symbol> {
        self.parameters.iter().filter_map(|parameter| parameter.term.name()).collect()
    }
}

/// What the theories among some contexts add to the notation.
pub fn vocabulary(contexts: &[Arc<Context>]) -> Vocabulary {
    let mut vocabulary = Vocabulary::default();
    for theory in contexts.iter().filter_map(|context| context.theory.as_ref()) {
        vocabulary.learn(theory.heads.iter().map(|(name, head)| (name.text, fixity(*head))));
    }
    vocabulary
}

pub(super) fn fixity(head: Head) -> Fixity {
    Fixity::of(head.is_infix(), matches!(head, Head::Operator(operator) if operator.result.is_predicate()))
}

/// The line of a report that says whose proof rules were left alone.
pub(super) fn unchecked_rules(project: &Project) -> Option<String> {
    let theories = project.units.iter().filter_map(|unit| unit.component.as_theory());
    let names = Vec::from_iter(
        theories.filter(|theory| !theory.rules.is_empty()).map(|theory| format!("`{}`", theory.name.text)),
    );
    (!names.is_empty())
        .then(|| format!("the proof rules of {} were not checked, and no proof uses them", names.join(", ")))
}

/// The line of a report that says whose axioms the proofs may take on trust.
pub(super) fn assumed_axioms(components: &[Component]) -> Option<String> {
    let has_axioms = |own: &&Component| own.as_theory().is_some_and(|theory| theory.axioms().next().is_some());
    let names = Vec::from_iter(components.iter().filter(has_axioms).map(|own| format!("`{}`", own.name().text)));
    (!names.is_empty())
        .then(|| format!("the axioms of {} are assumed: no obligation asks whether they can hold", names.join(", ")))
}

/// A theory while it is checked.
#[derive(Default)]
struct Draft {
    theory: Theory,
    sets: Vec<Declared>,
    constants: Vec<Declared>,
    axioms: Vec<Arc<Fact>>,
    spoiled: Vec<Name>,
    labels: Labels,
}

impl Checker {
    pub(super) fn theory(&mut self, written: &ast::Theory, settings: &[Setting]) -> Context {
        let imports = self.imported(&written.imports);
        let ancestors = self.bring_into_sight(&imports, written.name);
        self.scope.has_theories = true;
        let mut draft = Draft::default();
        draft.theory.is_built_in = written.is_built_in;
        draft.theory.parameters = self.carriers(&written.parameters);
        for item in &written.items {
            match item {
                ast::Item::Set(name) => draft.sets.extend(self.carriers(&[*name])),
                ast::Item::Datatype(datatype) => self.datatype(datatype, &mut draft),
                ast::Item::Operator(operator) => self.operator(operator, &mut draft),
                ast::Item::Statement(statement) => self.statement(statement, &mut draft),
            }
        }
        let Draft { theory, sets, constants, mut axioms, spoiled, .. } = draft;
        for setting in settings {
            let named = sets.iter().chain(&constants).find(|own| own.term.name() == Some(setting.name.text));
            axioms.extend(named.and_then(|own| self.setting(own.term, setting)));
        }
        Context {
            name: written.name,
            ancestors,
            sets,
            constants,
            axioms,
            theory: Some(theory),
            health: self.health(),
            spoiled,
        }
    }

    fn carriers(&mut self, names: &[Name]) -> Vec<Declared> {
        let names = self.declare_all(names, Sort::Set);
        self.scope.close(&names, "an axiom", &mut self.diagnostics).0
    }

    fn statement(&mut self, statement: &ast::Statement, draft: &mut Draft) {
        // Rodin keeps the labels of axioms and of theorems apart, and their obligations have different names.
        let (labels, label) = (&mut draft.labels, statement.label);
        let kind = if statement.theorem { "theorem" } else { "axiom" };
        let mut own = Labels::from_iter(labels.get(&qualified(kind, label)).map(|first| (label.text, *first)));
        labels.entry(qualified(kind, label)).or_insert(label.span);
        let Some(fact) = self.fact(statement, Role::Axiom, Place::stateless("a theory"), &mut own) else { return };
        self.refuse_real_terms(&[fact.term], fact.span);
        if !fact.theorem && draft.theory.parameters_in(fact.term).is_empty() {
            draft.axioms.push(fact.clone());
        }
        draft.theory.items.push(Item::Fact(fact));
    }

    fn refuse_real_terms(&mut self, terms: &[Term], span: Span) {
        let mut is_real = |term: Term| term.op() == Op::Reals || term.ty().any(&mut |kind| kind == TypeKind::Real);
        if terms.iter().any(|term| term.any(&mut is_real)) {
            let error = Diagnostic::error("real-variable", span, "a theory cannot speak of `ℝ`");
            self.diagnostics.push(error.help("reals are for constants, weights and rates"));
        }
    }

    /// Enters what a theory declares, and says whether its name was free.
    fn declare_head(&mut self, name: Name, head: Head, draft: &mut Draft) -> bool {
        let is_new = !self.declare_all(&[name], Sort::Operator(head)).is_empty();
        if is_new {
            self.scope.refer(name.span, name.span, None);
            draft.theory.heads.push((name, head));
        }
        is_new
    }

    /// What is in error is not reported again where it is used.
    fn spoil(&mut self, names: impl IntoIterator<Item = Name>, draft: &mut Draft) {
        for name in names {
            self.scope.import_spoiled(name, Sort::Constant);
            draft.spoiled.push(name);
        }
        self.inherits_fault = true;
    }
}

fn qualified(kind: &str, label: Name) -> Symbol {
    Symbol::new(&format!("{kind} {}", label.text))
}
