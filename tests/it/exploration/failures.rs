//! Each kind of failure is found by a shortest trace, and is not found in a twin.

use super::explore;
use crate::support::{Folder, edited, snapshot};

/// The model passes. With `old` replaced it fails, as "kind label: the events of the trace".
#[track_caller]
fn assert_twins(model: &str, (old, new): (&str, &str), more: &[&str], expected: &str) {
    let (status, machine) = explore(model, more);
    assert_eq!((status, &machine["complete"]), (0, &true.into()), "{machine:#}");
    let (status, machine) = explore(&edited(model, old, new), more);
    let found = &machine["violations"][0];
    assert_eq!(status, 1, "{machine:#}");
    let events = found["trace"]["steps"].as_array().unwrap().iter().map(|step| step["event"].as_str().unwrap());
    let [kind, label] = ["kind", "label"].map(|field| found[field].as_str().unwrap());
    assert_eq!(
        format!("{kind} {label}: {}", Vec::from_iter(events).join(" ")).replace("INITIALISATION", "·"),
        expected
    );
}

const COUNTER: &str = "machine M variables n invariants @n n ∈ 0‥3 events event INITIALISATION then @a n ≔ 0 end
    event up where @g n < 3 then @a n ≔ n + 1 end event reset where @g n = 3 then @a n ≔ 0 end end ";

#[test]
fn an_invariant_and_a_theorem() {
    assert_twins(COUNTER, ("n ∈ 0‥3", "n ∈ 0‥1"), &[], "invariant n: · up up");
    assert_twins(COUNTER, ("@a n ≔ 0 end\n", "@a n :∈ {0, 4} end\n"), &[], "invariant n: ·");
    assert_twins(COUNTER, ("0‥3", "0‥3 theorem @t n ≠ 1"), &[], "theorem t: · up");
    assert_twins(COUNTER, ("n = 3", "n = 3 theorem @t n = 2"), &[], "theorem reset/t: · up up up");
}

#[test]
fn an_ill_defined_formula_even_where_evaluation_would_not_meet_it() {
    assert_twins(COUNTER, ("n < 3", "n < 3 ∧ 6 ÷ (2 − n) ≠ 0"), &[], "ill-defined up/g: · up up");
    assert_twins(COUNTER, ("n + 1", "n + 1 + 0 ∗ (1 ÷ (1 − n))"), &[], "ill-defined up/a: · up");
    assert_twins(COUNTER, ("0‥3", "0‥3 @i ∃k·k ∈ 0‥1 ∧ 1 ÷ (n + k − 2) ≤ 1"), &[], "ill-defined i: · up");
    assert_twins(COUNTER, ("@a n ≔ 0 end\n", "@a n ≔ 1 ÷ 0 end\n"), &[], "ill-defined ·/a: ");
    let table = "machine M variables f x invariants @f f ∈ BOOL ↔ BOOL ∧ x ∈ BOOL events
        event INITIALISATION then @a f, x ≔ BOOL × {TRUE}, TRUE end event add then @a f ≔ f ∪ {FALSE ↦ TRUE} end
        event read then @a x ≔ f(TRUE) end end";
    assert_twins(table, ("{FALSE ↦ TRUE}", "{FALSE ↦ FALSE}"), &[], "ill-defined read/a: · add");
}

#[test]
fn an_action_without_an_outcome() {
    assert_twins(COUNTER, ("n ≔ n + 1", "n :∈ n + 1‥2"), &[], "infeasible up/a: · up");
}

#[test]
fn a_deadlock_only_where_none_may_be() {
    assert_twins(COUNTER, ("n = 3", "n = 4"), &["--deadlocks"], "deadlock deadlock: · up up up");
    assert_eq!(explore(&edited(COUNTER, "n = 3", "n = 4"), &[]).0, 0);
    let claimed = edited(COUNTER, " events", " claims @live deadlock-free events");
    assert_twins(&claimed, ("n = 3", "n = 4"), &[], "deadlock live: · up up up");
}

#[test]
fn a_goal() {
    assert_twins(
        &edited(COUNTER, "n + 1", "0"),
        ("n < 3 then @a n ≔ 0", "n < 3 then @a n ≔ 3 − n"),
        &["--goal", "n > 1"],
        "goal goal: · up",
    );
    assert_eq!([explore(COUNTER, &["--goal", "m > 1"]).0, explore(COUNTER, &["--goal", "n +"]).0], [2, 2]);
}

