//! The model for one value of the swept constant, with the machines and measures that were asked for.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use indexmap::IndexSet;
use indicatif::ProgressBar;
use num_rational::BigRational;

use super::Analyze;
use super::results::{Results, printable};
use crate::cli::options::jobs;
use crate::cli::options::named_machines;
use crate::load::{Overlays, load};
use crate::logic::{Symbol, Type};
use crate::markov::{self, Budget, Quantity, Request, exact_text};
use crate::model::{Located, Machine, type_formula};
use crate::solver::Solver;
use crate::source::threads::on_threads;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::Formula;
use crate::syntax::read_formula;
use crate::verify::{Options, Run, follows};

const MEASURES: [&str; 8] = ["reliability", "responsiveness", "mttf", "reach", "steady", "time", "count", "rate"];
const FORMS: &str = "write `reliability`, `responsiveness`, `mttf`, `reach PREDICATE`, `steady PREDICATE`, \
                     `time until PREDICATE`, `count EVENT,…` or `rate EVENT,…`";

pub struct Study {
    pub run: Run,
    /// Each machine, with the measures that it has, and their names.
    subjects: Vec<(Arc<Machine>, Vec<Quantity>, Vec<String>)>,
}

/// A study whose run has errors.
pub type Refusal = Box<Study>;

/// A measure before it is applied to a machine.
enum Written {
    Fixed(Quantity),
    OfStates(fn(Located) -> Quantity, Formula),
    OfEvents(fn(Vec<Symbol>) -> Quantity, Vec<Symbol>, Span),
}

fn usage(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("usage", None, message)
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric()).unwrap_or(text.len()));
    (word, rest.trim())
}

impl Study {
    pub fn open(options: &Analyze, swept: Option<&BigRational>) -> Result<Study, Refusal> {
        let sweep =
            options.sweep.iter().zip(swept).map(|(sweep, value)| format!("{}={}", sweep.name, exact_text(value)));
        let settings = options.settings.iter().cloned().chain(sweep).collect();
        let run = Run::prepare(load(&options.paths, &Overlays::new()), &Options { settings, ..Options::default() });
        let mut study = Study { run, subjects: Vec::new() };
        if !study.run.has_errors() {
            let errors = study.select(options).err();
            study.run.diagnostics.extend(errors.unwrap_or_default());
        }
        if study.run.has_errors() { Err(Box::new(study)) } else { Ok(study) }
    }

    pub fn refuse(mut self, error: Diagnostic) -> Refusal {
        self.run.diagnostics.push(error);
        Box::new(self)
    }

    fn machines(&self, names: &[String]) -> Result<Vec<Arc<Machine>>, Vec<Diagnostic>> {
        let all = || self.run.model.machines().filter(|machine| !self.run.model.is_part(machine));
        match names {
            [] if all().next().is_none() => {
                Err(vec![Diagnostic::error("missing-machine", None, "there is no machine to measure")])
            }
            [] if all().any(|machine| markov::is_probabilistic(machine)) => {
                Ok(all().filter(|machine| markov::is_probabilistic(machine)).cloned().collect())
            }
            [] => Ok(all().cloned().collect()),
            _ => named_machines(&self.run.model, names).map_err(|error| vec![*error]),
        }
    }

    /// Unless machines are named, one that lacks the variables or events of a measure is left out of that measure.
    fn select(&mut self, options: &Analyze) -> Result<(), Vec<Diagnostic>> {
        self.subjects =
            self.machines(&options.machines)?.into_iter().map(|machine| (machine, Vec::new(), Vec::new())).collect();
        for text in options.measures.iter().map(|text| text.trim()).collect::<IndexSet<_>>() {
            let (written, mut errors) = (self.read(text)?, Vec::new());
            for (machine, quantities, names) in &mut self.subjects {
                match apply(&written, machine) {
                    Ok(quantity) => {
                        quantities.push(quantity);
                        names.push(text.to_owned());
                    }
                    Err(found) => errors.push(found),
                }
            }
            if errors.len() == self.subjects.len() || !options.machines.is_empty() {
                errors.pop().map_or(Ok(()), Err)?;
            }
        }
        self.subjects.retain(|subject| !subject.1.is_empty());
        Ok(())
    }

    fn read(&mut self, text: &str) -> Result<Written, Vec<Diagnostic>> {
        let (word, rest) = first_word(text);
        let (is_until, mut errors) = (word == "time" && first_word(rest).0 == "until", Vec::new());
        let rest = if is_until { first_word(rest).1 } else { rest };
        let file = self.run.project.sources.add("--measure", None, rest.to_owned());
        let events = |quantity| {
            let names = rest.split(',').map(|name| Symbol::new(name.trim().trim_matches('`')));
            Written::OfEvents(quantity, names.collect(), Span::new(file, 0..rest.len()))
        };
        let mut states = |quantity| {
            Written::OfStates(quantity, read_formula(rest, file, &self.run.project.whole_vocabulary(), &mut errors))
        };
        let written = match (word, rest.is_empty()) {
            ("reliability", true) => Written::Fixed(Quantity::Reliability),
            ("responsiveness", true) => Written::Fixed(Quantity::Responsiveness),
            ("mttf", true) => Written::Fixed(Quantity::Lifetime),
            ("reach", false) => states(Quantity::Reach),
            ("steady", false) => states(Quantity::Steady),
            ("time", false) if is_until => states(Quantity::Wait),
            ("count", false) => events(Quantity::Count),
            ("rate", false) => events(Quantity::Rate),
            _ => return Err(vec![usage(format!("`{text}` is not a measure")).help(FORMS).suggest(word, MEASURES)]),
        };
        if errors.is_empty() { Ok(written) } else { Err(errors) }
    }

