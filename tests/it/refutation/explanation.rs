//! How a counterexample is shown, whether it can be reached, and what would repair it.

use serde_json::{Value, json};

use crate::support::{Folder, check, report, snapshot};

const LIBRARY: &str = "\
context Stock
sets BOOK STATUS
constants shelved lent limit
axioms
  @status partition(STATUS, {shelved}, {lent})
  @finite finite(BOOK)
  @limit limit ∈ ℕ1
end

machine Library sees Stock
variables status loans
invariants
  @status status ∈ BOOK → STATUS
  @loans loans ≥ 0 ∧ loans ≤ limit
events
  event INITIALISATION
    then
      @status status ≔ BOOK × {shelved}
      @loans loans ≔ 0
  end
  event lend
    any book
    where
      @there status(book) = shelved
    then
      @status status(book) ≔ lent
      @loans loans ≔ loans + 1
  end
end
";

const DOOR: &str = "\
machine Door
variables open locked moving
invariants
  @types open ∈ BOOL ∧ locked ∈ BOOL ∧ moving ∈ BOOL
  @safe moving = TRUE ⇒ open = FALSE
events
  event INITIALISATION then @all open, locked, moving ≔ TRUE, FALSE, FALSE end
  event lock then @all open, locked ≔ FALSE, TRUE end
  event depart when @locked locked = TRUE then @go moving ≔ TRUE end
end
";

fn repair(model: &str, name: &str) -> Value {
    check(model).obligation(name)["repairs"][0].clone()
}

#[test]
fn a_real_bug_has_a_trace() {
    snapshot("real_bug", &report(LIBRARY));
    let report = check(LIBRARY);
    let obligation = report.obligation("Library/lend/loans/INV");
    assert_eq!((&obligation["failing"]["line"], &obligation["failing"]["column"]), (&json!(14), &json!(22)));
    assert_eq!(obligation["counterexample"]["after"]["loans"], "2");
    assert_eq!(obligation["counterexample"]["trace"]["steps"].as_array().unwrap().len(), 3);
}

#[test]
fn a_true_invariant_that_is_not_inductive_has_none() {
    snapshot("not_inductive", &report(DOOR));
    assert_eq!(
        check(DOOR).obligation("Door/depart/safe/INV")["counterexample"]["explored"],
        json!({"states": 3, "depth": 2})
    );
}

#[test]
fn the_suggested_repairs_work() {
    assert_eq!(check(&LIBRARY.replace("= shelved\n", "= shelved @room loans < limit\n")).failures(), [""; 0]);
    assert_eq!(check(&DOOR.replace("events", "@more locked = TRUE ⇒ open = FALSE events")).failures(), [""; 0]);
}

#[test]
fn a_missing_finiteness_axiom_is_suggested() {
    let model = "context C sets S end machine M sees C variables s invariants @type s ⊆ S @few card(s) < 3
        events event INITIALISATION then @s s ≔ ∅ end end";
    assert_eq!(repair(model, "M/few/WD"), "add the axiom `finite(S)` to `C`, which discharges this obligation");
}

#[test]
fn a_guard_that_would_disable_the_event_is_not_suggested() {
    let model = |guard: &str| {
        format!(
            "machine M variables n invariants @n n ∈ 0 ‥ 5 events event INITIALISATION then @n n :∈ 4 ‥ 5 end
            event up when @g {guard} then @n n ≔ n + 1 end end"
        )
    };
    assert_eq!(repair(&model("n = 5"), "M/up/n/INV"), Value::Null);
    assert_eq!(
        repair(&model("n > 1"), "M/up/n/INV"),
        "add the guard `n < 5` to `up`, which discharges this obligation"
    );
}

#[test]
fn a_long_trace_is_abridged() {
    let model = "machine M variables n invariants @n n ≤ 300 events event INITIALISATION then @n n ≔ 0 end
        event up then @n n ≔ n + 1 end end";
    assert!(report(model).contains("… 299 more times"), "{}", report(model));
}

#[test]
fn a_deep_bug_among_many_choices_is_found_by_walking() {
    let model = "machine M variables n noise invariants @n n < 12 @noise noise ⊆ 1 ‥ 30
        events event INITIALISATION then @n n, noise ≔ 0, ∅ end
        event stir any k where @k k ∈ 1 ‥ 30 then @noise noise ≔ noise ∪ {k} end
        event up then @n n ≔ n + 1 end end";
    let report = check(model);
    assert_eq!(report.obligation("M/up/n/INV")["counterexample"]["trace"]["steps"].as_array().unwrap().len(), 13);
}

