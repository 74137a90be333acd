//! The requests that the server answers.

use std::path::PathBuf;

use lsp_types::{
    self as lsp, CodeActionKind, CompletionItemKind, CompletionList, CompletionTriggerKind, Definition,
    DocumentHighlight, ErrorCodes, ExecuteCommandParams, LspErrorCodes, LspRequestMethod as Method, Request,
    TextDocumentIdentifier, TextEdit,
};
use serde::Deserialize;
use serde_json::{Value, json};

use super::client::{Answer, Client};
use super::documents::range;
use super::symbols::Symbols;
use super::transport::{Call, Refusal};
use super::uri::path_of;
use super::{View, completion, hover, inference, outline, problems, rename};
use crate::emit::{Layout, format};
use crate::source::{FileId, Span};

/// The file that a message is about.
pub(super) fn document(call: &Call) -> Result<PathBuf, Refusal> {
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct About {
        text_document: TextDocumentIdentifier,
    }
    call.params().map(|about: About| path_of(&about.text_document.uri))
}

/// `place` is absent if the document is not open, or cannot be read at all.
pub(super) fn answer(call: &Call, client: &Client, place: Option<(&View, FileId)>) -> Answer {
    let (asked, abilities) = (Asked { call, place }, &client.abilities);
    match call.method.as_str().into() {
        Method::TextDocumentHover => asked.by::<lsp::HoverRequest>(|view, file, params| {
            let cursor = view.cursor(file, params.text_document_position_params.position);
            Ok(hover::hover(view, cursor, abilities.hovers_in_markdown))
        }),
        Method::TextDocumentCompletion => asked.by::<lsp::CompletionRequest>(|view, file, params| {
            let is_asked_for =
                params.context.is_none_or(|context| context.trigger_kind == CompletionTriggerKind::Invoked);
            let cursor = view.cursor(file, params.text_document_position_params.position);
            let mut items = completion::complete(view, cursor, is_asked_for);
            for item in items.iter_mut().filter(|_| !abilities.knows_later_completions) {
                item.kind.take_if(|kind| u32::from(*kind) > u32::from(CompletionItemKind::Reference));
            }
            Ok(Some(CompletionList { is_incomplete: true, items, ..Default::default() }.into()))
        }),
        Method::TextDocumentDefinition => asked.by::<lsp::DefinitionRequest>(|view, file, params| {
            let name = Symbols::of(view.run).at(view.cursor(file, params.text_document_position_params.position));
            let location = name.and_then(|name| view.documents.location(view.sources(), name.declaration));
            Ok(location.map(|location| Definition::from(location).into()))
        }),
        Method::TextDocumentReferences => asked.by::<lsp::ReferencesRequest>(|view, file, params| {
            let cursor = view.cursor(file, params.text_document_position_params.position);
            let spans = uses(view, cursor, params.context.include_declaration).into_iter();
            Ok(Some(spans.filter_map(|span| view.documents.location(view.sources(), span)).collect()))
        }),
        Method::TextDocumentDocumentHighlight => asked.by::<lsp::DocumentHighlightRequest>(|view, file, params| {
            let spans = uses(view, view.cursor(file, params.text_document_position_params.position), true).into_iter();
            let highlight = |span| DocumentHighlight { range: range(view.sources(), span), kind: None };
            Ok(Some(spans.filter(|span| span.file == file).map(highlight).collect()))
        }),
        Method::TextDocumentDocumentSymbol => asked.by::<lsp::DocumentSymbolRequest>(|view, file, params| {
            let symbols = outline::outline(view, file, abilities.knows_later_symbols);
            let uri = &params.text_document.uri;
            Ok(Some(if abilities.nests_symbols { symbols.into() } else { outline::flat(uri, None, &symbols).into() }))
        }),
        Method::TextDocumentCodeAction => asked.by::<lsp::CodeActionRequest>(|view, file, params| {
            let is_fix = |kind: &CodeActionKind| matches!(kind, CodeActionKind::QuickFix | CodeActionKind::Empty);
            let is_wanted = params.context.only.is_none_or(|kinds| kinds.iter().any(is_fix));
            let inferring = || inference::actions(view, file, &params.text_document.uri, params.range);
            let fixes = is_wanted.then(|| [problems::quick_fixes(view, file, params.range), inferring()].concat());
            let offered = |fix: lsp::CodeAction| {
                if abilities.takes_code_actions { fix.into() } else { problems::command(fix).into() }
            };
            Ok(Some(fixes.into_iter().flatten().map::<lsp::CodeActionResponse, _>(offered).collect()))
        }),
        Method::WorkspaceExecuteCommand => execute(client, call.params()?),
        Method::TextDocumentCodeLens => {
            asked.by::<lsp::CodeLensRequest>(|view, file, _| Ok(Some(problems::lenses(view, file))))
        }
        Method::TextDocumentFormatting => {
            asked.by::<lsp::DocumentFormattingRequest>(|view, file, _| Ok(formatting(view, file)))
        }
        Method::TextDocumentPrepareRename => asked.by::<lsp::PrepareRenameRequest>(|view, file, params| {
            let cursor = view.cursor(file, params.text_document_position_params.position);
            let name = rename::target(view, &Symbols::of(view.run), cursor)?;
            Ok(Some(range(view.sources(), name.span).into()))
        }),
        Method::TextDocumentRename => asked.by::<lsp::RenameRequest>(|view, file, params| {
            rename::rename(view, view.cursor(file, params.text_document_position_params.position), &params.new_name)
        }),
        other => Err((ErrorCodes::MethodNotFound, format!("ebprove does not answer `{other}`"))),
    }
}

