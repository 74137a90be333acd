//! A `grid machine` as a plain machine, with a copy of each service that it references.

use rustc_hash::FxHashMap;

use super::super::formulas::{At, Replacements, has, prefixed};
use super::super::units::extension;
use super::super::{Expander, Instance};
use super::calls::{Branch, Referenced};
use super::{Client, Fate, Fates, Words};
use crate::logic::{Arrow, Op, Symbol};
use crate::source::Diagnostic;
use crate::syntax::ast::{
    self, Claim, ClaimKind, Convergence, Event, Grid, INITIALISATION, Name, Operation, OperationKind, Statement,
};

impl<'a> Expander<'a> {
    /// Translates the machine, and says whether it could.
    pub(in super::super) fn client(&mut self, machine: &mut ast::Machine, grid: &Grid) -> bool {
        let Some(services) = self.referenced(machine, grid) else { return false };
        let above = self.inherited(machine).and_then(|legacy| legacy.client.as_ref());
        let (mut endings, mut fates, mut instances) = (FxHashMap::default(), Fates::default(), Vec::new());
        let (mut is_whole, mut lone_outcomes) = (true, Vec::new());
        for operation in &grid.operations {
            self.refuse_remote_state(operation, &services);
            let branches = self.branches(operation, machine, &services);
            is_whole &= branches.is_some();
            let branches = follow(branches.unwrap_or_default(), above);
            endings.insert(operation.event.name.text, branches.iter().map(|branch| branch.ending.clone()).collect());
            for branch in branches {
                let ending = branch.ending.clone();
                let event = branch.finish(&services, &mut instances);
                if ending.is_empty() && event.extended {
                    lone_outcomes.push(event.name.text);
                }
                fates.extend(self.fate(machine, operation, &event, ending).map(|fate| (event.name.text, fate)));
                machine.events.push(event);
            }
        }
        self.refuse_remote_events(machine, &services);
        self.refuse_operational(machine);
        self.name_services(machine, &services);
        let (must_stop, put_off) = demand_convergence(&mut machine.events, above);
        if !machine.events.iter().any(|event| event.name.text == INITIALISATION) && machine.variables.is_empty() {
            machine.events.insert(0, Event::new(At(machine.name.span).name(INITIALISATION), machine.name.span));
        }
        let mut invariants = Vec::new();
        for referenced in &services {
            self.demand_is_alive_handler(grid, referenced);
            let own =
                instances.iter().filter(|(unit, _)| *unit == referenced.unit).map(|(_, instance)| instance.clone());
            self.include(machine, referenced, &mut invariants, own.collect());
            if must_stop {
                self.add_variants(machine, referenced);
            }
        }
        machine.invariants.splice(..0, invariants);
        // Rule 5.
        if !machine.refines.is_empty()
            && !machine.claims.iter().any(|claim| matches!(claim.kind, ClaimKind::NoNewDeadlocks))
        {
            let span = machine.name.span.to(machine.refines[0].span);
            machine.claims.push(Claim { label: At(span).name("grid.live"), span, kind: ClaimKind::NoNewDeadlocks });
        }
        if is_whole {
            self.demand_refinement_of_all(machine);
            services.iter().for_each(|referenced| self.demand_handled_losses(machine, referenced, &fates));
            lone_outcomes.into_iter().for_each(|name| self.demand_failures(machine, name, &fates));
        }
        let services = services.iter().map(|referenced| referenced.unit).collect();
        self.legacy.client = Some(Client { services, endings, fates, put_off });
        is_whole
    }

