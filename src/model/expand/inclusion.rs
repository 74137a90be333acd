//! `includes` and `synchronises`: copies of other machines, whose events are fused with this one's.

use rustc_hash::FxHashSet;

use super::formulas::{At, Replacements, has, operands};
use super::{Expander, units};
use crate::logic::Symbol;
use crate::source::Diagnostic;
use crate::syntax::ast::{Action, Event, INITIALISATION, Machine, Name, Statement};

const CODE: &str = "bad-inclusion";

/// One copy of an included machine.
struct Part {
    /// Where the machine is named.
    name: Name,
    prefix: Option<Name>,
    /// The machine and those that it refines, the most abstract first.
    lineage: Vec<Machine>,
    /// Each with all that it inherits.
    events: Vec<Event>,
}

impl Part {
    fn machine(&self) -> &Machine {
        &self.lineage[self.lineage.len() - 1]
    }

    /// What a variable, a parameter or a label is called in the copy. It keeps its place.
    fn renamed(&self, name: Name) -> Name {
        self.prefix.map_or(name, |prefix| At(name.span).name(format_args!("{}_{}", prefix.text, name.text)))
    }

    fn variables(&self) -> impl Iterator<Item = Name> + '_ {
        self.lineage.iter().flat_map(|machine| machine.variables.iter().copied())
    }

    /// For its variables, and these parameters.
    fn replacements(&self, parameters: impl IntoIterator<Item = Name>) -> Replacements {
        let mut names = Replacements::in_place();
        if self.prefix.is_some() {
            self.variables().chain(parameters).for_each(|name| names.rename(name.text, self.renamed(name).into()));
        }
        names
    }

    fn statement(&self, statement: &Statement, names: &Replacements) -> Statement {
        Statement { label: self.renamed(statement.label), ..names.statement(statement) }
    }

    /// The statements of one clause, in its whole lineage, whose variables all have a copy among those in sight.
    fn inherited(&self, clause: impl Fn(&Machine) -> &[Statement], in_sight: &[Name]) -> Vec<Statement> {
        let (names, mut all) = (self.replacements([]), Vec::new());
        let lost = Vec::from_iter(self.variables().filter(|name| !has(in_sight, self.renamed(*name).text)));
        for machine in &self.lineage {
            let is_kept = |own: &&Statement| !own.formula.free_names().iter().any(|name| has(&lost, name.text));
            for own in clause(machine).iter().filter(is_kept) {
                let of_abstraction = At(own.label.span).name(format_args!("{}_{}", machine.name.text, own.label.text));
                let label = if machine.name == self.machine().name { own.label } else { of_abstraction };
                all.push(self.statement(&Statement { label, ..own.clone() }, &names));
            }
        }
        all
    }

    /// The event that a name after `synchronises` stands for, if it is one of this copy.
    fn event(&self, name: Symbol) -> Option<&Event> {
        let own = match self.prefix {
            Some(prefix) => name.as_str().strip_prefix(prefix.text.as_str())?.strip_prefix('.')?,
            None => name.as_str(),
        };
        self.events.iter().find(|event| event.name.text == own)
    }

    fn event_names(&self) -> impl Iterator<Item = Symbol> + '_ {
        let prefix = self.prefix.map_or(String::new(), |prefix| format!("{}.", prefix.text));
        self.events.iter().map(move |event| Symbol::new(&format!("{prefix}{}", event.name.text)))
    }

    /// An event as the copy has it, with the operational predicates among its guards.
    fn copy(&self, event: &Event) -> Event {
        let unprimed =
            event.witnesses.iter().map(|witness| witness.label).filter(|name| name.text.unprimed().is_none());
        let names = self.replacements(event.parameters.iter().copied().chain(unprimed));
        let own = Vec::from_iter(self.machine().variables.iter().map(|name| self.renamed(*name)));
        let mut guards = self.inherited(|machine| &machine.operational, &own);
        guards.retain(|_| event.name.text != INITIALISATION);
        guards.extend(event.guards.iter().map(|guard| self.statement(guard, &names)));
        let action = |action: &Action| {
            let targets = action.targets.iter().map(|target| self.renamed(*target)).collect();
            Action { label: self.renamed(action.label), targets, ..names.action(action) }
        };
        Event {
            parameters: event.parameters.iter().map(|name| self.renamed(*name)).collect(),
            guards,
            witnesses: event.witnesses.iter().map(|witness| self.statement(witness, &names)).collect(),
            rate: event.rate.as_ref().map(|rate| names.formula(rate)),
            actions: event.actions.iter().map(action).collect(),
            ..Event::new(event.name, event.span)
        }
    }

    /// The names that its formulas use.
    fn words(&self) -> FxHashSet<Symbol> {
        let of_machines = self.lineage.iter().flat_map(|machine| machine.invariants.iter().chain(&machine.operational));
        let of_events = self.events.iter().flat_map(|event| event.guards.iter().chain(&event.witnesses));
        let stated = of_machines.chain(of_events).map(|statement| statement.formula.clone());
        let computed =
            self.events.iter().flat_map(|event| event.actions.iter().flat_map(operands).chain(event.rate.clone()));
        stated
            .chain(computed)
            .flat_map(|formula| [formula.free_names(), formula.type_names()].concat())
            .map(|name| name.text)
            .collect()
    }
}

