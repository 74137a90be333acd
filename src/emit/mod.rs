//! Models written out again: laid out, as plain text, for Rodin or for PRISM.

mod claims;
mod comments;
mod format;
mod formula;
mod markup;
mod prism;
mod reduce;
mod rodin;
mod text;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::load::{Format, Project, load_texts};
use crate::logic::Term;
use crate::obligations::Obligation;
use crate::source::{Diagnostic, Severity, has_errors};
use crate::syntax::Dialect;
use crate::syntax::ast::{Component, ComponentKind, Name};
use crate::verify::{Options, Run};
use comments::Comments;

pub use format::{Layout, Notation, format};
pub use markup::Escaped;
pub use prism::{Prism, to_prism};
pub use rodin::project_description;
pub use text::Line;

/// How to read a file of this format, if it is text.
pub fn dialect(format: Format) -> Option<Dialect> {
    match format {
        Format::Text(dialect) => Some(dialect),
        Format::Hints => Some(Dialect::Ebprove),
        Format::Xml => None,
    }
}

/// A model in another format. If there is an error among the diagnostics, the files are not to be written.
#[derive(Default)]
pub struct Conversion {
    /// One for each component, after those that it needs: a name without a folder, and the content.
    pub files: Vec<(String, String)>,
    pub diagnostics: Vec<Diagnostic>,
}

/// Each component of the project as text, for reading.
pub fn listings(project: &Project) -> Vec<Vec<Line>> {
    let components: Vec<Component> = project.units.iter().map(|unit| unit.component.clone()).collect();
    let mut comments = Comments::of(project, &components);
    let listing = |component: &Component| {
        let mut writer = text::Writer { sources: &project.sources, comments: &mut comments, lines: Vec::new() };
        writer.component(component);
        writer.lines
    };
    components.iter().map(listing).collect()
}

/// A model without errors, in plain text.
pub fn to_text(run: &Run, notation: Notation) -> Conversion {
    let mut conversion = Conversion::default();
    let mut components = conversion.distinct(run, false);
    components.retain(|component| component.as_theory().is_none_or(|theory| !theory.is_built_in));
    let vocabulary = run.project.whole_vocabulary();
    let mut comments = Comments::of(&run.project, &components);
    let (mut taken, layout) = (FxHashSet::default(), Layout::within(notation, &run.project, &run.model));
    for component in &components {
        let name = component.name();
        let mut writer = text::Writer { sources: &run.project.sources, comments: &mut comments, lines: Vec::new() };
        writer.component(component);
        for unit in run.project.units.iter().filter(|unit| unit.component.name() == name && !unit.hints.is_empty()) {
            writer.proofs(name, &unit.hints);
        }
        let text: String = writer.lines.iter().flat_map(|line| [&line.text, "\n"]).collect();
        // What does not read back is reported below.
        let text = format(&text, name.span.file, Dialect::Ebprove, &vocabulary, layout).unwrap_or(text);
        let mut stem = file_stem(name.text.as_str());
        while !taken.insert(stem.to_lowercase()) {
            stem.push('_');
        }
        conversion.files.push((format!("{stem}.{}", extensions(component).0), text));
    }
    conversion.confirmed(run)
}

/// A model without errors, as the files of a Rodin project of a given name.
pub fn to_rodin(run: &Run, project: &str) -> Conversion {
    let mut conversion = Conversion::default();
    let mut components = conversion.distinct(run, true);
    let (losses, notes) = reduce::reduce(run, &mut components);
    conversion.diagnostics.extend(losses);
    let mut comments = Comments::of(&run.project, &components);
    notes.iter().for_each(|(owner, note)| comments.add(*owner, note));
    for component in &components {
        let name = component.name();
        if file_stem(name.text.as_str()) != name.text.as_str() {
            let message =
                format!("Rodin keeps a component in a file of its name, and `{}` cannot name a file", name.text);
            conversion.diagnostics.push(Diagnostic::error("not-in-rodin", name.span, message));
        }
        let content = rodin::file(&run.project.sources, &mut comments, component, project);
        conversion.files.push((format!("{}.{}", name.text, extensions(component).1), content));
    }
    let models = || components.iter().filter(|component| component.as_theory().is_none());
    let imports: IndexMap<_, Name> = models().flat_map(Component::imports).map(|name| (name.text, *name)).collect();
    if !imports.is_empty() {
        let path =
            rodin::theory_path(&run.project.sources, &mut comments, &Vec::from_iter(imports.into_values()), project);
        conversion.files.push(("TheoryPath.tul".into(), path));
        conversion.diagnostics.extend(widened_sight(run));
    }
    conversion.confirmed(run)
}

