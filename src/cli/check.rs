//! `ebprove check`.

mod watch;

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::options::{Selection, Solving, options};
use super::{explain, output};
use crate::load::{self, Overlays, Project, load};
use crate::report::{self, Format, Style};
use crate::solver::External;
use crate::source::write_atomically;
use crate::verify::{Memory, Options, Run};

const EXAMPLES: &str = "\
Examples:
  ebprove check bridge.ebm
  ebprove check RodinProject/ --only 'Bridge1/enter/*'
  ebprove check sensor.ebm --set N=3 --format short
  ebprove check models/ --watch --html report.html";

/// Generate every proof obligation, and prove or disprove it
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Check {
    /// Text files, Rodin files, folders or zips
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to write the results
    #[arg(long, value_enum, default_value = "human")]
    format: Format,
    /// Leave out timings, so that the same model gives the same output
    #[arg(long)]
    no_timings: bool,
    /// Also write one self-contained page, with the source, sequents and counterexamples
    #[arg(long, value_name = "FILE", value_parser = page_path)]
    html: Option<PathBuf>,
    /// Check again whenever a file changes
    #[arg(long)]
    watch: bool,
    /// Give each query behind a proof to a second solver that reads SMT-LIB on its standard input, such as `cvc5`
    #[arg(long, value_name = "COMMAND", value_parser = External::for_confirming)]
    confirm: Option<External>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    solving: Solving,
}

impl Check {
    pub fn run(&self) -> u8 {
        let memory = self.watch.then(Memory::default);
        let options = Options { confirm: self.confirm.clone(), memory, ..options(&self.selection, &self.solving) };
        if self.watch {
            return watch::watch(self, &options);
        }
        let run = self.verify(load(&self.paths, &Overlays::new()), &options);
        let status = self.write_page(&run);
        let status = output::print(status, |out| self.write_report(&run, out));
        if self.format == Format::Human {
            explain::mention(&run.diagnostics);
        }
        status
    }

    fn write_report(&self, run: &Run, out: &mut dyn Write) -> io::Result<()> {
        report::write(run, Style { format: self.format, color: output::wants_color(), timings: !self.no_timings }, out)
    }

    /// Returns the exit status: that of the run, unless a page was asked for and could not be written.
    fn write_page(&self, run: &Run) -> u8 {
        let Some(path) = &self.html else { return run.exit_status() };
        let title = self.paths.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", ");
        match write_atomically(path, report::html(run, &title, !self.no_timings).as_bytes()) {
            Ok(()) => run.exit_status(),
            Err(error) => output::fail(format_args!("cannot write `{}`: {error}", path.display())),
        }
    }

    fn verify(&self, project: Project, options: &Options) -> Run {
        let mut run = Run::for_checking(project, options);
        if run.has_work() {
            // The bar draws itself on standard error, and only if that is a terminal.
            let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {wide_msg}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(run.obligations.len() as u64).with_style(style);
            run.decide(options, &|run, index, outcome| {
                let name = run.obligations[index].full_name().replace(char::is_control, " ");
                if outcome.verdict().is_failure() {
                    bar.println(format!("{}: {name}", outcome.verdict()));
                }
                bar.set_message(name);
                bar.inc(1);
            });
            bar.finish_and_clear();
        }
        run
    }
}

/// `check --html a.ebm b.ebm` is an easy slip, and must not cost a model.
fn page_path(text: &str) -> Result<PathBuf, String> {
    let is_model = load::Format::of(text.as_ref()).is_some() || load::is_zip(text.as_ref());
    if is_model { Err("this names a model; the page needs a name of its own".into()) } else { Ok(text.into()) }
}
