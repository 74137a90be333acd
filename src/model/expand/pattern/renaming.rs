//! Checking the `with` of a clause: what each name of the pattern stands for.

use super::super::Expander;
use super::super::formulas::{Replacements, has};
use super::super::reuse::written_type;
use crate::source::Diagnostic;
use crate::syntax::ast::{self, Event, Formula, INITIALISATION, Name, PatternUse, Renaming};

/// The names that a clause may rename.
#[derive(Default)]
pub(super) struct Vocabulary {
    pub sets: Vec<Name>,
    pub constants: Vec<Name>,
    /// Variables and parameters.
    pub others: Vec<Name>,
    pub events: Vec<Name>,
}

impl Vocabulary {
    fn all(&self) -> impl Iterator<Item = &Name> {
        self.sets.iter().chain(&self.constants).chain(&self.others).chain(&self.events)
    }

    pub fn add_events(&mut self, events: &[Event]) {
        self.others.extend(events.iter().flat_map(|event| &event.parameters));
        self.events.extend(events.iter().map(|event| event.name).filter(|name| name.text != INITIALISATION));
    }
}

/// The names that a clause gives an event, each with the renamings of its parameters. With none, it keeps its own.
pub(super) fn of_event<'a>(used: &'a PatternUse, event: &Event) -> Vec<(Name, &'a [Renaming])> {
    let renamings = used.renamings.iter().filter(|renaming| renaming.from.text == event.name.text);
    let all: Vec<_> =
        renamings.filter_map(|renaming| Some((renaming.to.as_name()?, &renaming.parameters[..]))).collect();
    if all.is_empty() { vec![(event.name, &[])] } else { all }
}

fn renamed_twice(name: Name, first: Name) -> Diagnostic {
    let error = Diagnostic::error("pattern-renaming", name.span, format!("`{}` is renamed twice", name.text));
    error.related(first.span, "first renamed here")
}

/// `names`, with the renamings of one event's parameters.
pub(super) fn within(names: &Replacements, parameters: &[Renaming]) -> Replacements {
    let mut names = names.clone();
    parameters.iter().for_each(|renaming| names.rename(renaming.from.text, renaming.to.clone()));
    names
}

impl Expander<'_> {
    /// The sets and constants of some contexts.
    pub(super) fn vocabulary(&self, contexts: &[usize]) -> Vocabulary {
        let mut vocabulary = Vocabulary::default();
        for context in contexts.iter().filter_map(|index| self.units.context(*index)) {
            vocabulary.sets.extend(&context.sets);
            vocabulary.constants.extend(&context.constants);
        }
        vocabulary
    }

    /// Adds a clause's renamings to `names`, and says whether every set and constant then has a counterpart.
    pub(super) fn rename(
        &mut self,
        machine: &ast::Machine,
        used: &PatternUse,
        pattern: &Vocabulary,
        events: &[Event],
        names: &mut Replacements,
    ) -> bool {
        let before = self.errors.len();
        for (index, renaming) in used.renamings.iter().enumerate() {
            self.check_renaming(renaming, used, pattern, events);
            let from = renaming.from;
            if ![&pattern.sets, &pattern.constants, &pattern.others].iter().any(|sort| has(sort, from.text)) {
                continue;
            }
            match used.renamings[..index].iter().find(|earlier| earlier.from.text == from.text) {
                Some(first) => self.report(renamed_twice(from, first.from)),
                None => names.rename(from.text, renaming.to.clone()),
            }
        }
        let own = self.vocabulary(&self.in_sight(machine));
        for (given, is_set) in
            pattern.sets.iter().map(|set| (set, true)).chain(pattern.constants.iter().map(|c| (c, false)))
        {
            match names.get(given.text) {
                Some(counterpart) => self.check_counterpart(*given, is_set, counterpart, &own),
                None if has(&own.sets, given.text) || !is_set && has(&own.constants, given.text) => {}
                None => self.no_counterpart(used, if is_set { "carrier set" } else { "constant" }, *given),
            }
        }
        self.errors.len() == before
    }

    fn check_renaming(&mut self, renaming: &Renaming, used: &PatternUse, pattern: &Vocabulary, events: &[Event]) {
        let Renaming { from, to, parameters } = renaming;
        let error = |span, message: String| Diagnostic::error("pattern-renaming", span, message);
        let Some(declaration) = pattern.all().find(|name| name.text == from.text) else {
            let message = format!("`{}` brings no name `{}` to rename", used.pattern.text, from.text);
            return self.report(
                error(from.span, message).suggest(from.text.as_str(), pattern.all().map(|name| name.text.as_str())),
            );
        };
        self.refer(from.span, declaration.span);
        if to.as_name().is_none() && (has(&pattern.others, from.text) || has(&pattern.events, from.text)) {
            self.report(error(
                to.span,
                format!("`{}` is not a set or a constant, so it can only become a name", from.text),
            ));
        }
        let known = events.iter().find(|event| event.name.text == from.text).map_or(&[][..], |event| &event.parameters);
        for (index, Renaming { from: parameter, .. }) in parameters.iter().enumerate() {
            if !has(known, parameter.text) {
                self.report(error(parameter.span, format!("`{}` has no parameter `{}`", from.text, parameter.text)));
            } else if let Some(first) = parameters[..index].iter().find(|other| other.from.text == parameter.text) {
                self.report(renamed_twice(*parameter, first.from));
            }
        }
    }

    fn check_counterpart(&mut self, given: Name, is_set: bool, counterpart: &Formula, own: &Vocabulary) {
        let free = counterpart.free_names();
        for name in &free {
            match own.all().find(|known| known.text == name.text) {
                Some(declaration) => self.refer(name.span, declaration.span),
                None => {
                    let message = format!("`{}` is not a set or a constant that `{}` sees", name.text, self.name.text);
                    let error = Diagnostic::error("pattern-renaming", name.span, message);
                    return self.report(error.suggest(name.text.as_str(), own.all().map(|name| name.text.as_str())));
                }
            }
        }
        if is_set && (written_type(counterpart).is_none() || !free.iter().all(|name| has(&own.sets, name.text))) {
            let message = format!("`{}` is a carrier set, so it can only become a type", given.text);
            let error = Diagnostic::error("pattern-renaming", counterpart.span, message);
            self.report(error.help("a type is built from `ℤ`, `BOOL`, carrier sets, `ℙ` and `×`"));
        }
    }

    pub(super) fn no_counterpart(&mut self, used: &PatternUse, what: &str, name: Name) {
        let message = format!("the pattern's {what} `{}` has no counterpart in `{}`", name.text, self.name.text);
        let error =
            Diagnostic::error("pattern-counterpart", used.pattern.span, message).related(name.span, "declared here");
        self.report(error.help(format!("declare it under that name, or add `with {} as …`", name.text)));
    }
}
