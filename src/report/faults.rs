//! Cut sets and a fault tree: as text, as JSON and as a picture.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::JsonDiagnostic;
use super::picture::{Block, PAD, Picture};
use crate::faults::{Causes, Kind, Node};
use crate::logic::Term;
use crate::verdict::count;
use crate::verify::Run;

/// The height of a row of the picture, and the room between two columns.
const ROW: f64 = 46.0;
const GAP: f64 = 36.0;

fn texts(terms: &[Term]) -> Vec<String> {
    terms.iter().map(Term::to_string).collect()
}

/// What it is, and then its predicate, if it has one.
fn words(node: &Node) -> (String, Option<String>) {
    let word = match node.kind {
        Kind::All | Kind::Any if node.inputs.len() == 1 => "IS",
        Kind::All => "AND",
        Kind::Any => "OR",
        Kind::Needs => "ONLY AFTER",
        Kind::Fault => "fault",
        Kind::AbsentFault => "absent fault",
        Kind::Condition => "condition",
    };
    let label = node.invariant.map(|label| format!(", by {}", label.as_str().replace(char::is_control, " ")));
    (format!("{word}{}", label.unwrap_or_default()), node.predicate.map(|predicate| predicate.to_string()))
}

pub fn write_causes(machine: &str, causes: &Causes, with_tree: bool, out: &mut dyn Write) -> io::Result<()> {
    let (machine, states) = (machine.replace(char::is_control, " "), count(causes.states, "state"));
    match &causes.cut_sets[..] {
        [] => writeln!(out, "{machine}: the hazard is in none of its {states}")?,
        [only] if only.is_empty() => {
            writeln!(out, "{machine}: the hazard can happen with none of the faults, among {states}")?
        }
        all => {
            writeln!(out, "{machine}: {}, among {states}", count(all.len(), "minimal cut set"))?;
            all.iter().try_for_each(|set| writeln!(out, "  {}", texts(set).join(", ")))?;
        }
    }
    let mut idle = causes.faults.clone();
    idle.retain(|fault| !causes.cut_sets.iter().any(|set| set.contains(fault)));
    if !idle.is_empty() {
        writeln!(out, "in no cut set: {}", texts(&idle).join(", "))?;
    }
    causes
        .tree
        .iter()
        .filter(|_| with_tree)
        .try_for_each(|tree| writeln!(out).and_then(|()| write_node(tree, "", "", out)))
}

fn write_node(node: &Node, first: &str, rest: &str, out: &mut dyn Write) -> io::Result<()> {
    let (word, predicate) = words(node);
    writeln!(out, "{first}{word}{}", predicate.map(|text| format!(": {text}")).unwrap_or_default())?;
    node.inputs.iter().enumerate().try_for_each(|(index, input)| {
        let (branch, trunk) = if index + 1 == node.inputs.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
        write_node(input, &format!("{rest}{branch}"), &format!("{rest}{trunk}"), out)
    })
}

fn node_json(node: &Node) -> Value {
    let kind = match node.kind {
        Kind::All => "and",
        Kind::Any => "or",
        Kind::Needs => "only after",
        Kind::Fault => "fault",
        Kind::AbsentFault => "absent fault",
        Kind::Condition => "condition",
    };
    json!({
        "kind": kind,
        "predicate": node.predicate.map(|predicate| predicate.to_string()),
        "invariant": node.invariant.map(|label| label.as_str()),
        "inputs": Vec::from_iter(node.inputs.iter().map(node_json)),
    })
}

pub fn write_causes_json(run: &Run, found: Option<(&str, &Causes)>, out: &mut dyn Write) -> io::Result<()> {
    let machine = |(name, causes): (&str, &Causes)| {
        json!({
            "machine": name,
            "states": causes.states,
            "faults": texts(&causes.faults),
            "cut_sets": Vec::from_iter(causes.cut_sets.iter().map(|set| texts(set))),
            "tree": causes.tree.as_ref().map(node_json),
        })
    };
    let diagnostics = run.diagnostics.iter().map(|diagnostic| JsonDiagnostic::new(&run.project.sources, diagnostic));
    let document = json!({ "format": 1, "machines": Vec::from_iter(found.map(machine)), "diagnostics": Vec::from_iter(diagnostics) });
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

/// The hazard is at the left, and each leaf has a row.
pub fn tree_picture(machine: &str, causes: &Causes) -> String {
    let mut picture = Picture::default();
    let caption = match &causes.tree {
        Some(tree) => {
            place(tree, 0.0, &mut 0.0, &mut picture);
            "a fault tree"
        }
        None => "the hazard cannot happen",
    };
    picture.svg(vec![format!("{machine}: {caption}")])
}

/// Draws a node and its inputs from the given row on, and returns the height of its middle.
fn place(node: &Node, left: f64, row: &mut f64, picture: &mut Picture) -> f64 {
    let (word, predicate) = words(node);
    let (class, emphasis) = match node.kind {
        Kind::All | Kind::Any | Kind::Needs => ("", "changed"),
        Kind::Fault => ("failed", "loop"),
        Kind::AbsentFault => ("", "loop"),
        Kind::Condition => ("open", "loop"),
    };
    let lines = predicate.map(|text| (text, "")).into_iter().chain([(word, emphasis)]).collect();
    let mut block = Block { lines, class, ..Block::default() };
    let right = left + block.size().0;
    let heights = Vec::from_iter(node.inputs.iter().map(|input| place(input, right + GAP, row, picture)));
    let y = heights.first().zip(heights.last()).map_or(*row * ROW, |(top, bottom)| (top + bottom) / 2.0);
    *row += f64::from(u8::from(heights.is_empty()));
    let route = |from: &f64| {
        vec![(right + GAP, *from), (right + GAP - 2.0 * PAD, *from), (right + GAP - 2.0 * PAD, y), (right, y)]
    };
    picture.arrows.extend(heights.iter().map(|from| (route(from), "")));
    block.centre = ((left + right) / 2.0, y);
    picture.blocks.push(block);
    y
}
