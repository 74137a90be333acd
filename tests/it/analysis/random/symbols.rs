//! Formulas and claims over a real constant, whose range lets weights be 0.

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::policies::{Event, FAILED, Outcomes, Process, TARGET, TOP};
use super::{Tally, batches, number, ratio, text};
use crate::analysis::{analyze, check_only};

/// A weight as it is written, and its value in quarters: so many, and so many more for each p. The axioms make q 1 − p.
type Weight = (&'static str, i64, i64);

const COINS: [&[Weight]; 6] = [
    &[("1", 4, 0)],
    &[("0.25", 1, 0), ("0.75", 3, 0)],
    &[("p", 0, 4), ("1 − p", 4, -4)],
    &[("p", 0, 4), ("q", 4, -4), ("0", 0, 0)],
    &[("0.5", 2, 0), ("p ÷ 2", 0, 2), ("0.5 − p ÷ 2", 2, -2)],
    &[("q", 4, -4), ("p", 0, 4), ("1 − p − q", 0, 0)],
];

struct Model {
    process: Process<Weight>,
    goal: usize,
    /// Whether p may be 0, and whether it may be 1.
    ends: [bool; 2],
    at_most: bool,
    /// Whether the bound of the claim is the value at p = 1/2. If not, it is 1/2.
    is_tight: bool,
}

impl Model {
    fn new(seed: u64) -> Model {
        let rng = &mut Rng::with_seed(seed);
        let (goal, coins) = ([FAILED, TARGET][rng.usize(..2)], &COINS[..COINS.len() - usize::from(rng.u8(..4) > 0)]);
        let outcomes = |rng: &mut Rng, _, states| {
            let coin = coins[rng.usize(..coins.len())];
            // A weight that is always 0 would do most harm if it led to the goal.
            let outcome =
                |weight: &Weight| (if (weight.1, weight.2) == (0, 0) { goal } else { rng.usize(..states) }, *weight);
            (true, coin.iter().map(outcome).collect::<Outcomes<Weight>>())
        };
        let process = Process::random(rng, outcomes);
        let ends = [[false, false], [false, false], [true, false], [false, true], [true, true]][rng.usize(..5)];
        Model { process, goal, ends, at_most: rng.bool(), is_tight: rng.bool() }
    }

    /// The least and the greatest probability of the goal.
    fn at(&self, p: &BigRational) -> [BigRational; 2] {
        let outcome = |(to, (_, fixed, each)): &(usize, Weight)| (*to, ratio(*fixed, 4) + p * ratio(*each, 4));
        let event = |event: &Event<Weight>| Event {
            from: event.from,
            ticks: true,
            outcomes: event.outcomes.iter().map(outcome).collect(),
        };
        let Process { states, starts, events } = &self.process;
        Process { states: *states, starts: starts.clone(), events: events.iter().map(event).collect() }.ever(self.goal)
    }

    /// Some values of p, with the ends of its range.
    fn points(&self) -> Vec<BigRational> {
        let ends = [0, 1].into_iter().zip(self.ends).filter(|end| end.1).map(|end| ratio(end.0, 1));
        [ratio(1, 2), ratio(1, 50), ratio(49, 50)].into_iter().chain(ends).collect()
    }

    fn bound(&self) -> BigRational {
        if self.is_tight { self.at(&ratio(1, 2))[usize::from(self.at_most)].clone() } else { ratio(1, 2) }
    }

    fn holds_at(&self, p: &BigRational) -> bool {
        let [least, most] = self.at(p);
        if self.at_most { most <= self.bound() } else { least >= self.bound() }
    }

    fn text(&self, seed: u64) -> String {
        let [low, high] = self.ends.map(|is_allowed| if is_allowed { "≤" } else { "<" });
        let sign = if self.at_most { "≤" } else { "≥" };
        let claim = format!("claims @c probability reach s = {} {sign} {}", self.goal, text(&self.bound()));
        format!("context C{seed} constants p q axioms @a p ∈ ℝ ∧ q ∈ ℝ ∧ 0 {low} p ∧ p {high} 1 ∧ p + q = 1 end\n")
            + &self.process.machine(&format!("M{seed}"), &format!("sees C{seed}"), &claim, |weight| weight.0.to_owned())
    }
}

/// The value of a formula as `analyze` prints it, unless it divides by 0.
fn evaluate(formula: &str, p: &BigRational) -> Option<BigRational> {
    let factor = |factor: &str| {
        let (base, power) = factor.split_once('^').unwrap_or((factor, "1"));
        let base = match base {
            "p" => p.clone(),
            "q" => BigRational::one() - p,
            _ => number(base),
        };
        base.pow(power.parse().unwrap())
    };
    let polynomial = |text: &str| -> BigRational {
        let text = text.trim_matches(['(', ')']).replace("− ", "+ −").replace('−', "−1∗");
        text.split(" + ").map(|term| term.split('∗').map(factor).product::<BigRational>()).sum()
    };
    let (above, below) = formula.split_once(" ÷ (").unwrap_or((formula, "1"));
    Some(polynomial(below)).filter(|below| !below.is_zero()).map(|below| polynomial(above) / below)
}

#[test]
fn a_claim_covers_the_ends_of_a_range() {
    let (batches, mut tally) = (batches(60), Tally::default());
    for batch in &batches {
        let models = String::from_iter(batch.iter().map(|seed| Model::new(*seed).text(*seed)));
        let report = check_only(&(TOP.to_owned() + &models), "*PROB", &[]);
        for &seed in batch {
            let (model, found) = (Model::new(seed), report.obligation(&format!("M{seed}/c/PROB")));
            let witness = found["counterexample"]["values"]["p"].as_str().map(number);
            match (found["verdict"].as_str().unwrap(), witness) {
                ("proved", _) if model.points().iter().all(|p| model.holds_at(p)) => tally.count("proved"),
                ("proved", _) => tally.fault("wrong pass", seed, found.to_string()),
                ("disproved", Some(p)) if !model.holds_at(&p) => tally.count("disproved"),
                ("disproved", _) => tally.fault("wrong disproof", seed, found.to_string()),
                _ => tally.count("unknown"),
            }
        }
    }
    let models = batches.concat().len();
    tally.finish("probability with symbols", models, |seed| TOP.to_owned() + &Model::new(seed).text(seed));
    assert!(
        tally.of("proved").min(tally.of("disproved")) > models as u64 / 8 && tally.of("unknown") <= models as u64 / 20
    );
}

#[test]
fn a_formula_holds_at_the_ends_of_a_range() {
    let (seeds, mut tally) = (batches(40).concat(), Tally::default());
    let source = |seed| TOP.to_owned() + &Model::new(seed).text(seed);
    for &seed in &seeds {
        let model = Model::new(seed);
        let report = analyze(&source(seed), &["--symbolic", "--measure", &format!("reach s = {}", model.goal)]);
        if report.codes("error") == ["no-formula"] {
            tally.count("no formula");
            continue;
        }
        let result = &report.0["results"][0];
        let formula = |field: &str| result.get(field).unwrap_or(&result["formula"]).as_str();
        let is_partial = report.codes("warning").contains(&"partial-formula");
        let is_right = |p: &BigRational| {
            let mut sides = [formula("min_formula"), formula("formula")].into_iter().zip(model.at(p));
            sides.all(|(formula, truth)| {
                formula.is_some_and(|formula| evaluate(formula, p).map_or(is_partial, |value| value == truth))
            })
        };
        match model.points().iter().find(|p| !is_right(p)) {
            None => tally.count("right formula"),
            Some(p) => tally.fault("wrong formula", seed, format!("at p = {p}: {}", report.0)),
        }
    }
    tally.finish("formulas", seeds.len(), source);
    assert!(tally.of("right formula") > seeds.len() as u64 / 2 && tally.of("no formula") > seeds.len() as u64 / 20);
}
