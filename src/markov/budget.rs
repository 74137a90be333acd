//! The limits on one piece of work, and its way to the solver.

use std::cell::{Cell, OnceCell, RefCell};

use super::{Result, problem};
use crate::logic::Term;
use crate::solver::{Answer, Query, Solver};

/// The work between two looks at the clock, in products of `f64`s.
const STRETCH: usize = 1 << 20;

/// Whether a goal was shown to follow from some hypotheses. The caller lends it, and a `true` is trusted.
pub type Follows<'a> = &'a dyn Fn(&[Term], Term, &mut Solver) -> bool;

type Listener = Box<dyn Fn(&str)>;

pub struct Budget<'a> {
    solver: RefCell<Solver>,
    follows: Follows<'a>,
    pub max_states: usize,
    spent: Cell<usize>,
    listener: OnceCell<Listener>,
}

impl Budget<'_> {
    /// Runs `work` within the time that the solver has been allowed.
    pub fn lend<T>(solver: &mut Solver, follows: Follows, max_states: usize, work: impl FnOnce(&Budget) -> T) -> T {
        let (spent, listener) = Default::default();
        let budget = Budget { solver: RefCell::new(std::mem::take(solver)), follows, max_states, spent, listener };
        let result = work(&budget);
        *solver = budget.solver.into_inner();
        result
    }

    /// Has the progress of the work told.
    pub fn watch(&self, listener: impl Fn(&str) + 'static) {
        self.listener.get_or_init(|| Box::new(listener));
    }

    pub fn tell(&self, progress: impl FnOnce() -> String) {
        if let Some(listener) = self.listener.get() {
            listener(&progress());
        }
    }

    /// Notes some work, and fails once the time is up.
    #[inline]
    pub fn spend(&self, work: usize) -> Result<()> {
        self.spent.set(self.spent.get().saturating_add(work));
        if self.spent.get() < STRETCH { Ok(()) } else { self.look_at_clock() }
    }

    fn look_at_clock(&self) -> Result<()> {
        if self.solver.borrow().is_out_of_time() {
            return Err(Box::new(problem("timeout", None, "the time ran out").help("raise `--timeout`")));
        }
        self.spent.set(0);
        Ok(())
    }

    pub fn ask(&self, query: &Query) -> Result<Answer> {
        let answer = self.solver.borrow_mut().check(query);
        self.look_at_clock().map(|()| answer)
    }

    pub fn proves(&self, hypotheses: &[Term], goal: Term) -> bool {
        (self.follows)(hypotheses, goal, &mut self.solver.borrow_mut())
    }
}
