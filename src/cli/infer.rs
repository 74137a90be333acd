//! `ebprove infer`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use indicatif::ProgressBar;

use super::options::{checked_machines, jobs, plain_formats, seconds};
use super::{BAD_INPUT, output};
use crate::load::{Overlays, load, read_file};
use crate::report::{self, Format, Style};
use crate::source::{Diagnostic, decode, encode, write_atomically};
use crate::strengthen::{DEFAULT_LIMIT, Draft, Strengthening, Task, identity};
use crate::verify::{Options, Run};

const EXAMPLES: &str = "\
Examples:
  ebprove infer lock.ebm                     Print invariants that make the stated ones inductive
  ebprove infer lock.ebm --write             Add them to the file
  ebprove infer project/ --machine M2 --timeout 300

Exit status: 0 with them every obligation is proved, 1 a failure can be reached, 2 bad input or usage, 3 neither.";

/// Find the invariants that the stated ones need
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Infer {
    /// Text files, Rodin files, folders or zips
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A machine to strengthen [default: all]
    #[arg(long = "machine", value_name = "NAME", value_delimiter = ',')]
    machines: Vec<String>,
    /// Add the invariants to the text of each machine that is proved with them
    #[arg(long, conflicts_with = "settings")]
    write: bool,
    /// Give a constant a value, as an extra axiom
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<String>,
    /// Also ask that no machine deadlocks
    #[arg(long)]
    deadlocks: bool,
    /// How to write the results
    #[arg(long, default_value = "human", value_parser = plain_formats())]
    format: Format,
    /// How many obligations to decide at once [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The time for one machine [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Accepted, as for `check`, and without effect
    #[arg(long)]
    no_cache: bool,
}

impl Infer {
    pub fn run(&self) -> u8 {
        let (settings, deadlocks) = (self.settings.clone(), self.deadlocks);
        let options = Options { settings, deadlocks, jobs: jobs(self.jobs), ..Options::default() };
        let mut run = Run::for_checking(load(&self.paths, &Overlays::new()), &options);
        let machines = checked_machines(&run, &self.machines).map_err(|errors| run.diagnostics.extend(errors));
        let mut machines = machines.ok().filter(|_| !run.has_errors()).unwrap_or_default();
        machines.sort_by_key(|machine| run.model.machines().position(|other| other.name.span == machine.name.span));
        let (mut draft, mut all) = (Draft::new(&self.paths, Overlays::new()), Vec::new());
        for machine in machines {
            // It draws itself on standard error, and only if that is a terminal.
            let bar = ProgressBar::new_spinner();
            bar.enable_steady_tick(Duration::from_millis(200));
            let progress =
                |line: &str| bar.set_message(format!("{}: {line}", machine.name.text).replace(char::is_control, " "));
            let task = Task {
                options: &options,
                limit: self.timeout.unwrap_or(DEFAULT_LIMIT),
                edits: self.write,
                progress: &progress,
            };
            match draft.strengthen(&identity(&run.project, machine.name), &task) {
                Some(one) => all.push(one),
                None => run.diagnostics.push(Diagnostic::error(
                    "unreadable-file",
                    machine.name.span,
                    "the model changed while it was read",
                )),
            }
            bar.finish_and_clear();
        }
        let contexts = (!all.is_empty()).then(|| draft.check_contexts(&self.machines, &options));
        let premises = contexts.as_ref().map_or(0, Run::exit_status);
        let written = if self.write { write(&draft, &all, &mut run) } else { Vec::new() };
        let status = match () {
            () if run.has_errors() || all.iter().any(|one| one.before.exit_status() == BAD_INPUT) => BAD_INPUT,
            () if premises == 1 || all.iter().any(|one| one.failure.is_some() || one.before.has_errors()) => 1,
            () if premises == 0 && all.iter().all(Strengthening::is_proved) => 0,
            () => 3,
        };
        let style = Style { format: self.format, color: output::wants_color(), timings: false };
        output::print(status, |out| report::write_inferences(&run, contexts.as_ref(), &all, &written, style, out))
    }
}

/// Gives the names of the files that were changed. It stops at the first that cannot be, since a later machine's proof
/// may need what that was to get.
fn write(draft: &Draft, all: &[Strengthening], run: &mut Run) -> Vec<String> {
    let mut written = Vec::new();
    for one in all.iter().filter(|one| one.is_proved() && !one.invariants.is_empty()) {
        let (machine, name) = identity(&one.before.project, one.machine.name);
        let file = run.project.sources.files().map(|(_, file)| file).find(|file| file.name == name);
        let new = file.and_then(|file| Some((file, draft.overlays.get_key_value(file.path.as_ref()?)?)));
        let result = match new.filter(|_| !one.edits.is_empty()) {
            Some(_) if written.contains(&name) => continue,
            Some((file, (path, text))) => replace(path, &file.text, text),
            None => Err(format!("paste the invariants of `{machine}` in")),
        };
        if let Err(why) = result {
            run.diagnostics.push(Diagnostic::error("cannot-write", None, format!("cannot write `{name}`: {why}")));
            break;
        }
        written.push(name);
    }
    written
}

/// Only if the file still has the old text.
fn replace(path: &Path, old: &str, new: &str) -> Result<(), String> {
    let bytes = read_file(path).map_err(|error| error.message)?;
    let (text, encoding) = decode(&bytes)?;
    if text != old {
        return Err("it has changed since it was read".into());
    }
    write_atomically(path, &encode(new, encoding, &bytes)).map_err(|error| error.to_string())
}
