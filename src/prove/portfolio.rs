//! The attempts that a goal gets from the solver: which hypotheses, in which encoding, for how long.
//!
//! Each is here because it proves what the ones before it do not, on public models or in the tests.

use super::relevance::{ALL, Ranking};
use super::saturation::Taste;
use crate::kernel::{Engine, Method, Style, Triggers};

/// The hypotheses that the solver gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Choice {
    /// So many of the nearest, counted in quantified formulas.
    Nearest(Ranking, usize),
    /// Instances of them, with so many nodes in all.
    Instances(Taste, usize),
}

/// What is done to them and to the goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    AsGiven,
    /// A name that an equation defines as a set or a number is replaced by its definition.
    Inlined,
    /// Only the arithmetic is kept.
    Numbers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Attempt {
    pub choice: Choice,
    pub form: Form,
    pub method: Method,
}

impl Attempt {
    const fn new(choice: Choice, style: Style, engine: Engine, thousands: u32) -> Attempt {
        let method = Method { style, engine, is_narrow: true, budget: 1_000 * thousands };
        Attempt { choice, form: Form::AsGiven, method }
    }

    const fn inlining(self) -> Attempt {
        Attempt { form: Form::Inlined, ..self }
    }

    const fn wide(self) -> Attempt {
        Attempt { method: Method { is_narrow: false, ..self.method }, ..self }
    }

    pub fn times(self, factor: u32) -> Attempt {
        let method = Method { budget: self.method.budget.saturating_mul(factor), ..self.method };
        let choice = match self.choice {
            Choice::Instances(taste, nodes) => Choice::Instances(taste, nodes * factor.isqrt().min(4) as usize),
            nearest => nearest,
        };
        Attempt { choice, method, ..self }
    }
}

const fn near(reach: usize) -> Choice {
    Choice::Nearest(Ranking::Guards, reach)
}

/// For goals about types, where what is deep inside a set seldom matters.
const SHALLOW: Style = Style { shallow: true, ..Style::PLAIN };
const SHALLOWEST: Style = Style { depth: 0, ..SHALLOW };
/// For goals about sizes and sets of sets.
const DEEP: Style = Style { depth: 2, ..Style::PLAIN };
const RELATIONAL: Style = Style { functions: false, depth: 0, ..Style::PLAIN };

const fn guarded(style: Style) -> Style {
    Style { triggers: Triggers::Applications, ..style }
}

/// The quick round, which settles nine in ten of the goals that reach the solver.
pub(super) const FIRST: &[Attempt] = &[
    Attempt::new(near(8), SHALLOW, Engine::Models, 15).wide(),
    Attempt::new(Choice::Nearest(Ranking::Definitions, 24), SHALLOWEST, Engine::Models, 25).inlining().wide(),
];

/// For each of the many guesses of the tactics.
pub(super) const GLANCE: &[Attempt] = &[Attempt::new(near(8), SHALLOW, Engine::Models, 10)];

const FEW_INSTANCES: Attempt =
    Attempt::new(Choice::Instances(Taste::Near, 300), SHALLOW, Engine::Matching, 25).inlining();

/// For a long conjunction as a whole.
pub(super) const TOGETHER: &[Attempt] = &[Attempt::new(near(ALL), SHALLOWEST, Engine::Models, 250).inlining().wide()];

/// For a part of a goal that a tactic guessed, once the quick round has failed.
pub(super) const GUESSED: &[Attempt] = &[FEW_INSTANCES, FIRST[1]];

/// Before the goal is split. A piece starts with these, in place of the quick round.
pub(super) const SECOND: &[Attempt] = &[
    FIRST[0],
    Attempt::new(Choice::Nearest(Ranking::Goal, 24), guarded(Style::PLAIN), Engine::Matching, 60),
    FEW_INSTANCES,
    FIRST[1],
    Attempt::new(near(60), guarded(SHALLOWEST), Engine::Matching, 100),
];

/// Once it is split as far as it can be.
const INSTANCES: &[Attempt] = &[
    Attempt::new(Choice::Instances(Taste::Near, 700), SHALLOW, Engine::Models, 60),
    Attempt::new(Choice::Instances(Taste::Varied, 1_500), guarded(SHALLOW), Engine::Matching, 40),
];

