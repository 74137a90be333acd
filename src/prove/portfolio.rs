//! The attempts that a goal gets from the solver: how many hypotheses, in which encoding, for how long.

use super::relevance::{ALL, Ranking};
use crate::kernel::{Engine, Method, Style, Triggers};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Attempt {
    pub ranking: Ranking,
    /// How many of the nearest hypotheses to use, counted in quantified formulas.
    pub reach: usize,
    pub style: Style,
    /// Whether a name that an equation defines as a set or a number is replaced by its definition.
    pub inlines: bool,
    pub engine: Engine,
    pub budget: u32,
}

impl Attempt {
    pub fn method(self) -> Method {
        Method { style: self.style, engine: self.engine, budget: self.budget }
    }
}

const NEAR: Attempt = Attempt {
    ranking: Ranking::Guards,
    reach: 8,
    style: Style::PLAIN,
    inlines: false,
    engine: Engine::Models,
    budget: 15_000,
};
/// For goals about types, where what is deep inside a set seldom matters.
const SHALLOW: Style = Style { shallow: true, depth: 0, ..Style::PLAIN };
/// For goals about sizes and sets of sets.
const DEEP: Style = Style { depth: 2, ..Style::PLAIN };

const fn guarded(style: Style) -> Style {
    Style { triggers: Triggers::Applications, ..style }
}

/// The quick round, which settles nine in ten of the goals that reach the solver.
pub(super) const FIRST: [Attempt; 2] = [
    Attempt { style: Style { depth: 1, ..SHALLOW }, ..NEAR },
    Attempt { ranking: Ranking::Definitions, reach: 24, style: SHALLOW, inlines: true, budget: 25_000, ..NEAR },
];

/// Before the tactics.
pub(super) const SECOND: [Attempt; 3] = [
    Attempt {
        ranking: Ranking::Goal,
        reach: 24,
        style: guarded(Style::PLAIN),
        engine: Engine::Matching,
        budget: 60_000,
        ..NEAR
    },
    Attempt { reach: 60, style: guarded(SHALLOW), engine: Engine::Matching, budget: 100_000, ..NEAR },
    Attempt { reach: 20, style: DEEP, inlines: true, budget: 100_000, ..NEAR },
];

/// After them.
pub(super) const LAST: [Attempt; 6] = [
    Attempt { reach: ALL, style: SHALLOW, inlines: true, budget: 250_000, ..NEAR },
    Attempt {
        reach: ALL,
        style: guarded(Style { functions: false, depth: 0, ..Style::PLAIN }),
        budget: 250_000,
        ..NEAR
    },
    Attempt { reach: 12, style: guarded(DEEP), budget: 250_000, ..NEAR },
    Attempt {
        reach: 16,
        style: Style { functions: false, existential_domains: true, ..DEEP },
        budget: 100_000,
        ..NEAR
    },
    Attempt {
        ranking: Ranking::Goal,
        reach: 10,
        style: DEEP,
        inlines: true,
        engine: Engine::OnlyModels,
        budget: 100_000,
    },
    Attempt { inlines: true, engine: Engine::Arithmetic, budget: 200_000, ..NEAR },
];
