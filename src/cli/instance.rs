//! What `explore` and `animate` share: the options that choose an instance, and the saving of traces.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use indexmap::IndexMap;

use super::options::checked_machines;
use crate::animate::{Script, trace_file};
use crate::eval::Evaluator;
use crate::explore::{Step, System};
use crate::load::{Overlays, load, read_file};
use crate::model::Machine;
use crate::modelcheck::{described, valuation};
use crate::report::trace_picture;
use crate::source::{Diagnostic, Sources, write_atomically};
use crate::verdict::Ending;
use crate::verify::{Options, Run};

#[derive(Args)]
pub(super) struct Instance {
    /// Text files, Rodin files, folders or zips
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Give a carrier set so many members
    #[arg(long = "size", value_name = "SET=N", value_parser = size)]
    sizes: Vec<(String, usize)>,
    /// Give a constant a value, as an extra axiom
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<String>,
    /// Also ask that no machine deadlocks
    #[arg(long)]
    pub deadlocks: bool,
}

fn size(text: &str) -> Result<(String, usize), &'static str> {
    let given = text.rsplit_once('=').and_then(|(set, size)| Some((set.trim().to_owned(), size.trim().parse().ok()?)));
    given
        .filter(|(_, size)| (1..=1_000_000).contains(size))
        .ok_or("expected SET=N with 1 ≤ N ≤ 1000000, such as NODE=3")
}

impl Instance {
    pub fn load(&self) -> Run {
        let options = Options { settings: self.settings.clone(), ..Options::default() };
        Run::for_checking(load(&self.paths, &Overlays::new()), &options)
    }

    pub fn sizes(&self) -> IndexMap<String, usize> {
        self.sizes.iter().cloned().collect()
    }

    /// The machines that are named, or else all, but for those with errors.
    pub fn machines(&self, run: &Run, names: &[String]) -> Result<Vec<Arc<Machine>>, Vec<Diagnostic>> {
        let machines = checked_machines(run, names)?;
        self.check_sizes(&machines).map(|()| machines)
    }

    pub fn check_sizes(&self, machines: &[Arc<Machine>]) -> Result<(), Vec<Diagnostic>> {
        let contexts = machines.iter().flat_map(|machine| &machine.contexts);
        let sets = Vec::from_iter(contexts.flat_map(|context| &context.sets).filter_map(|set| set.term.name()));
        for (name, size) in &self.sizes {
            if !sets.iter().any(|set| *set == name.as_str()) {
                let error =
                    Diagnostic::error("undeclared-name", None, format!("`{name}` is not a carrier set of this model"));
                return Err(vec![error.suggest(name, sets.iter().map(|set| set.as_str()))]);
            }
            if self.sizes.iter().any(|other| other.0 == *name && other.1 != *size) {
                return Err(vec![Diagnostic::error("usage", None, format!("`{name}` is given two sizes"))]);
            }
        }
        Ok(())
    }
}

/// Only these endings are written, so that a slip cannot cost a model.
pub(super) fn trace_path(text: &str) -> Result<PathBuf, &'static str> {
    let is_fit = [".json", ".prob2trace", ".svg"].iter().any(|ending| text.ends_with(ending));
    if is_fit { Ok(text.into()) } else { Err("the name of a trace must end in `.json`, `.prob2trace` or `.svg`") }
}

/// The machine and its instance, a line each.
pub(super) fn caption(machine: &Machine, instance: &Evaluator, failure: Option<&str>) -> Vec<String> {
    const CONSTANTS: usize = 8;
    let title = failure.map_or(machine.name.text.to_string(), |failure| format!("{}: {failure}", machine.name.text));
    let values = valuation(machine, instance).into_iter().map(|(name, value)| format!("{name} = {value}"));
    [title].into_iter().chain(values.take(CONSTANTS)).collect()
}

/// A run of a machine, and what is wrong at its end.
pub(super) struct Saved<'a> {
    pub machine: &'a Machine,
    pub system: &'a System,
    pub instance: &'a Evaluator,
    pub steps: &'a [Step],
    pub failure: Option<&'a str>,
    pub ending: Option<Ending>,
}

impl Saved<'_> {
    /// The name's ending gives the format.
    pub fn write(&self, path: &Path) -> Result<(), Box<Diagnostic>> {
        let Saved { machine, system, instance, steps, failure, ending } = *self;
        let name = path.to_string_lossy();
        trace_path(&name).map_err(|why| Diagnostic::error("usage", None, why))?;
        let text = match name.ends_with(".svg") {
            true => trace_picture(
                caption(machine, instance, failure)
                    .into_iter()
                    .chain(ending.map(|own| own.line(steps.len())))
                    .collect(),
                &described(system, steps, instance),
                failure.is_some(),
            ),
            false => trace_file(machine, system, instance, (steps, ending), name.ends_with(".prob2trace")),
        };
        write(path, &text)
    }
}

/// It replaces only a trace, a picture or an empty file.
pub(super) fn write(path: &Path, text: &str) -> Result<(), Box<Diagnostic>> {
    let failure =
        |why: &str| Diagnostic::error("cannot-write", None, format!("cannot write `{}`: {why}", path.display()));
    let old = if path.is_file() { read_file(path)? } else { Vec::new() };
    if !old.is_empty() && !old.starts_with(b"<svg") && Script::read(path, &mut Sources::default()).is_err() {
        return Err(failure("it exists, and is neither a trace nor a picture").into());
    }
    Ok(write_atomically(path, text.as_bytes()).map_err(|error| failure(&error.to_string()))?)
}
