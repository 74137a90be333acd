//! What lies beside the models of a folder. It is not checked, and is named if it could hold a model.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::folder::{Entry, Folder, Format, all_in, extension, file_name, is_auxiliary};
use super::heading::{after_comments, has_component, names_component, starts_with_heading};
use super::recognise::{is_prob_export, not_a_model};
use crate::source::{Diagnostic, Sources, decode};

/// The code of the warning that names a stray.
pub const SKIPPED: &str = "skipped-file";

/// So much of a file shows whether it starts as a model.
const HEAD_BYTES: u64 = 65_536;
/// A skipped folder with more inside is named without a look at the rest.
const GLANCED_AT: usize = 10_000;
/// Office documents, which are zips too.
const DOCUMENTS: [&str; 7] = ["docx", "xlsx", "pptx", "odt", "ods", "odp", "odg"];
const TAR_MARK_AT: usize = 257;
const PRINT: &str = "it is a print from Rodin, which cannot be read; the Rodin file of its name is checked";

/// A file or folder that is passed over.
pub(super) struct Stray {
    pub path: PathBuf,
    pub warning: Diagnostic,
}

impl Stray {
    pub fn new(path: &Path, why: &str, help: Option<&str>) -> Stray {
        Stray { path: path.to_owned(), warning: Diagnostic { help: help.map(Into::into), ..skipped(path, why) } }
    }
}

pub fn skipped(path: &Path, why: &str) -> Diagnostic {
    Diagnostic::warning(SKIPPED, None, format!("skipped `{}`: {why}", path.display()))
}

/// Why a file with a model's extension has nothing to check, if that is so.
pub fn holds_nothing(bytes: &[u8]) -> Option<&'static str> {
    let (text, _) = decode(bytes).ok()?;
    if text.trim().is_empty() {
        Some("it is empty")
    } else if after_comments(&text).is_empty() {
        Some("it holds only comments")
    } else {
        is_prob_export(&text).then_some("it is an export for ProB")
    }
}

/// Requests every file of a folder, but for those that hold nothing or repeat another. One that was named stays.
pub(super) fn request_the_rest(folder: &mut Folder) -> Vec<Stray> {
    for entry in &mut folder.entries {
        // The error comes again when it is linked.
        entry.bytes = entry.read().ok();
    }
    let (originals, mut strays) = (originals(&folder.entries), BTreeMap::new());
    for (index, entry) in
        folder.entries.iter().enumerate().filter(|(_, entry)| !entry.requested && !is_auxiliary(&entry.name))
    {
        let Some(bytes) = entry.bytes.as_deref() else { continue };
        let why = holds_nothing(bytes)
            .map(String::from)
            .or_else(|| originals.get(&index).map(|name| format!("it is a copy of `{}`", file_name(name))))
            .or_else(|| is_print_beside_rodin_file(entry, folder).then(|| PRINT.into()));
        strays.extend(why.map(|why| (index, Stray::new(&entry.name, &why, None))));
    }
    let kept =
        std::mem::take(&mut folder.entries).into_iter().enumerate().filter(|(index, _)| !strays.contains_key(index));
    folder.entries =
        kept.map(|(_, entry)| Entry { requested: entry.requested || !is_auxiliary(&entry.name), ..entry }).collect();
    strays.into_values().collect()
}

/// The name of the original, by the index of each copy.
fn originals(entries: &[Entry]) -> FxHashMap<usize, &Path> {
    let mut alike: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    // A Rodin file's name is its component's, so one with another name is no copy.
    for (index, entry) in entries.iter().enumerate().filter(|(_, entry)| entry.format != Format::Xml) {
        if let Some(bytes) = entry.bytes.as_deref() {
            alike.entry((extension(&entry.name), bytes)).or_default().push(index);
        }
    }
    let mut found = FxHashMap::default();
    for mut copies in alike.into_values().filter(|copies| copies.len() > 1) {
        let text = text_of(&entries[copies[0]]).unwrap_or_default();
        // One that is named after its component stays, since references prefer it.
        copies.sort_by_cached_key(|index| {
            let entry = &entries[*index];
            (!entry.requested, !names_component(&text, &entry.stem()), entry.name.as_os_str().len())
        });
        found.extend(copies[1..].iter().map(|index| (*index, entries[copies[0]].name.as_path())));
    }
    found
}

