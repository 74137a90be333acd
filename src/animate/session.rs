//! One instance of a machine, and the steps made in it so far.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::eval::{Evaluator, Value};
use crate::explore::{End, Move, Step, System, Trace, dropped_name};
use crate::logic::Term;
use crate::model::Machine;
use crate::modelcheck::{Concern, Violation, describe, described, valuation};
use crate::verdict::{self, Values, named};

/// A choice with more values than this is cut to the integers within the window.
const CHOICES: usize = 256;
pub const WINDOW: i64 = 3;

pub struct Session {
    pub machine: Arc<Machine>,
    pub system: System,
    pub(super) concerns: Vec<Concern>,
    pub instance: Evaluator,
    pub steps: Vec<Step>,
}

/// What is wrong with a state, or with the step to it.
#[derive(Default)]
pub struct Health {
    pub violation: Option<Violation>,
    /// What could not be evaluated.
    pub doubts: IndexSet<String>,
}

/// A state as it is shown.
pub struct View {
    /// How many steps lead to it.
    pub length: usize,
    /// The last step in the machine, and then in each abstraction that takes part.
    pub last: Vec<(String, verdict::Step)>,
    /// Each variable under the most concrete machine that has it.
    pub machines: Vec<(String, Values)>,
}

/// The ways in which an event can happen.
pub struct Offer {
    pub event: String,
    /// The number by which the first is chosen.
    pub first: usize,
    pub ways: Vec<verdict::Step>,
    /// Whether there may be more.
    pub cut: bool,
}

impl Session {
    pub fn valuation(&self) -> Values {
        valuation(&self.machine, &self.instance)
    }

    /// The carrier sets, the constants, and the variables once they have values.
    pub fn names(&self) -> Vec<Term> {
        [&self.machine.names()[..], &self.system.variables[self.system.own..]].concat()
    }

    /// The instance, with the variables after so many steps.
    pub(super) fn state_after(&self, count: usize) -> Evaluator {
        let mut state = self.instance.clone();
        state.set_all(&self.system.variables, self.values_after(count));
        state
    }

    pub(super) fn state(&self) -> Evaluator {
        self.state_after(self.steps.len())
    }

    fn values_after(&self, count: usize) -> &[Value] {
        self.steps[..count].last().map_or(&[], |step| &step.after)
    }

    /// Whether the abstract machines could not follow the last step, so that no other can be made.
    pub(super) fn is_stranded(&self) -> bool {
        self.steps.last().is_some_and(|step| step.way.is_none())
    }

    /// INITIALISATION at the start, and then the others.
    pub(super) fn moves(&self) -> Vec<usize> {
        let is_due = |index: &usize| self.system.moves[*index].is_start == self.steps.is_empty() && !self.is_stranded();
        (0..self.system.moves.len()).filter(is_due).collect()
    }

    /// Some ways to make a move, and whether there may be more.
    pub(super) fn options(&self, state: &Evaluator, index: usize, conditions: &[Term]) -> (Vec<Step>, bool) {
        let options = self.system.options(state, index, conditions, WINDOW, CHOICES);
        (options.steps, options.is_cut)
    }

    pub fn offers(&self) -> Vec<Offer> {
        let (state, before, mut next) = (self.state(), self.values_after(self.steps.len()), 1);
        let offer = |index: usize| {
            let ((steps, cut), first) = (self.options(&state, index, &[]), next);
            next += steps.len();
            let ways = steps.iter().map(|step| describe(&self.system, step, before, &self.instance)).collect();
            Offer { event: self.system.moves[index].event.name.text.to_string(), first, ways, cut }
        };
        self.moves().into_iter().map(offer).collect()
    }

    pub fn trace(&self) -> Vec<verdict::Step> {
        described(&self.system, &self.steps, &self.instance)
    }

    pub fn view(&self) -> View {
        let mut left = named(&self.instance, &self.system.variables, self.values_after(self.steps.len()));
        let own = |machine: &Machine| {
            let values = machine.variables.iter().filter_map(|x| left.shift_remove_entry(&x.term.to_string()));
            (machine.name.text.to_string(), values.collect::<Values>())
        };
        let machines = self.machine.lineage().map(own).filter(|(_, values)| !values.is_empty()).collect();
        View { length: self.steps.len(), last: self.last(), machines }
    }

    fn last(&self) -> Vec<(String, verdict::Step)> {
        let Some((step, earlier)) = self.steps.split_last() else { return Vec::new() };
        let Move { event, matches, .. } = &self.system.moves[step.index];
        let mut all = vec![describe(&self.system, step, self.values_after(earlier.len()), &self.instance)];
        if let Some((way, values)) = step.way.as_ref().filter(|_| !earlier.is_empty()) {
            let mut known = self.instance.clone();
            known.set_all(&event.parameter_terms(), &step.parameters);
            known.set_all(&matches[*way].open, values);
            for (above, event) in self.machine.lineage().skip(1).zip(&matches[*way].events) {
                let parameters = event.parameter_terms();
                for name in &parameters {
                    let dropped = known.get(dropped_name(*name, above.lineage().count())).cloned();
                    dropped.into_iter().for_each(|value| known.set(*name, value));
                }
                let parameters = verdict::shown(&mut known, parameters);
                all.push(verdict::Step { event: event.name.text.to_string(), parameters, changes: Values::new() });
            }
        }
        self.machine.lineage().map(|machine| machine.name.text.to_string()).zip(all).collect()
    }

    /// The first thing that is wrong after so many steps.
    pub(super) fn health_after(&self, count: usize) -> Health {
        let (mut state, mut health) = (self.state_after(count), Health::default());
        let confirmed = |end: End| {
            let trace = Some(Trace { steps: self.steps[..count].to_vec(), end });
            let trace = trace.filter(|trace| trace.replays(&self.system, &self.instance))?;
            Some(Violation::new(&self.system, &self.concerns, &trace, &self.instance, self.valuation()))
        };
        if self.steps[..count].last().is_some_and(|step| step.way.is_none()) {
            return Health { violation: confirmed(End::Unmatched), ..health };
        }
        for (index, probe) in self.system.probes.iter().enumerate().filter(|(_, probe)| probe.is_start == (count == 0))
        {
            let met = probe.values(&mut state, &[]);
            health.violation = met.rows.first().and_then(|values| confirmed(End::Probe(index, values.clone())));
            if health.violation.is_some() {
                break;
            }
            if met.is_cut || !met.rows.is_empty() {
                health.doubts.insert(format!("{} could not be evaluated in full", self.concerns[index].subject));
            }
        }
        health
    }
}
