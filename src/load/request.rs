//! Finding the model files that a path stands for, and those beside them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::Project;
use super::archive::{Unpacked, unpack};
use super::folder::{
    EXTENSIONS, Entry, Folder, Format, all_in, file_name, is_auxiliary, is_clutter, is_zip, listing, real, refusal,
};
use super::heading::has_component;
use super::stray::{self, Stray};
use crate::source::{Diagnostic, decode};

/// Texts that stand in for files, such as an editor's unsaved buffers. A file need not exist to have one.
pub type Overlays = HashMap<PathBuf, String>;

const NAME_IT: Option<&str> = Some("name it on the command line to check it");

/// The paths of one run.
pub(super) struct Request<'a> {
    /// By real path, so that a file named twice is read once.
    folders: IndexMap<PathBuf, Folder>,
    places: Vec<PathBuf>,
    errors: Vec<Diagnostic>,
    strays: Vec<Stray>,
    /// What is checked is no stray, though the search from another path passed it over.
    taken: FxHashSet<PathBuf>,
    overlays: &'a Overlays,
}

/// What the search of one path has met so far.
#[derive(Default)]
struct Search {
    /// Those that cannot be unpacked.
    bad_zips: Vec<(PathBuf, Diagnostic)>,
    has_model_outside_zips: bool,
}

/// One name for all the ways to a file or folder. A link to a file is a file of its own folder.
fn identity(path: &Path) -> PathBuf {
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) if !path.is_dir() => real(folder).join(name),
        _ => real(path),
    }
}

