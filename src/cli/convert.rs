//! `ebprove convert`.

use std::io::{self, Cursor, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::{BAD_INPUT, output};
use crate::emit::{self, Conversion, Notation};
use crate::load::{self, Format, Overlays, load};
use crate::model::Machine;
use crate::source::{Diagnostic, Severity, has_errors, write_atomically};
use crate::syntax::Dialect;
use crate::verify::{Options, Run, follows};
use crate::{markov, report};

const EXAMPLES: &str = "\
Examples:
  ebprove convert Bridge.zip --to ebm -o bridge/      One file for each component
  ebprove convert Bridge.zip --to ebm -o bridge.ebm   All in one file
  ebprove convert bridge.ebm --to rodin -o Bridge.zip
  ebprove convert sensor.ebm --to prism --set N=3 -o sensor.prism   With its properties in sensor.props";

/// How the file of the properties that only Storm reads ends.
const FOR_STORM: &str = "storm.props";
const PROJECT_FILE: &str = ".project";

/// Translate between text, Rodin and PRISM
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Convert {
    /// Text files, Rodin files, folders or zips
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// What to write
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Target,
    /// A file, a folder, or for Rodin a `.zip` [default: standard output]
    #[arg(short, long, value_name = "OUT", required_if_eq("to", "rodin"))]
    output: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    /// With `--to ebm`, spell operators in ASCII
    #[arg(long)]
    ascii: bool,
    /// With `--to prism`, the machine [default: the last that has weights or rates]
    #[arg(long, value_name = "NAME")]
    machine: Option<String>,
    /// With `--to prism`, give a constant a value
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Target {
    /// Plain Event-B in text
    Ebm,
    /// A Rodin project
    Rodin,
    /// One machine, for the model checkers PRISM and Storm
    Prism,
}

impl Convert {
    pub fn run(&self) -> u8 {
        if self.to != Target::Prism && (self.machine.is_some() || !self.settings.is_empty()) {
            return output::fail("`--machine` and `--set` go with `--to prism`");
        }
        let options = Options { settings: self.settings.clone(), ..Options::default() };
        let run = Run::prepare(load(&self.paths, &Overlays::new()), &options);
        let Conversion { files, diagnostics } = if run.has_errors() {
            let errors = run.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
            Conversion { diagnostics: errors.cloned().collect(), ..Conversion::default() }
        } else {
            self.translate(&run)
        };
        let skipped = run.diagnostics.iter().filter(|diagnostic| diagnostic.code == load::SKIPPED).cloned();
        let diagnostics: Vec<Diagnostic> = skipped.chain(diagnostics).collect();
        let _ = report::write_diagnostics(&run.project.sources, &diagnostics, false, &mut io::stderr());
        super::explain::mention(&diagnostics);
        if has_errors(&diagnostics) {
            return BAD_INPUT;
        }
        match self.output.as_deref().filter(|out| *out != Path::new("-") || self.to == Target::Rodin) {
            None if self.to == Target::Prism => output::print(0, |out| out.write_all(joined(&files[..1]).as_bytes())),
            None => output::print(0, |out| out.write_all(joined(&files).as_bytes())),
            Some(out) => self.place(out, files).and_then(|files| self.write(&files)).map_or_else(output::fail, |()| 0),
        }
    }

    fn translate(&self, run: &Run) -> Conversion {
        match self.to {
            Target::Ebm => emit::to_text(run, if self.ascii { Notation::Ascii } else { Notation::AsWritten }),
            Target::Rodin => emit::to_rodin(run, &self.output.as_deref().map(project_name).unwrap_or_default()),
            Target::Prism => match self.chosen_machine(run).and_then(|machine| emit::to_prism(machine, &follows)) {
                Ok(emit::Prism { model, properties, for_storm, warnings }) => {
                    let named = ["prism", "props", FOR_STORM].map(|ending| format!("model.{ending}"));
                    Conversion {
                        files: named.into_iter().zip([model, properties].into_iter().chain(for_storm)).collect(),
                        diagnostics: warnings,
                    }
                }
                Err(error) => Conversion { files: Vec::new(), diagnostics: vec![*error] },
            },
        }
    }

    fn chosen_machine<'a>(&self, run: &'a Run) -> Result<&'a Machine, Box<Diagnostic>> {
        let machines = || run.model.machines().map(|machine| &**machine);
        let missing = |what: String| Diagnostic::error("missing-component", None, format!("the model has no {what}"));
        let Some(name) = self.machine.as_deref() else {
            let last = machines().max_by_key(|machine| markov::is_probabilistic(machine));
            return last.ok_or_else(|| Box::new(missing("machine".into())));
        };
        let names = machines().map(|machine| machine.name.text.as_str());
        let found = machines().find(|machine| machine.name.text == name);
        found.ok_or_else(|| Box::new(missing(format!("machine `{name}`")).suggest(name, names)))
    }

    /// What to write where.
    fn place(&self, out: &Path, mut files: Vec<(String, String)>) -> Result<Vec<(PathBuf, Vec<u8>)>, String> {
        let is_zip = load::is_zip(out);
        let whole = |bytes: Vec<u8>| Ok(vec![(out.to_owned(), bytes)]);
        match (self.to, Format::of(out).filter(|_| !out.is_dir()), is_zip) {
            (Target::Ebm, Some(Format::Text(Dialect::Ebprove)), _) => return whole(joined(&files).into()),
            (Target::Ebm, None, false) => {}
            (Target::Prism, None, _) if out.is_dir() => {}
            (Target::Prism, None, _) if out != out.with_extension("props") => {
                let paths = [out.to_owned(), out.with_extension("props"), out.with_extension(FOR_STORM)];
                return Ok(paths.into_iter().zip(files).map(|(path, (_, text))| (path, text.into())).collect());
            }
            (Target::Prism, ..) => return Err("with `--to prism`, the output has a name such as `model.prism`".into()),
            (Target::Ebm, ..) => return Err("with `--to ebm`, the output is a folder or ends in `.ebm`".into()),
            (Target::Rodin, Some(_), _) => {
                return Err("with `--to rodin`, the output is a folder or ends in `.zip`".into());
            }
            (Target::Rodin, None, _) => {
                let name = project_name(out);
                // A project that exists keeps its name and its plug-ins.
                if !out.join(PROJECT_FILE).exists() {
                    files.push((PROJECT_FILE.into(), emit::project_description(&name)));
                }
                if is_zip {
                    return whole(zipped(&name, &files).map_err(|error| format!("cannot make the zip: {error}"))?);
                }
            }
        }
        Ok(files.into_iter().map(|(name, text)| (out.join(name), text.into())).collect())
    }

    fn write(&self, files: &[(PathBuf, Vec<u8>)]) -> Result<(), String> {
        for (path, _) in files {
            if path.is_dir() {
                return Err(format!("`{}` is a folder", path.display()));
            } else if !self.force && path.symlink_metadata().is_ok() {
                return Err(format!("`{}` exists; add `--force` to replace it", path.display()));
            }
        }
        files.iter().try_for_each(|(path, bytes)| {
            std::fs::create_dir_all(path.parent().unwrap_or(path))
                .and_then(|()| write_atomically(path, bytes))
                .map_err(|error| format!("cannot write `{}`: {error}", path.display()))
        })?;
        if let [_, _, (for_storm, _)] = files
            && self.to == Target::Prism
        {
            let _ = writeln!(
                io::stderr(),
                "PRISM cannot read some of the properties. For Storm, `{}` has them all.",
                for_storm.display()
            );
        }
        Ok(())
    }
}

/// That of the Rodin project in a folder or a zip.
fn project_name(out: &Path) -> String {
    let real = out.canonicalize().unwrap_or_else(|_| out.to_owned());
    if load::is_zip(out) { out.file_stem() } else { real.file_name() }
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

fn joined(files: &[(String, String)]) -> String {
    files.iter().map(|(_, text)| text.as_str()).collect::<Vec<_>>().join("\n")
}

fn zipped(folder: &str, files: &[(String, String)]) -> zip::result::ZipResult<Vec<u8>> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(format!("{folder}/{name}"), zip::write::SimpleFileOptions::default())?;
        archive.write_all(text.as_bytes())?;
    }
    Ok(archive.finish()?.into_inner())
}
