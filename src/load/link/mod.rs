//! Resolving the names of components within a folder, or those of theories within a workspace, and putting them in dependency order.

mod absent;
mod theories;

use rustc_hash::FxHashMap;

use super::folder::{Entry, Folder, Format, extension, is_auxiliary};
use super::recognise::not_a_model;
use super::{Project, Unit, refusal};
use crate::logic::Symbol;
use crate::source::limits::CHAIN;
use crate::source::{Diagnostic, FileId, Severity, Span, decode};
use crate::syntax::ast::{Component, ComponentKind, Document, Name, Proofs};
use crate::syntax::{Dialect, Vocabulary, read_text, read_xml};

/// A component, by its file's index and its index in that file.
type Place = (usize, usize);

struct File {
    entry: Entry,
    /// The index of its folder. A theory of the library has none.
    folder: Option<usize>,
    id: Option<FileId>,
    is_read: bool,
    document: Document,
    /// What can be made out of a file that is not text, such as one that a crash has cut.
    remains: String,
    /// The indexes of the components of each kind and name.
    index: FxHashMap<(ComponentKind, Symbol), Vec<usize>>,
    diagnostics: Vec<Diagnostic>,
    /// Whether all its diagnostics count, not only those in the components that others need.
    reported: bool,
    used: Vec<Span>,
}

struct Linker<'a> {
    project: &'a mut Project,
    folders: &'a [Folder],
    /// By the index of the file.
    vocabularies: &'a FxHashMap<usize, Vocabulary>,
    files: Vec<File>,
    units: FxHashMap<Place, usize>,
    /// The components being visited, outermost first.
    path: Vec<Place>,
    /// The length of the longest chain of dependencies under each unit.
    heights: FxHashMap<usize, usize>,
    /// Each file with hints, and a unit that they are for.
    hinted: Vec<(usize, usize)>,
}

impl File {
    fn new(entry: Entry, folder: Option<usize>) -> File {
        let (document, remains, index, diagnostics, used) = Default::default();
        let reported = entry.requested || entry.format == Format::Hints;
        File { entry, folder, id: None, is_read: false, document, remains, index, diagnostics, reported, used }
    }
}

/// Adds the requested components of some folders, and all that they need, to the project.
///
/// How a formula reads depends on the theories in sight, which only reading shows. So where there are some, all is read again.
pub(super) fn link(folders: &[Folder], project: &mut Project) {
    const READINGS: usize = 4;
    let Project { sources, units, diagnostics, comments, missing_theories, .. } = &*project;
    let before = (sources.count(), units.len(), diagnostics.len(), comments.len(), missing_theories.len());
    let mut vocabularies = FxHashMap::default();
    for reading in 1..=READINGS {
        let (needed, files) = link_once(folders, &vocabularies, project);
        if needed == vocabularies || reading == READINGS {
            return project
                .vocabularies
                .extend(vocabularies.into_iter().filter_map(|(file, own)| Some((files[file]?, own))));
        }
        vocabularies = needed;
        project.sources.truncate(before.0);
        project.units.truncate(before.1);
        project.diagnostics.truncate(before.2);
        project.comments.truncate(before.3);
        project.missing_theories.truncate(before.4);
    }
}

/// Returns the vocabularies that the files turn out to need, and the source of each file.
fn link_once(
    folders: &[Folder],
    vocabularies: &FxHashMap<usize, Vocabulary>,
    project: &mut Project,
) -> (FxHashMap<usize, Vocabulary>, Vec<Option<FileId>>) {
    let entries =
        folders.iter().enumerate().flat_map(|(index, folder)| folder.entries.iter().map(move |entry| (index, entry)));
    let files = entries.map(|(folder, entry)| File::new(entry.clone(), Some(folder))).collect();
    let (units, heights, path, hinted) = Default::default();
    let mut linker = Linker { project, folders, vocabularies, files, units, path, heights, hinted };
    for file in 0..linker.files.len() {
        if linker.files[file].entry.requested {
            linker.read(file);
            for index in 0..linker.files[file].document.components.len() {
                linker.visit((file, index));
            }
        }
    }
    linker.attach_hints();
    let found = (linker.needed_vocabularies(), linker.files.iter().map(|file| file.id).collect());
    for file in linker.files {
        let is_xml = file.entry.format == Format::Xml;
        let inside = |span: Span| file.used.iter().any(|used| is_xml || used.contains(span));
        let counts = |diagnostic: &Diagnostic| file.reported || diagnostic.span.is_some_and(inside);
        project.diagnostics.extend(file.diagnostics.iter().filter(|diagnostic| counts(diagnostic)).cloned());
        project.comments.extend(file.document.comments);
    }
    found
}

