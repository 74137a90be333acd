//! `infer` from end to end: what fails, a search for lemmas, and the ordinary check of the model with their text in it.

mod notation;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use crate::explain::{Insertion, insertions, new_invariants};
use crate::infer;
use crate::load::{Overlays, Project, load};
use crate::logic::Symbol;
use crate::model::{self, Fact, Machine, Name};
use crate::modelcheck::{self, Exploration, Limits};
use crate::solver::Cancel;
use crate::source::Span;
use crate::syntax::ast::{Component, Statement};
use crate::syntax::read_formula;
use crate::verdict::Verdict;
use crate::verify::{Options, Run};

/// The time for one machine.
pub const DEFAULT_LIMIT: Duration = Duration::from_secs(60);
/// The share of the time that the search gets. The rest is for the check, or for a longer look for a trace.
const SEARCHING: f64 = 0.85;

/// A model, with the invariants that have been added to it.
#[derive(Clone, Default)]
pub struct Draft {
    pub paths: Vec<PathBuf>,
    pub overlays: Overlays,
    /// Those that are in no text, each with its machine's name and file.
    added: Vec<((String, String), Vec<Insertion>)>,
}

pub struct Task<'a> {
    pub options: &'a Options,
    /// For one machine.
    pub limit: Duration,
    /// Whether the invariants are to go into the text.
    pub edits: bool,
    pub progress: &'a dyn Fn(&str),
}

/// What became of one machine.
pub struct Strengthening {
    /// The model as it was, and the machine in it.
    pub before: Run,
    pub machine: Arc<Machine>,
    /// Unless all is proved with them, they are only those whose own obligations are.
    pub invariants: Vec<Insertion>,
    /// The changes to the text that were checked. There are none unless all is proved.
    pub edits: Vec<(Span, String)>,
    /// The check of the machine with them, unless it stays as it was.
    pub after: Option<Run>,
    /// A search that found a failure which no invariant can mend.
    pub failure: Option<Exploration>,
}

impl Strengthening {
    pub fn last(&self) -> &Run {
        self.after.as_ref().unwrap_or(&self.before)
    }

    pub fn is_proved(&self) -> bool {
        let is_decided = self.last().outcomes.len() == self.last().obligations.len();
        self.last().exit_status() == 0 && is_decided && !self.waives_more() && self.is_faithful()
    }

    /// Whether the machine that was checked is the old one with the new invariants, and with no other change.
    fn is_faithful(&self) -> bool {
        let outline = |machine: &Machine| {
            let is_old = |fact: &&Arc<Fact>| self.invariants.iter().all(|new| fact.label.text != new.label.as_str());
            let facts =
                machine.invariants.iter().filter(is_old).chain(machine.events.iter().flat_map(|event| &event.guards));
            let facts = facts.map(|fact| (fact.term, fact.theorem));
            let actions =
                machine.events.iter().flat_map(|event| &event.actions).map(|action| (action.before_after(), false));
            Vec::from_iter(facts.chain(actions))
        };
        let (subject, last) = (identity(&self.before.project, self.machine.name), self.last());
        last.model.machines().find(|new| identity(&last.project, new.name) == subject).is_some_and(|new| {
            new.invariants.len() == self.machine.invariants.len() + self.invariants.len()
                && outline(new) == outline(&self.machine)
        })
    }

    /// Whether the pattern of a hint happens to waive an obligation of a new invariant.
    fn waives_more(&self) -> bool {
        let mut waived = self.last().results().filter(|(_, outcome)| outcome.verdict() == Verdict::Assumed);
        waived.any(|(new, _)| self.before.obligations.iter().all(|old| old.name != new.name))
    }
}

/// A machine's name and file, which stay the same when a model is read again.
pub fn identity(project: &Project, name: Name) -> (String, String) {
    (name.text.to_string(), project.sources.locate(name.span).file)
}

