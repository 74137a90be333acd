//! The search for a proof: split the goal, settle what is plain, and give the rest to the solver in rounds.

mod theories;

use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::{by_evaluation, inline};
use super::derived::{contradiction, leaves};
use super::numbers;
use super::portfolio::{self, Attempt, Choice, Form, Step};
use super::propagate::propagate;
use super::relevance::{self, Ranked, Ranking};
use super::saturation::{Saturation, Taste};
use super::subgoal::{Origin, Subgoal, WayBack};
use super::tactics::{self, Tactic};
use super::unfolding;
use crate::kernel::{Engine, Method, Theorem};
use crate::logic::{Op, Term};
use crate::solver::{External, Solver};

/// The parts of a long conjunction go to the solver so many at a time.
pub(super) const BATCH: usize = 50;
/// The tactics look at so many of the nearest hypotheses, and instances are made of so many.
const NEAREST: usize = 40;
const INSTANTIATED: usize = 120;
/// The rounds that choose among the hypotheses take so many at most.
const SEEN: usize = 60;

/// A theorem, or the sub-goal at which the search is stuck.
pub(super) type Found = Result<Theorem, Box<Subgoal>>;

/// What is remembered of one obligation from one effort to the next.
#[derive(Default)]
pub struct Attempts {
    /// The solver's theorems, by their conclusions.
    proved: FxHashMap<Term, Theorem>,
    /// The attempts that have failed, by what they were given, so that none is made twice.
    failed: FxHashSet<(Method, Form, Vec<Term>, Term)>,
}

/// How far the search goes on each piece of a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Depth {
    /// One small attempt.
    Glance,
    /// The quick round alone.
    Quick,
    /// Also a few instances, and the goal's parts.
    Guess,
    /// The first two rounds.
    Second,
    /// Every round but the last, and no tactic that guesses.
    Rounds,
    Full,
}

