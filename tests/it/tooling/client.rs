//! An editor, as far as the protocol goes. The benchmark uses it too.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

/// Only a server that hangs takes so long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Editor {
    server: Child,
    input: ChildStdin,
    output: Receiver<Value>,
    folder: PathBuf,
    /// Of requests and of versions.
    counter: i32,
    pub buffers: HashMap<String, String>,
    /// The latest for each URI.
    published: HashMap<String, Value>,
    /// The last word of each round of proving that began after the latest edit was taken in.
    summaries: Vec<Value>,
    /// Every other message that was no answer to `request`.
    pub heard: Vec<Value>,
}

impl Editor {
    pub fn start(folder: &Path, options: &[&str]) -> Editor {
        Editor::spawn(folder, options).greeted()
    }

    pub fn greeted(mut self) -> Editor {
        let text_document = json!({
            "hover": { "contentFormat": ["markdown"] },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } },
        });
        self.initialize(json!({ "window": { "workDoneProgress": true }, "textDocument": text_document }));
        self
    }

    /// A server that has been told nothing yet.
    pub fn spawn(folder: &Path, options: &[&str]) -> Editor {
        Editor::spawn_from(env!("CARGO_BIN_EXE_ebprove").as_ref(), folder, options)
    }

    pub fn spawn_from(program: &Path, folder: &Path, options: &[&str]) -> Editor {
        let mut command = Command::new(program);
        command.args(["lsp", "--no-cache"]).args(options).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let (input, mut reader) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let (sender, output) = channel();
        std::thread::spawn(move || while read(&mut reader).is_some_and(|message| sender.send(message).is_ok()) {});
        let (buffers, published, summaries, heard) = Default::default();
        Editor { server, input, output, folder: folder.to_owned(), counter: 0, buffers, published, summaries, heard }
    }

    /// Returns the server's capabilities.
    pub fn initialize(&mut self, capabilities: Value) -> Value {
        let mut result = self.request("initialize", json!({ "capabilities": capabilities })).unwrap();
        self.notify("initialized", json!({}));
        result["capabilities"].take()
    }

    /// A name with a colon is a URI already.
    pub fn uri(&self, name: &str) -> String {
        let escaped = |byte: u8| {
            if byte.is_ascii_alphanumeric() || b"/._-".contains(&byte) {
                char::from(byte).to_string()
            } else {
                format!("%{byte:02X}")
            }
        };
        let path: String = self.folder.join(name).to_str().unwrap().bytes().map(escaped).collect();
        if name.contains(':') { name.to_owned() } else { format!("file://{path}") }
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    /// Any bytes, under a correct header.
    pub fn send(&mut self, body: impl AsRef<[u8]>) {
        self.write(&[format!("Content-Length: {}\r\n\r\n", body.as_ref().len()).as_bytes(), body.as_ref()].concat());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// The result, or the error's message.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        self.counter += 1;
        self.send(json!({ "jsonrpc": "2.0", "id": self.counter, "method": method, "params": params }).to_string());
        loop {
            if let Some(mut response) = self.receive() {
                return match response.get_mut("result") {
                    Some(result) => Ok(result.take()),
                    None => Err(response["error"]["message"].as_str().unwrap().to_owned()),
                };
            }
        }
    }

    /// Takes one message, and returns it if it answers the latest request.
    fn receive(&mut self) -> Option<Value> {
        let mut message = self.output.recv_timeout(PATIENCE).expect("the server fell silent");
        assert_eq!(message["jsonrpc"], "2.0");
        match message["method"].as_str() {
            None if message["id"] == self.counter => return Some(message),
            Some("$/progress") => {
                let progress = &message["params"]["value"];
                self.summaries.extend((progress["kind"] == "end").then(|| progress["message"].clone()));
            }
            Some("textDocument/publishDiagnostics") => {
                let params = message["params"].take();
                self.published.insert(params["uri"].as_str().unwrap().to_owned(), params);
            }
            method => {
                if let Some(id) = method.and(message.get("id")) {
                    self.send(json!({ "jsonrpc": "2.0", "id": id, "result": null }).to_string());
                }
                self.heard.push(message);
            }
        }
        None
    }

    /// Returns when the buffer's errors have been published.
    pub fn open(&mut self, name: &str, text: &str) {
        self.counter += 1;
        self.buffers.insert(name.to_owned(), text.to_owned());
        let document = json!({ "uri": self.uri(name), "languageId": "eventb", "version": self.counter, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.await_version(name);
    }

    /// Replaces some bytes of a buffer, and returns when its errors have been published.
    pub fn edit(&mut self, name: &str, bytes: std::ops::Range<usize>, new: &str) {
        self.counter += 1;
        let text = self.buffers.get_mut(name).unwrap();
        let range = json!({ "start": position(text, bytes.start), "end": position(text, bytes.end) });
        text.replace_range(bytes, new);
        let document = json!({ "uri": self.uri(name), "version": self.counter });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "range": range, "text": new }] }),
        );
        self.await_version(name);
    }

    fn await_version(&mut self, name: &str) {
        while self.published.get(&self.uri(name)).is_none_or(|params| params["version"] != self.counter) {
            self.receive();
        }
        self.summaries.clear();
    }

    /// Waits until every obligation is decided, and returns the summary.
    pub fn settle(&mut self) -> String {
        loop {
            match self.summaries.pop() {
                Some(Value::String(summary)) => return summary,
                _ => drop(self.receive()),
            }
        }
    }

    /// Waits until the server shows a message, and returns it.
    pub fn await_message(&mut self) -> String {
        loop {
            match self.heard.iter().position(|message| message["method"] == "window/showMessage") {
                Some(at) => return self.heard.remove(at)["params"]["message"].as_str().unwrap().to_owned(),
                None => drop(self.receive()),
            }
        }
    }

    pub fn diagnostics(&self, name: &str) -> Vec<Value> {
        self.published
            .get(&self.uri(name))
            .map_or(Vec::new(), |params| params["diagnostics"].as_array().unwrap().clone())
    }

    /// Leaves as the protocol demands, and returns the server's exit status.
    pub fn quit(mut self) -> Option<i32> {
        self.request("shutdown", Value::Null).unwrap();
        self.exit()
    }

    pub fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

fn read(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|length| *length > 0)?;
    }
    let mut body = vec![0; header.trim_end().strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
    output.read_exact(&mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}

pub fn position(text: &str, offset: usize) -> Value {
    let line = text[..offset].rsplit('\n').next().unwrap();
    json!({ "line": text[..offset].matches('\n').count(), "character": line.encode_utf16().count() })
}
