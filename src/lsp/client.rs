//! What the server sends.

use std::cell::Cell;

use lsp_types::{
    ApplyWorkspaceEditParams, ApplyWorkspaceEditRequest, CodeLensRefreshRequest, DidChangeWatchedFilesNotification,
    LogMessageNotification, LogMessageParams, MessageType, Notification, ProgressNotification, ProgressParams,
    Registration, RegistrationParams, RegistrationRequest, Request, ShowMessageNotification, ShowMessageParams,
    WorkDoneProgressBegin, WorkDoneProgressCreateParams, WorkDoneProgressCreateRequest, WorkDoneProgressEnd,
    WorkDoneProgressReport, WorkspaceEdit,
};
use serde::Serialize;
use serde_json::{Value, json};

use super::capabilities::Abilities;
use super::transport::{Refusal, send};
use crate::verdict::Summary;

const MODEL_FILES: &str = "**/*.{ebm,ebc,ebt,ebp,eventb,bumx,bucx,bum,buc,tuf,dtf,tul}";

pub(super) type Answer = Result<Value, Refusal>;

pub(super) fn respond(id: Value, answer: Answer) {
    send(match answer {
        Ok(result) => json!({ "id": id, "result": result }),
        Err((code, message)) => json!({ "id": id, "error": { "code": code, "message": message } }),
    });
}

pub(super) struct Client {
    pub abilities: Abilities,
    requests: Cell<i32>,
}

impl Client {
    pub fn new(abilities: Abilities) -> Client {
        Client { abilities, requests: Cell::new(0) }
    }

    pub fn notify<N: Notification>(&self, params: N::Params) {
        send(json!({ "method": N::METHOD, "params": params }));
    }

    fn request<R: Request>(&self, params: R::Params) {
        let id = self.requests.replace(self.requests.get().wrapping_add(1));
        // Parameters may be absent, but not null.
        send(match json!(params) {
            Value::Null => json!({ "id": id, "method": R::METHOD }),
            params => json!({ "id": id, "method": R::METHOD, "params": params }),
        });
    }

    /// Tells the user of something that could make a faulty model look correct.
    pub fn alert(&self, message: String) {
        self.notify::<ShowMessageNotification>(ShowMessageParams { kind: MessageType::Error, message });
    }

    pub fn tell(&self, message: String) {
        self.notify::<ShowMessageNotification>(ShowMessageParams { kind: MessageType::Info, message });
    }

    pub fn log(&self, message: String) {
        self.notify::<LogMessageNotification>(LogMessageParams { kind: MessageType::Log, message });
    }

    pub fn apply(&self, edit: WorkspaceEdit) {
        self.request::<ApplyWorkspaceEditRequest>(ApplyWorkspaceEditParams { label: None, edit, metadata: None });
    }

    pub fn watch_files(&self) {
        if self.abilities.watches_files {
            let register_options = Some(json!({ "watchers": [{ "globPattern": MODEL_FILES }] }));
            let method = DidChangeWatchedFilesNotification::METHOD.to_string();
            let registrations = vec![Registration { id: method.clone(), method, register_options }];
            self.request::<RegistrationRequest>(RegistrationParams { registrations });
        }
    }

    pub fn refresh_lenses(&self) {
        if self.abilities.refreshes_lenses {
            self.request::<CodeLensRefreshRequest>(());
        }
    }

    pub fn begin_work(&self, job: i32, title: &str) {
        if self.abilities.shows_progress {
            self.request::<WorkDoneProgressCreateRequest>(WorkDoneProgressCreateParams { token: job.into() });
        }
        self.progress(job, WorkDoneProgressBegin { title: title.into(), percentage: Some(0), ..Default::default() });
    }

    pub fn report_work(&self, job: i32, done: usize, total: usize) {
        let (message, percentage) = (Some(format!("{done}/{total}")), Some((100 * done / total.max(1)) as u32));
        self.progress(job, WorkDoneProgressReport { message, percentage, cancellable: None });
    }

    pub fn report_step(&self, job: i32, message: String) {
        self.progress(job, WorkDoneProgressReport { message: Some(message), ..Default::default() });
    }

    /// Work that was cancelled has no summary.
    pub fn end_work(&self, job: i32, summary: Option<Summary>) {
        self.progress(job, WorkDoneProgressEnd { message: summary.map(|all| all.to_string()) });
    }

    fn progress(&self, job: i32, progress: impl Serialize) {
        if self.abilities.shows_progress {
            self.notify::<ProgressNotification>(ProgressParams { token: job.into(), value: json!(progress) });
        }
    }
}
