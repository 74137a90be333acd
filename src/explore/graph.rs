//! The first few states of an instance, with the steps between them.

use indexmap::IndexSet;

use super::step::Step;
use super::system::System;
use crate::eval::{Evaluator, Value};

/// The most steps, besides those of a trace.
const EDGES: usize = 100;

pub struct Graph {
    /// Those of the trace come first, in its order.
    pub states: IndexSet<Vec<Value>>,
    /// Those of the trace come first. A first step comes from no state.
    pub edges: Vec<(Option<usize>, Step, usize)>,
    /// The states that lead to others which are left out.
    pub open: IndexSet<Option<usize>>,
}

impl Graph {
    /// The most states, unless a trace is long.
    pub const STATES: usize = 24;

    /// Nothing is drawn after the end of the trace.
    pub fn of(system: &System, instance: &Evaluator, window: i64, trace: &[Step]) -> Graph {
        let (states, edges, open) = Default::default();
        let mut graph = Graph { states, edges, open };
        let end = trace.iter().fold(None, |from, step| Some(graph.add(from, step.clone())));
        let mut from = None;
        while from.is_none_or(|from| from < graph.states.len()) {
            if from.is_none() || from != end {
                graph.expand(system, instance.clone(), window, from, trace.len());
            }
            from = Some(from.map_or(0, |from| from + 1));
        }
        graph
    }

    fn expand(&mut self, system: &System, mut state: Evaluator, window: i64, from: Option<usize>, traced: usize) {
        from.inspect(|from| state.set_all(&system.variables, &self.states[*from]));
        for index in (0..system.moves.len()).filter(|index| system.moves[*index].is_start == from.is_none()) {
            let options = system.options(&state, index, &[], window, EDGES);
            self.open.extend(options.is_cut.then_some(from));
            for step in options.steps {
                if self.edges[..traced].iter().any(|edge| edge.0 == from && edge.1 == step) {
                    continue;
                }
                let has_room = self.states.len() < Graph::STATES || self.states.contains(&step.after);
                if has_room && self.edges.len() < EDGES + traced && step.way.is_some() {
                    self.add(from, step);
                } else {
                    self.open.insert(from);
                }
            }
        }
    }

    fn add(&mut self, from: Option<usize>, step: Step) -> usize {
        let (to, _) = self.states.insert_full(step.after.clone());
        self.edges.push((from, step, to));
        to
    }
}
