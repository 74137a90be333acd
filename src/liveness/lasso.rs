//! A run as a path and a loop, or a path to a deadlock. It counts against a claim only by the formulas as written.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::eval::{Coverage, Evaluator, Value};
use crate::explore::window::{self, CHOICES, Solutions};
use crate::explore::{FUEL, Step, System};
use crate::logic::Term;
use crate::model::{Fairness, Form, Liveness};

/// Of infinitely many members, those within so much of 0 are tried.
const WINDOW: i64 = 3;

#[derive(Clone)]
pub struct Lasso {
    pub steps: Vec<Step>,
    /// The first of the steps that repeat for ever. Without one, the run stops.
    pub repeats: Option<usize>,
}

/// The values of the names after `for each`.
pub(super) fn members(claim: &Liveness, instance: &Evaluator) -> Solutions {
    let mut evaluator = instance.clone();
    evaluator.fuel = FUEL;
    window::solve(&mut evaluator, &claim.names(), &claim.ranges(), WINDOW, CHOICES)
}

/// `None` if it is ill-defined, or cannot be evaluated.
fn truth(state: &Evaluator, predicate: Term) -> Option<bool> {
    let mut state = state.clone();
    state.fuel = FUEL;
    state.decide(predicate).ok()
}

impl Lasso {
    /// If it is a fair run of the system that breaks a claim, the members for which it does.
    pub fn breaks(&self, claim: &Liveness, system: &System, instance: &Evaluator) -> Option<Vec<Value>> {
        let states = self.states(system, instance)?;
        let last = states.len().checked_sub(1)?;
        let first = match self.repeats {
            Some(first) => {
                let own = |index: usize| Some(&self.steps.get(index)?.after[..system.own]);
                let is_closed = first <= last && own(first.checked_sub(1)?)? == own(last)?;
                let is_fair = |fairness| self.is_fair(fairness, system, &states[first..]) == Some(true);
                (is_closed && claim.fairness.iter().all(is_fair)).then_some(first)?
            }
            None => {
                let mut events = system.moves.iter().filter(|step| !step.is_start).map(|step| step.event.enabled());
                events.all(|enabled| truth(&states[last], enabled) == Some(false)).then_some(last)?
            }
        };
        members(claim, instance).rows.into_iter().find(|values| {
            let has = |predicate: Term, index: usize, wanted: bool| {
                let mut state = states[index].clone();
                state.set_all(&claim.names(), values);
                truth(&state, predicate) == Some(wanted)
            };
            let lacks = |index: &usize| has(claim.target.term, *index, false);
            let waiting = Vec::from_iter((0..=last).rev().take_while(lacks));
            let never_again = waiting.len() > last - first;
            claim.ranges().into_iter().all(|range| has(range, 0, true))
                && match claim.form {
                    Form::Eventually => waiting.len() > last,
                    Form::Recurs => never_again,
                    Form::Persists => (first..=last).any(|index| lacks(&index)),
                    Form::From(trigger) => never_again && waiting.iter().any(|index| has(trigger.term, *index, true)),
                }
        })
    }

    /// The state after each step, if all are allowed.
    fn states(&self, system: &System, instance: &Evaluator) -> Option<Vec<Evaluator>> {
        let mut states = Vec::<Evaluator>::new();
        for step in &self.steps {
            let mut state = states.last().unwrap_or(instance).clone();
            let is_in_place = system.moves[step.index].is_start == states.is_empty() && step.way.is_some();
            (is_in_place && step.is_allowed(system, &mut state.clone())).then_some(())?;
            state.set_all(&system.variables, &step.after);
            states.push(state);
        }
        Some(states)
    }

    /// `states` are those of the loop.
    fn is_fair(
        &self,
        Fairness { is_strong, group, each }: &Fairness,
        system: &System,
        states: &[Evaluator],
    ) -> Option<bool> {
        let enabled = Term::or(group.events.iter().map(|event| {
            let others = Vec::from_iter(event.parameter_terms().into_iter().filter(|name| !each.contains(name)));
            Term::exists(&others, Term::and(event.conditions().map(|guard| guard.term)))
        }));
        let values_in = |state: &Evaluator| {
            let mut state = state.clone();
            state.fuel = FUEL;
            state.solutions_within(each, &[enabled], Coverage::All(CHOICES)).ok()
        };
        // For each value, the states that offer it.
        let mut offered = FxHashMap::<Vec<Value>, usize>::default();
        for state in states {
            FxHashSet::from_iter(values_in(state)?)
                .into_iter()
                .for_each(|values| *offered.entry(values).or_default() += 1);
        }
        for step in &self.steps[self.steps.len() - states.len()..] {
            let event = &system.moves[step.index].event;
            let value =
                |name: &Term| Some(step.parameters[event.parameters.iter().position(|own| own.term == *name)?].clone());
            if group.contains(event) {
                offered.remove(&each.iter().map(value).collect::<Option<Vec<_>>>()?);
            }
        }
        Some(offered.values().all(|count| !is_strong && *count < states.len()))
    }
}
