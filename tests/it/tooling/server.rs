//! Diagnostics and verdicts over the protocol.

use serde_json::{Value, json};

use super::COUNTER;
use super::client::{Editor, position};
use crate::support::Folder;

impl Editor {
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let start = self.buffers[name].find(old).unwrap();
        self.edit(name, start..start + old.len(), new);
    }

    /// A request at the start of the first `needle` in a buffer.
    pub fn ask(&mut self, method: &str, name: &str, needle: &str, mut params: Value) -> Result<Value, String> {
        let at = position(&self.buffers[name], self.buffers[name].find(needle).unwrap());
        params["textDocument"] = json!({ "uri": self.uri(name) });
        params["range"] = json!({ "start": at, "end": at });
        params["position"] = at;
        self.request(&format!("textDocument/{method}"), params)
    }

    /// Each diagnostic as its code and the text that it marks.
    pub fn marks(&self, name: &str, text: &str) -> Vec<String> {
        let mark = |one: &Value| format!("{}: {}", one["code"].as_str().unwrap(), &text[bytes(text, &one["range"])]);
        self.diagnostics(name).iter().map(mark).collect()
    }

    pub fn own_marks(&self, name: &str) -> Vec<String> {
        self.marks(name, &self.buffers[name])
    }

    fn lenses(&mut self, name: &str) -> Vec<String> {
        let lenses = self.ask("codeLens", name, "", json!({})).unwrap();
        let text = &self.buffers[name];
        let lens = |one: &Value| {
            format!("{}: {}", &text[bytes(text, &one["range"])], one["command"]["title"].as_str().unwrap())
        };
        lenses.as_array().unwrap().iter().map(lens).collect()
    }

    pub fn take_first_fix(&mut self, name: &str, needle: &str) {
        let fixes = self.ask("codeAction", name, needle, json!({ "context": { "diagnostics": [] } })).unwrap();
        let text = &self.buffers[name];
        let fixed = applied(text, &fixes[0]["edit"]["changes"][self.uri(name)]);
        self.edit(name, 0..text.len(), &fixed);
    }
}

pub fn bytes(text: &str, range: &Value) -> std::ops::Range<usize> {
    let offset =
        |at: &Value| (0..=text.len()).find(|offset| text.is_char_boundary(*offset) && position(text, *offset) == *at);
    offset(&range["start"]).unwrap()..offset(&range["end"]).unwrap()
}

#[track_caller]
pub fn applied(text: &str, edits: &Value) -> String {
    let mut edits: Vec<_> =
        edits.as_array().expect("edits").iter().map(|edit| (bytes(text, &edit["range"]), &edit["newText"])).collect();
    edits.sort_by_key(|(range, _)| std::cmp::Reverse(range.start));
    let mut text = text.to_owned();
    edits.into_iter().for_each(|(range, new)| text.replace_range(range, new.as_str().unwrap()));
    text
}

pub fn editing(files: &[(&str, &str)]) -> (Folder, Editor) {
    let folder = Folder::with(files);
    let mut editor = Editor::start(&folder.path(""), &["-j", "1"]);
    editor.open(files[0].0, files[0].1);
    (folder, editor)
}

#[test]
fn a_false_invariant_is_marked_until_it_is_fixed() {
    let name = "my counter é.ebm";
    let (_folder, mut editor) = editing(&[(name, COUNTER)]);
    assert_eq!(editor.settle(), "3 of 4 proved, 1 disproved");
    assert_eq!(editor.own_marks(name), ["Counter/up/inv2/INV: n ≤ 3"]);
    let diagnostic = &editor.diagnostics(name)[0];
    assert_eq!(diagnostic["range"]["start"], json!({ "line": 4, "character": 17 }));
    assert!(diagnostic["message"].as_str().unwrap().contains("n = 3"), "{diagnostic}");
    let related = diagnostic["relatedInformation"].as_array().unwrap();
    assert!(related.iter().any(|one| &COUNTER[bytes(COUNTER, &one["location"]["range"])] == "up"), "{related:?}");
    let counts =
        ["Counter: 3 of 4 proved, 1 disproved", "INITIALISATION: 2 of 2 proved", "up: 1 of 2 proved, 1 disproved"];
    assert_eq!(editor.lenses(name), counts);
    let hover = editor.ask("hover", name, "@inv2", json!({})).unwrap()["contents"]["value"].to_string();
    assert!(hover.contains("disproved Counter/up/inv2/INV") && hover.contains("n = 3"), "{hover}");

    editor.replace(name, "n < 9", "n < 3");
    assert_eq!(editor.settle(), "4 of 4 proved");
    assert!(editor.diagnostics(name).is_empty());
    // A proof is not remembered past the guard that it needed.
    editor.replace(name, "n < 3", "n < 4");
    assert_eq!(editor.settle(), "3 of 4 proved, 1 disproved");
    assert_eq!(editor.quit(), Some(0));
}

