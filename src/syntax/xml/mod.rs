//! Components from Rodin's files.

mod theories;

use roxmltree::Node;

use super::ast::{Action, Component, Context, Convergence, DEFAULT_VARIANT, Document, Event, Machine, Name, Statement};
use super::{Dialect, Reader, Rule, Vocabulary};
use crate::logic::Symbol;
use crate::source::limits::NESTING;
use crate::source::{Diagnostic, FileId, Origin, Sources, Span};

const PREFIX: &str = "org.eventb.core.";
/// That of the Theory plug-in's elements, and of some of their attributes.
pub const THEORY_PREFIX: &str = "org.eventb.theory.core.";
/// What the plug-in for qualitative probability adds: an attribute of an event, and an element of a machine.
pub const PROBABILISTIC: &str = "ch.ethz.eventb.qualprob.probabilistic";
pub const BOUND: &str = "ch.ethz.eventb.qualprob.bound";

/// Reads the component in `file`. Rodin names a component after its file.
pub fn read_xml(
    sources: &mut Sources,
    file: FileId,
    name: &str,
    vocabulary: &Vocabulary,
    diagnostics: &mut Vec<Diagnostic>,
) -> Document {
    let text = without_declaration(&sources.get(file).text);
    let (document, within) = Default::default();
    let mut reader = XmlReader { sources, file, vocabulary, diagnostics, document, within };
    match parse(&text, file).and_then(|xml| reader.root(xml.root_element(), name)) {
        Ok(()) => reader.document,
        Err(error) => {
            diagnostics.push(*error);
            Document::default()
        }
    }
}

/// The parser refuses a declaration after a blank line or with a tab in it. It is blanked out, so that every offset stays.
fn without_declaration(text: &str) -> String {
    let start = text.len() - text.trim_start().len();
    match text[start..].strip_prefix("<?xml").and_then(|rest| rest.split_once("?>")) {
        Some((_, rest)) => {
            let skipped = text[..text.len() - rest.len()].bytes();
            skipped.map(|byte| if byte == b'\n' { '\n' } else { ' ' }).chain(rest.chars()).collect()
        }
        None => text.to_owned(),
    }
}

fn parse(text: &str, file: FileId) -> Result<roxmltree::Document<'_>, Box<Diagnostic>> {
    let refuse = |at: usize, why: String| Box::new(Diagnostic::error("bad-xml", Span::new(file, at..at), why));
    if let Some(at) = too_deep(text) {
        return Err(refuse(at, format!("the XML is nested more than {NESTING} levels deep")));
    }
    // The default options refuse a DTD, so no entity is ever expanded.
    roxmltree::Document::parse(text).map_err(|error| {
        if matches!(error, roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream) {
            return refuse(text.trim_end().len(), "this file is cut short: its XML does not end".into());
        }
        let line: usize = text.split_inclusive('\n').take(error.pos().row as usize - 1).map(str::len).sum();
        let column: usize = text[line..].chars().take(error.pos().col as usize - 1).map(char::len_utf8).sum();
        refuse(line + column, format!("this is not a Rodin file: its XML cannot be read ({error})"))
    })
}

/// The offset of an element nested too deeply for the XML parser, which recurses. It may count too many, never too few.
fn too_deep(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (0_usize, 0);
    while let Some(found) = text[at..].find('<') {
        at += found;
        let rest = &text[at..];
        let opaque =
            [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")].into_iter().find(|ends| rest.starts_with(ends.0));
        if let Some((open, close)) = opaque {
            at += open.len() + rest[open.len()..].find(close)?;
            continue;
        }
        let mut quote = None;
        let end = rest.bytes().position(|byte| {
            if quote.is_none_or(|open| open == byte) && matches!(byte, b'"' | b'\'') {
                quote = quote.xor(Some(byte));
            }
            byte == b'>' && quote.is_none()
        })?;
        if rest.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !rest[..end].ends_with('/') {
            depth += 1;
        }
        if depth > NESTING {
            return Some(at);
        }
        at += end;
    }
    None
}

/// The name of one of Rodin's own elements, without its prefix.
fn tag<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.tag_name().name().strip_prefix(PREFIX)
}

fn attribute<'a, 'i>(node: Node<'a, 'i>, name: &str) -> Option<roxmltree::Attribute<'a, 'i>> {
    let prefixes = if theories::tag(node).is_some() { &[PREFIX, THEORY_PREFIX, ""][..] } else { &[PREFIX] };
    node.attributes()
        .find(|attribute| prefixes.iter().any(|prefix| attribute.name().strip_prefix(prefix) == Some(name)))
}

