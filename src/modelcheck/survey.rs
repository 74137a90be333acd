//! The instances of a system that are searched, in turn, and the share of the work that each gets.

use super::deep;
use super::instances::{Instances, valuation};
use super::limits::{Limits, WINDOW};
use super::visit::Visit;
use crate::eval::Evaluator;
use crate::explore::{self, Classes, Limit, Plan, System, Trace};
use crate::model::Machine;
use crate::solver::Solver;
use crate::verdict::Values;

/// What it is taken to cost to start on an instance, in the evaluator's steps.
const START: u64 = 5_000;
/// And more for each node of the formulas.
const COMPILING: u64 = 25;
/// The first rounds: each instance gets one part in so many of all the work, and the round one part in so many of what is left.
const GLANCES: [(u64, u64); 2] = [(200, 4), (30, 2)];
/// The instances of so many levels count even if the work runs out in them. A larger one is then only begun.
const FIRM_LEVELS: usize = 2;
/// The levels that are tried although a smaller instance was too large.
const LEAST_LEVELS: usize = 3;

#[derive(Default)]
pub struct Survey {
    /// The instances that the result is about.
    pub visits: Vec<Visit>,
    /// Larger ones, in which nothing was found before the work ran out.
    pub begun: Vec<Visit>,
    /// Whether the constants have values at these sizes that were not tried.
    pub has_more_constants: bool,
    /// Whether the axioms are certain to allow none of the sizes given.
    pub is_impossible: bool,
    /// A trace that the evaluator has replayed, with its instance.
    pub found: Option<(Evaluator, Trace)>,
    /// Whether that instance may have a shorter one.
    pub may_be_long: bool,
}

struct Surveyor<'a> {
    machine: &'a Machine,
    system: &'a System,
    limits: &'a Limits<'a>,
    instances: Instances,
    solver: &'a mut Solver,
    left: u64,
    tasks: Vec<Task>,
    /// The levels whose instances are all among the tasks, and the sizes of the next whose instances are.
    levels: usize,
    sizes: usize,
    survey: Survey,
}

struct Task {
    instance: Evaluator,
    values: Values,
    level: usize,
    state: State,
    /// The work that its last search was allowed.
    allowed: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// It was not searched, or the work ran out.
    Open,
    /// Another limit was met.
    TooLarge,
    /// It was searched to its end, but a choice was cut to the window.
    Narrow,
    Done,
}

impl Task {
    fn new(machine: &Machine, instance: Evaluator, level: usize) -> Task {
        Task { values: valuation(machine, &instance), instance, level, state: State::Open, allowed: 0 }
    }
}

impl Survey {
    /// Searches growing instances, after one that is given, and then looks deeper into some that were cut.
    pub fn of(
        machine: &Machine,
        system: &System,
        limits: &Limits,
        first: Option<Evaluator>,
        solver: &mut Solver,
    ) -> Survey {
        let instances = Instances::new(machine, &limits.sizes, limits.fuel);
        let (left, (tasks, levels, sizes, survey)) = (limits.work, Default::default());
        let mut surveyor = Surveyor { machine, system, limits, instances, solver, left, tasks, levels, sizes, survey };
        surveyor.grow(first);
        let is_settled = !surveyor.survey.has_more_constants && !surveyor.instances.grows() && surveyor.levels > 0;
        let Surveyor { mut survey, instances, solver, tasks, .. } = surveyor;
        survey.is_impossible = tasks.is_empty() && is_settled;
        if survey.found.is_none() {
            let visits = survey.visits.iter_mut().chain(&mut survey.begun);
            if let Some((instance, trace, may_be_long)) =
                deep::sound(visits, system, &instances.constants, limits, solver)
            {
                (survey.found, survey.may_be_long) = (Some((instance, trace)), may_be_long);
            }
        }
        survey
    }

    pub fn all(&self) -> impl Iterator<Item = &Visit> {
        self.visits.iter().chain(&self.begun)
    }
}

