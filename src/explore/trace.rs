//! A run that ends in a failure. It counts only once the evaluator has replayed it from the formulas as written.

use super::rule::Rule;
use super::system::{Demand, Match, System};
use super::walker::{FUEL, Site, Walker, with};
use crate::eval::{Evaluator, Value};
use crate::logic::Term;

pub struct Trace {
    pub steps: Vec<Step>,
    pub end: End,
}

pub struct Step {
    /// The move.
    pub index: usize,
    pub parameters: Vec<Value>,
    /// A value for each variable of the system.
    pub after: Vec<Value>,
    /// The match, and the values of its open names.
    way: Option<(usize, Vec<Value>)>,
}

pub enum End {
    /// A probe, and values for its open names.
    Probe(usize, Vec<Value>),
    /// The abstract machines cannot follow the last step, which gives their own variables no values.
    Unmatched,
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
            walker.successors(steps.is_empty(), |_| false).filter(|unmatched| *unmatched == index)?;
            let frame = walker.frame.clone();
            steps.push(step(walker, &frame, index, None));
            End::Unmatched
        }
    };
    Some(Trace { steps, end })
}

fn all_hold(evaluator: &mut Evaluator, predicates: impl IntoIterator<Item = Term>) -> bool {
    predicates.into_iter().all(|predicate| {
        evaluator.fuel = 10 * FUEL;
        evaluator.decide(predicate) == Ok(true)
    })
}

impl Trace {
    /// Whether each step is well-defined and allowed, and the failure is one.
    pub(super) fn replays(&self, system: &System, instance: &Evaluator) -> bool {
        let Some(mut evaluator) = self.replay(system, instance) else { return false };
        match (&self.end, self.steps.last()) {
            (End::Probe(index, values), _) => {
                evaluator.set_all(&system.probes[*index].open, values);
                all_hold(&mut evaluator, system.probes[*index].conditions.clone())
            }
            (End::Unmatched, last) => last.is_some_and(|last| {
                system.moves[last.index].matches.iter().all(|way| is_impossible(&mut evaluator, way, way.demands.len()))
            }),
        }
    }

    /// The evaluator in the last state, or else in the step that is not matched.
    pub fn replay(&self, system: &System, instance: &Evaluator) -> Option<Evaluator> {
        let mut evaluator = instance.clone();
        let primed = Vec::from_iter(system.variables.iter().map(|variable| variable.primed()));
        for (number, Step { index, parameters, after, way }) in self.steps.iter().enumerate() {
            let (event, matches) = (&system.moves[*index].event, &system.moves[*index].matches);
            evaluator.set_all(&event.parameter_terms(), parameters);
            evaluator.set_all(&primed, after);
            let is_kept =
                |(x, value): (&Term, &Value)| event.frame().any(|own| own == *x) || evaluator.get(*x) == Some(value);
            let keeps_the_rest = system.variables[..system.own].iter().zip(after).all(is_kept);
            let stated = event.conditions().map(|guard| guard.term);
            let stated = stated.chain(event.actions.iter().map(|action| action.before_after()));
            let is_allowed =
                event.is_initialisation() == (number == 0) && keeps_the_rest && all_hold(&mut evaluator, stated);
            if let Some((way, values)) = way {
                evaluator.set_all(&matches[*way].open, values);
                all_hold(&mut evaluator, matches[*way].conditions()).then_some(())?;
                evaluator.set_all(&system.variables, after);
            }
            is_allowed.then_some(())?;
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

/// Whether it is certain that no values meet the first so many demands.
fn is_impossible(evaluator: &mut Evaluator, way: &Match, count: usize) -> bool {
    evaluator.fuel = 10 * FUEL;
    let demands = Term::and(way.demands[..count].iter().map(|demand| demand.term));
    let open = Vec::from_iter(way.open.iter().copied().filter(|name| demands.mentions(*name)));
    evaluator.holds(Term::exists(&open, demands)) == Ok(false)
}
