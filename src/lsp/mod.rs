//! The language server. One thread reads edits and answers requests, and never waits for the prover.

mod buffer;
mod capabilities;
mod client;
mod completion;
mod documents;
mod folder;
mod hover;
mod inference;
mod order;
mod outline;
mod problems;
mod rename;
mod requests;
mod symbols;
mod transport;
mod uri;
mod view;

use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use crossbeam_channel::{Receiver, at, never, select, unbounded};
use lsp_types::{
    DidChangeWatchedFilesParams, ErrorCodes, ExecuteCommandParams, InitializeResult, LspNotificationMethod as Notice,
    LspRequestMethod, ServerInfo, Uri,
};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::verify::{Memory, Options};
use buffer::{Changed, Document, Opened};
use capabilities::Abilities;
use client::{Answer, Client, respond};
use documents::Documents;
use folder::{Folder, News, Shared};
use inference::{INFER, Inference, Word};
use transport::{Call, Incoming, Refusal};
use uri::path_of;
use view::View;

type Messages = Receiver<io::Result<Incoming>>;

/// Serves the client on standard input and output until it leaves. Returns whether it asked for a shutdown first, as
/// the protocol demands.
pub fn serve(options: Options) -> io::Result<bool> {
    let messages = transport::listen();
    let Some(client) = greet(&messages)? else { return Ok(false) };
    let (news, heard) = unbounded();
    let options = Options { memory: Some(Memory::default()), ..options };
    let shared = Shared { client, documents: Documents::default(), options, news };
    let mut server = Server { shared, folders: BTreeMap::new(), inference: None, is_shut_down: false };
    server.run(&messages, &heard)?;
    Ok(server.is_shut_down)
}

/// Waits for `initialize`. `None` if `exit` comes first.
fn greet(messages: &Messages) -> io::Result<Option<Client>> {
    #[derive(Deserialize)]
    struct Greeting {
        capabilities: Value,
    }
    // The server may say nothing of its own yet.
    let mut too_early = None;
    for message in messages {
        match message? {
            Incoming::Request(id, call) if call.method == LspRequestMethod::Initialize.as_str() => {
                let abilities = call.params().map(|greeting: Greeting| Abilities::of(&greeting.capabilities));
                let client = Client::new(abilities.unwrap_or_default());
                let server_info = Some(ServerInfo::new("ebprove".into(), Some(env!("CARGO_PKG_VERSION").into())));
                respond(id, Ok(json!(InitializeResult { capabilities: client.abilities.offer(), server_info })));
                too_early.into_iter().for_each(|what| client.alert(lost(what, "it came before `initialize`")));
                return Ok(Some(client));
            }
            Incoming::Request(id, _) => {
                respond(id, Err((ErrorCodes::ServerNotInitialized, "`initialize` comes first".into())));
            }
            Incoming::Notification(call) if call.method == Notice::Exit.as_str() => return Ok(None),
            Incoming::Notification(call) => too_early = too_early.or(Some(call.method)),
            Incoming::Unreadable(id, refusal) => respond(id, Err(refusal)),
            Incoming::Response => {}
        }
    }
    Err(io::Error::other("the input ended before `initialize`"))
}

/// What the user is told of a message that has no answer, and may have been an edit.
fn lost(method: String, why: &str) -> String {
    format!("ebprove could not use `{method}` from the editor: {why}. {REOPEN}")
}

const REOPEN: &str = "The marks may be out of date until you close the file and open it again.";

struct Server {
    shared: Shared,
    /// Those with an open buffer.
    folders: BTreeMap<PathBuf, Folder>,
    inference: Option<Inference>,
    is_shut_down: bool,
}

impl Server {
    fn run(&mut self, messages: &Messages, heard: &Receiver<(i32, News)>) -> io::Result<()> {
        loop {
            let alarm = self.folders.values().filter_map(Folder::deadline).min().map_or_else(never, at);
            let words = self.inference.as_ref().map_or_else(never, |inference| inference.heard.clone());
            select! {
                recv(messages) -> message => match message.ok().transpose()? {
                    None => return Ok(()),
                    Some(Incoming::Notification(call)) if call.method == Notice::Exit.as_str() => return Ok(()),
                    Some(message) => self.receive(message),
                },
                recv(heard) -> news => {
                    if let Ok((job, news)) = news
                        && let Some(folder) = self.folders.values_mut().find(|folder| folder.awaits(job))
                    {
                        folder.hear(&self.shared, job, news);
                    }
                }
                recv(words) -> word => self.hear(word.ok()),
                recv(alarm) -> _ => self.folders.values_mut().for_each(|folder| folder.advance(&self.shared)),
            }
        }
    }

    /// Hears of the inference. There is no word if it has ended without a result.
    fn hear(&mut self, word: Option<Word>) {
        if let Some(Word::Progress(line)) = word {
            return self.inference.iter().for_each(|inference| inference.report(&self.shared, line.clone()));
        }
        let Some(inference) = self.inference.take() else { return };
        let view = self.folders.get_mut(folder_of(&inference.file)).and_then(|folder| folder.view(&self.shared));
        match (word, view) {
            (Some(Word::Done(found)), Some(view)) => inference.finish(&found, &view, &self.shared),
            _ => inference.abandon(&self.shared, "the machine could not be read"),
        }
    }

