//! What must be shown of each event so that the convergent ones cannot go on for ever.
//!
//! Each machine has a *measure*: its own variants and the measure of its abstraction, compared in order. A run cannot
//! end in events that all keep or lower the measure, if infinitely many of them lower it. So it is enough that every
//! event that must converge lowers the measure.
//!
//! A `probabilistic` event may raise its machine's variants, within bounds, but lowers them with a chance that stays above
//! some positive number. So a run in which the others keep or lower them has finitely many such events, with probability 1,
//! and the argument goes on from there. That holds of a refinement as long as it tosses the same coins.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Action, Convergence, Event, Machine, Model, Progress, Standing};
use crate::logic::Symbol;
use crate::source::Diagnostic;
use crate::syntax::ast;

impl Progress {
    /// What a status asks for.
    pub fn of(status: Convergence) -> Progress {
        match status {
            Convergence::Ordinary => Progress::MayRaise,
            Convergence::Anticipated => Progress::Keeps,
            Convergence::Convergent | Convergence::Probabilistic => Progress::Lowers,
        }
    }

    /// The lexicographic order: the second part counts only where the first is kept.
    fn then(self, second: Progress) -> Progress {
        if self == Progress::Keeps { second } else { self }
    }
}

impl Machine {
    /// What obligations must show that one of its events does to its own variants.
    pub fn duty(&self, event: &Event) -> Progress {
        self.standing(event).duty
    }

    fn standing(&self, event: &Event) -> Standing {
        self.standings.get(&event.name.text).copied().unwrap_or_default()
    }

    fn abstract_standings<'a>(&'a self, event: &'a Event) -> impl Iterator<Item = Standing> + 'a {
        self.abstraction.iter().flat_map(|above| event.refines.iter().map(|refined| above.standing(refined)))
    }

    /// Whether obligations must show that an event lowers the machine's own variants with some chance.
    pub fn lowers_by_chance(&self, event: &Event) -> bool {
        event.declared == Convergence::Probabilistic && self.duty(event) == Progress::Lowers
    }

    /// Whether an event refines one that stops by chance, and cannot count on that: it tosses other coins, or claims more.
    pub fn loses_its_luck(&self, event: &Event) -> bool {
        let tosses_alike = |refined: &Arc<Event>| {
            let has_it = |action: &Arc<Action>| event.random_actions().any(|own| own.identical(action));
            // A witness that reads an outcome would let the abstract event choose after the toss.
            let outcomes = Vec::from_iter(refined.random_actions().flat_map(|action| action.primed_targets()));
            refined.random_actions().all(has_it)
                && !event.witnesses.iter().any(|one| one.fact.term.mentions_any(&outcomes))
        };
        self.abstract_standings(event).any(|standing| standing.is_lucky)
            && (event.declared == Convergence::Convergent || !event.refines.iter().all(tosses_alike))
    }

    /// What an event does to the measure of the abstraction. A new event leaves the abstract state as it is.
    fn abstract_progress(&self, event: &Event) -> Progress {
        if self.loses_its_luck(event) {
            return Progress::MayRaise;
        }
        self.abstract_standings(event).map(|standing| standing.progress).min().unwrap_or(Progress::Keeps)
    }
}

/// The events of a grid service need only keep a client's measure. The service's own variant then stops them.
pub(super) fn standings(machine: &Machine, written: &ast::Machine) -> FxHashMap<Symbol, Standing> {
    let remote: FxHashSet<Symbol> =
        written.events.iter().filter(|event| event.is_remote).map(|event| event.name.text).collect();
    let inner: FxHashSet<Symbol> =
        machine.cycle().iter().flat_map(|cycle| &cycle.inner).map(|event| event.name.text).collect();
    let inner = &inner - &remote;
    // The new events of a cycle must converge whatever their status, or an iteration might never end.
    let promise = |event: &Event| match inner.contains(&event.name.text) || machine.loses_its_luck(event) {
        true => Progress::Lowers,
        false => Progress::of(event.declared),
    };
    // The abstraction's measure comes first, unless an event that must converge may raise it.
    let own_come_first = machine
        .steps()
        .any(|event| promise(event) == Progress::Lowers && machine.abstract_progress(event) == Progress::MayRaise);
    let standing = |event: &Arc<Event>| {
        let above = machine.abstract_progress(event);
        let duty = match above {
            Progress::Lowers if own_come_first => Progress::Keeps,
            Progress::Lowers => Progress::MayRaise,
            Progress::Keeps | Progress::MayRaise => promise(event),
        };
        let changes_a_variant = event.frame().any(|x| machine.variants.iter().any(|variant| variant.term.mentions(x)));
        let own = if changes_a_variant { duty } else { duty.max(Progress::Keeps) };
        let progress = if own_come_first { own.then(above) } else { above.then(own) };
        let is_anticipated = event.declared == Convergence::Anticipated && !remote.contains(&event.name.text);
        let inherited = machine.abstract_standings(event).find_map(|standing| standing.anticipated);
        let anticipated = inherited.or(is_anticipated.then_some(event.name.span));
        let anticipated = anticipated.filter(|_| progress != Progress::Lowers);
        let has_luck =
            machine.abstract_standings(event).any(|standing| standing.is_lucky) && !machine.loses_its_luck(event);
        let is_lucky = has_luck || duty == Progress::Lowers && event.declared == Convergence::Probabilistic;
        (event.name.text, Standing { duty, progress, anticipated, is_lucky })
    };
    machine.steps().map(standing).collect()
}

/// Warns of each anticipated event that reaches a last refinement without having been shown to converge.
pub(super) fn never_convergent(model: &Model) -> Vec<Diagnostic> {
    let refined: FxHashSet<_> = model.machines().flat_map(|machine| &machine.abstraction).map(Arc::as_ptr).collect();
    let sound = model.components.iter().filter(|component| !component.is_faulty());
    let machines = sound.filter_map(|component| component.as_machine());
    let mut warnings = Vec::new();
    for machine in machines.filter(|machine| !refined.contains(&Arc::as_ptr(machine))) {
        for event in machine.steps() {
            let Some(origin) = machine.standing(event).anticipated else { continue };
            let message = format!("`{}` is anticipated, and is never shown to converge", event.name.text);
            let warning = Diagnostic::warning("never-convergent", event.name.span, message)
                .help("make it `convergent`, here or in a refinement, with a variant that it decreases");
            warnings.push(if origin == event.name.span {
                warning
            } else {
                warning.related(origin, "anticipated here")
            });
        }
    }
    warnings
}
