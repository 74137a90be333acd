//! `ebprove pos`.

mod smt;

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;

use super::options::{Selection, Solving, options, plain_formats};
use super::{BAD_INPUT, output};
use crate::load::{Overlays, load};
use crate::report::{self, Format, Style};
use crate::source::write_atomically;
use crate::verify::Run;

const EXAMPLES: &str = "\
Examples:
  ebprove pos bridge.ebm --only '*/inv2/INV'
  ebprove pos RodinProject/ --smt queries/";

/// List the proof obligations with their sequents, deciding nothing
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Pos {
    /// Text files, Rodin files, folders or zips
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to write the list
    #[arg(long, default_value = "human", value_parser = plain_formats())]
    format: Format,
    /// Also write each obligation into this folder, as SMT-LIB
    #[arg(long, value_name = "DIR")]
    smt: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten, next_help_heading = "Accepted, as for `check`, and without effect")]
    solving: Solving,
}

impl Pos {
    pub fn run(&self) -> u8 {
        let run = Run::for_checking(load(&self.paths, &Overlays::new()), &options(&self.selection, &self.solving));
        if let Some(folder) = self.smt.as_ref().filter(|_| run.has_work())
            && let Err(error) = write_smt(&run, folder)
        {
            return output::fail(format_args!("cannot write into `{}`: {error}", folder.display()));
        }
        let style = Style { format: self.format, color: output::wants_color(), timings: false };
        let status = if run.has_errors() { BAD_INPUT } else { 0 };
        let status = output::print(status, |out| report::write_sequents(&run, style, out));
        if self.format == Format::Human {
            super::explain::mention(&run.diagnostics);
        }
        status
    }
}

fn write_smt(run: &Run, folder: &Path) -> io::Result<()> {
    std::fs::create_dir_all(folder)?;
    smt::files(run).try_for_each(|(name, text)| {
        let text = text.ok_or_else(|| io::Error::other(format!("`{name}` would be too large")))?;
        write_atomically(&folder.join(name), text.as_bytes())
    })
}
