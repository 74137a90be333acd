//! The reachable states of a machine: a Markov chain, or a decision process where demonic choice remains.

mod instance;
mod rule;
mod scope;

use std::cmp::Ordering;
use std::sync::Arc;

use indexmap::IndexMap;

use self::instance::FUEL;
use self::rule::{Weighing, Weighted};
use self::scope::{Drift, Frontier};
use super::number::{Arithmetic, Exact, Float, Id};
use super::{Budget, Result, problem};
use crate::explore::{Code, Codes, Compiler, Runtime, Walk};
use crate::logic::Term;
use crate::model::{Event, Located, Machine};
use crate::source::{Diagnostic, Span};

pub use instance::Instance;
pub use rule::{Demand, Formulas};
pub use scope::Scope;

/// For each state that is allowed: transitions, members of the sets in states, and bytes of packed states.
const TRANSITIONS_EACH: usize = 16;
const MEMBERS_EACH: usize = 4;
const BYTES_EACH: usize = 128;

#[derive(Clone, Copy)]
pub struct Transition {
    pub target: u32,
    /// A probability, or a rate.
    pub weight: Id,
    /// Its index among the machine's events.
    pub event: u32,
}

pub struct Space {
    pub continuous: bool,
    span: Span,
    /// For each state, where its choices start and end. One whose successors no question needs has none.
    choices: Vec<[u32; 2]>,
    first_transition: Vec<u32>,
    transitions: Vec<Transition>,
    /// The distributions that INITIALISATION may choose from.
    pub initial: Vec<Vec<(u32, Id)>>,
    /// For each event, whether it ticks.
    pub ticks: Vec<bool>,
    /// For each state, whether it is operational.
    pub working: Vec<bool>,
    /// For each predicate that was asked for, whether it holds in each state.
    pub marks: Vec<Vec<bool>>,
    /// For each variable, its least and greatest code.
    pub ranges: Vec<(i64, i64)>,
    /// What was assumed of the weights that are formulas.
    pub demands: IndexMap<Demand, Span>,
    /// Whether some weight is still a formula.
    pub has_formulas: bool,
    /// An operational state in which no event is enabled.
    pub stall: Option<String>,
    /// Whether there are states beyond the horizon. In continuous time they may be reached by then, with a probability
    /// of at most [`super::numerics::Poisson::OMITTED`].
    pub is_cut: bool,
}

impl Space {
    pub fn explore(
        machine: &Machine,
        instance: &Instance,
        predicates: &[Located],
        scope: &Scope,
        formulas: Formulas,
        exact: &Exact,
        budget: &Budget,
    ) -> Result<Space> {
        if let Some(event) = machine.events.iter().find(|event| event.rate.is_some() && !machine.continuous) {
            let message =
                format!("`{}` inherits a rate, but `{}` is not continuous", event.name.text, machine.name.text);
            return Err(Box::new(problem("mixed-time", event.name.span, message).help("write `continuous machine`")));
        }
        let variables: Vec<Term> = machine.variables.iter().map(|variable| variable.term).collect();
        let space = Space {
            continuous: machine.continuous,
            span: machine.name.span,
            choices: Vec::new(),
            first_transition: vec![0],
            transitions: Vec::new(),
            initial: Vec::new(),
            ticks: machine.events.iter().map(|event| machine.ticks(event)).collect(),
            working: Vec::new(),
            marks: vec![Vec::new(); predicates.len()],
            ranges: vec![(i64::MAX, i64::MIN); variables.len()],
            demands: IndexMap::new(),
            has_formulas: false,
            stall: None,
            is_cut: false,
        };
        let (has_formulas, demands) = Default::default();
        let weighing = Weighing { instance: instance.clone().into(), exact, formulas, has_formulas, demands };
        let runtime = Runtime::new(instance.evaluator.clone(), Codes::new(&instance.evaluator.universe), FUEL);
        let (walk, frontier) = (Walk::new(variables.len()), Frontier::new(scope, predicates.len(), machine.continuous));
        let most_states = scope.most_states.unwrap_or(usize::MAX).min(budget.max_states);
        let (visits, weighing) = (Vec::new(), &weighing);
        let mut explorer =
            Explorer { machine, variables, runtime, walk, frontier, visits, space, most_states, budget, weighing };
        explorer.run(predicates, scope)?;
        let space = explorer.space;
        let (demands, has_formulas) = (weighing.demands.take(), weighing.has_formulas.get());
        exact.check().map(|()| Space { demands, has_formulas, ..space })
    }

