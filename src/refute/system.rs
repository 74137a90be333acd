//! A machine as a transition system, and the search in it for a way to a failure.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::eval::{Coverage, Eval, Evaluator, Value};
use crate::logic::{Substitution, Term};
use crate::model::{Event, Machine, Role};
use crate::obligations::{Kind, Obligation};

/// The bounds on the breadth-first search, and on the random walks after it.
const STATES: usize = 5_000;
const FUEL: u64 = 500_000;
const WALKING_FUEL: u64 = 150_000;
/// The most ways in which one event is tried in one state.
const CHOICES: usize = 64;

/// An event as predicates, joined with its abstract event if the failure speaks of variables that disappear.
pub struct Move {
    pub event: Arc<Event>,
    /// The parameters, then the after-values.
    pub open: Vec<Term>,
    predicates: Vec<Term>,
}

impl Move {
    fn new(machine: &Machine, event: &Arc<Event>, variables: &[Term]) -> Move {
        let mut open: IndexSet<Term> = event.parameter_terms().into_iter().collect();
        let mut predicates: Vec<Term> = event.conditions().map(|guard| guard.term).collect();
        open.extend(event.frame().map(Term::primed));
        predicates.extend(event.actions.iter().map(|action| action.before_after()));
        if let Some(above) = event.refines.first().filter(|_| variables.len() > machine.variables.len()) {
            let gone: Vec<Term> = above.frame().filter(|x| !machine.has_variable(*x)).map(Term::primed).collect();
            open.extend(above.parameter_terms().into_iter().chain(gone.iter().copied()));
            predicates.extend(event.witnesses.iter().map(|witness| witness.fact.term));
            predicates.extend(above.conditions().filter(|_| event.refines.len() == 1).map(|guard| guard.term));
            for action in above.actions.iter().filter(|action| action.before_after().mentions_any(&gone)) {
                let parts = action.before_after().conjuncts().into_iter();
                predicates.extend(parts.filter(|part| !action.is_deterministic() || part.mentions_any(&gone)));
            }
        }
        let unchanged: Substitution =
            variables.iter().map(|x| (x.primed(), *x)).filter(|(after, _)| !open.contains(after)).collect();
        let predicates = predicates.into_iter().map(|predicate| predicate.substitute(&unchanged)).collect();
        Move { event: event.clone(), open: open.into_iter().collect(), predicates }
    }
}

/// A move, by its index, with values for its open names.
pub type Choice = (usize, Vec<Value>);
pub type State = Vec<Value>;

/// A machine, and what it should keep true.
pub struct System {
    pub variables: Vec<Term>,
    /// For each move and variable, the place of its after-value among the open names.
    places: Vec<Vec<Option<usize>>>,
    pub moves: Vec<Move>,
    property: Term,
    /// The event that is to break it, if it has to be a certain one.
    pub culprit: Option<Arc<Event>>,
}

/// The states in which the property was found true, each with the first way to it.
pub type Reached = IndexMap<State, Way, FxBuildHasher>;

pub struct Way {
    /// The events after INITIALISATION.
    pub depth: usize,
    parent: Option<usize>,
    choice: Choice,
}

impl System {
    pub fn new(obligation: &Obligation) -> Option<System> {
        let (machine, sequent) = (obligation.component.as_machine()?, &obligation.sequent);
        let property = match obligation.kind {
            Kind::Inv => obligation.subject.as_ref()?.term,
            Kind::Dlf => Term::and(sequent.hypotheses.local().iter().map(|fact| fact.term)).implies(sequent.goal),
            _ => return None,
        };
        let mut variables: Vec<Term> = machine.variables.iter().map(|variable| variable.term).collect();
        let above = machine.abstraction.iter().flat_map(|above| &above.variables).map(|variable| variable.term);
        let gone: Vec<Term> = above.filter(|variable| !machine.has_variable(*variable)).collect();
        if property.mentions_any(&gone) {
            variables.extend(gone);
        }
        let moves: Vec<Move> = machine.events.iter().map(|event| Move::new(machine, event, &variables)).collect();
        let places =
            |step: &Move| variables.iter().map(|x| step.open.iter().position(|name| *name == x.primed())).collect();
        Some(System {
            places: moves.iter().map(places).collect(),
            variables,
            moves,
            property,
            culprit: obligation.event.clone(),
        })
    }

