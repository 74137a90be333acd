//! The cache's files. Each is written whole under a name of its own and never changed, so runs can share the folder,
//! and two folders merge by copying. Whatever goes wrong here costs only time.

use std::cmp::Reverse;
use std::path::PathBuf;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::kernel::Digest;
use crate::source::write_atomically;

pub(super) struct Store {
    folder: PathBuf,
    /// Of the build and its solvers. Another version's files are never read.
    version: Digest,
}

impl Store {
    pub fn new(folder: PathBuf, version: Digest) -> Store {
        Store { folder, version }
    }

    fn prefix(&self, kind: &str) -> String {
        format!("{kind}-{}-", &self.version.to_string()[..12])
    }

    pub fn name(&self, kind: &str, key: Digest) -> String {
        format!("{}{key}", self.prefix(kind))
    }

    /// This version's files of a kind, newest first.
    pub fn list(&self, kind: &str) -> Vec<String> {
        let entries = std::fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let dated = entries.filter_map(|entry| {
            Some((Reverse(entry.metadata().ok()?.modified().ok()?), entry.file_name().into_string().ok()?))
        });
        let mut own: Vec<_> = dated.filter(|(_, name)| name.starts_with(&self.prefix(kind))).collect();
        own.sort();
        own.into_iter().map(|(_, name)| name).collect()
    }

    /// The first line of a file, which vouches for its version, its name and the rest of it.
    fn seal(&self, name: &str, body: &str) -> String {
        Digest::of(&(self.version, name, body)).to_string()
    }

    pub fn read<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        let text = std::fs::read_to_string(self.folder.join(name)).ok()?;
        let (seal, body) = text.split_once('\n')?;
        (seal == self.seal(name, body)).then(|| serde_json::from_str(body).ok())?
    }

    /// Without a key, the content is its own. Returns the file's name.
    pub fn write(&self, kind: &str, key: Option<Digest>, content: &impl Serialize) -> Option<String> {
        let body = serde_json::to_string(content).ok()?;
        let name = self.name(kind, key.unwrap_or_else(|| Digest::of(&body)));
        if !self.folder.is_dir() {
            std::fs::create_dir_all(&self.folder).ok()?;
            write_atomically(&self.folder.join(".gitignore"), b"*\n").ok()?;
        }
        write_atomically(&self.folder.join(&name), format!("{}\n{body}", self.seal(&name, &body)).as_bytes()).ok()?;
        Some(name)
    }

    /// Removes what other versions wrote more than a week ago.
    pub fn remove_stale(&self) {
        let version = format!("-{}-", &self.version.to_string()[..12]);
        for entry in std::fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let shape: Vec<usize> = name.split('-').skip(1).map(str::len).collect();
            let is_cached = (name.starts_with("proofs-") || name.starts_with("run-")) && shape == [12, 32];
            let age = entry.metadata().ok().and_then(|metadata| metadata.modified().ok()?.elapsed().ok());
            if is_cached && !name.contains(&version) && age.is_some_and(|age| age.as_secs() > 7 * 24 * 3600) {
                self.remove(&name);
            }
        }
    }

    pub fn remove(&self, name: &str) {
        let _ = std::fs::remove_file(self.folder.join(name));
    }
}
