//! Following a list of wanted steps, where each may be made in several ways, and other moves may have to come between.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::step::Step;
use super::system::System;
use super::window::CHOICES;
use crate::eval::Evaluator;
use crate::logic::Term;

/// The most states that are tried beyond one for each wanted step.
const DETOURS: usize = 5_000;

/// The moves that would do for a step, each with its conditions.
pub type Wanted = Vec<(usize, Vec<Term>)>;

/// The run that got furthest.
pub struct Followed {
    pub steps: Vec<Step>,
    /// For each of them, how many of the wanted steps are made once it is.
    pub made: Vec<usize>,
    /// Whether some ways were not tried.
    pub is_cut: bool,
}

struct Node {
    step: Step,
    made: usize,
    parent: Option<usize>,
}

/// What is still to try from a node. A wanted step comes before a silent one, and the furthest node first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Attempt {
    made: usize,
    is_wanted: bool,
    from: Reverse<Option<usize>>,
}

/// A step that the abstract machines cannot follow ends a run.
pub fn follow(
    system: &System,
    instance: &Evaluator,
    wanted: &[Wanted],
    silent: &[usize],
    window: i64,
    is_late: &dyn Fn() -> bool,
) -> Followed {
    let silent: Wanted = silent.iter().map(|index| (*index, Vec::new())).collect();
    let (mut nodes, mut seen, mut is_cut) = (Vec::<Node>::new(), FxHashSet::default(), false);
    let mut attempts = BinaryHeap::from([Attempt { made: 0, is_wanted: true, from: Reverse(None) }]);
    for count in 0.. {
        let Some(Attempt { made, is_wanted, from: Reverse(parent) }) =
            attempts.pop().filter(|next| next.made < wanted.len())
        else {
            break;
        };
        if count > 2 * (DETOURS + wanted.len()) || is_late() {
            is_cut = true;
            break;
        }
        let mut state = instance.clone();
        parent.inspect(|parent| state.set_all(&system.variables, &nodes[*parent].step.after));
        let (moves, made) = if is_wanted { (&wanted[made], made + 1) } else { (&silent, made) };
        for (index, conditions) in moves.iter().filter(|(index, _)| system.moves[*index].is_start == parent.is_none()) {
            let options = system.options(&state, *index, conditions, window, CHOICES);
            is_cut |= options.is_cut;
            for step in
                options.steps.into_iter().filter(|step| seen.insert((made, step.way.is_some(), step.after.clone())))
            {
                let from = Reverse(Some(nodes.len()));
                attempts.extend(step.way.iter().flat_map(|_| [true, false]).map(|is_wanted| Attempt {
                    made,
                    is_wanted,
                    from,
                }));
                nodes.push(Node { step, made, parent });
            }
        }
    }
    let best =
        (0..nodes.len()).max_by_key(|index| (nodes[*index].made, nodes[*index].step.way.is_some(), Reverse(*index)));
    let mut path = Vec::from_iter(std::iter::successors(best, |index| nodes[*index].parent).map(|index| &nodes[index]));
    path.reverse();
    let (steps, made) = path.into_iter().map(|node| (node.step.clone(), node.made)).unzip();
    Followed { steps, made, is_cut }
}
