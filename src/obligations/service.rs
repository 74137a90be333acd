//! REQ1 to REQ14. The first nine are the requirements on a service director from Paper III of Tarasyuk's thesis.
//!
//! Call a state *busy* if it enables a stage, the director or OUT. They imply the claim, by induction on a run:
//! - While no request is open the state is not busy: at the start and after an outside event (REQ10), and after OUT
//!   (REQ2, REQ3). So only IN or an outside event can happen.
//! - While one is open the state is busy: after IN (REQ1), after a stage (REQ5), and after the director, whichever
//!   came before it (REQ6, REQ12). So the run goes on, and not with IN (REQ3) or an outside event (REQ11).
//! - Only the director's events lie between two stages, and they lead to no stage out of turn (REQ13, REQ14).
//!
//! A bystander changes nothing that the service uses, so these steps may ignore it.

use std::sync::Arc;

use super::Kind::Req;
use super::detours::Detours;
use super::flow::{Events, Flow, listed, none_enabled, steering};
use super::trace::Trace;
use crate::logic::Term;
use crate::model::{Event, Group, Machine, Role, any_enabled};

pub(super) fn requirements(flow: &mut Flow, groups: &[Group], director: &Group) {
    let groups: Vec<Events> = groups.iter().map(|group| &group.events[..]).collect();
    let [request, ref stages @ .., response] = groups[..] else { return };
    let director = &director.events[..];
    flow.leads_to(Req(1), request, director, "a request must activate the director");
    flow.leads_to(Req(2), response, request, "a response must leave the service ready for a request");
    let rule = "a request or a response must never be enabled with another part of the service";
    flow.pairwise_exclusive(Req(3), &[request, response, director], rule);
    flow.exclusive(Req(3), &[request, response].concat(), &stages.concat(), rule);
    flow.pairwise_exclusive(Req(4), stages, "two stages must never be enabled together");
    for (index, stage) in stages.iter().enumerate() {
        flow.leads_to(Req(5), stage, &[stage, director].concat(), "a stage must go on, or hand over to the director");
        let next = stages.get(index + 1).copied().unwrap_or_default();
        reactions(flow, stage, director, &[stage, next, response].concat());
        for event in *stage {
            let failure = format!("a stage must not block the director, but `{}` may", event.name.text);
            flow.keeps(Req(7), event, director, None, failure);
        }
        in_parallel(flow, stage);
    }
    let busy = [&stages.concat(), director, response].concat();
    let members = [request, &busy].concat();
    let outside = outside_events(flow.machine, &members);
    only_on_request(flow, &outside, &busy);
    let idle = flow.at_rest(&[response, &outside].concat(), &steering(flow.machine, &members));
    let requested: Vec<Trace> = request.iter().map(|event| idle.clone().then(event)).collect();
    no_deadlock(flow, &requested, director, &busy);
    in_order(flow, &requested, stages, director);
}

/// The events that are neither members nor bystanders. A bystander assigns nothing that the members use, and reads
/// nothing that they assign, but for `operational`, which every event reads.
fn outside_events(machine: &Machine, members: Events) -> Vec<Arc<Event>> {
    let assigned: Vec<Term> = members.iter().flat_map(|event| event.frame()).collect();
    let operational = machine.operational.iter().map(|fact| fact.term);
    let read: Vec<Term> = members.iter().flat_map(|event| formulas(event)).chain(operational).collect();
    let is_used = |variable: Term| assigned.contains(&variable) || read.iter().any(|term| term.mentions(variable));
    let is_bystander =
        |event: &Event| !event.frame().any(is_used) && !formulas(event).any(|term| term.mentions_any(&assigned));
    let is_member = |event: &Arc<Event>| members.iter().any(|member| Arc::ptr_eq(member, event));
    machine.steps().filter(|event| !is_member(event) && !is_bystander(event)).cloned().collect()
}

/// The guards that an event has of its own, and the right sides of its actions.
fn formulas(event: &Event) -> impl Iterator<Item = Term> {
    let guards = event.conditions().filter(|guard| guard.role != Role::Operational).map(|guard| guard.term);
    guards.chain(event.actions.iter().flat_map(|action| action.terms()))
}

/// Only a request makes the service busy, and then no outside event can happen.
fn only_on_request(flow: &mut Flow, outside: Events, busy: Events) {
    let rule = "the service must wait for a request";
    let start = flow.at_start();
    let failure = format!("{rule}, but it may be under way in the first state");
    flow.require(Req(10), &start, None, start.now(none_enabled(busy)), failure);
    for event in outside {
        let trace = flow.after(event);
        let failure = format!("{rule}, but it may be under way after `{}`", event.name.text);
        flow.require(Req(10), &trace, None, trace.now(none_enabled(busy)), failure);
    }
    let rule = "an event outside the service must never be enabled with a stage, the director or a response";
    flow.exclusive(Req(11), outside, busy, rule);
}

/// An event of the director leaves the service busy, if it follows a request or another of its events.
fn no_deadlock(flow: &mut Flow, requested: &[Trace], director: Events, busy: Events) {
    let directed: Vec<Trace> = director.iter().map(|event| flow.after(event)).collect();
    for before in requested.iter().chain(&directed) {
        for event in director {
            let trace = before.clone().then(event);
            let failure = format!(
                "the service must go on until it responds, but `{}` after `{}` may leave nothing of it enabled",
                event.name.text, trace.events[0].name.text
            );
            flow.require(Req(12), &trace, Some(event), trace.now(any_enabled(busy)), failure);
        }
    }
}

/// The director leads from a request to no stage but the first, and from a stage to none but itself and the next.
fn in_order(flow: &mut Flow, requested: &[Trace], stages: &[Events], director: Events) {
    let Some((first, later)) = stages.split_first() else { return };
    let detours = Detours::new(flow.machine, director, &stages.concat(), "the director", [Req(13), Req(14)]);
    for trace in requested {
        let rule = format!("the first stage after `{}` is {}", trace.events[0].name.text, listed(first, "or"));
        detours.avoid(flow, trace, &later.concat(), &rule);
    }
    for (index, stage) in stages.iter().enumerate() {
        let beyond = stages.get(index + 2..).unwrap_or_default();
        let wrong = [&stages[..index], beyond].concat().concat();
        for event in *stage {
            let rule = format!("after `{}` comes its own stage or the next", event.name.text);
            detours.avoid(flow, &flow.after(event), &wrong, &rule);
        }
    }
}

fn reactions(flow: &mut Flow, stage: Events, director: Events, allowed: Events) {
    for event in stage {
        for reaction in director {
            let trace = flow.after(event).then(reaction);
            let failure = format!(
                "the director must repeat a stage, call the next or respond, but `{}` after `{}` may do none of these",
                reaction.name.text, event.name.text
            );
            flow.require(Req(6), &trace, Some(reaction), trace.now(any_enabled(allowed)), failure);
        }
    }
}

fn in_parallel(flow: &mut Flow, stage: Events) {
    for event in stage {
        for other in stage.iter().filter(|other| other.name != event.name) {
            let (one, two, trace) = (event.name.text, other.name.text, flow.after(event).then(other));
            let failure =
                format!("parallel events must be independent, but `{one}` then `{two}` may differ from the reverse");
            flow.require(Req(8), &trace, Some(other), trace.reversible(), failure);
            let failure = format!("parallel events must not block each other, but `{one}` may disable `{two}`");
            flow.keeps(Req(9), event, std::slice::from_ref(other), Some(other), failure);
        }
    }
}
