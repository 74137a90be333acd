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

/// The ways that would do for a step.
pub type Wanted = Vec<Wish>;

#[derive(Clone, PartialEq, Eq)]
pub struct Wish {
    /// The move, and the match if it matters which.
    pub index: usize,
    pub way: Option<usize>,
    pub conditions: Vec<Term>,
}

/// A run to a failure, or else the one that got furthest.
pub struct Followed {
    pub steps: Vec<Step>,
    /// For each of them, how many of the wanted steps are made once it is.
    pub made: Vec<usize>,
    pub has_failed: bool,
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

/// A failure is a state that meets a probe, or a step that the abstract machines cannot follow. Once one run has made all
/// the steps, the other ways to make them are still searched for failures.
pub fn follow(
    system: &System,
    instance: &Evaluator,
    wanted: &[Wanted],
    silent: &[usize],
    window: i64,
    is_late: &dyn Fn() -> bool,
) -> Followed {
    let silent: Wanted = silent.iter().map(|&index| Wish { index, way: None, conditions: Vec::new() }).collect();
    let (mut nodes, mut seen, mut is_cut) = (Vec::<Node>::new(), FxHashSet::default(), false);
    let mut attempts = BinaryHeap::from([Attempt { made: 0, is_wanted: true, from: Reverse(None) }]);
    let (mut failure, mut is_whole, mut count) = (None, false, 0);
    while let Some(Attempt { made, is_wanted, from: Reverse(parent) }) = attempts.pop().filter(|_| failure.is_none()) {
        is_whole |= made == wanted.len();
        if made == wanted.len() || (is_whole && !is_wanted) {
            continue;
        }
        count += 1;
        if count > 2 * (DETOURS + wanted.len()) || (is_whole && nodes.len() > DETOURS + wanted.len()) || is_late() {
            is_cut = true;
            break;
        }
        let mut state = instance.clone();
        parent.inspect(|parent| state.set_all(&system.variables, &nodes[*parent].step.after));
        let (wishes, made) = if is_wanted { (&wanted[made], made + 1) } else { (&silent, made) };
        for wish in wishes.iter().filter(|wish| system.moves[wish.index].is_start == parent.is_none()) {
            let options = system.options(&state, wish.index, &wish.conditions, window, CHOICES);
            is_cut |= options.is_cut;
            let fits = |step: &Step| wish.way.zip(step.way.as_ref()).is_none_or(|(wished, way)| wished == way.0);
            for step in options.steps.into_iter().filter(fits) {
                if failure.is_none() && seen.insert((made, step.way.is_some(), step.after.clone())) {
                    failure = step.fails(system, instance).then_some(nodes.len());
                    let from = Reverse(Some(nodes.len()));
                    attempts.extend([true, false].map(|is_wanted| Attempt { made, is_wanted, from }));
                    nodes.push(Node { step, made, parent });
                }
            }
        }
    }
    let best = failure.or_else(|| (0..nodes.len()).max_by_key(|index| (nodes[*index].made, Reverse(*index))));
    let mut path = Vec::from_iter(std::iter::successors(best, |index| nodes[*index].parent).map(|index| &nodes[index]));
    path.reverse();
    let (steps, made) = path.into_iter().map(|node| (node.step.clone(), node.made)).unzip();
    Followed { steps, made, has_failed: failure.is_some(), is_cut }
}
