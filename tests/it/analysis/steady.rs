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
