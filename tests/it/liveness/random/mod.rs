//! Random machines over one small number, against what their runs do.

mod claims;
mod inclusion;
mod luck;

use fastrand::Rng;

/// How many models one process checks.
const BATCH: usize = 25;

/// A set of states, as bits.
type States = u32;

fn members(set: States) -> impl Iterator<Item = usize> + Clone {
    (0..States::BITS as usize).filter(move |state| set >> state & 1 == 1)
}

/// That a name is one of the states.
fn among(name: &str, set: States) -> String {
    any(members(set).map(|state| format!("{name} = {state}")))
}

fn any(cases: impl IntoIterator<Item = String>) -> String {
    let cases = Vec::from_iter(cases.into_iter().map(|case| format!("({case})")));
    if cases.is_empty() { "⊥".into() } else { format!("({})", cases.join(" ∨ ")) }
}

/// For each state and each value of the parameter `k`, where an event may lead.
#[derive(Clone)]
struct Event(Vec<[States; 2]>);

impl Event {
    /// `allows` says which steps are likely.
    fn random(rng: &mut Rng, states: usize, allows: impl Fn(usize, usize) -> bool) -> Event {
        let density = rng.u8(1..5);
        let mut next = |from: usize| {
            let count = if rng.u8(..6) < density { 1 + usize::from(rng.u8(..3) == 0) } else { 0 };
            let mut target = || (0..4).map(|_| rng.usize(..states)).find(|to| allows(from, *to));
            (0..count).filter_map(|_| target()).fold(0, |set, to| set | 1 << to)
        };
        Event((0..states).map(|from| [next(from), next(from)]).collect())
    }

    fn steps(&self) -> impl Iterator<Item = (usize, usize, States)> + Clone + '_ {
        let all = self.0.iter().enumerate().flat_map(|(from, next)| [0, 1].map(|k| (from, k, next[k])));
        all.filter(|step| step.2 != 0)
    }

    fn guard(&self) -> String {
        format!("any k where @g k ∈ 0‥1 ∧ {}", any(self.steps().map(|(from, k, _)| format!("s = {from} ∧ k = {k}"))))
    }

    fn choice(&self) -> String {
        let case = |(from, k, next)| format!("s = {from} ∧ k = {k} ∧ {}", among("s'", next));
        format!("s :∣ s' ∈ 0‥{} ∧ {}", self.0.len() - 1, any(self.steps().map(case)))
    }
}

/// A function of `s`.
fn table(values: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    let pairs = Vec::from_iter(values.into_iter().enumerate().map(|(state, value)| format!("{state} ↦ {value}")));
    format!("{{{}}}(s)", pairs.join(", "))
}

/// The states that some steps lead to from these, without leaving those that are allowed.
fn closure(from: States, allowed: States, next: impl Fn(usize) -> States) -> States {
    (0..States::BITS).fold(from & allowed, |set, _| members(set).fold(set, |set, state| set | next(state) & allowed))
}

/// Whether a run can go round all of some states for ever, and no others.
fn is_loop(set: States, next: impl Fn(usize) -> States + Copy) -> bool {
    set != 0 && members(set).all(|state| closure(next(state), set, next) == set)
}

fn batches(short: u64) -> Vec<Vec<u64>> {
    Vec::from_iter(crate::support::seeds(short)).chunks(BATCH).map(<[u64]>::to_vec).collect()
}
