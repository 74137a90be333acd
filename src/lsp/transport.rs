//! JSON-RPC on standard input and output. A message that cannot be read costs only itself.

use std::collections::HashMap;
use std::io::{self, BufRead, Read, Write};

use crossbeam_channel::{Receiver, unbounded};
use lsp_types::ErrorCodes;
use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_json::value::RawValue;

/// Why a message gets no result.
pub(super) type Refusal = (ErrorCodes, String);

pub(super) enum Incoming {
    Request(Value, Call),
    Notification(Call),
    /// Nothing that the server does depends on an answer to its own requests.
    Response,
    /// With the message's id, or null if that cannot be told.
    Unreadable(Value, Refusal),
}

pub(super) struct Call {
    pub method: String,
    /// Left as written, since an editor's text need not be one that a `String` can hold.
    params: Box<RawValue>,
}

impl Call {
    pub fn params<T: DeserializeOwned>(&self) -> Result<T, Refusal> {
        serde_json::from_str(self.params.get()).map_err(|error| (ErrorCodes::InvalidParams, error.to_string()))
    }
}

/// The messages, until the input ends or breaks off.
pub(super) fn listen() -> Receiver<io::Result<Incoming>> {
    let (sender, receiver) = unbounded();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(message) = read(&mut input).transpose() {
            let is_last = message.is_err();
            if sender.send(message).is_err() || is_last {
                break;
            }
        }
    });
    receiver
}

/// Writing fails only when the client has left, which the reader notices.
pub(super) fn send(mut message: Value) {
    message["jsonrpc"] = "2.0".into();
    let (body, mut output) = (message.to_string(), io::stdout().lock());
    let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush());
}

fn read(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return if has_header { Err(cut_short()) } else { Ok(None) };
        }
        let line = String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase();
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
        // After a wrong length, the rest of that message stands before the next one's header.
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse::<u64>().ok();
        }
    }
    let Some(length) = length else {
        return Ok(Some(Incoming::Unreadable(Value::Null, (ErrorCodes::ParseError, "no `Content-Length`".into()))));
    };
    let mut body = Vec::new();
    if (input.take(length).read_to_end(&mut body)? as u64) < length {
        return Err(cut_short());
    }
    Ok(Some(parse(&text_of(&body))))
}

fn cut_short() -> io::Error {
    io::Error::other("the input ended inside a message")
}

/// An editor that lets stray bytes into a buffer gives each a column.
fn text_of(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(|_| char::REPLACEMENT_CHARACTER));
    }
    text
}

fn parse(body: &str) -> Incoming {
    let invalid = |id: Value, why: &str| Incoming::Unreadable(id, (ErrorCodes::InvalidRequest, why.into()));
    let json = match serde_json::from_str::<&RawValue>(body) {
        Ok(json) => json,
        Err(error) => return Incoming::Unreadable(Value::Null, (ErrorCodes::ParseError, error.to_string())),
    };
    let Ok(mut fields) = serde_json::from_str::<HashMap<String, Box<RawValue>>>(json.get()) else {
        return invalid(Value::Null, "a message is a JSON object");
    };
    let params = fields.remove("params").unwrap_or_default();
    let field = |name: &str| fields.get(name).map(|raw| serde_json::from_str::<Value>(raw.get()).unwrap_or_default());
    match (field("id"), field("method")) {
        (_, None) if fields.contains_key("result") || fields.contains_key("error") => Incoming::Response,
        (None, Some(Value::String(method))) => Incoming::Notification(Call { method, params }),
        (Some(id @ (Value::Number(_) | Value::String(_))), method) => match method {
            Some(Value::String(method)) => Incoming::Request(id, Call { method, params }),
            _ => invalid(id, "a request names its method in a string"),
        },
        (Some(_), _) => invalid(Value::Null, "a request's id is a number or a string"),
        (None, _) => invalid(Value::Null, "a notification names its method in a string"),
    }
}
