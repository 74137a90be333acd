//! A run: from a loaded project to its obligations, and from those to their verdicts.

mod axiomatic;
mod cache;
mod confirm;
mod copies;
mod decide;
mod definedness;
mod generate;
mod hinted;
mod idle;
mod liveness;
mod namesakes;
mod premises;
mod projects;
mod quantitative;
mod reliance;
mod reuse;
mod schedule;
mod selection;
mod vacuity;

use std::num::NonZeroUsize;
use std::time::Duration;

use rustc_hash::FxHashSet;

use self::cache::Cache;
use self::reuse::Saved;
use crate::load::Project;
use crate::model::{Component, Model, Setting};
use crate::obligations::Obligation;
use crate::prove::assumable;
use crate::solver::{Cancel, External, Pool, Solver};
use crate::source::{Diagnostic, FileId, Severity, Span, has_errors};
use crate::syntax::ast::{FormulaKind, Name};
use crate::verdict::{Confirmations, Outcome, Summary, Verdict};

pub use cache::Memory;
pub use quantitative::follows;

/// The code of the error for axioms that contradict each other.
pub const CONTRADICTION: &str = "contradictory-axioms";
/// The name of the source of an extra axiom.
const SETTING: &str = "--set";

pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

#[derive(Clone, Debug)]
pub struct Options {
    /// `NAME=VALUE`, each an extra axiom.
    pub settings: Vec<String>,
    /// Patterns for the obligations to keep; none keeps all.
    pub only: Vec<String>,
    /// Keep the I-th of N shares of the obligations, counting from 1.
    pub shard: Option<(usize, usize)>,
    /// Ask of every machine what the claims on deadlocks would.
    pub deadlocks: bool,
    pub jobs: usize,
    /// For each obligation.
    pub timeout: Duration,
    pub cache: bool,
    /// Whether a counterexample gets a trace and a repair.
    pub explains: bool,
    /// What is carried from one run with these options to the next, beside the cache.
    pub memory: Option<Memory>,
    pub solvers: Vec<External>,
    /// The solver that is asked about each query behind a proof.
    pub confirm: Option<External>,
    pub cancel: Cancel,
    pub workers: Pool,
}

impl Options {
    pub fn solver(&self) -> Solver {
        Solver::new(self.cancel.clone(), self.workers.clone())
    }
}

impl Default for Options {
    fn default() -> Options {
        Options {
            settings: Vec::new(),
            only: Vec::new(),
            shard: None,
            deadlocks: false,
            jobs: std::thread::available_parallelism().map_or(1, NonZeroUsize::get),
            timeout: DEFAULT_TIMEOUT,
            cache: false,
            explains: true,
            memory: None,
            solvers: Vec::new(),
            confirm: None,
            cancel: Cancel::default(),
            workers: Pool::default(),
        }
    }
}

/// Hears of the outcome of the obligation at an index.
pub type Observer<'a> = &'a (dyn Fn(&Run, usize, &Outcome) + Sync);

/// All that is known of a project, which is all that a report needs.
#[derive(Clone, Debug)]
pub struct Run {
    pub project: Project,
    pub model: Model,
    /// Those of the components without errors.
    pub obligations: Vec<Obligation>,
    /// One for each obligation once they are decided, and none before.
    pub outcomes: Vec<Outcome>,
    /// Every error and warning, in order of place.
    pub diagnostics: Vec<Diagnostic>,
    /// The extra axioms, as they were given.
    pub settings: Vec<String>,
    plans: hinted::Plans,
    /// The obligations that those of a pattern or a service stand for.
    saved: Vec<Saved>,
    /// The THM and WD obligations that `--only` or `--shard` left out, on which a proof may yet rest.
    left_out: Vec<Obligation>,
    /// The files that an error stops, and those that repeat another.
    unchecked: FxHashSet<FileId>,
    /// Whether a second solver was asked about the proofs.
    is_confirmed: bool,
}

impl Run {
    /// Checks the project statically and generates its obligations.
    pub fn prepare(project: Project, options: &Options) -> Run {
        let mut run = Run::unselected(project, options);
        selection::select(&mut run, options);
        run.sort_diagnostics();
        run
    }

