//! Machines over a few small variables: their text, their steps, and slips in them.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use fastrand::Rng;

/// A value for each variable. Variables go by their index.
pub type State = Vec<i32>;

#[derive(Clone, Copy)]
pub struct Variable {
    pub name: &'static str,
    /// The invariant confines it to `0‥size − 1`.
    pub size: i32,
    /// Whether 0 and 1 are written FALSE and TRUE, so that it has no other values.
    pub is_boolean: bool,
}

impl Variable {
    pub fn number(name: &'static str, size: i32) -> Variable {
        Variable { name, size, is_boolean: false }
    }

    pub fn boolean(name: &'static str) -> Variable {
        Variable { name, size: 2, is_boolean: true }
    }

    fn value(&self, value: i32) -> String {
        if self.is_boolean { ["FALSE", "TRUE"][value as usize].into() } else { value.to_string() }
    }

    fn set(&self, values: &[i32]) -> String {
        format!("{{{}}}", values.iter().map(|value| self.value(*value)).collect::<Vec<_>>().join(", "))
    }

    fn test(&self, values: &[i32]) -> String {
        match values {
            [only] => format!("{} = {}", self.name, self.value(*only)),
            _ if values.iter().copied().eq(1..self.size) => format!("{} > 0", self.name),
            _ => format!("{} ∈ {}", self.name, self.set(values)),
        }
    }
}

#[derive(Clone, PartialEq)]
pub enum Change {
    /// Any of these.
    To(Vec<i32>),
    By(i32),
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Status {
    #[default]
    Ordinary,
    Anticipated,
    Convergent,
}

#[derive(Clone, Default)]
pub struct Event {
    pub name: String,
    pub status: Status,
    pub refines: Vec<String>,
    /// The values that each variable must have.
    pub guard: BTreeMap<usize, Vec<i32>>,
    pub actions: BTreeMap<usize, Change>,
    /// Whether a choice is written with a parameter, and not with `:∈`.
    pub has_parameters: bool,
}

impl Event {
    pub fn new(name: impl Into<String>) -> Event {
        Event { name: name.into(), ..Event::default() }
    }

    pub fn when(mut self, variable: usize, values: &[i32]) -> Event {
        self.guard.insert(variable, values.to_vec());
        self
    }

    pub fn set(mut self, variable: usize, values: &[i32]) -> Event {
        self.actions.insert(variable, Change::To(values.to_vec()));
        self
    }

    pub fn add(mut self, variable: usize, amount: i32) -> Event {
        self.actions.insert(variable, Change::By(amount));
        self
    }

    pub fn with(self, status: Status) -> Event {
        Event { status, ..self }
    }

    /// The same event in a refinement.
    pub fn refined(&self) -> Event {
        Event { refines: vec![self.name.clone()], ..self.clone() }
    }

    fn outcomes(&self, state: &State) -> Vec<State> {
        self.actions.iter().fold(vec![state.clone()], |states, (variable, change)| match change {
            Change::To(values) => spread(&states, *variable, values),
            Change::By(amount) => spread(&states, *variable, &[state[*variable] + amount]),
        })
    }

