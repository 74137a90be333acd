//! Whether a machine can reach the failure, in one of a few small instances.

use std::sync::Arc;

use super::present;
use crate::eval::Evaluator;
use crate::explore::{End, System};
use crate::logic::Term;
use crate::model::{Event, Fact, Role};
use crate::modelcheck::{Limits, Survey, described, instance_of, probe};
use crate::obligations::{Kind, Obligation};
use crate::refute::{Found, Problem, guess};
use crate::solver::Solver;
use crate::verdict::{Reach, Values, shown};

pub struct Pursuit {
    system: System,
    pub survey: Survey,
}

/// `None` for an obligation that no trace bears on, and for a machine that cannot be started.
pub fn pursue(obligation: &Obligation, counterexample: &Evaluator, solver: &mut Solver) -> Option<Pursuit> {
    let (machine, sequent) = (obligation.component.as_machine()?, &obligation.sequent);
    let is_start = obligation.event.as_ref().is_some_and(|event| event.is_initialisation());
    let system = match obligation.kind {
        Kind::Inv => System::watching(machine, obligation.subject.as_ref()?.term, obligation.event.as_ref()),
        Kind::Dlf => {
            let local = sequent.hypotheses.local().iter().map(|fact| fact.term);
            System::watching(machine, Term::and(local).implies(sequent.goal), None)
        }
        Kind::Init
        | Kind::Cyc(_)
        | Kind::Req(_)
        | Kind::Liv(_)
        | Kind::Cpl(_)
        | Kind::Live
        | Kind::Qref
        | Kind::Prob => return None,
        Kind::Bwd | Kind::Bfn | Kind::Pmin | Kind::Finact => return None,
        _ if is_start => return None,
        _ => System::probing(machine, probe(obligation, machine)),
    };
    let first = instance_of(machine, counterexample);
    let survey = Survey::of(machine, &system, &Limits::brief(), Some(first), solver);
    (survey.found.is_some() || (!is_start && survey.all().any(|visit| visit.search.states > 0)))
        .then_some(Pursuit { system, survey })
}

fn agree<'a>(names: impl IntoIterator<Item = &'a Term>, a: &Evaluator, b: &Evaluator) -> bool {
    a.universe
        .carriers()
        .all(|(carrier, size)| b.universe.carriers().all(|other| other.0 != carrier || other.1 == size))
        && names.into_iter().all(|name| a.get(*name) == b.get(*name))
}

impl Pursuit {
    pub fn has_trace(&self) -> bool {
        self.survey.found.is_some()
    }

    /// The end of the trace as a counterexample, if it is one.
    pub fn counterexample(&self, problem: &Problem) -> Option<Found> {
        let (instance, trace) = self.survey.found.as_ref()?;
        let (mut start, (last, earlier)) = (instance.clone(), trace.steps.split_last()?);
        if self.system.watch.as_ref()?.culprit.is_some() {
            earlier.last().inspect(|before| start.set_all(&self.system.variables, &before.after));
            last.bind(&self.system, &mut start);
        } else {
            start.set_all(&self.system.variables, &last.after);
        }
        if let End::Probe(index, values) = &trace.end {
            start.set_all(&self.system.probes[*index].open, values);
        }
        let given: Vec<Term> = problem.names.keys().copied().filter(|name| start.get(*name).is_some()).collect();
        guess(problem, Some(start.clone()), 20_000).filter(|found| agree(&given, &start, &found.valuation))
    }

    /// Whether each event that happens in some small instances still does once the obligation's has one more guard.
    pub fn keep_events(&self, obligation: &Obligation, guard: Term) -> bool {
        let (Some(machine), Some(event)) = (obligation.component.as_machine(), &obligation.event) else { return false };
        let brief = Limits::brief();
        let limits = Limits { work: brief.work / 8, levels: 3, sample: 0, depth: Some(0), ..brief };
        let happening = |system: &System| {
            let first = self.survey.found.as_ref().map(|(instance, _)| instance.clone());
            let survey = Survey::of(machine, system, &limits, first, &mut Solver::absent());
            Vec::from_iter((0..system.moves.len()).map(|index| survey.all().any(|visit| visit.search.happened[index])))
        };
        let (mut guarded, mut own) = (System::with_abstractions(machine, 0), Event::clone(event));
        own.guards.push(Arc::new(Fact::new(event.name, guard, Role::Guard, machine.name.text, event.span)));
        // The failing formula may be a guard that is defined only after the new one.
        let failing =
            own.guards.iter().position(|fact| fact.span.contains(obligation.span) && obligation.kind == Kind::Wd);
        failing.into_iter().for_each(|at| own.guards[at..].rotate_right(1));
        let Some(index) = guarded.moves.iter().position(|step| Arc::ptr_eq(&step.event, event)) else { return false };
        guarded.moves[index].event = Arc::new(own);
        let after = happening(&guarded);
        let keeps_all =
            || happening(&System::with_abstractions(machine, 0)).into_iter().zip(&after).all(|(was, is)| *is || !was);
        after[index] && (!after.contains(&false) || keeps_all())
    }

    pub fn reach(&self, obligation: &Obligation, counterexample: &Evaluator) -> Reach {
        let Some((instance, trace)) = &self.survey.found else {
            let searches = || self.survey.all().map(|visit| &visit.search);
            let depth = searches().map(|search| search.depth).max().unwrap_or(0);
            return Reach::NotFound { states: searches().map(|search| search.states).sum(), depth };
        };
        let (mut evaluator, names) = (present::named(obligation, instance), present::constants(obligation));
        let mut constants =
            if agree(&names, instance, counterexample) { Values::new() } else { shown(&mut evaluator, names) };
        constants.retain(|name, value| name != value);
        Reach::Trace { constants, steps: described(&self.system, &trace.steps, &evaluator) }
    }
}
