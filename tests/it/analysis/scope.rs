//! What is explored for a question, and the edges of what can be.

use super::{analyze, assert_close, check_only, edited, values};

const COUNTER: &str = "machine M variables n invariants @t n ∈ ℕ claims @c probability reach n = 3 within 5 ≥ 0.5
    events event INITIALISATION then @a n ≔ 0 end event step then @a n ⊕| n + 1 @ 0.5; n @ 0.5 end end";

fn states(model: &str, args: &[&str]) -> u64 {
    analyze(model, args).0["machines"][0]["states"].as_u64().unwrap()
}

#[test]
fn exploring_stops_at_the_targets_and_at_the_horizon() {
    assert_eq!(states(COUNTER, &["--measure=reach n = 3"]), 4);
    assert_eq!(states(COUNTER, &["--measure=count step", "--at=2,5"]), 6);
    let both = ["--measure=time until n = 3", "--measure=time until n = 7"];
    assert_eq!((states(COUNTER, &both), values(COUNTER, &both)), (8, vec![6.0, 14.0]));
    assert!(check_only(COUNTER, "*PROB", &[]).failures().is_empty());
    assert_eq!(check_only(&edited(COUNTER, "≥ 0.5", "≥ 0.51"), "*PROB", &[]).failures(), ["M/c/PROB disproved"]);
    assert_eq!(analyze(COUNTER, &["--measure=steady n = 3", "--max-states=50"]).codes("error"), ["state-limit"]);
}

#[test]
fn a_failure_beyond_the_horizon_is_still_a_failure() {
    let warnings = |working: &str| {
        let model =
            edited(&edited(COUNTER, "claims", &format!("operational @o {working} claims")), "n + 1", "(n + 1) mod 9");
        analyze(&model, &["--at=2"]).codes("warning").len()
    };
    assert_eq!([warnings("n < 8"), warnings("n < 9")], [0, 1]);
}

/// Jobs arrive at the rate 3, and each leaves at the rate 1.
const JOBS: &str =
    "continuous machine M variables n invariants @t n ∈ ℕ claims @c probability reach n = 300 within 1 ≤ 1e-9
    events event INITIALISATION then @a n ≔ 0 end
      event arrive rate 3 then @a n ≔ n + 1 end event leave where @g n > 0 rate n then @a n ≔ n − 1 end end";

#[test]
fn continuous_time_has_a_horizon_too() {
    assert_close(&values(JOBS, &["--measure=count arrive", "--at=2"]), &[6.0], 1e-11);
    let unbounded = analyze(JOBS, &["--measure=count leave", "--at=2", "--max-states=999"]);
    assert_eq!(unbounded.codes("error"), ["state-limit"]);
    assert!(check_only(JOBS, "*PROB", &[]).failures().is_empty());
}

#[test]
fn rates_may_grow_with_the_distance() {
    let births = "continuous machine M variables n invariants @t n ∈ ℕ events event INITIALISATION then @a n ≔ 1 end
        event birth rate n then @a n ≔ n + 1 end end";
    // The size at the time t is geometric, with the mean eᵗ.
    for size in [2, 100, 200] {
        let report =
            analyze(births, &[&format!("--measure=reach n = {size} ∨ n = 0"), "--measure=reach n = 0", "--at=1"]);
        assert_close(
            &[report.0["results"][0]["value"].as_f64().unwrap()],
            &[(1.0 - (-1.0_f64).exp()).powi(size - 1)],
            1e-9,
        );
        assert!((252..1000).contains(&report.0["machines"][0]["states"].as_u64().unwrap()));
    }
    let deaths = "event death where @g n > 1 rate 3 ∗ n then @a n ≔ n − 1 end event birth";
    let stable =
        |target: &str| analyze(&edited(births, "event birth", deaths), &[target, "--measure=reach n = 0", "--at=50"]).0;
    let (far, never) = (stable("--measure=reach n = 90"), stable("--measure=reach n = 0"));
    assert!((1e-45..1e-38).contains(&far["results"][0]["value"].as_f64().unwrap()), "{far}");
    assert!((105..300).contains(&never["machines"][0]["states"].as_u64().unwrap()), "{never}");
    let explosive =
        analyze(&edited(births, "rate n", "rate n ∗ n"), &["--measure=reach n = 0", "--at=1", "--max-states=9999"]);
    assert_eq!(explosive.codes("error"), ["state-limit"]);
}

