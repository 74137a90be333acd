//! `ebprove explore`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use indicatif::ProgressBar;

use super::options::{jobs, named_machines, plain_formats, seconds};
use super::{BAD_INPUT, explain, output};
use crate::explore::variables;
use crate::load::{Overlays, load};
use crate::logic::Type;
use crate::model::{Component, Located, Machine, type_formula};
use crate::modelcheck::{self, Exploration, Request};
use crate::report::{self, Format, Style};
use crate::source::Diagnostic;
use crate::syntax::read_formula;
use crate::verdict::{Values, equations};
use crate::verify::{Options, Run};

const EXAMPLES: &str = "\
Examples:
  ebprove explore lock.ebm                           Try growing sizes for some seconds
  ebprove explore lock.ebm --size NODE=4 --deadlocks
  ebprove explore lock.ebm --goal 'card(waiting) = 2'

Exit status: 0 the instances named were searched in full, 1 a violation or the goal was found, 2 bad input or usage, 3 the search was cut short.";

const DEFAULT_STATES: u32 = 50_000_000;

/// A machine, and the goal in its terms.
type Subject = (Arc<Machine>, Option<Located>);

/// Visit the reachable states of finite instances, and show a shortest trace to any failure
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Explore {
    /// Text files, Rodin files, folders or zips
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A machine to explore [default: all]
    #[arg(long = "machine", value_name = "NAME", value_delimiter = ',')]
    machines: Vec<String>,
    /// Give a carrier set so many members
    #[arg(long = "size", value_name = "SET=N", value_parser = size)]
    sizes: Vec<(String, usize)>,
    /// Give a constant a value, as an extra axiom
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<String>,
    /// Also look for a state in which this predicate holds
    #[arg(long, value_name = "PREDICATE")]
    goal: Option<String>,
    /// Also ask that no machine deadlocks
    #[arg(long)]
    deadlocks: bool,
    /// Keep apart the states that differ only in the names of members of carrier sets
    #[arg(long)]
    no_symmetry: bool,
    /// The most states of one instance [default: 50000000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=2_000_000_000))]
    max_states: Option<u32>,
    /// The most memory for the states of one instance
    #[arg(long, value_name = "MEGABYTES", default_value = "2000")]
    max_memory: NonZeroUsize,
    /// How to write the results
    #[arg(long, default_value = "human", value_parser = plain_formats())]
    format: Format,
    /// How many threads to search with [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The most time to spend on one machine
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "600")]
    timeout: Duration,
    /// Accepted, as for `check`, and without effect
    #[arg(long)]
    no_cache: bool,
}

fn size(text: &str) -> Result<(String, usize), &'static str> {
    let given = text.rsplit_once('=').and_then(|(set, size)| Some((set.trim().to_owned(), size.trim().parse().ok()?)));
    given
        .filter(|(_, size)| (1..=1_000_000).contains(size))
        .ok_or("expected SET=N with 1 ≤ N ≤ 1000000, such as NODE=3")
}

impl Explore {
    pub fn run(&self) -> u8 {
        let options = Options { settings: self.settings.clone(), ..Options::default() };
        let mut run = Run::for_checking(load(&self.paths, &Overlays::new()), &options);
        let subjects = self.subjects(&mut run).unwrap_or_else(|errors| {
            run.diagnostics.extend(errors);
            Vec::new()
        });
        let all = Vec::from_iter(subjects.iter().map(|(machine, goal)| self.explore(machine, *goal)));
        for one in &all {
            if let Some((why, true)) = &one.obstacle {
                run.diagnostics.push(Diagnostic::error("false-axiom", one.machine.name.span, why.clone()));
            }
        }
        let status = match () {
            () if run.has_errors() => BAD_INPUT,
            () if all.iter().any(|one| one.violation.is_some()) => 1,
            () if all.iter().all(Exploration::is_complete) => 0,
            () => 3,
        };
        let style = Style { format: self.format, color: output::wants_color(), timings: false };
        let status = output::print(status, |out| report::write_explorations(&run, &all, style, out));
        if self.format == Format::Human {
            explain::mention(&run.diagnostics);
        }
        status
    }

    /// Unless machines are named, one that lacks the names in the goal is left out.
    fn subjects(&self, run: &mut Run) -> Result<Vec<Subject>, Vec<Diagnostic>> {
        let mut machines = match &self.machines[..] {
            [] => run.model.machines().cloned().collect(),
            names => named_machines(&run.model, names).map_err(|error| vec![*error])?,
        };
        machines.retain(|machine| run.is_checked(&Component::Machine(machine.clone())));
        if machines.is_empty() {
            let error = Diagnostic::error("missing-machine", None, "there is no machine to explore");
            return Err(Vec::from_iter((!run.has_errors()).then_some(error)));
        }
        self.check_sizes(&machines).map_err(|error| vec![*error])?;
        let Some(text) = &self.goal else { return Ok(machines.into_iter().map(|machine| (machine, None)).collect()) };
        let mut errors = Vec::new();
        let formula = read_formula(text, run.project.sources.add("--goal", None, text.clone()), &mut errors);
        if !errors.is_empty() {
            return Err(errors);
        }
        let mut subjects = Vec::new();
        for machine in machines {
            let gone = variables(&machine).split_off(machine.variables.len());
            match type_formula(&formula, &[machine.names(), gone].concat(), Type::predicate()) {
                Ok(term) => subjects.push((machine, Some(Located { term, span: formula.span }))),
                Err(found) => errors = found,
            }
        }
        if errors.is_empty() || (self.machines.is_empty() && !subjects.is_empty()) { Ok(subjects) } else { Err(errors) }
    }

    fn check_sizes(&self, machines: &[Arc<Machine>]) -> Result<(), Box<Diagnostic>> {
        let contexts = machines.iter().flat_map(|machine| &machine.contexts);
        let sets = Vec::from_iter(contexts.flat_map(|context| &context.sets).filter_map(|set| set.term.name()));
        for (name, size) in &self.sizes {
            if !sets.iter().any(|set| *set == name.as_str()) {
                let error =
                    Diagnostic::error("undeclared-name", None, format!("`{name}` is not a carrier set of this model"));
                return Err(Box::new(error.suggest(name, sets.iter().map(|set| set.as_str()))));
            }
            if self.sizes.iter().any(|other| other.0 == *name && other.1 != *size) {
                return Err(Box::new(Diagnostic::error("usage", None, format!("`{name}` is given two sizes"))));
            }
        }
        Ok(())
    }

    fn explore(&self, machine: &Arc<Machine>, goal: Option<Located>) -> Exploration {
        // It draws itself on standard error, and only if that is a terminal.
        let bar = ProgressBar::new_spinner();
        let progress = |instance: &Values, states: usize| {
            if !bar.is_hidden() {
                let line = format!("{}: {states} states, {}", machine.name.text, equations(instance));
                bar.set_message(line.chars().filter(|c| !c.is_control()).take(76).collect::<String>());
            }
        };
        let request = Request {
            sizes: self.sizes.iter().cloned().collect(),
            goal,
            deadlocks: self.deadlocks,
            symmetry: !self.no_symmetry,
            threads: jobs(self.jobs),
            most_states: self.max_states.unwrap_or(DEFAULT_STATES) as usize,
            most_bytes: self.max_memory.get().saturating_mul(1 << 20),
            is_patient: !self.sizes.is_empty() || self.max_states.is_some(),
            timeout: self.timeout,
            progress: &progress,
        };
        let exploration = modelcheck::explore(machine, &request);
        bar.finish_and_clear();
        exploration
    }
}
