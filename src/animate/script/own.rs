//! Our trace files, which are the `trace` of the JSON reports with the machine's name.

use indexmap::{IndexMap, IndexSet};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Distinct, Entry, Script};
use crate::verdict::{Ending, Step, Values};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    format: Option<u32>,
    machine: Option<String>,
    #[serde(default)]
    constants: Distinct,
    steps: Vec<StoredStep>,
    #[serde(rename = "loop")]
    repeats: Option<usize>,
    #[serde(default)]
    deadlock: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredStep {
    event: String,
    #[serde(default)]
    parameters: Distinct,
    changes: Option<Distinct>,
}

pub fn write(machine: &str, constants: &Values, steps: &[Step], ending: Option<Ending>) -> String {
    let mut trace = json!({ "format": 1, "machine": machine, "constants": constants, "steps": steps });
    ending.into_iter().for_each(|ending| ending.mark(&mut trace));
    format!("{trace:#}\n")
}

pub fn parse(text: &str, document: &IndexMap<String, Value>) -> serde_json::Result<Script> {
    let reported = |machine: &Value, trace: &Value| {
        trace.is_object().then(|| (machine.as_str().map(str::to_owned), trace.clone()))
    };
    let list = |key: &str| document.get(key).and_then(Value::as_array).into_iter().flatten();
    let of_claim =
        |one: &Value| reported(&one["component"], &one["counterexample"]["trace"]).filter(|_| one["kind"] == "LIVE");
    let explored = list("machines").filter_map(|one| reported(&one["machine"], &one["violations"][0]["trace"]));
    let mut traces = explored.chain(list("obligations").filter_map(of_claim));
    let (machine, stored): (_, Stored) =
        match traces.next().or_else(|| reported(document.get("machine")?, document.get("trace")?)) {
            Some((machine, trace)) => (machine, serde_json::from_value(trace)?),
            None => (None, serde_json::from_str(text)?),
        };
    if let Some(format) = stored.format.filter(|format| *format != 1) {
        return Err(serde::de::Error::custom(format_args!("its format is {format}, and this version reads 1")));
    }
    if stored.repeats.is_some_and(|first| !(2..=stored.steps.len()).contains(&first) || stored.deadlock) {
        return Err(serde::de::Error::custom(
            "its `loop` must be the number of a step after the first, and it cannot stop",
        ));
    }
    let ending = stored.repeats.map(Ending::Loop).or(stored.deadlock.then_some(Ending::Deadlock));
    // A step that lists its changes leaves alone the other variables that the trace has named.
    let mut named = IndexSet::<String>::new();
    let entry = |StoredStep { event, parameters: Distinct(parameters), changes }| {
        let changes = changes.map(|changes| changes.0);
        let kept = |changes: &Values| named.iter().filter(|name| !changes.contains_key(*name)).cloned().collect();
        let (unchanged, changes) = (changes.as_ref().map(kept).unwrap_or_default(), changes.unwrap_or_default());
        named.extend(changes.keys().cloned());
        Entry { event, parameters, changes, unchanged }
    };
    let steps = stored.steps.into_iter().map(entry).collect();
    Ok(Script {
        machine: stored.machine.or(machine),
        constants: stored.constants.0,
        steps,
        ending,
        ..Script::default()
    })
}
