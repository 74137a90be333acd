//! Which names the text of a service or a client may use.
//!
//! The translation moves text into scopes with more names than its author has, where checking would accept them.

use super::super::Expander;
use super::super::formulas::{Replacements, has, operands};
use super::calls::Referenced;
use super::{Service, Words};
use crate::logic::{Op, Symbol};
use crate::source::Diagnostic;
use crate::syntax::ast::{self, Event, Formula, Grid, Name, Operation, OperationKind, Statement};

/// The names that some statements read.
fn read_by(statements: &[Statement]) -> impl Iterator<Item = Name> {
    statements.iter().flat_map(|statement| statement.formula.free_names())
}

/// The names that an event reads or assigns.
fn used_by(event: &Event) -> impl Iterator<Item = Name> {
    let read = event.actions.iter().flat_map(operands).flat_map(|formula| formula.free_names());
    let assigned = event.actions.iter().flat_map(|action| action.targets.iter().copied());
    read_by(&event.guards).chain(read_by(&event.witnesses)).chain(read).chain(assigned)
}

/// The names in a machine's invariants, variants and plain events.
fn used_in(machine: &ast::Machine) -> impl Iterator<Item = Name> {
    read_by(&machine.invariants).chain(read_by(&machine.variants)).chain(machine.events.iter().flat_map(used_by))
}

