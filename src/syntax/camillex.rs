//! What CamilleX has beyond Event-B: declarations with a type or a value are read, and the rest is refused.

use pest::iterators::Pair;
use rustc_hash::FxHashSet;

use super::ast::{
    Action, Assignment, Component, Context, Damage, Event, Formula, INITIALISATION, Machine, Name, Statement,
};
use super::pairs::{listed, operands};
use super::{Dialect, Reader, Rule, child, children, words};
use crate::logic::{Op, Symbol};
use crate::source::{Diagnostic, Span};

/// The feature that a word starts.
fn feature(word: &str) -> Option<&'static str> {
    match word {
        "includes" | "synchronises" => Some("machine inclusion in this form"),
        "contains" => Some("containment of diagrams"),
        "record" | "records" | "rec" => Some("records"),
        "agents" => Some("agents"),
        _ => None,
    }
}

impl Reader<'_> {
    /// `constant c : T = E` gives the axioms `c-typeof` and `c-def`, as in CamilleX.
    pub(super) fn typed_constant(&mut self, clause: &Pair<Rule>, context: &mut Context) {
        for name in self.declared(clause) {
            context.constants.push(name);
            context.axioms.extend(self.typing(clause, name));
            let value = self.part(clause, name, "def", Rule::of_value, Rule::formula);
            context.axioms.extend(value.map(|(label, value)| relating(name, Op::Eq, label, value)));
        }
    }

    /// `var x : T` gives the invariant `x-typeof`.
    pub(super) fn typed_variable(&mut self, clause: &Pair<Rule>, machine: &mut Machine) {
        for name in self.declared(clause) {
            machine.variables.push(name);
            machine.invariants.extend(self.typing(clause, name));
        }
    }

    /// `var x = E` adds the action `x-init` to INITIALISATION, and that event to a machine that lacks it.
    pub(super) fn initial_values(&mut self, pair: &Pair<Rule>, machine: &mut Machine) {
        let mut actions = Vec::new();
        for clause in children(pair, Rule::typed_variable) {
            let Some(name) = child(&clause, Rule::identifier).map(|name| self.name(&name)) else { continue };
            let Some((label, value)) = self.part(&clause, name, "init", Rule::of_value, Rule::formula) else {
                continue;
            };
            let span = name.span.to(value.span);
            actions.push(Action { label, span, targets: vec![name], assignment: Assignment::Values(vec![value]) });
        }
        let Some(first) = actions.first() else { return };
        match machine.events.iter_mut().find(|event| event.name.text == INITIALISATION) {
            Some(event) => event.actions.append(&mut actions),
            None => {
                let event = Event::new(Name { text: Symbol::new(INITIALISATION), span: first.label.span }, first.span);
                machine.events.insert(0, Event { actions, ..event });
            }
        }
    }

    fn typing(&mut self, clause: &Pair<Rule>, name: Name) -> Option<Statement> {
        if let Some(junk) = child(clause, Rule::junk) {
            // With its name in front, the rest is a formula with the same mistake.
            let text = &junk.get_input()[name.span.start as usize..junk.as_span().end()];
            let inner = Reader { offset: name.span.start as usize, diagnostics: self.diagnostics, ..*self };
            let form = || Diagnostic::error("syntax", inner.range(0, text.len()), "expected `name : type = value`");
            let error = inner.parse_alone(Rule::text_predicate, text).err().map_or_else(form, |error| *error);
            let label = Name { text: Symbol::new(&format!("{}-typeof", name.text)), span: name.span };
            return Some(Statement { label, theorem: false, formula: self.unreadable(error, text, self.span(&junk)) });
        }
        let (label, ty) = self.part(clause, name, "typeof", Rule::of_type, Rule::declared_type)?;
        Some(relating(name, Op::In, label, ty))
    }

    /// The type or the value in a declaration, with a label that stands at the sign before it.
    fn part(
        &mut self,
        clause: &Pair<Rule>,
        name: Name,
        suffix: &str,
        sign: Rule,
        body: Rule,
    ) -> Option<(Name, Formula)> {
        let label =
            Name { text: Symbol::new(&format!("{}-{suffix}", name.text)), span: self.span(&child(clause, sign)?) };
        Some((label, self.formula(child(clause, body)?)))
    }

    /// If a component uses what ebprove does not read, reports each such feature once, and stands in for the component.
    pub(super) fn refused_by_camillex(&mut self, group: &[Pair<Rule>], span: Span) -> Option<Component> {
        let pair = group.first().filter(|pair| matches!(pair.as_rule(), Rule::context | Rule::machine))?;
        let found = if self.dialect == Dialect::CamilleX { features(group) } else { return None };
        if found.is_empty() {
            self.features_among_sets(pair);
            return None;
        }
        let mut said = FxHashSet::default();
        for (what, start, length) in found.iter().filter(|(what, ..)| said.insert(*what)) {
            let message = format!("ebprove does not read CamilleX's {what}");
            let error = Diagnostic::error("camillex-extension", self.range(*start, start + length), message);
            self.diagnostics.push(error.help("check the `.bum` or `.buc` that CamilleX generates from this file"));
        }
        let (name, damage) = (self.title(pair), Damage { is_incomplete: true, ..Damage::default() });
        Some(match pair.as_rule() {
            Rule::context => Component::Context(Context { damage, ..Context::new(name, span) }),
            _ => Component::Machine(Machine { damage, ..Machine::new(name, span) }),
        })
    }

    /// `sets S record R` may be three sets, or a set and a record.
    fn features_among_sets(&mut self, context: &Pair<Rule>) {
        let before_last = |clause| listed(&clause).into_iter().rev().skip(1);
        let names = children(context, Rule::sets).flat_map(before_last);
        let doubtful: Vec<Pair<Rule>> = names.filter(|name| feature(name.as_str()).is_some()).collect();
        if !doubtful.is_empty() {
            let used = operands(context.clone().into_inner().flatten());
            let unused = doubtful.iter().filter(|name| !used.contains(name.as_str()));
            unused.for_each(|name| self.keyword_as_name(name.as_span()));
        }
    }
}

