//! The last word on a valuation. However it was found, it counts only once every fact is shown to hold in it.

use super::problem::Problem;
use crate::eval::{Evaluator, Stuck, Universe, Value};
use crate::logic::{Op, Substitution, Term, Type, well_definedness};
use crate::prove::{self, Effort};
use crate::solver::Solver;

/// The steps that one fact may take.
const STEPS: u64 = 2_000_000;
/// The most members of a carrier set that the prover is told by name.
const NAMED_MEMBERS: usize = 64;

/// What took more than a short evaluation to show.
#[derive(Clone, Default)]
pub struct Settled {
    pub facts: Vec<usize>,
    /// The comprehensions that were shown to be well-defined.
    pub values: Vec<Value>,
}

/// Whether each name has a value of its type, and the evaluator finds each fact true, but for those already `settled`.
pub fn satisfies(problem: &Problem, valuation: &Evaluator, settled: &Settled) -> bool {
    let mut evaluator = valuation.clone();
    let is_typed = problem.names.iter().all(|(name, about)| {
        let Some(value) = valuation.get(*name) else { return false };
        evaluator.fuel = STEPS;
        // That a definition is well-defined is among the facts.
        let is_defined =
            about.shape.definition.is_some_and(|definition| evaluator.expression(definition).as_ref() == Ok(value));
        let is_meaningful =
            is_defined || evaluator.is_meaningful(value).unwrap_or_else(|_| settled.values.contains(value));
        is_meaningful && valuation.universe.admits(value, name.ty())
    });
    is_typed
        && problem.facts.iter().enumerate().all(|(index, fact)| {
            evaluator.fuel = STEPS;
            match evaluator.holds(*fact) {
                Ok(holds) => holds,
                Err(stuck) => {
                    settled.facts.contains(&index) && !matches!(stuck, Stuck::Undefined(_) | Stuck::Unbound(_))
                }
            }
        })
}

/// The values that are comprehensions, and that the prover shows to be well-defined.
pub fn vouched(problem: &Problem, valuation: &Evaluator, effort: Effort, solver: &mut Solver) -> Vec<Value> {
    let undefined = problem.names.iter().filter(|(_, about)| about.shape.definition.is_none());
    let values =
        undefined.filter_map(|(name, _)| Some((valuation.get(*name).filter(|value| !value.is_plain())?, name.ty())));
    let is_defined = |(value, ty): &(&Value, Type)| {
        let condition = well_definedness(valuation.universe.term(value, *ty));
        prove::prove(&describe(&valuation.universe, condition), condition, effort, solver).is_some()
    };
    values.filter(is_defined).map(|(value, _)| value.clone()).collect()
}

/// Whether a fact that was too much for the search holds: by longer evaluation, by a proof from the facts before it,
/// which must be confirmed in their turn, or else by a proof of that instance.
pub fn settle(problem: &Problem, index: usize, valuation: &Evaluator, effort: Effort, solver: &mut Solver) -> bool {
    let (fact, mut evaluator) = (problem.facts[index], valuation.clone());
    evaluator.fuel = if effort == Effort::Full { STEPS } else { STEPS / 20 };
    if let Ok(holds) = evaluator.holds(fact) {
        return holds;
    }
    let earlier: Vec<Term> =
        problem.facts[..index].iter().copied().filter(|fact| !problem.conditions.contains(fact)).collect();
    if effort == Effort::Full
        && !fact.free().is_empty()
        && prove::prove(&earlier, fact, Effort::Medium, solver).is_some()
    {
        return true;
    }
    evaluator.fuel = STEPS / 20;
    let rest = undecided(fact, &mut evaluator);
    let universe = &evaluator.universe;
    let values = rest.free().iter().map(|name| Some((*name, universe.term(evaluator.get(*name)?, name.ty()))));
    let Some(values) = values.collect::<Option<Substitution>>() else { return false };
    let closed = rest.substitute(&values);
    // What is known of a function that has only a graph is of more use under its name.
    let has_graph = |name: &Term| problem.names[name].shape.graph.is_some() && values[name].free().is_empty();
    if !rest.free().is_empty() && rest.free().iter().all(has_graph) {
        let is_about_them =
            |fact: &Term| !fact.free().is_empty() && fact.free().iter().all(|name| rest.mentions(*name));
        let known: Vec<Term> = earlier.into_iter().filter(is_about_them).collect();
        if !known.is_empty() {
            let equations = rest.free().iter().map(|name| name.equals(values[name]));
            let hypotheses = [describe(universe, closed), known, equations.collect()].concat();
            return prove::prove(&hypotheses, rest, effort, solver).is_some();
        }
    }
    prove::prove(&describe(universe, closed), closed, effort, solver).is_some()
}

/// The predicate, with a truth value for each part outside its quantifiers that the evaluator can decide.
fn undecided(predicate: Term, evaluator: &mut Evaluator) -> Term {
    if matches!(predicate.op(), Op::Not | Op::And | Op::Or | Op::Implies | Op::Iff) {
        return predicate.map_args(|part| undecided(part, evaluator));
    }
    evaluator.holds(predicate).map_or(predicate, Term::truth)
}

/// What is known of the carrier sets in a closed formula, whose free names are distinct members of them.
fn describe(universe: &Universe, closed: Term) -> Vec<Term> {
    let mut known = Vec::new();
    let mentioned = closed.carriers();
    for (carrier, size) in universe.carriers().filter(|(carrier, _)| mentioned.contains(carrier)) {
        let (ty, set) = (Type::carrier(carrier), Term::of_type(Type::carrier(carrier)));
        if let Some(size) = size.filter(|size| *size <= NAMED_MEMBERS) {
            let part = |number: usize| universe.term(&Value::Int(number.into()), ty).under(Op::Enumeration);
            known.push(Term::new(Op::Partition, [set].into_iter().chain((0..size).map(part)).collect::<Vec<_>>()));
            continue;
        }
        match size {
            Some(size) => known.extend([set.under(Op::Finite), set.under(Op::Card).equals(Term::int(size))]),
            None => known.push(set.under(Op::Finite).negated()),
        }
        let members: Vec<Term> =
            closed.free().iter().copied().filter(|member| member.ty() == ty).take(NAMED_MEMBERS).collect();
        for (index, member) in members.iter().enumerate() {
            known.extend(members[..index].iter().map(|other| other.join(Op::Ne, *member)));
        }
    }
    known
}
