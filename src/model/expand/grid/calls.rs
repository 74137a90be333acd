//! Handlers and remote calls: an event for each way that they can go.

use indexmap::IndexMap;

use super::super::formulas::{At, Replacements, conjuncts, has, is_partial, moved, operands, prefixed};
use super::super::{Expander, Instance};
use super::{CONSTRUCTOR, Procedure, ProcedureKind, Service};
use crate::logic::{Op, Symbol};
use crate::source::{Diagnostic, Label};
use crate::syntax::ast::{
    self, Action, Assignment, Call, Event, Formula, FormulaKind, Name, Operation, OperationKind, Source, Statement,
};

/// A service in the sight of a grid machine.
#[derive(Clone, Copy)]
pub(super) struct Referenced<'a> {
    pub unit: usize,
    pub service: &'a Service,
    /// Where the machine names it.
    pub at: At,
    pub is_inherited: bool,
}

/// One way that an event or a handler can go.
#[derive(Clone)]
pub(super) struct Branch {
    pub event: Event,
    /// What its name gains: `Ok`, `Fail`, `OkFail` and so on.
    pub ending: String,
    /// By the unit of a service, which instances are awaited afterwards. A handler and its call may both change that.
    awaited: IndexMap<usize, Formula>,
    /// The procedure whose actions it takes: the service's unit, its event there, and the arguments.
    runs: Option<(usize, Symbol, Replacements)>,
}

impl Branch {
    pub fn fork(&self, ending: &str, actions: &[Action]) -> Branch {
        let mut branch = Branch { ending: format!("{}{ending}", self.ending), ..self.clone() };
        branch.event.actions.extend_from_slice(actions);
        branch
    }

    fn change_awaited(&mut self, of: &Referenced, at: At, change: impl FnOnce(Formula) -> Formula) {
        let before = self.awaited.shift_remove(&of.unit).unwrap_or_else(|| at.var(of.service.words.awaited()));
        self.awaited.insert(of.unit, change(before));
    }

    fn set_awaited(&mut self, of: &Referenced, instance: &Formula, is_awaited: bool) {
        let at = At(instance.span);
        let flag = at.node(if is_awaited { Op::BoolTrue } else { Op::BoolFalse }, []);
        self.change_awaited(of, at, |before| at.update(before, instance.clone(), flag));
    }

    /// Takes the actions of a procedure. `arguments` includes the instance.
    fn run(&mut self, of: &Referenced, procedure: &Procedure, instance: &Formula, arguments: &Replacements, at: At) {
        let words = of.service.words;
        // The service answers for what its procedures do. In a client, the place to look is the call.
        let copy =
            |action: &Action| Action { label: prefixed(words.0, action.label), span: at.0, ..arguments.action(action) };
        self.event.actions.extend(procedure.body.actions.iter().map(copy));
        self.runs = Some((of.unit, procedure.event_name(words), arguments.clone()));
        match procedure.kind {
            ProcedureKind::Constructor | ProcedureKind::Written => self.set_awaited(of, instance, true),
            ProcedureKind::Destructor => {
                self.change_awaited(of, at, |before| {
                    at.node(Op::DomSubtract, [at.singleton(instance.clone()), before])
                });
            }
            ProcedureKind::Getter => {}
        }
    }

    /// Gives up an instance.
    fn destroy(&mut self, of: &Referenced, instance: &Formula, at: At) {
        for destructor in of.service.procedures.iter().filter(|procedure| procedure.kind == ProcedureKind::Destructor) {
            self.run(of, destructor, instance, &on(of, instance), at);
        }
    }

    /// The plain event. How it repeats a service's event is added to `instances`.
    pub fn finish(mut self, services: &[Referenced], instances: &mut Vec<(usize, Instance)>) -> Event {
        self.event.name = At(self.event.name.span).name(format_args!("{}{}", self.event.name.text, self.ending));
        for Referenced { unit, service, .. } in services {
            let assign = |value: Formula| {
                At(value.span).assign(format_args!("{}.grid.notif", service.words.0), service.words.awaited(), value)
            };
            self.event.actions.extend(self.awaited.shift_remove(unit).map(assign));
        }
        let own = self.event.name.text;
        instances
            .extend(self.runs.map(|(unit, source, names)| (unit, Instance { events: Some((source, own)), names })));
        self.event
    }
}

