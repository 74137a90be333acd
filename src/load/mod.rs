//! From paths to components in dependency order. The only module that reads model files.

mod archive;
mod folder;
mod heading;
mod link;
mod recognise;
mod request;
mod stray;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::logic::Symbol;
use crate::source::{Diagnostic, Sources, Span, has_errors};
use crate::syntax::ast::{Component, ComponentKind, Hint};

use folder::refusal;
pub use folder::{Format, is_zip, listing, read_file, read_limited};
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
    /// Files of Rodin's Theory plug-in that lie beside the model.
    pub theories: Vec<String>,
    /// The folders and zips that were looked into.
    pub places: Vec<PathBuf>,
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
    for folder in request.finish(&mut project) {
        link::link(folder, &mut project);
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
    link::link(folder::Folder { entries, ..Default::default() }, &mut project);
    project
}
