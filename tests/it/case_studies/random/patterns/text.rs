//! A development as text.

use fastrand::Rng;

use super::{Atom, Change, Development, Event, LEVEL, Machine, READY, Statement, Status};

/// How one machine spells things.
struct Words {
    variables: [&'static str; 3],
    limit: String,
    /// Whether all of an event's assignments are one action.
    joins_actions: bool,
}

impl Words {
    fn atom(&self, atom: &Atom) -> String {
        let name = |v: &usize| self.variables[*v];
        match atom {
            Atom::Integer(v) => format!("{} ∈ ℤ", name(v)),
            Atom::AtLeast(v, bound) => format!("{} ≥ {bound}", name(v)),
            Atom::AtMost(v, bound) => format!("{} ≤ {bound}", name(v)),
            Atom::UnderLimit(gap) => format!("{} ≤ {} − {gap}", name(&LEVEL), self.limit),
            Atom::Divides(v) => format!("{0} ÷ {0} = 1", name(v)),
            Atom::AllEqual { of_bool } => format!("(∀p⦂{0}, q⦂{0}·p = q)", if *of_bool { "BOOL" } else { "ONE" }),
        }
    }

    fn statements(&self, keyword: &str, statements: &[Statement]) -> String {
        let statement = |Statement { label, theorem, parts }: &Statement| {
            let parts: Vec<String> = parts.iter().map(|part| self.atom(part)).collect();
            format!("{}@{label} {}", if *theorem { "theorem " } else { "" }, parts.join(" ∧ "))
        };
        clause(keyword, statements.iter().map(statement))
    }

    fn actions(&self, changes: &[(usize, Change)]) -> String {
        let action = |group: &[(usize, Change)]| {
            let value = |(v, change): &(usize, Change)| match change {
                Change::Set(value) => value.to_string(),
                Change::Add(step) => format!("{} + ({step})", self.variables[*v]),
            };
            let targets: Vec<&str> = group.iter().map(|(v, _)| self.variables[*v]).collect();
            let values: Vec<String> = group.iter().map(value).collect();
            format!("@set{} {} ≔ {}", group[0].0, targets.join(", "), values.join(", "))
        };
        clause("then", changes.chunk_by(|_, _| self.joins_actions).map(action))
    }

    /// All that follows a machine's first line. `above` has the events that its own refine by name; `up` is its name for `Up`.
    fn body(&self, machine: &Machine, above: &[Event], up: &str) -> String {
        let variant =
            |(v, rises): &(usize, bool)| format!("@v{v} {}{}", if *rises { "4 − " } else { "" }, self.variables[*v]);
        let mut text = clause("variables", machine.variables.iter().map(|v| self.variables[*v].to_owned()))
            + &self.statements("invariants", &machine.invariants)
            + &clause("variant", machine.variants.iter().map(variant))
            + if machine.claims_no_deadlock { " claims @live deadlock-free\nevents\n" } else { "\nevents\n" };
        if !machine.variables.is_empty() {
            let zeros: Vec<(usize, Change)> = machine.variables.iter().map(|v| (*v, Change::Set(0))).collect();
            text += &format!("  event INITIALISATION{} end\n", self.actions(&zeros));
        }
        for event in &machine.events {
            let status = match event.status {
                Status::Ordinary => "",
                Status::Anticipated => "anticipated ",
                Status::Convergent => "convergent ",
            };
            let refines =
                clause("refines", above.iter().map(|old| old.name.to_owned()).filter(|name| name == event.name));
            let (guards, actions) = (self.statements("where", &event.guards), self.actions(&event.changes));
            text += &format!("  {status}event {}{refines}{guards}{actions} end\n", event.name.replace("Up", up));
        }
        text + "end\n"
    }
}

/// Nothing, if it has no items.
fn clause(keyword: &str, items: impl Iterator<Item = String>) -> String {
    let items: String = items.map(|item| format!(" {item}")).collect();
    if items.is_empty() { items } else { format!(" {keyword}{items}") }
}

pub(super) fn write(development: &Development, m: &str, rng: &mut Rng) -> String {
    let Development { pattern, refinement, matching, incorporating, limit } = development;
    // Some of these take a name that means something else in the pattern.
    let choices =
        [["a", "b", "y"], ["x", "r", "y"], ["x", "b", "a"], ["b", "a", "y"], ["p", "q", "y"], ["y", "x", "b"]];
    let theirs = Words { variables: ["a", "b", ""], limit: "k".into(), joins_actions: rng.bool() };
    let own =
        Words { variables: choices[rng.usize(..choices.len())], limit: limit.to_string(), joins_actions: rng.bool() };
    let up = if rng.bool() { "Up" } else { "Rise" };
    let (level, ready) = (own.variables[LEVEL], own.variables[READY]);
    let mut text = format!(
        "context {m}One sets ONE axioms @one ∀p⦂ONE, q⦂ONE·p = q end\n\
         context {m}Limit extends {m}One constants k axioms @k k ∈ 1‥3 end\n\
         machine {m}P sees {m}Limit{}\
         machine {m}M sees {m}One matches @pattern {m}P with a as {level}, k as {limit}, Up as {up}{}",
        theirs.body(pattern, &[], "Up"),
        own.body(matching, &[], up),
    );
    if let Some(incorporating) = incorporating {
        text += &format!(
            "machine {m}Q refines {m}P sees {m}Limit{}\
             machine {m}N refines {m}M sees {m}One incorporates @pattern {m}Q with b as {ready}{}",
            theirs.body(refinement, &pattern.events, "Up"),
            own.body(incorporating, &[], up),
        );
    }
    text
}
