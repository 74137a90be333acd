//! Random machines and refinements, searched by `explore` and naively by the evaluator, which must agree.
//!
//! `EBPROVE_MODELS` sets how many.

use std::collections::BTreeSet;
use std::time::Duration;

use fastrand::Rng;
use indexmap::IndexMap;

use super::setting;
use super::steps::{State, steps};
use crate::eval::{Evaluator, Universe, Value};
use crate::logic::{Symbol, Term, Type, TypeKind};
use crate::model::Machine;
use crate::modelcheck::{Request, explore};
use crate::testing::prepare;

/// A variable: its typing, how it starts, what events may ask of it and do to it, and what may be claimed of it. `p` and
/// `q` are parameters in S.
struct Part {
    name: &'static str,
    typing: &'static str,
    starts: &'static [&'static str],
    guards: &'static [&'static str],
    actions: &'static [&'static str],
    claims: &'static [&'static str],
}

const PARTS: [Part; 8] = [
    Part {
        name: "x",
        typing: "∈ S",
        starts: &["x :∈ S"],
        guards: &["x ≠ p", "q = x", "p ∈ S ∖ {x}"],
        actions: &["x ≔ p", "x :∣ x' ≠ x ∨ x' = q", "x ⊕| p @ 0.5; q @ 0.5"],
        claims: &["∃s·s = x"],
    },
    Part {
        name: "A",
        typing: "⊆ S",
        starts: &["A ≔ ∅", "A :∈ ℙ1(S)"],
        guards: &["p ∈ A", "q ∉ A", "A ⊂ S", "card(A) < 2", "{p, q} ⊈ A", "∀s·s ∈ A ⇒ s = p"],
        actions: &["A ≔ A ∪ {p}", "A ≔ A ∖ {q}", "A ≔ S ∖ A", "A :∣ A' ⊆ A ∩ {p, q}", "A ≔ {s ∣ s ∈ A ⇔ s = p}"],
        claims: &["card(A) < 3", "A ≠ S ∨ card(S) = 1"],
    },
    Part {
        name: "f",
        typing: "∈ S ⇸ BOOL",
        starts: &["f ≔ ∅", "f ≔ S × {FALSE}"],
        guards: &["p ↦ TRUE ∈ f", "q ∉ dom(f)", "p ∈ dom(f) ∧ f(p) = FALSE", "f∼[{TRUE}] ⊆ {p}", "ran(f) ≠ BOOL"],
        actions: &["f(p) ≔ TRUE", "f ≔ {q} ⩤ f", "f ≔ f <+ {p ↦ bool(p = q)}", "f ≔ f ⩥ {TRUE}", "f ≔ f ∪ {p ↦ FALSE}"],
        claims: &["f ∈ S ⤔ BOOL ∨ card(f) < 3", "f ▷ {TRUE} ∉ S → BOOL"],
    },
    Part {
        name: "r",
        typing: "∈ S ↔ S",
        starts: &["r ≔ ∅", "r ≔ id"],
        guards: &["p ↦ q ∈ r", "q ↦ p ∉ r", "r[{p}] = ∅", "q ∈ ran(r)", "∃s·s ↦ p ∈ r ∧ s ≠ q", "r ∈ S ⇸ S"],
        actions: &["r(p) ≔ q", "r ≔ r∼", "r ≔ r ; r", "r ≔ {p} ◁ r", "r ≔ (r ▷ {p}) ∪ {p ↦ q}"],
        claims: &["r ∩ r∼ ⊆ id", "r ∉ S ⤖ S ∨ r = id", "∀s, t·s ↦ t ∈ r ; r ⇒ s ↦ t ∈ r"],
    },
    Part {
        name: "n",
        typing: "∈ 0 ‥ 2",
        starts: &["n ≔ 0", "n :∈ 0 ‥ 1"],
        guards: &["n < 2", "n ≠ 1", "n ∈ ℕ1"],
        actions: &["n ≔ (n + 1) mod 3", "n :∈ 0 ‥ n", "n ≔ max({n − 1, 0})", "n ≔ n + 1"],
        claims: &["n ∗ n ≠ 4"],
    },
    Part {
        name: "h",
        typing: "∈ S → 0 ‥ 1",
        starts: &["h ≔ S × {0}"],
        guards: &["h(p) = 0", "h(p) ≤ h(q)", "p ↦ 1 ∈ h"],
        actions: &["h(p) ≔ 1 − h(p)", "h(q) ≔ h(p)", "h :∈ {h, S × {0}}"],
        claims: &["card(h ▷ {1}) < 3"],
    },
    Part {
        name: "F",
        typing: "⊆ ℙ(S)",
        starts: &["F ≔ ∅"],
        guards: &["{p} ∉ F", "card(F) < 2", "∃W·W ∈ F ∧ q ∈ W"],
        actions: &["F ≔ F ∪ {{p, q}}", "F ≔ F ∖ {{q}}", "F ≔ {W·W ∈ F ∣ W ∖ {p}}"],
        claims: &["card(F) < 4", "∅ ∉ F ∨ union(F) ≠ S"],
    },
    Part {
        name: "y",
        typing: "∈ S",
        starts: &["y ≔ c"],
        guards: &["p ≠ c", "y = c"],
        actions: &["y ≔ q", "y ≔ c"],
        claims: &["y ∈ S"],
    },
];

