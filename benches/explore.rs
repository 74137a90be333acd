//! German's cache protocol against Rumur, with and without symmetry, on one thread. It needs `rumur` and `cc`.

mod support;

use std::path::Path;
use std::process::Command;

use support::{Measured, measure};

const EBPROVE: &str = env!("CARGO_BIN_EXE_ebprove");
const MODEL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/german/german_cache");

fn ours(nodes: usize, is_symmetric: bool) -> (u64, Measured) {
    let mut command = Command::new(EBPROVE);
    command.args(["explore", &format!("{MODEL}.ebm"), "-j1", "--format=json", &format!("--size=NODE={nodes}")]);
    let run = measure(command.args((!is_symmetric).then_some("--no-symmetry")));
    let report: serde_json::Value = serde_json::from_str(&run.output).expect("JSON");
    let states = report["machines"][0]["states"].as_u64().expect("a count");
    println!("ebprove, {nodes} nodes: {states} states, {:.2} s, {:.0} MB", run.seconds, run.megabytes);
    (states, run)
}

/// The verifier alone is measured, and not the making of it.
fn rumur(is_symmetric: bool, folder: &Path) -> Option<Measured> {
    let (source, verifier) = (folder.join("verifier.c"), folder.join("verifier"));
    let mut generate = Command::new("rumur");
    generate.args(["--threads", "1", "--deadlock-detection", "off", "--symmetry-reduction"]);
    generate.args([if is_symmetric { "heuristic" } else { "off" }, &format!("{MODEL}.m"), "-o"]).arg(&source);
    generate.status().ok().filter(|status| status.success())?;
    let built = Command::new("cc").args(["-O3", "-mcx16", "-o"]).args([&verifier, &source]).arg("-lpthread").status();
    built.is_ok_and(|status| status.success()).then(|| measure(&mut Command::new(verifier)))
}

fn main() {
    let folder = tempfile::tempdir().expect("a folder");
    for is_symmetric in [false, true] {
        println!("{} symmetry", if is_symmetric { "With" } else { "Without" });
        let (states, run) = ours(4, is_symmetric);
        let Some(theirs) = rumur(is_symmetric, folder.path()) else {
            println!("Rumur could not be run");
            continue;
        };
        assert!(theirs.output.contains(&format!("\t{states} states")), "Rumur counts otherwise: {}", theirs.output);
        println!("Rumur: {:.2} s, {:.0} MB", theirs.seconds, theirs.megabytes);
        println!(
            "{:.2} of its time, {:.1} times its memory",
            run.seconds / theirs.seconds,
            run.megabytes / theirs.megabytes
        );
    }
    let [(few, small), (many, large)] = [4, 5].map(|nodes| ours(nodes, false));
    let (time, memory) = (large.seconds / small.seconds, large.megabytes / small.megabytes);
    println!(
        "{:.1} times the states: {time:.1} times the time, {memory:.1} times the memory",
        many as f64 / few as f64
    );
}
