//! Checking an event: its parameters, guards and rate, and what it inherits.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::scope::{Place, Sort};
use super::{Checker, Declared, Event, Fact, INITIALISATION, Labels, Located, Machine, Role};
use crate::logic::{Symbol, Type};
use crate::source::{Diagnostic, has_errors};
use crate::syntax::ast;

/// What an event needs to know of its machine.
pub(super) struct Surroundings<'a> {
    pub machine: &'a ast::Machine,
    pub abstraction: Option<&'a Machine>,
    pub abstract_events: FxHashMap<Symbol, &'a Arc<Event>>,
    pub variables: &'a [Declared],
    operational: &'a [Arc<Fact>],
}

impl<'a> Surroundings<'a> {
    pub fn new(
        machine: &'a ast::Machine,
        abstraction: Option<&'a Machine>,
        variables: &'a [Declared],
        operational: &'a [Arc<Fact>],
    ) -> Self {
        let abstract_events =
            abstraction.iter().flat_map(|machine| &machine.events).map(|event| (event.name.text, event)).collect();
        Surroundings { machine, abstraction, abstract_events, variables, operational }
    }
}

impl Checker {
    pub(super) fn event(&mut self, written: &ast::Event, around: &Surroundings) -> Event {
        let (names_before, diagnostics_before) = (self.scope.entries.len(), self.diagnostics.len());
        let is_initialisation = written.name.text == INITIALISATION;
        let refines = self.refined_events(written, around);
        let mut event = Event {
            name: written.name,
            span: written.span,
            declared: written.convergence,
            convergence: self.convergence(written, &refines, around),
            parameters: Vec::new(),
            guards: if is_initialisation { Vec::new() } else { around.operational.to_vec() },
            witnesses: Vec::new(),
            rate: None,
            actions: Vec::new(),
            is_partial: refines.iter().any(|refined| refined.is_partial),
            refines,
            misrefined: written
                .refines
                .iter()
                .copied()
                .find(|target| is_initialisation && target.text != INITIALISATION),
        };
        let mut labels = Labels::default();
        let was_incomplete = self.scope.is_incomplete;
        self.scope.is_incomplete |= written.is_damaged;
        if written.extended {
            // What should have been inherited may have declared any name. INITIALISATION declares none.
            self.scope.is_incomplete |= event.is_partial || (event.refines.len() != 1 && !is_initialisation);
            self.inherit(&mut event, &mut labels);
        }
        if is_initialisation {
            self.refuse_conditions(written);
        } else {
            self.parameters_and_guards(written, &mut event, &mut labels);
        }
        self.actions(written, &mut event, &mut labels);
        self.rate(written, &mut event, around);
        event.is_partial |=
            self.scope.is_incomplete || self.inherits_fault || has_errors(&self.diagnostics[diagnostics_before..]);
        if is_initialisation {
            self.complete_initialisation(&mut event, around);
        }
        event.witnesses = self.witnesses(written, &event, around);
        self.scope.entries.truncate(names_before);
        self.scope.is_incomplete = was_incomplete;
        event
    }

    /// Gives an extended event the parameters, guards and actions of the event that it extends.
    fn inherit(&mut self, event: &mut Event, labels: &mut Labels) {
        let [parent] = &event.refines[..] else { return };
        for parameter in &parent.parameters {
            // A clash with a new variable or constant is reported at that name.
            let _ = self.scope.import(parameter, Sort::Parameter);
        }
        event.parameters.clone_from(&parent.parameters);
        event.guards.extend(parent.guards.iter().filter(|guard| guard.role != Role::Operational).cloned());
        event.actions.clone_from(&parent.actions);
        event.rate = parent.rate;
        let guards = event.guards.iter().filter(|guard| guard.role != Role::Operational);
        let guards = guards.map(|guard| (guard.label, guard.span, vec![guard.term]));
        let actions = event
            .actions
            .iter()
            .map(|action| (action.label, action.span, [action.terms(), action.targets.clone()].concat()));
        let rate = event.rate.map(|rate| (parent.name, rate.span, vec![rate.term]));
        for (label, span, terms) in guards.chain(actions).chain(rate) {
            if label != parent.name {
                labels.insert(label.text, label.span);
            }
            if let Some(variable) = terms.into_iter().find_map(|term| self.disappearing_in(term)) {
                let message =
                    format!("`{}` inherits a use of `{variable}`, which this machine does not keep", event.name.text);
                let error = Diagnostic::error("disappeared-variable", event.name.span, message)
                    .related(span, "inherited from here");
                let error = self.with_declaration(error, variable);
                self.diagnostics.push(error.help("write `refines` in place of `extends`, and restate the event"));
            }
        }
    }

    fn refuse_conditions(&mut self, initialisation: &ast::Event) {
        if let Some(parameter) = initialisation.parameters.first() {
            self.error("initialisation-form", parameter.span, format!("`{INITIALISATION}` cannot have parameters"));
            self.scope.is_incomplete = true;
        }
        if let Some(guard) = initialisation.guards.first() {
            self.error("initialisation-form", guard.label.span, format!("`{INITIALISATION}` cannot have guards"));
        }
    }

    fn parameters_and_guards(&mut self, written: &ast::Event, event: &mut Event, labels: &mut Labels) {
        let names = self.declare_all(&written.parameters, Sort::Parameter);
        for guard in &written.guards {
            let place = Place { disappearing: guard.theorem, ..Place::concrete("a guard") };
            event.guards.extend(self.fact(guard, Role::Guard, place, labels));
        }
        let (own, _) = self.scope.close(&names, "a guard", &mut self.diagnostics);
        self.refuse_reals(&own, "parameter");
        for parameter in &own {
            let namesakes = event.refines.iter().flat_map(|refined| &refined.parameters);
            for namesake in namesakes.filter(|other| other.term.name() == parameter.term.name()) {
                self.scope.refer(parameter.span, namesake.span, Some(parameter.term.ty()));
                self.same_parameter_type(parameter, namesake);
            }
        }
        event.parameters.extend(own);
    }

    pub(super) fn same_parameter_type(&mut self, parameter: &Declared, namesake: &Declared) {
        let (own, other) = (parameter.term.ty(), namesake.term.ty());
        if own != other {
            let error = Diagnostic::error(
                "parameter-type",
                parameter.span,
                format!("the parameter `{}` has type `{own}` here", parameter.term),
            );
            self.diagnostics.push(error.related(namesake.span, format!("but `{other}` here")));
        }
    }

    fn rate(&mut self, written: &ast::Event, event: &mut Event, around: &Surroundings) {
        let Some(rate) = &written.rate else { return };
        if !around.machine.continuous || event.is_initialisation() {
            let error =
                Diagnostic::error("misplaced-rate", rate.span, "a rate belongs to an event of a `continuous machine`");
            self.diagnostics.push(if event.is_initialisation() {
                error.help("`INITIALISATION` takes no time")
            } else {
                error
            });
        }
        let term = self.infer(Place::concrete("a rate")).run(rate, Some(Type::real()));
        event.rate = term.map(|term| Located { term, span: rate.span });
    }
}
