//! `incorporates`: the machine refines its abstraction as the pattern's refinement refines the pattern.

use super::super::formulas::{At, Replacements, has, prefixed};
use super::super::units::{extension, refined};
use super::super::{Expander, Instance};
use super::renaming::{of_event, within};
use super::{Match, Pair};
use crate::source::Diagnostic;
use crate::syntax::ast::{self, Action, Event, INITIALISATION, Name, PatternUse, Renaming, Statement};

impl<'a> Expander<'a> {
    /// Writes the pattern's refinement into the machine. Says whether it could.
    pub(in super::super) fn incorporate(&mut self, machine: &mut ast::Machine, used: &PatternUse) -> bool {
        let Some((index, pattern)) = self.pattern(used) else { return false };
        let Some((matched, abstraction, specification)) = self.earlier_match(machine, used, index) else {
            return false;
        };
        let events = self.units.events(index);
        let old_contexts = self.units.with_contexts([matched.pattern]);
        let mut contexts = self.units.with_contexts([index]);
        contexts.retain(|context| !old_contexts.contains(context));
        let mut vocabulary = self.vocabulary(&contexts);
        let new_variables = pattern.variables.iter().filter(|variable| !has(&specification.variables, variable.text));
        vocabulary.others.extend(new_variables.clone());
        vocabulary.add_events(&events);
        // The match has settled what the specification's parameters are called.
        let settled: Vec<Name> =
            self.units.events(matched.pattern).into_iter().flat_map(|event| event.parameters).collect();
        vocabulary.others.retain(|name| !has(&settled, name.text));
        let mut names = matched.names.clone();
        if !self.rename(machine, used, &vocabulary, &events, &mut names) {
            return false;
        }
        self.demand_axioms(machine, used, index, &names);

        let renamed = |variables: &[Name]| variables.iter().map(|name| names.name(*name)).collect::<Vec<Name>>();
        let (old, new) = (renamed(&specification.variables), renamed(&pattern.variables));
        let added: Vec<Name> = new_variables.map(|name| names.name(*name)).collect();
        if !self.are_free(used, &added, &abstraction.variables) {
            return false;
        }
        let kept = abstraction.variables.iter().filter(|name| !has(&old, name.text) || has(&new, name.text));
        let mut variables: Vec<Name> = kept.copied().chain(added).collect();
        variables.retain(|name| !has(&machine.variables, name.text));
        machine.variables.splice(..0, variables);
        let copy = |statement: &Statement| labelled(used, names.statement(statement));
        machine.invariants.splice(..0, pattern.invariants.iter().map(copy));
        machine.variants.splice(..0, pattern.variants.iter().map(copy));
        machine.bounds.splice(..0, pattern.bounds.iter().map(|bound| names.formula(bound)));

        let (mut copies, mut instances) = (Vec::new(), Vec::new());
        for event in &events {
            for renaming in of_event(used, event) {
                for (copy, names) in self.copies(used, event, renaming, matched, &names) {
                    instances.push(Instance { events: Some((event.name.text, copy.name.text)), names });
                    copies.push(copy);
                }
            }
        }
        self.reuse_pattern(used, vec![index], &names, instances);
        self.complete_events(machine, used, copies, matched, &abstraction, &new);
        true
    }

    /// Whether the variables that the pattern adds have names of their own.
    fn are_free(&mut self, used: &PatternUse, added: &[Name], taken: &[Name]) -> bool {
        let before = self.errors.len();
        for (index, name) in added.iter().enumerate() {
            if let Some(other) = taken.iter().chain(&added[..index]).find(|other| other.text == name.text) {
                let is_renamed = used.renamings.iter().any(|renaming| renaming.to.span == name.span);
                let message =
                    format!("`{}` adds a variable `{}`, and there is one already", used.pattern.text, name.text);
                let error = Diagnostic::error(
                    "duplicate-name",
                    if is_renamed { name.span } else { used.pattern.span },
                    message,
                );
                self.report(
                    error.related(other.span, "declared here").help("give the pattern's another name under `with`"),
                );
            }
        }
        self.errors.len() == before
    }