impl Draft {
    pub fn new(paths: &[PathBuf], overlays: Overlays) -> Draft {
        Draft { paths: paths.to_vec(), overlays, added: Vec::new() }
    }

    fn project(&self) -> Project {
        let mut project = load(&self.paths, &self.overlays);
        for (subject, insertions) in &self.added {
            let Some(unit) =
                project.units.iter().position(|unit| identity(&project, unit.component.name()) == *subject)
            else {
                continue;
            };
            let vocabulary = project.whole_vocabulary();
            let Project { units, sources, diagnostics, .. } = &mut project;
            let Component::Machine(machine) = &mut units[unit].component else { continue };
            let stated = machine.invariants.len();
            for Insertion { label, formula, before } in insertions.iter().rev() {
                let formula = read_formula(
                    formula,
                    sources.add(format!("@{label}"), None, formula.clone()),
                    &vocabulary,
                    diagnostics,
                );
                let label = Name { text: Symbol::new(label), span: formula.span };
                machine.invariants.insert(
                    before.map_or(stated, |next| next.min(stated)),
                    Statement { label, theorem: false, formula },
                );
            }
        }
        project
    }

    /// The ordinary check of the contexts, on whose theorems the machines' proofs may rest. If machines are named, of
    /// only those that stand for their use of a pattern.
    pub fn check_contexts(&self, machines: &[String], options: &Options) -> Run {
        let is_due = |project: &Project, own: &model::Component| {
            let units = project.units.iter().map(|unit| &unit.component);
            let mut named = units.filter(|unit| machines.iter().any(|name| unit.name().text == name.as_str()));
            own.as_machine().is_none()
                && (machines.is_empty() || named.any(|unit| unit.span().contains(own.name().span)))
        };
        let (mut run, options) = Run::for_components(self.project(), options, &is_due);
        if !run.obligations.is_empty() {
            run.decide(&options, &|_, _, _| {});
        }
        run
    }

