//! SARIF 2.1.0, which code-scanning services read.

mod place;

use std::io::{self, Write};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use self::place::{Place, Places};
use super::{Message, plain_text};
use crate::obligations::Obligation;
use crate::source::{Diagnostic, Sources, Span, catalogue};
use crate::verdict::{Outcome, Repair, Verdict};
use crate::verify::Run;

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub(super) fn write(run: &Run, out: &mut dyn Write) -> io::Result<()> {
    let sources = &run.project.sources;
    let places = Places::new(sources);
    let mut log = Log::default();
    run.diagnostics.iter().for_each(|diagnostic| log.add_diagnostic(diagnostic, sources, &places));
    run.results().for_each(|(obligation, outcome)| log.add_outcome(obligation, outcome, &places));
    let rules: Vec<Value> = log.rules.iter().map(|id| rule(id)).collect();
    let document = json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "ebprove", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "invocations": [{
                "executionSuccessful": !run.has_errors(),
                "exitCode": run.exit_status(),
                "toolExecutionNotifications": log.notifications,
            }],
            "columnKind": "unicodeCodePoints",
            "results": log.results,
            "properties": { "summary": run.summary(), "settings": run.settings },
        }],
    });
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

/// GitHub asks for all three texts. They take no arguments, so unlike a message's they keep their braces single.
fn rule(id: &str) -> Value {
    let Some(entry) = catalogue::find(id) else { return json!({ "id": id }) };
    json!({
        "id": id,
        "shortDescription": { "text": entry.summary() },
        "fullDescription": { "text": entry.description() },
        "help": { "text": entry.plain_text(), "markdown": entry.markdown() },
    })
}

/// A message. SARIF reads `{0}` as a placeholder, and `[a](b)`, which here is an image that is then applied, as a link.
fn text(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    json!({ "text": if text.contains("](") { text.replace('[', "\\[").replace(']', "\\]") } else { text } })
}

#[derive(Default)]
struct Log {
    /// Each rule that a result names.
    rules: IndexSet<String>,
    results: Vec<Value>,
    notifications: Vec<Value>,
    /// How many results have had each hash.
    hashes: FxHashMap<blake3::Hash, usize>,
}

impl Log {
    fn add_diagnostic(&mut self, diagnostic: &Diagnostic, sources: &Sources, places: &Places) {
        let message = Message::of_diagnostic(diagnostic);
        let words = plain_text(&message);
        // Services refuse a result that has no place in a file.
        let Some(place) = spans(&message).find_map(|span| places.of(span)) else {
            return self.notify(diagnostic.code, &message, &words);
        };
        let mut result = self.result(diagnostic.code, &message, &words, &place, places);
        // Its words can hold counts and suggestions, which change while the problem stays.
        let subject = diagnostic.span.map_or("", |span| sources.text(span));
        let hash = self.line_hash(&[&place.text_name(), diagnostic.code, subject]);
        result["partialFingerprints"] = json!({ "primaryLocationLineHash": hash });
        self.results.push(result);
    }

    fn add_outcome(&mut self, obligation: &Obligation, outcome: &Outcome, places: &Places) {
        let Some(message) = Message::of_outcome(obligation, outcome) else { return };
        let (kind, name) = (obligation.kind.to_string(), obligation.full_name());
        let words = format!("{name} {}: {}", message.heading, plain_text(&message));
        let Some(home) = places.of(obligation.component.name().span) else {
            return self.notify(&kind, &message, &words);
        };
        let hash = self.line_hash(&[&home.text_name(), &name]);
        let place = spans(&message).find_map(|span| places.of(span)).unwrap_or(home);
        let mut result = self.result(&kind, &message, &words, &place, places);
        result["locations"][0]["logicalLocations"] = json!([{ "name": obligation.name, "fullyQualifiedName": name }]);
        result["partialFingerprints"] = json!({ "obligation/v1": name, "primaryLocationLineHash": hash });
        result["properties"] = json!({ "verdict": outcome.verdict() });
        if let Some(counterexample) = &outcome.counterexample {
            result["properties"]["counterexample"] = counterexample.json();
        }
        let fixes: Vec<Value> = outcome.repairs.iter().filter_map(|repair| fix(repair, places)).collect();
        if !fixes.is_empty() {
            result["fixes"] = fixes.into();
        }
        if outcome.verdict() == Verdict::Assumed {
            result["suppressions"] = json!([{ "kind": "inSource", "justification": message.title }]);
        }
        self.results.push(result);
    }

    fn notify(&mut self, id: &str, message: &Message, words: &str) {
        let level = message.level.word();
        self.notifications.push(json!({ "descriptor": { "id": id }, "level": level, "message": text(words) }));
    }

    fn result(&mut self, rule: &str, message: &Message, words: &str, place: &Place, places: &Places) -> Value {
        let (index, _) = self.rules.insert_full(rule.to_owned());
        let related = message.related.iter().filter_map(|label| Some((places.of(label.span)?, &label.message)));
        let related = related.enumerate().map(|(id, (place, words))| {
            json!({ "id": id, "physicalLocation": place.physical_location(), "message": text(&place.told(words)) })
        });
        json!({
            "ruleId": rule,
            "ruleIndex": index,
            "level": message.level.word(),
            "message": text(&place.told(words)),
            "locations": [{ "physicalLocation": place.physical_location() }],
            "relatedLocations": related.collect::<Vec<_>>(),
        })
    }

    /// The one fingerprint that GitHub uses, in its form: a hash, and which of the results with that hash this is. Left to
    /// itself it would hash the line, which all the events that break one invariant share.
    fn line_hash(&mut self, identity: &[&str]) -> String {
        let hash = blake3::hash(identity.join("\0").as_bytes());
        let count = self.hashes.entry(hash).or_default();
        *count += 1;
        format!("{}:{count}", &hash.to_hex()[..16])
    }
}

/// The places that a message speaks of, its own first.
fn spans(message: &Message) -> impl Iterator<Item = Span> {
    message.primary.iter().chain(&message.related).map(|label| label.span)
}

/// `None` unless every edit is in a text file on disk.
fn fix(repair: &Repair, places: &Places) -> Option<Value> {
    let replacement = |(span, new): &(Span, String)| {
        Some(json!({ "deletedRegion": places.of(*span)?.region()?, "insertedContent": { "text": new } }))
    };
    let change = |edits: &[(Span, String)]| {
        let replacements: Vec<Value> = edits.iter().map(replacement).collect::<Option<_>>()?;
        Some(json!({ "artifactLocation": places.of(edits[0].0)?.artifact_location(), "replacements": replacements }))
    };
    let changes: Vec<Value> = repair.edits.chunk_by(|a, b| a.0.file == b.0.file).map(change).collect::<Option<_>>()?;
    (!changes.is_empty()).then(|| json!({ "description": text(&repair.message), "artifactChanges": changes }))
}
