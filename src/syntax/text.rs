//! Contexts, machines and events from text.

use pest::iterators::{Pair, Pairs};

use super::ast::{
    Action, Component, Context, Convergence, DEFAULT_VARIANT, Damage, Document, Event, Formula, Inclusion, Machine,
    Name, Statement,
};
use super::keywords::Reading;
use super::layout::{self, Review};
use super::pairs::symbols;
use super::{Dialect, Reader, Rule, Vocabulary, child, children, foreign, keywords, tokens};
use crate::logic::Symbol;
use crate::source::{Diagnostic, FileId, Span};

/// Reads all that can be read of a text file, and reports the rest.
pub fn read_text(
    text: &str,
    file: FileId,
    dialect: Dialect,
    vocabulary: &Vocabulary,
    diagnostics: &mut Vec<Diagnostic>,
) -> Document {
    let first_new = diagnostics.len();
    let mut reader = Reader { file, offset: 0, dialect, vocabulary, own_words: &[], diagnostics };
    if let Err(error) = reader.check_nesting(text) {
        reader.diagnostics.push(*error);
        return Document::default();
    }
    // Every text matches, so the parser fails only when its stack runs low.
    let Some(Reading { pairs, unused }) = keywords::parse(text, dialect, vocabulary) else {
        reader.error("too-deep", Span::new(file, 0..0), "this file is nested too deeply to be read");
        return Document::default();
    };
    if let Err(error) = reader.check_last_comment(text, &pairs) {
        reader.diagnostics.push(*error);
        return Document::default();
    }
    unused.into_iter().for_each(|word| reader.keyword_as_name(word));
    let document = Reader { own_words: &own_words(&pairs), ..reader }.document(pairs);
    diagnostics[first_new..].sort_by_key(|found| found.span);
    document
}

fn own_words<'i>(pairs: &Pairs<'i, Rule>) -> Vec<&'i str> {
    let blocks = pairs.clone().flat_map(Pair::into_inner);
    let clauses = blocks.flat_map(|clause| children(&clause, Rule::parameters).chain([clause]));
    let names = clauses.flat_map(|clause| children(&clause, Rule::identifier)).map(|name| name.as_str());
    let mut found: Vec<&str> = names.filter(|name| tokens::is_reserved(name) || foreign::is_keyword(name)).collect();
    found.sort_unstable();
    found.dedup();
    found
}

