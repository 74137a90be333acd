//! Finding one's way among components that are plain, but not yet typed.

use indexmap::IndexSet;

use crate::load::Unit;
use crate::syntax::ast::{Component, ComponentKind, Context, Event, INITIALISATION, Machine, Name};

#[derive(Default)]
pub(super) struct Units(pub Vec<Unit>);

pub(super) fn contexts_named(unit: &Unit, names: &[Name]) -> Vec<usize> {
    names.iter().filter_map(|name| unit.links.get(&(ComponentKind::Context, name.text)).copied()).collect()
}

impl Units {
    pub fn machine(&self, index: usize) -> Option<&Machine> {
        if let Component::Machine(machine) = &self.0[index].component { Some(machine) } else { None }
    }

    pub fn context(&self, index: usize) -> Option<&Context> {
        if let Component::Context(context) = &self.0[index].component { Some(context) } else { None }
    }

    pub fn abstraction(&self, index: usize) -> Option<usize> {
        let name = self.machine(index)?.refines.first()?;
        self.0[index].links.get(&(ComponentKind::Machine, name.text)).copied()
    }

    /// A machine and all that it refines, the most abstract first.
    pub fn lineage(&self, index: Option<usize>) -> Vec<usize> {
        let mut all: Vec<usize> = std::iter::successors(index, |index| self.abstraction(*index)).collect();
        all.reverse();
        all
    }

    /// The contexts among these components and in their sight, each after those that it extends.
    pub fn with_contexts(&self, components: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut found: IndexSet<usize> = components.into_iter().collect();
        let mut next = 0;
        while let Some(&index) = found.get_index(next) {
            let names = match &self.0[index].component {
                Component::Context(context) => &context.extends,
                Component::Machine(machine) => &machine.sees,
                Component::Theory(_) => &Vec::new(),
            };
            found.extend(contexts_named(&self.0[index], names).into_iter().chain(self.abstraction(index)));
            next += 1;
        }
        found.sort_unstable();
        found.into_iter().filter(|index| self.context(*index).is_some()).collect()
    }

    /// An event with all that it inherits written out. `above` is the abstraction of its machine.
    pub fn in_full(&self, event: &Event, mut above: Option<usize>) -> Event {
        let (mut full, mut step) = (Event { extended: false, ..event.clone() }, event);
        while let Some(machine) = above.and_then(|index| self.machine(index)).filter(|_| step.extended) {
            let is_parent = |other: &&Event| refined(step).first().is_some_and(|name| name.text == other.name.text);
            let Some(parent) = machine.events.iter().find(is_parent) else { break };
            inherit(&mut full, parent);
            (step, above) = (parent, above.and_then(|index| self.abstraction(index)));
        }
        full
    }

    /// The events of a machine, each in full.
    pub fn events(&self, index: usize) -> Vec<Event> {
        let events = self.machine(index).into_iter().flat_map(|machine| &machine.events);
        events.map(|event| self.in_full(event, self.abstraction(index))).collect()
    }
}

/// The abstract events that an event refines, whether it must say so or not.
pub(super) fn refined(event: &Event) -> &[Name] {
    if event.name.text == INITIALISATION { std::slice::from_ref(&event.name) } else { &event.refines }
}

/// Puts the parameters, guards and actions of `parent` ahead of an event's own.
pub(super) fn inherit(event: &mut Event, parent: &Event) {
    event.parameters.splice(..0, parent.parameters.iter().copied());
    event.guards.splice(..0, parent.guards.iter().cloned());
    event.actions.splice(..0, parent.actions.iter().cloned());
    event.rate = event.rate.take().or_else(|| parent.rate.clone());
}

/// An event that refines `parent` by changing nothing.
pub(super) fn extension(parent: &Event, place: crate::source::Span) -> Event {
    let name = Name { span: place, ..parent.name };
    Event { convergence: parent.convergence, refines: vec![name], extended: true, ..Event::new(name, place) }
}
