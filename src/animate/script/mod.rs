//! Trace files, as what they ask for.

pub mod own;
pub mod prob;

use std::fmt;
use std::path::Path;

use indexmap::IndexMap;
use serde::de::{Deserialize, Deserializer, Error, MapAccess, Visitor};
use serde_json::Value;

use crate::load::read_file;
use crate::source::{Diagnostic, Sources, Span, decode};
use crate::verdict::{Ending, Values};

pub const CODE: &str = "bad-trace";

/// What a trace file asks for, in Event-B notation.
#[derive(Default)]
pub struct Script {
    /// The file, as it is named in messages.
    pub origin: String,
    pub machine: Option<String>,
    /// The carrier sets and the constants.
    pub constants: Values,
    pub steps: Vec<Entry>,
    pub ending: Option<Ending>,
}

#[derive(Default)]
pub struct Entry {
    pub event: String,
    pub parameters: Values,
    /// Values afterwards.
    pub changes: Values,
    pub unchanged: Vec<String>,
}

impl Script {
    /// Ours, ProB's, or a JSON report of `explore` or `animate` for its first trace, or of `check` for its first false LIVE.
    pub fn read(path: &Path, sources: &mut Sources) -> Result<Script, Box<Diagnostic>> {
        let origin = path.display().to_string();
        let refusal = |span: Option<Span>, why: &str| {
            Box::new(Diagnostic::error(CODE, span, format!("`{origin}` is not a trace: {why}")))
        };
        let (text, _) = decode(&read_file(path)?).map_err(|why| refusal(None, &why))?;
        let file = sources.add(origin.clone(), None, text.clone());
        let script = parse(&text).map_err(|error| {
            let line = error.line().checked_sub(1).and_then(|line| sources.get(file).line_starts().get(line));
            let at = line.map(|start| (start + error.column().saturating_sub(1)).min(text.len()));
            let at = at.and_then(|at| (0..=at).rev().find(|at| text.is_char_boundary(*at)));
            let why = error.to_string();
            refusal(at.map(|at| Span::new(file, at..at)), why.split(" at line ").next().unwrap_or_default())
        })?;
        if script.steps.is_empty() {
            Err(refusal(None, "it has no steps"))
        } else {
            Ok(Script { origin: origin.clone(), ..script })
        }
    }
}

/// Names with their values, of which none may come twice.
#[derive(Default)]
struct Distinct(Values);

impl<'de> Deserialize<'de> for Distinct {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Distinct, D::Error> {
        deserializer.deserialize_map(Distinct::default())
    }
}

impl<'de> Visitor<'de> for Distinct {
    type Value = Distinct;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Distinct, A::Error> {
        while let Some((name, value)) = map.next_entry::<String, String>()? {
            if self.0.insert(name.clone(), value).is_some() {
                return Err(A::Error::custom(format_args!("`{name}` is given twice")));
            }
        }
        Ok(self)
    }
}

fn parse(text: &str) -> serde_json::Result<Script> {
    let document: IndexMap<String, Value> = serde_json::from_str(text)?;
    if document.contains_key("transitionList") { prob::parse(text) } else { own::parse(text, &document) }
}
