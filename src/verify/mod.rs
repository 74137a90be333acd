//! A run: from a loaded project to its obligations, and from those to their verdicts.

mod cache;
mod decide;
mod hinted;
mod quantitative;
mod vacuity;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use wildmatch::WildMatch;

use crate::load::Project;
use crate::model::{self, Model, Setting};
use crate::obligations::{self, Obligation};
use crate::solver::{Cancel, External, Solver};
use crate::source::limits::STACK_BYTES;
use crate::source::{Diagnostic, Severity, Span, has_errors};
use crate::syntax::ast::{FormulaKind, Name};
use crate::verdict::{Outcome, Summary, Verdict};

pub use quantitative::follows;

/// The code of the error for axioms that contradict each other.
const CONTRADICTION: &str = "contradictory-axioms";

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
    pub solvers: Vec<External>,
    pub cancel: Cancel,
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
            solvers: Vec::new(),
            cancel: Cancel::default(),
        }
    }
}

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
}

impl Run {
    /// Checks the project statically and generates its obligations.
    pub fn prepare(mut project: Project, options: &Options) -> Run {
        let settings: Vec<Setting> =
            options.settings.iter().filter_map(|text| read_setting(text, &mut project)).collect();
        let model = model::build(&mut project, &settings);
        let mut diagnostics = [&project.diagnostics[..], &model.diagnostics].concat();
        let obligations = obligations::generate(&model, options.deadlocks);
        obligations::inherit_hints(&mut project, &model, &obligations, hinted::fit);
        let plans = hinted::Plans::new(&project, &model, &obligations, &mut diagnostics);
        let settings = options.settings.clone();
        let mut run = Run { project, model, obligations, outcomes: Vec::new(), diagnostics, settings, plans };
        run.select(options);
        run.sort_diagnostics();
        run
    }

    fn select(&mut self, options: &Options) {
        let patterns: Vec<WildMatch> = options.only.iter().map(|pattern| WildMatch::new(pattern)).collect();
        let selects = |pattern: &WildMatch, obligation: &Obligation| {
            [&obligation.name, &obligation.full_name(), obligation.component.name().text.as_str()]
                .iter()
                .any(|name| pattern.matches(name))
        };
        for (pattern, text) in patterns.iter().zip(&options.only) {
            if !self.has_errors() && !self.obligations.iter().any(|obligation| selects(pattern, obligation)) {
                let error =
                    Diagnostic::error("no-such-obligation", None, format!("`--only {text}` matches no obligation"));
                self.diagnostics
                    .push(error.help("a pattern is matched against `component`, `name` and `component/name`"));
            }
        }
        self.obligations
            .retain(|obligation| patterns.is_empty() || patterns.iter().any(|pattern| selects(pattern, obligation)));
        // After `--only`, so that an obligation is spared only if the one that stands for it is decided.
        let saved = obligations::drop_inherited(&self.model, &mut self.obligations);
        self.model.notes.extend(saved);
        if let Some((share, shares)) = options.shard {
            // By name, so that an edit moves no other obligation out of the shard that has it cached.
            let number = |name: String| {
                blake3::hash(name.as_bytes()).as_bytes()[..4].iter().fold(0, |sum, byte| sum << 8 | *byte as usize)
            };
            self.obligations.retain(|obligation| number(obligation.full_name()) % shares == share - 1);
        }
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
    pub fn decide(&mut self, options: &Options, observe: &(dyn Fn(&Run, usize, &Outcome) + Sync)) {
        self.resume(&[], options, observe);
    }

    /// Like [`Run::decide`], but an outcome that is `known` at an obligation's index is taken as it is, unobserved.
    pub fn resume(
        &mut self,
        known: &[Option<Outcome>],
        options: &Options,
        observe: &(dyn Fn(&Run, usize, &Outcome) + Sync),
    ) {
        let mut cache = cache::Cache::open(self, options);
        if known.is_empty() && cache.restore(self) {
            return self.outcomes.iter().enumerate().for_each(|(index, outcome)| observe(self, index, outcome));
        }
        cache.load();
        let next = AtomicUsize::new(0);
        let work = || {
            let mut decider = decide::Decider {
                run: self,
                options,
                cache: &cache,
                solver: Solver::new(options.cancel.clone()),
                neighbours: None,
            };
            let mut decided = Vec::new();
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(obligation) = self.obligations.get(index) else { return decided };
                let outcome = known.get(index).cloned().flatten().unwrap_or_else(|| {
                    let outcome = decider.decide(obligation);
                    observe(self, index, &outcome);
                    outcome
                });
                decided.push((index, outcome));
            }
        };
        let mut decided: Vec<(usize, Outcome)> =
            on_threads(options.jobs.min(self.obligations.len()), work).into_iter().flatten().collect();
        decided.sort_by_key(|(index, _)| *index);
        self.outcomes = decided.into_iter().map(|(_, outcome)| outcome).collect();
        if !options.cancel.is_cancelled() {
            vacuity::examine(self, options);
        }
        let warnings: Vec<_> =
            self.results().filter_map(|(obligation, outcome)| quantitative::warning(obligation, outcome)).collect();
        self.diagnostics.extend(warnings);
        self.sort_diagnostics();
        cache.save(self, !options.cancel.is_cancelled());
    }

    /// Each obligation with its outcome. Empty until they are decided.
    pub fn results(&self) -> impl Iterator<Item = (&Obligation, &Outcome)> {
        self.obligations.iter().zip(&self.outcomes)
    }

    pub fn summary(&self) -> Summary {
        self.outcomes.iter().map(|outcome| outcome.verdict).collect()
    }

    /// 2 for bad input, else 1 if something is disproved, else 3 if something is unknown, else 0.
    ///
    /// Contradictory axioms count as a disproof: the input was read and decided, and the model is shown to be wrong.
    pub fn exit_status(&self) -> u8 {
        let has = |verdict: Verdict| self.outcomes.iter().any(|outcome| outcome.verdict == verdict);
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

/// Runs `work` on so many threads at once, each with a stack for the deepest formula, and gathers what they return.
pub fn on_threads<T: Send>(threads: usize, work: impl Fn() -> T + Sync) -> Vec<T> {
    std::thread::scope(|scope| {
        let start = |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, &work).ok();
        let handles: Vec<_> = (0..threads.max(1)).filter_map(start).collect();
        if handles.is_empty() {
            return vec![work()];
        }
        handles
            .into_iter()
            .map(|handle| handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}

fn read_setting(text: &str, project: &mut Project) -> Option<Setting> {
    let file = project.sources.add("--set", None, text.to_owned());
    let formula = crate::syntax::read_formula(text, file, &mut project.diagnostics);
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
