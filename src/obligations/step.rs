//! What the obligations of one event have in common: its hypotheses, and how its actions and witnesses substitute.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Hypotheses, Sequent};
use crate::logic::{Substitution, Term};
use crate::model::{Action, Effect, Event, Fact, Machine, Role, Witness};
use crate::source::Label;

/// What is the same for every event of a machine.
pub(super) struct Shared<'a> {
    pub machine: &'a Machine,
    /// The axioms and all invariants.
    pub assumptions: Hypotheses,
    pub variables: FxHashSet<Term>,
    /// For each variable, the indexes of the machine's invariants that mention it.
    pub invariants_of: FxHashMap<Term, Vec<usize>>,
}

impl<'a> Shared<'a> {
    pub fn new(machine: &'a Machine, assumptions: Hypotheses) -> Shared<'a> {
        let mut invariants_of: FxHashMap<Term, Vec<usize>> = FxHashMap::default();
        for (index, invariant) in machine.invariants.iter().enumerate() {
            invariant.term.free().iter().for_each(|variable| invariants_of.entry(*variable).or_default().push(index));
        }
        Shared {
            machine,
            assumptions,
            variables: machine.variables.iter().map(|variable| variable.term).collect(),
            invariants_of,
        }
    }
}

pub(super) struct Step<'a> {
    pub shared: &'a Shared<'a>,
    pub event: &'a Event,
    /// The assumptions and the guards; for INITIALISATION, the axioms alone.
    pub guarded: Hypotheses,
    /// The actions of the (first) abstract event.
    pub abstract_actions: &'a [Arc<Action>],
    /// The names that have a deterministic witness, and their values.
    pub witnessed: Substitution,
    /// The after-values of the variables assigned with `≔`.
    assigned: Substitution,
    frame: FxHashSet<Term>,
}

impl<'a> Step<'a> {
    pub fn new(shared: &'a Shared<'a>, event: &'a Event) -> Step<'a> {
        let axioms = shared.machine.axiom_count();
        let before =
            if event.is_initialisation() { shared.assumptions.first(axioms) } else { shared.assumptions.clone() };
        let mut assigned = Substitution::default();
        for action in &event.actions {
            if let Effect::Values(values) = &action.effect {
                assigned.extend(action.primed_targets().into_iter().zip(values.iter().copied()));
            }
        }
        Step {
            shared,
            event,
            guarded: before.with(event.guards.iter().cloned()),
            abstract_actions: event.refines.first().map_or(&[], |refined| &refined.actions),
            witnessed: event.witnesses.iter().filter_map(|witness| Some((witness.name, witness.value()?))).collect(),
            assigned,
            frame: event.frame().collect(),
        }
    }

    /// The event in a message.
    pub fn who(&self) -> String {
        let name = self.event.name.text;
        if self.event.is_initialisation() { format!("`{name}`") } else { format!("event `{name}`") }
    }

    pub fn assigns(&self, variable: Term) -> bool {
        self.frame.contains(&variable)
    }

    /// Replaces each after-value that the concrete event determines: `x'` by E for `x ≔ E`, and by `x` if unassigned.
    pub fn concretely(&self, term: Term) -> Term {
        let value = |after: Term| {
            let unchanged = || after.unprimed().filter(|x| self.shared.variables.contains(x) && !self.assigns(*x));
            Some((after, self.assigned.get(&after).copied().or_else(unchanged)?))
        };
        term.substitute(&term.free().iter().filter_map(|after| value(*after)).collect())
    }

    /// An abstract formula in the concrete event's terms.
    pub fn translated(&self, term: Term) -> Term {
        self.concretely(term.substitute(&self.witnessed))
    }

    /// Puts a prime on each variable that the concrete event assigns.
    pub fn priming(&self, term: Term) -> Substitution {
        term.free()
            .iter()
            .filter(|variable| self.assigns(**variable))
            .map(|variable| (*variable, variable.primed()))
            .collect()
    }

    /// The goal under the guards, and the witnesses and choices that it depends on.
    pub fn sequent(&self, goal: Term) -> Sequent {
        let is_needed = |witness: &&Witness| witness.value().is_none() && goal.mentions(witness.name);
        let concrete =
            |witness: &Witness| Arc::new(Fact { term: self.concretely(witness.fact.term), ..(*witness.fact).clone() });
        let witnesses: Vec<Arc<Fact>> = self.event.witnesses.iter().filter(is_needed).map(concrete).collect();
        let uses: Vec<Term> = witnesses.iter().map(|witness| witness.term).chain([goal]).collect();
        let choices = self.choices(&uses);
        self.guarded.with(witnesses.into_iter().chain(choices)).entail(goal)
    }

    /// The before-after predicates of the nondeterministic actions whose after-values occur in `terms`.
    pub fn choices(&self, terms: &[Term]) -> Vec<Arc<Fact>> {
        let occurs = |action: &&Arc<Action>| {
            let is_used = |after: &Term| terms.iter().any(|term| term.mentions(*after));
            let is_constrained = |after: &Term| action.before_after().mentions(*after);
            !action.is_deterministic() && action.primed_targets().iter().any(|x| is_used(x) && is_constrained(x))
        };
        self.event.actions.iter().filter(occurs).map(|action| self.fact_of(action, action.before_after())).collect()
    }

    pub fn fact_of(&self, action: &Action, term: Term) -> Arc<Fact> {
        Arc::new(Fact::new(action.label, term, Role::Action, self.shared.machine.name.text, action.span))
    }

    /// The event, and its actions and witnesses that give values to any of `names`.
    pub fn involved(&self, names: &[Term]) -> Vec<Label> {
        let occurs = |name: Term| names.contains(&name.unprimed().unwrap_or(name));
        let mut labels = Vec::new();
        for action in &self.event.actions {
            let changed: Vec<String> =
                action.targets.iter().filter(|x| occurs(**x)).map(|x| format!("`{x}`")).collect();
            if !changed.is_empty() {
                let verb = if self.event.is_initialisation() { "sets" } else { "changes" };
                labels.push(Label::new(
                    action.span,
                    format!("`{}` {verb} {} here", self.event.name.text, changed.join(", ")),
                ));
            }
        }
        for witness in self.event.witnesses.iter().filter(|witness| occurs(witness.name)) {
            let is_given = witness.fact.span != self.event.name.span;
            labels.push(Label::new(
                witness.fact.span,
                format!("{} witness for `{}`", if is_given { "the" } else { "no" }, witness.name),
            ));
        }
        if labels.is_empty() { vec![self.here()] } else { labels }
    }

    pub fn here(&self) -> Label {
        Label::new(self.event.name.span, "in this event")
    }
}
