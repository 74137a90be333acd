//! `matches`: the machine changes the pattern's variables as the pattern does, and in no other way.

use super::super::formulas::{At, Replacements, conjuncts, has, prefixed};
use super::super::{Expander, Instance};
use super::alike::{alike, contains, same_action};
use super::renaming::{of_event, within};
use super::shape::{one_by_one, regrouped, reshape};
use super::{Match, Pair};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, Action, Convergence, Event, Name, PatternUse, Statement};

impl Expander<'_> {
    /// Checks a match and gives the machine the pattern's invariants. Says whether it got that far.
    pub(in super::super) fn matches(&mut self, machine: &mut ast::Machine, used: &PatternUse) -> bool {
        if let Some(first) = self.legacy.matches.iter().find(|other| other.label.text == used.label.text) {
            let message = format!("the label `{}` is used twice", used.label.text);
            let error = Diagnostic::error("duplicate-label", used.label.span, message);
            self.report(error.related(first.label.span, "first used here"));
            return false;
        }
        let Some((index, pattern)) = self.pattern(used) else { return false };
        let events = self.units.events(index);
        let mut vocabulary = self.vocabulary(&self.units.with_contexts([index]));
        let kept: Vec<Name> = [&vocabulary.sets[..], &vocabulary.constants, &pattern.variables].concat();
        vocabulary.others.extend(&pattern.variables);
        vocabulary.add_events(&events);
        let mut names = Replacements::default();
        if !self.rename(machine, used, &vocabulary, &events, &mut names) {
            return false;
        }
        let Some(variables) = self.counterparts(used, "variable", &pattern.variables, &names, &machine.variables)
        else {
            return false;
        };
        let pairs = self.pair_events(machine, used, &events, &names, &variables);
        self.demand_axioms(machine, used, index, &names);
        let lineage = self.units.lineage(Some(index));
        self.adopt_invariants(machine, used, &lineage, &kept, &names);
        let instance = |pair: &Pair| Instance {
            events: Some((pair.pattern, pair.surplus.name.text)),
            names: within(&names, &pair.parameters),
        };
        self.reuse_pattern(used, lineage, &names, pairs.iter().map(instance).collect());
        self.legacy.matches.push(Match { label: used.label, pattern: index, names, pairs });
        true
    }

    /// The distinct names among `own` that some variables or parameters of the pattern stand for.
    fn counterparts(
        &mut self,
        used: &PatternUse,
        what: &str,
        of: &[Name],
        names: &Replacements,
        own: &[Name],
    ) -> Option<Vec<Name>> {
        let mut found: Vec<Name> = Vec::new();
        for name in of {
            let new = names.name(*name);
            let place = if new == *name { used.pattern.span } else { new.span };
            let error = |message: String| Diagnostic::error("pattern-counterpart", place, message);
            match own.iter().find(|declared| declared.text == new.text) {
                None if new == *name => self.no_counterpart(used, what, *name),
                None => self.report(
                    error(format!("there is no {what} `{}` for the pattern's `{}`", new.text, name.text))
                        .suggest(new.text.as_str(), own.iter().map(|name| name.text.as_str())),
                ),
                Some(_) if has(&found, new.text) => {
                    self.report(error(format!("`{}` stands for two of the pattern's {what}s", new.text)));
                }
                Some(declared) => {
                    if new != *name {
                        self.refer(new.span, declared.span);
                    }
                    found.push(new);
                }
            }
        }
        (found.len() == of.len()).then_some(found)
    }

    fn pair_events(
        &mut self,
        machine: &mut ast::Machine,
        used: &PatternUse,
        events: &[Event],
        names: &Replacements,
        variables: &[Name],
    ) -> Vec<Pair> {
        let above = self.abstraction(machine);
        let own: Vec<Event> = machine.events.iter().map(|event| self.units.in_full(event, above)).collect();
        let own_names: Vec<Name> = own.iter().map(|event| event.name).collect();
        let (mut pairs, mut matched) = (Vec::new(), Vec::new());
        for pattern in events {
            for (name, parameters) in of_event(used, pattern) {
                let mut to_name = Replacements::default();
                to_name.insert(pattern.name.text, name.into());
                let found = self.counterparts(used, "event", &[pattern.name], &to_name, &own_names);
                let Some(event) = found.and_then(|_| own.iter().find(|event| event.name.text == name.text)) else {
                    continue;
                };
                if has(&matched, name.text) {
                    let message = format!("`{}` stands for two of the pattern's events", name.text);
                    self.report(Diagnostic::error("pattern-counterpart", event.name.span, message));
                }
                matched.push(name);
                let (names, before) = (within(names, parameters), self.errors.len());
                let Some(surplus) = self.surplus(used, event, pattern, &names, variables) else { continue };
                for written in machine.events.iter_mut().filter(|written| written.name == event.name) {
                    if self.errors.len() == before {
                        reshape(written, pattern, &names, used.label.text);
                    }
                }
                pairs.push(Pair { pattern: pattern.name.text, surplus, parameters: parameters.to_vec() });
            }
        }
        for event in own.iter().filter(|event| !has(&matched, event.name.text)) {
            self.refuse_changes(used, event, variables, "and matches no event of the pattern");
        }
        pairs
    }

    /// What an event has beyond the pattern's, all of which it must have.
    fn surplus(
        &mut self,
        used: &PatternUse,
        event: &Event,
        pattern: &Event,
        names: &Replacements,
        variables: &[Name],
    ) -> Option<Event> {
        let parameters = self.counterparts(used, "parameter", &pattern.parameters, names, &event.parameters)?;
        let lacks = |what: &str, label: Name, span: Span| {
            let message =
                format!("`{}` lacks {what} `{}` of the pattern's `{}`", event.name.text, label.text, pattern.name.text);
            let error = Diagnostic::error("pattern-mismatch", event.name.span, message).related(span, "missing");
            error.help(format!("it must stand as the pattern writes it, under the renaming of `{}`", used.label.text))
        };
        let guards: Vec<Statement> = pattern.guards.iter().map(|guard| names.statement(guard)).collect();
        for guard in guards.iter().filter(|guard| !guard.theorem) {
            for part in conjuncts(&guard.formula).into_iter().filter(|part| !contains(&event.guards, part)) {
                self.report(lacks("guard", guard.label, part.span));
            }
        }
        let mut surplus = Event { actions: event.actions.iter().flat_map(one_by_one).collect(), ..event.clone() };
        for action in pattern.actions.iter().flat_map(|action| one_by_one(&names.action(action))) {
            let assigns = |own: &Action| own.targets.iter().any(|target| has(&action.targets, target.text));
            let Some(own) = surplus.actions.iter().position(assigns).map(|index| surplus.actions.remove(index)) else {
                self.report(lacks("action", action.label, action.span));
                continue;
            };
            if !same_action(&own, &action) {
                let message =
                    format!("this is not action `{}` of the pattern's `{}`", action.label.text, pattern.name.text);
                self.report(
                    Diagnostic::error("pattern-mismatch", own.span, message)
                        .related(action.span, "the pattern's action"),
                );
            }
        }
        self.refuse_changes(used, &surplus, variables, "where the pattern's event does not");
        surplus.actions = regrouped(surplus.actions);
        surplus.parameters.retain(|own| !has(&parameters, own.text));
        if event.convergence <= pattern.convergence {
            surplus.convergence = Convergence::Ordinary;
        }
        let rest = |guard: &Statement| {
            let parts = conjuncts(&guard.formula).into_iter().filter(|part| !contains(&guards, part));
            let parts: Vec<_> = parts.cloned().collect();
            (!parts.is_empty()).then(|| Statement { formula: At(guard.formula.span).and(parts), ..*guard })
        };
        Some(Event { guards: event.guards.iter().filter_map(rest).collect(), ..surplus })
    }

    pub(super) fn refuse_changes(&mut self, used: &PatternUse, event: &Event, variables: &[Name], why: &str) {
        for action in &event.actions {
            for target in action.targets.iter().filter(|target| has(variables, target.text)) {
                let message = format!("`{}` changes the pattern's variable `{}`, {why}", event.name.text, target.text);
                let error = Diagnostic::error("pattern-variable", action.span, message);
                self.report(error.related(used.label.span.to(used.pattern.span), "the pattern"));
            }
        }
    }

    /// Adds the pattern's invariants that the machine does not state, each as early as the pattern's order allows.
    ///
    /// The machine's own stay as they are, so a theorem among them gains nothing that is written after it.
    fn adopt_invariants(
        &mut self,
        machine: &mut ast::Machine,
        used: &PatternUse,
        lineage: &[usize],
        kept: &[Name],
        names: &Replacements,
    ) {
        let machines =
            |indexes: &[usize]| indexes.iter().filter_map(|index| self.units.machine(*index)).collect::<Vec<_>>();
        let abstractions = machines(&self.units.lineage(self.abstraction(machine)));
        let own: Vec<Name> = machine.invariants.iter().map(|own| own.label).collect();
        let mut place = 0;
        for source in machines(lineage) {
            let is_stated = |name: &Name| has(kept, name.text);
            for invariant in source.invariants.iter().filter(|own| own.formula.free_names().iter().all(is_stated)) {
                let invariant = names.statement(invariant);
                let is_same = |other: &Statement| alike(&other.formula, &invariant.formula);
                let is_own = |other: &Statement| has(&own, other.label.text) && is_same(other);
                if let Some(index) = machine.invariants.iter().position(is_own) {
                    place = place.max(index + 1);
                    self.stated.push(invariant.formula);
                } else if abstractions.iter().flat_map(|above| &above.invariants).any(is_same) {
                    self.stated.push(invariant.formula);
                } else {
                    let is_last = source.name.text == used.pattern.text;
                    let label = if is_last { invariant.label } else { prefixed(source.name.text, invariant.label) };
                    machine
                        .invariants
                        .insert(place, Statement { label: prefixed(used.label.text, label), ..invariant });
                    place += 1;
                }
            }
        }
    }
}
