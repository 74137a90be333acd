//! The reachable states of a machine: a Markov chain, or a decision process where demonic choice remains.

mod instance;
mod rule;

use indexmap::IndexMap;

use self::instance::FUEL;
use self::rule::{Weighing, Weighted};
use super::number::{Arithmetic, Exact, Id};
use super::{Budget, Result, problem};
use crate::explore::{Code, Codes, Compiler, Runtime, Walk};
use crate::logic::Term;
use crate::model::{Located, Machine};
use crate::source::{Diagnostic, Span};

pub use instance::Instance;
pub use rule::{Demand, Formulas};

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
    first_choice: Vec<u32>,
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
}

impl Space {
    pub fn explore(
        machine: &Machine,
        instance: &Instance,
        predicates: &[Located],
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
            first_choice: vec![0],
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
        };
        let (has_formulas, demands) = Default::default();
        let weighing = Weighing { instance: instance.clone().into(), exact, formulas, has_formulas, demands };
        let runtime = Runtime::new(instance.evaluator.clone(), Codes::new(&instance.evaluator.universe), FUEL);
        let walk = Walk::new(variables.len());
        let mut explorer = Explorer { machine, variables, runtime, walk, space, budget, weighing: &weighing };
        explorer.run(predicates)?;
        let space = explorer.space;
        let (demands, has_formulas) = (weighing.demands.take(), weighing.has_formulas.get());
        exact.check().map(|()| Space { demands, has_formulas, ..space })
    }

    pub fn len(&self) -> usize {
        self.first_choice.len() - 1
    }

    pub fn transitions(&self) -> usize {
        self.transitions.len()
    }

    /// What the demon may pick in a state. In continuous time all events race in one choice, or there is none.
    pub fn choices(&self, state: usize) -> impl ExactSizeIterator<Item = &[Transition]> {
        let bounds = &self.first_transition[self.first_choice[state] as usize..=self.first_choice[state + 1] as usize];
        bounds.windows(2).map(|bounds| &self.transitions[bounds[0] as usize..bounds[1] as usize])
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

struct Explorer<'a> {
    machine: &'a Machine,
    variables: Vec<Term>,
    runtime: Runtime,
    walk: Walk,
    space: Space,
    budget: &'a Budget<'a>,
    weighing: &'a Weighing<'a>,
}

impl Explorer<'_> {
    fn run(&mut self, predicates: &[Located]) -> Result<()> {
        let machine = self.machine;
        let rule = |event| Weighted::new(event, &self.variables, machine.continuous, &mut self.runtime);
        let rules: Vec<(Weighted, u32)> = machine.events.iter().map(rule).zip(0..).collect();
        let (starts, rules): (Vec<_>, Vec<_>) =
            rules.into_iter().partition(|rule| rule.0.rule.event.is_initialisation());
        let mut compiler = Compiler::new(self.variables.clone(), &mut self.runtime);
        let mut compile = |term: Term, span: Span| (compiler.compile(term), Located { term, span });
        let marks: Vec<(Code, Located)> = predicates.iter().map(|mark| compile(mark.term, mark.span)).collect();
        let operational: Vec<(Code, Located)> =
            machine.operational.iter().map(|fact| compile(fact.term, fact.span)).collect();
        let first_group = machine.cycle().map(|mut cycle| cycle.groups.swap_remove(0));
        let is_sign =
            |rule: &(Weighted, u32)| first_group.as_ref().is_none_or(|group| group.contains(&rule.0.rule.event));
        let signs_of_life: Vec<bool> = rules.iter().map(is_sign).collect();

        let mut frame = vec![0; self.runtime.width];
        let (start, index) = starts.first().ok_or_else(|| {
            problem("no-initialisation", machine.name.span, "a machine without `INITIALISATION` has no states")
        })?;
        self.fire(start, *index, &mut frame)?;
        let (bounds, transitions) =
            (self.space.first_transition.split_off(1), std::mem::take(&mut self.space.transitions));
        let row = |(start, end): (&u32, &u32)| {
            transitions[*start as usize..*end as usize].iter().map(|t| (t.target, t.weight)).collect()
        };
        self.space.initial = [0].iter().chain(&bounds).zip(&bounds).map(row).collect();

        while self.walk.visit(&mut frame) {
            let mut visit = || {
                let mut is_alive = false;
                for ((rule, index), is_sign) in rules.iter().zip(&signs_of_life) {
                    is_alive |= self.fire(rule, *index, &mut frame)? && *is_sign;
                }
                for (index, mark) in marks.iter().enumerate() {
                    let holds = self.test(mark, &mut frame)?;
                    self.space.marks[index].push(holds);
                }
                let all = operational.iter().try_fold(true, |all, fact| Ok(all && self.test(fact, &mut frame)?));
                if operational.is_empty() { Ok(is_alive) } else { all }
            };
            let is_working = visit().map_err(|error: Box<Diagnostic>| self.in_state(*error, &frame))?;
            self.finish_state(is_working, &frame)?;
        }
        Ok(())
    }

    fn test(&mut self, (code, formula): &(Code, Located), frame: &mut [i64]) -> Result<bool> {
        code(frame, &mut self.runtime).map(|code| code != 0).map_err(|stuck| {
            let instance = self.weighing.instance.borrow();
            instance.explain(instance.blame(stuck, &[formula.term]), formula.span)
        })
    }

    #[inline]
    fn fire(&mut self, weighted: &Weighted, event: u32, frame: &mut [i64]) -> Result<bool> {
        let (Explorer { walk, space, budget, machine, weighing, runtime, .. }, rule) = (self, &weighted.rule);
        let is_race = space.continuous && !rule.event.is_initialisation();
        weighted.fire(frame, runtime, weighing, &mut |successor| {
            match successor {
                Some((state, weight)) => {
                    space.transitions.push(Transition { target: walk.reach(state), weight, event })
                }
                None if is_race => {}
                None => space.end_choice(),
            }
            let limit = TRANSITIONS_EACH * budget.max_states;
            if space.transitions.len() > limit {
                let message = format!("`{}` has more than {limit} transitions", machine.name.text);
                return Err(Box::new(problem("state-limit", rule.event.name.span, message).help(RAISE)));
            }
            budget.spend(64)
        })
    }

    fn finish_state(&mut self, is_working: bool, frame: &[i64]) -> Result<()> {
        self.space.end_choice();
        self.space.first_choice.push(self.space.first_transition.len() as u32 - 1);
        self.space.working.push(is_working);
        for (range, code) in self.space.ranges.iter_mut().zip(frame) {
            *range = (range.0.min(*code), range.1.max(*code));
        }
        if is_working && self.space.stall.is_none() && self.space.choices(self.space.len() - 1).len() == 0 {
            self.space.stall = Some(self.describe(frame));
        }
        let (limit, (states, bytes)) = (self.budget.max_states, self.walk.size());
        if states > limit {
            return Err(self.growth(format!("has more than {limit} states")));
        }
        if self.runtime.codes.members() > MEMBERS_EACH * limit.max(1 << 16) || bytes > BYTES_EACH * limit.max(1 << 16) {
            return Err(self.growth(format!("has states too large for a limit of {limit}")));
        }
        self.budget.spend(16 * std::mem::take(&mut self.runtime.work) as usize)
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
