//! `ebprove analyze`.

mod axis;
mod crossings;
mod plot;
mod results;
mod study;

use std::io;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use num_rational::BigRational;

use self::axis::{Stretch, Sweep};
use self::results::Results;
use self::study::{Refusal, Study};
use super::options::{Walking, svg_path};
use super::{BAD_INPUT, output};
use crate::markov::DEFAULT_STATES;
use crate::report;
use crate::source::write_atomically;

const EXAMPLES: &str = "\
Examples:
  ebprove analyze spares.ebm --set p=0.999998 --at 100000,500000 --plot spares.svg
  ebprove analyze service.ebm --measure 'reach failed > 10' --measure 'count served' --at 10000
  ebprove analyze pumps.ebm --measure 'steady running > 0' --measure 'rate repair'
  ebprove analyze crossing.ebm --measure 'reach crash = TRUE' --symbolic
  ebprove analyze spares.ebm --measure mttf --sweep p=0.9..0.99 --format csv";

/// Compute reliability and other measures of a probabilistic machine
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Analyze {
    /// Text files, Rodin files, folders or zips
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A machine to measure; several go side by side [default: all that have weights or rates, and that no other includes]
    #[arg(long = "machine", value_name = "NAME", value_delimiter = ',')]
    machines: Vec<String>,
    /// `reliability`, `responsiveness`, `mttf`, `reach P`, `steady P`, `time until P`, `count EVENT,…` or `rate EVENT,…`; may be repeated
    #[arg(long = "measure", value_name = "MEASURE", default_value = "reliability")]
    measures: Vec<String>,
    /// Times, each a number, `FROM..TO` or `FROM..TO:STEP` [default: the long run]
    #[arg(long, value_name = "T,…", value_delimiter = ',', value_parser = axis::times, allow_negative_numbers = true)]
    at: Vec<Stretch>,
    /// Give a constant a value, as an extra axiom
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<String>,
    /// Repeat for several values of a constant, written as for `--at`
    #[arg(long, value_name = "NAME=FROM..TO", value_parser = Sweep::parse)]
    sweep: Option<Sweep>,
    /// Give exact formulas in the real constants that have no value
    #[arg(long)]
    symbolic: bool,
    /// Draw a curve for each machine, over the swept constant or else over time
    #[arg(long, value_name = "FILE.svg", conflicts_with = "symbolic", value_parser = svg_path)]
    plot: Option<PathBuf>,
    /// How to write the results
    #[arg(long, value_enum, default_value = "human")]
    format: Format,
    /// The most states to explore in one machine
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STATES as u32, value_parser = clap::value_parser!(u32).range(1..=200_000_000))]
    max_states: u32,
    #[command(flatten)]
    walking: Walking,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// A table for each measure, with the machines side by side
    #[value(alias = "table")]
    Human,
    /// One line for each value
    Short,
    /// One record for each value
    Csv,
    /// One document
    Json,
}

impl Analyze {
    pub fn run(&self) -> u8 {
        let (study, results, status) = match self.measure() {
            Ok((study, results)) => (study, results, 0),
            Err(study) => (*study, Results::default(), BAD_INPUT),
        };
        if self.format != Format::Json {
            let _ =
                report::write_diagnostics(&study.run.project.sources, &study.run.diagnostics, false, &mut io::stderr());
            super::explain::mention(&study.run.diagnostics);
        }
        output::print(status, |out| match self.format {
            Format::Json => results.write_json(&study.run, out),
            _ if status != 0 => Ok(()),
            Format::Human => results.write_tables(&study.run.settings, out),
            Format::Short => results.write_lines(out),
            Format::Csv => results.write_csv(out),
        })
    }

    fn measure(&self) -> Result<(Study, Results), Refusal> {
        let mut study = Study::open(self, None)?;
        let (times, values) = match study.axes(self) {
            Ok(axes) => axes,
            Err(error) => return Err(study.refuse(*error)),
        };
        let mut results = self.results(&mut study, &values, &times)?;
        if let Some(path) = &self.plot {
            let drawing = self.draw(&mut study, &mut results, &times)?;
            if let Err(error) = drawing.and_then(|text| write_atomically(path, text.as_bytes())) {
                let message = format!("cannot write `{}`: {error}", path.display());
                return Err(study.refuse(crate::source::Diagnostic::error("cannot-write", None, message)));
            }
        }
        Ok((study, results))
    }

    /// The measures at each of the times, for each of the values of the swept constant, if there is one.
    fn results(&self, study: &mut Study, values: &[BigRational], times: &[BigRational]) -> Result<Results, Refusal> {
        let mut results = Results::new(self.sweep.as_ref().map(|sweep| sweep.name.clone()));
        let points: Vec<Option<&BigRational>> =
            if self.sweep.is_some() { values.iter().map(Some).collect() } else { vec![None] };
        for point in points {
            let warnings = Study::open(self, point)?.measure(self, times, point, &mut results)?;
            let is_new = |warning: &_| !study.run.diagnostics.contains(warning);
            study.run.diagnostics.extend(warnings.into_iter().filter(is_new).collect::<Vec<_>>());
        }
        Ok(results)
    }

    /// The plot, whose crossings are added to the results. Over time it has more points than the table.
    fn draw(
        &self,
        study: &mut Study,
        results: &mut Results,
        times: &[BigRational],
    ) -> Result<io::Result<String>, Refusal> {
        let is_whole = if self.sweep.is_some() { study.sweeps_integer(self) } else { study.is_discrete() };
        let mut at = |xs: &[BigRational]| match self.sweep {
            Some(_) => self.results(study, xs, times),
            None => self.results(study, &[], xs),
        };
        let curves = if self.sweep.is_some() { results.curves() } else { at(&axis::across(times, is_whole))?.curves() };
        results.crossings = crossings::find(&curves, is_whole, |xs| at(xs).map(|finer| finer.curves()))?;
        Ok(plot::draw(&curves, &results.crossings, results.axis()).map_err(io::Error::other))
    }
}
