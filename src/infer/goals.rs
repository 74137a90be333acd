//! The obligations of a machine with more invariants, and what is known of each.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::eval::Evaluator;
use crate::kernel::{Theorem, granted};
use crate::logic::Term;
use crate::model::{Fact, Role};
use crate::obligations::{Obligation, Sequent};
use crate::prove::{Effort, Prover, assumable};
use crate::refute::{Problem, find, shrink};
use crate::solver::Solver;
use crate::source::threads::in_parallel;

/// The local hypotheses and the goal, which stay the same as invariants come and go.
type Key = (Vec<Term>, Term);

pub enum Answer {
    Proved(Theorem),
    Refuted(Box<Evaluator>),
    Unknown,
}

/// Where solvers come from, and how many may work at once.
pub struct Crew {
    pub hire: Box<dyn Fn() -> Solver + Send + Sync>,
    pub threads: usize,
}

#[derive(Default)]
pub struct Aids<'a> {
    /// A proof does without as many of these as it can.
    pub spare: Vec<&'a Fact>,
    /// Instances in which a counterexample is easier to find, each as facts to take the place of the axioms.
    pub pinned: Vec<Vec<Term>>,
    /// Lemmas about sizes, from which much follows that the prover cannot show. As a last resort a counterexample may
    /// break them, so that what is needed gets a lemma of its own.
    pub counting: Vec<Term>,
}

#[derive(Default)]
pub struct Goals {
    proofs: FxHashMap<Key, Vec<Theorem>>,
    /// The most effort that gave nothing, with the hypotheses that there were.
    failures: FxHashMap<Key, (Effort, Vec<Term>)>,
    /// The solvers' work so far.
    pub work: u64,
}

fn key(obligation: &Obligation) -> Key {
    (obligation.sequent.hypotheses.local().iter().map(|fact| fact.term).collect(), obligation.sequent.goal)
}

/// Whether a proof has a fact among its hypotheses.
pub fn uses(proof: &Theorem, fact: &Fact) -> bool {
    proof.hypotheses().contains(&fact.term) || granted(fact).is_some_and(|term| proof.hypotheses().contains(&term))
}

fn efforts_up_to(most: Effort) -> impl Iterator<Item = Effort> {
    [Effort::Quick, Effort::Medium, Effort::Full].into_iter().filter(move |effort| *effort <= most)
}

fn trimmed(mut proof: Theorem, sequent: &Sequent, spare: &[&Fact], solver: &mut Solver) -> Theorem {
    let mut hypotheses = assumable(sequent);
    for fact in spare {
        let mut rest = hypotheses.clone();
        rest.retain(|term| *term != fact.term && Some(*term) != granted(fact));
        if uses(&proof, fact) {
            let mut prover = Prover::new(rest.clone(), sequent.hypotheses.local().len(), sequent.goal);
            let Ok(other) = prover.attempt(Effort::Quick, solver) else { continue };
            proof = other;
        }
        hypotheses = rest;
    }
    proof
}

/// The ways to decide one sequent.
struct Attempts<'a> {
    sequent: &'a Sequent,
    aids: &'a Aids<'a>,
    prover: Prover,
}

impl<'a> Attempts<'a> {
    fn new(sequent: &'a Sequent, aids: &'a Aids) -> Attempts<'a> {
        let prover = Prover::new(assumable(sequent), sequent.hypotheses.local().len(), sequent.goal);
        Attempts { sequent, aids, prover }
    }

    fn with(&mut self, effort: Effort, solver: &mut Solver) -> Option<Answer> {
        solver.charge(10_000);
        match effort {
            Effort::Quick => self.either(effort, solver),
            Effort::Medium => self.either(effort, solver).or_else(|| self.in_instances(usize::MAX, effort, solver)),
            // A full proof is dear, so a refutation goes first.
            Effort::Full => self
                .in_instances(2, effort, solver)
                .or_else(|| self.either(effort, solver))
                .or_else(|| self.without_counting(solver)),
        }
    }

    fn either(&mut self, effort: Effort, solver: &mut Solver) -> Option<Answer> {
        match self.prover.attempt(effort, solver) {
            Ok(proof) => Some(Answer::Proved(trimmed(proof, self.sequent, &self.aids.spare, solver))),
            Err(_) => self.refuted(&self.sequent.hypotheses.terms(), effort, solver),
        }
    }

    fn refuted(&self, hypotheses: &[Term], effort: Effort, solver: &mut Solver) -> Option<Answer> {
        let problem = Problem::new(hypotheses, self.sequent.goal);
        Some(Answer::Refuted(Box::new(shrink(&problem, find(&problem, effort, solver)?).valuation)))
    }

    fn in_instances(&self, count: usize, effort: Effort, solver: &mut Solver) -> Option<Answer> {
        let own = self.sequent.hypotheses.iter().filter(|fact| fact.role != Role::Axiom);
        let own = Vec::from_iter(own.map(|fact| fact.term));
        self.aids.pinned.iter().take(count).find_map(|facts| self.refuted(&[&facts[..], &own].concat(), effort, solver))
    }

    fn without_counting(&self, solver: &mut Solver) -> Option<Answer> {
        let (counting, plain): (Vec<Term>, Vec<Term>) =
            self.sequent.hypotheses.terms().into_iter().partition(|term| self.aids.counting.contains(term));
        efforts_up_to(Effort::Medium)
            .filter(|_| !counting.is_empty())
            .find_map(|effort| self.refuted(&plain, effort, solver))
    }
}

impl Goals {
    /// A proof from before that needs only hypotheses which are still there.
    pub fn proof(&self, obligation: &Obligation) -> Option<&Theorem> {
        let known = self.proofs.get(&key(obligation))?;
        let hypotheses: FxHashSet<Term> = assumable(&obligation.sequent).into_iter().collect();
        known.iter().rev().find(|theorem| theorem.hypotheses().iter().all(|needed| hypotheses.contains(needed)))
    }

    /// Whether so much effort was in vain on just this sequent.
    pub fn has_failed(&self, obligation: &Obligation, effort: Effort) -> bool {
        self.failures
            .get(&key(obligation))
            .is_some_and(|(most, given)| *most >= effort && *given == obligation.sequent.hypotheses.terms())
    }

    /// Tries proof and refutation by turns, with growing effort.
    pub fn decide(&mut self, obligations: &[&Obligation], aids: &Aids, most: Effort, crew: &Crew) -> Vec<Answer> {
        let decide = |solver: &mut Solver, obligation: &Obligation| {
            let (mut attempts, start) = (Attempts::new(&obligation.sequent, aids), solver.work());
            let mut efforts = efforts_up_to(most).filter(|effort| !self.has_failed(obligation, *effort));
            let answer = efforts.find_map(|effort| attempts.with(effort, solver));
            (answer.unwrap_or(Answer::Unknown), solver.work() - start)
        };
        let answers = in_parallel(obligations.to_vec(), crew.threads, &crew.hire, decide);
        for (obligation, (answer, work)) in obligations.iter().zip(&answers) {
            self.work += work;
            match answer {
                Answer::Proved(theorem) => self.proofs.entry(key(obligation)).or_default().push(theorem.clone()),
                Answer::Unknown => {
                    _ = self.failures.insert(key(obligation), (most, obligation.sequent.hypotheses.terms()))
                }
                Answer::Refuted(_) => {}
            }
        }
        answers.into_iter().map(|(answer, _)| answer).collect()
    }
}