    /// The fate of the event that an operation became, under some ending.
    fn fate(&mut self, machine: &ast::Machine, operation: &Operation, event: &Event, ending: String) -> Option<Fate> {
        let above = self.inherited(machine).and_then(|legacy| legacy.client.as_ref());
        let parent = event.refines.first().filter(|_| event.extended);
        if let Some(inherited) = above.zip(parent).and_then(|(above, parent)| above.fates.get(&parent.text)) {
            if let Some(call) = &operation.call {
                let message =
                    format!("`{}` extends a call or a handler, so it can add no call", operation.event.name.text);
                let error = Diagnostic::error("misplaced-clause", call.span, message);
                self.report(error.help("write `refines` in place of `extends`; an event makes one call"));
            }
            let mut fate = inherited.clone();
            // What extends every outcome gives them all the same further parameters.
            if let Fate::Alternative { parameters, .. } = &mut fate
                && !ending.is_empty()
            {
                parameters.extend(&event.parameters);
            }
            return Some(fate);
        }
        if let OperationKind::IsAliveHandler(source) = operation.kind {
            return Some(Fate::Loss { service: source.service.text, instance: source.instance });
        }
        let parameters = self.units.in_full(event, self.abstraction(machine)).parameters;
        (!ending.is_empty()).then_some(Fate::Alternative { operation: operation.event.name, ending, parameters })
    }

    /// The services of its abstraction, and those that it names.
    fn referenced(&mut self, machine: &ast::Machine, grid: &Grid) -> Option<Vec<Referenced<'a>>> {
        let (legacies, before) = (self.legacies, self.errors.len());
        let service = |unit: usize| legacies.get(&unit)?.service.as_ref();
        let above = self.inherited(machine);
        if above.is_some_and(|legacy| legacy.service.is_some()) {
            let error =
                Diagnostic::error("not-a-service", machine.name.span, "only a `grid service` can refine a service");
            self.report(error);
        }
        let inherited = above.and_then(|legacy| legacy.client.as_ref()).map_or(&[][..], |client| &client.services);
        let inherit = |unit: &usize| {
            Some(Referenced { unit: *unit, service: service(*unit)?, at: At(machine.name.span), is_inherited: true })
        };
        let mut all: Vec<Referenced> = inherited.iter().filter_map(inherit).collect();
        for name in &grid.references {
            let unit = self.linked(*name)?;
            let error = |message: String| Diagnostic::error("not-a-service", name.span, message);
            match service(unit) {
                None => self.report(error(format!("`{}` is not a grid service", name.text))),
                Some(service) if service.is_refinement => self.report(
                    error(format!("`{}` refines a service, and a client knows only the specification", name.text))
                        .help(format!("reference `{}`", service.words.0)),
                ),
                Some(_) if all.iter().any(|other| other.unit == unit) => {}
                Some(service) => all.push(Referenced { unit, service, at: At(name.span), is_inherited: false }),
            }
        }
        if all.is_empty() && self.errors.len() == before {
            let message = format!("grid machine `{}` references no service", machine.name.text);
            self.report(Diagnostic::error("not-a-service", machine.name.span, message).help("add `references`"));
        }
        (self.errors.len() == before).then_some(all)
    }

    /// Copies a service's contexts, variables, invariants and events into the machine.
    fn include(
        &mut self,
        machine: &mut ast::Machine,
        referenced: &Referenced,
        invariants: &mut Vec<Statement>,
        mut instances: Vec<Instance>,
    ) {
        let Referenced { unit, service, at, is_inherited } = *referenced;
        let (words, Some(source)) = (service.words, self.units.machine(unit).cloned()) else { return };
        for context in super::super::units::contexts_named(&self.units.0[unit], &source.sees) {
            self.see(machine, context);
            self.legacy.contexts.push(context);
        }
        let variables: Vec<Name> = source.variables.iter().copied().chain([at.name(words.awaited())]).collect();
        machine.variables.splice(..0, variables.iter().copied());
        for event in machine.events.iter_mut().filter(|event| event.name.text == INITIALISATION) {
            if !(event.extended && is_inherited) {
                event.actions.extend(variables.iter().map(|variable| Words::emptied(at, variable.text)));
            }
        }
        for event in &service.events {
            // The service has shown that they stop. Here they must only leave the client's variants no higher.
            let event = Event { convergence: Convergence::Anticipated, is_remote: true, ..event.clone() };
            if is_inherited {
                machine.events.push(Event { is_remote: true, ..extension(&event, event.name.span) });
                continue;
            }
            let names = words.arguments(&event.parameters);
            let promoted = Event {
                parameters: event.parameters.iter().map(|parameter| names.name(*parameter)).collect(),
                guards: event.guards.iter().map(|guard| names.statement(guard)).collect(),
                actions: event.actions.iter().map(|action| names.action(action)).collect(),
                ..event
            };
            instances.push(Instance { events: Some((promoted.name.text, promoted.name.text)), names });
            machine.events.push(service.on_instance(promoted, false));
        }
        if is_inherited {
            return;
        }
        invariants
            .extend(source.invariants.into_iter().map(|own| Statement { label: prefixed(words.0, own.label), ..own }));
        let flags = at.node(Op::Arrow(Arrow::FUNCTION.total()), [at.var(words.in_use()), at.node(Op::Booleans, [])]);
        invariants.push(
            at.statement(format_args!("{}.grid.notif", words.0), at.node(Op::In, [at.var(words.awaited()), flags])),
        );
        let start = Symbol::new(INITIALISATION);
        instances
            .extend([None, Some((start, start))].map(|events| Instance { events, names: Replacements::default() }));
        self.reuses.push((words.0, vec![unit], instances));
    }

    /// Rule 4: after the machine's own variants, losing an instance and handling a notification count as progress.
    fn add_variants(&mut self, machine: &mut ast::Machine, Referenced { service, at, .. }: &Referenced) {
        let (words, in_use) = (service.words, at.var(service.words.in_use()));
        let flagged = at.node(
            Op::Image,
            [at.node(Op::Inverse, [at.var(words.awaited())]), at.singleton(at.node(Op::BoolTrue, []))],
        );
        for (label, set) in [("in_use", in_use.clone()), ("awaited", at.node(Op::Inter, [in_use, flagged]))] {
            let variant = at.statement(format_args!("{}.grid.{label}", words.0), set);
            let failure = "may go on for ever: it must decrease the machine's `variant`".into();
            self.explain(format!("{}/VAR", variant.label.text), at.0, failure, None);
            machine.variants.push(variant);
        }
    }
}

