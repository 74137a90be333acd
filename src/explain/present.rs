//! A valuation as a modeller thinks of it: constants, parameters, variables before and after, and what fails.

use indexmap::IndexSet;

use crate::eval::{Evaluator, Value, enumerations};
use crate::logic::{Op, Term, Type};
use crate::model::{Effect, Event};
use crate::obligations::{Kind, Obligation};
use crate::refute::Problem;
use crate::source::Label;
use crate::verdict::{Counterexample, Values, shown};

const FUEL: u64 = 200_000;
/// With no more names than this, all are shown.
const FEW_NAMES: usize = 5;
/// The most nodes in a formula that is quoted.
const NODES: usize = 60;

pub fn counterexample(obligation: &Obligation, problem: &Problem, valuation: &Evaluator) -> Counterexample {
    let mut evaluator = named(obligation, valuation);
    evaluator.universe.reserve(problem.names.keys().filter_map(|name| name.name()));
    let (index, culprit) = culprit(obligation.sequent.goal, problem, &mut evaluator);
    let sets: Vec<Term> = problem.carriers.keys().map(|carrier| Term::of_type(Type::carrier(*carrier))).collect();
    let declared = declared(obligation);
    let mut names: Vec<Term> = sets.iter().chain(problem.names.keys()).copied().collect();
    names.sort_by_key(|name| declared.get_index_of(name).unwrap_or(usize::MAX));
    let values = shown(&mut evaluator, names.iter().copied());
    let after = obligation.event.as_ref().map_or_else(Vec::new, |event| afterwards(obligation, event, &mut evaluator));
    let after: Values =
        after.iter().map(|(x, value)| (x.to_string(), evaluator.universe.show(value, x.ty()))).collect();

    let mut needed = needed(obligation, problem, &names, culprit);
    let is_changed = |x: Term| after.contains_key(&x.to_string());
    let is_telling =
        |name: &Term| values.get(&name.to_string()).map_or(is_changed(*name), |value| *value != name.to_string());
    needed.retain(|name| is_telling(name) && !name.unprimed().is_some_and(is_changed));
    needed.sort_by_key(|name| declared.get_index_of(name).unwrap_or(usize::MAX));
    let group = |heading: &str| {
        let members = needed.iter().filter(|name| role(obligation, problem, **name) == heading);
        (heading.to_owned(), members.map(Term::to_string).collect::<Vec<_>>())
    };
    let groups = ["sets", "constants", "parameters", "variables", "for"].map(group);
    Counterexample {
        groups: groups.into_iter().filter(|(_, names)| !names.is_empty()).collect(),
        because: because(culprit, &mut evaluator),
        failing: index.and_then(|index| place(obligation, index)),
        values,
        after,
        reach: None,
        ending: None,
    }
}

/// The same valuation, in which a member of a carrier set goes by the name of the first constant that equals it.
pub fn named(obligation: &Obligation, valuation: &Evaluator) -> Evaluator {
    let mut evaluator = valuation.clone();
    evaluator.fuel = FUEL;
    evaluator.universe.reserve(declared(obligation).iter().filter_map(|name| name.name()));
    let enumerated = enumerations(&obligation.sequent.hypotheses.terms()).into_values().flatten();
    let constants = constants(obligation);
    for constant in enumerated.filter(|name| constants.contains(name)).chain(constants.iter().copied()) {
        valuation.get(constant).inspect(|value| evaluator.universe.name_after(constant, value));
    }
    evaluator
}

/// The carrier sets and constants in sight.
pub fn constants(obligation: &Obligation) -> IndexSet<Term> {
    let contexts = obligation.component.contexts();
    contexts.iter().flat_map(|context| context.sets.iter().chain(&context.constants)).map(|name| name.term).collect()
}

fn variables(obligation: &Obligation) -> impl Iterator<Item = Term> {
    let machines = obligation.component.as_machine().into_iter().flat_map(|machine| machine.lineage());
    machines.flat_map(|machine| &machine.variables).map(|variable| variable.term)
}

/// Every declared name in sight, in the order of the text.
fn declared(obligation: &Obligation) -> IndexSet<Term> {
    let parameters = obligation.event.iter().flat_map(|event| event.parameter_terms());
    constants(obligation).into_iter().chain(variables(obligation)).chain(parameters).collect()
}

fn role(obligation: &Obligation, problem: &Problem, name: Term) -> &'static str {
    match name.op() {
        Op::Carrier(_) => "sets",
        _ if problem.witnesses.contains(&name) => "for",
        _ if constants(obligation).contains(&name) => "constants",
        _ if variables(obligation).any(|variable| variable == name.unprimed().unwrap_or(name)) => "variables",
        _ => "parameters",
    }
}