    /// Starts an inference, in place of any other.
    fn infer(&mut self, arguments: Vec<Value>) -> Answer {
        let (uri, name): (Uri, String) = serde_json::from_value(arguments.into()).map_err(|_| {
            (ErrorCodes::InvalidParams, format!("`{INFER}` takes a document and the name of a machine"))
        })?;
        let file = path_of(&uri);
        let view = self.folders.get_mut(folder_of(&file)).and_then(|folder| folder.view(&self.shared));
        let started = view
            .ok_or(format!("{uri} is not open"))
            .and_then(|view| Inference::start(&view, file, &name, &self.shared));
        let old = self.inference.replace(started.map_err(requests::failed)?);
        old.into_iter().for_each(|old| old.abandon(&self.shared, "another search takes its place"));
        Ok(Value::Null)
    }

    fn receive(&mut self, message: Incoming) {
        match message {
            Incoming::Request(id, call) => respond(id, self.request(&call)),
            Incoming::Notification(call) => {
                if let Err((_, why)) = self.notification(&call) {
                    self.shared.client.alert(lost(call.method, &why));
                }
            }
            Incoming::Unreadable(id, (code, why)) => {
                // An editor shows no error that it cannot trace to a request.
                let alert = id.is_null().then(|| format!("ebprove could not read a message: {why}. {REOPEN}"));
                respond(id, Err((code, why)));
                alert.into_iter().for_each(|alert| self.shared.client.alert(alert));
            }
            Incoming::Response => {}
        }
    }

    fn request(&mut self, call: &Call) -> Answer {
        match call.method.as_str().into() {
            _ if self.is_shut_down => Err((ErrorCodes::InvalidRequest, "the server is shut down".into())),
            LspRequestMethod::Initialize => Err((ErrorCodes::InvalidRequest, "`initialize` comes only once".into())),
            LspRequestMethod::Shutdown => {
                (self.is_shut_down, self.inference) = (true, None);
                std::mem::take(&mut self.folders).values_mut().for_each(|folder| folder.invalidate(&self.shared, true));
                Ok(Value::Null)
            }
            LspRequestMethod::WorkspaceExecuteCommand if call.params::<ExecuteCommandParams>()?.command == INFER => {
                self.infer(call.params::<ExecuteCommandParams>()?.arguments.unwrap_or_default())
            }
            _ => {
                let path = requests::document(call).unwrap_or_default();
                let view = self.folders.get_mut(folder_of(&path)).and_then(|folder| folder.view(&self.shared));
                let place = view.as_ref().and_then(|view| Some((view, view.file(&path)?)));
                catch_unwind(AssertUnwindSafe(|| requests::answer(call, &self.shared.client, place))).unwrap_or_else(
                    |_| Err((ErrorCodes::InternalError, "ebprove failed on this request, which is a bug".into())),
                )
            }
        }
    }

    fn notification(&mut self, call: &Call) -> Result<(), Refusal> {
        match call.method.as_str().into() {
            method if self.is_shut_down => self.shared.client.log(format!("`{method}` came after `shutdown`")),
            Notice::Initialized => self.shared.client.watch_files(),
            Notice::TextDocumentDidOpen => self.open(call.params::<Opened>()?.text_document),
            Notice::TextDocumentDidChange => self.change(call.params()?)?,
            Notice::TextDocumentDidSave => self.invalidate(&requests::document(call)?, false),
            Notice::TextDocumentDidClose => self.close(&requests::document(call)?),
            Notice::WorkspaceDidChangeWatchedFiles => {
                for change in call.params::<DidChangeWatchedFilesParams>()?.changes {
                    self.invalidate(&path_of(&change.uri), false);
                }
            }
            // The protocol makes these optional. A request is answered before its cancellation is read.
            _ if call.method.starts_with("$/") => {}
            Notice::Custom(_) => return Err((ErrorCodes::MethodNotFound, "there is no such notification".into())),
            method => self.shared.client.log(format!("ebprove has no use for `{method}`")),
        }
        Ok(())
    }

    fn open(&mut self, document: Document) {
        let (path, uri) = (path_of(&document.uri), document.uri.clone());
        if let Some(old) = self.shared.documents.0.insert(path.clone(), document).filter(|old| old.uri != uri) {
            self.shared
                .client
                .alert(format!("ebprove takes {} and {uri} for one file, and marks only the second.", old.uri));
        }
        self.folders.entry(folder_of(&path).to_owned()).or_insert_with_key(|folder| Folder::new(folder));
        self.invalidate(&path, false);
    }

    fn change(&mut self, Changed { text_document, content_changes }: Changed) -> Result<(), Refusal> {
        let path = path_of(&text_document.uri);
        let Some(document) = self.shared.documents.0.get_mut(&path) else {
            return Err((ErrorCodes::InvalidParams, format!("{} is not open", text_document.uri)));
        };
        document.version = text_document.version;
        content_changes.into_iter().for_each(|change| document.text.change(change));
        let outdated = self.inference.take_if(|inference| folder_of(&inference.file) == folder_of(&path));
        outdated.into_iter().for_each(|inference| inference.abandon(&self.shared, "the model has changed"));
        self.invalidate(&path, true);
        Ok(())
    }

    fn invalidate(&mut self, file: &Path, is_edit: bool) {
        if let Some(folder) = self.folders.get_mut(folder_of(file)) {
            folder.invalidate(&self.shared, is_edit);
        }
    }

    fn close(&mut self, file: &Path) {
        self.shared.documents.0.remove(file);
        let needless = self.inference.take_if(|inference| inference.file == file);
        needless.into_iter().for_each(|inference| inference.abandon(&self.shared, "the file was closed"));
        let Some(mut folder) = self.folders.remove(folder_of(file)) else { return };
        if self.shared.documents.in_folder(folder_of(file)).next().is_none() {
            return folder.close(&self.shared);
        }
        folder.files.clear();
        folder.invalidate(&self.shared, false);
        self.folders.insert(folder_of(file).to_owned(), folder);
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(file)
}
