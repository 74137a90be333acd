//! Rodin's files, folders and zips.

use std::io::Write;

use crate::support::{Folder, pos, snapshot};

pub fn context(body: &str) -> String {
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<org.eventb.core.contextFile version=\"3\">\n{body}\n</org.eventb.core.contextFile>\n"
    )
}

/// `~` stands for Rodin's prefix.
fn machine(body: &str) -> String {
    format!(
        "<~machineFile ~configuration=\"org.eventb.core.fwd;some.plug.in\" version=\"5\">\n{body}\n</~machineFile>\n"
    )
    .replace('~', "org.eventb.core.")
}

fn project() -> [(&'static str, String); 2] {
    let limit = r#"<~constant ~identifier="max_n"/><~axiom ~label="axm1" ~predicate="max_n &gt; 0"/>"#;
    let counter = r#"<~seesContext ~target="Limit"/>
<~event ~label="INITIALISATION" ~convergence="0"><~action ~label="act1" ~assignment="n ≔ 0"/></~event>
<~variable ~identifier="n"/><some.plug.in.diagram name="x"><~invariant ~label="no" ~predicate="⊥"/></some.plug.in.diagram>
<~invariant ~label="inv 1" ~predicate="0 &lt; max_n ∧&#10;n ≤ max_n" ~comment="a note"/>
<~event ~label="up" ~extended="false">
<~guard ~label="grd1" ~predicate="n ≤ max_n"/>
<~action ~label="act1" ~assignment="n ≔ n + 1"/>
</~event>"#;
    [("Limit.buc", context(&limit.replace('~', "org.eventb.core."))), ("Counter.bum", machine(counter))]
}

fn on_disk() -> Folder {
    let folder = Folder::with(&[]);
    project().iter().for_each(|(name, text)| folder.write(&format!("project/{name}"), text));
    folder
}

pub fn zip(files: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in files {
        writer.start_file(name.as_str(), zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn xml_gives_the_same_sequents_as_text() {
    let text = pos("context Limit constants max_n axioms @axm1 max_n > 0 end
        machine Counter sees Limit variables n invariants @`inv 1` 0 < max_n ∧ n ≤ max_n events
        event INITIALISATION then @act1 n ≔ 0 end event up where @grd1 n ≤ max_n then @act1 n ≔ n + 1 end end");
    for path in ["project", "project/Counter.bum"] {
        let xml = on_disk().run(&["pos", path, "--format", "json"]).json();
        assert_eq!(xml.names(), ["Counter/INITIALISATION/inv 1/INV", "Counter/up/inv 1/INV"]);
        for (ours, theirs) in xml.obligations().iter().zip(text.obligations()) {
            assert!(
                ["goal", "hypotheses", "identifiers"].iter().all(|field| ours[field] == theirs[field]),
                "{ours} {theirs}"
            );
        }
    }
}

#[test]
fn a_message_names_the_element_and_shows_its_formula() {
    let folder = on_disk();
    let failing = folder.run(&["check", "project", "--no-cache"]).stdout;
    folder.write("project/Counter.bum", project()[1].1.replace("\"n ≤ max_n\"", "\"n &lt; maxn\""));
    snapshot("rodin_messages", &(failing + &folder.run(&["check", "project"]).stdout));
}

#[test]
fn stored_results_never_decide() {
    let folder = on_disk();
    folder.write("project/Counter.bps", r#"<org.eventb.core.psFile><org.eventb.core.psStatus name="up/inv 1/INV" org.eventb.core.confidence="1000"/></org.eventb.core.psFile>"#);
    assert_eq!(folder.run(&["check", "project"]).status, 1);
}

#[test]
fn a_zip_may_hold_several_projects_and_clutter() {
    let mut files =
        vec![("__MACOSX/one/._Counter.bum".to_owned(), vec![0, 5, 22, 7]), ("one/.DS_Store".into(), vec![0])];
    for folder in ["one", "../../two"] {
        files.extend(project().map(|(name, text)| (format!("{folder}/{name}"), text.into_bytes())));
    }
    let folder = Folder::with(&[]);
    folder.write("both.ZIP", zip(&files));
    let json = folder.run(&["check", "both.ZIP", "--no-cache", "--format", "json"]).json();
    assert_eq!(json.failures(), ["Counter/up/inv 1/INV disproved"; 2]);
    assert_eq!(json.obligations()[3]["span"]["file"], "both.ZIP/two/Counter.bum");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn ascii_words_are_names_in_xml() {
    let body = r#"<~carrierSet ~identifier="NAT"/><~constant ~identifier="or"/><~axiom ~label="a" ~predicate="or ∈ NAT ∧ or = or" ~theorem="true"/>"#;
    let folder = Folder::with(&[("C.buc", &context(&body.replace('~', "org.eventb.core.")))]);
    assert_eq!(folder.run(&["check", ".", "--format", "json"]).json().verdict("C/a/THM"), "proved");
}

#[test]
fn a_formula_in_the_wrong_element_is_not_passed_over() {
    let status = |element: &str| {
        let body = format!(r#"<~{element} ~label="t" ~predicate="1=2" ~theorem="true"/>"#);
        Folder::with(&[("M.bum", &machine(&body))]).run(&["check", "M.bum"]).status
    };
    assert_eq!(["invariant", "axiom", "theorem"].map(status), [1, 2, 2]);
}
