//! `ebprove explore`.

mod failures;
mod instances;

use serde_json::Value;

use crate::support::Folder;

/// The exit status, and what is said of the last machine.
fn explore(model: &str, more: &[&str]) -> (i32, Value) {
    let output = Folder::of(model).run(&[&["explore", "model.ebm", "--format", "json"], more].concat());
    let report = output.json().0;
    (output.status, report["machines"].as_array().unwrap().last().cloned().unwrap_or(report))
}
