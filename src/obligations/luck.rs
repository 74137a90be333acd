//! BWD, BFN, BND, PRV, PMIN and FINACT: `probabilistic` events stop with probability 1 (Hallerstede and Hoang, "Qualitative
//! Probabilistic Modelling in Event-B").
//!
//! Where such an event happens, the variants have one of finitely many values (NAT, BND, BFN), and whatever the demon chooses
//! some outcome lowers them (PRV). Its chance is above one positive number (PMIN, FINACT). So from any state, a streak that
//! would take them below their least value has a chance above some other, and a run cannot go on for ever without one.

use super::flow::{all, any};
use super::step::Step;
use super::variants::{segment, words};
use super::{Generator, Hypotheses, Kind};
use crate::logic::{Op, Substitution, Term, Type, well_definedness};
use crate::model::{Action, Effect, Fact, Machine, Role};

pub(super) fn bounds(out: &mut Generator, machine: &Machine, assumptions: &Hypotheses) {
    for (variant, bound) in machine.variants.iter().zip(&machine.bounds) {
        let mut add = |kind: Kind, goal: Term, fault: &str| {
            let failure = format!("the bound of {} may be {fault}", words(machine, variant));
            let sequent = assumptions.first(machine.axiom_count()).entail(goal);
            out.add(segment(machine, variant), kind, sequent, bound.span, failure);
        };
        add(Kind::Bwd, well_definedness(bound.term), "ill-defined");
        if bound.term.ty().is_set() {
            add(Kind::Bfn, is_finite(bound.term), "an infinite set");
        }
    }
}

pub(super) fn progress(out: &mut Generator, step: &Step) {
    let (machine, event, who) = (step.shared.machine, step.event, step.who());
    for (variant, bound) in machine.variants.iter().zip(&machine.bounds) {
        let (term, what) = (variant.term, words(machine, variant));
        let mut add = |kind: Kind, goal: Term, span, fault: &str| {
            let failure = format!("{what} may be {fault} when {who} is enabled");
            let added = out.add(segment(machine, variant), kind, step.guarded.clone().entail(goal), span, failure);
            added.map(|added| added.involving([step.here()]));
        };
        if !term.ty().is_set() {
            add(Kind::Nat, term.is_in(Term::new(Op::Naturals, [])), variant.span, "negative");
        }
        add(
            Kind::Bnd,
            term.join(if term.ty().is_set() { Op::Subset } else { Op::Le }, bound.term),
            bound.span,
            "past its bound",
        );
    }
    let (Some(first), Some(last)) = (machine.variants.first(), machine.variants.last()) else { return };
    let variants = Vec::from_iter(machine.variants.iter().map(|variant| variant.term));
    let afterwards = Vec::from_iter(variants.iter().map(|term| step.concretely(term.substitute(&step.priming(*term)))));
    let lowers = is_below(&afterwards, &variants);
    let is_read = |action: &&Action| lowers.mentions_any(&action.primed_targets());
    let random = Vec::from_iter(event.random_actions().map(|action| &**action).filter(is_read));
    let is_demonic = |choice: &std::sync::Arc<Fact>| random.iter().all(|action| action.label != choice.label);
    let hypotheses = step.guarded.with(step.choices(&[lowers]).into_iter().filter(is_demonic));
    let zero = Term::int(0).under(Op::ToReal);
    let some_outcome = |is_likely: &dyn Fn(Term, Term) -> Term| {
        random.iter().fold(lowers, |goal, action| by_some_outcome(action, goal, is_likely))
    };
    let sequent = hypotheses.clone().entail(some_outcome(&|weight, _| zero.join(Op::Lt, weight)));
    let failure = format!("{who} may have no outcome that decreases the variant");
    let involved = step.involved(Term::and(variants.iter().map(|term| term.equals(*term))).free());
    out.add(None, Kind::Prv, sequent, first.span.to(last.span), failure).map(|added| added.involving(involved));

    let closed = Closed { step, hypotheses };
    let axioms = step.shared.assumptions.first(machine.axiom_count());
    let weights = random.iter().flat_map(|action| match &action.effect {
        Effect::Chance(outcomes) => &outcomes[..],
        Effect::Values(_) | Effect::Member(_) | Effect::SuchThat(_) => &[],
    });
    let varying = Vec::from_iter(weights.map(|outcome| outcome.weight).filter(|weight| closed.varies(weight.term)));
    if let Some(span) = varying.iter().map(|weight| weight.span).reduce(|a, b| a.to(b)) {
        let read = varying.iter().flat_map(|weight| weight.term.free()).filter(|name| closed.varies(**name));
        let least = Term::fresh("least", Type::real(), &closed.names());
        let is_likely = |weight: Term, sum: Term| match machine.continuous {
            true => least.join(Op::Mul, sum).join(Op::Le, weight),
            false => least.join(Op::Le, weight),
        };
        let has_floor = Term::exists(
            &[least],
            Term::and([zero.join(Op::Lt, least), closed.always(least, some_outcome(&is_likely))]),
        );
        let goal = any([all(read.map(|name| closed.has_few_values(*name))), has_floor]);
        let failure = format!("the chance that {who} decreases the variant may shrink towards 0");
        out.add(None, Kind::Pmin, axioms.clone().entail(goal), span, failure);
    }
    for action in random.iter().filter(|action| !matches!(action.effect, Effect::Chance(_))) {
        let failure =
            format!("action `{}` of {who} may have ever more outcomes, or infinitely many", action.label.text);
        let sequent = axioms.clone().entail(closed.has_few_outcomes(action));
        out.add(Some(action.label.text.as_str()), Kind::Finact, sequent, action.span, failure);
    }
}

