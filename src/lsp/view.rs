//! What a request sees: one folder's model, as the buffers have it, with the verdicts found so far.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use lsp_types::{Position, TextEdit, WorkspaceEdit};

use super::documents::{Documents, offset};
use crate::load::Format;
use crate::obligations::Obligation;
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast::{ComponentKind, Document, Name};
use crate::syntax::{Dialect, read_text};
use crate::verdict::Outcome;
use crate::verify::Run;

pub(super) struct View<'a> {
    pub run: &'a Run,
    /// One for each obligation.
    pub outcomes: &'a [Option<Outcome>],
    pub documents: &'a Documents,
    pub folder: &'a Path,
    /// The files that the run was asked for.
    pub files: &'a BTreeSet<PathBuf>,
    /// Every component in the folder, in the run or not.
    pub components: &'a [(ComponentKind, Name)],
}

impl View<'_> {
    pub fn sources(&self) -> &Sources {
        &self.run.project.sources
    }

    pub fn results(&self) -> impl Iterator<Item = (&Obligation, Option<&Outcome>)> {
        self.run.obligations.iter().zip(self.outcomes.iter().map(Option::as_ref))
    }

    pub fn file(&self, path: &Path) -> Option<FileId> {
        self.sources().files().find(|(_, file)| file.path.as_deref() == Some(path)).map(|(id, _)| id)
    }

    pub fn cursor(&self, file: FileId, position: Position) -> Span {
        let at = offset(&self.sources().get(file).text, position);
        Span::new(file, at..at)
    }

    /// `None` for Rodin's XML.
    pub fn dialect(&self, file: FileId) -> Option<Dialect> {
        crate::emit::dialect(Format::of(self.sources().get(file).path.as_ref()?)?)
    }

    /// A text file's tree, before patterns and grid machines are spelled out.
    pub fn written(&self, file: FileId) -> Document {
        let vocabulary = self.run.project.vocabulary(file);
        let read = |dialect| read_text(&self.sources().get(file).text, file, dialect, &vocabulary, &mut Vec::new());
        self.dialect(file).map(read).unwrap_or_default()
    }

    pub fn workspace_edit(&self, edits: &[(Span, String)]) -> Option<WorkspaceEdit> {
        let mut changes: HashMap<_, Vec<TextEdit>> = HashMap::new();
        for (span, text) in edits {
            let location = self.documents.location(self.sources(), *span)?;
            changes.entry(location.uri).or_default().push(TextEdit::new(location.range, text.clone()));
        }
        Some(WorkspaceEdit { changes: Some(changes), ..Default::default() })
    }
}
