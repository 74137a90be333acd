//! The building blocks of `cycle` and `service`: what is enabled after some events, and what is never enabled together.

use std::sync::Arc;

use indexmap::IndexSet;

use super::trace::Trace;
use super::{Generator, Hypotheses, Kind};
use crate::logic::{Op, Term};
use crate::model::{Claim, Effect, Event, Fact, INITIALISATION, Machine, Role, any_enabled};
use crate::source::Label;

pub(super) type Events<'a> = &'a [Arc<Event>];

/// A conjunction and a disjunction, without the ⊤ and ⊥ among their parts.
pub(super) fn all(parts: impl IntoIterator<Item = Term>) -> Term {
    let parts = Vec::from_iter(parts.into_iter().filter(|part| part.op() != Op::True));
    parts.iter().copied().find(|part| part.op() == Op::False).unwrap_or_else(|| Term::and(parts))
}

pub(super) fn any(parts: impl IntoIterator<Item = Term>) -> Term {
    let parts = Vec::from_iter(parts.into_iter().filter(|part| part.op() != Op::False));
    parts.iter().copied().find(|part| part.op() == Op::True).unwrap_or_else(|| Term::or(parts))
}

pub(super) fn none_enabled(events: Events) -> Term {
    any_enabled(events).negated()
}

/// The variables that the guards of some events read, and those that their actions compute these from.
pub(super) fn steering(machine: &Machine, events: Events) -> Vec<Term> {
    let guards = events.iter().flat_map(|event| event.conditions());
    let mut found: IndexSet<Term> = guards.flat_map(|guard| guard.term.free()).copied().collect();
    let mut next = 0;
    while let Some(&name) = found.get_index(next) {
        for action in events.iter().flat_map(|event| &event.actions) {
            let sources = match (&action.effect, action.targets.iter().position(|target| *target == name)) {
                (_, None) => Vec::new(),
                (Effect::Values(values), Some(place)) => vec![values[place]],
                (Effect::Member(_) | Effect::SuchThat(_) | Effect::Chance(_), Some(_)) => action.terms(),
            };
            found.extend(sources.iter().flat_map(|source| source.free()));
        }
        next += 1;
    }
    found.into_iter().filter(|name| machine.has_variable(*name)).collect()
}

/// The names of some events, with a word such as "or" before the last.
pub(super) fn listed(events: Events, word: &str) -> String {
    let names: Vec<String> = events.iter().map(|event| format!("`{}`", event.name.text)).collect();
    match &names[..] {
        [] => "nothing".into(),
        [only] => only.clone(),
        [most @ .., last] => format!("{} {word} {last}", most.join(", ")),
    }
}

/// Says that some events are all disabled.
fn disabled(events: Events) -> String {
    if events.is_empty() { "nothing to follow it".into() } else { format!("{} disabled", listed(events, "and")) }
}

/// Makes the obligations of one claim.
pub(super) struct Flow<'a, 'g> {
    pub out: &'a mut Generator<'g>,
    pub machine: &'a Machine,
    pub assumptions: &'a Hypotheses,
    pub claim: &'a Arc<Claim>,
}

impl<'a> Flow<'a, '_> {
    /// Any state that the invariants allow.
    pub fn anywhere(&self) -> Trace<'a> {
        Trace::new(self.machine)
    }

    pub fn after(&self, event: &Arc<Event>) -> Trace<'a> {
        self.anywhere().then(event)
    }

    /// A first state. Without INITIALISATION that is any state.
    pub fn at_start(&self) -> Trace<'a> {
        self.machine.initialisation().map_or(self.anywhere(), |initialisation| self.after(initialisation))
    }

    /// A state in which `variables` are as INITIALISATION or one of `events` left them.
    pub fn at_rest(&self, events: Events, variables: &[Term]) -> Trace<'a> {
        let mut trace = self.anywhere();
        if let Some(initialisation) = self.machine.initialisation() {
            let origin = trace.came_by(&[std::slice::from_ref(initialisation), events].concat(), variables);
            self.assume(&mut trace, origin);
        }
        trace
    }

    /// A hypothesis that goes by the claim's label.
    pub fn stated(&self, predicate: Term) -> Arc<Fact> {
        Arc::new(Fact::new(self.claim.label, predicate, Role::Claim, self.machine.name.text, self.claim.span))
    }

    pub fn assume(&self, trace: &mut Trace, predicate: Term) {
        trace.facts.push(self.stated(predicate));
    }

    /// Adds `event/label/[other/]KIND`, for the first event of the trace. A trace without one is the missing start.
    pub fn require(&mut self, kind: Kind, trace: &Trace, other: Option<&Arc<Event>>, goal: Term, failure: String) {
        let first = trace.events.first();
        let before = if first.is_some_and(|event| event.is_initialisation()) {
            self.assumptions.first(self.machine.axiom_count())
        } else {
            self.assumptions.clone()
        };
        let start = first.is_none().then_some(INITIALISATION);
        let parts = [start, Some(self.claim.label.text.as_str()), other.map(|other| other.name.text.as_str())];
        let label = parts.into_iter().flatten().collect::<Vec<_>>().join("/");
        let sequent = before.with(trace.facts.iter().cloned()).entail(goal);
        self.out.event = first.cloned();
        let added = self.out.push(Some(&label), kind, sequent, self.claim.span, failure);
        added.claim = Some(self.claim.clone());
        added.involving(first.map(|first| Label::new(first.name.span, "this event")));
        added.involving(other.map(|other| Label::new(other.name.span, "and this one")));
        self.out.event = None;
    }

    /// Each first state enables one of `next`.
    pub fn starts_with(&mut self, kind: Kind, next: Events, rule: &str) {
        let trace = self.at_start();
        let failure = format!("{rule}, but `{INITIALISATION}` may leave {}", disabled(next));
        self.require(kind, &trace, None, trace.now(any_enabled(next)), failure);
    }

    /// After each of `events`, one of `next` is enabled.
    pub fn leads_to(&mut self, kind: Kind, events: Events, next: Events, rule: &str) {
        for event in events {
            let trace = self.after(event);
            let failure = format!("{rule}, but `{}` may leave {}", event.name.text, disabled(next));
            self.require(kind, &trace, None, trace.now(any_enabled(next)), failure);
        }
    }

    /// None of `some` is ever enabled together with one of `others`.
    pub fn exclusive(&mut self, kind: Kind, some: Events, others: Events, rule: &str) {
        for event in some {
            let mut guarded = self.after(event);
            guarded.facts.retain(|fact| fact.role != Role::Action);
            for other in others {
                let failure = format!("{rule}, but `{}` and `{}` may be", event.name.text, other.name.text);
                self.require(kind, &guarded, Some(other), other.enabled().negated(), failure);
            }
        }
    }

    /// No two of the groups are ever enabled together.
    pub fn pairwise_exclusive(&mut self, kind: Kind, groups: &[Events], rule: &str) {
        for (index, group) in groups.iter().enumerate() {
            self.exclusive(kind, group, &groups[index + 1..].concat(), rule);
        }
    }

    /// If one of `kept` is enabled before `event`, one is afterwards.
    pub fn keeps(&mut self, kind: Kind, event: &Arc<Event>, kept: Events, other: Option<&Arc<Event>>, failure: String) {
        let (mut trace, enabled) = (self.after(event), any_enabled(kept));
        self.assume(&mut trace, enabled);
        self.require(kind, &trace, other, trace.now(enabled), failure);
    }
}
