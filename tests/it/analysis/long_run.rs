//! The long run of a decision process, and of a machine whose weights may be 0.

use serde_json::Value;

use super::{analyze, assert_close, check_only, edited, results, values};

/// The demon may take a fair bet, or keep trying to climb `rungs` in a row for better odds.
fn ladder(rungs: u32, prize: &str) -> String {
    format!(
        "machine M variables x invariants @x x ∈ −2‥{rungs} operational @o x ≠ −1
         claims @low probability reach x = −1 ≤ 0.6 @high probability reach x = −1 ≤ 0.75
         events event INITIALISATION then @a x ≔ 0 end
           event quit where @g x = 0 then @a x ⊕| −1 @ 0.5; −2 @ 0.5 end
           event walk where @g x ∈ 0‥{rungs} − 1 then @a x ⊕| x + 1 @ 0.5; 0 @ 0.5 end
           event win where @g x = {rungs} then @a x {prize} end
         end"
    )
}

const ODDS: &str = "⊕| −1 @ 0.75; −2 @ 0.25";

/// The least and the greatest value, which must have a small error.
#[track_caller]
fn range(model: &str, measure: &str) -> [f64; 2] {
    let report = analyze(model, &["--measure", measure]);
    let result = &results(&report)[0];
    assert!(result["error"].as_f64().unwrap() < 1e-15, "{result:#}");
    [&result["min"], &result["value"]].map(|value| value.as_f64().unwrap())
}

#[test]
fn a_better_choice_is_found_however_long_it_takes() {
    for rungs in [10, 70, 100, 130, 2000] {
        assert_eq!(range(&ladder(rungs, "≔ −1"), "reach x = −1"), [0.5, 1.0]);
        assert_eq!(range(&ladder(rungs, ODDS), "reach x = −1"), [0.5, 0.75]);
        assert_eq!(range(&ladder(rungs, ODDS), "reach x = −2"), [0.25, 0.5]);
    }
    let model = ladder(100, ODDS);
    assert_close(&values(&model, &["--measure", "reliability"]), &[0.25], 1e-15);
    assert_eq!(check_only(&model, "*PROB", &[]).failures(), ["M/low/PROB disproved"]);
}

#[test]
fn what_floats_cannot_bracket_is_solved_exactly_or_refused() {
    // With a choice on every rung, no elimination takes the long way round out of the equations.
    let model = |up: &str| {
        let stumble = "event stumble where @g x ∈ 1‥59 then @a x ⊕| −2 @ 0.5; 0 @ 0.5 end event win";
        edited(
            &edited(&ladder(60, ODDS), "x + 1 @ 0.5; 0 @ 0.5", &format!("x + 1 @ {up}; 0 @ 1 − {up}")),
            "event win",
            stumble,
        )
    };
    let reliability = |up| analyze(&model(up), &["--measure", "reliability"]);
    assert_eq!(results(&reliability("0.001"))[0]["value"], 0.25);
    assert_eq!(reliability("1e-200").codes("error"), ["number-limit"]);
}

#[test]
fn a_demon_that_has_all_but_won_needs_no_exact_numbers() {
    // It could keep the walk in the middle for some 9¹⁰⁰⁰ steps.
    let model = "
        machine M variables x invariants @x x ∈ 0‥2000 operational @o x > 0
        events event INITIALISATION then @a x ≔ 1 end
          event up where @g x < 2000 then @a x ⊕| x + 1 @ 0.900000001; x − 1 @ 0.099999999 end
          event down where @g x < 2000 then @a x ⊕| x + 1 @ 0.1; x − 1 @ 0.9 end
        end";
    let ruin = 0.099999999 / 0.900000001;
    assert_close(&range(model, "reach x = 2000"), &[0.0, 1.0 - ruin], 1e-15);
    assert_close(&values(model, &["--measure", "responsiveness"]), &[ruin], 1e-15);
}

#[test]
fn the_demon_may_wander_in_an_end_component_and_leave_where_it_likes() {
    let model = "
        machine M variables x invariants @x x ∈ 0‥11 operational @o x ≠ 10
        events event INITIALISATION then @a x ≔ 0 end
          event wander where @g x < 9 then @a x ⊕| (x + 1) mod 9 @ 0.5; (x + 8) mod 9 @ 0.5 end
          event leave where @g x < 9 then @a x ⊕| 10 @ (x + 1) ÷ 10; 11 @ (9 − x) ÷ 10 end
        end";
    assert_eq!(range(model, "reach x = 10"), [0.0, 0.9]);
    let found = values(model, &["--measure", "reliability", "--measure", "responsiveness", "--measure", "mttf"]);
    assert_close(&found, &[0.1, 0.0, f64::INFINITY], 1e-15);
}

