//! Components that were typed before, so that an edit costs only those that it touches.

use rustc_hash::FxHashMap;

use super::readings::Reading;
use super::{Checker, Component, Reference};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast;

/// The components without errors that a build found, by the place of their name.
#[derive(Default)]
pub struct Typed(FxHashMap<Span, Entry>);

/// All that checking a component reads, and all that it gives.
struct Entry {
    /// It has every place, so a component that has moved is checked again.
    written: ast::Component,
    links: Vec<Component>,
    component: Component,
    references: Vec<Reference>,
    readings: Vec<Reading>,
    diagnostics: Vec<Diagnostic>,
}

impl Typed {
    /// Takes a component from `earlier` if it is written as it was and builds on the very same ones, and else checks it.
    pub(super) fn check(&mut self, earlier: &mut Typed, checker: &mut Checker, written: &ast::Component) -> Component {
        let (place, is_clean) = (written.name().span, !checker.is_faulty() && !checker.scope.is_incomplete);
        let needed = written.dependencies().into_iter();
        let links: Vec<Component> =
            needed.filter_map(|(kind, name)| checker.links.get(&(kind, name.text)).cloned()).collect();
        let still_holds = |entry: &Entry| is_clean && entry.links == links && entry.written == *written;
        if let Some(entry) = earlier.0.remove(&place).filter(still_holds) {
            checker.scope.references.clone_from(&entry.references);
            checker.scope.readings.clone_from(&entry.readings);
            checker.diagnostics.clone_from(&entry.diagnostics);
            return self.0.entry(place).insert_entry(entry).get().component.clone();
        }
        let component = checker.component(written, &[]);
        if is_clean && !component.is_faulty() {
            let entry = Entry {
                written: written.clone(),
                links,
                component: component.clone(),
                references: checker.scope.references.clone(),
                readings: checker.scope.readings.clone(),
                diagnostics: checker.diagnostics.clone(),
            };
            self.0.insert(place, entry);
        }
        component
    }
}
