//! Values and the steps of a trace, as text.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::eval::{Evaluator, Value};
use crate::logic::{Op, Term};

/// The most characters of one value in a message. The JSON report has all of it.
const SHOWN: usize = 300;

/// Names and their values, as Event-B expressions.
pub type Values = IndexMap<String, String>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    pub event: String,
    pub parameters: Values,
    /// The variables that it changes, with their new values.
    pub changes: Values,
}

impl Step {
    /// The event with its parameters.
    pub fn call(&self) -> String {
        match equations(&self.parameters) {
            parameters if parameters.is_empty() => self.event.clone(),
            parameters => format!("{}({parameters})", self.event),
        }
    }
}

/// The names that have values, with those.
pub fn shown(evaluator: &mut Evaluator, names: impl IntoIterator<Item = Term>) -> Values {
    const FUEL: u64 = 200_000;
    const LISTED: usize = 200;
    let row = |name: Term| {
        evaluator.fuel = FUEL;
        let value = evaluator.expression(name).and_then(|value| evaluator.written_out(value, LISTED)).ok()?;
        let text = match name.op() {
            Op::Carrier(carrier) if !value.is_plain() => match evaluator.universe.size(carrier) {
                Some(size) => format!("any set of {size} members"),
                None => "any infinite set".into(),
            },
            _ => evaluator.universe.show(&value, name.ty()),
        };
        Some((name.to_string(), text))
    };
    names.into_iter().filter_map(row).collect()
}

/// Each name with the value in the same place.
pub fn named(evaluator: &Evaluator, names: &[Term], values: &[Value]) -> Values {
    let row = |(name, value): (&Term, &Value)| (name.to_string(), evaluator.universe.show(value, name.ty()));
    names.iter().zip(values).map(row).collect()
}

/// One line for each step. A long run of one event is shown by its ends.
pub fn trace_lines(steps: &[Step]) -> Vec<String> {
    const RUN: usize = 4;
    let width = steps.iter().map(|step| step.call().chars().count()).max().unwrap_or(0).min(32);
    let line = |(number, step): &(usize, &Step)| {
        format!("{number:>3}. {:<width$}  {}", step.call(), equations(&step.changes)).trim_end().to_owned()
    };
    let numbered: Vec<(usize, &Step)> = (1..).zip(steps).collect();
    let lines = numbered.chunk_by(|a, b| a.1.event == b.1.event).flat_map(|run| match run {
        [first, middle @ .., last] if run.len() > RUN => {
            vec![line(first), format!("     … {} more times", middle.len()), line(last)]
        }
        _ => run.iter().map(line).collect(),
    });
    lines.collect()
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn equations(values: &Values) -> String {
    values.iter().map(|(name, value)| format!("{name} = {}", shortened(value))).collect::<Vec<_>>().join(", ")
}

pub fn shortened(text: &str) -> String {
    text.char_indices().nth(SHOWN).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// "`a`", "`a` and `b`", or "`a`, `b` and `c`".
pub fn listed(items: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    let names = Vec::from_iter(items.into_iter().map(|item| format!("`{item}`")));
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}
