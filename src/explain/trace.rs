//! Whether a machine can reach the failure, in one of a few small instances.

use indexmap::IndexSet;

use super::present;
use crate::eval::Evaluator;
use crate::explore::System;
use crate::logic::{Op, Term, Type};
use crate::modelcheck::{Limits, Survey};
use crate::obligations::{Kind, Obligation};
use crate::refute::{Found, Problem, guess};
use crate::solver::Solver;
use crate::verdict::{Reach, Values, shown};

const FUEL: u64 = 1_000_000;

pub struct Pursuit {
    system: System,
    survey: Survey,
}

/// `None` for an obligation that no trace bears on, and for a machine that cannot be started.
pub fn pursue(obligation: &Obligation, counterexample: &Evaluator, solver: &mut Solver) -> Option<Pursuit> {
    let (machine, sequent) = (obligation.component.as_machine()?, &obligation.sequent);
    let property = match obligation.kind {
        Kind::Inv => obligation.subject.as_ref()?.term,
        Kind::Dlf => Term::and(sequent.hypotheses.local().iter().map(|fact| fact.term)).implies(sequent.goal),
        _ => return None,
    };
    let system = System::watching(machine, property, obligation.event.as_ref());
    let first = instance(&present::constants(obligation), counterexample);
    let survey = Survey::of(machine, &system, &Limits::brief(), Some(first), solver);
    let is_start = obligation.event.as_ref().is_some_and(|event| event.is_initialisation());
    (survey.found.is_some() || (!is_start && survey.all().any(|visit| visit.search.states > 0)))
        .then_some(Pursuit { system, survey })
}

/// The carrier sets and constants of a valuation. A set that no formula of the sequent mentions gets two members.
fn instance(constants: &IndexSet<Term>, valuation: &Evaluator) -> Evaluator {
    let mut instance = Evaluator::new(valuation.universe.clone(), FUEL);
    for &name in constants {
        match (name.op(), valuation.get(name)) {
            (Op::Carrier(carrier), _) if valuation.universe.all_of(Type::carrier(carrier)).is_err() => {
                instance.universe.set_size(carrier, Some(2));
            }
            (_, Some(value)) => instance.set(name, value.clone()),
            _ => {}
        }
    }
    instance
}

fn agree<'a>(names: impl IntoIterator<Item = &'a Term>, a: &Evaluator, b: &Evaluator) -> bool {
    a.universe
        .carriers()
        .all(|(carrier, size)| b.universe.carriers().all(|other| other.0 != carrier || other.1 == size))
        && names.into_iter().all(|name| a.get(*name) == b.get(*name))
}

impl Pursuit {
    pub fn has_trace(&self) -> bool {
        self.survey.found.is_some()
    }

    /// The end of the trace as a counterexample, if it is one.
    pub fn counterexample(&self, problem: &Problem) -> Option<Found> {
        let (instance, trace) = self.survey.found.as_ref()?;
        let (mut start, (last, earlier)) = (instance.clone(), trace.steps.split_last()?);
        if self.system.watch.as_ref()?.culprit.is_some() {
            earlier.last().inspect(|before| start.set_all(&self.system.variables, &before.after));
            last.bind(&self.system, &mut start);
        } else {
            start.set_all(&self.system.variables, &last.after);
        }
        let given: Vec<Term> = problem.names.keys().copied().filter(|name| start.get(*name).is_some()).collect();
        guess(problem, Some(start.clone()), 20_000).filter(|found| agree(&given, &start, &found.valuation))
    }

    /// Whether a predicate is true in an even sample of the states that were reached.
    pub fn always(&self, predicate: Term) -> bool {
        self.survey.all().all(|visit| {
            let mut evaluator = visit.instance.clone();
            evaluator.fuel = FUEL;
            visit.search.sample.iter().all(|state| {
                evaluator.set_all(&self.system.variables, state);
                evaluator.holds(predicate) == Ok(true)
            })
        })
    }

    pub fn reach(&self, obligation: &Obligation, counterexample: &Evaluator) -> Reach {
        let Some((instance, trace)) = &self.survey.found else {
            let searches = || self.survey.all().map(|visit| &visit.search);
            let depth = searches().map(|search| search.depth).max().unwrap_or(0);
            return Reach::NotFound { states: searches().map(|search| search.states).sum(), depth };
        };
        let (mut evaluator, names) = (present::named(obligation, instance), present::constants(obligation));
        let mut constants =
            if agree(&names, instance, counterexample) { Values::new() } else { shown(&mut evaluator, names) };
        constants.retain(|name, value| name != value);
        Reach::Trace { constants, steps: crate::modelcheck::described(&self.system, &trace.steps, &evaluator) }
    }
}
