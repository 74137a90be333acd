//! A client of one or two instances, perhaps with a refinement, and an interpreter in which anything remote can fail.

use super::super::{has_loop, reachable, require};
use super::Author;
use super::service::{Condition, Instance, Service};

/// The last value of `step`, which every outcome raises by design.
const DONE: i32 = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct World {
    step: i32,
    /// An index of `instances`, or null.
    peer: Option<usize>,
    /// Those in use, each with whether a notification is awaited.
    instances: [Option<(Instance, bool)>; 2],
}

/// What a client does at one outcome.
#[derive(Clone, Copy)]
struct Actions {
    step: Option<i32>,
    forgets: bool,
}

const SKIP: Actions = Actions { step: None, forgets: false };
const GIVE_UP: Actions = Actions { step: Some(DONE), forgets: true };

fn go(step: i32) -> Actions {
    Actions { step: Some(step), forgets: false }
}

impl Actions {
    fn text(self) -> String {
        let step = self.step.map_or("skip".into(), |step| format!("@step step ≔ {step}"));
        if self.forgets { step + " @forget peer ≔ §_null" } else { step }
    }

    fn on(self, world: World) -> World {
        World { step: self.step.unwrap_or(world.step), peer: world.peer.filter(|_| !self.forgets), ..world }
    }
}

#[derive(Clone, Copy)]
enum Guard {
    Steps(i32, i32),
    /// The same, said through a parameter `k`.
    Chosen(i32, i32),
    /// Whether the handler's instance is `peer`.
    IsPeer(bool),
}

impl Guard {
    fn text(self) -> String {
        match self {
            Guard::Steps(low, high) => format!("step ∈ {low}‥{high}"),
            Guard::Chosen(low, high) => format!("k ∈ {low}‥{high} ∧ k = step"),
            Guard::IsPeer(is_peer) => format!("i {} peer", if is_peer { "=" } else { "≠" }),
        }
    }

