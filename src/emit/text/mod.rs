//! Components of the tree as lines of text.

mod theory;

use super::comments::Comments;
use super::format::{INDENT, width};
use super::formula::{Printer, Reader};
use crate::source::{Sources, Span};
use crate::syntax::ast::{
    Component, Context, Convergence, DEFAULT_VARIANT, Event, Formula, Hint, INITIALISATION, Inclusion, Machine, Name,
    Statement, Step, StepKind,
};
use crate::syntax::{identifier, is_layout_word};

/// A comment that would take a line past this width goes above it, and so many columns of names fill a line.
const LINE_WIDTH: usize = 110;
const STEP_WORDS: [&str; 8] = ["use", "lemma", "by", "cases", "instantiate", "witness", "induct", "assume"];

#[derive(Clone, Debug)]
pub struct Line {
    pub text: String,
    /// The parts of the source that it shows.
    pub spans: Vec<Span>,
}

pub(super) struct Writer<'a> {
    pub sources: &'a Sources,
    pub comments: &'a mut Comments,
    pub lines: Vec<Line>,
}

/// The name of a component or an event.
pub(super) fn name(name: &Name) -> String {
    let text = name.text.as_str();
    let is_word =
        |part: &str| !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || is_letter(c));
    // Among refined events, `rate` would start a clause.
    let is_keyword = |part: &str| is_layout_word(part) || part.eq_ignore_ascii_case("rate");
    let is_plain = text.split(['-', '.']).all(is_word) && !text.split(['-', '.']).next().is_some_and(is_keyword);
    if is_plain { text.to_owned() } else { format!("`{text}`") }
}

fn is_letter(c: char) -> bool {
    (c.is_lowercase() || c.is_uppercase()) && c.is_alphabetic() && !"λØ".contains(c) && c < '\u{2000}'
}

fn label(label: Name) -> String {
    let text = label.text.as_str();
    let needs_quotes = text.contains(char::is_whitespace) || text.starts_with('@') || crate::syntax::may_run_on(text);
    if needs_quotes { format!("@`{text}`") } else { format!("@{text}") }
}

/// ` keyword a b`, or nothing if there are no names.
fn targets(keyword: &str, names: &[Name]) -> String {
    let listed: String = names.iter().map(|one| format!(" {}", name(one))).collect();
    if names.is_empty() { listed } else { format!(" {keyword}{listed}") }
}

