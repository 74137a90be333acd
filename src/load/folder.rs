//! Model files by their extensions, and the folders that hold them.

use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::source::Diagnostic;
use crate::source::limits::FILE_BYTES;
use crate::syntax::Dialect;

/// What a file holds, by its extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text(Dialect),
    Xml,
    /// Proof hints, which are read whenever anything in their folder is.
    Hints,
}

pub(super) const EXTENSIONS: &str = "`.ebm`, `.ebc`, `.ebt`, `.eventb`, `.bumx`, `.bucx`, `.bum`, `.buc` or `.tuf`";

pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(super) fn file_name(path: &Path) -> Cow<'_, str> {
    path.file_name().unwrap_or_default().to_string_lossy()
}

pub fn is_zip(path: &Path) -> bool {
    extension(path) == "zip"
}

impl Format {
    pub fn of(path: &Path) -> Option<Format> {
        match extension(path).as_str() {
            "ebm" | "ebc" | "ebt" => Some(Format::Text(Dialect::Ebprove)),
            "eventb" => Some(Format::Text(Dialect::Camille)),
            "bumx" | "bucx" => Some(Format::Text(Dialect::CamilleX)),
            "bum" | "buc" | "tuf" | "dtf" | "tul" => Some(Format::Xml),
            "ebp" => Some(Format::Hints),
            _ => None,
        }
    }
}

/// Whether a file of Rodin's Theory plug-in is read only when something needs it: a deployed copy, or a theory path.
pub fn is_auxiliary(path: &Path) -> bool {
    matches!(extension(path).as_str(), "dtf" | "tul")
}

/// Hidden files, macOS's resource forks, and what build tools leave behind.
pub(super) fn is_clutter(name: &str) -> bool {
    name.starts_with('.') || matches!(name, "__MACOSX" | "node_modules" | "target")
}

/// One model file, not yet read.
#[derive(Clone)]
pub(super) struct Entry {
    /// As shown in messages.
    pub name: PathBuf,
    pub format: Format,
    pub on_disk: bool,
    /// The content, if it is not to be read from disk.
    pub bytes: Option<Vec<u8>>,
    pub requested: bool,
}

impl Entry {
    pub fn in_memory(name: impl AsRef<Path>, bytes: Vec<u8>) -> Entry {
        let name = name.as_ref().to_owned();
        let format = Format::of(&name).unwrap_or(Format::Text(Dialect::Ebprove));
        Entry { name, format, on_disk: false, bytes: Some(bytes), requested: true }
    }

    pub fn stem(&self) -> String {
        self.name.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Whether it may name the theories of other projects.
    pub fn is_of_theories(&self) -> bool {
        is_auxiliary(&self.name) || extension(&self.name) == "tuf"
    }

    pub fn read(&self) -> Result<Vec<u8>, Box<Diagnostic>> {
        self.bytes.clone().map_or_else(|| read_file(&self.name), Ok)
    }
}

pub fn read_file(path: &Path) -> Result<Vec<u8>, Box<Diagnostic>> {
    let file = std::fs::File::open(path).map_err(|error| refusal("unreadable-file", path, error))?;
    read_limited(path, file.metadata().map_or(0, |metadata| metadata.len()), file)
}

/// Reads at most the limit on file size, whatever size the file claims.
pub fn read_limited(name: &Path, claimed: u64, reader: impl Read) -> Result<Vec<u8>, Box<Diagnostic>> {
    let mut bytes = Vec::new();
    if claimed <= FILE_BYTES {
        reader.take(FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|error| refusal("unreadable-file", name, error))?;
    }
    if claimed.max(bytes.len() as u64) > FILE_BYTES {
        return Err(refusal(
            "too-large",
            name,
            format_args!("it is larger than the limit of {} MiB", FILE_BYTES >> 20),
        ));
    }
    Ok(bytes)
}

/// The files that can name each other.
#[derive(Default)]
pub(super) struct Folder {
    pub on_disk: PathBuf,
    /// Its real path, which may lead into a zip.
    pub place: PathBuf,
    pub entries: Vec<Entry>,
}

impl Folder {
    pub fn has_model(&self) -> bool {
        self.entries.iter().any(|entry| entry.format != Format::Hints && !is_auxiliary(&entry.name))
    }
}

pub(super) fn real(path: &Path) -> PathBuf {
    let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// All the entries of a folder, in order of name.
pub(super) fn all_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let paths = std::fs::read_dir(real(folder))?.map(|entry| Ok(folder.join(entry?.file_name())));
    let mut paths = paths.collect::<std::io::Result<Vec<PathBuf>>>()?;
    paths.sort();
    Ok(paths)
}

/// The visible entries of a folder, in order of name.
pub fn listing(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    Ok(all_in(folder)?.into_iter().filter(|path| !is_clutter(&file_name(path))).collect())
}

pub(super) fn refusal(code: &'static str, path: &Path, why: impl std::fmt::Display) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(code, None, format!("cannot read `{}`: {why}", path.display())))
}
