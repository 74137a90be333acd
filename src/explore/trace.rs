//! A run that ends in a failure. It counts only once the evaluator has replayed it from the formulas as written.

use super::rule::Rule;
use super::step::{Step, all_hold, is_impossible};
use super::system::{Demand, System};
use super::walker::{Site, Walker, with};
use crate::eval::{Evaluator, Value};

pub struct Trace {
    pub steps: Vec<Step>,
    pub end: End,
}

pub enum End {
    /// A probe, and values for its open names.
    Probe(usize, Vec<Value>),
    /// The abstract machines cannot follow the last step, which gives their own variables no values.
    Unmatched,
    /// The last step makes the watched property false.
    Broken,
}

/// The real steps through states whose canonical forms are given, and then the failure.
pub(super) fn along(system: &System, walker: &mut Walker, path: &[Vec<i64>], site: Site) -> Option<Trace> {
    let (variables, count) = (&system.variables, system.variables.len());
    let step = |walker: &mut Walker, frame: &[i64], index: usize, way: Option<usize>| {
        let (event, matches) = (&system.moves[index].event, &system.moves[index].matches);
        let names = Rule::names(event, variables);
        let known = if way.is_some() { count } else { system.own };
        let after = walker.values(frame, &names, &names[count..count + known]);
        let open = |way: usize| (way, walker.values(frame, &with(&names, &matches[way].open), &matches[way].open));
        let way = way.map(open);
        Step { index, parameters: walker.values(frame, &names, &names[2 * count..]), after, way }
    };
    let mut steps = Vec::new();
    for target in path {
        let mut found = None;
        walker.successors(steps.is_empty(), |next| {
            found = (next.state == target).then(|| (next.index, next.way, next.frame.to_vec()));
            found.is_some()
        });
        let (index, way, frame) = found?;
        steps.push(step(walker, &frame, index, Some(way)));
        walker.frame[..count].copy_from_slice(&frame[count..2 * count]);
    }
    let end = match site {
        Site::Probe(index) => {
            walker.probe(steps.is_empty()).filter(|met| *met == index)?;
            let (open, frame) = (&system.probes[index].open, walker.frame.clone());
            End::Probe(index, walker.values(&frame, &[&variables[..], open].concat(), open))
        }
        Site::Move(index) => {
            let (_, way) = walker.successors(steps.is_empty(), |_| false).filter(|failure| failure.0 == index)?;
            let frame = walker.frame.clone();
            steps.push(step(walker, &frame, index, way));
            way.map_or(End::Unmatched, |_| End::Broken)
        }
    };
    Some(Trace { steps, end })
}

impl Trace {
    /// Whether each step is well-defined and allowed, and the failure is one.
    pub fn replays(&self, system: &System, instance: &Evaluator) -> bool {
        let Some(mut evaluator) = self.replay(system, instance) else { return false };
        match (&self.end, self.steps.last()) {
            (End::Probe(index, values), last) => {
                let probe = &system.probes[*index];
                evaluator.set_all(&probe.open, values);
                last.map_or(probe.is_start, |last| last.way.is_some() && !probe.is_start)
                    && all_hold(&mut evaluator, probe.conditions.clone())
            }
            (End::Unmatched, Some(last)) => {
                let mut ways = system.moves[last.index].matches.iter();
                last.way.is_none() && ways.all(|way| is_impossible(&mut evaluator, way, way.demands.len()))
            }
            (End::Broken, Some(last)) => system.watch.as_ref().is_some_and(|watch| {
                last.way.is_some() && watch.blames(last.index) && all_hold(&mut evaluator, [watch.property.negated()])
            }),
            (_, None) => false,
        }
    }

    /// The evaluator in the last state, or else in the step that is not matched.
    fn replay(&self, system: &System, instance: &Evaluator) -> Option<Evaluator> {
        let mut evaluator = instance.clone();
        for (number, step) in self.steps.iter().enumerate() {
            let is_in_place = system.moves[step.index].is_start == (number == 0)
                && (step.way.is_some() || number + 1 == self.steps.len());
            (is_in_place && step.is_allowed(system, &mut evaluator)).then_some(())?;
            if step.way.is_some() {
                evaluator.set_all(&system.variables, &step.after);
            }
        }
        Some(evaluator)
    }

    /// For a step that is not matched, the first demand that cannot be met together with those before it.
    pub fn obstacle<'a>(&self, system: &'a System, instance: &Evaluator) -> Option<&'a Demand> {
        let (way, mut evaluator) =
            (system.moves[self.steps.last()?.index].matches.first()?, self.replay(system, instance)?);
        way.demands.get((0..way.demands.len()).find(|last| is_impossible(&mut evaluator, way, last + 1))?)
    }
}
