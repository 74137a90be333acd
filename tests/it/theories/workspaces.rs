//! The files of Rodin's Theory plug-in.

use std::io::Write;

use crate::support::{Folder, Json, edited};

fn xml(text: &str) -> String {
    text.replace('~', "org.eventb.theory.core.").replace('^', "org.eventb.core.")
}

fn reference(project: &str, name: &str) -> String {
    format!("/{project}/{name}.dtf|~deployedTheoryRoot#{name}")
}

const STACKS: &str = r#"<~theoryRoot>
<~theorem ^label="height" ^predicate="∀s·s ∈ Stack(E) ⇒ height(s) ≥ 0"/>
<~typeParameter ^identifier="E"/>
<~newOperatorDefinition ^label="height" ~formulaType="true" ~notationType="PREFIX">
  <~operatorArgument ^identifier="s" ^expression="Stack(E)"/>
  <~recursiveOperatorDefinition ~inductiveArgument="s">
    <~recursiveDefinitionCase ^expression="bottom" ~formula="0"/>
    <~recursiveDefinitionCase ^expression="push(x, t)" ~formula="height(t) ⊞ 0"/>
  </~recursiveOperatorDefinition>
</~newOperatorDefinition>
<~datatypeDefinition ^identifier="Stack"><~typeArgument ~givenType="E"/>
  <~datatypeConstructor ^identifier="bottom"/>
  <~datatypeConstructor ^identifier="push">
    <~constructorArgument ^identifier="top" ~type="E"/><~constructorArgument ^identifier="under" ~type="Stack(E)"/>
  </~datatypeConstructor>
</~datatypeDefinition>
<~importTheoryProject ~importTheoryProject="/Numbers"><~importTheory ~importTheory="NUMBERS"/></~importTheoryProject>
<~proofRulesBlock ^label="rules"><~metaVariable ^identifier="s" ~type="Stack(E)"/>
  <~rewriteRule ^label="false" ~formula="height(s)" ~complete="true" ~applicability="automatic">
    <~rewriteRuleRHS ^label="a" ^predicate="s = bottom" ~formula="7"/><~rewriteRuleRHS ^label="b" ^predicate="⊤" ~formula="7"/>
  </~rewriteRule>
</~proofRulesBlock>
</~theoryRoot>"#;

/// A deployed theory whose source is lost.
const NUMBERS: &str = r#"<~deployedTheoryRoot>
<~scNewOperatorDefinition ^label="⊞" ~formulaType="true" ~notationType="INFIX" ~commutative="true" ^predicate="⊤" ~type="ℤ">
  <~scOperatorArgument name="a" ^type="ℤ"/><~scOperatorArgument name="b" ^type="ℤ"/>
  <~scDirectOperatorDefinition ~formula="a+b+1"/>
</~scNewOperatorDefinition>
</~deployedTheoryRoot>"#;

