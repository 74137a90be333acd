//! What is left to do for a translated component once it has been checked and has types.

use rustc_hash::FxHashSet;

use crate::load::Project;
use crate::logic::Type;
use crate::model::{Component, Reference, type_formula};
use crate::source::{Diagnostic, Label, Span};
use crate::syntax::ast::{self, Formula};

/// An error for each of a pattern's formulas that the machine seemed to state, and does not as a typed term.
pub(in crate::model) fn confirm_stated(component: &Component, stated: &[Formula]) -> Vec<Diagnostic> {
    let Some(machine) = component.as_machine().filter(|_| !component.is_faulty()) else { return Vec::new() };
    let (names, facts) = (machine.names(), machine.assumptions());
    let is_stated = |formula: &Formula| {
        let typed = type_formula(formula, &names, &machine.contexts, Type::predicate());
        typed.is_ok_and(|term| facts.iter().any(|fact| fact.term.identical(term)))
    };
    let error = |formula: &Formula| {
        let message = format!("`{}` states a formula of its pattern with other types", machine.name.text);
        Diagnostic::error("pattern-mismatch", machine.name.span, message).related(formula.span, "the pattern's")
    };
    stated.iter().filter(|formula| !is_stated(formula)).map(error).collect()
}

/// Fits what checking says of a translation to the text of its author.
///
/// Copied text gets each error and warning that is not `known` of the text that it was copied from.
pub(in crate::model) fn keep_to_source(
    project: &Project,
    component: &ast::Component,
    known: &[Diagnostic],
    references: &mut Vec<Reference>,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let word = |span: Span| project.sources.text(span).trim_matches(['@', '`', '\'', '’', '′']);
    let mut seen = FxHashSet::default();
    references.retain(|found| {
        component.span().contains(found.span)
            && word(found.span) == word(found.declaration)
            && seen.insert((found.span, found.declaration))
    });
    let is_copied = |found: &Diagnostic| found.span.is_some_and(|span| !component.span().contains(span));
    let is_known = |found: &Diagnostic| known.iter().any(|old| old.span == found.span && old.message == found.message);
    // A name that is bound in a copy hides nothing that the copy could have meant.
    let is_news = |found: &Diagnostic| found.code != "hidden-name" && !is_known(found);
    diagnostics.retain(|found| !is_copied(found) || is_news(found));
    // A service shows that its events stop, so a cycle asks nothing more of them in a client.
    if let ast::Component::Machine(machine) = component {
        let is_remote = |span| machine.events.iter().any(|event| event.is_remote && Some(event.name.span) == span);
        diagnostics.retain(|found| found.code != "cycle-convergence" || !is_remote(found.span));
    }
    for found in diagnostics.iter_mut().filter(|found| is_copied(found)) {
        found.related.push(Label::new(component.name().span, "in the copy made for this"));
    }
    let mut seen = FxHashSet::default();
    diagnostics.retain(|found| seen.insert((found.span, found.message.clone())));
}