    pub fn is_discrete(&self) -> bool {
        self.subjects.iter().any(|subject| !subject.0.continuous)
    }

    pub fn sweeps_integer(&self, options: &Analyze) -> bool {
        let mut names = self.subjects.iter().flat_map(|subject| subject.0.names());
        names.any(|name| name.ty() == Type::int() && options.sweep.iter().any(|sweep| name.to_string() == sweep.name))
    }

    /// The times, and the values of the swept constant.
    pub fn axes(&self, options: &Analyze) -> Result<(Vec<BigRational>, Vec<BigRational>), Box<Diagnostic>> {
        let (is_discrete, is_integer) = (self.is_discrete(), self.sweeps_integer(options));
        let times: IndexSet<BigRational> = options.at.iter().flat_map(|stretch| stretch.points(is_discrete)).collect();
        let values =
            options.sweep.iter().flat_map(|sweep| &sweep.values).flat_map(|stretch| stretch.points(is_integer));
        let has_no_time = self.subjects.iter().flat_map(|subject| &subject.1).any(|quantity| !quantity.is_timed());
        match times.iter().find(|time| is_discrete && !time.is_integer()) {
            Some(time) => Err(Box::new(usage(format!(
                "discrete time is counted in ticks, and {} is not whole",
                exact_text(time)
            )))),
            None if options.plot.is_some() && options.sweep.is_none() && (times.is_empty() || has_no_time) => {
                Err(Box::new(
                    usage("there is nothing to plot along")
                        .help("add `--sweep`, or `--at` for a measure that has a time"),
                ))
            }
            None => Ok((times.into_iter().collect(), values.collect::<IndexSet<_>>().into_iter().collect())),
        }
    }

    /// Adds its values to the results, and returns its warnings.
    pub fn measure(
        self,
        options: &Analyze,
        times: &[BigRational],
        swept: Option<&BigRational>,
        results: &mut Results,
    ) -> Result<Vec<Diagnostic>, Refusal> {
        // It draws itself on standard error, and only if that is a terminal.
        let (next, bar) = (AtomicUsize::new(0), ProgressBar::new_spinner());
        let one = |solver: &mut Solver| {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let (machine, quantities, _) = self.subjects.get(index)?;
            let request = Request { quantities, times, is_symbolic: options.symbolic };
            solver.allow(options.walking.timeout);
            Some((
                index,
                Budget::lend(solver, &follows, options.max_states as usize, |budget| {
                    let (bar, name) = (bar.clone(), printable(machine.name.text.as_str()));
                    if !bar.is_hidden() {
                        budget.watch(move |progress| bar.set_message(format!("{name}: {progress}")));
                    }
                    markov::analyse(machine, &request, budget)
                }),
            ))
        };
        let work = || {
            let mut solver = Solver::default();
            std::iter::from_fn(|| one(&mut solver)).collect::<Vec<_>>()
        };
        let jobs = jobs(options.walking.jobs).min(self.subjects.len());
        let mut analyses: Vec<_> = on_threads(jobs, work).into_iter().flatten().collect();
        bar.finish_and_clear();
        analyses.sort_by_key(|analysis| analysis.0);
        let mut warnings = Vec::new();
        for (index, analysis) in analyses {
            let (machine, _, measures) = &self.subjects[index];
            match analysis {
                Ok(mut analysis) => {
                    warnings.append(&mut analysis.warnings);
                    results.add(machine.name.text.as_str(), measures, swept, analysis);
                }
                Err(error) => {
                    let span = error.span.or(Some(machine.name.span));
                    // A swept value is a setting too, but the user did not write it as one.
                    let name = options.sweep.as_ref().map_or("", |sweep| &sweep.name);
                    let message = error.message.replace(&format!("`--set {name}="), &format!("`--sweep {name}="));
                    return Err(self.refuse(Diagnostic { span, message, ..*error }));
                }
            }
        }
        Ok(warnings)
    }
}

fn apply(written: &Written, machine: &Machine) -> Result<Quantity, Vec<Diagnostic>> {
    match written {
        Written::Fixed(quantity) => Ok(quantity.clone()),
        Written::OfStates(quantity, formula) => {
            let term = type_formula(formula, &machine.names(), &machine.contexts, Type::predicate())?;
            Ok(quantity(Located { term, span: formula.span }))
        }
        Written::OfEvents(quantity, names, span) => {
            match names.iter().find(|name| !machine.steps().any(|event| event.name.text == **name)) {
                None => Ok(quantity(names.clone())),
                Some(name) => {
                    let message = format!("`{}` has no event `{name}` that can repeat", machine.name.text);
                    let events = machine.steps().map(|event| event.name.text.as_str());
                    Err(vec![Diagnostic::error("missing-event", *span, message).suggest(name.as_str(), events)])
                }
            }
        }
    }
}
