//! QREF and PROB: each kind of certificate, beside a claim that is nearly the same and false.

use serde_json::Value;

use super::{check_only, edited, example};

/// Two machines over one variable `s`, which starts at 1 and is 0 after a failure. Each entry is `guard: outcomes`.
fn pair(axioms: &str, kind: &str, above: &[&str], below: &[&str], claim: &str) -> String {
    let events = |entries: &[&str], refines: &str| -> String {
        let event = |(index, entry): (usize, &&str)| {
            let (guard, outcomes) = entry.split_once(':').unwrap();
            format!("event e{index} {refines} where @g {guard} then @a s ⊕| {outcomes} end\n")
        };
        "event INITIALISATION then @a s ≔ 1 end\n".to_owned()
            + &entries.iter().enumerate().map(event).collect::<String>()
    };
    format!(
        "context C constants p q axioms @t p ∈ ℝ ∧ q ∈ ℝ @a {axioms} end
         {kind} machine A sees C variables s invariants @s s ∈ ℕ operational @up s > 0 events {} end
         {kind} machine B refines A sees C variables s claims @c {claim} events {} end",
        events(above, ""),
        events(below, "refines e0")
    )
}

fn decide(model: &str) -> Value {
    let report = check_only(model, if model.contains("improves") { "*QREF" } else { "*PROB" }, &[]);
    report.obligations().first().unwrap_or_else(|| panic!("{:#?}", report.diagnostics())).clone()
}

#[track_caller]
fn assert_proved(model: &str, by: &str) {
    let found = decide(model);
    assert!(found["verdict"] == "proved" && found["notes"].to_string().contains(by), "{found:#}");
}

/// The values of the counterexample.
#[track_caller]
fn disproof(model: &str) -> Value {
    let found = decide(model);
    assert_eq!(found["verdict"], "disproved", "{found:#}");
    found["counterexample"]["values"].clone()
}

const RELIABLE: &str = "improves reliability";
const UNIT: &str = "0 < p ∧ p < 1 ∧ 0 < q ∧ q < 1";
const WITH_P: &[&str] = &["s = 1: 1 @ p; 0 @ 1 − p"];
const WITH_Q: &[&str] = &["s = 1: 1 @ q; 0 @ 1 − q"];

#[test]
fn symbols_range_over_what_the_axioms_allow() {
    let model = |order: &str, claim| pair(&format!("{UNIT} ∧ {order}"), "", WITH_P, WITH_Q, claim);
    assert_proved(&model("p ≤ q", RELIABLE), "hazard");
    assert_proved(&model("q = 1 − (1 − p)^2", RELIABLE), "hazard");
    assert_proved(&model("q ≤ p", "improves responsiveness"), "hazard");
    assert_eq!(disproof(&model("p ≤ q + 1e-30", RELIABLE))["t"], "1");
    assert_eq!(disproof(&model("p ≤ q", "improves responsiveness"))["t"], "1");
    assert_eq!(decide(&model("p < q ∧ q < p", RELIABLE))["verdict"], "unknown");
}

#[test]
fn symbols_may_make_a_weight_zero() {
    let model = |axiom: &str| pair(axiom, "", WITH_P, WITH_Q, RELIABLE);
    assert_proved(&model("0 ≤ p ∧ p ≤ q ∧ q ≤ 1"), "hazard");
    assert_eq!(disproof(&model("(0 < p ∧ p ≤ q ∧ q < 1) ∨ (p = 1 ∧ q = 0)"))["q"], "0.0");
}

#[test]
fn invalid_weights_prove_nothing() {
    assert_eq!(decide(&pair("0 < p ∧ p ≤ q", "", WITH_P, WITH_Q, RELIABLE))["verdict"], "unknown");
    let excessive = pair("p = 0.5 ∧ q = 0.5", "", WITH_P, &["s = 1: 1 @ 0.9; 0 @ 0.2"], RELIABLE);
    assert_eq!(decide(&excessive)["reason"], "the weights sum to 1.1, not 1");
    let complement = |axiom| pair(&format!("{UNIT} ∧ {axiom}"), "", &["s = 1: 1 @ p; 0 @ q"], WITH_P, RELIABLE);
    assert_proved(&complement("p + q = 1"), "hazard");
    assert_eq!(decide(&complement("p + q ≥ 1"))["verdict"], "unknown");
}

