//! The measures of `ebprove analyze`, as numbers or as formulas.

use num_rational::BigRational;

use super::claims::STALL;
use super::formula::Symbolic;
use super::long_run::Care;
use super::measure::When;
use super::number::{Estimate, Exact, Float, Precise};
use super::numerics::{Poisson, Question};
use super::passes::{Timed, at_times};
use super::process::{Clock, Goal, Process};
use super::quantity::Quantity;
use super::space::{Formulas, Instance, Scope, Space};
use super::{Budget, Result, problem};
use crate::model::{Located, Machine};
use crate::source::Diagnostic;

/// Beyond the horizon, a failure is looked for among so many states.
const GLANCED: usize = 100_000;

/// What is asked of one machine.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub quantities: &'a [Quantity],
    /// None stands for the long run. Some quantities have no time.
    pub times: &'a [BigRational],
    pub is_symbolic: bool,
}

impl Request<'_> {
    fn times_of(&self, quantity: &Quantity) -> &[BigRational] {
        if quantity.is_timed() { self.times } else { &[] }
    }

    fn scope(&self, machine: &Machine, instance: &Instance) -> Scope {
        let is_bounded = |time: &&BigRational| {
            let has_ceiling =
                |quantity: &Quantity| !machine.continuous || quantity.ceiling(machine, instance, time).is_some();
            self.quantities.iter().all(|quantity| quantity.is_timed() && has_ceiling(quantity))
        };
        Scope {
            ends_at_marks: self
                .quantities
                .iter()
                .all(|quantity| matches!(quantity, Quantity::Reach(_) | Quantity::Wait(_))),
            horizon: self.times.iter().max().filter(is_bounded).cloned(),
            most_states: None,
        }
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
    /// The least for a measure of failures, and else the greatest.
    pub value: Value,
    /// Beside the greatest, the least, if there are demonic choices.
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
    instance: &'a Instance,
    request: &'a Request<'a>,
    /// For each quantity, the events that it counts.
    counted: &'a [Vec<bool>],
    /// The space of the machine. With formulas, others follow for the values of the symbols at which a weight is 0.
    /// They are dropped once the last process is made.
    spaces: Vec<Space>,
    symbolic: Option<Symbolic<'a>>,
    warnings: Vec<Diagnostic>,
    exact: &'a Exact,
    budget: &'a Budget<'a>,
}

