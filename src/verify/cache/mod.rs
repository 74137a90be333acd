//! What earlier runs found, kept in `.ebprove/` beside the model, and in a process that makes several runs.
//!
//! The kernel's archive keeps a proof by its goal and the hypotheses that it used, so it survives any edit that leaves
//! those alone. The rest of a run is kept by the text of all its sources, so that an unchanged project costs no search.

mod memory;
mod store;

use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use self::memory::{Entries, Knowledge, lock};
use self::store::Store;
use super::assumable;
use super::{Options, Run};
use crate::kernel::{Archive, Digest, Proof, Theorem};
use crate::logic::Term;
use crate::obligations::Obligation;
use crate::prove::Plan;
use crate::solver::Solver;
use crate::source::{Diagnostic, Sources, Span};
use crate::verdict::Outcome;

pub use memory::Memory;

/// Past so many files of proofs, a run merges them into one.
const FILES: usize = 24;
/// The whole runs that are kept, newest first.
const RUNS: usize = 16;

#[derive(Serialize, Deserialize)]
struct WholeRun {
    outcomes: Vec<Kept>,
    diagnostics: Vec<Diagnostic>,
}

#[derive(Serialize, Deserialize)]
enum Kept {
    /// The proof itself must come from the archive.
    Proved {
        notes: Vec<String>,
    },
    Other(Box<Outcome>),
}

/// A cache that is switched off finds nothing and keeps nothing.
pub(super) struct Cache {
    store: Option<Store>,
    memory: Option<Memory>,
    /// What bears on an `unknown`, beside the sequent.
    effort: String,
    run: Digest,
    files: Vec<String>,
    /// What was known when the run began. A run's own proofs serve only later ones, so that no verdict depends on order.
    old: Arc<Knowledge>,
    new: Mutex<Knowledge>,
}

impl Cache {
    /// The process's memory alone.
    pub fn in_memory(options: &Options) -> Cache {
        Cache::knowing(options, |_| {})
    }

    /// The process's memory, once it has learnt what `learn` adds.
    fn knowing(options: &Options, learn: impl FnOnce(&mut Arc<Knowledge>)) -> Cache {
        // A proof that is to be confirmed must be made again, for its queries.
        let memory = options.memory.clone().filter(|_| options.confirm.is_none());
        let old = memory.clone().unwrap_or_default().snapshot(&options.solvers, learn);
        let (effort, new) = (format!("{:?}", options.timeout), Mutex::new(Knowledge::new(&options.solvers)));
        Cache { store: None, memory, effort, run: Digest::default(), files: Vec::new(), old, new }
    }

    pub fn open(run: &Run, options: &Options) -> Cache {
        let Some(unit) = run.project.units.first().filter(|_| options.cache && options.confirm.is_none()) else {
            return Cache::in_memory(options);
        };
        let folder = std::env::var_os("EBPROVE_CACHE")
            .filter(|path| !path.is_empty())
            .map_or_else(|| unit.folder.join(".ebprove"), Into::into);
        let store = Store::new(folder, Archive::new(&options.solvers).version());
        let files = store.list("proofs");
        let cache = Cache::knowing(options, |known| {
            for name in Vec::from_iter(files.iter().filter(|name| !known.files.contains(*name))) {
                let known = Arc::make_mut(known);
                known.files.insert(name.clone());
                store.read::<Entries>(name).into_iter().for_each(|entries| known.add(entries));
            }
        });
        Cache { run: cache.of_run(run, options), store: Some(store), files, ..cache }
    }

    /// All that bears on a whole run.
    fn of_run(&self, run: &Run, options: &Options) -> Digest {
        let sources: Vec<(&str, &str)> =
            run.project.sources.files().map(|(_, file)| (file.name.as_str(), file.text.as_str())).collect();
        let obligations: Vec<_> =
            run.obligations.iter().map(|obligation| (&obligation.name, obligation.span)).collect();
        let diagnostics: Vec<&str> = run.diagnostics.iter().map(|diagnostic| diagnostic.message.as_str()).collect();
        // A file may have been read only to look a name up. Its hints then do not count, nor do its contradictory axioms.
        let checked = run.model.components.iter().filter(|component| run.is_checked(component));
        let checked: Vec<Span> = checked.map(|component| component.name().span).collect();
        let hints: Vec<Span> =
            run.project.units.iter().flat_map(|unit| &unit.hints).map(|hint| hint.pattern.span).collect();
        Digest::of(&(sources, checked, hints, obligations, diagnostics, &self.effort, options.deadlocks))
    }

    /// The outcomes and diagnostics of an identical run, if there was one and all its proofs are still here.
    pub fn restore(&self, run: &Run) -> Option<(Vec<Outcome>, Vec<Diagnostic>)> {
        let store = self.store.as_ref()?;
        let whole = store.read::<WholeRun>(&store.name("run", self.run))?;
        let outcome = |(kept, obligation): (Kept, &Obligation)| match kept {
            Kept::Proved { notes } => {
                Some(Outcome { notes, ..Outcome::proved(self.proof(obligation, &run.project.sources)?) })
            }
            Kept::Other(outcome) => Some(*outcome),
        };
        let outcomes: Vec<Outcome> =
            whole.outcomes.into_iter().zip(&run.obligations).map(outcome).collect::<Option<_>>()?;
        (outcomes.len() == run.obligations.len()).then_some((outcomes, whole.diagnostics))
    }