#[test]
fn a_counterexample_satisfies_the_axioms_that_z3_is_not_given() {
    let hidden = format!("{UNIT} ∧ (∀n·n ∈ 1‥2 ⇒ p∗n ≤ q∗n)");
    assert_ne!(decide(&pair(&hidden, "", WITH_P, WITH_Q, RELIABLE))["verdict"], "disproved");
}

/// It starts well, passes through a dangerous state, and then settles with the hazard 1 − q.
const BUMPY: &[&str] = &["s = 1: 1 @ 0.9; 2 @ 0.1", "s = 2: 3 @ 0.8; 0 @ 0.2", "s = 3: 3 @ q; 0 @ 1 − q"];

#[test]
fn the_tail_is_bounded_or_its_failure_found() {
    assert_proved(&pair("p = 0.95 ∧ q = 0.96", "", WITH_P, BUMPY, RELIABLE), "tail");
    let late = |claim: &str| pair("p = 0.95 ∧ q = 0.949999", "", WITH_P, BUMPY, claim);
    let time: u64 = disproof(&late(RELIABLE))["t"].as_str().unwrap().parse().unwrap();
    // The survival of the refinement is c·qᵗ, once the first state has died out.
    let (p, q) = (0.95_f64, 0.949999_f64);
    let scale: f64 = 0.1 * 0.8 / (q * (q - 0.9));
    assert_eq!(time, (scale.ln() / (p / q).ln()).ceil() as u64);
    assert_proved(&late(&format!("{RELIABLE} up to {}", time - 1)), "every tick");
    assert_eq!(disproof(&late(&format!("{RELIABLE} up to {time}")))["t"], time.to_string());
}

#[test]
fn machines_that_end_in_the_same_state_are_told_apart() {
    // The refinement survives with c·pᵗ in the end, where c is 0.08 ÷ (p∗(p − 0.9)): just above 1, and then just below.
    assert_proved(&pair("p = 0.98 ∧ q = p", "", WITH_P, BUMPY, RELIABLE), "tail");
    disproof(&pair("p = 0.982 ∧ q = p", "", WITH_P, BUMPY, RELIABLE));
}

#[test]
fn a_limit_above_zero_bounds_the_tail() {
    let lasting = |odds| pair("p = 0.5 ∧ q = 0.5", "", &["s = 1: 2 @ 0.5; 0 @ 0.5", "s = 2: 2 @ 1"], odds, RELIABLE);
    assert_proved(&lasting(&["s = 1: 1 @ 0.8; 2 @ 0.11; 0 @ 0.09", "s = 2: 2 @ 1"]), "tail");
    assert_eq!(disproof(&lasting(&["s = 1: 1 @ 0.8; 2 @ 0.09; 0 @ 0.11", "s = 2: 2 @ 1"]))["t"], "11");
}

#[test]
fn a_tie_is_settled_exactly() {
    let tied = |claim| {
        pair(
            "p = 0.9 ∧ q = 0.9",
            "",
            WITH_P,
            &["s < 4: s + 1 @ q; 0 @ 1 − q", "s = 4: 4 @ q − 1e-60; 0 @ 1 − q + 1e-60"],
            claim,
        )
    };
    assert_proved(&tied("improves reliability up to 3"), "every tick");
    assert_eq!(disproof(&tied(RELIABLE))["t"], "4");
}

#[test]
fn very_reliable_modules_cross_very_late() {
    let model = edited(&example("spares.ebm"), "p = 0.999998", "p = 0.999999999");
    let report = check_only(&model, "TMR/always/QREF", &[]);
    assert_eq!(report.obligation("TMR/always/QREF")["counterexample"]["values"]["t"], "693147181");
}

