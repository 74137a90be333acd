//! `ebprove faults`.

use std::io;
use std::path::PathBuf;

use clap::Args;
use indicatif::ProgressBar;

use super::options::{Walking, one_machine, plain_formats, svg_path};
use super::{BAD_INPUT, explain, instance, output};
use crate::faults::{Causes, causes, tossed_faults};
use crate::load::{Overlays, load};
use crate::logic::Type;
use crate::markov::{Budget, DEFAULT_STATES};
use crate::model::{Located, Machine, type_formula};
use crate::report::{self, Format};
use crate::solver::Solver;
use crate::source::Diagnostic;
use crate::verify::{Options, Run, follows};

const EXAMPLES: &str = "\
Examples:
  ebprove faults crossing.ebm --hazard 'pos = DS ∧ bar1 = OPEN' --tree tree.svg
  ebprove faults plant.ebm --hazard 'level > MAX' --fault 'valve = STUCK' --fault 'pump = FALSE'";

/// Find the minimal cut sets of a hazard, and draw its fault tree
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Faults {
    /// Text files, Rodin files, folders or zips
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The states that must not be reached
    #[arg(long, value_name = "PREDICATE")]
    hazard: String,
    /// A fault; may be repeated [default: each constant value that a `⊕|` gives a variable in place of its first]
    #[arg(long = "fault", value_name = "PREDICATE")]
    faults: Vec<String>,
    /// The machine [default: the only one that no other refines or includes]
    #[arg(long, value_name = "NAME")]
    machine: Option<String>,
    /// Give a constant a value, as an extra axiom
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<String>,
    /// Draw the tree
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path)]
    tree: Option<PathBuf>,
    /// How to write the results
    #[arg(long, default_value = "human", value_parser = plain_formats())]
    format: Format,
    /// The most states to explore
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STATES as u32, value_parser = clap::value_parser!(u32).range(1..=200_000_000))]
    max_states: u32,
    #[command(flatten)]
    walking: Walking,
}

impl Faults {
    pub fn run(&self) -> u8 {
        let options = Options { settings: self.settings.clone(), ..Options::default() };
        let mut run = Run::prepare(load(&self.paths, &Overlays::new()), &options);
        let found = if run.has_errors() { Err(Vec::new()) } else { self.find(&mut run) };
        let found = found.map_err(|errors| run.diagnostics.extend(errors)).ok();
        if self.format != Format::Json {
            let _ = report::write_diagnostics(&run.project.sources, &run.diagnostics, false, &mut io::stderr());
            explain::mention(&run.diagnostics);
        }
        let found = found.as_ref().map(|(name, causes)| (*name, causes));
        output::print(if found.is_some() { 0 } else { BAD_INPUT }, |out| match found {
            _ if self.format == Format::Json => report::write_causes_json(&run, found, out),
            Some((name, causes)) => report::write_causes(name, causes, self.format == Format::Human, out),
            None => Ok(()),
        })
    }

    fn find(&self, run: &mut Run) -> Result<(&'static str, Causes), Vec<Diagnostic>> {
        let machine = one_machine(run, self.machine.clone())?;
        let name = machine.name.text.as_str();
        let hazard = predicate(run, &machine, "--hazard", &self.hazard)?;
        let faults = match &self.faults[..] {
            [] => tossed_faults(&machine),
            named => named.iter().map(|text| predicate(run, &machine, "--fault", text)).collect::<Result<_, _>>()?,
        };
        if faults.is_empty() {
            let error = Diagnostic::error("usage", None, format!("no `⊕|` of `{name}` shows what a fault is"));
            return Err(vec![error.help("name each with `--fault PREDICATE`")]);
        }
        // It draws itself on standard error, and only if that is a terminal.
        let (mut solver, bar) = (Solver::default(), ProgressBar::new_spinner());
        solver.allow(self.walking.timeout);
        let found = Budget::lend(&mut solver, &follows, self.max_states as usize, |budget| {
            let bar = bar.clone();
            budget.watch(move |progress| bar.set_message(progress.to_string()));
            causes(&machine, hazard, &faults, budget)
        });
        bar.finish_and_clear();
        let found = found.map_err(|error| vec![*error])?;
        let written = self.tree.iter().try_for_each(|path| instance::write(path, &report::tree_picture(name, &found)));
        written.map(|()| (name, found)).map_err(|error| vec![*error])
    }
}

fn predicate(run: &mut Run, machine: &Machine, option: &str, text: &str) -> Result<Located, Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let formula = run.project.read_formula(option, text, &mut errors);
    if !errors.is_empty() {
        return Err(errors);
    }
    Ok(Located {
        term: type_formula(&formula, &machine.names(), &machine.contexts, Type::predicate())?,
        span: formula.span,
    })
}
