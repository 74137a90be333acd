//! One compiled event, and the choices that it offers in a state.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use num_traits::{Signed, Zero};

use super::compile::{Code, Compiler, Memo, Runtime};
use crate::eval::{Coverage, MAX_MEMBERS, Stuck};
use crate::logic::Term;
use crate::markov::number::{Arithmetic, Exact, Id, Point, exact_text};
use crate::markov::{Result, problem};
use crate::model::{Action, Effect, Event, Located};
use crate::source::{Diagnostic, Span};

const ALL: Coverage = Coverage::All(MAX_MEMBERS);

/// What a formula among the weights was taken to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Demand {
    Positive(Id),
    Zero(Id),
}

/// What becomes of a weight that is a formula in the symbols.
#[derive(Clone, Copy)]
pub enum Formulas<'a> {
    Refused,
    Positive,
    /// It is 0, and so no transition, if it is 0 at this point. Else it is positive.
    AsAt(&'a Point),
}

/// What the events of one exploration share.
pub struct Weighing<'a> {
    pub exact: &'a Exact,
    pub formulas: Formulas<'a>,
    /// Whether a weight was left as a formula.
    pub has_formulas: Cell<bool>,
    pub demands: RefCell<IndexMap<Demand, Span>>,
}

type Rows = Rc<[Vec<i64>]>;

struct Weights {
    terms: Vec<Located>,
    are_rates: bool,
    memo: Memo<Rc<[Id]>>,
}

enum Branching {
    Demonic(Memo<Rows>),
    Chance(Vec<Vec<Code>>, Weights),
}

/// An action that has several outcomes.
struct Branch {
    action: Arc<Action>,
    slots: Vec<usize>,
    branching: Branching,
}

pub struct Rule {
    pub event: Arc<Event>,
    variables: usize,
    has_rates: bool,
    /// The conjuncts of the guards that read no parameter.
    filters: Vec<(Code, Span)>,
    /// The other conjuncts, and the values of the parameters that satisfy them.
    constraints: Vec<Term>,
    enablings: Memo<Rows>,
    assignments: Vec<(usize, Code, Arc<Action>)>,
    /// The demonic ones first, since they are made before the coins are tossed.
    branches: Vec<Branch>,
    rate: Option<Weights>,
}

/// Hears of each successor with its weight, and with `None` of the end of each demonic choice.
pub type Listener<'a> = dyn FnMut(Option<(&[i64], Id)>) -> Result<()> + 'a;

impl Weights {
    fn new(terms: Vec<Located>, are_rates: bool, names: &[Term]) -> Weights {
        let memo = Memo::new(names, &terms.iter().map(|weight| weight.term).collect::<Vec<_>>());
        Weights { terms, are_rates, memo }
    }

    fn get(&self, frame: &[i64], runtime: &mut Runtime, weighing: &Weighing) -> Result<Rc<[Id]>> {
        self.memo.get(frame, runtime, |runtime| {
            let weigh = |weight: &Located| Weights::weigh(*weight, runtime, weighing);
            let mut weights = self.terms.iter().map(weigh).collect::<Result<Vec<Id>>>()?;
            let (exact, span) = (weighing.exact, self.terms[0].span.to(self.terms[self.terms.len() - 1].span));
            let sum = exact.sum(weights.iter().copied());
            exact.check()?;
            if !self.are_rates && sum != Exact::ONE {
                if let Some(sum) = exact.as_constant(sum) {
                    return Err(problem(
                        "bad-weights",
                        span,
                        format!("the weights sum to {}, not 1", exact_text(&sum)),
                    ));
                }
                // The axioms must make the excess zero. Taking it off makes the sum 1 as a formula too. It is taken off
                // a formula, which is known to be positive: a weight of 0 must not become a transition.
                let excess = exact.sub(sum, Exact::ONE);
                weighing.demands.borrow_mut().insert(Demand::Zero(excess), span);
                if let Some(last) = weights.iter_mut().rfind(|weight| exact.as_constant(**weight).is_none()) {
                    *last = exact.sub(*last, excess);
                }
            }
            if weights.iter().any(|weight| exact.as_constant(*weight).is_none()) {
                weighing.has_formulas.set(true);
            }
            Ok(weights.into())
        })
    }