#[test]
fn a_gluing_invariant_is_traced_with_the_abstract_state() {
    let model = "machine A variables a invariants @a a ∈ ℕ events event INITIALISATION then @a a ≔ 0 end
          event up any k where @k k ∈ ℕ then @a a ≔ a + k end end
        machine C refines A variables c invariants @glue c = 2 ∗ a events event INITIALISATION then @c c ≔ 0 end
          event up refines up with @k k = 1 then @c c ≔ c + 3 end end";
    let report = check(model);
    let counterexample = &report.obligation("C/up/glue/INV")["counterexample"];
    assert_eq!(counterexample["after"], json!({"c": "3", "a": "1"}));
    assert_eq!(counterexample["trace"]["steps"][1]["changes"], counterexample["after"]);
}

#[test]
fn a_deadlock_has_a_trace() {
    let model = "machine M variables n invariants @n n ∈ ℕ claims @live deadlock-free
        events event INITIALISATION then @n n ≔ 2 end event down any k where @k k ∈ 1 ‥ n then @n n ≔ n − k end end";
    let report = check(model);
    let steps = &report.obligation("M/live/DLF")["counterexample"]["trace"]["steps"];
    assert_eq!(steps[1], json!({"event": "down", "parameters": {"k": "2"}, "changes": {"n": "0"}}));
}

#[test]
fn a_member_is_not_named_like_a_constant() {
    let report = check("context C sets S constants S1 axioms @a S1 ∈ ℕ theorem @t ∀x·x ∈ S ⇒ S = {x} end");
    assert_eq!(report.obligation("C/t/THM")["counterexample"]["values"]["S"], "{S1_, S2}");
}

#[test]
fn an_unknown_points_at_the_false_wd_obligation_behind_it() {
    let model = |guard: &str| {
        format!(
            "machine Lamps variables lit invariants @total lit ∈ 1‥4 → BOOL
             events event INITIALISATION then @i lit ≔ 1‥4 × {{FALSE}} end
               event light any r where @off {guard}lit(r) = FALSE then @a lit(r) ≔ TRUE end end
             context Cubes axioms theorem @hard ∀a, b, c·a ∗ a ∗ a + b ∗ b ∗ b + c ∗ c ∗ c ≠ 33 end"
        )
    };
    let check =
        |model: &str| Folder::of(model).run(&["check", "model.ebm", "--timeout", "3", "--format", "json"]).json();
    let report = check(&model(""));
    let points =
        |name: &str| report.obligation(name)["help"].as_str().unwrap().contains("`Lamps/light/off/WD` is disproved");
    assert!(points("Lamps/light/total/INV") && !points("Cubes/hard/THM"));
    assert_eq!(check(&model("r ∈ 1‥4 ∧ ")).failures(), ["Cubes/hard/THM unknown"]);
}

#[test]
fn a_guard_that_would_stop_another_event_is_not_suggested() {
    let model = |last: u8| {
        format!(
            "machine M variables n done invariants @n n ∈ 0 ‥ 9 ∧ done ∈ BOOL events event INITIALISATION then @a n, done ≔ 0, FALSE end
            event up then @n n ≔ n + 1 end event finish when @g n = {last} then @a done ≔ TRUE end end"
        )
    };
    assert_eq!(repair(&model(9), "M/up/n/INV"), "add the guard `n < 9` to `up`, which discharges this obligation");
    assert_eq!(repair(&model(10), "M/up/n/INV"), Value::Null);
}

#[test]
fn a_failure_that_cannot_be_reached_gets_invariants_or_advice_and_no_guard() {
    let model = |step: &str| {
        format!(
            "machine M variables n k invariants @t n ∈ ℤ ∧ k ∈ ℤ events event INITIALISATION then @a n, k ≔ 1, 0 end
            event move any d where @d d ∈ ℤ then @n n ≔ {step} end event share then @k k ≔ 6 ÷ n end end"
        )
    };
    let help = |step: &str| {
        let report = check(&model(step));
        let obligation = report.obligation("M/share/k/WD");
        obligation["repairs"][0]
            .as_str()
            .or(obligation["help"].as_str())
            .unwrap()
            .split(" to ")
            .next()
            .unwrap()
            .to_owned()
    };
    assert_eq!(help("n + 1"), "add the invariant `n > 0`");
    assert_eq!(help("n + 2 ∗ d"), "`ebprove infer` looks for the missing invariants");
    assert_eq!(help("n − 1"), "add the guard `n ≠ 0`");
}

#[test]
fn a_carrier_set_is_finite_unless_it_cannot_be() {
    let model = |axiom: &str| {
        format!(
            "context C sets S axioms @s {axiom} end machine M sees C variables f
            invariants @f f ∈ S → BOOL @same ∀a, b·¬(f(a) = TRUE ∧ f(b) = FALSE) events
            event INITIALISATION then @f f ≔ S × {{FALSE}} end event set any s where @s s ∈ S then @f f(s) ≔ TRUE end end"
        )
    };
    let set = |axiom| check(&model(axiom)).obligation("M/set/same/INV")["counterexample"]["values"]["S"].clone();
    assert_eq!([set("⊤"), set("¬finite(S)")], ["{S1, S2}", "any infinite set"]);
}
