//! One self-contained page for a review. All text from the model goes through [`Escaped`].

mod graph;
mod layout;
mod listing;
mod obligations;
mod trace;

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::{Message, plain_text};
use crate::emit::Escaped;
use crate::source::{Sources, Span};
use crate::verdict::{Summary, Verdict};
use crate::verify::{CONTRADICTION, Run};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
/// A longer list at the top of the page starts folded.
const UNFOLDED: usize = 10;
/// Worst first.
const VERDICTS: [Verdict; 4] = [Verdict::Disproved, Verdict::Unknown, Verdict::Assumed, Verdict::Proved];

/// The page. Without timings, the same model gives the same bytes.
pub fn html(run: &Run, title: &str, timings: bool) -> String {
    let units: FxHashMap<_, usize> = run
        .model
        .components
        .iter()
        .map(|component| component.name())
        .map(|name| (name.text, name.span))
        .zip(0..)
        .collect();
    let mut by_component = vec![Vec::new(); run.model.components.len()];
    for (index, (obligation, _)) in run.results().enumerate() {
        let name = obligation.component.name();
        units.get(&(name.text, name.span)).into_iter().for_each(|unit| by_component[*unit].push(index));
    }
    let is_spoiled = run.diagnostics.iter().any(|diagnostic| diagnostic.code == CONTRADICTION);
    let mut out = String::new();
    // Writing to a string cannot fail.
    let _ = Page { run, by_component, is_spoiled, timings }.write(title, &mut out);
    out
}

struct Page<'a> {
    run: &'a Run,
    /// The indexes of each component's decided obligations.
    by_component: Vec<Vec<usize>>,
    /// Contradictory axioms spoil every proof.
    is_spoiled: bool,
    timings: bool,
}

