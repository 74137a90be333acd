//! Right cycles, with a slip in most, and refinements that inherit them.

use fastrand::Rng;

use super::machine::{Change, Event, Machine, Status, Variable, chain};
use super::{Sample, assert_sound, one_in};

/// With n groups, `pc` is i where group i is due, and i + n or i + 2n where new events are still to lead there.
const PC: usize = 0;
const RETRIES: usize = 1;
const WORKS: usize = 2;
/// Only in the refinement.
const WAITS: usize = 3;

type Groups = Vec<Vec<String>>;

/// The run is a sequence of iterations, each with one event of each group in order and finitely many others.
fn is_cycle(machine: &Machine, groups: &Groups) -> bool {
    let places = |event: &Event| Vec::from_iter((0..groups.len()).filter(|index| groups[*index].contains(&event.name)));
    let follow = |due: usize, event: &Event| match places(event)[..] {
        [] if due > 0 => Some(due),
        [place] if place == due => Some((due + 1) % groups.len()),
        _ => None,
    };
    machine.runs(follow).is_some_and(|reached| {
        let stops_inside = reached.iter().any(|(state, due)| *due > 0 && machine.steps(state).is_empty());
        !stops_inside && !machine.diverges(&reached, |event| places(event).is_empty())
    })
}

/// The groups that new events may come before.
fn gaps(count: i32) -> Vec<i32> {
    Vec::from_iter(1..(count - 1).max(2))
}

/// Adds a new event that counts a variable down at some values of `pc`, where the groups wait for it.
fn count_down(rng: &mut Rng, machine: &mut Machine, count: i32, variable: usize) {
    let mut places = gaps(count);
    rng.shuffle(&mut places);
    places.truncate(rng.usize(1..=2));
    for event in machine.events.iter_mut().filter(|event| event.status == Status::Ordinary) {
        if event.guard[&PC].iter().any(|place| places.contains(place)) {
            event.guard.insert(variable, vec![0]);
        }
        if rng.bool() {
            event.actions.insert(variable, Change::To(vec![0, 2]));
        }
    }
    let name = format!("count_{}", machine.variables[variable].name);
    machine.events.push(Event::new(name).when(PC, &places).when(variable, &[1, 2]).add(variable, -1).with(inner(rng)));
}

fn inner(rng: &mut Rng) -> Status {
    if one_in(rng, 4) { Status::Anticipated } else { Status::Convergent }
}

fn right_cycle(rng: &mut Rng) -> (Machine, Groups) {
    let count = rng.choice([2, 3, 4, 4, 4, 5]).unwrap();
    let hops = |gap: i32| if gaps(count).contains(&gap) { rng.choice([0, 1, 1, 2]).unwrap() } else { 0 };
    let hops: Vec<i32> = (0..count).map(hops).collect();
    let (mut groups, mut events) = (Groups::new(), Vec::new());
    for place in 0..count {
        let next = (place + 1) % count;
        let names: Vec<String> = (0..1 + u8::from(one_in(rng, 4))).map(|index| format!("g{place}_{index}")).collect();
        for name in &names {
            let event = Event::new(name).when(PC, &[place]);
            let event = match hops[next as usize] {
                0 if next > 0 && rng.bool() => event.add(PC, 1),
                // Nothing is enabled at `count`.
                0 if next == 0 && one_in(rng, 4) => event.set(PC, &[0, count]),
                0 if next == 0 && one_in(rng, 4) => event.set(PC, &[0]).set(WORKS, &[0, 1]),
                hops if hops > 0 && one_in(rng, 4) => event.set(PC, &[next, next + hops * count]),
                hops => event.set(PC, &[next + hops * count]),
            };
            events.push(Event { has_parameters: one_in(rng, 3), ..event });
        }
        groups.push(names);
    }
    let on_the_way = (0..count).flat_map(|gap| (1..=hops[gap as usize]).map(move |level| gap + level * count));
    let on_the_way: Vec<i32> = on_the_way.collect();
    if !on_the_way.is_empty() && one_in(rng, 3) {
        events.push(Event::new("hop").when(PC, &on_the_way).add(PC, -count).with(inner(rng)));
    } else {
        let hop = |at: &i32| Event::new(format!("hop{at}")).when(PC, &[*at]).set(PC, &[at - count]).with(inner(rng));
        events.extend(on_the_way.iter().map(hop));
    }
    let mut machine = Machine {
        variables: vec![Variable::number("pc", 3 * count), Variable::number("n", 3), Variable::boolean("ok")],
        operational: one_in(rng, 3).then_some(WORKS),
        variants: vec![vec![(PC, 3), (RETRIES, 1)]],
        claim: format!("cycle {}", chain(&groups)),
        start: Some(Event::new("INITIALISATION").set(PC, &[0]).set(RETRIES, &[0]).set(WORKS, &[1])),
        events,
        ..Machine::default()
    };
    if one_in(rng, 3) {
        count_down(rng, &mut machine, count, RETRIES);
    }
    (machine, groups)
}

