//! Errors and verdicts as the editor shows them: diagnostics, quick fixes and counts.

use std::collections::BTreeMap;
use std::path::PathBuf;

use lsp_types::{
    CodeAction, CodeActionKind, CodeLens, Command, Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Range,
};
use rustc_hash::FxHashMap;

use super::View;
use super::documents::{path_in, range};
use super::symbols::bare;
use crate::obligations::Obligation;
use crate::report::{Level, Message, plain_text};
use crate::source::{self, FileId, Label, Severity, Span};
use crate::verdict::{Outcome, Repair, Summary};

pub(super) const APPLY_FIX: &str = "ebprove.applyFix";
/// The errors in other files that a stopped component points to.
const CAUSES: usize = 5;

/// Each error, warning and failed obligation, with the changes that would mend it.
fn all<'a>(view: &'a View) -> impl Iterator<Item = (Message, Vec<Repair>)> + 'a {
    let written = view.run.diagnostics.iter().map(|diagnostic| {
        let meant = diagnostic.help.as_deref().and_then(|help| help.strip_prefix("did you mean `")?.strip_suffix("`?"));
        let respell = |(span, meant): (Span, &str)| Repair {
            message: format!("write `{meant}`"),
            edits: vec![(bare(view.sources(), span), meant.trim_end_matches('\'').into())],
        };
        (Message::of_diagnostic(diagnostic), Vec::from_iter(diagnostic.span.zip(meant).map(respell)))
    });
    let failed = view
        .results()
        .filter_map(|(obligation, outcome)| Some((failure(view, obligation, outcome?)?, outcome?.repairs.clone())));
    written.chain(stopped(view).map(|message| (message, Vec::new()))).chain(failed)
}

/// A component that an error in another file stops has no error of its own, and would look correct.
fn stopped<'a>(view: &'a View) -> impl Iterator<Item = Message> + 'a {
    let errors = || view.run.diagnostics.iter().filter(|found| found.severity == Severity::Error);
    let faulty = view.run.model.components.iter().filter(|component| component.is_faulty());
    faulty.filter_map(move |component| {
        let (name, first) = (component.name(), errors().next()?);
        if errors().any(|error| error.span.is_none_or(|span| view.run.file_at(span) == view.run.file_at(name.span))) {
            return None;
        }
        let message = format!("`{}` is not verified, because of an error in another file", name.text);
        let related = errors().filter_map(|error| Some(Label::new(error.span?, &error.message))).take(CAUSES).collect();
        Some(Message::of_diagnostic(&source::Diagnostic {
            related,
            ..source::Diagnostic::warning(first.code, name.span, message)
        }))
    })
}

pub(super) fn failure(view: &View, obligation: &Obligation, outcome: &Outcome) -> Option<Message> {
    let mut message = Message::of_outcome(obligation, outcome)?;
    message.title = format!("{}: {}", message.heading, message.title);
    let owner = obligation.event.as_ref().map_or(obligation.component.name(), |event| event.name);
    // A refinement that fails an abstract guard in another file is shown in the file that is at fault.
    if message.span().map(|span| path_in(view.sources(), span)) != Some(path_in(view.sources(), owner.span)) {
        let abstract_place = message.primary.replace(Label::new(owner.span, ""));
        message.related.splice(0..0, abstract_place);
    } else if obligation.event.is_some() && message.related.iter().all(|label| label.span != owner.span) {
        message.related.insert(0, Label::new(owner.span, format!("in event `{}`", owner.text)));
    }
    Some(message)
}

fn diagnostic(view: &View, message: &Message) -> Diagnostic {
    let related = |label: &Label| {
        let location = view.documents.location(view.sources(), label.span)?;
        Some(DiagnosticRelatedInformation { location, message: label.message.clone() })
    };
    Diagnostic {
        range: message.span().map(|span| range(view.sources(), span)).unwrap_or_default(),
        severity: Some(match message.level {
            Level::Error => DiagnosticSeverity::Error,
            Level::Warning => DiagnosticSeverity::Warning,
            Level::Note => DiagnosticSeverity::Information,
        }),
        code: Some(message.code.clone().into()),
        source: Some("ebprove".into()),
        message: plain_text(message).into(),
        related_information: Some(message.related.iter().filter_map(related).collect()),
        ..Diagnostic::default()
    }
}