impl Expander<'_> {
    /// The sets and constants in sight of a machine, or of the services that it references.
    pub(super) fn given(&self, machine: &ast::Machine, services: &[Referenced]) -> Vec<Name> {
        let contexts =
            self.units.with_contexts(self.in_sight(machine).into_iter().chain(services.iter().map(|of| of.unit)));
        let contexts = contexts.into_iter().filter_map(|index| self.units.context(index));
        contexts.flat_map(|context| context.sets.iter().chain(&context.constants)).copied().collect()
    }

    /// A service speaks of one instance, so it uses no name that the translation binds around its text.
    ///
    /// Says whether that is so.
    pub(super) fn refuse_generated_names(
        &mut self,
        machine: &ast::Machine,
        grid: &Grid,
        words: Words,
        above: Option<&Service>,
    ) -> bool {
        let mut used: Vec<Name> = used_in(machine).chain(read_by(&grid.notifications)).collect();
        let mut events: Vec<&Event> = above.iter().flat_map(|above| &above.events).collect();
        for Operation { event, kind, .. } in &grid.operations {
            used.extend(used_by(event));
            match kind {
                OperationKind::Procedure { preconditions, result } => {
                    used.extend(read_by(preconditions).chain(result.iter().flat_map(Formula::free_names)));
                }
                _ => events.push(event),
            }
        }
        let variables = machine.variables.iter().chain(above.iter().flat_map(|above| &above.variables));
        let mut generated = vec![words.instance(), words.reply(), words.in_use()];
        generated.extend(variables.map(|variable| words.after(variable.text)));
        generated.extend(events.iter().flat_map(|event| &event.parameters).map(|name| words.argument(name.text)));
        used.retain(|name| generated.contains(&name.text.unprimed().unwrap_or(name.text)));
        for name in &used {
            let message = format!("a service cannot use `{}`, which its translation needs", name.text);
            self.report(Diagnostic::error("reserved-name", name.span, message));
        }
        used.is_empty()
    }

    /// A service's variant goes among the guards of events, but like any variant it measures the state alone.
    ///
    /// Says whether it does. `old` are the abstract service's variables.
    pub(super) fn check_variant_names(&mut self, machine: &ast::Machine, variant: &Formula, old: &[Name]) -> bool {
        let known = [self.given(machine, &[]), machine.variables.clone()].concat();
        let mut strangers = variant.free_names();
        strangers.retain(|name| !has(&known, name.text) && !matches!(name.text.as_str(), "ℝ" | "REAL"));
        for Name { text, span } in strangers.iter().copied() {
            self.report(if has(old, text) {
                let message = format!("a variant cannot use `{text}`, which this service does not keep");
                Diagnostic::error("disappeared-variable", span, message)
            } else {
                Diagnostic::error("undeclared-name", span, format!("`{text}` is not declared"))
                    .help("a variant reads variables and constants")
                    .suggest(text.as_str(), known.iter().map(|name| name.text.as_str()))
            });
        }
        strangers.is_empty()
    }

    /// A client knows of a service's state only what calls and notifications tell it.
    pub(super) fn refuse_remote_state(&mut self, operation: &Operation, services: &[Referenced]) {
        let mut actions: Vec<_> = operation.event.actions.iter().collect();
        let mut read: Vec<_> = super::conditions(&operation.event.guards).collect();
        let mut assigned = Vec::new();
        if let OperationKind::NotificationHandler { timeout, .. } = &operation.kind {
            actions.extend(timeout);
        }
        if let Some(call) = &operation.call {
            actions.extend(call.success.iter().chain(&call.failure));
            read.extend(call.arguments.iter().chain([&call.receiver]).chain(&call.target).cloned());
            assigned.extend(call.target.iter().filter_map(|target| target.free_names().first().copied()));
        }
        read.extend(actions.iter().flat_map(|action| operands(action)));
        assigned.extend(actions.iter().flat_map(|action| &action.targets));
        let used: Vec<Name> =
            read.iter().flat_map(|formula| formula.free_names()).chain(assigned.iter().copied()).collect();
        let mut reported = Vec::new();
        for (name, service) in used.into_iter().flat_map(|name| services.iter().map(move |one| (name, one.service))) {
            let is_bookkeeping = [service.words.in_use(), service.words.awaited()].contains(&name.text);
            let (message, help) = if has(&service.variables, name.text) {
                let message = format!("`{}` is a variable of the service `{}`", name.text, service.words.0);
                (message, "call a procedure or a getter; only invariants, variants, witnesses and theorems may read it")
            } else if is_bookkeeping && assigned.contains(&name) {
                (format!("`{}` cannot be assigned", name.text), "calls and handlers keep it up to date")
            } else {
                continue;
            };
            if !reported.contains(&name) {
                reported.push(name);
                self.report(Diagnostic::error("remote-variable", name.span, message).help(help));
            }
        }
    }

    /// A service takes its own steps unobserved, so a client adds nothing to them.
    pub(super) fn refuse_remote_events(&mut self, machine: &ast::Machine, services: &[Referenced]) {
        let adds = |event: &&Event| !event.guards.is_empty() || !event.actions.is_empty();
        for refined in machine.events.iter().filter(adds).flat_map(|event| &event.refines) {
            let takes = |of: &&Referenced| of.service.events.iter().any(|own| own.name.text == refined.text);
            if let Some(of) = services.iter().find(takes) {
                let message = format!("`{}` is an event of the service `{}`", refined.text, of.service.words.0);
                let error = Diagnostic::error("remote-variable", refined.span, message);
                self.report(error.help("a client learns of a service's steps only from calls and notifications"));
            }
        }
    }

    /// The name of a service stands for what a reference to it can hold: an instance in use, or null.
    pub(super) fn name_services(&mut self, machine: &mut ast::Machine, services: &[Referenced]) {
        let declared = [self.given(machine, services), machine.variables.clone()].concat();
        let mut names = Replacements::in_place();
        for Referenced { service: Service { words, .. }, at, .. } in services {
            let is_service = |name: &Name| name.text == words.0;
            match (declared.iter().copied().find(is_service), used_in(machine).find(is_service)) {
                (Some(declaration), Some(used)) => self.report(ambiguous(words.0, used, declaration)),
                _ => {
                    let null = at.singleton(at.var(words.null()));
                    names.insert(words.0, at.node(Op::Union, [at.var(words.in_use()), null]));
                }
            }
        }
        let mut statements: Vec<&mut Statement> = machine.invariants.iter_mut().chain(&mut machine.variants).collect();
        for event in &mut machine.events {
            statements.extend(event.guards.iter_mut().chain(&mut event.witnesses));
            event.actions.iter_mut().for_each(|action| *action = names.action(action));
        }
        statements.into_iter().for_each(|statement| *statement = names.statement(statement));
    }
}

fn ambiguous(service: Symbol, used: Name, declaration: Name) -> Diagnostic {
    let error = Diagnostic::error("duplicate-name", used.span, format!("`{service}` is also the name of a service"));
    error.related(declaration.span, "declared here")
}
