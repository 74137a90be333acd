//! JUnit's XML: a suite for each component, and a case for each obligation.

use std::io::{self, Write};

use indexmap::IndexMap;

use super::{Level, Message, Style, plain_text};
use crate::emit::Escaped;
use crate::source::{Sources, Span};
use crate::verify::Run;

/// The suite of the errors and warnings in the model's text.
const STATIC_CHECKS: &str = "static checks";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Passed,
    /// Disproved.
    Failure,
    /// Unknown, or bad input.
    Error,
    /// Assumed.
    Skipped,
}

struct Case {
    name: String,
    span: Option<Span>,
    millis: f64,
    ending: Ending,
    message: Option<Message>,
}

pub(super) fn write(run: &Run, style: Style, out: &mut dyn Write) -> io::Result<()> {
    let sources = &run.project.sources;
    let (errors, warnings): (Vec<Message>, Vec<Message>) =
        run.diagnostics.iter().map(Message::of_diagnostic).partition(|message| message.level == Level::Error);
    let mut suites: IndexMap<(&str, Option<Span>), Vec<Case>> = IndexMap::new();
    for (index, error) in errors.into_iter().enumerate() {
        let (name, span) = (format!("{} {}", index + 1, error.code), error.span());
        let case = Case { name, span, millis: 0.0, ending: Ending::Error, message: Some(error) };
        suites.entry((STATIC_CHECKS, None)).or_default().push(case);
    }
    for (obligation, outcome) in run.results() {
        let (component, message) = (obligation.component.name(), Message::of_outcome(obligation, outcome));
        let ending = message.as_ref().map_or(Ending::Passed, |message| match message.level {
            Level::Error => Ending::Failure,
            Level::Warning => Ending::Error,
            Level::Note => Ending::Skipped,
        });
        let case = Case {
            name: obligation.name.clone(),
            span: Some(obligation.span),
            millis: outcome.millis,
            ending,
            message,
        };
        suites.entry((component.text.as_str(), Some(component.span))).or_default().push(case);
    }
    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>")?;
    writeln!(out, "<testsuites name=\"ebprove\"{}>", counts(suites.values().flatten(), style))?;
    for ((suite, _), cases) in &suites {
        let skipped = cases.iter().filter(|case| case.ending == Ending::Skipped).count();
        writeln!(
            out,
            "  <testsuite name=\"{}\"{} skipped=\"{skipped}\">",
            Escaped(suite),
            counts(cases.iter(), style)
        )?;
        if !run.settings.is_empty() {
            let property = |setting: &String| format!("<property name=\"set\" value=\"{}\"/>", Escaped(setting));
            writeln!(out, "    <properties>{}</properties>", run.settings.iter().map(property).collect::<String>())?;
        }
        cases.iter().try_for_each(|case| write_case(sources, suite, case, style, out))?;
        writeln!(out, "  </testsuite>")?;
    }
    if !warnings.is_empty() {
        let text: Vec<String> = warnings.iter().map(|warning| body(sources, warning)).collect();
        writeln!(out, "  <testsuite name=\"warnings\"{} skipped=\"0\">", counts([].iter(), style))?;
        writeln!(out, "    <system-err>{}</system-err>\n  </testsuite>", text.join("\n"))?;
    }
    writeln!(out, "</testsuites>")
}

fn write_case(sources: &Sources, suite: &str, case: &Case, style: Style, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "    <testcase classname=\"{}\" name=\"{}\"", Escaped(suite), Escaped(&case.name))?;
    if let Some(at) = case.span.map(|span| sources.locate(span)) {
        write!(out, " file=\"{}\" line=\"{}\"", Escaped(at.file), at.line)?;
    }
    write!(out, "{}", time(case.millis, style))?;
    let Some(message) = &case.message else { return writeln!(out, "/>") };
    write!(out, ">\n      ")?;
    let title = Escaped(&message.title);
    match case.ending {
        Ending::Passed | Ending::Skipped => write!(out, "<skipped message=\"assumed: {title}\"/>")?,
        ending @ (Ending::Failure | Ending::Error) => {
            let (tag, kind) = (if ending == Ending::Failure { "failure" } else { "error" }, &message.heading);
            write!(out, "<{tag} type=\"{kind}\" message=\"{title}\">{}</{tag}>", body(sources, message))?;
        }
    }
    writeln!(out, "\n    </testcase>")
}

fn body(sources: &Sources, message: &Message) -> String {
    let at = message.span().map(|span| sources.locate(span));
    let place = at.map(|at| format!("{}:{}:{}: ", at.file, at.line, at.column)).unwrap_or_default();
    (place + &plain_text(message)).lines().map(|line| Escaped(line).to_string()).collect::<Vec<_>>().join("\n")
}

fn counts<'a>(cases: impl Iterator<Item = &'a Case> + Clone, style: Style) -> String {
    let count = |ending: Ending| cases.clone().filter(|case| case.ending == ending).count();
    let (tests, failures, errors) = (cases.clone().count(), count(Ending::Failure), count(Ending::Error));
    let time = time(cases.fold(0.0, |sum, case| sum + case.millis), style);
    format!(" tests=\"{tests}\" failures=\"{failures}\" errors=\"{errors}\"{time}")
}

fn time(millis: f64, style: Style) -> String {
    if style.timings { format!(" time=\"{:.3}\"", millis / 1e3) } else { String::new() }
}