/// Rule 4: new events, and those for which it was put off, are convergent unless they put it off.
///
/// Returns whether any is, and those that are not.
fn demand_convergence(events: &mut [Event], above: Option<&Client>) -> (bool, Vec<Name>) {
    let owed = above.map_or(&[][..], |above| &above.put_off);
    let (mut any_stops, mut put_off) = (false, Vec::new());
    for event in events.iter_mut().filter(|event| event.name.text != INITIALISATION) {
        let must_stop = event.refines.is_empty() || event.refines.iter().any(|name| has(owed, name.text));
        if must_stop && event.convergence == Convergence::Anticipated {
            put_off.push(event.name);
        } else if must_stop {
            event.convergence = Convergence::Convergent;
            any_stops = true;
        }
    }
    (any_stops, put_off)
}

/// Where what an operation refines was split, lets each branch refine the branch that ends as it does.
fn follow(branches: Vec<Branch>, above: Option<&Client>) -> Vec<Branch> {
    let endings = |name: &Name| above.and_then(|client| client.endings.get(&name.text)).filter(|all| all.len() > 1);
    let inherited = match &branches[..] {
        [only] if only.event.extended => only.event.refines.first().and_then(endings),
        _ => None,
    };
    let mut branches = match inherited {
        Some(all) => all.iter().map(|ending| branches[0].fork(ending, &[])).collect(),
        None => branches,
    };
    for Branch { event, ending, .. } in &mut branches {
        for name in &mut event.refines {
            if let Some(same) = endings(name).and_then(|all| all.iter().find(|other| ending.starts_with(*other))) {
                *name = At(name.span).name(format_args!("{}{same}", name.text));
            }
        }
    }
    branches
}
