//! Trace files, and `--replay`.

use serde_json::{Value, json};

use super::{LIFT, animate};
use crate::support::{Folder, edited};

/// The exit status, and the first step that fails.
fn replay(model: &str, trace: &str, more: &[&str]) -> (i32, Value) {
    let folder = Folder::with(&[("model.ebm", model), ("t.json", trace)]);
    let output = animate(&folder, "", &[&["--replay", "t.json", "--format", "json"], more].concat());
    (output.status, output.json().0["replay"]["failed"].clone())
}

fn saved(commands: &str, ending: &str, more: &[&str]) -> String {
    let folder = Folder::of(LIFT);
    assert_eq!(animate(&folder, &format!("{commands}\nsave t.{ending}"), more).status, 0);
    folder.read(&format!("t.{ending}"))
}

const PASSES: (i32, Value) = (0, Value::Null);

#[test]
fn a_trace_fails_at_the_first_step_that_the_model_no_longer_makes() {
    for ending in ["json", "prob2trace"] {
        let trace = saved("toggle\nboard p ≠ first\nboard p = first\nalight p = first", ending, &[]);
        assert_eq!(replay(LIFT, &trace, &[]), PASSES);
        let slips = [
            ("@new p ∉ inside", "@new p ∉ inside ∪ {first}", 4),
            ("@door open ≔ bool(open = FALSE)", "", 2),
            ("@out inside ≔ inside ∖ {p}", "@out inside, open ≔ inside ∖ {p}, FALSE", 5),
            ("event alight", "event leave", 5),
            ("@glue", "@few card(inside) < 2 @glue", 4),
        ];
        for (old, new, step) in slips {
            assert_eq!(replay(&edited(LIFT, old, new), &trace, &[]), (1, json!(step)), "{new}");
        }
    }
}

#[test]
fn an_abstract_trace_runs_on_a_refinement_that_can_follow_it() {
    let (on_lift, count) = (["--machine", "Lift"], ["--machine", "Count"]);
    assert_eq!(replay(LIFT, &saved("enter k = 1\nenter\ndo undo", "json", &count), &on_lift), PASSES);
    assert_eq!(replay(LIFT, &saved("enter k = 1\ndo undo\nenter k = 2", "json", &count), &on_lift), (1, json!(4)));
    assert_eq!(replay(LIFT, &saved("toggle", "json", &[]), &count).0, 2);
}

#[test]
fn an_earlier_choice_is_made_to_suit_a_later_step() {
    let model = "machine M variables n invariants @n n ∈ ℕ events event INITIALISATION then @n n :∈ 0 ‥ 5 end
        event three when @g n = 3 end event nine when @g n = 9 end end";
    let trace = |event: &str| json!({ "steps": [{ "event": "INITIALISATION" }, { "event": event }] }).to_string();
    assert_eq!(replay(model, &trace("three"), &[]), PASSES);
    assert_eq!(replay(model, &trace("nine"), &[]), (1, json!(2)));
    assert_eq!(replay(&edited(model, "0 ‥ 5", "ℕ"), &trace("nine"), &[]), (3, json!(2)));
}

#[test]
fn a_trace_of_explore_is_a_test_of_its_fault() {
    let faulty = edited(LIFT, "inside ∖ {p}", "inside");
    let folder = Folder::of(&faulty);
    let report = folder.run(&["explore", "model.ebm", "--format", "json", "--save", "t.json"]).stdout;
    assert_eq!(
        [report, folder.read("t.json")].map(|trace| replay(&faulty, &trace, &[])),
        [(1, json!(4)), (1, json!(4))]
    );
}

#[test]
fn prob_writes_sequences_and_nulls() {
    let model = "context C sets S end machine M sees C variables q invariants @q q ∈ ℕ ⇸ S events
        event INITIALISATION then @q q ≔ ∅ end event push any s where @s s ∈ S ∧ finite(q) then @q q(card(q) + 1) ≔ s end end";
    let trace = r#"{ "metadata": { "fileType": "Trace", "formatVersion": 6 }, "transitionList": [
        { "name": "$initialise_machine", "params": null, "destState": { "q": "[]" }, "destStateNotChanged": null },
        { "name": "push", "params": { "s": "S3" }, "destState": { "q": "{(1|->S3)}" } },
        { "name": "push", "params": { "s": "S1" }, "destState": { "q": "[S3,S1]" } } ] }"#;
    assert_eq!(replay(model, trace, &[]), PASSES);
    assert_eq!(replay(model, &edited(trace, "[S3,S1]", "[S1,S3]"), &[]), (1, json!(3)));
}

#[test]
fn a_file_that_could_test_less_than_it_says_is_refused() {
    let trace = saved("toggle\nboard", "json", &[]);
    let slips = [
        ("\"format\": 1", "\"format\": 2"),
        ("\"steps\"", "\"stops\""),
        ("\"p\":", "\"q\":"),
        ("\"n\": \"1\"", "\"m\": \"1\""),
        ("\"n\": \"1\"", "\"n\": \"TRUE\""),
        ("\"n\": \"1\"", "\"n\": 1"),
        ("\"room\": \"2\"", "\"room\": \"3\""),
        ("\"event\": \"toggle\",", "\"event\": \"toggle\", \"change\": {},"),
    ];
    for bad in slips
        .map(|(old, new)| edited(&trace, old, new))
        .into_iter()
        .chain(["", "[]", "{\"steps\": []}"].map(String::from))
    {
        assert_eq!(replay(LIFT, &bad, &[]).0, 2, "{bad}");
    }
}