impl Surveyor<'_> {
    /// Short searches of many instances come first, so that a small one without end cannot use up the work.
    fn grow(&mut self, first: Option<Evaluator>) {
        self.tasks.extend(first.map(|instance| Task::new(self.machine, instance, 1)));
        for (each, share) in GLANCES.into_iter().filter(|_| !self.limits.is_patient) {
            self.round(Some(self.limits.work / each), self.left - self.left / share);
        }
        self.round(None, self.limits.work / 20);
    }

    /// Goes through the levels until only so much work is left.
    fn round(&mut self, each: Option<u64>, floor: u64) {
        let mut is_too_large = false;
        for level in 1..=self.limits.levels {
            if level > self.levels {
                self.add_level(floor);
            }
            let grows = self.instances.grows() || self.survey.has_more_constants;
            let is_patient = self.limits.is_patient && level == 1;
            let due = Vec::from_iter((0..self.tasks.len()).filter(|index| self.is_due(*index, level)));
            for (done, index) in due.iter().enumerate() {
                if self.survey.found.is_some() || (self.is_spent(floor) && !is_patient) {
                    return;
                }
                let shares = if grows { 3 } else { (due.len() - done).min(3) as u64 };
                let work = each.unwrap_or(self.left / shares);
                if is_patient || work > 2 * self.tasks[*index].allowed {
                    self.visit(*index, (!is_patient).then_some(work));
                }
            }
            let is_here = |task: &&Task| task.level == level && (task.state != State::Open || task.allowed > 0);
            let states = || self.tasks.iter().filter(is_here).map(|task| task.state);
            is_too_large |= states().any(|state| matches!(state, State::Open | State::TooLarge));
            let is_done = !grows && states().all(|state| state != State::Narrow);
            if self.survey.found.is_some() || self.is_spent(floor) || is_done || (is_too_large && level >= LEAST_LEVELS)
            {
                return;
            }
        }
    }

    /// Finds the instances of the next level, or as many as there is work for.
    fn add_level(&mut self, floor: u64) {
        let level = self.levels + 1;
        for sizes in self.instances.sizes(level).into_iter().skip(self.sizes) {
            if self.is_spent(floor) {
                return;
            }
            let is_first = self.tasks.is_empty() && level <= FIRM_LEVELS;
            let found = self.instances.valuations(&sizes, level as i64, is_first.then_some(self.solver));
            (self.left, self.sizes) = (self.left.saturating_sub(found.work + START), self.sizes + 1);
            self.survey.has_more_constants |= found.is_cut;
            for task in found.all.into_iter().map(|instance| Task::new(self.machine, instance, level)) {
                if self.tasks.iter().all(|known| known.level < level || known.values != task.values) {
                    self.tasks.push(task);
                }
            }
        }
        (self.levels, self.sizes) = (level, 0);
    }

    /// An instance is searched again at a higher level only for the sake of a wider window.
    fn is_due(&self, index: usize, level: usize) -> bool {
        let task = &self.tasks[index];
        let mut earlier = self.tasks[..index].iter().filter(|known| known.values == task.values);
        task.level == level && task.state == State::Open && earlier.all(|known| known.state == State::Narrow)
    }

    fn is_spent(&self, floor: u64) -> bool {
        self.left < floor || self.solver.is_out_of_time()
    }

    fn visit(&mut self, index: usize, most_work: Option<u64>) {
        let Limits { symmetry, progress, .. } = *self.limits;
        let Task { instance, values, level, state, allowed } = &mut self.tasks[index];
        let classes = if symmetry { Classes::of(instance, &self.instances.constants) } else { Classes::default() };
        let (window, is_symmetric) = (WINDOW.max(*level) as i64, !classes.is_empty());
        let progress = &|states: usize| {
            progress(values, &|| format!("{states} states"));
            self.solver.is_out_of_time()
        };
        let plan = Plan { classes, window, ..self.limits.plan(instance, most_work, progress) };
        let mut search = explore::search(self.system, &plan);
        self.left = self
            .left
            .saturating_sub(most_work.map_or(0, |_| search.work + START + COMPILING * self.system.size() as u64));
        *allowed = most_work.unwrap_or(0);
        *state = match search.limit {
            Some(Limit::Work) => State::Open,
            Some(_) => State::TooLarge,
            None if search.cuts.values().any(Option::is_none) => State::Narrow,
            None => State::Done,
        };
        let has_failed = search.finding.is_some();
        let is_firm = *level <= FIRM_LEVELS || self.survey.visits.iter().all(|visit| visit.values == *values);
        let is_begun = *state == State::Open && !is_firm && !has_failed;
        if let Some((_, Some(trace))) = search.finding.take_if(|(_, trace)| trace.is_some()) {
            (self.survey.found, search.limit) = (Some((instance.clone(), trace)), None);
            self.survey.may_be_long = search.cuts.values().any(Option::is_some);
        }
        self.survey.begun.retain(|earlier| earlier.values != *values);
        let (instance, values, level) = (instance.clone(), values.clone(), *level);
        let visit = Visit { instance, values, level, is_symmetric, search, has_failed, sounded: None };
        let list = if is_begun { &mut self.survey.begun } else { &mut self.survey.visits };
        match list.iter_mut().find(|earlier| earlier.values == visit.values) {
            Some(earlier) => *earlier = visit,
            None => list.push(visit),
        }
    }
}
