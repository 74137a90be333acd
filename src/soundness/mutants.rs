//! The examples with one slip each, explored state by state in a small instance. If that breaks an invariant, the
//! obligations must not all be proved.
//!
//! `EBPROVE_MUTANTS` sets how many are drawn.

use indexmap::IndexSet;

use super::setting;
use super::steps::{State, successors};
use crate::eval::{Evaluator, Universe, Value};
use crate::load::load_texts;
use crate::logic::{Term, Type};
use crate::model::Machine;
use crate::refute::{Problem, guess};
use crate::verdict::Verdict;
use crate::verify::{Options, Run};

const EXAMPLES: [&str; 3] = [
    include_str!("../../examples/car_park.ebm"),
    include_str!("../../examples/queue.ebm"),
    include_str!("../../examples/transfer.ebm"),
];
const SLIPS: [(&str, &str); 12] = [
    (" < ", " ≤ "),
    (" ≤ ", " < "),
    (" > ", " ≥ "),
    (" + ", " − "),
    (" − ", " + "),
    (" 1", " 2"),
    (" 0", " 1"),
    (" ∪ ", " ∖ "),
    (" ∖ ", " ∪ "),
    (" ∉ ", " ∈ "),
    ("TRUE", "FALSE"),
    ("FALSE", "TRUE"),
];

/// Each way to drop a labelled line, shift a bound, change an operator, or swap the operands of a comparison.
fn mutants(model: &str) -> Vec<String> {
    let lines: Vec<&str> = model.lines().collect();
    let mut found = Vec::new();
    for (index, line) in lines.iter().enumerate().filter(|(_, line)| line.trim_start().starts_with('@')) {
        let mut changes = vec![String::new()];
        changes.extend(SLIPS.iter().filter(|slip| line.contains(slip.0)).map(|slip| line.replacen(slip.0, slip.1, 1)));
        if let [label, left, op @ ("<" | "≤" | ">"), right] = line.split_whitespace().collect::<Vec<_>>()[..] {
            changes.push([label, right, op, left].join(" "));
        }
        found.extend(
            changes.iter().map(|changed| [&lines[..index], &[changed], &lines[index + 1..]].concat().join("\n")),
        );
    }
    found
}

/// Carrier sets of two members and constants of 2, where the axioms allow it.
fn instance(machine: &Machine) -> Option<Evaluator> {
    let mut start = Evaluator::new(Universe::default(), 0);
    for context in &machine.contexts {
        context.sets.iter().filter_map(|set| set.term.name()).for_each(|set| start.universe.set_size(set, Some(2)));
        let integers = context.constants.iter().filter(|constant| constant.term.ty() == Type::int());
        integers.for_each(|constant| start.set(constant.term, Value::int(2)));
    }
    let axioms: Vec<Term> =
        machine.contexts.iter().flat_map(|context| &context.axioms).map(|axiom| axiom.term).collect();
    Some(guess(&Problem::satisfying(&axioms), Some(start), 10_000)?.valuation)
}

/// Whether one of the first states that can be reached makes an invariant false.
fn breaks_an_invariant(machine: &Machine) -> Option<bool> {
    const STATES: usize = 200;
    let (mut evaluator, variables) = (instance(machine)?, Vec::from_iter(machine.variables.iter().map(|x| x.term)));
    evaluator.fuel = 1_000_000;
    let mut states: IndexSet<State> =
        successors(&mut evaluator, &variables, &State::new(), machine.initialisation()?).into_iter().collect();
    for index in 0..STATES {
        let state = states.get_index(index)?.clone();
        state.iter().for_each(|(index, value)| evaluator.set(variables[*index], value.clone()));
        if machine.invariants.iter().any(|invariant| evaluator.decide(invariant.term) == Ok(false)) {
            return Some(true);
        }
        machine.steps().for_each(|event| states.extend(successors(&mut evaluator, &variables, &state, event)));
    }
    None
}

#[test]
fn a_mutant_that_breaks_an_invariant_is_disproved() {
    let mut all: Vec<String> = EXAMPLES.iter().flat_map(|model| mutants(model)).collect();
    fastrand::Rng::with_seed(setting("EBPROVE_SEED", 0)).shuffle(&mut all);
    all.truncate(setting("EBPROVE_MUTANTS", 16) as usize);
    let options = Options { jobs: 1, ..Options::default() };
    let (mut broken, mut sound) = (0, 0);
    for text in &all {
        let mut run = Run::prepare(load_texts(&[("model.ebm", text)]), &options);
        if run.has_errors() {
            continue;
        }
        sound += 1;
        if run.model.machines().any(|machine| breaks_an_invariant(machine) == Some(true)) {
            run.decide(&options, &|_, _, _| {});
            assert!(run.outcomes.iter().any(|outcome| outcome.verdict() == Verdict::Disproved), "{text}");
            broken += 1;
        }
    }
    println!("{} mutants, {sound} well-formed, {broken} with a reachable violation, each disproved", all.len());
    assert!(broken > 0);
}