    fn unselected(mut project: Project, options: &Options) -> Run {
        let settings: Vec<Setting> =
            options.settings.iter().filter_map(|text| read_setting(text, &mut project)).collect();
        let (model, mut obligations) = generate::generate(&mut project, &settings, options);
        let mut diagnostics = [&project.diagnostics[..], &model.diagnostics].concat();
        reuse::explain(&model, &mut obligations);
        reuse::inherit_hints(&mut project, &model, &obligations, hinted::fit);
        let plans = hinted::Plans::new(&project, &model, &obligations, &mut diagnostics);
        diagnostics.extend(namesakes::report(&obligations, |obligation| plans.waives(obligation)));
        let (settings, (outcomes, saved, left_out, unchecked)) = (options.settings.clone(), Default::default());
        Run {
            project,
            model,
            obligations,
            outcomes,
            diagnostics,
            settings,
            plans,
            saved,
            left_out,
            unchecked,
            is_confirmed: false,
        }
    }

    /// Like [`Run::prepare`], without the obligations of a project that has an error, or of a file that repeats another.
    pub fn for_checking(project: Project, options: &Options) -> Run {
        Run::unselected(project, options).checkable(options)
    }

    /// Like [`Run::for_checking`] with `--only` for some components, and the options to decide it with. Namesakes in
    /// other folders are left out.
    pub fn for_components(
        project: Project,
        options: &Options,
        is_due: &dyn Fn(&Project, &Component) -> bool,
    ) -> (Run, Options) {
        let run = Run::unselected(project, options);
        let due = Vec::from_iter(run.model.components.iter().filter(|own| is_due(&run.project, own)).cloned());
        let with_only = |components: &mut dyn Iterator<Item = &Component>| {
            let only = components.map(|component| format!("{}/*", component.name().text)).collect();
            Options { only, ..options.clone() }
        };
        // A pattern that matches nothing is an error.
        let has_some = |component: &&Component| run.obligations.iter().any(|one| one.component == **component);
        let selecting = with_only(&mut due.iter().filter(has_some));
        let mut run = run.checkable(&selecting);
        run.obligations.retain(|one| due.contains(&one.component));
        (run, with_only(&mut due.iter()))
    }

    fn checkable(self, options: &Options) -> Run {
        let mut run = self;
        run.unchecked = projects::stopped_files(&run);
        let (copies, warnings) = copies::find(&run);
        let said = run.diagnostics.len();
        selection::select(&mut run, options);
        if run.diagnostics.len() != said {
            // Selecting can be an error too.
            run.unchecked = projects::stopped_files(&run);
        }
        let sources = &run.project.sources;
        let file_of = |span: Span| sources.stored(span).file;
        run.diagnostics.retain(|found| found.span.is_none_or(|span| !copies.contains(&file_of(span))));
        run.diagnostics.extend(warnings);
        run.unchecked.extend(copies);
        let is_checked = |obligation: &Obligation| !run.unchecked.contains(&file_of(obligation.component.name().span));
        run.obligations.retain(is_checked);
        run.saved.retain(|saved| is_checked(&saved.obligation));
        run.sort_diagnostics();
        run
    }

    /// The stored file that a place is in.
    pub fn file_at(&self, span: Span) -> FileId {
        self.project.sources.stored(span).file
    }

    pub fn is_checked(&self, component: &Component) -> bool {
        !component.is_faulty() && !self.unchecked.contains(&self.file_at(component.name().span))
    }

    /// Whether errors leave anything to decide.
    pub fn has_work(&self) -> bool {
        !self.has_errors() || self.model.components.iter().any(|component| self.is_checked(component))
    }

    /// What the reader of a report should know beside the verdicts.
    pub fn notes(&self) -> Vec<String> {
        [self.model.notes.clone(), reuse::notes(&self.saved)].concat()
    }

    fn sort_diagnostics(&mut self) {
        let sources = &self.project.sources;
        self.diagnostics.sort_by_cached_key(|diagnostic| {
            diagnostic
                .span
                .map(|span| sources.stored(span))
                .map(|span| (sources.get(span.file).name.clone(), span.start))
        });
        self.diagnostics.dedup();
    }

    pub fn has_errors(&self) -> bool {
        has_errors(&self.diagnostics)
    }

    /// Decides every obligation, on all the threads allowed. `observe` hears of each outcome, by index, as it is found.
    pub fn decide(&mut self, options: &Options, observe: Observer) {
        self.resume(&[], options, observe);
    }

