//! Files, encodings, spans and diagnostics, as plain data.

pub mod catalogue;
mod decode;
mod diagnostic;
pub mod limits;
pub mod threads;
mod write;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

pub use decode::{decode, encode};
pub use diagnostic::{Diagnostic, Label, Severity, has_errors, nearest};
pub use write::write_atomically;

/// An index into [`Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FileId(u32);

/// A range of bytes in one source text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Span {
        // The limit on file size keeps offsets far below 2³².
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The smallest span that covers both, or this one if they lie in different texts.
    pub fn to(self, other: Span) -> Span {
        if self.file != other.file {
            return self;
        }
        Span { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn contains(self, other: Span) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }
}

/// Where the text of an XML attribute came from.
///
/// Each attribute is a source text of its own, with its entities decoded, so that a message can show the formula as the
/// modeller wrote it.
#[derive(Clone, Debug)]
pub struct Origin {
    /// The attribute's raw value in the XML file.
    pub raw: Span,
    /// The element in a modeller's words, such as `event enter, guard grd1`.
    pub element: String,
}

/// One source text: a file, an editor's buffer, a command-line formula or an XML attribute.
#[derive(Clone, Debug)]
pub struct SourceFile {
    /// The name shown in messages. Empty for an XML attribute, which goes by the name of its file.
    pub name: String,
    /// Where the text is stored, if it is a file of its own.
    pub path: Option<PathBuf>,
    pub text: String,
    pub origin: Option<Origin>,
    line_starts: OnceLock<Vec<usize>>,
    /// The characters before each block of bytes, so that a column in a very long line is quick to find.
    block_starts: OnceLock<Vec<usize>>,
}

const BLOCK_BYTES: usize = 256;

impl SourceFile {
    fn new(name: String, path: Option<PathBuf>, text: String, origin: Option<Origin>) -> SourceFile {
        SourceFile { name, path, text, origin, line_starts: OnceLock::new(), block_starts: OnceLock::new() }
    }

    fn characters_before(&self, offset: usize) -> usize {
        let count = |bytes: &[u8]| bytes.iter().filter(|byte| **byte & 0xC0 != 0x80).count();
        let (bytes, offset) = (self.text.as_bytes(), offset.min(self.text.len()));
        let starts = self.block_starts.get_or_init(|| {
            let mut starts = vec![0];
            bytes.chunks(BLOCK_BYTES).for_each(|block| starts.push(starts[starts.len() - 1] + count(block)));
            starts
        });
        starts[offset / BLOCK_BYTES] + count(&bytes[offset - offset % BLOCK_BYTES..offset])
    }

    /// The offset at which each line starts.
    pub fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends_line = |i: &usize| bytes[*i] == b'\n' || (bytes[*i] == b'\r' && bytes.get(i + 1) != Some(&b'\n'));
            std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|i| i + 1)).collect()
        })
    }

    /// The line and column of an offset, counted from 1, in characters.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let starts = self.line_starts();
        let line = starts.partition_point(|start| *start <= offset);
        (line, self.characters_before(offset) - self.characters_before(starts[line - 1]) + 1)
    }
}

/// A span as people count: lines and characters, from 1. The end is the first position after the span.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Location {
    /// The file, as it was named.
    pub file: String,
    /// The line on which the span starts.
    pub line: usize,
    /// The column at which it starts.
    pub column: usize,
    /// The line on which it ends.
    pub end_line: usize,
    /// The column just after its end.
    pub end_column: usize,
}

/// Every text read in one run.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, path: Option<PathBuf>, text: String) -> FileId {
        self.push(SourceFile::new(name.into(), path, text, None))
    }

    /// Adds the decoded text of an XML attribute, and returns the span of all of it.
    pub fn add_attribute(&mut self, text: String, origin: Origin) -> Span {
        let length = text.len();
        Span::new(self.push(SourceFile::new(String::new(), None, text, Some(origin))), 0..length)
    }

    fn push(&mut self, file: SourceFile) -> FileId {
        self.files.push(file);
        FileId(self.files.len() as u32 - 1)
    }

    /// How many texts there are.
    pub fn count(&self) -> usize {
        self.files.len()
    }

    /// Forgets all but so many of the first.
    pub fn truncate(&mut self, count: usize) {
        self.files.truncate(count);
    }

    pub fn get(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    /// The whole texts, without XML attributes.
    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        (0..).map(FileId).zip(&self.files).filter(|(_, file)| file.origin.is_none())
    }

    pub fn text(&self, span: Span) -> &str {
        self.get(span.file).text.get(span.range()).unwrap_or_default()
    }

    /// The same place in the stored file: a span inside an XML attribute moves to the raw XML.
    pub fn stored(&self, span: Span) -> Span {
        let file = self.get(span.file);
        let Some(origin) = &file.origin else { return span };
        let raw = self.text(origin.raw);
        let offset = |decoded: u32| {
            let characters = file.text.get(..decoded as usize).map_or(0, |text| text.chars().count());
            origin.raw.start as usize + raw_offset(raw, characters)
        };
        Span::new(origin.raw.file, offset(span.start)..offset(span.end))
    }

    pub fn locate(&self, span: Span) -> Location {
        let span = self.stored(span);
        let file = self.get(span.file);
        let (line, column) = file.position(span.start as usize);
        let (end_line, end_column) = file.position(span.end as usize);
        Location { file: file.name.clone(), line, column, end_line, end_column }
    }
}

/// The offset in a raw XML attribute after so many decoded characters. An entity, or CR LF, is one character.
fn raw_offset(raw: &str, characters: usize) -> usize {
    let mut rest = raw;
    for _ in 0..characters {
        let width = match rest.chars().next() {
            None => break,
            Some('&') => rest.find(';').map_or(1, |end| end + 1),
            Some('\r') if rest.starts_with("\r\n") => 2,
            Some(c) => c.len_utf8(),
        };
        rest = &rest[width..];
    }
    raw.len() - rest.len()
}
