//! Regrouping a matched event as the pattern groups it, so that its obligations have the form of the pattern's.
//!
//! Conjuncts and assignments are only moved: whatever is not picked for a part of the pattern stays as it was written.

use super::super::formulas::{At, Replacements, conjuncts, has, is_partial, prefixed, values};
use super::alike::{alike, contains};
use crate::logic::{Op, Symbol};
use crate::syntax::ast::{Action, Assignment, Event, Formula, FormulaKind, Name, Statement};

/// Puts the pattern's guards and actions first, in its groups, and the rest after them.
pub(super) fn reshape(event: &mut Event, pattern: &Event, names: &Replacements, prefix: Symbol) {
    let guards: Vec<Statement> = pattern.guards.iter().map(|guard| names.statement(guard)).collect();
    let is_demanded = |own: &Statement| conjuncts(&own.formula).into_iter().any(|part| contains(&guards, part));
    // What is inherited is not this event's to regroup, a theorem must stay one, and new labels must hide no error.
    if event.extended || event.guards.iter().any(|own| own.theorem && is_demanded(own)) || repeats_a_label(event) {
        return;
    }
    if let Some(guards) = Conjuncts::of(&event.guards).grouped_as(&guards, prefix) {
        event.guards = guards;
    }
    let actions: Vec<Action> = pattern.actions.iter().map(|action| names.action(action)).collect();
    event.actions = assignments_grouped_as(&event.actions, &actions, prefix);
}

fn repeats_a_label(event: &Event) -> bool {
    let guards = event.guards.iter().map(|guard| guard.label);
    let labels: Vec<Name> = guards.chain(event.actions.iter().map(|action| action.label)).collect();
    labels.iter().enumerate().any(|(index, label)| has(&labels[..index], label.text))
}

/// The conjuncts of an event's guards, as they are picked for a new order.
struct Conjuncts<'a> {
    guards: &'a [Statement],
    /// In the order of the text, each with the index of its guard.
    written: Vec<(usize, &'a Formula)>,
    /// Positions in `written`.
    picked: Vec<usize>,
}

impl<'a> Conjuncts<'a> {
    fn of(guards: &'a [Statement]) -> Conjuncts<'a> {
        let parts = |index: usize| conjuncts(&guards[index].formula).into_iter().map(move |part| (index, part));
        Conjuncts { guards, written: (0..guards.len()).flat_map(parts).collect(), picked: Vec::new() }
    }

    /// The same guards in the pattern's groups, with its theorems, unless the order of the text matters.
    fn grouped_as(mut self, pattern: &[Statement], prefix: Symbol) -> Option<Vec<Statement>> {
        let mut guards = Vec::new();
        for wanted in pattern {
            let is_whole =
                |index: &usize| self.is_intact(*index) && alike(&self.guards[*index].formula, &wanted.formula);
            let label = prefixed(prefix, wanted.label);
            guards.push(match (0..self.guards.len()).find(is_whole) {
                Some(index) => self.pick_rest(index)?,
                None if wanted.theorem => Statement { label, ..wanted.clone() },
                None => Statement { label, theorem: false, formula: self.pick(&wanted.formula)? },
            });
        }
        guards.extend((0..self.guards.len()).filter_map(|index| self.pick_rest(index)));
        self.lends_no_hypothesis().then_some(guards)
    }

    fn is_intact(&self, guard: usize) -> bool {
        self.picked.iter().all(|position| self.written[*position].0 != guard)
    }

    /// A guard of the pattern, made of the conjuncts that the machine wrote.
    fn pick(&mut self, wanted: &Formula) -> Option<Formula> {
        if let FormulaKind::Node(Op::And, parts) = &wanted.kind {
            let parts: Vec<Formula> = parts.iter().map(|part| self.pick(part)).collect::<Option<_>>()?;
            return Some(At(parts.iter().fold(parts[0].span, |span, part| span.to(part.span))).and(parts));
        }
        let position = self.written.iter().position(|(_, part)| alike(part, wanted))?;
        self.picked.push(position);
        Some(self.written[position].1.clone())
    }

    /// What is left of a written guard, if anything is.
    fn pick_rest(&mut self, index: usize) -> Option<Statement> {
        let (guard, is_intact) = (&self.guards[index], self.is_intact(index));
        let is_left = |position: &usize| self.written[*position].0 == index && !self.picked.contains(position);
        let left: Vec<usize> = (0..self.written.len()).filter(is_left).collect();
        self.picked.extend(&left);
        let parts = left.iter().map(|position| self.written[*position].1.clone());
        let formula = if is_intact { guard.formula.clone() } else { At(guard.formula.span).and(parts) };
        (!left.is_empty()).then_some(Statement { formula, ..*guard })
    }

    /// A theorem must follow from what is written before it, and a conjunct must be well-defined under that.
    fn lends_no_hypothesis(&self) -> bool {
        self.picked.iter().enumerate().all(|(index, position)| {
            let (guard, part) = self.written[*position];
            let has_obligation = self.guards[guard].theorem || is_partial(part);
            !has_obligation || self.picked[..index].iter().all(|earlier| earlier <= position)
        })
    }
}

/// The written assignments, grouped by the variables that each of the pattern's actions assigns.
fn assignments_grouped_as(written: &[Action], pattern: &[Action], prefix: Symbol) -> Vec<Action> {
    let mut left: Vec<Action> = written.iter().flat_map(one_by_one).collect();
    let mut actions = Vec::new();
    for wanted in pattern {
        let mut pick = |target: &Name| Some(left.remove(left.iter().position(|own| has(&own.targets, target.text))?));
        let parts: Vec<Action> = wanted.targets.iter().filter_map(&mut pick).collect();
        let targets: Vec<Name> = parts.iter().flat_map(|part| part.targets.clone()).collect();
        let label = prefixed(prefix, wanted.label);
        let values: Option<Vec<Vec<Formula>>> = parts.iter().map(values).collect();
        match (written.iter().find(|own| own.targets == targets), &parts[..], values) {
            (Some(whole), ..) => actions.push(whole.clone()),
            (None, [first, _, ..], Some(values)) => {
                actions.push(Action {
                    label,
                    span: first.span,
                    targets,
                    assignment: Assignment::Values(values.concat()),
                });
            }
            (None, ..) => actions.extend(parts.into_iter().map(|part| Action { label, ..part })),
        }
    }
    [actions, regrouped(left)].concat()
}

/// `x, y ≔ E, F` as one action for each variable.
pub(super) fn one_by_one(action: &Action) -> Vec<Action> {
    let Assignment::Values(values) = &action.assignment else { return vec![action.clone()] };
    let single = |(target, value): (&Name, _)| Action {
        targets: vec![*target],
        assignment: Assignment::Values(vec![value]),
        ..*action
    };
    action.targets.iter().zip(values.iter().cloned()).map(single).collect()
}

/// Undoes [`one_by_one`].
pub(super) fn regrouped(mut actions: Vec<Action>) -> Vec<Action> {
    actions.dedup_by(|next, first| match (&mut first.assignment, &next.assignment) {
        (Assignment::Values(values), Assignment::Values(more)) if first.label == next.label => {
            values.extend_from_slice(more);
            first.targets.extend(&next.targets);
            true
        }
        _ => false,
    });
    actions
}
