//! The command line. Each command has a file of its own.

mod analyze;
mod animate;
mod check;
mod convert;
mod explain;
mod explore;
mod faults;
mod fmt;
mod infer;
mod instance;
mod lsp;
mod options;
mod output;
mod pos;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::solver;
use crate::source::threads::on_threads;

const EXAMPLES: &str = "\
Examples:
  ebprove check machine.ebm                 Prove or disprove every obligation
  ebprove check project.zip --format json   The same for a Rodin project, as JSON
  ebprove pos machine.ebm --only '*/INV'    List some obligations with their sequents
  ebprove explain undeclared-name           Say what a message's code means

Exit status: 0 all is proved or assumed, 1 something is disproved, 2 bad input or usage, 3 something is unknown.";

/// A verifier for Event-B
#[derive(Parser)]
#[command(name = "ebprove", after_help = EXAMPLES, arg_required_else_help = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Check(check::Check),
    Pos(pos::Pos),
    Explore(explore::Explore),
    Animate(animate::Animate),
    Infer(infer::Infer),
    Analyze(analyze::Analyze),
    Faults(faults::Faults),
    Convert(convert::Convert),
    Fmt(fmt::Fmt),
    Lsp(lsp::Lsp),
    Explain(explain::Explain),
    /// Print a script that completes ebprove's arguments in a shell
    #[command(after_help = "Example:\n  ebprove completions bash > ~/.local/share/bash-completion/completions/ebprove")]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// The status for bad input or usage.
const BAD_INPUT: u8 = 2;

/// Runs the `ebprove` command on this process's arguments.
pub fn main() -> ExitCode {
    solver::host_workers();
    let version = format!("{} (Z3 {})", env!("CARGO_PKG_VERSION"), solver::version());
    let matches = Cli::command().version(version).get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let statuses = on_threads(1, || match &cli.command {
        Command::Check(check) => check.run(),
        Command::Pos(pos) => pos.run(),
        Command::Explore(explore) => explore.run(),
        Command::Animate(animate) => animate.run(),
        Command::Infer(infer) => infer.run(),
        Command::Analyze(analyze) => analyze.run(),
        Command::Faults(faults) => faults.run(),
        Command::Convert(convert) => convert.run(),
        Command::Fmt(fmt) => fmt.run(),
        Command::Lsp(lsp) => lsp.run(),
        Command::Explain(explain) => explain.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "ebprove", &mut script);
            output::print(0, |out| out.write_all(&script))
        }
    });
    ExitCode::from(statuses[0])
}
