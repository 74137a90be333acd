//! Failures that the breadth-first search does not reach, and the traces that `check` gets from the same engine.

use serde_json::{Value, json};

use super::explore;
use crate::support::{check, edited};

const BANK: &str =
    "context C sets A end machine M sees C variables sum invariants @type sum ∈ A → ℤ @solvent ∀a·sum(a) ≥ 0
    events event INITIALISATION then @start sum ≔ A × {0} end
      event put any a k where @k a ∈ A ∧ k ∈ 1 ‥ 5000 then @put sum(a) ≔ sum(a) + k end
      event take any a k where @k k ∈ 1 ‥ sum(a) then @fee sum(a) ≔ sum(a) − k − k ÷ 12000 end end";

fn bounded(model: &str, depth: &str) -> (i32, Value) {
    explore(model, &["--size", "A=2", "--max-states", "5", "--depth", depth])
}

fn length(trace: &Value) -> usize {
    trace["steps"].as_array().unwrap_or_else(|| panic!("{trace}")).len()
}

#[test]
fn z3_finds_a_shortest_trace_through_wide_parameters() {
    let (status, report) = bounded(BANK, "9");
    let found = &report["violations"][0];
    assert_eq!((status, length(&found["trace"]), &found["shortest"]), (1, 5, &json!(false)));
    // Only without sets of numbers is the encoding sure to overlook no shorter run.
    let plain = BANK.replace("sum(a)", "sum").replace("A → ℤ", "ℤ").replace("∀a·", "").replace("A × {0}", "0");
    let found = &bounded(&plain.replace("take any a k", "take any k"), "9").1["violations"][0];
    assert_eq!((length(&found["trace"]), &found["shortest"]), (5, &json!(true)));
}

#[test]
fn finding_nothing_within_a_depth_is_no_pass() {
    for (model, depth) in [(BANK.to_owned(), 3), (edited(BANK, " − k ÷ 12000", ""), 5)] {
        let (status, report) = bounded(&model, &depth.to_string());
        assert_eq!((status, &report["bounded"][0]["depth"]), (3, &json!(depth)));
    }
    assert_eq!(bounded(BANK, "0").1["bounded"], json!([]));
}

#[test]
fn z3_finds_the_other_kinds_of_failure() {
    let safe = edited(BANK, " − k ÷ 12000", "");
    let refinement = "machine R refines M sees C variables sum events event INITIALISATION extends INITIALISATION end
        event put extends put end
        event take refines take any a k where @k k ∈ 1 ‥ sum(a) ∨ (k = sum(a) + 1 ∧ k = 7777) then @fee sum(a) ≔ sum(a) − k end end";
    let undefined = edited(&safe, "sum(a) − k", "sum(a) − k + 0 ÷ (k − 7777)");
    for (model, kind) in [(format!("{safe} {refinement}"), "refinement"), (undefined, "ill-defined")] {
        assert_eq!(bounded(&model, "3").1["violations"][0]["kind"], kind);
    }
}

#[test]
fn check_traces_a_failure_of_a_quantifier_over_all_ballots() {
    let model = "context C sets A V constants Q axioms @q Q ⊆ ℙ(A) @meet ∀p, q·p ∈ Q ∧ q ∈ Q ⇒ p ∩ q ≠ ∅ end
        machine M sees C variables votes invariants @votes votes ⊆ A × ℕ × V
          @agree ∀b, v, p, c, w, q·p ∈ Q ∧ q ∈ Q ∧ (∀a·a ∈ p ⇒ a ↦ b ↦ v ∈ votes) ∧ (∀a·a ∈ q ⇒ a ↦ c ↦ w ∈ votes) ⇒ v = w
        events event INITIALISATION then @none votes ≔ ∅ end
          event vote any a b v where @once b ∈ ℕ ∧ v ∈ V ∧ (∀w·a ↦ b ↦ w ∉ votes) then @vote votes ≔ votes ∪ {a ↦ b ↦ v} end end";
    assert_eq!(length(&check(model).obligation("M/vote/agree/INV")["counterexample"]["trace"]), 3);
    assert_eq!(explore(model, &[]).1["violations"][0]["label"], "agree");
}

#[test]
fn the_trace_of_an_obligation_ends_in_its_own_event() {
    let model = "machine M variables n invariants @n n ∈ 0 ‥ 9 @odd n ≠ 3 events event INITIALISATION then @n n ≔ 0 end
        event jump when @g n = 0 then @n n ≔ 3 end
        event step when @g n < 9 then @n n ≔ n + 1 end
        event back when @g n = 5 then @n n ≔ 3 end end";
    let report = check(model);
    let found = |event: &str| &report.obligation(&format!("M/{event}/odd/INV"))["counterexample"];
    assert_eq!((length(&found("jump")["trace"]), length(&found("step")["trace"])), (2, 4));
    assert_eq!(found("back")["explored"], json!({ "states": 3, "depth": 2 }));
}