impl<'a> Request<'a> {
    pub fn new(overlays: &'a Overlays) -> Request<'a> {
        let (folders, places, errors, strays, taken) = Default::default();
        Request { folders, places, errors, strays, taken, overlays }
    }

    pub fn add(&mut self, path: &Path) {
        let errors = self.errors.len();
        let found = match std::fs::metadata(path) {
            Err(error) if !self.overlays.contains_key(path) => Err(refusal("unreadable-file", path, error)),
            Ok(metadata) if metadata.is_dir() => Ok(self.search(path)),
            _ if is_zip(path) => unpack(path).map(|unpacked| self.add_zip(path, unpacked)),
            _ => self.add_file(path).map(|()| true),
        };
        match found {
            Err(error) => self.errors.push(*error),
            Ok(false) if self.errors.len() == errors => {
                let error = Diagnostic::error("no-model", None, format!("there is no model in `{}`", path.display()));
                self.errors.push(error.help(format!("a model file ends in {EXTENSIONS}")));
            }
            Ok(_) => {}
        }
    }

    /// Tells the project of what is not read, and returns the folders to link.
    pub fn finish(mut self, project: &mut Project) -> Vec<Folder> {
        self.open_siblings();
        let strays = self.strays.into_iter().filter(|stray| self.taken.insert(identity(&stray.path)));
        project.diagnostics.extend(strays.map(|stray| stray.warning).chain(self.errors));
        project.places = self.places;
        // Hints are read unasked, so a blank file of them must not stop the model beside it.
        let is_blank = |entry: &mut Entry| {
            entry.bytes = entry.read().ok();
            entry.bytes.as_deref().and_then(stray::holds_nothing).is_some()
        };
        for folder in self.folders.values_mut() {
            folder.entries.retain_mut(|entry| entry.requested || entry.format != Format::Hints || !is_blank(entry));
        }
        self.folders.into_values().collect()
    }

    /// Opens each project whose theories are named in one that is open, if it lies beside that.
    fn open_siblings(&mut self) {
        let mut next = 0;
        while let Some((_, folder)) = self.folders.get_index(next) {
            let mut wanted = Vec::new();
            for entry in folder.entries.iter().filter(|entry| entry.on_disk && entry.is_of_theories()) {
                let text =
                    entry.read().ok().and_then(|bytes| decode(&bytes).ok()).map_or(String::new(), |(text, _)| text);
                let here = entry.name.parent().unwrap_or(Path::new(""));
                let is_plain = here.file_name().is_some() && !here.is_symlink();
                let above = here.parent().filter(|_| is_plain).map_or_else(|| here.join(".."), Path::to_owned);
                wanted.extend(projects_named(&text).map(|project| above.join(project)));
            }
            wanted.iter().filter(|sibling| sibling.is_dir()).for_each(|sibling| _ = self.open(sibling));
            next += 1;
        }
    }

    fn add_file(&mut self, path: &Path) -> Result<(), Box<Diagnostic>> {
        self.taken.insert(identity(path));
        let Some(format) = Format::of(path) else {
            return Err(refusal(
                "unknown-format",
                path,
                format_args!("a model file ends in {EXTENSIONS}, or is a Rodin `.zip`"),
            ));
        };
        let bytes = self.overlays.get(path).map(|text| text.as_bytes().to_vec());
        let entries = &mut self.open(path.parent().unwrap_or(Path::new(""))).entries;
        match entries.iter_mut().find(|entry| entry.name.file_name() == path.file_name()) {
            Some(entry) => entry.requested = true,
            None => entries.push(Entry { name: path.to_owned(), format, on_disk: true, bytes, requested: true }),
        }
        Ok(())
    }

    /// Adds every model under a folder, and says whether there is one.
    fn search(&mut self, path: &Path) -> bool {
        let mut search = Search::default();
        let found = self.add_tree(path, &mut search);
        // Where the models are zips, a bad one is a bad project. Among other models it is some other file.
        for (zip, error) in search.bad_zips {
            if search.has_model_outside_zips {
                self.strays.push(Stray::new(&zip, "it cannot be unpacked", Some(&error.message)));
            } else {
                self.errors.push(error);
            }
        }
        found
    }

    fn add_tree(&mut self, path: &Path, search: &mut Search) -> bool {
        self.taken.insert(identity(path));
        let mut inside = all_in(path).unwrap_or_else(|error| {
            self.errors.push(*refusal("unreadable-file", path, error));
            Vec::new()
        });
        inside.retain(|inner| !stray::is_never_a_model(&file_name(inner)));
        let folder = self.open(path);
        let strays = stray::request_the_rest(folder);
        let is_rodin_project =
            folder.entries.iter().any(|entry| entry.format == Format::Xml && !is_auxiliary(&entry.name));
        let (mut found, mut zips) = (folder.has_model(), Vec::new());
        self.strays.extend(strays);
        search.has_model_outside_zips |= found;
        for inner in inside {
            let is_hidden = is_clutter(&file_name(&inner));
            if inner.is_dir() {
                found |= self.add_inner_folder(&inner, is_rodin_project, search);
            } else if inner.is_file() && is_zip(&inner) && !is_hidden {
                zips.push(inner);
            } else if inner.is_file() && (is_hidden || Format::of(&inner).is_none()) {
                self.strays.extend(stray::unread(&inner, || std::fs::File::open(&inner).ok()));
            } else if !inner.exists() && !is_hidden && Format::of(&inner).is_none() {
                self.strays.push(Stray::new(&inner, "it is a link that leads nowhere", None));
            }
        }
        self.add_zips(&zips, found, search) || found
    }

    fn add_inner_folder(&mut self, path: &Path, is_in_rodin_project: bool, search: &mut Search) -> bool {
        let why = if is_clutter(&file_name(path)) {
            "it is hidden, or has the name of a build's folder"
        } else if path.is_symlink() {
            // So there is no loop.
            "it is a link to a folder"
        } else if is_in_rodin_project {
            "the folders inside a Rodin project are not part of it"
        } else {
            return self.add_tree(path, search);
        };
        if stray::hides_models(path) {
            self.strays.push(Stray::new(path, why, NAME_IT));
        }
        false
    }

    /// A zip beside other models is most often an older export of them, so it is only named.
    fn add_zips(&mut self, zips: &[PathBuf], is_beside_models: bool, search: &mut Search) -> bool {
        let mut found = false;
        for path in zips {
            match unpack(path) {
                Err(error) => search.bad_zips.push((path.clone(), *error)),
                Ok(unpacked) if is_beside_models && unpacked.has_model() => {
                    self.strays.push(Stray::new(path, "it is a zip beside other models", NAME_IT));
                }
                Ok(unpacked) => found |= self.add_zip(path, unpacked),
            }
        }
        found
    }

    fn add_zip(&mut self, path: &Path, unpacked: Unpacked) -> bool {
        let (found, hints) = (unpacked.has_model(), path.with_extension("ebp"));
        for (inner, mut folder) in unpacked.folders {
            if hints.is_file() {
                let (name, format) = (hints.clone(), Format::Hints);
                folder.entries.push(Entry { name, format, on_disk: true, bytes: None, requested: false });
            }
            folder.place = real(path).join(inner);
            self.folders.insert(folder.place.clone(), folder);
        }
        // Its hints are not for the folder that it lies in, but a component among them is checked there.
        if let Some(beside) = self.folders.get_mut(&real(path.parent().unwrap_or(path))).filter(|it| !it.has_model()) {
            let has_more = |entry: &Entry| stray::text_of(entry).is_some_and(|text| has_component(&text));
            beside.entries.retain(|entry| entry.name.file_name() != hints.file_name() || has_more(entry));
        }
        self.strays.extend(unpacked.strays);
        self.taken.insert(identity(path));
        self.places.push(path.to_owned());
        found
    }

    fn open(&mut self, path: &Path) -> &mut Folder {
        let key = real(path);
        self.folders.entry(key.clone()).or_insert_with(|| {
            self.places.push(key.clone());
            let mut folder = Folder { on_disk: key.clone(), place: key.clone(), ..Folder::default() };
            let here = |file: &&PathBuf| file.parent().is_some_and(|parent| real(parent) == key);
            let overlaid: IndexMap<PathBuf, &String> = self
                .overlays
                .keys()
                .filter(here)
                .filter_map(|file| Some((path.join(file.file_name()?), &self.overlays[file])))
                .collect();
            let mut files: Vec<PathBuf> =
                listing(path).unwrap_or_default().into_iter().filter(|file| file.is_file() || !file.exists()).collect();
            files.extend(overlaid.keys().cloned());
            files.sort();
            files.dedup();
            for name in files {
                if let Some(format) = Format::of(&name) {
                    let bytes = overlaid.get(&name).map(|text| text.as_bytes().to_vec());
                    folder.entries.push(Entry { name, format, on_disk: true, bytes, requested: false });
                }
            }
            folder
        })
    }
}

/// The projects in the references of a Rodin file, which read `"/Project/Name.dtf|…"`.
fn projects_named(text: &str) -> impl Iterator<Item = &str> {
    let paths = text.split('"').filter_map(|value| Some(value.trim().strip_prefix('/')?.split_once(".dtf")?.0));
    paths.filter_map(|path| Some(path.split_once('/')?.0)).filter(|project| !["", ".", ".."].contains(project))
}
