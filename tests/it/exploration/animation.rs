//! The commands of `animate`.

use serde_json::{Value, json};

use super::{LIFT, animate};
use crate::support::{Folder, edited};

fn session(model: &str, commands: &str, more: &[&str]) -> (i32, Value) {
    let output = animate(&Folder::of(model), commands, &[&["--format", "json"], more].concat());
    (output.status, output.json().0)
}

fn last_text(model: &str, commands: &str) -> String {
    let (_, report) = session(model, commands, &[]);
    report["answers"].as_array().unwrap().last().unwrap()["text"]
        .as_str()
        .unwrap_or_else(|| panic!("{report:#}"))
        .into()
}

#[test]
fn steps_are_made_by_name_by_number_and_by_predicate() {
    for choice in ["board p = first", "board(p = first)", "do board where p ∈ {first}", "board inside' = {first}"] {
        let (status, report) = session(LIFT, &format!("1\n\n# a comment\n{choice}"), &[]);
        assert_eq!(
            (status, &report["state"]),
            (0, &json!({ "inside": "{first}", "open": "TRUE", "n": "1" })),
            "{choice}"
        );
    }
    let (_, report) = session(LIFT, "enter\nenter\ndo undo\nundo 2\nquit\nenter", &["--machine", "Count"]);
    assert_eq!(report["trace"]["steps"].as_array().unwrap().len(), 2);
}

#[test]
fn a_value_need_not_be_among_those_listed() {
    let model =
        "machine M variables x y invariants @t x ∈ ℕ ∧ y ∈ ℕ events event INITIALISATION then @a x, y ≔ 0, 0 end
        event add any j k where @g j ∈ ℕ ∧ k ∈ ℕ then @a x, y ≔ x + j, y + k end end";
    let (status, report) = session(model, "add j = 10 ^ 30, k = max({1, 7})", &[]);
    assert_eq!((status, &report["state"]), (0, &json!({ "x": format!("1{}", "0".repeat(30)), "y": "7" })));
}

#[test]
fn the_first_guard_that_cannot_be_met_is_named() {
    assert_eq!(last_text(LIFT, "why board"), "guard `open` is false");
    assert_eq!(last_text(LIFT, "toggle\nwhy board"), "`board` is enabled");
    assert_eq!(last_text(LIFT, "toggle\nboard p = first\nwhy board p = first"), "guard `new` is false");
    assert_eq!(last_text(LIFT, "why alight"), "guard `in` is false for every `p`");
    assert_eq!(last_text(LIFT, "why toggle open' = FALSE"), "it does not allow `open' = FALSE`");
}

#[test]
fn a_formula_has_a_value_only_if_it_is_well_defined() {
    assert_eq!(last_text(LIFT, "eval {n, 2} × {open}"), "{0 ↦ FALSE, 2 ↦ FALSE}");
    assert_eq!(last_text(LIFT, "eval ∃p·p ∈ inside"), "false");
    let (status, report) = session(LIFT, "eval 1 ÷ n = 0 ∨ ⊤", &[]);
    assert!(status == 3 && report["cut"][0].as_str().unwrap().contains("not well-defined"), "{report:#}");
}

#[test]
fn in_a_pipe_the_status_tells_of_any_slip() {
    for (commands, expected) in
        [("board", 1), ("bored", 2), ("undo 2", 2), ("9", 2), ("board p = P9", 2), ("save model.ebm", 2)]
    {
        assert_eq!(session(LIFT, &format!("{commands}\nstate"), &[]).0, expected, "{commands}");
    }
}

#[test]
fn a_violation_counts_although_it_is_undone() {
    for (old, new, kind) in [("inside ∖ {p}", "inside", "invariant"), ("card(inside) < room", "⊤", "refinement")] {
        let (status, report) =
            session(&edited(LIFT, old, new), "random 200\nundo", &["--set", "room=1", "--size", "P=2"]);
        assert_eq!((status, &report["violations"][0]["kind"]), (1, &json!(kind)));
    }
    assert_eq!(session(LIFT, "random 30", &[]).0, 0);
}

#[test]
fn a_deadlock_is_a_failure_only_on_request() {
    let model = "machine M variables n invariants @n n ∈ ℕ events event INITIALISATION then @n n ≔ 2 end
        event down when @g n > 0 then @n n ≔ n − 1 end end";
    assert_eq!([&[][..], &["--deadlocks"]].map(|more| session(model, "random 9", more).0), [0, 1]);
}

#[test]
fn the_abstract_machine_runs_alongside() {
    let text = animate(&Folder::of(LIFT), "toggle\nboard p = first", &[]).stdout;
    assert!(
        text.contains("in Count: enter(k = 1)\n   * inside = {first}\n     open = TRUE\n   of Count\n   * n = 1\n"),
        "{text}"
    );
}
