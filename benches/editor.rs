//! How soon the language server answers an edit, and whether conversions keep every obligation.
//!
//! `cargo bench --bench editor [-- CORPUS]`, where CORPUS is a folder of Rodin projects. With `ROSSI` set to Rossi's
//! command, each project that was converted back is also given to `rossi validate`. With `BASELINE` set to another build of
//! ebprove, that gets the same edits.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/it/tooling/client.rs"]
mod client;

use std::fmt::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Instant;

use client::Editor;
use serde_json::Value;

/// Projects with so many obligations are edited.
const SIZE: Range<usize> = 200..300;
/// Guards edited in each.
const EDITS: usize = 12;

fn main() {
    let corpus = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let scratch = tempfile::tempdir().expect("a temporary folder");
    let generated = scratch.path().join("generated.ebm");
    std::fs::write(&generated, warehouse()).expect("a model");
    let mut projects = corpus.map(|corpus| entries(corpus.as_ref())).unwrap_or_default();
    projects.insert(0, generated);
    let (mut kept, mut accepted, mut refused_before) = (0, 0, 0);
    println!("{:44} {:>11} {:>9} {:>17} {:>17}", "project", "obligations", "opening", "type error", "verdicts");
    for (index, project) in projects.iter().enumerate() {
        let name = project.file_name().unwrap_or_default().to_string_lossy();
        let (text, back) = (scratch.path().join(format!("text{index}")), scratch.path().join(format!("back{index}")));
        let Some(obligations) = round_trip(project, &text, &back) else {
            println!("{name}: the round trip changes its obligations");
            continue;
        };
        kept += 1;
        match (rossi_errors(&back), rossi_errors(project)) {
            (Some(0), _) => accepted += 1,
            (Some(after), Some(before)) if after == before => refused_before += 1,
            (Some(_), _) => println!("{name}: Rossi finds new errors"),
            (None, _) => {}
        }
        if SIZE.contains(&obligations) {
            let (row, median) = edit(env!("CARGO_BIN_EXE_ebprove").as_ref(), &text);
            println!("{name:44} {obligations:11} {row}");
            if let Some(baseline) = std::env::var_os("BASELINE") {
                let (row, before) = edit(baseline.as_ref(), &text);
                println!("{:56} {row}", format!("  the baseline, of which that median is {:.2}", median / before));
            }
        }
    }
    println!("Times are in ms: the median and the worst of up to {EDITS} edits, each to one guard.");
    println!("{kept} of {} projects keep every obligation through text, `fmt` and back to Rodin.", projects.len());
    if accepted + refused_before > 0 {
        println!(
            "Rossi accepts {accepted} results, and finds as many errors in {refused_before} as in their originals."
        );
    }
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = folder.read_dir().expect("a folder").flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn ebprove(arguments: &[&str], paths: &[&Path]) -> Option<Output> {
    let output = Command::new(env!("CARGO_BIN_EXE_ebprove")).args(arguments).args(paths).output().ok()?;
    output.status.success().then_some(output)
}

/// A digest of each obligation's name and sequent.
fn sequents(path: &Path) -> Option<Vec<[u8; 32]>> {
    let report: Value = serde_json::from_slice(&ebprove(&["pos", "--format", "json"], &[path])?.stdout).ok()?;
    let digest = |one: &Value| {
        let fields = ["component", "name", "identifiers", "hypotheses", "goal"].map(|field| one[field].to_string());
        *blake3::hash(fields.join("\n").as_bytes()).as_bytes()
    };
    let mut digests: Vec<[u8; 32]> = report["obligations"].as_array()?.iter().map(digest).collect();
    digests.sort_unstable();
    Some(digests)
}

/// The number of obligations, if they are the same after every step.
fn round_trip(project: &Path, text: &Path, back: &Path) -> Option<usize> {
    let original = sequents(project)?;
    let steps: [(&[&str], &[&Path], &Path); 4] = [
        (&["convert", "--to", "ebm", "-o"], &[text, project], text),
        (&["fmt", "--ascii"], &[text], text),
        (&["fmt", "--unicode"], &[text], text),
        (&["convert", "--to", "rodin", "-o"], &[back, text], back),
    ];
    let keeps = |(arguments, paths, result)| {
        ebprove(arguments, paths).and_then(|_| sequents(result)).as_ref() == Some(&original)
    };
    steps.into_iter().all(keeps).then_some(original.len())
}

fn rossi_errors(project: &Path) -> Option<usize> {
    let output = Command::new(std::env::var_os("ROSSI")?).args(["validate", "-q", "-c"]).arg(project).output().ok()?;
    let lines = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).lines().count();
    Some(if output.status.success() { 0 } else { lines.max(1) })
}

