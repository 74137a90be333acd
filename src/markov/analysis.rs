//! The measures of `ebprove analyze`, as numbers or as formulas.

use num_rational::BigRational;

use super::claims::{Region, STALL};
use super::number::{Aim, Arithmetic, Estimate, Exact, Id};
use super::numerics::{Horizon, Question, Reading, curve, estimate_ever, exactly_at, solve_ever};
use super::process::{Goal, Process, greatest_rate};
use super::space::{Demand, Instance, Space};
use super::{Budget, Result, problem};
use crate::logic::Symbol;
use crate::model::{Located, Machine};
use crate::source::Diagnostic;

#[derive(Clone, Debug)]
pub enum Quantity {
    Reliability,
    Responsiveness,
    /// The mean time to failure.
    Lifetime,
    Reach(Located),
    /// The expected occurrences of these events together.
    Count(Vec<Symbol>),
}

/// What is asked of one machine.
pub struct Request<'a> {
    pub quantities: &'a [Quantity],
    /// None stands for the long run. The mean time to failure has no time.
    pub times: &'a [BigRational],
    pub is_symbolic: bool,
}

#[derive(Clone, Debug)]
pub enum Value {
    /// The error is absent where no certain bound is known.
    Number {
        estimate: Estimate,
        is_bounded: bool,
    },
    Infinite,
    /// With its value, if it has no symbol.
    Formula(String, Option<Estimate>),
}

/// One quantity at one time.
#[derive(Clone, Debug)]
pub struct Measured {
    /// The index of the quantity.
    pub quantity: usize,
    pub time: Option<BigRational>,
    /// The worst case: the greatest for `reach` and `count`, and else the least.
    pub value: Value,
    /// For `reach` and `count`, the least, if there are demonic choices.
    pub least: Option<Value>,
}

pub struct Analysis {
    pub states: usize,
    pub transitions: usize,
    /// "chain", "decision process" or "continuous chain".
    pub kind: &'static str,
    pub results: Vec<Measured>,
    pub warnings: Vec<Diagnostic>,
}

/// Whether a machine has weights or rates.
pub fn is_probabilistic(machine: &Machine) -> bool {
    machine.continuous || machine.events.iter().any(|event| event.chances().next().is_some())
}

struct Analyser<'a> {
    machine: &'a Machine,
    request: &'a Request<'a>,
    instance: &'a Instance,
    space: &'a Space,
    rate: Option<Id>,
    exact: &'a Exact,
    budget: &'a Budget<'a>,
}

/// Explores a machine once, and works out every quantity at every time.
pub fn analyse(machine: &Machine, request: &Request, budget: &Budget) -> Result<Analysis> {
    let (instance, exact) = (&Instance::of(machine, budget)?, &Exact::default());
    let target = |quantity: &Quantity| if let Quantity::Reach(target) = quantity { Some(*target) } else { None };
    let targets: Vec<Located> = request.quantities.iter().filter_map(target).collect();
    let space = &Space::explore(machine, instance, &targets, request.is_symbolic, exact, budget)?;
    let rate = space.continuous.then(|| greatest_rate(space, exact));
    let analyser = Analyser { machine, request, instance, space, rate, exact, budget };
    let (mut marks, mut results) = (space.marks.iter(), Vec::new());
    for (index, quantity) in request.quantities.iter().enumerate() {
        let marks = target(quantity).and_then(|_| marks.next());
        results.extend(analyser.measure(index, quantity, marks.map_or(&[], Vec::as_slice))?);
    }
    let counts_failures = |quantity: &Quantity| !matches!(quantity, Quantity::Reach(_) | Quantity::Count(_));
    let stall = space.stall.iter().filter(|_| request.quantities.iter().any(counts_failures)).map(|state| {
        let message = format!("`{}` {STALL}", machine.name.text);
        Diagnostic::warning("operational-deadlock", machine.name.span, message)
            .help(format!("one such state is {state}"))
    });
    let kind = match (space.continuous, space.has_choice()) {
        (true, _) => "continuous chain",
        (false, false) => "chain",
        (false, true) => "decision process",
    };
    Ok(Analysis { states: space.len(), transitions: space.transitions(), kind, results, warnings: stall.collect() })
}