fn workspace(goal: &str) -> Vec<(&'static str, String)> {
    let path = format!(
        r#"<~theoryLanguageRoot><~availableTheoryProject ~availableTheoryProject="/Stacks">
           <~availableTheory ~availableTheory="{}"/></~availableTheoryProject></~theoryLanguageRoot>"#,
        reference("Stacks", "Stacks")
    );
    let context =
        format!(r#"<^contextFile version="3"><^axiom ^label="t" ^predicate="{goal}" ^theorem="true"/></^contextFile>"#);
    vec![
        ("all/Numbers/Numbers.dtf", xml(NUMBERS)),
        ("all/Stacks/Stacks.tuf", xml(&STACKS.replace("NUMBERS", &reference("Numbers", "Numbers")))),
        ("all/Use/Path.tul", xml(&path)),
        ("all/Use/C.buc", xml(&context)),
    ]
}

fn on_disk(goal: &str) -> Folder {
    let folder = Folder::with(&[]);
    workspace(goal).iter().for_each(|(name, text)| folder.write(name, text));
    folder
}

fn verdicts(folder: &Folder, path: &str) -> Json {
    folder.run(&["check", path, "--no-cache", "--format", "json"]).json()
}

const TRUE: &str = "COND(top(push(1, bottom)) = 1, height(push(1, bottom)), 5) = 1";

#[test]
fn a_workspace_is_read_from_a_folder_a_project_and_a_zip() {
    let folder = on_disk(TRUE);
    let mut zip = zip::ZipWriter::new(std::fs::File::create(folder.path("all.zip")).unwrap());
    for (name, text) in workspace(TRUE) {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap();
    for path in ["all", "all/Use", "all/Use/C.buc", "all.zip"] {
        let report = verdicts(&folder, path);
        assert_eq!(report.failures(), [""; 0], "{path}");
        assert_eq!(report.names(), ["Numbers/⊞/Op-COMMUT", "Stacks/height/S-THM", "C/t/WD", "C/t/THM"], "{path}");
    }
}

#[test]
fn a_rule_is_never_used() {
    let folder = on_disk("height(push(1, bottom)) = 7");
    assert_eq!(verdicts(&folder, "all").failures(), ["C/t/THM disproved"]);
    assert!(folder.run(&["check", "all"]).stdout.contains("the proof rules of `Stacks` were not checked"));
}

#[test]
fn the_source_of_a_theory_counts_and_not_its_deployed_copy() {
    let folder = on_disk(TRUE);
    folder.write("all/Stacks/Stacks.dtf", xml("<~deployedTheoryRoot/>"));
    assert_eq!(verdicts(&folder, "all").failures(), [""; 0]);
    folder.write("all/Stacks/Stacks.tuf", edited(&folder.read("all/Stacks/Stacks.tuf"), "≥ 0", "> 0"));
    assert_eq!(verdicts(&folder, "all/Use").verdict("Stacks/height/S-THM"), "disproved");
}

#[test]
fn an_error_in_a_theory_stands_at_its_place() {
    let folder = on_disk(TRUE);
    folder.write("all/Stacks/Stacks.tuf", edited(&folder.read("all/Stacks/Stacks.tuf"), "height(t) ⊞", "height(u) ⊞"));
    let report = verdicts(&folder, "all");
    assert_eq!(report.codes("error"), ["undeclared-name"]);
    assert_eq!(report.diagnostics()[0]["span"]["line"], 8);
}

#[test]
fn a_missing_theory_matters_only_to_a_model_that_needs_it() {
    for (goal, errors) in [("1 ≠ 2", false), (TRUE, true)] {
        let folder = on_disk(goal);
        std::fs::remove_dir_all(folder.path("all/Stacks")).unwrap();
        let report = verdicts(&folder, "all/Use");
        assert_eq!(report.codes("warning"), ["missing-theory"]);
        assert_eq!(report.codes("error").contains(&"theory-plug-in"), errors);
    }
}

#[test]
fn a_workspace_keeps_its_verdicts_as_text_and_back() {
    let folder = on_disk("height(push(1, bottom)) = 2 ⊞ 0");
    assert_eq!(folder.run(&["convert", "all", "--to", "ebm", "-o", "text/all.ebm"]).status, 0);
    assert_eq!(folder.run(&["convert", "text", "--to", "rodin", "-o", "Again"]).status, 0);
    let names = verdicts(&folder, "all").names();
    for path in ["text", "Again"] {
        let report = verdicts(&folder, path);
        assert_eq!((report.names(), report.failures()), (names.clone(), vec!["C/t/THM disproved".into()]), "{path}");
    }
}

#[test]
fn what_a_file_says_in_the_wrong_place_is_refused() {
    let theorem = r#"<~theorem ^label="lost" ^predicate="⊥"/>"#;
    for (file, old, new) in [
        ("Use/C.buc", "</^contextFile>", format!("{theorem}</^contextFile>")),
        ("Use/Path.tul", "</~theoryLanguageRoot>", format!("{theorem}</~theoryLanguageRoot>")),
        ("Use/Path.tul", "#Stacks", "#Numbers".into()),
        ("Stacks/Stacks.tuf", r#"^label="height" ~"#, r#"^label="height" ^predicate="s ≠ bottom" ~"#.into()),
        (
            "Stacks/Stacks.tuf",
            r#"datatypeConstructor ^identifier="bottom""#,
            r#"constructor ^identifier="bottom""#.into(),
        ),
    ] {
        let (folder, file) = (on_disk(TRUE), format!("all/{file}"));
        folder.write(&file, edited(&folder.read(&file), &xml(old), &xml(&new)));
        assert!(verdicts(&folder, "all").codes("error").contains(&"bad-xml"), "{new}");
    }
}

#[test]
fn a_deployed_theory_types_its_sets_and_repeats_only_its_axioms() {
    let items = r#"<~scAxiomaticDefinitionsBlock ^label="b"><~scAxiomaticTypeDefinition name="R"/>
          <~scAxiomaticDefinitionAxiom ^label="a" ^predicate="finite(R ⦂ ℙ(R))"/></~scAxiomaticDefinitionsBlock>
        <~scTheorem ^label="a" ^predicate="finite(R ⦂ ℙ(R))" ^generated="true"/>
        <~scTheorem ^label="other" ^predicate="1 = 2" ^generated="true"/></~deployedTheoryRoot>"#;
    let folder = on_disk("1 ≠ 2");
    folder.write("all/Numbers/Numbers.dtf", xml(&NUMBERS.replace("</~deployedTheoryRoot>", items)));
    let report = verdicts(&folder, "all");
    assert_eq!((report.failures(), report.codes("error")), (vec!["Numbers/other/S-THM disproved".into()], vec![]));
}
