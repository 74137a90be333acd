//! Fair loops in a graph of states (Emerson and Lei, "Modalities for Model Checking: Branching Time Logic Strikes Back").
//!
//! A *duty* is one fairness of the claim, for one value of its parameters. A loop through all of a strongly connected set is
//! fair if it does each duty that is enabled in all the states, or for a strong one in any.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::explore::{Components, Edge, System, Transitions};
use crate::model::{Form, Liveness, Located};

/// For each state, whether it lacks the target, and whether it also has what follows `from`, if anything does.
pub struct Marks {
    pub lacks: Vec<bool>,
    pub waits: Vec<bool>,
}

/// It fails, with the reason, once the time has run out.
pub type Clock<'a> = &'a dyn Fn() -> Result<(), String>;

/// The steps of a run, and the first of those that repeat, unless it ends in a deadlock.
type Run = (Vec<Edge>, Option<usize>);

pub struct Fair {
    /// For each label, the duties that a step with it does.
    duties: Vec<Vec<u32>>,
    is_strong: Vec<bool>,
}

impl Fair {
    pub fn of(claim: &Liveness, system: &System, graph: &Transitions) -> Fair {
        let mut known = IndexSet::<(usize, Vec<i64>)>::new();
        let of_label = |(index, codes): (usize, &[i64])| {
            let event = &system.moves[index].event;
            let own = claim.fairness.iter().enumerate().filter(|(_, fairness)| fairness.group.contains(event));
            let code = |name| event.parameters.iter().position(|own| own.term == name).map(|place| codes[place]);
            let key = |(number, fairness): (usize, &crate::model::Fairness)| {
                (number, fairness.each.iter().copied().filter_map(code).collect())
            };
            own.map(key).map(|key| known.insert_full(key).0 as u32).collect()
        };
        let duties = graph.labels().map(of_label).collect();
        Fair { duties, is_strong: known.iter().map(|(number, _)| claim.fairness[*number].is_strong).collect() }
    }

