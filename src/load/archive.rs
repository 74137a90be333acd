//! The model files in a zip. They are read into memory, and nothing is ever written.

use std::collections::BTreeMap;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use zip::read::ZipFile;
use zip::result::{ZipError, ZipResult};

use super::folder::{Entry, Folder, Format, is_clutter, read_limited, refusal};
use super::stray::{self, Stray};
use crate::source::Diagnostic;
use crate::source::limits::UNPACKED_BYTES;

#[derive(Default)]
pub(super) struct Unpacked {
    /// Each folder that holds a model file, by its path inside.
    pub folders: BTreeMap<PathBuf, Folder>,
    pub strays: Vec<Stray>,
}

pub(super) fn unpack(path: &Path) -> Result<Unpacked, Box<Diagnostic>> {
    let damaged = |error: ZipError| refusal("bad-zip", path, error);
    let file = std::fs::File::open(path).map_err(|error| refusal("unreadable-file", path, error))?;
    let mut archive = zip::ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    let Unpacked { mut folders, mut strays } = Unpacked::default();
    if archive.has_duplicate_names() {
        let why = "of the members that share a name, only the last is read";
        strays.push(Stray::new(&path.join("…"), why, Some("pack the project into a new zip")));
    }
    let mut unpacked = 0;
    for index in 0..archive.len() {
        let name = member_name(&archive.by_index_raw(index).map_err(damaged)?).map_err(damaged)?;
        let parts: Vec<&str> = name.split(['/', '\\']).filter(|part| !matches!(*part, "" | "." | "..")).collect();
        let inner: PathBuf = parts.iter().collect();
        let shown = path.join(&inner);
        if name.ends_with('/') || parts.iter().any(|part| stray::is_never_a_model(part)) {
            continue;
        }
        let is_hidden = parts.iter().any(|part| is_clutter(part));
        if is_hidden || Format::of(&inner).is_none() {
            strays.extend(stray::unread(&shown, || archive.by_index(index).ok()));
        }
        if is_hidden || Format::of(&inner).is_none() {
            continue;
        }
        let on_disk = path.parent().unwrap_or(Path::new("")).to_owned();
        let folder = folders
            .entry(inner.parent().unwrap_or(&inner).to_owned())
            .or_insert(Folder { on_disk, ..Folder::default() });
        let member = archive.by_index(index).map_err(damaged)?;
        let bytes = read_limited(&shown, member.size(), member)?;
        unpacked += bytes.len() as u64;
        if unpacked > UNPACKED_BYTES {
            return Err(refusal(
                "too-large",
                path,
                format_args!("it unpacks to more than {} MiB", UNPACKED_BYTES >> 20),
            ));
        }
        folder.entries.push(Entry { requested: false, ..Entry::in_memory(shown, bytes) });
    }
    for folder in folders.values_mut() {
        folder.entries.sort_by(|a, b| a.name.cmp(&b.name));
        strays.extend(stray::request_the_rest(folder));
    }
    Ok(Unpacked { folders, strays })
}

impl Unpacked {
    pub fn has_model(&self) -> bool {
        self.folders.values().any(Folder::has_model)
    }
}

/// Many tools write UTF-8 without saying so. Windows writes the format's old code page.
fn member_name(member: &ZipFile<impl Read>) -> ZipResult<String> {
    str::from_utf8(member.name_raw()).map(str::to_owned).or_else(|_| member.name().map(String::from))
}
