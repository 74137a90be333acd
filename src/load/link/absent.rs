//! What to say of a name that stands for no component.

use super::{File, Format, Linker};
use crate::load::folder::is_auxiliary;
use crate::load::heading::names_component;
use crate::load::library::THEORIES;
use crate::logic::Symbol;
use crate::source::{Diagnostic, Sources, has_errors};
use crate::syntax::ast::{Component, ComponentKind, Name};
use crate::syntax::foreign;

impl Linker<'_> {
    /// One error for each kind of component that is absent, since one missing keyword puts many names in a list.
    pub(super) fn report_absent(&mut self, component: &Component, mut absent: Vec<(ComponentKind, Name)>) {
        if absent.is_empty() {
            return;
        }
        let unread = (0..self.files.len()).filter(|file| !is_auxiliary(&self.files[*file].entry.name));
        Vec::from_iter(unread).into_iter().for_each(|file| self.read(file));
        absent.retain(|(_, name)| !component.damage().lost.contains(&name.text) && !self.is_in_broken_file(*name));
        for names in absent.chunk_by(|a, b| a.0 == b.0) {
            let first = self.missing(names[0].0, names[0].1);
            let error = names[1..].iter().fold(first, |error, (_, name)| error.related(name.span, "nor this one"));
            self.project.diagnostics.push(error);
        }
    }

    /// Whether a file with an error was to define this name. That error is then reported, and no other.
    pub(super) fn is_in_broken_file(&mut self, name: Name) -> bool {
        let sources = &self.project.sources;
        let broken = self.files.iter_mut().filter(|file| file.was_to_define(name.text, sources));
        broken.map(|file| file.reported = true).count() > 0
    }

    fn missing(&self, kind: ComponentKind, name: Name) -> Diagnostic {
        if kind == ComponentKind::Theory {
            return self.missing_theory(name);
        }
        let message = format!("there is no {} `{}` in this file or its folder", kind.word(), name.text);
        let error = Diagnostic::error("missing-component", name.span, message);
        if self.files.iter().any(|file| file.index.contains_key(&(ComponentKind::Theory, name.text)))
            || THEORIES.iter().any(|(own, _)| name.text == *own)
        {
            return error.help(format!("`{0}` is a theory: write `imports {0}`", name.text));
        }
        let other = if kind == ComponentKind::Context { ComponentKind::Machine } else { ComponentKind::Context };
        if self.files.iter().any(|file| file.index.contains_key(&(other, name.text))) {
            return error.help(format!("`{}` is a {}", name.text, other.word()));
        }
        let error = Diagnostic { help: foreign::clause(name.text.as_str()), ..error };
        let known = self.files.iter().flat_map(|file| &file.document.components).filter(|known| known.kind() == kind);
        error.suggest(name.text.as_str(), known.map(|known| known.name().text.as_str()))
    }
}

impl File {
    fn was_to_define(&self, name: Symbol, sources: &Sources) -> bool {
        self.nameless().next().is_some() || self.seems_to_define(name, sources)
    }

    /// Its components whose headings lack a name.
    fn nameless(&self) -> impl Iterator<Item = &Component> {
        let is_nameless = |component: &&Component| component.damage().is_nameless && has_errors(&self.diagnostics);
        self.document.components.iter().filter(is_nameless)
    }

    /// Whether it is a model that would define this name, but for an error.
    pub(super) fn lost_by_a_slip(&self, kind: ComponentKind, name: Symbol, sources: &Sources) -> bool {
        let is_no_model = |error: &Diagnostic| matches!(error.code, "no-model" | "prob-export" | "pasted-from-rodin");
        // One of the other kind may have run on over the heading that was meant.
        let may_be_it = |nameless: &Component| {
            nameless.kind() == kind || nameless.damage().lost.iter().any(|word| *word == name || *word == kind.word())
        };
        self.entry.format != Format::Hints
            && !self.diagnostics.iter().any(is_no_model)
            && (self.nameless().any(may_be_it) || self.seems_to_define(name, sources))
    }

    fn seems_to_define(&self, name: Symbol, sources: &Sources) -> bool {
        let is_in_text = |error: &Diagnostic| {
            let text = error.span.map_or(&self.remains, |span| &sources.get(span.file).text);
            names_component(text, name.as_str())
        };
        has_errors(&self.diagnostics)
            && ComponentKind::ALL.iter().all(|kind| !self.index.contains_key(&(*kind, name)))
            && (self.document.lost.contains(&name)
                || self.entry.stem() == name.as_str()
                || is_in_text(&self.diagnostics[0]))
    }
}
