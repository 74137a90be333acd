//! The loop: each counterexample to an obligation is excluded by a lemma, whose own obligations come next.
//!
//! Where nothing excludes the counterexample to a lemma, the lemma goes, and the state after it counts as reachable.
//! Where nothing excludes one to what was stated, the language is stretched.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Request;
use super::goals::{Aids, Answer, Crew, Goals, uses};
use super::language::Sorts;
use super::learner::Learner;
use super::wording::Clause;
use super::worlds::{Cube, State};
use crate::eval::Evaluator;
use crate::logic::Symbol;
use crate::model::{Component, Fact, Machine, Name, Role};
use crate::obligations::{Kind, Obligation, of_component};
use crate::prove::Effort;
use crate::solver::Solver;

/// The most lemmas at one time.
const LEMMAS: usize = 80;
const MARK: char = '\u{1}';

#[derive(Clone)]
pub struct Candidate {
    pub cube: Cube,
    pub clause: Clause,
    pub fact: Arc<Fact>,
    pub cost: u32,
    /// The stated invariant that it must come before, if it is not to follow them all.
    pub before: Option<usize>,
    /// The counterexample that it was found for, and the lemma that this was one to.
    pub reason: Option<State>,
    pub parent: Option<Symbol>,
    /// Whether a later lemma excludes that too.
    pub is_outdone: bool,
}

pub struct Search<'a> {
    pub request: &'a Request<'a>,
    pub sorts: &'a Sorts,
    pub learner: Learner<'a>,
    pub goals: Goals,
    pub crew: Crew,
    pub solver: &'a mut Solver,
    pub lemmas: Vec<Candidate>,
    pub count: usize,
    /// The obligations that have been undecided before.
    pub pardons: FxHashSet<String>,
}

/// What became of a counterexample.
#[derive(PartialEq, Eq)]
enum Progress {
    Made,
    Stuck,
}

