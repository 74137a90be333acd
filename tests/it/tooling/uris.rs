//! A file is checked however its editor spells its URI, and is spoken of in that spelling.

use serde_json::{Value, json};

use super::COUNTER;
use super::client::Editor;
use crate::support::Folder;

const CONTEXT: &str = "context C constants d axioms @a d = 3 end";

fn machine() -> String {
    COUNTER.replace("Counter", "Counter sees C").replace("n ≤ 3", "n ≤ d")
}

fn root(folder: &Folder) -> String {
    folder.path("").to_str().unwrap().to_owned()
}

#[test]
fn every_request_works_on_a_uri_that_is_not_escaped() {
    for name in ["c[1]", "a|b", "é", "two words", "100%", "c#", "why?", "{^`\"<>\\}", "𝔸"] {
        let folder = Folder::with(&[(&format!("{name}/c.ebc"), CONTEXT)]);
        let spelled = format!("file://{}{name}", root(&folder));
        let (uri, context) = (format!("{spelled}/{name}.ebm"), format!("{spelled}/c.ebc"));
        let mut editor = Editor::start(&folder.path(""), &["-j", "1"]);
        editor.open(&uri, &machine());
        assert_eq!(editor.settle(), "3 of 4 proved, 1 disproved", "{name}");
        assert_eq!(editor.own_marks(&uri), ["Counter/up/inv2/INV: n ≤ d"]);
        assert_eq!(editor.diagnostics(&uri)[0]["relatedInformation"][0]["location"]["uri"], uri);

        let params = json!({ "context": { "includeDeclaration": true }, "newName": "e" });
        let mut ask = |method| editor.ask(method, &uri, "d\nevents", params.clone()).unwrap();
        assert_eq!(ask("definition")["uri"], context);
        assert_eq!(ask("references").as_array().unwrap().len(), 3);
        let renamed = &ask("rename")["changes"];
        assert!(renamed[&uri].is_array() && renamed[&context].is_array(), "{renamed}");
        for method in ["hover", "documentHighlight", "documentSymbol", "codeLens", "prepareRename"] {
            assert_ne!(ask(method), Value::Null, "{method}");
        }
        let options = json!({ "options": { "tabSize": 2, "insertSpaces": true } });
        assert!(editor.ask("formatting", &uri, "", options).unwrap().is_array());
        assert_ne!(editor.ask("completion", &uri, "d\nevents", json!({})).unwrap()["items"][0], Value::Null);

        folder.write(&format!("{name}/c.ebc"), CONTEXT.replace('3', "9"));
        editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": context, "type": 2 }] }));
        assert_eq!(editor.settle(), "4 of 4 proved");
        editor.replace(&uri, "n < 9", "n < 12");
        editor.settle();
        editor.take_first_fix(&uri, "n ≤ d");
        assert_eq!(editor.settle(), "4 of 4 proved");
    }
}

#[test]
fn every_form_of_a_file_uri_finds_the_folder() {
    let folder = Folder::with(&[("c[é]/c.ebc", CONTEXT)]);
    let forms = [
        ("file:", "c[é]/m.ebm"),
        ("FILE://", "c%5b%c3%a9%5d/m.ebm"),
        ("file://localhost", "c%5Bé]/m.ebm"),
        ("file://", "c[é]/../c[é]/./m.ebm"),
        ("file://", "c[é]/m.ebm?at=1#top"),
        ("file://", "c[é]/no-extension"),
    ];
    let typo = machine().replace("n < 9", "m < 9");
    for (scheme, path) in forms {
        let (uri, mut editor) = (format!("{scheme}{}{path}", root(&folder)), Editor::start(&folder.path(""), &[]));
        editor.open(&uri, &typo);
        assert_eq!(editor.own_marks(&uri), ["undeclared-name: m"], "{uri}");
    }
}

#[test]
fn a_buffer_that_names_no_file_is_checked_too() {
    let (folder, typo) = (Folder::with(&[]), COUNTER.replace("n < 9", "m < 9"));
    let mut editor = Editor::start(&folder.path(""), &[]);
    for uri in ["untitled:é [1]", "git:/a b/m.ebm?{\"ref\":\"~\"}", "file:", "file://", "file:///%00/%", ":", "x:.."] {
        editor.open(uri, &typo);
        assert_eq!(editor.own_marks(uri), ["undeclared-name: m"], "{uri}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_folder_s_name_need_not_be_utf_8() {
    use std::os::unix::ffi::OsStrExt;
    let folder = Folder::with(&[("latin/c.ebc", CONTEXT)]);
    std::fs::rename(folder.path("latin"), folder.path("").join(std::ffi::OsStr::from_bytes(b"caf\xE9"))).unwrap();
    let (uri, mut editor) = (format!("file://{}caf%E9/m.ebm", root(&folder)), Editor::start(&folder.path(""), &[]));
    editor.open(&uri, &machine());
    assert_eq!(editor.settle(), "3 of 4 proved, 1 disproved");
}

#[test]
fn marks_move_to_the_spelling_under_which_a_file_is_opened() {
    let typo = machine().replace("n < 9", "m < 9");
    let folder = Folder::with(&[("c.ebc", CONTEXT), ("m[1].ebm", &typo)]);
    let (raw, mut editor) = (format!("file://{}m[1].ebm", root(&folder)), Editor::start(&folder.path(""), &[]));
    editor.open("c.ebc", CONTEXT);
    editor.settle();
    assert_eq!(editor.marks("m[1].ebm", &typo), ["undeclared-name: m"]);
    editor.open(&raw, &typo);
    assert_eq!(editor.own_marks(&raw), ["undeclared-name: m"]);
    assert!(editor.diagnostics("m[1].ebm").is_empty() && editor.alerts().is_empty());

    editor.open("m[1].ebm", &typo);
    assert!(editor.alerts()[0].contains("for one file"));
}
