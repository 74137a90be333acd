//! SARIF, as its standard and GitHub read it.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::COUNTER;
use crate::support::{Folder, edited};

/// The one run of the log.
fn sarif(folder: &Folder, args: &[&str]) -> Value {
    folder.run(&[&["check", "--no-cache", "--format", "sarif"], args].concat()).json().0["runs"][0].take()
}

fn results(run: &Value) -> &[Value] {
    run["results"].as_array().unwrap()
}

#[track_caller]
fn only_result(run: &Value) -> &Value {
    let [result] = results(run) else { panic!("{run:#}") };
    result
}

fn hashes(run: &Value) -> Vec<String> {
    let hash = |result: &Value| result["partialFingerprints"]["primaryLocationLineHash"].as_str().unwrap().to_owned();
    results(run).iter().map(hash).collect()
}

fn place(result: &Value) -> &Value {
    &result["locations"][0]["physicalLocation"]
}

fn words(result: &Value) -> &str {
    result["message"]["text"].as_str().unwrap()
}

#[test]
fn each_failure_has_its_place() {
    let run = sarif(&Folder::with(&[("my models/m.ebm", COUNTER)]), &["./my models"]);
    let result = only_result(&run);
    assert_eq!(run["invocations"][0]["exitCode"], 1);
    assert_eq!((&result["ruleId"], &result["level"]), (&json!("INV"), &json!("error")));
    assert_eq!(run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize]["id"], "INV");
    let region = json!({ "startLine": 5, "startColumn": 17, "endLine": 5, "endColumn": 22 });
    assert_eq!(*place(result), json!({ "artifactLocation": { "uri": "my%20models/m.ebm" }, "region": region }));
    assert_eq!(result["properties"]["counterexample"]["values"]["n"], "3");
    assert_eq!(result["partialFingerprints"]["obligation/v1"], "Counter/up/inv2/INV");
}

#[test]
fn braces_are_doubled_in_messages_and_nowhere_else() {
    let model = "context C sets S constants n axioms @n n ∈ ℕ1 end
                 machine M sees C variables s invariants @type s ⊆ S ∧ finite(s) @few card(s) ≤ n events
                 event INITIALISATION then @a s ≔ ∅ end event add any x where @x x ∉ s then @a s ≔ s ∪ {x} end end";
    let run = sarif(&Folder::of(model), &["model.ebm"]);
    let result = only_result(&run);
    assert!(words(result).contains("s = {{S1}}  →  {{S1, S2}}"), "{result:#}");
    for message in [words(result), result["fixes"][0]["description"]["text"].as_str().unwrap()] {
        assert!(!message.replace("{{", "").replace("}}", "").contains(['{', '}']), "{message}");
    }
    assert_eq!(result["properties"]["counterexample"]["after"]["s"], "{S1, S2}");
    let model = "machine A variables n invariants @n n ∈ ℕ events event INITIALISATION then @a n ≔ 0 end
                 event set any k where @odd k ∈ {1, 3, 5} then @a n ≔ k end end
                 machine B refines A variables n events event INITIALISATION then @a n ≔ 0 end
                 event set refines set any k where @k k ∈ 1 ‥ 5 then @a n ≔ k end end";
    let run = sarif(&Folder::of(model), &["model.ebm"]);
    let inserted = only_result(&run)["fixes"][0]["artifactChanges"][0]["replacements"][0]["insertedContent"]["text"]
        .as_str()
        .unwrap();
    assert!(inserted.contains('{') && !inserted.contains("{{"), "{inserted}");
}

#[test]
fn an_alert_follows_its_obligation() {
    let with = |model: &str, path| hashes(&sarif(&Folder::with(&[("models/m.ebm", model)]), &[path]));
    let alone = with(COUNTER, "models");
    let moved = format!("// A new first line.\n{}", edited(COUNTER, "n ≤ 3", "n < 4"));
    assert_eq!(with(&moved, "./models/../models/m.ebm"), alone);
    let two = with(&edited(COUNTER, "  event up", "  event leap then @act1 n ≔ n + 2 end\n  event up"), "models");
    assert!(two.len() == 2 && two[0] != alone[0] && two[1] == alone[0], "{two:?}");
}

#[test]
fn namesakes_in_other_folders_have_alerts_of_their_own() {
    let folder = Folder::with(&[("a/m.ebm", COUNTER), ("b/m.ebm", COUNTER)]);
    let both = hashes(&sarif(&folder, &["a", "b"]));
    assert_ne!(both[0], both[1]);
    assert_eq!(hashes(&sarif(&folder, &["b"])), both[1..]);
}

