//! Checking the claims of a machine, and what they say of its cycle and its time.

use std::sync::Arc;

use super::scope::Place;
use super::{
    Action, Alternative, Checker, Claim, ClaimKind, Convergence, Effect, Event, Fact, Group, Labels, Located, Machine,
};
use crate::logic::{Term, Type};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, Formula};

/// A `cycle` claim, as it applies to the machine that states it or to one that inherits it.
pub struct Cycle {
    pub claim: Arc<Claim>,
    /// At least two. An inherited group holds the events that refine its members.
    pub groups: Vec<Group>,
    /// The events in no group, which may run before any group of the body.
    pub inner: Vec<Arc<Event>>,
}

impl Group {
    pub fn contains(&self, event: &Event) -> bool {
        self.events.iter().any(|member| std::ptr::eq(&**member, event))
    }
}

impl Machine {
    /// Every event but INITIALISATION.
    pub fn steps(&self) -> impl Iterator<Item = &Arc<Event>> {
        self.events.iter().filter(|event| !event.is_initialisation())
    }

    fn own_cycles(&self) -> impl Iterator<Item = (&Arc<Claim>, &Vec<Group>)> {
        self.claims.iter().filter_map(|claim| match &claim.kind {
            ClaimKind::Cycle(groups) => Some((claim, groups)),
            _ => None,
        })
    }

    /// Its own `cycle` claim, or else the nearest that it inherits.
    pub fn cycle(&self) -> Option<Cycle> {
        let (claim, groups) = match self.own_cycles().next() {
            Some((claim, groups)) => (claim.clone(), groups.clone()),
            None => {
                let above = self.abstraction.as_ref()?.cycle()?;
                let follow = |group: &Group| {
                    let refining = self.steps().filter(|event| event.refines.iter().any(|old| group.contains(old)));
                    Group { span: group.span, events: refining.cloned().collect() }
                };
                (above.claim, above.groups.iter().map(follow).collect())
            }
        };
        let inner = self.steps().filter(|event| !groups.iter().any(|group| group.contains(event))).cloned().collect();
        Some(Cycle { claim, groups, inner })
    }

    /// Whether one of its events ends a unit of discrete time.
    pub fn ticks(&self, event: &Event) -> bool {
        match (self.own_cycles().next(), &self.abstraction) {
            (Some((_, groups)), _) => groups.last().is_some_and(|last| last.contains(event)),
            (None, Some(abstraction)) => event.refines.iter().any(|refined| abstraction.ticks(refined)),
            (None, None) => true,
        }
    }

    /// Whether it is observed at the same moments as its abstraction.
    pub fn keeps_clock(&self) -> bool {
        let Some(above) = &self.abstraction else { return true };
        let is_kept = |event: &Arc<Event>| match self.ticks(event) {
            true => !event.refines.is_empty() && event.refines.iter().all(|refined| above.ticks(refined)),
            false => !event.refines.iter().any(|refined| above.ticks(refined)),
        };
        self.continuous == above.continuous && (self.continuous || self.steps().all(is_kept))
    }

    /// That it has not stopped. Unlike a cycle's test of its first group, this makes sense at any moment.
    pub fn running(&self) -> Term {
        if self.operational.is_empty() { any_enabled(self.steps()) } else { self.working() }
    }

    /// The predicate that holds in the states that count as working.
    pub fn working(&self) -> Term {
        match self.cycle() {
            _ if !self.operational.is_empty() => Term::and(self.operational.iter().map(|fact| fact.term)),
            Some(cycle) => any_enabled(&cycle.groups[0].events),
            None => any_enabled(self.steps()),
        }
    }
}

pub fn any_enabled<'a>(events: impl IntoIterator<Item = &'a Arc<Event>>) -> Term {
    Term::or(events.into_iter().map(|event| event.enabled()))
}

impl Event {
    /// Its guards without their theorems, which follow from the rest.
    pub fn conditions(&self) -> impl Iterator<Item = &Arc<Fact>> {
        self.guards.iter().filter(|guard| !guard.theorem)
    }