    fn proof(&self, obligation: &Obligation, sources: &Sources) -> Option<Proof> {
        if !obligation.has_sequent() {
            return self.old.proved.certificate(obligation, sources);
        }
        Proof::by_theorem(self.theorem(&assumable(&obligation.sequent), obligation.sequent.goal)?, obligation)
    }

    /// A theorem of an earlier run that proves the goal from some of the hypotheses.
    pub fn theorem(&self, hypotheses: &[Term], goal: Term) -> Option<Theorem> {
        if self.old.proved.is_empty() { None } else { self.old.proved.theorem(hypotheses, goal) }
    }

    pub fn keep_theorem(&self, theorem: &Theorem) {
        self.add_for_later(|known| known.proved.keep_theorem(theorem));
    }

    pub fn keep(&self, proof: &Proof) {
        let is_old = |theorem: &Theorem| self.theorem(theorem.hypotheses(), theorem.conclusion()).is_some();
        if !proof.theorem().is_some_and(is_old) {
            self.add_for_later(|known| known.proved.keep(proof));
        }
    }

    /// What an earlier run made of a sequent with the same hint, if it did not prove it.
    pub fn failure(&self, obligation: &Obligation, plan: Option<&Plan>) -> Option<Outcome> {
        let known = &self.old.failed;
        if known.is_empty() { None } else { known.get(&self.of_attempt(obligation, plan)).cloned() }
    }

    pub fn keep_failure(&self, obligation: &Obligation, plan: Option<&Plan>, outcome: &Outcome) {
        // Places move with every edit.
        let mut outcome = Outcome { repairs: Vec::new(), ..outcome.clone() };
        outcome.counterexample.iter_mut().for_each(|found| found.failing = None);
        self.add_for_later(|known| drop(known.failed.insert(self.of_attempt(obligation, plan), outcome.clone())));
    }

    /// An outcome that needs no search: a proof that still fits, or the failure of the very same attempt.
    pub fn recall(&self, obligation: &Obligation, plan: Option<&Plan>, sources: &Sources) -> Option<Outcome> {
        if !obligation.has_sequent() || plan.is_some_and(|plan| plan.assumed.is_some()) {
            return None;
        }
        self.proof(obligation, sources).map(Outcome::proved).or_else(|| self.failure(obligation, plan))
    }

    /// The positions of the hypotheses that a search finds to prove a goal, for a report that is no verdict. The search
    /// is known by its name. Unless the clock or a fault cuts it short, it is not made again.
    pub fn finding(
        &self,
        (name, hypotheses, goal): (&str, &[Term], Term),
        solver: &mut Solver,
        search: impl FnOnce(&mut Solver) -> Option<Vec<usize>>,
    ) -> Option<Vec<usize>> {
        let key = Digest::of(&(name, Digest::of_sequent(hypotheses, goal)));
        let own = || lock(&self.new).findings.get(&key).cloned();
        if let Some(known) = self.old.findings.get(&key).cloned().or_else(own) {
            return known;
        }
        let found = search(solver);
        if !solver.is_out_of_time() && solver.failure().is_none() {
            self.add(|known| drop(known.findings.insert(key, found.clone())));
        }
        found
    }

    fn add(&self, change: impl Fn(&mut Knowledge)) {
        self.memory.iter().for_each(|memory| memory.change(&change));
        change(&mut lock(&self.new));
    }

    /// Adds what only another run can use, if one may follow.
    fn add_for_later(&self, change: impl Fn(&mut Knowledge)) {
        if self.store.is_some() || self.memory.is_some() {
            self.add(change);
        }
    }

    /// The labels count too, since an outcome names them.
    fn of_attempt(&self, obligation: &Obligation, plan: Option<&Plan>) -> Digest {
        let sequent = &obligation.sequent;
        let labels: Vec<&str> = sequent.hypotheses.iter().map(|fact| fact.label.text.as_str()).collect();
        let tasks =
            plan.iter().flat_map(|plan| &plan.tasks).map(|task| Digest::of_sequent(&task.hypotheses, task.goal));
        let whole = Digest::of_sequent(&assumable(sequent), sequent.goal);
        Digest::of(&(whole, obligation.full_name(), labels, Vec::from_iter(tasks), &self.effort))
    }

    /// Writes what is new, and the whole of a run that another would repeat.
    pub fn save(self, whole: Option<&Run>) {
        let Some(store) = self.store else { return };
        let mut new = self.new.into_inner().unwrap_or_else(PoisonError::into_inner);
        let merges = self.files.len() >= FILES;
        if merges && let Some(entries) = self.old.entries() {
            new.add(entries);
        }
        if let Some(written) = new.entries().and_then(|entries| store.write("proofs", None, &entries)) {
            self.files.iter().filter(|name| merges && **name != written).for_each(|name| store.remove(name));
            self.memory.iter().for_each(|memory| memory.change(|known| known.files.extend([written.clone()])));
        }
        let Some(run) = whole else { return };
        let kept = |outcome: &Outcome| match outcome.proof() {
            Some(_) => Kept::Proved { notes: outcome.notes.clone() },
            None => Kept::Other(Box::new(outcome.clone())),
        };
        let outcomes = run.outcomes.iter().map(kept).collect();
        store.write("run", Some(self.run), &WholeRun { outcomes, diagnostics: run.diagnostics.clone() });
        store.remove_stale();
        store.list("run").iter().skip(RUNS).for_each(|name| store.remove(name));
    }
}
