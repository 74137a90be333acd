//! A run against a claim, as `check`, `explore` and `animate` show it.

use super::example;
use crate::support::{Folder, edited, report, snapshot};

const LAMP: &str = "machine Lamp
variables level
invariants @level level ∈ 0‥3
claims @bright always eventually level = 3
events
  event INITIALISATION then @dark level ≔ 0 end
  event up where @room level < 3 then @up level ≔ level + 1 end
  event dim where @half level = 2 then @down level ≔ 1 end
end";

#[test]
fn a_false_claim_is_a_path_and_a_loop_or_a_deadlock() {
    let stuck = edited(&edited(LAMP, "level < 3", "level < 2"), "level = 2", "level = 3");
    snapshot("liveness_runs", &(report(LAMP) + &report(&stuck)));
}

#[test]
fn animate_replays_the_run_of_each_report() {
    let folder = Folder::of(&example("mutex_faulty.ebm"));
    let explored = folder.run(&["explore", "model.ebm", "--format", "json", "--save", "run.json"]);
    assert_eq!((explored.status, &explored.json().0["machines"][0]["violations"][0]["kind"]), (1, &"liveness".into()));
    folder.write("explored.json", explored.stdout);
    folder.write("checked.json", folder.run(&["check", "model.ebm", "--no-cache", "--format", "json"]).stdout);
    let replay = |file: &str| folder.run(&["animate", "model.ebm", "--replay", file]);
    for output in ["run.json", "explored.json", "checked.json"].map(replay) {
        assert!(output.status == 1 && output.stdout.contains("repeat for ever"), "{output:#?}");
    }
    folder.write("model.ebm", edited(&example("mutex_faulty.ebm"), "leave, enter", "leave strongly fair enter"));
    assert_eq!(replay("run.json").status, 0);
}

#[test]
fn explore_passes_a_true_claim_and_says_what_it_could_not_decide() {
    let status = |model: &str| Folder::of(model).run(&["explore", "model.ebm"]).status;
    assert_eq!(status(&edited(LAMP, "level = 3", "level = 3 strongly fair dim, up")), 1);
    assert_eq!(status(&edited(LAMP, "level = 3", "level > 1")), 0);
    assert_eq!(
        status(&edited(LAMP, "always eventually level = 3", "for each m ∈ ℕ always eventually level > 1 − m")),
        3
    );
}

#[test]
fn the_new_syntax_survives_formatting_and_conversion() {
    for name in ["mutex.ebm", "mutex_faulty.ebm", "retry.ebm", "retry_faulty.ebm"] {
        let folder = Folder::of(&example(name));
        assert_eq!(folder.run(&["fmt", "--check", "model.ebm"]).status, 0, "{name}");
        let converted = folder.run(&["convert", "model.ebm", "--to", "ebm"]);
        assert_eq!((converted.status, converted.stderr.as_str()), (0, ""), "{name}");
    }
}

#[test]
fn many_duties_end_in_a_run_or_at_the_time_limit() {
    let verdict = |claim: &str, events: &str, seconds: &str| {
        let model = format!(
            "machine M variables x invariants @x x ∈ 0‥100000 claims @a {claim} for each k
             events event INITIALISATION then @a x ≔ 100000 end {events} end"
        );
        crate::support::check_only(&model, "*LIVE", &["--timeout", seconds]).verdict("M/a/LIVE").to_owned()
    };
    let set = "event set any k where @k k ∈ 0‥300 then @a x ≔ k end";
    assert_eq!(verdict("eventually x < 0 fair set", set, "60"), "disproved");
    let walk = "event down any k where @k k = x ∧ x > 0 then @a x ≔ x − 1 end event up where @g x ∈ 1‥99999 then @a x ≔ x + 1 end";
    assert_ne!(verdict("eventually x = 0 strongly fair down", walk, "1"), "disproved");
}
