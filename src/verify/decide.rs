//! The order in which one obligation is tried.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use super::cache::Cache;
use super::{DEFAULT_TIMEOUT, Options, Run, quantitative};
use crate::logic::{Op, Term, finiteness_conditions};
use crate::model::{Fact, Role};
use crate::obligations::{Hypotheses, Obligation, Sequent};
use crate::prove::{Effort, Neighbours, Plan, Prover, Stuck};
use crate::refute;
use crate::solver::Solver;
use crate::verdict::{Outcome, Residue, Verdict};

/// The number of axioms and invariants from which reading them all takes as long as a typical proof.
const LARGE: usize = 250;

/// What one thread decides obligations with.
pub(super) struct Decider<'a> {
    pub run: &'a Run,
    pub options: &'a Options,
    pub cache: &'a Cache,
    pub solver: Solver,
    /// Over the list of axioms and invariants that it last worked on, known by its address, which the run keeps alive.
    pub neighbours: Option<(*const Arc<Fact>, Neighbours)>,
}

impl Decider<'_> {
    pub fn decide(&mut self, obligation: &Obligation) -> Outcome {
        let start = Instant::now();
        self.solver.allow(self.options.timeout);
        let bug =
            |_| Outcome { repeats: false, ..Outcome::unknown("ebprove failed on this obligation, which is a bug") };
        let outcome = catch_unwind(AssertUnwindSafe(|| self.outcome(obligation))).unwrap_or_else(bug);
        let repeats = outcome.repeats && (outcome.verdict == Verdict::Proved || self.interruption().is_none());
        Outcome { millis: start.elapsed().as_secs_f64() * 1e3, repeats, ..outcome }
    }

    fn outcome(&mut self, obligation: &Obligation) -> Outcome {
        let plan = self.run.plans.get(obligation);
        let is_quantitative = !obligation.has_sequent();
        let by_hint =
            plan.filter(|plan| !is_quantitative || plan.tasks.is_empty()).map(|plan| self.follow(obligation, plan));
        match by_hint {
            Some(outcome) if outcome.verdict != Verdict::Unknown => outcome,
            _ if is_quantitative => quantitative::decide(obligation, &mut self.solver),
            None => self.sequent(obligation),
            Some(stuck) => {
                Some(self.sequent(obligation)).filter(|plain| plain.verdict != Verdict::Unknown).unwrap_or(stuck)
            }
        }
    }

    /// Proves all that a hint leaves.
    fn follow(&mut self, obligation: &Obligation, plan: &Plan) -> Outcome {
        for task in plan.tasks.iter().filter(|task| self.cache.proof(&task.hypotheses, task.goal).is_none()) {
            let mut prover = self.prover(task.hypotheses.clone(), task.local, task.goal);
            match prover.attempt(Effort::Full, &mut self.solver) {
                Ok(used) => self.cache.keep_proof(&used, task.goal),
                Err(stuck) => {
                    return self.unknown(
                        obligation,
                        stuck,
                        format!("following its hint, {} could not be proved", task.purpose),
                    );
                }
            }
        }
        Outcome {
            reason: plan.assumed.clone(),
            ..Outcome::new(if plan.assumed.is_some() { Verdict::Assumed } else { Verdict::Proved })
        }
    }

    /// Proof and refutation take turns, each with growing effort.
    fn sequent(&mut self, obligation: &Obligation) -> Outcome {
        let Sequent { hypotheses: facts, goal } = &obligation.sequent;
        let counted = counted_finite(facts);
        let (hypotheses, goal) = ([&counted[..], &facts.terms()].concat(), *goal);
        let proved = |used: Vec<Term>| {
            let is_stated = !used.iter().any(|term| counted.contains(term));
            Outcome { used: is_stated.then_some(used), ..Outcome::new(Verdict::Proved) }
        };
        if let Some(outcome) =
            self.cache.proof(&hypotheses, goal).map(proved).or_else(|| self.cache.undecided(&hypotheses, goal))
        {
            return outcome;
        }
        if let Some(used) = self.prove_nearby(obligation) {
            self.cache.keep_proof(&used, goal);
            return proved(used);
        }
        let mut prover = self.prover(hypotheses.clone(), facts.local().len(), goal);
        let mut effort = Effort::Quick;
        loop {
            let stuck = match prover.attempt(effort, &mut self.solver) {
                Ok(used) => {
                    self.cache.keep_proof(&used, goal);
                    return proved(used);
                }
                Err(stuck) => stuck,
            };
            if let Some(outcome) = refute::refute(obligation, &self.run.project.sources, effort, &mut self.solver) {
                return outcome;
            }
            if std::mem::replace(&mut effort, Effort::Full) == Effort::Full {
                let outcome = self.unknown(obligation, stuck, "no proof and no counterexample was found".into());
                if self.interruption().is_none() {
                    self.cache.keep_undecided(&hypotheses, goal, &outcome);
                }
                return outcome;
            }
        }
    }

    /// In a large model, tries first without so much as reading most of the hypotheses.
    fn prove_nearby(&mut self, obligation: &Obligation) -> Option<Vec<Term>> {
        let hypotheses = &obligation.sequent.hypotheses;
        let list = hypotheses.global().as_ptr();
        if hypotheses.global().len() < LARGE {
            return None;
        }
        self.neighbours.take_if(|(indexed, _)| *indexed != list);
        let (_, neighbours) = self.neighbours.get_or_insert_with(|| (list, Neighbours::default()));
        neighbours.extend(hypotheses.global().iter().map(|fact| fact.term));
        let local: Vec<Term> = hypotheses.local().iter().map(|fact| fact.term).collect();
        let near = neighbours.around(&[&[obligation.sequent.goal], &local[..]].concat(), hypotheses.global().len());
        Prover::new([near, local].concat(), hypotheses.local().len(), obligation.sequent.goal)
            .attempt(Effort::Quick, &mut self.solver)
            .ok()
    }

    fn prover(&self, hypotheses: Vec<Term>, local: usize, goal: Term) -> Prover {
        let patience = self.options.timeout.div_duration_f64(DEFAULT_TIMEOUT).ceil() as u32;
        Prover::new(hypotheses, local, goal).with_more(patience, &self.options.solvers)
    }

    /// What cut the work on this obligation short, and might not another time.
    fn interruption(&self) -> Option<String> {
        let timeout = || format!("the time limit of {} s ran out", self.options.timeout.as_secs_f64());
        self.solver.failure().map(str::to_owned).or_else(|| self.solver.is_out_of_time().then(timeout))
    }

    fn unknown(&self, obligation: &Obligation, stuck: Stuck, reason: String) -> Outcome {
        let label = |source: Option<Term>| {
            let fact = obligation.sequent.hypotheses.iter().rev().find(|fact| Some(fact.term) == source);
            fact.map_or("given".into(), |fact| fact.label.text.to_string())
        };
        let hypotheses = stuck.nearest.iter().map(|(term, source)| (label(*source), term.to_string())).collect();
        Outcome {
            residue: Some(Residue { goal: stuck.goal.to_string(), hypotheses }),
            help: Some(
                "if it is true, add a theorem or a proof hint, or try a longer `--timeout` or another `--solver`"
                    .into(),
            ),
            ..Outcome::unknown(self.interruption().unwrap_or(reason))
        }
    }
}

/// That the sets under `card` in axioms, invariants and guards are finite, as their own WD obligations demand. An
/// action that repeats an abstract one has no such obligation, so it is not trusted.
fn counted_finite(hypotheses: &Hypotheses) -> Vec<Term> {
    let trusted = hypotheses
        .iter()
        .filter(|fact| fact.term.counts() && matches!(fact.role, Role::Axiom | Role::Invariant | Role::Guard));
    trusted.map(|fact| finiteness_conditions(fact.term)).filter(|condition| condition.op() != Op::True).collect()
}
