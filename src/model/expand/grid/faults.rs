//! A client cannot choose when things go wrong: any instance can be lost at any time, and any call can fail.
//!
//! Faults are events, and guards narrow an event. So wherever guards could rule a fault out, a theorem says they do not.

use super::super::Expander;
use super::super::formulas::{At, Replacements, has};
use super::calls::Referenced;
use super::{Fate, Fates, conditions, for_all};
use crate::logic::{Op, Symbol};
use crate::source::{Diagnostic, Label};
use crate::syntax::ast::{self, Event, Formula, Grid, Name, Operation, OperationKind};

/// That an event's guards hold for some values of its parameters, but for those in `shared`, which stay free.
fn enabled(event: &Event, shared: &[Name]) -> Formula {
    let at = At(event.name.span);
    let guards = at.and(conditions(&event.guards));
    let read = guards.free_names();
    let chosen = event.parameters.iter().map(|name| name.text).filter(|name| has(&read, *name) && !has(shared, *name));
    at.quantify(Op::Exists, chosen, guards)
}

impl Expander<'_> {
    pub(super) fn demand_is_alive_handler(&mut self, grid: &Grid, referenced: &Referenced) {
        let name = referenced.service.words.0;
        let handles = |operation: &Operation| matches!(operation.kind, OperationKind::IsAliveHandler(source) if source.service.text == name);
        if !referenced.is_inherited && !grid.operations.iter().any(handles) {
            let message = format!("nothing handles the loss of an instance of `{name}`");
            let error = Diagnostic::error("missing-is-alive", referenced.at.0, message);
            self.report(error.help(format!("add a `handler` with `is-alive i ∈ {name}`")));
        }
    }

    /// An inherited `operational` would guard every fault, and every step of a service.
    pub(super) fn refuse_operational(&mut self, machine: &ast::Machine) {
        let lineage = self.units.lineage(self.abstraction(machine));
        let inherited = lineage.into_iter().find_map(|index| self.units.machine(index)?.operational.first());
        if let Some((statement, above)) = inherited.zip(machine.refines.first()) {
            let message = "a grid machine cannot refine a machine with `operational`";
            let error = Diagnostic::error("misplaced-clause", above.span, message)
                .related(statement.formula.span, "this would guard the loss of an instance too");
            self.report(error.help("write it as a guard of the abstract events"));
        }
    }

    /// The machine's events that have a fate, each in full.
    fn fated<'f>(&self, machine: &ast::Machine, fates: &'f Fates) -> Vec<(Event, &'f Fate)> {
        let above = self.abstraction(machine);
        let with_fate = |event: &Event| Some((self.units.in_full(event, above), fates.get(&event.name.text)?));
        machine.events.iter().filter_map(with_fate).collect()
    }

    /// In every state, each instance in use has an is-alive handler that is enabled for it.
    pub(super) fn demand_handled_losses(&mut self, machine: &mut ast::Machine, of: &Referenced, fates: &Fates) {
        let words = of.service.words;
        let is_loss = |(event, fate): (Event, &Fate)| match fate {
            Fate::Loss { service, instance } if *service == words.0 => Some((event, *instance)),
            Fate::Loss { .. } | Fate::Alternative { .. } => None,
        };
        let handlers: Vec<(Event, Name)> = self.fated(machine, fates).into_iter().filter_map(is_loss).collect();
        // Each has the guard that its instance is in use.
        if handlers.iter().any(|(handler, _)| conditions(&handler.guards).count() == 1) {
            return;
        }
        // A parameter's name is no variable's and no constant's, so binding it captures nothing.
        let (at, lost) = match handlers.first() {
            Some((handler, instance)) => (At(handler.name.span), instance.text),
            None => (of.at, words.instance()),
        };
        let handles = |(handler, instance): &(Event, Name)| {
            let mut names = Replacements::in_place();
            names.insert(instance.text, at.var(lost));
            names.formula(&enabled(handler, &[*instance]))
        };
        let handled = at.node(Op::Implies, [words.is_in_use(at, at.var(lost)), at.or(handlers.iter().map(handles))]);
        let label = format!("{}.grid.loss", words.0);
        machine.invariants.push(at.theorem(&label, at.quantify(Op::Forall, [lost], handled)));
        let failure = format!("an instance of `{}` may be lost where no is-alive handler is enabled for it", words.0);
        self.explain(format!("{label}/THM"), at.0, failure, None);
    }

    /// Wherever an event that extends one outcome by itself can go well, it can also fail in each way that it could.
    pub(super) fn demand_failures(&mut self, machine: &mut ast::Machine, name: Symbol, fates: &Fates) {
        let events = self.fated(machine, fates);
        let Some((event, Fate::Alternative { operation, ending, .. })) =
            events.iter().find(|(event, _)| event.name.text == name)
        else {
            return;
        };
        let at = At(event.name.span);
        // `OkOk` has got past the failures `Fail` and `OkFail`.
        let failures = ending.match_indices("Ok").map(|(end, _)| format!("{}Fail", &ending[..end]));
        let can_happen = |failure: String| {
            let ways = events.iter().filter_map(|(other, fate)| match fate {
                Fate::Alternative { operation: of, ending, parameters } if of == operation && *ending == failure => {
                    Some((other, parameters))
                }
                Fate::Alternative { .. } | Fate::Loss { .. } => None,
            });
            // A refinement may have split the operation, and given each part parameters of its own. They differ by their places.
            let is_shared = |name: &Name| ways.clone().any(|(_, parameters)| parameters.contains(name));
            let shared: Vec<Name> = event.parameters.iter().copied().filter(is_shared).collect();
            let is_within = |some: &[Name], all: &[Name]| some.iter().all(|name| all.contains(name));
            // The failure of a rival part is no failure of this one.
            let own = ways.filter(|(_, parameters)| is_within(&shared, parameters) || is_within(parameters, &shared));
            at.or(own.map(|(other, parameters)| {
                let common: Vec<Name> = shared.iter().copied().filter(|name| parameters.contains(name)).collect();
                enabled(other, &common)
            }))
        };
        let failures: Vec<Formula> = failures.map(can_happen).collect();
        if failures.is_empty() {
            return;
        }
        let can_fail = at.node(Op::Implies, [enabled(event, &event.parameters), at.and(failures)]);
        let label = format!("grid.{name}.fallible");
        machine.invariants.push(at.theorem(&label, for_all(at, &event.parameters, can_fail)));
        let failure = format!("`{name}` may happen where `{}` cannot fail, and anything remote can", operation.text);
        self.explain(
            format!("{label}/THM"),
            at.0,
            failure,
            Some(Label::new(operation.span, "it is an outcome of this")),
        );
    }
}
