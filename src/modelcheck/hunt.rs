//! Runs that break a liveness claim, in instances of all the axioms.

use indexmap::IndexMap;

use super::instances::{Instances, valuation};
use super::limits::{Limits, WINDOW};
use super::violation::{Violation, described};
use crate::eval::Evaluator;
use crate::explore::System;
use crate::liveness::{self, Finding, Lasso};
use crate::model::{Claim, Machine};
use crate::solver::Solver;
use crate::verdict::{Ending, Values, named};

/// What it is taken to cost to start on an instance, in the evaluator's steps.
const START: u64 = 20_000;

/// A run that the evaluator has confirmed.
pub struct Breach {
    pub instance: Evaluator,
    pub lasso: Lasso,
    pub violation: Violation,
}

impl Breach {
    /// If the run is a fair one that breaks the claim.
    pub fn of(machine: &Machine, claim: &Claim, system: &System, instance: &Evaluator, lasso: Lasso) -> Option<Breach> {
        let (live, label) = (claim.liveness()?, claim.label.text);
        let values = named(instance, &live.names(), &lasso.breaks(live, system, instance)?);
        let violation = Violation {
            kind: "liveness",
            label: label.to_string(),
            span: claim.span,
            message: format!("a {}run breaks `{label}`", if live.fairness.is_empty() { "" } else { "fair " }),
            related: None,
            instance: valuation(machine, instance),
            steps: described(system, &lasso.steps, instance),
            values,
            ending: Some(lasso.repeats.map_or(Ending::Deadlock, |first| Ending::Loop(first + 1))),
        };
        Some(Breach { instance: instance.clone(), lasso, violation })
    }
}

#[derive(Default)]
pub struct Hunt {
    /// The instances that were searched in full.
    pub held: Vec<Values>,
    pub breach: Option<Breach>,
}

impl Hunt {
    /// Searches small instances for about a second, after trying a run that has only some of its sets and constants.
    pub fn of(machine: &Machine, claim: &Claim, suspect: Option<(Evaluator, Lasso)>, solver: &mut Solver) -> Hunt {
        let (system, short, mut hunt) = (System::with_abstractions(machine, 0), Limits::short(), Hunt::default());
        let Some(live) = claim.liveness().filter(|_| machine.initialisation().is_some()) else { return hunt };
        if let Some((part, lasso)) = suspect {
            let sizes = part.universe.carriers().filter_map(|(set, size)| Some((set.to_string(), size?)));
            let mut instances = Instances::new(machine, &sizes.collect(), short.fuel);
            for constant in instances.constants.clone() {
                part.get(constant).into_iter().for_each(|value| instances.give(constant, value.clone()));
            }
            let whole = instances.smallest(1, solver);
            hunt.breach = whole.first().and_then(|instance| Breach::of(machine, claim, &system, instance, lasso));
        }
        let mut left = short.work / 4;
        for instance in Instances::new(machine, &IndexMap::new(), short.fuel).smallest(100, solver) {
            if hunt.breach.is_some() || left < START {
                break;
            }
            let is_late = &|_| solver.is_out_of_time();
            let limits =
                liveness::Limits { states: liveness::STATES, work: left / 4, window: Some(WINDOW as i64), is_late };
            let (finding, size) = liveness::search(&system, live, &instance, &limits);
            left = left.saturating_sub(size.work + START);
            match finding {
                Finding::Holds => hunt.held.push(valuation(machine, &instance)),
                Finding::Fails(lasso) => hunt.breach = Breach::of(machine, claim, &system, &instance, lasso),
                Finding::Open(_) => {}
            }
        }
        hunt
    }
}
