//! `ebprove lsp`.

use clap::Args;

use super::options::{Selection, Solving, options};
use super::output;

/// Run the language server on standard input and output
#[derive(Args)]
#[command(after_help = "An editor starts this command. See docs/editors.md for VS Code, Neovim and Helix.")]
pub(super) struct Lsp {
    /// Accepted because many editors pass it; there is no other transport
    #[arg(long)]
    stdio: bool,
    #[command(flatten)]
    solving: Solving,
}

impl Lsp {
    pub fn run(&self) -> u8 {
        match crate::lsp::serve(options(&Selection::default(), &self.solving)) {
            Ok(was_shut_down) => u8::from(!was_shut_down),
            Err(error) => output::fail(error),
        }
    }
}
