//! A search by the evaluator alone: choose each name in turn, and at a dead end choose an earlier one again.
//!
//! A value that still fits is kept, so the search also completes and mends a valuation that came from elsewhere.

use super::problem::{Name, Problem};
use super::shape::Extent;
use crate::eval::{Dice, Eval, Evaluator, Stuck, Universe, Value};
use crate::logic::{Op, Symbol, Term, Type};

/// The values tried for a name before an earlier one is blamed.
const TRIES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Standing {
    Unexamined,
    Holds,
    /// The evaluator cannot tell.
    Doubtful,
    Fails,
}

#[derive(Clone)]
pub struct Guesser<'a> {
    pub problem: &'a Problem,
    /// The valuation so far, and the fuel.
    pub evaluator: Evaluator,
    /// How often each fact was a dead end.
    pub conflicts: Vec<u32>,
    standings: Vec<Standing>,
    dice: Dice,
    /// The names before this one have values that satisfy the facts about them alone.
    next: usize,
    /// Whether that name must change.
    must_change: bool,
    dead_ends: usize,
    /// The steps that one fact, or one choice, may take.
    steps_each: u64,
}

impl<'a> Guesser<'a> {
    /// Starts from the values and sizes in `start`, as far as they fit.
    pub fn new(problem: &'a Problem, start: Option<Evaluator>, seed: u64, fuel: u64) -> Guesser<'a> {
        let mut evaluator = start.unwrap_or_else(|| Evaluator::new(Universe::default(), 0));
        evaluator.fuel = fuel;
        for (&carrier, extent) in &problem.carriers {
            if !evaluator.universe.carriers().any(|known| known.0 == carrier) {
                let size = match *extent {
                    Extent::Exactly(size) => Some(size),
                    Extent::Finite(size) | Extent::Open(size) => Some(size.max(2)),
                    Extent::Infinite => None,
                };
                evaluator.universe.set_size(carrier, size);
            }
        }
        for (name, number) in &problem.fixed {
            if evaluator.get(*name).is_none() {
                evaluator.set(*name, Value::Int((*number).into()));
            }
        }
        // Each fact about a function that is given by its graph takes all the steps that it may.
        let has_graph = problem.names.values().any(|name| name.shape.graph.is_some());
        Guesser {
            problem,
            evaluator,
            conflicts: vec![0; problem.facts.len()],
            standings: vec![Standing::Unexamined; problem.facts.len()],
            dice: Dice { landmarks: problem.landmarks.clone(), ..Dice::new(seed) },
            next: 0,
            must_change: false,
            dead_ends: 0,
            steps_each: (fuel / if has_graph { 40 } else { 10 }).clamp(2_000, 100_000),
        }
    }

    /// Goes on until no fact is false, or the fuel is spent.
    pub fn search(&mut self) -> bool {
        while self.evaluator.fuel > 0 {
            match self.advance() {
                Ok(()) => return self.evaluator.fuel > 0,
                Err(fact) if !self.blame(fact) => return false,
                Err(_) => {}
            }
        }
        false
    }

    /// Chooses the remaining names without going back. Fails with a fact that it could not satisfy.
    pub fn advance(&mut self) -> Result<(), usize> {
        if self.next == 0 {
            let problem = self.problem;
            let closed: Vec<usize> =
                (0..problem.facts.len()).filter(|fact| problem.facts[*fact].free().is_empty()).collect();
            self.examine(&closed)?;
        }
        while self.next < self.problem.names.len() {
            let chosen = self.choose(self.next);
            self.must_change = false;
            chosen?;
            self.next += 1;
        }
        Ok(())
    }

    /// The facts that the evaluator could not decide, those of the goal first.
    pub fn doubts(&self) -> Vec<usize> {
        (0..self.standings.len()).rev().filter(|fact| self.standings[*fact] != Standing::Holds).collect()
    }

    /// Takes a doubtful fact as true until one of its names changes.
    pub fn settle(&mut self, fact: usize) {
        self.standings[fact] = Standing::Holds;
    }

    pub fn assign(&mut self, index: usize, value: Value) {
        let (term, name) = self.problem.name(index);
        if self.evaluator.get(term) != Some(&value) {
            self.evaluator.set(term, value);
            name.about.iter().for_each(|fact| self.standings[*fact] = Standing::Unexamined);
            self.next = self.next.min(index);
        }
    }

    /// Leaves a name to be chosen anew.
    pub fn forget(&mut self, index: usize) {
        self.evaluator.unset(self.problem.name(index).0);
        self.next = self.next.min(index);
    }

    pub fn resize(&mut self, carrier: Symbol, size: Option<usize>) {
        self.evaluator.universe.set_size(carrier, size);
        for (fact, standing) in self.standings.iter_mut().enumerate() {
            if self.problem.carriers_in(fact).contains(&carrier) {
                *standing = Standing::Unexamined;
            }
        }
        self.evaluator.fuel = self.evaluator.fuel.saturating_sub(self.standings.len() as u64);
        self.next = 0;
    }

    /// Makes the next search choose another value for a name, and not the simplest.
    pub fn vary(&mut self, index: usize) {
        self.dead_ends += 4;
        (self.next, self.must_change) = (index.min(self.next), index <= self.next);
    }

    /// Goes back to something that a fact depends on. False if it depends on nothing.
    pub fn blame(&mut self, fact: usize) -> bool {
        let problem = self.problem;
        self.conflicts[fact] += 1;
        self.dead_ends += 1;
        self.evaluator.fuel = self.evaluator.fuel.saturating_sub(20);
        if self.dice.rng.usize(..3) == 0 && self.widen(problem.facts[fact]).is_some() {
            return true;
        }
        let stuck_at = problem.names.get_index(self.next).filter(|(name, _)| problem.facts[fact].mentions(**name));
        let others = stuck_at.filter(|_| self.dice.rng.bool()).into_iter().flat_map(|(_, name)| &name.about);
        let mentioned = others.chain([&fact]).flat_map(|fact| problem.names_in(problem.facts[*fact]));
        let mut culprits = problem.choices_behind(mentioned);
        culprits.retain(|index| *index < self.next);
        if culprits.is_empty() || self.dice.rng.usize(..6) == 0 {
            let mut carriers = problem.carriers_in(fact).to_vec();
            carriers.retain(|carrier| matches!(problem.carriers[carrier], Extent::Finite(_) | Extent::Open(_)));
            if let Some(carrier) = self.dice.rng.choice(carriers) {
                let size = self.another_size(carrier, fact);
                self.resize(carrier, size);
                return true;
            }
        }
        if culprits.len() > 1 && self.dice.rng.bool() {
            culprits.drain(..culprits.len() / 2);
        }
        let Some(culprit) = self.dice.rng.choice(culprits) else { return stuck_at.is_some() };
        (self.next, self.must_change) = (culprit, true);
        true
    }

    /// For a false `a ∈ s` or `A ⊆ s`, adds what is missing to the earlier name s, and to the sets that s lies in.
    fn widen(&mut self, fact: Term) -> Option<()> {
        let problem = self.problem;
        let (mut whole, part) = match fact.view() {
            (Op::In, &[member, set]) => (set, member.under(Op::Enumeration)),
            (Op::Subset, &[part, set]) => (set, part),
            _ => return None,
        };
        problem.names.get_index_of(&whole).filter(|index| *index < self.next)?;
        let (stuck, Name { shape, .. }) = problem.names.get_index(self.next)?;
        let value = match shape.definition {
            Some(definition) => self.evaluator.expression(definition),
            None => self.evaluator.pick(&self.evaluator.universe.all_of(stuck.ty()).ok()?, &mut self.dice),
        };
        self.assign(self.next, value.ok()?);
        while let Some((index, _, name)) = problem.names.get_full(&whole) {
            let widened = self.evaluator.expression(whole.join(Op::Union, part)).ok()?;
            self.assign(index, widened);
            let Some(subsets) = name.shape.typing.filter(|set| set.op() == Op::Pow) else { break };
            whole = subsets.arg(0);
        }
        Some(())
    }

    fn another_size(&mut self, carrier: Symbol, fact: usize) -> Option<usize> {
        let rng = &mut self.dice.rng;
        let counts = self.problem.facts[fact].any(&mut |term| term.op() == Op::Finite);
        let least = match self.problem.carriers[&carrier] {
            Extent::Open(_) if rng.usize(..if counts { 2 } else { 12 }) == 0 => return None,
            Extent::Exactly(size) | Extent::Finite(size) | Extent::Open(size) => size,
            Extent::Infinite => return None,
        };
        let landmark =
            rng.choice(&self.problem.landmarks).and_then(|number| number.to_usize()).filter(|size| *size <= 1000);
        Some(match rng.usize(..8) {
            0 => landmark.unwrap_or(least).saturating_add(rng.usize(..2)),
            1 => rng.usize(1..=least.max(1)),
            _ => least.saturating_add(rng.usize(..=(2 + self.dead_ends / 50).min(6))),
        })
    }

    /// How many of the facts are doubtful, or one that fails.
    fn examine(&mut self, facts: &[usize]) -> Result<usize, usize> {
        let mut doubts = 0;
        for &fact in facts {
            if self.standings[fact] == Standing::Unexamined {
                let term = self.problem.facts[fact];
                self.standings[fact] = match self.evaluator.within(self.steps_each, |evaluator| evaluator.holds(term)) {
                    Ok(true) => Standing::Holds,
                    Ok(false) | Err(Stuck::Undefined(_)) => Standing::Fails,
                    Err(_) if self.evaluator.fuel == 0 => return Err(fact),
                    Err(_) => Standing::Doubtful,
                };
            }
            match self.standings[fact] {
                Standing::Fails => return Err(fact),
                standing => doubts += usize::from(standing == Standing::Doubtful),
            }
        }
        Ok(doubts)
    }

    fn choose(&mut self, index: usize) -> Result<(), usize> {
        let (term, name) = self.problem.name(index);
        // A carrier set may have shrunk under the old value.
        let old = self.evaluator.get(term).filter(|value| self.evaluator.universe.admits(value, term.ty())).cloned();
        let mut failed = name.due.last().copied().unwrap_or(name.about[0]);
        // No other guess is likely to obey a recursion, so where the sum does not fit, the other names mostly give way.
        if let Some(sum) = self.sum(index).filter(|_| !self.must_change || self.dice.rng.bool()) {
            self.assign(index, sum);
            match self.examine(&name.due) {
                Err(_) if self.dice.one_in(8) => old.iter().for_each(|old| self.assign(index, old.clone())),
                result => return result.map(|_| ()),
            }
        }
        if old.is_some() && !self.must_change {
            match self.examine(&name.due) {
                Ok(_) => return Ok(()),
                Err(fact) if self.problem.fixed.contains_key(&term) => return Err(fact),
                Err(fact) => failed = fact,
            }
        }
        let domain = self.domain(index, &name.about).map_err(|_| failed)?;
        if domain == Value::empty() {
            let last =
                (1..name.about.len()).find(|count| self.domain(index, &name.about[..*count]) == Ok(Value::empty()));
            return Err(name.about[last.unwrap_or(name.about.len()) - 1]);
        }
        // The evaluator can seldom tell that such a function fits, but nor will it find a better one.
        if let Some(graph) = name.shape.graph.filter(|_| !self.must_change) {
            let value = self.evaluator.within(self.steps_each, |evaluator| evaluator.expression(graph));
            value.into_iter().for_each(|value| self.assign(index, value));
            if self.evaluator.get(term).is_some() && self.examine(&name.due).is_ok() {
                return Ok(());
            }
        }
        let mut few = (self.evaluator.estimate(&domain) <= 2 * TRIES)
            .then(|| self.evaluator.list(&domain, 2 * TRIES).ok())
            .flatten()
            .map(|all| all.to_vec());
        let wildness = self.dice.rng.usize(..=self.dead_ends.div_ceil(8).min(5));
        if let Some(values) = few.as_mut().filter(|_| wildness > 0) {
            self.dice.rng.shuffle(values);
        }
        let (mut tried, mut best) = (Vec::from_iter(old), None);
        for attempt in 0..few.as_ref().map_or(TRIES, Vec::len) {
            self.dice.size = wildness + attempt.div_ceil(2);
            let value = few.as_ref().map_or_else(|| self.invent(index, &domain), |values| Ok(values[attempt].clone()));
            let Some(value) = value.ok().filter(|value| !tried.contains(value)) else { continue };
            tried.push(value.clone());
            self.assign(index, value.clone());
            match self.examine(&name.due) {
                Ok(0) => return Ok(()),
                Ok(doubts) if best.as_ref().is_none_or(|(fewest, _)| doubts < *fewest) => best = Some((doubts, value)),
                Ok(_) => {}
                Err(fact) => failed = fact,
            }
        }
        self.assign(index, best.ok_or(failed)?.1);
        self.examine(&name.due).map(|_| ())
    }

    /// The values that some facts leave for a name.
    fn domain(&mut self, index: usize, facts: &[usize]) -> Eval<Value> {
        let (problem, term) = (self.problem, self.problem.name(index).0);
        let facts: Vec<Term> = facts.iter().map(|fact| problem.facts[*fact]).collect();
        let mut later: Vec<usize> =
            facts.iter().flat_map(|fact| problem.names_in(*fact)).filter(|other| *other >= index).collect();
        later.sort_unstable();
        later.dedup();
        let open: Vec<Term> = later.into_iter().map(|other| problem.name(other).0).collect();
        self.evaluator.within(self.steps_each, |evaluator| evaluator.candidates(term, &facts, &open))
    }

    /// A value that is likely to fit: one from the domain, adjusted to what the facts say of its parts.
    fn invent(&mut self, index: usize, domain: &Value) -> Eval<Value> {
        let ((term, Name { shape, .. }), dice) = (self.problem.name(index), &mut self.dice);
        self.evaluator.within(self.steps_each, |evaluator| {
            let formula = dice
                .one_in(4)
                .then(|| shape.formula(dice))
                .flatten()
                .or_else(|| shape.piecewise().filter(|_| dice.size == 0));
            let base = match (formula, shape.typing) {
                (Some(formula), _) => evaluator.expression(formula)?,
                (None, Some(set)) if term.ty().is_set() && dice.rng.bool() => {
                    let set = evaluator.expression(set)?;
                    evaluator.pick(&set, dice)?
                }
                _ => evaluator.pick(domain, dice)?,
            };
            let adjust = |evaluator: &mut Evaluator| evaluator.expression(shape.adjusted(term)).ok();
            let is_left_alone = dice.one_in(4) || (formula.is_some() && dice.size == 0);
            let adjusted = (!is_left_alone).then(|| evaluator.with(&[term], std::slice::from_ref(&base), adjust));
            let mut options = adjusted.flatten().into_iter().chain([base]);
            options.find(|value| evaluator.is_meaningful(value) == Ok(true)).ok_or(Stuck::Undefined(term))
        })
    }

    /// The function that adds up a table, for a name that a fact gives by recursion, if the table has only a few keys.
    fn sum(&mut self, index: usize) -> Option<Value> {
        let (name, Name { shape, about, .. }) = self.problem.name(index);
        let carrier = shape.summed_over()?;
        let is_recursion = |fact: Term| {
            let mut calls = 0;
            fact.visit(&mut |term| calls += usize::from(term.op() == Op::Apply && term.arg(0) == name));
            fact.has_binder() && calls > 1
        };
        about.iter().find(|fact| is_recursion(self.problem.facts[**fact]))?;
        let numbers = 0..self.evaluator.universe.size(carrier).filter(|size| *size <= 4)?;
        let key = |number: usize| Term::var(Symbol::new(&format!("#key{number}")), Type::carrier(carrier));
        let (keys, values): (Vec<Term>, Vec<Value>) =
            numbers.map(|number| (key(number), Value::Int(number.into()))).unzip();
        let formula = shape.sum(&keys)?;
        let value =
            |evaluator: &mut Evaluator| evaluator.with(&keys, &values, |evaluator| evaluator.expression(formula));
        self.evaluator.within(self.steps_each, value).ok()
    }
}
