//! New formulas in the notation of their file.

use crate::emit::{Layout, Notation, format};
use crate::model::Machine;
use crate::source::Sources;
use crate::syntax::{Dialect, Vocabulary};

/// Whether a machine's text has no symbol outside ASCII in its formulas.
pub fn is_ascii(machine: &Machine, sources: &Sources) -> bool {
    let guards = machine.events.iter().flat_map(|event| event.guards.iter().map(|guard| guard.span));
    let actions = machine.events.iter().flat_map(|event| event.actions.iter().map(|action| action.span));
    let mut written = machine.invariants.iter().map(|fact| fact.span).chain(guards).chain(actions);
    let file = machine.name.span.file;
    sources.get(file).origin.is_none() && written.all(|span| span.file != file || sources.text(span).is_ascii())
}

/// On one line.
pub fn in_ascii(formula: &str, vocabulary: &Vocabulary) -> Option<String> {
    let (text, layout) =
        (format!("context C axioms @a {formula}\nend"), Layout { notation: Notation::Ascii, reals: false });
    let formatted =
        format(&text, Sources::default().add("", None, text.clone()), Dialect::Ebprove, vocabulary, layout).ok()?;
    let lines = formatted.split_once("@a ")?.1.trim_end().strip_suffix("end")?.trim().lines();
    Some(Vec::from_iter(lines.map(str::trim)).join(" "))
}
