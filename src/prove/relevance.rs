//! Hypotheses in order of their likely use to a goal.

use std::cell::RefCell;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::subgoal::Subgoal;
use crate::logic::{Call, Head, Op, Term, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Ranking {
    /// Every guard is near, whatever it mentions.
    Guards,
    /// Only what the goal's names lead to is near.
    Goal,
    /// Like `Guards`, but a quantified formula is far, so that types and definitions are followed further.
    Definitions,
}

/// What a formula's relevance is judged by.
struct Profile {
    /// Its free variables, carrier sets and operators, and a mark if it counts.
    symbols: Vec<Term>,
    /// The names that it types, bounds or defines.
    subjects: Vec<Term>,
    /// How much it adds to a query, in quarters of a typical quantified formula.
    cost: usize,
}

/// Stands for `card`, `finite`, `min` and `max`: a formula with one is of most use to a goal with one.
fn counting() -> Term {
    Term::int(0)
}

/// Stands for a defined operator at some types. An axiomatic one has a variable already.
fn marking(call: Call) -> Option<Term> {
    let Head::Operator(operator) = call.head else { return None };
    let ty = call.types.iter().copied().fold(Type::int(), Type::pair);
    operator.graph().is_none().then(|| Term::var(operator.name, ty))
}

fn profile(formula: Term) -> Rc<Profile> {
    thread_local! {
        static DONE: RefCell<FxHashMap<Term, Rc<Profile>>> = RefCell::default();
    }
    let make = || {
        let carriers = formula.carriers().into_iter().map(|name| Term::new(Op::Carrier(name), []));
        let counts = formula.any(&mut |term| matches!(term.op(), Op::Card | Op::Finite | Op::Min | Op::Max));
        let symbols = formula.free().iter().copied().chain(carriers).chain(counts.then(counting));
        let symbols = symbols.chain(formula.calls().into_iter().filter_map(marking)).collect();
        let cost = if !formula.has_binder() && !formula.any(&mut is_relation_between_sets) { 1 } else { 4 }
            + formula.size() / 12;
        Rc::new(Profile { symbols, subjects: subjects(formula), cost })
    };
    DONE.with_borrow_mut(|done| done.entry(formula).or_insert_with(make).clone())
}

/// Whether the encoding will need a quantifier for it.
fn is_relation_between_sets(term: Term) -> bool {
    match term.view() {
        (Op::Eq | Op::Subset | Op::StrictSubset | Op::Partition | Op::Card | Op::Min | Op::Max, [first, ..]) => {
            first.ty().is_set()
        }
        (op, _) => matches!(op, Op::Arrow(_)),
    }
}

fn subjects(formula: Term) -> Vec<Term> {
    let is_name = |term: &Term| term.name().is_some();
    match formula.view() {
        (Op::In | Op::Subset | Op::StrictSubset | Op::Eq, [subject, ..]) if is_name(subject) => vec![*subject],
        (Op::Partition, [whole, parts @ ..]) => {
            let members = parts.iter().map(|part| if part.op() == Op::Enumeration { part.arg(0) } else { *part });
            members.chain([*whole]).filter(is_name).collect()
        }
        _ => Vec::new(),
    }
}

/// Hypotheses, best first.
#[derive(Default)]
pub(super) struct Ranked {
    pub all: Vec<Term>,
    /// How many of them have anything to do with the goal. The rest can help only by contradicting each other.
    connected: usize,
}

impl Ranked {
    /// Those that pass a test, and the rest in their order.
    pub fn partition(self, test: impl Fn(Term) -> bool) -> (Vec<Term>, Ranked) {
        let connected = self.all[..self.connected].iter().filter(|term| !test(**term)).count();
        let (passed, all) = self.all.into_iter().partition(|term| test(*term));
        (passed, Ranked { all, connected })
    }
}

/// The reach that takes in every hypothesis.
pub(super) const ALL: usize = 999;

/// The first hypotheses, as many as cost what `reach` quantified formulas do.
pub(super) fn nearest(ranked: &Ranked, reach: usize) -> &[Term] {
    if reach >= ALL {
        return &ranked.all;
    }
    let (ranked, mut spent) = (&ranked.all[..ranked.connected], 0);
    let fits = |formula: &&Term| {
        let fits = spent < 4 * reach;
        spent += profile(**formula).cost;
        fits
    };
    &ranked[..ranked.iter().take_while(fits).count()]
}

/// The hypotheses, best first, in the manner of Meng and Paulson, "Lightweight relevance filtering for
/// machine-generated resolution problems": a formula is near if most of its names are, and its names then become near.
pub(super) fn rank(subgoal: &Subgoal, ranking: Ranking) -> Ranked {
    let formulas: Vec<(Term, Rc<Profile>, bool)> =
        subgoal.hypotheses.iter().map(|(term, origin)| (*term, profile(*term), origin.is_local)).collect();
    let mut holders: FxHashMap<Term, Vec<usize>> = FxHashMap::default();
    for (index, (_, profile, _)) in formulas.iter().enumerate() {
        profile.symbols.iter().for_each(|name| holders.entry(*name).or_default().push(index));
    }
    let goal = profile(subgoal.goal);
    let goal_counts = goal.symbols.contains(&counting());
    // A rare name says more, and a carrier set says little.
    let weight = |name: &Term| match name.op() {
        Op::Int(_) => {
            if goal_counts {
                0.1
            } else {
                0.4
            }
        }
        op => {
            (if let Op::Carrier(_) = op { 0.2 } else { 1.0 })
                / (2.0 + holders.get(name).map_or(0, Vec::len) as f32).ln()
        }
    };
    let totals: Vec<f32> = formulas.iter().map(|(_, profile, _)| profile.symbols.iter().map(weight).sum()).collect();
    let score = |index: usize, shared: f32, about: f32| {
        let (formula, _, is_local) = &formulas[index];
        let overlap = if totals[index] > 0.0 { shared / totals[index] } else { 0.2 };
        let base = overlap.max(0.92 * about);
        let score = match (ranking, is_local) {
            (Ranking::Goal, true) => 0.2 + 0.8 * base,
            (_, true) => 0.6 + 0.4 * base,
            (Ranking::Definitions, false) if formula.has_binder() && about == 0.0 => 0.3 * base,
            (_, false) => 0.95 * base,
        };
        // Positive floats compare as their bits do.
        (score.to_bits(), index)
    };
    let mut nearness: FxHashMap<Term, f32> = FxHashMap::default();
    let (mut shared, mut about) = (vec![0.0_f32; formulas.len()], vec![0.0_f32; formulas.len()]);
    let mut queue: BinaryHeap<(u32, usize)> = (0..formulas.len()).map(|index| score(index, 0.0, 0.0)).collect();
    let (mut is_taken, mut order) = (vec![false; formulas.len()], Ranked::default());
    let mut raised: Vec<(Term, f32)> = goal.symbols.iter().map(|name| (*name, 1.0)).collect();
    loop {
        for (name, level) in raised.drain(..) {
            let known = nearness.entry(name).or_default();
            // A small rise is not worth another pass over the formulas that hold the name.
            if level <= *known + 0.05 {
                continue;
            }
            let gain = (level - std::mem::replace(known, level)) * weight(&name);
            for &index in holders.get(&name).into_iter().flatten().filter(|index| !is_taken[**index]) {
                shared[index] += gain;
                if formulas[index].1.subjects.contains(&name) {
                    about[index] = about[index].max(if name.is_var() { level } else { 0.85 * level });
                }
                queue.push(score(index, shared[index], about[index]));
            }
        }
        let Some((bits, index)) = std::iter::from_fn(|| queue.pop()).find(|(_, index)| !is_taken[*index]) else {
            return order;
        };
        let (formula, profile, is_local) = &formulas[index];
        is_taken[index] = true;
        order.all.push(*formula);
        order.connected += usize::from(bits > 0);
        let level = f32::from_bits(bits) * if *is_local || about[index] > 0.0 { 0.97 } else { 0.8 };
        raised.extend(profile.symbols.iter().map(|name| (*name, level.min(0.9))));
    }
}
