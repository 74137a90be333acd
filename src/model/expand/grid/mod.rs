//! Distributed B, after Boström and Waldén: services with many instances, and the machines that call them.
//!
//! A service becomes a machine in which each variable is a function of the instance. A client holds a copy of it.

mod calls;
mod client;
mod faults;
mod lift;
mod names;
mod refinement;
mod service;

use rustc_hash::FxHashMap;

use super::Expander;
use super::formulas::{At, has};
use super::units::refined;
use crate::logic::{Op, Symbol};
use crate::source::Diagnostic;
use crate::syntax::ast::{self, Action, Event, Formula, INITIALISATION, Name, Statement};

const CONSTRUCTOR: &str = "GetNew";
const DESTRUCTOR: &str = "Destroy";

/// A translated service. Its formulas speak of the instance [`Words::instance`].
pub(super) struct Service {
    words: Words,
    is_refinement: bool,
    /// As they were written.
    variables: Vec<Name>,
    procedures: Vec<Procedure>,
    /// The steps that an instance takes by itself, without the instance among their parameters.
    events: Vec<Event>,
    notifications: Vec<Statement>,
}

/// What a client can call.
#[derive(Clone)]
struct Procedure {
    kind: ProcedureKind,
    /// Its name in a call, parameters, guards, witnesses and actions.
    body: Event,
    preconditions: Vec<Statement>,
    result: Option<Formula>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ProcedureKind {
    Constructor,
    Destructor,
    Getter,
    Written,
}

/// What the refinements of a grid machine need to know of it.
pub(super) struct Client {
    /// The units of the services that it references.
    services: Vec<usize>,
    /// For each event or handler, the endings of the events that it became.
    endings: FxHashMap<Symbol, Vec<String>>,
    fates: Fates,
    /// The events that must stop, where `anticipated` has left that to a refinement.
    put_off: Vec<Name>,
}

/// What a plain event of a client says of faults. An event that extends it says the same.
#[derive(Clone)]
enum Fate {
    /// An instance of a service is found to be lost.
    Loss { service: Symbol, instance: Name },
    /// A call or a notification goes one of its ways, for some values of the parameters.
    Alternative { operation: Name, ending: String, parameters: Vec<Name> },
}

/// By the name of the event.
type Fates = FxHashMap<Symbol, Fate>;

/// The names that the translation adds for a service. Its refinements share them.
#[derive(Clone, Copy)]
struct Words(Symbol);

impl Words {
    fn word(self, ending: impl std::fmt::Display) -> Symbol {
        Symbol::new(&format!("{}_{ending}", self.0))
    }

    /// The carrier set of all instances.
    fn carrier(self) -> Symbol {
        self.word("INSTS")
    }

    fn null(self) -> Symbol {
        self.word("null")
    }

    fn in_use(self) -> Symbol {
        self.word("Insts")
    }

    /// Whether a notification is awaited from an instance.
    fn awaited(self) -> Symbol {
        self.word("notif")
    }

    fn instance(self) -> Symbol {
        self.word("inst")
    }

    /// What a procedure returns.
    fn reply(self) -> Symbol {
        self.word("reply")
    }

    fn after(self, variable: Symbol) -> Symbol {
        self.word(format_args!("new_{variable}"))
    }

    fn argument(self, parameter: Symbol) -> Symbol {
        self.word(format_args!("arg_{parameter}"))
    }

    fn is_in_use(self, at: At, instance: Formula) -> Formula {
        at.node(Op::In, [instance, at.var(self.in_use())])
    }

    /// `∀instance,others· instance in use ∧ premises ⇒ conclusion`.
    fn for_each(self, at: At, others: &[Name], premises: Vec<Formula>, conclusion: Formula) -> Formula {
        let premises = [self.is_in_use(at, at.var(self.instance()))].into_iter().chain(premises);
        let names = [&[at.name(self.instance())], others].concat();
        for_all(at, &names, at.node(Op::Implies, [at.and(premises), conclusion]))
    }

    /// The action that starts a variable with no instance.
    fn emptied(at: At, variable: Symbol) -> Action {
        at.assign(format_args!("grid.{variable}"), variable, at.node(Op::Empty, []))
    }
}

impl Procedure {
    /// Its event in the service's machine.
    fn event_name(&self, words: Words) -> Symbol {
        match self.kind {
            ProcedureKind::Constructor | ProcedureKind::Destructor => words.word(self.body.name.text),
            ProcedureKind::Getter | ProcedureKind::Written => self.body.name.text,
        }
    }

    /// When a call of it is allowed, and goes through.
    fn conditions(&self) -> Vec<Formula> {
        conditions(&self.preconditions).chain(conditions(&self.body.guards)).collect()
    }
}

fn conditions(guards: &[Statement]) -> impl Iterator<Item = Formula> {
    guards.iter().filter(|guard| !guard.theorem).map(|guard| guard.formula.clone())
}

/// Binds those of the names that the formula reads. The others would have no type.
fn for_all(at: At, names: &[Name], formula: Formula) -> Formula {
    let read = formula.free_names();
    at.quantify(Op::Forall, names.iter().map(|name| name.text).filter(|name| has(&read, *name)), formula)
}

impl Service {
    /// For each of its events, that the instance can take it.
    fn enabled(&self, at: At) -> impl Iterator<Item = Formula> {
        self.events.iter().map(move |event| {
            let parameters = event.parameters.iter().map(|parameter| self.words.argument(parameter.text));
            let guards = self.words.arguments(&event.parameters).formula(&at.and(conditions(&event.guards)));
            at.quantify(Op::Exists, parameters, guards)
        })
    }

    /// That the instance can take no step.
    fn quiet(&self, at: At) -> Vec<Formula> {
        self.enabled(at).map(|enabled| at.node(Op::Not, [enabled])).collect()
    }
}

impl Expander<'_> {
    /// Rule 2: no abstract event is left out.
    fn demand_refinement_of_all(&mut self, machine: &ast::Machine) {
        let Some(abstraction) = self.abstraction(machine).and_then(|index| self.units.machine(index)) else { return };
        for event in abstraction.events.iter().filter(|event| event.name.text != INITIALISATION) {
            if !machine.events.iter().any(|own| has(refined(own), event.name.text)) {
                let message = format!("nothing in `{}` refines `{}`", machine.name.text, event.name.text);
                let error = Diagnostic::error("unrefined-event", machine.name.span, message);
                self.errors.push(error.related(event.name.span, "a grid refinement must refine this"));
            }
        }
    }
}