/// The names in the goal, in the formula that it comes from, and in the guards; and the carrier sets of their types.
fn needed(obligation: &Obligation, problem: &Problem, all: &[Term], culprit: Term) -> Vec<Term> {
    let local = obligation.sequent.hypotheses.local().iter().chain(&obligation.subject).map(|fact| fact.term);
    let formulas: Vec<Term> = local.chain([obligation.sequent.goal, culprit]).collect();
    let mut names: IndexSet<Term> = formulas.iter().flat_map(|formula| formula.free()).copied().collect();
    let is_free =
        |name: &&Term| name.is_var() && !problem.fixed.contains_key(name) && !problem.witnesses.contains(name);
    if all.iter().filter(is_free).count() <= FEW_NAMES {
        names.extend(all.iter().filter(is_free));
    }
    let is_enumerated = |ty: &Type| problem.fixed.keys().any(|member| member.ty() == *ty);
    let types: Vec<Type> = names.iter().chain([&culprit]).flat_map(|term| term.carriers()).map(Type::carrier).collect();
    names.extend(types.into_iter().filter(|ty| !is_enumerated(ty)).map(Term::of_type));
    names.into_iter().collect()
}

/// The after-value of each variable that the event, or for a disappearing one the abstract event, is known to give.
fn afterwards(obligation: &Obligation, event: &Event, evaluator: &mut Evaluator) -> Vec<(Term, Value)> {
    if !matches!(obligation.kind, Kind::Inv | Kind::Sim | Kind::Eql | Kind::Var | Kind::Cvar) {
        return Vec::new();
    }
    let (mut evaluator, mut found) = (evaluator.clone(), Vec::new());
    let is_kept = |x: Term| obligation.component.as_machine().is_some_and(|machine| machine.has_variable(x));
    for (level, actions) in
        [event].into_iter().chain(event.refines.first().map(|above| &**above)).map(|event| &event.actions).enumerate()
    {
        for action in actions {
            for (index, &x) in action.targets.iter().enumerate().filter(|(_, x)| level == 0 || !is_kept(**x)) {
                let term = if let Effect::Values(values) = &action.effect { values[index] } else { x.primed() };
                if let Ok(value) = evaluator.value(term) {
                    evaluator.set(x.primed(), value.clone());
                    found.push((x, value));
                }
            }
        }
        for witness in &event.witnesses {
            if let Some(Ok(value)) = witness.value().map(|term| evaluator.value(term)) {
                evaluator.set(witness.name, value);
            }
        }
    }
    found
}

/// Which conjunct of the goal is false, if that can be told, and the innermost part that is to blame.
pub fn culprit(goal: Term, problem: &Problem, evaluator: &mut Evaluator) -> (Option<usize>, Term) {
    /// The parts of `instance` that stand for the conjuncts of `goal`.
    fn conjuncts(goal: Term, instance: Term) -> Vec<Term> {
        match goal.op() {
            Op::And => goal.args().iter().zip(instance.args()).flat_map(|(a, b)| conjuncts(*a, *b)).collect(),
            _ => vec![instance],
        }
    }
    let mut failing = |parts: &[Term]| {
        let answers: Vec<_> =
            parts.iter().map(|part| evaluator.within(FUEL / 10, |evaluator| evaluator.holds(*part))).collect();
        let is_alone = answers.iter().filter(|answer| **answer != Ok(true)).count() == 1;
        answers.iter().position(|answer| *answer == Ok(false) || (is_alone && answer.is_err()))
    };
    let parts = conjuncts(goal, problem.goal);
    let index = failing(&parts);
    let mut part = index.map_or(problem.goal, |index| parts[index]);
    loop {
        part = match part.view() {
            (Op::Implies, &[_, conclusion]) => conclusion,
            (Op::And, parts) => match failing(parts) {
                Some(inner) => parts[inner],
                None => return (index, part),
            },
            _ => return (index, part),
        }
    }
}

fn place(obligation: &Obligation, conjunct: usize) -> Option<Label> {
    let spans = &obligation.subject.as_ref()?.conjuncts;
    let words = if obligation.kind == Kind::Inv { "this is false afterwards" } else { "this is false" };
    (spans.len() == obligation.sequent.goal.conjuncts().len()).then(|| Label::new(spans[conjunct], words))
}

/// A false comparison, and how it reads with values for its operands.
fn because(culprit: Term, evaluator: &mut Evaluator) -> Option<String> {
    if culprit.op() == Op::False || culprit.size() > NODES {
        return None;
    }
    let (written, evaluated) = (culprit.to_string(), spelled_out(culprit, evaluator).to_string());
    Some(if written == evaluated { written } else { format!("{written}, which is {evaluated}") })
}

fn spelled_out(term: Term, evaluator: &mut Evaluator) -> Term {
    match term.op() {
        _ if term.is_type() || term.free().is_empty() && term.ty().is_set() => term,
        op if op.is_predicate() && !term.bound().is_empty() => term,
        op if op.is_predicate() || matches!(op, Op::Arrow(_) | Op::Pow | Op::Pow1 | Op::Interval) => {
            term.map_args(|operand| spelled_out(operand, evaluator))
        }
        _ => {
            let value = evaluator.expression(term).and_then(|value| evaluator.written_out(value, NODES)).ok();
            value
                .map(|value| evaluator.universe.term(&value, term.ty()))
                .filter(|value| value.size() <= NODES)
                .unwrap_or(term)
        }
    }
}
