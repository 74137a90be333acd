//! The options that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use indexmap::IndexSet;

use crate::model::{Component, Machine, Model};
use crate::report::Format;
use crate::solver::External;
use crate::source::Diagnostic;
use crate::source::limits::STACK_BYTES;
use crate::verify::{Options, Run};

/// Which obligations there are.
#[derive(Args, Default)]
pub(super) struct Selection {
    /// Keep only the obligations whose component, name or `component/name` matches; `*` is any text
    #[arg(long, value_name = "GLOB")]
    only: Vec<String>,
    /// Give a constant a value, as an extra axiom
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<String>,
    /// Also ask that no machine deadlocks
    #[arg(long)]
    deadlocks: bool,
    /// Keep the I-th of N shares of the obligations
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
}

/// How obligations are decided.
#[derive(Args)]
pub(super) struct Solving {
    /// How many obligations to decide at once [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The most time to spend on one obligation; more than the default also raises the solver's budget
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "60")]
    timeout: Duration,
    /// Neither read nor write the proofs kept in `.ebprove/`
    #[arg(long)]
    no_cache: bool,
    /// Add a solver that reads SMT-LIB on its standard input, such as `cvc5` or `z3`
    #[arg(long = "solver", value_name = "COMMAND", value_parser = External::new)]
    solvers: Vec<External>,
}

/// The limits of a command that walks states.
#[derive(Args)]
pub(super) struct Walking {
    /// How many threads to use [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// The most time to spend on one machine or one command
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "600")]
    pub timeout: Duration,
    /// Accepted, as for `check`, and without effect
    #[arg(long)]
    no_cache: bool,
}

pub(super) fn options(selection: &Selection, solving: &Solving) -> Options {
    Options {
        settings: selection.settings.clone(),
        only: selection.only.clone(),
        shard: selection.shard,
        deadlocks: selection.deadlocks,
        jobs: jobs(solving.jobs),
        timeout: solving.timeout,
        cache: !solving.no_cache,
        solvers: solving.solvers.clone(),
        ..Options::default()
    }
}

/// The threads for `-j`.
pub(super) fn jobs(given: Option<NonZeroUsize>) -> usize {
    given.map_or(Options::default().jobs, NonZeroUsize::get).min(most_jobs())
}

/// The formats of a command that has no SARIF or JUnit.
pub(super) fn plain_formats() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(["human", "short", "json"]).try_map(|name| Format::from_str(&name, false))
}

/// The machines for `--machine`, each once.
pub(super) fn named_machines(model: &Model, names: &[String]) -> Result<Vec<Arc<Machine>>, Box<Diagnostic>> {
    let named = |name: &String| {
        let error = Diagnostic::error("missing-machine", None, format!("there is no machine `{name}`"));
        let found = model.machines().find(|machine| machine.name.text == name.as_str()).cloned();
        found.ok_or_else(|| Box::new(error.suggest(name, model.machines().map(|machine| machine.name.text.as_str()))))
    };
    names.iter().collect::<IndexSet<_>>().into_iter().map(named).collect()
}

/// The machines that are named, or else all, but for those with errors.
pub(super) fn checked_machines(run: &Run, names: &[String]) -> Result<Vec<Arc<Machine>>, Vec<Diagnostic>> {
    let mut machines = match names {
        [] => run.model.machines().cloned().collect(),
        names => named_machines(&run.model, names).map_err(|error| vec![*error])?,
    };
    machines.retain(|machine| run.is_checked(&Component::Machine(machine.clone())));
    if machines.is_empty() {
        let error = Diagnostic::error("missing-machine", None, "there is no machine");
        return Err(Vec::from_iter((!run.has_errors()).then_some(error)));
    }
    Ok(machines)
}

/// The machine that is named, or else the only one that no other refines or includes.
pub(super) fn one_machine(run: &Run, name: Option<String>) -> Result<Arc<Machine>, Vec<Diagnostic>> {
    let all = checked_machines(run, name.as_slice())?;
    let is_last = |machine: &&Arc<Machine>| {
        let is_refined =
            all.iter().filter_map(|other| other.abstraction.as_ref()).any(|above| Arc::ptr_eq(above, machine));
        all.len() == 1 || !is_refined && !run.model.is_part(machine)
    };
    match Vec::from_iter(all.iter().filter(is_last))[..] {
        [only] => Ok(only.clone()),
        ref several => {
            let names = Vec::from_iter(several.iter().map(|machine| format!("`{}`", machine.name.text)));
            Err(vec![Diagnostic::error("usage", None, format!("choose with `--machine`: {}", names.join(", ")))])
        }
    }
}

/// Each job reserves a deep stack and the allocator's arenas, which count against a cap such as `ulimit -v`.
fn most_jobs() -> usize {
    const JOB_BYTES: usize = 4 * STACK_BYTES;
    address_space().map_or(usize::MAX, |cap| cap / JOB_BYTES).saturating_sub(1).clamp(1, 256)
}

#[cfg(unix)]
#[allow(unsafe_code, reason = "it calls the operating system")]
fn address_space() -> Option<usize> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the call writes only to `limit`.
    let is_known = unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) } == 0;
    usize::try_from(limit.rlim_cur).ok().filter(|_| is_known)
}

#[cfg(not(unix))]
fn address_space() -> Option<usize> {
    None
}

/// Any other ending is likely to be a model, which the picture would replace.
pub(super) fn svg_path(text: &str) -> Result<PathBuf, &'static str> {
    let is_svg = |path: &PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    Some(PathBuf::from(text)).filter(is_svg).ok_or("expected a file name that ends in `.svg`")
}

fn shard(text: &str) -> Result<(usize, usize), String> {
    let numbers = text.split_once('/').and_then(|(share, shares)| Some((share.parse().ok()?, shares.parse().ok()?)));
    numbers
        .filter(|(share, shares)| (1..=*shares).contains(share))
        .ok_or("expected I/N with 1 ≤ I ≤ N, such as 2/4".into())
}

pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("expected a positive number of seconds".into())
}