fn relating(name: Name, op: Op, label: Name, right: Formula) -> Statement {
    let span = name.span.to(right.span);
    Statement { label, theorem: false, formula: Formula::node(op, vec![name.into(), right], span) }
}

/// Each use of a feature, with its offset and length. The grammar has taken it for names, junk or stray text.
fn features(pairs: &[Pair<Rule>]) -> Vec<(&'static str, usize, usize)> {
    use Rule::*;
    let all = || pairs.iter().flat_map(|pair| [pair.clone()].into_iter().chain(pair.clone().into_inner().flatten()));
    let operands = operands(all());
    let is_broken = all().any(|pair| pair.as_rule() == stray);
    let mut found = Vec::new();
    for pair in all() {
        let (text, start) = (pair.as_str(), pair.as_span().start());
        let candidates: Vec<(usize, &str)> = match pair.as_rule() {
            stray | junk => {
                let may_precede = ["extended", "refined"];
                let starts_line = |at: usize| {
                    let before = text[..at].trim_end_matches([' ', '\t']);
                    before.is_empty()
                        || before.ends_with(['\n', '\r'])
                        || may_precede.iter().any(|word| before.ends_with(word))
                };
                words(text).filter(|(at, _)| starts_line(*at)).map(|(at, word)| (start + at, word)).collect()
            }
            // A set, or a variable that is kept from the abstraction, may be in no formula.
            sets | variables if !is_broken => continue,
            sets | variables | constants | parameters | refines | sees | extends | refines_event | extends_event => {
                let names = listed(&pair);
                names.iter().rev().skip(1).rev().map(|one| (one.as_span().start(), one.as_str())).collect()
            }
            headless_event => child(&pair, name).map(|one| (one.as_span().start(), one.as_str())).into_iter().collect(),
            _ => continue,
        };
        let keywords = candidates.into_iter().filter(|(_, word)| !operands.contains(word));
        found.extend(keywords.filter_map(|(at, word)| Some((feature(word)?, at, word.len()))));
    }
    found
}
