//! The search for a proof: split the goal, settle what is plain, and give the rest to the solver in rounds.

use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Effort;
use super::definitions::{by_evaluation, inline};
use super::derived::leaves;
use super::portfolio::{self, Attempt};
use super::propagate::propagate;
use super::relevance::{self, Ranked, Ranking};
use super::subgoal::{Origin, Subgoal, WayBack};
use super::tactics::{self, Tactic};
use crate::kernel::{Engine, Theorem};
use crate::logic::{Op, Term};
use crate::solver::{External, Solver, Stop};

/// The parts of a long conjunction go to the solver so many at a time.
pub(super) const BATCH: usize = 50;
/// The tactics look at so many of the nearest hypotheses.
const NEAREST: usize = 40;

/// A theorem, or the sub-goal at which the search is stuck.
pub(super) type Found = Result<Theorem, Box<Subgoal>>;

/// What is remembered of one obligation from one effort to the next.
#[derive(Default)]
pub(super) struct Memory {
    /// The solver's theorems, by their conclusions.
    proved: FxHashMap<Term, Theorem>,
    /// The attempts that have failed, by what they were given, so that none is made twice.
    failed: FxHashSet<(Attempt, Vec<Term>, Term)>,
    /// The queries on which Z3 had to be ended. Non-linear arithmetic does that, and then to most attempts alike.
    overruns: u32,
}

pub(super) struct Search<'a> {
    pub solver: &'a mut Solver,
    pub memory: &'a mut Memory,
    pub effort: Effort,
    pub patience: u32,
    pub solvers: &'a [External],
    pub tactics: &'a [Tactic],
}