#[test]
fn a_value_too_small_for_json_is_within_its_error() {
    let report = analyze(&coin("p = 1e-200", "2 @ p∗p; 1 @ 1 − p∗p", "≥ 0"), &["--measure", "reach x = 2"]);
    let result = &results(&report)[0];
    assert!(result["value"] == 0.0 && result["error"].as_f64().unwrap() > 0.0, "{result:#}");
}

/// One event from `x = 0`, and a claim about `x = 2`.
fn coin(axiom: &str, outcomes: &str, bound: &str) -> String {
    format!(
        "context C constants p q axioms @t p ∈ ℝ ∧ q ∈ ℝ @a {axiom} end
         machine M sees C variables x invariants @x x ∈ 0‥2 claims @c probability reach x = 2 {bound}
         events event INITIALISATION then @a x ≔ 0 end event step where @g x = 0 then @a x ⊕| {outcomes} end end"
    )
}

fn decide(model: &str) -> Value {
    check_only(model, "*PROB", &[]).obligation("M/c/PROB").clone()
}

/// The formula of a measure with its warnings, or else the message of the error.
fn formula(model: &str, more: &[&str]) -> String {
    let report = analyze(model, &[&["--symbolic"], more].concat());
    let messages = report.diagnostics().iter().filter_map(|diagnostic| diagnostic["message"].as_str());
    Vec::from_iter(report.0["results"][0]["formula"].as_str().into_iter().chain(messages)).join("; ")
}

const REACH: &[&str] = &["--measure", "reach x = 2"];

#[test]
fn an_outcome_of_weight_zero_never_happens() {
    for outcomes in ["0 @ p; 0 @ q; 2 @ 0", "2 @ 0; 0 @ p; 0 @ q", "0 @ p; 0 @ q; 2 @ 1 − p − q"] {
        let model = |bound| coin("0 < p ∧ 0 < q ∧ p + q = 1", outcomes, bound);
        assert_eq!([&decide(&model("≥ 1"))["verdict"], &decide(&model("≤ 0"))["verdict"]], ["disproved", "proved"]);
        assert_eq!(formula(&model("≤ 0"), REACH), "0");
    }
}

#[test]
fn the_end_of_a_range_has_a_graph_of_its_own() {
    let model = |range: &str| coin(range, "2 @ p; 0 @ 1 − p", "≥ 1");
    let (closed, open) = (model("0 ≤ p ∧ p ≤ 1 ∧ q = 0"), model("0 < p ∧ p ≤ 1 ∧ q = 0"));
    assert_eq!(decide(&closed)["counterexample"]["values"]["p"], "0.0");
    assert_eq!(decide(&open)["verdict"], "proved");
    assert_eq!(formula(&closed, REACH), "the formula `1` is wrong at p = 0, where a weight is 0 and the value is 0");
    assert_eq!(formula(&open, REACH), "1");
    assert_eq!(formula(&closed, &[REACH, &["--at", "2"]].concat()), "2∗p − p^2");
    assert_eq!(formula(&closed, &["--measure", "mttf"]), "1 ÷ (p)");
}

#[test]
fn a_formula_says_where_it_is_not_defined() {
    let model = coin("0 ≤ p ∧ 0 ≤ q ∧ p + q ≤ 1", "2 @ p; 1 @ q; 0 @ 1 − p − q", "≤ 1");
    let expected = "is not defined at p = 0, q = 0, where a weight is 0 and the value is 0";
    assert_eq!(formula(&model, REACH), format!("p ÷ (p + q); the formula `p ÷ (p + q)` {expected}"));
}

#[test]
fn a_value_without_a_bound_on_its_error_is_not_given() {
    let spin = |rate: &str, time: &str| {
        let model = format!(
            "continuous machine M variables x invariants @x x ∈ BOOL
             events event INITIALISATION then @a x ≔ TRUE end event spin rate {rate} then @a x ≔ x end end"
        );
        analyze(&model, &["--measure", "count spin", "--at", time])
    };
    assert_eq!(spin("1e400", "1e-400").codes("error"), ["number-limit"]);
    assert!((results(&spin("1e40", "1e-40"))[0]["value"].as_f64().unwrap() - 1.0).abs() < 1e-9);
}
