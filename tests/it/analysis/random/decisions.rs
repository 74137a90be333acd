//! Every measure of a decision process is within its error, and a `probability` claim is decided even at the true value.

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use serde_json::Value;

use super::policies::{FAILED, Measure, Process, TARGET, TOP, numeric};
use super::{Tally, batches, ratio, text, tiny};
use crate::analysis::{analyze, check_only, results};

const TICKS: usize = 2;

pub fn process(seed: u64) -> Process {
    Process::random(&mut Rng::with_seed(seed), numeric)
}

/// Compares one number of a result with the truth, which is `None` for infinity. Its error may be a share of it.
pub fn compare(tally: &mut Tally, seed: u64, result: &Value, field: &str, truth: Option<&BigRational>, share: f64) {
    // Without demonic choices there is one value for the least and the greatest.
    let found = result.get(field).unwrap_or(&result["value"]).as_f64();
    let detail = || format!("{field} should be {:?} in {result}", truth.map(|truth| truth.to_f64()));
    let (found, truth) = match (found, truth) {
        (Some(found), Some(truth)) => (found, truth),
        (None, None) if result["infinite"] == true => return tally.count("infinite"),
        _ => return tally.fault("wrong value", seed, detail()),
    };
    // An error is small beside the greater value of its result, and reading JSON may cost the last bit.
    let useful = share * result["value"].as_f64().unwrap_or(found) + 1e-199;
    let allowed = result["error"].as_f64().unwrap_or(useful).min(useful) + found * f64::EPSILON;
    if (BigRational::from_float(found).unwrap() - truth).abs() > BigRational::from_float(allowed).unwrap() {
        tally.fault("wrong value", seed, detail());
    } else if !result["error"].as_f64().is_some_and(|error| error <= useful) {
        tally.fault("no useful error", seed, detail());
    } else {
        tally.count(if truth.is_zero() || truth.is_one() { "0 or 1" } else { "other values" });
    }
}

#[test]
fn every_measure_is_within_its_error() {
    let machine = |seed: u64| process(seed).machine(&format!("M{seed}"), "", "", text);
    let (batches, mut tally) = (batches(60), Tally::default());
    for batch in &batches {
        let model = TOP.to_owned() + &String::from_iter(batch.iter().copied().map(machine));
        let shared = ["--measure=reliability", "--measure=responsiveness", "--measure=reach s = 1"];
        let ever = analyze(&model, &[&shared[..], &["--measure=mttf"]].concat());
        let soon = analyze(&model, &[&shared[..], &["--measure=count e0", "--at", &TICKS.to_string()]].concat());
        assert_eq!([results(&ever).len(), results(&soon).len()], [4 * batch.len(); 2]);
        for ((&seed, ever), soon) in batch.iter().zip(results(&ever).chunks(4)).zip(results(&soon).chunks(4)) {
            let process = process(seed);
            let within = |measure| process.within(measure, TICKS);
            let mut compare =
                |result, field, truth: Option<&BigRational>| compare(&mut tally, seed, result, field, truth, 1e-12);
            for (found, failing, reaching) in [
                (ever, process.ever(FAILED), process.ever(TARGET)),
                (soon, within(Measure::Reaching(FAILED)), within(Measure::Reaching(TARGET))),
            ] {
                compare(&found[0], "value", Some(&(BigRational::one() - &failing[1])));
                compare(&found[1], "value", Some(&failing[0]));
                compare(&found[2], "min", Some(&reaching[0]));
                compare(&found[2], "value", Some(&reaching[1]));
            }
            let [fewest, most] = within(Measure::Count);
            compare(&soon[3], "min", Some(&fewest));
            compare(&soon[3], "value", Some(&most));
            compare(&ever[3], "value", process.lifetime().as_ref());
        }
    }
    let models = batches.concat().len();
    tally.finish("measures", models, |seed| TOP.to_owned() + &machine(seed));
    assert!(tally.of("other values") > 3 * models as u64 && tally.of("infinite") > models as u64 / 20);
}

/// A machine with six claims, and whether each is true.
fn claiming(seed: u64) -> (String, Vec<bool>) {
    let (process, rng) = (process(seed), &mut Rng::with_seed(!seed));
    let goal = if rng.bool() { TARGET } else { FAILED };
    let ranges = [
        (format!("reach s = {goal}"), process.ever(goal)),
        (format!("reach s = {goal} within {TICKS}"), process.within(Measure::Reaching(goal), TICKS)),
        (format!("steady s = {}", goal + 1), process.steady(Measure::Reaching(goal + 1))),
    ];
    let (mut claims, mut truths) = ("claims".to_owned(), Vec::new());
    for (subject, [least, most]) in ranges {
        for (sign, value, outwards) in [("≥", least, -1), ("≤", most, 1)] {
            let slack = tiny([2, 20, 36, 60][rng.usize(..4)]) * ratio([-1, -1, 0, 1][rng.usize(..4)], 1);
            let bound = value + &slack * ratio(outwards, 1);
            claims += &format!("\n  @c{} probability {subject} {sign} {}", truths.len(), text(&bound));
            truths.push(!slack.is_negative());
        }
    }
    (process.machine(&format!("M{seed}"), "", &claims, text), truths)
}

#[test]
fn a_probability_is_decided_near_and_at_its_bound() {
    let (batches, mut tally) = (batches(60), Tally::default());
    for batch in &batches {
        let (machines, truths): (String, Vec<_>) = batch.iter().map(|seed| claiming(*seed)).unzip();
        let report = check_only(&(TOP.to_owned() + &machines), "*PROB", &[]);
        for (&seed, truths) in batch.iter().zip(truths) {
            for (index, is_true) in truths.into_iter().enumerate() {
                let found = report.obligation(&format!("M{seed}/c{index}/PROB"));
                match (is_true, found["verdict"].as_str().unwrap()) {
                    (true, "proved") => tally.count("true and proved"),
                    (false, "disproved") => tally.count("false and disproved"),
                    (false, "proved") => tally.fault("wrong pass", seed, found.to_string()),
                    (true, "disproved") => tally.fault("wrong disproof", seed, found.to_string()),
                    _ => tally.fault("not decided", seed, found.to_string()),
                }
            }
        }
    }
    let models = batches.concat().len();
    tally.finish("probability", models, |seed| TOP.to_owned() + &claiming(seed).0);
    assert!(tally.of("true and proved").min(tally.of("false and disproved")) > models as u64);
}
