//! Random models, judged by brute force on what the manual says that they mean. The oracles use nothing of the product.

mod grid;
mod patterns;

use std::collections::{BTreeMap, BTreeSet};

use crate::support::{check, seeds};

/// What an oracle finds. Worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    /// With what goes wrong.
    False(&'static str),
    /// True, but perhaps not for a reason that the text gives.
    Unexplained,
    /// True by its own invariants and variants, so it must pass.
    Evident,
}

/// Fails with `what` unless something holds.
fn require(holds: bool, what: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(what) }
}

/// Checks the model of each seed, and compares with its truth.
///
/// `model` gets a generator of numbers, and a prefix for the names of its components.
fn compare(title: &str, short: u64, model: fn(&mut fastrand::Rng, &str) -> (String, Truth)) {
    let all: Vec<u64> = seeds(short).collect();
    let (mut faults, mut evident, mut unexplained) = (BTreeMap::new(), 0, 0);
    let (mut wrong_passes, mut lost) = (Vec::new(), Vec::new());
    for batch in all.chunks(20) {
        let draw = |seed: &u64| model(&mut fastrand::Rng::with_seed(*seed), &format!("m{seed}_"));
        let models: Vec<(String, Truth)> = batch.iter().map(draw).collect();
        let report = check(&models.iter().map(|(text, _)| text.as_str()).collect::<String>());
        let (names, failures) = (report.names(), report.failures());
        for (seed, (text, truth)) in batch.iter().zip(&models) {
            let is_own = |name: &&String| name.starts_with(&format!("m{seed}_"));
            assert!(names.iter().any(|name| is_own(&name)), "seed {seed} has no obligation:\n{text}");
            let failures: Vec<&String> = failures.iter().filter(is_own).collect();
            match truth {
                Truth::False(why) => {
                    let (count, passed) = faults.entry(*why).or_insert((0, 0));
                    (*count, *passed) = (*count + 1, *passed + usize::from(failures.is_empty()));
                    wrong_passes.extend(failures.is_empty().then(|| format!("seed {seed} passes, but {why}:\n{text}")));
                }
                Truth::Unexplained => unexplained += 1,
                Truth::Evident => {
                    evident += 1;
                    lost.extend((!failures.is_empty()).then(|| format!("seed {seed} fails {failures:?}:\n{text}")));
                }
            }
        }
    }
    let false_ones = all.len() - evident - unexplained;
    println!(
        "{title}: {} models, {false_ones} false of which {} pass, {evident} evidently true of which {} fail, {unexplained} otherwise true",
        all.len(),
        wrong_passes.len(),
        lost.len()
    );
    faults.iter().for_each(|(why, (count, passed))| println!("  {why}: {count}, of which {passed} pass"));
    if let Some(first) = wrong_passes.first().or(lost.first()) {
        panic!("{first}");
    }
    assert!(all.len() < 20 || false_ones.min(evident) * 5 >= all.len(), "too few models of one sort");
}

/// Every state that some steps lead to. `next` may stop the search with a fault.
fn reachable<S: Copy + Ord>(
    start: S,
    mut next: impl FnMut(S) -> Result<Vec<S>, &'static str>,
) -> Result<BTreeSet<S>, &'static str> {
    let (mut seen, mut pending) = (BTreeSet::from([start]), vec![start]);
    while let Some(state) = pending.pop() {
        pending.extend(next(state)?.into_iter().filter(|after| seen.insert(*after)));
    }
    Ok(seen)
}

/// Whether some steps can follow each other for ever.
fn has_loop<S: Copy + Ord>(mut steps: Vec<(S, S)>) -> bool {
    loop {
        let (sources, before): (BTreeSet<S>, usize) = (steps.iter().map(|step| step.0).collect(), steps.len());
        steps.retain(|step| sources.contains(&step.1));
        if steps.len() == before {
            return before > 0;
        }
    }
}
