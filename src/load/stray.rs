//! What lies beside the models of a folder. It is not checked, and is named if it could hold a model.

use std::io::Read;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::folder::{Entry, Folder, Format, all_in, extension, file_name, is_zip};
use super::recognise::{is_prob_export, not_a_model};
use crate::source::{Diagnostic, Sources, decode};

/// The code of the warning that names a stray.
pub const SKIPPED: &str = "skipped-file";

/// So much of a file shows whether it starts as a model.
const HEAD_BYTES: u64 = 8_192;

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

fn after_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let rest = match text.split_at_checked(2) {
            Some(("//", rest)) => Some(rest.find(['\n', '\r', '\u{2028}', '\u{2029}']).map_or("", |end| &rest[end..])),
            Some(("/*", rest)) => rest.split_once("*/").map(|(_, rest)| rest),
            _ => None,
        };
        let Some(rest) = rest else { return text };
        text = rest;
    }
}

/// Requests every file of a folder, but for those that hold nothing or repeat another. One that was named stays.
pub(super) fn request_the_rest(folder: &mut Folder) -> Vec<Stray> {
    for entry in &mut folder.entries {
        // The error comes again when it is linked.
        entry.bytes = entry.read().ok();
    }
    let mut by_length: Vec<&Entry> = folder.entries.iter().collect();
    by_length.sort_by_key(|entry| (!entry.requested, entry.name.as_os_str().len()));
    let (mut originals, mut strays) = (FxHashMap::default(), Vec::new());
    for entry in by_length {
        let Some(bytes) = entry.bytes.as_deref() else { continue };
        // A Rodin file's name is its component's, so one with another name is no copy.
        let key = (entry.format != Format::Xml).then(|| (extension(&entry.name), bytes));
        let original = key.map(|key| *originals.entry(key).or_insert(entry)).filter(|first| first.name != entry.name);
        let copied = || original.or_else(|| printed_from(entry, folder));
        let why = holds_nothing(bytes)
            .map(String::from)
            .or_else(|| copied().map(|original| format!("it is a copy of `{}`", file_name(&original.name))));
        strays.extend(why.filter(|_| !entry.requested).map(|why| Stray::new(&entry.name, &why, None)));
    }
    folder.entries.retain(|entry| strays.iter().all(|stray| stray.path != entry.name));
    folder.entries.iter_mut().for_each(|entry| entry.requested = true);
    strays
}

/// The Rodin file of the same name, if this one is how Rodin prints it.
fn printed_from<'a>(entry: &Entry, folder: &'a Folder) -> Option<&'a Entry> {
    let is_source = |other: &&Entry| other.format == Format::Xml && other.name.file_stem() == entry.name.file_stem();
    let source = folder.entries.iter().filter(|_| entry.format != Format::Xml).find(is_source)?;
    let (text, _) = decode(entry.bytes.as_deref()?).ok()?;
    let file = Sources::default().add("", None, String::new());
    (not_a_model(&text, file, false)?.code == "pasted-from-rodin").then_some(source)
}

/// Version control's own files, macOS's resource forks, and the locks of Emacs.
pub(super) fn is_never_a_model(name: &str) -> bool {
    matches!(name, ".git" | ".hg" | ".svn" | "__MACOSX") || name.starts_with("._") || name.starts_with(".#")
}

/// A file that is not read because of its name or its place, if it could hold a model.
pub(super) fn unread<R: Read>(path: &Path, open: impl FnOnce() -> Option<R>) -> Option<Stray> {
    let is_tar = file_name(path).to_lowercase().contains(".tar.");
    let (why, help) = match extension(path).as_str() {
        _ if Format::of(path).is_some() => ("it is hidden, or among what a build leaves", "move it to check it"),
        "tuf" => ("it belongs to Rodin's Theory plug-in", "ebprove does not check theories"),
        "zip" | "tar" | "tgz" | "7z" | "rar" => ("it is an archive", "unpack it to check the models in it"),
        _ if is_tar => ("it is an archive", "unpack it to check the models in it"),
        _ if starts_as_model(open()?) => ("it looks like a model", "give it a model's extension to check it"),
        _ => return None,
    };
    Some(Stray::new(path, why, Some(help)))
}

fn starts_as_model(file: impl Read) -> bool {
    const CLAUSES: [&str; 14] = [
        "extends",
        "sets",
        "constants",
        "axioms",
        "theorems",
        "refines",
        "sees",
        "includes",
        "variables",
        "invariants",
        "variant",
        "claims",
        "events",
        "end",
    ];
    let mut head = Vec::new();
    if file.take(HEAD_BYTES).read_to_end(&mut head).is_err() {
        return false;
    }
    // The cut may have split a character.
    let text = decode(&head).map_or_else(|_| String::from_utf8_lossy(&head).into_owned(), |(text, _)| text);
    let text = text.to_lowercase();
    if text.trim_start().starts_with('<') {
        return ["<org.eventb.core.machinefile", "<org.eventb.core.contextfile"].iter().any(|root| text.contains(root));
    }
    let mut rest = text.as_str();
    let words = std::iter::from_fn(|| {
        let start = after_comments(rest);
        let word = start.split_whitespace().next()?;
        rest = &start[word.len()..];
        Some(word)
    });
    // Up to two words, such as `continuous`, may come before `machine`.
    let words: Vec<&str> = words.take(5).collect();
    words.windows(3).any(|three| matches!(three[0], "machine" | "context") && CLAUSES.contains(&three[2]))
}

/// Whether a folder that is not searched has a model file or a zip somewhere inside. A tool's cache does not count.
pub(super) fn hides_models(folder: &Path) -> bool {
    let counts = |path: &PathBuf| match path.symlink_metadata() {
        _ if is_never_a_model(&file_name(path)) => false,
        Ok(metadata) if metadata.is_dir() => hides_models(path),
        _ => is_zip(path) || Format::of(path).is_some_and(|format| format != Format::Hints),
    };
    !folder.join("CACHEDIR.TAG").exists() && all_in(folder).map_or(true, |inside| inside.iter().any(counts))
}
