//! `steady`, `rate` and `time until`, and the long run of machines that are too large for elimination alone.

use super::{analyze, assert_close, check_only, edited, example, results, values};

#[test]
fn availability_has_its_closed_form() {
    let measures = ["--measure=steady running > 0", "--measure=rate repair", "--measure=time until running = 0"];
    let (model, wear, skill) = (example("pumps.ebm"), 0.001, 0.5);
    let whole = skill * skill + 2.0 * wear * skill + 2.0 * wear * wear;
    let expected = [
        1.0 - 2.0 * wear * wear / whole,
        skill * (1.0 - skill * skill / whole),
        (3.0 * wear + skill) / (2.0 * wear * wear),
    ];
    assert_close(
        &values(&model, &[&measures[..], &["--set=wear=0.001", "--set=skill=0.5"]].concat()),
        &expected,
        1e-13,
    );
    let formula = &analyze(&model, &[measures[0], "--symbolic"]).0["results"][0]["formula"];
    assert_eq!(formula, "(2∗wear∗skill + skill^2) ÷ (2∗wear^2 + 2∗wear∗skill + skill^2)");
    assert!(check_only(&model, "*PROB", &[]).failures().is_empty());
    assert_eq!(
        check_only(&edited(&model, "0.9998", "0.99981"), "*PROB", &[]).failures(),
        ["Pumps/available/PROB disproved"]
    );
}

#[test]
fn a_weight_that_may_be_zero_can_change_the_closed_classes() {
    let model = |axiom: &str| {
        format!(
            "context C constants p axioms @p p ∈ ℝ ∧ p ≤ 1 ∧ {axiom} end
             machine M sees C variables x invariants @x x ∈ BOOL claims @half probability steady x = TRUE ≥ 0.5
             events event INITIALISATION then @a x ≔ FALSE end event flip then @a x ⊕| bool(x = FALSE) @ p; x @ 1 − p end end"
        )
    };
    assert!(check_only(&model("0 < p"), "*PROB", &[]).failures().is_empty());
    assert_eq!(check_only(&model("0 ≤ p"), "*PROB", &[]).failures(), ["M/half/PROB disproved"]);
    assert_eq!(analyze(&model("0 ≤ p"), &["--measure=steady x = TRUE", "--symbolic"]).codes("error"), ["no-formula"]);
}

/// Two queues side by side, each of which grows at the rate 1, and shrinks at another.
fn queues(places: u32, rate: u32) -> String {
    let events = |x: &str| {
        format!(
            "event up_{x} where @g {x} < {places} rate 1 then @a {x} ≔ {x} + 1 end
             event down_{x} where @g {x} > 0 rate {rate} then @a {x} ≔ {x} − 1 end\n"
        )
    };
    let head = "continuous machine M variables x y invariants @t x ∈ ℕ ∧ y ∈ ℕ events event INITIALISATION then @a x, y ≔ 0, 0 end";
    format!("{head}\n{}{}end", events("x"), events("y"))
}

#[test]
fn a_large_chain_keeps_its_digits_however_stiff() {
    for rate in [1, 3, 100_000] {
        let weights = Vec::from_iter((0..=24).map(|length| f64::from(rate).powi(-length)));
        let time = (0..24).map(|length| weights[..=length].iter().sum::<f64>() / weights[length]).sum();
        let expected = [weights[24] / weights.iter().sum::<f64>(), time];
        let report = analyze(&queues(24, rate), &["--measure=steady x = 24", "--measure=time until x = 24"]);
        for (result, expected) in results(&report).iter().zip(expected) {
            let [value, error] = ["value", "error"].map(|field| result[field].as_f64().unwrap());
            assert!(
                (value - expected).abs() <= error + 1e-14 * expected && error < 1e-10 * expected,
                "{expected}: {result}"
            );
        }
    }
}

#[test]
fn a_claim_on_a_large_chain_is_decided_at_its_bound() {
    let claiming = |bound: &str| {
        edited(&queues(19, 1), " events", &format!(" claims @c probability steady x < 5 ≥ {bound} events"))
    };
    assert!(check_only(&claiming("0.25"), "*PROB", &[]).failures().is_empty());
    assert_eq!(check_only(&claiming("0.25 + 1e-25"), "*PROB", &[]).failures(), ["M/c/PROB disproved"]);
}

