//! What is known of sequents, whether it was read from the cache's files or found by this process.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::kernel::{Archive, Digest};
use crate::solver::External;
use crate::verdict::{Outcome, Verdict};
use crate::verify::generate::Generated;

/// Past so many failures and findings, a process forgets all that it knows.
const CAPACITY: usize = 100_000;

#[derive(Clone)]
pub(super) struct Knowledge {
    pub proved: Archive,
    /// The outcomes that are not proofs, by the whole sequent, its hint, and the effort that was spent on it.
    pub failed: FxHashMap<Digest, Outcome>,
    /// For a sequent behind a warning, the positions of the hypotheses that prove it, if some do.
    pub findings: FxHashMap<Digest, Option<Vec<usize>>>,
    /// The cache's files that it includes.
    pub files: FxHashSet<String>,
}

/// Knowledge as a file holds it.
#[derive(Serialize, Deserialize)]
pub(super) struct Entries {
    /// The text of an archive.
    proved: String,
    undecided: Vec<(Digest, Outcome)>,
    findings: Vec<(Digest, Option<Vec<usize>>)>,
}

impl Knowledge {
    pub fn new(solvers: &[External]) -> Knowledge {
        let (failed, findings, files) = Default::default();
        Knowledge { proved: Archive::new(solvers), failed, findings, files }
    }

    pub fn add(&mut self, entries: Entries) {
        self.proved.read(&entries.proved);
        self.failed.extend(entries.undecided);
        self.findings.extend(entries.findings);
    }

    /// `None` if there is nothing to write. A counterexample is left out, as its places and trace depend on the machine.
    pub fn entries(&self) -> Option<Entries> {
        let unknown = self.failed.iter().filter(|(_, outcome)| outcome.verdict() == Verdict::Unknown);
        let undecided: Vec<(Digest, Outcome)> = unknown.map(|(key, outcome)| (*key, outcome.clone())).collect();
        let findings = self.findings.iter().map(|(key, finding)| (*key, finding.clone())).collect();
        let is_empty = self.proved.is_empty() && undecided.is_empty() && self.findings.is_empty();
        (!is_empty).then(|| Entries { proved: self.proved.write(), undecided, findings })
    }
}

/// What a process carries from one run to the next, with the same solvers. Its copies share it.
#[derive(Clone, Default)]
pub struct Memory {
    known: Arc<Mutex<Option<Arc<Knowledge>>>>,
    /// By the folder of a project's first component.
    generated: Arc<Mutex<FxHashMap<PathBuf, Generated>>>,
}

impl Memory {
    /// What it knows now, after a change, and which later changes leave as it is.
    pub(super) fn snapshot(&self, solvers: &[External], change: impl FnOnce(&mut Arc<Knowledge>)) -> Arc<Knowledge> {
        let mut known = lock(&self.known);
        known.take_if(|known| known.failed.len() + known.findings.len() > CAPACITY);
        let known = known.get_or_insert_with(|| Arc::new(Knowledge::new(solvers)));
        change(known);
        known.clone()
    }

    pub(super) fn change(&self, change: impl FnOnce(&mut Knowledge)) {
        if let Some(known) = lock(&self.known).as_mut() {
            change(Arc::make_mut(known));
        }
    }

    pub(in crate::verify) fn take_generated(&self, folder: &Path) -> Generated {
        lock(&self.generated).remove(folder).unwrap_or_default()
    }

    pub(in crate::verify) fn keep_generated(&self, folder: PathBuf, generated: Generated) {
        lock(&self.generated).insert(folder, generated);
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl fmt::Debug for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Memory")
    }
}
