//! What is inferred of random machines, against the states that the evaluator reaches.

use std::sync::Arc;

use super::{Case, steps};
use crate::infer::{self, Request, infer};
use crate::logic::Term;
use crate::modelcheck::{Limits, Survey};
use crate::solver::Solver;
use crate::testing::prepare;
use crate::verify::Options;

fn variables(case: &Case) -> Vec<Term> {
    case.machine.variables.iter().map(|x| x.term).collect()
}

/// The search starts from no samples, so that it also proposes what is false.
#[test]
fn inferred_invariants_hold_in_every_state_and_mend_no_false_one() {
    let (mut lemmas, mut refused) = (0, 0);
    for mut case in Case::all(60).filter(|case| case.machine.abstraction.is_none()) {
        let survey: Survey = case.explore(Limits { most_states: 1, ..Limits::short() }).survey;
        let (machine, visits, limits) = (&case.machine, survey.all().collect(), infer::Limits::BRIEF);
        let request = Request { machine, deadlocks: false, is_asked: &|_| true, visits, limits, progress: &|_| {} };
        let (found, variables) = (infer(&request, &mut Solver::default()), variables(&case));
        let Ok(states) = &case.expected else {
            assert!(!found.suffice, "{}", case.about);
            refused += 1;
            continue;
        };
        for state in states {
            state.iter().for_each(|(index, value)| case.evaluator.set(variables[*index], value.clone()));
            let is_false = |lemma: &&infer::Lemma| case.evaluator.decide(lemma.term) != Ok(true);
            assert_eq!(found.lemmas.iter().find(is_false).map(|lemma| lemma.term), None, "{}", case.about);
        }
        lemmas += found.lemmas.len();
    }
    println!("{lemmas} lemmas hold, and {refused} false machines were not mended");
    assert!(lemmas > 0 && refused > 0);
}

#[test]
fn an_event_that_is_said_never_to_happen_does_not() {
    let mut warned = 0;
    for mut case in Case::all(60).filter(|case| case.machine.abstraction.is_none()) {
        let (Ok(states), variables) = (&case.expected, variables(&case)) else { continue };
        let mut run = prepare(&case.text[..case.text.find("machine R ").unwrap()]);
        run.decide(&Options { jobs: 1, explains: false, ..Options::default() }, &|_, _, _| {});
        let is_warned = |event: &&Arc<crate::model::Event>| {
            let start = format!("event `{}` can never happen", event.name.text);
            run.diagnostics.iter().any(|found| found.message.starts_with(&start))
        };
        for event in case.machine.steps().filter(is_warned) {
            let happens = states.iter().any(|state| !steps(&mut case.evaluator, &variables, state, event).is_empty());
            assert!(!happens, "{} in {}", event.name.text, case.about);
            warned += 1;
        }
    }
    println!("{warned} events never happen");
    assert!(warned > 0);
}