/// Makes a service's formulas speak of one instance.
fn on(of: &Referenced, instance: &Formula) -> Replacements {
    let mut names = Replacements::default();
    names.insert(of.service.words.instance(), instance.clone());
    names
}

impl Expander<'_> {
    /// The ways that an operation can go, or nothing if it is in error.
    pub(super) fn branches(
        &mut self,
        operation: &Operation,
        machine: &ast::Machine,
        services: &[Referenced],
    ) -> Option<Vec<Branch>> {
        let mut main =
            Branch { event: operation.event.clone(), ending: String::new(), awaited: IndexMap::new(), runs: None };
        let mut timed_out = None;
        match &operation.kind {
            OperationKind::Event | OperationKind::Procedure { .. } => {}
            OperationKind::IsAliveHandler(source) => {
                let of = self.source(*source, services, &mut main.event)?;
                main.destroy(&of, &source.instance.into(), At(source.instance.span.to(source.service.span)));
            }
            OperationKind::NotificationHandler { notification, source, timeout } => {
                let of = self.source(*source, services, &mut main.event)?;
                let (at, instance) = (At(notification.span.to(source.service.span)), Formula::from(source.instance));
                let flag = at.node(Op::Apply, [at.var(of.service.words.awaited()), instance.clone()]);
                main.event
                    .guards
                    .insert(1, at.statement("grid.awaited", at.node(Op::Eq, [flag, at.node(Op::BoolTrue, [])])));
                let mut lost = main.fork("Fail", &[]);
                lost.event.actions.clone_from(timeout);
                lost.destroy(&of, &instance, at);
                timed_out = Some(lost);
                main = main.fork("Ok", &[]);
                let is_sent = of.service.quiet(at).into_iter().chain([self.guarantee(*notification, of.service)?]);
                main.event
                    .guards
                    .insert(2, at.statement("grid.notified", on(&of, &instance).formula(&at.and(is_sent))));
                main.set_awaited(&of, &instance, false);
            }
        }
        let branches = match &operation.call {
            Some(call) => self.call(&main, call, machine, services)?.into(),
            None => vec![main],
        };
        Some(branches.into_iter().chain(timed_out).collect())
    }

    /// The service that a handler listens to. Its instance becomes the first parameter of the event.
    fn source<'a>(&mut self, source: Source, services: &[Referenced<'a>], event: &mut Event) -> Option<Referenced<'a>> {
        let of = self.service_named(source.service, services)?;
        let at = At(source.instance.span.to(source.service.span));
        event.parameters.insert(0, source.instance);
        event.guards.insert(0, at.statement("grid.source", of.service.words.is_in_use(at, source.instance.into())));
        Some(of)
    }

    fn service_named<'a>(&mut self, name: Name, services: &[Referenced<'a>]) -> Option<Referenced<'a>> {
        let found = services.iter().find(|of| of.service.words.0 == name.text).copied();
        match found {
            Some(of) => self.refer(name.span, self.units.0[of.unit].component.name().span),
            None => self.report(
                Diagnostic::error(
                    "not-a-service",
                    name.span,
                    format!("`{}` references no service `{}`", self.name.text, name.text),
                )
                .suggest(name.text.as_str(), services.iter().map(|of| of.service.words.0.as_str())),
            ),
        }
        found
    }

    fn guarantee(&mut self, name: Name, service: &Service) -> Option<Formula> {
        let found = service.notifications.iter().find(|notification| notification.label.text == name.text);
        if found.is_none() {
            let message = format!("`{}` sends no notification `{}`", service.words.0, name.text);
            let known = service.notifications.iter().map(|notification| notification.label.text.as_str());
            self.report(
                Diagnostic::error("missing-notification", name.span, message).suggest(name.text.as_str(), known),
            );
        }
        found.map(|notification| notification.formula.clone())
    }

    /// The procedure that a call names: `Service.GetNew`, `instance.Procedure` or `instance.Service.Procedure`.
    fn callee<'a>(&mut self, call: &Call, services: &[Referenced<'a>]) -> Option<(Referenced<'a>, &'a Procedure)> {
        let Name { text, span } = call.procedure;
        let candidates = match call.receiver.as_name().filter(|_| text == CONSTRUCTOR) {
            Some(service) => vec![self.service_named(service, services)?],
            None => services.to_vec(),
        };
        let offered =
            || candidates.iter().flat_map(|of| of.service.procedures.iter().map(|procedure| (*of, procedure)));
        let is_meant = |(of, procedure): &(Referenced, &Procedure)| match procedure.kind {
            ProcedureKind::Constructor => text == CONSTRUCTOR && call.receiver.as_name().is_some(),
            _ => text == procedure.body.name.text || text == prefixed(of.service.words.0, procedure.body.name).text,
        };
        let error = |message: String| Diagnostic::error("missing-procedure", span, message);
        let error = match offered().filter(is_meant).collect::<Vec<_>>()[..] {
            [(of, procedure)] if procedure.body.parameters.len() == call.arguments.len() => {
                if procedure.kind == ProcedureKind::Written && text == procedure.body.name.text {
                    self.refer(span, procedure.body.name.span);
                }
                return Some((of, procedure));
            }
            [(_, procedure)] => {
                let (wanted, given) = (procedure.body.parameters.len(), call.arguments.len());
                let message = format!("expected one argument for each parameter of `{text}`: {wanted}, not {given}");
                Diagnostic::error("procedure-signature", call.span, message)
                    .related(procedure.body.name.span, "declared here")
            }
            [] => error(format!("no referenced service has a procedure `{text}` for its instances"))
                .suggest(text.as_str(), offered().map(|(_, procedure)| procedure.body.name.text.as_str())),
            [(first, _), ..] => error(format!("more than one referenced service has a procedure `{text}`"))
                .help(format!("say which, as in `….{}.{text}`", first.service.words.0)),
        };
        self.report(error);
        None
    }

    /// The branch in which a call goes through, and the one in which it raises an exception.
    fn call(
        &mut self,
        before: &Branch,
        call: &Call,
        machine: &ast::Machine,
        services: &[Referenced],
    ) -> Option<[Branch; 2]> {
        let (of, procedure) = self.callee(call, services)?;
        let (words, at) = (of.service.words, At(call.span));
        let (mut ok, mut failed) = (before.fork("Ok", &[]), before.fork("Fail", &call.failure));
        let mut instance = call.receiver.clone();
        if procedure.kind == ProcedureKind::Constructor {
            instance = at.var(words.instance());
            let chosen = of.service.on_instance(Event::new(at.name(CONSTRUCTOR), at.0), true);
            ok.event.parameters.extend(chosen.parameters);
            ok.event.guards.extend(chosen.guards);
        } else {
            let at = At(instance.span);
            let is_in_use = at.theorem("grid.instance", words.is_in_use(at, instance.clone()));
            ok.event.guards.push(is_in_use.clone());
            failed.event.guards.push(is_in_use);
            let failure = format!("may call `{}` on an instance that is null or lost", call.procedure.text);
            self.explain("grid.instance/THM".into(), at.0, failure, None);
            failed.destroy(&of, &instance, At(call.span));
        }
        ok.event.guards.extend(defined_arguments(procedure, &call.arguments));
        let mut arguments = on(&of, &instance);
        procedure
            .body
            .parameters
            .iter()
            .zip(&call.arguments)
            .for_each(|(name, value)| arguments.insert(name.text, value.clone()));
        let copy = |own: &Statement| Statement {
            label: prefixed(procedure.body.name.text, own.label),
            ..arguments.statement(own)
        };
        for written in &procedure.preconditions {
            let mut demand = Statement { theorem: true, ..copy(written) };
            demand.formula = relocated(&demand.formula, at);
            let failure =
                format!("may call `{}` outside its precondition `{}`", call.procedure.text, written.label.text);
            let related = Label::new(written.formula.span, "the precondition");
            self.explain(format!("{}/THM", demand.label.text), at.0, failure, Some(related));
            ok.event.guards.push(demand);
        }
        ok.event.guards.extend(procedure.body.guards.iter().map(copy));
        let result = procedure.result.as_ref().map(|result| moved(&arguments.formula(result), at.0));
        result.iter().for_each(|result| arguments.insert(words.reply(), result.clone()));
        ok.run(&of, procedure, &instance, &arguments, at);
        let parameters = self.units.in_full(&before.event, self.abstraction(machine)).parameters;
        let taken = [parameters, self.given(machine, services)].concat();
        let success = self.receive(call, result, &machine.variables, &taken)?;
        ok.event.actions.extend(success);
        Some([ok, failed])
    }

    /// The actions after a call that went through. Its result goes to a variable, or has a name in them.
    ///
    /// `taken` are the other names in sight.
    fn receive(
        &mut self,
        call: &Call,
        result: Option<Formula>,
        variables: &[Name],
        taken: &[Name],
    ) -> Option<Vec<Action>> {
        let Some(target) = &call.target else { return Some(call.success.clone()) };
        let error = |message: String| Diagnostic::error("call-result", target.span, message);
        let Some(value) = result else {
            self.report(error(format!("`{}` returns nothing", call.procedure.text)));
            return None;
        };
        let (name, argument) = match &target.kind {
            FormulaKind::Node(Op::Apply, parts) => (parts[0].as_name(), parts.get(1)),
            _ => (target.as_name(), None),
        };
        let Some(name) = name else {
            let error = error("a result goes to a name, or to `f(E)`".into());
            self.report(error.help("words such as `id` and `succ` are operators, and cannot be names"));
            return None;
        };
        let at = At(call.span);
        let assignment = match argument {
            Some(argument) => Assignment::At { argument: argument.clone(), value },
            None if has(variables, name.text) => Assignment::Values(vec![value]),
            None => {
                let mut read = call.success.iter().flat_map(operands).flat_map(|formula| formula.free_names());
                let is_assigned = call.success.iter().any(|action| has(&action.targets, name.text));
                if has(taken, name.text) || is_assigned || !read.any(|used| used.text == name.text) {
                    self.report(error(format!(
                        "`{}` is neither a variable nor a new name that the call's `then` reads",
                        name.text
                    )));
                    return None;
                }
                let mut local = Replacements::in_place();
                local.insert(name.text, value);
                return Some(call.success.iter().map(|action| local.action(action)).collect());
            }
        };
        let store = Action { label: at.name("grid.result"), span: at.0, targets: vec![name], assignment };
        Some([vec![store], call.success.clone()].concat())
    }
}

