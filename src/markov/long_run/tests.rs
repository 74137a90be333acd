//! The methods for large processes, on small ones, against exact arithmetic.

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::certificate::{bounds_gain, within};
use super::ever::{as_gain, settled};
use super::{Care, Horizon, estimate_ever, estimate_steady, solve_ever, solve_steady};
use crate::markov::Budget;
use crate::markov::linear::Means;
use crate::markov::number::{Aim, Arithmetic, Estimate, Exact, Float, Id, Precise};
use crate::markov::process::{HIT, Process, RESERVED, REWARD, SAFE, row};
use crate::solver::Solver;

const NODE: u32 = RESERVED as u32;
const CARES: [Care; 2] = [Care::Certified(Means::Elimination), Care::Certified(Means::Iteration)];

fn with_budget(work: impl FnOnce(&Budget)) {
    let mut solver = Solver::default();
    solver.allow(std::time::Duration::from_secs(100_000));
    Budget::lend(&mut solver, &|_, _, _| false, 0, work);
}

fn number(exact: &Exact, above: u64, below: u64) -> Id {
    exact.constant(BigRational::new(above.into(), below.into()))
}

/// A process whose edges go to nodes from `first` on. Some of its weights are tiny, and some choices have only one.
fn random(
    rng: &mut Rng,
    (nodes, choices, edges): (u32, usize, usize),
    first: u32,
    has_reward: bool,
    exact: &Exact,
) -> Process<Id> {
    let mut process = Process::new(Exact::ONE);
    for _ in 0..nodes {
        for _ in 0..rng.usize(1..=choices) {
            let mut targets = Vec::from_iter((0..rng.usize(1..=edges)).map(|_| rng.u32(first..NODE + nodes)));
            targets.iter_mut().filter(|to| **to == REWARD).for_each(|to| *to = NODE);
            targets.sort_unstable();
            targets.dedup();
            let sizes =
                Vec::from_iter(targets.iter().map(|_| rng.u64(1..4) * [1, 1000, 1_000_000_000][rng.usize(..3)]));
            let mut row = Vec::from_iter(
                targets.iter().zip(&sizes).map(|(to, size)| (*to, number(exact, *size, sizes.iter().sum()))),
            );
            row.extend(has_reward.then(|| (REWARD, number(exact, rng.u64(1..4), 3))));
            row.sort_unstable();
            process.push_choice(row);
        }
        process.end_node();
    }
    (process.timed, process.initial) = (process.len(), vec![vec![(NODE, Exact::ONE)]]);
    process
}

/// Says whether the error is that of a certificate, and not of 128-bit floats.
#[track_caller]
fn assert_within(found: Estimate, truth: &BigRational, seed: u64) -> bool {
    let [value, error] = [found.value, found.error].map(|number| number.ratio().unwrap());
    assert!((value - truth).abs() <= error, "seed {seed}: {found:?}, but it is {truth}");
    !truth.is_zero() && !found.is_within(1e-26) && found.is_within(1e-9)
}