impl Search<'_> {
    /// Proves a sub-goal, and follows its way back.
    pub fn prove(&mut self, mut subgoal: Subgoal) -> Found {
        let theorem = loop {
            if let Some(theorem) = subgoal.at_once() {
                break theorem;
            }
            if subgoal.goal.op() == Op::And {
                break self.prove_each(&subgoal)?;
            }
            if subgoal.introduce() {
                continue;
            }
            if let Some(theorem) = Theorem::by_structure(&subgoal.hypotheses, subgoal.goal) {
                break theorem;
            }
            let before = subgoal.goal;
            propagate(&mut subgoal);
            if subgoal.goal == before && !subgoal.hypotheses.contains_key(&Term::truth(false)) {
                add_finiteness(&mut subgoal);
                break self.solve(&subgoal)?;
            }
        };
        subgoal.way_back.follow(theorem).ok_or_else(|| Box::new(subgoal))
    }

    fn prove_each(&mut self, subgoal: &Subgoal) -> Found {
        let (parts, mut proved, mut open) = (subgoal.goal.args(), Vec::new(), Vec::new());
        for part in parts {
            match Theorem::by_structure(&subgoal.hypotheses, *part) {
                Some(theorem) => proved.push(theorem),
                None => open.push(*part),
            }
        }
        if open.len() > BATCH {
            proved.extend(self.in_batches(subgoal, &open)?);
        } else {
            proved.extend(self.one_by_one(subgoal, &open)?);
        }
        let by_part: FxHashMap<Term, Theorem> = proved.into_iter().map(|part| (part.conclusion(), part)).collect();
        let in_order: Option<Vec<Theorem>> = parts.iter().map(|part| by_part.get(part).cloned()).collect();
        in_order.map(|parts| Theorem::conjunction(&parts)).ok_or_else(|| stuck(subgoal))
    }

    fn one_by_one(&mut self, subgoal: &Subgoal, parts: &[Term]) -> Result<Vec<Theorem>, Box<Subgoal>> {
        parts.iter().map(|part| self.prove(subgoal.with_goal(*part))).collect()
    }

    /// A query for each of very many parts would cost more than their proofs.
    fn in_batches(&mut self, subgoal: &Subgoal, parts: &[Term]) -> Result<Vec<Theorem>, Box<Subgoal>> {
        if let Some(all) = self.together(subgoal, parts, &portfolio::LAST[..1]) {
            return Ok(all);
        }
        let attempts = portfolio::FIRST.map(|attempt| Attempt { reach: attempt.reach + BATCH, ..attempt });
        let mut proved = Vec::new();
        for batch in parts.chunks(BATCH) {
            match self.together(subgoal, batch, &attempts) {
                Some(all) => proved.extend(all),
                None => proved.extend(self.one_by_one(subgoal, batch)?),
            }
        }
        Ok(proved)
    }

    fn together(&mut self, subgoal: &Subgoal, parts: &[Term], attempts: &[Attempt]) -> Option<Vec<Theorem>> {
        let all = subgoal.with_goal(Term::and(parts.iter().copied()));
        let theorem = self.round(&mut Rankings::new(&all), attempts)?;
        all.way_back.follow(theorem).map(leaves)
    }

    fn solve(&mut self, subgoal: &Subgoal) -> Found {
        let mut rankings = Rankings::new(subgoal);
        if let Some(theorem) = self.round(&mut rankings, &portfolio::FIRST) {
            return Ok(theorem);
        }
        if self.effort == Effort::Quick {
            return Err(stuck(subgoal));
        }
        let before_splitting = by_evaluation(subgoal)
            .or_else(|| self.round(&mut rankings, &portfolio::SECOND))
            .or_else(|| self.compare_sizes(subgoal))
            .or_else(|| self.guess(subgoal, &rankings.get(Ranking::Guards).all));
        if let Some(theorem) = before_splitting {
            return Ok(theorem);
        }
        if let Some(parts) = tactics::parts(subgoal) {
            return self.prove(parts);
        }
        if let Some((covering, cases)) = tactics::cases(subgoal) {
            let proved: Option<Vec<Theorem>> = cases.into_iter().map(|case| self.prove(case).ok()).collect();
            return proved.and_then(|proved| covering.cases(&proved)).ok_or_else(|| stuck(subgoal));
        }
        self.round(&mut rankings, &portfolio::LAST)
            .or_else(|| self.with_patience(&mut rankings))
            .or_else(|| self.ask_others(&mut rankings))
            .ok_or_else(|| stuck(subgoal))
    }

    /// The first guess of a tactic that is quickly proved, and that the kernel accepts as a proof of the sub-goal.
    fn guess(&mut self, subgoal: &Subgoal, ranked: &[Term]) -> Option<Theorem> {
        let nearest = &ranked[..ranked.len().min(NEAREST)];
        let guesses = self.tactics.iter().flat_map(|tactic| tactic(subgoal, nearest));
        let mut theorems = guesses.filter_map(|guess| self.quickly(guess));
        theorems.find(|theorem| theorem.conclusion() == subgoal.goal && subgoal.supports(theorem))
    }

    fn quickly(&mut self, subgoal: Subgoal) -> Option<Theorem> {
        Search { solver: self.solver, memory: self.memory, effort: Effort::Quick, ..*self }.prove(subgoal).ok()
    }

    /// Orders the sizes on the two sides of a comparison pair by pair, each by a small proof of its own.
    fn compare_sizes(&mut self, subgoal: &Subgoal) -> Option<Theorem> {
        let mut ordered = subgoal.branch();
        ordered.hypotheses.clear();
        for (part, whole) in tactics::compared_sets(subgoal.goal) {
            let is_within = Term::and([whole.under(Op::Finite), part.join(Op::Subset, whole)]);
            let mut premises = vec![self.quickly(subgoal.with_goal(is_within))?];
            premises.extend(self.quickly(subgoal.with_goal(whole.join(Op::Subset, part).negated())));
            let law = Theorem::smaller(part, whole, premises.len() > 1);
            ordered.add(law.modus_ponens(&Theorem::conjunction(&premises))?, Origin::LOCAL);
        }
        if ordered.hypotheses.is_empty() { None } else { self.quickly(ordered) }
    }

    /// The later rounds again, with the larger budgets that a longer time limit allows.
    fn with_patience(&mut self, rankings: &mut Rankings) -> Option<Theorem> {
        if self.patience <= 1 {
            return None;
        }
        let factor = self.patience.saturating_mul(4);
        let longer = |attempt: Attempt| Attempt { budget: attempt.budget.saturating_mul(factor), ..attempt };
        self.round(rankings, &Vec::from_iter(portfolio::SECOND.into_iter().chain(portfolio::LAST).map(longer)))
    }

    fn round(&mut self, rankings: &mut Rankings, attempts: &[Attempt]) -> Option<Theorem> {
        let subgoal = rankings.subgoal;
        if let Some(known) = self.memory.proved.get(&subgoal.goal).filter(|known| subgoal.supports(known)) {
            return Some(known.clone());
        }
        let theorem = attempts.iter().find_map(|attempt| {
            let chosen = relevance::nearest(rankings.get(attempt.ranking), attempt.reach);
            self.attempt(*attempt, chosen, subgoal.goal)
        })?;
        self.memory.proved.insert(subgoal.goal, theorem.clone());
        Some(theorem)
    }

    fn attempt(&mut self, attempt: Attempt, hypotheses: &[Term], goal: Term) -> Option<Theorem> {
        let key = (Attempt { reach: 0, ranking: Ranking::Guards, ..attempt }, hypotheses.to_vec(), goal);
        let is_hopeless = self.memory.overruns >= 6 * self.patience.max(1) && attempt.engine != Engine::Arithmetic;
        if is_hopeless || self.solver.is_out_of_time() || self.memory.failed.contains(&key) {
            return None;
        }
        let (hypotheses, goal, way_back) = match attempt.inlines {
            true => inline(hypotheses.to_vec(), goal),
            false => (hypotheses.to_vec(), goal, WayBack::default()),
        };
        match Theorem::by_z3(&hypotheses, goal, attempt.method(), self.solver) {
            Ok(theorem) => way_back.follow(theorem),
            Err(stop) => {
                self.memory.overruns += u32::from(stop == Stop::Overran);
                self.memory.failed.insert(key);
                None
            }
        }
    }

    fn ask_others(&mut self, rankings: &mut Rankings) -> Option<Theorem> {
        let (goal, limit) = (rankings.subgoal.goal, Duration::from_secs(2) * self.patience.max(1));
        let ranked = self.solvers.first().map(|_| rankings.get(Ranking::Guards))?;
        let mut choices = vec![relevance::nearest(ranked, 20), &ranked.all];
        choices.dedup();
        choices.into_iter().find_map(|chosen| {
            self.solvers.iter().find_map(|other| Theorem::by_external(chosen, goal, other, limit, self.solver))
        })
    }
}

