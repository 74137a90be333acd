//! Where a theory is found: in a project of the workspace, in the folder, or in the library.

use rustc_hash::FxHashMap;

use super::{File, Linker, Place};
use crate::load::folder::{Entry, Format, extension};
use crate::load::library::{CONDITIONALS, THEORIES};
use crate::load::theories_under;
use crate::logic::Symbol;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Component, ComponentKind, Name};
use crate::syntax::{Dialect, Vocabulary};

impl Linker<'_> {
    /// The project that a Rodin file gives for a theory.
    pub(super) fn home(&self, name: Name) -> Option<Symbol> {
        let mut all = self.files.iter().flat_map(|file| &file.document.homes);
        all.find(|(span, _)| *span == name.span).map(|(_, project)| *project)
    }

    pub(super) fn find_theory(&mut self, file: usize, name: Name) -> Result<Option<Place>, Box<Diagnostic>> {
        let own = self.files[file].folder;
        let Some(project) = self.home(name) else {
            let written = if own.is_some() { self.find(file, ComponentKind::Theory, name)? } else { None };
            // A slip in a theory of the folder must not hand its name to the library.
            let is_lost = |other: &File| {
                let is_its_file = extension(&other.entry.name) == "ebt" && name.text == other.entry.stem().as_str();
                other.folder == own
                    && (is_its_file || other.lost_by_a_slip(ComponentKind::Theory, name.text, &self.project.sources))
            };
            let is_own = written.is_some() || (own.is_some() && self.files.iter().any(is_lost));
            return Ok(if is_own { written } else { self.built_in(name.text) });
        };
        let place = |folder: usize| &self.folders[folder].place;
        let named =
            Vec::from_iter((0..self.folders.len()).filter(|folder| {
                place(*folder).file_name().is_some_and(|own| project == own.to_string_lossy().as_ref())
            }));
        let beside = named.iter().find(|folder| Some(place(**folder).parent()) == own.map(|own| place(own).parent()));
        match (beside, &named[..]) {
            (Some(&folder), _) | (None, &[folder]) => self.find_in(Some(folder), file, ComponentKind::Theory, name),
            // A project's folder may have been given another name.
            _ => {
                let found = self.find(file, ComponentKind::Theory, name)?.filter(|found| found.0 != file);
                let message = format!("there is no project `{project}`, so the `{}` of this folder is used", name.text);
                let is_on_disk = found.is_some_and(|found| self.files[found.0].entry.on_disk);
                self.project
                    .diagnostics
                    .extend(is_on_disk.then(|| Diagnostic::warning("missing-theory", name.span, message)));
                Ok(found)
            }
        }
    }

    fn built_in(&mut self, name: Symbol) -> Option<Place> {
        let (_, text) = THEORIES.iter().find(|(own, _)| name == *own)?;
        let is_it = |file: &File| file.folder.is_none() && name == file.entry.stem().as_str();
        let file = self.files.iter().position(is_it).unwrap_or_else(|| {
            let entry = Entry::in_memory(format!("<library>/{name}.ebt"), text.as_bytes().to_vec());
            self.files.push(File::new(Entry { requested: false, ..entry }, None));
            self.files.len() - 1
        });
        self.read(file);
        if let Component::Theory(theory) = self.files[file].document.components.first_mut()? {
            theory.is_built_in = true;
        }
        Some((file, 0))
    }

    /// A context or a machine of a Rodin project imports what the project's theory path lists.
    pub(super) fn follow_theory_path(&mut self, file: usize, component: &mut Component) {
        let (folder, format) = (self.files[file].folder, self.files[file].entry.format);
        if component.kind() == ComponentKind::Theory || matches!(format, Format::Text(Dialect::Ebprove) | Format::Hints)
        {
            return;
        }
        let is_path =
            |other: &usize| self.files[*other].folder == folder && extension(&self.files[*other].entry.name) == "tul";
        for path in Vec::from_iter((0..self.files.len()).filter(is_path)) {
            self.read(path);
            self.files[path].reported = true;
            let mut names = self.files[path].document.theory_path.clone().unwrap_or_default();
            names.retain(|name| self.is_there(path, *name));
            let whole = Span { start: 0, end: 0, ..component.name().span };
            if names.is_empty() {
                names.push(Name { text: Symbol::new(CONDITIONALS), span: whole });
            }
            component.imports_mut().extend(names);
        }
    }

    /// Whether a theory on a path is there, or was to be. A model that does not use it can do without.
    fn is_there(&mut self, path: usize, name: Name) -> bool {
        let is_there = !matches!(self.find_theory(path, name), Ok(None)) || self.is_in_broken_file(name);
        if !is_there && !self.project.missing_theories.contains(&name) {
            self.project.missing_theories.push(name);
            let error = self.missing_theory(name);
            self.project.diagnostics.push(Diagnostic {
                help: error.help,
                ..Diagnostic::warning("missing-theory", name.span, error.message)
            });
        }
        is_there
    }

    pub(super) fn missing_theory(&self, name: Name) -> Diagnostic {
        let error = |place: String| {
            Diagnostic::error("missing-component", name.span, format!("there is no theory `{}` in {place}", name.text))
        };
        if let Some(project) = self.home(name) {
            let help =
                format!("the folder `{project}` must lie beside this project, with the file `{}.tuf`", name.text);
            return error(format!("the project `{project}`")).help(help);
        }
        let written = self.files.iter().flat_map(|file| &file.document.components).filter_map(Component::as_theory);
        let library = Vec::from_iter(THEORIES.iter().map(|(name, _)| *name));
        error("this file, its folder or the library".into())
            .help(format!("the library has `{}`", library.join("`, `")))
            .suggest(name.text.as_str(), written.map(|theory| theory.name.text.as_str()).chain(library))
    }

    /// As far as the files of its folder have been read.
    pub(super) fn may_see_theories(&self, file: usize) -> bool {
        let imports =
            |component: &Component| component.dependencies().iter().any(|(kind, _)| *kind == ComponentKind::Theory);
        let mut beside = self.files.iter().filter(|other| other.folder == self.files[file].folder);
        beside.any(|other| {
            other.entry.is_of_theories()
                || other.document.components.iter().any(|own| own.as_theory().is_some() || imports(own))
        })
    }

    /// For each file that sees a theory, by its index.
    pub(super) fn needed_vocabularies(&self) -> FxHashMap<usize, Vocabulary> {
        let (units, mut needed) = (&self.project.units, FxHashMap::default());
        if self.units.values().all(|unit| units[*unit].component.as_theory().is_none()) {
            return needed;
        }
        let mut by_file: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for (file, unit) in self.units.iter().map(|(place, unit)| (place.0, *unit)).chain(self.hinted.iter().copied()) {
            by_file.entry(file).or_default().push(unit);
        }
        for (file, own) in by_file.into_iter().filter(|(file, _)| self.files[*file].folder.is_some()) {
            for theory in theories_under(units, own).into_iter().filter_map(|unit| units[unit].component.as_theory()) {
                needed.entry(file).or_insert_with(Vocabulary::default).add(theory);
            }
        }
        needed
    }
}
