//! A guard, an axiom or a fact of finiteness that would discharge a false obligation.
//!
//! Simple predicates are tried on valuations near the counterexample. One is offered only if the prover shows that it
//! is well-defined and suffices, and some valuation shows that it does not contradict the hypotheses. A guard is
//! offered only for a failure that can be reached, and only if it stops no event from happening.

use std::cmp::Reverse;
use std::sync::Arc;

use indexmap::IndexSet;

use super::edit::{Addition, Place};
use super::present;
use super::trace::Pursuit;
use crate::eval::Evaluator;
use crate::kernel::simplify::simplify;
use crate::logic::{Op, Substitution, Term, Type, well_definedness};
use crate::model::{Event, Machine, Role};
use crate::obligations::{Kind, Obligation};
use crate::prove::{self, Effort};
use crate::refute::{Found, Guesser, Problem, guess};
use crate::solver::Solver;

const SAMPLES: usize = 48;
const FUEL: u64 = 300_000;
/// The most candidates of one kind that go to the prover.
const PROOFS: usize = 3;
/// The most nodes in a predicate that is still a simple repair.
const NODES: usize = 30;

pub fn suggest(
    obligation: &Obligation,
    problem: &Problem,
    found: &Found,
    pursuit: Option<&Pursuit>,
    solver: &mut Solver,
) -> Option<Addition> {
    let (hypotheses, goal) = (obligation.sequent.hypotheses.terms(), obligation.sequent.goal);
    let mut counterexample = found.valuation.clone();
    counterexample.fuel = FUEL;
    let culprit = present::culprit(goal, problem, &mut counterexample);
    let reached = pursuit.filter(|pursuit| pursuit.has_trace());
    let mut candidates = candidates(obligation, &counterexample, culprit);
    candidates.retain(|candidate| candidate.size() <= NODES && counterexample.holds(*candidate) == Ok(false));
    if candidates.is_empty() {
        return None;
    }
    let mut samples = samples(&hypotheses, goal, &counterexample);
    let good = samples.iter().filter(|(_, is_good)| *is_good).count();
    let mut ranked = Vec::new();
    for predicate in candidates {
        let admitted = samples
            .iter_mut()
            .filter_map(|(sample, is_good)| (sample.holds(predicate) == Ok(true)).then_some(*is_good));
        let admitted: Vec<bool> = admitted.collect();
        if !admitted.is_empty() && !admitted.contains(&false) {
            // What forbids most of the harmless cases too is no repair, unless it is true anyway.
            let is_mild = 2 * admitted.len() > good || predicate.op() == Op::Finite;
            let places = places(obligation, predicate, reached.is_some()).into_iter().filter(|_| is_mild);
            ranked.extend(places.map(|place| (Addition { place, predicate }, admitted.len())));
        }
    }
    ranked.sort_by_key(|(Addition { place, predicate }, admitted)| {
        let is_finiteness = predicate.op() == Op::Finite;
        (!(is_finiteness && predicate.free().is_empty()), !is_finiteness, *place, predicate.size(), Reverse(*admitted))
    });
    let is_likely = |addition: &Addition| {
        conditions(addition, obligation)
            .iter()
            .all(|(hypotheses, goal)| guess(&Problem::new(hypotheses, *goal), None, 3_000).is_none())
    };
    let groups =
        ranked.chunk_by(|a, b| a.0.place == b.0.place).map(|group| group.iter().map(|(addition, _)| *addition));
    let mut likely = groups.flat_map(|group| group.take(4 * PROOFS).filter(is_likely).take(PROOFS));
    likely.find(|addition| {
        conditions(addition, obligation)
            .iter()
            .all(|(hypotheses, goal)| prove::prove(hypotheses, *goal, Effort::Quick, solver).is_some())
            && (addition.place != Place::Guard
                || reached.is_some_and(|runs| runs.keep_events(obligation, addition.predicate)))
    })
}

/// The sequents that must be valid: it discharges the obligation, it is well-defined, and every event keeps it.
fn conditions(addition: &Addition, obligation: &Obligation) -> Vec<(Vec<Term>, Term)> {
    let (predicate, sequent) = (addition.predicate, &obligation.sequent);
    let mut all = vec![
        ([sequent.hypotheses.terms(), vec![predicate]].concat(), sequent.goal),
        (addition.hypotheses(obligation), well_definedness(predicate)),
    ];
    if let (Place::Invariant, Some(machine)) = (addition.place, obligation.component.as_machine()) {
        all.extend(preservation(machine, predicate));
    }
    all
}

/// For each event that could make a predicate on the variables false, a sequent which says that it does not.
fn preservation(machine: &Machine, predicate: Term) -> Vec<(Vec<Term>, Term)> {
    let sequent = |event: &Arc<Event>| {
        let primed: Substitution = event.frame().filter(|x| predicate.mentions(*x)).map(|x| (x, x.primed())).collect();
        let is_start = event.is_initialisation();
        let facts = machine.assumptions().into_iter().filter(|fact| !is_start || fact.role == Role::Axiom);
        let before = facts.map(|fact| fact.term).chain((!is_start).then_some(predicate));
        (!primed.is_empty()).then(|| (before.chain(event.stated()).collect(), predicate.substitute(&primed)))
    };
    machine.events.iter().filter_map(sequent).collect()
}

