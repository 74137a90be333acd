//! SARIF 2.1.0, which code-scanning services read.

use std::io::{self, Write};

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::{Message, plain_text, uri_of};
use crate::obligations::Obligation;
use crate::source::{Sources, Span};
use crate::verdict::{Outcome, Repair, Verdict};
use crate::verify::Run;

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub(super) fn write(run: &Run, out: &mut dyn Write) -> io::Result<()> {
    let mut log = Log { sources: &run.project.sources, rules: IndexMap::new() };
    let (mut results, mut notifications) = (Vec::new(), Vec::new());
    for message in run.diagnostics.iter().map(Message::of_diagnostic) {
        // Services refuse a result that has no place.
        if message.span().is_some() {
            let description = message.code.replace('-', " ");
            results.push(log.result(&message.code, description, &message, &plain_text(&message)));
        } else {
            let (level, text) = (message.level.word(), text(&plain_text(&message)));
            notifications.push(json!({ "descriptor": { "id": message.code }, "level": level, "message": text }));
        }
    }
    results.extend(run.results().filter_map(|(obligation, outcome)| log.failure(obligation, outcome)));
    let rules: Vec<Value> =
        log.rules.iter().map(|(id, about)| json!({ "id": id, "shortDescription": text(about) })).collect();
    let document = json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "ebprove", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "invocations": [{
                "executionSuccessful": !run.has_errors(),
                "exitCode": run.exit_status(),
                "toolExecutionNotifications": notifications,
            }],
            "columnKind": "unicodeCodePoints",
            "results": results,
            "properties": { "summary": run.summary(), "settings": run.settings },
        }],
    });
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

/// SARIF reads `[a](b)` as a link, and so would read an image that is then applied.
fn text(text: &str) -> Value {
    json!({ "text": if text.contains("](") { text.replace('[', "\\[").replace(']', "\\]") } else { text.to_owned() } })
}

struct Log<'a> {
    sources: &'a Sources,
    /// Each rule that a result names, with its description.
    rules: IndexMap<String, String>,
}

impl Log<'_> {
    fn failure(&mut self, obligation: &Obligation, outcome: &Outcome) -> Option<Value> {
        let message = Message::of_outcome(obligation, outcome)?;
        let (kind, name) = (obligation.kind.to_string(), obligation.full_name());
        let words = format!("{name} {}: {}", message.heading, plain_text(&message));
        let mut result = self.result(&kind, format!("proof obligation {kind}"), &message, &words);
        result["locations"][0]["logicalLocations"] = json!([{ "name": obligation.name, "fullyQualifiedName": name }]);
        result["partialFingerprints"] = json!({ "obligation/v1": name });
        result["properties"] = json!({ "verdict": outcome.verdict() });
        if let Some(counterexample) = &outcome.counterexample {
            result["properties"]["counterexample"] = counterexample.json();
        }
        if outcome.verdict() == Verdict::Assumed {
            result["suppressions"] = json!([{ "kind": "inSource", "justification": message.title }]);
        }
        let fixes: Vec<Value> = outcome.repairs.iter().filter_map(|repair| self.fix(repair)).collect();
        if !fixes.is_empty() {
            result["fixes"] = fixes.into();
        }
        Some(result)
    }

    fn result(&mut self, rule: &str, description: String, message: &Message, words: &str) -> Value {
        let (index, _) = self.rules.insert_full(rule.to_owned(), description);
        let related = message.related.iter().enumerate().map(|(id, label)| {
            json!({ "id": id, "physicalLocation": self.place(label.span), "message": text(&label.message) })
        });
        json!({
            "ruleId": rule,
            "ruleIndex": index,
            "level": message.level.word(),
            "message": text(words),
            "locations": Vec::from_iter(message.span().map(|span| json!({ "physicalLocation": self.place(span) }))),
            "relatedLocations": related.collect::<Vec<_>>(),
        })
    }

    fn fix(&self, repair: &Repair) -> Option<Value> {
        let change = |edits: &[(Span, String)]| {
            let replacement = |(span, new): &(Span, String)| json!({ "deletedRegion": self.place(*span)["region"], "insertedContent": { "text": new } });
            let replacements: Vec<Value> = edits.iter().map(replacement).collect();
            json!({ "artifactLocation": self.place(edits[0].0)["artifactLocation"], "replacements": replacements })
        };
        let changes: Vec<Value> = repair.edits.chunk_by(|a, b| a.0.file == b.0.file).map(change).collect();
        (!changes.is_empty()).then(|| json!({ "description": text(&repair.message), "artifactChanges": changes }))
    }

    fn place(&self, span: Span) -> Value {
        let at = self.sources.locate(span);
        json!({
            "artifactLocation": { "uri": uri_of(at.file.as_ref()) },
            "region": { "startLine": at.line, "startColumn": at.column, "endLine": at.end_line, "endColumn": at.end_column },
        })
    }
}
