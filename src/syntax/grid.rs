//! Grid services and grid machines.

use pest::iterators::Pair;

use super::ast::{Call, Convergence, Event, Grid, INITIALISATION, Machine, Operation, OperationKind, Source};
use super::{Reader, Rule, child};
use crate::source::{Diagnostic, Span};

impl Reader<'_> {
    pub(super) fn grid(&mut self, pair: &Pair<Rule>, span: Span) -> Machine {
        let mut grid = Grid { is_service: child(pair, Rule::k_service).is_some(), ..Grid::default() };
        let mut machine = Machine::new(self.title(pair), span);
        for clause in pair.clone().into_inner() {
            match clause.as_rule() {
                Rule::references if grid.is_service => self.misplaced(&clause, "a `grid machine`"),
                Rule::references => grid.references.extend(self.targets(&clause)),
                Rule::notifications if !grid.is_service => self.misplaced(&clause, "a `grid service`"),
                Rule::notifications => grid.notifications.extend(self.statements(&clause)),
                Rule::operation => grid.operations.extend(self.operation(&clause, grid.is_service)),
                _ => self.machine_clause(&clause, &mut machine),
            }
        }
        for notification in grid.notifications.iter().filter(|notification| notification.theorem) {
            self.error("syntax", notification.label.span, "a notification cannot be a theorem");
        }
        Machine { grid: Some(grid), ..machine }
    }

    /// Reports a clause or a block at its keyword.
    fn misplaced(&mut self, pair: &Pair<Rule>, home: &str) {
        let keyword = pair.clone().into_inner().next().unwrap_or_else(|| pair.clone());
        self.error("misplaced-clause", self.span(&keyword), format!("`{}` belongs in {home}", keyword.as_str()));
    }

    fn operation(&mut self, pair: &Pair<Rule>, in_service: bool) -> Option<Operation> {
        let (procedure, handler) = (child(pair, Rule::k_procedure), child(pair, Rule::k_handler));
        let event = self.empty_event(pair);
        if let Some(keyword) = if in_service { &handler } else { &procedure } {
            self.misplaced(keyword, if in_service { "a `grid machine`" } else { "a `grid service`" });
            return None;
        }
        if event.name.text == INITIALISATION && (procedure.is_some() || handler.is_some()) {
            self.error("initialisation-form", event.name.span, format!("`{INITIALISATION}` is an `event`"));
            return None;
        }
        let kind = match (procedure, handler) {
            (Some(_), _) => OperationKind::Procedure { preconditions: Vec::new(), result: None },
            (_, Some(_)) => self.handler_kind(pair, &event)?,
            _ => OperationKind::Event,
        };
        let may_call = !in_service && event.name.text != INITIALISATION;
        let mut operation = Operation { event, kind, call: None };
        // The last clause that opened a list of actions: a `then` means something else after each.
        let mut last = Rule::operation;
        let said_before = self.diagnostics.len();
        for clause in pair.clone().into_inner() {
            self.operation_clause(&clause, last, may_call, &mut operation);
            if matches!(clause.as_rule(), Rule::call | Rule::exception | Rule::timeout) {
                last = clause.as_rule();
            }
        }
        let Operation { event, kind, .. } = &operation;
        let is_called =
            matches!(kind, OperationKind::Procedure { .. }) || in_service && event.name.text == INITIALISATION;
        if event.convergence == Convergence::Probabilistic {
            self.error("misplaced-clause", event.name.span, "a grid machine has no `probabilistic` events");
        } else if is_called && event.convergence != Convergence::Ordinary {
            let message = format!("`{}` happens as often as clients call it, so it cannot converge", event.name.text);
            self.error("misplaced-clause", event.name.span, message);
        }
        if let Some(call) = operation.call.as_ref().filter(|_| child(pair, Rule::exception).is_none()) {
            let error = Diagnostic::error("missing-exception", call.span, "this call has no exception handler");
            self.diagnostics.push(error.help("any call can fail: add `exception` and the actions to take then"));
        }
        if operation.event.is_damaged {
            // A clause seems out of place when the one before it could not be read.
            let mut said = self.diagnostics.split_off(said_before);
            said.retain(|found| !matches!(found.code, "misplaced-clause" | "missing-exception"));
            self.diagnostics.append(&mut said);
        }
        Some(operation)
    }

    fn handler_kind(&mut self, pair: &Pair<Rule>, event: &Event) -> Option<OperationKind> {
        let is_trigger = |clause: &Pair<Rule>| matches!(clause.as_rule(), Rule::notification | Rule::is_alive);
        let triggers: Vec<Pair<Rule>> = pair.clone().into_inner().filter(is_trigger).collect();
        let [trigger] = &triggers[..] else {
            if event.is_damaged {
                return None;
            }
            let message = format!("handler `{}` must say, once, what it handles", event.name.text);
            let error = Diagnostic::error("syntax", event.name.span, message);
            self.diagnostics.push(error.help("write `notification N from i ∈ Service` or `is-alive i ∈ Service`"));
            return None;
        };
        let source = child(trigger, Rule::source)?;
        let (instance, service) = (child(&source, Rule::identifier)?, child(&source, Rule::name)?);
        let source = Source { instance: self.name(&instance), service: self.name(&service) };
        let Some(notification) = child(trigger, Rule::name) else { return Some(OperationKind::IsAliveHandler(source)) };
        if child(pair, Rule::timeout).is_none() {
            let error = Diagnostic::error("missing-timeout", self.extent(trigger), "this handler has no time-out");
            self.diagnostics.push(error.help("a notification can be lost: add `timeout` and the actions to take then"));
        }
        Some(OperationKind::NotificationHandler { notification: self.name(&notification), source, timeout: Vec::new() })
    }

    fn operation_clause(&mut self, clause: &Pair<Rule>, last: Rule, may_call: bool, operation: &mut Operation) {
        use OperationKind::*;
        match (clause.as_rule(), &mut operation.kind, &mut operation.call) {
            (Rule::requires, Procedure { preconditions, .. }, _) => {
                preconditions.extend(self.statements(clause));
            }
            (Rule::returns, Procedure { result: result @ None, .. }, _) => {
                *result = Some(self.body(clause, self.span(clause)));
            }
            (Rule::requires, ..) => self.misplaced(clause, "a `procedure`"),
            (Rule::returns, ..) => self.misplaced(clause, "a `procedure`, once"),
            (Rule::notification | Rule::is_alive, Event | Procedure { .. }, _) => self.misplaced(clause, "a `handler`"),
            (Rule::timeout, NotificationHandler { timeout, .. }, _) => timeout.extend(self.actions(clause)),
            (Rule::timeout, ..) => self.misplaced(clause, "the handler of a notification"),
            (Rule::call, Event | NotificationHandler { .. }, call @ None) if may_call && last == Rule::operation => {
                *call = self.call(clause);
            }
            (Rule::call, ..) => {
                self.misplaced(
                    clause,
                    "an event or a notification's handler of a `grid machine`, once, before any `timeout`",
                );
            }
            (Rule::exception, _, Some(call)) => call.failure.extend(self.actions(clause)),
            (Rule::exception, ..) if last == Rule::call => {}
            (Rule::exception, ..) => self.misplaced(clause, "a `call`, as its last part"),
            (Rule::grid_actions, _, Some(call)) if last == Rule::call => call.success.extend(self.actions(clause)),
            (Rule::grid_actions, ..) if matches!(last, Rule::exception | Rule::timeout) => {
                self.misplaced(clause, "front of `exception` and `timeout`");
            }
            (Rule::grid_extends_event, NotificationHandler { .. } | IsAliveHandler(_), _) => {
                self.misplaced(clause, "an event or a procedure; a handler `refines`");
            }
            _ => self.event_clause(clause, &mut operation.event),
        }
    }

    fn call(&mut self, pair: &Pair<Rule>) -> Option<Call> {
        let arguments = child(pair, Rule::formula).map_or(Ok(Vec::new()), |list| self.formulas(list));
        Some(Call {
            span: self.extent(pair),
            target: child(pair, Rule::call_target).map(|target| self.formula(target)),
            receiver: self.formula(child(pair, Rule::receiver)?),
            procedure: self.name(&child(pair, Rule::name)?),
            arguments: arguments.map_err(|error| self.diagnostics.push(*error)).ok()?,
            success: Vec::new(),
            failure: Vec::new(),
        })
    }
}
