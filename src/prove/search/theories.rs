//! The search where a sub-goal has the operators or the datatypes of a theory.

use super::{Choices, Depth, Found, Search, stuck};
use crate::kernel::Theorem;
use crate::prove::subgoal::Subgoal;
use crate::prove::unfolding::{self, Choice};
use crate::prove::{portfolio, tactics};

/// The most passes over a sub-goal, each of which unfolds one more level of calls.
const PASSES: usize = 60;

/// So deep may the proof of a condition need that of another.
const CONDITIONS: usize = 3;

impl Search<'_> {
    /// Unfolds what no law speaks of, and says whether there was any.
    pub(super) fn unfold_lawless(&mut self, subgoal: &mut Subgoal) -> bool {
        if !unfolding::has_calls(subgoal) {
            return false;
        }
        let before = subgoal.passes;
        while subgoal.passes < PASSES {
            let choice = Choice::lawless(subgoal);
            if !choice.unfold(subgoal, &[]) && !self.unfold(&choice, subgoal, Depth::Quick) {
                break;
            }
            subgoal.passes += 1;
        }
        subgoal.passes > before
    }

    fn unfold(&mut self, choice: &Choice, subgoal: &mut Subgoal, depth: Depth) -> bool {
        if subgoal.conditions >= CONDITIONS {
            return choice.unfold(subgoal, &[]);
        }
        let mut known = Vec::new();
        for condition in choice.conditions(subgoal, subgoal.conditions > 0) {
            let mut side = subgoal.with_goal(condition);
            side.conditions += 1;
            known.extend(self.at(depth, side));
        }
        choice.unfold(subgoal, &known)
    }

    /// With the next operators unfolded that have one whose condition holds.
    fn opened(&mut self, subgoal: &Subgoal) -> Option<Subgoal> {
        let mut opened = subgoal.branch();
        loop {
            let choice = Some(Choice::topmost(&opened)).filter(|choice| !choice.is_empty())?;
            // The laws may yet help with the conditions.
            let is_changed = self.unfold(&choice, &mut opened, Depth::Second);
            choice.open(&mut opened);
            if is_changed {
                return Some(opened);
            }
        }
    }

    /// The cheap rounds at each level of definitions, then induction, then the long ones at the top and at the bottom.
    pub(super) fn solve_with_calls(&mut self, subgoal: &Subgoal) -> Found {
        let (depth, choices) = (self.depth, &mut Choices::new(subgoal));
        let cheap = depth.min(Depth::Second);
        let first = self.lowered(cheap).solve_plainly(choices);
        if first.is_ok() || depth < Depth::Guess || self.is_spent() {
            return first;
        }
        if let Some(theorem) = self.within_budget(choices, portfolio::CALLS) {
            return Ok(theorem);
        }
        let opened = self.opened(subgoal);
        let early = opened.clone().and_then(|opened| self.at(cheap, opened)).or_else(|| self.by_induction(subgoal));
        match (early, opened) {
            (Some(theorem), _) => Ok(theorem),
            (None, _) if depth <= Depth::Second => Err(stuck(subgoal)),
            (None, None) => self.solve_plainly(choices),
            (None, Some(opened)) => {
                let folded = if subgoal.opened.is_empty() { self.halved().solve_plainly(choices) } else { first };
                folded.or_else(|left| self.prove(opened).map_err(|_| left))
            }
        }
    }

    fn by_induction(&mut self, subgoal: &Subgoal) -> Option<Theorem> {
        let guesses = if self.depth == Depth::Full { tactics::by_constructors(subgoal) } else { Vec::new() };
        [Depth::Second, Depth::Full].into_iter().find_map(|depth| {
            guesses.iter().find_map(|guess| if self.is_spent() { None } else { self.halved().at(depth, guess.clone()) })
        })
    }

    fn lowered(&mut self, depth: Depth) -> Search<'_> {
        Search { solver: self.solver, memory: self.memory, depth, ..*self }
    }

    /// With half of what is left of the budget.
    fn halved(&mut self) -> Search<'_> {
        let limit = self.limit.midpoint(self.solver.work());
        Search { limit, ..self.lowered(self.depth) }
    }
}
