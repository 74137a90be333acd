//! A confirmed counterexample, ready to be shown.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::source::Label;

/// The most characters of one value in a message. The JSON report has all of it.
const SHOWN: usize = 300;

/// Names and their values, as Event-B expressions.
pub type Values = IndexMap<String, String>;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Counterexample {
    /// Every carrier set and name.
    pub values: Values,
    /// The variables that the event assigns, afterwards.
    pub after: Values,
    /// The names that a reader needs, under headings such as `constants`. Without any, all are shown.
    pub groups: Vec<(String, Vec<String>)>,
    /// The part of the goal that is false, and its operands' values.
    pub because: Option<String>,
    /// The conjunct of the goal that is false, where it has a place of its own.
    pub failing: Option<Label>,
    pub reach: Option<Reach>,
}

/// Whether the machine can get into such a state.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reach {
    /// The shortest trace found. Its constants are given if they are not those of the counterexample.
    Trace { constants: Values, steps: Vec<Step> },
    /// None was found among so many states, the furthest of them so many events from the start.
    NotFound { states: usize, depth: usize },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    pub event: String,
    pub parameters: Values,
    /// The variables that it changes, with their new values.
    pub changes: Values,
}

impl Counterexample {
    pub fn of_values(values: Values) -> Counterexample {
        Counterexample { values, ..Counterexample::default() }
    }

    /// The `counterexample` of the JSON report.
    pub fn json(&self) -> serde_json::Value {
        let mut json = json!({ "values": self.values });
        if !self.after.is_empty() {
            json["after"] = json!(self.after);
        }
        match &self.reach {
            Some(Reach::Trace { constants, steps }) if constants.is_empty() => {
                json["trace"] = json!({ "steps": steps })
            }
            Some(Reach::Trace { constants, steps }) => {
                json["trace"] = json!({ "constants": constants, "steps": steps })
            }
            Some(Reach::NotFound { states, depth }) => json["explored"] = json!({ "states": states, "depth": depth }),
            None => {}
        }
        json
    }

    /// Lines of plain text, which every report shows as they are.
    pub fn explain(&self) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        if self.groups.is_empty() && self.because.is_none() {
            lines.extend(self.values.keys().map(|name| self.row(name)));
        }
        for (heading, names) in &self.groups {
            let headings = [heading.as_str()].into_iter().chain(std::iter::repeat(""));
            lines.extend(headings.zip(names).map(|(heading, name)| format!("{heading:<12}{}", self.row(name))));
        }
        lines.extend(self.because.iter().map(|because| format!("{:<12}{}", "false", shortened(because))));
        match &self.reach {
            Some(Reach::Trace { constants, steps }) => {
                let with =
                    if constants.is_empty() { String::new() } else { format!(", with {}", equations(constants)) };
                lines.push(format!("a real bug: these events lead to it{with}"));
                lines.extend(trace_lines(steps));
            }
            Some(Reach::NotFound { states, depth }) => {
                let (states, depth) = (count(*states, "state"), count(*depth, "event"));
                lines.push(format!("no trace to it was found in {states}, up to {depth} after INITIALISATION:"));
                lines.push("the invariant may only need strengthening".into());
            }
            None => {}
        }
        lines
    }

    fn row(&self, name: &str) -> String {
        let both: Vec<String> = [&self.values, &self.after]
            .iter()
            .filter_map(|values| values.get(name))
            .map(|value| shortened(value))
            .collect();
        format!("{name} = {}", both.join("  →  "))
    }
}

/// One line for each step. A long run of one event is shown by its ends.
pub fn trace_lines(steps: &[Step]) -> Vec<String> {
    const RUN: usize = 4;
    let call = |step: &Step| match equations(&step.parameters) {
        parameters if parameters.is_empty() => step.event.clone(),
        parameters => format!("{}({parameters})", step.event),
    };
    let width = steps.iter().map(|step| call(step).chars().count()).max().unwrap_or(0).min(32);
    let line = |(number, step): &(usize, &Step)| {
        format!("{number:>3}. {:<width$}  {}", call(step), equations(&step.changes)).trim_end().to_owned()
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

fn shortened(text: &str) -> String {
    text.char_indices().nth(SHOWN).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
