//! CYC1 to CYC9. The first seven are the conditions on cyclic systems from Paper I of Tarasyuk's thesis.
//!
//! They imply the claim, by induction on a run, whose states all satisfy the invariants:
//! - Between iterations IN or nothing is enabled (CYC1, CYC5), and with IN nothing else is (CYC6, CYC7).
//! - Before a group of the body, a new event or a group of the body is enabled (CYC2 to CYC4). So the run goes on, and
//!   not with IN or OUT (CYC6, CYC7), nor with another group of the body than the next (CYC8, CYC9).
//! - After the body OUT is enabled (CYC4), and nothing else is (CYC6, CYC7). Without a body, new events come first.
//! - New events cannot go on for ever: `Machine::duty` holds each to a variant.

use std::sync::Arc;

use super::Kind::Cyc;
use super::detours::Detours;
use super::flow::{Events, Flow, listed, steering};
use crate::logic::Term;
use crate::model::{Event, Group, any_enabled};

/// `inner` are the events in no group. They may run before any group of the body.
pub(super) fn conditions(flow: &mut Flow, groups: &[Group], inner: Events) {
    let groups = disjoint(flow, groups);
    let groups: Vec<Events> = groups.iter().map(Vec::as_slice).collect();
    let [first, ref body @ .., last] = groups[..] else { return };
    flow.starts_with(Cyc(1), first, "the system must start ready for an iteration");
    flow.leads_to(Cyc(2), first, &[groups[1], inner].concat(), "the start of an iteration must lead to its body");
    let resumed = if body.is_empty() { last.to_vec() } else { body.concat() };
    flow.leads_to(Cyc(3), inner, &[inner, &resumed].concat(), "new events must go on, or return to the body");
    for (index, group) in body.iter().enumerate() {
        let next = body.get(index + 1).map_or(last.to_vec(), |next| [next, inner].concat());
        flow.leads_to(Cyc(4), group, &next, "the body must lead on to the end of the iteration");
    }
    let stopped = any_enabled(flow.machine.steps()).negated();
    for event in last {
        let (trace, name) = (flow.after(event), event.name.text);
        let goal = trace.now(Term::or([any_enabled(first), stopped]));
        let failure =
            format!("after an iteration the system must start another or stop, but after `{name}` it may do neither");
        flow.require(Cyc(5), &trace, None, goal, failure);
    }
    flow.pairwise_exclusive(Cyc(6), &groups, "two groups of the cycle must never be enabled together");
    let rule = "a new event must never be enabled with the start or the end of an iteration";
    flow.exclusive(Cyc(7), inner, &[first, last].concat(), rule);
    // Without new events, CYC2 and CYC4 enable the next group, and CYC6 then disables the others.
    if !inner.is_empty() {
        in_order(flow, first, body, last, inner);
    }
}

/// Each event in the first group that has it. One that merges members of two groups must never happen.
fn disjoint(flow: &mut Flow, groups: &[Group]) -> Vec<Vec<Arc<Event>>> {
    let places = |event: &Event| groups.iter().filter(|group| group.contains(event)).count();
    for event in flow.machine.steps().filter(|event| places(event) > 1) {
        let failure = format!("`{}` refines events of two groups of the cycle, so it must not happen", event.name.text);
        flow.require(Cyc(6), &flow.after(event), Some(event), Term::truth(false), failure);
    }
    let own = |(index, group): (usize, &Group)| {
        let is_first = |event: &&Arc<Event>| !groups[..index].iter().any(|earlier| earlier.contains(event));
        group.events.iter().filter(is_first).cloned().collect()
    };
    groups.iter().enumerate().map(own).collect()
}

/// New events lead to no other group of the body than the one whose turn it is.
fn in_order(flow: &mut Flow, first: Events, body: &[Events], last: Events, inner: Events) {
    let detours = Detours::new(flow.machine, inner, &body.concat(), "new events", [Cyc(8), Cyc(9)]);
    let variables = steering(flow.machine, &[first, &body.concat(), inner].concat());
    for (index, next) in body.iter().enumerate() {
        let wrong = [&body[..index], &body[index + 1..]].concat().concat();
        for event in if index == 0 { first } else { body[index - 1] } {
            let before = if index == 0 { flow.at_rest(last, &variables) } else { flow.anywhere() };
            let rule = format!("after `{}` comes {}", event.name.text, listed(next, "or"));
            detours.avoid(flow, &before.then(event), &wrong, &rule);
        }
    }
}
