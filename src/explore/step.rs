//! Single steps, found and checked by the evaluator from the formulas as written.

use super::system::{Match, Move, Probe, System};
use super::window::{self, Solutions};
use crate::eval::{Evaluator, Value};
use crate::logic::{Symbol, Term};

/// The evaluator's steps for one question.
pub const FUEL: u64 = 15_000_000;

#[derive(Clone, PartialEq, Eq)]
pub struct Step {
    /// The move.
    pub index: usize,
    pub parameters: Vec<Value>,
    /// A value for each variable of the system. Without a match, only for the machine's own.
    pub after: Vec<Value>,
    /// The match, and the values of its open names.
    pub way: Option<(usize, Vec<Value>)>,
}

/// The ways to make a move.
pub struct Options {
    pub steps: Vec<Step>,
    /// Whether there may be more.
    pub is_cut: bool,
}

impl Step {
    /// Gives the evaluator the parameters, the after-values and what the match chose.
    pub fn bind(&self, system: &System, evaluator: &mut Evaluator) {
        let Move { event, matches, .. } = &system.moves[self.index];
        evaluator.set_all(&event.parameter_terms(), &self.parameters);
        evaluator.set_all(&Vec::from_iter(system.variables.iter().map(|x| x.primed())), &self.after);
        self.way.iter().for_each(|(way, values)| evaluator.set_all(&matches[*way].open, values));
    }

    /// Whether the abstract machines cannot follow it, or the state after it meets a probe.
    pub fn fails(&self, system: &System, instance: &Evaluator) -> bool {
        let mut state = instance.clone();
        state.set_all(&system.variables, &self.after);
        let mut probes = system.probes.iter().filter(|probe| !probe.is_start);
        self.way.is_none() || probes.any(|probe| !probe.values(&mut state, &[]).rows.is_empty())
    }

    /// Whether all that it asks is well-defined and true in the evaluator's state. It leaves the step bound.
    pub fn is_allowed(&self, system: &System, evaluator: &mut Evaluator) -> bool {
        let Move { event, matches, .. } = &system.moves[self.index];
        let is_kept =
            |(x, value): (&Term, &Value)| event.frame().any(|own| own == *x) || evaluator.get(*x) == Some(value);
        let keeps_the_rest = system.variables[..system.own].iter().zip(&self.after).all(is_kept);
        self.bind(system, evaluator);
        let demands = self.way.iter().flat_map(|(way, _)| matches[*way].conditions());
        keeps_the_rest && all_hold(evaluator, event.stated().chain(demands))
    }
}

impl System {
    /// The steps of a move from the state in an evaluator that also meet some conditions, which may speak of the
    /// parameters, the after-values and the open names of a match. Up to `most` values are tried for a choice.
    pub fn options(&self, state: &Evaluator, index: usize, conditions: &[Term], window: i64, most: usize) -> Options {
        let (Move { event, matches, .. }, mut evaluator) = (&self.moves[index], state.clone());
        let (parameters, own) = (event.parameter_terms(), &self.variables[..self.own]);
        for x in own.iter().filter(|x| event.frame().all(|assigned| assigned != **x)) {
            let Some(value) = state.get(*x) else { return Options { steps: Vec::new(), is_cut: true } };
            evaluator.set(x.primed(), value.clone());
        }
        let open = Vec::from_iter(parameters.iter().copied().chain(event.frame().map(Term::primed)));
        let is_late = |condition: &&Term| matches.iter().any(|way| condition.mentions_any(&way.open));
        let (late, early): (Vec<Term>, Vec<Term>) = conditions.iter().partition(is_late);
        let mut is_cut = false;
        let mut solve = |evaluator: &mut Evaluator, names: &[Term], conditions: Vec<Term>| {
            evaluator.fuel = FUEL;
            let Solutions { rows, is_cut: has_more } = window::solve(evaluator, names, &conditions, window, most);
            is_cut |= has_more;
            rows
        };
        let (mut steps, mut is_doubtful) = (Vec::new(), false);
        for row in solve(&mut evaluator, &open, event.stated().flat_map(Term::conjuncts).chain(early).collect()) {
            evaluator.set_all(&open, &row);
            let step = |evaluator: &Evaluator, variables: &[Term], way| {
                let after = variables.iter().filter_map(|x| evaluator.get(x.primed()).cloned()).collect();
                Step { index, parameters: row[..parameters.len()].to_vec(), after, way }
            };
            let mut found = Vec::new();
            for (number, way) in matches.iter().enumerate() {
                let is_elsewhere = |name: &Term| !way.open.contains(name) && evaluator.get(*name).is_none();
                if late.iter().any(|condition| condition.free().iter().any(is_elsewhere)) {
                    continue;
                }
                for values in solve(&mut evaluator, &way.open, [way.conditions(), late.clone()].concat()) {
                    let way = (way, Some((number, values.clone())));
                    found.push(evaluator.with(&way.0.open, &values, |known| step(known, &self.variables, way.1)));
                }
            }
            if found.is_empty() && matches.iter().all(|way| is_impossible(&mut evaluator, way, way.demands.len())) {
                found.push(step(&evaluator, own, None));
            }
            for step in found {
                let is_allowed = step.is_allowed(self, &mut evaluator.clone());
                is_doubtful |= !is_allowed;
                steps.extend(is_allowed.then_some(step));
            }
        }
        Options { steps, is_cut: is_cut || is_doubtful }
    }
}

impl Probe {
    /// The values of the open names that meet it, and some more conditions, in the evaluator's state.
    pub fn values(&self, state: &mut Evaluator, conditions: &[Term]) -> Solutions {
        state.fuel = FUEL;
        window::solve(state, &self.open, &[&self.conditions, conditions].concat(), 2, window::CHOICES)
    }
}

/// The condition that a name has a value, which the evaluator keeps under a name of its own.
pub fn pin(evaluator: &mut Evaluator, name: Term, value: Value) -> Term {
    let holder = Term::var(Symbol::new(&format!("#{name}#")), name.ty());
    evaluator.set(holder, value);
    name.equals(holder)
}

pub(super) fn all_hold(evaluator: &mut Evaluator, predicates: impl IntoIterator<Item = Term>) -> bool {
    predicates.into_iter().all(|predicate| {
        evaluator.fuel = FUEL;
        evaluator.decide(predicate) == Ok(true)
    })
}

/// Whether it is certain that no values meet the first so many demands.
pub(super) fn is_impossible(evaluator: &mut Evaluator, way: &Match, count: usize) -> bool {
    evaluator.fuel = FUEL;
    let demands = Term::and(way.demands[..count].iter().map(|demand| demand.term));
    let open = Vec::from_iter(way.open.iter().copied().filter(|name| demands.mentions(*name)));
    evaluator.holds(Term::exists(&open, demands)) == Ok(false)
}
