//! How far an error reaches. Files that name each other are one project, and an error stops only its own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Run, SETTING};
use crate::source::{Diagnostic, FileId, Severity};

/// The files of every project that has an error.
pub(super) fn stopped_files(run: &Run) -> FxHashSet<FileId> {
    let Run { project, model, diagnostics, .. } = run;
    let file_of = |unit: usize| run.file_at(project.units[unit].component.name().span);
    let errors = || diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
    // A file that cannot be read has no place, and stops only what needs it.
    let is_of_usage = |error: &Diagnostic| match error.span {
        Some(span) => project.sources.get(span.file).name == SETTING,
        None => !project.diagnostics.contains(error),
    };
    if errors().any(is_of_usage) {
        return (0..project.units.len()).map(file_of).collect();
    }

    let mut neighbours: FxHashMap<FileId, Vec<FileId>> = FxHashMap::default();
    let mut join = |one: FileId, other: FileId| {
        neighbours.entry(one).or_default().push(other);
        neighbours.entry(other).or_default().push(one);
    };
    for (index, unit) in project.units.iter().enumerate() {
        unit.links.values().for_each(|linked| join(file_of(index), file_of(*linked)));
        unit.hints.iter().for_each(|hint| join(file_of(index), run.file_at(hint.pattern.span)));
    }
    for reuse in &model.reuses {
        reuse.sources.iter().for_each(|source| join(file_of(reuse.component), file_of(*source)));
    }

    let faulty = model.components.iter().filter(|component| component.is_faulty()).map(|faulty| faulty.name().span);
    let places = errors().filter_map(|error| error.span).chain(faulty);
    let (mut stopped, mut next) = (FxHashSet::default(), Vec::from_iter(places.map(|span| run.file_at(span))));
    while let Some(file) = next.pop() {
        if stopped.insert(file) {
            next.extend(neighbours.get(&file).into_iter().flatten());
        }
    }
    stopped
}
