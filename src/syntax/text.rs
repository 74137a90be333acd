//! Contexts, machines and events from text.

use pest::Parser;
use pest::iterators::Pair;

use super::ast::{
    Action, Assignment, Component, Context, Convergence, DEFAULT_VARIANT, Document, Event, Formula, FormulaKind,
    Machine, Name, Outcome, Statement,
};
use super::formula::{Parsed, refuse};
use super::malformed::ends_the_guards;
use super::{Dialect, Grammar, Reader, Rule, child, children, tokens};
use crate::logic::{Op, Symbol};
use crate::source::{Diagnostic, FileId, Span};

const TOP_LEVEL_WORDS: &[&str] = &["context", "machine", "proofs"];
const CONTEXT_WORDS: &[&str] = &["extends", "sets", "constants", "axioms", "end"];
const MACHINE_WORDS: &[&str] =
    &["refines", "sees", "variables", "invariants", "variant", "claims", "events", "event", "end"];
const EVENT_WORDS: &[&str] = &["refines", "extends", "any", "where", "with", "then", "end"];

/// Reads all that can be read of a text file, and reports the rest.
pub fn read_text(text: &str, file: FileId, dialect: Dialect, diagnostics: &mut Vec<Diagnostic>) -> Document {
    let mut reader = Reader { file, offset: 0, dialect, diagnostics };
    let mut document = Document::default();
    if let Err(error) = reader.check_nesting(text) {
        reader.diagnostics.push(*error);
        return document;
    }
    let rule = if dialect == Dialect::CamilleX { Rule::camillex_document } else { Rule::text_document };
    // Every text matches, so the parser fails only when its stack runs low.
    let Ok(pairs) = Grammar::parse(rule, text) else {
        reader.error("too-deep", Span::new(file, 0..0), "this file is nested too deeply to be read");
        return document;
    };
    if dialect == Dialect::CamilleX
        && let Some(error) = pairs.clone().flatten().find_map(|pair| reader.camillex_extension(&pair))
    {
        reader.diagnostics.push(error);
        return document;
    }
    let mut after_stray = false;
    for pair in pairs {
        match pair.as_rule() {
            Rule::context => document.components.push(Component::Context(reader.context(&pair))),
            Rule::machine => document.components.push(Component::Machine(reader.machine(&pair))),
            Rule::grid => document.components.push(Component::Machine(reader.grid(&pair))),
            Rule::proofs => document.proofs.push(reader.proofs(&pair)),
            Rule::stray if !after_stray => reader.stray(&pair, TOP_LEVEL_WORDS),
            _ => {}
        }
        after_stray = pair.as_rule() == Rule::stray;
    }
    document
}

