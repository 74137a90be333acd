//! Messages that are wrong or out of turn: each is answered or shown, and the session goes on.

use std::io::Write;
use std::process::Stdio;

use serde_json::{Value, json};

use super::COUNTER;
use super::client::Editor;
use super::server::editing;
use crate::support::{Folder, command};

impl Editor {
    /// Takes what the server has said of all that was sent so far, in messages of one method.
    pub fn take_heard(&mut self, method: Value) -> Vec<Value> {
        self.request("ping", Value::Null).unwrap_err();
        self.heard.extract_if(.., |message| message["method"] == method).collect()
    }

    pub fn alerts(&mut self) -> Vec<String> {
        let shown = self.take_heard("window/showMessage".into());
        shown.iter().map(|message| message["params"]["message"].as_str().unwrap().to_owned()).collect()
    }

    /// The id and the code of each error that answers no `request`.
    fn errors(&mut self) -> Vec<String> {
        let responses = self.take_heard(Value::Null);
        responses
            .iter()
            .map(|response| format!("{} {}", response.get("id").unwrap(), response["error"]["code"]))
            .collect()
    }

    /// Replaces some columns of the first line of `m.ebm` by the inside of a JSON string, and returns the marks' places.
    fn type_raw(&mut self, columns: std::ops::Range<u32>, text: &[u8]) -> Vec<String> {
        let at = |column| json!({ "line": 0, "character": column });
        let change = json!({ "range": { "start": at(columns.start), "end": at(columns.end) }, "text": "¦" });
        let params = json!({ "textDocument": { "uri": self.uri("m.ebm"), "version": 99 }, "contentChanges": [change] });
        let message = json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": params }).to_string();
        let (before, after) = message.split_once('¦').unwrap();
        self.send([before.as_bytes(), text, after.as_bytes()].concat());
        self.ask("codeLens", "m.ebm", "", json!({})).unwrap();
        let place = |one: &Value| one["range"]["start"]["character"].to_string();
        self.diagnostics("m.ebm").iter().map(place).collect()
    }
}