#[test]
fn a_repair_is_a_quick_fix() {
    let (_folder, mut editor) = editing(&[("m.ebm", COUNTER)]);
    editor.settle();
    editor.take_first_fix("m.ebm", "n ≤ 3");
    assert_eq!(editor.settle(), "4 of 4 proved");
}

#[test]
fn one_typo_hides_no_other_error() {
    let text = COUNTER.replace("n < 9", "(n < 9").replace("n + 1", "n + TRUE").replace("n ∈ ℕ", "n ∈ ℕ ∧ BOOl ≠ ∅");
    let (_folder, mut editor) = editing(&[("m.ebm", &text)]);
    assert_eq!(editor.own_marks("m.ebm"), ["undeclared-name: BOOl", "unclosed-bracket: (", "type-mismatch: TRUE"]);
    assert_eq!(editor.lenses("m.ebm")[0], "Counter: not verified");
    editor.take_first_fix("m.ebm", "BOOl");
    assert_eq!(editor.own_marks("m.ebm"), ["unclosed-bracket: (", "type-mismatch: TRUE"]);
}

#[test]
fn an_edit_decides_only_what_it_changes() {
    let (_folder, mut editor) = editing(&[("m.ebm", &COUNTER.replace("n < 9", "n < 3"))]);
    editor.settle();
    editor.replace("m.ebm", "n + 1", "n + 2");
    assert_eq!(editor.lenses("m.ebm")[1], "INITIALISATION: 2 of 2 proved");
    assert_eq!(editor.settle(), "3 of 4 proved, 1 disproved");
    // The mark is there at once, and in its new place.
    editor.replace("m.ebm", "machine", "// moved\nmachine");
    assert_eq!(editor.own_marks("m.ebm"), ["Counter/up/inv2/INV: n ≤ 3"]);
}

#[test]
fn a_change_of_hint_is_honoured() {
    let (_folder, mut editor) =
        editing(&[("m.ebm", &format!("{COUNTER}proofs Counter @up/inv2/INV assume \"later\" end"))]);
    assert_eq!(editor.settle(), "3 of 4 proved, 1 assumed");
    editor.replace("m.ebm", "up/inv2/INV", "up/inv1/INV");
    assert_eq!(editor.settle(), "2 of 4 proved, 1 disproved, 1 assumed");
}

#[test]
fn only_the_last_of_many_edits_counts() {
    let (_folder, mut editor) = editing(&[("m.ebm", COUNTER)]);
    for bound in (3..9).rev() {
        editor.replace("m.ebm", &format!("n < {}", bound + 1), &format!("n < {bound}"));
    }
    assert_eq!(editor.settle(), "4 of 4 proved");
    assert!(editor.diagnostics("m.ebm").is_empty());
}

#[test]
fn an_unsaved_buffer_reaches_the_files_that_depend_on_it() {
    let context = "context C constants d axioms @a d = 3 end";
    let machine = COUNTER.replace("Counter", "Counter sees C").replace("n < 9", "n < d");
    let (folder, mut editor) = editing(&[("c.ebc", context), ("m.ebm", &machine), ("unrelated.ebm", "machine ?")]);
    assert_eq!(editor.settle(), "4 of 4 proved");
    editor.replace("c.ebc", "d = 3", "d = 4");
    editor.settle();
    assert_eq!(editor.marks("m.ebm", &machine), ["Counter/up/inv2/INV: n ≤ 3"]);
    editor.replace("c.ebc", "d axioms @a d", "e axioms @a e");
    editor.settle();
    assert_eq!(editor.marks("m.ebm", &machine), ["undeclared-name: d"]);
    assert!(editor.diagnostics("unrelated.ebm").is_empty());

    folder.write("m.ebm", machine.replace("n < d", "n < e − 1"));
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": editor.uri("m.ebm"), "type": 2 }] }));
    assert_eq!(editor.settle(), "4 of 4 proved");
    assert!(editor.diagnostics("m.ebm").is_empty());
}

