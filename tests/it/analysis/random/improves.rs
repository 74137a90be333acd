//! `improves` is proved only if it holds whichever way a failure is told, and disproved only where it fails.

use serde_json::Value;

use super::refinements::Chain;
use super::survival::{Comparison, Notion};
use super::{Tally, batches, number, ratio};
use crate::analysis::check_only;

/// The time in a claim with `up to`, in ticks, and the ticks that the oracle looks at for a claim without.
const LIMIT: usize = 4;
const HORIZON: usize = 12;
/// In continuous time the limit is 1. The oracle looks at every quarter up to 2, with so many terms of a series.
const TERMS: usize = 220;

/// The first is the definition, and a disproof must hold of it.
const NOTIONS: [Notion; 5] = [
    Notion { counts_own: true, counts_top: false, counts_deadlock: false },
    Notion { counts_own: true, counts_top: false, counts_deadlock: true },
    Notion { counts_own: true, counts_top: true, counts_deadlock: false },
    Notion { counts_own: false, counts_top: false, counts_deadlock: false },
    Notion { counts_own: false, counts_top: true, counts_deadlock: false },
];

/// What the oracle knows of one claim under one notion.
struct Truth {
    fails: bool,
    /// Whether it fails at the time of the counterexample, where the oracle can tell.
    is_confirmed: Option<bool>,
}

fn time_of(found: &Value) -> Option<&str> {
    found["counterexample"]["values"]["t"].as_str()
}

/// For the claim with `up to`, and for that without.
fn truths(comparison: &Comparison, found: [&Value; 2]) -> [Truth; 2] {
    if comparison.chain.is_continuous {
        let series = comparison.series(TERMS);
        let fails_by =
            |last: i64| (1..=4 * last).any(|quarters| series.is_negative_at(&ratio(quarters, 4)) == Some(true));
        return [(found[0], 1), (found[1], 2)].map(|(found, last)| {
            let is_confirmed = time_of(found).and_then(|time| series.is_negative_at(&number(time)));
            Truth { fails: series.starts_negative() || fails_by(last), is_confirmed }
        });
    }
    let first = comparison.first_failure(HORIZON);
    [(found[0], LIMIT), (found[1], HORIZON)].map(|(found, last)| {
        let time = time_of(found).map(|time| time.parse::<usize>().unwrap()).filter(|time| *time <= HORIZON);
        Truth {
            fails: first.is_some_and(|first| first <= last),
            is_confirmed: time.map(|time| first.is_some_and(|first| first <= time)),
        }
    })
}

fn judge(tally: &mut Tally, seed: u64, found: &Value, truths: Vec<&Truth>, is_bounded: bool) {
    let failing = truths.iter().filter(|truth| truth.fails).count();
    match found["verdict"].as_str().unwrap() {
        "proved" if failing == 0 => tally.count("proved"),
        "proved" if truths[0].fails => tally.fault("wrong pass", seed, found.to_string()),
        "proved" => tally.fault("pass by another notion of failure", seed, found.to_string()),
        "disproved" if truths[0].is_confirmed == Some(false) => tally.fault("wrong disproof", seed, found.to_string()),
        "disproved" if truths[0].is_confirmed.is_none() => tally.count("disproved beyond the oracle's sight"),
        "disproved" => tally.count("disproved"),
        _ if failing > 0 && failing < truths.len() => tally.count("unknown, as the notions differ"),
        _ if is_bounded => tally.count("unknown up to a time"),
        _ => tally.count("unknown for all time"),
    }
}

fn compare(name: &str, is_continuous: bool, short: u64) {
    let limit = if is_continuous { 1 } else { LIMIT };
    let claims = ["reliability", "responsiveness"]
        .map(|measure| format!("@{measure}_soon improves {measure} up to {limit} @{measure}_ever improves {measure}"));
    let text = |seed: u64| Chain::new(seed, is_continuous).text(seed, &claims.join(" "));
    let (batches, mut tally) = (batches(short), Tally::default());
    for batch in &batches {
        let report = check_only(&String::from_iter(batch.iter().copied().map(text)), "*QREF", &[]);
        for (&seed, measure) in batch.iter().flat_map(|seed| [(seed, "reliability"), (seed, "responsiveness")]) {
            let chain = &Chain::new(seed, is_continuous);
            let last = chain.machines.len() - 1;
            let found =
                ["soon", "ever"].map(|when| report.obligation(&format!("M{seed}_{last}/{measure}_{when}/QREF")));
            let is_reliability = measure == "reliability";
            let notions = NOTIONS.into_iter().filter(|notion| last > 1 || !notion.counts_top);
            let all =
                Vec::from_iter(notions.map(|notion| truths(&Comparison { chain, notion, is_reliability }, found)));
            for index in 0..2 {
                judge(&mut tally, seed, found[index], all.iter().map(|truths| &truths[index]).collect(), index == 0);
            }
        }
    }
    let models = batches.concat().len() as u64;
    tally.finish(name, models as usize, text);
    assert!(tally.of("proved").min(tally.of("disproved")) > models);
    assert!(tally.of("unknown up to a time") <= models / 25 && tally.of("unknown for all time") <= models / 5);
}

#[test]
fn in_discrete_time() {
    compare("improves in discrete time", false, 80);
}

#[test]
fn in_continuous_time() {
    compare("improves in continuous time", true, 40);
}
