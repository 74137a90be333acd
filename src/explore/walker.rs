//! A system compiled for one thread: what is wrong with a state, and where it leads.

use super::compile::{Choice, Code, Compiler, Fault};
use super::rule::Rule;
use super::runtime::Runtime;
use super::symmetry::{Classes, Symmetry};
use super::system::System;
use crate::eval::{Stuck, Value};
use crate::logic::Term;

/// The most work for one event or probe in one state, as a multiple of the fuel for one formula.
const MOST_WORK: u64 = 4;
/// What a step costs, in the evaluator's steps.
const STEP: u64 = 4;

/// A move or a probe, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    Move(usize),
    Probe(usize),
}

/// Where not everything was looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cut {
    pub site: Site,
    /// Without a reason, a choice was cut to the window.
    pub stuck: Option<Stuck>,
}

pub struct Walker<'a> {
    system: &'a System,
    pub runtime: Runtime,
    /// The state comes first in it.
    pub frame: Vec<i64>,
    /// Each with its matches, and the watched property after it.
    rules: Vec<(Rule, Vec<Choice>, Option<Code>)>,
    probes: Vec<Choice>,
    symmetry: Option<Symmetry>,
    next: Vec<i64>,
    /// Since they were last taken.
    pub cuts: Vec<Cut>,
}

/// A step from the state in a frame.
pub struct Successor<'a> {
    pub index: usize,
    /// The match that the abstract machines follow it by.
    pub way: usize,
    pub frame: &'a [i64],
    /// The next state, in its canonical form.
    pub state: &'a [i64],
}

impl<'a> Walker<'a> {
    pub fn new(system: &'a System, mut runtime: Runtime, classes: &Classes) -> Walker<'a> {
        let (variables, mut rules) = (&system.variables, Vec::new());
        for (index, step) in system.moves.iter().enumerate() {
            let (rule, names) = (Rule::new(&step.event, variables, &mut runtime), Rule::names(&step.event, variables));
            let matches = step
                .matches
                .iter()
                .map(|way| Compiler::new(with(&names, &way.open), &mut runtime).choice(&way.open, &way.conditions()));
            let matches = matches.collect();
            // Its bound names must not take the slots of a match.
            let busy = step.matches.iter().fold(names, |busy, way| [busy, way.open.clone()].concat());
            let apart =
                |(slot, name): (usize, &Term)| if slot < 2 * variables.len() { *name } else { Term::truth(true) };
            let busy = busy.iter().enumerate().map(apart).collect();
            let watched = system.watched_after(index).map(|after| Compiler::new(busy, &mut runtime).compile(after));
            rules.push((rule, matches, watched));
        }
        let probes = system.probes.iter().map(|probe| {
            Compiler::new([&variables[..], &probe.open].concat(), &mut runtime).choice(&probe.open, &probe.conditions)
        });
        let probes = probes.collect();
        let symmetry = (!classes.is_empty()).then(|| Symmetry::new(classes.clone(), variables, &runtime.codes));
        let (frame, next) = (vec![0; runtime.width.max(variables.len())], vec![0; variables.len()]);
        Walker { system, runtime, frame, rules, probes, symmetry, next, cuts: Vec::new() }
    }

    /// The first probe that the state meets, or with `is_start` that is met before any state. Its values are in the frame.
    pub fn probe(&mut self, is_start: bool) -> Option<usize> {
        let Walker { system, runtime, frame, probes, cuts, .. } = self;
        (0..probes.len()).filter(|index| system.probes[*index].is_start == is_start).find(|index| {
            attempt(Site::Probe(*index), runtime, cuts, |runtime| {
                probes[*index].each(frame, runtime, &mut |_, _| Ok(true))
            })
        })
    }

    /// Tells of each step from the state, or with `is_start` of each first step, until the visitor stops it. Gives the move
    /// of a step that is a failure, which is then in the frame, with its match if it has one.
    pub fn successors(
        &mut self,
        is_start: bool,
        mut visit: impl FnMut(Successor) -> bool,
    ) -> Option<(usize, Option<usize>)> {
        let Walker { system, runtime, frame, rules, symmetry, next, cuts, .. } = self;
        let mut failure = None;
        for (index, (rule, matches, watched)) in rules.iter().enumerate() {
            if system.moves[index].is_start != is_start {
                continue;
            }
            let mut follow = |frame: &mut [i64], runtime: &mut Runtime| {
                let (was_cut, mut is_matched) = (std::mem::take(&mut runtime.is_cut), false);
                for (way, choice) in matches.iter().enumerate() {
                    let has_stopped = choice.each::<Fault>(frame, runtime, &mut |frame, runtime| {
                        (is_matched, runtime.work) = (true, runtime.work + STEP);
                        if watched.as_ref().is_some_and(|holds| holds(frame, runtime) == Ok(0)) {
                            let is_blamed = system.watch.as_ref().is_some_and(|watch| watch.blames(index));
                            failure = is_blamed.then_some((index, Some(way)));
                            return Ok(is_blamed);
                        }
                        let count = next.len();
                        next.copy_from_slice(&frame[count..2 * count]);
                        symmetry.iter_mut().for_each(|symmetry| symmetry.canonicalise(next, runtime));
                        Ok(visit(Successor { index, way, frame, state: next }))
                    })?;
                    if has_stopped {
                        return Ok(true);
                    }
                }
                // What was cut may have held the match.
                failure = (!is_matched && !runtime.is_cut && system.watch.is_none()).then_some((index, None));
                runtime.is_cut |= was_cut;
                Ok(failure.is_some())
            };
            if attempt(Site::Move(index), runtime, cuts, |runtime| rule.successors(frame, runtime, &mut follow)) {
                break;
            }
        }
        failure
    }

    /// The values of some names in a frame that has these names.
    pub fn values(&mut self, frame: &[i64], names: &[Term], wanted: &[Term]) -> Vec<Value> {
        let slots = wanted.iter().filter_map(|name| names.iter().rposition(|other| other == name));
        slots.map(|slot| self.runtime.codes.decode(frame[slot], names[slot].ty())).collect()
    }
}

/// The names of a frame, with those of the others that it lacks.
pub fn with(names: &[Term], others: &[Term]) -> Vec<Term> {
    names.iter().chain(others.iter().filter(|other| !names.contains(other))).copied().collect()
}

/// Whether a search was stopped. One that fails or leaves values out is noted.
#[inline]
fn attempt(
    site: Site,
    runtime: &mut Runtime,
    cuts: &mut Vec<Cut>,
    search: impl FnOnce(&mut Runtime) -> Result<bool, Fault>,
) -> bool {
    runtime.work += 1;
    runtime.most_work = runtime.work + MOST_WORK * runtime.fuel;
    let result = search(runtime);
    if std::mem::take(&mut runtime.is_cut) {
        cuts.push(Cut { site, stuck: None });
    }
    result.unwrap_or_else(|fault| {
        cuts.push(Cut { site, stuck: Some(fault.stuck) });
        false
    })
}