    /// The predicate that some values of the parameters satisfy its guards.
    pub fn enabled(&self) -> Term {
        Term::exists(&self.parameter_terms(), Term::and(self.conditions().map(|guard| guard.term)))
    }

    /// Its `⊕|` actions, each with its outcomes.
    pub fn chances(&self) -> impl Iterator<Item = (&Action, &[Alternative])> {
        self.actions.iter().filter_map(|action| match &action.effect {
            Effect::Chance(outcomes) => Some((&**action, &outcomes[..])),
            Effect::Values(_) | Effect::Member(_) | Effect::SuchThat(_) => None,
        })
    }

    /// Its actions that chance decides, if it is `probabilistic`: those with `⊕|`, or without any, all that choose.
    pub fn random_actions(&self) -> impl Iterator<Item = &Arc<Action>> {
        let has_weights = self.chances().next().is_some();
        let is_random = move |action: &&Arc<Action>| match action.effect {
            Effect::Values(_) => false,
            Effect::Member(_) | Effect::SuchThat(_) => !has_weights,
            Effect::Chance(_) => true,
        };
        self.actions.iter().filter(is_random)
    }

    /// Whether it is declared to converge, here or in an abstraction.
    fn converges(&self) -> bool {
        self.declared >= Convergence::Probabilistic
            || (!self.refines.is_empty() && self.refines.iter().all(|refined| refined.converges()))
    }
}

impl Checker {
    /// The checks that need the whole machine: its cycle, its rates, and that it counts time as its abstraction does.
    pub(super) fn check_timing(&mut self, machine: &Machine) {
        if let Some((second, _)) = machine.own_cycles().nth(1) {
            self.error("several-cycles", second.span, "a machine has one `cycle`, which defines its time".into());
        }
        if let Some(cycle) = machine.cycle().filter(|_| !self.is_faulty()) {
            cycle.inner.iter().filter(|event| !event.converges()).for_each(|event| self.diverging(event, &cycle));
        }
        for event in machine.steps().filter(|event| machine.continuous && !event.is_partial) {
            self.one_rate(event);
        }
        self.check_couplings(machine);
        let Some(above) = machine.abstraction.as_ref().filter(|above| above.continuous != machine.continuous) else {
            return;
        };
        for claim in machine.claims.iter().filter(|claim| matches!(claim.kind, ClaimKind::Improves { .. })) {
            let message = format!("only one of `{}` and `{}` is continuous", machine.name.text, above.name.text);
            let error = Diagnostic::error("mixed-time", claim.span, message);
            self.diagnostics.push(error.help("ticks cannot be compared with continuous time"));
        }
    }

    fn diverging(&mut self, event: &Event, cycle: &Cycle) {
        let message = format!("`{}` is in no group of the cycle, so it must converge", event.name.text);
        let diagnostic = if event.declared == Convergence::Anticipated {
            Diagnostic::warning("cycle-convergence", event.name.span, message)
                .help("that cannot be put off to a refinement, so it is held to the variant as if it were `convergent`")
        } else {
            Diagnostic::error("cycle-convergence", event.name.span, message)
                .help("write `convergent event`, and give the machine a variant that it decreases")
        };
        self.diagnostics.push(diagnostic.related(cycle.claim.span, "the cycle"));
    }

    fn one_rate(&mut self, event: &Event) {
        let rates: Vec<Span> =
            event.rate.iter().map(|rate| rate.span).chain(event.chances().map(|(action, _)| action.span)).collect();
        let name = event.name.text;
        self.diagnostics.extend(match rates[..] {
            [] => Some(
                Diagnostic::error("missing-rate", event.name.span, format!("`{name}` has no rate"))
                    .help("in a `continuous machine`, an event has `rate E` before `then`, or one `⊕|`"),
            ),
            [_] => None,
            [first, second, ..] => Some(
                Diagnostic::error("several-rates", second, format!("`{name}` is given a rate twice"))
                    .related(first, "also here")
                    .help("here weights are rates: list every outcome in one `⊕|`, as in `x, y ⊕| (a, b) @ r; …`"),
            ),
        });
    }

