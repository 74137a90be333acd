//! The other ways to get a run: from Z3, by hand and from a file.

use std::collections::BTreeSet;
use std::time::Duration;

use super::{Case, State, steps};
use crate::animate::{Animation, Reply, Script, trace_file};
use crate::modelcheck::Limits;
use crate::source::Sources;

#[test]
fn z3_finds_the_shortest_failures_of_random_machines() {
    const DEPTH: usize = 4;
    let (mut agreed, mut clear) = (0, 0);
    for case in Case::all(16) {
        let found = case.explore(Limits { most_states: 1, depth: Some(DEPTH), ..Limits::short() });
        let shortest = case.expected.as_ref().err().and_then(|lengths| lengths.iter().flatten().min());
        match &found.violation {
            Some(violation) => {
                let kind = usize::from(violation.kind == "refinement");
                assert!(case.fails_after(kind, violation.steps.len()) || found.survey.may_be_long, "{}", case.about);
                agreed += 1;
            }
            None if found.survey.all().all(|visit| visit.sounded.is_some()) => {
                assert!(shortest.is_none_or(|steps| *steps > DEPTH + 1), "{}", case.about);
                clear += 1;
            }
            None => {}
        }
    }
    println!("{agreed} failures were found, and {clear} machines had none within {DEPTH} events");
    assert!(agreed > 0 && clear > 0);
}

/// At each step of a random run the offers are the evaluator's. Saved, the run replays. With one step in another's place,
/// it replays just if the evaluator allows that.
#[test]
fn random_runs_are_offered_and_replayed_as_the_evaluator_would() {
    let (folder, mut sources, mut verdicts) = (tempfile::tempdir().unwrap(), Sources::default(), [0; 2]);
    let path = folder.path().join("trace.json");
    for mut case in Case::all(16).filter(|case| case.expected.is_ok()) {
        let (machine, plain, about) = (&case.machine, &case.plain, &case.about);
        let sizes = [("S".to_owned(), case.size)].into();
        let mut animation = Animation::new(machine, sizes, false, case.rng.u64(..), Duration::from_secs(600));
        assert!(animation.start().is_ok(), "{about}");
        let (variables, mut evaluator) = (crate::explore::variables(plain), animation.session.instance.clone());
        evaluator.fuel = u64::MAX;
        let state = |values: &[_]| -> State { values[..variables.len()].iter().cloned().enumerate().collect() };
        for _ in 0..4 {
            let before = state(&animation.session.steps.last().unwrap().after);
            for (offer, event) in animation.session.offers().iter().zip(plain.steps()) {
                let expected = BTreeSet::from_iter(steps(&mut evaluator, &variables, &before, event));
                assert!(offer.cut || offer.ways.len() == expected.len(), "{} in {about}", offer.event);
            }
            let is_sound = |reply: &Reply| !matches!(reply, Reply::Health(health) if health.violation.is_some());
            assert!(animation.obey("random", &mut sources).iter().all(is_sound), "{about}");
        }
        let (instance, mut run) = (animation.session.instance.clone(), animation.session.steps.clone());
        for is_changed in [false, true].into_iter().filter(|_| run.len() > 2).collect::<Vec<_>>() {
            if is_changed {
                run.remove(case.rng.usize(1..run.len() - 1));
            }
            let fails = |at: &usize| {
                let (before, step) = (state(&run[at - 1].after), &run[*at]);
                let all = steps(&mut evaluator, &variables, &before, &plain.events[step.index]);
                !all.contains(&(step.parameters.clone(), state(&step.after)))
            };
            let expected = (1..run.len()).find(fails).map(|at| at + 1);
            for is_for_prob in [false, true] {
                std::fs::write(
                    &path,
                    trace_file(machine, &animation.session.system, &instance, (&run, None), is_for_prob),
                )
                .unwrap();
                let replay = animation.replay(&Script::read(&path, &mut sources).unwrap(), &mut sources).expect(about);
                assert_eq!(replay.failed, expected, "{is_for_prob}, {about}");
                verdicts[usize::from(expected.is_some())] += 1;
            }
        }
    }
    println!("{verdicts:?} traces replayed, and failed");
    assert!(verdicts.iter().all(|count| *count > 0));
}
