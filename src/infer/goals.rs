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
            let (sequent, start) = (&obligation.sequent, solver.work());
            let mut prover = Prover::new(assumable(sequent), sequent.hypotheses.local().len(), sequent.goal);
            let own = sequent.hypotheses.iter().filter(|fact| fact.role != Role::Axiom).map(|fact| fact.term);
            let own = Vec::from_iter(own);
            let refuted = |hypotheses: &[Term], effort: Effort, solver: &mut Solver| {
                let problem = Problem::new(hypotheses, sequent.goal);
                Some(Answer::Refuted(Box::new(shrink(&problem, find(&problem, effort, solver)?).valuation)))
            };
            let in_instances = |count: usize, effort: Effort, solver: &mut Solver| {
                aids.pinned.iter().take(count).find_map(|facts| refuted(&[&facts[..], &own].concat(), effort, solver))
            };
            let mut efforts = efforts_up_to(most).filter(|effort| !self.has_failed(obligation, *effort));
            let answer = efforts.find_map(|effort| {
                solver.charge(10_000);
                (effort == Effort::Full)
                    .then(|| in_instances(2, effort, solver))
                    .flatten()
                    .or_else(|| {
                        Some(Answer::Proved(trimmed(
                            prover.attempt(effort, solver).ok()?,
                            sequent,
                            &aids.spare,
                            solver,
                        )))
                    })
                    .or_else(|| refuted(&sequent.hypotheses.terms(), effort, solver))
                    .or_else(|| (effort == Effort::Medium).then(|| in_instances(usize::MAX, effort, solver))?)
                    .or_else(|| {
                        let mut plain = sequent.hypotheses.terms();
                        plain.retain(|term| !aids.counting.contains(term));
                        let is_due = effort == Effort::Full && plain.len() < sequent.hypotheses.iter().count();
                        efforts_up_to(Effort::Medium)
                            .filter(|_| is_due)
                            .find_map(|effort| refuted(&plain, effort, solver))
                    })
            });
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
