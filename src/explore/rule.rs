//! One compiled event.
//!
//! A frame has the state, then the next state, then the parameters.

use std::sync::Arc;

use super::compile::{Choice, Code, Compiler, Fault};
use super::runtime::Runtime;
use crate::logic::Term;
use crate::model::{Action, Effect, Event};

pub struct Rule {
    pub event: Arc<Event>,
    /// The values of the parameters that enable it.
    pub guards: Choice,
    variables: usize,
    assignments: Assignments,
    /// The demonic ones first, since they are made before the coins are tossed.
    pub branches: Vec<Branch>,
}

/// An action that has several outcomes.
pub struct Branch {
    pub action: Arc<Action>,
    pub branching: Branching,
}

pub enum Branching {
    Demonic(Choice),
    Chance(Vec<Assignments>),
}

/// Values for some slots of the next state.
#[derive(Default)]
pub struct Assignments(Vec<(usize, Code, Term)>);

impl Assignments {
    fn add(&mut self, action: &Action, values: &[Term], compiler: &mut Compiler) {
        for (target, value) in action.targets.iter().zip(values) {
            self.0.extend(compiler.slot(target.primed()).map(|slot| (slot, compiler.compile(*value), *value)));
        }
    }

    #[inline]
    pub fn make(&self, frame: &mut [i64], runtime: &mut Runtime) -> Result<(), Fault> {
        for (slot, code, term) in &self.0 {
            frame[*slot] = code(frame, runtime).map_err(|stuck| Fault { stuck, term: *term })?;
        }
        Ok(())
    }
}

impl Rule {
    /// The name in each slot of the event's frames.
    pub fn names(event: &Event, variables: &[Term]) -> Vec<Term> {
        let after = variables.iter().map(|variable| variable.primed());
        variables.iter().copied().chain(after).chain(event.parameter_terms()).collect()
    }

    pub fn new(event: &Arc<Event>, variables: &[Term], runtime: &mut Runtime) -> Rule {
        let mut compiler = Compiler::new(Rule::names(event, variables), runtime);
        let conditions = Vec::from_iter(event.conditions().flat_map(|guard| guard.term.conjuncts()));
        let guards = compiler.choice(&event.parameter_terms(), &conditions);
        let (mut assignments, mut branches) = (Assignments::default(), Vec::new());
        for action in &event.actions {
            let branching = match &action.effect {
                Effect::Values(values) => {
                    assignments.add(action, values, &mut compiler);
                    continue;
                }
                Effect::Member(_) | Effect::SuchThat(_) => {
                    Branching::Demonic(compiler.choice(&action.primed_targets(), &action.before_after().conjuncts()))
                }
                Effect::Chance(outcomes) => {
                    let mut each = Vec::from_iter(outcomes.iter().map(|_| Assignments::default()));
                    each.iter_mut().zip(outcomes).for_each(|(own, one)| own.add(action, &one.values, &mut compiler));
                    Branching::Chance(each)
                }
            };
            branches.push(Branch { action: action.clone(), branching });
        }
        branches.sort_by_key(|branch| matches!(branch.branching, Branching::Chance(_)));
        Rule { event: event.clone(), guards, variables: variables.len(), assignments, branches }
    }

    /// Makes the next state what the deterministic actions make of this one.
    #[inline]
    pub fn assign(&self, frame: &mut [i64], runtime: &mut Runtime) -> Result<(), Fault> {
        frame.copy_within(..self.variables, self.variables);
        self.assignments.make(frame, runtime)
    }

    /// Tells of each next state, every outcome of `⊕|` among them, until the visitor stops it. Says whether it did.
    #[inline]
    pub fn successors(&self, frame: &mut [i64], runtime: &mut Runtime, visit: &mut Visitor) -> Result<bool, Fault> {
        self.guards.each(frame, runtime, &mut |frame, runtime| {
            self.assign(frame, runtime)?;
            branch(&self.branches, frame, runtime, visit)
        })
    }
}

type Visitor<'a> = dyn FnMut(&mut [i64], &mut Runtime) -> Result<bool, Fault> + 'a;

fn branch(branches: &[Branch], frame: &mut [i64], runtime: &mut Runtime, visit: &mut Visitor) -> Result<bool, Fault> {
    let [first, rest @ ..] = branches else { return visit(frame, runtime) };
    match &first.branching {
        Branching::Demonic(choice) => {
            choice.each(frame, runtime, &mut |frame, runtime| branch(rest, frame, runtime, visit))
        }
        Branching::Chance(outcomes) => outcomes.iter().try_fold(false, |has_stopped, outcome| {
            Ok(has_stopped || outcome.make(frame, runtime).and_then(|()| branch(rest, frame, runtime, visit))?)
        }),
    }
}