impl Reader<'_> {
    fn document(&mut self, pairs: Pairs<Rule>) -> Document {
        let mut document = Document::default();
        let all: Vec<Pair<Rule>> = pairs.filter(|pair| pair.as_rule() != Rule::EOI).collect();
        let mut is_after_end = true;
        // Stray text goes with the component before it, which may have ended too early.
        for group in all.chunk_by(|_, next| next.as_rule() == Rule::stray) {
            let (pair, span) = (&group[0], self.extent(&group[0]).to(self.extent(&group[group.len() - 1])));
            let strays = group.iter().filter(|pair| pair.as_rule() == Rule::stray);
            document.lost.extend(strays.flat_map(|stray| symbols(stray.as_str())));
            let follows_a_slip = !is_after_end;
            is_after_end = child(&group[group.len() - 1], Rule::k_end).is_some();
            if let Some(refused) = self.refused_by_camillex(group, span) {
                document.components.push(refused);
                continue;
            }
            let said_before = self.diagnostics.len();
            let damage = Damage { follows_a_slip, ..Review::of(self, group) };
            match pair.as_rule() {
                Rule::context => document.components.push(Component::Context(self.context(pair, span, damage))),
                Rule::machine => document.components.push(Component::Machine(self.machine(pair, span, damage))),
                Rule::grid => document.components.push(Component::Machine(Machine { damage, ..self.grid(pair, span) })),
                Rule::theory => document.components.push(Component::Theory(self.theory(pair, span, damage))),
                Rule::proofs => document.proofs.push(self.proofs(pair, span, self.diagnostics.len() == said_before)),
                _ => {}
            }
        }
        document
    }

    pub(super) fn keyword_as_name(&mut self, word: pest::Span) {
        let message = format!("`{}` is read as a name here, not as a keyword", word.as_str());
        let warning = Diagnostic::warning("keyword-as-name", self.range(word.start(), word.end()), message);
        self.diagnostics
            .push(warning.help("no formula in this file uses it; if it is a name, another would be clearer"));
    }

    /// The name of a component or an event.
    pub(super) fn title(&self, pair: &Pair<Rule>) -> Name {
        self.name(&children(pair, Rule::name).last().unwrap_or_else(|| pair.clone()))
    }

    fn context(&mut self, pair: &Pair<Rule>, span: Span, damage: Damage) -> Context {
        let mut context = Context { damage, ..Context::new(self.title(pair), span) };
        for clause in pair.clone().into_inner() {
            match clause.as_rule() {
                Rule::extends => context.extends.extend(self.targets(&clause)),
                Rule::imports => context.imports.extend(self.targets(&clause)),
                Rule::sets => context.sets.extend(self.declared(&clause)),
                Rule::constants => context.constants.extend(self.declared(&clause)),
                Rule::typed_constant => self.typed_constant(&clause, &mut context),
                Rule::axioms | Rule::axioms_alone | Rule::theorems => context.axioms.extend(self.statements(&clause)),
                _ => {}
            }
        }
        context
    }

    fn machine(&mut self, pair: &Pair<Rule>, span: Span, damage: Damage) -> Machine {
        let mut machine = Machine { damage, ..Machine::new(self.title(pair), span) };
        pair.clone().into_inner().for_each(|clause| self.machine_clause(&clause, &mut machine));
        self.initial_values(pair, &mut machine);
        machine
    }

    pub(super) fn machine_clause(&mut self, clause: &Pair<Rule>, machine: &mut Machine) {
        match clause.as_rule() {
            Rule::k_continuous => machine.continuous = true,
            Rule::refines | Rule::grid_refines => machine.refines.extend(self.targets(clause)),
            Rule::sees | Rule::grid_sees => machine.sees.extend(self.targets(clause)),
            Rule::imports => machine.imports.extend(self.targets(clause)),
            Rule::variables | Rule::grid_variables => machine.variables.extend(self.declared(clause)),
            Rule::typed_variable => self.typed_variable(clause, machine),
            Rule::invariants | Rule::grid_invariants | Rule::invariants_alone | Rule::theorems => {
                machine.invariants.extend(self.statements(clause));
            }
            Rule::operational => machine.operational.extend(self.statements(clause)),
            Rule::variants => {
                machine.variants.extend(self.variants(clause));
                machine.bounds.extend(children(clause, Rule::bounds).flat_map(|bounds| self.list(&bounds)));
            }
            Rule::includes => machine.includes.extend(child(clause, Rule::name).map(|name| Inclusion {
                machine: self.name(&name),
                prefixes: children(clause, Rule::identifier).map(|prefix| self.name(&prefix)).collect(),
            })),
            Rule::claims => machine.claims.extend(children(clause, Rule::claim).filter_map(|claim| self.claim(&claim))),
            Rule::matches => machine.matches.extend(self.pattern_use(clause)),
            Rule::incorporates if machine.incorporates.is_some() => {
                self.error("syntax", self.extent(clause), "a machine incorporates one pattern; refine it for the next");
            }
            Rule::incorporates => machine.incorporates = self.pattern_use(clause),
            Rule::event | Rule::headless_event => machine.events.push(self.event(clause)),
            _ => {}
        }
    }

    fn event(&mut self, pair: &Pair<Rule>) -> Event {
        let mut event = self.empty_event(pair);
        pair.clone().into_inner().for_each(|clause| self.event_clause(&clause, &mut event));
        event
    }

    pub(super) fn empty_event(&self, pair: &Pair<Rule>) -> Event {
        Event { is_damaged: layout::is_damaged(pair), ..Event::new(self.title(pair), self.extent(pair)) }
    }

    pub(super) fn event_clause(&mut self, clause: &Pair<Rule>, event: &mut Event) {
        match clause.as_rule() {
            Rule::convergence => {
                let status = match clause.as_str().to_lowercase().as_str() {
                    "convergent" => Convergence::Convergent,
                    "anticipated" => Convergence::Anticipated,
                    "probabilistic" => Convergence::Probabilistic,
                    _ => Convergence::Ordinary,
                };
                if ![Convergence::Ordinary, status].contains(&event.convergence) {
                    self.error("syntax", self.span(clause), "an event has one status");
                }
                event.convergence = status;
            }
            Rule::k_extended => event.extended = true,
            Rule::refines_event | Rule::grid_refines_event => event.refines.extend(self.targets(clause)),
            Rule::extends_event | Rule::grid_extends_event => {
                event.extended = true;
                event.refines.extend(self.targets(clause));
            }
            Rule::synchronises => event.synchronises.extend(self.targets(clause)),
            Rule::parameters | Rule::grid_parameters => event.parameters.extend(self.declared(clause)),
            Rule::guards | Rule::grid_guards => event.guards.extend(self.conditions(clause, &mut event.actions)),
            Rule::witnesses => event.witnesses.extend(self.conditions(clause, &mut event.actions)),
            Rule::rate if event.rate.is_some() => self.error("syntax", self.extent(clause), "an event has one `rate`"),
            Rule::rate => event.rate = Some(self.body(clause, self.span(clause))),
            Rule::actions | Rule::grid_actions => event.actions.extend(self.actions(clause)),
            _ => {}
        }
    }

    pub(super) fn actions(&mut self, clause: &Pair<Rule>) -> Vec<Action> {
        items(clause, Rule::action).filter_map(|action| self.action(&action)).collect()
    }

    /// The components or events that a clause names.
    pub(super) fn targets(&self, clause: &Pair<Rule>) -> Vec<Name> {
        children(clause, Rule::name).map(|name| self.name(&name)).collect()
    }

    pub(super) fn declared(&mut self, clause: &Pair<Rule>) -> Vec<Name> {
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

    /// The formula of an item, or what stands in for its junk.
    pub(super) fn body(&mut self, item: &Pair<Rule>, label: Span) -> Formula {
        match child(item, Rule::formula) {
            Some(formula) => self.formula(formula),
            None => self.junk_formula(&child(item, Rule::junk).unwrap_or_else(|| item.clone()), label),
        }
    }

    /// Likewise, for formulas with commas between them.
    pub(super) fn list(&mut self, item: &Pair<Rule>) -> Vec<Formula> {
        let Some(list) = child(item, Rule::formula) else { return vec![self.body(item, self.span(item))] };
        let (text, span) = (list.as_str(), self.extent(&list));
        self.formulas(list).unwrap_or_else(|error| vec![self.unreadable(*error, text, span)])
    }

    pub(super) fn statements(&mut self, clause: &Pair<Rule>) -> Vec<Statement> {
        items(clause, Rule::statement).map(|pair| self.statement(clause, &pair)).collect()
    }

    fn statement(&mut self, clause: &Pair<Rule>, pair: &Pair<Rule>) -> Statement {
        let label = self.label(pair);
        let theorem = matches!(clause.as_rule(), Rule::theorems | Rule::theory_theorems)
            || child(pair, Rule::k_theorem).is_some();
        if theorem && clause.as_rule() == Rule::witnesses {
            self.error("syntax", label.span, "a witness cannot be a theorem");
        }
        Statement { label, theorem, formula: self.body(pair, label.span) }
    }

    /// Guards or witnesses. Where `then` is missing or misspelt, that is one error, and the rest are `actions`.
    fn conditions(&mut self, clause: &Pair<Rule>, actions: &mut Vec<Action>) -> Vec<Statement> {
        let all: Vec<Pair<Rule>> = items(clause, Rule::statement).collect();
        let unread = all.iter().rposition(|pair| child(pair, Rule::junk).is_none()).map_or(0, |last| last + 1);
        let last = (unread..all.len()).find(|index| self.ends_the_guards(&all[*index]));
        let (conditions, rest) = all.split_at(last.map_or(all.len(), |last| last + 1));
        actions.extend(rest.iter().filter_map(|pair| self.action(pair)));
        conditions.iter().map(|pair| self.statement(clause, pair)).collect()
    }

    fn variants(&mut self, clause: &Pair<Rule>) -> Vec<Statement> {
        let keyword = self.span(&child(clause, Rule::k_variant).unwrap_or_else(|| clause.clone()));
        let label = Name { text: Symbol::new(DEFAULT_VARIANT), span: keyword };
        let first = child(clause, Rule::unlabelled).map(|pair| Statement {
            label,
            theorem: false,
            formula: self.body(&pair, keyword),
        });
        if first.is_none() && child(clause, Rule::statement).is_none() {
            self.error("syntax", keyword, "expected an expression after `variant`");
        }
        first.into_iter().chain(self.statements(clause)).collect()
    }
}

/// The labelled items of a clause, without the halves that [`Review`] has reported.
fn items<'i>(clause: &Pair<'i, Rule>, rule: Rule) -> impl Iterator<Item = Pair<'i, Rule>> + use<'i> {
    children(clause, rule).filter(|item| !layout::is_half_an_item(item))
}