#[test]
fn what_is_no_message_gets_an_error() {
    let (_folder, mut editor) = editing(&[("m.ebm", COUNTER)]);
    let deep = "[".repeat(100_000);
    let cases = [
        ("{\"jsonrpc\":", "null -32700"),
        ("", "null -32700"),
        (&deep, "null -32700"),
        ("[]", "null -32600"),
        ("7", "null -32600"),
        ("{}", "null -32600"),
        (r#"{"id":null,"method":"shutdown"}"#, "null -32600"),
        (r#"{"id":[],"method":"shutdown"}"#, "null -32600"),
        (r#"{"id":"a","method":7}"#, "\"a\" -32600"),
        (r#"{"id":"a","method":"initialize","params":{}}"#, "\"a\" -32600"),
        (r#"{"id":9007199254740991,"method":"what"}"#, "9007199254740991 -32601"),
        (r#"{"id":"a","method":"textDocument/hover"}"#, "\"a\" -32602"),
    ];
    for (body, error) in cases {
        editor.send(body);
        assert_eq!(editor.errors(), [error], "{body:.40}");
        assert_eq!(editor.alerts().len(), usize::from(error.starts_with("null")), "{body:.40}");
    }
    editor.replace("m.ebm", "n < 9", "n < 3");
    assert_eq!(editor.settle(), "4 of 4 proved");
    assert_eq!(editor.quit(), Some(0));
}

#[test]
fn the_next_message_is_found_after_a_wrong_header() {
    let (_folder, mut editor) = editing(&[("m.ebm", COUNTER)]);
    for header in ["Content-Length: 5", "Content-Length: many", "Content-Type: text/plain"] {
        editor.write(format!("{header}\r\n\r\n{{\"method\":\"initialized\"}}").as_bytes());
        assert_eq!(editor.errors(), ["null -32700"], "{header}");
    }
    editor.write(b"\r\ncontent-length:26\nContent-Type: any\n\n{\"id\":\"a\",\"method\":\"what\"}");
    assert_eq!(editor.errors(), ["\"a\" -32601"]);
}

#[test]
fn any_response_is_tolerated() {
    let (_folder, mut editor) = editing(&[("m.ebm", COUNTER)]);
    editor.send(r#"{"jsonrpc":"2.0","id":null,"error":{"code":-32700,"message":"what?"}}"#);
    editor.send(r#"{"jsonrpc":"2.0","id":null,"result":null}"#);
    editor.send(r#"{"jsonrpc":"2.0","id":"never asked","result":1}"#);
    assert!(editor.errors().is_empty() && editor.alerts().is_empty());
    assert_eq!(editor.quit(), Some(0));
}

#[test]
fn a_notification_that_cannot_be_used_is_shown() {
    let (_folder, mut editor) = editing(&[("m.ebm", COUNTER)]);
    let change = |name, change| json!({ "textDocument": { "uri": editor.uri(name) }, "contentChanges": [change] });
    let cases = [
        ("textDocument/didOpen", json!({ "textDocument": { "uri": "untitled:1" } }), "missing field `text`"),
        ("textDocument/didChange", change("other.ebm", json!({ "text": "" })), "other.ebm is not open"),
        ("textDocument/didChange", change("m.ebm", json!({ "range": 7, "text": "" })), "invalid type"),
        ("textDocument/didClose", Value::Null, "invalid type"),
        ("textDocument/didopen", json!({}), "no such notification"),
    ];
    for (method, params, why) in cases {
        editor.notify(method, params);
        let alerts = editor.alerts();
        assert!(alerts.len() == 1 && alerts[0].contains(method) && alerts[0].contains(why), "{alerts:?}");
    }
    editor.notify("$/cancelRequest", json!({ "id": 1 }));
    editor.notify("workspace/didChangeConfiguration", json!({ "settings": {} }));
    assert!(editor.alerts().is_empty());
    assert_eq!(editor.take_heard("window/logMessage".into()).len(), 1);
    assert_eq!(editor.settle(), "3 of 4 proved, 1 disproved");
}

#[test]
fn half_a_surrogate_pair_keeps_the_text_in_step() {
    // The name `𝔸` takes columns 20 and 21, and `x` is column 42.
    let (_folder, mut editor) = editing(&[("m.ebm", "context C constants 𝔸 axioms @a 𝔸 = 1 + x end")]);
    assert_eq!(editor.type_raw(0..0, b""), ["42"]);
    assert_eq!(editor.type_raw(21..22, b"")[0], "20");
    assert_eq!(editor.type_raw(21..21, br"\udd38"), ["42"]);
    assert_eq!(editor.type_raw(0..0, br"/*\ud835\ud835\n\udd38*/"), ["45"]);
    assert!(editor.errors().is_empty() && editor.alerts().is_empty());
}

#[test]
fn a_stray_byte_takes_one_column() {
    let (_folder, mut editor) = editing(&[("m.ebm", "context C axioms @a 1 = x end")]);
    assert_eq!(editor.type_raw(0..0, b"/*\xE2\x88*/"), ["30"]);
    assert!(editor.type_raw(30..31, b"1").is_empty());
}

#[test]
fn nothing_is_served_before_initialize() {
    let folder = Folder::with(&[]);
    let mut editor = Editor::spawn(&folder.path(""), &[]);
    editor.send(r#"{"id":"a","method":"shutdown"}"#);
    editor.send("?");
    editor.notify("textDocument/didOpen", json!({}));
    assert!(editor.alerts().is_empty());
    assert_eq!(editor.errors(), ["\"a\" -32002", "null -32700"]);
    editor.initialize(json!({}));
    assert!(editor.alerts()[0].contains("before `initialize`"));
    assert_eq!(editor.quit(), Some(0));
}

#[test]
fn exit_without_shutdown_has_status_1() {
    let folder = Folder::with(&[]);
    assert_eq!(Editor::spawn(&folder.path(""), &[]).exit(), Some(1));
    assert_eq!(Editor::start(&folder.path(""), &[]).exit(), Some(1));
}

#[test]
fn input_that_ends_inside_a_message_is_an_error() {
    let folder = Folder::with(&[]);
    let mut server = command(&folder.path(""), &["lsp"]).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    server.stdin.take().unwrap().write_all(b"Content-Length: 999999999999999\r\n\r\n{").unwrap();
    let output = server.wait_with_output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "error: the input ended inside a message\n");
    assert_eq!(output.status.code(), Some(2));
}
