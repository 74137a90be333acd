//! Right services, with a slip in most.

use fastrand::Rng;

use super::machine::{Change, Event, Machine, Variable, chain};
use super::{Sample, assert_sound, one_in};

/// 0 between requests, 1 after one, 2i while stage i runs and 2i + 1 after it. Then come the response and two spares.
const PC: usize = 0;
/// Whether each event of a parallel stage is done.
const DONE: [usize; 2] = [1, 2];
const POLLS: usize = 3;
/// No event but `clock` has anything to do with it.
const TIME: usize = 4;

struct Service {
    /// The request, the stages and the response.
    groups: Vec<Vec<String>>,
    director: Vec<String>,
}

/// Each request is answered before the next, with the stages in order, no deadlock and no other event in between.
fn is_service(machine: &Machine, service: &Service) -> bool {
    let response = service.groups.len() - 1;
    // The phase is 0 between requests, and otherwise 1 more than the last stage that ran.
    let follow = |phase: usize, event: &Event| match (
        phase,
        service.groups.iter().position(|group| group.contains(&event.name)),
    ) {
        _ if event.name == "clock" => Some(phase),
        (_, None) => (service.director.contains(&event.name) == (phase > 0)).then_some(phase),
        (0, Some(group)) => (group == 0).then_some(1),
        (_, Some(0)) => None,
        (_, Some(group)) if group == response => Some(0),
        (_, Some(stage)) => (stage + 1 == phase || stage == phase).then_some(stage + 1),
    };
    machine.runs(follow).is_some_and(|reached| {
        let goes_on = |state| machine.steps(state).iter().any(|(event, _)| event.name != "clock");
        reached.iter().all(|(state, phase)| *phase == 0 || goes_on(state))
    })
}

/// The director's events from a request to the first stage.
fn opening(rng: &mut Rng, spare: i32, calls: &mut Vec<i32>) -> Vec<Event> {
    match rng.u8(..4) {
        0 => vec![
            Event::new("plan").when(PC, &[1]).set(PC, &[spare]),
            Event::new("open").when(PC, &[spare]).set(PC, &[2]),
        ],
        1 => vec![
            Event::new("poll").when(PC, &[1]).when(POLLS, &[1, 2]).add(POLLS, -1),
            Event::new("open").when(PC, &[1]).when(POLLS, &[0]).set(PC, &[2]),
        ],
        _ => {
            calls.push(1);
            Vec::new()
        }
    }
}

fn right_service(rng: &mut Rng) -> (Machine, Service) {
    let count = rng.choice([0, 1, 1, 2, 2, 2, 2, 3]).unwrap();
    let (answer, spare, boot) = (2 * count + 2, 2 * count + 3, 2 * count + 4);
    let mut groups = vec![vec![Event::new("request").when(PC, &[0]).set(PC, &[1]).set(POLLS, &[0, 2])]];
    // The places from which the director just calls the next stage.
    let mut calls = Vec::new();
    let mut director = opening(rng, spare, &mut calls);
    let mut has_parallel_stage = false;
    for at in (1..=count).map(|stage| 2 * stage) {
        if one_in(rng, 5) {
            has_parallel_stage = true;
            let part = |done| Event::new(format!("part{at}_{done}")).when(PC, &[at]).when(done, &[0]).set(done, &[1]);
            groups.push(DONE.map(part).to_vec());
            let join = Event::new(format!("join{at}")).when(PC, &[at]).set(PC, &[at + 2]);
            director.push(join.when(DONE[0], &[1]).when(DONE[1], &[1]));
            continue;
        }
        let next = if one_in(rng, 4) { vec![at, at + 1] } else { vec![at + 1] };
        let stage = Event::new(format!("stage{at}")).when(PC, &[at]).set(PC, &next);
        groups.push(vec![Event { has_parameters: rng.bool(), ..stage }]);
        calls.push(at + 1);
        for (name, target) in [("retry", at), ("abort", answer)] {
            director.extend(
                one_in(rng, 6).then(|| Event::new(format!("{name}{at}")).when(PC, &[at + 1]).set(PC, &[target])),
            );
        }
    }
    if !calls.is_empty() && one_in(rng, 3) {
        director.push(Event::new("advance").when(PC, &calls).add(PC, 1));
    } else {
        director.extend(calls.iter().map(|at| Event::new(format!("call{at}")).when(PC, &[*at]).set(PC, &[at + 1])));
    }
    if has_parallel_stage {
        director = director.into_iter().map(|event| event.set(DONE[0], &[0]).set(DONE[1], &[0])).collect();
    }
    groups.push(vec![Event::new("respond").when(PC, &[answer]).set(PC, &[0])]);
    let first = if one_in(rng, 5) { boot } else { 0 };
    let others = [
        (first == boot).then(|| Event::new("boot").when(PC, &[boot]).set(PC, &[0])),
        one_in(rng, 5).then(|| Event::new("tune").when(PC, &[0]).set(POLLS, &[1])),
        one_in(rng, 5).then(|| Event::new("clock").set(TIME, &[0, 1])),
    ];
    let names = |events: &Vec<Event>| events.iter().map(|event| event.name.clone()).collect();
    let service = Service { groups: groups.iter().map(names).collect(), director: names(&director) };
    let [a, b, t] = ["a", "b", "t"].map(Variable::boolean);
    let start = (1..=TIME).fold(Event::new("INITIALISATION").set(PC, &[first]), |start, x| start.set(x, &[0]));
    let machine = Machine {
        variables: vec![Variable::number("pc", boot + 1), a, b, Variable::number("n", 3), t],
        claim: format!("service {} directed by {{{}}}", chain(&service.groups), service.director.join(", ")),
        start: Some(start),
        events: groups.concat().into_iter().chain(director).chain(others.into_iter().flatten()).collect(),
        ..Machine::default()
    };
    (machine, service)
}

fn spoil(rng: &mut Rng, machine: &mut Machine, service: &Service) {
    let events = &machine.events;
    let any = rng.choice(Vec::from_iter((0..events.len()).filter(|at| events[*at].name != "clock"))).unwrap();
    let directing = rng.choice(&service.director).unwrap();
    let directing = events.iter().position(|event| event.name == *directing).unwrap();
    let (from, to) = (rng.i32(0..machine.variables[PC].size), rng.i32(0..machine.variables[PC].size));
    match rng.u8(..8) {
        0..=2 => drop(machine.events[directing].actions.insert(PC, Change::To(vec![to]))),
        3 => machine.events.push(Event::new(format!("other{}", events.len())).when(PC, &[from]).set(PC, &[to])),
        4 => machine.start = machine.start.take().map(|start| start.set(PC, &[0, to])),
        5 => {
            let variable = rng.usize(1..TIME);
            machine.slip(rng, any, variable);
        }
        _ => machine.slip(rng, any, PC),
    }
}

fn sample(rng: &mut Rng) -> Sample {
    let (mut machine, service) = right_service(rng);
    let slips = rng.choice([0, 1, 1, 2]).unwrap();
    (0..slips).for_each(|_| spoil(rng, &mut machine, &service));
    Sample { is_true: is_service(&machine, &service), machines: vec![machine], is_plain: slips == 0 }
}

#[test]
fn a_service_passes_only_if_its_runs_answer_requests_in_order() {
    assert_sound("service", 30, sample);
}
