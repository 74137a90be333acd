//! Chains of machines with random starts, statuses, variants and claims on deadlocks.

use fastrand::Rng;

use super::machine::{Event, Machine, State, Status, Variable};
use super::{Sample, assert_sound, one_in};

const NAMES: [&str; 4] = ["w", "x", "y", "z"];

/// Whether an event is declared convergent, or refines only such events.
fn must_converge(machines: &[Machine], event: &Event) -> bool {
    let above = &machines[..machines.len() - 1];
    let inherits =
        |name: &String| above.last().unwrap().events.iter().any(|old| old.name == *name && must_converge(above, old));
    event.status == Status::Convergent || (!event.refines.is_empty() && event.refines.iter().all(inherits))
}

/// Whether the last machine deadlocks in a state where its claim says that it does not.
fn is_stuck(machines: &[Machine], state: &State) -> bool {
    let (machine, above) = machines.split_last().unwrap();
    machine.steps(state).is_empty()
        && match machine.claim.as_str() {
            "deadlock-free" => true,
            "no new deadlocks" => !above.last().unwrap().steps(state).is_empty(),
            _ => false,
        }
}

/// Whether all that the last machine states holds of its runs.
fn is_true(machines: &[Machine]) -> bool {
    let (machine, above) = machines.split_last().unwrap();
    let is_misspelt = machine.start.as_ref().is_some_and(|start| start.name != "INITIALISATION");
    let starts_as_above = above.last().is_none_or(|above| {
        let allowed = above.first_states();
        machine.first_states().iter().all(|state| allowed.contains(&state[..above.variables.len()]))
    });
    let runs_well = machine.runs(|_, _| Some(0)).is_some_and(|reached| {
        !reached.iter().any(|(state, _)| is_stuck(machines, state))
            && !machine.diverges(&reached, |event| must_converge(machines, event))
    });
    !is_misspelt && starts_as_above && runs_well
}

fn legal_states(machine: &Machine) -> impl Iterator<Item = State> {
    machine.states().into_iter().filter(|state| machine.is_legal(state))
}

/// The strongest status that the machine's own variants bear out, in every legal state.
fn earned(machine: &Machine, event: &Event) -> Status {
    let value = |state: &State| -> Vec<i32> {
        machine.variants.iter().map(|sum| sum.iter().map(|(x, weight)| weight * state[*x]).sum()).collect()
    };
    let changes = legal_states(machine).flat_map(|state| {
        let own = machine.steps(&state).into_iter().filter(|(other, _)| other.name == event.name);
        own.map(|(_, next)| value(&next).cmp(&value(&state))).collect::<Vec<_>>()
    });
    match changes.max() {
        None | Some(std::cmp::Ordering::Less) => Status::Convergent,
        Some(std::cmp::Ordering::Equal) => Status::Anticipated,
        Some(std::cmp::Ordering::Greater) => Status::Ordinary,
    }
}

/// Whether the last machine is right in every legal state, reachable or not, and by its own variants.
fn is_plain(machines: &[Machine]) -> bool {
    let machine = machines.last().unwrap();
    let is_fine = |state: State| {
        !is_stuck(machines, &state) && machine.steps(&state).iter().all(|(_, next)| machine.is_legal(next))
    };
    // Where an event converges only from this machine on, its variant must also survive those that converged before.
    let above = &machines[..machines.len() - 1];
    let is_ordinary_above = |name: &String| {
        let old = above.last().unwrap().events.iter().find(|old| old.name == *name).unwrap();
        old.status == Status::Ordinary && !must_converge(above, old)
    };
    let converges_late =
        |event: &Event| event.status == Status::Convergent && event.refines.iter().any(is_ordinary_above);
    let undoes_it = |event: &Event| must_converge(machines, event) && earned(machine, event) == Status::Ordinary;
    is_true(machines)
        && !(machine.events.iter().any(converges_late) && machine.events.iter().any(undoes_it))
        && legal_states(machine).all(is_fine)
        && machine.events.iter().all(|event| event.status as u8 <= earned(machine, event) as u8)
}