#[test]
fn so_does_each_diagnostic() {
    let with = |axioms: &str| hashes(&sarif(&Folder::of(&format!("context C axioms {axioms} end")), &["model.ebm"]));
    let all = with("@a x = 1 @b y = 1 @c 1 = TRUE @d 2 = TRUE");
    assert_eq!(HashSet::<&String>::from_iter(&all).len(), 4, "{all:?}");
    assert_eq!(with("\n@b y = 2"), all[1..2]);
}

#[test]
fn what_is_assumed_is_suppressed_and_nothing_else_is() {
    let run = sarif(&Folder::of(&format!("{COUNTER}proofs Counter @up/inv1/INV assume \"plain\" end")), &["model.ebm"]);
    let [assumed, disproved] = &run["results"].as_array().unwrap()[..] else { panic!("{run}") };
    assert_eq!(assumed["partialFingerprints"]["obligation/v1"], "Counter/up/inv1/INV");
    assert_eq!(assumed["suppressions"], json!([{ "kind": "inSource", "justification": "plain" }]));
    assert!(disproved["properties"]["verdict"] == "disproved" && disproved.get("suppressions").is_none());
}

#[test]
fn each_rule_has_the_help_of_explain() {
    let model = edited(COUNTER, "events", "variant n\nclaims @loop cycle up → down\nevents event down end");
    let folder = Folder::of(&model);
    let run = sarif(&folder, &["model.ebm"]);
    let rules = run["tool"]["driver"]["rules"].as_array().unwrap();
    let ids: Vec<&str> = rules.iter().map(|rule| rule["id"].as_str().unwrap()).collect();
    assert!(["unused-variant", "INV", "CYC6"].iter().all(|id| ids.contains(id)), "{ids:?}");
    for (id, rule) in ids.iter().zip(rules) {
        let text = |field: &str| rule[field]["text"].as_str().unwrap();
        assert!(
            text("shortDescription").ends_with('.') && text("fullDescription").starts_with(text("shortDescription"))
        );
        assert!(text("help").contains("Wrong:") && folder.run(&["explain", id]).stdout.ends_with(text("help")));
        assert!(rule["help"]["markdown"].as_str().unwrap().contains("Right:\n\n```\n"));
    }
}

#[test]
fn a_file_has_one_uri_however_its_path_is_typed() {
    let folder = Folder::with(&[("models/m.ebm", COUNTER), ("other/notes.txt", "")]);
    std::os::unix::fs::symlink("../models", folder.path("other/link")).unwrap();
    let absolute = folder.path("models/m.ebm").display().to_string();
    let around = format!("../{}/models", folder.path("").file_name().unwrap().display());
    for path in
        ["models/../models", "./other/../models/./m.ebm", "other/link/../models", "other/link", &absolute, &around]
    {
        let run = sarif(&folder, &[path]);
        let result = only_result(&run);
        let related = &result["relatedLocations"][0]["physicalLocation"];
        for location in [place(result), related, &result["fixes"][0]["artifactChanges"][0]] {
            assert_eq!(location["artifactLocation"]["uri"], "models/m.ebm", "{path}");
        }
    }
    let outside = sarif(&Folder::with(&[]), &[&absolute]);
    let uri = place(only_result(&outside))["artifactLocation"]["uri"].as_str().unwrap();
    assert!(uri.starts_with("file:///") && uri.ends_with("/models/m.ebm"), "{uri}");
}

#[test]
fn a_member_of_a_zip_is_reported_at_the_zip() {
    let folder = Folder::of(COUNTER);
    folder.run(&["convert", "model.ebm", "--to", "rodin", "-o", "models/P.zip"]);
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for name in ["a/m.ebm", "b/m.ebm"] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut zip, COUNTER.as_bytes()).unwrap();
    }
    folder.write("models/texts.zip", zip.finish().unwrap().into_inner());
    for (path, member) in [("models/P.zip", "at P/Counter.bum:"), ("models/texts.zip", "at a/m.ebm:5:17")] {
        let run = sarif(&folder, &[path]);
        let result = &results(&run)[0];
        let at_zip = json!({ "artifactLocation": { "uri": path } });
        assert_eq!((place(result), &result["relatedLocations"][0]["physicalLocation"]), (&at_zip, &at_zip));
        assert!(words(result).contains(member) && result.get("fixes").is_none(), "{result:#}");
        assert!(hashes(&run).iter().all(|hash| hash.ends_with(":1")));
    }
}

#[test]
fn the_command_line_is_no_file() {
    let folder = Folder::of("context C constants n axioms @n n > 0 theorem @t n ≥ 0 end");
    let run = sarif(&folder, &["model.ebm", "--set", "n=0"]);
    assert_eq!(place(only_result(&run))["artifactLocation"]["uri"], "model.ebm");
    let run = sarif(&folder, &["model.ebm", "--set", "m=0"]);
    assert!(results(&run).is_empty());
    assert_eq!(run["invocations"][0]["toolExecutionNotifications"][0]["descriptor"]["id"], "undeclared-name");
}