pub(super) struct Search<'a> {
    pub solver: &'a mut Solver,
    pub memory: &'a mut Attempts,
    pub depth: Depth,
    /// The solver's count of work at which only the quick round is still made.
    pub limit: u64,
    pub patience: u32,
    /// Whether the sequent is one on which the long searches are wasted.
    pub is_about_sets: bool,
    /// Whether the goal is a part or a case of one that the tactics have seen.
    pub is_piece: bool,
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
            if self.unfold_lawless(&mut subgoal) {
                continue;
            }
            let before = subgoal.goal;
            propagate(&mut subgoal);
            if subgoal.goal == before && !subgoal.hypotheses.contains_key(&Term::truth(false)) {
                add_finiteness(&mut subgoal);
                unfolding::add_conditions(&mut subgoal);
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
        parts.iter().map(|part| self.piece(subgoal.with_goal(*part))).collect()
    }

    /// A piece that is proved gives back what it took of the budget.
    fn piece(&mut self, subgoal: Subgoal) -> Found {
        let left = self.limit.saturating_sub(self.solver.work());
        let theorem = self.prove(subgoal)?;
        self.limit = self.solver.work() + left;
        Ok(theorem)
    }

    /// A query for each of very many parts would cost more than their proofs.
    fn in_batches(&mut self, subgoal: &Subgoal, parts: &[Term]) -> Result<Vec<Theorem>, Box<Subgoal>> {
        if let Some(all) = self.together(subgoal, parts, portfolio::TOGETHER) {
            return Ok(all);
        }
        let further = |attempt: &Attempt| match attempt.choice {
            Choice::Nearest(ranking, reach) => Attempt { choice: Choice::Nearest(ranking, reach + BATCH), ..*attempt },
            Choice::Instances(..) => *attempt,
        };
        let attempts: Vec<Attempt> = portfolio::FIRST.iter().map(further).collect();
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
        let theorem = self.round(&mut Choices::new(&all), attempts)?;
        all.way_back.follow(theorem).map(leaves)
    }

    fn solve(&mut self, subgoal: &Subgoal) -> Found {
        if unfolding::has_calls(subgoal) {
            self.solve_with_calls(subgoal)
        } else {
            self.solve_plainly(&mut Choices::new(subgoal))
        }
    }

    fn solve_plainly(&mut self, choices: &mut Choices) -> Found {
        let subgoal = choices.subgoal;
        let first = match self.depth {
            Depth::Glance | Depth::Guess => portfolio::GLANCE,
            Depth::Second | Depth::Rounds | Depth::Full if !self.is_spent() => &portfolio::FIRST[..1],
            _ => portfolio::FIRST,
        };
        if let Some(theorem) = self.round(choices, first) {
            return Ok(theorem);
        }
        if let Some(theorem) = by_cantor(subgoal) {
            return Ok(theorem);
        }
        match self.depth {
            Depth::Glance | Depth::Quick => Err(stuck(subgoal)),
            _ if self.is_spent() && self.solvers.is_empty() => Err(stuck(subgoal)),
            Depth::Guess => match self.within_budget(choices, portfolio::GUESSED) {
                Some(theorem) => Ok(theorem),
                None => self.prove(tactics::parts(subgoal).ok_or_else(|| stuck(subgoal))?),
            },
            Depth::Second => self.within_budget(choices, portfolio::SECOND).ok_or_else(|| stuck(subgoal)),
            Depth::Rounds | Depth::Full => self.solve_fully(choices),
        }
    }

    /// The goal's pieces come before the last rounds, which see it whole.
    fn solve_fully(&mut self, choices: &mut Choices) -> Found {
        let subgoal = choices.subgoal;
        let early = by_evaluation(subgoal)
            .or_else(|| self.within_budget(choices, portfolio::SECOND))
            .or_else(|| self.compare_sizes(subgoal))
            .or_else(|| (!self.is_piece).then(|| self.guess(choices, Depth::Glance, usize::MAX))?);
        if let Some(theorem) = early {
            return Ok(theorem);
        }
        let was_piece = std::mem::replace(&mut self.is_piece, true);
        let pieces = self.in_pieces(subgoal);
        self.is_piece = was_piece;
        let left = match pieces {
            Some(Ok(theorem)) => return Ok(theorem),
            Some(Err(left)) => left,
            None => stuck(subgoal),
        };
        let steps = portfolio::steps(self.depth == Depth::Full, self.is_piece, self.is_about_sets);
        let found = steps.into_iter().find_map(|step| match step {
            Step::Round(attempts) => self.within_budget(choices, attempts),
            Step::Glance => self.guess(choices, Depth::Glance, usize::MAX),
            Step::Guess(count) => self.guess(choices, Depth::Guess, count),
            Step::Backwards => self.backwards(choices),
            Step::Everything if subgoal.hypotheses.len() > SEEN => self.round(choices, portfolio::EVERYTHING),
            Step::Everything => None,
        });
        found.or_else(|| self.with_patience(choices)).or_else(|| self.ask_others(choices)).ok_or(left)
    }

    /// `None` if the goal has neither parts nor cases.
    fn in_pieces(&mut self, subgoal: &Subgoal) -> Option<Found> {
        if let Some(parts) = tactics::parts(subgoal) {
            return Some(self.prove(parts));
        }
        let (covering, cases) = tactics::cases(subgoal)?;
        let proved: Option<Vec<Theorem>> = cases.into_iter().map(|case| self.piece(case).ok()).collect();
        Some(proved.and_then(|proved| covering.cases(&proved)).ok_or_else(|| stuck(subgoal)))
    }

    /// Proves the premises of an instance that concludes the goal.
    fn backwards(&mut self, choices: &mut Choices) -> Option<Theorem> {
        if self.is_spent() {
            return None;
        }
        let subgoal = choices.subgoal;
        let premises = choices.saturation(Taste::Near, 700, self.solver).alternative(subgoal)?;
        self.at(Depth::Rounds, premises)
    }

    /// The first of so many guesses of the tactics that is proved, and that the kernel accepts as a proof of the sub-goal.
    fn guess(&mut self, choices: &mut Choices, depth: Depth, count: usize) -> Option<Theorem> {
        if self.depth < Depth::Full {
            return None;
        }
        let (subgoal, ranked) = (choices.subgoal, &choices.ranked(Ranking::Guards).all);
        let nearest = &ranked[..ranked.len().min(NEAREST)];
        for tactic in self.tactics {
            for guess in tactic(subgoal, nearest).into_iter().take(count) {
                if self.is_spent() {
                    return None;
                }
                let theorem = self.at(depth, guess);
                if theorem.as_ref().is_some_and(|found| found.conclusion() == subgoal.goal && subgoal.supports(found)) {
                    return theorem;
                }
            }
        }
        None
    }

    fn at(&mut self, depth: Depth, subgoal: Subgoal) -> Option<Theorem> {
        Search { solver: self.solver, memory: self.memory, depth, solvers: &[], patience: 1, ..*self }
            .prove(subgoal)
            .ok()
    }

    fn is_spent(&self) -> bool {
        self.solver.work() >= self.limit
    }

    /// Orders the sizes on the two sides of a comparison pair by pair, each by a small proof of its own.
    fn compare_sizes(&mut self, subgoal: &Subgoal) -> Option<Theorem> {
        let mut ordered = subgoal.branch();
        ordered.hypotheses.clear();
        for (part, whole) in tactics::compared_sets(subgoal.goal) {
            let is_within = Term::and([whole.under(Op::Finite), part.join(Op::Subset, whole)]);
            let mut premises = vec![self.at(Depth::Quick, subgoal.with_goal(is_within))?];
            premises.extend(self.at(Depth::Quick, subgoal.with_goal(whole.join(Op::Subset, part).negated())));
            let law = Theorem::smaller(part, whole, premises.len() > 1);
            ordered.add(law.modus_ponens(&Theorem::conjunction(&premises))?, Origin::LOCAL);
        }
        if ordered.hypotheses.is_empty() { None } else { self.at(Depth::Quick, ordered) }
    }

    /// The later rounds again, with the larger budgets that a longer time limit allows.
    fn with_patience(&mut self, choices: &mut Choices) -> Option<Theorem> {
        if self.patience <= 1 {
            return None;
        }
        let all = portfolio::LATER.concat();
        let longer: Vec<Attempt> =
            all.into_iter().map(|attempt| attempt.times(self.patience.saturating_mul(4))).collect();
        self.round(choices, &longer)
    }

    fn within_budget(&mut self, choices: &mut Choices, attempts: &[Attempt]) -> Option<Theorem> {
        attempts.chunks(1).find_map(|attempt| if self.is_spent() { None } else { self.round(choices, attempt) })
    }

    fn round(&mut self, choices: &mut Choices, attempts: &[Attempt]) -> Option<Theorem> {
        let subgoal = choices.subgoal;
        if let Some(known) = self.memory.proved.get(&subgoal.goal).filter(|known| subgoal.supports(known)) {
            return Some(known.clone());
        }
        let theorem = attempts.iter().find_map(|attempt| self.attempt(*attempt, choices))?;
        self.memory.proved.insert(subgoal.goal, theorem.clone());
        Some(theorem)
    }

    fn attempt(&mut self, mut attempt: Attempt, choices: &mut Choices) -> Option<Theorem> {
        attempt.method.style.unfolds |= choices.unfolds;
        if self.solver.is_out_of_time() {
            return None;
        }
        let goal = choices.subgoal.goal;
        let (hypotheses, from_choice) = match attempt.choice {
            Choice::Nearest(ranking, reach) => {
                (relevance::nearest(choices.ranked(ranking), reach).to_vec(), WayBack::default())
            }
            Choice::Instances(taste, nodes) => choices.saturation(taste, nodes, self.solver).hypotheses(),
        };
        let is_for_products = attempt.form == Form::Numbers || attempt.method.engine == Engine::Products;
        if is_for_products && !hypotheses.iter().chain([&goal]).any(|formula| numbers::is_nonlinear(*formula)) {
            return None;
        }
        let key = (attempt.method, attempt.form, hypotheses.clone(), goal);
        if !self.memory.failed.insert(key.clone()) {
            return None;
        }
        let (hypotheses, goal, from_form) = match attempt.form {
            Form::AsGiven => (hypotheses, goal, WayBack::default()),
            Form::Inlined => inline(hypotheses, goal),
            Form::Numbers => numbers::alone(hypotheses, goal)?,
        };
        let theorem = Theorem::by_z3(&hypotheses, goal, attempt.method, self.solver)?;
        self.memory.failed.remove(&key);
        from_choice.then(from_form).follow(theorem)
    }

    fn ask_others(&mut self, choices: &mut Choices) -> Option<Theorem> {
        let (goal, limit) = (choices.subgoal.goal, Duration::from_secs(2) * self.patience.max(1));
        let ranked = self.solvers.first().map(|_| choices.ranked(Ranking::Guards))?;
        let mut lists = vec![relevance::nearest(ranked, 20), &ranked.all];
        lists.dedup();
        lists.into_iter().find_map(|chosen| {
            self.solvers.iter().find_map(|other| Theorem::by_external(chosen, goal, other, limit, self.solver))
        })
    }
}

