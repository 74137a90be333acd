//! `infer` as a code action: it runs in the background, and its invariants come as an edit.

use std::path::PathBuf;
use std::sync::atomic::{AtomicI32, Ordering};

use crossbeam_channel::{Receiver, unbounded};
use lsp_types::{CodeAction, CodeActionKind, Command, Range, Uri};
use serde_json::json;

use super::View;
use super::folder::Shared;
use super::problems::{failure, is_near};
use crate::report::inference_result;
use crate::solver::Cancel;
use crate::source::FileId;
use crate::source::limits::STACK_BYTES;
use crate::strengthen::{DEFAULT_LIMIT, Draft, Strengthening, Task, identity};
use crate::verdict::{Reach, Verdict};
use crate::verify::Options;

pub(super) const INFER: &str = "ebprove.infer";

pub(super) enum Word {
    Progress(String),
    Done(Box<Strengthening>),
}

/// One that is under way. It ends when it is dropped.
pub(super) struct Inference {
    pub heard: Receiver<Word>,
    pub file: PathBuf,
    /// The token of its progress.
    job: i32,
    cancel: Cancel,
}

impl Drop for Inference {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

/// One for each machine of the file that has a failure on these lines to which no trace is known.
pub(super) fn actions(view: &View, file: FileId, uri: &Uri, lines: Range) -> Vec<CodeAction> {
    let mut names = Vec::new();
    for (obligation, outcome) in view.results().filter_map(|(obligation, outcome)| Some((obligation, outcome?))) {
        let reach = outcome.counterexample.as_ref().and_then(|found| found.reach.as_ref());
        let is_weak = outcome.verdict() == Verdict::Unknown || matches!(reach, Some(Reach::NotFound { .. }));
        let name = obligation.component.as_machine().map(|machine| machine.name).filter(|name| name.span.file == file);
        let is_here = || failure(view, obligation, outcome).is_some_and(|message| is_near(view, &message, file, lines));
        names.extend(name.map(|name| name.text).filter(|name| is_weak && !names.contains(name) && is_here()));
    }
    let action = |name| {
        let (title, arguments) =
            (format!("Infer the missing invariants of `{name}`"), vec![json!(uri), json!(format!("{name}"))]);
        let command =
            Command { title: title.clone(), command: INFER.into(), arguments: Some(arguments), tooltip: None };
        CodeAction { title, kind: Some(CodeActionKind::QuickFix), command: Some(command), ..CodeAction::default() }
    };
    names.into_iter().map(action).collect()
}

impl Inference {
    pub fn start(view: &View, file: PathBuf, name: &str, shared: &Shared) -> Result<Inference, String> {
        static JOBS: AtomicI32 = AtomicI32::new(-1);
        let own = view.file(&file);
        let machine = view.run.model.machines().find(|one| one.name.text == name && Some(one.name.span.file) == own);
        let subject = identity(&view.run.project, machine.ok_or(format!("the file has no machine `{name}`"))?.name);
        let mut draft = Draft::new(&Vec::from_iter(view.files.iter().cloned()), view.documents.overlays(view.folder));
        let (cancel, (words, heard)) = (Cancel::default(), unbounded());
        let options = Options { cancel: cancel.clone(), memory: None, cache: false, ..shared.options.clone() };
        let work = move || {
            let progress = &|line: &str| _ = words.send(Word::Progress(line.into()));
            let task = Task { options: &options, limit: DEFAULT_LIMIT, edits: true, progress };
            draft.strengthen(&subject, &task).into_iter().for_each(|found| _ = words.send(Word::Done(found.into())));
        };
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
        thread.map_err(|error| format!("ebprove cannot start to infer: {error}"))?;
        let job = JOBS.fetch_sub(1, Ordering::Relaxed);
        shared.client.begin_work(job, "Inferring invariants");
        Ok(Inference { heard, file, job, cancel })
    }

    pub fn report(&self, shared: &Shared, line: String) {
        shared.client.report_step(self.job, line);
    }

    pub fn abandon(self, shared: &Shared, why: &str) {
        shared.client.end_work(self.job, None);
        shared.client.tell(format!("ebprove stopped inferring invariants: {why}."));
    }

    /// `view` is the model as it is now.
    pub fn finish(self, found: &Strengthening, view: &View, shared: &Shared) {
        let (old, new) = (&found.before.project.sources, view.sources());
        if !old.files().map(|(_, file)| &file.text).eq(new.files().map(|(_, file)| &file.text)) {
            return self.abandon(shared, "the model has changed");
        }
        shared.client.end_work(self.job, None);
        let is_editable = !found.edits.is_empty() && shared.client.abilities.applies_edits;
        let edit = view.workspace_edit(&found.edits).filter(|_| is_editable);
        let lines =
            found.invariants.iter().filter(|_| edit.is_none()).map(|new| format!("\n@{} {}", new.label, new.formula));
        let lines: String = lines.collect();
        edit.into_iter().for_each(|edit| shared.client.apply(edit));
        shared.client.tell(format!("{}: {}{lines}", found.machine.name.text, inference_result(found)));
    }
}
