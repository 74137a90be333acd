//! An editor gets what it says it understands, and nothing else.

use serde_json::{Value, json};

use super::COUNTER;
use super::client::Editor;
use super::server::{applied, editing};
use crate::support::Folder;

/// An editor with `COUNTER` open and decided, and what the server offers it.
fn with(mut capabilities: Value) -> (Folder, Editor, Value) {
    let folder = Folder::with(&[]);
    let mut editor = Editor::spawn(&folder.path(""), &["-j", "1"]);
    capabilities["window"]["workDoneProgress"] = true.into();
    let offer = editor.initialize(capabilities);
    editor.open("m.ebm", COUNTER);
    assert_eq!(editor.settle(), "3 of 4 proved, 1 disproved");
    (folder, editor, offer)
}

fn fixes(editor: &mut Editor, only: Value) -> Value {
    editor.ask("codeAction", "m.ebm", "n ≤ 3", json!({ "context": { "diagnostics": [], "only": only } })).unwrap()
}

#[test]
fn a_strange_capability_costs_no_other() {
    let workspace = json!({ "didChangeWatchedFiles": { "dynamicRegistration": true }, "codeLens": "yes", "symbol": 7 });
    let text_document = json!({ "hover": { "contentFormat": ["asciidoc", 7, "markdown"] }, "codeAction": [] });
    let (_folder, mut editor, _) = with(json!({ "workspace": workspace, "textDocument": text_document, "general": 0 }));
    assert_eq!(editor.take_heard("client/registerCapability".into()).len(), 1);
    assert!(editor.take_heard("workspace/codeLens/refresh".into()).is_empty());
    assert_eq!(editor.ask("hover", "m.ebm", "@inv2", json!({})).unwrap()["contents"]["kind"], "markdown");
}

#[test]
fn a_hover_is_in_the_format_that_the_editor_prefers() {
    let hover = |formats: Value| {
        let (_folder, mut editor, _) = with(json!({ "textDocument": { "hover": { "contentFormat": formats } } }));
        let contents = &editor.ask("hover", "m.ebm", "n ≤ 3", json!({})).unwrap()["contents"];
        format!("{}: {}", contents["kind"].as_str().unwrap(), contents["value"].as_str().unwrap())
    };
    for plain in [Value::Null, json!(["plaintext", "markdown"]), json!(["asciidoc"])].map(hover) {
        assert!(
            plain.starts_with("plaintext: variable n ⦂ ℤ // in Counter\n\n1 of 2 proved, 1 disproved\ndisproved "),
            "{plain}"
        );
    }
    let marked = hover(json!(["markdown", "plaintext"]));
    assert!(
        marked.starts_with("markdown: ```eventb\nvariable n ⦂ ℤ // in Counter\n```\n\n**1 of 2 proved"),
        "{marked}"
    );
}

#[test]
fn the_outline_is_flat_for_an_editor_that_does_not_nest() {
    let (_folder, mut editor, _) = with(json!({}));
    let outline = editor.ask("documentSymbol", "m.ebm", "", json!({})).unwrap();
    let entry = |one: &Value| {
        assert!(one["location"]["uri"] == editor.uri("m.ebm") && one.get("children").is_none(), "{one}");
        format!("{}.{}", one["containerName"].as_str().unwrap_or_default(), one["name"].as_str().unwrap())
    };
    let entries: Vec<String> = outline.as_array().unwrap().iter().map(entry).collect();
    assert_eq!(
        entries.join(" "),
        ".Counter Counter.n Counter.inv1 Counter.inv2 Counter.INITIALISATION INITIALISATION.act1 Counter.up up.grd1 up.act1"
    );
}

#[test]
fn later_kinds_go_only_to_an_editor_that_lists_its_kinds() {
    let highest = |text_document: Value| {
        let (_folder, mut editor, _) = with(json!({ "textDocument": text_document }));
        let symbols = editor.ask("documentSymbol", "m.ebm", "", json!({})).unwrap();
        let items = editor.ask("completion", "m.ebm", "n < 9", json!({})).unwrap()["items"].take();
        [symbols, items]
            .map(|list| list.as_array().unwrap().iter().filter_map(|one| one["kind"].as_u64()).max().unwrap())
    };
    let kinds = json!({ "valueSet": Vec::from_iter(1..=25) });
    let listed = json!({ "documentSymbol": { "symbolKind": kinds }, "completion": { "completionItemKind": kinds } });
    assert_eq!(highest(listed), [24, 24]);
    assert!(highest(json!({})).iter().all(|kind| *kind <= 18));
}

#[test]
fn a_fix_is_a_command_for_an_editor_that_takes_no_code_actions() {
    let (_folder, mut editor, offer) = with(json!({ "workspace": { "applyEdit": true } }));
    let fix = fixes(&mut editor, Value::Null)[0].take();
    assert!(fix.get("edit").is_none(), "{fix}");
    assert_eq!(offer["executeCommandProvider"]["commands"], json!([fix["command"], "ebprove.infer"]));
    assert!(editor.request("workspace/executeCommand", json!({ "command": "other", "arguments": [{}] })).is_err());
    editor.request("workspace/executeCommand", fix.clone()).unwrap();
    let [asked] = &editor.take_heard("workspace/applyEdit".into())[..] else { panic!("one edit") };
    editor.edit("m.ebm", 0..COUNTER.len(), &applied(COUNTER, &asked["params"]["edit"]["changes"][editor.uri("m.ebm")]));
    assert_eq!(editor.settle(), "4 of 4 proved");

    let (_folder, mut editor, _) = with(json!({}));
    assert!(editor.request("workspace/executeCommand", fix).unwrap_err().contains("by hand"));
}

#[test]
fn fixes_are_offered_only_when_their_kind_is_asked_for() {
    let (_folder, mut editor) = editing(&[("m.ebm", COUNTER)]);
    editor.settle();
    assert_eq!(fixes(&mut editor, json!(["refactor", "quickfix"]))[0]["kind"], "quickfix");
    assert_eq!(fixes(&mut editor, json!(["source.organizeImports", "quickfix.other"])), json!([]));
}

#[test]
fn preparing_a_renaming_is_offered_only_to_an_editor_that_does() {
    let offer = |rename: Value| with(json!({ "textDocument": { "rename": rename } })).2["renameProvider"].take();
    assert_eq!(offer(json!({ "prepareSupport": true })), json!({ "prepareProvider": true }));
    assert_eq!(offer(json!({})), true);
}
