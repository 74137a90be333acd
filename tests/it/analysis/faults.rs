//! `ebprove faults`.

use serde_json::Value;

use super::{assert_close, example, values};
use crate::support::{Folder, snapshot, transcript};

const HAZARD: &str = "pos = SRS ∧ phase = CROSSING ∧ brakes = FALSE ∧ (bar1 = OPEN ∨ bar2 = OPEN)";

const TANK: &str = "
    context C constants k axioms @k k ∈ ℕ end
    machine Tank sees C variables level valve pump invariants @a level ∈ 0‥3 ∧ valve ∈ BOOL ∧ pump ∈ BOOL
      @all level = 3 ⇒ (valve = FALSE ⇔ (∀n · n ∈ ℕ ⇒ n∗n ≠ 2 + level))
      @open pump = FALSE ⇔ level > k
    events
      event INITIALISATION then @a level, valve, pump ≔ 0, TRUE, TRUE end
      event stick then @a valve :∈ BOOL end
      event stall then @a pump ≔ FALSE end
      event fill where @g level < 1 ∨ (level < 3 ∧ valve = FALSE) then @a level ≔ level + 1 end
    end";

#[test]
fn the_crossing_has_the_papers_tree() {
    snapshot("faults_crossing", &transcript(&["faults", "examples/reliability/crossing.ebm", "--hazard", HAZARD]));
}

#[test]
fn the_probability_of_the_tree_is_that_of_the_hazard() {
    fn holds(node: &Value, is_present: &dyn Fn(&Value) -> bool) -> bool {
        let mut inputs = node["inputs"].as_array().unwrap().iter().map(|input| holds(input, is_present));
        match node["kind"].as_str().unwrap() {
            "and" => inputs.all(|input| input),
            "or" => inputs.any(|input| input),
            "condition" => ["pos = SRS", "phase = CROSSING"].contains(&node["predicate"].as_str().unwrap()),
            kind => is_present(&node["predicate"]) == (kind == "fault"),
        }
    }
    let model = example("crossing.ebm");
    let report = Folder::of(&model).run(&["faults", "model.ebm", "--hazard", HAZARD, "--format", "json"]).json();
    let (faults, tree) = (report.0["machines"][0]["faults"].as_array().unwrap(), &report.0["machines"][0]["tree"]);
    let odds = |fault: &Value| {
        let kinds = [("lost", 0.01), ("stuck", 0.02), ("wrong", 0.03), ("brakes", 0.04)];
        kinds.iter().find(|kind| fault.as_str().unwrap().contains(kind.0)).unwrap().1
    };
    let share = |set: u32| {
        let is_present = |fault: &Value| set >> faults.iter().position(|own| own == fault).unwrap() & 1 == 1;
        let each = faults.iter().map(|fault| if is_present(fault) { odds(fault) } else { 1.0 - odds(fault) });
        if holds(tree, &is_present) { each.product() } else { 0.0 }
    };
    let settings = ["--set=p1=0.01", "--set=p2=0.02", "--set=p3=0.03", "--set=p4=0.04"];
    let exact =
        values(&model, &[&settings[..], &["--machine=Crossing3", "--measure", &format!("reach {HAZARD}")]].concat());
    let from_tree: f64 = (0..1 << faults.len()).map(share).sum();
    assert_close(&[from_tree, from_tree], &[exact[0], 0.003031061231603], 1e-11);
}

#[test]
fn named_faults_count_even_if_they_are_repaired() {
    let run = |hazard: &str| {
        let faults = ["--fault", "valve = FALSE", "--fault", "pump = FALSE"];
        Folder::of(TANK).run(&[&["faults", "model.ebm", "--hazard", hazard], &faults[..]].concat()).stdout
    };
    snapshot("faults_tank", &["level = 3 ∧ valve = TRUE", "level = 1", "level = 4"].map(run).join("\n"));
}

#[test]
fn the_picture_has_each_node_and_replaces_no_other_file() {
    let folder = Folder::with(&[("model.ebm", &example("crossing.ebm")), ("notes.svg", "mine")]);
    let draw =
        |file: &str| folder.run(&["faults", "model.ebm", "--hazard", &format!("pos < 9 ∧ {HAZARD}"), "--tree", file]);
    let nodes = draw("tree.svg").stdout.matches("─ ").count() + 1;
    let text = folder.read("tree.svg");
    let picture = roxmltree::Document::parse(&text).unwrap();
    assert_eq!(picture.descendants().filter(|node| node.has_tag_name("g")).count(), nodes + 1);
    assert!(picture.descendants().any(|node| node.text() == Some("pos < 9")));
    assert_eq!((draw("notes.svg").status, folder.read("notes.svg")), (2, "mine".into()));
}

#[test]
fn bad_input_is_an_error() {
    let many = Vec::from_iter((0..65).map(|level| format!("--fault=level = {level}")));
    let many = Vec::from_iter(many.iter().map(String::as_str).chain(["--hazard=level = 3"]));
    let cases: [(&[&str], &str); 7] = [
        (&["--hazard=level = 3"], "usage"),
        (&["--hazard=levl = 3", "--fault=pump = FALSE"], "undeclared-name"),
        (&["--hazard=level = 3", "--fault=pump ="], "syntax"),
        (&["--hazard=1 ÷ level = 3", "--fault=pump = FALSE"], "not-evaluable"),
        (&["--hazard=level = 3", "--fault=pump = FALSE", "--max-states=3"], "state-limit"),
        (&["--hazard=level = 3", "--fault=1 ÷ level = 3"], "not-evaluable"),
        (&many, "usage"),
    ];
    for (args, code) in cases {
        let output = Folder::of(TANK).run(&[&["faults", "model.ebm", "--format=json"], args].concat());
        assert_eq!((output.status, output.json().codes("error")), (2, vec![code]), "{args:?}");
    }
}