impl Reader<'_> {
    /// The name of a component or an event. Reports the stray text directly in it, and a missing `end`.
    pub(super) fn block(&mut self, pair: &Pair<Rule>, what: &str, keywords: &[&str]) -> Name {
        let name = self.name(&child(pair, Rule::name).unwrap_or_else(|| pair.clone()));
        self.strays(pair, keywords);
        let may_be_open = self.dialect == Dialect::CamilleX && pair.as_rule() != Rule::event;
        if child(pair, Rule::k_end).is_none() && !may_be_open {
            self.error("syntax", name.span, format!("{what} `{}` has no `end`", name.text));
        }
        name
    }

    /// Reports the first of each run of stray text: what follows it is seldom a mistake of its own.
    pub(super) fn strays(&mut self, pair: &Pair<Rule>, keywords: &[&str]) {
        let mut after_stray = false;
        for inner in pair.clone().into_inner() {
            if inner.as_rule() == Rule::stray && !after_stray {
                self.stray(&inner, keywords);
            }
            after_stray = inner.as_rule() == Rule::stray;
        }
    }

    fn context(&mut self, pair: &Pair<Rule>) -> Context {
        let mut context = Context::new(self.block(pair, "context", CONTEXT_WORDS), self.extent(pair));
        for clause in pair.clone().into_inner() {
            match clause.as_rule() {
                Rule::extends => context.extends.extend(self.targets(&clause)),
                Rule::sets => context.sets.extend(self.declared(&clause)),
                Rule::constants => context.constants.extend(self.declared(&clause)),
                Rule::axioms | Rule::axioms_alone | Rule::theorems => {
                    context.axioms.extend(self.statements(&clause, CONTEXT_WORDS))
                }
                _ => {}
            }
        }
        context
    }

    fn machine(&mut self, pair: &Pair<Rule>) -> Machine {
        let mut machine = Machine::new(self.block(pair, "machine", MACHINE_WORDS), self.extent(pair));
        pair.clone().into_inner().for_each(|clause| self.machine_clause(&clause, &mut machine));
        machine
    }

    pub(super) fn machine_clause(&mut self, clause: &Pair<Rule>, machine: &mut Machine) {
        match clause.as_rule() {
            Rule::k_continuous => machine.continuous = true,
            Rule::refines | Rule::grid_refines => machine.refines.extend(self.targets(clause)),
            Rule::sees | Rule::grid_sees => machine.sees.extend(self.targets(clause)),
            Rule::variables | Rule::grid_variables => machine.variables.extend(self.declared(clause)),
            Rule::invariants | Rule::grid_invariants | Rule::invariants_alone | Rule::theorems => {
                machine.invariants.extend(self.statements(clause, MACHINE_WORDS));
            }
            Rule::operational => machine.operational.extend(self.statements(clause, MACHINE_WORDS)),
            Rule::variants => machine.variants.extend(self.variants(clause)),
            Rule::claims => machine.claims.extend(children(clause, Rule::claim).filter_map(|claim| self.claim(&claim))),
            Rule::matches => machine.matches.extend(self.pattern_use(clause)),
            Rule::incorporates if machine.incorporates.is_some() => {
                self.error("syntax", self.extent(clause), "a machine incorporates one pattern; refine it for the next");
            }
            Rule::incorporates => machine.incorporates = self.pattern_use(clause),
            Rule::event => machine.events.push(self.event(clause)),
            _ => {}
        }
    }

    fn event(&mut self, pair: &Pair<Rule>) -> Event {
        let mut event = Event::new(self.block(pair, "event", EVENT_WORDS), self.extent(pair));
        pair.clone().into_inner().for_each(|clause| self.event_clause(&clause, &mut event));
        event
    }

    pub(super) fn event_clause(&mut self, clause: &Pair<Rule>, event: &mut Event) {
        match clause.as_rule() {
            Rule::convergence => {
                let status = match clause.as_str().to_lowercase().as_str() {
                    "convergent" => Convergence::Convergent,
                    "anticipated" => Convergence::Anticipated,
                    _ => Convergence::Ordinary,
                };
                if ![Convergence::Ordinary, status].contains(&event.convergence) {
                    self.error("syntax", self.span(clause), "an event has one status");
                }
                event.convergence = status;
            }
            Rule::refines_event | Rule::grid_refines_event => event.refines.extend(self.targets(clause)),
            Rule::extends_event | Rule::grid_extends_event => {
                event.extended = true;
                event.refines.extend(self.targets(clause));
            }
            Rule::parameters | Rule::grid_parameters => event.parameters.extend(self.declared(clause)),
            Rule::guards | Rule::grid_guards => event.guards.extend(self.statements(clause, EVENT_WORDS)),
            Rule::witnesses => event.witnesses.extend(self.statements(clause, EVENT_WORDS)),
            Rule::rate if event.rate.is_some() => self.error("syntax", self.extent(clause), "an event has one `rate`"),
            Rule::rate => event.rate = Some(self.body(clause, self.span(clause))),
            Rule::actions | Rule::grid_actions => event.actions.extend(self.actions(clause)),
            _ => {}
        }
    }

    pub(super) fn actions(&mut self, clause: &Pair<Rule>) -> Vec<Action> {
        self.strays(clause, &["@label", "end"]);
        children(clause, Rule::action).filter_map(|action| self.action(&action)).collect()
    }

    /// The components or events that a clause names.
    pub(super) fn targets(&mut self, clause: &Pair<Rule>) -> Vec<Name> {
        let names: Vec<Name> = children(clause, Rule::name).map(|name| self.name(&name)).collect();
        if names.is_empty() {
            self.error("syntax", self.extent(clause), "expected a name after this");
        }
        names
    }

    fn declared(&mut self, clause: &Pair<Rule>) -> Vec<Name> {
        let declare = |pair: Pair<Rule>| {
            let word = pair.as_str();
            if tokens::sign(word).is_some() && !tokens::is_reserved(word) {
                let error = Diagnostic::error(
                    "reserved-name",
                    self.span(&pair),
                    format!("`{word}` is an operator in text files"),
                );
                self.diagnostics.push(error.help("choose another name, or write it between backquotes everywhere"));
            }
            self.name(&pair)
        };
        children(clause, Rule::identifier).map(declare).collect()
    }

    pub(super) fn label(&mut self, item: &Pair<Rule>) -> Name {
        let pair = child(item, Rule::label).unwrap_or_else(|| item.clone());
        let written = pair.as_str().trim_start_matches('@');
        if !written.starts_with('`') && tokens::runs_into_formula(written) {
            self.error("syntax", self.span(&pair), "this label runs into its formula: put a space after it");
        }
        let keeps_colon = self.dialect == Dialect::Camille;
        let text = if keeps_colon { written } else { written.strip_suffix(':').unwrap_or(written) };
        Name { text: Symbol::new(&tokens::plain_name(text.trim())), span: self.span(&pair) }
    }

    /// The formula of an item, or what stands in for its junk.
    pub(super) fn body(&mut self, item: &Pair<Rule>, label: Span) -> Formula {
        match child(item, Rule::formula) {
            Some(formula) => self.formula(formula),
            None => self.junk_formula(&child(item, Rule::junk).unwrap_or_else(|| item.clone()), label),
        }
    }

    pub(super) fn statements(&mut self, clause: &Pair<Rule>, keywords: &[&str]) -> Vec<Statement> {
        self.strays(clause, &[&["@label", "theorem"], keywords].concat());
        let statement = |pair: Pair<Rule>| {
            let label = self.label(&pair);
            let theorem = clause.as_rule() == Rule::theorems || child(&pair, Rule::k_theorem).is_some();
            if theorem && clause.as_rule() == Rule::witnesses {
                self.error("syntax", label.span, "a witness cannot be a theorem");
            }
            Statement { label, theorem, formula: self.body(&pair, label.span) }
        };
        let all: Vec<Pair<Rule>> = children(clause, Rule::statement).collect();
        let count = all.iter().position(ends_the_guards).map_or(all.len(), |last| last + 1);
        all.into_iter().take(count).map(statement).collect()
    }

    fn variants(&mut self, clause: &Pair<Rule>) -> Vec<Statement> {
        let keyword = self.span(&child(clause, Rule::k_variant).unwrap_or_else(|| clause.clone()));
        let label = Name { text: Symbol::new(DEFAULT_VARIANT), span: keyword };
        let first = child(clause, Rule::unlabelled).map(|pair| Statement {
            label,
            theorem: false,
            formula: self.body(&pair, keyword),
        });
        let variants: Vec<Statement> = first.into_iter().chain(self.statements(clause, MACHINE_WORDS)).collect();
        if variants.is_empty() {
            self.error("syntax", keyword, "expected an expression after `variant`");
        }
        variants
    }

    /// Nothing for `skip`.
    fn action(&mut self, pair: &Pair<Rule>) -> Option<Action> {
        let label = self.label(pair);
        if let Some(junk) = child(pair, Rule::junk) {
            let error = self.junk_error(Rule::text_assignment, &junk, label.span);
            return Some(self.action_or_error(label, self.span(&junk), Err(Box::new(error))));
        }
        let assignment = child(pair, Rule::assignment)?;
        let parsed = self.assignment(&assignment);
        Some(self.action_or_error(label, self.extent(&assignment), parsed))
    }

    pub(super) fn action_or_error(
        &mut self,
        label: Name,
        span: Span,
        parsed: Parsed<(Vec<Name>, Assignment)>,
    ) -> Action {
        let (targets, assignment) = parsed.unwrap_or_else(|error| {
            self.diagnostics.push(*error);
            (Vec::new(), Assignment::Unreadable)
        });
        Action { label, span, targets, assignment }
    }

    pub(super) fn assignment(&mut self, pair: &Pair<Rule>) -> Parsed<(Vec<Name>, Assignment)> {
        let span = self.extent(pair);
        let mut parts = pair.clone().into_inner();
        let (Some(left), Some(sign), Some(right)) = (parts.next(), parts.next(), parts.next()) else {
            return refuse("syntax", span, "expected an assignment");
        };
        let left = self.formulas(left)?;
        if let ([Formula { kind: FormulaKind::Node(Op::Apply, args), .. }], Rule::becomes) = (&left[..], sign.as_rule())
            && let Some(function) = args[0].as_name()
        {
            return Ok((vec![function], Assignment::At { argument: args[1].clone(), value: self.formula(right) }));
        }
        let target = |formula: &Formula| match formula.as_name() {
            Some(name) => Ok(name),
            None => refuse("syntax", formula.span, "only a variable, or `f(x)` alone before `≔`, can be assigned"),
        };
        let targets: Vec<Name> = left.iter().map(target).collect::<Parsed<_>>()?;
        let one_each = |values: Vec<Formula>, span: Span| match (targets.len(), values.len()) {
            (variables, given) if variables == given => Ok(values),
            (variables, given) => {
                refuse("syntax", span, format!("expected one value for each variable: {variables}, not {given}"))
            }
        };
        let assignment = match sign.as_rule() {
            Rule::becomes => Assignment::Values(one_each(self.formulas(right)?, span)?),
            Rule::becomes_member if targets.len() > 1 => return refuse("syntax", span, "`:∈` assigns one variable"),
            Rule::becomes_member => Assignment::Member(self.formula(right)),
            Rule::becomes_such_that => Assignment::SuchThat(self.formula(right)),
            _ => {
                let outcome = |outcome: Pair<Rule>| {
                    let part = |rule| child(&outcome, rule).unwrap_or_else(|| outcome.clone());
                    let values = one_each(self.tuple(part(Rule::formula))?, self.extent(&outcome))?;
                    Ok(Outcome { values, weight: self.formula(part(Rule::weight)) })
                };
                Assignment::Chance(children(pair, Rule::outcome).map(outcome).collect::<Parsed<_>>()?)
            }
        };
        Ok((targets, assignment))
    }
}
