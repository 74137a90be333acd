//! LIV1 to LIV6: a liveness claim follows from a variant (after Hoang and Abrial, "Reasoning about Liveness Properties in
//! Event-B", and Hudon, Hoang and Ostroff, "The Unit-B Method").
//!
//! Take a fair run that breaks the claim.
//! - From some state on it *waits*: the target is false, and what holds meanwhile is true (LIV1, LIV2). For
//!   `eventually always` the target is only false again and again, and every state counts as waiting.
//! - Later still, each `eventually always` that the claim uses holds for good.
//! - From there no step raises the variants (LIV3), which cannot fall for ever. So they come to stay as they are.
//! - Then no strongly fair event happens (LIV4), and so in the end none is enabled. Call the rest of the run its *tail*.
//! - In a state of the tail that lacks the target, something *helps* (LIV5): all the steps that can be made leave the tail,
//!   or a fair event is enabled and all of its steps do, or an earlier claim promises a change. The last two go on helping
//!   (LIV6), which the fairness or that claim forbids.

use std::sync::Arc;

use super::Kind::{self, Liv};
use super::flow::{Flow, listed};
use super::trace::Trace;
use crate::logic::{Op, Substitution, Term, well_definedness};
use crate::model::{Argument, Event, Fairness, Form, Liveness, Located, Ranking};
use crate::source::Span;

pub(super) fn premises(flow: &mut Flow, claim: &Liveness) {
    let mut start = flow.anywhere();
    let names = Substitution::from_iter(claim.names().into_iter().map(|name| (name, start.reserve(name))));
    let own = |term: Term| term.substitute(&names);
    claim.ranges().into_iter().for_each(|range| flow.assume(&mut start, own(range)));
    let Argument::Variant(ranking) = &claim.argument else { return defined(flow, claim, &[], &names) };
    let (target, awaiting) = (own(claim.target.term), claim.awaiting().map(|awaiting| own(awaiting.term)));
    let is_persistent = matches!(claim.form, Form::Persists);
    let waiting = Vec::from_iter(awaiting.into_iter().chain((!is_persistent).then(|| target.negated())));
    let while_waiting = |term: Term| Term::and(waiting.clone()).implies(term);
    let variants = Vec::from_iter(ranking.variants.iter().map(|variant| own(variant.term)));
    let measured =
        ranking.variants.iter().zip(&variants).map(|(written, term)| (while_waiting(term.equals(*term)), written.span));
    let meanwhile = ranking.meanwhile.map(|meanwhile| (own(meanwhile.term), meanwhile.span));
    defined(flow, claim, &Vec::from_iter(measured.chain(meanwhile)), &names);
    let mut rule = Rule {
        settled: settled(claim, ranking, &names),
        escape: (!is_persistent).then_some(target),
        strong: strong(claim, ranking, &names),
        helpers: helpers(claim, ranking, &mut start),
        target,
        variants,
        start,
    };
    if let Some(awaiting) = awaiting {
        let is_given = ranking.meanwhile.is_some();
        rule.begins(flow, claim.form, is_given.then_some(awaiting), own);
        waiting.iter().for_each(|fact| flow.assume(&mut rule.start, *fact));
        rule.goes_on(flow, awaiting, is_given);
    } else {
        waiting.iter().for_each(|fact| flow.assume(&mut rule.start, *fact));
    }
    let sets = rule.variants.iter().filter(|variant| variant.ty().is_set() && !variant.ty().is_finite());
    let finite = Term::and(sets.map(|set| set.under(Op::Finite)));
    rule.in_state(flow, Kind::Fin, &rule.start, finite, "a variant of the claim may be an infinite set");
    rule.settled.iter().for_each(|fact| flow.assume(&mut rule.start, *fact));
    rule.descends(flow);
    rule.is_helped(flow);
}

