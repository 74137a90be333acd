//! Claims, probabilities, `analyze` and the export to PRISM.

mod claims;
mod command;
mod coupling;
mod examples;
mod export;
mod faults;
mod improves;
mod long_run;
mod measures;
mod newcomers;
mod quantitative;
mod random;
mod scope;
mod steady;

use serde_json::Value;

use crate::support::{Folder, Json, check_only, edited, root};

fn example(name: &str) -> String {
    std::fs::read_to_string(root().join("examples/reliability").join(name)).unwrap()
}

fn analyze(model: &str, args: &[&str]) -> Json {
    Folder::of(model).run(&[&["analyze", "model.ebm", "--format", "json"], args].concat()).json()
}

#[track_caller]
fn results(report: &Json) -> &[Value] {
    assert!(report.codes("error").is_empty(), "{:#?}", report.diagnostics());
    report.0["results"].as_array().unwrap()
}

#[track_caller]
fn values(model: &str, args: &[&str]) -> Vec<f64> {
    results(&analyze(model, args)).iter().map(|result| result["value"].as_f64().unwrap_or(f64::INFINITY)).collect()
}

/// Each value is within a relative tolerance of the one expected.
#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_close = |(a, b): (&f64, &f64)| a == b || (a - b).abs() <= tolerance * a.abs().min(b.abs());
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_close), "{found:?} ≠ {expected:?}");
}