/// A machine, and a refinement with the same variables in which some events are drawn again.
fn model(rng: &mut Rng) -> String {
    let count = rng.usize(1..=2);
    let parts: Vec<&Part> = rng.choose_multiple(PARTS.iter(), count);
    let pick = |rng: &mut Rng, options: &[&'static str]| options[rng.usize(..options.len())];
    let names: String = parts.iter().map(|part| format!(" {}", part.name)).collect();
    let mut invariants: String = parts.iter().map(|part| format!(" @{0} {0} {1}", part.name, part.typing)).collect();
    if rng.usize(..3) == 0 {
        invariants += &format!(" @claim {}", pick(rng, parts[0].claims));
    }
    let start: String = parts.iter().map(|part| format!(" @{} {}", part.name, pick(rng, part.starts))).collect();
    let lines = |rng: &mut Rng, prefix: &str, options: fn(&Part) -> &'static [&'static str]| -> String {
        let line = |part: &&Part| rng.bool().then(|| format!(" @{prefix}{} {}", part.name, pick(rng, options(part))));
        parts.iter().filter_map(line).collect()
    };
    let (mut above, mut below) = (String::new(), String::new());
    for index in 0..rng.usize(2..=4) {
        let (guards, actions) = (lines(rng, "g", |part| part.guards), lines(rng, "a", |part| part.actions));
        let event = |heading: &str, guards: &str, actions: &str| {
            format!(" event e{index} {heading} any p q where @t p ∈ S ∧ q ∈ S {guards} then {actions} end\n")
        };
        above += &event("", &guards, &actions);
        let more = lines(rng, "m", |part| part.guards);
        let actions = if rng.usize(..8) == 0 { lines(rng, "a", |part| part.actions) } else { actions };
        let guards = if rng.usize(..8) == 0 { more } else { guards + &more };
        below += &event(&format!("refines e{index}"), &guards, &actions);
    }
    let constant = if parts.iter().any(|part| part.name == "y") { "constants c axioms @c c ∈ S" } else { "" };
    format!(
        "context C sets S {constant} end
         machine M sees C variables{names} invariants{invariants} events event INITIALISATION then{start} end\n{above} end
         machine R refines M sees C variables{names} events event INITIALISATION then{start} end\n{below} end"
    )
}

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

#[test]
fn random_machines_are_searched_as_the_evaluator_would() {
    let (first, count) = (setting("EBPROVE_SEED", 0), setting("EBPROVE_MODELS", 60));
    let (mut safe, mut failing, mut compared) = (0, [0; 2], 0);
    for seed in first..first + count {
        let mut rng = Rng::with_seed(seed);
        let text = model(&mut rng);
        let is_large = ["r", "F"].iter().any(|name| text.contains(&format!("@{name} ")));
        let size = rng.usize(2..=if is_large { 3 } else { 4 });
        let machine = prepare(&text).model.machines().nth(rng.usize(..2)).unwrap().clone();
        let mut evaluator = Evaluator::new(Universe::default(), u64::MAX);
        evaluator.universe.set_size(Symbol::new("S"), Some(size));
        let constant = machine.contexts[0].constants.first();
        constant.inspect(|constant| evaluator.set(constant.term, Value::int(0)));
        let (expected, variables) = (naively(&machine, &mut evaluator), crate::explore::variables(&machine));
        for symmetry in [false, true] {
            let request = Request {
                sizes: [("S".to_owned(), size)].into(),
                goal: None,
                deadlocks: false,
                symmetry,
                threads: rng.usize(1..=3),
                most_states: usize::MAX,
                most_bytes: usize::MAX,
                is_patient: true,
                timeout: Duration::from_secs(600),
                progress: &|_, _| {},
            };
            let (found, about) = (explore(&machine, &request), format!("seed {seed}, {size}, {symmetry}: {text}"));
            match (&expected, &found.violation) {
                (Ok(states), None) => {
                    let fixed = if symmetry { constant.iter().len() } else { size };
                    let each = orbits(states, &variables, size, fixed);
                    assert!(
                        found.is_complete() && found.visits.iter().all(|(_, visit)| visit.states == each),
                        "{about}"
                    );
                    (safe, compared) = (safe + 1, compared + each);
                }
                (Err(lengths), Some(violation)) => {
                    let kind =
                        ["invariant", "refinement"].iter().position(|kind| *kind == violation.kind).expect(&about);
                    assert_eq!(lengths[kind], Some(violation.steps.len()), "{about}");
                    failing[kind] += 1;
                }
                (_, violation) => panic!("{:?} in {about}", violation.as_ref().map(|found| &found.message)),
            }
        }
    }
    println!(
        "{safe} searches of {compared} states in all; {failing:?} found a false invariant, and a step without a match"
    );
    assert!(safe > count / 2 && failing.iter().all(|found| *found > 0));
}