fn stuck(subgoal: &Subgoal) -> Box<Subgoal> {
    Box::new(subgoal.branch())
}

/// The hypotheses of one goal in each order that has been asked for.
struct Rankings<'a> {
    subgoal: &'a Subgoal,
    done: FxHashMap<Ranking, Ranked>,
}

impl<'a> Rankings<'a> {
    fn new(subgoal: &'a Subgoal) -> Rankings<'a> {
        Rankings { subgoal, done: FxHashMap::default() }
    }

    fn get(&mut self, ranking: Ranking) -> &Ranked {
        self.done.entry(ranking).or_insert_with(|| relevance::rank(self.subgoal, ranking))
    }
}

/// States of each set that the goal counts that it is finite, where that is plain. The solver then needs none of the
/// hypotheses behind it.
fn add_finiteness(subgoal: &mut Subgoal) {
    let (goal, mut counted) = (subgoal.goal, Vec::new());
    goal.visit(&mut |term| {
        if matches!(term.op(), Op::Card | Op::Min | Op::Max) && term.free().iter().all(|var| goal.mentions(*var)) {
            counted.push(term.arg(0).under(Op::Finite));
        }
    });
    for finite in counted {
        if let Some(theorem) = Theorem::by_structure(&subgoal.hypotheses, finite) {
            subgoal.add(theorem, Origin::LOCAL);
        }
    }
}