/// In text and for Rodin.
fn extensions(component: &Component) -> (&'static str, &'static str) {
    match component.kind() {
        ComponentKind::Context => ("ebc", "buc"),
        ComponentKind::Machine => ("ebm", "bum"),
        ComponentKind::Theory => ("ebt", "tuf"),
    }
}

/// A warning for the first context or machine that a theory path gives more axioms than it has.
fn widened_sight(run: &Run) -> Option<Diagnostic> {
    let models = || run.model.components.iter().filter(|component| component.as_theory().is_none());
    let theories =
        models().flat_map(|model| model.contexts()).filter(|own| own.theory.is_some() && !own.axioms.is_empty());
    Vec::from_iter(theories).into_iter().find_map(|theory| {
        let blind = models().find(|model| model.contexts().iter().all(|seen| seen.name != theory.name))?.name();
        let message = format!(
            "Rodin gives a theory to a whole project: `{}` gets the axioms of `{}`",
            blind.text, theory.name.text
        );
        Some(Diagnostic::warning("not-in-rodin", blind.span, message))
    })
}

/// A name that stays in its folder, is not hidden, and is allowed on every system.
fn file_stem(name: &str) -> String {
    let is_unfit = |at: usize, c: char| c.is_control() || "/\\:*?\"<>|".contains(c) || (at == 0 && c == '.');
    name.char_indices().take_while(|(at, _)| *at < 200).map(|(at, c)| if is_unfit(at, c) { '_' } else { c }).collect()
}

impl Conversion {
    /// The components, one for each name. Of a text and the Rodin file beside it, the one to be translated is taken.
    fn distinct(&mut self, run: &Run, from_text: bool) -> Vec<Component> {
        let is_text = |component: &Component| run.project.sources.get(component.name().span.file).origin.is_none();
        let mut found: IndexMap<_, &Component> = IndexMap::new();
        for component in run.project.units.iter().map(|unit| &unit.component) {
            let name = component.name();
            match found.get(&name.text) {
                Some(first) if is_text(first) == is_text(component) => {
                    let message = format!("there are two components named `{}`", name.text);
                    let error = Diagnostic::error("duplicate-component", name.span, message);
                    self.diagnostics
                        .push(error.related(first.name().span, "the other").help("convert one project at a time"));
                }
                Some(_) if is_text(component) != from_text => {}
                _ => drop(found.insert(name.text, component)),
            }
        }
        found.into_values().cloned().collect()
    }

    /// Reads the files back, and compares their obligations with those of the model.
    fn confirmed(mut self, run: &Run) -> Conversion {
        if has_errors(&self.diagnostics) {
            return self;
        }
        let files: Vec<(&str, &str)> = self.files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
        let result = Run::prepare(load_texts(&files), &Options::default());
        let refusal = |span, why: String| Diagnostic::error("cannot-convert", span, format!("the result would {why}"));
        if let Some(error) = result.diagnostics.iter().find(|found| found.severity == Severity::Error) {
            let place = error.span.map(|span| format!(" in {}", result.project.sources.locate(span).file));
            self.diagnostics
                .push(refusal(None, format!("have an error{}: {}", place.unwrap_or_default(), error.message)));
            return self;
        }
        let is_exact = self.diagnostics.is_empty();
        let after: FxHashMap<String, &Obligation> =
            result.obligations.iter().map(|one| (one.full_name(), one)).collect();
        let mut lost = Vec::new();
        for before in &run.obligations {
            let name = before.full_name();
            let is_same = |after: &Obligation| {
                let (old, new) = (&before.sequent, &after.sequent);
                let [old_terms, new_terms] = [old, new].map(|one| FxHashSet::<Term>::from_iter(one.hypotheses.terms()));
                old.goal == new.goal && old_terms == new_terms
            };
            match after.get(&name) {
                Some(after) if is_exact && !is_same(after) => {
                    self.diagnostics.push(refusal(Some(before.span), format!("change the obligation `{name}`")));
                    return self;
                }
                Some(_) => {}
                None => lost.push(format!("`{name}`")),
            }
        }
        if !lost.is_empty() {
            let message = format!("the result does not have these obligations: {}", lost.join(", "));
            self.diagnostics.push(Diagnostic::warning("lost-obligations", None, message));
        }
        self
    }
}
