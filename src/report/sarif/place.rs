//! Spans as places in the files of a repository. A service shows a result only in a file that is committed.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::report::uri_of;
use crate::source::{FileId, Location, SourceFile, Sources, Span};

/// Where a text is kept.
struct Artifact {
    /// Of a file on disk: relative to the working directory if it lies under that, and without `.`, `..` or links.
    uri: String,
    /// The path inside that file, if it is a zip.
    member: Option<String>,
}

impl Artifact {
    /// `None` for a text from the command line.
    fn of(file: &SourceFile, root: &Path) -> Option<Artifact> {
        let (stored, member) = match &file.path {
            Some(path) => (path.as_path(), None),
            None => {
                let name = Path::new(&file.name);
                let zip = name.ancestors().skip(1).find(|ancestor| ancestor.is_file())?;
                (zip, Some(name.strip_prefix(zip).ok()?.display().to_string()))
            }
        };
        let real = stored.canonicalize().unwrap_or_else(|_| stored.to_owned());
        Some(Artifact { uri: uri_of(real.strip_prefix(root).unwrap_or(&real)), member })
    }
}

pub(super) struct Places<'a> {
    sources: &'a Sources,
    artifacts: FxHashMap<FileId, Artifact>,
}

impl<'a> Places<'a> {
    pub fn new(sources: &'a Sources) -> Places<'a> {
        let root = Path::new(".").canonicalize().unwrap_or_else(|_| PathBuf::new());
        let artifacts = sources.files().filter_map(|(id, file)| Some((id, Artifact::of(file, &root)?))).collect();
        Places { sources, artifacts }
    }

    pub fn of(&self, span: Span) -> Option<Place<'_>> {
        let artifact = self.artifacts.get(&self.sources.stored(span).file)?;
        Some(Place { artifact, at: self.sources.locate(span) })
    }
}

pub(super) struct Place<'a> {
    artifact: &'a Artifact,
    at: Location,
}

impl Place<'_> {
    /// The text that it is in, by a name that does not depend on how its path was typed.
    pub fn text_name(&self) -> String {
        format!("{}/{}", self.artifact.uri, self.artifact.member.as_deref().unwrap_or_default())
    }

    pub fn artifact_location(&self) -> Value {
        json!({ "uri": self.artifact.uri })
    }

    /// `None` in a zip, which has no lines.
    pub fn region(&self) -> Option<Value> {
        let Location { line, column, end_line, end_column, .. } = self.at;
        let region = json!({ "startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column });
        self.artifact.member.is_none().then_some(region)
    }

    pub fn physical_location(&self) -> Value {
        let mut location = json!({ "artifactLocation": self.artifact_location() });
        if let Some(region) = self.region() {
            location["region"] = region;
        }
        location
    }

    /// A message about this place, which also says where in a zip that is.
    pub fn told(&self, message: &str) -> String {
        match &self.artifact.member {
            Some(member) => format!("{message}\nin the zip, at {member}:{}:{}", self.at.line, self.at.column),
            None => message.to_owned(),
        }
    }
}
