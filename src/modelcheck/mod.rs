//! Model checking: which instances of a machine are searched, for what, and for how long.

mod concerns;
mod deep;
mod hunt;
mod instances;
mod limits;
mod survey;
mod violation;
mod visit;

use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexSet;

use crate::eval::Evaluator;
use crate::explore::{Limit, Search, Site, Step, System};
use crate::liveness::{self, Finding};
use crate::model::{Located, Machine};
use crate::solver::Solver;

pub use concerns::{Concern, probe};
pub use hunt::{Breach, Hunt};
pub use instances::{Instances, instance_of, valuation};
pub use limits::Limits;
pub use survey::Survey;
pub use violation::{Violation, describe, described};
pub use visit::Visit;

const TIME_IS_UP: &str = "the time ran out: raise `--timeout`";

pub struct Request<'a> {
    pub goal: Option<Located>,
    pub deadlocks: bool,
    /// Whether the liveness claims are checked too.
    pub liveness: bool,
    pub timeout: Duration,
    pub limits: Limits<'a>,
}

/// What was found out about a machine.
pub struct Exploration {
    pub machine: Arc<Machine>,
    pub system: System,
    pub survey: Survey,
    /// What was left out, in words.
    pub cuts: IndexSet<String>,
    pub violation: Option<Violation>,
    /// The instance and the steps of a run against a liveness claim, in the machine without its abstractions.
    lasso: Option<(Evaluator, Vec<Step>)>,
}

impl Exploration {
    /// The instance and the steps of the violation, which are those of the system.
    pub fn run(&self) -> Option<(&Evaluator, &[Step])> {
        let found = self.survey.found.as_ref().map(|(instance, trace)| (instance, &trace.steps[..]));
        found.or(self.lasso.as_ref().map(|(instance, steps)| (instance, &steps[..])))
    }

    /// Looks for a run that breaks a liveness claim, in each instance that was searched.
    fn check_liveness(&mut self, limits: &Limits, solver: &Solver) {
        let system = System::with_abstractions(&self.machine, 0);
        let claims = self.machine.claims.iter().filter_map(|claim| Some((claim, claim.liveness()?)));
        for (visit, (claim, live)) in
            self.survey.visits.iter().flat_map(|visit| claims.clone().map(move |claim| (visit, claim)))
        {
            let is_late = &|states: usize| {
                (limits.progress)(&visit.values, &|| format!("{states} states for `{}`", claim.label.text));
                solver.is_out_of_time()
            };
            // Without symmetry there are more states than the search had.
            let growth = if visit.search.limit.is_some() { 1 } else { 200 };
            let work = if limits.is_patient {
                u64::MAX
            } else {
                (growth * visit.search.work).clamp(limits.fuel, 2 * limits.work)
            };
            let own = liveness::Limits { states: limits.most_states, work, window: Some(visit.window()), is_late };
            match liveness::search(&system, live, &visit.instance, &own).0 {
                Finding::Holds => {}
                Finding::Open(why) => _ = self.cuts.insert(format!("`{}` was not decided: {why}", claim.label.text)),
                Finding::Fails(lasso) => {
                    let Some(Breach { instance, lasso, violation }) =
                        Breach::of(&self.machine, claim, &system, &visit.instance, lasso)
                    else {
                        continue;
                    };
                    (self.violation, self.lasso) = (Some(violation), Some((instance, lasso.steps)));
                    (self.system, self.survey.may_be_long) = (system, true);
                    return;
                }
            }
        }
    }

    pub fn states(&self) -> usize {
        self.survey.visits.iter().map(|visit| visit.search.states).sum()
    }

    /// Whether every state of every instance that it names was looked at.
    pub fn is_complete(&self) -> bool {
        self.violation.is_none() && self.cuts.is_empty()
    }

    /// The events that did not happen, though all their choices were tried.
    pub fn never(&self) -> Vec<&str> {
        let is_idle = |index: &usize| {
            let is_absent =
                |search: &Search| !search.happened[*index] && !search.cuts.contains_key(&Site::Move(*index));
            self.violation.is_none() && self.survey.all().all(|visit| is_absent(&visit.search))
        };
        (0..self.system.moves.len())
            .filter(is_idle)
            .map(|index| self.system.moves[index].event.name.text.as_str())
            .collect()
    }
}

/// The machine with its abstractions, and what each of its probes means.
pub fn system(
    machine: &Arc<Machine>,
    goal: Option<Located>,
    deadlocks: bool,
    solver: &mut Solver,
) -> (System, Vec<Concern>) {
    let (concerns, probes) = concerns::of(machine, goal, deadlocks, solver);
    (System::new(machine, probes), concerns)
}

pub fn explore(machine: &Arc<Machine>, request: &Request) -> Exploration {
    let mut solver = Solver::default();
    solver.allow(request.timeout);
    let (system, concerns) = system(machine, request.goal, request.deadlocks, &mut solver);
    let survey = machine.initialisation().map(|_| Survey::of(machine, &system, &request.limits, None, &mut solver));
    let obstacle = match &survey {
        None => Some("it has no `INITIALISATION`".to_owned()),
        Some(survey) if !survey.visits.is_empty() => None,
        Some(survey) if survey.is_impossible => {
            Some("no values of the constants satisfy the axioms at these sizes".into())
        }
        Some(_) if solver.is_out_of_time() => Some(TIME_IS_UP.into()),
        Some(_) => Some(Instances::new(machine, &request.limits.sizes, request.limits.fuel).advice()),
    };
    let survey = survey.unwrap_or_default();
    let cuts = survey.visits.iter().flat_map(|visit| cuts(&system, &concerns, visit, request.limits.most_states));
    let cuts = obstacle.into_iter().chain(cuts).collect();
    let violation = survey
        .found
        .as_ref()
        .map(|(instance, trace)| Violation::new(&system, &concerns, trace, instance, valuation(machine, instance)));
    let mut exploration = Exploration { machine: machine.clone(), system, survey, cuts, violation, lasso: None };
    if request.liveness && exploration.violation.is_none() {
        exploration.check_liveness(&request.limits, &solver);
    }
    exploration
}

fn cuts(system: &System, concerns: &[Concern], visit: &Visit, most_states: usize) -> Vec<String> {
    let (search, window) = (&visit.search, visit.window());
    let subject = |site: &Site| match *site {
        Site::Move(index) => format!("`{}`", system.moves[index].event.name.text),
        Site::Probe(index) => concerns[index].subject.clone(),
    };
    let cuts = search.cuts.iter().map(|(site, stuck)| match stuck {
        Some(stuck) => format!("{} could not be evaluated: {stuck}", subject(site)),
        None => {
            format!("{} has too many choices: only those within −{window}‥{window} were tried, or a few", subject(site))
        }
    });
    let limit = search.limit.filter(|_| search.finding.is_none()).map(|limit| match limit {
        Limit::States => format!("there are more than {most_states} states: raise `--max-states`"),
        Limit::Memory => "the states fill the memory that is allowed: raise `--max-memory`".into(),
        Limit::Work => "there are too many states for a short search: give `--size` or `--max-states`".into(),
        Limit::Time => TIME_IS_UP.into(),
    });
    let unconfirmed = search.finding.iter();
    let unconfirmed = unconfirmed
        .map(|(site, _)| format!("{} seems to fail, but the evaluator could not confirm that", subject(site)));
    let stillborn = (search.states == 0 && !visit.has_failed).then(|| "`INITIALISATION` gave no state".to_owned());
    unconfirmed.chain(limit).chain(cuts).chain(stillborn).collect()
}