    fn text(&self, variables: &[Variable]) -> String {
        let (mut parameters, mut guards, mut actions) = (String::new(), String::new(), String::new());
        for (variable, values) in self.guard.iter().map(|(index, values)| (variables[*index], values)) {
            write!(guards, " @is_{} {}", variable.name, variable.test(values)).unwrap();
        }
        for (variable, change) in self.actions.iter().map(|(index, change)| (variables[*index], change)) {
            let name = variable.name;
            let assignment = match change {
                Change::By(amount) => format!("≔ {name} {} {}", if *amount < 0 { "−" } else { "+" }, amount.abs()),
                Change::To(values) if values.len() == 1 => format!("≔ {}", variable.value(values[0])),
                Change::To(values) if self.has_parameters => {
                    write!(parameters, " new_{name}").unwrap();
                    write!(guards, " @new_{name} new_{name} ∈ {}", variable.set(values)).unwrap();
                    format!("≔ new_{name}")
                }
                Change::To(values) => format!(":∈ {}", variable.set(values)),
            };
            write!(actions, " @set_{name} {name} {assignment}").unwrap();
        }
        let status = ["", "anticipated ", "convergent "][self.status as usize];
        let refines: String = self.refines.iter().map(|name| format!(" {name}")).collect();
        let clauses = [(" refines", refines), (" any", parameters), (" where", guards), (" then", actions)];
        format!("  {status}event {}{} end\n", self.name, clauses.map(|(word, body)| clause(word, &body)).concat())
    }
}

fn clause(word: &str, body: &str) -> String {
    if body.is_empty() { String::new() } else { format!("{word}{body}") }
}

/// Each of the states with each of the values.
fn spread(states: &[State], variable: usize, values: &[i32]) -> Vec<State> {
    let with = |state: &State, value: i32| [&state[..variable], &[value], &state[variable + 1..]].concat();
    states.iter().flat_map(|state| values.iter().map(|value| with(state, *value))).collect()
}

#[derive(Clone, Default)]
pub struct Machine {
    /// Those of its abstraction come first.
    pub variables: Vec<Variable>,
    /// An invariant: these two variables are not both 1.
    pub never_both: Option<[usize; 2]>,
    /// The variable that is 1 in operational states.
    pub operational: Option<usize>,
    /// Each is a sum of variables with weights.
    pub variants: Vec<Vec<(usize, i32)>>,
    pub claim: String,
    pub start: Option<Event>,
    pub events: Vec<Event>,
}

impl Machine {
    /// A refinement that changes nothing and claims nothing.
    pub fn refined(&self) -> Machine {
        let events = self.events.iter().map(Event::refined).collect();
        Machine { events, variants: Vec::new(), claim: String::new(), ..self.clone() }
    }

    pub fn is_legal(&self, state: &State) -> bool {
        self.variables.iter().zip(state).all(|(variable, value)| (0..variable.size).contains(value))
            && self.never_both.is_none_or(|pair| pair.iter().any(|variable| state[*variable] != 1))
    }

    /// Every state, with one value for all that lie outside a number's range.
    pub fn states(&self) -> Vec<State> {
        let first = vec![vec![0; self.variables.len()]];
        self.variables.iter().enumerate().fold(first, |states, (index, variable)| {
            spread(&states, index, &Vec::from_iter(0..variable.size + i32::from(!variable.is_boolean)))
        })
    }

    /// What INITIALISATION leaves alone starts with any value.
    pub fn first_states(&self) -> BTreeSet<State> {
        let start = self.start.clone().unwrap_or_default();
        self.states().iter().flat_map(|state| start.outcomes(state)).collect()
    }

    /// Each event that can happen, with each state that it can lead to.
    pub fn steps(&self, state: &State) -> Vec<(&Event, State)> {
        let is_enabled = |event: &&Event| {
            self.operational.is_none_or(|variable| state[variable] == 1)
                && event.guard.iter().all(|(variable, values)| values.contains(&state[*variable]))
        };
        let enabled = self.events.iter().filter(is_enabled);
        enabled.flat_map(|event| event.outcomes(state).into_iter().map(move |next| (event, next))).collect()
    }

    /// The reachable states, each with a phase that starts at 0 and follows the events.
    ///
    /// `None` if an invariant breaks, or if `follow` refuses an event that can happen.
    pub fn runs(&self, follow: impl Fn(usize, &Event) -> Option<usize>) -> Option<BTreeSet<(State, usize)>> {
        let mut pending: Vec<(State, usize)> = self.first_states().into_iter().map(|state| (state, 0)).collect();
        let mut reached = BTreeSet::new();
        while let Some((state, phase)) = pending.pop() {
            if !self.is_legal(&state) {
                return None;
            }
            if reached.insert((state.clone(), phase)) {
                for (event, next) in self.steps(&state) {
                    pending.push((next, follow(phase, event)?));
                }
            }
        }
        Some(reached)
    }

