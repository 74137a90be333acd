//! `ebprove explore`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use indicatif::ProgressBar;

use super::instance::{self, Instance, Saved, caption, trace_path};
use super::options::{Walking, jobs, plain_formats, svg_path};
use super::{BAD_INPUT, explain, output};
use crate::explore::{Graph, variables};
use crate::logic::Type;
use crate::model::{Located, Machine, type_formula};
use crate::modelcheck::{self, Exploration, Limits, Request, Visit};
use crate::report::{self, Format, Style};
use crate::source::Diagnostic;
use crate::verdict::{Values, equations};
use crate::verify::Run;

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
    #[command(flatten)]
    instance: Instance,
    /// A machine to explore [default: all]
    #[arg(long = "machine", value_name = "NAME", value_delimiter = ',')]
    machines: Vec<String>,
    /// Also look for a state in which this predicate holds
    #[arg(long, value_name = "PREDICATE")]
    goal: Option<String>,
    /// Keep apart the states that differ only in the names of members of carrier sets
    #[arg(long)]
    no_symmetry: bool,
    /// The most states of one instance [default: 50000000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=2_000_000_000))]
    max_states: Option<u32>,
    /// The most memory for the states of one instance
    #[arg(long, value_name = "MEGABYTES", default_value = "2000")]
    max_memory: NonZeroUsize,
    /// Where states are left out, ask Z3 for a trace of up to so many events, however long it takes [default: a short search]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1_000))]
    depth: Option<u16>,
    /// How to write the results
    #[arg(long, default_value = "human", value_parser = plain_formats())]
    format: Format,
    /// Write the first trace that is found: FILE.json, FILE.prob2trace or FILE.svg
    #[arg(long, value_name = "FILE", value_parser = trace_path)]
    save: Option<PathBuf>,
    /// Draw the first states of an instance: the one with that trace, or else one of the last machine
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path)]
    graph: Option<PathBuf>,
    #[command(flatten)]
    walking: Walking,
}

impl Explore {
    pub fn run(&self) -> u8 {
        let mut run = self.instance.load();
        let subjects = self.subjects(&mut run).unwrap_or_else(|errors| {
            run.diagnostics.extend(errors);
            Vec::new()
        });
        let all = Vec::from_iter(subjects.iter().map(|(machine, goal)| self.explore(machine, *goal)));
        for one in &all {
            if let Some(why) = one.cuts.first().filter(|_| one.survey.is_impossible) {
                run.diagnostics.push(Diagnostic::error("false-axiom", one.machine.name.span, why.clone()));
            }
        }
        if let Some(one) = all.iter().find(|one| one.violation.is_some()).or(all.last()) {
            let written =
                self.save.iter().map(|path| save(one, path)).chain(self.graph.iter().map(|path| draw(one, path)));
            run.diagnostics.extend(written.filter_map(|result| Some(*result.err()?)));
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
        let machines = self.instance.machines(run, &self.machines)?;
        let Some(text) = &self.goal else { return Ok(machines.into_iter().map(|machine| (machine, None)).collect()) };
        let mut errors = Vec::new();
        let formula = run.project.read_formula("--goal", text, &mut errors);
        if !errors.is_empty() {
            return Err(errors);
        }
        let mut subjects = Vec::new();
        for machine in machines {
            let gone = variables(&machine).split_off(machine.variables.len());
            match type_formula(&formula, &[machine.names(), gone].concat(), &machine.contexts, Type::predicate()) {
                Ok(term) => subjects.push((machine, Some(Located { term, span: formula.span }))),
                Err(found) => errors = found,
            }
        }
        if errors.is_empty() || (self.machines.is_empty() && !subjects.is_empty()) { Ok(subjects) } else { Err(errors) }
    }

    fn explore(&self, machine: &Arc<Machine>, goal: Option<Located>) -> Exploration {
        // It draws itself on standard error, and only if that is a terminal.
        let bar = ProgressBar::new_spinner();
        let progress = |instance: &Values, how_far: &dyn Fn() -> String| {
            if !bar.is_hidden() {
                let line = format!("{}: {}, {}", machine.name.text, how_far(), equations(instance));
                bar.set_message(line.chars().filter(|c| !c.is_control()).take(76).collect::<String>());
            }
        };
        let limits = Limits {
            sizes: self.instance.sizes(),
            symmetry: !self.no_symmetry,
            threads: jobs(self.walking.jobs),
            most_states: self.max_states.unwrap_or(DEFAULT_STATES) as usize,
            most_bytes: self.max_memory.get().saturating_mul(1 << 20),
            is_patient: !self.instance.sizes().is_empty() || self.max_states.is_some(),
            depth: self.depth.map(usize::from),
            progress: &progress,
            ..Limits::short()
        };
        let request =
            Request { goal, deadlocks: self.instance.deadlocks, liveness: true, timeout: self.walking.timeout, limits };
        let exploration = modelcheck::explore(machine, &request);
        bar.finish_and_clear();
        exploration
    }
}

/// Without a trace, nothing is written.
fn save(one: &Exploration, path: &Path) -> Result<(), Box<Diagnostic>> {
    let Some(((instance, steps), found)) = one.run().zip(one.violation.as_ref()) else { return Ok(()) };
    let (failure, ending) = (Some(found.message.as_str()), found.ending);
    Saved { machine: &one.machine, system: &one.system, instance, steps, failure, ending }.write(path)
}

/// Without a trace, it takes an instance in which most events happen: the largest that fits, or else the first.
fn draw(one: &Exploration, path: &Path) -> Result<(), Box<Diagnostic>> {
    let (survey, system) = (&one.survey, &one.system);
    let whole = |visit: &'_ Visit| {
        Some(Graph::of(system, &visit.instance, visit.window(), &[])).filter(|graph| graph.open.is_empty())
    };
    let mut small = Vec::from_iter(survey.visits.iter().filter(|visit| visit.search.states <= Graph::STATES));
    small.sort_by_key(|visit| std::cmp::Reverse(visit.liveliness()));
    let liveliest = survey.visits.iter().rev().max_by_key(|visit| visit.liveliness().0);
    let (instance, graph, traced) = match (one.run(), liveliest) {
        (Some((instance, steps)), _) => (instance, Graph::of(system, instance, 2, steps), steps.len()),
        (None, Some(first)) => small
            .into_iter()
            .take_while(|visit| visit.liveliness().0 == first.liveliness().0)
            .find_map(|visit| Some((&visit.instance, whole(visit)?, 0)))
            .unwrap_or_else(|| (&first.instance, Graph::of(system, &first.instance, first.window(), &[]), 0)),
        (None, None) => return Ok(()),
    };
    let caption = caption(&one.machine, instance, one.violation.as_ref().map(|found| found.message.as_str()));
    instance::write(path, &report::graph_picture(caption, system, instance, &graph, traced))
}
