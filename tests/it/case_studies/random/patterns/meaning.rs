//! The plain machines that a development stands for, as docs/patterns.md describes them, and their truth.

use super::super::{Truth, has_loop, reachable, require};
use super::{Atom, Change, Development, Event, LEVEL, Machine, Statement, Status};

type State = [i32; 3];

/// Wider than every bound in a formula, so that what holds of these values holds of all integers.
const VALUES: std::ops::RangeInclusive<i32> = -2..=5;

pub(super) fn truth(development: &Development) -> Truth {
    let Development { pattern, refinement, matching, incorporating, limit } = development;
    if !(1..=3).contains(limit) {
        return Truth::False("an axiom of the pattern is false");
    }
    let matched = Machine { invariants: gained(&pattern.invariants, &matching.invariants), ..matching.clone() };
    let judge = |machine, above, limit| Level { machine, above, limit }.truth();
    let mut truths: Vec<Truth> = (1..=3).map(|limit| judge(pattern, None, limit)).collect();
    truths.push(judge(&matched, None, *limit));
    let incorporated = incorporating.as_ref().map(|written| incorporated(development, written));
    if let Some(incorporated) = &incorporated {
        truths.extend((1..=3).map(|limit| judge(refinement, Some(pattern), limit)));
        truths.push(judge(incorporated, Some(&matched), *limit));
    }
    let first_fault = truths.iter().find(|truth| matches!(truth, Truth::False(_)));
    *first_fault.or(truths.iter().min()).unwrap()
}

/// The machine's invariants, and those of the pattern that it lacks, each after the pattern's earlier ones.
fn gained(pattern: &[Statement], own: &[Statement]) -> Vec<Statement> {
    let (mut all, mut passed) = (Vec::new(), 0);
    for invariant in pattern {
        match own.iter().position(|stated| stated.parts == invariant.parts) {
            Some(index) if index < passed => {}
            Some(index) => {
                all.extend_from_slice(&own[passed..=index]);
                passed = index + 1;
            }
            None => all.push(invariant.clone()),
        }
    }
    [&all, &own[passed..]].concat()
}

fn named<'a>(machine: &'a Machine, name: &str) -> Option<&'a Event> {
    machine.events.iter().find(|event| event.name == name)
}

fn incorporated(Development { pattern, refinement, matching, .. }: &Development, written: &Machine) -> Machine {
    let mut events = refinement.events.clone();
    for own in &matching.events {
        let Some(specified) = named(pattern, own.name) else {
            events.push(own.clone());
            continue;
        };
        let copy = events.iter_mut().find(|copy| copy.name == own.name).unwrap();
        for mut guard in own.guards.iter().cloned() {
            guard.parts.retain(|part| specified.guards.iter().all(|theirs| !theirs.parts.contains(part)));
            copy.guards.push(guard);
        }
        copy.changes.extend(own.changes.iter().filter(|change| !specified.changes.contains(change)));
        if own.status > specified.status {
            copy.status = copy.status.max(own.status);
        }
    }
    for more in &written.events {
        let event = events.iter_mut().find(|event| event.name == more.name).unwrap();
        event.guards.retain(|guard| more.guards.iter().all(|again| again.label != guard.label));
        event.guards.extend(more.guards.iter().cloned());
        event.status = event.status.max(more.status);
    }
    Machine {
        variables: vec![0, 1, 2],
        invariants: [&refinement.invariants[..], &written.invariants].concat(),
        variants: refinement.variants.clone(),
        claims_no_deadlock: written.claims_no_deadlock,
        events,
    }
}

fn after(event: &Event, mut state: State) -> State {
    for (v, change) in &event.changes {
        state[*v] = match change {
            Change::Set(value) => *value,
            Change::Add(step) => state[*v] + step,
        };
    }
    state
}

/// A plain machine, with what it refines and the value of the constant.
struct Level<'a> {
    machine: &'a Machine,
    above: Option<&'a Machine>,
    limit: i32,
}