impl Search<'_> {
    pub fn is_late(&self) -> bool {
        self.solver.is_out_of_time() || self.learner.worlds.work / 8 + self.goals.work > self.request.limits.work
    }

    /// The obligations that are asked about, and those of some lemmas.
    pub fn obligations(&self, lemmas: &[Candidate]) -> Vec<Obligation> {
        let mut machine = Machine::clone(self.request.machine);
        for index in (0..=machine.invariants.len()).rev() {
            let is_here = |lemma: &&Candidate| lemma.before.unwrap_or(self.request.machine.invariants.len()) == index;
            machine.invariants.splice(index..index, lemmas.iter().filter(is_here).map(|lemma| lemma.fact.clone()));
        }
        let component = Component::Machine(Arc::new(machine));
        let (own, mut stated): (Vec<Obligation>, Vec<Obligation>) = of_component(&component, self.request.deadlocks)
            .into_iter()
            .partition(|obligation| owner(obligation, lemmas).is_some());
        stated.retain(self.request.is_asked);
        [stated, own].concat()
    }

    /// Whether all is proved in the end.
    pub fn run(&mut self) -> bool {
        let mut given_up: Vec<String> = Vec::new();
        while !self.is_late() {
            let all = self.obligations(&self.lemmas);
            let depths = self.depths(&all);
            let depth = |one: &Obligation| owner(one, &self.lemmas).map_or(Some(0), |index| depths[index]);
            let is_open = |one: &&Obligation| {
                depth(one).is_some() && self.goals.proof(one).is_none() && !given_up.contains(&one.name)
            };
            let (open, count) = (Vec::from_iter(all.iter().filter(is_open)), depths.iter().flatten().count());
            (self.request.progress)(&format!("{count} lemmas, {} obligations open", open.len()));
            if open.is_empty() {
                return given_up.is_empty();
            }
            let (mut due, mut effort) = (open.clone(), Effort::Medium);
            due.retain(|one| !self.goals.has_failed(one, effort));
            let least = due.iter().map(|one| depth(one)).min();
            due.retain(|one| Some(depth(one)) == least);
            if due.is_empty() {
                (due, effort) = (open.into_iter().take(2).collect(), self.request.limits.effort);
            }
            let mut idle = Vec::from_iter(
                self.lemmas.iter().zip(&depths).filter(|(_, depth)| depth.is_none()).map(|(lemma, _)| lemma),
            );
            let stale = idle.iter().filter(|lemma| lemma.is_outdone).map(|lemma| lemma.fact.label.text);
            let stale = Vec::from_iter(stale.take(self.lemmas.len().saturating_sub(LEMMAS / 2)));
            idle.sort_by_key(|lemma| Reverse(lemma.cost));
            let spare = Vec::from_iter(idle.iter().filter(|lemma| lemma.is_outdone).map(|lemma| &*lemma.fact));
            let counting = self.lemmas.iter().map(|lemma| lemma.fact.term).filter(|term| term.counts()).collect();
            let aids = Aids { spare, counting, pinned: self.learner.sampler.pinned(&mut self.learner.worlds) };
            let answers = self.goals.decide(&due, &aids, effort, &self.crew);
            for (obligation, answer) in due.iter().zip(&answers) {
                if matches!(answer, Answer::Refuted(_)) {
                    self.learner.attend(obligation, !obligation.name.contains(MARK));
                }
            }
            let mut stuck = Vec::new();
            for (obligation, answer) in due.iter().zip(answers) {
                let progress = match answer {
                    Answer::Refuted(valuation) if !self.is_late() => self.exclude(obligation, &valuation),
                    Answer::Unknown if effort == self.request.limits.effort && due.len() <= 2 => {
                        self.abandon(obligation)
                    }
                    _ => Progress::Made,
                };
                stuck.extend((progress == Progress::Stuck).then(|| obligation.name.clone()));
            }
            let Learner { memory, worlds, .. } = &mut self.learner;
            self.lemmas.retain(|lemma| !stale.contains(&lemma.fact.label.text) && memory.allows(&lemma.cube, worlds));
            if !stuck.is_empty() {
                if self.learner.phase + 1 < self.request.limits.phases {
                    self.learner.stretch();
                } else {
                    given_up.extend(stuck);
                }
            }
        }
        false
    }

    /// For an obligation that is neither proved nor refuted. The first time, the fault is put on the last lemma that was
    /// found for it and that nothing uses.
    fn abandon(&mut self, obligation: &Obligation) -> Progress {
        let depths = self.depths(&self.obligations(&self.lemmas));
        let owner = owner(obligation, &self.lemmas);
        let parent = owner.map(|index| self.lemmas[index].fact.label.text);
        let is_spare = |index: &usize| self.lemmas[*index].parent == parent && depths.get(*index) == Some(&None);
        let spare = (0..self.lemmas.len()).rfind(is_spare).filter(|_| self.pardons.insert(obligation.name.clone()));
        match spare.or(owner) {
            Some(index) => self.drop_lemma(index),
            None if obligation.name.contains(MARK) => {}
            None => return Progress::Stuck,
        }
        Progress::Made
    }

    fn exclude(&mut self, obligation: &Obligation, valuation: &Evaluator) -> Progress {
        let lemma = owner(obligation, &self.lemmas);
        if lemma.is_none() && obligation.name.contains(MARK) {
            return Progress::Made;
        }
        let is_start = obligation.event.as_ref().is_some_and(|event| event.is_initialisation());
        let state = self.learner.sampler.state(valuation, &mut self.learner.worlds).filter(|_| !is_start);
        let is_false =
            lemma.is_some_and(|index| !self.learner.memory.allows(&self.lemmas[index].cube, &mut self.learner.worlds));
        if state.filter(|_| !is_false).and_then(|state| self.add_lemma(obligation, state)).is_some() {
            return Progress::Made;
        }
        let Some(index) = owner(obligation, &self.lemmas) else { return Progress::Stuck };
        if !is_false && obligation.kind == Kind::Inv {
            self.learner.sampler.concede(obligation, valuation, &mut self.learner.worlds);
        }
        self.drop_lemma(index);
        Progress::Made
    }

    /// Sees to it that some lemma among the hypotheses of an obligation excludes a state.
    fn add_lemma(&mut self, obligation: &Obligation, state: State) -> Option<()> {
        let (variables, parent) = (self.learner.attend(obligation, false), owner(obligation, &self.lemmas));
        let known = (0..self.lemmas.len()).filter(|index| Some(*index) != parent).find(|index| {
            let (worlds, Candidate { fact, cube, .. }) = (&mut self.learner.worlds, &self.lemmas[*index]);
            obligation.sequent.hypotheses.iter().all(|own| own.term != fact.term)
                && worlds.has(&state, &worlds.plan(cube))
        });
        // Only the invariants before one are hypotheses of its own WD or THM.
        let is_ordered = obligation.event.is_none() && matches!(obligation.kind, Kind::Wd | Kind::Thm);
        let found = match known {
            Some(_) if !is_ordered => return Some(()),
            Some(index) => self.lemmas.remove(index),
            None if self.lemmas.len() >= LEMMAS => return None,
            None => {
                self.learner.memory.taken = self.lemmas.iter().map(|lemma| lemma.cube.clone()).collect();
                self.learner.sampler.solving = self.goals.work;
                let (cube, cost) = self.learner.exclude(&state, &variables, &|| self.solver.is_out_of_time())?;
                let (plan, worlds) = (self.learner.worlds.plan(&cube), &mut self.learner.worlds);
                for other in &mut self.lemmas {
                    other.is_outdone |= other.reason.as_ref().is_some_and(|own| worlds.has(own, &plan));
                }
                let parent = parent.map(|index| self.lemmas[index].fact.label.text);
                Candidate { parent, reason: Some(state), ..self.candidate(cube, cost) }
            }
        };
        let stated = self.request.machine.invariants.iter().position(|fact| fact.span == obligation.span);
        let (before, at) = match owner(obligation, &self.lemmas).filter(|_| is_ordered) {
            Some(index) => (self.lemmas[index].before, index),
            None => (stated.filter(|_| is_ordered), self.lemmas.len()),
        };
        self.lemmas.insert(at, Candidate { before, ..found });
        Some(())
    }

    fn candidate(&mut self, cube: Cube, cost: u32) -> Candidate {
        let known = Vec::from_iter(self.request.machine.assumptions().iter().map(|fact| fact.term));
        let clause = Clause::of(&cube, self.sorts, &known, self.solver);
        Candidate {
            fact: self.fact(&clause),
            cube,
            clause,
            cost,
            before: None,
            parent: None,
            reason: None,
            is_outdone: false,
        }
    }

    /// Its label has a character that no label of a model has.
    pub fn fact(&mut self, clause: &Clause) -> Arc<Fact> {
        self.count += 1;
        let (machine, text) = (self.request.machine, Symbol::new(&format!("{MARK}{}", self.count)));
        let taken = [machine.names(), crate::explore::variables(machine)].concat();
        let (term, span) = (clause.written(self.sorts, &taken), machine.name.span);
        Arc::new(Fact::new(Name { text, span }, term, Role::Invariant, machine.name.text, span))
    }

    /// For each lemma that the proofs of the stated obligations rest on, how far it is from them.
    pub fn depths(&self, all: &[Obligation]) -> Vec<Option<usize>> {
        let mut depths = vec![None; self.lemmas.len()];
        let proofs =
            Vec::from_iter(all.iter().filter_map(|one| Some((owner(one, &self.lemmas), self.goals.proof(one)?))));
        for depth in 0..self.lemmas.len() {
            let is_next = |own: Option<usize>| own.map_or(Some(0), |index| depths[index]) == Some(depth);
            let next = Vec::from_iter(proofs.iter().filter(|(own, _)| is_next(*own)).map(|(_, proof)| *proof));
            for (lemma, own) in self.lemmas.iter().zip(&mut depths).filter(|(_, own)| own.is_none()) {
                *own = next.iter().any(|proof| uses(proof, &lemma.fact)).then_some(depth + 1);
            }
        }
        depths
    }

    fn drop_lemma(&mut self, index: usize) {
        self.learner.memory.banned.insert(self.lemmas.remove(index).cube);
    }
}

/// The lemma that an obligation is about.
pub fn owner(obligation: &Obligation, lemmas: &[Candidate]) -> Option<usize> {
    let label = obligation.name.rsplit('/').nth(1)?;
    lemmas.iter().position(|lemma| lemma.fact.label.text == label)
}