/// `B` replaces the set by its size, and `C` uses the name of the parameter that `B` has dropped.
const LEVELS: &str = "machine A variables s invariants @s s ⊆ 1‥3 events event INITIALISATION then @a s ≔ ∅ end
      event add any k where @new k ∈ 1‥3 ∖ s then @a s ≔ s ∪ {k} end end
    machine B refines A variables n invariants @glue s = 1‥n events event INITIALISATION then @a n ≔ 0 end
      event add refines add where @room n < 3 with @k k = n + 1 then @b n ≔ n + 1 end end
    machine C refines B variables n seen invariants @seen seen ∈ BOOL events event INITIALISATION then @a n, seen ≔ 0, FALSE end
      event add refines add any k where @g k ∈ BOOL ∧ 3 > n then @c n, seen ≔ 1 + n, k end
      event look then @a seen ≔ TRUE end end";

#[test]
fn a_step_that_an_abstraction_cannot_follow() {
    let last = ["--machine", "C"];
    assert_twins(LEVELS, ("3 > n", "4 > n"), &last, "refinement add: · add add add add");
    assert_twins(LEVELS, ("1 + n", "2 + n"), &last, "refinement add: · add");
    assert_twins(LEVELS, ("k = n + 1", "k = 1"), &last, "refinement add: · add add");
    assert_twins(LEVELS, ("k = n + 1", "k = 3 − n"), &last, "invariant glue: · add");
    assert_twins(LEVELS, ("@a seen ≔ TRUE", "@a n ≔ 0"), &last, "refinement look: · add look");
    assert_twins(LEVELS, ("0, FALSE", "1, FALSE"), &last, "refinement ·: ·");
}

#[test]
fn a_merge_may_follow_either_event() {
    let model = "machine A variables n invariants @n n ∈ 0‥3 events event INITIALISATION then @a n ≔ 0 end
          event low where @g n = 0 then @a n ≔ n + 1 end event high where @g n = 1 then @a n ≔ n + 1 end end
        machine B refines A variables n events event INITIALISATION then @a n ≔ 0 end
          event both refines low high where @g n < 2 then @a n ≔ n + 1 end end";
    assert_twins(model, ("n < 2", "n < 3"), &[], "refinement both: · both both both");
}

#[test]
fn the_report_shows_the_place_and_the_trace() {
    let folder = Folder::of(&edited(LEVELS, "3 > n", "4 > n"));
    snapshot("explore_refinement", &folder.run(&["explore", "model.ebm"]).stdout);
}

#[test]
fn a_value_that_a_witness_allows_and_the_abstraction_does_not() {
    let model = "machine A variables x invariants @x x ∈ 0‥3 events event INITIALISATION then @a x ≔ 0 end
          event e any p where @g p ∈ 0‥1 then @a x ≔ p end event f then @a x :∈ 0‥1 end end
        machine B refines A variables y invariants @y y ∈ BOOL events event INITIALISATION then @a y ≔ TRUE end
          event e refines e with @p p ∈ {0, 1} end event f refines f with @x' x' ∈ {1, 0} end end";
    assert_twins(model, ("{0, 1}", "{0, 2}"), &[], "refinement e/g: ·");
    assert_twins(model, ("with @p p ∈ {0, 1}", ""), &[], "refinement e/g: ·");
    assert_twins(model, ("{1, 0}", "{1, 2}"), &[], "refinement f/a: ·");
}

#[test]
fn a_deadlock_that_a_refinement_shares_with_its_abstraction() {
    let model = format!(
        "{COUNTER} machine N refines M variables n events event INITIALISATION extends INITIALISATION end
        event up extends up end event reset extends reset end end"
    );
    assert_twins(&model, ("n = 3", "n = 4"), &["--deadlocks", "--machine", "N"], "deadlock deadlock: · up up up");
}

#[test]
fn a_failure_at_one_of_many_values_of_a_constant() {
    let model =
        "context C constants c axioms @c c ∈ 1‥4 → 1‥3 end machine M sees C variables x invariants @x x = 0 events
        event INITIALISATION then @a x ≔ 0 end event e when @g c = {1 ↦ 3, 2 ↦ 2, 3 ↦ 3, 4 ↦ 4} then @a x ≔ 1 end end";
    assert_twins(model, ("4 ↦ 4", "4 ↦ 1"), &[], "invariant x: · e");
}

#[test]
fn a_bad_state_comes_before_a_bad_step_from_another_as_far() {
    let model = "machine A variables n invariants @n n ∈ 0‥2 events event INITIALISATION then @a n ≔ 0 end
          event one then @a n ≔ 1 end event two then @a n ≔ 2 end event stay where @g n ≠ 1 end end
        machine B refines A variables n invariants @low n < 3 events event INITIALISATION then @a n ≔ 0 end
          event one extends one end event two extends two end event stay refines stay where @own n ≠ 1 end end";
    assert_twins(model, ("@own n ≠ 1", ""), &[], "refinement stay: · one stay");
    let (_, machine) = explore(&edited(&edited(model, "@own n ≠ 1", ""), "n < 3", "n < 2"), &[]);
    assert_eq!(machine["violations"][0]["label"], "low");
}