#[test]
fn what_is_unlikely_to_be_reached_is_not_taken_for_impossible() {
    let never = edited(JOBS, "1e-9", "0");
    assert_eq!(check_only(&never, "*PROB", &[]).failures(), ["M/c/PROB unknown"]);
    assert!(
        check_only(&edited(&never, "arrive rate", "arrive where @g n < 299 rate"), "*PROB", &[]).failures().is_empty()
    );
}

#[test]
fn measures_that_share_a_pass_are_as_they_are_alone() {
    let model = |kind: &str, rate: &str| {
        format!(
            "{kind} machine M variables x y invariants @t x ∈ ℕ ∧ y ∈ ℕ operational @o x + y ≠ 40
             events event INITIALISATION then @a x, y ≔ 0, 0 end
               event left then @a x ⊕| (3 ∗ x + y + 1) mod 29 @ 0.3; (x + 2) mod 29 @ 0.7 end
               event right {rate} then @a y ≔ (x + 2 ∗ y) mod 31 end end"
        )
    };
    let measures = ["reliability", "reach x = 5 ∧ y = 9", "count left", "responsiveness", "reach y = 30 ∧ x > 20"];
    let measures = measures.map(|measure| format!("--measure={measure}"));
    for model in [model("", ""), model("continuous", "rate 0.5")] {
        let alone = measures.each_ref().map(|measure| values(&model, &[measure, "--at=3,20"])).concat();
        let together = Vec::from_iter(measures.iter().map(String::as_str).chain(["--at=3,20"]));
        assert_close(&values(&model, &together), &alone, 1e-12);
    }
}

#[test]
fn a_formula_may_have_numbers_past_a_word() {
    let model = |guard: &str| {
        format!(
            "machine M variables n invariants @t n ∈ ℕ events event INITIALISATION then @a n ≔ 3 end
               event step where @g n = 3 ∧ {guard} then @a n ≔ (n ∗ 2 ^ 62 ∗ 5) ÷ 2 ^ 62 end end"
        )
    };
    let reaches = |guard: &str| values(&model(guard), &["--measure=reach n = 15"]);
    for guard in ["n < 2 ^ 64", "n ∈ 0‥2 ^ 70", "n ∗ 2 ^ 62 > n", "(n + 2 ^ 63) mod 2 = 1", "(−(2 ^ 63)) ÷ (2 − n) > 0"]
    {
        assert_eq!([reaches(guard), reaches(&format!("¬({guard})"))], [[1.0], [0.0]], "{guard}");
    }
}

#[test]
fn small_sets_and_functions_may_grow_large() {
    let model = "machine M variables n s f invariants @t n ∈ ℤ ∧ s ⊆ ℤ ∧ f ∈ ℤ ⇸ ℤ
        events event INITIALISATION then @a n, s, f ≔ 0, {0}, {0 ↦ 0} end
          event step any k where @g k ∈ −1‥1 ∧ n + k ∉ s ∧ n + k ≥ 0 ∧ n ∈ s ∧ f(n mod 16) = n mod 17 ∧ card(s) = 1
            then @a n, s, f ≔ n + k, (s ∪ {n + k}) ∖ {n}, {(n + k) mod 16} ◁ (f <+ {(n + k) mod 16 ↦ (n + k) mod 17}) end end";
    let report = analyze(model, &["--measure=time until s = {70}"]);
    assert_eq!([&report.0["results"][0]["min"], &report.0["machines"][0]["states"]], [70.0, 71.0]);
}

#[test]
fn a_value_that_leaves_none_for_another_constant_is_no_case() {
    let model = |guard: &str| {
        format!(
            "context C constants p N axioms @a p ∈ ℝ ∧ N ∈ 1‥3 ∧ p > N − 2 ∧ p < 1 end
             machine M sees C variables x invariants @t x ∈ 0‥2 claims @c probability reach x = 1 ≥ 0.5
             events event INITIALISATION then @a x ≔ 0 end event e where @g x = 0 ∧ {guard} then @a x ⊕| 1 @ 0.5; 2 @ 0.5 end end"
        )
    };
    assert!(check_only(&model("N < 3"), "*PROB", &[]).failures().is_empty());
    assert_eq!(check_only(&model("N < 2"), "*PROB", &[]).failures(), ["M/c/PROB disproved"]);
}
