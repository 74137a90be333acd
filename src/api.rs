//! The library's whole public interface.

use std::fmt;
use std::path::Path;
use std::time::Duration;

use crate::load::{self, Overlays};
use crate::report::{self, Format, Style};
use crate::source::Location;
use crate::source::threads::on_threads;
use crate::verdict::{Summary, Verdict};
use crate::verify::{Options, Run};

/// Models to verify, and how.
#[derive(Clone, Debug)]
pub struct Project {
    loaded: load::Project,
    options: Options,
}

impl Project {
    /// Reads text files, Rodin files, folders or zips. What cannot be read becomes an error in the [`Report`].
    pub fn from_paths(paths: &[impl AsRef<Path>]) -> Project {
        let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
        Project { loaded: with_stack(|| load::load(&paths, &Overlays::new())), options: Options::default() }
    }

    /// Reads the files of one folder from memory. The extension of each name gives its format.
    pub fn from_files(files: &[(&str, impl AsRef<[u8]>)]) -> Project {
        let files: Vec<(&str, &[u8])> = files.iter().map(|(name, content)| (*name, content.as_ref())).collect();
        Project { loaded: with_stack(|| load::load_texts(&files)), options: Options::default() }
    }

    /// Gives a constant a value, as an extra axiom. The value is an Event-B expression.
    #[must_use]
    pub fn set(mut self, constant: &str, value: &str) -> Project {
        self.options.settings.push(format!("{constant}={value}"));
        self
    }

    /// Limits the time spent on one obligation.
    #[must_use]
    pub fn timeout(mut self, timeout: Duration) -> Project {
        self.options.timeout = timeout;
        self
    }

    /// Generates the obligations and decides none, as `ebprove pos` does.
    pub fn list(&self) -> Report {
        Report { run: with_stack(|| Run::for_checking(self.loaded.clone(), &self.options)), is_decided: false }
    }

    /// Generates and decides every obligation, as `ebprove check --no-cache` does.
    pub fn check(&self) -> Report {
        let run = with_stack(|| {
            let mut run = Run::for_checking(self.loaded.clone(), &self.options);
            if run.has_work() {
                run.decide(&self.options, &|_, _, _| {});
            }
            run
        });
        Report { run, is_decided: true }
    }
}

fn with_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    on_threads(1, work).remove(0)
}

/// What was found. It displays as the command's report for people, without colour.
#[derive(Debug)]
pub struct Report {
    run: Run,
    is_decided: bool,
}

/// One proof obligation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Obligation {
    /// The context or machine that it belongs to.
    pub component: String,
    /// Its name, which for a standard obligation is Rodin's: `enter/inv2/INV`.
    pub name: String,
    /// Where what must hold is written.
    pub location: Location,
    /// `None` in a listing.
    pub verdict: Option<Verdict>,
}

impl Report {
    /// The command's exit status: 0 if all is well, 1 if something is disproved, 2 for bad input, 3 if something is unknown.
    pub fn exit_status(&self) -> u8 {
        self.run.exit_status()
    }

    /// How many obligations got each verdict.
    pub fn summary(&self) -> Summary {
        Summary { total: self.run.obligations.len(), ..self.run.summary() }
    }

    /// The obligations, in the order of the source.
    pub fn obligations(&self) -> impl Iterator<Item = Obligation> + '_ {
        self.run.obligations.iter().enumerate().map(|(index, obligation)| Obligation {
            component: obligation.component.name().text.to_string(),
            name: obligation.name.clone(),
            location: self.run.project.sources.locate(obligation.span),
            verdict: self.run.outcomes.get(index).map(|outcome| outcome.verdict()),
        })
    }

    /// The command's JSON document, which has everything: diagnostics, counterexamples, sequents.
    pub fn to_json(&self) -> String {
        self.text(Format::Json)
    }

    fn text(&self, format: Format) -> String {
        let write = if self.is_decided { report::write } else { report::write_sequents };
        with_stack(|| {
            let mut bytes = Vec::new();
            // Writing to memory cannot fail.
            let _ = write(&self.run, Style { format, color: false, timings: true }, &mut bytes);
            String::from_utf8_lossy(&bytes).into_owned()
        })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text(Format::Human))
    }
}
