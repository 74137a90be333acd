//! The measures of `ebprove analyze`, as numbers or as formulas.

use num_rational::BigRational;

use super::claims::STALL;
use super::formula::Symbolic;
use super::number::{Aim, Estimate, Exact, Float, Id};
use super::numerics::{Question, Reading, curve, estimate_ever};
use super::process::{Goal, Process, greatest_rate};
use super::space::{Formulas, Instance, Space};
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

impl Request<'_> {
    fn times_of(&self, quantity: &Quantity) -> &[BigRational] {
        if matches!(quantity, Quantity::Lifetime) { &[] } else { self.times }
    }
}

#[derive(Clone, Debug)]
pub enum Value {
    Number(Estimate),
    Infinite,
    /// With its value, if it has no symbol.
    Formula(String, Option<Estimate>),
}

impl Value {
    fn is_unbounded(&self) -> bool {
        let Value::Number(estimate) = self else { return false };
        !(estimate.error / estimate.value.max(Float::ONE)).to_f64().is_finite()
    }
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
    /// The space of the machine. With formulas, others follow for the values of the symbols at which a weight is 0.
    spaces: &'a [Space],
    symbolic: Option<Symbolic<'a>>,
    warnings: Vec<Diagnostic>,
    exact: &'a Exact,
    budget: &'a Budget<'a>,
}

fn target(quantity: &Quantity) -> Option<Located> {
    if let Quantity::Reach(target) = quantity { Some(*target) } else { None }
}

/// Explores a machine once, and works out every quantity at every time.
pub fn analyse(machine: &Machine, request: &Request, budget: &Budget) -> Result<Analysis> {
    let (instance, exact) = (&Instance::of(machine, budget)?, &Exact::default());
    instance.check_settings(budget)?;
    let targets: Vec<Located> = request.quantities.iter().filter_map(target).collect();
    let explore = |formulas: Formulas| Space::explore(machine, instance, &targets, formulas, exact, budget);
    let (spaces, symbolic) = if request.is_symbolic {
        let is_bounded = request.quantities.iter().all(|quantity| !request.times_of(quantity).is_empty());
        let (spaces, symbolic) = Symbolic::new(machine, instance, is_bounded, explore, exact, budget)?;
        (spaces, Some(symbolic))
    } else {
        (vec![explore(Formulas::Refused)?], None)
    };
    let mut analyser = Analyser { machine, request, spaces: &spaces, symbolic, warnings: Vec::new(), exact, budget };
    let (space, mut results) = (&spaces[0], Vec::new());
    for index in 0..request.quantities.len() {
        results.extend(analyser.measure(index)?);
    }
    if results.iter().flat_map(|result| [&result.value].into_iter().chain(&result.least)).any(Value::is_unbounded) {
        return Err(problem(
            "number-limit",
            machine.name.span,
            "the rates and times are too far apart to bound the error",
        ));
    }
    let counts_failures = |quantity: &Quantity| !matches!(quantity, Quantity::Reach(_) | Quantity::Count(_));
    let counts_failures = request.quantities.iter().any(counts_failures);
    let never_fails = counts_failures && spaces.iter().all(|space| space.working.iter().all(|is_working| *is_working));
    let stall = space.stall.iter().filter(|_| counts_failures).map(|state| {
        let message = format!("`{}` {STALL}", machine.name.text);
        Diagnostic::warning("operational-deadlock", machine.name.span, message)
            .help(format!("one such state is {state}"))
    });
    let kind = match (space.continuous, space.has_choice()) {
        (true, _) => "continuous chain",
        (false, false) => "chain",
        (false, true) => "decision process",
    };
    let warnings =
        never_fails.then(|| nothing_can_fail(machine)).into_iter().chain(stall).chain(analyser.warnings).collect();
    Ok(Analysis { states: space.len(), transitions: space.transitions(), kind, results, warnings })
}

