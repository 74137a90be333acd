//! The output of `analyze`, and what it refuses.

use super::{analyze, edited, example, results};
use crate::support::{Folder, snapshot, transcript};

const CYCLIC: &str = "examples/reliability/cyclic.ebm";

#[test]
fn formats() {
    let args = [
        "analyze",
        CYCLIC,
        "--set",
        "N=2",
        "--sweep",
        "p=0.5..0.9:0.4",
        "--at",
        "2",
        "--measure",
        "reliability",
        "--measure",
        "count e1",
        "--format",
    ];
    let all: Vec<String> =
        ["human", "short", "csv", "json"].iter().map(|format| transcript(&[&args[..], &[format]].concat())).collect();
    snapshot("analyze_formats", &all.join("\n"));
}

#[test]
fn an_integer_can_be_swept() {
    let report =
        analyze(&example("cyclic.ebm"), &["--machine", "RPCS", "--set", "p=0.5", "--sweep", "N=1..3", "--at", "1"]);
    let points: Vec<_> =
        results(&report).iter().map(|result| format!("{} {}", result["constants"]["N"], result["value"])).collect();
    assert_eq!(points, ["1 0.5", "2 0.75", "3 0.875"]);
}

#[test]
fn a_plot_marks_its_crossings() {
    let model = example("spares.ebm").replace("Single", "`<One> & co`");
    let folder = Folder::of(&model);
    let plot = |args: &[&str]| {
        let shared = ["analyze", "model.ebm", "--machine", "<One> & co,TMR", "--plot", "out.svg", "--format", "json"];
        let crossing = folder.run(&[&shared, args].concat()).json().0["crossings"][0]["at"].as_f64().unwrap();
        let text = folder.read("out.svg");
        let document = roxmltree::Document::parse(&text).unwrap();
        let labels: Vec<&str> = document.descendants().filter_map(|node| node.text()).map(str::trim).collect();
        assert!(labels.contains(&"<One> & co") && labels.iter().any(|label| label.ends_with(&format!("= {crossing}"))));
        crossing
    };
    assert_eq!(plot(&["--at", "500000"]), 346_574.0);
    folder.write("model.ebm", edited(&model, "p = 0.999998", "0 < p ∧ p < 1"));
    assert!((plot(&["--at", "10", "--sweep", "p=0.9..0.99"]) - 0.5_f64.powf(0.1)).abs() < 1e-5);
}

#[test]
fn a_name_cannot_become_a_formula_in_a_spreadsheet() {
    let folder = Folder::of(&example("spares.ebm").replace("Single", "`=1+1,\"x\"`"));
    let output = folder.run(&["analyze", "model.ebm", "--at", "0", "--format", "csv"]);
    assert!(output.stdout.contains("\n\"'=1+1,\"\"x\"\"\",reliability,0,1,"), "{output:#?}");
}

#[test]
fn bad_requests() {
    let requests = [
        "--at 3",
        "--set p=2 --set N=1 --at 3",
        "--machine RCPS",
        "--measure reliabilty",
        "--measure reach(nope=1)",
        "--set p=0.5 --machine PCS --at 1.5",
        "--set p=0.5 --machine PCS --at 1e30",
        "--at 5..1",
        "--plot out.svg",
        "--at 1 --plot model.ebm",
    ];
    let run =
        |request: &&str| transcript(&["analyze", CYCLIC].into_iter().chain(request.split(' ')).collect::<Vec<_>>());
    let all: Vec<String> = requests.iter().map(run).collect();
    assert!(all.iter().all(|text| text.ends_with("exit status 2\n")));
    snapshot("analyze_bad_requests", &all.join("\n"));
}

#[test]
fn growth_names_its_variable() {
    let refusal = |action: &str| {
        let model = format!(
            "machine M variables coin n seen invariants @t coin ∈ BOOL ∧ n ∈ ℤ ∧ seen ⊆ ℕ
             events event INITIALISATION then @a coin, n, seen ≔ TRUE, 1, ∅ end
             event step then @c coin ⊕| TRUE @ 0.5; FALSE @ 0.5 @a {action} end end"
        );
        let report = analyze(&model, &["--at", "5000", "--max-states", "500"]);
        assert_eq!(report.codes("error"), ["state-limit"]);
        report.diagnostics()[0]["message"].as_str().unwrap().to_owned()
    };
    assert_eq!(refusal("n ≔ n − 1"), "`M` has more than 500 states, and `n` is the variable that grows most");
    assert!(refusal("seen ≔ seen ∪ {card(seen)}").contains("`seen`"));
    assert!(refusal("n ≔ n ∗ 1000").starts_with("`n` grows past 64 bits"));
    assert!(refusal("n :∈ ℕ").starts_with("`n` may take infinitely many values"));
}
