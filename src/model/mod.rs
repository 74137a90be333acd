//! Name resolution, typing and Rodin's static checks: from the tree to typed components.

mod action;
mod claim;
mod context;
mod convergence;
mod coupling;
mod event;
mod expand;
mod false_sets;
mod follow_on;
mod infer;
mod liveness;
mod machine;
mod parts;
mod readings;
mod refinement;
mod scope;
mod theory;
mod typed;
mod unify;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::expand::{Expansion, Origin};
use self::follow_on::Blame;
use crate::load::{Project, Unit};
use crate::logic::{Symbol, Term, Type};
use crate::source::{Diagnostic, Severity, Span, has_errors};
use crate::syntax::ast::{self, ComponentKind};

pub use claim::any_enabled;
pub use expand::{Explanation, Instance, Reuse};
pub use parts::*;
pub use scope::Reference;
pub use theory::{Defined, Item, Theory, unrelated, vocabulary};
pub use typed::Typed;

/// `NAME=VALUE` from the command line: an extra axiom.
#[derive(Clone, Debug)]
pub struct Setting {
    pub name: Name,
    pub value: ast::Formula,
}

/// The typed components of a project.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// One for each unit of the project, in the same order.
    pub components: Vec<Component>,
    /// Every use of a name, with its declaration.
    pub references: Vec<Reference>,
    pub diagnostics: Vec<Diagnostic>,
    /// Lines for the end of the report.
    pub notes: Vec<String>,
    /// Where translated machines repeat a pattern or a service.
    pub reuses: Vec<Reuse>,
    pub explanations: Vec<Explanation>,
    /// The name of each machine that another includes.
    included: Vec<Span>,
}

impl Model {
    /// Whether another machine includes it.
    pub fn is_part(&self, machine: &Machine) -> bool {
        self.included.contains(&machine.name.span)
    }

    pub fn machines(&self) -> impl Iterator<Item = &Arc<Machine>> {
        self.components.iter().filter_map(Component::as_machine)
    }
}

/// Checks every component as far as it can be checked. What is in error is left out, and its component marked faulty.
///
/// The project's units are first replaced by their translations to plain Event-B, which may add contexts. `typed` has what
/// the last build of the project found, and is given what this one finds.
pub fn build(project: &mut Project, settings: &[Setting], typed: Option<&mut Typed>) -> Model {
    let mut model = Model::default();
    let mut typed = typed.filter(|_| settings.is_empty()).map(|typed| (std::mem::take(typed), typed));
    let expansions = expand::expand(project, &mut model);
    let mut blames: Vec<Blame> = Vec::new();
    let has_copies = expansions.iter().any(|expansion| matches!(expansion.origin, Origin::Translated(_)));
    let mut readings = has_copies.then(readings::Readings::default);
    for (unit, Expansion { origin, sources, errors }) in project.units.iter().zip(expansions) {
        // What a translation makes of a pattern or a service with an error only follows from that error.
        let has_bad_source = sources.iter().any(|index| model.components[*index].is_faulty());
        if !has_bad_source {
            model.diagnostics.extend(errors);
        }
        let linked = |kind, name: Symbol| unit.links.get(&(kind, name)).map(|index| model.components[*index].clone());
        let dependencies = unit.component.dependencies();
        let links =
            dependencies.iter().filter_map(|(kind, name)| Some(((*kind, name.text), linked(*kind, name.text)?)));
        let mut checker = Checker::new(unit, links.collect());
        checker.scope.blame = Blame::inherited(unit, &blames);
        checker.scope.is_translated = !matches!(origin, Origin::Written);
        checker.scope.is_incomplete |= matches!(origin, Origin::Abandoned)
            || has_bad_source
            || unit.component.damage().is_incomplete
            || dependencies.iter().any(|(kind, name)| !unit.links.contains_key(&(*kind, name.text)));
        let component = match &mut typed {
            Some((earlier, typed)) => typed.check(earlier, &mut checker, &unit.component),
            None => checker.component(&unit.component, settings),
        };
        model.components.push(component.clone());
        let mut blame = std::mem::take(&mut checker.scope.blame);
        blame.drop_follow_ons(unit, checker.scope.is_incomplete, &project.sources, &mut checker.diagnostics);
        blames.push(blame);
        let misread = readings.as_mut().and_then(|earlier| earlier.add(&checker.scope.readings));
        checker.diagnostics.extend(misread.filter(|_| !component.is_faulty()));
        match origin {
            Origin::Written => {}
            Origin::Translated(stated) => {
                let is_own = |found: &Diagnostic| found.span.is_some_and(|span| unit.component.span().contains(span));
                checker.diagnostics.retain(|found| !has_bad_source || is_own(found));
                checker.diagnostics.extend(expand::confirm_stated(&component, &stated));
                expand::keep_to_source(
                    project,
                    &unit.component,
                    &model.diagnostics,
                    &mut checker.scope.references,
                    &mut checker.diagnostics,
                );
            }
            Origin::Abandoned => continue,
        }
        model.references.append(&mut checker.scope.references);
        model.diagnostics.append(&mut checker.diagnostics);
    }
    model.notes.extend(theory::unchecked_rules(project).into_iter().chain(theory::assumed_axioms(&model.components)));
    model.diagnostics.extend(convergence::never_convergent(&model));
    model.diagnostics.extend(Vec::from_iter(unused_settings(&model, settings)));
    model.diagnostics.extend(needs_theories(project, &model.diagnostics));
    model.diagnostics.extend(unexplained_fault(project, &model));
    model
}

