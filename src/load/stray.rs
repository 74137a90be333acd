//! What lies beside the models of a folder. It is not checked, and is named if it could hold a model.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::folder::{Entry, Folder, Format, all_in, extension, file_name};
use super::recognise::{is_prob_export, not_a_model};
use crate::source::{Diagnostic, Sources, decode};

/// The code of the warning that names a stray.
pub const SKIPPED: &str = "skipped-file";

/// So much of a file shows whether it starts as a model.
const HEAD_BYTES: u64 = 65_536;
/// What follows one of these in a `//` comment may be meant as text.
const MAY_END_A_LINE: [char; 7] = ['\n', '\r', '\u{b}', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}'];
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

fn after_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let rest = match text.split_at_checked(2) {
            Some(("//", rest)) => Some(rest.find(MAY_END_A_LINE).map_or("", |end| &rest[end..])),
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
    // Of several copies, one that is named after its component stays, since references prefer it.
    let mut in_turn: Vec<(usize, &Entry)> = folder.entries.iter().enumerate().collect();
    in_turn.sort_by_cached_key(|(_, entry)| (!entry.requested, !names_itself(entry), entry.name.as_os_str().len()));
    let (mut originals, mut strays) = (FxHashMap::default(), BTreeMap::new());
    for (index, entry) in in_turn {
        let Some(bytes) = entry.bytes.as_deref() else { continue };
        // A Rodin file's name is its component's, so one with another name is no copy.
        let key = (entry.format != Format::Xml).then(|| (extension(&entry.name), bytes));
        let original = key.map(|key| *originals.entry(key).or_insert(index)).filter(|first| *first != index);
        let why = holds_nothing(bytes)
            .map(String::from)
            .or_else(|| original.map(|first| format!("it is a copy of `{}`", file_name(&folder.entries[first].name))))
            .or_else(|| is_print_beside_rodin_file(entry, folder).then(|| PRINT.into()));
        strays.extend(why.filter(|_| !entry.requested).map(|why| (index, Stray::new(&entry.name, &why, None))));
    }
    let kept =
        std::mem::take(&mut folder.entries).into_iter().enumerate().filter(|(index, _)| !strays.contains_key(index));
    folder.entries = kept.map(|(_, entry)| Entry { requested: true, ..entry }).collect();
    strays.into_values().collect()
}

fn text_of(entry: &Entry) -> Option<String> {
    decode(entry.bytes.as_deref().filter(|_| entry.format != Format::Xml)?).ok().map(|(text, _)| text)
}

fn names_itself(entry: &Entry) -> bool {
    let (text, stem) = (text_of(entry).unwrap_or_default(), entry.stem());
    let words = text.split_whitespace();
    words.clone().zip(words.skip(1)).any(|(before, word)| word == stem && starts_component(&before.to_lowercase()))
}

fn starts_component(word: &str) -> bool {
    matches!(word, "machine" | "context")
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
    let (why, help) = match extension(path).as_str() {
        _ if Format::of(path).is_some() => ("it is hidden, or among what a build leaves", "move it to check it"),
        "tuf" => ("it belongs to Rodin's Theory plug-in", "ebprove does not check theories"),
        _ if has_extension(&["zip", "tar", "tgz", "7z", "rar"]) => {
            ("it is an archive", "unpack it to check the models in it")
        }
        _ if Format::of(&path.with_extension("")).is_some() || starts_as_model(open()?) => {
            ("it looks like a model", "give it a model's extension to check it")
        }
        _ => return None,
    };
    Some(Stray::new(path, why, Some(help)))
}

fn starts_as_model(file: impl Read) -> bool {
    const CLAUSES: &str = "extends extend ext sets set constants constant cst axioms axiom axm theorems theorem thm refines \
                           sees includes matches incorporates references variables variable vars var invariants invariant \
                           invs variant claims events event end";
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
    words.windows(3).any(|three| starts_component(three[0]) && CLAUSES.split(' ').any(|clause| clause == three[2]))
}

/// Whether a folder that is not searched has a file inside whose name is that of a model or an archive. A tool's cache does not count.
pub(super) fn hides_models(folder: &Path) -> bool {
    let counts = |path: &PathBuf| match path.symlink_metadata() {
        _ if is_never_a_model(&file_name(path)) => false,
        Ok(metadata) if metadata.is_dir() => hides_models(path),
        _ => Format::of(path) != Some(Format::Hints) && unread(path, || None::<&[u8]>).is_some(),
    };
    !folder.join("CACHEDIR.TAG").exists() && all_in(folder).map_or(true, |inside| inside.iter().any(counts))
}
