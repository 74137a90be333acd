//! Components of the tree as Rodin's XML.

mod theory;

use std::fmt::Write;

use super::Escaped;
use super::comments::Comments;
use super::formula::{Printer, Reader};
use crate::source::Sources;
use crate::syntax::ast::{Component, Convergence, Event, Formula, INITIALISATION, Name, Statement};
use crate::syntax::{BOUND, PROBABILISTIC, THEORY_PREFIX};

const PREFIX: &str = "org.eventb.core.";
const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"no\"?>\n";

/// The `.project` file, by which Eclipse knows a folder for a Rodin project.
pub fn project_description(name: &str) -> String {
    let name = Escaped(name);
    format!(
        "{DECLARATION}<projectDescription>
    <name>{name}</name>
    <comment/>
    <projects/>
    <buildSpec>
        <buildCommand>
            <name>org.rodinp.core.rodinbuilder</name>
            <arguments/>
        </buildCommand>
    </buildSpec>
    <natures>
        <nature>org.rodinp.core.rodinnature</nature>
    </natures>
</projectDescription>
"
    )
}

/// The file of a component that has only what Rodin can express, in a project of a given name.
pub(super) fn file(sources: &Sources, comments: &mut Comments, component: &Component, project: &str) -> String {
    let mut writer = Writer { sources, comments, out: DECLARATION.into(), depth: 0, elements: 0 };
    if let Component::Theory(theory) = component {
        writer.theory(theory, project);
        return writer.out;
    }
    let (root, version) = if let Component::Context(_) = component { ("contextFile", 3) } else { ("machineFile", 5) };
    let _ = write!(writer.out, "<{PREFIX}{root} version=\"{version}\"");
    writer.attributes(component.name(), &[("configuration", "org.eventb.core.fwd")]);
    writer.children(root, |writer| match component {
        Component::Theory(_) => {}
        Component::Context(context) => {
            writer.names("extendsContext", "target", &context.extends);
            writer.names("carrierSet", "identifier", &context.sets);
            writer.names("constant", "identifier", &context.constants);
            writer.statements("axiom", "predicate", &context.axioms);
        }
        Component::Machine(machine) => {
            writer.names("refinesMachine", "target", &machine.refines);
            writer.names("seesContext", "target", &machine.sees);
            writer.names("variable", "identifier", &machine.variables);
            writer.statements("invariant", "predicate", &machine.invariants);
            writer.statements("variant", "expression", &machine.variants);
            machine.bounds.iter().for_each(|bound| writer.bound(bound));
            machine.events.iter().for_each(|event| writer.event(event));
        }
    });
    writer.out
}

/// The `.tul` file, which gives a project's contexts and machines some of its theories.
pub(super) fn theory_path(sources: &Sources, comments: &mut Comments, theories: &[Name], project: &str) -> String {
    let mut writer = Writer { sources, comments, out: DECLARATION.into(), depth: 0, elements: 0 };
    writer.theory_path(theories, project);
    writer.out
}

/// The full name of an element or an attribute. Those of the Theory plug-in are given with a dot before them.
fn qualified(name: &str) -> String {
    name.strip_prefix('.').map_or_else(|| format!("{PREFIX}{name}"), |name| format!("{THEORY_PREFIX}{name}"))
}

struct Writer<'a> {
    sources: &'a Sources,
    comments: &'a mut Comments,
    out: String,
    depth: usize,
    /// Rodin tells elements apart by an internal name, here their number.
    elements: usize,
}

impl Writer<'_> {
    fn event(&mut self, event: &Event) {
        let convergence = match event.convergence {
            Convergence::Ordinary => "0",
            Convergence::Convergent | Convergence::Probabilistic => "1",
            Convergence::Anticipated => "2",
        };
        let (extended, label) = (event.extended.to_string(), event.name.text.as_str());
        self.open("event", event.name, &[("label", label), ("convergence", convergence), ("extended", &extended)]);
        if event.convergence == Convergence::Probabilistic {
            let _ = write!(self.out, " {PROBABILISTIC}=\"true\"");
        }
        self.children("event", |writer| {
            // Rodin warns of an initialisation that says what it refines.
            writer.names("refinesEvent", "target", if label == INITIALISATION { &[] } else { &event.refines });
            writer.names("parameter", "identifier", &event.parameters);
            writer.statements("guard", "predicate", &event.guards);
            writer.statements("witness", "predicate", &event.witnesses);
            for action in &event.actions {
                let assignment = Printer::action(writer.sources, Reader::Rodin, action);
                writer.leaf(
                    "action",
                    action.label,
                    &[("label", action.label.text.as_str()), ("assignment", &assignment)],
                );
            }
        });
    }

    fn bound(&mut self, bound: &Formula) {
        self.elements += 1;
        let text = Printer::formula(self.sources, Reader::Rodin, bound);
        let (margin, number, text) = (self.indentation(), self.elements, Escaped(&text));
        let _ = writeln!(self.out, "{margin}<{BOUND} name=\"e{number}\" {PREFIX}expression=\"{text}\"/>");
    }

    fn names(&mut self, tag: &str, key: &str, names: &[Name]) {
        names.iter().for_each(|name| self.leaf(tag, *name, &[(key, name.text.as_str())]));
    }

    fn statements(&mut self, tag: &str, key: &str, statements: &[Statement]) {
        for statement in statements {
            let formula = Printer::formula(self.sources, Reader::Rodin, &statement.formula);
            let mut attributes = vec![("label", statement.label.text.as_str()), (key, &formula)];
            attributes.extend(statement.theorem.then_some(("theorem", "true")));
            self.leaf(tag, statement.label, &attributes);
        }
    }

    fn leaf(&mut self, tag: &str, owner: Name, attributes: &[(&str, &str)]) {
        self.open(tag, owner, attributes);
        self.out.push_str("/>\n");
    }

    fn open(&mut self, tag: &str, owner: Name, attributes: &[(&str, &str)]) {
        self.elements += 1;
        let _ = write!(self.out, "{}<{} name=\"e{}\"", self.indentation(), qualified(tag), self.elements);
        self.attributes(owner, attributes);
    }

    fn attributes(&mut self, owner: Name, attributes: &[(&str, &str)]) {
        let comment = self.comments.take([&owner]);
        for (key, value) in attributes.iter().copied().chain(comment.as_deref().map(|text| ("comment", text))) {
            let _ = write!(self.out, " {}=\"{}\"", qualified(key), Escaped(value));
        }
    }

    fn children(&mut self, tag: &str, write: impl FnOnce(&mut Self)) {
        self.out.push_str(">\n");
        self.depth += 1;
        write(self);
        self.depth -= 1;
        let _ = writeln!(self.out, "{}</{}>", self.indentation(), qualified(tag));
    }

    fn indentation(&self) -> String {
        "    ".repeat(self.depth)
    }
}
