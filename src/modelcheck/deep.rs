//! Random walks and bounded model checking, in the instances whose states could not all be visited.

use std::cmp::Reverse;

use super::limits::{Limits, WINDOW};
use super::visit::Visit;
use crate::eval::{Evaluator, Value};
use crate::explore::{End, Limit, Plan, Step, System, Trace, pin, wander, window};
use crate::logic::{Term, TypeKind};
use crate::refute::{Failure, Proposal, Unrolling};
use crate::solver::Solver;

/// Where no depth is given: the most events after INITIALISATION, and the most instances.
const DEPTH: usize = 63;
const INSTANCES: usize = 3;
/// The walks get one part in so many of the work that the search had.
const WALKS: u64 = 6;

/// Takes the liveliest instance of each level that was cut, or with a depth all that were.
/// Gives a trace with its instance, and whether that may have a shorter one.
pub fn sound<'a>(
    visits: impl Iterator<Item = &'a mut Visit>,
    system: &System,
    constants: &[Term],
    limits: &Limits,
    solver: &mut Solver,
) -> Option<(Evaluator, Trace, bool)> {
    let is_due = |visit: &&mut Visit| match visit.search.limit {
        Some(Limit::Work) => true,
        Some(_) => limits.depth.is_some(),
        None => !visit.search.cuts.is_empty() || visit.search.finding.is_some(),
    };
    let mut due = Vec::from_iter(visits.filter(is_due));
    if limits.depth.is_none() {
        due.sort_by_key(|visit| (visit.level, Reverse(visit.liveliness())));
        due.dedup_by_key(|visit| visit.level);
        // What the smallest instances can do, the next ones mostly can too.
        due.drain(..usize::from(due.len() > INSTANCES));
        due.truncate(INSTANCES);
    }
    let work = Some(limits.work / WALKS / due.len().max(1) as u64);
    let mut walked = due.iter().enumerate().filter(|(_, visit)| visit.search.limit == Some(Limit::Work)).find_map(
        |(index, visit)| {
            (limits.progress)(&visit.values, &|| "random walks".into());
            let is_late = |_| solver.is_out_of_time();
            Some((
                index,
                wander(system, &Plan { window: visit.window(), ..limits.plan(&visit.instance, work, &is_late) })?,
            ))
        },
    );
    if let Some((index, _)) = walked {
        due = vec![due.swap_remove(index)];
    }
    let (end, count) = (solver.work() + limits.budget, due.len());
    for (index, visit) in due.into_iter().enumerate() {
        let share = end.saturating_sub(solver.work()) / (count - index) as u64;
        let until = if limits.depth.is_some() { u64::MAX } else { solver.work() + share };
        let (unrolling, best) = (Unrolling::new(system, &visit.instance, constants), walked.take().map(|walk| walk.1));
        let mut sounding = Sounding { system, unrolling, until, clear: 0, best };
        sounding.run(visit, limits, solver);
        let Sounding { unrolling, clear, best, .. } = sounding;
        visit.sounded = clear.checked_sub(2).filter(|_| unrolling.is_whole && best.is_none());
        if let Some(trace) = best {
            // The encoding keeps sets of numbers short, and so may overlook a run.
            let is_listed = |kind| matches!(kind, TypeKind::Set(element) if element.is_endless());
            let has_lists = system.variables.iter().any(|x| x.ty().any(&mut |kind| is_listed(kind)));
            let may_be_long = clear < length(&trace) || !unrolling.is_whole || has_lists;
            return Some((visit.instance.clone(), trace, may_be_long));
        }
    }
    None
}

/// The steps that lead to a state.
fn length(trace: &Trace) -> usize {
    trace.steps.iter().filter(|step| step.way.is_some()).count()
}

struct Sounding<'a> {
    system: &'a System,
    unrolling: Unrolling<'a>,
    /// The solver's work at which it ends.
    until: u64,
    /// No run with fewer steps was found to fail.
    clear: usize,
    best: Option<Trace>,
}

impl Sounding<'_> {
    /// More lengths are asked about at once as they grow. Once a run is found, half of those that are left are.
    fn run(&mut self, visit: &Visit, limits: &Limits, solver: &mut Solver) {
        let longest = limits.depth.unwrap_or(DEPTH).saturating_add(2);
        let mut end = self.best.as_ref().map_or(longest, length).min(longest);
        while self.clear < end && solver.work() < self.until && limits.depth != Some(0) {
            let half = if self.best.is_some() { (end - self.clear).div_ceil(2) } else { usize::MAX };
            let stride = half.min((self.clear / 2).max(3));
            let lengths = self.clear..end.min(self.clear + stride);
            (limits.progress)(&visit.values, &|| format!("Z3 tries {} events", lengths.end - 1));
            let budget = (self.until - solver.work()).min(u32::MAX.into()) as u32;
            match self.unrolling.ask(lengths.clone(), budget, solver) {
                Ok(None) => self.clear = lengths.end,
                Ok(Some(proposal)) => {
                    end = proposal.steps.len();
                    let Some(trace) = confirmed(self.system, &visit.instance, proposal) else { break };
                    self.best = Some(trace);
                }
                Err(()) => break,
            }
        }
    }
}

/// The evaluator makes the steps, with the values that the solver chose.
fn confirmed(system: &System, instance: &Evaluator, proposal: Proposal) -> Option<Trace> {
    let (mut state, mut steps) = (instance.clone(), Vec::new());
    let mut make = |index: usize, chosen: Vec<(Term, Value)>| -> Option<Step> {
        let conditions = Vec::from_iter(chosen.into_iter().map(|(name, value)| pin(&mut state, name, value)));
        let step =
            system.options(&state, index, &conditions, WINDOW as i64, window::CHOICES).steps.into_iter().next()?;
        step.way.as_ref().inspect(|_| state.set_all(&system.variables, &step.after));
        Some(step)
    };
    for (index, chosen) in proposal.steps {
        steps.push(make(index, chosen)?);
    }
    let end = match proposal.failure {
        Failure::Broken => End::Broken,
        Failure::Unmatched(index, chosen) => {
            steps.push(make(index, chosen)?);
            End::Unmatched
        }
        Failure::Probe(index, chosen) => {
            let pinned = Vec::from_iter(chosen.into_iter().map(|(name, value)| pin(&mut state, name, value)));
            End::Probe(index, system.probes[index].values(&mut state, &pinned).rows.into_iter().next()?)
        }
    };
    Some(Trace { steps, end }).filter(|trace| trace.replays(system, instance))
}