    fn weigh(weight: Located, runtime: &mut Runtime, weighing: &Weighing) -> Result<Id> {
        let (instance, exact) = (&mut runtime.instance, weighing.exact);
        let id = match weighing.formulas {
            Formulas::Positive | Formulas::AsAt(_) => instance.real(weight.term, exact),
            Formulas::Refused => instance.evaluator.rational(weight.term).map(|value| exact.constant(value)),
        };
        let id = id.map_err(|stuck| instance.explain(stuck, weight.span))?;
        if let Some(value) = exact.as_constant(id) {
            let negative = || problem("bad-weights", weight.span, format!("this is negative: {}", exact_text(&value)));
            return if value.is_negative() { Err(negative()) } else { Ok(id) };
        }
        let vanishes = match weighing.formulas {
            Formulas::AsAt(point) => exact.fraction(id).at(point).is_some_and(|value| value.is_zero()),
            Formulas::Positive | Formulas::Refused => false,
        };
        let (demand, taken) = if vanishes { (Demand::Zero(id), Exact::ZERO) } else { (Demand::Positive(id), id) };
        weighing.demands.borrow_mut().insert(demand, weight.span);
        Ok(taken)
    }
}

impl Rule {
    pub fn new(event: &Arc<Event>, variables: &[Term], is_continuous: bool, runtime: &mut Runtime) -> Rule {
        let (parameters, has_rates) = (event.parameter_terms(), is_continuous && !event.is_initialisation());
        let names = [variables, &parameters].concat();
        let mut compiler = Compiler { names: &names, runtime };
        let (mut filters, mut constraints) = (Vec::new(), Vec::new());
        for guard in event.conditions() {
            let (open, closed): (Vec<_>, Vec<_>) =
                guard.term.conjuncts().iter().partition(|part| part.mentions_any(&parameters));
            filters.extend(closed.into_iter().map(|part: Term| (compiler.compile(part), guard.span)));
            constraints.extend::<Vec<Term>>(open);
        }
        let (mut assignments, mut branches) = (Vec::new(), Vec::new());
        for action in &event.actions {
            let slots = action.targets.iter().filter_map(|target| variables.iter().position(|name| name == target));
            let mut compile = |values: &[Term]| values.iter().map(|value| compiler.compile(*value)).collect::<Vec<_>>();
            let branching = match &action.effect {
                Effect::Values(values) => {
                    assignments.extend(slots.zip(compile(values)).map(|(slot, code)| (slot, code, action.clone())));
                    continue;
                }
                Effect::Member(_) | Effect::SuchThat(_) => Branching::Demonic(Memo::new(&names, &action.terms())),
                Effect::Chance(outcomes) => Branching::Chance(
                    outcomes.iter().map(|outcome| compile(&outcome.values)).collect(),
                    Weights::new(outcomes.iter().map(|outcome| outcome.weight).collect(), has_rates, &names),
                ),
            };
            branches.push(Branch { action: action.clone(), slots: slots.collect(), branching });
        }
        branches.sort_by_key(|branch| matches!(branch.branching, Branching::Chance(..)));
        let rate = event.rate.filter(|_| has_rates).map(|rate| Weights::new(vec![rate], true, &names));
        let (event, enablings) = (event.clone(), Memo::new(variables, &constraints));
        Rule {
            event,
            variables: variables.len(),
            has_rates,
            filters,
            constraints,
            enablings,
            assignments,
            branches,
            rate,
        }
    }

    /// Tells of each way for the event to happen, and says whether it is enabled. The state starts the frame.
    #[inline]
    pub fn fire(
        &self,
        frame: &mut Vec<i64>,
        runtime: &mut Runtime,
        weighing: &Weighing,
        listen: &mut Listener,
    ) -> Result<bool> {
        let mut failure = None;
        for (filter, span) in &self.filters {
            match filter(frame, runtime) {
                Ok(0) => return Ok(false),
                Ok(_) => {}
                // An earlier guard on the parameters may be what protects it.
                Err(stuck) => failure = failure.or(Some(runtime.instance.explain(stuck, *span))),
            }
        }
        if self.event.parameters.is_empty() {
            return failure.map_or_else(|| self.happen(frame, runtime, weighing, listen), Err).map(|()| true);
        }
        let enablings = self.enablings.get(frame, runtime, |runtime| {
            let found =
                runtime.instance.evaluator.solutions_within(&self.event.parameter_terms(), &self.constraints, ALL)?;
            runtime.encode_all(found).map(Rows::from)
        });
        let (instance, span) = (&runtime.instance, self.event.parameters[0].span);
        let enablings = enablings.map_err(|stuck| instance.explain(instance.blame(stuck, &self.constraints), span))?;
        for parameters in enablings.iter() {
            frame.truncate(self.variables);
            frame.extend(parameters);
            failure.take().map_or_else(|| self.happen(frame, runtime, weighing, listen), Err)?;
        }
        Ok(!enablings.is_empty())
    }