pub(super) fn text_of(entry: &Entry) -> Option<String> {
    decode(entry.bytes.as_deref().filter(|_| entry.format != Format::Xml)?).ok().map(|(text, _)| text)
}

fn is_print_beside_rodin_file(entry: &Entry, folder: &Folder) -> bool {
    let is_source = |other: &Entry| other.format == Format::Xml && other.name.file_stem() == entry.name.file_stem();
    let file = Sources::default().add("", None, String::new());
    let is_print =
        |text: String| not_a_model(&text, file, false).is_some_and(|error| error.code == "pasted-from-rodin");
    entry.format != Format::Xml && folder.entries.iter().any(is_source) && text_of(entry).is_some_and(is_print)
}

/// Version control's own files, macOS's resource forks, and the locks of Emacs.
pub(super) fn is_never_a_model(name: &str) -> bool {
    matches!(name, ".git" | ".hg" | ".svn" | "__MACOSX") || name.starts_with("._") || name.starts_with(".#")
}

/// A file that is not read because of its name or its place, if it could hold a model.
pub(super) fn unread<R: Read>(path: &Path, open: impl FnOnce() -> Option<R>) -> Option<Stray> {
    let name = file_name(path).to_lowercase();
    // A backup or a packed file has the telling extension before its last.
    let has_extension = |extensions: &[&str]| name.split('.').skip(1).any(|part| extensions.contains(&part));
    let archive = ("it is an archive", "unpack it to check the models in it");
    let misnamed = ("it looks like a model", "give it a model's extension to check it");
    let (why, help) = match extension(path).as_str() {
        _ if is_auxiliary(path) => return None,
        _ if Format::of(path).is_some() => ("it is hidden, or among what a build leaves", "move it to check it"),
        _ if has_extension(&["zip", "tar", "tgz", "tbz", "tbz2", "txz", "7z", "rar"]) => archive,
        _ if Format::of(&path.with_extension("")).is_some() => misnamed,
        extension => {
            let head = head(open()?)?;
            let is_tar = head.get(TAR_MARK_AT..).is_some_and(|rest| rest.starts_with(b"ustar"));
            if is_tar || (head.starts_with(b"PK\x03\x04") && !DOCUMENTS.contains(&extension)) {
                archive
            } else {
                starts_as_model(&head).then_some(misnamed)?
            }
        }
    };
    Some(Stray::new(path, why, Some(help)))
}

fn head(file: impl Read) -> Option<Vec<u8>> {
    let mut head = Vec::new();
    file.take(HEAD_BYTES).read_to_end(&mut head).ok().map(|_| head)
}

/// The cut may have split a character.
fn text_of_head(head: &[u8]) -> String {
    decode(head).map_or_else(|_| String::from_utf8_lossy(head).into_owned(), |(text, _)| text)
}

fn starts_as_model(head: &[u8]) -> bool {
    let text = text_of_head(head).to_lowercase();
    if text.trim_start().starts_with('<') {
        return ["<org.eventb.core.machinefile", "<org.eventb.core.contextfile", "<org.eventb.theory.core.theoryroot"]
            .iter()
            .any(|root| text.contains(root));
    }
    starts_with_heading(&text)
}

/// Whether a folder that is not searched may have a model inside. A tool's cache does not count.
pub(super) fn hides_models(folder: &Path) -> bool {
    let (mut folders, mut seen) = (vec![folder.to_owned()], 0);
    while let Some(folder) = folders.pop() {
        if folder.join("CACHEDIR.TAG").exists() {
            continue;
        }
        let Ok(inside) = all_in(&folder) else { return true };
        seen += inside.len();
        for path in inside.into_iter().filter(|path| !is_never_a_model(&file_name(path))) {
            // Opening a pipe would wait for its writer.
            let open = || path.is_file().then(|| File::open(&path).ok()).flatten();
            let may_be_model = || match Format::of(&path) {
                Some(Format::Hints) => open().and_then(head).is_some_and(|head| has_component(&text_of_head(&head))),
                _ => unread(&path, open).is_some(),
            };
            if path.is_dir() && !path.is_symlink() {
                folders.push(path);
            } else if seen > GLANCED_AT || may_be_model() {
                return true;
            }
        }
    }
    false
}
