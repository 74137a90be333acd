//! From paths to components in dependency order. The only module that reads model files.

mod archive;
mod folder;
mod heading;
pub mod library;
mod link;
mod recognise;
mod request;
mod stray;

use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::logic::Symbol;
use crate::source::{Diagnostic, FileId, Sources, Span, has_errors};
use crate::syntax::ast::{Component, ComponentKind, Formula, Hint, Name};
use crate::syntax::{Vocabulary, read_formula};

use folder::refusal;
pub use folder::{Format, is_auxiliary, is_zip, listing, read_file, read_limited};
pub use recognise::not_a_model;
pub use request::Overlays;
pub use stray::{SKIPPED, holds_nothing, skipped};

/// Everything read for one run.
#[derive(Clone, Debug, Default)]
pub struct Project {
    pub sources: Sources,
    /// The components asked for and all that they depend on, each after its dependencies.
    pub units: Vec<Unit>,
    pub diagnostics: Vec<Diagnostic>,
    /// Rodin's comments, by the span of their element's name or label.
    pub comments: Vec<(Span, String)>,
    /// The theories on a Rodin project's path that are not there. That is an error only if a model needs them.
    pub missing_theories: Vec<Name>,
    /// What theories add to the notation of each file that sees some.
    vocabularies: FxHashMap<FileId, Vocabulary>,
    /// The folders and zips that were looked into.
    pub places: Vec<PathBuf>,
}

impl Project {
    pub fn vocabulary(&self, file: FileId) -> Vocabulary {
        self.vocabularies.get(&file).cloned().unwrap_or_default()
    }

    /// That of a formula from elsewhere, which may be about any component.
    pub fn whole_vocabulary(&self) -> Vocabulary {
        let mut vocabulary = Vocabulary::default();
        self.units.iter().filter_map(|unit| unit.component.as_theory()).for_each(|theory| vocabulary.add(theory));
        vocabulary
    }

    /// Reads a formula from the command line. `origin` names it in messages.
    pub fn read_formula(&mut self, origin: &str, text: &str, diagnostics: &mut Vec<Diagnostic>) -> Formula {
        read_formula(text, self.sources.add(origin, None, text.to_owned()), &self.whole_vocabulary(), diagnostics)
    }
}

/// The theories that some units are or build on, each after those that it imports.
pub fn theories_under(units: &[Unit], start: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let (mut found, mut next) = (IndexSet::<usize>::from_iter(start), 0);
    while let Some(&index) = found.get_index(next) {
        found.extend(units[index].links.values());
        next += 1;
    }
    found.sort_unstable();
    found.into_iter().filter(|index| units[*index].component.as_theory().is_some()).collect()
}

/// A component, with the names in it resolved to other units.
#[derive(Clone, Debug)]
pub struct Unit {
    pub component: Component,
    /// Indexes of earlier units. A name that could not be resolved has been reported, and is absent.
    pub links: FxHashMap<(ComponentKind, Symbol), usize>,
    pub hints: Vec<Hint>,
    /// The folder on disk that holds the component's file or zip.
    pub folder: PathBuf,
    /// Whether reading it gave an error.
    pub faulty: bool,
}

/// Reads files, folders and zips. A name is looked up in its own file, then in that file's folder.
pub fn load(paths: &[impl AsRef<Path>], overlays: &Overlays) -> Project {
    let mut project = Project::default();
    let mut request = request::Request::new(overlays);
    paths.iter().for_each(|path| request.add(path.as_ref()));
    // The projects that have theories may name each other.
    let has_theories = |folder: &folder::Folder| folder.entries.iter().any(folder::Entry::is_of_theories);
    let (workspace, others): (Vec<_>, Vec<_>) = request.finish(&mut project).into_iter().partition(has_theories);
    for folders in others.into_iter().map(|folder| vec![folder]).chain([workspace]) {
        link::link(&folders, &mut project);
    }
    // Hints for a component that is not there get only a warning.
    if project.units.is_empty() && !paths.is_empty() && !has_errors(&project.diagnostics) {
        project.diagnostics.push(Diagnostic::error("no-model", None, "there is no context or machine to check"));
    }
    project
}

/// Reads texts that are not on disk, as the files of one folder. Each name's extension gives its format.
pub fn load_texts(files: &[(&str, impl AsRef<[u8]>)]) -> Project {
    let mut project = Project::default();
    let entries = files.iter().map(|(name, text)| folder::Entry::in_memory(name, text.as_ref().to_vec())).collect();
    link::link(&[folder::Folder { entries, ..Default::default() }], &mut project);
    project
}
