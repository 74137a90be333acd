//! A service that is given work and works it off, and an interpreter for one of its instances.

use super::super::{has_loop, reachable, require};
use super::Author;

/// The state of an instance. Only a refinement has `warm`.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Instance {
    pub todo: i32,
    warm: i32,
}

/// What `Give(n)` may require or wait for, beyond `n ∈ 1‥2`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Condition {
    Free,
    Small,
    Warm,
}

impl Condition {
    fn holds(self, instance: Instance, n: i32) -> bool {
        match self {
            Condition::Free => instance.todo == 0,
            Condition::Small => n == 1,
            Condition::Warm => instance.warm == 1,
        }
    }

    fn text(&self) -> &'static str {
        match self {
            Condition::Free => " @free todo = 0",
            Condition::Small => " @small n = 1",
            Condition::Warm => " @warm warm = 1",
        }
    }
}

#[derive(Clone)]
pub(super) struct Service {
    pub requires: Vec<Condition>,
    waits: Vec<Condition>,
    /// `Give` returns `todo` plus this.
    bonus: i32,
    /// `Work` happens while `todo` is above `floor`, and lowers it by `pace`.
    floor: i32,
    pace: i32,
    /// The notification guarantees that `todo` is at most this.
    guarantee: i32,
    /// In a refinement, `Work` waits for a new event `Warm`, which needs `todo` above the first and adds the second to `warm`.
    warming: Option<(i32, i32)>,
}

impl Service {
    pub fn draw(author: &mut Author) -> Service {
        let (mut requires, mut waits) = (Vec::new(), Vec::new());
        for condition in [Condition::Free, Condition::Small] {
            match author.any(&[0, 1, 2]) {
                0 => requires.push(condition),
                1 => waits.push(condition),
                _ => {}
            }
        }
        let floor = author.any(&[0, 0, 1]);
        let (pace, guarantee) = (author.usually(40, 1, &[0, 2]), author.usually(30, floor, &[0, 1]));
        Service { requires, waits, bonus: 0, floor, pace, guarantee, warming: None }
    }

    pub fn draw_refinement(&self, author: &mut Author) -> Service {
        let (mut requires, mut waits) = (Vec::new(), Vec::new());
        for condition in [Condition::Free, Condition::Small, Condition::Warm] {
            // What callers establish may as well be waited for.
            let designed = match (self.requires.contains(&condition), self.waits.contains(&condition)) {
                (true, _) => author.any(&[0, 1]),
                (_, true) => 1,
                _ => 2,
            };
            match author.usually(if designed == 1 { 2 } else { 10 }, designed, &[0, 0, 1, 2]) {
                0 => requires.push(condition),
                1 => waits.push(condition),
                _ => {}
            }
        }
        let warming = (author.usually(16, self.floor, &[0, 1, 2]), author.usually(20, 1, &[0]));
        let (bonus, floor) = (author.usually(20, 0, &[1]), author.usually(16, self.floor, &[0, 1, 2]));
        Service { requires, waits, bonus, floor, warming: Some(warming), ..*self }
    }

    pub fn text(&self, m: &str) -> String {
        let Service { bonus, floor, pace, guarantee, .. } = self;
        let requires: String = self.requires.iter().map(Condition::text).collect();
        let waits: String = self.waits.iter().map(Condition::text).collect();
        let give = format!(
            "procedure Give any n requires @n n ∈ 1‥2{requires} where{waits} returns todo + {bonus} then @todo todo ≔ n"
        );
        let work = format!("then @todo todo ≔ todo − {pace} end");
        match self.warming {
            None => format!(
                "grid service {m}S variables todo invariants @todo todo ∈ 0‥2 variant todo notifications @idle todo ≤ {guarantee}
                 events event INITIALISATION then @todo todo ≔ 0 end
                   {give} end
                   event Work where @some todo > {floor} {work}
                 end\n"
            ),
            Some((above, gain)) => format!(
                "grid service {m}T refines {m}S variables todo warm invariants @warm warm ∈ 0‥1 variant 1 − warm
                 events event INITIALISATION then @todo todo ≔ 0 @warm warm ≔ 0 end
                   {give} @cool warm ≔ 0 end
                   event Warm where @cold warm = 0 ∧ todo > {above} then @warm warm ≔ warm + {gain} end
                   event Work refines Work where @some todo > {floor} ∧ warm = 1 {work}
                 end\n"
            ),
        }
    }

    /// What an instance can become by itself.
    pub fn steps(&self, at: Instance) -> Vec<Instance> {
        let works = at.todo > self.floor && (self.warming.is_none() || at.warm == 1);
        let warms = self.warming.filter(|(above, _)| at.warm == 0 && at.todo > *above);
        let worked = works.then_some(Instance { todo: at.todo - self.pace, ..at });
        worked.into_iter().chain(warms.map(|(_, gain)| Instance { warm: gain, ..at })).collect()
    }

    pub fn can_notify(&self, at: Instance) -> bool {
        self.steps(at).is_empty() && at.todo <= self.guarantee
    }

    pub fn allows(&self, at: Instance, n: i32) -> bool {
        (1..=2).contains(&n) && self.requires.iter().all(|condition| condition.holds(at, n))
    }

    /// The state after an allowed call, and its result, unless it has to wait.
    pub fn give(&self, at: Instance, n: i32) -> Option<(Instance, i32)> {
        let is_ready = self.waits.iter().all(|condition| condition.holds(at, n));
        is_ready.then_some((Instance { todo: n, warm: 0 }, at.todo + self.bonus))
    }

    /// Runs one instance under every call that the specification allows. A caller must not be able to tell it from that.
    pub fn run(&self, specification: Option<&Service>) -> Result<(), &'static str> {
        let (known, mut own_steps) = (specification.unwrap_or(self), Vec::new());
        reachable(Instance::default(), |at| {
            require((0..=2).contains(&at.todo), "an invariant of a service is broken")?;
            let mut next = self.steps(at);
            let seen: Vec<i32> = known.steps(at).iter().map(|after| after.todo).collect();
            let is_explained = |after: &Instance| after.todo == at.todo || seen.contains(&after.todo);
            require(next.iter().all(is_explained), "a refined service takes a step that the abstract one cannot")?;
            require(!next.is_empty() || seen.is_empty(), "a refined service is quiet too soon")?;
            require(!next.is_empty() || known.can_notify(at), "a quiet instance has no notification")?;
            own_steps.extend(next.iter().map(|after| (at, *after)));
            for n in (1..=2).filter(|n| known.allows(at, *n)) {
                require(self.allows(at, n), "a refined procedure requires more of its callers")?;
                require(self.give(at, n) == known.give(at, n), "a refined procedure answers otherwise")?;
                next.extend(self.give(at, n).map(|(after, _)| after));
            }
            Ok(next)
        })?;
        require(!has_loop(own_steps), "an instance is never quiet")
    }
}
