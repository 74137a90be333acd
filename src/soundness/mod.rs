//! Random sequents, decided by brute force, by the prover and by the search for counterexamples, which must agree.
//!
//! `EBPROVE_FORMULAS` sets how many, and `EBPROVE_SEED` the number of the first. The prover makes its quick
//! attempt, or with `EBPROVE_FULL=1` its full one.

mod compiled;
mod definitions;
mod generate;
mod machines;
mod mutants;
mod naive;
mod steps;

use std::collections::HashSet;

use crate::eval::{Dice, Evaluator, Universe, Value};
use crate::logic::{Op, Style, Term, well_definedness};
use crate::obligations::Lender;
use crate::prove::{Effort, Prover};
use crate::refute::{Problem, find, guess, shrink};
use crate::solver::Solver;
use crate::source::threads::on_threads;
use generate::Generator;
use generate::theories::{THEORIES, heads};

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

fn denial(hypotheses: &[Term], goal: Term) -> Term {
    Term::and(hypotheses.iter().copied().chain([goal.negated()]))
}

/// Tries every valuation over small carrier sets and some integers, or an even spread of them if they are too many.
fn brute_force(hypotheses: &[Term], goal: Term) -> Option<Evaluator> {
    const VALUATIONS: usize = 600;
    let all = denial(hypotheses, goal);
    let (names, carriers, defined) = (all.free(), all.carriers(), well_definedness(all));
    let sizes: &[[Option<usize>; 2]] =
        &[[Some(1), Some(2)], [Some(2), Some(1)], [Some(2), Some(2)], [Some(3), Some(3)], [None, None]];
    sizes.iter().take(if carriers.is_empty() { 1 } else { sizes.len() }).find_map(|sizes| {
        let mut universe = Universe::default();
        carriers.iter().zip(sizes).for_each(|(carrier, size)| universe.set_size(*carrier, *size));
        let mut evaluator = Evaluator::new(universe, 40_000);
        let mut options = |name: &Term| {
            evaluator.sample(&evaluator.universe.all_of(name.ty()).unwrap(), if name.ty().is_set() { 32 } else { 9 })
        };
        let options: Vec<Vec<Value>> = names.iter().map(&mut options).collect();
        let count: usize = options.iter().map(Vec::len).product();
        let mut rng = fastrand::Rng::with_seed(0);
        let is_found = (0..count.min(VALUATIONS)).any(|turn| {
            let mut index = if count <= VALUATIONS { turn } else { rng.usize(..count) };
            for (name, values) in names.iter().zip(&options) {
                evaluator.set(*name, values[index % values.len()].clone());
                index /= values.len();
            }
            evaluator.holds(all) == Ok(true) && evaluator.holds(defined) == Ok(true)
        });
        is_found.then_some(evaluator)
    })
}

/// Most random sequents are ill-defined or have contradictory hypotheses. Few of those are kept.
fn draw(seed: u64, has_theories: bool) -> (Vec<Term>, Term) {
    let mut rng = fastrand::Rng::with_seed(seed);
    loop {
        let (hypotheses, goal) = Generator::sequent(rng.u64(..), has_theories);
        if has_theories && !denial(&hypotheses, goal).has_calls() {
            continue;
        }
        let meaningful = [&hypotheses[..], &[well_definedness(goal)]].concat();
        if rng.usize(..30) == 0 || guess(&Problem::satisfying(&meaningful), None, 2_000).is_some() {
            return (hypotheses, goal);
        }
    }
}

fn describe(seed: u64, hypotheses: &[Term], goal: Term, valuation: Option<&Evaluator>) -> String {
    let mut text = format!("seed {seed}\n");
    hypotheses.iter().for_each(|hypothesis| text += &format!("    {}\n", hypothesis.print(Style::Rodin)));
    text += &format!("  ⊢ {}\n", goal.print(Style::Rodin));
    if let Some(valuation) = valuation {
        text += &format!("  with sizes {:?}", valuation.universe.carriers().collect::<Vec<_>>());
        for name in denial(hypotheses, goal).free() {
            text += &format!(", {name} = {}", valuation.universe.show(valuation.get(*name).unwrap(), name.ty()));
        }
    }
    text
}

#[derive(Debug, Default)]
struct Tally {
    proved: usize,
    disproved: usize,
    /// Those that brute force finds false, and how many of them the search missed.
    known_false: usize,
    missed: usize,
    undecided: usize,
    wrong: usize,
}