impl Linker<'_> {
    fn component(&self, (file, index): Place) -> &Component {
        &self.files[file].document.components[index]
    }

    fn read(&mut self, file: usize) {
        let vocabulary = &self.vocabularies.get(&file).cloned().unwrap_or_default();
        let File { entry, id: own, is_read, document, remains, diagnostics, index, .. } = &mut self.files[file];
        if std::mem::replace(is_read, true) {
            return;
        }
        let decoded = entry.read().and_then(|bytes| {
            decode(&bytes).map_err(|why| {
                *remains = String::from_utf8_lossy(&bytes).replace('\0', "");
                refusal("not-text", &entry.name, why)
            })
        });
        let text = match decoded {
            Ok((text, _)) => text,
            Err(error) => return diagnostics.push(*error),
        };
        let sources = &mut self.project.sources;
        let id = sources.add(entry.name.display().to_string(), entry.on_disk.then(|| entry.name.clone()), text);
        let text = &sources.get(*own.insert(id)).text;
        if let Some(error) = not_a_model(text, id, entry.format == Format::Xml) {
            return diagnostics.push(error);
        }
        *document = match entry.format {
            Format::Xml => read_xml(sources, id, &entry.stem(), vocabulary, diagnostics),
            Format::Text(dialect) => read_text(text, id, dialect, vocabulary, diagnostics),
            Format::Hints => read_text(text, id, Dialect::Ebprove, vocabulary, diagnostics),
        };
        if document.components.is_empty()
            && document.proofs.is_empty()
            && document.theory_path.is_none()
            && diagnostics.is_empty()
        {
            diagnostics.push(Diagnostic::error("no-model", Span::new(id, 0..0), "this file has no context or machine"));
        }
        for (position, component) in document.components.iter().enumerate() {
            let name = component.name();
            let others = ComponentKind::ALL.map(|kind| index.get(&(kind, name.text)));
            if let Some(first) = others.into_iter().flatten().next() {
                let error =
                    Diagnostic::error("duplicate-component", name.span, format!("`{}` is defined twice", name.text));
                diagnostics.push(error.related(document.components[first[0]].name().span, "first defined here"));
            }
            index.entry((component.kind(), name.text)).or_default().push(position);
        }
    }

    /// The unit of a component, made after those of its dependencies.
    fn visit(&mut self, place: Place) -> usize {
        if let Some(unit) = self.units.get(&place) {
            return *unit;
        }
        self.path.push(place);
        let mut component = self.component(place).clone();
        self.follow_theory_path(place.0, &mut component);
        let (mut links, mut faulty, mut height) = (FxHashMap::default(), false, 0);
        let mut absent = Vec::new();
        for (kind, name) in component.dependencies() {
            match self.dependency(place.0, kind, name) {
                Ok(None) => absent.push((kind, name)),
                Ok(Some(unit)) => {
                    if links.insert((kind, name.text), unit).is_some_and(|other| other != unit) {
                        let message = format!("two theories named `{}` are imported", name.text);
                        self.project.diagnostics.push(Diagnostic::error("duplicate-component", name.span, message));
                        faulty = true;
                    }
                    height = height.max(self.heights[&unit] + 1);
                }
                Err(error) => {
                    self.project.diagnostics.push(*error);
                    faulty = true;
                }
            }
        }
        self.path.pop();
        faulty |= !absent.is_empty();
        self.report_absent(&component, absent);
        let file = &mut self.files[place.0];
        file.used.push(component.span());
        file.reported |= component.damage().follows_a_slip;
        let is_own = |span: Span| file.entry.format == Format::Xml || component.span().contains(span);
        faulty |=
            file.diagnostics.iter().any(|found| found.severity == Severity::Error && found.span.is_some_and(is_own));
        let (unit, folder) = (self.project.units.len(), self.folders[file.folder.unwrap_or(0)].on_disk.clone());
        self.project.units.push(Unit { component, links, hints: Vec::new(), folder, faulty });
        self.units.insert(place, unit);
        self.heights.insert(unit, height);
        unit
    }

    fn dependency(&mut self, file: usize, kind: ComponentKind, name: Name) -> Result<Option<usize>, Box<Diagnostic>> {
        let found =
            if kind == ComponentKind::Theory { self.find_theory(file, name) } else { self.find(file, kind, name) };
        let Some(place) = found? else { return Ok(None) };
        if let Some(start) = self.path.iter().position(|other| *other == place) {
            let names = self.path[start..]
                .iter()
                .chain([&place])
                .map(|place| format!("`{}`", self.component(*place).name().text));
            let includes =
                |place: &Place| matches!(self.component(*place), Component::Machine(own) if !own.includes.is_empty());
            let verb = match kind {
                ComponentKind::Context => " extends ",
                ComponentKind::Theory => " imports ",
                _ if self.path[start..].iter().any(includes) => " builds on ",
                _ => " refines ",
            };
            let message = format!("this makes a cycle: {}", names.collect::<Vec<_>>().join(verb));
            return Err(Box::new(Diagnostic::error("cyclic-dependency", name.span, message)));
        }
        let unit = (self.path.len() < CHAIN).then(|| self.visit(place)).filter(|unit| self.heights[unit] < CHAIN);
        let message = || format!("more than {CHAIN} components depend on each other in a chain");
        unit.map(Some).ok_or_else(|| Box::new(Diagnostic::error("too-deep", name.span, message())))
    }

    /// The component that a name in `file` stands for.
    fn find(&mut self, file: usize, kind: ComponentKind, name: Name) -> Result<Option<Place>, Box<Diagnostic>> {
        self.find_in(self.files[file].folder, file, kind, name)
    }

    fn find_in(
        &mut self,
        folder: Option<usize>,
        file: usize,
        kind: ComponentKind,
        name: Name,
    ) -> Result<Option<Place>, Box<Diagnostic>> {
        let lookup = |files: &[File], file: usize| {
            files[file]
                .index
                .get(&(kind, name.text))
                .filter(|_| files[file].folder == folder)
                .map(|found| (file, found[0]))
        };
        if let Some(place) = lookup(&self.files, file) {
            return Ok(Some(place));
        }
        let is_namesake = |file: &File| file.entry.name.file_stem().is_some_and(|stem| stem == name.text.as_str());
        let mut near = Vec::from_iter((0..self.files.len()).filter(|other| self.files[*other].folder == folder));
        // What is used is what is checked: a deployed copy counts only where its source is gone.
        let is_source =
            |other: &usize| is_namesake(&self.files[*other]) && extension(&self.files[*other].entry.name) == "tuf";
        if near.iter().any(is_source) {
            near.retain(|other| !is_auxiliary(&self.files[*other].entry.name));
        }
        for &other in &near {
            if self.files[other].entry.format != Format::Xml || is_namesake(&self.files[other]) {
                self.read(other);
            }
        }
        // Camille and CamilleX keep a text beside each Rodin file, so a name keeps to its own side where it can.
        let is_xml = |file: usize| self.files[file].entry.format == Format::Xml;
        let file_rank = |other: usize| (is_xml(other) != is_xml(file), !is_namesake(&self.files[other]));
        let rank = |place: &Place| file_rank(place.0);
        let mut found: Vec<Place> = near.iter().filter_map(|other| lookup(&self.files, *other)).collect();
        found.sort_by_key(rank);
        match found[..] {
            [first, second, ..] if rank(&first) == rank(&second) => {
                let message = format!("more than one file defines the {} `{}`", kind.word(), name.text);
                let error = Diagnostic::error("duplicate-component", name.span, message);
                let place = |place| self.component(place).name().span;
                Err(Box::new(error.related(place(first), "defined here").related(place(second), "and here")))
            }
            [] => Ok(None),
            [first, ..] => {
                // A slip in the file that was meant must not hand the name to an older copy.
                let is_meant = |other: &usize| {
                    (*other == file || file_rank(*other) <= rank(&first))
                        && self.files[*other].lost_by_a_slip(kind, name.text, &self.project.sources)
                };
                if near.iter().any(is_meant) {
                    return Ok(None);
                }
                let chosen = &mut self.files[first.0];
                chosen.reported |= chosen.index[&(kind, name.text)].len() > 1;
                Ok(Some(first))
            }
        }
    }

    fn attach_hints(&mut self) {
        for file in 0..self.files.len() {
            if !self.files[file].reported && self.files[file].used.is_empty() {
                continue;
            }
            self.read(file);
            for proofs in std::mem::take(&mut self.files[file].document.proofs) {
                if let Err(error) = self.attach(file, proofs) {
                    self.files[file].diagnostics.push(Diagnostic { severity: Severity::Warning, ..*error });
                }
            }
        }
    }

    fn attach(&mut self, file: usize, proofs: Proofs) -> Result<(), Box<Diagnostic>> {
        let name = proofs.component;
        let mut kinds = [ComponentKind::Machine, ComponentKind::Context, ComponentKind::Theory];
        kinds.sort_by_key(|kind| !self.files[file].index.contains_key(&(*kind, name.text)));
        let Some(place) = kinds.into_iter().find_map(|kind| self.find(file, kind, name).transpose()).transpose()?
        else {
            if self.is_in_broken_file(name) {
                return Ok(());
            }
            let message = format!("these hints are for `{}`, which is not in this file or its folder", name.text);
            return Err(Box::new(Diagnostic::warning("unused-hint", name.span, message)));
        };
        let unit =
            if self.files[file].entry.requested { Some(self.visit(place)) } else { self.units.get(&place).copied() };
        if let Some(unit) = unit {
            self.project.units[unit].hints.extend(proofs.hints);
            self.files[file].used.push(proofs.span);
            self.hinted.push((file, unit));
        } else if self.may_see_theories(file) {
            // They were read without the notation of their component.
            self.files[file].diagnostics.retain(|found| !found.span.is_some_and(|span| proofs.span.contains(span)));
        }
        Ok(())
    }
}
