//! Compositions, against a product that is built here.
//!
//! The whole remembers its last step, so it has a state for each of its steps. An invariant says that each is a step of the
//! product, and their number that none is missing.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Event, States, among, batches, members};
use crate::support::Folder;

const STATES: usize = 3;
/// Each copy, with the machine that it is of.
const COPIES: [(&str, usize); 3] = [("p", 0), ("q", 0), ("", 1)];

struct Part {
    starts: States,
    events: Vec<Event>,
    /// The states in which it works.
    working: States,
}

/// The event of each copy that takes part, and whether their parameters are equal.
struct Fusion([Option<usize>; 3], bool);

fn prefixed(copy: usize, sign: char, name: &str) -> String {
    if COPIES[copy].0.is_empty() { name.into() } else { format!("{}{sign}{name}", COPIES[copy].0) }
}

fn code(state: [usize; 3]) -> usize {
    state.iter().fold(0, |code, own| STATES * code + own)
}

fn all(next: impl Fn(usize) -> States) -> Vec<[usize; 3]> {
    let pairs = members(next(0)).flat_map(|a| members(next(1)).map(move |b| (a, b)));
    pairs.flat_map(|(a, b)| members(next(2)).map(move |c| [a, b, c])).collect()
}

/// Each step that a run can make: the code of the state before, the number of the event from 1, and the state after.
fn product(parts: &[Part], fusions: &[Fusion]) -> BTreeSet<(usize, usize, [usize; 3])> {
    let mut steps =
        BTreeSet::from_iter(all(|copy| parts[COPIES[copy].1].starts).into_iter().map(|state| (0, 0, state)));
    let mut waiting = Vec::from_iter(steps.iter().map(|step| step.2));
    while let Some(state) = waiting.pop() {
        for (index, Fusion(events, are_equal)) in fusions.iter().enumerate() {
            for values in (0..8_usize).filter(|values| !are_equal || values % 7 == 0) {
                let next = |copy: usize| {
                    let (part, own) = (&parts[COPIES[copy].1], state[copy]);
                    events[copy].map_or(1 << own, |event| {
                        part.events[event].0[own][values >> copy & 1] * (part.working >> own & 1)
                    })
                };
                waiting.extend(all(next).into_iter().filter(|after| steps.insert((code(state), index + 1, *after))));
            }
        }
    }
    steps
}

fn sample(name: &str, rng: &mut Rng) -> (String, usize) {
    let part = |rng: &mut Rng| Part {
        starts: rng.u32(1..1 << STATES),
        events: (0..2).map(|_| Event::random(rng, STATES, |_, _| true)).collect(),
        working: rng.u32(1..1 << STATES) | rng.u32(..1 << STATES),
    };
    let parts = [part(rng), part(rng)];
    let fusions = Vec::from_iter(
        (0..rng.usize(1..5)).map(|_| Fusion([(); 3].map(|()| rng.bool().then(|| rng.usize(..2))), rng.bool())),
    );
    let mut text = String::new();
    for (index, Part { starts, events, working }) in parts.iter().enumerate() {
        let head = format!("variables s invariants @s s ∈ 0‥{} operational @o {}", STATES - 1, among("s", *working));
        text += &format!(
            "machine {name}_{index} {head} events event INITIALISATION then @a s :∣ {} end\n",
            among("s'", *starts)
        );
        text.extend(
            events
                .iter()
                .enumerate()
                .map(|(at, event)| format!("event e{at} {} then @a {} end\n", event.guard(), event.choice())),
        );
        // The whole takes the events of the first from a refinement.
        text += &format!("end machine {name}_{index}r refines {name}_{index} variables s events\n");
        text.extend(["INITIALISATION", "e0", "e1"].map(|event| format!("event {event} extends {event} end\n")));
        text += "end\n";
    }
    let (steps, now) = (product(&parts, &fusions), format!("{STATES} ∗ ({STATES} ∗ p_s + q_s) + s"));
    let listed =
        Vec::from_iter(steps.iter().map(|(before, event, after)| format!("{before} ↦ {event} ↦ {}", code(*after))));
    text += &format!(
        "machine {name} includes {name}_0r as p q includes {name}_1 variables before last
         invariants @steps before ↦ last ↦ {now} ∈ {{{}}} events event INITIALISATION
         synchronises p.INITIALISATION q.INITIALISATION INITIALISATION then @own before, last ≔ 0, 0 end\n",
        listed.join(", ")
    );
    for (index, Fusion(events, are_equal)) in fusions.iter().enumerate() {
        let taking = Vec::from_iter((0..3).filter_map(|copy| Some((copy, events[copy]?))));
        text += &format!("event f{index} ");
        text.extend(
            taking.iter().map(|(copy, event)| format!("synchronises {} ", prefixed(*copy, '.', &format!("e{event}")))),
        );
        let links = taking
            .windows(2)
            .filter(|_| *are_equal)
            .map(|pair| format!(" ∧ {} = {}", prefixed(pair[0].0, '_', "k"), prefixed(pair[1].0, '_', "k")));
        text +=
            &format!("where @link ⊤{} then @own before, last ≔ {now}, {} end\n", String::from_iter(links), index + 1);
    }
    (text + "end\n", steps.len())
}

#[test]
fn a_composition_has_the_runs_of_the_product() {
    let mut steps = 0;
    for batch in batches(25) {
        let names = Vec::from_iter(batch.iter().map(|seed| format!("M{seed}")));
        let samples =
            Vec::from_iter(batch.iter().zip(&names).map(|(seed, name)| sample(name, &mut Rng::with_seed(*seed))));
        let folder = Folder::of(&String::from_iter(samples.iter().map(|sample| sample.0.as_str())));
        let report = folder.run(&["explore", "model.ebm", "--format", "json", "--machine", &names.join(",")]).json();
        assert_eq!(report.0["machines"].as_array().unwrap().len(), batch.len(), "{report:#?}");
        for (found, (text, count)) in report.0["machines"].as_array().unwrap().iter().zip(samples) {
            assert!(found["complete"] == true && found["states"] == count, "{count} steps, and {found}:\n{text}");
            steps += count;
        }
    }
    println!("{steps} steps");
    assert!(steps > 300);
}
