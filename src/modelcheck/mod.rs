//! Model checking: which instances of a machine are searched, for what, and for how long.

mod concerns;
mod instances;
mod violation;

use std::sync::Arc;
use std::time::Duration;

use indexmap::{IndexMap, IndexSet};

use self::concerns::Concern;
use self::instances::Instances;
use crate::eval::Evaluator;
use crate::explore::{self, Classes, Limit, Plan, Search, Site, System};
use crate::model::{Located, Machine};
use crate::refute::shown;
use crate::solver::Solver;
use crate::verdict::Values;

pub use violation::Violation;

/// The work for one machine where no size is given, in the evaluator's steps: some seconds.
const WORK: u64 = 120_000_000;
/// What it is taken to cost to start on an instance.
const START: u64 = 20_000;
/// The instances of so many levels count even if the work runs out in them. A larger one is then only begun.
const FIRM_LEVELS: usize = 2;
/// The levels that are tried although a smaller instance was too large, and the most levels.
const LEAST_LEVELS: usize = 3;
const LEVELS: usize = 6;
/// The integers of a choice that is cut go at least so far from 0.
const WINDOW: usize = 2;

const TIME_IS_UP: &str = "the time ran out: raise `--timeout`";

pub struct Request<'a> {
    /// By the name of a carrier set.
    pub sizes: IndexMap<String, usize>,
    pub goal: Option<Located>,
    pub deadlocks: bool,
    pub symmetry: bool,
    pub threads: usize,
    pub most_states: usize,
    pub most_bytes: usize,
    /// Whether the smallest instance is searched to its end, whatever the work.
    pub is_patient: bool,
    pub timeout: Duration,
    /// Hears of the instance in hand and its states so far.
    pub progress: &'a dyn Fn(&Values, usize),
}

/// The search of one instance.
pub struct Visit {
    pub states: usize,
    pub is_symmetric: bool,
    /// What was left out, in words. Without any, the search is complete.
    pub cuts: Vec<String>,
    limit: Option<Limit>,
}

/// What was found out about a machine.
pub struct Exploration {
    pub machine: Arc<Machine>,
    /// The instances that the result is about.
    pub visits: Vec<(Values, Visit)>,
    /// Larger ones, in which nothing was found before the work ran out.
    pub begun: Vec<(Values, Visit)>,
    /// Whether the constants have values at these sizes that were not tried.
    pub has_more_constants: bool,
    /// Why no instance was searched, and whether the axioms are certain to allow none of the sizes given.
    pub obstacle: Option<(String, bool)>,
    /// The events that did not happen.
    pub never: Vec<String>,
    pub violation: Option<Violation>,
}

impl Exploration {
    pub fn states(&self) -> usize {
        self.visits.iter().map(|(_, visit)| visit.states).sum()
    }

    pub fn cuts(&self) -> IndexSet<&str> {
        let cuts = self.visits.iter().flat_map(|(_, visit)| &visit.cuts);
        self.obstacle.iter().map(|(why, _)| why).chain(cuts).map(String::as_str).collect()
    }

    /// Whether every state of every instance that it names was looked at.
    pub fn is_complete(&self) -> bool {
        self.violation.is_none() && self.cuts().is_empty()
    }
}

struct Explorer<'a> {
    request: &'a Request<'a>,
    system: System,
    concerns: Vec<Concern>,
    instances: Instances,
    solver: Solver,
    left: u64,
    happened: Vec<bool>,
    result: Exploration,
}

pub fn explore(machine: &Arc<Machine>, request: &Request) -> Exploration {
    let mut solver = Solver::default();
    solver.allow(request.timeout);
    let (concerns, probes) = concerns::of(machine, request.goal, request.deadlocks, &mut solver);
    let (visits, begun, never, has_more_constants, obstacle, violation) = Default::default();
    let result =
        Exploration { machine: machine.clone(), visits, begun, has_more_constants, obstacle, never, violation };
    let (system, instances) = (System::new(machine, probes), Instances::new(machine, &request.sizes));
    let happened = vec![false; system.moves.len()];
    let mut explorer = Explorer { request, system, concerns, instances, solver, left: WORK, happened, result };
    if machine.initialisation().is_none() {
        explorer.result.obstacle = Some(("it has no `INITIALISATION`".into(), false));
        return explorer.result;
    }
    explorer.run();
    let idle = explorer.system.moves.iter().zip(explorer.happened).filter(|(_, has_happened)| !has_happened);
    let never = idle.map(|(step, _)| step.event.name.text.to_string());
    Exploration { never: never.filter(|_| explorer.result.violation.is_none()).collect(), ..explorer.result }
}

