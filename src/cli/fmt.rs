//! `ebprove fmt`.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use clap::Args;

use super::{BAD_INPUT, output};
use crate::emit::{Layout, Notation, format};
use crate::load::{Format, Overlays, Project, holds_nothing, load, load_texts, read_limited, skipped};
use crate::logic::Op;
use crate::source::{SourceFile, Sources, decode, encode, write_atomically};
use crate::{model, report};

const EXAMPLES: &str = "\
Examples:
  ebprove fmt models/
  ebprove fmt --unicode bridge.ebm
  ebprove fmt --check .

Exit status: 0 done, 1 with --check some file would change, 2 some file could not be read.";

/// The path that stands for standard input and output.
const STANDARD_STREAMS: &str = "-";
const WOULD_CHANGE: u8 = 1;

/// Lay out text files in the standard way
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Fmt {
    /// Text files or folders; `-` reads standard input and writes standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing, and list the files that would change
    #[arg(long)]
    check: bool,
    /// Spell operators in Unicode
    #[arg(long, conflicts_with = "ascii")]
    unicode: bool,
    /// Spell operators in ASCII
    #[arg(long)]
    ascii: bool,
}

impl Fmt {
    pub fn run(&self) -> u8 {
        let of_path = |path: &PathBuf| {
            let files = if path.is_dir() { text_files(path) } else { Ok(vec![path.clone()]) };
            let files = match files {
                Ok(files) => files,
                Err(error) => return output::fail(format_args!("cannot read `{}`: {error}", path.display())),
            };
            let project =
                load(&Vec::from_iter(files.iter().filter(|file| Format::of(file).is_some())), &Overlays::new());
            let statuses = files.iter().map(|file| self.file(file, &project).unwrap_or_else(output::fail));
            statuses
                .max()
                .unwrap_or_else(|| output::fail(format_args!("there is no model in text in `{}`", path.display())))
        };
        self.paths.iter().map(of_path).max().unwrap_or(0)
    }

    /// `project` has the file, unless that is a stream. Its theories say how the file reads.
    fn file(&self, path: &Path, project: &Project) -> Result<u8, String> {
        let (name, is_stream) = (path.display(), path == Path::new(STANDARD_STREAMS));
        let bytes = if is_stream {
            read_limited(path, 0, io::stdin())
        } else {
            read_limited(path, 0, File::open(path).map_err(|error| format!("cannot read `{name}`: {error}"))?)
        };
        let bytes = bytes.map_err(|error| error.message)?;
        let dialect = Format::of(if is_stream { Path::new("-.ebm") } else { path }).and_then(crate::emit::dialect);
        let dialect = dialect.ok_or_else(|| {
            format!("`{name}` is not a model in text; `ebprove convert --to ebm` makes one from a Rodin project")
        })?;
        let (text, encoding) = decode(&bytes).map_err(|why| format!("cannot read `{name}`: {why}"))?;
        let mut sources = Sources::default();
        let file = sources.add(name.to_string(), None, text.clone());
        let streamed = is_stream.then(|| load_texts(&[("-.ebm", &text)]));
        let project = streamed.as_ref().unwrap_or(project);
        let is_it = |source: &SourceFile| {
            source.path.as_deref().map_or(source.name == "-.ebm", |own| {
                own.file_name() == path.file_name() && own.canonicalize().ok() == path.canonicalize().ok()
            })
        };
        let vocabulary =
            project.sources.files().find(|(_, source)| is_it(source)).map(|(id, _)| project.vocabulary(id));
        let formatted = match format(&text, file, dialect, &vocabulary.unwrap_or_default(), self.layout(path, &text)) {
            Ok(formatted) => formatted,
            Err(errors) => {
                let _ = report::write_diagnostics(&sources, &errors, false, &mut io::stderr());
                return Ok(BAD_INPUT);
            }
        };
        match (self.check, is_stream, formatted == text) {
            (true, _, false) => Ok(output::print(WOULD_CHANGE, |out| writeln!(out, "{name}"))),
            (false, true, _) => Ok(output::print(0, |out| out.write_all(&encode(&formatted, encoding, &bytes)))),
            (_, _, true) => Ok(0),
            (false, false, false) => match write_atomically(path, &encode(&formatted, encoding, &bytes)) {
                Ok(()) => Ok(0),
                Err(error) => Err(format!("cannot write `{name}`: {error}")),
            },
        }
    }

    fn layout(&self, path: &Path, text: &str) -> Layout {
        let (unicode, ascii) = Op::Reals.spellings();
        let (notation, replaced) = match (self.unicode, self.ascii) {
            (true, _) => (Notation::Unicode, ascii),
            (_, true) => (Notation::Ascii, unicode),
            _ => return Layout::default(),
        };
        if !text.contains(replaced) {
            return Layout { notation, reals: false };
        }
        let path = if Format::of(path).is_some() { path.to_owned() } else { path.with_extension("ebm") };
        let mut project = load(&[&path], &Overlays::from([(path.clone(), text.to_owned())]));
        let model = model::build(&mut project, &[], None);
        Layout::within(notation, &project, &model)
    }
}

/// The models in text under a folder, in order of name. Links to folders are not followed.
fn text_files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for path in crate::load::listing(folder)? {
        if path.symlink_metadata()?.is_dir() {
            found.extend(text_files(&path)?);
        } else if path.is_file() && Format::of(&path).and_then(crate::emit::dialect).is_some() {
            let bytes = File::open(&path).ok().and_then(|file| read_limited(&path, 0, file).ok());
            match bytes.as_deref().and_then(holds_nothing) {
                Some(why) => {
                    let warning = [skipped(&path, why)];
                    let _ = report::write_diagnostics(&Sources::default(), &warning, false, &mut io::stderr());
                }
                None => found.push(path),
            }
        }
    }
    Ok(found)
}