    fn holds(self, world: World, source: Option<usize>) -> bool {
        match self {
            Guard::Steps(low, high) | Guard::Chosen(low, high) => (low..=high).contains(&world.step),
            Guard::IsPeer(is_peer) => (source == world.peer) == is_peer,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Local,
    Create,
    Give(i32),
    Notification,
    IsAlive,
}

#[derive(Clone)]
struct Operation {
    name: &'static str,
    kind: Kind,
    is_anticipated: bool,
    guards: Vec<Guard>,
    success: Actions,
    /// Under `exception` or `timeout`.
    failure: Actions,
}

/// How a refinement extends an operation.
#[derive(Clone, Copy, Default)]
struct Extension {
    is_anticipated: bool,
    guard: Option<Guard>,
    /// It extends each outcome by itself, with this guard for the failure.
    apart: Option<Option<Guard>>,
}

pub(super) struct Client {
    operations: Vec<Operation>,
    /// The last step at which `peer` must be in use.
    holds_until: i32,
    /// One for each operation.
    refinement: Option<Vec<Extension>>,
}

impl Client {
    pub fn draw(author: &mut Author, service: &Service) -> Client {
        let operation = |name, kind, guards: &[Guard], success, failure| Operation {
            name,
            kind,
            is_anticipated: false,
            guards: guards.to_vec(),
            success,
            failure,
        };
        // With two instances, the first is left behind at step 1.
        let has_two = author.rng.bool();
        let mut operations =
            vec![operation("Open", Kind::Create, &[Guard::Steps(0, 0)], go(2 - i32::from(has_two)), go(DONE))];
        operations.extend(has_two.then(|| operation("Again", Kind::Create, &[Guard::Steps(1, 1)], go(2), go(DONE))));
        let n = if service.requires.contains(&Condition::Small) { 1 } else { author.any(&[1, 2]) };
        let (give, steps) = (Kind::Give(author.usually(16, n, &[2, 3])), author.usually(16, (2, 2), &[(0, 2), (2, 3)]));
        let failure = author.usually(20, GIVE_UP, &[SKIP, go(DONE)]);
        operations.push(operation("Send", give, &[Guard::Steps(steps.0, steps.1)], go(3), failure));
        if author.rng.bool() {
            let guards = [Guard::Steps(3, 3), Guard::IsPeer(true)];
            let (heard, late) =
                (author.usually(16, go(DONE), &[go(2), SKIP]), author.usually(16, GIVE_UP, &[SKIP, go(DONE)]));
            operations.push(operation("Hear", Kind::Notification, &guards, heard, late));
        }
        let range = if author.rng.bool() { Guard::Steps } else { Guard::Chosen };
        let (cut, last) = (author.rng.i32(0..DONE), author.usually(8, DONE, &[2, 3]));
        let handlers = match author.any(&[0, 1, 2, 3]) {
            0 => vec![(vec![], GIVE_UP)],
            1 => vec![(vec![range(author.usually(3, 0, &[1, 2, 3]), last)], GIVE_UP)],
            2 => {
                vec![(vec![range(0, cut)], GIVE_UP), (vec![range(cut + author.usually(3, 1, &[0, 2]), last)], GIVE_UP)]
            }
            _ if author.strays(3) => vec![(vec![Guard::IsPeer(true)], GIVE_UP)],
            _ => vec![(vec![Guard::IsPeer(true)], GIVE_UP), (vec![Guard::IsPeer(false)], SKIP)],
        };
        for (name, (guards, actions)) in ["Gone", "Stray"].into_iter().zip(handlers) {
            operations.push(operation(name, Kind::IsAlive, &guards, author.usually(24, actions, &[SKIP, go(0)]), SKIP));
        }
        let is_refined = author.rng.u32(..3) == 0;
        let spins = is_refined && author.rng.bool();
        let spin = operation("Spin", Kind::Local, &[Guard::Steps(3, 3)], SKIP, SKIP);
        operations.extend(spins.then_some(Operation { is_anticipated: true, ..spin }));
        if spins && author.rng.bool() {
            operations.last_mut().unwrap().success = go(DONE);
        }
        let refinement =
            is_refined.then(|| operations.iter().map(|operation| Extension::draw(author, operation)).collect());
        Client { operations, holds_until: author.usually(20, 3, &[2, DONE]), refinement }
    }

    pub fn text(&self, m: &str) -> String {
        let events: String = self.operations.iter().map(Operation::text).collect();
        let mut text = format!(
            "grid machine {m}C references § variables peer step
             invariants @peer peer ∈ § @step step ∈ 0‥{DONE}
               @held step ∈ 1‥{} ⇒ peer ∈ §_Insts @fresh step = 2 ∧ peer ∈ §_Insts ⇒ todo(peer) = 0
             variant {DONE} − step
             events event INITIALISATION then @start peer, step ≔ §_null, 0 end\n{events}end\n",
            self.holds_until
        );
        if let Some(extensions) = &self.refinement {
            let events: String =
                extensions.iter().zip(&self.operations).map(|(own, parent)| own.text(parent)).collect();
            text += &format!(
                "grid machine {m}D refines {m}C variables peer step variant {DONE} − step
                 events event INITIALISATION extends INITIALISATION end\n{events}end\n"
            );
        }
        text.replace('§', &format!("{m}S"))
    }

    pub fn run(&self, service: &Service) -> Result<(), &'static str> {
        let unchanged =
            |operation: &Operation| Extension { is_anticipated: operation.is_anticipated, ..Extension::default() };
        let written: Vec<Extension> = self.operations.iter().map(unchanged).collect();
        self.run_level(service, &written, None)?;
        self.refinement.iter().try_for_each(|extensions| self.run_level(service, extensions, Some(&written)))
    }

    fn run_level(
        &self,
        service: &Service,
        level: &[Extension],
        above: Option<&[Extension]>,
    ) -> Result<(), &'static str> {
        let mut must_stop = Vec::new();
        reachable(World::default(), |world| {
            let peer = world.peer.and_then(|index| world.instances[index]);
            require(world.peer.is_none() || peer.is_some(), "a reference dangles")?;
            require(
                !(1..=self.holds_until).contains(&world.step) || peer.is_some(),
                "an invariant of a client is broken",
            )?;
            require(world.step != 2 || peer.is_none_or(|(at, _)| at.todo == 0), "an invariant of a client is broken")?;
            let steps = self.steps(service, level, world)?;
            if let Some(above) = above {
                require(
                    !steps.is_empty() || self.steps(service, above, world)?.is_empty(),
                    "a refined client stops sooner",
                )?;
            }
            must_stop.extend(steps.iter().filter(|(_, is_put_off)| !is_put_off).map(|(after, _)| (world, *after)));
            Ok(steps.into_iter().map(|(after, _)| after).collect())
        })?;
        require(!has_loop(must_stop), "the events of a client go on for ever")
    }

    /// Every next state, with whether the step's convergence is put off.
    fn steps(&self, service: &Service, level: &[Extension], world: World) -> Result<Vec<(World, bool)>, &'static str> {
        let (mut steps, mut handled) = (Vec::new(), Vec::new());
        let in_use = || (0..2).filter_map(|index| Some((index, world.instances[index]?)));
        for (index, (at, is_awaited)) in in_use() {
            steps.extend(
                service.steps(at).into_iter().map(|after| (world.with(index, Some((after, is_awaited))), false)),
            );
        }
        for (operation, extension) in self.operations.iter().zip(level) {
            let is_handler = matches!(operation.kind, Kind::Notification | Kind::IsAlive);
            let sources: Vec<Option<usize>> =
                if is_handler { in_use().map(|(index, _)| Some(index)).collect() } else { vec![None] };
            for source in
                sources.into_iter().filter(|source| operation.guards.iter().all(|guard| guard.holds(world, *source)))
            {
                let allows = |guard: Option<Guard>| guard.is_none_or(|guard| guard.holds(world, source));
                let (may_succeed, may_fail) =
                    (allows(extension.guard), allows(extension.apart.unwrap_or(extension.guard)));
                let (success, failure) = operation.outcomes(service, world, source)?;
                let success = success.filter(|_| may_succeed);
                require(success.is_none() || failure.is_none() || may_fail, "something remote cannot fail")?;
                handled.extend(source.filter(|_| operation.kind == Kind::IsAlive && may_succeed));
                let outcomes = success.into_iter().chain(failure.filter(|_| may_fail));
                steps.extend(outcomes.map(|after| (after, extension.is_anticipated)));
            }
        }
        require(in_use().all(|(index, _)| handled.contains(&index)), "nothing handles the loss of an instance")?;
        Ok(steps)
    }
}