impl Writer<'_> {
    pub fn component(&mut self, component: &Component) {
        match component {
            Component::Context(context) => self.context(context),
            Component::Machine(machine) => self.machine(machine),
            Component::Theory(theory) => self.theory(theory),
        }
        self.line(0, "end", &[]);
    }

    pub fn proofs(&mut self, component: Name, hints: &[Hint]) {
        self.line(0, &format!("proofs {}", name(&component)), &[]);
        for hint in hints {
            self.line(1, &label(hint.pattern), &[]);
            hint.steps.iter().for_each(|step| self.step(2, step));
        }
        self.line(0, "end", &[]);
    }

    fn step(&mut self, depth: usize, step: &Step) {
        let list = |formulas: &[Formula]| self.list(formulas);
        let hypothesis = |name: &Name| {
            let text = name.text.as_str();
            let is_keyword = is_layout_word(text) || STEP_WORDS.iter().any(|word| word.eq_ignore_ascii_case(text));
            if is_keyword || text.contains([' ', '\t', '@']) { format!("`{text}`") } else { text.to_owned() }
        };
        let text = match &step.kind {
            StepKind::Use(labels) => format!("use {}", labels.iter().map(hypothesis).collect::<Vec<_>>().join(" ")),
            StepKind::Lemma(lemma, steps) if steps.is_empty() => format!("lemma {}", self.formula(lemma)),
            StepKind::Lemma(lemma, steps) => {
                self.line(depth, &format!("lemma {} by", self.formula(lemma)), &[]);
                steps.iter().for_each(|inner| self.step(depth + 1, inner));
                "end".into()
            }
            StepKind::Cases(cases) => format!("cases {}", list(cases)),
            StepKind::Instantiate(label, values) => format!("instantiate {} with {}", hypothesis(label), list(values)),
            StepKind::Witness(values) => format!("witness {}", list(values)),
            StepKind::Obtain(names, label) => {
                let names: Vec<String> = names.iter().map(|name| identifier(name.text)).collect();
                format!("witness {} of {}", names.join(", "), hypothesis(label))
            }
            StepKind::Induct(name) => format!("induct {}", identifier(name.text)),
            StepKind::Assume(reason) => format!("assume \"{reason}\""),
        };
        self.line(depth, &text, &[]);
    }

    fn imports(&mut self, names: &[Name]) {
        if !names.is_empty() {
            self.line(0, targets("imports", names).trim_start(), &[]);
        }
    }

    fn context(&mut self, context: &Context) {
        let header = format!("context {}{}", name(&context.name), targets("extends", &context.extends));
        self.header(0, &header, context.name, &context.extends);
        self.imports(&context.imports);
        self.section(&context.sets, |writer| writer.names(0, "sets", &context.sets));
        self.section(&context.constants, |writer| writer.names(0, "constants", &context.constants));
        self.section(&context.axioms, |writer| writer.statements(0, "axioms", &context.axioms));
    }

    fn machine(&mut self, machine: &Machine) {
        let time = if machine.continuous { "continuous " } else { "" };
        let (refines, sees) = (targets("refines", &machine.refines), targets("sees", &machine.sees));
        let header = format!("{time}machine {}{refines}{sees}", name(&machine.name));
        self.header(0, &header, machine.name, &[&machine.refines[..], &machine.sees].concat());
        self.imports(&machine.imports);
        for Inclusion { machine, prefixes } in &machine.includes {
            let prefixes = String::from_iter(prefixes.iter().map(|prefix| format!(" {}", identifier(prefix.text))));
            let copies = if prefixes.is_empty() { "" } else { " as" };
            self.line(0, &format!("includes {}{copies}{prefixes}", name(machine)), &[machine.span]);
        }
        self.section(&machine.variables, |writer| writer.names(0, "variables", &machine.variables));
        self.section(&machine.invariants, |writer| writer.statements(0, "invariants", &machine.invariants));
        self.section(&machine.operational, |writer| writer.statements(0, "operational", &machine.operational));
        self.section(&machine.variants, |writer| match &machine.variants[..] {
            [only] if only.label.text == DEFAULT_VARIANT => {
                writer.item(0, "variant", only.label, only.formula.span, &writer.formula(&only.formula));
            }
            variants => writer.statements(0, "variant", variants),
        });
        if !machine.bounds.is_empty() {
            let spans = Vec::from_iter(machine.bounds.iter().map(|bound| bound.span));
            self.line(0, &format!("bound {}", self.list(&machine.bounds)), &spans);
        }
        self.section(&machine.claims, |writer| {
            writer.line(0, "claims", &[]);
            for claim in &machine.claims {
                writer.item(1, &label(claim.label), claim.label, claim.span, &writer.claim(claim));
            }
        });
        self.section(&machine.events, |writer| writer.line(0, "events", &[]));
        for (index, event) in machine.events.iter().enumerate() {
            self.section(&machine.events[..index], |_| {});
            self.event(event);
        }
    }

    fn event(&mut self, event: &Event) {
        let status = Some(event.convergence).filter(|status| *status != Convergence::Ordinary);
        let status = status.map_or(String::new(), |status| format!("{} ", status.word()));
        let refined = match (event.extended, event.name.text == INITIALISATION) {
            (true, true) => targets("extends", &[event.name]),
            (true, false) => targets("extends", &event.refines),
            (false, _) => targets("refines", &event.refines),
        };
        self.header(1, &format!("{status}event {}{refined}", name(&event.name)), event.name, &event.refines);
        self.names(2, "any", &event.parameters);
        if !event.synchronises.is_empty() {
            self.line(2, targets("synchronises", &event.synchronises).trim_start(), &[]);
        }
        self.statements(2, "where", &event.guards);
        self.statements(2, "with", &event.witnesses);
        if let Some(rate) = &event.rate {
            self.line(2, &format!("rate {}", self.formula(rate)), &[rate.span]);
        }
        if !event.actions.is_empty() {
            self.line(2, "then", &[]);
        }
        for action in &event.actions {
            let text = Printer::action(self.sources, Reader::Text, action);
            self.item(3, &label(action.label), action.label, action.span, &text);
        }
        self.line(1, "end", &[]);
    }

    pub(super) fn list<'f>(&self, formulas: impl IntoIterator<Item = &'f Formula>) -> String {
        Vec::from_iter(formulas.into_iter().map(|one| self.formula(one))).join(", ")
    }

    pub(super) fn formula(&self, formula: &Formula) -> String {
        Printer::formula(self.sources, Reader::Text, formula)
    }

    /// A blank line and a clause, unless the clause has nothing in it.
    fn section<T>(&mut self, items: &[T], write: impl FnOnce(&mut Self)) {
        if !items.is_empty() {
            self.line(0, "", &[]);
            write(self);
        }
    }

    fn names(&mut self, depth: usize, keyword: &str, names: &[Name]) {
        if names.iter().any(|name| self.comments.has(*name)) {
            self.line(depth, keyword, &[]);
            return names.iter().for_each(|name| self.item(depth + 1, &identifier(name.text), *name, name.span, ""));
        }
        let mut text = keyword.to_owned();
        for name in names {
            let word = identifier(name.text);
            if width(&text) + width(&word) > LINE_WIDTH {
                text += &format!("\n{}", " ".repeat(keyword.len()));
            }
            text.extend([" ", &word]);
        }
        if !names.is_empty() {
            self.line(depth, &text, &[]);
        }
    }

    fn statements(&mut self, depth: usize, keyword: &str, statements: &[Statement]) {
        if !statements.is_empty() {
            self.line(depth, keyword, &[]);
        }
        for statement in statements {
            let head = format!("{}{}", if statement.theorem { "theorem " } else { "" }, label(statement.label));
            self.item(depth + 1, &head, statement.label, statement.formula.span, &self.formula(&statement.formula));
        }
    }

    fn header(&mut self, depth: usize, text: &str, name: Name, targets: &[Name]) {
        if let Some(comment) = self.comments.take([&name].into_iter().chain(targets)) {
            self.comment(depth, &comment);
        }
        self.line(depth, text, &[name.span]);
    }

    fn item(&mut self, depth: usize, head: &str, label: Name, span: Span, body: &str) {
        let body = body.replace('\n', &format!("\n{}", " ".repeat(width(head) + 1)));
        let mut text = format!("{head} {body}").trim_end().to_owned();
        match self.comments.take([&label]) {
            Some(comment) if comment.contains(['\n', '\r']) || width(&text) + width(&comment) > LINE_WIDTH => {
                self.comment(depth, &comment);
            }
            Some(comment) => text.extend([" // ", comment.trim()]),
            None => {}
        }
        self.line(depth, &text, &[label.span, span]);
    }

    fn comment(&mut self, depth: usize, comment: &str) {
        for line in comment.trim_end().trim_start_matches(['\n', '\r']).lines().flat_map(|line| line.split('\r')) {
            self.line(depth, format!("// {line}").trim_end(), &[]);
        }
    }

    fn line(&mut self, depth: usize, text: &str, spans: &[Span]) {
        let line = |text: &str| Line { text: " ".repeat(depth * INDENT) + text.trim_end(), spans: spans.to_vec() };
        self.lines.extend(text.split('\n').map(line));
    }
}
