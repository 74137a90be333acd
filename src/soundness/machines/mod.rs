//! Random machines and refinements, searched by `explore` and naively by the evaluator, which must agree.
//!
//! `EBPROVE_MODELS` sets how many.

mod generate;
mod lemmas;
mod runs;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use indexmap::IndexMap;

use super::setting;
use super::steps::{State, steps};
use crate::eval::{Evaluator, Universe, Value};
use crate::logic::{Symbol, Term, Type, TypeKind};
use crate::model::Machine;
use crate::modelcheck::{Exploration, Limits, Request, explore};
use crate::testing::prepare;

/// The reachable states, or else the events in a shortest trace to a false invariant and to a step without a match.
fn naively(machine: &Machine, evaluator: &mut Evaluator) -> Result<Vec<State>, [Option<usize>; 2]> {
    let variables = Vec::from_iter(machine.variables.iter().map(|x| x.term));
    let invariants = Vec::from_iter(machine.lineage().flat_map(|machine| &machine.invariants).map(|fact| fact.term));
    let first = steps(evaluator, &variables, &State::new(), machine.initialisation().unwrap());
    let mut states: IndexMap<State, usize> = first.into_iter().map(|(_, state)| (state, 1)).collect();
    let (mut failures, mut index) = ([None; 2], 0);
    while let Some((state, length)) = states.get_index(index).map(|(state, length)| (state.clone(), *length)) {
        index += 1;
        if failures.iter().flatten().any(|shortest| length > *shortest) {
            break;
        }
        state.iter().for_each(|(index, value)| evaluator.set(variables[*index], value.clone()));
        if invariants.iter().any(|invariant| evaluator.decide(*invariant) != Ok(true)) {
            failures[0].get_or_insert(length);
            continue;
        }
        for event in machine.steps() {
            let allowed = event.refines.first().map(|above| steps(evaluator, &variables, &state, above));
            for step in steps(evaluator, &variables, &state, event) {
                if allowed.as_ref().is_some_and(|allowed| !allowed.contains(&step)) {
                    failures[1].get_or_insert(length + 1);
                } else {
                    states.entry(step.1).or_insert(length + 1);
                }
            }
        }
    }
    if failures == [None; 2] { Ok(states.into_keys().collect()) } else { Err(failures) }
}

fn renamed(value: &Value, ty: Type, renaming: &[i64]) -> Value {
    match (value, ty.kind()) {
        (Value::Int(member), TypeKind::Carrier(_)) => Value::int(renaming[member.to_usize().unwrap()]),
        (Value::Pair(pair), TypeKind::Pair(a, b)) => {
            Value::pair(renamed(&pair.0, a, renaming), renamed(&pair.1, b, renaming))
        }
        (Value::Set(all), TypeKind::Set(of)) => Value::set(all.iter().map(|one| renamed(one, of, renaming)).collect()),
        _ => value.clone(),
    }
}

/// How many states there are up to the renamings that leave the first `fixed` members alone.
fn orbits(states: &[State], variables: &[Term], size: usize, fixed: usize) -> usize {
    let digits = |number: usize| Vec::from_iter((0..size).map(|place| (number / size.pow(place as u32) % size) as i64));
    let is_fit = |map: &Vec<i64>| BTreeSet::from_iter(map).len() == size && (0..fixed).all(|at| map[at] == at as i64);
    let renamings = Vec::from_iter((0..size.pow(size as u32)).map(digits).filter(is_fit));
    let under = |state: &State, map: &[i64]| {
        Vec::from_iter(state.iter().map(|(x, value)| renamed(value, variables[*x].ty(), map)))
    };
    BTreeSet::from_iter(states.iter().map(|state| renamings.iter().map(|map| under(state, map)).min())).len()
}

/// A random machine, and what the evaluator makes of it.
struct Case {
    rng: Rng,
    text: String,
    about: String,
    /// It has the instance.
    evaluator: Evaluator,
    machine: Arc<Machine>,
    /// The machine itself, or for the one with new names the refinement that it means the same as.
    plain: Arc<Machine>,
    size: usize,
    expected: Result<Vec<State>, [Option<usize>; 2]>,
}

impl Case {
    fn all(short: usize) -> impl ExactSizeIterator<Item = Case> {
        let (first, count) = (setting("EBPROVE_SEED", 0), setting("EBPROVE_MODELS", short as u64));
        (0..count as usize).map(move |number| Case::new(first + number as u64))
    }

    fn new(seed: u64) -> Case {
        let mut rng = Rng::with_seed(seed);
        let text = generate::model(&mut rng);
        let is_large = ["r", "F"].iter().any(|name| text.contains(&format!("@{name} ")));
        let (size, which) = (rng.usize(2..=if is_large { 3 } else { 4 }), rng.usize(..3));
        let machines = Vec::from_iter(prepare(&text).model.machines().cloned());
        let (machine, plain) = (machines[which].clone(), machines[which.min(1)].clone());
        let mut evaluator = Evaluator::new(Universe::default(), u64::MAX);
        evaluator.universe.set_size(Symbol::new("S"), Some(size));
        machine.contexts[0].constants.first().inspect(|constant| evaluator.set(constant.term, Value::int(0)));
        let (expected, about) =
            (naively(&plain, &mut evaluator), format!("seed {seed}, {}, size {size}: {text}", machine.name.text));
        Case { rng, text, about, evaluator, machine, plain, size, expected }
    }

    fn explore(&self, limits: Limits) -> Exploration {
        let limits = Limits { sizes: [("S".to_owned(), self.size)].into(), is_patient: true, ..limits };
        explore(
            &self.machine,
            &Request { goal: None, deadlocks: false, liveness: false, timeout: Duration::from_secs(600), limits },
        )
    }

    /// Whether a shortest trace to a failure of this kind has so many steps. With new names, a wrong action may break the gluing invariant.
    fn fails_after(&self, kind: usize, steps: usize) -> bool {
        let is_glued = !Arc::ptr_eq(&self.machine, &self.plain);
        self.expected
            .as_ref()
            .is_err_and(|lengths| lengths[kind] == Some(steps) || (is_glued && lengths[1] == Some(steps)))
    }
}

#[test]
fn random_machines_are_searched_as_the_evaluator_would() {
    let (mut safe, mut failing, mut compared) = (0, [0; 2], 0);
    for mut case in Case::all(40) {
        for symmetry in [false, true] {
            let (threads, about) = (case.rng.usize(1..=3), format!("{symmetry}, {}", case.about));
            let found = case.explore(Limits { symmetry, threads, ..Limits::short() });
            match (&case.expected, &found.violation) {
                (Ok(states), None) => {
                    let fixed = if symmetry { case.machine.contexts[0].constants.len() } else { case.size };
                    let each = orbits(states, &crate::explore::variables(&case.plain), case.size, fixed);
                    let agrees = found.survey.visits.iter().all(|visit| visit.search.states == each);
                    assert!(found.is_complete() && agrees, "{about}");
                    (safe, compared) = (safe + 1, compared + each);
                }
                (Err(_), Some(violation)) => {
                    let kind =
                        ["invariant", "refinement"].iter().position(|kind| *kind == violation.kind).expect(&about);
                    assert!(case.fails_after(kind, violation.steps.len()), "{about}");
                    failing[kind] += 1;
                }
                (_, violation) => panic!("{:?} in {about}", violation.as_ref().map(|found| &found.message)),
            }
        }
    }
    println!(
        "{safe} searches of {compared} states in all; {failing:?} found a false invariant, and a step without a match"
    );
    assert!(safe > failing.iter().sum::<usize>() / 2 && failing.iter().all(|found| *found > 0));
}
