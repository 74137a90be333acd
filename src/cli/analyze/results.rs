//! The values that were found, as tables, lines, CSV or JSON.

use std::io::{self, Write};

use indexmap::{IndexMap, IndexSet};
use num_rational::BigRational;
use num_traits::ToPrimitive;
use serde_json::{Value as Json, json};

use super::crossings::{Crossing, Curve};
use crate::markov::{Analysis, Estimate, Float, Measured, Value, decimal, exact_text};
use crate::report::JsonDiagnostic;
use crate::verify::Run;

/// The significant digits in a table.
const DIGITS: usize = 10;

struct Entry {
    machine: &'static str,
    measure: String,
    swept: Option<BigRational>,
    measured: Measured,
}

#[derive(Default)]
pub struct Results {
    /// The name of the swept constant.
    sweep: Option<String>,
    entries: Vec<Entry>,
    /// The kind, states and transitions of each machine: in a sweep, the most.
    machines: IndexMap<&'static str, (&'static str, usize, usize)>,
    pub crossings: Vec<Crossing>,
}

fn estimate(value: &Value) -> Option<Estimate> {
    match value {
        Value::Number(estimate) => Some(*estimate),
        Value::Formula(_, estimate) => *estimate,
        Value::Infinite => None,
    }
}

fn text(value: &Value, digits: usize) -> String {
    match value {
        Value::Number(estimate) => decimal(estimate.value, digits),
        Value::Formula(formula, _) => formula.clone(),
        Value::Infinite => "∞".into(),
    }
}

/// The relative error of writing a number as an `f64`, and to 15 digits.
const JSON_ROUNDING: f64 = f64::EPSILON;
const CSV_ROUNDING: f64 = 6e-15;

/// A bound on the distance from each number of a result, as it is written, to the true one.
fn error(estimates: impl Iterator<Item = Estimate>, rounding: f64) -> Option<f64> {
    let bound = |estimate: Estimate| {
        // What is too small for an `f64` is written as 0.
        let underflow = if estimate.high() == Float::ZERO { 0.0 } else { f64::MIN_POSITIVE };
        estimate.error.to_f64() + estimate.value.to_f64() * rounding + underflow
    };
    let worst = estimates.map(bound).reduce(f64::max)?;
    // Rounding to two digits must not shrink it.
    format!("{:.1e}", worst * 1.06).parse().ok()
}

fn estimates(measured: &Measured) -> impl Iterator<Item = Estimate> {
    [&measured.value].into_iter().chain(&measured.least).filter_map(estimate)
}

fn json_number(value: &BigRational) -> Json {
    value.to_i64().filter(|_| value.is_integer()).map_or_else(|| json!(f64::of_ratio(value)), |whole| json!(whole))
}

/// Text from a model, without the control characters that could drive a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

impl Entry {
    fn cell(&self) -> String {
        let most = text(&self.measured.value, DIGITS);
        match self.measured.least.as_ref().map(|least| text(least, DIGITS)) {
            Some(least) if least != most => format!("{least} … {most}"),
            _ => most,
        }
    }

    fn json(&self, sweep: Option<&String>) -> Json {
        let Measured { time, value, least, .. } = &self.measured;
        let number = |value: &Value| estimate(value).map(|estimate| estimate.value.to_f64());
        let formula = |value: &Value| if let Value::Formula(formula, _) = value { Some(json!(formula)) } else { None };
        let mut entry = json!({ "machine": self.machine, "measure": self.measure, "t": time.as_ref().map(json_number), "value": number(value) });
        let optional = [
            (
                "error",
                error(estimates(&self.measured).filter(|own| own.value.to_f64().is_finite()), JSON_ROUNDING)
                    .map(Json::from),
            ),
            ("formula", formula(value)),
            ("infinite", matches!(value, Value::Infinite).then_some(json!(true))),
            ("min", least.as_ref().map(|least| json!(number(least)))),
            ("min_formula", least.as_ref().and_then(formula)),
            ("constants", sweep.zip(self.swept.as_ref()).map(|(name, value)| json!({ name: json_number(value) }))),
        ];
        optional.into_iter().filter_map(|(key, value)| Some((key, value?))).for_each(|(key, value)| entry[key] = value);
        entry
    }
}

impl Results {
    pub fn new(sweep: Option<String>) -> Results {
        Results { sweep, ..Results::default() }
    }

    pub fn add(&mut self, machine: &'static str, measures: &[String], swept: Option<&BigRational>, analysis: Analysis) {
        let size = self.machines.entry(machine).or_default();
        if analysis.states > size.1 {
            *size = (analysis.kind, analysis.states, analysis.transitions);
        }
        let entry = |measured: Measured| Entry {
            machine,
            measure: measures[measured.quantity].clone(),
            swept: swept.cloned(),
            measured,
        };
        self.entries.extend(analysis.results.into_iter().map(entry));
    }

    /// What a plot runs along.
    pub fn axis(&self) -> &str {
        self.sweep.as_deref().unwrap_or("t")
    }