fn nothing_can_fail(machine: &Machine) -> Diagnostic {
    let message = format!("nothing can fail in `{}`: no reachable state is non-operational", machine.name.text);
    let warning = Diagnostic::warning("nothing-can-fail", machine.name.span, message);
    let Some(stated) = machine.operational.first() else {
        let events = if machine.cycle().is_some() { "the cycle cannot start" } else { "no event is enabled" };
        return warning.help(format!(
            "say which states count as working, with `operational @works PREDICATE`; without it a state fails only if {events}"
        ));
    };
    warning
        .related(stated.span, "this always holds")
        .help("check `operational`, and that the events that break it can happen")
}

impl Analyser<'_> {
    fn measure(&mut self, index: usize) -> Result<Vec<Measured>> {
        let request = self.request;
        let times = request.times_of(&request.quantities[index]);
        let (reading, aim) = match request.quantities[index] {
            Quantity::Reliability => (Reading::Survival, Aim::Least),
            Quantity::Responsiveness => (Reading::Hit, Aim::Least),
            Quantity::Lifetime => (Reading::Reward, Aim::Least),
            Quantity::Reach(_) => (Reading::Hit, Aim::Most),
            Quantity::Count(_) => (Reading::Reward, Aim::Most),
        };
        let processes = self.spaces.iter().map(|space| self.process(space, index)).collect::<Result<Vec<_>>>()?;
        let mut values = |aim| {
            let questions = processes.iter().map(|(process, rate)| Question { process, reading, aim, rate: *rate });
            self.values(&questions.collect::<Vec<_>>(), times)
        };
        let has_range = aim == Aim::Most && processes.iter().any(|(process, _)| process.has_choice());
        let mut least = if has_range { values(Aim::Least)? } else { Vec::new() }.into_iter();
        let measured = |(place, value)| Measured {
            quantity: index,
            time: times.get::<usize>(place).cloned(),
            value,
            least: least.next(),
        };
        Ok(values(aim)?.into_iter().enumerate().map(measured).collect())
    }

    /// The process of one quantity, and in continuous time the rate at which it steps.
    fn process(&self, space: &Space, index: usize) -> Result<(Process<Id>, Option<Id>)> {
        let Request { quantities, times, .. } = *self.request;
        let marks = || &space.marks[quantities[..index].iter().filter_map(target).count()];
        let counted: Vec<bool>;
        let goal = match &quantities[index] {
            Quantity::Reliability | Quantity::Responsiveness => Goal::Failure(&space.working),
            Quantity::Lifetime => Goal::Lifetime(&space.working),
            Quantity::Reach(_) if times.is_empty() => Goal::Ever(marks()),
            Quantity::Reach(_) => Goal::Reach(marks()),
            Quantity::Count(_) if times.is_empty() => {
                return Err(Box::new(problem("missing-time", None, "`count` needs a time").help("add `--at T`")));
            }
            Quantity::Count(names) => {
                counted = self.machine.events.iter().map(|event| names.contains(&event.name.text)).collect();
                Goal::Count(&counted)
            }
        };
        let rate = space.continuous.then(|| greatest_rate(space, self.exact));
        Ok((Process::of(space, goal, rate, self.exact, self.budget)?, rate))
    }

    /// The value at each time, or in the long run, given the question for each space.
    fn values(&mut self, questions: &[Question], times: &[BigRational]) -> Result<Vec<Value>> {
        let (exact, budget, question) = (self.exact, self.budget, questions[0]);
        let Some(symbolic) = &self.symbolic else {
            if !times.is_empty() {
                return Ok(curve(question, times, exact, budget)?.into_iter().map(Value::Number).collect());
            }
            let estimate = estimate_ever(question.process, question.horizon(), exact, budget)?;
            return Ok(vec![estimate.map_or(Value::Infinite, Value::Number)]);
        };
        let mut at = |time| {
            let formula = symbolic.formula(questions, time, &mut self.warnings)?;
            let number = |id| exact.as_constant(id).map(|value| Estimate::of_ratio(&value));
            Ok(formula.map_or(Value::Infinite, |id| Value::Formula(symbolic.text(id), number(id))))
        };
        if times.is_empty() { Ok(vec![at(None)?]) } else { times.iter().map(Some).map(at).collect() }
    }
}