    /// The ordinary check of one machine, which ends at a deadline.
    fn check(&self, subject: &(String, String), options: &Options, until: Instant) -> Run {
        let (outer, options) = (&options.cancel, Options { cancel: Cancel::default(), ..options.clone() });
        let is_due = |project: &Project, own: &model::Component| identity(project, own.name()) == *subject;
        let (mut run, options) = Run::for_components(self.project(), &options, &is_due);
        let (done, waiting) = channel::<()>();
        std::thread::scope(|scope| {
            let cancel = &options.cancel;
            scope.spawn(move || {
                while waiting.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
                    if outer.is_cancelled() || Instant::now() > until {
                        cancel.cancel();
                    }
                }
            });
            run.decide(&options, &|_, _, _| {});
            drop(done);
        });
        // A run that is cut short does not look for contradictory axioms, and none may pass without that.
        if options.cancel.is_cancelled() && run.exit_status() == 0 {
            let known = Vec::from_iter(run.outcomes.iter().cloned().map(Some));
            run.resume(&known, &Options { cancel: outer.clone(), ..options }, &|_, _, _| {});
        }
        run
    }

    /// If all of the machine is proved in the end, the draft keeps the invariants. `None` if there is no such machine.
    pub fn strengthen(&mut self, subject: &(String, String), task: &Task) -> Option<Strengthening> {
        let (start, quiet) = (Instant::now(), Options { explains: false, ..task.options.clone() });
        let at = |share: f64| start + task.limit.min(Duration::from_secs(1 << 30)).mul_f64(share);
        (task.progress)("checking");
        let before = self.check(subject, &quiet, at(SEARCHING / 2.0));
        let machine =
            before.model.machines().find(|machine| identity(&before.project, machine.name) == *subject)?.clone();
        let (invariants, edits, after, failure) = Default::default();
        let mut result = Strengthening { before, machine: machine.clone(), invariants, edits, after, failure };
        if result.is_proved() || result.before.has_errors() {
            return Some(result);
        }
        (task.progress)("looking for a trace");
        let short = Limits { threads: task.options.jobs, ..Limits::short() };
        let glance = explore(
            &machine,
            task,
            Limits { work: short.work / 10, budget: short.budget / 10, levels: 4, ..short },
            at(SEARCHING),
        );
        if glance.violation.is_some() {
            return Some(Strengthening { failure: Some(glance), ..result });
        }
        let found = search(&result, &glance, task, at(SEARCHING));
        let last = || at(1.0).max(Instant::now() + task.limit.mul_f64(1.0 - SEARCHING));
        (task.progress)("checking the result");
        // Labels that a hint waives, and text that is not read back as meant, each get one more try.
        let (mut is_plain, mut edits) = (false, task.edits);
        while !found.lemmas.is_empty() {
            result.invariants = insertions(&machine, &found.lemmas, is_plain);
            let draft = self.with(subject, &mut result, edits);
            result.after = Some(draft.check(subject, &quiet, last()));
            if result.is_proved() {
                *self = draft;
                return Some(result);
            }
            result.edits.clear();
            match () {
                () if !is_plain && result.waives_more() => is_plain = true,
                () if edits && (result.last().has_errors() || !result.is_faithful()) => edits = false,
                () => break,
            }
        }
        if result.last().has_errors() || result.waives_more() || !result.is_faithful() {
            (result.invariants, result.after) = Default::default();
        }
        (task.progress)("looking further for a trace");
        let longer = explore(&machine, task, Limits { threads: task.options.jobs, ..Limits::short() }, last());
        if longer.violation.is_some() {
            (result.invariants, result.edits, result.after) = Default::default();
            return Some(Strengthening { failure: Some(longer), ..result });
        }
        Some(result)
    }

    /// The draft with a result's invariants: in the text, if that is wanted and can be done.
    fn with(&self, subject: &(String, String), result: &mut Strengthening, edits: bool) -> Draft {
        let (sources, mut draft) = (&result.before.project.sources, self.clone());
        let vocabulary = result.before.project.vocabulary(result.machine.name.span.file);
        for new in result.invariants.iter_mut().filter(|_| notation::is_ascii(&result.machine, sources)) {
            notation::in_ascii(&new.formula, &vocabulary).into_iter().for_each(|ascii| new.formula = ascii);
        }
        let file = sources.get(result.machine.name.span.file);
        let edited =
            file.path.as_ref().filter(|_| edits).zip(new_invariants(&result.machine, sources, &result.invariants));
        match edited {
            Some((path, edits)) => {
                let mut text = file.text.clone();
                edits.iter().rev().for_each(|(span, new)| text.replace_range(span.range(), new));
                draft.overlays.insert(path.clone(), text);
                result.edits = edits;
            }
            None => draft.added.push((subject.clone(), result.invariants.clone())),
        }
        draft
    }
}

fn explore(machine: &Arc<Machine>, task: &Task, limits: Limits, until: Instant) -> Exploration {
    let (deadlocks, timeout) = (task.options.deadlocks, until.saturating_duration_since(Instant::now()));
    modelcheck::explore(machine, &modelcheck::Request { goal: None, deadlocks, liveness: false, timeout, limits })
}

fn search(result: &Strengthening, glance: &Exploration, task: &Task, until: Instant) -> infer::Inference {
    let open = result.before.results().filter(|(one, outcome)| one.has_sequent() && outcome.verdict().is_failure());
    let (open, mut solver) = (Vec::from_iter(open.map(|(one, _)| &one.name)), task.options.solver());
    solver.allow(until.saturating_duration_since(Instant::now()));
    let request = infer::Request {
        machine: &result.machine,
        deadlocks: task.options.deadlocks,
        is_asked: &|one| open.contains(&&one.name),
        visits: glance.survey.all().collect(),
        limits: infer::Limits::patient(task.options.jobs),
        progress: task.progress,
    };
    infer::infer(&request, &mut solver)
}
