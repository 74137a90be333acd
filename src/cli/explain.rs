//! `ebprove explain`.

use std::io::{self, IsTerminal, Write};

use clap::Args;

use super::output;
use crate::source::{Diagnostic, catalogue, nearest};

const EXAMPLES: &str = "\
Examples:
  ebprove explain undeclared-name
  ebprove explain INV
  ebprove explain                   List every code";

/// Say what an error, a warning or a kind of obligation means, with a wrong and a right example
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Explain {
    /// What a message has between brackets: a code, or an obligation's name or kind
    code: Option<String>,
}

impl Explain {
    pub fn run(&self) -> u8 {
        let Some(given) = &self.code else { return output::print(0, write_list) };
        // An obligation's name ends in its kind.
        let code = given.rsplit('/').next().unwrap_or(given);
        match [code.to_lowercase(), code.to_uppercase(), code.to_uppercase().replace("OP-", "Op-")]
            .iter()
            .find_map(|code| catalogue::find(code))
        {
            Some(entry) => {
                output::print(0, |out| write!(out, "{}: {}\n\n{}", entry.code, entry.class, entry.plain_text()))
            }
            None => {
                let help = match nearest(code, catalogue::codes()) {
                    Some(meant) => format!("did you mean `{meant}`?"),
                    None => "`ebprove explain` lists the codes".into(),
                };
                output::fail(format_args!("there is no code `{}`\n  help: {help}", given.escape_debug()))
            }
        }
    }
}

fn write_list(out: &mut dyn Write) -> io::Result<()> {
    let width = catalogue::codes().map(str::len).max().unwrap_or(0);
    catalogue::codes()
        .filter_map(catalogue::find)
        .try_for_each(|entry| writeln!(out, "{:width$}  {:10}  {}", entry.code, entry.class, entry.summary()))
}

/// Tells a person at a terminal how to learn more about the gravest of some diagnostics. Logs and scripts are spared it.
pub(super) fn mention(diagnostics: &[Diagnostic]) {
    let gravest = diagnostics.iter().min_by_key(|diagnostic| diagnostic.severity);
    if let Some(Diagnostic { code, .. }) = gravest.filter(|_| io::stderr().is_terminal()) {
        let _ = writeln!(io::stderr(), "For an explanation with examples, run `ebprove explain {code}`.");
    }
}