#[test]
fn certified_values_are_within_their_errors() {
    let models = std::env::var("EBPROVE_MODELS").map_or(24, |count| count.parse().unwrap());
    let (mut certified, mut as_gains) = (0, 0);
    with_budget(|budget| {
        for seed in 0..models {
            let (rng, exact) = (&mut Rng::with_seed(seed), &Exact::default());
            let (shape, aim) = ((rng.u32(2..8), rng.usize(1..3), 3), [Aim::Least, Aim::Most][rng.usize(..2)]);
            for horizon in [Horizon::Hit(aim), Horizon::Survival, Horizon::Reward(aim)] {
                let process = random(rng, shape, HIT, horizon == Horizon::Reward(aim), exact);
                let truth = solve_ever(&process, horizon, exact, budget).unwrap().map(|truth| exact.value(truth));
                for care in CARES {
                    let found = estimate_ever(&process, (horizon, care), exact, budget).unwrap();
                    assert_eq!(found.is_some(), truth.is_some());
                    certified +=
                        found.zip(truth.as_ref()).map_or(0, |(found, truth)| assert_within(found, truth, seed).into());
                }
                let Some(truth) = truth else { continue };
                let process = settled(&process, horizon, exact, budget).unwrap();
                for care in CARES.into_iter().chain([Care::Utmost]) {
                    let found = as_gain(&process, (horizon, care), exact, budget).unwrap();
                    as_gains += found.map_or(0, |found| u64::from(assert_within(found, &truth, seed)));
                }
            }
            let process = random(rng, shape, NODE, true, exact);
            let truth = exact.value(solve_steady(&process, aim, exact, budget).unwrap());
            for care in CARES {
                certified += u64::from(assert_within(
                    estimate_steady(&process, (aim, care), exact, budget).unwrap(),
                    &truth,
                    seed,
                ));
            }
        }
    });
    println!("{certified} values of {models} models had a certificate, and {as_gains} had one as a gain");
    assert!(certified > models && as_gains > models / 8);
}

#[test]
fn both_methods_agree_with_128_bits_where_fronts_are_large() {
    with_budget(|budget| {
        let exact = &Exact::default();
        let process = random(&mut Rng::with_seed(1), (130, 1, 30), HIT, false, exact);
        let estimate = |care| estimate_ever(&process, (Horizon::Hit(Aim::Most), care), exact, budget).unwrap().unwrap();
        let truth = estimate(Care::Utmost).value.ratio().unwrap();
        assert!(CARES.into_iter().all(|care| assert_within(estimate(care), &truth, 1)));
    });
}

#[test]
fn a_margin_that_misses_the_value_is_no_certificate() {
    let (exact, mut process) = (&Exact::default(), Process::new(Exact::ONE));
    process.push([1, 2].map(|hits| [(HIT, number(exact, hits, 4)), (SAFE, number(exact, 4 - hits, 4))]));
    process.initial = vec![vec![(NODE, Exact::ONE)]];
    for (aim, truth) in [(Aim::Least, 0.25), (Aim::Most, 0.5)] {
        let passes = |hit: f64, off: f64| {
            let values = [hit, 0.0, 1.0, truth + off].map(|value| [value, 0.0]);
            within(&process, Horizon::Hit(aim), (&values, &[0.0, 0.0, 0.0, 0.002]), exact).is_some()
        };
        assert_eq!([-0.003, -0.001, 0.001, 0.003].map(|off| passes(1.0, off)), [false, true, true, false]);
        assert!(!passes(1.001, 0.0));
    }
}

#[test]
fn a_gain_that_the_demon_can_beat_is_no_bound() {
    // One way round earns 1/4 in a tick. The other earns 1 in two ticks, with a step without time between them.
    let (exact, mut class) = (&Exact::default(), Process::new(Exact::ONE));
    let step = |reward: Id, to: u32| row(exact, [(REWARD, reward), (NODE + to, Exact::ONE)]);
    class.push([step(number(exact, 1, 4), 0), step(Exact::ZERO, 2)]);
    class.push([step(Exact::ZERO, 0)]);
    class.timed = class.len();
    class.push([step(Exact::ONE, 1)]);
    let passes = |aim: Aim, gain: f64, bias: [f64; 3]| {
        let totals = [bias, [0.0; 3]].map(|own| [[0.0; 3], own].concat().into_iter().map(Precise::of_f64).collect());
        bounds_gain(&class, aim, Precise::of_f64(gain), &totals, exact)
    };
    assert_eq!([0.499, 0.501].map(|gain| passes(Aim::Most, gain, [1.0, 0.4995, 1.5])), [false, true]);
    assert_eq!([0.249, 0.251].map(|gain| passes(Aim::Least, gain, [1.0, 0.6, 1.4])), [true, false]);
    assert!(!passes(Aim::Most, 0.501, [1.0, 0.4995, 1.499]) && !passes(Aim::Least, 0.249, [1.0, 0.6, 1.7]));
}
