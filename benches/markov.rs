//! The service director against Storm, and at ten times the states.
//!
//! `cargo bench --bench markov -- [PYTHON]`, where PYTHON can import `stormpy`. `.ci/storm` installs the default.

mod support;

use std::path::Path;
use std::process::Command;

use serde_json::Value;
use support::{Measured, measure};

const EBPROVE: &str = env!("CARGO_BIN_EXE_ebprove");
const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const MEASURES: [&str; 5] =
    ["reach aborted = TRUE", "reach failed > 10", "reach failed = 40", "count served", "count lost"];
/// Each of the six values: its place among our results, and its property for Storm.
const VALUES: [(usize, &str); 6] = [
    (0, "P=? [F<=1000 aborted]"),
    (1, "P=? [F<=10000 aborted]"),
    (3, "P=? [F<=10000 failed>10]"),
    (5, "P=? [F<=10000 failed=40]"),
    (7, "R{\"count_served\"}=? [C<=10000]"),
    (9, "R{\"count_lost\"}=? [C<=10000]"),
];

/// Runs a command that prints JSON.
fn json(command: &mut Command) -> (Value, Measured) {
    let run = measure(command);
    // Storm prints its warnings first.
    let json = run.output.lines().skip_while(|line| !line.starts_with(['{', '['])).collect::<String>();
    (serde_json::from_str(&json).expect("JSON"), run)
}

fn ours(model: &Path) -> (Value, Measured) {
    let measures = MEASURES.iter().flat_map(|measure| ["--measure", measure]);
    let (output, run) = json(Command::new(EBPROVE).arg("analyze").arg(model).args(measures).args([
        "--at",
        "1000,10000",
        "--format",
        "json",
    ]));
    println!("ebprove: {} states, {:.2} s, {:.0} MB", output["machines"][0]["states"], run.seconds, run.megabytes);
    (output, run)
}

fn main() {
    let python = std::env::args().skip(1).find(|arg| !arg.starts_with("--"));
    let python = python.unwrap_or(format!("{ROOT}/target/storm/bin/python"));
    let (model, folder) =
        (Path::new(ROOT).join("examples/reliability/service.ebm"), tempfile::tempdir().expect("a folder"));
    let (larger, exported) = (folder.path().join("larger.ebm"), folder.path().join("service.prism"));
    let text = std::fs::read_to_string(&model).expect("the example");
    std::fs::write(&larger, text.replace("MAX_FAILED = 40", "MAX_FAILED = 418")).expect("a copy");

    let ((results, small), (_, large)) = (ours(&model), ours(&larger));
    println!(
        "ten times the states: {:.1} times the time, {:.1} times the memory",
        large.seconds / small.seconds,
        large.megabytes / small.megabytes
    );
    if !Path::new(&python).exists() {
        return println!("Storm was not run: there is no {python}");
    }
    let export = Command::new(EBPROVE).arg("convert").arg(&model).args(["--to", "prism", "-o"]).arg(&exported).status();
    assert!(export.is_ok_and(|status| status.success()));
    let (values, storm) = json(
        Command::new(python)
            .arg(format!("{ROOT}/.ci/storm.py"))
            .arg("values")
            .arg(&exported)
            .args(VALUES.map(|value| value.1)),
    );
    let difference = |(index, (place, _)): (usize, &(usize, &str))| {
        let [ours, theirs] =
            [&results["results"][place]["value"], &values[index]].map(|value| value.as_f64().expect("a number"));
        (ours - theirs).abs() / ours.max(1.0)
    };
    println!("Storm: {:.2} s, {:.0} MB", storm.seconds, storm.megabytes);
    println!("ebprove is {:.1} times as fast", storm.seconds / small.seconds);
    println!("the values differ by at most {:.1e}", VALUES.iter().enumerate().map(difference).fold(0.0, f64::max));
}