impl Page<'_> {
    fn write(&self, title: &str, out: &mut String) -> fmt::Result {
        let title = Escaped(title);
        writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
        writeln!(out, "<meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">")?;
        writeln!(out, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
        writeln!(out, "<title>{title}: ebprove</title>\n<style>\n{STYLE}</style>\n</head>\n<body>")?;
        writeln!(out, "<header>\n<h1>{title}</h1>")?;
        self.overview(out)?;
        graph::write(self, out)?;
        self.contents(out)?;
        writeln!(out, "</header>")?;
        self.filters(out)?;
        writeln!(out, "<main>")?;
        let (mut facts, listings) = (obligations::Facts::default(), listing::Listings::new(self.run));
        for (unit, indexes) in self.by_component.iter().enumerate() {
            let component = &self.run.project.units[unit].component;
            let (kind, name) = (component.kind().word(), Escaped(component.name().text));
            let file = Escaped(self.run.project.sources.locate(component.name().span).file);
            writeln!(out, "<section id=\"c{unit}\">\n<h2>{kind} {name} <small>{file}</small>")?;
            writeln!(out, "<small class=\"word {}\">{}</small></h2>", self.class(indexes), self.standing(unit))?;
            writeln!(out, "<div class=\"sides\">")?;
            listings.write(self, unit, out)?;
            obligations::write(self, indexes, &mut facts, out)?;
            writeln!(out, "</div>\n</section>")?;
        }
        writeln!(out, "</main>")?;
        facts.write(out)?;
        writeln!(out, "<footer>ebprove {}</footer>", env!("CARGO_PKG_VERSION"))?;
        writeln!(out, "<script>\n{SCRIPT}</script>\n</body>\n</html>")
    }

    fn overview(&self, out: &mut String) -> fmt::Result {
        let (run, all) = (self.run, Vec::from_iter(0..self.run.outcomes.len()));
        if run.has_errors() {
            writeln!(out, "<p class=\"total word disproved\">Not verified: the model has errors</p>")?;
        } else {
            writeln!(
                out,
                "<p class=\"total word {}\">{}</p>\n<div class=\"bar\">",
                self.class(&all),
                self.tally(&all)
            )?;
            for verdict in VERDICTS.into_iter().rev() {
                writeln!(out, "<span class=\"{verdict}\" style=\"flex-grow:{}\"></span>", self.count(verdict))?;
            }
            writeln!(out, "</div>")?;
        }
        run.confirmations().into_iter().try_for_each(|counts| writeln!(out, "<p>{counts}</p>"))?;
        for setting in &run.settings {
            writeln!(out, "<p>Assuming <code>{}</code></p>", Escaped(setting))?;
        }
        run.notes().iter().try_for_each(|note| writeln!(out, "<p>{}</p>", Escaped(note)))?;
        if run.diagnostics.is_empty() {
            return Ok(());
        }
        let open = if run.has_errors() || run.diagnostics.len() <= UNFOLDED { " open" } else { "" };
        writeln!(out, "<details{open}><summary>Errors and warnings: {}</summary>", run.diagnostics.len())?;
        for message in run.diagnostics.iter().map(Message::of_diagnostic) {
            let (level, text) = (message.level.word(), Escaped(plain_text(&message)));
            let at = message.span().map(|span| place(&run.project.sources, span)).unwrap_or_default();
            writeln!(out, "<p class=\"problem {level}\"><b class=\"word\">{level}</b> <small>{at}</small> {text}</p>")?;
        }
        writeln!(out, "</details>")
    }

    /// A link to each obligation that is not proved.
    fn contents(&self, out: &mut String) -> fmt::Result {
        let left = self.run.outcomes.len() - self.count(Verdict::Proved);
        if left == 0 {
            return Ok(());
        }
        writeln!(out, "<details{}><summary>Not proved: {left}</summary>", if left <= UNFOLDED { " open" } else { "" })?;
        for verdict in VERDICTS.into_iter().filter(|verdict| *verdict != Verdict::Proved) {
            for (index, (obligation, _)) in
                self.run.results().enumerate().filter(|(_, result)| result.1.verdict() == verdict)
            {
                let link = format!("<a href=\"#o{index}\"><code>{}</code></a>", Escaped(obligation.full_name()));
                writeln!(out, "<p><b class=\"word {verdict}\">{verdict}</b> {link}</p>")?;
            }
        }
        writeln!(out, "</details>")
    }

    fn filters(&self, out: &mut String) -> fmt::Result {
        writeln!(out, "<form id=\"filters\" aria-label=\"Filters\">")?;
        for verdict in VERDICTS {
            let input = format!("<input type=\"checkbox\" name=\"{verdict}\" checked>");
            writeln!(out, "<label class=\"word {verdict}\">{input} {verdict} {}</label>", self.count(verdict))?;
        }
        writeln!(out, "<select name=\"kind\" aria-label=\"Kind\"><option value=\"\">every kind</option>")?;
        let kinds: std::collections::BTreeSet<String> =
            self.run.results().map(|(one, _)| one.kind.to_string()).collect();
        kinds.iter().try_for_each(|kind| writeln!(out, "<option>{kind}</option>"))?;
        writeln!(out, "</select>\n<input type=\"search\" name=\"text\" placeholder=\"name\" aria-label=\"Name\">")?;
        writeln!(out, "<output name=\"shown\"></output>\n</form>")
    }

    fn count(&self, verdict: Verdict) -> usize {
        self.run.outcomes.iter().filter(|outcome| outcome.verdict() == verdict).count()
    }

    /// The worst verdict among some obligations, as a class of the style sheet.
    fn class(&self, indexes: &[usize]) -> String {
        let occurs = |verdict: &Verdict| indexes.iter().any(|index| self.run.outcomes[*index].verdict() == *verdict);
        VERDICTS.into_iter().find(occurs).map_or("none".into(), |verdict| verdict.to_string())
    }

    /// How a component fares.
    fn standing(&self, unit: usize) -> String {
        let is_checked = self.run.is_checked(&self.run.model.components[unit]);
        if is_checked && !self.is_spoiled { self.tally(&self.by_component[unit]) } else { "not verified".into() }
    }

    fn tally(&self, indexes: &[usize]) -> String {
        match indexes.iter().map(|index| self.run.outcomes[*index].verdict()).collect() {
            Summary { total: 0, .. } => "no obligations".into(),
            summary => summary.to_string(),
        }
    }
}

/// `file:line`, escaped.
fn place(sources: &Sources, span: Span) -> String {
    let at = sources.locate(span);
    format!("{}:{}", Escaped(at.file), at.line)
}