impl Tally {
    fn judge(&mut self, seed: u64, effort: Effort, has_theories: bool, solver: &mut Solver) {
        let (hypotheses, goal) = draw(seed, has_theories);
        let lent =
            has_theories.then(|| Lender::new(&THEORIES).for_formulas([goal].into_iter().chain(hypotheses.clone())));
        let laws = Vec::from_iter(lent.iter().flat_map(|lent| lent.iter()).map(|lent| lent.term));
        let mut wrong = |what: &str, hypotheses: &[Term], valuation: &Evaluator| {
            self.wrong += 1;
            println!("WRONG, {what}: {}", describe(seed, hypotheses, goal, Some(valuation)));
        };
        let by_force = brute_force(&hypotheses, goal);
        let used =
            Prover::new([&laws[..], &hypotheses].concat(), 0, goal).with_laws(&laws).attempt(effort, solver).ok();
        // The hypotheses that a proof used must suffice by themselves, since the cache keeps only those.
        let mut needed = used.as_ref().map_or(&hypotheses[..], |theorem| theorem.hypotheses()).to_vec();
        needed.retain(|hypothesis| !laws.contains(hypothesis));
        let needed = &needed[..];
        let problem = Problem::new(needed, goal);
        let efforts = if by_force.is_none() {
            &[Effort::Quick, Effort::Medium][..]
        } else {
            &[Effort::Quick, Effort::Medium, Effort::Full]
        };
        let found =
            efforts.iter().find_map(|effort| find(&problem, *effort, solver)).map(|found| shrink(&problem, found));
        match (&used, &by_force, &found) {
            (Some(_), Some(valuation), _) => wrong("proved, but false by brute force", &hypotheses, valuation),
            (Some(_), _, Some(found)) => wrong("both proved and disproved", needed, &found.valuation),
            (Some(_), None, None) => self.proved += 1,
            (None, _, Some(found)) if naive::holds(denial(&hypotheses, goal), &found.valuation) == Some(false) => {
                wrong("disproved, but not by this", &hypotheses, &found.valuation);
            }
            (None, _, Some(_)) => self.disproved += 1,
            (None, Some(valuation), None) => {
                self.missed += 1;
                println!("missed: {}", describe(seed, &hypotheses, goal, Some(valuation)));
            }
            (None, None, None) => {
                self.undecided += 1;
                println!("undecided: {}", describe(seed, &hypotheses, goal, None));
            }
        }
        self.known_false += usize::from(by_force.is_some());
    }
}

/// Judges so many sequents, each with the effort for its seed.
fn judge_all(short: u64, has_theories: bool, effort: fn(u64) -> Effort) -> Tally {
    let (first, count) = (setting("EBPROVE_SEED", 0), setting("EBPROVE_FORMULAS", short));
    let work = || {
        let (mut tally, mut solver, is_full) = (Tally::default(), Solver::default(), setting("EBPROVE_FULL", 0) == 1);
        for seed in first..first + count {
            tally.judge(seed, if is_full { Effort::Full } else { effort(seed) }, has_theories, &mut solver);
        }
        tally
    };
    let tally = on_threads(1, work).remove(0);
    println!("{count} sequents from seed {first}: {tally:?}");
    assert_eq!(tally.wrong, 0);
    assert!(
        count < 50 || tally.proved.min(tally.known_false) * 10 > count as usize,
        "too few are true, or too few false"
    );
    tally
}

#[test]
fn random_sequents_get_no_wrong_verdict() {
    let tally = judge_all(200, false, |_| Effort::Quick);
    assert!(tally.missed * 50 <= tally.known_false, "under 98% of the false ones are disproved");
}

/// The quick attempt unfolds no operator that has laws, and only the full one has induction.
#[test]
fn random_sequents_with_theories_get_no_wrong_verdict() {
    let effort = |seed: u64| match seed % 200 {
        199 => Effort::Full,
        rest if rest % 10 == 0 => Effort::Medium,
        _ => Effort::Quick,
    };
    let tally = judge_all(60, true, effort);
    assert!(tally.missed * 10 <= tally.known_false, "under 90% of the false ones are disproved");
}

#[test]
fn the_evaluator_agrees_with_a_naive_one() {
    let (first, count) = (setting("EBPROVE_SEED", 0), setting("EBPROVE_FORMULAS", 1000));
    let mut compared = 0;
    for seed in first..first + count {
        let (hypotheses, goal) = Generator::sequent(seed, seed % 3 == 0);
        let (all, mut dice) = (denial(&hypotheses, goal), Dice { size: 2, ..Dice::new(seed) });
        let mut evaluator = Evaluator::new(Universe::default(), 1_000_000);
        all.carriers()
            .into_iter()
            .for_each(|carrier| evaluator.universe.set_size(carrier, Some(dice.rng.usize(1..=3))));
        for name in all.free() {
            let value = evaluator.pick(&evaluator.universe.all_of(name.ty()).unwrap(), &mut dice).unwrap();
            evaluator.set(*name, value);
        }
        for formula in hypotheses.into_iter().chain([goal]) {
            if let Some(expected) = naive::holds(formula, &evaluator)
                && let Ok(answer) = evaluator.holds(formula)
            {
                assert_eq!(answer, expected, "{}", describe(seed, &[], formula, Some(&evaluator)));
                compared += 1;
            }
        }
    }
    println!("{compared} formulas compared");
    assert!(compared > count);
}

#[test]
fn every_operator_is_generated() {
    let (mut seen, mut called) = (HashSet::new(), HashSet::new());
    for (hypotheses, goal) in (0..3000).map(|seed| Generator::sequent(seed, seed % 3 == 0)) {
        denial(&hypotheses, goal).visit(&mut |term| {
            let arrow = if let Op::Arrow(arrow) = term.op() { Some(arrow) } else { None };
            called.extend(term.call().map(|call| call.head));
            seen.insert((std::mem::discriminant(&term.op()), arrow));
        });
    }
    // The variants of `Op`, with each of the eleven arrows counted apart.
    assert_eq!(seen.len(), 92);
    assert_eq!(called, heads().collect());
}
