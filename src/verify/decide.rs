//! The order in which one obligation is tried.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use super::cache::Cache;
use super::{DEFAULT_TIMEOUT, Options, Run, quantitative};
use crate::kernel::{Proof, Theorem, granted};
use crate::logic::Term;
use crate::model::Fact;
use crate::obligations::{Obligation, Sequent};
use crate::prove::{Effort, Neighbours, Plan, Prover, Remainder};
use crate::refute;
use crate::solver::Solver;
use crate::verdict::{Outcome, Residue, Status, Verdict};

/// The reason given where the kernel does not accept what the search found.
pub(super) const REFUSED: &str = "the kernel refused the proof that was found, which is a bug in ebprove";
/// The number of axioms and invariants from which reading them all takes as long as a typical proof.
const LARGE: usize = 250;

/// What one thread decides obligations with.
pub(super) struct Decider<'a> {
    run: &'a Run,
    options: &'a Options,
    cache: &'a Cache,
    pub solver: Solver,
    /// The most that it spends on a sequent.
    effort: Effort,
    /// Over the list of axioms and invariants that it last worked on, known by its address, which the run keeps alive.
    neighbours: Option<(*const Arc<Fact>, Neighbours)>,
}

impl<'a> Decider<'a> {
    pub fn new(run: &'a Run, options: &'a Options, cache: &'a Cache, effort: Effort) -> Decider<'a> {
        Decider { run, options, cache, solver: Solver::new(options.cancel.clone()), effort, neighbours: None }
    }

    pub fn decide(&mut self, obligation: &Obligation) -> Outcome {
        let start = Instant::now();
        self.solver.allow(self.options.timeout);
        let bug =
            |_| Outcome { repeats: false, ..Outcome::unknown("ebprove failed on this obligation, which is a bug") };
        let mut outcome = catch_unwind(AssertUnwindSafe(|| self.outcome(obligation))).unwrap_or_else(bug);
        if let Some(doubt) = self.solver.doubt().filter(|_| outcome.verdict() == Verdict::Unknown) {
            outcome.notes.push(doubt.into());
        }
        outcome.proof().into_iter().for_each(|proof| self.cache.keep(proof));
        let repeats = outcome.repeats && (outcome.verdict() == Verdict::Proved || self.interruption().is_none());
        Outcome { millis: start.elapsed().as_secs_f64() * 1e3, repeats, ..outcome }
    }

    fn outcome(&mut self, obligation: &Obligation) -> Outcome {
        let plan = self.run.plans.get(obligation);
        let is_quantitative = !obligation.has_sequent();
        let by_hint =
            plan.filter(|plan| !is_quantitative || plan.tasks.is_empty()).map(|plan| self.follow(obligation, plan));
        match by_hint {
            Some(outcome) if outcome.verdict() != Verdict::Unknown => outcome,
            _ if is_quantitative => quantitative::decide(obligation, &self.run.project.sources, &mut self.solver),
            None => self.sequent(obligation),
            Some(stuck) => {
                Some(self.sequent(obligation)).filter(|plain| plain.verdict() != Verdict::Unknown).unwrap_or(stuck)
            }
        }
    }

    /// Proves all that a hint leaves, and puts the theorems together as it says.
    fn follow(&mut self, obligation: &Obligation, plan: &Plan) -> Outcome {
        let mut theorems = Vec::new();
        for task in &plan.tasks {
            if let Some(theorem) = self.cache.theorem(&task.hypotheses, task.goal) {
                theorems.push(theorem);
                continue;
            }
            match self.prover(task.hypotheses.clone(), task.local, task.goal).attempt(self.effort, &mut self.solver) {
                Ok(theorem) => {
                    self.cache.keep_theorem(&theorem);
                    theorems.push(theorem);
                }
                Err(left) => {
                    let reason = format!("following its hint, {} could not be proved", task.purpose);
                    return self.unknown(obligation, left, reason);
                }
            }
        }
        match &plan.assumed {
            Some(reason) => Outcome { reason: Some(reason.clone()), ..Outcome::new(Status::Assumed) },
            None => {
                plan.conclude(&theorems).map_or_else(|| Outcome::unknown(REFUSED), |whole| proved(whole, obligation))
            }
        }
    }

    /// Proof and refutation take turns, each with growing effort.
    fn sequent(&mut self, obligation: &Obligation) -> Outcome {
        let (hypotheses, goal) = (assumable(&obligation.sequent), obligation.sequent.goal);
        if let Some(theorem) = self.cache.theorem(&hypotheses, goal) {
            return proved(theorem, obligation);
        }
        if let Some(outcome) = self.cache.undecided(&hypotheses, goal) {
            return outcome;
        }
        if let Some(theorem) = self.prove_nearby(obligation) {
            return proved(theorem, obligation);
        }
        let mut prover = self.prover(hypotheses.clone(), obligation.sequent.hypotheses.local().len(), goal);
        let mut outcome = self.round(obligation, &mut prover, Effort::Quick);
        if outcome.verdict() == Verdict::Unknown && self.effort == Effort::Full {
            outcome = self.round(obligation, &mut prover, Effort::Full);
            if outcome.verdict() == Verdict::Unknown && self.interruption().is_none() && self.solver.doubt().is_none() {
                self.cache.keep_undecided(&hypotheses, goal, &outcome);
            }
        }
        outcome
    }

    fn round(&mut self, obligation: &Obligation, prover: &mut Prover, effort: Effort) -> Outcome {
        match prover.attempt(effort, &mut self.solver) {
            Ok(theorem) => proved(theorem, obligation),
            Err(left) => refute::refute(obligation, &self.run.project.sources, effort, &mut self.solver)
                .unwrap_or_else(|| self.unknown(obligation, left, "no proof and no counterexample was found".into())),
        }
    }

    /// In a large model, tries first without so much as reading most of the hypotheses.
    fn prove_nearby(&mut self, obligation: &Obligation) -> Option<Theorem> {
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

    fn unknown(&self, obligation: &Obligation, left: Remainder, reason: String) -> Outcome {
        let label = |source: Option<Term>| {
            let fact = obligation.sequent.hypotheses.iter().rev().find(|fact| Some(fact.term) == source);
            fact.map_or("given".into(), |fact| fact.label.text.to_string())
        };
        let hypotheses = left.nearest.iter().map(|(term, source)| (label(*source), term.to_string())).collect();
        Outcome {
            residue: Some(Residue { goal: left.goal.to_string(), hypotheses }),
            help: Some(
                "if it is true, add a theorem or a proof hint, or try a longer `--timeout` or another `--solver`"
                    .into(),
            ),
            ..Outcome::unknown(self.interruption().unwrap_or(reason))
        }
    }
}

fn proved(theorem: Theorem, obligation: &Obligation) -> Outcome {
    Proof::by_theorem(theorem, obligation).map_or_else(|| Outcome::unknown(REFUSED), Outcome::proved)
}

/// All that a proof of the sequent may assume, the local hypotheses last.
pub(super) fn assumable(sequent: &Sequent) -> Vec<Term> {
    let granted = sequent.hypotheses.iter().filter_map(|fact| granted(fact));
    granted.chain(sequent.hypotheses.iter().map(|fact| fact.term)).collect()
}
