//! The choices that an event offers in a state, each with the weights of its outcomes.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use num_traits::{Signed, Zero};

use super::Instance;
use crate::eval::{Excess, Stuck};
use crate::explore::{Branch, Branching, Fault, Memo, Rule, Runtime};
use crate::logic::Term;
use crate::markov::number::{Arithmetic, Exact, Id, Point, exact_text};
use crate::markov::{Result, problem};
use crate::model::{Action, Effect, Event, Located};
use crate::source::{Diagnostic, Span};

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
    pub instance: RefCell<Instance>,
    pub exact: &'a Exact,
    pub formulas: Formulas<'a>,
    /// Whether a weight was left as a formula.
    pub has_formulas: Cell<bool>,
    pub demands: RefCell<IndexMap<Demand, Span>>,
}

struct Weights {
    terms: Vec<Located>,
    are_rates: bool,
    memo: Memo<Rc<[Id]>>,
}

pub struct Weighted {
    pub rule: Rule,
    variables: usize,
    has_rates: bool,
    rate: Option<Weights>,
    /// Those of each probabilistic branch.
    weights: Vec<Weights>,
}

/// A fault has no place yet.
enum Failure {
    Fault(Fault),
    Placed(Box<Diagnostic>),
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Failure {
        Failure::Fault(fault)
    }
}

impl From<Box<Diagnostic>> for Failure {
    fn from(error: Box<Diagnostic>) -> Failure {
        Failure::Placed(error)
    }
}

type Fired<T> = std::result::Result<T, Failure>;

/// Hears of each successor with its weight, and with `None` of the end of each demonic choice.
pub type Listener<'a> = dyn FnMut(Option<(&[i64], Id)>) -> Result<()> + 'a;

impl Weights {
    fn new(terms: Vec<Located>, are_rates: bool, names: &[Term]) -> Weights {
        let memo = Memo::new(names, &terms.iter().map(|weight| weight.term).collect::<Vec<_>>());
        Weights { terms, are_rates, memo }
    }