    /// For each obligation, the outcome that the options' memory has for it.
    pub fn recall(&self, options: &Options) -> Vec<Option<Outcome>> {
        let cache = Cache::in_memory(options);
        let recalled =
            |obligation: &Obligation| cache.recall(obligation, self.plans.get(obligation), &self.project.sources);
        self.obligations.iter().map(recalled).collect()
    }

    /// Like [`Run::decide`], but an outcome that is `known` at an obligation's index is taken as it is, unobserved.
    ///
    /// A saved obligation that turns out not to be proved is added to the end of the list, unobserved too.
    pub fn resume(&mut self, known: &[Option<Outcome>], options: &Options, observe: Observer) {
        let cache = Cache::open(self, options);
        self.is_confirmed = options.confirm.is_some();
        let restored = if known.is_empty() { cache.restore(self) } else { None };
        let is_restored = restored.is_some();
        match restored {
            Some(whole) => {
                (self.outcomes, self.diagnostics) = whole;
                self.outcomes.iter().enumerate().for_each(|(index, outcome)| observe(self, index, outcome));
            }
            None => self.outcomes = schedule::decide(self, known, options, &cache, observe),
        }
        let listed = self.obligations.len();
        reuse::decide(self, options, &cache);
        if !is_restored {
            premises::decide(self, options, &cache, observe);
        }
        if !is_restored && !options.cancel.is_cancelled() {
            let weak = reliance::examine(self, options, &cache);
            let grounds = axiomatic::note(self, &weak);
            vacuity::examine(self, &grounds, options, &cache);
            definedness::point_at_causes(self);
            let findings =
                self.results().filter_map(|(obligation, outcome)| quantitative::warning(obligation, outcome));
            self.diagnostics.extend(Vec::from_iter(findings.chain(confirm::failure(self))));
            self.sort_diagnostics();
        }
        // A run that the clock or a fault cut short is not kept whole, since the next may do better.
        let repeats = !options.cancel.is_cancelled() && self.outcomes.iter().all(|outcome| outcome.repeats);
        let is_whole = known.is_empty() && !is_restored && self.obligations.len() == listed;
        cache.save((repeats && is_whole).then_some(self));
    }

    /// Each obligation with its outcome. Empty until they are decided.
    pub fn results(&self) -> impl Iterator<Item = (&Obligation, &Outcome)> {
        self.obligations.iter().zip(&self.outcomes)
    }

    pub fn summary(&self) -> Summary {
        self.outcomes.iter().map(|outcome| outcome.verdict()).collect()
    }

    /// What the second solver made of the proofs, if one was asked.
    pub fn confirmations(&self) -> Option<Confirmations> {
        self.is_confirmed.then(|| self.outcomes.iter().filter_map(|outcome| outcome.confirmed).collect())
    }

    /// 2 for bad input, else 1 if something is disproved, else 3 if something is unknown, else 0.
    ///
    /// Contradictory axioms count as a disproof: the input was read and decided, and the model is shown to be wrong.
    pub fn exit_status(&self) -> u8 {
        let has = |verdict: Verdict| self.outcomes.iter().any(|outcome| outcome.verdict() == verdict);
        let is_bad_input = |found: &Diagnostic| found.severity == Severity::Error && found.code != CONTRADICTION;
        match (
            self.diagnostics.iter().any(is_bad_input),
            self.has_errors() || has(Verdict::Disproved),
            has(Verdict::Unknown),
        ) {
            (true, ..) => 2,
            (_, true, _) => 1,
            (_, _, true) => 3,
            _ => 0,
        }
    }
}

fn read_setting(text: &str, project: &mut Project) -> Option<Setting> {
    let mut errors = Vec::new();
    let formula = project.read_formula(SETTING, text, &mut errors);
    let file = formula.span.file;
    project.diagnostics.append(&mut errors);
    match formula.kind {
        FormulaKind::Unreadable(_) => None,
        FormulaKind::Node(crate::logic::Op::Eq, mut sides) if sides[0].as_name().is_some() => {
            let name: Name = sides[0].as_name()?;
            Some(Setting { name, value: sides.pop()? })
        }
        _ => {
            project.diagnostics.push(Diagnostic::error(
                "syntax",
                Span::new(file, 0..text.len()),
                "expected `NAME=VALUE`",
            ));
            None
        }
    }
}