/// The formulas of a claim, and some more, are well-defined.
fn defined(flow: &mut Flow, claim: &Liveness, more: &[(Term, Span)], names: &Substitution) {
    let stated = claim
        .form
        .trigger()
        .into_iter()
        .chain([&claim.target])
        .map(|part: &Located| (part.term.substitute(names), part.span));
    let ranges = Term::and(claim.ranges()).substitute(names);
    let parts = stated.chain(more.iter().copied()).map(|(term, span)| (well_definedness(term), span));
    let parts = parts.filter(|part| part.0.op() != Op::True);
    let parts = parts.map(|(goal, span)| (if claim.members.is_empty() { goal } else { ranges.implies(goal) }, span));
    let of_ranges = Some((well_definedness(ranges), flow.claim.span)).filter(|part| part.0.op() != Op::True);
    let (goals, spans): (Vec<Term>, Vec<Span>) = of_ranges.into_iter().chain(parts).unzip();
    let (label, span) = (flow.claim.label.text, if let [only] = spans[..] { only } else { flow.claim.span });
    let (sequent, failure) =
        (flow.assumptions.clone().entail(Term::and(goals)), format!("`{label}` may be ill-defined"));
    let added = flow.out.add(Some(label.as_str()), Kind::Wd, sequent, span, failure);
    added.into_iter().for_each(|added| added.claim = Some(flow.claim.clone()));
}

fn used(ranking: &Ranking) -> impl Iterator<Item = &Liveness> {
    ranking.using.iter().filter_map(|claim| claim.liveness())
}

/// The values of some names of another claim or of an event, if each has a counterpart among the members.
fn counterparts(claim: &Liveness, others: &[Term], names: &Substitution) -> Option<Substitution> {
    others.iter().map(|other| Some((*other, claim.counterpart(*other)?.substitute(names)))).collect()
}

/// What holds from some state on, by the claims that are used.
fn settled(claim: &Liveness, ranking: &Ranking, names: &Substitution) -> Vec<Term> {
    let fact = |other: &Liveness| {
        let holds = other.ranges().into_iter().rfold(other.target.term, |rest, range| range.implies(rest));
        Some(holds.substitute(&counterparts(claim, &other.names(), names)?))
    };
    used(ranking).filter(|other| matches!(other.form, Form::Persists)).filter_map(fact).collect()
}

/// The strongly fair events that are held to make progress, with the values of their parameters. Those that are there for an
/// earlier claim, or for other values than the members, count as weakly fair.
fn strong<'a>(claim: &'a Liveness, ranking: &Ranking, names: &Substitution) -> Vec<(&'a Fairness, Substitution)> {
    let is_borrowed = |own: &Fairness| used(ranking).flat_map(|other| &other.fairness).any(|needed| needed.covers(own));
    let own = claim.fairness.iter().filter(|own| own.is_strong && !is_borrowed(own));
    own.filter_map(|own| Some((own, counterparts(claim, &own.each, names)?))).collect()
}

/// Something that cannot help for ever, for any values of some names.
enum Helper<'a> {
    Fair(&'a Fairness, Substitution),
    /// An earlier claim waits.
    Claim(Vec<Term>, Term),
}

fn helpers<'a>(claim: &'a Liveness, ranking: &Ranking, trace: &mut Trace) -> Vec<Helper<'a>> {
    let mut renamed = |names: &[Term]| Substitution::from_iter(names.iter().map(|name| (*name, trace.reserve(*name))));
    let mut all = Vec::from_iter(claim.fairness.iter().map(|fairness| Helper::Fair(fairness, renamed(&fairness.each))));
    for other in used(ranking).filter(|other| !matches!(other.form, Form::Persists)) {
        let (names, awaiting) = (renamed(&other.names()), other.awaiting().map(|awaiting| awaiting.term));
        let waits = Term::and(other.ranges().into_iter().chain(awaiting).chain([other.target.term.negated()]));
        all.push(Helper::Claim(other.names().iter().map(|name| names[name]).collect(), waits.substitute(&names)));
    }
    all
}

fn enabled(events: &[Arc<Event>], given: &Substitution) -> Term {
    Term::or(events.iter().map(|event| {
        let open = Vec::from_iter(event.parameter_terms().into_iter().filter(|name| !given.contains_key(name)));
        Term::exists(&open, Term::and(event.conditions().map(|guard| guard.term))).substitute(given)
    }))
}

