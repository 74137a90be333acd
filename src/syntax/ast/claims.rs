//! What a machine claims of its runs.

use super::{Formula, Name};
use crate::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Claim {
    pub label: Name,
    /// The claim, without its label.
    pub span: Span,
    pub kind: ClaimKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ClaimKind {
    DeadlockFree,
    NoNewDeadlocks,
    Cycle(Vec<Group>),
    Service {
        groups: Vec<Group>,
        director: Group,
    },
    Improves {
        measure: Measure,
        up_to: Option<Formula>,
        coupling: Option<Coupling>,
    },
    Probability {
        target: Formula,
        likelihood: Likelihood<Formula>,
        at_most: bool,
        bound: Formula,
    },
    Live(Liveness),
    /// The label of a liveness claim of the abstraction.
    Keeps(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Reliability,
    Responsiveness,
}

/// `beside NAME keeping RELATION`.
#[derive(Clone, Debug, PartialEq)]
pub struct Coupling {
    pub name: Name,
    pub relation: Formula,
}

/// An event, or `{a, b, …}`.
#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    pub span: Span,
    pub events: Vec<Name>,
}

/// What a `probability` claim bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Likelihood<T> {
    /// That of reaching its target, by a time or ever.
    Reach(Option<T>),
    /// The share of the time that is spent there in the long run.
    Steady,
}

impl<T> Likelihood<T> {
    pub fn within(&self) -> Option<&T> {
        if let Likelihood::Reach(within) = self { within.as_ref() } else { None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Liveness {
    /// Each `p ∈ S` after `for each`, with its name.
    pub members: Vec<(Name, Formula)>,
    pub form: Form<Formula>,
    pub target: Formula,
    pub fairness: Vec<Fairness>,
    pub meanwhile: Option<Formula>,
    pub using: Vec<Name>,
    pub decreasing: Vec<Formula>,
}

/// When the target of a liveness claim must hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form<T> {
    Eventually,
    /// `always eventually`.
    Recurs,
    /// `eventually always`.
    Persists,
    /// At or after each state where this holds.
    From(T),
}

impl<T> Form<T> {
    pub fn trigger(&self) -> Option<&T> {
        if let Form::From(trigger) = self { Some(trigger) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fairness {
    pub is_strong: bool,
    pub group: Group,
    /// The parameters for each value of which it holds.
    pub each: Vec<Name>,
}