/// In the lexicographic order.
fn is_below(after: &[Term], before: &[Term]) -> Term {
    Term::or((0..before.len()).map(|at| {
        let smaller = after[at].join(if before[at].ty().is_set() { Op::StrictSubset } else { Op::Lt }, before[at]);
        Term::and((0..at).map(|earlier| after[earlier].equals(before[earlier])).chain([smaller]))
    }))
}

/// That some outcome of an action meets a goal. `is_likely` is asked of a weight, beside the sum of them all.
fn by_some_outcome(action: &Action, goal: Term, is_likely: &dyn Fn(Term, Term) -> Term) -> Term {
    let targets = action.primed_targets();
    let Effect::Chance(outcomes) = &action.effect else {
        return Term::exists(&targets, Term::and([action.before_after(), goal]));
    };
    let sum = Term::fold(Op::Add, outcomes.iter().map(|outcome| outcome.weight.term));
    Term::or(outcomes.iter().map(|outcome| {
        let (weight, values) = (outcome.weight.term, targets.iter().copied().zip(outcome.values.iter().copied()));
        Term::and([is_likely(weight, sum.unwrap_or(weight)), goal.substitute(&Substitution::from_iter(values))])
    }))
}

fn is_finite(set: Term) -> Term {
    match set.op() {
        Op::Interval | Op::Enumeration | Op::Empty => Term::truth(true),
        Op::Naturals | Op::Naturals1 | Op::Integers => Term::truth(false),
        _ if set.ty().is_finite() => Term::truth(true),
        _ => set.under(Op::Finite),
    }
}

/// Makes predicates on the constants alone, which speak of every state in which an event happens.
struct Closed<'a> {
    step: &'a Step<'a>,
    hypotheses: Hypotheses,
}

