//! Random models, against what their runs really do.

mod cycle;
mod machine;
mod promises;
mod service;

use fastrand::Rng;

use self::machine::{Machine, text};
use crate::support::{check, seeds};

/// How many models one process checks.
const BATCH: usize = 25;

/// Machines of which each refines the one before.
struct Sample {
    machines: Vec<Machine>,
    /// Whether all that they state holds of their runs.
    is_true: bool,
    /// Whether it is true for plain reasons, and so must pass.
    is_plain: bool,
}

/// No false sample passes, every plain one does, and there are enough of both.
fn assert_sound(what: &str, short: u64, sample: fn(&mut Rng) -> Sample) {
    let seeds: Vec<u64> = seeds(short).collect();
    let (mut untrue, mut plain, mut subtle, mut subtle_passes) = (0, 0, 0, 0);
    let (mut wrong_passes, mut plain_failures) = (Vec::new(), Vec::new());
    for batch in seeds.chunks(BATCH) {
        let samples: Vec<Sample> = batch.iter().map(|seed| sample(&mut Rng::with_seed(*seed))).collect();
        let texts: Vec<String> =
            batch.iter().zip(&samples).map(|(seed, sample)| text(&format!("M{seed}_"), &sample.machines)).collect();
        let failures = check(&texts.concat()).failures();
        for ((seed, sample), text) in batch.iter().zip(&samples).zip(texts) {
            let own: Vec<&String> = failures.iter().filter(|name| name.starts_with(&format!("M{seed}_"))).collect();
            assert!(sample.is_true || !sample.is_plain, "the generator calls a false model plain:\n{text}");
            if !sample.is_true {
                untrue += 1;
                wrong_passes.extend(own.is_empty().then_some(text));
            } else if sample.is_plain {
                plain += 1;
                plain_failures.extend((!own.is_empty()).then(|| format!("{text}{own:?}")));
            } else {
                subtle += 1;
                subtle_passes += usize::from(own.is_empty());
            }
        }
    }
    println!(
        "{what}: {} models; {untrue} false, of which {} pass; {plain} plainly true, of which {} fail; \
         {subtle} otherwise true, of which {subtle_passes} pass",
        seeds.len(),
        wrong_passes.len(),
        plain_failures.len(),
    );
    assert!(wrong_passes.is_empty(), "a false model passes:\n{}", wrong_passes[0]);
    assert!(plain_failures.is_empty(), "a plainly true model fails:\n{}", plain_failures[0]);
    assert!(seeds.len() < BATCH || untrue.min(plain) >= seeds.len() / 8, "too few false or plain models");
}

/// True once in so many times.
fn one_in(rng: &mut Rng, times: u32) -> bool {
    rng.u32(..times) == 0
}