/// A problem that has no place is shown at the top of each open buffer.
pub(super) fn by_file(view: &View) -> BTreeMap<PathBuf, Vec<Diagnostic>> {
    let mut files: BTreeMap<PathBuf, Vec<Diagnostic>> = BTreeMap::new();
    for (message, _) in all(view) {
        let paths = match message.span().and_then(|span| path_in(view.sources(), span)) {
            Some(path) => vec![path.to_owned()],
            None => view.documents.in_folder(view.folder).map(|(path, _)| path.clone()).collect(),
        };
        paths.into_iter().for_each(|path| files.entry(path).or_default().push(diagnostic(view, &message)));
    }
    files
}

/// Whether a problem is shown on these lines, or involves them.
pub(super) fn is_near(view: &View, message: &Message, file: FileId, lines: Range) -> bool {
    message.primary.iter().chain(&message.related).any(|label| {
        let Range { start, end } = range(view.sources(), label.span);
        label.span.file == file && start.line <= lines.end.line && lines.start.line <= end.line
    })
}

/// The repairs for the problems near these lines.
pub(super) fn quick_fixes(view: &View, file: FileId, lines: Range) -> Vec<CodeAction> {
    let mut actions: Vec<CodeAction> = Vec::new();
    for (message, repairs) in all(view).filter(|(message, _)| is_near(view, message, file, lines)) {
        for repair in repairs.into_iter().filter(|repair| !repair.edits.is_empty()) {
            let mut letters = repair.message.chars();
            let title: String = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
            let edit = view.workspace_edit(&repair.edits);
            match actions.iter_mut().find(|action| action.edit == edit) {
                Some(same) => same.diagnostics.get_or_insert_default().push(diagnostic(view, &message)),
                None => actions.push(CodeAction {
                    title,
                    kind: Some(CodeActionKind::QuickFix),
                    diagnostics: Some(vec![diagnostic(view, &message)]),
                    edit,
                    ..CodeAction::default()
                }),
            }
        }
    }
    actions
}

/// A quick fix for an editor that takes only commands.
pub(super) fn command(fix: CodeAction) -> Command {
    let arguments = Some(vec![serde_json::json!(fix.edit)]);
    fix.command.unwrap_or(Command { title: fix.title, command: APPLY_FIX.into(), arguments, tooltip: None })
}

/// How many of some obligations are proved. Those still being decided have no outcome.
pub(super) fn tally(outcomes: &[Option<&Outcome>]) -> String {
    let decided: Summary = outcomes.iter().flatten().map(|outcome| outcome.verdict()).collect();
    match (outcomes.len(), outcomes.len() - decided.total) {
        (0, _) => "no obligations".into(),
        (_, 0) => decided.to_string(),
        (total, pending) => format!("{}, {pending} pending", Summary { total, ..decided }),
    }
}

/// A count above each component and each event.
pub(super) fn lenses(view: &View, file: FileId) -> Vec<CodeLens> {
    let mut by_owner: FxHashMap<Span, Vec<Option<&Outcome>>> = FxHashMap::default();
    for (obligation, outcome) in view.results() {
        let event = obligation.event.as_ref().map(|event| event.name.span);
        for owner in event.into_iter().chain([obligation.component.name().span]) {
            by_owner.entry(owner).or_default().push(outcome);
        }
    }
    let mut owners: BTreeMap<Span, String> = BTreeMap::new();
    for component in &view.run.model.components {
        let events = component.as_machine().into_iter().flat_map(|machine| &machine.events).map(|event| event.name);
        for owner in events.chain([component.name()]).filter(|name| name.span.file == file) {
            let outcomes = by_owner.get(&owner.span).map_or(&[][..], Vec::as_slice);
            owners.insert(owner.span, if component.is_faulty() { "not verified".into() } else { tally(outcomes) });
        }
    }
    let lens = |(span, title): (Span, String)| CodeLens {
        range: range(view.sources(), span),
        command: Some(Command { title, ..Command::default() }),
        data: None,
    };
    owners.into_iter().map(lens).collect()
}