impl Expander<'_> {
    /// Makes the machine flat, and says whether it could.
    pub(super) fn compose(&mut self, machine: &mut Machine) -> bool {
        let (said, parts) = (self.errors.len(), self.parts(machine));
        let included = Vec::from_iter(
            parts.iter().flat_map(|part| part.machine().variables.iter().map(move |name| (part.renamed(*name), part))),
        );
        self.refuse_clashes(machine, &included);
        let has_own_names = self.errors.len() == said;
        machine.variables.splice(..0, included.iter().map(|(name, _)| *name));
        let above = self.units.lineage(self.abstraction(machine));
        let above = Vec::from_iter(above.into_iter().filter_map(|index| self.units.machine(index)).cloned());
        let abstract_variables = above.last().map_or(&[][..], |above| &above.variables);
        let in_sight = [&machine.variables, abstract_variables].concat();
        let mut invariants = Vec::new();
        for part in &parts {
            // What the abstractions state of this very copy need not be shown again.
            let is_known = |copy: &Statement| {
                let mut stated = above.iter().flat_map(|above| &above.invariants);
                !part.machine().span.contains(copy.label.span) && stated.any(|own| own.formula == copy.formula)
            };
            invariants
                .extend(part.inherited(|own| &own.invariants, &in_sight).into_iter().filter(|own| !is_known(own)));
        }
        machine.invariants.splice(..0, invariants);
        let abstract_events = self.abstraction(machine).map_or(Vec::new(), |index| self.units.events(index));
        for event in &mut machine.events {
            let refined = abstract_events.iter().filter(|old| has(units::refined(event), old.name.text));
            let chosen = |action: &&Action| super::formulas::values(action).is_none();
            let mut open = Vec::from_iter(refined.clone().flat_map(|old| &old.parameters).map(|name| name.text));
            let targets = refined.flat_map(|old| &old.actions).filter(chosen).flat_map(|action| &action.targets);
            open.extend(targets.filter(|name| !has(&machine.variables, name.text)).map(|name| name.text.primed()));
            self.fuse(event, &parts, &open);
        }
        parts.iter().filter(|_| has_own_names).for_each(|part| self.keep_to_its_events(machine, part));
        self.errors.len() == said
    }

    fn parts(&mut self, machine: &mut Machine) -> Vec<Part> {
        let (mut parts, in_sight) = (Vec::<Part>::new(), self.in_sight(machine));
        for inclusion in std::mem::take(&mut machine.includes) {
            let (name, first) = (inclusion.machine, parts.len());
            let Some(index) = self.linked(name) else { continue };
            let lineage = self.units.lineage(Some(index)).into_iter().filter_map(|own| self.units.machine(own));
            self.model.included.push(self.units.0[index].component.name().span);
            let (lineage, events) = (Vec::from_iter(lineage.cloned()), self.units.events(index));
            let prefixes = inclusion.prefixes.iter().copied().map(Some);
            for prefix in prefixes.chain(inclusion.prefixes.is_empty().then_some(None)) {
                let is_same = |other: &&Part| other.prefix.zip(prefix).is_some_and(|(a, b)| a.text == b.text);
                if let Some((other, prefix)) = parts.iter().find(is_same).and_then(|other| other.prefix).zip(prefix) {
                    let error =
                        Diagnostic::error(CODE, prefix.span, format!("two copies are called `{}`", prefix.text));
                    self.report(error.related(other.span, "the other"));
                    continue;
                }
                parts.push(Part { name, prefix, lineage: lineage.clone(), events: events.clone() });
            }
            let Some(part) = parts.get(first) else { continue };
            if part.machine().continuous != machine.continuous {
                let message = format!("only one of `{}` and `{}` is continuous", machine.name.text, name.text);
                self.report(Diagnostic::error("mixed-time", name.span, message));
            }
            // A name of a context that is out of sight could be taken for another here.
            let words = part.words();
            let unseen = self.units.with_contexts([index]).into_iter().rev().filter(|own| !in_sight.contains(own));
            let needed = unseen.filter_map(|own| self.units.context(own)).find_map(|context| {
                let used = context.sets.iter().chain(&context.constants).find(|own| words.contains(&own.text))?;
                Some((context.name.text, used.text))
            });
            if let Some((context, used)) = needed {
                let message = format!("`{}` uses `{used}`, which `{}` does not see", name.text, machine.name.text);
                self.report(Diagnostic::error(CODE, name.span, message).help(format!("add `sees {context}`")));
            }
        }
        parts
    }

    fn refuse_clashes(&mut self, machine: &Machine, included: &[(Name, &Part)]) {
        let place = |part: &Part| part.prefix.unwrap_or(part.name).span;
        for (index, (name, part)) in included.iter().enumerate() {
            let earlier = included[..index].iter().find(|other| other.0.text == name.text).map(|other| place(other.1));
            let own = machine.variables.iter().find(|own| own.text == name.text).map(|own| own.span);
            if let Some(other) = earlier.or(own) {
                let message =
                    format!("this copy of `{}` has a variable `{}`, and that name is taken", part.name.text, name.text);
                let error = Diagnostic::error("duplicate-name", place(part), message).related(other, "taken here");
                self.report(error.help(format!("give the copy another prefix: `includes {} as …`", part.name.text)));
            }
        }
    }

    /// Only a copy's own actions change its variables, and its INITIALISATION starts them.
    fn keep_to_its_events(&mut self, machine: &Machine, part: &Part) {
        let variables = Vec::from_iter(part.machine().variables.iter().map(|name| part.renamed(*name)));
        let is_its =
            |action: &Action| part.events.iter().flat_map(|own| &own.actions).any(|own| own.span == action.span);
        let mut is_started = part.events.iter().all(|own| own.name.text != INITIALISATION || own.actions.is_empty());
        for event in &machine.events {
            for action in self.units.in_full(event, self.abstraction(machine)).actions {
                for target in action.targets.iter().filter(|target| has(&variables, target.text)) {
                    is_started |= event.name.text == INITIALISATION;
                    let message =
                        format!("`{}` belongs to `{}`, and only its events may change it", target.text, part.name.text);
                    let span = if event.actions.contains(&action) { target.span } else { event.name.span };
                    if !is_its(&action) {
                        self.report(
                            Diagnostic::error(CODE, span, message).help("name one of them after `synchronises`"),
                        );
                    }
                }
            }
        }
        if !is_started {
            let name = part.prefix.map_or(INITIALISATION.into(), |prefix| format!("{}.{INITIALISATION}", prefix.text));
            let message = format!("nothing starts this copy of `{}`", part.name.text);
            let error = Diagnostic::error(CODE, part.prefix.unwrap_or(part.name).span, message);
            self.report(error.help(format!("add `synchronises {name}` to `{INITIALISATION}`")));
        }
    }

    /// Puts the parts of each event that is named before the event's own. `open` has the names that may need a witness.
    fn fuse(&mut self, event: &mut Event, parts: &[Part], open: &[Symbol]) {
        let (mut fused, mut moved) = (Event::new(event.name, event.span), Vec::<(usize, Name)>::new());
        for name in std::mem::take(&mut event.synchronises) {
            let Some((index, found)) = self.synchronised(name, event, parts) else { continue };
            if let Some((_, other)) = moved.iter().find(|(own, _)| *own == index) {
                let message = format!("a copy of `{}` makes one step at a time", parts[index].name.text);
                self.report(Diagnostic::error(CODE, name.span, message).related(other.span, "it makes this one"));
                continue;
            }
            moved.push((index, name));
            self.refer(name.span, found.name.span);
            let copy = parts[index].copy(found);
            if let Some((first, second)) = fused.rate.as_ref().or(event.rate.as_ref()).zip(copy.rate.as_ref()) {
                let error = Diagnostic::error(
                    "several-rates",
                    name.span,
                    format!("`{}` is given a rate twice", event.name.text),
                );
                self.report(error.related(first.span, "here").related(second.span, "and here"));
            }
            let earlier = std::mem::replace(&mut fused, copy);
            units::inherit(&mut fused, &earlier);
            fused.witnesses.splice(..0, earlier.witnesses);
        }
        units::inherit(event, &fused);
        let is_needed = |witness: &Statement| {
            let (name, is_given) = (witness.label.text, |own: &Statement| own.label.text == witness.label.text);
            open.contains(&name) && !has(&event.parameters, name) && !event.witnesses.iter().any(is_given)
        };
        fused.witnesses.retain(is_needed);
        event.witnesses.splice(..0, fused.witnesses);
    }

    /// The copy and the event that a name stands for.
    fn synchronised<'p>(&mut self, name: Name, event: &Event, parts: &'p [Part]) -> Option<(usize, &'p Event)> {
        let found = parts.iter().enumerate().filter_map(|(index, part)| Some((index, part.event(name.text)?)));
        let error = |code, message: String| Diagnostic::error(code, name.span, message);
        self.report(match Vec::from_iter(found)[..] {
            [only] if (only.1.name.text == INITIALISATION) == (event.name.text == INITIALISATION) => return Some(only),
            [_] => error(CODE, format!("`{INITIALISATION}` synchronises only with its namesakes")),
            [] => error("missing-event", format!("`{}` is no event of an included machine", name.text))
                .suggest(name.text.as_str(), parts.iter().flat_map(Part::event_names).map(Symbol::as_str)),
            [..] => error(CODE, format!("several included machines have an event `{}`", name.text))
                .help("give them prefixes, as in `includes M as m`, and write `m.event`"),
        });
        None
    }
}
