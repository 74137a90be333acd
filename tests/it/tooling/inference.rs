//! Invariants inferred by a code action.

use serde_json::{Value, json};

use super::client::Editor;
use super::server::applied;
use crate::support::Folder;

const WEAK: &str = "machine M\nvariables a b\ninvariants\n  @t a ∈ ℕ ∧ b ∈ ℕ\nevents
    event INITIALISATION then @a a, b ≔ 0, 0 end event up then @a a, b ≔ a + 1, b + 1 end
    event down when @g a > 0 then @a a, b ≔ a − 1, b − 1 end end";

/// An editor with the text open, and the command that it is offered at the invariant.
fn offered(text: &str, applies_edits: bool) -> (Folder, Editor, Option<Value>) {
    let folder = Folder::with(&[]);
    let mut editor = Editor::spawn(&folder.path(""), &["-j", "1"]);
    editor.initialize(json!({ "window": { "workDoneProgress": true }, "workspace": { "applyEdit": applies_edits } }));
    editor.open("m.ebm", text);
    editor.settle();
    let actions = editor.ask("codeAction", "m.ebm", "a ∈ ℕ", json!({ "context": { "diagnostics": [] } })).unwrap();
    let command = actions.as_array().unwrap().iter().find(|action| action["command"] == "ebprove.infer").cloned();
    (folder, editor, command)
}

#[test]
fn the_invariants_come_as_an_edit_or_else_in_a_message() {
    let (_folder, mut editor, command) = offered(WEAK, true);
    editor.request("workspace/executeCommand", command.unwrap()).unwrap();
    assert_eq!(editor.await_message(), "M: 6 of 6 proved, with 1 more invariant");
    let [asked] = &editor.take_heard("workspace/applyEdit".into())[..] else { panic!("one edit") };
    editor.edit("m.ebm", 0..WEAK.len(), &applied(WEAK, &asked["params"]["edit"]["changes"][editor.uri("m.ebm")]));
    assert_eq!(editor.settle(), "6 of 6 proved");

    let (_folder, mut editor, command) = offered(WEAK, false);
    editor.request("workspace/executeCommand", command.unwrap()).unwrap();
    assert!(editor.await_message().ends_with("\n@b_a b = a"));
}

#[test]
fn a_real_bug_has_no_such_action() {
    assert_eq!(offered(&WEAK.replace("b + 1", "b"), true).2, None);
}

#[test]
fn an_edit_stops_the_search() {
    let (_folder, mut editor, command) = offered(&WEAK.replace("b ∈ ℕ", "b ∈ ℕ ∧ a ∗ a ≠ 100000000000000"), true);
    let other = json!({ "command": "ebprove.infer", "arguments": [editor.uri("m.ebm"), "N"] });
    assert!(editor.request("workspace/executeCommand", other).unwrap_err().contains("no machine `N`"));
    editor.request("workspace/executeCommand", command.unwrap()).unwrap();
    editor.replace("m.ebm", "a > 0", "a > 1");
    assert!(editor.await_message().contains("the model has changed"));
    assert!(editor.take_heard("workspace/applyEdit".into()).is_empty());
}
