//! A random pattern of two levels, a machine that matches it and one that incorporates it.

mod meaning;
mod text;

use fastrand::Rng;

use super::{Truth, compare};

/// The pattern's variable, the one that its refinement adds, and the machine's own.
const LEVEL: usize = 0;
const READY: usize = 1;
const OWN: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum Atom {
    Integer(usize),
    AtLeast(usize, i32),
    AtMost(usize, i32),
    /// The level is at most the pattern's constant, less this.
    UnderLimit(i32),
    /// `v ÷ v = 1`, which is true wherever it is defined.
    Divides(usize),
    /// That all members of a type are equal: true of the carrier set by an axiom, and false of `BOOL`.
    AllEqual {
        of_bool: bool,
    },
}

#[derive(Clone)]
struct Statement {
    label: String,
    theorem: bool,
    parts: Vec<Atom>,
}

#[derive(Clone, Copy, PartialEq)]
enum Change {
    Set(i32),
    Add(i32),
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    #[default]
    Ordinary,
    Anticipated,
    Convergent,
}

#[derive(Clone, Default)]
struct Event {
    name: &'static str,
    status: Status,
    guards: Vec<Statement>,
    changes: Vec<(usize, Change)>,
}

/// Every variable starts at 0.
#[derive(Clone, Default)]
struct Machine {
    variables: Vec<usize>,
    invariants: Vec<Statement>,
    /// Each is a variable `v`, or `4 − v` if the variable must rise.
    variants: Vec<(usize, bool)>,
    claims_no_deadlock: bool,
    events: Vec<Event>,
}

/// The four machines, as they are written.
struct Development {
    pattern: Machine,
    refinement: Machine,
    matching: Machine,
    incorporating: Option<Machine>,
    /// What the pattern's constant becomes. Its axiom allows 1 to 3.
    limit: i32,
}

struct Author<'a> {
    rng: &'a mut Rng,
    labels: usize,
}