/// A faulty component has no obligations. If its error was lost or dropped as a follow-on, the run must fail all the same.
fn unexplained_fault(project: &Project, model: &Model) -> Option<Diagnostic> {
    let name = model.components.iter().find(|component| component.is_faulty())?.name();
    let error = Diagnostic::error("syntax", name.span, format!("`{}` could not be read in full", name.text));
    (!has_errors(&project.diagnostics) && !has_errors(&model.diagnostics)).then_some(error)
}

/// Types a formula that stands outside the model, such as a hint or a measure, over the given variables and carriers, and
/// the theories among some contexts.
pub fn type_formula(
    formula: &ast::Formula,
    names: &[Term],
    contexts: &[Arc<Context>],
    expected: impl Into<Option<Type>>,
) -> Result<Term, Vec<Diagnostic>> {
    let mut scope = scope::Scope::default();
    contexts.iter().filter(|context| context.theory.is_some()).for_each(|theory| drop(scope.import_context(theory)));
    for term in names {
        scope.assume(*term, formula.span);
    }
    let mut diagnostics = Vec::new();
    let term =
        infer::Inference::new(&mut scope, scope::Place::ANYWHERE, &mut diagnostics).run(formula, expected.into());
    term.ok_or(diagnostics)
}

fn unused_settings<'a>(model: &'a Model, settings: &'a [Setting]) -> impl Iterator<Item = Diagnostic> + 'a {
    let declared = || {
        let contexts = model.components.iter().filter_map(|component| match component {
            Component::Context(context) => Some(context),
            Component::Machine(_) => None,
        });
        contexts.flat_map(|context| {
            let typed = context.sets.iter().chain(&context.constants).filter_map(|declared| declared.term.name());
            typed.chain(context.spoiled.iter().map(|name| name.text)).map(Symbol::as_str)
        })
    };
    settings.iter().filter(move |setting| !declared().any(|name| setting.name.text == name)).map(move |setting| {
        let message = format!("`{}` is not a constant or a set of this model", setting.name.text);
        Diagnostic::error("undeclared-name", setting.name.span, message).suggest(setting.name.text.as_str(), declared())
    })
}

/// The operators of a theory look like undeclared names or bad syntax.
fn needs_theories(project: &Project, found: &[Diagnostic]) -> Option<Diagnostic> {
    let is_symptom =
        |error: &&Diagnostic| error.severity == Severity::Error && matches!(error.code, "undeclared-name" | "syntax");
    let symptom = project.diagnostics.iter().chain(found).find(is_symptom)?;
    let theory = project.missing_theories.first()?;
    let error = Diagnostic::error(
        "theory-plug-in",
        symptom.span,
        format!("this model seems to need the theory `{}`, which is missing", theory.text),
    );
    Some(error.related(theory.span, "the theory path names it"))
}

/// Checks one component.
struct Checker {
    name: Symbol,
    links: FxHashMap<(ComponentKind, Symbol), Component>,
    scope: scope::Scope,
    diagnostics: Vec<Diagnostic>,
    /// Whether there is an error in its text, or in a component that it depends on.
    inherits_fault: bool,
}

/// The labels of one name space, each with the place where it was first used.
type Labels = FxHashMap<Symbol, Span>;

impl Checker {
    fn new(unit: &Unit, links: FxHashMap<(ComponentKind, Symbol), Component>) -> Checker {
        let inherits_fault = unit.faulty || links.values().any(Component::is_faulty);
        let scope = scope::Scope { is_incomplete: links.values().any(Component::is_incomplete), ..Default::default() };
        Checker { name: unit.component.name().text, links, scope, diagnostics: Vec::new(), inherits_fault }
    }

    fn component(&mut self, written: &ast::Component, settings: &[Setting]) -> Component {
        match written {
            ast::Component::Context(context) => Component::Context(Arc::new(self.context(context, settings))),
            ast::Component::Theory(theory) => Component::Context(Arc::new(self.theory(theory, settings))),
            ast::Component::Machine(machine) => Component::Machine(Arc::new(self.machine(machine))),
        }
    }

    fn is_faulty(&self) -> bool {
        self.inherits_fault || has_errors(&self.diagnostics)
    }

    fn error(&mut self, code: &'static str, span: Span, message: String) {
        self.diagnostics.push(Diagnostic::error(code, span, message));
    }

    fn warn(&mut self, code: &'static str, span: Span, message: String) {
        self.diagnostics.push(Diagnostic::warning(code, span, message));
    }

    /// The component that a name stands for, unless the name has been reported.
    fn linked(&mut self, kind: ComponentKind, name: Name) -> Option<Component> {
        let component = self.links.get(&(kind, name.text))?.clone();
        self.scope.refer(name.span, component.name().span, None);
        Some(component)
    }

    /// Enters a label in its name space, and says whether it is new.
    fn claim_label(&mut self, labels: &mut Labels, label: Name) -> bool {
        if label.text.as_str().trim().is_empty() {
            self.error("blank-label", label.span, "the label is blank".into());
            return false;
        }
        let Some(first) = labels.get(&label.text) else { return labels.insert(label.text, label.span).is_none() };
        let error =
            Diagnostic::error("duplicate-label", label.span, format!("the label `{}` is used twice", label.text));
        self.diagnostics.push(error.related(*first, "first used here"));
        false
    }

    fn infer<'a>(&'a mut self, place: scope::Place<'a>) -> infer::Inference<'a> {
        infer::Inference::new(&mut self.scope, place, &mut self.diagnostics)
    }

    /// A labelled predicate, if it is well-typed and its label is free.
    fn fact(
        &mut self,
        statement: &ast::Statement,
        role: Role,
        place: scope::Place,
        labels: &mut Labels,
    ) -> Option<Arc<Fact>> {
        let is_new = self.claim_label(labels, statement.label);
        let term = self.infer(place).run(&statement.formula, Some(Type::predicate()))?;
        is_new.then(|| Arc::new(Fact::written(statement, term, role, self.name)))
    }
}