    pub(super) fn claim(
        &mut self,
        claim: &ast::Claim,
        (events, earlier): (&[Arc<Event>], &[Arc<Claim>]),
        (machine, above): (&ast::Machine, Option<&Machine>),
        labels: &mut Labels,
    ) -> Option<Arc<Claim>> {
        let is_new = self.claim_label(labels, claim.label);
        let compares = matches!(
            claim.kind,
            ast::ClaimKind::NoNewDeadlocks | ast::ClaimKind::Improves { .. } | ast::ClaimKind::Keeps(_)
        );
        if compares && machine.refines.is_empty() {
            self.error(
                "claim-needs-abstraction",
                claim.span,
                format!("`{}` refines no machine to compare with", self.name),
            );
        }
        let kind = match &claim.kind {
            ast::ClaimKind::DeadlockFree => ClaimKind::DeadlockFree,
            ast::ClaimKind::NoNewDeadlocks => ClaimKind::NoNewDeadlocks,
            ast::ClaimKind::Live(written) => ClaimKind::Live(self.liveness(written, events, earlier)?),
            ast::ClaimKind::Keeps(label) => ClaimKind::Live(self.kept(*label, events, above?)?),
            ast::ClaimKind::Cycle(groups) => {
                self.distinct_members(groups.iter());
                ClaimKind::Cycle(groups.iter().map(|group| self.group(group, events)).collect())
            }
            ast::ClaimKind::Service { groups, director } => {
                self.distinct_members(groups.iter().chain([director]));
                let groups = groups.iter().map(|group| self.group(group, events)).collect();
                ClaimKind::Service { groups, director: self.group(director, events) }
            }
            ast::ClaimKind::Improves { measure, up_to, coupling } => {
                let coupling = coupling.as_ref().map_or(Some(None), |written| self.coupling(written, above?).map(Some));
                ClaimKind::Improves { measure: *measure, up_to: self.time(up_to)?, coupling: coupling? }
            }
            ast::ClaimKind::Probability { target, likelihood, at_most, bound } => {
                let target = self.located(target, Place::concrete("a claim"), Type::predicate());
                let likelihood = match likelihood {
                    ast::Likelihood::Reach(within) => self.time(within).map(ast::Likelihood::Reach),
                    ast::Likelihood::Steady => Some(ast::Likelihood::Steady),
                };
                let bound = self.located(bound, Place::stateless("a bound"), Type::real());
                ClaimKind::Probability { target: target?, likelihood: likelihood?, at_most: *at_most, bound: bound? }
            }
        };
        is_new.then(|| Arc::new(Claim { label: claim.label, span: claim.span, kind }))
    }

    pub(super) fn located(&mut self, formula: &Formula, place: Place, ty: Type) -> Option<Located> {
        self.infer(place).run(formula, Some(ty)).map(|term| Located { term, span: formula.span })
    }

    /// A time limit that may be absent. The outer `None` is an error.
    fn time(&mut self, time: &Option<Formula>) -> Option<Option<Located>> {
        time.as_ref().map_or(Some(None), |time| self.located(time, Place::stateless("a time"), Type::real()).map(Some))
    }

    fn distinct_members<'a>(&mut self, groups: impl Iterator<Item = &'a ast::Group>) {
        let mut seen = Labels::default();
        for name in groups.flat_map(|group| &group.events) {
            if let Some(first) = seen.insert(name.text, name.span) {
                let message = format!("`{}` is named twice in this claim", name.text);
                self.diagnostics
                    .push(Diagnostic::error("repeated-event", name.span, message).related(first, "first named here"));
            }
        }
    }

    pub(super) fn group(&mut self, group: &ast::Group, events: &[Arc<Event>]) -> Group {
        let mut members = Vec::new();
        for name in &group.events {
            let Some(event) = events.iter().find(|event| event.name.text == name.text && !event.is_initialisation())
            else {
                let error = Diagnostic::error(
                    "missing-event",
                    name.span,
                    format!("`{}` is not an event that can repeat", name.text),
                );
                self.diagnostics
                    .push(error.suggest(name.text.as_str(), events.iter().map(|event| event.name.text.as_str())));
                continue;
            };
            self.scope.refer(name.span, event.name.span, None);
            members.push(event.clone());
        }
        Group { span: group.span, events: members }
    }
}