    /// The match that the clause continues, the machine that states it, and the pattern's specification.
    fn earlier_match(
        &mut self,
        machine: &ast::Machine,
        used: &PatternUse,
        pattern: usize,
    ) -> Option<(&'a Match, ast::Machine, ast::Machine)> {
        let matches = self.inherited(machine).map_or(&[][..], |legacy| &legacy.matches);
        let Some(matched) = matches.iter().find(|matched| matched.label.text == used.label.text) else {
            let message = format!("`{}` does not refine a machine with `matches @{}`", self.name.text, used.label.text);
            let error = Diagnostic::error("pattern-unmatched", used.label.span, message);
            self.report(error.suggest(used.label.text.as_str(), matches.iter().map(|other| other.label.text.as_str())));
            return None;
        };
        self.refer(used.label.span, matched.label.span);
        let specification = self.units.machine(matched.pattern)?.clone();
        if self.units.abstraction(pattern) != Some(matched.pattern) {
            let message = format!("`{}` does not refine `{}` directly", used.pattern.text, specification.name.text);
            let error = Diagnostic::error("pattern-unmatched", used.pattern.span, message);
            self.report(error.related(matched.label.span, "the pattern that is matched"));
            return None;
        }
        Some((matched, self.units.machine(self.abstraction(machine)?)?.clone(), specification))
    }

    /// An event of the pattern's refinement, once for each event that matches what it refines.
    fn copies(
        &mut self,
        used: &PatternUse,
        event: &Event,
        (name, parameters): (Name, &[Renaming]),
        matched: &Match,
        names: &Replacements,
    ) -> Vec<(Event, Replacements)> {
        let pairs: Vec<&Pair> = matched.pairs.iter().filter(|pair| has(refined(event), pair.pattern)).collect();
        let copy = |name: Name, pairs: &[&Pair]| {
            let names = pairs.iter().fold(within(names, parameters), |names, pair| within(&names, &pair.parameters));
            let mut copy = renamed(used, event, name, &names);
            if name.text != INITIALISATION {
                copy.refines = pairs.iter().map(|pair| pair.surplus.name).collect();
            }
            if let [pair] = pairs {
                add(&mut copy, &pair.surplus);
            }
            let statuses = pairs.iter().map(|pair| pair.surplus.convergence);
            copy.convergence = statuses.min().map_or(copy.convergence, |status| status.max(copy.convergence));
            (copy, names)
        };
        if refined(event).len() > 1 {
            let adds = |own: &Event| {
                !own.parameters.is_empty() || !own.guards.is_empty() || !own.actions.is_empty() || own.rate.is_some()
            };
            for pair in pairs.iter().filter(|pair| adds(&pair.surplus)) {
                let message = format!(
                    "`{}` adds to an event that the pattern's `{}` merges",
                    pair.surplus.name.text, event.name.text
                );
                let error = Diagnostic::error("pattern-merge", pair.surplus.name.span, message);
                self.report(error.related(event.name.span, "the merge"));
            }
        }
        if refined(event).len() != 1 || pairs.is_empty() && event.name.text == INITIALISATION {
            return vec![copy(name, &pairs)];
        }
        let name_for = |pair: &Pair| match pairs.len() {
            _ if name.text == pair.pattern => At(name.span).name(pair.surplus.name.text),
            1 => name,
            _ => At(name.span).name(format_args!("{}_{}", name.text, pair.surplus.name.text)),
        };
        pairs.iter().map(|pair| copy(name_for(pair), &[pair])).collect()
    }