    fn happen(&self, frame: &[i64], runtime: &mut Runtime, weighing: &Weighing, listen: &mut Listener) -> Result<()> {
        let mut next = frame[..self.variables].to_vec();
        for (slot, code, action) in &self.assignments {
            next[*slot] = code(frame, runtime).map_err(|stuck| stuck_in(action, stuck, runtime))?;
        }
        let weight =
            self.rate.as_ref().map_or(Ok(Exact::ONE), |rate| rate.get(frame, runtime, weighing).map(|all| all[0]))?;
        let mut firing = Firing { rule: self, frame, next, runtime, weighing, listen };
        firing.choose(&self.branches, weight)
    }
}

fn stuck_in(action: &Action, stuck: Stuck, runtime: &Runtime) -> Box<Diagnostic> {
    let names = action.targets.iter().map(|target| format!("`{target}`")).collect::<Vec<_>>().join(", ");
    let stuck = runtime.instance.blame(stuck, &action.terms());
    let message = match stuck {
        Stuck::TooLarge => format!("{names} grows past 64 bits, or past {MAX_MEMBERS} members or choices"),
        Stuck::Infinite => format!("{names} may take infinitely many values, or an infinite one"),
        Stuck::Undefined(_) | Stuck::Unbound(_) | Stuck::OutOfFuel => {
            return runtime.instance.explain(stuck, action.span);
        }
    };
    problem("state-limit", action.span, message)
}

/// An event that is happening, with values for its parameters.
struct Firing<'a, 'l> {
    rule: &'a Rule,
    frame: &'a [i64],
    next: Vec<i64>,
    runtime: &'a mut Runtime,
    weighing: &'a Weighing<'a>,
    listen: &'a mut Listener<'l>,
}

impl Firing<'_, '_> {
    fn choose(&mut self, branches: &[Branch], weight: Id) -> Result<()> {
        let [Branch { action, slots, branching: Branching::Demonic(memo) }, rest @ ..] = branches else {
            return self.toss(branches, weight).and_then(|()| (self.listen)(None));
        };
        let options = memo.get(self.frame, self.runtime, |runtime| {
            let found = runtime.instance.evaluator.outcomes(action, ALL)?;
            runtime.encode_all(found).map(Rows::from)
        });
        let options = options.map_err(|stuck| stuck_in(action, stuck, self.runtime))?;
        if options.is_empty() {
            return Err(problem("not-evaluable", action.span, "this action has no value to choose"));
        }
        if options.len() > 1 && self.rule.has_rates {
            return Err(problem(
                "demonic-choice",
                action.span,
                "in continuous time each outcome needs a rate: use `⊕|`",
            ));
        }
        options.iter().try_for_each(|values| {
            slots.iter().zip(values).for_each(|(slot, value)| self.next[*slot] = *value);
            self.choose(rest, weight)
        })
    }

    fn toss(&mut self, branches: &[Branch], weight: Id) -> Result<()> {
        let [Branch { action, slots, branching: Branching::Chance(outcomes, weights) }, rest @ ..] = branches else {
            return if weight == Exact::ZERO { Ok(()) } else { (self.listen)(Some((&self.next, weight))) };
        };
        let weights = weights.get(self.frame, self.runtime, self.weighing)?;
        for (values, share) in outcomes.iter().zip(weights.iter()).filter(|outcome| *outcome.1 != Exact::ZERO) {
            for (slot, code) in slots.iter().zip(values) {
                self.next[*slot] =
                    code(self.frame, self.runtime).map_err(|stuck| stuck_in(action, stuck, self.runtime))?;
            }
            self.toss(rest, self.weighing.exact.mul(weight, *share))?;
        }
        Ok(())
    }
}