/// Where a predicate could be added.
fn places(obligation: &Obligation, predicate: Term, is_reached: bool) -> Vec<Place> {
    let (constants, machine) = (present::constants(obligation), obligation.component.as_machine());
    let is_typed = |name: &Term| obligation.sequent.hypotheses.iter().any(|fact| fact.term.mentions(*name));
    let names: Vec<Term> = predicate.free().iter().copied().filter(|name| !constants.contains(name)).collect();
    let is_variable = |name: &Term| machine.is_some_and(|machine| machine.has_variable(*name));
    let event = obligation.event.as_ref();
    let is_finiteness = predicate.op() == Op::Finite;
    // To assume a theorem or a claim is no repair of it.
    let is_claim = matches!(
        obligation.kind,
        Kind::Thm
            | Kind::Eql
            | Kind::Cnv
            | Kind::Dlf
            | Kind::Cyc(_)
            | Kind::Req(_)
            | Kind::Liv(_)
            | Kind::Cpl(_)
            | Kind::Pmin
            | Kind::Finact
    );
    if !predicate.free().iter().all(is_typed) || (!is_finiteness && (is_claim || event.is_none())) {
        return Vec::new();
    }
    if names.is_empty() {
        return Vec::from_iter((!predicate.free().is_empty() || is_finiteness).then_some(Place::Axiom));
    }
    let is_invariant = names.iter().all(is_variable) && is_finiteness;
    let is_guard = event
        .filter(|event| is_reached && !event.is_initialisation())
        .is_some_and(|event| names.iter().all(|name| is_variable(name) || event.parameter_terms().contains(name)));
    is_invariant.then_some(Place::Invariant).into_iter().chain(is_guard.then_some(Place::Guard)).collect()
}

fn candidates(
    obligation: &Obligation,
    counterexample: &Evaluator,
    (conjunct, culprit): (Option<usize>, Term),
) -> IndexSet<Term> {
    const INGREDIENTS: usize = 14;
    let goal = obligation.sequent.goal;
    let failing = conjunct.map_or(goal, |index| goal.conjuncts()[index]);
    let mut parts: Vec<Term> = Vec::new();
    let before = obligation.subject.iter().map(|fact| fact.term).filter(|_| obligation.kind == Kind::Inv);
    Term::and([failing].into_iter().chain(before)).visit(&mut |part| {
        let is_small = !part.ty().is_predicate() && !part.is_type() && part.size() <= 3;
        parts.extend((is_small && part.free().iter().all(|name| failing.mentions(*name))).then_some(part));
    });
    parts.sort_by_key(|part| part.size());
    parts.truncate(INGREDIENTS);
    let zero = Term::int(0);
    parts.splice(..0, [zero, zero.under(Op::ToReal), Term::new(Op::BoolTrue, []), Term::new(Op::BoolFalse, [])]);
    let relations: Vec<Term> =
        parts.iter().copied().filter(|part| part.is_var() && part.ty().ends().is_some()).collect();
    parts.extend(relations.iter().flat_map(|relation| [relation.under(Op::Dom), relation.under(Op::Ran)]));

    let mut all: IndexSet<Term> = counterexample
        .universe
        .carriers()
        .map(|(carrier, _)| Term::of_type(Type::carrier(carrier)).under(Op::Finite))
        .collect();
    let constants = present::constants(obligation);
    let is_constant = |term: Term| term.free().iter().all(|name| constants.contains(name));
    for &a in parts.iter().filter(|part| !part.free().is_empty()) {
        if a.ty().is_set() {
            all.extend([a.under(Op::Finite), a.non_empty()]);
        }
        // What varies stands on the left.
        let is_turned = |b: Term| b.ty() == a.ty() && !a.ty().is_set() && is_constant(a) && !is_constant(b);
        for &b in parts.iter().filter(|b| **b != a && !is_turned(**b)) {
            let comparisons: &[Op] = match a.ty() {
                ty if b.ty().element() == Some(ty) => &[Op::In, Op::NotIn],
                ty if ty != b.ty() => &[],
                ty if ty == Type::int() || ty == Type::real() => &[Op::Lt, Op::Gt, Op::Le, Op::Ge, Op::Ne, Op::Eq],
                ty if ty == Type::bool() => &[Op::Eq],
                // To confine a set to a few listed members looks mild only in a tiny instance.
                ty if ty.is_set() && b.op() == Op::Enumeration => &[],
                ty if ty.is_set() => &[Op::Subset],
                _ => &[Op::Eq, Op::Ne],
            };
            all.extend(comparisons.iter().map(|op| a.join(*op, b)));
        }
    }
    // An abstract guard and a condition of well-definedness are what a modeller would write. Other goals are not.
    let is_guard = matches!(obligation.kind, Kind::Wd | Kind::Grd);
    all.extend([culprit, failing].into_iter().filter(|_| is_guard).map(|goal| {
        let is_padded = goal.any(&mut |part| part.ty().is_predicate() && part.free().is_empty());
        if is_padded { simplify(goal) } else { goal }
    }));
    all
}

/// Valuations that satisfy the hypotheses, each with whether the goal holds in it.
fn samples(hypotheses: &[Term], goal: Term, counterexample: &Evaluator) -> Vec<(Evaluator, bool)> {
    let problem = Problem::satisfying(hypotheses);
    let mut guesser = Guesser::new(&problem, Some(counterexample.clone()), 0, FUEL);
    let names = problem.choices_behind(problem.names_in(goal));
    let mut samples = Vec::new();
    for round in 0..SAMPLES {
        let infinite = guesser.evaluator.universe.carriers().find(|(_, size)| size.is_none() && round % 8 == 1);
        if let Some((carrier, _)) = infinite {
            guesser.resize(carrier, Some(2));
        } else if let Some(name) = names.get(round % names.len().max(1)) {
            guesser.vary(*name);
        }
        if !guesser.search() {
            break;
        }
        let mut sample = guesser.evaluator.clone();
        sample.fuel = FUEL / 10;
        if let (true, Ok(holds)) = (guesser.doubts().is_empty(), sample.decide(goal)) {
            samples.push((sample, holds));
        }
    }
    samples
}
