//! The comments of a project, each with the element that it is about.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::dialect;
use crate::load::{Format, Project};
use crate::source::{FileId, Span};
use crate::syntax::ast::{Component, Item, Name, Statement};
use crate::syntax::lexemes::{Kind, Lexeme, lexemes};

/// By the span of the element's name or label.
pub(super) struct Comments(FxHashMap<Span, String>);

/// What a comment can be about: a name or label, and where the text that belongs to it ends.
#[derive(Clone, Copy)]
struct Element {
    name: Span,
    end: u32,
}

impl Comments {
    /// In text, a comment is about the element that it stands in or ends the line of, and otherwise about the next.
    pub fn of(project: &Project, components: &[Component]) -> Comments {
        let mut comments = Comments(project.comments.iter().cloned().collect());
        let mut by_file: IndexMap<FileId, Vec<(Span, Vec<Element>)>> = IndexMap::new();
        for component in components {
            by_file.entry(component.span().file).or_default().push((component.span(), elements(component)));
        }
        for (file, components) in by_file {
            let source = project.sources.get(file);
            let Some(dialect) = Format::of(source.name.as_ref()).and_then(dialect) else { continue };
            let all = lexemes(&source.text, dialect, &project.vocabulary(file));
            let mut previous: Option<&Lexeme> = None;
            for group in all.split_inclusive(|lexeme| lexeme.kind != Kind::Comment) {
                let next = group.last().filter(|lexeme| lexeme.kind != Kind::Comment);
                for comment in group.iter().filter(|lexeme| lexeme.kind == Kind::Comment) {
                    let ended = previous
                        .filter(|token| !source.text[token.range.end..comment.range.start].contains(['\n', '\r']));
                    let near = ended.or(next).or(previous).map(|token| Span::new(file, token.range.clone()));
                    let around = components.iter().find(|(span, _)| near.is_some_and(|near| span.contains(near)));
                    if let Some(owner) = around.and_then(|(_, elements)| owner(elements, comment, ended.is_some())) {
                        comments.add(owner.name, &content(&source.text[comment.range.clone()]));
                    }
                }
                previous = next;
            }
        }
        comments
    }

    pub fn add(&mut self, owner: Span, text: &str) {
        let so_far = self.0.entry(owner).or_default();
        so_far.extend([if so_far.is_empty() { "" } else { "\n" }, text]);
    }

    /// The comment on these names. It is given once, though generated elements may share their place.
    pub fn take<'a>(&mut self, names: impl IntoIterator<Item = &'a Name>) -> Option<String> {
        let parts: Vec<String> = names.into_iter().filter_map(|name| self.0.remove(&name.span)).collect();
        Some(parts.join("\n")).filter(|text| !text.trim().is_empty())
    }

    pub fn has(&self, name: Name) -> bool {
        self.0.contains_key(&name.span)
    }
}

fn owner(elements: &[Element], comment: &Lexeme, ends_line: bool) -> Option<Element> {
    let at = comment.range.start as u32;
    let (before, after) = elements.split_at(elements.partition_point(|element| element.name.start < at));
    let previous = before.last().filter(|element| ends_line || at < element.end);
    previous.or(after.first()).or(before.last()).copied()
}

/// In order of place.
fn elements(component: &Component) -> Vec<Element> {
    let mut found = Vec::new();
    let mut add = |names: &[Name], statements: &[&[Statement]]| {
        found.extend(names.iter().map(|name| Element { name: name.span, end: name.span.end }));
        let all = statements.iter().copied().flatten();
        found.extend(all.map(|statement| Element { name: statement.label.span, end: statement.formula.span.end }));
    };
    add(&[component.name()], &[]);
    match component {
        Component::Context(context) => add(&[&context.sets[..], &context.constants].concat(), &[&context.axioms]),
        Component::Theory(theory) => {
            add(&theory.parameters, &[&Vec::from_iter(theory.statements().cloned())]);
            found.extend(theory.items.iter().filter_map(|item| match item {
                Item::Set(name) => Some(Element { name: name.span, end: name.span.end }),
                Item::Datatype(datatype) => Some(Element { name: datatype.name.span, end: datatype.span.end }),
                Item::Operator(operator) => {
                    Some(Element { name: operator.signature.name.span, end: operator.span.end })
                }
                Item::Statement(_) => None,
            }));
        }
        Component::Machine(machine) => {
            add(&machine.variables, &[&machine.invariants, &machine.operational, &machine.variants]);
            for event in &machine.events {
                add(&[&[event.name], &event.parameters[..]].concat(), &[&event.guards, &event.witnesses]);
            }
            let actions =
                machine.events.iter().flat_map(|event| &event.actions).map(|action| (action.label, action.span));
            let claims = machine.claims.iter().map(|claim| (claim.label, claim.span));
            found.extend(actions.chain(claims).map(|(label, span)| Element { name: label.span, end: span.end }));
        }
    }
    found.retain(|element| component.span().contains(element.name));
    found.sort_by_key(|element| element.name.start);
    found
}

/// A comment without its marks.
fn content(comment: &str) -> String {
    if let Some(line) = comment.strip_prefix("//") {
        return line.strip_prefix(' ').unwrap_or(line).to_owned();
    }
    let inner = comment.strip_prefix("/*").and_then(|rest| rest.strip_suffix("*/"));
    inner.unwrap_or(comment.trim_matches('"')).trim().lines().map(str::trim).collect::<Vec<_>>().join("\n")
}