    /// `None` if it leaves a variable without a value.
    fn after(&self, before: &[Value], (index, values): &Choice) -> Option<State> {
        let value = |(variable, place): (usize, &Option<usize>)| {
            place.map_or(before.get(variable), |place| values.get(place)).cloned()
        };
        self.places[*index].iter().enumerate().map(value).collect()
    }

    fn is_culprit(&self, index: usize) -> bool {
        self.culprit.as_ref().is_none_or(|event| Arc::ptr_eq(event, &self.moves[index].event))
    }

    /// Some ways in which a move can be made, each with the state that it leads to.
    fn options(
        &self,
        evaluator: &mut Evaluator,
        before: &[Value],
        index: usize,
        given: &[Value],
    ) -> Vec<(Choice, State)> {
        let Move { open, predicates, .. } = &self.moves[index];
        evaluator.set_all(&self.variables, before);
        evaluator.set_all(open, given);
        let rest = evaluator.within(FUEL / 5, |evaluator| {
            evaluator.solutions_within(&open[given.len()..], predicates, Coverage::Sampled(CHOICES))
        });
        let choices = rest.unwrap_or_default().into_iter().map(|rest| (index, [given, &rest].concat()));
        choices.filter_map(|choice| self.after(before, &choice).map(|state| (choice, state))).collect()
    }

    fn is_safe(&self, evaluator: &mut Evaluator, state: &[Value]) -> Eval<bool> {
        evaluator.set_all(&self.variables, state);
        evaluator.holds(self.property)
    }

    /// The shortest trace found along which the property holds until the last event. The search goes breadth first,
    /// and if that meets its bound, on by random walks.
    pub fn search(&self, instance: &Evaluator, reached: &mut Reached) -> Option<Vec<Choice>> {
        let mut evaluator = instance.clone();
        evaluator.fuel = FUEL;
        let (starts, steps): (Vec<usize>, Vec<usize>) =
            (0..self.moves.len()).partition(|index| self.moves[*index].event.is_initialisation());
        let at_once = starts.iter().find_map(|start| self.expand(&mut evaluator, reached, None, *start).err());
        if at_once.is_some() || self.culprit.as_ref().is_some_and(|event| event.is_initialisation()) {
            return at_once;
        }
        let (initial, mut parent) = (reached.len(), 0);
        while evaluator.fuel > 0 && reached.len() < STATES {
            reached.get_index(parent)?;
            if let Some(trace) =
                steps.iter().find_map(|step| self.expand(&mut evaluator, reached, Some(parent), *step).err())
            {
                return Some(trace);
            }
            parent += 1;
        }
        evaluator.fuel = WALKING_FUEL;
        let trace = self.wander(&mut evaluator, reached, initial, steps)?;
        evaluator.fuel = FUEL;
        Some(self.shortened(&mut evaluator, trace))
    }

    /// Adds the safe states that one move leads to, and gives their indexes. Fails with a trace if the move is to blame.
    fn expand(
        &self,
        evaluator: &mut Evaluator,
        reached: &mut Reached,
        parent: Option<usize>,
        index: usize,
    ) -> Result<Vec<usize>, Vec<Choice>> {
        let from = parent.and_then(|parent| reached.get_index(parent));
        let (before, depth) = from.map_or((Vec::new(), 0), |(state, way)| (state.clone(), way.depth + 1));
        let mut children = Vec::new();
        for (choice, state) in self.options(evaluator, &before, index, &[]) {
            if let Some(known) = reached.get_index_of(&state) {
                children.push(known);
                continue;
            }
            match self.is_safe(evaluator, &state) {
                Ok(true) => children.push(reached.insert_full(state, Way { depth, parent, choice }).0),
                Ok(false) if self.is_culprit(index) => {
                    let ways =
                        std::iter::successors(parent.map(|index| &reached[index]), |way| Some(&reached[way.parent?]));
                    let mut trace: Vec<Choice> =
                        [choice].into_iter().chain(ways.map(|way| way.choice.clone())).collect();
                    trace.reverse();
                    return Err(trace);
                }
                _ => {}
            }
        }
        Ok(children)
    }