struct Asked<'a> {
    call: &'a Call,
    place: Option<(&'a View<'a>, FileId)>,
}

impl Asked<'_> {
    fn by<R: Request>(&self, handle: impl FnOnce(&View, FileId, R::Params) -> Result<R::Result, String>) -> Answer {
        let params = self.call.params()?;
        let Some((view, file)) = self.place else { return Ok(Value::Null) };
        Ok(json!(handle(view, file, params).map_err(failed)?))
    }
}

pub(super) fn failed(why: String) -> Refusal {
    (i32::from(LspErrorCodes::RequestFailed).into(), why)
}

/// Carries out a quick fix that was offered as a command.
fn execute(client: &Client, params: ExecuteCommandParams) -> Answer {
    let edit = params.arguments.and_then(|mut arguments| serde_json::from_value(arguments.pop()?).ok());
    let Some(edit) = edit.filter(|_| params.command == problems::APPLY_FIX) else {
        return Err((
            ErrorCodes::InvalidParams,
            format!("the commands are `{}`, with an edit, and `{}`", problems::APPLY_FIX, inference::INFER),
        ));
    };
    if !client.abilities.applies_edits {
        return Err(failed("this editor takes no edits from a server: make the change by hand".into()));
    }
    client.apply(edit);
    Ok(Value::Null)
}

fn uses(view: &View, cursor: Span, with_declarations: bool) -> Vec<Span> {
    let symbols = Symbols::of(view.run);
    let mut spans = symbols.at(cursor).map(|name| symbols.uses(name)).unwrap_or_default();
    spans.retain(|span| with_declarations || !symbols.is_declaration(*span));
    spans
}

/// One edit, from the first line that changes to the last. `None` for a file that does not parse.
fn formatting(view: &View, file: FileId) -> Option<Vec<TextEdit>> {
    let old = &view.sources().get(file).text;
    let new = format(old, file, view.dialect(file)?, &view.run.project.vocabulary(file), Layout::default()).ok()?;
    let lines = |text| str::split_inclusive(text, '\n');
    let same = |(a, b): (&str, &str)| (a == b).then_some(a.len());
    let head: usize = lines(old).zip(lines(&new)).map_while(same).sum();
    let tail: usize = lines(&old[head..]).rev().zip(lines(&new[head..]).rev()).map_while(same).sum();
    let replaced = range(view.sources(), Span::new(file, head..old.len() - tail));
    Some(Vec::from_iter((*old != new).then(|| TextEdit::new(replaced, new[head..new.len() - tail].into()))))
}