    /// Merges the events that the user wrote with the pattern's, and carries over the abstract ones that are left.
    fn complete_events(
        &mut self,
        machine: &mut ast::Machine,
        used: &PatternUse,
        mut events: Vec<Event>,
        matched: &Match,
        abstraction: &ast::Machine,
        variables: &[Name],
    ) {
        let (mut own, mut merged) = (Vec::new(), Vec::new());
        for written in std::mem::take(&mut machine.events) {
            self.refuse_changes(used, &written, variables, "which only the pattern may do");
            // A second event of the same name stays apart, to be reported as in any machine.
            let is_meant =
                |event: &&mut Event| event.name.text == written.name.text && !has(&merged, written.name.text);
            let Some(event) = events.iter_mut().find(is_meant) else {
                own.push(extending_its_namesake(written, abstraction));
                continue;
            };
            merged.push(written.name);
            if let Some(other) = written.refines.iter().find(|name| !has(refined(event), name.text)) {
                let message =
                    format!("`{}` comes from the pattern, where it does not refine `{}`", event.name.text, other.text);
                self.report(Diagnostic::error("pattern-mismatch", other.span, message));
            }
            let above = refined(event).to_vec();
            for pair in matched.pairs.iter().filter(|pair| has(&above, pair.surplus.name.text)) {
                withdraw_restated(event, &pair.surplus, &written);
            }
            event.parameters.retain(|parameter| !has(&written.parameters, parameter.text));
            add(event, &written);
            event.witnesses.extend(written.witnesses);
            (event.name, event.span) = (written.name, written.span);
            event.convergence = event.convergence.max(written.convergence);
        }
        let is_settled = |event: &&Event| {
            matched.pairs.iter().any(|pair| pair.surplus.name.text == event.name.text)
                || own.iter().chain(&events).any(|own| has(refined(own), event.name.text))
        };
        let left = abstraction.events.iter().filter(|event| !is_settled(event));
        let left: Vec<Event> = left.map(|event| extension(event, event.name.span)).collect();
        machine.events = [events, left, own].concat();
    }
}

fn labelled(used: &PatternUse, statement: Statement) -> Statement {
    Statement { label: prefixed(used.label.text, statement.label), ..statement }
}

/// An event of the pattern in the machine's own words.
fn renamed(used: &PatternUse, event: &Event, name: Name, names: &Replacements) -> Event {
    let action = |action: &Action| Action { label: prefixed(used.label.text, action.label), ..names.action(action) };
    let witness = |witness: &Statement| Statement { label: names.name(witness.label), ..names.statement(witness) };
    Event {
        convergence: event.convergence,
        parameters: event.parameters.iter().map(|parameter| names.name(*parameter)).collect(),
        guards: event.guards.iter().map(|guard| labelled(used, names.statement(guard))).collect(),
        witnesses: event.witnesses.iter().map(witness).collect(),
        actions: event.actions.iter().map(action).collect(),
        ..Event::new(name, event.span)
    }
}

/// An event written under an abstract event's name, and refining nothing, adds to that event.
fn extending_its_namesake(written: Event, abstraction: &ast::Machine) -> Event {
    match abstraction.events.iter().find(|event| event.name.text == written.name.text) {
        Some(namesake) if written.refines.is_empty() && !written.extended => {
            let convergence = written.convergence.max(namesake.convergence);
            Event { refines: vec![written.name], extended: true, convergence, ..written }
        }
        _ => written,
    }
}

/// Takes out each guard and action of the abstract event's own that is written again. The pattern's cannot be replaced.
fn withdraw_restated(event: &mut Event, surplus: &Event, written: &Event) {
    let guards: Vec<Name> = written.guards.iter().map(|guard| guard.label).collect();
    let actions: Vec<Name> = written.actions.iter().map(|action| action.label).collect();
    let is_own_guard = |label: Name| surplus.guards.iter().any(|guard| guard.label == label);
    let is_own_action = |label: Name| surplus.actions.iter().any(|action| action.label == label);
    event.guards.retain(|guard| !(is_own_guard(guard.label) && has(&guards, guard.label.text)));
    event.actions.retain(|action| !(is_own_action(action.label) && has(&actions, action.label.text)));
}

/// Adds parameters, guards and actions to an event. A label that it has already is reported as in any event.
fn add(event: &mut Event, more: &Event) {
    event.parameters.extend(&more.parameters);
    event.guards.extend(more.guards.iter().cloned());
    event.actions.extend(more.actions.iter().cloned());
    event.rate = more.rate.clone().or(event.rate.take());
}
