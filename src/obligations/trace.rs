//! Events that happen one after another, as hypotheses and a substitution.

use std::sync::Arc;

use crate::logic::{Substitution, Term};
use crate::model::{Effect, Event, Fact, Machine, Role};

/// Events that happen one after another, from any state.
#[derive(Clone)]
pub(super) struct Trace<'a> {
    machine: &'a Machine,
    pub events: Vec<Arc<Event>>,
    /// The guards and choices on the way.
    pub facts: Vec<Arc<Fact>>,
    /// Each variable that has changed, in terms of the first state and of `chosen`.
    state: Substitution,
    /// The parameters, and the after-values of choices.
    chosen: Vec<Term>,
    /// The names that a new one must avoid.
    taken: Vec<Term>,
}

impl<'a> Trace<'a> {
    pub fn new(machine: &'a Machine) -> Trace<'a> {
        let taken = machine.lineage().flat_map(Machine::names).collect();
        let (events, facts, state, chosen) = Default::default();
        Trace { machine, events, facts, state, chosen, taken }
    }

    /// A formula in the state that the trace has reached.
    pub fn now(&self, formula: Term) -> Term {
        formula.substitute(&self.state)
    }

    pub fn then(self, event: &Arc<Event>) -> Trace<'a> {
        self.then_with(event, &Substitution::default())
    }

    /// Some of the parameters are `given`.
    pub fn then_with(mut self, event: &Arc<Event>, given: &Substitution) -> Trace<'a> {
        let mut names = self.state.clone();
        for parameter in event.parameter_terms() {
            names.insert(parameter, given.get(&parameter).copied().unwrap_or_else(|| self.choose(parameter)));
        }
        for guard in event.conditions() {
            self.facts.push(Arc::new(Fact { term: guard.term.substitute(&names), ..(**guard).clone() }));
        }
        for action in &event.actions {
            if let Effect::Values(values) = &action.effect {
                self.state.extend(action.targets.iter().zip(values).map(|(x, value)| (*x, value.substitute(&names))));
                continue;
            }
            for target in &action.targets {
                let after = self.choose(target.primed());
                names.insert(target.primed(), after);
                self.state.insert(*target, after);
            }
            let (allowed, component) = (action.before_after().substitute(&names), self.machine.name.text);
            self.facts.push(Arc::new(Fact::new(action.label, allowed, Role::Action, component, action.span)));
        }
        self.events.push(event.clone());
        self
    }

    /// A new name like this one that no event has for a parameter, and that no later one takes.
    pub fn reserve(&mut self, name: Term) -> Term {
        let parameters = self.machine.events.iter().flat_map(|event| event.parameter_terms());
        let name = name.fresh_among(&Vec::from_iter(self.taken.iter().copied().chain(parameters)));
        self.taken.push(name);
        name
    }

    /// A new name like this one.
    pub fn choose(&mut self, name: Term) -> Term {
        let name = name.fresh_among(&self.taken);
        self.taken.push(name);
        self.chosen.push(name);
        name
    }

    /// Goes on to any reachable state that differs from this one only in `variables`. There `x` is called `x_suffix`.
    ///
    /// The invariants are assumed as far as they speak of those variables that are `followed`.
    pub fn jump(&mut self, variables: &[Term], followed: &[Term], suffix: &str) {
        for variable in variables {
            let name = Term::fresh(&format!("{variable}_{suffix}"), variable.ty(), &self.taken);
            self.taken.push(name);
            self.state.insert(*variable, name);
        }
        // A variable that has disappeared may have changed too, so what is known of it is left out.
        let mut known = self.machine.names();
        known.retain(|name| followed.contains(name) || !variables.contains(name));
        let is_told = |part: &Term| part.mentions_any(variables) && part.free().iter().all(|x| known.contains(x));
        for invariant in self.machine.lineage().flat_map(|machine| &machine.invariants) {
            let parts: Vec<Term> = invariant.term.conjuncts().into_iter().filter(is_told).collect();
            if !parts.is_empty() {
                let term = self.now(Term::and(parts));
                self.facts.push(Arc::new(Fact { term, conjuncts: Vec::new(), ..(**invariant).clone() }));
            }
        }
    }

    /// The predicate that one of `events` can happen, and leave a state of which `arrives` holds.
    ///
    /// `arrives` may speak of any state that this trace has been in.
    pub fn any_step(&self, events: &[Arc<Event>], arrives: impl Fn(&Trace) -> Term) -> Term {
        self.any_step_with(events, &Substitution::default(), arrives)
    }

    pub fn any_step_with(&self, events: &[Arc<Event>], given: &Substitution, arrives: impl Fn(&Trace) -> Term) -> Term {
        Term::or(events.iter().map(|event| {
            let here = Trace { state: self.state.clone(), taken: self.taken.clone(), ..Trace::new(self.machine) };
            let after = here.then_with(event, given);
            Term::exists(&after.chosen, Term::and(after.facts.iter().map(|fact| fact.term).chain([arrives(&after)])))
        }))
    }

    /// The same trace, back in the state where `earlier` is.
    pub fn back_at(&self, earlier: &Trace) -> Trace<'a> {
        Trace { state: earlier.state.clone(), ..self.clone() }
    }

    /// The predicate that one of `events` gave `variables` their present values.
    pub fn came_by(&mut self, events: &[Arc<Event>], variables: &[Term]) -> Term {
        let here = self.clone();
        let all: Vec<Term> = self.machine.variables.iter().map(|variable| variable.term).collect();
        self.jump(&all, variables, "before");
        let is_here = |after: &Trace| Term::and(variables.iter().map(|x| here.now(*x).equals(after.now(*x))));
        let origin = self.any_step(events, is_here);
        *self = self.back_at(&here);
        origin
    }

    /// The predicate that its events can also happen in the opposite order, from the same state to the same state.
    pub fn reversible(&self) -> Term {
        let start = Trace { taken: self.taken.clone(), ..Trace::new(self.machine) };
        let back = self.events.iter().rev().fold(start, Trace::then);
        let changed = self.machine.variables.iter().filter(|variable| self.state.contains_key(&variable.term));
        let same = changed.map(|variable| back.now(variable.term).equals(self.now(variable.term)));
        Term::exists(&back.chosen, Term::and(back.facts.iter().map(|fact| fact.term).chain(same)))
    }
}