    /// One for each machine and measure, and in a sweep for each time.
    pub fn curves(&self) -> Vec<Curve> {
        let mut curves: IndexMap<(String, &'static str), Vec<(BigRational, Estimate)>> = IndexMap::new();
        for Entry { machine, measure, swept, measured } in &self.entries {
            let time = swept
                .as_ref()
                .and(measured.time.as_ref())
                .map_or(String::new(), |time| format!(" at t = {}", exact_text(time)));
            let x = swept.as_ref().or(measured.time.as_ref()).cloned();
            curves.entry((format!("{measure}{time}"), machine)).or_default().extend(x.zip(estimate(&measured.value)));
        }
        curves.values_mut().for_each(|points| points.sort_by(|a, b| a.0.cmp(&b.0)));
        curves.into_iter().map(|((measure, machine), points)| Curve { measure, machine, points }).collect()
    }

    /// The names and values of what tells an entry from the others of its machine and measure.
    fn coordinates(&self, entry: &Entry) -> Vec<(String, String)> {
        let swept = self.sweep.iter().cloned().zip(entry.swept.as_ref().map(exact_text));
        swept.chain(entry.measured.time.as_ref().map(|time| ("t".into(), exact_text(time)))).collect()
    }

    pub fn write_lines(&self, out: &mut dyn Write) -> io::Result<()> {
        self.entries.iter().try_for_each(|entry| {
            let place: String =
                self.coordinates(entry).iter().map(|(name, value)| format!(", {name} = {value}")).collect();
            writeln!(out, "{}", printable(&format!("{}: {}{place}: {}", entry.machine, entry.measure, entry.cell())))
        })
    }

    pub fn write_tables(&self, settings: &[String], out: &mut dyn Write) -> io::Result<()> {
        for measure in self.entries.iter().map(|entry| &entry.measure).collect::<IndexSet<_>>() {
            let entries: Vec<&Entry> = self.entries.iter().filter(|entry| entry.measure == *measure).collect();
            let machines: IndexSet<&str> = entries.iter().map(|entry| entry.machine).collect();
            let mut rows: IndexMap<Vec<String>, Vec<String>> = IndexMap::new();
            for entry in &entries {
                let place = self.coordinates(entry).into_iter().map(|coordinate| coordinate.1).collect();
                rows.entry(place).or_default().push(entry.cell());
            }
            let names = self.coordinates(entries[0]).into_iter().map(|coordinate| coordinate.0);
            let head = names.chain(machines.iter().map(|name| printable(name))).collect();
            writeln!(out, "{}", printable(measure))?;
            write_table(
                &[head]
                    .into_iter()
                    .chain(rows.into_iter().map(|(place, cells)| [place, cells].concat()))
                    .collect::<Vec<_>>(),
                out,
            )?;
        }
        for Crossing { measure, machines: [one, other], x, .. } in &self.crossings {
            writeln!(
                out,
                "{}",
                printable(&format!("{measure}: {one} and {other} cross at {} = {}", self.axis(), exact_text(x)))
            )?;
        }
        for (name, (kind, states, transitions)) in &self.machines {
            writeln!(out, "{}: a {kind}; states: {states}, transitions: {transitions}", printable(name))?;
        }
        let relative = |entry: &Entry| {
            let share = |estimate: Estimate| (estimate.error / estimate.value.max(Float::ONE)).to_f64();
            let worst = estimates(&entry.measured).map(share).reduce(f64::max);
            worst.filter(|_| matches!(entry.measured.value, Value::Number(_)))
        };
        if let Some(worst) =
            self.entries.iter().map(relative).try_fold(1e-16_f64, |worst, error| Some(worst.max(error?)))
        {
            writeln!(
                out,
                "Error before rounding to {DIGITS} digits: below 1e{} (relative, for a value above 1)",
                worst.log10().floor() + 1.0
            )?;
        }
        settings.iter().try_for_each(|setting| writeln!(out, "Assuming {}", printable(setting)))
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        // A spreadsheet would run a cell that starts like a formula.
        let inert = |text: &str| {
            if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}") } else { text.to_owned() }
        };
        let number = |value: &BigRational| json_number(value).to_string();
        let mut table = csv::Writer::from_writer(out);
        let swept = self.sweep.iter().map(String::as_str);
        table.write_record(["machine", "measure"].into_iter().chain(swept).chain(["t", "value", "min", "error"]))?;
        for Entry { machine, measure, swept, measured } in &self.entries {
            let Measured { time, value, least, .. } = measured;
            let values = [
                time.as_ref().map(number),
                Some(text(value, 15)),
                least.as_ref().map(|least| text(least, 15)),
                error(estimates(measured), CSV_ROUNDING).map(|error| format!("{error:e}")),
            ];
            table.write_record(
                [inert(machine), inert(measure)]
                    .into_iter()
                    .chain(swept.as_ref().map(number))
                    .chain(values.map(Option::unwrap_or_default)),
            )?;
        }
        table.flush()
    }

    pub fn write_json(&self, run: &Run, out: &mut dyn Write) -> io::Result<()> {
        let machine = |(name, (kind, states, transitions))| json!({ "name": name, "kind": kind, "states": states, "transitions": transitions });
        let crossing = |crossing: &Crossing| json!({ "measure": crossing.measure, "machines": crossing.machines, "at": json_number(&crossing.x), "value": crossing.y });
        let diagnostics =
            run.diagnostics.iter().map(|diagnostic| JsonDiagnostic::new(&run.project.sources, diagnostic));
        let mut document = json!({
            "format": 1,
            "results": self.entries.iter().map(|entry| entry.json(self.sweep.as_ref())).collect::<Vec<_>>(),
            "machines": self.machines.clone().into_iter().map(machine).collect::<Vec<_>>(),
            "diagnostics": diagnostics.collect::<Vec<_>>(),
        });
        if !self.crossings.is_empty() {
            document["crossings"] = self.crossings.iter().map(crossing).collect();
        }
        if !run.settings.is_empty() {
            document["settings"] = json!(run.settings);
        }
        serde_json::to_writer_pretty(&mut *out, &document)?;
        writeln!(out)
    }
}

fn write_table(rows: &[Vec<String>], out: &mut dyn Write) -> io::Result<()> {
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    for row in rows {
        let pad = |(cell, width): (&String, &usize)| format!("  {cell}{}", " ".repeat(width - cell.chars().count()));
        writeln!(out, "{}", row.iter().zip(&widths).map(pad).collect::<String>().trim_end())?;
    }
    writeln!(out)
}
