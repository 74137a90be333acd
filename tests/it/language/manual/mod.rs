//! The manual is true: its commands run, its links lead somewhere, and it explains every code.

mod codes;
mod commands;
mod excused;
mod links;
mod page;
mod shell;

use std::path::{Path, PathBuf};

/// The files under a path, but for hidden ones.
fn files(path: &Path) -> Vec<PathBuf> {
    if !path.is_dir() {
        return vec![path.to_owned()];
    }
    let entries = path.read_dir().unwrap().map(Result::unwrap);
    let mut visible: Vec<_> = entries
        .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
        .map(|entry| entry.path())
        .collect();
    visible.sort();
    visible.iter().flat_map(|inner| files(inner)).collect()
}

/// The text of each Rust file under a folder of the repository.
fn rust_sources(folder: &str) -> Vec<String> {
    let all = files(&crate::support::root().join(folder));
    let rust = all.iter().filter(|path| path.extension().is_some_and(|extension| extension == "rs"));
    rust.map(|path| std::fs::read_to_string(path).unwrap()).collect()
}
