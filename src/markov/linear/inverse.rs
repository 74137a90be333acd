//! A chain in `f64` that is solved again and again, each component in the way that turns out cheaper.
//!
//! How long iteration will take cannot be known, and even to learn what elimination would cost takes a while. So a large
//! component is iterated until that has cost about as much as eliminating it would.

use super::blocks::{Block, Blocks};
use super::fronts::Factors;
use super::krylov::Krylov;
use super::ordering::Plan;
use crate::markov::process::Process;
use crate::markov::{Budget, Result};

/// A component of up to so many members is eliminated at once.
const SMALL: usize = 400;
/// The steps after which elimination is looked into, and the most for one solution.
const FIRST_STEPS: usize = 150;
const MOST_STEPS: usize = 5_000;
/// The most terms that elimination may keep.
const TERMS: usize = 250_000_000;

/// Which methods are used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Means {
    Cheaper,
    /// Wherever that fits.
    Elimination,
    #[cfg(test)]
    Iteration,
}

enum Method {
    Eliminated(Factors<f64>),
    Iterated(Iterated),
}

struct Iterated {
    krylov: Krylov,
    steps: usize,
    /// Once it has been looked for, the plan for elimination, if that fits.
    plan: Option<Option<Plan>>,
}

pub struct Inverse {
    blocks: Blocks<f64>,
    /// For the components of several members that have been solved.
    methods: Vec<Method>,
    /// It becomes elimination once iteration has been given up.
    pub means: Means,
}

impl Inverse {
    /// The weights are probabilities, and no node leads to itself. `None` if some run never ends.
    pub fn of(chain: Process<f64>, means: Means) -> Option<Inverse> {
        Some(Inverse { blocks: Blocks::of(chain)?, methods: Vec::new(), means })
    }

    pub fn iterates(&self) -> bool {
        self.methods.iter().any(|method| matches!(method, Method::Iterated(_)))
    }

    /// Replaces the gain of each node by its value, to about the tolerance of its equation. Says whether it could.
    pub fn solve(&mut self, values: &mut [f64], tolerances: &[f64], budget: &Budget) -> Result<bool> {
        let (Inverse { blocks, methods, means }, mut next) = (self, 0);
        blocks.solve(values, |block, members, values| {
            if next == methods.len() {
                let Some(method) = Method::first(block, *means, budget)? else { return Ok(false) };
                methods.push(method);
            }
            let method = &mut methods[next];
            next += 1;
            if let Method::Iterated(iterated) = method {
                let tolerance = |member: usize| tolerances[members[member] as usize];
                if iterated.solve(block, values, tolerance, *means, budget)? {
                    return Ok(true);
                }
                let Some(plan) = iterated.plan.replace(None).unwrap_or_else(|| plan(block, *means)) else {
                    return Ok(false);
                };
                let Some(factors) = Factors::of(block, plan, budget)? else { return Ok(false) };
                (*method, *means) = (Method::Eliminated(factors), Means::Elimination);
            }
            if let Method::Eliminated(factors) = method {
                factors.solve(values);
            }
            Ok(true)
        })
    }
}

fn plan(block: &Block<f64>, means: Means) -> Option<Plan> {
    matches!(means, Means::Cheaper | Means::Elimination).then(|| Plan::of(block, TERMS))?
}

impl Method {
    fn first(block: &Block<f64>, means: Means, budget: &Budget) -> Result<Option<Method>> {
        match (block.len() <= SMALL || means == Means::Elimination).then(|| plan(block, means)) {
            Some(Some(plan)) => Ok(Factors::of(block, plan, budget)?.map(Method::Eliminated)),
            plan => Ok(Some(Method::Iterated(Iterated { krylov: Krylov::of(block), steps: 0, plan }))),
        }
    }
}

impl Iterated {
    fn solve(
        &mut self,
        block: &Block<f64>,
        values: &mut [f64],
        tolerance: impl Fn(usize) -> f64,
        means: Means,
        budget: &Budget,
    ) -> Result<bool> {
        let Iterated { krylov, steps, plan: known } = self;
        let last = *steps + MOST_STEPS;
        krylov.solve(values, tolerance, || {
            *steps += 1;
            budget.spend(krylov.cost())?;
            budget.tell(|| format!("iterating over {} states, step {steps}", block.len()));
            // A product in a dense matrix costs about a tenth of one in a sparse one.
            let is_cheaper = |plan: &Plan| plan.products / 10 + 12 * plan.terms < *steps * krylov.cost();
            let gives_way = *steps > FIRST_STEPS
                && known.get_or_insert_with(|| plan(block, means)).as_ref().is_some_and(is_cheaper);
            Ok(*steps < last && !gives_way)
        })
    }
}
