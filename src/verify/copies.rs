//! Camille, CamilleX and `convert` keep a Rodin file beside a text. Where both say the same, only the text is checked.

use std::path::Path;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::Run;
use crate::kernel::Digest;
use crate::load::{Format, SKIPPED};
use crate::logic::Term;
use crate::model::Component;
use crate::source::{Diagnostic, FileId};

/// The Rodin files that repeat a text, with warnings for them and for those that differ from theirs.
pub(super) fn find(run: &Run) -> (Vec<FileId>, Vec<Diagnostic>) {
    let file_of = |component: &Component| run.file_at(component.name().span);
    let path_of = |component: &Component| Path::new(&run.project.sources.get(file_of(component)).name);
    let mut namesakes: IndexMap<_, Vec<&Component>> = IndexMap::new();
    for component in run.model.components.iter().filter(|component| run.is_checked(component)) {
        namesakes.entry((path_of(component).parent(), component.name().text)).or_default().push(component);
    }
    let (mut copies, mut warnings) = (Vec::new(), Vec::new());
    for all in namesakes.values() {
        let (rodin, texts): (Vec<&Component>, Vec<&Component>) =
            all.iter().partition(|component| Format::of(path_of(component)) == Some(Format::Xml));
        for (rodin, text) in rodin.into_iter().filter_map(|rodin| Some((rodin, *texts.first()?))) {
            if demands(run, rodin).is_subset(&demands(run, text)) {
                copies.push(rodin);
            } else {
                let message = format!("`{}` differs from `{}`", text.name().text, path_of(rodin).display());
                let warning = Diagnostic::warning("shared-name", text.name().span, message);
                warnings.push(warning.help("both are checked; if one is made from the other, make it again"));
            }
        }
    }
    for folder in copies.chunk_by(|a, b| path_of(a).parent() == path_of(b).parent()) {
        let names: Vec<String> = folder.iter().map(|copy| format!("`{}`", path_of(copy).display())).collect();
        let subject = if names.len() == 1 { "it" } else { "each" };
        let message = format!("skipped {}: {subject} is a copy of a text beside it", names.join(", "));
        warnings.push(Diagnostic::warning(SKIPPED, None, message));
    }
    (copies.into_iter().map(file_of).collect(), warnings)
}

/// All that checking a component depends on: its obligations, and what must not be contradictory.
fn demands<'a>(run: &'a Run, component: &Component) -> FxHashSet<(&'a str, Digest)> {
    let own = run.obligations.iter().filter(|obligation| obligation.component.name() == component.name());
    let mut demands: FxHashSet<(&str, Digest)> = own
        .map(|one| (one.name.as_str(), Digest::of_sequent(&one.sequent.hypotheses.terms(), one.sequent.goal)))
        .collect();
    let facts = match component.as_machine() {
        Some(machine) => machine.assumptions(),
        None => component.contexts().iter().flat_map(|context| context.axioms.clone()).collect(),
    };
    let terms: Vec<Term> = facts.iter().map(|fact| fact.term).collect();
    demands.insert(("", Digest::of_sequent(&terms, Term::truth(false))));
    demands
}