#[test]
fn a_file_that_an_error_elsewhere_stops_does_not_look_correct() {
    let (folder, mut editor) =
        editing(&[("m.ebm", &COUNTER.replace("Counter", "Counter sees C")), ("C.ebc", "context")]);
    assert_eq!(editor.own_marks("m.ebm"), ["syntax: Counter"]);
    folder.write("C.ebc", "context C end");
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": editor.uri("C.ebc"), "type": 2 }] }));
    editor.settle();
    assert_eq!(editor.own_marks("m.ebm"), ["Counter/up/inv2/INV: n ≤ 3"]);
}

#[test]
fn a_failed_refinement_is_marked_in_its_own_file() {
    let concrete = "machine R refines Counter variables n events event INITIALISATION extends INITIALISATION end
        event go refines up where @g n < 5 then @act1 n ≔ n + 1 end end";
    let (_folder, mut editor) = editing(&[("r.ebm", concrete), ("m.ebm", &COUNTER.replace("n < 9", "n < 3"))]);
    editor.settle();
    assert_eq!(editor.own_marks("r.ebm"), ["R/go/grd1/GRD: go"]);
    assert_eq!(editor.diagnostics("r.ebm")[0]["relatedInformation"][0]["location"]["uri"], editor.uri("m.ebm"));
}

#[test]
fn a_buffer_needs_no_file_and_closing_it_clears_its_marks() {
    let (folder, name) = (Folder::with(&[]), "untitled:Untitled-1");
    let mut editor = Editor::start(&folder.path(""), &[]);
    editor.open(name, &COUNTER.replace('\n', "\r\n").replace("n < 9", "m < 9"));
    assert_eq!(editor.own_marks(name), ["undeclared-name: m"]);
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": name } }));
    assert_eq!(editor.ask("hover", name, "n", json!({})), Ok(Value::Null));
    assert!(editor.diagnostics(name).is_empty());
}

#[test]
fn bad_messages_are_answered_and_survived() {
    let (_folder, mut editor) = editing(&[("m.ebm", COUNTER)]);
    let (document, far) = (json!({ "uri": editor.uri("m.ebm") }), json!({ "line": 4_000_000, "character": 4_000_000 }));
    assert!(editor.request("textDocument/moniker", json!({})).unwrap_err().contains("does not answer"));
    assert!(
        editor.request("textDocument/hover", json!({ "textDocument": document })).unwrap_err().contains("position")
    );
    assert_eq!(
        editor.request("textDocument/hover", json!({ "textDocument": document, "position": far })),
        Ok(Value::Null)
    );
    editor.notify("textDocument/didChange", json!({ "textDocument": 7 }));
    editor.edit("m.ebm", 0..COUNTER.len(), "");
    assert_eq!(editor.own_marks("m.ebm"), ["no-model: "]);
    assert_eq!(editor.quit(), Some(0));
}

#[test]
fn every_request_is_answered_on_every_half_typed_text() {
    let (_folder, mut editor) = editing(&[("m.ebm", "")]);
    for (at, letter) in COUNTER.char_indices() {
        editor.edit("m.ebm", at..at, &letter.to_string());
        let cursor = position(&editor.buffers["m.ebm"], editor.buffers["m.ebm"].len());
        let params = json!({ "textDocument": { "uri": editor.uri("m.ebm") }, "position": cursor, "options": { "tabSize": 2, "insertSpaces": true } });
        for method in ["hover", "completion", "documentSymbol", "codeLens", "formatting"] {
            assert_eq!(
                editor.request(&format!("textDocument/{method}"), params.clone()).err(),
                None,
                "{method} at {at}"
            );
        }
    }
}
