//! What the editor understands, and what the server offers it.

use lsp_types::{
    CodeLensOptions, CompletionOptions, ExecuteCommandOptions, PositionEncodingKind, RenameOptions, ServerCapabilities,
    TextDocumentSyncKind, TextDocumentSyncOptions,
};
use serde_json::Value;

use super::completion::OPERATOR_CHARACTERS;
use super::inference::INFER;
use super::problems::APPLY_FIX;

#[derive(Default)]
pub(super) struct Abilities {
    pub shows_progress: bool,
    pub watches_files: bool,
    pub refreshes_lenses: bool,
    pub applies_edits: bool,
    pub prepares_renames: bool,
    pub nests_symbols: bool,
    /// Without this, a quick fix is a command.
    pub takes_code_actions: bool,
    pub hovers_in_markdown: bool,
    /// An editor that lists no kinds knows only those of the protocol's first version.
    pub knows_later_symbols: bool,
    pub knows_later_completions: bool,
}

impl Abilities {
    /// Each is read by itself, so that a part that is unknown or ill-typed costs no other.
    pub fn of(capabilities: &Value) -> Abilities {
        let at = |path: &str| capabilities.pointer(path).unwrap_or(&Value::Null);
        let formats = at("/textDocument/hover/contentFormat").as_array().into_iter().flatten();
        let mut known_formats = formats.filter(|format| *format == "markdown" || *format == "plaintext");
        Abilities {
            shows_progress: at("/window/workDoneProgress") == true,
            watches_files: at("/workspace/didChangeWatchedFiles/dynamicRegistration") == true,
            refreshes_lenses: at("/workspace/codeLens/refreshSupport") == true,
            applies_edits: at("/workspace/applyEdit") == true,
            prepares_renames: at("/textDocument/rename/prepareSupport") == true,
            nests_symbols: at("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport") == true,
            takes_code_actions: at("/textDocument/codeAction/codeActionLiteralSupport").is_object(),
            hovers_in_markdown: known_formats.next().is_some_and(|preferred| preferred == "markdown"),
            knows_later_symbols: at("/textDocument/documentSymbol/symbolKind/valueSet").is_array(),
            knows_later_completions: at("/textDocument/completion/completionItemKind/valueSet").is_array(),
        }
    }

    pub fn offer(&self) -> ServerCapabilities {
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::Incremental),
            save: Some(true.into()),
            ..Default::default()
        };
        let triggers = OPERATOR_CHARACTERS.chars().map(String::from).collect();
        let rename = RenameOptions { prepare_provider: Some(true), ..Default::default() };
        let commands = (!self.takes_code_actions).then_some(APPLY_FIX).into_iter().chain([INFER]).map(String::from);
        let commands = ExecuteCommandOptions { commands: commands.collect(), ..Default::default() };
        ServerCapabilities {
            position_encoding: Some(PositionEncodingKind::UTF16),
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            completion_provider: Some(CompletionOptions { trigger_characters: Some(triggers), ..Default::default() }),
            definition_provider: Some(true.into()),
            references_provider: Some(true.into()),
            document_highlight_provider: Some(true.into()),
            document_symbol_provider: Some(true.into()),
            code_action_provider: Some(true.into()),
            execute_command_provider: Some(commands),
            code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false), ..Default::default() }),
            document_formatting_provider: Some(true.into()),
            rename_provider: Some(if self.prepares_renames { rename.into() } else { true.into() }),
            ..Default::default()
        }
    }
}