    pub fn len(&self) -> usize {
        self.choices.len()
    }

    pub fn transitions(&self) -> usize {
        self.transitions.len()
    }

    /// What the demon may pick in a state. In continuous time all events race in one choice, or there is none.
    pub fn choices(&self, state: usize) -> impl ExactSizeIterator<Item = &[Transition]> {
        let bounds = &self.first_transition[self.choices[state][0] as usize..=self.choices[state][1] as usize];
        bounds.windows(2).map(|bounds| &self.transitions[bounds[0] as usize..bounds[1] as usize])
    }

    /// The transitions of all the choices of a state.
    #[inline]
    pub fn transitions_of(&self, state: usize) -> &[Transition] {
        let [start, end] = self.choices[state].map(|choice| self.first_transition[choice as usize] as usize);
        &self.transitions[start..end]
    }

    pub fn always_ticks(&self) -> bool {
        self.continuous || self.transitions.iter().all(|step| self.ticks[step.event as usize])
    }

    pub fn has_choice(&self) -> bool {
        self.initial.len() > 1 || (0..self.len()).any(|state| self.choices(state).len() > 1)
    }

    /// The error for a machine whose time can stand still.
    pub fn timeless(&self) -> Box<Diagnostic> {
        let error = problem("timeless-loop", self.span, "events that take no time can go on for ever");
        Box::new(error.help("a new event takes no time, so it must be `convergent`, or stop with probability 1"))
    }

    fn end_choice(&mut self) {
        if self.first_transition.last() != Some(&(self.transitions.len() as u32)) {
            self.first_transition.push(self.transitions.len() as u32);
        }
    }
}

/// How much has been done with a state.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Reached,
    Marked,
    Expanded,
}

struct Explorer<'a> {
    machine: &'a Machine,
    variables: Vec<Term>,
    runtime: Runtime,
    walk: Walk,
    frontier: Frontier,
    visits: Vec<Visit>,
    space: Space,
    most_states: usize,
    budget: &'a Budget<'a>,
    weighing: &'a Weighing<'a>,
}

/// What is evaluated in a state.
struct Program {
    /// Each event but INITIALISATION, with its index, and whether a state where it is enabled is alive.
    rules: Vec<(Weighted, u32, bool)>,
    marks: Vec<(Code, Located)>,
    operational: Vec<(Code, Located)>,
}

