//! Checking the actions of an event.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::event::Surroundings;
use super::scope::{Place, Scope, Sort};
use super::{Action, Alternative, Checker, Effect, Event, Labels, Located, Name};
use crate::logic::{Op, Symbol, Term, Type};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, Assignment, Formula};

impl Checker {
    pub(super) fn actions(&mut self, written: &ast::Event, event: &mut Event, labels: &mut Labels) {
        let place =
            if event.is_initialisation() { Place::stateless("`INITIALISATION`") } else { Place::concrete("an action") };
        let inherited =
            event.actions.iter().flat_map(|action| action.targets.iter().map(|target| (*target, action.span)));
        let mut assigned: FxHashMap<Term, Span> = inherited.collect();
        for action in &written.actions {
            let is_new = self.claim_label(labels, action.label);
            let targets: Vec<Option<Term>> =
                action.targets.iter().map(|name| self.target(*name, &mut assigned)).collect();
            let effect = targets.into_iter().collect::<Option<Vec<Term>>>().and_then(|targets| {
                let effect = self.effect(action, &targets, place)?;
                Some(Action { label: action.label, span: action.span, targets, effect })
            });
            event.is_partial |= effect.is_none();
            event.actions.extend(effect.filter(|_| is_new).map(Arc::new));
        }
    }

    fn target(&mut self, name: Name, assigned: &mut FxHashMap<Term, Span>) -> Option<Term> {
        let place = Place::concrete("an action");
        let Some(entry) = self.scope.entries.get(&name.text).copied() else {
            self.diagnostics.extend(
                (!self.scope.is_incomplete).then(|| self.scope.undeclared(name, false, place, std::iter::empty())),
            );
            return None;
        };
        self.scope.refer(name.span, entry.span, entry.ty);
        if entry.sort != Sort::Variable {
            let message = format!("`{}` is a {}, and only a variable can be assigned", name.text, entry.sort.word());
            let error = Diagnostic::error("not-assignable", name.span, message).related(entry.span, "declared here");
            self.diagnostics.push(Scope::forbidden(name, &entry, place).unwrap_or(error));
            return None;
        }
        let variable = entry.term(name.text)?;
        if let Some(first) = assigned.insert(variable, name.span) {
            let error =
                Diagnostic::error("assigned-twice", name.span, format!("`{variable}` is assigned twice in one event"));
            self.diagnostics
                .push(error.related(first, "also assigned here").help("the actions of an event happen at once"));
        }
        Some(variable)
    }

    fn effect(&mut self, action: &ast::Action, targets: &[Term], place: Place) -> Option<Effect> {
        Some(match &action.assignment {
            Assignment::Unreadable => return None,
            Assignment::Values(values) => Effect::Values(self.values(targets, values, place)?),
            Assignment::At { argument, value } => {
                let function = action.targets[0];
                let Some((source, target)) = targets[0].ty().ends() else {
                    let message = format!("expected a function, found `{}`", targets[0].ty());
                    self.error("type-mismatch", function.span, message);
                    return None;
                };
                if !place.variables {
                    let entry = self.scope.entries[&function.text];
                    self.diagnostics.extend(Scope::forbidden(function, &entry, place));
                }
                let (argument, value) =
                    (self.infer(place).run(argument, Some(source)), self.infer(place).run(value, Some(target)));
                Effect::Values(vec![targets[0].join(Op::Override, argument?.maps_to(value?).under(Op::Enumeration))])
            }
            Assignment::Member(set) => Effect::Member(self.infer(place).run(set, Some(targets[0].ty().set()))?),
            Assignment::SuchThat(predicate) => {
                let extra: Vec<Term> = targets.iter().map(|target| target.primed()).collect();
                Effect::SuchThat(self.infer(Place { extra: &extra, ..place }).run(predicate, Some(Type::predicate()))?)
            }
            Assignment::Chance(outcomes) => {
                let outcome = |outcome: &ast::Alternative| {
                    let values = self.values(targets, &outcome.values, place);
                    let term = self.infer(place).run(&outcome.weight, Some(Type::real()))?;
                    Some(Alternative { values: values?, weight: Located { term, span: outcome.weight.span } })
                };
                let outcomes: Vec<Option<Alternative>> = outcomes.iter().map(outcome).collect();
                Effect::Chance(outcomes.into_iter().collect::<Option<_>>()?)
            }
        })
    }

    fn values(&mut self, targets: &[Term], values: &[Formula], place: Place) -> Option<Vec<Term>> {
        let typed: Vec<Option<Term>> =
            targets.iter().zip(values).map(|(x, value)| self.infer(place).run(value, Some(x.ty()))).collect();
        typed.into_iter().collect()
    }

    /// Lets the variables that `INITIALISATION` leaves alone start with any value.
    pub(super) fn complete_initialisation(&mut self, event: &mut Event, around: &Surroundings) {
        let assigned: rustc_hash::FxHashSet<Term> = event.frame().collect();
        let targets: Vec<Term> =
            around.variables.iter().map(|variable| variable.term).filter(|x| !assigned.contains(x)).collect();
        if targets.is_empty() || event.is_partial {
            return;
        }
        let names = targets.iter().map(|target| format!("`{target}`")).collect::<Vec<_>>().join(", ");
        let warning = Diagnostic::warning(
            "uninitialised-variable",
            event.name.span,
            format!("`INITIALISATION` does not assign {names}"),
        );
        self.diagnostics.push(warning.help("such a variable may start with any value of its type"));
        let mut text = String::from("GEN");
        for number in 1.. {
            if !event.actions.iter().any(|action| action.label.text == text.as_str()) {
                break;
            }
            text += &number.to_string();
        }
        let label = Name { text: Symbol::new(&text), span: event.name.span };
        event.actions.push(Arc::new(Action {
            label,
            span: label.span,
            targets,
            effect: Effect::SuchThat(Term::truth(true)),
        }));
    }
}
