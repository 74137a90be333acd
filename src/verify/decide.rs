//! The order in which one obligation is tried.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::cache::Cache;
use super::{DEFAULT_TIMEOUT, Options, Run, assumable, confirm, liveness, quantitative};
use crate::explain;
use crate::kernel::{Proof, Theorem};
use crate::logic::Term;
use crate::model::Fact;
use crate::obligations::{Kind, Obligation};
use crate::prove::{Attempts, Effort, Neighbours, Plan, Prover, Remainder, laws};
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

/// An obligation that the cheap attempts did not decide, so that it can wait for the cheap ones among the others.
#[derive(Default)]
pub(super) struct Paused {
    attempts: Option<Attempts>,
    spent: Duration,
    /// The queries that were unsatisfiable so far, if they are to be confirmed.
    queries: Vec<String>,
    /// What cut the work short, and why an answer was set aside.
    failure: Option<String>,
    doubt: Option<&'static str>,
}

impl<'a> Decider<'a> {
    pub fn new(run: &'a Run, options: &'a Options, cache: &'a Cache, effort: Effort) -> Decider<'a> {
        Decider { run, options, cache, solver: options.solver(), effort, neighbours: None }
    }

    pub fn decide(&mut self, obligation: &Obligation) -> Outcome {
        self.begin(obligation).unwrap_or_else(|paused| self.finish(obligation, *paused))
    }

    /// Makes the attempts that take some hundredths of a second.
    pub fn begin(&mut self, obligation: &Obligation) -> Result<Outcome, Box<Paused>> {
        let mut paused = Paused::default();
        let outcome = self.stage(&mut paused, obligation, |this, paused| this.cheaply(obligation, paused));
        outcome.ok_or_else(|| Box::new(paused))
    }

    pub fn finish(&mut self, obligation: &Obligation, mut paused: Paused) -> Outcome {
        let outcome = self.stage(&mut paused, obligation, |this, paused| Some(this.thoroughly(obligation, paused)));
        outcome.unwrap_or_else(|| Outcome::unknown(REFUSED))
    }

    /// Does some work within what is left of the time limit. An outcome that it gives is confirmed and kept.
    fn stage(
        &mut self,
        paused: &mut Paused,
        obligation: &Obligation,
        work: impl FnOnce(&mut Self, &mut Paused) -> Option<Outcome>,
    ) -> Option<Outcome> {
        let (start, Options { timeout, confirm, .. }) = (Instant::now(), self.options);
        self.solver.allow(timeout.saturating_sub(paused.spent));
        if confirm.is_some() {
            self.solver.record(std::mem::take(&mut paused.queries));
        }
        let bug = |_| {
            Some(Outcome { repeats: false, ..Outcome::unknown("ebprove failed on this obligation, which is a bug") })
        };
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self, paused))).unwrap_or_else(bug);
        paused.queries = self.solver.recorded();
        paused.spent += start.elapsed();
        paused.failure = paused.failure.take().or_else(|| self.interruption());
        paused.doubt = paused.doubt.or(self.solver.doubt());
        let mut outcome = outcome?;
        outcome.repeats &= outcome.verdict() == Verdict::Proved || paused.failure.is_none();
        match (outcome.proof(), confirm) {
            (Some(_), Some(second)) => {
                confirm::confirm(&mut outcome, std::mem::take(&mut paused.queries), second, *timeout, &mut self.solver);
            }
            (Some(proof), None) => self.cache.keep(proof),
            (None, _) if outcome.verdict() == Verdict::Unknown => {
                outcome.reason = paused.failure.clone().filter(|_| outcome.residue.is_some()).or(outcome.reason);
                outcome.notes.extend(paused.doubt.map(str::to_owned));
            }
            (None, _) => {}
        }
        let has_failed = outcome.verdict().is_failure();
        if let Some(advice) = obligation.advice.filter(|_| has_failed) {
            outcome.help = Some(advice.into());
        }
        let plan = self.run.plans.get(obligation);
        if has_failed
            && outcome.repeats
            && self.effort == Effort::Full
            && obligation.has_sequent()
            && paused.attempts.is_some()
        {
            self.cache.keep_failure(obligation, plan, &outcome);
        }
        Some(Outcome { millis: paused.spent.as_secs_f64() * 1e3, ..outcome })
    }

    /// Proof and refutation take turns, each with growing effort. A hint and a quantitative claim wait.
    fn cheaply(&mut self, obligation: &Obligation, paused: &mut Paused) -> Option<Outcome> {
        let plan = self.run.plans.get(obligation);
        let known = self.cache.recall(obligation, plan, &self.run.project.sources);
        // A counterexample's trace and repairs depend on more than its sequent.
        if let Some(known) = known.filter(|known| known.verdict() != Verdict::Disproved) {
            return Some(known);
        }
        if plan.is_some() || !obligation.has_sequent() {
            return None;
        }
        if let Some(theorem) = self.prove_nearby(obligation) {
            return Some(proved(theorem, obligation));
        }
        self.rounds(obligation, paused, &[Effort::Quick, Effort::Medium])
            .filter(|outcome| outcome.verdict() != Verdict::Unknown || self.effort < Effort::Full)
    }

    fn thoroughly(&mut self, obligation: &Obligation, paused: &mut Paused) -> Outcome {
        let (plan, is_quantitative) = (self.run.plans.get(obligation), !obligation.has_sequent());
        let by_hint =
            plan.filter(|plan| !is_quantitative || plan.tasks.is_empty()).map(|plan| self.follow(obligation, plan));
        let efforts =
            if by_hint.is_some() { &[Effort::Quick, Effort::Medium, Effort::Full][..] } else { &[Effort::Full] };
        match by_hint {
            Some(outcome) if outcome.verdict() != Verdict::Unknown => outcome,
            _ if obligation.kind == Kind::Live => {
                liveness::on_states(obligation, &self.run.project.sources, &mut self.solver)
            }
            _ if is_quantitative => quantitative::decide(obligation, &self.run.project.sources, &mut self.solver),
            stuck => {
                let plain = self.rounds(obligation, paused, efforts);
                let plain = plain.filter(|plain| plain.verdict() != Verdict::Unknown || stuck.is_none());
                plain.or(stuck).unwrap_or_else(|| Outcome::unknown(REFUSED))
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
            match self
                .prover(obligation, task.hypotheses.clone(), task.local, task.goal)
                .attempt(self.effort, &mut self.solver)
            {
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

    /// The first decisive outcome at those of the efforts that are allowed, or else the last.
    fn rounds(&mut self, obligation: &Obligation, paused: &mut Paused, efforts: &[Effort]) -> Option<Outcome> {
        let (sequent, most) = (&obligation.sequent, self.effort);
        let prover = self.prover(obligation, assumable(sequent), sequent.hypotheses.local().len(), sequent.goal);
        let (mut prover, mut last) = (prover.after(paused.attempts.take().unwrap_or_default()), None);
        for effort in efforts.iter().filter(|effort| **effort <= most) {
            if last.as_ref().is_none_or(|outcome: &Outcome| outcome.verdict() == Verdict::Unknown) {
                last = Some(self.round(obligation, &mut prover, *effort));
            }
        }
        paused.attempts = Some(prover.into_attempts());
        last
    }

    fn round(&mut self, obligation: &Obligation, prover: &mut Prover, effort: Effort) -> Outcome {
        match prover.attempt(effort, &mut self.solver) {
            Ok(theorem) => proved(theorem, obligation),
            Err(left) => explain::disprove(
                obligation,
                &self.run.project.sources,
                effort,
                self.options.explains,
                &mut self.solver,
            )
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

    fn prover(&self, obligation: &Obligation, hypotheses: Vec<Term>, local: usize, goal: Term) -> Prover {
        let patience = self.options.timeout.div_duration_f64(DEFAULT_TIMEOUT).ceil() as u32;
        Prover::new(hypotheses, local, goal)
            .with_laws(&laws(&obligation.sequent))
            .with_more(patience, &self.options.solvers)
    }

    /// What cut the work on this obligation short, and might not another time.
    fn interruption(&self) -> Option<String> {
        let timeout = || format!("the time limit of {} s ran out", self.options.timeout.as_secs_f64());
        self.solver.failure().map(str::to_owned).or_else(|| self.solver.is_out_of_time().then(timeout))
    }

    fn unknown(&self, obligation: &Obligation, left: Remainder, reason: String) -> Outcome {
        let label = |source: Option<Term>| {
            let fact = obligation.sequent.hypotheses.iter().rev().find(|fact| Some(fact.term) == source);
            let lent = obligation.sequent.hypotheses.lent().iter().find(|lent| Some(lent.term) == source);
            fact.or(lent.map(|lent| &lent.fact)).map_or("given".into(), |fact| fact.label.text.to_string())
        };
        let mut hypotheses: Vec<(String, String)> =
            left.nearest.iter().map(|(term, source)| (label(*source), term.to_string())).collect();
        // An invariant before the event is the likeliest help to itself after it.
        let is_assumed =
            |subject: &&Arc<Fact>| obligation.sequent.hypotheses.iter().any(|fact| Arc::ptr_eq(fact, subject));
        if let Some(subject) = obligation.subject.as_ref().filter(is_assumed) {
            hypotheses.retain(|(label, _)| subject.label.text != label.as_str());
            hypotheses.insert(0, (subject.label.text.to_string(), subject.term.to_string()));
        }
        Outcome {
            residue: Some(Residue { goal: left.goal.to_string(), hypotheses }),
            notes: Vec::from_iter(explain::Demands::of(obligation).hypotheses.err()),
            help: Some(
                "if it is true, add a theorem or a proof hint, or try a longer `--timeout` or another `--solver`"
                    .into(),
            ),
            ..Outcome::unknown(reason)
        }
    }
}

fn proved(theorem: Theorem, obligation: &Obligation) -> Outcome {
    Proof::by_theorem(theorem, obligation).map_or_else(|| Outcome::unknown(REFUSED), Outcome::proved)
}