impl Explorer<'_> {
    fn run(&mut self, predicates: &[Located], scope: &Scope) -> Result<()> {
        let machine = self.machine;
        let first_group = machine.cycle().map(|mut cycle| cycle.groups.swap_remove(0));
        let rule = |(event, index): (&Arc<Event>, u32)| {
            let is_sign = first_group.as_ref().is_none_or(|group| group.contains(event));
            (Weighted::new(event, &self.variables, machine.continuous, &mut self.runtime), index, is_sign)
        };
        let (starts, rules): (Vec<_>, Vec<_>) =
            machine.events.iter().zip(0..).map(rule).partition(|rule| rule.0.rule.event.is_initialisation());
        let mut compiler = Compiler::new(self.variables.clone(), &mut self.runtime);
        let mut compile = |term: Term, span: Span| (compiler.compile(term), Located { term, span });
        let marks = predicates.iter().map(|mark| compile(mark.term, mark.span)).collect();
        let operational = machine.operational.iter().map(|fact| compile(fact.term, fact.span)).collect();
        let program = Program { rules, marks, operational };

        let mut frame = vec![0; self.runtime.width];
        let (start, index, _) = starts.first().ok_or_else(|| {
            problem("no-initialisation", machine.name.span, "a machine without `INITIALISATION` has no states")
        })?;
        self.fire(start, *index, &mut frame)?;
        let (bounds, transitions) =
            (self.space.first_transition.split_off(1), std::mem::take(&mut self.space.transitions));
        let row = |(start, end): (&u32, &u32)| {
            transitions[*start as usize..*end as usize].iter().map(|t| (t.target, t.weight)).collect()
        };
        self.space.initial = [0].iter().chain(&bounds).zip(&bounds).map(row).collect();
        transitions.iter().for_each(|step| self.frontier.arrive(step.target, self.frontier.start, false));

        loop {
            while let Some(state) = self.frontier.next() {
                self.make_room()?;
                self.walk.read(state, &mut frame);
                self.visit(state, &program, &mut frame).map_err(|error| self.in_state(*error, &frame))?;
                self.budget.spend(16 * std::mem::take(&mut self.runtime.work) as usize)?;
            }
            self.space.is_cut = self.frontier.has_waiting();
            let Some(time) = scope.horizon.as_ref().filter(|_| machine.continuous && self.space.is_cut) else {
                return Ok(());
            };
            if !self.frontier.widen(&self.drifts(f64::of_ratio(time).max(f64::MIN_POSITIVE))) {
                return Ok(());
            }
        }
    }

    /// That of each distance from the start, in some time.
    fn drifts(&self, time: f64) -> Vec<Drift> {
        if self.weighing.has_formulas.get() {
            return vec![Drift { onward: f64::INFINITY, back: 0.0 }];
        }
        let (mut rate, mut drifts) = (self.weighing.exact.rounding::<f64>(), Vec::new());
        for state in (0..self.space.len()).filter(|state| !self.space.transitions_of(*state).is_empty()) {
            let (distance, mut onward, mut back) = (self.frontier.distance(state as u32), 0.0, 0.0);
            for step in self.space.transitions_of(state) {
                match self.frontier.distance(step.target).cmp(&distance) {
                    Ordering::Greater => onward += rate(step.weight).max(f64::MIN_POSITIVE) * (1.0 + 1e-6) * time,
                    Ordering::Less => back += rate(step.weight).min(1e100) * (1.0 - 1e-6) * time.min(1e100),
                    Ordering::Equal => {}
                }
            }
            drifts.resize(drifts.len().max(distance + 1), Drift { onward: 0.0, back: 1e200 });
            drifts[distance] =
                Drift { onward: drifts[distance].onward.max(onward), back: drifts[distance].back.min(back) };
        }
        drifts
    }

    fn visit(&mut self, state: u32, program: &Program, frame: &mut [i64]) -> Result<()> {
        let (index, before) = (state as usize, self.visits[state as usize]);
        if before == Visit::Reached {
            for (mark, predicate) in program.marks.iter().enumerate() {
                self.space.marks[mark][index] = self.test(predicate, frame)?;
            }
            for (range, code) in self.space.ranges.iter_mut().zip(&*frame) {
                *range = (range.0.min(*code), range.1.max(*code));
            }
            self.visits[index] = Visit::Marked;
        }
        let departure = self.frontier.departure(state, self.space.marks.iter().map(|marks| marks[index]));
        let expands = departure.is_some() && before != Visit::Expanded;
        let is_alive = if expands { Some(self.expand(index, program, frame)?) } else { None };
        if before == Visit::Reached {
            self.space.working[index] = self.is_working(is_alive, program, frame)?;
        }
        if expands && self.space.working[index] && self.space.stall.is_none() && self.space.choices(index).len() == 0 {
            self.space.stall = Some(self.describe(frame));
        }
        if let Some(from) = departure {
            let Space { continuous, ticks, .. } = &self.space;
            for step in self.space.transitions_of(index) {
                self.frontier.arrive(step.target, from, *continuous || ticks[step.event as usize]);
            }
        }
        Ok(())
    }

    /// Gives a state its choices, and says whether it is alive.
    fn expand(&mut self, state: usize, program: &Program, frame: &mut [i64]) -> Result<bool> {
        let (first, mut is_alive) = (self.space.first_transition.len() as u32 - 1, false);
        for (rule, index, is_sign) in &program.rules {
            is_alive |= self.fire(rule, *index, frame)? && *is_sign;
        }
        self.space.end_choice();
        self.space.choices[state] = [first, self.space.first_transition.len() as u32 - 1];
        self.visits[state] = Visit::Expanded;
        Ok(is_alive)
    }

    fn is_working(&mut self, is_alive: Option<bool>, program: &Program, frame: &mut [i64]) -> Result<bool> {
        if !program.operational.is_empty() {
            return program.operational.iter().try_fold(true, |all, fact| Ok(all && self.test(fact, frame)?));
        }
        let mut signs = program.rules.iter().filter(|(.., is_sign)| *is_sign && is_alive.is_none());
        signs.try_fold(is_alive == Some(true), |any, (rule, ..)| {
            Ok(any || rule.is_enabled(frame, &mut self.runtime, self.weighing)?)
        })
    }

    fn test(&mut self, (code, formula): &(Code, Located), frame: &mut [i64]) -> Result<bool> {
        code(frame, &mut self.runtime).map(|code| code != 0).map_err(|stuck| {
            let instance = self.weighing.instance.borrow();
            instance.explain(instance.blame(stuck, &[formula.term]), formula.span)
        })
    }

    #[inline]
    fn fire(&mut self, weighted: &Weighted, event: u32, frame: &mut [i64]) -> Result<bool> {
        let (Explorer { walk, space, budget, machine, weighing, runtime, most_states, .. }, rule) =
            (self, &weighted.rule);
        let is_race = space.continuous && !rule.event.is_initialisation();
        weighted.fire(frame, runtime, weighing, &mut |successor| {
            match successor {
                Some((state, weight)) => {
                    space.transitions.push(Transition { target: walk.reach(state), weight, event })
                }
                None if is_race => {}
                None => space.end_choice(),
            }
            let limit = TRANSITIONS_EACH * *most_states;
            if space.transitions.len() > limit {
                let message = format!("`{}` has more than {limit} transitions", machine.name.text);
                return Err(Box::new(problem("state-limit", rule.event.name.span, message).help(RAISE)));
            }
            budget.spend(64)
        })
    }

    /// Makes room for the states that have been reached, within the limits.
    fn make_room(&mut self) -> Result<()> {
        let (limit, (states, bytes)) = (self.most_states, self.walk.size());
        if states > limit {
            return Err(self.growth(format!("has more than {limit} states")));
        }
        if self.runtime.codes.members() > MEMBERS_EACH * limit.max(1 << 16) || bytes > BYTES_EACH * limit.max(1 << 16) {
            return Err(self.growth(format!("has states too large for a limit of {limit}")));
        }
        if states >> 15 > self.visits.len() >> 15 {
            self.budget.tell(|| format!("{states} states"));
        }
        self.visits.resize(states, Visit::Reached);
        self.space.choices.resize(states, [0; 2]);
        self.space.marks.iter_mut().chain([&mut self.space.working]).for_each(|marks| marks.resize(states, false));
        Ok(())
    }

    fn describe(&mut self, frame: &[i64]) -> String {
        self.variables.iter().zip(frame).for_each(|(name, code)| self.runtime.bind(*name, *code));
        let describe = |instance: &mut Instance| instance.describe(&self.variables);
        self.weighing.instance.borrow_mut().in_state(&mut self.runtime.evaluator, describe)
    }

    fn in_state(&mut self, error: Diagnostic, frame: &[i64]) -> Box<Diagnostic> {
        let is_placed = error.help.is_none() && error.span.is_some() && !self.variables.is_empty();
        Box::new(if is_placed {
            error.help(format!("this is in the reachable state {}", self.describe(frame)))
        } else {
            error
        })
    }

    /// The error that names the variable with the most values.
    fn growth(&self, fault: String) -> Box<Diagnostic> {
        let name = self.machine.name;
        let Some(variable) = self.walk.most_varied().map(|index| &self.machine.variables[index]) else {
            return problem("state-limit", name.span, format!("`{}` {fault}", name.text));
        };
        let message = format!("`{}` {fault}, and `{}` is the variable that grows most", name.text, variable.term);
        Box::new(problem("state-limit", variable.span, message).help(format!("bound `{}`; {RAISE}", variable.term)))
    }
}

const RAISE: &str = "`ebprove analyze` takes a higher limit with `--max-states`";