impl Closed<'_> {
    fn names(&self) -> Vec<Term> {
        [self.hypotheses.terms(), self.step.shared.machine.names(), self.step.event.parameter_terms()].concat()
    }

    fn varies(&self, term: Term) -> bool {
        let constants = || self.step.shared.machine.contexts.iter().flat_map(|context| &context.constants);
        term.free().iter().any(|name| constants().all(|constant| constant.term != *name))
    }

    /// The conjuncts of the invariants, guards and demonic choices.
    fn known(&self) -> impl Iterator<Item = Term> + '_ {
        self.hypotheses.iter().filter(|fact| fact.role != Role::Axiom).flat_map(|fact| fact.term.conjuncts())
    }

    /// It is to hold with one value of `fixed`. It assumes only what shares a name with it.
    fn always(&self, fixed: Term, predicate: Term) -> Term {
        let varying = |term: Term| {
            Vec::from_iter(term.free().iter().copied().filter(|name| *name != fixed && self.varies(*name)))
        };
        let whole = Term::and(self.known().filter(|fact| fact.mentions_any(&varying(predicate)))).implies(predicate);
        Term::forall(&varying(whole), whole)
    }

    /// Enough for a variable or a parameter to have finitely many values in all.
    fn has_few_values(&self, name: Term) -> Term {
        let by_typing = self.known().filter_map(|fact| match fact.view() {
            (Op::In | Op::Subset, &[own, set]) if own == name && !self.varies(set) => Some(is_finite(set)),
            _ => None,
        });
        let by_type = (!name.ty().is_endless()).then(|| is_finite(Term::of_type(name.ty())));
        any(by_typing.chain(by_type))
    }

    /// Enough for one number to bound the outcomes of an action in every state.
    fn has_few_outcomes(&self, action: &Action) -> Term {
        let (targets, allowed) = (action.primed_targets(), action.before_after());
        // The invariants hold afterwards too.
        let each = action
            .targets
            .iter()
            .map(|x| any([self.allows_few(allowed, x.primed(), &targets), self.stays_among_few(*x)]));
        Some(all(each)).filter(|goal| goal.op() != Op::False).unwrap_or_else(|| {
            let Some(tuple) = targets.iter().copied().reduce(Term::maps_to) else { return Term::truth(true) };
            let outcomes = Term::bind(Op::Comprehension, targets, [allowed, tuple]);
            self.is_bounded(outcomes.under(Op::Finite), outcomes.under(Op::Card))
        })
    }

    /// Like [`Closed::has_few_values`], in every state, whatever the guards.
    fn stays_among_few(&self, variable: Term) -> Term {
        Closed { step: self.step, hypotheses: self.step.shared.assumptions.clone() }.has_few_values(variable)
    }

    /// Enough for one number to bound the values that a predicate allows one of the `targets`.
    fn allows_few(&self, predicate: Term, target: Term, targets: &[Term]) -> Term {
        let inner = |part: &Term| self.allows_few(*part, target, targets);
        match predicate.view() {
            (Op::And, parts) => any(parts.iter().map(inner)),
            (Op::Or, parts) => all(parts.iter().map(inner)),
            (Op::Eq, &[own, value] | &[value, own]) if own == target && !value.mentions_any(targets) => {
                Term::truth(true)
            }
            (op @ (Op::In | Op::Subset), &[own, set]) if own == target && !set.mentions_any(targets) => {
                match set.view() {
                    _ if !self.varies(set) => is_finite(set),
                    (Op::Enumeration, _) => Term::truth(true),
                    (Op::Interval, &[low, high]) => {
                        let ends =
                            set.free().iter().filter(|name| self.varies(**name)).map(|name| self.has_few_values(*name));
                        any([all(ends), self.is_bounded(Term::truth(true), high.join(Op::Sub, low))])
                    }
                    _ if set.is_var() && op == Op::In => {
                        all([self.has_few_values(set), self.always(target, is_finite(set))])
                    }
                    _ => Term::truth(false),
                }
            }
            _ => Term::truth(false),
        }
    }

    /// That in every state a condition holds, and a number is below one bound.
    fn is_bounded(&self, condition: Term, number: Term) -> Term {
        let most = Term::fresh("most", Type::int(), &[self.names(), vec![number]].concat());
        Term::exists(&[most], self.always(most, all([condition, number.join(Op::Le, most)])))
    }
}
