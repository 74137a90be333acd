//! The states of an instance with every step between them, breadth first and without symmetry.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::codes::Codes;
use super::compile::{Code, Compiler};
use super::runtime::Runtime;
use super::step::Step;
use super::store::Store;
use super::symmetry::Classes;
use super::system::System;
use super::walker::{Cut, Site, Walker};
use crate::eval::{Eval, Evaluator, Stuck, Value};
use crate::logic::Term;

/// The most steps from one state.
const BRANCHING: usize = 1 << 20;

/// The state that a step leads to, and its label.
pub type Edge = (u32, u32);

pub struct Transitions<'a> {
    system: &'a System,
    walker: Walker<'a>,
    store: Store,
    /// Each is the number of a move, and then the codes of its parameters.
    labels: IndexSet<Box<[i64]>, FxBuildHasher>,
    edges: Vec<Edge>,
    /// Where the first steps end among the edges, and then those of each state that was visited.
    ends: Vec<usize>,
    /// For each state that was visited, whether it has all its steps.
    pub is_whole: Vec<bool>,
    /// The first move that has steps missing, and why, unless its choices were cut to the window.
    pub gap: Option<(usize, Option<Stuck>)>,
    frame: Vec<i64>,
}

impl<'a> Transitions<'a> {
    /// The system has no abstractions. Without a window, no choice is cut, and no value is an infinite set.
    pub fn new(system: &'a System, instance: &Evaluator, window: Option<i64>, fuel: u64) -> Transitions<'a> {
        let mut runtime = Runtime::new(instance.clone(), Codes::new(&instance.universe), fuel);
        runtime.window = window;
        let (walker, store) = (Walker::new(system, runtime, &Classes::default()), Store::new(system.variables.len()));
        let (labels, edges, ends, is_whole, gap, frame) = Default::default();
        let mut transitions = Transitions { system, walker, store, labels, edges, ends, is_whole, gap, frame };
        transitions.add_steps(true);
        transitions
    }

    /// The states that were reached.
    pub fn len(&self) -> usize {
        self.store.len()
    }

    /// About how many bytes it holds.
    pub fn bytes(&self) -> usize {
        self.store.bytes() + 8 * self.edges.len() + 48 * (self.labels.len() + self.walker.runtime.codes.members())
    }

    /// The evaluator's steps so far.
    pub fn work(&self) -> u64 {
        self.walker.runtime.work
    }

    /// Visits the next state. One that `is_left` gets its steps.
    pub fn advance(&mut self, is_left: bool) {
        self.store.read(self.is_whole.len(), &mut self.walker.frame);
        let is_whole = is_left && self.add_steps(false);
        self.ends.resize(self.is_whole.len() + 2, self.edges.len());
        self.is_whole.push(is_whole);
    }

    /// Says whether it found them all.
    fn add_steps(&mut self, is_start: bool) -> bool {
        let Transitions { system, walker, store, labels, edges, .. } = self;
        let (first, mut label, mut overflow) = (edges.len(), Vec::new(), None);
        walker.successors(is_start, |step| {
            let parameters =
                &step.frame[2 * system.variables.len()..][..system.moves[step.index].event.parameters.len()];
            label.clear();
            label.extend([step.index as i64].iter().chain(parameters));
            let known = labels.get_index_of(&label[..]).unwrap_or_else(|| labels.insert_full(label[..].into()).0);
            edges.push((store.insert(step.state), known as u32));
            overflow = (edges.len() - first > BRANCHING).then_some((step.index, Some(Stuck::OutOfFuel)));
            overflow.is_some()
        });
        let cut = |Cut { site, stuck }| if let Site::Move(index) = site { Some((index, stuck)) } else { None };
        let gap = walker.cuts.drain(..).find_map(cut).or(overflow);
        self.gap = self.gap.or(gap);
        self.ends.push(self.edges.len());
        gap.is_none()
    }

    pub fn starts(&self) -> &[Edge] {
        &self.edges[..self.ends[0]]
    }

    /// A state that was not visited has none.
    pub fn edges(&self, state: usize) -> &[Edge] {
        self.ends.get(state..state + 2).map_or(&[], |ends| &self.edges[ends[0]..ends[1]])
    }

    /// The move of each label, and the codes of its parameters, which are the same for the same values.
    pub fn labels(&self) -> impl Iterator<Item = (usize, &[i64])> {
        self.labels.iter().map(|label| (label[0] as usize, &label[1..]))
    }

    /// A predicate on the variables and some more names.
    pub fn compile(&mut self, predicate: Term, more: &[Term]) -> Code {
        let code = Compiler::new([&self.system.variables, more].concat(), &mut self.walker.runtime).compile(predicate);
        self.frame.resize(self.walker.runtime.width.max(self.system.variables.len() + more.len()), 0);
        code
    }

    pub fn encode(&mut self, names: &[Term], values: &[Value]) -> Eval<Vec<i64>> {
        names.iter().zip(values).map(|(name, value)| self.walker.runtime.encode(value, name.ty())).collect()
    }

    /// Whether a predicate holds in a state, with these codes for its other names.
    pub fn test(&mut self, predicate: &Code, state: usize, more: &[i64]) -> Eval<bool> {
        self.store.read(state, &mut self.frame);
        self.frame[self.system.variables.len()..][..more.len()].copy_from_slice(more);
        let runtime = &mut self.walker.runtime;
        (runtime.work, runtime.most_work) = (runtime.work + 1, runtime.work + 4 * runtime.fuel);
        let holds = predicate(&mut self.frame, runtime)?;
        if std::mem::take(&mut runtime.is_cut) { Err(Stuck::Infinite) } else { Ok(holds != 0) }
    }

    pub fn step(&mut self, (state, label): Edge) -> Step {
        let (label, variables) = (self.labels[label as usize].clone(), &self.system.variables);
        let (index, mut codes) = (label[0] as usize, vec![0; variables.len()]);
        self.store.read(state as usize, &mut codes);
        let names = self.system.moves[index].event.parameter_terms();
        let (parameters, after) =
            (self.walker.values(&label[1..], &names, &names), self.walker.values(&codes, variables, variables));
        Step { index, parameters, after, way: Some((0, Vec::new())) }
    }
}