impl World {
    fn with(mut self, index: usize, instance: Option<(Instance, bool)>) -> World {
        self.instances[index] = instance;
        self
    }
}

impl Operation {
    fn text(&self) -> String {
        let Operation { name, kind, guards, success, failure, .. } = self;
        let status = if self.is_anticipated { "anticipated " } else { "" };
        let parameter = if guards.iter().any(|guard| matches!(guard, Guard::Chosen(..))) { " any k" } else { "" };
        let guards: String =
            guards.iter().enumerate().map(|(index, guard)| format!(" @g{index} {}", guard.text())).collect();
        let (start, success, failure) = (format!("{parameter} where{guards}"), success.text(), failure.text());
        let body = match kind {
            Kind::Local => format!("event {name}{start} then {success}"),
            Kind::Create => format!("event {name}{start} call peer ← §.GetNew then {success} exception {failure}"),
            Kind::Give(n) => format!("event {name}{start} call peer.Give({n}) then {success} exception {failure}"),
            Kind::Notification => {
                format!("handler {name} notification idle from i ∈ §{start} then {success} timeout {failure}")
            }
            Kind::IsAlive => format!("handler {name} is-alive i ∈ §{start} then {success}"),
        };
        format!("  {status}{body} end\n")
    }

    /// The states after it goes well and after it fails, where it can. Its guards hold.
    fn outcomes(
        &self,
        service: &Service,
        world: World,
        source: Option<usize>,
    ) -> Result<(Option<World>, Option<World>), &'static str> {
        let target = source.or(world.peer).and_then(|index| Some((index, world.instances[index]?)));
        let (success, failure) = match (self.kind, target) {
            (Kind::Local, _) => (Some(world), None),
            (Kind::Create, _) => {
                let free = world.instances.iter().position(Option::is_none);
                let created =
                    |index| World { peer: Some(index), ..world.with(index, Some((Instance::default(), true))) };
                (free.map(created), Some(world))
            }
            (_, None) => return Err("a call goes to no instance"),
            (Kind::Give(n), Some((index, (at, _)))) => {
                require(service.allows(at, n), "a call breaks a precondition")?;
                (
                    service.give(at, n).map(|(after, _)| world.with(index, Some((after, true)))),
                    Some(world.with(index, None)),
                )
            }
            (Kind::Notification, Some((_, (_, false)))) => (None, None),
            (Kind::Notification, Some((index, (at, true)))) => {
                (service.can_notify(at).then(|| world.with(index, Some((at, false)))), Some(world.with(index, None)))
            }
            (Kind::IsAlive, Some((index, _))) => (Some(world.with(index, None)), None),
        };
        Ok((success.map(|after| self.success.on(after)), failure.map(|after| self.failure.on(after))))
    }
}

impl Extension {
    fn draw(author: &mut Author, parent: &Operation) -> Extension {
        let narrowing = [Some(Guard::Steps(0, 2)), Some(Guard::Steps(3, DONE))];
        let is_endless = parent.is_anticipated && parent.success.step.is_none();
        let has_outcomes = !matches!(parent.kind, Kind::Local | Kind::IsAlive);
        Extension {
            is_anticipated: is_endless && !author.strays(2),
            guard: author.usually(if parent.kind == Kind::IsAlive { 5 } else { 16 }, None, &narrowing),
            apart: (has_outcomes && author.rng.u32(..3) == 0).then(|| author.usually(3, None, &narrowing)),
        }
    }

    fn text(&self, parent: &Operation) -> String {
        let event = |ending: &str, guard: Option<Guard>| {
            let status = if self.is_anticipated { "anticipated " } else { "" };
            let guard = guard.map_or(String::new(), |guard| format!(" where @more {}", guard.text()));
            format!("  {status}event {0}{ending} extends {0}{ending}{guard} end\n", parent.name)
        };
        match self.apart {
            Some(failure) => event("Ok", self.guard) + &event("Fail", failure),
            None => event("", self.guard),
        }
    }
}
