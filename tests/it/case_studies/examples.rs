//! The four case studies.

use super::{assert_same_verdicts, edited, saved};
use crate::support::{Folder, Json, root, run_in, snapshot, transcript};

fn check(paths: &[&str]) -> Json {
    let report = run_in(root(), &[&["check", "--no-cache", "--format", "json"], paths].concat()).json();
    let is_as_printed = |found: &serde_json::Value| found["span"]["file"] == "examples/disaster/as_printed.ebm";
    assert!(report.diagnostics().iter().all(is_as_printed), "{:#?}", report.diagnostics());
    report
}

/// Each component with its number of obligations, then what is not proved and what was saved.
fn overview(report: &Json) -> String {
    let mut counts: Vec<(&str, usize)> = Vec::new();
    for component in report.obligations().iter().map(|obligation| obligation["component"].as_str().unwrap()) {
        match counts.last_mut() {
            Some((last, count)) if *last == component => *count += 1,
            _ => counts.push((component, 1)),
        }
    }
    let notes = report.0["notes"].as_array().into_iter().flatten().map(|note| note.as_str().unwrap().to_owned());
    let lines = counts.iter().map(|(component, count)| format!("{component}: {count}"));
    lines.chain(report.failures()).chain(notes).map(|line| line + "\n").collect()
}

/// The plain translation of an example, checked from scratch.
fn from_scratch(path: &str) -> Json {
    let output = run_in(root(), &["convert", path, "--to", "ebm"]);
    assert_eq!(output.status, 0, "{output:#?}");
    Folder::of(&output.stdout).run(&["check", "model.ebm", "--no-cache", "--format", "json"]).json()
}

#[test]
fn disaster_centres() {
    let report = check(&["examples/disaster"]);
    let expected = [
        "Printed/SendReply/inv7/INV disproved",
        "HighestVote/ChooseCoordinator/highest/INV disproved",
        "Uniqueness/INITIALISATION/unique/INV disproved",
        "Uniqueness/CoordinatorFails/unique/INV disproved",
    ];
    assert_eq!(report.failures(), expected);
    snapshot("example_disaster", &overview(&report));
}

#[test]
fn coalition() {
    let report = check(&["examples/coalition"]);
    assert_eq!(report.failures(), ["FragileDistributed/CreateGold/consistent/INV disproved"]);
    snapshot("example_coalition", &overview(&report));
    let file = "examples/coalition/loss_distributed.ebm";
    snapshot(
        "example_coalition_failure",
        &transcript(&["check", file, "--no-cache", "--only", "CreateGold/consistent/INV"]),
    );
}

#[test]
fn tree_colouring() {
    let report = check(&["examples/forest/colouring.ebm"]);
    assert_eq!(report.failures(), [""; 0]);
    assert_same_verdicts(&report, &from_scratch("examples/forest/colouring.ebm"));
    let direct = check(&["examples/forest/without_pattern.ebm"]);
    assert_eq!(direct.failures(), [""; 0]);
    let in_pattern = report.names().iter().filter(|name| name.starts_with("P0/") || name.starts_with("P1/")).count();
    assert_eq!(saved(&report), in_pattern);
    snapshot("example_forest", &(overview(&report) + &overview(&direct)));
}

#[test]
fn fault_tolerant_computation() {
    let report = check(&["examples/grid"]);
    assert_eq!(report.failures(), [""; 0]);
    assert_same_verdicts(&report, &from_scratch("examples/grid"));
    snapshot("example_grid", &overview(&report));
}

#[test]
fn each_study_fails_without_the_line_that_it_rests_on() {
    let cases: &[(&[&str], &str, &str, &str)] = &[
        (&["disaster/corrected.ebm"], "∀d · d ∈ up ⇒ r ↦ d ∈ received", "⊤", "Protocol/ChooseCoordinator/highest/GRD"),
        (
            &["coalition/contexts.ebm", "coalition/loss.ebm", "coalition/repair_reset.ebm"],
            "@in_force in_force ≔ ∅",
            "skip",
            "Resetting/RecreateGold/consistent/INV",
        ),
        (
            &["disaster/corrected.ebm"],
            "r ↦ m ∈ request ∧ precedes∼[{m}] ⊆ delivered[{d}]",
            "r ↦ m ∈ request",
            "Causal/ReceiveRequest/causal/INV",
        ),
        (
            &["forest/pattern.ebm", "forest/components.ebm", "forest/colouring.ebm"],
            "colour(n) ∈ 1‥tree_degree(s) + 1",
            "colour(n) ∈ 1‥tree_degree(s)",
            "Colouring2/palette/THM",
        ),
        (&["forest/pattern.ebm"], "label(x) = R ∧ label(y) = R", "label(x) = R", "P1/Merge/acyclic/INV"),
        (
            &["grid/computation.ebm", "grid/service.ebm", "grid/client.ebm"],
            "StartF1(values(k))",
            "StartF1(values(1))",
            "Distributed/SubmitOk/started/INV",
        ),
    ];
    for (files, old, new, obligation) in cases {
        let read = |file: &&str| std::fs::read_to_string(root().join("examples").join(file)).unwrap();
        let folder = Folder::of(&edited(&files.iter().map(read).collect::<String>(), old, new));
        let report = folder.run(&["check", "model.ebm", "--no-cache", "--format", "json", "--only", obligation]).json();
        assert_eq!(report.failures(), [format!("{obligation} disproved")]);
    }
}