#[test]
fn a_least_share_below_the_range_of_doubles_is_not_zero() {
    let model = |bound: &str| {
        format!(
            "machine M variables x invariants @t x ∈ 0‥310 claims @c probability steady x = 310 ≥ {bound}
             events event INITIALISATION then @a x ≔ 0 end
               event fall then @a x ⊕| min({{x + 1, 310}}) @ 1 ÷ 17; max({{x − 1, 0}}) @ 16 ÷ 17 end
               event rise where @g x = 0 then @a x ≔ 1 end end"
        )
    };
    // The share is just over 15 ÷ 16³¹¹.
    assert!(check_only(&model("15 ÷ 16 ^ 311"), "*PROB", &[]).failures().is_empty());
    assert_eq!(check_only(&model("1 ÷ 16 ^ 310"), "*PROB", &[]).failures(), ["M/c/PROB disproved"]);
}

/// A demon picks one of two biases for each step of a walk.
fn walk(top: u32, claims: &str) -> String {
    let event = |name: &str, up: &str| {
        format!("event {name} then @a x ⊕| min({{x + 1, {top}}}) @ {up}; max({{x − 1, 0}}) @ 1 − {up} end")
    };
    let head = format!("machine M variables x invariants @t x ∈ 0‥{top} {claims} events");
    format!("{head} event INITIALISATION then @a x ≔ 0 end {} {} end", event("slow", "1 ÷ 3"), event("fast", "0.4"))
}

#[test]
fn a_large_decision_process_keeps_its_digits_however_rare_the_target() {
    for top in [350, 900] {
        let measures = [format!("--measure=steady x = {top}"), format!("--measure=time until x = {top}")];
        let report = analyze(&walk(top, ""), &[&measures[0], &measures[1]]);
        let [least, most] = [2.0_f64, 1.5].map(|odds| odds.powi(top as i32));
        let expected = [[1.0 / 3.0 / most, 0.5 / least], [6.0 * least, 15.0 * most]];
        for (result, expected) in results(&report).iter().zip(expected) {
            assert_close(&["value", "min"].map(|field| result[field].as_f64().unwrap()), &expected, 1e-9);
        }
    }
    let beyond = &analyze(&walk(1100, ""), &["--measure=time until x = 1100"]).0["results"][0];
    assert!(beyond["value"].is_null() && beyond["error"].as_f64().unwrap() < 1e-9 * beyond["min"].as_f64().unwrap());
    let slowly_up = edited(&walk(3000, ""), "0.4; max({x − 1, 0}) @ 1 − 0.4", "0.51; max({x − 1, 0}) @ 0.49");
    assert_close(&values(&slowly_up, &["--measure=steady x = 3000"]), &[2.0 / 51.0], 1e-9);
    let claiming = |bound: &str| walk(1500, &format!("claims @c probability steady x = 1500 ≥ {bound} ÷ 2 ^ 1500"));
    assert!(check_only(&claiming("0.499"), "*PROB", &[]).failures().is_empty());
    assert_eq!(check_only(&claiming("0.501"), "*PROB", &[]).failures(), ["M/c/PROB disproved"]);
}

#[test]
fn events_without_time_may_loop_through_many_states() {
    let model = |step: &str| {
        format!(
            "machine A variables n invariants @t n ∈ 0‥2 events event INITIALISATION then @a n ≔ 0 end
               event tick then @a n ≔ (n + 1) mod 3 end end
             machine M refines A variables n x invariants @t x ∈ 0‥2000 events event INITIALISATION then @a n, x ≔ 0, 1 end
               event tick refines tick where @g x = 0 then @a n, x ≔ (n + 1) mod 3, 1 end
               event slow where @g x > 0 then @a x ⊕| min({{x + 1, 2000}}) @ 0.25; x − 1 @ 0.75 end
               event fast where @g x > 0 then @a x {step} end end"
        )
    };
    let args = ["--machine=M", "--measure=rate slow", "--measure=steady n = 1", "--measure=time until n = 2"];
    assert_close(&values(&model("⊕| min({x + 1, 2000}) @ 0.1; x − 1 @ 0.9"), &args), &[2.0, 1.0 / 3.0, 2.0], 1e-10);
    let short = model("⊕| min({x + 1, 2000}) @ 0.1; x − 1 @ 0.9").replace("2000", "5");
    assert_close(&values(&short, &args)[1..], &[1.0 / 3.0, 2.0], 1e-13);
    assert_eq!(analyze(&model("≔ min({x + 1, 2000})"), &args).codes("error"), ["timeless-loop"]);
}
