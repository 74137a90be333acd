//! Events that no reachable state enables, though the stated invariants do not say so.
//!
//! A glance at small instances sees every event of most machines happen. Only for the others is a proof sought.

use std::sync::Arc;

use indexmap::IndexMap;

use super::cache::Cache;
use crate::explore::{self, Plan, System};
use crate::infer::{self, Request, infer};
use crate::logic::{Symbol, Term};
use crate::model::{Event, Fact, Machine, Name, Role};
use crate::modelcheck::{Instances, Limits, Visit};
use crate::obligations::Kind;
use crate::solver::Solver;

/// The evaluator's steps for the constants.
const FUEL: u64 = 20_000;
/// The instances in turn: the level, the most states and the most work. All but the last must be searched in full.
const GLANCES: [(usize, usize, u64); 3] = [(1, 60, 5_000), (2, 600, 150_000), (3, 600, 30_000)];
/// The most events that a proof is sought for.
const SUSPECTS: usize = 4;

/// Those among some that are proved never to happen, given the invariants.
pub(super) fn events(machine: &Machine, among: &[Symbol], cache: &Cache, solver: &mut Solver) -> Vec<Arc<Event>> {
    let facts = Vec::from_iter(machine.assumptions().iter().map(|fact| fact.term));
    let steps = machine.events.iter().map(|event| Term::and(event.stated()));
    let layout = Vec::from_iter(machine.events.iter().map(|event| (event.name.text, event.parameter_terms())));
    let (name, formulas) = (format!("idle {layout:?} {among:?}"), Vec::from_iter(facts.into_iter().chain(steps)));
    let found = cache.finding((&name, &formulas, Term::truth(false)), solver, |solver| {
        let (mut suspects, visits) = glance(machine, among)?;
        let mut machine = machine.clone();
        suspects.truncate(SUSPECTS);
        suspects.retain(|index| is_idle(&mut machine, *index, &visits, solver));
        Some(suspects)
    });
    found.into_iter().flatten().filter_map(|index| machine.events.get(index).cloned()).collect()
}

/// The events that did not happen, unless the states of small instances are too many or could not all be found.
fn glance(machine: &Machine, among: &[Symbol]) -> Option<(Vec<usize>, Vec<Visit>)> {
    let is_suspect = |event: &Event| among.contains(&event.name.text);
    let mut suspects = Vec::from_iter((0..machine.events.len()).filter(|index| is_suspect(&machine.events[*index])));
    suspects.first().and(machine.initialisation())?;
    let (system, instances) = (System::with_abstractions(machine, 0), Instances::new(machine, &IndexMap::new(), FUEL));
    let (limits, mut visits) = (Limits { fuel: FUEL / 4, sample: 0, ..Limits::brief() }, Vec::new());
    for (level, most_states, work) in GLANCES {
        let instance = instances.valuations(instances.sizes(level).last()?, level as i64, None).all.pop()?;
        let search = explore::search(&system, &Plan { most_states, ..limits.plan(&instance, Some(work), &|_| false) });
        suspects.retain(|index| !search.happened[*index]);
        if suspects.is_empty() || !search.cuts.is_empty() || (search.limit.is_some() && level < GLANCES.len()) {
            return None;
        }
        let (values, is_symmetric, has_failed, sounded) = Default::default();
        visits.push(Visit { instance, values, level, is_symmetric, search, has_failed, sounded });
    }
    Some((suspects, visits))
}

/// If it is proved that the event is never enabled, the machine keeps that as an invariant, with its lemmas.
fn is_idle(machine: &mut Machine, index: usize, visits: &[Visit], solver: &mut Solver) -> bool {
    let (event, mut claimed) = (machine.events[index].clone(), machine.clone());
    let invariant = |number: usize, term: Term| {
        let label = Name { text: Symbol::new(&format!("#{number}")), span: event.name.span };
        Arc::new(Fact::new(label, term, Role::Invariant, machine.name.text, label.span))
    };
    let claim = invariant(claimed.invariants.len(), event.enabled().negated());
    claimed.invariants.push(claim.clone());
    let request = Request {
        machine: &Arc::new(claimed.clone()),
        deadlocks: false,
        is_asked: &|one| one.kind == Kind::Inv && one.subject.as_ref().is_some_and(|own| Arc::ptr_eq(own, &claim)),
        visits: visits.iter().collect(),
        limits: infer::Limits::BRIEF,
        progress: &|_| {},
    };
    let found = infer(&request, solver);
    // Guards about constants alone give no obligation, and so no proof.
    let is_proved = found.suffice && claimed.variables.iter().any(|x| claim.term.mentions(x.term));
    if is_proved {
        found.lemmas.iter().for_each(|lemma| claimed.invariants.push(invariant(claimed.invariants.len(), lemma.term)));
        *machine = claimed;
    }
    is_proved
}
