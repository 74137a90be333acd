//! The editor's open buffers, and the protocol's way of naming places.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lsp_types::{Location, Position, Range, Uri};

use super::buffer::Document;
use super::uri::beside;
use crate::load::Overlays;
use crate::report::uri_of;
use crate::source::{Sources, Span};

/// By the paths of their URIs.
#[derive(Default)]
pub(super) struct Documents(pub BTreeMap<PathBuf, Document>);

impl Documents {
    pub fn in_folder<'a>(&'a self, folder: &'a Path) -> impl Iterator<Item = (&'a PathBuf, &'a Document)> {
        self.0.iter().filter(move |(path, _)| path.parent() == Some(folder))
    }

    pub fn overlays(&self, folder: &Path) -> Overlays {
        self.in_folder(folder).map(|(path, document)| (path.clone(), document.text.for_loading())).collect()
    }

    /// The editor's own spelling, as far as it has shown one.
    pub fn uri(&self, path: &Path) -> Uri {
        if let Some(document) = self.0.get(path) {
            return document.uri.clone();
        }
        let neighbour = path.parent().and_then(|folder| self.in_folder(folder).next());
        neighbour.and_then(|(_, open)| beside(&open.uri, path)).unwrap_or_else(|| uri_of(path).into())
    }

    pub fn location(&self, sources: &Sources, span: Span) -> Option<Location> {
        Some(Location { uri: self.uri(path_in(sources, span)?), range: range(sources, span) })
    }
}

pub(super) fn path_in(sources: &Sources, span: Span) -> Option<&Path> {
    sources.get(sources.stored(span).file).path.as_deref()
}

/// The protocol counts lines from 0, and columns in UTF-16 code units.
pub(super) fn range(sources: &Sources, span: Span) -> Range {
    let span = sources.stored(span);
    let file = sources.get(span.file);
    let position = |offset: u32| {
        let line = file.line_starts().partition_point(|start| *start <= offset as usize) - 1;
        let before = file.text.get(file.line_starts()[line]..offset as usize).unwrap_or_default();
        Position::new(line as u32, before.encode_utf16().count() as u32)
    };
    Range::new(position(span.start), position(span.end))
}

/// A position past the end of its line stands for that end, and one past the last line for the end of the text.
pub(super) fn offset(text: &str, position: Position) -> usize {
    let mut start = 0;
    for _ in 0..position.line {
        let Some(end) = text[start..].find(['\n', '\r']).map(|length| start + length) else { return text.len() };
        start = end + if text[end..].starts_with("\r\n") { 2 } else { 1 };
    }
    let mut units = 0;
    let is_reached = |c: char| {
        units += c.len_utf16();
        units > position.character as usize || c == '\n' || c == '\r'
    };
    text[start..].find(is_reached).map_or(text.len(), |column| start + column)
}
