//! Chains of refinements that change the odds, and may move the clock or the notion of failure.

use std::ops::RangeInclusive;

use fastrand::Rng;

/// The variable `a`, which starts at 1 and is 0 after a failure, then one more for each refinement, which starts at 0.
pub type State = [u8; 3];
pub const START: State = [1, 0, 0];
const TOP_VALUE: u8 = 3;

/// A variable, and the values that it may have.
type Test = (usize, RangeInclusive<u8>);

#[derive(Clone)]
pub struct Event {
    name: String,
    /// Its index in the abstraction.
    pub refines: Option<usize>,
    guards: Vec<Test>,
    /// The new value of `a` with its weight: eighths, or a rate. Without any, `a` stays and the weight is 1.
    outcomes: Vec<(u8, u32)>,
    assignments: Vec<(usize, u8)>,
    /// Whether it is in the first or in the last of the two groups of the cycle.
    pub group: Option<Group>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    First,
    Last,
}

#[derive(Clone)]
pub struct Machine {
    pub events: Vec<Event>,
    pub operational: Vec<Test>,
    /// How many of those are inherited.
    inherited: usize,
    pub claims_cycle: bool,
    /// Whether `b = a + 10` has taken the place of `a`.
    has_dropped: bool,
}

pub struct Chain {
    pub is_continuous: bool,
    pub machines: Vec<Machine>,
}

impl Event {
    fn new(name: String, guards: Vec<Test>, assignments: Vec<(usize, u8)>, group: Option<Group>) -> Event {
        Event { name, refines: None, guards, outcomes: Vec::new(), assignments, group }
    }

    /// Each next state with its weight, where `one` is the weight of what is certain.
    pub fn successors(&self, mut state: State, one: u32) -> Vec<(State, u32)> {
        self.assignments.iter().for_each(|(variable, value)| state[*variable] = *value);
        match self.outcomes.is_empty() {
            true => vec![(state, one)],
            false => self.outcomes.iter().map(|&(a, weight)| ([a, state[1], state[2]], weight)).collect(),
        }
    }
}

pub fn passes(tests: &[Test], state: State) -> bool {
    tests.iter().all(|(variable, values)| values.contains(&state[*variable]))
}

impl Machine {
    pub fn enabled(&self, state: State) -> impl Iterator<Item = &Event> {
        self.events.iter().filter(move |event| passes(&self.operational, state) && passes(&event.guards, state))
    }

    fn top(rng: &mut Rng, is_continuous: bool) -> Machine {
        let sources = Vec::from_iter((1..=TOP_VALUE).chain((0..rng.u8(..2)).map(|_| rng.u8(1..=TOP_VALUE))));
        let event = |(index, from): (usize, u8)| {
            let (failure, first) = (rng.u32(1..=3), rng.u32(1..=2));
            let second = if is_continuous { 1 } else { 8 - failure - first };
            let outcomes = vec![(0, failure), (rng.u8(1..=TOP_VALUE), first), (rng.u8(1..=TOP_VALUE), second)];
            Event { outcomes, ..Event::new(format!("e{index}"), vec![(0, from..=from)], Vec::new(), None) }
        };
        let events = sources.into_iter().enumerate().map(event).collect();
        let operational = if rng.u8(..3) == 0 { vec![(0, 1..=TOP_VALUE)] } else { Vec::new() };
        Machine { events, operational, inherited: 0, claims_cycle: false, has_dropped: false }
    }

    /// A refinement with the variable `x`.
    fn refined(&self, rng: &mut Rng, x: usize, is_continuous: bool) -> Machine {
        let mut new = Machine { inherited: self.operational.len(), claims_cycle: false, ..self.clone() };
        new.events.iter_mut().enumerate().for_each(|(index, event)| event.refines = Some(index));
        new.change_odds(rng);
        new.add_events(rng, x, is_continuous);
        match rng.u8(..10) {
            0 => new.operational.push((0, 1..=TOP_VALUE - 1)),
            1 => new.operational.push((0, 0..=TOP_VALUE)),
            2 => new.events[rng.usize(..self.events.len())].guards.push((0, 0..=0)),
            _ => {}
        }
        if !self.has_dropped && rng.u8(..5) == 0 {
            (new.has_dropped, new.inherited) = (true, 0);
        }
        new
    }

    /// Makes failures rarer, more frequent, or some of each.
    fn change_odds(&mut self, rng: &mut Rng) {
        let changes: &[i32] = [&[0][..], &[-1, 0], &[-1], &[0, 1], &[1], &[-1, 0, 1]][rng.usize(..6)];
        for event in &mut self.events {
            if let [(_, failure), _, (_, other)] = &mut event.outcomes[..] {
                let change = changes[rng.usize(..changes.len())]
                    .clamp(1 - *failure as i32, *other as i32 - 1 + i32::from(*other == 1));
                (*failure, *other) = (failure.saturating_add_signed(change), other.saturating_add_signed(-change));
            }
        }
    }

