//! Every output format, drawn from one [`Run`].

mod animation;
mod exploration;
mod faults;
mod html;
mod human;
mod inference;
mod json;
mod junit;
mod message;
mod picture;
mod sarif;
mod sequents;
mod short;
mod snippet;
mod uri;

use std::io::{self, Write};

use crate::verify::Run;

pub use animation::Transcript;
pub use exploration::write_explorations;
pub use faults::{tree_picture, write_causes, write_causes_json};
pub use html::html;
pub use inference::{inference_result, write_inferences};
pub use json::JsonDiagnostic;
pub use message::{Level, Message};
pub use picture::{graph_picture, trace_picture};
pub use sequents::write_sequents;
pub use uri::uri_of;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Each problem with its source
    Human,
    /// One line for each problem: `file:line:col: severity: message`
    Short,
    /// One document with every obligation
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// JUnit's XML, with a test case for each obligation
    Junit,
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub format: Format,
    pub color: bool,
    /// Without timings, the same model gives the same bytes.
    pub timings: bool,
}

/// Writes the diagnostics and verdicts of a run.
pub fn write(run: &Run, style: Style, out: &mut dyn Write) -> io::Result<()> {
    match style.format {
        Format::Human => human::write(run, style, out),
        Format::Short => short::write(run, out),
        Format::Json => json::write(run, style, out),
        Format::Sarif => sarif::write(run, out),
        Format::Junit => junit::write(run, style, out),
    }
}

/// Writes diagnostics alone, for people.
pub fn write_diagnostics(
    sources: &crate::source::Sources,
    diagnostics: &[crate::source::Diagnostic],
    color: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    diagnostics
        .iter()
        .try_for_each(|diagnostic| human::write_message(sources, &Message::of_diagnostic(diagnostic), color, out))
}

/// All that a message says, without its source.
pub fn plain_text(message: &Message) -> String {
    let help = message.help.iter().map(|help| format!("help: {help}"));
    [message.title.clone()]
        .into_iter()
        .chain(message.details.iter().cloned())
        .chain(help)
        .collect::<Vec<_>>()
        .join("\n")
}

/// Text from a model, without the control characters that could drive a terminal.
fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect()
}