impl Author<'_> {
    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    fn any<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn statement(&mut self, theorem: bool, parts: &[Atom]) -> Statement {
        self.labels += 1;
        Statement { label: format!("s{}", self.labels), theorem, parts: parts.to_vec() }
    }

    /// Statements for some conjuncts, in their order but in any groups.
    fn grouped(&mut self, parts: &[Atom]) -> Vec<Statement> {
        let groups: Vec<&[Atom]> = parts.chunk_by(|_, _| self.one_in(3)).collect();
        groups.into_iter().map(|group| self.statement(false, group)).collect()
    }

    /// Adds a statement, at the end or else anywhere.
    fn insert(&mut self, statements: &mut Vec<Statement>, theorem: bool, part: Atom, anywhere: bool) {
        let place = if anywhere { self.rng.usize(..=statements.len()) } else { statements.len() };
        statements.insert(place, self.statement(theorem, &[part]));
    }

    /// Now and then adds a theorem or a division that is right only after `v ≥ least`.
    fn consequence(&mut self, statements: &mut Vec<Statement>, v: usize, least: i32, is_careless: bool) {
        if self.one_in(3) {
            let bound = least - self.rng.i32(0..=1);
            self.insert(statements, true, Atom::AtLeast(v, bound), is_careless);
        }
        if least > 0 && self.one_in(4) {
            self.insert(statements, false, Atom::Divides(v), is_careless);
        }
    }

    fn pattern(&mut self) -> Machine {
        let is_careless = self.one_in(12);
        let mut invariants = self.grouped(&[Atom::Integer(LEVEL), Atom::AtLeast(LEVEL, 0), Atom::UnderLimit(0)]);
        self.consequence(&mut invariants, LEVEL, 0, is_careless);
        let mut up = vec![Atom::UnderLimit(i32::from(!self.one_in(60)))];
        up.extend(self.one_in(3).then_some(Atom::AllEqual { of_bool: false }));
        let mut down = self.grouped(&[Atom::AtLeast(LEVEL, 1)]);
        self.consequence(&mut down, LEVEL, 1, is_careless);
        let status = self.any(&[Status::Ordinary, Status::Anticipated]);
        let events = vec![
            Event { name: "Up", guards: self.grouped(&up), changes: vec![(LEVEL, Change::Add(1))], ..Event::default() },
            Event { name: "Down", status, guards: down, changes: vec![(LEVEL, Change::Add(-1))] },
        ];
        Machine { variables: vec![LEVEL], invariants, events, ..Machine::default() }
    }

    /// Going up needs a preparation.
    fn refinement(&mut self, pattern: &Machine) -> Machine {
        let mut invariants = self.grouped(&[Atom::AtLeast(READY, 0), Atom::AtMost(READY, 1)]);
        let is_careless = self.one_in(12);
        self.consequence(&mut invariants, READY, 0, is_careless);
        let (mut events, mut variants) = (pattern.events.clone(), vec![(READY, true)]);
        events[0].guards.push(self.statement(false, &[Atom::AtLeast(READY, 1)]));
        events[0].changes.push((READY, Change::Set(0)));
        if events[1].status == Status::Anticipated && self.one_in(2) {
            events[1].status = Status::Convergent;
            variants.insert(0, (LEVEL, false));
        }
        let (guards, ready) = (self.grouped(&[Atom::AtMost(READY, 0)]), i32::from(!self.one_in(60)));
        events.push(Event {
            name: "Prepare",
            status: Status::Convergent,
            guards,
            changes: vec![(READY, Change::Set(ready))],
        });
        Machine { variables: vec![LEVEL, READY], invariants, variants, events, ..Machine::default() }
    }

    fn matching(&mut self, pattern: &Machine) -> Machine {
        let mut invariants = Vec::new();
        for source in &pattern.invariants {
            if self.one_in(2) {
                let theorem = source.theorem != self.one_in(10);
                invariants.push(self.statement(theorem, &source.parts));
            }
        }
        invariants.extend(self.grouped(&[Atom::AtLeast(OWN, 0), Atom::AtMost(OWN, 2)]));
        for v in [LEVEL, OWN] {
            let is_careless = self.one_in(4);
            self.consequence(&mut invariants, v, 0, is_careless);
        }
        let mut events: Vec<Event> = pattern.events.iter().map(|event| self.matched(event)).collect();
        let top = 1 + i32::from(self.one_in(40));
        let (guards, status) = (self.grouped(&[Atom::AtMost(OWN, top)]), self.status(4));
        events.push(Event { name: "Tick", status, guards, changes: vec![(OWN, Change::Add(1))] });
        let (guards, status) = (self.grouped(&[Atom::AtLeast(OWN, 2)]), self.status(12));
        let reset = Event { name: "Reset", status, guards, changes: vec![(OWN, Change::Set(0))] };
        events.extend(self.one_in(2).then_some(reset));
        let converges =
            |name: &str| events.iter().any(|event| event.name == name && event.status == Status::Convergent);
        let needed = [("Down", (LEVEL, false)), ("Tick", (OWN, true))].into_iter().filter(|(name, _)| converges(name));
        let variants = needed.filter(|_| !self.one_in(10)).map(|(_, variant)| variant).collect();
        Machine { variables: vec![LEVEL, OWN], invariants, variants, claims_no_deadlock: self.one_in(2), events }
    }

    /// Other than ordinary once in so many times.
    fn status(&mut self, rarity: u32) -> Status {
        if self.one_in(rarity) { self.any(&[Status::Anticipated, Status::Convergent]) } else { Status::Ordinary }
    }

    /// The pattern's event, with more in it and in other groups.
    fn matched(&mut self, pattern: &Event) -> Event {
        let demanded = pattern.guards.iter().filter(|guard| !guard.theorem);
        let mut parts: Vec<Atom> = demanded.flat_map(|guard| guard.parts.clone()).collect();
        let mut changes = pattern.changes.clone();
        if self.one_in(3) {
            parts.insert(self.rng.usize(..=parts.len()), Atom::AtMost(OWN, 1));
            changes.extend(self.one_in(2).then_some((OWN, Change::Add(1))));
        }
        if pattern.name == "Up" && self.one_in(4) {
            parts.push(Atom::AllEqual { of_bool: !self.one_in(4) });
        }
        if self.one_in(3) {
            self.rng.shuffle(&mut parts);
        }
        let mut guards = self.grouped(&parts);
        let is_down = pattern.name == "Down";
        let is_careless = self.one_in(3);
        self.consequence(&mut guards, LEVEL, is_down.into(), is_careless);
        let status = if self.one_in(6) { self.status(if is_down { 1 } else { 2 }) } else { pattern.status };
        Event { name: pattern.name, status, guards, changes }
    }

    fn incorporating(&mut self, matching: &Machine) -> Machine {
        let mut machine = Machine { claims_no_deadlock: self.one_in(2), ..Machine::default() };
        if self.one_in(3) {
            let (theorem, least) = (self.one_in(2), i32::from(self.one_in(8)));
            self.insert(&mut machine.invariants, theorem, Atom::AtLeast(READY, least), false);
        }
        for name in matching.events.iter().map(|event| event.name).chain(["Prepare"]) {
            let mut event = Event { name, status: self.status(8), ..Event::default() };
            let above = matching.events.iter().filter(|event| event.name == name).flat_map(|event| &event.guards);
            // A guard of the matched event's own, written again.
            for own in above.filter(|guard| matches!(name, "Up" | "Down") && guard.parts == [Atom::AtMost(OWN, 1)]) {
                event.guards.push(Statement { parts: vec![Atom::AtMost(OWN, self.any(&[0, 1, 1, 2]))], ..own.clone() });
            }
            if self.one_in(3) {
                self.insert(&mut event.guards, false, Atom::AtLeast(OWN, 1), false);
                let is_careless = self.one_in(3);
                self.consequence(&mut event.guards, OWN, 1, is_careless);
            }
            machine.events.extend(self.one_in(3).then_some(event));
        }
        machine
    }
}

fn model(rng: &mut Rng, prefix: &str) -> (String, Truth) {
    let mut author = Author { rng, labels: 0 };
    let pattern = author.pattern();
    let (refinement, matching) = (author.refinement(&pattern), author.matching(&pattern));
    let incorporating = (!author.one_in(3)).then(|| author.incorporating(&matching));
    let limit = if author.one_in(30) { author.any(&[0, 4]) } else { author.rng.i32(1..=3) };
    let development = Development { pattern, refinement, matching, incorporating, limit };
    (text::write(&development, prefix, rng), meaning::truth(&development))
}

#[test]
fn patterns_keep_the_meaning_of_the_plain_model() {
    compare("patterns", 40, model);
}