impl Analyser<'_> {
    fn measure(&self, index: usize, quantity: &Quantity, marks: &[bool]) -> Result<Vec<Measured>> {
        let times = if matches!(quantity, Quantity::Lifetime) { &[] } else { self.request.times };
        let counted: Vec<bool>;
        let (goal, reading, aim) = match quantity {
            Quantity::Reliability => (Goal::Failure, Reading::Survival, Aim::Least),
            Quantity::Responsiveness => (Goal::Failure, Reading::Hit, Aim::Least),
            Quantity::Lifetime => (Goal::Lifetime, Reading::Reward, Aim::Least),
            Quantity::Reach(_) if times.is_empty() => (Goal::Ever(marks), Reading::Hit, Aim::Most),
            Quantity::Reach(_) => (Goal::Reach(marks), Reading::Hit, Aim::Most),
            Quantity::Count(_) if times.is_empty() => {
                return Err(Box::new(problem("missing-time", None, "`count` needs a time").help("add `--at T`")));
            }
            Quantity::Count(names) => {
                counted = self.machine.events.iter().map(|event| names.contains(&event.name.text)).collect();
                (Goal::Count(&counted), Reading::Reward, Aim::Most)
            }
        };
        let process = &Process::of(self.space, goal, self.rate, self.exact, self.budget)?;
        let values = |aim| self.values(Question { process, reading, aim, rate: self.rate }, times);
        let has_range = aim == Aim::Most && process.has_choice();
        let mut least = if has_range { values(Aim::Least)? } else { Vec::new() }.into_iter();
        let measured = |(place, value)| Measured {
            quantity: index,
            time: times.get::<usize>(place).cloned(),
            value,
            least: least.next(),
        };
        Ok(values(aim)?.into_iter().enumerate().map(measured).collect())
    }

    fn values(&self, question: Question, times: &[BigRational]) -> Result<Vec<Value>> {
        let Analyser { exact, budget, .. } = *self;
        let horizon = match question.reading {
            Reading::Hit => Horizon::Hit(question.aim),
            Reading::Survival => Horizon::Survival,
            Reading::Reward => Horizon::Reward,
        };
        Ok(match (self.request.is_symbolic, times) {
            (false, []) => {
                let number = |estimate| Value::Number { estimate, is_bounded: !question.process.has_choice() };
                vec![estimate_ever(question.process, horizon, exact, budget)?.map_or(Value::Infinite, number)]
            }
            (false, _) => {
                let estimates = curve(question, times, exact, budget)?;
                estimates.into_iter().map(|estimate| Value::Number { estimate, is_bounded: true }).collect()
            }
            (true, []) => {
                vec![self.formula(|| Ok(solve_ever(question.process, horizon, exact, budget)?.map(|solved| solved.0)))?]
            }
            (true, _) if self.space.continuous => {
                let error = problem(
                    "no-formula",
                    self.machine.name.span,
                    "in continuous time a measure at a time is no quotient of polynomials",
                );
                return Err(Box::new(error.help("leave out `--at` or `--symbolic`")));
            }
            (true, _) => {
                let at = |time| self.formula(|| exactly_at(question, time, exact, budget).map(Some));
                times.iter().map(at).collect::<Result<_>>()?
            }
        })
    }

    /// The result of an exact computation, provided that its demonic choices are the worst for all valid weights.
    fn formula(&self, compute: impl FnOnce() -> Result<Option<Id>>) -> Result<Value> {
        let (exact, span) = (self.exact, self.machine.name.span);
        let mut region = Region::new(self.instance, exact, self.budget);
        for (demand, span) in &self.space.demands {
            let condition = region.condition(*demand);
            if matches!(demand, Demand::Zero(_)) && !region.implies(&condition)? {
                return Err(problem("bad-weights", *span, "the axioms do not make these weights sum to 1"));
            }
            region.restrict(&condition);
        }
        if !self.space.demands.is_empty() {
            let none = || problem("bad-weights", span, "no values of the constants make every weight positive");
            exact.sample(region.sample("true")?.ok_or_else(none)?);
        }
        let value = compute()?;
        let conditions = exact.take_conditions();
        region.exclude(&conditions);
        exact.check()?;
        if !conditions.is_empty() && !region.implies("false")? {
            let error = problem("no-formula", span, "which demonic choice is the worst depends on the real constants");
            return Err(Box::new(error.help("order them by an axiom, or give some of them values with `--set`")));
        }
        let names: Vec<String> = self.instance.symbols.iter().map(ToString::to_string).collect();
        let number = |id| exact.as_constant(id).map(|value| Estimate::of_ratio(&value));
        Ok(value.map_or(Value::Infinite, |id| Value::Formula(exact.fraction(id).text(&names), number(id))))
    }
}
