//! What an event does to a state, by the evaluator alone.

use std::collections::BTreeMap;

use crate::eval::{Coverage, Eval, Evaluator, Value};
use crate::logic::Term;
use crate::model::{Action, Effect, Event};

const SOME: Coverage = Coverage::Sampled(1_000);

/// The value of each variable, by its index.
pub type State = BTreeMap<usize, Value>;

fn outcomes(evaluator: &mut Evaluator, action: &Action) -> Eval<Vec<Vec<Value>>> {
    let mut values = |terms: &[Term]| terms.iter().map(|term| evaluator.value(*term)).collect::<Eval<Vec<Value>>>();
    match &action.effect {
        Effect::Values(terms) => Ok(vec![values(terms)?]),
        Effect::Chance(outcomes) => outcomes.iter().map(|outcome| values(&outcome.values)).collect(),
        _ => evaluator.solutions_within(&action.primed_targets(), &[action.before_after()], SOME),
    }
}

/// Each choice of parameters that enables the event, with a state that it can lead to.
pub fn steps(evaluator: &mut Evaluator, variables: &[Term], state: &State, event: &Event) -> Vec<(Vec<Value>, State)> {
    state.iter().for_each(|(index, value)| evaluator.set(variables[*index], value.clone()));
    let (parameters, guards) = (event.parameter_terms(), Vec::from_iter(event.conditions().map(|guard| guard.term)));
    let mut found = Vec::new();
    for values in evaluator.solutions_within(&parameters, &guards, SOME).unwrap() {
        evaluator.set_all(&parameters, &values);
        let after = event.actions.iter().fold(vec![state.clone()], |states, action| {
            let places = || action.targets.iter().map(|x| variables.iter().position(|own| own == x).unwrap());
            let changed = |values: Vec<Value>| {
                states.iter().map(move |state| state.clone().into_iter().chain(places().zip(values.clone())).collect())
            };
            outcomes(evaluator, action).unwrap_or_default().into_iter().flat_map(changed).collect()
        });
        found.extend(after.into_iter().map(|state| (values.clone(), state)));
    }
    found
}

pub fn successors(evaluator: &mut Evaluator, variables: &[Term], state: &State, event: &Event) -> Vec<State> {
    steps(evaluator, variables, state, event).into_iter().map(|(_, state)| state).collect()
}
