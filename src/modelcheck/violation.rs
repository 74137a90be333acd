//! A failure that a run leads to, in a modeller's words.

use super::concerns::Concern;
use crate::eval::{Evaluator, Value};
use crate::explore::{self, End, System, Trace};
use crate::logic::Term;
use crate::source::{Label, Span};
use crate::verdict::{Ending, Step, Values, named};

pub struct Violation {
    /// `invariant`, `theorem`, `ill-defined`, `infeasible`, `deadlock`, `refinement`, `liveness` or `goal`.
    pub kind: &'static str,
    pub label: String,
    pub span: Span,
    pub message: String,
    pub related: Option<Label>,
    pub instance: Values,
    pub steps: Vec<Step>,
    /// The parameters for which a guard or an action fails in the last state, or the members for which a claim does.
    pub values: Values,
    pub ending: Option<Ending>,
}

impl Violation {
    pub fn new(
        system: &System,
        concerns: &[Concern],
        trace: &Trace,
        evaluator: &Evaluator,
        instance: Values,
    ) -> Violation {
        let steps = described(system, &trace.steps, evaluator);
        match &trace.end {
            End::Probe(index, values) => {
                let Concern { kind, label, span, message, .. } = concerns[*index].clone();
                let values = named(evaluator, &system.probes[*index].open, values);
                Violation { kind, label, span, message, related: None, instance, steps, values, ending: None }
            }
            End::Unmatched | End::Broken => {
                let name = system.moves[trace.steps[trace.steps.len() - 1].index].event.name;
                let obstacle = trace.obstacle(system, evaluator);
                let why = obstacle.map(|demand| format!(": it goes against {}", demand.what)).unwrap_or_default();
                Violation {
                    kind: "refinement",
                    label: name.text.to_string(),
                    span: name.span,
                    message: format!("the abstraction cannot follow `{}`{why}", name.text),
                    related: obstacle
                        .filter(|demand| demand.span != name.span)
                        .map(|demand| Label::new(demand.span, "this cannot hold")),
                    instance,
                    steps,
                    values: Values::new(),
                    ending: None,
                }
            }
        }
    }
}

/// Each step with its parameters and what it changes.
pub fn described(system: &System, steps: &[explore::Step], evaluator: &Evaluator) -> Vec<Step> {
    let befores = [&[][..]].into_iter().chain(steps.iter().map(|step| &step.after[..]));
    steps.iter().zip(befores).map(|(step, before)| describe(system, step, before, evaluator)).collect()
}

pub fn describe(system: &System, step: &explore::Step, before: &[Value], evaluator: &Evaluator) -> Step {
    let (event, all) = (&system.moves[step.index].event, system.variables.iter().zip(&step.after).enumerate());
    let changed = all.filter(|(index, (_, value))| before.get(*index) != Some(value));
    let (names, values): (Vec<Term>, Vec<Value>) = changed.map(|(_, (name, value))| (*name, value.clone())).unzip();
    Step {
        event: event.name.text.to_string(),
        parameters: named(evaluator, &event.parameter_terms(), &step.parameters),
        changes: named(evaluator, &names, &values),
    }
}
