//! The procedures whose word is taken: the simplifier, the structural rules, the evaluator and the solvers.

use std::time::Duration;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::encode::{Style, encode};
use super::simplify::simplify;
use super::structural;
use super::theorem::Theorem;
use crate::eval::{Evaluator, Universe};
use crate::logic::Term;
use crate::solver::{External, Query, Setting, Solver};

/// The steps that the evaluator may take.
const STEPS: u64 = 200_000;

/// How Z3 is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Method {
    pub style: Style,
    pub engine: Engine,
    /// Whether to cut chains of instances short, and to use Z3's older arithmetic, which gives up sooner.
    pub is_narrow: bool,
    pub budget: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Engine {
    /// Instantiation by matching alone, which gives up early.
    Matching,
    /// Matching, then instantiation from candidate models.
    Models,
    /// The same, with all of Z3's methods for products.
    Products,
    /// Z3's own choice of method, which is the best for non-linear arithmetic.
    Arithmetic,
}

impl Method {
    fn query(self, text: String) -> Query {
        // Reading and preparing a query is work too, in step with its length.
        let budget = self.budget.saturating_add(2 * text.len() as u32);
        let mut query = Query::new(text, budget);
        // With products, the newer arithmetic can spend seconds on huge numbers without counting them.
        if self.is_narrow || (self.engine == Engine::Models && query.is_nonlinear()) {
            query = query
                .set("qi.eager_threshold", Setting::Real(3.0))
                .set("qi.lazy_threshold", Setting::Real(6.0))
                .set("qi.max_instances", Setting::Count(budget / 25))
                .set("arith.solver", Setting::Count(2));
        }
        // Z3 counts little of the work of `nlsat`, so that no budget would end it.
        let counted = |query: Query| query.flag("auto_config", false).flag("arith.nl.nra", false);
        match self.engine {
            Engine::Matching => counted(query).flag("mbqi", false),
            Engine::Models => counted(query),
            Engine::Products => query.flag("auto_config", false),
            Engine::Arithmetic => query.tactics(&["default"]),
        }
    }
}

impl Theorem {
    /// From P: what P simplifies to.
    pub fn simplified(&self) -> Theorem {
        self.hence(simplify(self.conclusion()))
    }

    /// From P: any formula that simplifies to what P does.
    pub fn restated(&self, formula: Term) -> Option<Theorem> {
        let is_same = formula.identical(self.conclusion()) || simplify(formula).identical(simplify(self.conclusion()));
        is_same.then(|| self.hence(formula))
    }

    /// The goal from those of the hypotheses that the structural rules use.
    pub fn by_structure<T>(hypotheses: &IndexMap<Term, T, FxBuildHasher>, goal: Term) -> Option<Theorem> {
        structural::prove(hypotheses, goal).map(|used| Theorem::new(used, goal))
    }

    /// A goal with no variable and no carrier set, which is well-defined and evaluates to true.
    pub fn by_evaluation(goal: Term) -> Option<Theorem> {
        let is_closed = goal.free().is_empty() && goal.carriers().is_empty();
        let holds = is_closed && Evaluator::new(Universe::default(), STEPS).decide(goal) == Ok(true);
        holds.then(|| Theorem::new([], goal))
    }

    /// A sequent whose encoding Z3 finds unsatisfiable.
    pub fn by_z3(hypotheses: &[Term], goal: Term, method: Method, solver: &mut Solver) -> Option<Theorem> {
        let text = encode(hypotheses, goal, method.style)?;
        solver.check(&method.query(text)).is_unsat().then(|| Theorem::new(hypotheses.iter().copied(), goal))
    }

    /// A sequent whose encoding a solver of the user's choice finds unsatisfiable in time.
    pub fn by_external(
        hypotheses: &[Term],
        goal: Term,
        external: &External,
        limit: Duration,
        solver: &mut Solver,
    ) -> Option<Theorem> {
        let text = encode(hypotheses, goal, Style::PLAIN)?;
        solver.check_with(external, &text, limit).is_unsat().then(|| Theorem::new(hypotheses.iter().copied(), goal))
    }
}

/// The sequent in the plainest encoding, with all its hypotheses, unless it is too large.
pub fn as_smt(hypotheses: &[Term], goal: Term) -> Option<String> {
    let hypotheses: Vec<Term> = hypotheses.iter().flat_map(|term| simplify(*term).conjuncts()).collect();
    encode(&hypotheses, simplify(goal), Style::PLAIN)
}