    /// Whether some of its events can go on for ever among reachable states.
    pub fn diverges(&self, reached: &BTreeSet<(State, usize)>, counts: impl Fn(&Event) -> bool) -> bool {
        let mut endless: BTreeSet<&State> = reached.iter().map(|(state, _)| state).collect();
        loop {
            let goes_on = |state: &State| self.steps(state).iter().any(|(e, next)| counts(e) && endless.contains(next));
            let fewer: BTreeSet<&State> = endless.iter().copied().filter(|state| goes_on(state)).collect();
            if fewer.len() == endless.len() {
                return !endless.is_empty();
            }
            endless = fewer;
        }
    }

    /// Makes one slip in the guard or the action of an event on a variable.
    pub fn slip(&mut self, rng: &mut Rng, event: usize, variable: usize) {
        let (event, value) = (&mut self.events[event], rng.i32(0..self.variables[variable].size));
        event.has_parameters |= rng.bool();
        match (rng.u8(..8), event.actions.get_mut(&variable), event.guard.get_mut(&variable)) {
            (0, Some(Change::To(values)), _) | (1, _, Some(values)) => values.push(value),
            (2, _, Some(values)) => *values = vec![value],
            (3, _, Some(_)) => drop(event.guard.remove(&variable)),
            _ => drop(event.actions.insert(variable, Change::To(vec![value]))),
        }
    }
}

/// Machines named by a prefix and their level, of which each refines the one before.
pub fn text(prefix: &str, machines: &[Machine]) -> String {
    let mut text = String::new();
    for (level, machine) in machines.iter().enumerate() {
        let above = level.checked_sub(1).map(|above| &machines[above]);
        let name = |index: usize| machine.variables[index].name;
        let names: String = machine.variables.iter().map(|variable| format!(" {}", variable.name)).collect();
        let typing = |variable: &Variable| {
            let range = if variable.is_boolean { "BOOL".into() } else { format!("0‥{}", variable.size - 1) };
            format!("{} ∈ {range}", variable.name)
        };
        let own = &machine.variables[above.map_or(0, |above| above.variables.len())..];
        let mut invariants = clause(" @types ", &own.iter().map(typing).collect::<Vec<_>>().join(" ∧ "));
        if let Some([one, other]) = machine.never_both.map(|pair| pair.map(|x| machine.variables[x].test(&[1]))) {
            write!(invariants, " @apart ¬({one} ∧ {other})").unwrap();
        }
        let operational = machine.operational.filter(|_| level == 0).map(|x| machine.variables[x].test(&[1]));
        let variant = |(index, sum): (usize, &Vec<(usize, i32)>)| {
            let terms: Vec<String> = sum.iter().map(|(x, weight)| format!("{weight} ∗ {}", name(*x))).collect();
            format!(" @v{index} {}", terms.join(" + "))
        };
        let events = machine.start.iter().chain(&machine.events).map(|event| event.text(&machine.variables));
        let clauses = [
            (" refines ", above.map(|_| format!("{prefix}{}", level - 1)).unwrap_or_default()),
            (" variables", names),
            ("\ninvariants", invariants),
            ("\noperational @works ", operational.unwrap_or_default()),
            ("\nvariant", machine.variants.iter().enumerate().map(variant).collect()),
            ("\nclaims @claim ", machine.claim.clone()),
            ("\nevents\n", events.collect()),
        ];
        writeln!(text, "machine {prefix}{level}{} end", clauses.map(|(word, body)| clause(word, &body)).concat())
            .unwrap();
    }
    text
}

/// Groups of events as a claim writes them.
pub fn chain(groups: &[Vec<String>]) -> String {
    groups.iter().map(|group| format!("{{{}}}", group.join(", "))).collect::<Vec<_>>().join(" → ")
}