fn stuck(subgoal: &Subgoal) -> Box<Subgoal> {
    Box::new(subgoal.branch())
}

/// The hypotheses of one goal in each order that has been asked for, and their instances so far.
struct Choices<'a> {
    subgoal: &'a Subgoal,
    /// Whether every attempt has the definitions of operators.
    unfolds: bool,
    rankings: FxHashMap<Ranking, Ranked>,
    saturations: FxHashMap<Taste, Saturation>,
}

impl<'a> Choices<'a> {
    fn new(subgoal: &'a Subgoal) -> Choices<'a> {
        Choices {
            subgoal,
            unfolds: unfolding::needs_definitions(subgoal),
            rankings: FxHashMap::default(),
            saturations: FxHashMap::default(),
        }
    }

    fn ranked(&mut self, ranking: Ranking) -> &Ranked {
        self.rankings.entry(ranking).or_insert_with(|| relevance::rank(self.subgoal, ranking))
    }

    fn saturation(&mut self, taste: Taste, nodes: usize, solver: &mut Solver) -> &Saturation {
        let nearest: Vec<Term> = self.ranked(Ranking::Guards).all.iter().copied().take(INSTANTIATED).collect();
        let saturation =
            self.saturations.entry(taste).or_insert_with(|| Saturation::new(self.subgoal, &nearest, taste));
        solver.charge(saturation.grow(nodes));
        saturation
    }
}

/// Any goal, from a hypothesis that makes a set as large as its power set.
fn by_cantor(subgoal: &Subgoal) -> Option<Theorem> {
    let refuted =
        |typing: &Term| contradiction(&Theorem::assumption(*typing), &Theorem::cantor(*typing)?, subgoal.goal);
    subgoal.hypotheses.keys().find_map(refuted)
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