impl Explorer<'_> {
    fn run(&mut self) {
        self.grow();
        if self.result.visits.is_empty() {
            let is_impossible = !self.result.has_more_constants && !self.instances.grows() && !self.is_spent();
            let why = match is_impossible {
                true => "no values of the constants satisfy the axioms at these sizes",
                false if self.solver.is_out_of_time() => TIME_IS_UP,
                false => "no values were found that satisfy the axioms: give some with `--size` and `--set`",
            };
            self.result.obstacle = Some((why.into(), is_impossible));
        }
    }

    fn grow(&mut self) {
        let mut settled = Vec::new();
        for level in 1..=LEVELS {
            let mut batch = Vec::new();
            for sizes in self.instances.sizes(level) {
                if self.is_spent() {
                    break;
                }
                let is_first = self.result.visits.is_empty() && batch.is_empty() && level <= FIRM_LEVELS;
                let found = self.instances.valuations(&sizes, level as i64, is_first.then_some(&mut self.solver));
                self.left = self.left.saturating_sub(found.work + START);
                self.result.has_more_constants |= found.is_cut;
                let named = found.all.into_iter().map(|instance| (self.describe(&instance), instance));
                batch.extend(named.filter(|(values, _)| !settled.contains(values)));
            }
            let grows = self.instances.grows() || self.result.has_more_constants;
            for (index, (values, instance)) in batch.iter().enumerate() {
                let is_patient = self.request.is_patient && level == 1;
                if self.result.violation.is_some() || (self.is_spent() && !is_patient) {
                    return;
                }
                let shares = if grows { 3 } else { (batch.len() - index).min(3) as u64 };
                if self.visit(values, instance, level, (!is_patient).then_some(self.left / shares)) {
                    settled.push(values.clone());
                }
            }
            let is_limited = |(_, visit): &(Values, Visit)| visit.limit.is_some();
            let is_too_large = self.result.visits.iter().chain(&self.result.begun).any(is_limited);
            let is_done = !grows && batch.iter().all(|(values, _)| settled.contains(values));
            if self.result.violation.is_some() || is_done || (is_too_large && level >= LEAST_LEVELS) {
                break;
            }
        }
    }

    fn is_spent(&self) -> bool {
        self.left < WORK / 20 || self.solver.is_out_of_time()
    }

    fn describe(&self, instance: &Evaluator) -> Values {
        let names = self.instances.sets.iter().chain(&self.instances.constants).copied();
        let mut values = shown(&mut instance.clone(), names);
        values.retain(|name, value| name != value);
        values
    }

    /// Searches an instance, and says whether a wider window would add nothing.
    fn visit(&mut self, values: &Values, instance: &Evaluator, level: usize, most_work: Option<u64>) -> bool {
        let Request { symmetry, threads, most_states, most_bytes, progress, .. } = *self.request;
        let classes = if symmetry { Classes::of(instance, &self.instances.constants) } else { Classes::default() };
        let (window, is_symmetric) = (level.max(WINDOW) as i64, !classes.is_empty());
        let progress = &|states: usize| {
            progress(values, states);
            self.solver.is_out_of_time()
        };
        let plan = Plan { instance, classes, window, threads, most_states, most_bytes, most_work, progress };
        let search = explore::search(&self.system, &plan);
        self.left = self.left.saturating_sub(most_work.map_or(0, |_| search.work + START));
        self.happened.iter_mut().zip(&search.happened).for_each(|(ever, here)| *ever |= here);
        if let Some((_, Some(trace))) = &search.finding {
            self.result.violation = Some(Violation::new(&self.system, &self.concerns, trace, instance, values.clone()));
        }
        let visit =
            Visit { states: search.states, is_symmetric, cuts: self.cuts(&search, window), limit: search.limit };
        let is_firm = level <= FIRM_LEVELS || self.result.visits.is_empty() || search.finding.is_some();
        if visit.limit == Some(Limit::Work) && !is_firm {
            self.result.begun.push((values.clone(), visit));
        } else {
            self.result.visits.retain(|(earlier, _)| earlier != values);
            self.result.visits.push((values.clone(), visit));
        }
        search.limit.is_some() || search.cuts.values().all(Option::is_some)
    }

    fn cuts(&self, search: &Search, window: i64) -> Vec<String> {
        let subject = |site: &Site| match *site {
            Site::Move(index) => format!("`{}`", self.system.moves[index].event.name.text),
            Site::Probe(index) => self.concerns[index].subject.clone(),
        };
        let cuts = search.cuts.iter().map(|(site, stuck)| match stuck {
            Some(stuck) => format!("{} could not be evaluated: {stuck}", subject(site)),
            None => format!(
                "{} has too many choices: only those within −{window}‥{window} were tried, or a few",
                subject(site)
            ),
        });
        let limit = search.limit.filter(|_| search.finding.is_none()).map(|limit| match limit {
            Limit::States => format!("there are more than {} states: raise `--max-states`", self.request.most_states),
            Limit::Memory => "the states fill the memory that is allowed: raise `--max-memory`".into(),
            Limit::Work => "there are too many states for a short search: give `--size` or `--max-states`".into(),
            Limit::Time => TIME_IS_UP.into(),
        });
        let unconfirmed = search.finding.iter().filter(|(_, trace)| trace.is_none());
        let unconfirmed = unconfirmed
            .map(|(site, _)| format!("{} seems to fail, but the evaluator could not confirm that", subject(site)));
        let is_stillborn = search.states == 0 && search.finding.is_none();
        let stillborn = is_stillborn.then(|| "`INITIALISATION` gave no state".to_owned());
        unconfirmed.chain(limit).chain(cuts).chain(stillborn).collect()
    }
}
