//! What a machine can say beyond plain Event-B, and `model` translates away: inclusion, patterns and grid features.

use super::{Action, Event, Formula, Name, Statement};
use crate::source::Span;

/// `includes M as p q`.
#[derive(Clone, Debug, PartialEq)]
pub struct Inclusion {
    pub machine: Name,
    /// One for each copy. Without any there is one copy, which keeps its names.
    pub prefixes: Vec<Name>,
}

/// `matches @label P with …` or `incorporates @label P with …`.
#[derive(Clone, Debug, PartialEq)]
pub struct PatternUse {
    pub label: Name,
    pub pattern: Name,
    pub renamings: Vec<Renaming>,
}

/// `from as to`. Only a set or a constant can become more than a name.
#[derive(Clone, Debug, PartialEq)]
pub struct Renaming {
    pub from: Name,
    pub to: Formula,
    /// For an event, the renamings that hold in it alone.
    pub parameters: Vec<Renaming>,
}

/// The rest of a `grid service` or a `grid machine`, whose events are all in `operations`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grid {
    pub is_service: bool,
    pub references: Vec<Name>,
    /// Each notification's name and guarantee.
    pub notifications: Vec<Statement>,
    pub operations: Vec<Operation>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Operation {
    /// Its actions are those before any call.
    pub event: Event,
    pub kind: OperationKind,
    pub call: Option<Call>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum OperationKind {
    Event,
    Procedure { preconditions: Vec<Statement>, result: Option<Formula> },
    NotificationHandler { notification: Name, source: Source, timeout: Vec<Action> },
    IsAliveHandler(Source),
}

/// `instance ∈ service`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Source {
    pub instance: Name,
    pub service: Name,
}

/// `call target ← receiver.procedure(arguments) then success exception failure`.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub span: Span,
    pub target: Option<Formula>,
    pub receiver: Formula,
    pub procedure: Name,
    pub arguments: Vec<Formula>,
    pub success: Vec<Action>,
    pub failure: Vec<Action>,
}
