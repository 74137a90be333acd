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
        ("\"n\": \"1\"", "\"n\": \"0\", \"n\": \"1\""),
        ("\"P\": \"{", "\"P\": \"{first, "),
        ("\"P\": \"{", "\"P\": \"{stranger, "),
    ];
    for bad in slips
        .map(|(old, new)| edited(&trace, old, new))
        .into_iter()
        .chain(["", "[]", "{\"steps\": []}"].map(String::from))
    {
        assert_eq!(replay(LIFT, &bad, &[]).0, 2, "{bad}");
    }
}

#[test]
fn a_file_of_prob_that_could_test_less_than_it_says_is_refused() {
    let trace = saved("toggle", "prob2trace", &[]);
    for new in ["\"postconditions\": [{}]", "\"destStat\": {}", "\"preds\": [\"1=2\"]"] {
        assert_eq!(replay(LIFT, &trace.replace("\"preds\": []", new), &[]).0, 2, "{new}");
    }
}

#[test]
fn a_set_has_the_size_that_the_axioms_or_the_file_give() {
    let model = "context C sets S constants a `or` axioms @s partition(S, {a}, {`or`}) end
        machine M sees C variables x invariants @x x ∈ S events event INITIALISATION then @x x ≔ `or` end end";
    let trace = |set: &str| {
        json!({ "constants": { "S": set }, "steps": [{ "event": "INITIALISATION", "changes": { "x": "or" } }] })
            .to_string()
    };
    let statuses = ["{a, or}", "{a}", "{a, or, S3}", "any infinite set"].map(|set| replay(model, &trace(set), &[]).0);
    assert_eq!(statuses, [0, 2, 2, 2]);

    let model = "context C sets S axioms @s finite(S) end machine M sees C variables x invariants @x x = 0 events
        event INITIALISATION then @x x ≔ 0 end event go then @x x ≔ card(S) ÷ 3 end end";
    let folder = Folder::of(model);
    folder.run(&["explore", "model.ebm", "--save", "t.prob2trace"]);
    assert_eq!(replay(model, &folder.read("t.prob2trace"), &[]), (1, json!(2)));
}

#[test]
fn a_failure_counts_whichever_way_leads_to_it() {
    let trace = json!({ "steps": [{ "event": "INITIALISATION" }, { "event": "go" }, { "event": "go" }] }).to_string();
    for (bad, expected) in [(1, (1, json!(2))), (2, (1, json!(2))), (3, PASSES)] {
        let model = format!(
            "machine M variables x invariants @x x ≠ {bad} events
            event INITIALISATION then @x x ≔ 0 end event go then @x x :∈ {{1, 2}} end end"
        );
        assert_eq!(replay(&model, &trace, &[]), expected);
        let glued = format!(
            "{} machine N refines M variables y invariants @y y ∈ ℤ ∧ x ≠ {bad} events
            event INITIALISATION then @y y ≔ 0 end event go refines go with @x' x' ∈ {{1, 2}} then @y y ≔ 1 end end",
            edited(&model, &format!("x ≠ {bad}"), "x ∈ ℤ")
        );
        assert_eq!(animate(&Folder::of(&glued), "go", &[]).status, expected.0);
    }
}

#[test]
fn a_merged_event_makes_only_the_steps_of_the_event_that_is_named() {
    let model = "machine A variables x invariants @x x ∈ ℤ events event INITIALISATION then @x x ≔ 0 end
        event low any p where @p p ∈ 1 ‥ 3 then @x x ≔ 1 end event high any p where @p p ∈ 4 ‥ 6 then @x x ≔ 1 end end
        machine B refines A variables x events event INITIALISATION then @x x ≔ 0 end
        event both refines low high any p where @p p ∈ 1 ‥ 6 then @x x ≔ 1 end end";
    let trace = |p: &str| {
        let steps = json!([{ "event": "INITIALISATION" }, { "event": "high", "parameters": { "p": p } }]);
        json!({ "machine": "A", "steps": steps }).to_string()
    };
    assert_eq!(["5", "2"].map(|p| replay(model, &trace(p), &["--machine", "B"])), [PASSES, (1, json!(2))]);
}

#[test]
fn a_member_is_not_taken_for_a_parameter_of_its_name() {
    let model = "context C sets n end machine M sees C variables at invariants @at at ∈ n events
        event INITIALISATION then @at at :∈ n end event send any n1 n2 where @has n1 = at ∧ n2 ≠ n1 then @at at ≔ n2 end end";
    let trace = |at: &str| {
        let start = json!({ "event": "INITIALISATION", "changes": { "at": at } });
        json!({ "steps": [start, { "event": "send", "parameters": { "n1": "n1", "n2": "n2" } }] }).to_string()
    };
    assert_eq!(["n1", "n2"].map(|at| replay(model, &trace(at), &[])), [PASSES, (1, json!(2))]);
}

#[test]
fn a_trace_replaces_only_a_trace() {
    let folder = Folder::with(&[("model.ebm", LIFT), ("package.json", "{}")]);
    assert_eq!(animate(&folder, "save t.json\nsave t.json\nsave t.svg\nsave t.svg", &[]).status, 0);
    assert_eq!(animate(&folder, "save package.json", &[]).status, 2);
    assert_eq!(folder.read("package.json"), "{}");
}