    fn get(&self, frame: &mut [i64], runtime: &mut Runtime, weighing: &Weighing) -> Result<Rc<[Id]>> {
        self.memo.get(frame, runtime, |runtime| {
            let weigh = |instance: &mut Instance| {
                self.terms.iter().map(|weight| Weights::weigh(*weight, instance, weighing)).collect::<Result<Vec<Id>>>()
            };
            let mut weights = runtime.ask(|evaluator| weighing.instance.borrow_mut().in_state(evaluator, weigh))?;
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

    fn weigh(weight: Located, instance: &mut Instance, weighing: &Weighing) -> Result<Id> {
        let exact = weighing.exact;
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

impl Weighted {
    pub fn new(event: &Arc<Event>, variables: &[Term], is_continuous: bool, runtime: &mut Runtime) -> Weighted {
        let (rule, names) = (Rule::new(event, variables, runtime), Rule::names(event, variables));
        let has_rates = is_continuous && !event.is_initialisation();
        let weights = |branch: &Branch| {
            let Effect::Chance(outcomes) = &branch.action.effect else { return None };
            Some(Weights::new(outcomes.iter().map(|outcome| outcome.weight).collect(), has_rates, &names))
        };
        let weights = rule.branches.iter().filter_map(weights).collect();
        let rate = event.rate.filter(|_| has_rates).map(|rate| Weights::new(vec![rate], true, &names));
        Weighted { rule, variables: variables.len(), has_rates, rate, weights }
    }

    /// Tells of each way for the event to happen, and says whether it is enabled. The state starts the frame.
    #[inline]
    pub fn fire(
        &self,
        frame: &mut [i64],
        runtime: &mut Runtime,
        weighing: &Weighing,
        listen: &mut Listener,
    ) -> Result<bool> {
        let (mut firing, mut is_enabled) = (Firing { event: self, weighing, listen }, false);
        let fired = self.rule.guards.each(frame, runtime, &mut |frame, runtime| {
            is_enabled = true;
            firing.happen(frame, runtime).map(|()| false).map_err(|failure| match failure {
                Failure::Fault(fault) => self.in_actions(fault, &weighing.instance.borrow()).into(),
                placed => placed,
            })
        });
        fired.map(|_| is_enabled).map_err(|failure| match failure {
            Failure::Fault(fault) => self.in_guards(fault, &weighing.instance.borrow()),
            Failure::Placed(error) => error,
        })
    }

    pub fn is_enabled(&self, frame: &mut [i64], runtime: &mut Runtime, weighing: &Weighing) -> Result<bool> {
        let found = self.rule.guards.each(frame, runtime, &mut |_, _| Ok(true));
        found.map_err(|fault| self.in_guards(fault, &weighing.instance.borrow()))
    }

    /// A fault in choosing the parameters is shown at the first of them.
    fn in_guards(&self, Fault { stuck, term }: Fault, instance: &Instance) -> Box<Diagnostic> {
        let event = &self.rule.event;
        let guard = event.conditions().find(|guard| guard.term.conjuncts().contains(&term)).map(|guard| guard.span);
        let parameter = event.parameters.first().map(|parameter| parameter.span);
        let span = if term.mentions_any(&event.parameter_terms()) { parameter } else { guard.or(parameter) };
        instance.explain(instance.blame(stuck, &[term]), span.unwrap_or(event.name.span))
    }

    fn in_actions(&self, Fault { stuck, term }: Fault, instance: &Instance) -> Box<Diagnostic> {
        let event = &self.rule.event;
        let has_it = |action: &&Arc<Action>| action.terms().contains(&term);
        event
            .actions
            .iter()
            .find(has_it)
            .map_or_else(|| instance.explain(stuck, event.name.span), |action| stuck_in(action, stuck, instance))
    }
}

fn stuck_in(action: &Action, stuck: Stuck, instance: &Instance) -> Box<Diagnostic> {
    let names = action.targets.iter().map(|target| format!("`{target}`")).collect::<Vec<_>>().join(", ");
    let stuck = instance.blame(stuck, &action.terms());
    let message = match stuck {
        Stuck::TooLarge(Excess::Bits(limit)) => format!("{names} grows past {limit} bits"),
        Stuck::TooLarge(Excess::Members(limit)) => format!("{names} needs a set or a choice of over {limit} members"),
        Stuck::TooLarge(Excess::Parts) => format!("{names} grows too large: {stuck}"),
        Stuck::Infinite => format!("{names} may take infinitely many values, or an infinite one"),
        Stuck::Undefined(_) | Stuck::Unbound(_) | Stuck::OutOfFuel | Stuck::TooDeep => {
            return instance.explain(stuck, action.span);
        }
    };
    problem("state-limit", action.span, message)
}

/// An event that is happening, with values for its parameters in the frame.
struct Firing<'a, 'l> {
    event: &'a Weighted,
    weighing: &'a Weighing<'a>,
    listen: &'a mut Listener<'l>,
}

impl Firing<'_, '_> {
    fn happen(&mut self, frame: &mut [i64], runtime: &mut Runtime) -> Fired<()> {
        let Weighted { rule, rate, .. } = self.event;
        rule.assign(frame, runtime)?;
        let rate = rate.as_ref().map(|rate| rate.get(frame, runtime, self.weighing)).transpose()?;
        self.choose(&rule.branches, rate.map_or(Exact::ONE, |rate| rate[0]), frame, runtime)
    }

    fn choose(&mut self, branches: &[Branch], weight: Id, frame: &mut [i64], runtime: &mut Runtime) -> Fired<()> {
        let [Branch { action, branching: Branching::Demonic(choice) }, rest @ ..] = branches else {
            self.toss(branches, &self.event.weights, weight, frame, runtime)?;
            return Ok((self.listen)(None)?);
        };
        let mut options = 0;
        let chosen = choice.each(frame, runtime, &mut |frame, runtime| {
            options += 1;
            if options > 1 && self.event.has_rates {
                let message = "in continuous time each outcome needs a rate: use `⊕|`";
                return Err(problem("demonic-choice", action.span, message).into());
            }
            self.choose(rest, weight, frame, runtime).map(|()| false)
        });
        match chosen {
            Err(Failure::Fault(fault)) => Err(stuck_in(action, fault.stuck, &self.weighing.instance.borrow()).into()),
            Ok(_) if options == 0 => {
                Err(problem("not-evaluable", action.span, "this action has no value to choose").into())
            }
            result => result.map(drop),
        }
    }

    fn toss(
        &mut self,
        branches: &[Branch],
        weights: &[Weights],
        weight: Id,
        frame: &mut [i64],
        runtime: &mut Runtime,
    ) -> Result<()> {
        let ([Branch { action, branching: Branching::Chance(outcomes) }, rest @ ..], [own, later @ ..]) =
            (branches, weights)
        else {
            let next = &frame[self.event.variables..2 * self.event.variables];
            return if weight == Exact::ZERO { Ok(()) } else { (self.listen)(Some((next, weight))) };
        };
        let shares = own.get(frame, runtime, self.weighing)?;
        for (outcome, share) in outcomes.iter().zip(shares.iter()).filter(|outcome| *outcome.1 != Exact::ZERO) {
            let placed = |fault: Fault| stuck_in(action, fault.stuck, &self.weighing.instance.borrow());
            outcome.make(frame, runtime).map_err(placed)?;
            self.toss(rest, later, self.weighing.exact.mul(weight, *share), frame, runtime)?;
        }
        Ok(())
    }
}