/// For a goal with the operators of a theory, before any that has laws is unfolded.
pub(super) const CALLS: &[Attempt] = &[
    INSTANCES[0],
    PRODUCTS[0],
    Attempt::new(Choice::Instances(Taste::Beside, 1_400), guarded(SHALLOW), Engine::Matching, 60),
    Attempt::new(near(16), guarded(Style { unfolds: true, ..Style::PLAIN }), Engine::Matching, 60),
];

/// For a goal with products, in it or near it.
const PRODUCTS: &[Attempt] = &[
    Attempt {
        form: Form::Numbers,
        ..Attempt::new(Choice::Instances(Taste::Near, 300), DEEP, Engine::Arithmetic, 150).wide()
    },
    Attempt::new(near(8), SHALLOW, Engine::Products, 40).wide(),
    Attempt::new(near(24), SHALLOW, Engine::Products, 40).inlining().wide(),
];

/// Other encodings.
const THIRD: &[Attempt] = &[
    Attempt::new(near(8), Style::PLAIN, Engine::Arithmetic, 80).inlining().wide(),
    Attempt::new(near(60), guarded(SHALLOWEST), Engine::Matching, 100).wide(),
    Attempt::new(near(20), DEEP, Engine::Models, 60).inlining(),
    Attempt::new(near(16), Style { existential_domains: true, depth: 2, ..RELATIONAL }, Engine::Models, 60),
];

/// Before the tactics' second turn.
const LAST: &[Attempt] = &[Attempt::new(Choice::Instances(Taste::Beside, 1_400), SHALLOW, Engine::Models, 80)];

/// For the goal as a whole, whatever its pieces have spent, if the other rounds left some hypotheses out.
pub(super) const EVERYTHING: &[Attempt] = &[Attempt::new(near(ALL), guarded(RELATIONAL), Engine::Models, 250)];

/// Long searches by the solver alone, which quantifiers over sets would swamp.
const WIDE: &[Attempt] = &[
    EVERYTHING[0],
    Attempt::new(Choice::Nearest(Ranking::Goal, 24), guarded(Style::PLAIN), Engine::Matching, 60).wide(),
    Attempt::new(near(ALL), SHALLOWEST, Engine::Matching, 250).inlining(),
    Attempt::new(near(16), Style { existential_domains: true, depth: 2, ..RELATIONAL }, Engine::Models, 100).wide(),
    Attempt::new(near(ALL), guarded(RELATIONAL), Engine::Models, 250).wide(),
    TOGETHER[0],
    Attempt::new(Choice::Instances(Taste::Beside, 2_800), SHALLOW, Engine::Models, 200),
    Attempt::new(near(8), Style::PLAIN, Engine::Arithmetic, 250).inlining().wide(),
    Attempt::new(near(12), guarded(DEEP), Engine::Models, 250).wide(),
];

/// The rounds that a longer time limit repeats.
pub(super) const LATER: [&[Attempt]; 6] = [SECOND, INSTANCES, PRODUCTS, THIRD, LAST, WIDE];

/// A thing to try on a goal that its pieces have not proved.
pub(super) enum Step {
    Round(&'static [Attempt]),
    /// One small attempt on each guess of the tactics.
    Glance,
    /// More on so many guesses of each tactic.
    Guess(usize),
    /// Proving the premises of an instance that concludes the goal.
    Backwards,
    Everything,
}

/// Only a full search guesses. The whole of a goal has had its glance before it was split.
pub(super) fn steps(is_full: bool, is_piece: bool, is_about_sets: bool) -> Vec<Step> {
    if !is_full {
        return vec![Step::Round(INSTANCES), Step::Round(THIRD), Step::Round(PRODUCTS)];
    }
    let steps = [
        (true, Step::Round(INSTANCES)),
        (is_piece, Step::Glance),
        (is_about_sets, Step::Backwards),
        (true, Step::Round(THIRD)),
        (true, Step::Round(PRODUCTS)),
        (!is_about_sets, Step::Backwards),
        (true, Step::Round(LAST)),
        (true, Step::Guess(4)),
        (!is_about_sets, Step::Round(WIDE)),
        (true, Step::Guess(usize::MAX)),
        (!is_piece, Step::Everything),
    ];
    steps.into_iter().filter(|(applies, _)| *applies).map(|(_, step)| step).collect()
}
