//! A confirmed counterexample, ready to be shown.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::values::{Step, Values, count, equations, shortened, trace_lines};
use crate::source::Label;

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
    /// Against a liveness claim, what follows the trace.
    pub ending: Option<Ending>,
}

/// How a run goes on after its last step.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Ending {
    /// The steps from this one on, counted from 1, repeat for ever.
    Loop(usize),
    Deadlock,
}

impl Ending {
    /// In a run of so many steps.
    pub fn line(self, steps: usize) -> String {
        match self {
            Ending::Loop(first) if first == steps => format!("and step {first} repeats for ever"),
            Ending::Loop(first) => format!("and steps {first} to {steps} repeat for ever"),
            Ending::Deadlock => "and then no event is enabled".into(),
        }
    }

    /// Adds itself to the JSON of a trace.
    pub fn mark(self, trace: &mut serde_json::Value) {
        match self {
            Ending::Loop(first) => trace["loop"] = first.into(),
            Ending::Deadlock => trace["deadlock"] = true.into(),
        }
    }
}

/// Whether the machine can get into such a state.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reach {
    /// The shortest trace found. Its constants are given if they are not those of the counterexample.
    Trace { constants: Values, steps: Vec<Step> },
    /// None was found among so many states, the furthest of them so many events from the start.
    NotFound { states: usize, depth: usize },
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
        self.ending.into_iter().for_each(|ending| ending.mark(&mut json["trace"]));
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
                let heading =
                    if self.ending.is_some() { "this run breaks it" } else { "a real bug: these events lead to it" };
                lines.push(format!("{heading}{with}"));
                lines.extend(trace_lines(steps).into_iter().chain(self.ending.map(|ending| ending.line(steps.len()))));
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
