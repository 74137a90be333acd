//! Theories: in text, in Rodin workspaces, and in the library.

mod library;
mod proofs;
mod tools;
mod traps;
mod workspaces;

use crate::support::{Folder, Json};

/// The verdicts on a model, with little time for each.
fn briefly(model: &str) -> Json {
    Folder::of(model).run(&["check", "model.ebm", "--no-cache", "--timeout", "1", "--format", "json"]).json()
}

/// Each line is a theorem, alone after a heading: with the first of each `«true¦false»` it is proved, and with the second disproved.
#[track_caller]
fn assert_twins(heading: &str, lines: &str) {
    let side = |line: &str, side: usize| -> String {
        let piece = |piece: &str| match piece.split_once('»') {
            Some((choice, rest)) => choice.split('¦').nth(side).unwrap().to_owned() + rest,
            None => piece.into(),
        };
        line.split('«').map(piece).collect()
    };
    let twins = Vec::from_iter(lines.lines().flat_map(|line| [side(line, 0), side(line, 1)]));
    let context = |(index, twin)| format!("context C{index} extends Base axioms theorem @t {twin} end\n");
    let report =
        crate::support::check(&(heading.to_owned() + "\n" + &String::from_iter(twins.iter().enumerate().map(context))));
    for (index, twin) in twins.iter().enumerate() {
        assert_eq!(report.verdict(&format!("C{index}/t/THM")), ["proved", "disproved"][index % 2], "{twin}");
    }
    assert_eq!(report.failures().len() * 2, twins.len(), "{:#?}", report.failures());
}

fn notes(report: &Json, name: &str) -> String {
    report.obligation(name)["notes"].to_string()
}