/// Explores a machine once, and works out every quantity at every time.
pub fn analyse(machine: &Machine, request: &Request, budget: &Budget) -> Result<Analysis> {
    let (instance, exact) = (&Instance::of(machine, budget)?, &Exact::default());
    instance.check_settings(budget)?;
    if request.times.is_empty() && request.quantities.iter().any(|quantity| matches!(quantity, Quantity::Count(_))) {
        let error = problem("missing-time", None, "`count` needs a time");
        return Err(Box::new(error.help("add `--at T`, or measure the `rate` of the events in the long run")));
    }
    let marked: Vec<Located> = request.quantities.iter().filter_map(Quantity::predicate).collect();
    let scope = &request.scope(machine, instance);
    let explore = |formulas: Formulas| Space::explore(machine, instance, &marked, scope, formulas, exact, budget);
    let (spaces, symbolic) = if request.is_symbolic {
        let is_bounded = request.quantities.iter().all(|quantity| !request.times_of(quantity).is_empty());
        let (spaces, symbolic) = Symbolic::new(machine, instance, is_bounded, explore, exact, budget)?;
        (spaces, Some(symbolic))
    } else {
        (vec![explore(Formulas::Refused)?], None)
    };
    let counted = &Vec::from_iter(request.quantities.iter().map(|quantity| quantity.counted(machine)));
    let mut analyser =
        Analyser { machine, instance, request, counted, spaces, symbolic, warnings: Vec::new(), exact, budget };
    let space = &analyser.spaces[0];
    let kind = match (space.continuous, space.has_choice()) {
        (true, _) => "continuous chain",
        (false, false) => "chain",
        (false, true) => "decision process",
    };
    let (states, transitions) = (space.len(), space.transitions());
    if request.quantities.iter().any(Quantity::counts_failures) {
        let stall = space.stall.iter().map(|state| {
            let message = format!("`{}` {STALL}", machine.name.text);
            Diagnostic::warning("operational-deadlock", machine.name.span, message)
                .help(format!("one such state is {state}"))
        });
        analyser.warnings =
            analyser.never_fails().then(|| nothing_can_fail(machine)).into_iter().chain(stall).collect();
    }
    let results = analyser.all()?;
    if results.iter().flat_map(|result| [&result.value].into_iter().chain(&result.least)).any(Value::is_unbounded) {
        return Err(problem(
            "number-limit",
            machine.name.span,
            "the rates and times are too far apart to bound the error",
        ));
    }
    Ok(Analysis { states, transitions, kind, results, warnings: analyser.warnings })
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
    fn never_fails(&self) -> bool {
        let works = |space: &Space| space.working.iter().all(|is_working| *is_working);
        let works_beyond = || {
            let scope = Scope { most_states: Some(GLANCED), ..Scope::default() };
            let whole = Space::explore(
                self.machine,
                self.instance,
                &[],
                &scope,
                Formulas::Positive,
                &Exact::default(),
                self.budget,
            );
            whole.is_ok_and(|whole| works(&whole))
        };
        self.spaces.iter().all(works) && (!self.spaces[0].is_cut || self.spaces[0].len() < GLANCED && works_beyond())
    }

    fn goal<'s>(&'s self, space: &'s Space, index: usize) -> Goal<'s> {
        let Request { quantities, times, .. } = *self.request;
        let own = match quantities[index].predicate() {
            Some(_) => &space.marks[quantities[..index].iter().filter_map(Quantity::predicate).count()],
            None => &self.counted[index],
        };
        quantities[index].goal(space, own, !times.is_empty())
    }

    fn all(&mut self) -> Result<Vec<Measured>> {
        let (request, mut results) = (self.request, Vec::new());
        let is_walked =
            |index: &usize| !request.is_symbolic && !request.times_of(&request.quantities[*index]).is_empty();
        let mut walked = self.walked(&Vec::from_iter((0..request.quantities.len()).filter(is_walked)))?.into_iter();
        for (index, quantity) in request.quantities.iter().enumerate() {
            let aims = if is_walked(&index) { walked.next().unwrap_or_default() } else { self.solved(index)? };
            for (place, value) in aims[0].iter().cloned().enumerate() {
                let (time, least) =
                    (request.times_of(quantity).get(place).cloned(), aims.get(1).map(|own| own[place].clone()));
                results.push(Measured { quantity: index, time, value, least });
            }
        }
        Ok(results)
    }

    /// For each of some quantities and each of its aims, the number at each time.
    fn walked(&self, indexes: &[usize]) -> Result<Vec<Vec<Vec<Value>>>> {
        let (Request { quantities, times, .. }, space) = (*self.request, &self.spaces[0]);
        let Some(last) = times.iter().max().filter(|_| !indexes.is_empty()) else { return Ok(Vec::new()) };
        let timed = |&index: &usize| {
            let aims = Box::new(move |has_choice| quantities[index].aims(has_choice));
            Timed { goal: self.goal(space, index), reading: quantities[index].reading(), aims }
        };
        let found = at_times(space, &Vec::from_iter(indexes.iter().map(timed)), times, self.exact, self.budget)?;
        let values = |(index, aims): (&usize, Vec<Vec<Estimate>>)| {
            let ceiling = || quantities[*index].ceiling(self.machine, self.instance, last);
            let missed = (space.continuous && space.is_cut).then(ceiling).flatten();
            let missed = missed
                .map_or(Precise::ZERO, |most| Precise::of_ratio(&most) * Precise::of_f64(Poisson::<f64>::OMITTED));
            aims.iter().map(|curve| curve.iter().map(|one| Value::Number(one.widened(missed))).collect()).collect()
        };
        Ok(indexes.iter().zip(found).map(values).collect())
    }

    /// For each aim of a quantity, its value in the long run, or its formula at each time.
    fn solved(&mut self, index: usize) -> Result<Vec<Vec<Value>>> {
        let (quantity, exact, budget) = (&self.request.quantities[index], self.exact, self.budget);
        let times = self.request.times_of(quantity);
        let process = |space: &Space| {
            if !self.request.is_symbolic {
                return Process::for_long_run(space, self.goal(space, index), exact, budget);
            }
            let process = Process::of(space, self.goal(space, index), Clock::Own, exact, budget)?;
            if times.is_empty() { Ok(process) } else { process.lumped(exact, budget) }
        };
        let processes = self.spaces.iter().map(process).collect::<Result<Vec<_>>>()?;
        if index + 1 == self.request.quantities.len() {
            self.spaces.clear();
        }
        let long_run = if quantity.is_steady() { When::Steady } else { When::Ever };
        let whens = Vec::from_iter(times.iter().map(When::At).chain(times.is_empty().then_some(long_run)));
        let mut values = |&aim| {
            let question = |process| Question { process, reading: quantity.reading(), aim, rate: None };
            let questions = Vec::from_iter(processes.iter().map(question));
            whens.iter().map(|when| self.value(&questions, *when)).collect()
        };
        quantity.aims(processes.iter().any(Process::has_choice)).iter().map(&mut values).collect()
    }

    /// There is a question for each space.
    fn value(&mut self, questions: &[Question], when: When) -> Result<Value> {
        let Some(symbolic) = &self.symbolic else {
            return Ok(when
                .estimate(questions[0], Care::Usual, self.exact, self.budget)?
                .map_or(Value::Infinite, Value::Number));
        };
        let formula = symbolic.formula(questions, when, &mut self.warnings)?;
        let number = |id| self.exact.as_constant(id).map(|value| Estimate::of_ratio(&value));
        Ok(formula.map_or(Value::Infinite, |id| Value::Formula(symbolic.text(id), number(id))))
    }
}
