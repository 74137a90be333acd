//! Random machines, against the definitions worked out directly and exactly.

mod coupling;
mod decisions;
mod faults;
mod improves;
mod long_run;
mod policies;
mod refinements;
mod survival;
mod symbols;

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_rational::BigRational;

use crate::support::seeds;

/// How many models go into one file.
const BATCH: usize = 20;

fn batches(short: u64) -> Vec<Vec<u64>> {
    Vec::from_iter(seeds(short)).chunks(BATCH).map(<[u64]>::to_vec).collect()
}

fn ratio(above: i64, below: i64) -> BigRational {
    BigRational::new(above.into(), below.into())
}

/// 10 to the power of `-digits`.
fn tiny(digits: u32) -> BigRational {
    BigRational::new(1.into(), BigInt::from(10).pow(digits))
}

fn text(number: &BigRational) -> String {
    format!("{}.0 ÷ {}", number.numer(), number.denom()).replace('-', "−")
}

/// Reads a decimal, or a quotient of two.
fn number(text: &str) -> BigRational {
    if let Some((above, below)) = text.split_once(" ÷ ") {
        return number(above) / number(below);
    }
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    tiny(fraction.len() as u32) * format!("{whole}{fraction}").replace('−', "-").parse::<BigInt>().unwrap()
}

/// What was seen, and what was wrong.
#[derive(Default)]
struct Tally {
    counts: BTreeMap<&'static str, u64>,
    faults: Vec<(u64, String)>,
}

impl Tally {
    fn count(&mut self, what: &'static str) {
        *self.counts.entry(what).or_default() += 1;
    }

    fn fault(&mut self, what: &'static str, seed: u64, detail: String) {
        self.count(what);
        self.faults.push((seed, format!("{what}, seed {seed}: {detail}")));
    }

    fn of(&self, what: &str) -> u64 {
        self.counts.get(what).copied().unwrap_or(0)
    }

    /// Prints the counts, and fails if something was wrong. `model` gives the text of a seed.
    #[track_caller]
    fn finish(&self, name: &str, models: usize, model: impl Fn(u64) -> String) {
        let faulty: std::collections::BTreeSet<u64> = self.faults.iter().map(|fault| fault.0).collect();
        println!("{name}: {models} models, {} with a fault: {:?}", faulty.len(), self.counts);
        if let Some((seed, fault)) = self.faults.first() {
            panic!("{fault}\n{}", model(*seed));
        }
    }
}