impl Level<'_> {
    fn truth(&self) -> Truth {
        match self.find_fault() {
            Err(fault) => Truth::False(fault),
            Ok(()) if self.is_inductive() => Truth::Evident,
            Ok(()) => Truth::Unexplained,
        }
    }

    /// `None` where it is ill-defined.
    fn value(&self, atom: Atom, state: State) -> Option<bool> {
        match atom {
            Atom::Integer(_) => Some(true),
            Atom::AtLeast(v, bound) => Some(state[v] >= bound),
            Atom::AtMost(v, bound) => Some(state[v] <= bound),
            Atom::UnderLimit(gap) => Some(state[LEVEL] <= self.limit - gap),
            Atom::Divides(v) => (state[v] != 0).then_some(true),
            Atom::AllEqual { of_bool } => Some(!of_bool),
        }
    }

    /// Whether statements hold, read in order. Each must be defined, and each theorem true, if it is reached.
    fn read(&self, statements: &[Statement], state: State) -> Result<bool, &'static str> {
        for statement in statements {
            for part in &statement.parts {
                if !self.value(*part, state).ok_or("a formula is ill-defined under what precedes it")? {
                    require(!statement.theorem, "a theorem does not follow from what precedes it")?;
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn holds(&self, statements: &[Statement], state: State) -> bool {
        self.read(statements, state) == Ok(true)
    }

    fn invariants(&self) -> Vec<Statement> {
        self.above.into_iter().chain([self.machine]).flat_map(|machine| machine.invariants.clone()).collect()
    }

    fn every_state(&self) -> Vec<State> {
        let with_each = |states: Vec<State>, v: &usize| {
            let set = |(mut state, value): (State, i32)| {
                state[*v] = value;
                state
            };
            states.into_iter().flat_map(|state| VALUES.map(move |value| (state, value))).map(set).collect()
        };
        self.machine.variables.iter().fold(vec![[0; 3]], with_each)
    }

    fn enabled(&self, state: State) -> impl Iterator<Item = &Event> {
        self.machine.events.iter().filter(move |event| self.holds(&event.guards, state))
    }

    fn abstract_event(&self, event: &Event) -> Option<&Event> {
        named(self.above?, event.name)
    }

    /// The invariants hold, the claim does, and what is enabled is so in the abstraction.
    fn check_state(&self, invariants: &[Statement], state: State) -> Result<(), &'static str> {
        require(self.holds(invariants, state), "an invariant is broken")?;
        require(!self.machine.claims_no_deadlock || self.enabled(state).next().is_some(), "it deadlocks")?;
        let is_allowed = |event: &Event| self.abstract_event(event).is_none_or(|old| self.holds(&old.guards, state));
        require(self.enabled(state).all(is_allowed), "an event does not refine the abstract one")
    }

    fn find_fault(&self) -> Result<(), &'static str> {
        let invariants = self.invariants();
        for state in self.every_state() {
            if self.read(&invariants, state)? {
                self.machine.events.iter().try_for_each(|event| self.read(&event.guards, state).map(drop))?;
            }
        }
        let mut convergent = Vec::new();
        reachable([0; 3], |state| {
            self.check_state(&invariants, state)?;
            let steps = self.enabled(state).filter(|event| event.status == Status::Convergent);
            convergent.extend(steps.map(|event| (state, after(event, state))));
            Ok(self.enabled(state).map(|event| after(event, state)).collect())
        })?;
        require(!has_loop(convergent), "convergent events go on for ever")
    }

    /// Whether the invariants alone, reachable or not, give all that is claimed.
    fn is_inductive(&self) -> bool {
        let invariants = self.invariants();
        let measure = |state: State| -> Vec<i32> {
            self.machine.variants.iter().map(|(v, rises)| if *rises { 4 - state[*v] } else { state[*v] }).collect()
        };
        let above = |event: &Event| self.abstract_event(event).map(|old| old.status);
        let progresses = |event: &Event, state: State| match (event.status, above(event)) {
            (Status::Ordinary, _) | (_, Some(Status::Convergent)) => true,
            (Status::Anticipated, _) => measure(after(event, state)) <= measure(state),
            (Status::Convergent, _) => measure(after(event, state)) < measure(state),
        };
        let can_have_status = |event: &Event| match (event.status, above(event)) {
            (Status::Ordinary, _) | (_, Some(Status::Convergent)) => true,
            (_, Some(Status::Ordinary)) => false,
            (status, _) => status == Status::Anticipated || !self.machine.variants.is_empty(),
        };
        let is_kept = |state: State| {
            self.check_state(&invariants, state).is_ok()
                && self
                    .enabled(state)
                    .all(|event| self.holds(&invariants, after(event, state)) && progresses(event, state))
        };
        self.machine.events.iter().all(can_have_status)
            && self.every_state().into_iter().filter(|state| self.holds(&invariants, *state)).all(is_kept)
    }
}
