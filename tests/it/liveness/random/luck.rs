//! `probabilistic` events. A demon can keep them going just if it can keep every outcome among some states for ever.

use fastrand::Rng;

use super::{Event, States, among, batches, closure, is_loop, members, table};
use crate::support::check;

#[derive(Clone)]
struct Part {
    event: Event,
    status: &'static str,
    /// The weight of its first outcome, in quarters, if it has `⊕|`.
    weight: Option<u8>,
}

impl Part {
    /// The sets of outcomes that the demon chooses between, in a state.
    fn choices(&self, state: usize) -> Vec<States> {
        let each = |next: States| match self.weight {
            _ if self.status != "probabilistic" => members(next).map(|to| 1 << to).collect(),
            Some(0) => vec![1 << next.ilog2()],
            Some(_) | None => vec![next],
        };
        self.event.0[state].into_iter().filter(|next| *next != 0).flat_map(each).collect()
    }

    fn text(&self, head: &str) -> String {
        let outcome = |pick: fn(States) -> u32| {
            let of = |k: usize| table(self.event.0.iter().map(|next| if next[k] == 0 { 0 } else { pick(next[k]) }));
            format!("{{0 ↦ {}, 1 ↦ {}}}(k)", of(0), of(1))
        };
        let action = self.weight.map_or(self.event.choice(), |weight| {
            let [first, last] = [outcome(States::trailing_zeros), outcome(States::ilog2)];
            format!("s ⊕| {first} @ {weight} ÷ 4; {last} @ 1 − {weight} ÷ 4")
        });
        format!("  {head} {} then @a {action} end\n", self.event.guard())
    }
}

/// Whether the events that are to stop do, with probability 1, also with anticipated ones between them.
fn stops(parts: &[Part], states: usize) -> bool {
    let all = |state: usize| parts.iter().fold(0, |set, part| set | part.event.0[state][0] | part.event.0[state][1]);
    let reached = closure(1, !0, all);
    (1..1 << states).filter(|set| set & reached != 0).all(|set: States| {
        let within = |state: usize, statuses: &[&str]| {
            let choices =
                parts.iter().filter(|part| statuses.contains(&part.status)).flat_map(|part| part.choices(state));
            choices.filter(|next| next & !set == 0).fold(0, |a, b| a | b)
        };
        !is_loop(set, |state| within(state, &["anticipated", "convergent", "probabilistic"]))
            || members(set).all(|state| within(state, &["convergent", "probabilistic"]) == 0)
    })
}

/// The text of a machine and a refinement that may leave outcomes out, and whether the events of both stop.
fn sample(name: &str, rng: &mut Rng) -> (String, bool) {
    let states = rng.usize(2..5);
    let ranks = Vec::from_iter((0..states).map(|_| rng.i32(0..4) - i32::from(rng.u8(..20) == 0)));
    let part = |rng: &mut Rng| {
        let status = ["probabilistic", "probabilistic", "probabilistic", "convergent", "anticipated", "ordinary"]
            [rng.usize(..6)];
        let is_wild = rng.u8(..4) == 0 || status == "ordinary";
        let mut event = Event::random(rng, states, |from, to| is_wild || ranks[to] < ranks[from]);
        for next in event.0.iter_mut().flatten().filter(|next| next.is_power_of_two() && status == "probabilistic") {
            *next |= 1 << rng.usize(..states);
        }
        Part { event, status, weight: rng.bool().then(|| if rng.u8(..10) == 0 { 0 } else { rng.u8(1..4) }) }
    };
    let parts = Vec::from_iter((0..rng.usize(1..4)).map(|_| part(rng)));
    let (mut narrowed, is_narrow) = (parts.clone(), rng.u8(..3) == 0);
    let kept = if is_narrow { rng.u32(..1 << states) } else { !0 };
    narrowed[0].event.0.iter_mut().flatten().filter(|next| **next & kept != 0).for_each(|next| *next &= kept);
    let start = format!("events\n  event INITIALISATION then @a s :∣ {} end\n", among("s'", 1));
    let variant = format!("variant {} bound {}", table(&ranks), rng.u8(2..12));
    let mut text = format!("machine {name}_0 variables s invariants @s s ∈ 0‥{} {variant} {start}", states - 1);
    text.extend(parts.iter().enumerate().map(|(index, part)| part.text(&format!("{} event e{index}", part.status))));
    text += &format!("end\nmachine {name}_1 refines {name}_0 variables s {start}");
    text.extend(
        narrowed.iter().enumerate().map(|(index, part)| part.text(&format!("event e{index} refines e{index}"))),
    );
    (text + "end\n", stops(&parts, states) && stops(&narrowed, states))
}

#[test]
fn no_event_passes_that_a_demon_can_keep_going() {
    let (mut untrue, mut passed, mut lucky) = (0, 0, 0);
    for batch in batches(25) {
        let samples = Vec::from_iter(batch.iter().map(|seed| sample(&format!("M{seed}"), &mut Rng::with_seed(*seed))));
        let report = check(&String::from_iter(samples.iter().map(|sample| sample.0.as_str())));
        let (failures, names) = (report.failures(), report.names());
        for (seed, (text, is_true)) in batch.iter().zip(samples) {
            let is_own = |name: &&String| name.starts_with(&format!("M{seed}_"));
            let passes = !failures.iter().any(|name| is_own(&name));
            assert!(is_true || !passes, "a false model passes:\n{text}");
            (untrue, passed) = (untrue + usize::from(!is_true), passed + usize::from(passes));
            lucky += usize::from(passes && names.iter().filter(is_own).any(|name| name.ends_with("PRV")));
        }
    }
    println!("{untrue} are false; {passed} pass, {lucky} of them with a `probabilistic` event");
    assert!(untrue > 1 && lucky > 1);
}
