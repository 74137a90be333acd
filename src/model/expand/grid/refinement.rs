//! What a service owes to the clients of the service that it refines.

use super::super::Expander;
use super::super::formulas::At;
use super::super::units::inherit;
use super::{Procedure, ProcedureKind, Service, Words, conditions};
use crate::source::{Diagnostic, Label};
use crate::syntax::ast::{self, Event, Formula, Name};

impl Expander<'_> {
    pub(super) fn refine_service(&mut self, machine: &mut ast::Machine, service: &mut Service, above: &Service) {
        if let Some(own) = service.notifications.first() {
            let message = "a refinement sends the notifications of the service that it refines";
            self.report(Diagnostic::error("misplaced-clause", own.label.span, message));
        }
        for event in &mut service.events {
            self.refuse_uncalled_procedures(event, above);
            let parent =
                above.events.iter().find(|parent| matches!(event.refines[..], [only] if only.text == parent.name.text));
            if let Some(parent) = parent {
                write_in_full(event, parent);
            }
        }
        for mut procedure in std::mem::take(&mut service.procedures) {
            let name = procedure.body.name;
            let Some(parent) = above.procedures.iter().find(|parent| parent.body.name.text == name.text) else {
                let message = format!("the service that `{}` refines has no procedure `{}`", self.name.text, name.text);
                self.report(Diagnostic::error("missing-procedure", name.span, message));
                continue;
            };
            if self.refine_procedure(&mut procedure, parent) {
                self.demand_callable(machine, &procedure, parent, service.words);
            }
            service.procedures.push(procedure);
        }
        // Rule 5, for each instance: one that is quiet here is quiet above, so some guarantee holds.
        if !above.events.is_empty() {
            let at = At(machine.name.span);
            let live = service.words.for_each(at, &[], vec![at.or(above.enabled(at))], at.or(service.enabled(at)));
            machine.invariants.push(at.theorem("grid.live", live));
            let failure = format!("an instance of `{}` may be quiet where the abstract one is not", machine.name.text);
            self.explain("grid.live/THM".into(), at.0, failure, None);
        }
    }

    /// A procedure happens only when a client calls it, so no step that an instance takes by itself can refine one.
    fn refuse_uncalled_procedures(&mut self, event: &Event, above: &Service) {
        let is_procedure =
            |name: &&Name| above.procedures.iter().any(|other| other.event_name(above.words) == name.text);
        for name in event.refines.iter().filter(is_procedure) {
            let message = format!("`{}` is a procedure, and only its namesake can refine it", name.text);
            self.report(Diagnostic::error("missing-event", name.span, message));
        }
    }

    /// Rule 6: a call that was allowed stays so, and one that went through still does.
    fn demand_callable(&mut self, machine: &mut ast::Machine, procedure: &Procedure, parent: &Procedure, words: Words) {
        let name = procedure.body.name;
        let mut demand = |what: &str, before: Vec<Formula>, now: Vec<Formula>, failure: &str| {
            if now.is_empty() {
                return;
            }
            let (at, label) = (At(name.span), format!("grid.{}.{what}", name.text));
            machine
                .invariants
                .push(at.theorem(&label, words.for_each(at, &parent.body.parameters, before, at.and(now))));
            let related = Label::new(parent.body.name.span, "the abstract procedure");
            self.explain(format!("{label}/THM"), at.0, format!("procedure `{}` {failure}", name.text), Some(related));
        };
        let failure = "may refuse a call that the abstract procedure accepts";
        demand("callable", parent.conditions(), procedure.conditions(), failure);
        // Callers establish no guard. If there is none, the theorem above says this too.
        if conditions(&parent.body.guards).next().is_some() {
            let required = |of: &Procedure| conditions(&of.preconditions).collect();
            let failure = "may require more of its callers than the abstract procedure does";
            demand("requires", required(parent), required(procedure), failure);
        }
    }

    /// A procedure refines its namesake, and must be called in the same way. Says whether it is.
    fn refine_procedure(&mut self, procedure: &mut Procedure, parent: &Procedure) -> bool {
        let name = procedure.body.name;
        if let Some(other) = procedure.body.refines.iter().find(|other| other.text != name.text) {
            self.report(Diagnostic::error("missing-procedure", other.span, "a procedure refines its namesake"));
        }
        if procedure.body.extended {
            procedure.preconditions.splice(..0, parent.preconditions.iter().cloned());
            procedure.result = procedure.result.take().or_else(|| parent.result.clone());
            if procedure.kind == ProcedureKind::Constructor {
                // The action that takes the instance into use, which the parent has too.
                procedure.body.actions.pop();
            }
        }
        write_in_full(&mut procedure.body, &parent.body);
        let signature =
            |of: &Procedure| (of.body.parameters.iter().map(|name| name.text).collect::<Vec<_>>(), of.result.is_some());
        let is_same = signature(procedure) == signature(parent);
        if !is_same {
            let message = format!("`{}` must keep its parameters, and whether it returns a value", name.text);
            let error = Diagnostic::error("procedure-signature", name.span, message);
            self.report(error.related(parent.body.name.span, "the abstract procedure"));
        }
        is_same
    }
}

fn write_in_full(event: &mut Event, parent: &Event) {
    if std::mem::take(&mut event.extended) {
        inherit(event, parent);
    }
}