    fn done_by<'a>(&'a self, edges: impl IntoIterator<Item = &'a Edge>) -> impl Iterator<Item = u32> {
        edges.into_iter().flat_map(|edge| &self.duties[edge.1 as usize]).copied()
    }

    fn is_enabled(&self, graph: &Transitions, duty: u32, state: u32) -> bool {
        self.done_by(graph.edges(state as usize)).any(|own| own == duty)
    }

    /// The duties that a run neglects if it goes round all of some distinct states by these steps.
    fn neglected<'a>(&'a self, graph: &Transitions, states: &[u32], steps: impl Iterator<Item = &'a Edge>) -> Vec<u32> {
        // For each duty, how many states enable it, and the last of them.
        let mut enabled = IndexMap::<u32, (usize, u32), FxBuildHasher>::default();
        for state in states {
            for duty in self.done_by(graph.edges(*state as usize)) {
                let (count, last) = enabled.entry(duty).or_insert((1, *state));
                (*count, *last) = (*count + usize::from(last != state), *state);
            }
        }
        let done = FxHashSet::from_iter(self.done_by(steps));
        let is_due = |duty: u32, count: usize| self.is_strong[duty as usize] || count == states.len();
        enabled
            .into_iter()
            .filter(|(duty, (count, _))| is_due(*duty, *count) && !done.contains(duty))
            .map(|own| own.0)
            .collect()
    }

    /// For each of the allowed states that lies on a fair loop through such states, a number that its loop's states share.
    fn loops(&self, graph: &Transitions, mut is_allowed: Vec<bool>, clock: Clock) -> Result<Vec<Option<u32>>, String> {
        let (mut found, mut part_of) = (vec![None; graph.len()], vec![0; graph.len()]);
        let mut number = 0;
        while is_allowed.contains(&true) {
            clock()?;
            for states in Components::of(graph.len(), |state| graph.edges(state), |state| !is_allowed[state]).iter() {
                number += 1;
                states.iter().for_each(|state| part_of[*state as usize] = number);
                let edges = states.iter().flat_map(|state| graph.edges(*state as usize));
                let mut inner = edges.filter(|edge| part_of[edge.0 as usize] == number).peekable();
                let neglected =
                    inner.peek().is_some().then(|| FxHashSet::from_iter(self.neglected(graph, states, inner)));
                // A smaller loop neglects a weak duty too. It may avoid the states that enable a strong one.
                let avoidable = neglected
                    .as_ref()
                    .filter(|all| !all.is_empty() && all.iter().all(|duty| self.is_strong[*duty as usize]));
                for state in states.iter().map(|state| *state as usize) {
                    found[state] = neglected.as_ref().is_some_and(FxHashSet::is_empty).then_some(number);
                    is_allowed[state] =
                        avoidable.is_some_and(|all| self.done_by(graph.edges(state)).all(|duty| !all.contains(&duty)));
                }
            }
        }
        Ok(found)
    }

    /// A fair run that breaks a claim.
    pub fn breach(
        &self,
        graph: &Transitions,
        form: Form<Located>,
        marks: &Marks,
        clock: Clock,
    ) -> Result<Option<Run>, String> {
        let lacks = |state: u32| marks.lacks[state as usize];
        let loops = self.loops(
            graph,
            if let Form::Persists = form { vec![true; graph.len()] } else { marks.lacks.clone() },
            clock,
        )?;
        let is_dead = |state: u32| graph.edges(state as usize).is_empty() && graph.is_whole[state as usize];
        let is_end = |state: u32| lacks(state) && (loops[state as usize].is_some() || is_dead(state));
        let starts = || graph.starts().iter().map(|edge| edge.0);
        let sources = match form {
            Form::Eventually => Vec::from_iter(starts().filter(|state| lacks(*state))),
            Form::Recurs | Form::Persists | Form::From(_) => {
                (0..graph.len() as u32).filter(|state| marks.waits[*state as usize]).collect()
            }
        };
        let lead_in = || {
            let (source, wait) = way(graph, sources, lacks, is_end)?;
            let (start, before) = way(graph, starts(), |_| true, |state| state == source)?;
            let first = graph.starts().iter().copied().find(|edge| edge.0 == start);
            let steps = Vec::from_iter(first.into_iter().chain(before).chain(wait));
            Some((steps.last()?.0, steps))
        };
        let Some((end, mut steps)) = lead_in() else { return Ok(None) };
        let repeats = (!is_dead(end)).then_some(steps.len());
        if repeats.is_some() {
            steps.extend(self.fair_loop(graph, end, |state| loops[state as usize] == loops[end as usize], clock)?);
        }
        Ok(Some((steps, repeats)))
    }

    /// A loop through a state, which is led out for each duty that it still neglects.
    fn fair_loop(
        &self,
        graph: &Transitions,
        home: u32,
        is_inside: impl Fn(u32) -> bool + Copy,
        clock: Clock,
    ) -> Result<Vec<Edge>, String> {
        let inner = |state: u32| graph.edges(state as usize).iter().filter(move |edge| is_inside(edge.0));
        let (mut out, mut duty) = (Vec::<Edge>::new(), None);
        loop {
            clock()?;
            let does_it = |edge: &&Edge| duty.is_none_or(|duty| self.duties[edge.1 as usize].contains(&duty));
            let is_excused = |state: u32| {
                duty.is_some_and(|duty| !self.is_strong[duty as usize] && !self.is_enabled(graph, duty, state))
            };
            let last = |steps: &[Edge]| steps.last().map_or(home, |edge| edge.0);
            let Some((_, there)) = way(graph, [last(&out)], is_inside, |state| {
                is_excused(state) || inner(state).any(|edge| does_it(&edge))
            }) else {
                return Ok(out);
            };
            out.extend(there);
            let here = last(&out);
            out.extend(inner(here).filter(does_it).min_by_key(|edge| edge.0 != home).filter(|_| !is_excused(here)));
            let back = way(graph, [last(&out)], is_inside, |state| state == home).map(|way| way.1).unwrap_or_default();
            let whole = [&out[..], &back].concat();
            let states = Vec::from_iter(IndexSet::<u32>::from_iter(whole.iter().map(|edge| edge.0)));
            duty = self.neglected(graph, &states, whole.iter()).first().copied();
            if duty.is_none() {
                return Ok(whole);
            }
        }
    }
}

/// One of the sources, and the fewest steps from there to a goal, through allowed states.
fn way(
    graph: &Transitions,
    sources: impl IntoIterator<Item = u32>,
    is_allowed: impl Fn(u32) -> bool,
    is_goal: impl Fn(u32) -> bool,
) -> Option<(u32, Vec<Edge>)> {
    let mut queue = VecDeque::from_iter(sources);
    let mut parents: FxHashMap<u32, Option<(u32, Edge)>> = queue.iter().map(|source| (*source, None)).collect();
    while let Some(mut state) = queue.pop_front() {
        if is_goal(state) {
            let mut steps = Vec::new();
            while let Some((before, edge)) = parents[&state] {
                steps.push(edge);
                state = before;
            }
            steps.reverse();
            return Some((state, steps));
        }
        for edge in graph.edges(state as usize).iter().filter(|edge| is_allowed(edge.0)) {
            if let Entry::Vacant(place) = parents.entry(edge.0) {
                place.insert(Some((state, *edge)));
                queue.push_back(edge.0);
            }
        }
    }
    None
}