    fn add_events(&mut self, rng: &mut Rng, x: usize, is_continuous: bool) {
        let alive = (0, 1..=TOP_VALUE);
        let step = |name: &str, from: u8, to: u8, group| {
            Event::new(format!("{name}{x}"), vec![(x, from..=from)], vec![(x, to)], group)
        };
        let when = |test: &Test, mut event: Event| {
            event.guards.push(test.clone());
            event
        };
        let (first, last) = (Some(Group::First), Some(Group::Last));
        // The new events, the values of `x` before and after an old one, and the group of those in a cycle of its own.
        let (added, (before, after), group) = match rng.u8(..if is_continuous { 6 } else { 9 }) {
            0 | 1 => return,
            // A lamp that lights after the failure, and in continuous time blinks.
            2 | 3 => {
                let lamp = [step("on", 0, 1, None), step("off", 1, 0, None)].map(|event| when(&(0, 0..=0), event));
                (lamp[..1 + usize::from(is_continuous)].to_vec(), (0, 0), None)
            }
            4 => (vec![when(&alive, step("prepare", 0, 1, None))], (1, 0), None),
            // A cycle that may begin after the failure, one that ends with a new event, and one that ticks twice.
            5 => (vec![when(&(0, rng.u8(..2)..=TOP_VALUE), step("begin", 0, 1, first))], (1, 0), last),
            6 => (vec![step("finish", 1, 0, last)], (0, 1), first),
            _ => {
                let steps = [step("begin", 0, 1, first), step("idle", 1, 2, last), step("resume", 2, 3, first)];
                (steps.map(|event| when(&alive, event)).to_vec(), (3, 0), last)
            }
        };
        self.claims_cycle = group.is_some();
        for event in &mut self.events {
            event.guards.push((x, before..=before));
            event.assignments.push((x, after));
            event.group = group.or(event.group);
        }
        self.events.extend(added);
    }
}

impl Chain {
    pub fn new(seed: u64, is_continuous: bool) -> Chain {
        let rng = &mut Rng::with_seed(seed);
        let mut machines = vec![Machine::top(rng, is_continuous)];
        for x in 1..=1 + usize::from(rng.u8(..3) == 0) {
            machines.push(machines[x - 1].refined(rng, x, is_continuous));
        }
        Chain { is_continuous, machines }
    }

    /// The machines `M{seed}_0` and so on. The last makes the claims.
    pub fn text(&self, seed: u64, claims: &str) -> String {
        let last = self.machines.len() - 1;
        (0..=last).map(|level| self.machine_text(seed, level, if level == last { claims } else { "" })).collect()
    }

    fn machine_text(&self, seed: u64, level: usize, claims: &str) -> String {
        let (machine, above) = (&self.machines[level], level.checked_sub(1).map(|level| &self.machines[level]));
        let names = [if machine.has_dropped { "b" } else { "a" }, "x1", "x2"];
        let value = |variable: usize, value: u8| value + if variable == 0 && machine.has_dropped { 10 } else { 0 };
        let all = |tests: &[Test]| {
            let test = |(variable, range): &Test| {
                format!(
                    "{} ∈ {}‥{}",
                    names[*variable],
                    value(*variable, *range.start()),
                    value(*variable, *range.end())
                )
            };
            Vec::from_iter(tests.iter().map(test)).join(" ∧ ")
        };
        let drops = machine.has_dropped && above.is_some_and(|above| !above.has_dropped);
        let mut text = format!("{} machine M{seed}_{level}", if self.is_continuous { "continuous" } else { "" });
        if above.is_some() {
            text += &format!(" refines M{seed}_{}", level - 1);
        }
        text += &format!("\nvariables {}\ninvariants @type {}", names[..=level].join(" "), all(&[(level, 0..=3)]));
        text += if drops { " @glue b = a + 10\n" } else { "\n" };
        if machine.inherited < machine.operational.len() {
            text += &format!("operational @up{level} {}\n", all(&machine.operational[machine.inherited..]));
        }
        let converges = |event: &Event| above.is_some() && event.group.is_none() && event.outcomes.is_empty();
        if machine.events.iter().any(|event| converges(event) && event.refines.is_none()) {
            text += &format!("variant 3 − x{level}\n");
        }
        let group = |group| {
            Vec::from_iter(
                machine.events.iter().filter(|event| event.group == Some(group)).map(|event| &event.name[..]),
            )
        };
        let cycle =
            format!("@loop cycle {{{}}} → {{{}}}", group(Group::First).join(", "), group(Group::Last).join(", "));
        let claims = format!("{} {claims}", if machine.claims_cycle { &cycle } else { "" });
        if claims != " " {
            text += &format!("claims {claims}\n");
        }
        let start = Vec::from_iter((0..=level).map(|variable| value(variable, START[variable]).to_string()));
        text += &format!(
            "events\n  event INITIALISATION then @a {} ≔ {} end\n",
            names[..=level].join(", "),
            start.join(", ")
        );
        for event in &machine.events {
            text += &format!("  {} event {}", if converges(event) { "convergent" } else { "" }, event.name);
            if event.refines.is_some() {
                text += &format!(" refines {}", event.name);
            }
            text += &format!(" where @g {}", all(&event.guards));
            text += match (event.outcomes.is_empty(), self.is_continuous, drops) {
                (true, true, _) => " rate 1 then",
                (false, _, true) => " with @a' a' = b' − 10 then",
                _ => " then",
            };
            if !event.outcomes.is_empty() {
                let unit = if self.is_continuous { "" } else { " ÷ 8" };
                let outcomes = event.outcomes.iter().map(|(a, weight)| format!("{} @ {weight}{unit}", value(0, *a)));
                text += &format!(" @toss {} ⊕| {}", names[0], Vec::from_iter(outcomes).join("; "));
            }
            for (variable, value) in &event.assignments {
                text += &format!(" @set{variable} {} ≔ {value}", names[*variable]);
            }
            text += " end\n";
        }
        text + "end\n"
    }
}
