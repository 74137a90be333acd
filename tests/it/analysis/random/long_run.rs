//! Every measure of the long run is within its error: of small machines, and of the same made large.

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::decisions::compare;
use super::policies::{Event, FAILED, Measure, Process, TARGET, TOP, numeric};
use super::{Tally, batches, ratio, text, tiny};
use crate::analysis::{analyze, results};

const MEASURES: [&str; 5] = [
    "--measure=steady s = 2",
    "--measure=rate e0",
    "--measure=time until s = 1",
    "--measure=reach s = 1",
    "--measure=mttf",
];

/// In every other one, few outcomes fail, so that there is more that recurs.
fn process(seed: u64, is_large: bool) -> Process {
    let mut process = Process::random(&mut Rng::with_seed(seed), |rng, from, states| {
        let (ticks, mut outcomes) = numeric(rng, from, states);
        let is_spared = ticks && seed.is_multiple_of(2);
        outcomes.iter_mut().filter(|next| is_spared && next.0 <= TARGET).for_each(|next| next.0 += 2);
        (ticks, outcomes)
    });
    // A demon that can wait for 10²⁷ ticks in each of two places takes exact arithmetic, which a large machine is too large for.
    for Event { outcomes, .. } in process.events.iter_mut().filter(|_| is_large && !is_continuous(seed)) {
        outcomes[1..].iter_mut().filter(|next| !next.1.is_zero()).for_each(|next| next.1 = tiny(9).max(next.1.clone()));
        outcomes[0].1 = BigRational::one() - &outcomes[1].1 - &outcomes[2].1;
    }
    process
}

fn is_continuous(seed: u64) -> bool {
    seed.is_multiple_of(3)
}

/// The chain of a race, with steps at the rate that is given too.
fn uniformised(process: &Process) -> (Process, BigRational) {
    let rate = ratio(process.events.len() as i64, 1);
    let event = |from: usize| {
        let own = Vec::from_iter(process.events.iter().filter(|event| event.from == from));
        let moves = own.iter().flat_map(|event| &event.outcomes).map(|(to, weight)| (*to, weight / &rate));
        let stay = (from, BigRational::one() - ratio(own.len() as i64, 1) / &rate);
        Event { from, ticks: true, outcomes: moves.chain([stay]).collect() }
    };
    (
        Process {
            states: process.states,
            starts: process.starts.clone(),
            events: (0..process.states).map(event).collect(),
        },
        rate,
    )
}

/// For each measure, the least and the greatest value.
fn truths(seed: u64, is_large: bool) -> [[Option<BigRational>; 2]; 5] {
    let given = process(seed, is_large);
    let (process, rate) =
        if is_continuous(seed) { uniformised(&given) } else { (process(seed, is_large), BigRational::one()) };
    let counted = if is_continuous(seed) { Measure::Reaching(given.events[0].from) } else { Measure::Count };
    let time = |ticks: Option<BigRational>| ticks.map(|ticks| ticks / &rate);
    [
        process.steady(Measure::Reaching(2)).map(Some),
        process.steady(counted).map(Some),
        process.time_until(TARGET).map(time),
        process.ever(TARGET).map(Some),
        [(); 2].map(|()| time(process.lifetime())),
    ]
}

/// A counter that has no part in the measures makes it large. It moves with each tick, or with each event: in a cycle,
/// or at random.
fn machine(seed: u64, is_large: bool) -> String {
    let mut machine = process(seed, is_large).machine(&format!("M{seed}"), "", "", text);
    if is_continuous(seed) {
        let plain = machine.replace("  event tick refines tick where @g ⊥ end\n", "").replace("refines tick", "");
        let head = format!("variables s invariants @s s ∈ ℕ operational @up s > {FAILED}");
        machine = format!("continuous {}", plain.replace("refines Top", "").replace("variables s", &head));
    }
    if is_large {
        let step = match seed % 5 {
            _ if is_continuous(seed) => "≔ (2 ∗ c + s) mod 331",
            0 | 1 => "≔ (c + 1) mod 331",
            _ => "⊕| (c + 1) mod 331 @ 0.5; (c + 19) mod 331 @ 0.5",
        };
        let typed = if is_continuous(seed) {
            machine.replace("invariants", "c invariants @c c ∈ ℕ")
        } else {
            machine.replace("variables s", "variables s c invariants @c c ∈ ℕ")
        };
        let counting = |line: &str| match is_continuous(seed) || seed % 4 < 2 || line.contains("refines tick") {
            true => line.replace("@a s ⊕|", &format!("@c c {step} @a s ⊕|")),
            false => line.to_owned(),
        };
        machine = typed.replace("@a s :∈", "@c c ≔ 0 @a s :∈").split_inclusive('\n').map(counting).collect();
    }
    machine
}

fn check(short: u64, is_large: bool) {
    let (batches, mut tally) = (batches(short), Tally::default());
    for batch in &batches {
        let model = TOP.to_owned() + &String::from_iter(batch.iter().map(|seed| machine(*seed, is_large)));
        let report = analyze(&model, &MEASURES);
        assert_eq!(results(&report).len(), MEASURES.len() * batch.len());
        for (&seed, found) in batch.iter().zip(results(&report).chunks(MEASURES.len())) {
            for (result, [least, most]) in found.iter().zip(truths(seed, is_large)) {
                let share = if is_large { 1e-9 } else { 1e-12 };
                compare(&mut tally, seed, result, "min", least.as_ref(), share);
                compare(&mut tally, seed, result, "value", most.as_ref(), share);
            }
        }
    }
    let models = batches.concat().len();
    tally.finish("long run", models, |seed| TOP.to_owned() + &machine(seed, is_large));
    assert!(tally.of("other values") > models as u64 && tally.of("infinite") > 0);
}

#[test]
fn of_small_machines() {
    check(40, false);
}

#[test]
fn of_large_machines() {
    check(9, true);
}