struct Rule<'a> {
    /// Any state, with what is known of it so far.
    start: Trace<'a>,
    target: Term,
    /// What ends the wait.
    escape: Option<Term>,
    variants: Vec<Term>,
    settled: Vec<Term>,
    strong: Vec<(&'a Fairness, Substitution)>,
    helpers: Vec<Helper<'a>>,
}

impl<'a> Rule<'a> {
    fn in_state(&self, flow: &mut Flow, kind: Kind, state: &Trace, goal: Term, failure: &str) {
        let sequent = flow.assumptions.with(state.facts.iter().cloned()).entail(goal);
        let added = flow.out.add(Some(flow.claim.label.text.as_str()), kind, sequent, flow.claim.span, failure.into());
        added.into_iter().for_each(|added| added.claim = Some(flow.claim.clone()));
    }

    fn begins(&self, flow: &mut Flow, form: Form<Located>, meanwhile: Option<Term>, own: impl Fn(Term) -> Term) {
        let (Some(meanwhile), failure) = (meanwhile, "what is to hold meanwhile may be false when the wait begins")
        else {
            return;
        };
        let (goal, mut state) = (Term::or([self.target, meanwhile]), self.start.clone());
        if let (Form::Eventually, Some(initialisation)) = (form, flow.machine.initialisation()) {
            let first = state.then(initialisation);
            return flow.require(Liv(1), &first, None, first.now(goal), failure.into());
        }
        form.trigger().into_iter().for_each(|trigger| flow.assume(&mut state, own(trigger.term)));
        self.in_state(flow, Liv(1), &state, goal, failure);
    }

    fn goes_on(&self, flow: &mut Flow, awaiting: Term, is_given: bool) {
        for event in flow.machine.steps().filter(|event| event.frame().any(|x| awaiting.mentions(x))) {
            let (after, what) =
                (self.start.clone().then(event), if is_given { "holds meanwhile" } else { "follows `from`" });
            let failure = format!("`{}` may make false what {what}, before the target is reached", event.name.text);
            flow.require(Liv(2), &after, None, after.now(Term::or([self.target, awaiting])), failure);
            let advice = "say what holds all the way to the target, with `meanwhile R`";
            flow.out.found.last_mut().into_iter().for_each(|added| added.advice = Some(advice));
        }
    }

    /// That the variants fall from one state to another, or with `is_strict` false, at least do not rise. All negative
    /// integers count as one value, the least.
    fn falls(&self, before: &Trace, after: &Trace, is_strict: bool) -> Term {
        let (mut same, mut cases, zero) = (Vec::new(), Vec::new(), Term::int(0));
        for [old, new] in self.variants.iter().map(|variant| [before.now(*variant), after.now(*variant)]) {
            if old == new {
                continue;
            }
            let (less, equal) = if old.ty().is_set() {
                (new.join(Op::StrictSubset, old), new.equals(old))
            } else {
                let are_negative = Term::and([old.join(Op::Lt, zero), new.join(Op::Lt, zero)]);
                (Term::and([zero.join(Op::Le, old), new.join(Op::Lt, old)]), Term::or([new.equals(old), are_negative]))
            };
            cases.push(Term::and(same.iter().copied().chain([less])));
            same.push(equal);
        }
        Term::or(cases.into_iter().chain((!is_strict).then(|| Term::and(same))))
    }

    /// The ways in which a state is no longer one of those whose variants are compared.
    fn exits(&self, state: &Trace) -> Vec<Term> {
        self.escape
            .into_iter()
            .chain(self.settled.iter().map(|fact| fact.negated()))
            .map(|exit| state.now(exit))
            .collect()
    }

