//! ProB's trace files, whose values are in classical B.

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Distinct, Entry, Script};
use crate::logic::Symbol;
use crate::model::INITIALISATION;
use crate::verdict::{Step, Values};

const SETUP: &str = "$setup_constants";
const START: &str = "$initialise_machine";
/// The format has no place for the sizes of carrier sets, so the description has them after this.
const SIZES: &str = "Sizes for ebprove: ";
/// Ours and theirs. Both read the other symbols that values have.
const SYMBOLS: [(&str, &str); 4] = [("↦", "|->"), ("∅", "{}"), ("−", "-"), ("‥", "..")];
const WORDS: [(&str, &str); 3] = [("ℕ1", "NATURAL1"), ("ℕ", "NATURAL"), ("ℤ", "INTEGER")];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Stored {
    transition_list: Vec<Transition>,
    description: Option<String>,
    #[serde(default)]
    metadata: Value,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Transition {
    name: String,
    params: Option<Distinct>,
    dest_state: Option<Distinct>,
    dest_state_not_changed: Option<Vec<String>>,
    preds: Option<Vec<String>>,
    postconditions: Option<Vec<Value>>,
    results: Option<Values>,
    #[serde(rename = "description")]
    _description: Option<String>,
}

pub fn parse(text: &str) -> serde_json::Result<Script> {
    let Stored { transition_list, description, metadata } = serde_json::from_str(text)?;
    let translated = |values: Option<Distinct>| -> Values {
        values.into_iter().flat_map(|values| values.0).map(|(name, value)| (name, from_classical(&value))).collect()
    };
    let machine = metadata["modelName"].as_str().map(|name| name.trim_end_matches("_mch").to_owned());
    let sizes = description.iter().filter_map(|text| text.strip_prefix(SIZES)).flat_map(|sizes| sizes.split(", "));
    let sizes = sizes
        .filter_map(|size| size.split_once('='))
        .map(|(set, size)| (set.into(), format!("any set of {size} members")));
    let mut script = Script { machine, constants: sizes.collect(), ..Script::default() };
    for (index, step) in transition_list.into_iter().enumerate() {
        let unread = [
            ("preds", step.preds.map(|all| all.len())),
            ("postconditions", step.postconditions.map(|all| all.len())),
            ("results", step.results.map(|all| all.len())),
        ];
        if let Some((field, _)) = unread.iter().find(|(_, count)| count.is_some_and(|count| count > 0)) {
            return Err(serde::de::Error::custom(format_args!("`{}` has `{field}`, which are not read", step.name)));
        }
        let (parameters, changes) = (translated(step.params), translated(step.dest_state));
        if step.name == SETUP && index == 0 {
            script.constants.extend(changes);
            continue;
        }
        let (is_start, mut unchanged) = (step.name == START, step.dest_state_not_changed.unwrap_or_default());
        unchanged.retain(|name| !is_start && !script.constants.contains_key(name));
        let event = if is_start { INITIALISATION.into() } else { step.name };
        script.steps.push(Entry { event, parameters, changes, unchanged });
    }
    Ok(script)
}

pub fn write(machine: &str, sizes: &[(Symbol, usize)], constants: &Values, steps: &[Step]) -> String {
    let classical = |values: &Values| -> Values {
        let spelled =
            |value: &String| SYMBOLS.iter().chain(&WORDS).fold(value.clone(), |text, (a, b)| text.replace(a, b));
        values.iter().map(|(name, value)| (name.clone(), spelled(value))).collect()
    };
    let transition = |name: &str, parameters: &Values, changes: &Values, kept: Vec<&String>| {
        json!({
            "name": name,
            "params": classical(parameters),
            "results": {},
            "destState": classical(changes),
            "destStateNotChanged": kept,
            "preds": [],
        })
    };
    let setup = (!constants.is_empty()).then(|| transition(SETUP, &Values::new(), constants, Vec::new()));
    let steps = steps.iter().enumerate().map(|(index, step)| {
        let kept = steps[0].changes.keys().filter(|name| !step.changes.contains_key(*name)).collect();
        transition(if index == 0 { START } else { &step.event }, &step.parameters, &step.changes, kept)
    });
    let metadata = json!({ "fileType": "Trace", "formatVersion": 6, "creator": "ebprove", "modelName": machine });
    let list = Vec::from_iter(setup.into_iter().chain(steps));
    let sizes = Vec::from_iter(sizes.iter().map(|(set, size)| format!("{set}={size}")));
    let description = if sizes.is_empty() { String::new() } else { format!("{SIZES}{}", sizes.join(", ")) };
    format!("{:#}\n", json!({ "description": description, "transitionList": list, "metadata": metadata }))
}

/// Sequences become functions, pairs `(a,b)` maplets, and the names of the sets of numbers ours.
fn from_classical(text: &str) -> String {
    // Each bracket that is open, with the number of its present item.
    let (mut open, mut out, mut rest) = (Vec::<(char, usize)>::new(), String::new(), text);
    while let Some(c) = rest.chars().next() {
        let word = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
        let (piece, after) = rest.split_at(word.len().max(c.len_utf8()));
        rest = after;
        match (c, open.last_mut()) {
            ('[', _) if rest.trim_start().starts_with(']') => (rest, out) = (&rest.trim_start()[1..], out + "∅"),
            ('[' | '(' | '{', _) => {
                open.push((c, 1));
                out += if c == '[' { "{1 ↦ (" } else { piece };
            }
            (']' | ')' | '}', _) => {
                out += if open.pop().is_some_and(|last| last.0 == '[') && c == ']' { ")}" } else { piece }
            }
            (',', Some(('[', item))) => {
                *item += 1;
                out += &format!("), {item} ↦ (");
            }
            (',', Some(('(', _))) => out += " ↦ ",
            _ => out += WORDS.iter().find(|(_, theirs)| *theirs == piece).map_or(piece, |(ours, _)| ours),
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::from_classical;

    #[test]
    fn sequences_and_pairs_are_translated() {
        assert_eq!(from_classical("[a,(b,[]),{1,2}]"), "{1 ↦ (a), 2 ↦ ((b ↦ ∅)), 3 ↦ ({1,2})}");
        assert_eq!(from_classical("{(NATURALS|->NATURAL1)}"), "{(NATURALS|->ℕ1)}");
    }
}