fn spoil(rng: &mut Rng, machine: &mut Machine, count: i32) {
    let new: Vec<usize> =
        (0..machine.events.len()).filter(|at| machine.events[*at].status != Status::Ordinary).collect();
    let (any, elsewhere) = (rng.usize(..machine.events.len()), rng.choice(gaps(count)).unwrap());
    match (rng.u8(..10), rng.choice(new)) {
        (0..=2, Some(new)) => drop(machine.events[new].actions.insert(PC, Change::To(vec![elsewhere]))),
        (3, Some(new)) => {
            machine.events[new].actions.clear();
            machine.events[new].status = inner(rng);
        }
        (4, _) => drop(machine.events[any].actions.insert(PC, Change::To(vec![elsewhere + count]))),
        (5, _) => {
            machine.start = machine.start.take().map(|start| start.set(PC, &[0, elsewhere])).filter(|_| rng.bool())
        }
        (6, _) => {
            let variable = rng.usize(RETRIES..=WORKS);
            machine.slip(rng, any, variable);
        }
        _ => machine.slip(rng, any, PC),
    }
}

fn right_refinement(rng: &mut Rng, above: &Machine, count: i32) -> Machine {
    let mut machine = above.refined();
    machine.variables.push(Variable::number("w", 3));
    machine.variants = vec![vec![(WAITS, 1)]];
    machine.start = machine.start.map(|start| start.set(WAITS, &[1]));
    count_down(rng, &mut machine, count, WAITS);
    let split = rng.usize(..above.events.len());
    if rng.bool() {
        let event = machine.events[split].clone();
        machine.events.push(Event { name: format!("{}_too", event.name), ..event });
    }
    machine
}

fn spoil_refinement(rng: &mut Rng, machine: &mut Machine, above: &Machine) {
    let (old, any) = (rng.usize(..above.events.len()), rng.usize(..machine.events.len()));
    let event = &above.events[old];
    let is_twin = |other: &&Event| {
        other.name != event.name && other.actions == event.actions && other.has_parameters == event.has_parameters
    };
    match (rng.u8(..4), above.events.iter().find(is_twin)) {
        (0 | 1, Some(twin)) => {
            machine.events[old].refines.push(twin.name.clone());
            machine.events[old].guard.entry(PC).or_default().extend(twin.guard.get(&PC).into_iter().flatten());
            machine.events.retain(|own| own.name != twin.name);
        }
        (2, _) => drop(machine.events.remove(old)),
        _ => machine.slip(rng, any, WAITS),
    }
}

fn sample(rng: &mut Rng) -> Sample {
    let (mut machine, groups) = right_cycle(rng);
    let count = groups.len() as i32;
    let is_plain = one_in(rng, 4);
    if !one_in(rng, 4) {
        for _ in 0..if is_plain { 0 } else { 1 + u8::from(one_in(rng, 4)) } {
            spoil(rng, &mut machine, count);
        }
        return Sample { is_true: is_cycle(&machine, &groups), machines: vec![machine], is_plain };
    }
    let mut refinement = right_refinement(rng, &machine, count);
    if !is_plain {
        spoil_refinement(rng, &mut refinement, &machine);
    }
    let heirs = |group: &Vec<String>| {
        let refining = refinement.events.iter().filter(|event| event.refines.iter().any(|old| group.contains(old)));
        refining.map(|event| event.name.clone()).collect()
    };
    let is_true = is_cycle(&machine, &groups) && is_cycle(&refinement, &groups.iter().map(heirs).collect());
    Sample { machines: vec![machine, refinement], is_true, is_plain }
}

#[test]
fn a_cycle_passes_only_if_its_runs_are_iterations() {
    assert_sound("cycle", 40, sample);
}
