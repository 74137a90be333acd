//! Renaming, which is offered only if the model reads the same afterwards.

use lsp_types::WorkspaceEdit;

use super::View;
use super::documents::path_in;
use super::symbols::{Occurrence, Sort, Symbols, bare};
use crate::load::load;
use crate::source::{Severity, Span};
use crate::syntax::ast::INITIALISATION;
use crate::syntax::lexemes::{Kind, lexemes};
use crate::verify::{Options, Run};

/// The name under the cursor, or why it cannot be renamed.
pub(super) fn target(view: &View, symbols: &Symbols, cursor: Span) -> Result<Occurrence, String> {
    let name = symbols.at(cursor).ok_or("there is no declared name here")?;
    let is_in_rodin_file = |span: &Span| view.sources().get(span.file).origin.is_some();
    if view.run.has_errors() {
        Err("mend the model's errors first: they may hide uses of this name".into())
    } else if view.sources().text(name.span) == INITIALISATION {
        Err(format!("`{INITIALISATION}` has a fixed name"))
    } else if symbols.uses(name).iter().any(is_in_rodin_file) {
        Err("this name is also in a Rodin file; rename it in Rodin".into())
    } else if view.sources().get(name.declaration.file).path.is_none() {
        Err("this name belongs to the standard library".into())
    } else {
        Ok(name)
    }
}

pub(super) fn rename(view: &View, cursor: Span, new: &str) -> Result<Option<WorkspaceEdit>, String> {
    let symbols = Symbols::of(view.run);
    let name = target(view, &symbols, cursor)?;
    let uses = symbols.uses(name);
    let mut spans = [uses.clone(), in_hints(view, &symbols, name, &uses)].concat();
    spans.sort();
    spans.dedup();
    let mut overlays = view.documents.overlays(view.folder);
    for in_file in spans.chunk_by(|a, b| a.file == b.file) {
        let mut text = view.sources().get(in_file[0].file).text.clone();
        in_file.iter().rev().for_each(|span| text.replace_range(span.range(), new));
        overlays.extend(path_in(view.sources(), in_file[0]).map(|path| (path.to_owned(), text)));
    }
    let after = Run::prepare(load(&Vec::from_iter(view.files), &overlays), &Options::default());
    if let Some(error) = after.diagnostics.iter().find(|found| found.severity == Severity::Error) {
        return Err(format!("cannot rename to `{new}`: {}", error.message));
    }
    if shape(view.run) != shape(&after) {
        return Err(format!("cannot rename to `{new}`: some name would then mean something else"));
    }
    Ok(view.workspace_edit(&spans.into_iter().map(|span| (span, new.to_owned())).collect::<Vec<_>>()))
}

/// For each use of a name, the first use that has the same declaration. A name that is captured changes this.
fn shape(run: &Run) -> Vec<usize> {
    let mut first = rustc_hash::FxHashMap::default();
    run.model.references.iter().enumerate().map(|(index, one)| *first.entry(one.declaration).or_insert(index)).collect()
}

/// The places of the name in the proof hints of the components that declare or use it.
fn in_hints(view: &View, symbols: &Symbols, name: Occurrence, uses: &[Span]) -> Vec<Span> {
    let (sources, units) = (view.sources(), &view.run.project.units);
    let (old, sort) = (sources.text(name.span), symbols.sort(name.declaration));
    let mut sees_it: Vec<bool> = Vec::new();
    for (index, unit) in units.iter().enumerate() {
        let declares = uses.iter().any(|span| symbols.unit(*span) == Some(index));
        let inherits = sort != Sort::Event && unit.links.values().any(|link| sees_it.get(*link) == Some(&true));
        sees_it.push(declares || inherits);
    }
    let mut found = Vec::new();
    for (file, source) in sources.files().filter(|(_, source)| source.text.contains(old)) {
        let (Some(dialect), blocks) = (view.dialect(file), view.written(file).proofs) else { continue };
        let is_affected =
            |component| units.iter().zip(&sees_it).any(|(unit, sees)| *sees && unit.component.name().text == component);
        for proofs in blocks.iter().filter(|proofs| is_affected(proofs.component.text)) {
            if matches!(sort, Sort::Context | Sort::Machine | Sort::Theory) {
                found.push(bare(sources, proofs.component.span));
                continue;
            }
            for lexeme in lexemes(&source.text, dialect, &view.run.project.vocabulary(file)) {
                let span = Span::new(file, lexeme.range.clone());
                let is_fit = lexeme.kind == Kind::Label
                    || (matches!(lexeme.kind, Kind::Word | Kind::Infix) && sort != Sort::Event);
                if is_fit && proofs.span.contains(span) && span != proofs.component.span {
                    // An event's name starts the name of an obligation.
                    let first = sources.text(span).split('/').next().unwrap_or_default();
                    let is_event = first.len() < lexeme.range.len();
                    let part = bare(sources, Span { end: span.start + first.len() as u32, ..span });
                    found.extend((sort == Sort::Operator || is_event == (sort == Sort::Event)).then_some(part));
                }
            }
        }
    }
    found.retain(|span| sources.text(*span) == old);
    found
}