    fn wander(
        &self,
        evaluator: &mut Evaluator,
        reached: &mut Reached,
        initial: usize,
        mut steps: Vec<usize>,
    ) -> Option<Vec<Choice>> {
        const WALK: usize = 60;
        let mut rng = fastrand::Rng::with_seed(0);
        while evaluator.fuel > 0 && reached.len() < 4 * STATES && !steps.is_empty() {
            let mut here = rng.choice(0..initial)?;
            for _ in 0..WALK {
                rng.shuffle(&mut steps);
                let mut next = None;
                for &step in &steps {
                    if next.is_none() || (self.culprit.is_some() && self.is_culprit(step)) {
                        match self.expand(evaluator, reached, Some(here), step) {
                            Ok(children) => next = next.or(rng.choice(children).filter(|child| *child != here)),
                            Err(trace) => return Some(trace),
                        }
                    }
                }
                let Some(next) = next else { break };
                here = next;
            }
        }
        None
    }

    /// The trace without the events that it can do without, alone or in pairs.
    fn shortened(&self, evaluator: &mut Evaluator, mut trace: Vec<Choice>) -> Vec<Choice> {
        loop {
            let inner = 1..trace.len().saturating_sub(1);
            let mut pairs = inner.clone().rev().map(|i| (i, i)).chain(inner.flat_map(|j| (1..j).map(move |i| (i, j))));
            let mut without = |(i, j)| {
                self.rerun(evaluator, trace.iter().enumerate().filter(|(k, _)| *k != i && *k != j).map(|step| step.1))
            };
            match pairs.find_map(&mut without) {
                Some(shorter) => trace = shorter,
                None => return trace,
            }
        }
    }

    /// The same events with the same parameters, up to the first failure, if that is the one sought.
    fn rerun<'a>(&self, evaluator: &mut Evaluator, choices: impl Iterator<Item = &'a Choice>) -> Option<Vec<Choice>> {
        let (mut state, mut trace) = (Vec::new(), Vec::new());
        for old in choices {
            let mut options =
                self.options(evaluator, &state, old.0, &old.1[..self.moves[old.0].event.parameters.len()]);
            options.sort_by_key(|(choice, _)| choice != old);
            let (choice, after) = options.into_iter().next()?;
            trace.push(choice);
            state = after;
            if !self.is_safe(evaluator, &state).ok()? {
                return self.is_culprit(old.0).then_some(trace);
            }
        }
        None
    }

    /// For each event that could make a predicate on the variables false, a sequent which says that it does not.
    pub fn preservation(&self, machine: &Machine, predicate: Term) -> Vec<(Vec<Term>, Term)> {
        let sequent = |step: &Move| {
            let primed: Substitution = predicate
                .free()
                .iter()
                .map(|x| (*x, x.primed()))
                .filter(|(_, after)| step.open.contains(after))
                .collect();
            let is_start = step.event.is_initialisation();
            let facts = machine.assumptions().into_iter().filter(|fact| !is_start || fact.role == Role::Axiom);
            let before = facts.map(|fact| fact.term).chain((!is_start).then_some(predicate));
            (!primed.is_empty())
                .then(|| (before.chain(step.predicates.iter().copied()).collect(), predicate.substitute(&primed)))
        };
        self.moves.iter().filter_map(sequent).collect()
    }

    /// Whether every guard and action of the trace is well-defined and true as given, and the property false at its end.
    pub fn replays(&self, instance: &Evaluator, trace: &[Choice]) -> bool {
        let mut evaluator = instance.clone();
        let end = trace.iter().try_fold(Vec::new(), |before, choice| {
            let step = &self.moves[choice.0];
            evaluator.fuel = FUEL;
            evaluator.set_all(&self.variables, &before);
            evaluator.set_all(&step.open, &choice.1);
            step.predicates
                .iter()
                .all(|predicate| evaluator.decide(*predicate) == Ok(true))
                .then(|| self.after(&before, choice))?
        });
        end.is_some_and(|state| {
            evaluator.with(&self.variables, &state, |evaluator| evaluator.decide(self.property)) == Ok(false)
        })
    }

    /// The states along a trace, after the empty one that precedes INITIALISATION.
    pub fn states(&self, trace: &[Choice]) -> Vec<State> {
        let mut states = vec![Vec::new()];
        for choice in trace {
            states.extend(self.after(&states[states.len() - 1], choice));
        }
        states
    }
}
