//! Other ways to a goal that the solver did not prove as it stands. Each gives sub-goals with a way back to it.

mod induction;
mod instances;
mod splits;
mod terms;
mod witnesses;

use super::subgoal::Subgoal;
use crate::logic::Term;

pub(super) use induction::by_constructors;
pub(super) use splits::{cases, compared_sets, parts};

/// Guesses worth a quick try, best first, from a sub-goal and its nearest hypotheses. Any one of them is enough.
pub(super) type Tactic = fn(&Subgoal, &[Term]) -> Vec<Subgoal>;

pub(super) const ALL: &[Tactic] = &[witnesses::guess, instances::of_counts, instances::of_sets, induction::guess];