    fn descends(&self, flow: &mut Flow) {
        let progress = |after: &Trace, fall: Term| Term::or(self.exits(after).into_iter().chain([fall]));
        for event in flow.machine.steps() {
            let (after, name) = (self.start.clone().then(event), event.name.text);
            let [lower, kept] = [true, false].map(|is_strict| self.falls(&self.start, &after, is_strict));
            let (fall, fault) = match (self.helpers.is_empty() && self.strong.is_empty(), self.escape) {
                (true, Some(_)) => (lower, "neither reach the target nor decrease the claim's variant"),
                (true, None) => (
                    Term::or([lower, Term::and([self.target, kept])]),
                    "increase the claim's variant, or not decrease it where the target is false",
                ),
                (false, _) if kept.op() == Op::True => continue,
                (false, _) => (kept, "increase the claim's variant"),
            };
            flow.require(Liv(3), &after, None, progress(&after, fall), format!("`{name}` may {fault}"));
        }
        for (fairness, given) in &self.strong {
            for event in &fairness.group.events {
                let after = self.start.clone().then_with(event, given);
                let failure = format!("the strongly fair `{}` may happen without progress", event.name.text);
                flow.require(Liv(4), &after, None, progress(&after, self.falls(&self.start, &after, true)), failure);
            }
        }
    }

    fn strong_enabled(&self) -> impl Iterator<Item = Term> + '_ {
        self.strong.iter().map(|(fairness, given)| enabled(&fairness.group.events, given))
    }

    /// That a step between two states stays in the tail.
    fn is_idle(&self, before: &Trace, after: &Trace) -> Term {
        let exits = self.exits(after).into_iter().chain(self.strong_enabled().map(|own| after.now(own)));
        let falls = Some(self.falls(before, after, true)).filter(|falls| falls.op() != Op::False);
        Term::and(exits.chain(falls).map(Term::negated))
    }

    /// That one of some events is enabled, and none can stay in the tail.
    fn ends_tail(&self, events: &[Arc<Event>], given: &Substitution, state: &Trace) -> Term {
        let idles = state.any_step_with(events, given, |after| self.is_idle(state, after));
        Term::and([state.now(enabled(events, given)), idles.negated()])
    }

    /// The names that a helper has for any values, and that it helps in a state.
    fn helps(&self, helper: &Helper, state: &Trace) -> (Vec<Term>, Term) {
        match helper {
            Helper::Fair(fairness, given) => (
                fairness.each.iter().map(|name| given[name]).collect(),
                self.ends_tail(&fairness.group.events, given, state),
            ),
            Helper::Claim(names, waits) => (names.clone(), state.now(*waits)),
        }
    }

    fn is_helped(&self, flow: &mut Flow) {
        let (mut tail, steps) = (self.start.clone(), Vec::from_iter(flow.machine.steps().cloned()));
        self.strong_enabled().for_each(|own| flow.assume(&mut tail, own.negated()));
        let mut lacking = tail.clone();
        if self.escape.is_none() {
            flow.assume(&mut lacking, self.target.negated());
        }
        let none = &Substitution::default();
        if self.helpers.is_empty() {
            return self.in_state(
                flow,
                Liv(5),
                &lacking,
                enabled(&steps, none),
                "the machine may stop while the target is false",
            );
        }
        let helpers = self.helpers.iter().map(|helper| self.helps(helper, &tail));
        let goal = Term::or(
            helpers.map(|(names, helps)| Term::exists(&names, helps)).chain([self.ends_tail(&steps, none, &tail)]),
        );
        self.in_state(flow, Liv(5), &lacking, goal, "no fair event may be enabled that is sure to make progress");
        for event in &steps {
            let mut after = tail.clone().then(event);
            let (mut goals, mut hindered) = (Vec::new(), Vec::new());
            for helper in &self.helpers {
                // Both states must give the helper's own steps the same names, or they could not be told alike.
                let ((names, before), (_, later)) =
                    (self.helps(helper, &after.back_at(&tail)), self.helps(helper, &after));
                if before != later {
                    goals.push(Term::forall(&names, before.implies(later)));
                    hindered.extend(
                        if let Helper::Fair(own, _) = helper { &own.group.events[..] } else { &[] }.iter().cloned(),
                    );
                }
            }
            if !goals.is_empty() {
                let idle = self.is_idle(&tail, &after);
                flow.assume(&mut after, idle);
                let what = if hindered.is_empty() { "an earlier claim".into() } else { listed(&hindered, "or") };
                let failure = format!("without progress, `{}` may stop {what} from helping", event.name.text);
                flow.require(Liv(6), &after, None, Term::and(goals), failure);
            }
        }
    }
}