/// An argument is evaluated before the call, so it must be well-defined however little the procedure looks at it.
///
/// Where a precondition has the parameter as an operand, that shows it. Otherwise `argument = argument` does.
fn defined_arguments(procedure: &Procedure, arguments: &[Formula]) -> Vec<Statement> {
    let parts = || procedure.preconditions.iter().flat_map(|precondition| conjuncts(&precondition.formula));
    let is_operand = |parameter: &Name| {
        parts().flat_map(Formula::children).filter_map(Formula::as_name).any(|name| name.text == parameter.text)
    };
    let theorem = |(parameter, argument): (&Name, &Formula)| {
        let at = At(argument.span);
        at.theorem(
            format_args!("grid.argument.{}", parameter.text),
            at.node(Op::Eq, [argument.clone(), argument.clone()]),
        )
    };
    let pairs = procedure.body.parameters.iter().zip(arguments);
    pairs.filter(|(parameter, argument)| is_partial(argument) && !is_operand(parameter)).map(theorem).collect()
}

/// A precondition with each of its conjuncts at the call. The arguments inside keep their own places.
fn relocated(formula: &Formula, at: At) -> Formula {
    match &formula.kind {
        FormulaKind::Node(Op::And, parts) => {
            at.node(Op::And, parts.iter().map(|part| relocated(part, at)).collect::<Vec<_>>())
        }
        kind => Formula::new(kind.clone(), at.0),
    }
}