/// Gives an event a guard or an action on a variable, which keeps it in its range.
fn involve(rng: &mut Rng, event: Event, index: usize, variable: Variable) -> Event {
    let (top, any) = (variable.size - 1, rng.i32(0..variable.size));
    match rng.u8(..6) {
        0..=2 if !variable.is_boolean => event.when(index, &Vec::from_iter(1..=top)).add(index, -1),
        3 => event.when(index, &[0]).set(index, &[top]),
        4 => event.set(index, &[0, any]),
        _ => event.when(index, &[any]),
    }
}

/// Adds a variable and some events to a machine. The events that it has may come to depend on that variable.
fn extend(rng: &mut Rng, machine: &mut Machine, is_boolean: bool) {
    let index = machine.variables.len();
    let variable = if is_boolean { Variable::boolean(NAMES[index]) } else { Variable::number(NAMES[index], 3) };
    machine.variables.push(variable);
    for event in &mut machine.events {
        if one_in(rng, 3) {
            *event = involve(rng, event.clone(), index, variable);
        }
    }
    for number in 0..rng.u8(1..=2) {
        machine.events.push(involve(rng, Event::new(format!("e{index}_{number}")), index, variable));
    }
    let first = if is_boolean && one_in(rng, 2) { vec![0, 1] } else { vec![rng.i32(0..variable.size)] };
    machine.start = machine.start.take().map(|start| if one_in(rng, 20) { start } else { start.set(index, &first) });
}

/// Chooses what a machine promises. Most statuses are earned.
fn promise(rng: &mut Rng, machine: &mut Machine, is_refinement: bool) {
    let mut numbers: Vec<usize> = (0..machine.variables.len()).filter(|x| !machine.variables[*x].is_boolean).collect();
    rng.shuffle(&mut numbers);
    machine.variants = numbers.iter().take(rng.usize(..=2)).map(|x| vec![(*x, 1)]).collect();
    for index in 0..machine.events.len() {
        machine.events[index].status = match rng.u8(..8) {
            0 => Status::Convergent,
            1 => Status::Ordinary,
            _ => earned(machine, &machine.events[index]),
        };
    }
    machine.claim = match rng.u8(..6) {
        0 => "deadlock-free".into(),
        1 | 2 if is_refinement => "no new deadlocks".into(),
        _ => String::new(),
    };
}

/// Makes one event of two that have the same actions, if there are such.
fn merge(machine: &mut Machine) {
    let events = machine.events.clone();
    let mut pairs =
        events.iter().enumerate().flat_map(|(at, one)| events[at + 1..].iter().map(move |other| (at, one, other)));
    if let Some((at, _, other)) = pairs.find(|(_, one, other)| one.actions == other.actions) {
        machine.events[at].refines.push(other.name.clone());
        machine.events.retain(|event| event.name != other.name);
    }
}

fn sample(rng: &mut Rng) -> Sample {
    // Only among Booleans can every state be a right start.
    let is_boolean = one_in(rng, 4);
    let mut machine = Machine { start: Some(Event::new("INITIALISATION")), ..Machine::default() };
    (0..rng.u8(1..=2)).for_each(|_| extend(rng, &mut machine, is_boolean));
    let mut machines: Vec<Machine> = Vec::new();
    for level in 0..rng.usize(1..=3) {
        if let Some(above) = machines.last() {
            machine = above.refined();
            if one_in(rng, 3) {
                merge(&mut machine);
            }
            if !one_in(rng, 3) {
                extend(rng, &mut machine, is_boolean);
            }
        }
        if is_boolean && machine.variables.len() > 1 && one_in(rng, 4) {
            machine.never_both = Some([0, 1]);
        }
        promise(rng, &mut machine, level > 0);
        machines.push(machine.clone());
    }
    let last = machines.last_mut().unwrap();
    match rng.u8(..if is_boolean { 4 } else { 30 }) {
        0 | 1 => last.start = None,
        2 if one_in(rng, 2) => last.start.iter_mut().for_each(|start| start.name = "Initialization".into()),
        _ => {}
    }
    let all = |holds: fn(&[Machine]) -> bool| (1..=machines.len()).all(|count| holds(&machines[..count]));
    Sample { is_true: all(is_true), is_plain: all(is_plain), machines }
}

#[test]
fn starts_statuses_and_deadlock_claims_pass_only_if_they_hold_of_runs() {
    assert_sound("promises", 100, sample);
}