/// Edits guards of the largest machine: first into a type error, then into a new predicate. Gives a row of times, and the
/// median to the verdicts.
fn edit(program: &Path, folder: &Path) -> (String, f64) {
    let read = |path: &PathBuf| std::fs::read_to_string(path).expect("a text");
    let file = entries(folder).into_iter().max_by_key(|path| guards(&read(path)).len()).expect("a file");
    let (name, text) = (file.file_name().unwrap_or_default().to_string_lossy(), read(&file));
    let millis = |start: Instant| start.elapsed().as_secs_f64() * 1e3;
    let (mut editor, start) = (Editor::spawn_from(program, folder, &[]).greeted(), Instant::now());
    editor.open(&name, &text);
    editor.settle();
    let (opening, all) = (millis(start), guards(&text));
    let (mut errors, mut verdicts) = (Vec::new(), Vec::new());
    // From the last, so that an edit moves none of those to come.
    for guard in all.iter().rev().step_by(all.len().div_ceil(EDITS).max(1)) {
        let wrong = format!("({}) ∧ 0 = TRUE", &text[guard.clone()]);
        let start = Instant::now();
        editor.edit(&name, guard.clone(), &wrong);
        errors.push(millis(start));
        assert!(editor.diagnostics(&name).iter().any(|found| found["code"] == "type-mismatch"));
        let start = Instant::now();
        editor.edit(&name, guard.start..guard.start + wrong.len(), &wrong.replace("0 = TRUE", "0 < 1"));
        editor.settle();
        verdicts.push(millis(start));
    }
    let (errors, verdicts) = (spread(errors), spread(verdicts));
    (format!("{opening:9.0} {:8.0} {:8.0} {:8.0} {:8.0}", errors[0], errors[1], verdicts[0], verdicts[1]), verdicts[0])
}

/// The guards that take one line of a formatted text.
fn guards(text: &str) -> Vec<Range<usize>> {
    let (mut found, mut clause, mut at) = (Vec::new(), "", 0);
    for line in text.split_inclusive('\n') {
        let next = &text[at + line.len()..];
        match line.strip_prefix("      @").and_then(|item| item.split_once(' ')) {
            Some((_, rest)) if clause == "where" && !next.starts_with("       ") => {
                let start = at + line.len() - rest.len();
                found.push(start..start + rest.split("//").next().unwrap_or(rest).trim_end().len());
            }
            _ if ["where", "with", "then", "end"].contains(&line.trim()) => clause = line.trim(),
            _ => {}
        }
        at += line.len();
    }
    found
}

/// The median and the worst.
fn spread(mut times: Vec<f64>) -> [f64; 2] {
    times.sort_by(f64::total_cmp);
    [times.get(times.len() / 2), times.last()].map(|time| time.copied().unwrap_or(f64::NAN))
}

/// A chain of refinements, each of which adds a store of items with weights.
fn warehouse() -> String {
    const LEVELS: usize = 13;
    let mut text = String::from("context Items sets ITEM constants most axioms @most most ∈ ℕ1 end\n");
    for level in 0..LEVELS {
        let _ = write!(text, "machine M{level} sees Items");
        let inherited: String = (0..level)
            .map(|earlier| format!(" held{earlier} weight{earlier} fragile{earlier} moves{earlier}"))
            .collect();
        let (extends, mut events) = (if level > 0 { "extends INITIALISATION" } else { "" }, String::new());
        for event in
            (0..level).flat_map(|earlier| ["add", "drop", "mark", "load"].map(|verb| format!("{verb}{earlier}")))
        {
            let _ = writeln!(events, "event {event} extends {event} end");
        }
        if level > 0 {
            let _ = write!(text, " refines M{}", level - 1);
        }
        text += &format!(
            " variables{inherited} held# weight# fragile# moves#
            invariants @a# held# ⊆ ITEM @b# weight# ∈ held# → ℕ @c# fragile# ⊆ held# @d# moves# ∈ ℕ
              @e# ∀i · i ∈ held# ⇒ weight#(i) ≤ most
            events {events}
            event INITIALISATION {extends} then @a# held#, weight#, fragile#, moves# ≔ ∅, ∅, ∅, 0 end
            event add# any i w where @g1 i ∉ held# @g2 w ∈ 0‥most
              then @a1 held# ≔ held# ∪ {{i}} @a2 weight#(i) ≔ w @a3 moves# ≔ moves# + 1 end
            event drop# any i where @g1 i ∈ held# @g2 i ∉ fragile#
              then @a1 held# ≔ held# ∖ {{i}} @a2 weight# ≔ {{i}} ⩤ weight# @a3 moves# ≔ moves# + 1 end
            event mark# any i where @g1 i ∈ held# @g2 weight#(i) > 0 then @a1 fragile# ≔ fragile# ∪ {{i}} end
            event load# any i where @g1 i ∈ held# @g2 weight#(i) < most then @a1 weight#(i) ≔ weight#(i) + 1 end
            end\n"
        )
        .replace('#', &level.to_string());
    }
    text
}