fn value<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    attribute(node, name).map(|attribute| attribute.value())
}

struct XmlReader<'a> {
    sources: &'a mut Sources,
    file: FileId,
    vocabulary: &'a Vocabulary,
    diagnostics: &'a mut Vec<Diagnostic>,
    document: Document,
    /// The event being read, as the start of an element's description.
    within: String,
}

impl XmlReader<'_> {
    fn root(&mut self, root: Node, name: &str) -> Result<(), Box<Diagnostic>> {
        match theories::tag(root).as_deref() {
            Some("theoryLanguageRoot") => {
                root.descendants().skip(1).for_each(|node| self.refuse_misplaced(node));
                self.document.theory_path = Some(self.references(root));
            }
            Some("theoryRoot" | "deployedTheoryRoot") => {
                let theory = self.theory(root, name);
                self.document.components.push(Component::Theory(theory));
            }
            _ => {
                let component = self.component(root, name)?;
                self.document.components.push(component);
            }
        }
        Ok(())
    }

    fn title(&mut self, root: Node, kind: &str, name: &str) -> Name {
        let raw = Origin { raw: self.start_of(root), element: format!("{kind} {name}") };
        let name = Name { text: Symbol::new(name), span: self.sources.add_attribute(name.to_owned(), raw) };
        self.keep_comment(root, name.span);
        name
    }

    fn component(&mut self, root: Node, name: &str) -> Result<Component, Box<Diagnostic>> {
        let place = self.start_of(root);
        let (kind, current) = match tag(root) {
            Some("contextFile") => ("context", 3),
            Some("machineFile") => ("machine", 5),
            _ => {
                return Err(Box::new(Diagnostic::error(
                    "bad-xml",
                    place,
                    "this XML is not a Rodin context, machine or theory",
                )));
            }
        };
        let version = root.attribute("version").unwrap_or("0");
        if version.parse() != Ok(current) {
            let message =
                format!("this is a Rodin {kind} file of version {version}, and ebprove reads version {current}");
            let error = Diagnostic::error("rodin-version", place, message);
            let older = version.parse().is_ok_and(|version: u32| version < current);
            return Err(Box::new(if older {
                error.help("open the project in Rodin 3, which upgrades it")
            } else {
                error
            }));
        }
        let name = self.title(root, kind, name);
        let span = Span::new(self.file, root.range());
        Ok(if kind == "context" {
            Component::Context(self.context(root, Context::new(name, span)))
        } else {
            Component::Machine(self.machine(root, Machine::new(name, span)))
        })
    }

    fn context(&mut self, root: Node, mut context: Context) -> Context {
        for node in root.children() {
            match tag(node) {
                Some("extendsContext") => context.extends.extend(self.name(node, "target", "extends")),
                Some("carrierSet") => context.sets.extend(self.name(node, "identifier", "set")),
                Some("constant") => context.constants.extend(self.name(node, "identifier", "constant")),
                Some("axiom") => context.axioms.extend(self.statement(node, "axiom")),
                _ => self.refuse_formula(node),
            }
        }
        context
    }

    fn machine(&mut self, root: Node, mut machine: Machine) -> Machine {
        for node in root.children() {
            match tag(node) {
                Some("refinesMachine") => machine.refines.extend(self.name(node, "target", "refines")),
                Some("seesContext") => machine.sees.extend(self.name(node, "target", "sees")),
                Some("variable") => machine.variables.extend(self.name(node, "identifier", "variable")),
                Some("invariant") => machine.invariants.extend(self.statement(node, "invariant")),
                Some("variant") => machine.variants.extend(self.statement(node, "variant")),
                Some("event") => machine.events.extend(self.event(node)),
                None if node.has_tag_name(BOUND) => {
                    let bound = self.text(node, "expression", "bound");
                    machine.bounds.extend(bound.map(|(text, span)| self.reader(span).lone_formula(text)));
                }
                _ => self.refuse_formula(node),
            }
        }
        machine
    }

    fn event(&mut self, element: Node) -> Option<Event> {
        let mut event = Event::new(self.name(element, "label", "event")?, Span::new(self.file, element.range()));
        event.extended = self.choice(element, "extended", &[("false", false), ("true", true)]);
        let statuses = [("0", Convergence::Ordinary), ("1", Convergence::Convergent), ("2", Convergence::Anticipated)];
        event.convergence = self.choice(element, "convergence", &statuses);
        let written = element.attribute(PROBABILISTIC);
        if self.meaning(element, (PROBABILISTIC, written), &[("false", false), ("true", true)]) {
            event.convergence = Convergence::Probabilistic;
        }
        self.within = format!("event {}, ", event.name.text);
        for node in element.children() {
            match tag(node) {
                Some("refinesEvent") => event.refines.extend(self.name(node, "target", "refines")),
                Some("parameter") => event.parameters.extend(self.name(node, "identifier", "parameter")),
                Some("guard") => event.guards.extend(self.statement(node, "guard")),
                Some("witness") => event.witnesses.extend(self.statement(node, "witness")),
                Some("action") => event.actions.extend(self.action(node)),
                _ => self.refuse_formula(node),
            }
        }
        self.within.clear();
        Some(event)
    }

    /// A plug-in's elements are passed over, but a formula in one of Rodin's own, or of a theory, is meant to count.
    fn refuse_formula(&mut self, node: Node) {
        if theories::tag(node).is_some() {
            return self.refuse_misplaced(node);
        }
        let has_formula = ["predicate", "expression", "assignment"].iter().any(|key| attribute(node, key).is_some());
        if let Some(name) = tag(node).filter(|_| has_formula) {
            let message = format!("an element `{name}` cannot stand here, and its formula would be lost");
            self.diagnostics.push(Diagnostic::error("bad-xml", self.start_of(node), message));
        }
    }

    /// The meaning of an attribute with a few possible values, of which the first is the default.
    fn choice<T: Copy>(&mut self, node: Node, name: &str, choices: &[(&str, T)]) -> T {
        self.meaning(node, (name, value(node, name)), choices)
    }

    fn meaning<T: Copy>(&mut self, node: Node, (name, written): (&str, Option<&str>), choices: &[(&str, T)]) -> T {
        let written = written.unwrap_or(choices[0].0);
        let found = choices.iter().find(|choice| choice.0 == written);
        if found.is_none() {
            let message = format!("`{written}` is not a value of the attribute `{name}`");
            self.diagnostics.push(Diagnostic::error("bad-xml", self.start_of(node), message));
        }
        found.unwrap_or(&choices[0]).1
    }

    fn statement(&mut self, node: Node, what: &str) -> Option<Statement> {
        let label = match (what, value(node, "label")) {
            ("variant", None) => {
                let span = self.start_of(node);
                self.keep_comment(node, span);
                Name { text: Symbol::new(DEFAULT_VARIANT), span }
            }
            _ => self.name(node, "label", what)?,
        };
        let theorem = self.choice(node, "theorem", &[("false", false), ("true", true)]);
        let key = if what == "variant" { "expression" } else { "predicate" };
        let (text, span) = self.text(node, key, &format!("{what} {}", label.text))?;
        Some(Statement { label, theorem, formula: self.reader(span).lone_formula(text) })
    }

    fn action(&mut self, node: Node) -> Option<Action> {
        let label = self.name(node, "label", "action")?;
        let (text, span) = self.text(node, "assignment", &format!("action {}", label.text))?;
        let mut reader = self.reader(span);
        let parsed = reader.parse_alone(Rule::xml_assignment, text).and_then(|pair| reader.assignment(&pair));
        Some(reader.action_or_error(label, span, parsed))
    }

    fn reader(&mut self, attribute: Span) -> Reader<'_> {
        Reader {
            file: attribute.file,
            offset: 0,
            dialect: Dialect::Rodin,
            vocabulary: self.vocabulary,
            own_words: &[],
            diagnostics: self.diagnostics,
        }
    }

    fn name(&mut self, node: Node, key: &str, what: &str) -> Option<Name> {
        let (text, span) = self.text(node, key, what)?;
        self.keep_comment(node, span);
        Some(Name { text: Symbol::new(if key == "identifier" { text.trim() } else { text }), span })
    }

    /// An attribute that must be there, as a source text of its own.
    fn text<'n>(&mut self, node: Node<'n, '_>, key: &str, what: &str) -> Option<(&'n str, Span)> {
        let element = format!("{}{what}", self.within);
        let Some(attribute) = attribute(node, key) else {
            self.diagnostics.push(Diagnostic::error("bad-xml", self.start_of(node), format!("{element} has no {key}")));
            return None;
        };
        let origin = Origin { raw: Span::new(self.file, attribute.range_value()), element };
        Some((attribute.value(), self.sources.add_attribute(attribute.value().to_owned(), origin)))
    }

    fn keep_comment(&mut self, node: Node, owner: Span) {
        if let Some(comment) = value(node, "comment").filter(|comment| !comment.trim().is_empty()) {
            self.document.comments.push((owner, comment.to_owned()));
        }
    }

    /// The `<` and the name of an element.
    fn start_of(&self, node: Node) -> Span {
        Span::new(self.file, node.range().start..node.range().start + 1 + node.tag_name().name().len())
    }
}