#[test]
fn a_time_limit_works_with_symbols() {
    let model =
        |least| edited(&example("spares.ebm"), "p = 0.999998", &format!("{least} ≤ p ∧ p < 1")).replace("346573", "6");
    let verdicts = |least| {
        ["TMR/early/QREF", "TMR/always/QREF"].map(|name| check_only(&model(least), name, &[]).verdict(name).to_owned())
    };
    assert_eq!(verdicts("0.9"), ["proved", "disproved"]);
    assert_eq!(verdicts("0.89"), ["disproved", "disproved"]);
}

const VOTE: &[&str] = &["s = 1: 2 @ 3∗p", "s = 2: 0 @ 2∗p"];
const DECAY: &[&str] = &["s = 1: 0 @ p"];

#[test]
fn continuous_time_is_covered_between_its_points() {
    // A vote of three falls behind one module at t = ln 2 ÷ p = 693.147….
    let vote = |claim| pair("p = 0.001 ∧ q = 1", "continuous", DECAY, VOTE, claim);
    assert_proved(&vote("improves reliability up to 693.14"), "every real time");
    assert_eq!(disproof(&vote("improves reliability up to 693.15"))["t"], "693.148");
    assert_eq!(decide(&vote(RELIABLE))["help"], "`up to 693.147` holds");
    let spare = &["s = 1: 2 @ 2∗p", "s = 2: 0 @ p; 1 @ q"];
    assert_proved(&pair("0 < p ∧ 0 < q", "continuous", DECAY, spare, RELIABLE), "hazard");
    // This one is better at the end, but not at the start.
    let early =
        pair("p = 0.1 ∧ q = 1", "continuous", DECAY, &["s = 1: 2 @ 1; 0 @ 0.11"], "improves reliability up to 50");
    assert!(disproof(&early)["t"].as_str().unwrap().parse::<f64>().unwrap() < 0.2);
}

#[test]
fn a_probability_is_bounded_under_every_choice() {
    let coins = &["s = 1: 2 @ p; 0 @ 1 − p", "s = 1: 2 @ q; 1 @ 0.5; 0 @ 0.5 − q"];
    let claim = |bound: &str| pair("p = 0.3 ∧ q = 0.2", "", WITH_P, coins, &format!("probability reach s = 2 {bound}"));
    assert_proved(&claim("≤ 0.4"), "exact");
    assert_eq!(disproof(&claim("≤ 0.399"))["the probability"], "0.4");
    assert_proved(&claim("≥ 0.3"), "exact");
    disproof(&claim("≥ 0.301"));
    assert_proved(&claim("within 2 ≤ 0.35"), "exact");
    assert_eq!(disproof(&claim("within 2 ≤ 0.349"))["t"], "2");
    assert_proved(&claim("within 1 ≥ 0.19"), "to within");
    disproof(&claim("within 1 ≥ 0.21"));
}

#[test]
fn a_probability_is_bounded_for_every_constant() {
    let coins = &["s = 1: 2 @ p; 0 @ 1 − p", "s = 1: 2 @ q; 0 @ 1 − q"];
    let claim = |bound: &str| pair(UNIT, "", WITH_P, coins, &format!("probability reach s = 2 {bound}"));
    assert_proved(&claim("≤ p + q"), "formula");
    assert_proved(&claim("within 3 ≥ p∗q"), "formula");
    disproof(&claim("≤ p"));
    disproof(&claim("≥ p"));
    let crossing = edited(&example("crossing.ebm"), "≤ 0.004", "≤ 0.003");
    assert!(disproof(&crossing)["the probability"].as_str().unwrap().parse::<f64>().unwrap() > 0.003);
}

#[test]
fn a_probability_is_bounded_in_continuous_time() {
    let claim = |bound: &str| {
        pair("p = 0.5 ∧ q = 1", "continuous", DECAY, DECAY, &format!("probability reach s = 0 within 2 ≤ {bound}"))
    };
    assert_proved(&claim("0.6321205589"), "to within");
    disproof(&claim("0.6321205588"));
}
