//! How much a search may do.

use indexmap::IndexMap;

use crate::eval::Evaluator;
use crate::explore::{Classes, Plan};
use crate::verdict::Values;

/// The integers of a choice that is cut go at least so far from 0.
pub const WINDOW: usize = 2;

pub struct Limits<'a> {
    /// By the name of a carrier set.
    pub sizes: IndexMap<String, usize>,
    pub symmetry: bool,
    pub threads: usize,
    pub most_states: usize,
    pub most_bytes: usize,
    /// Whether the smallest instance is searched to its end, whatever the work.
    pub is_patient: bool,
    /// In the evaluator's steps: for all instances, and for one formula.
    pub work: u64,
    pub fuel: u64,
    pub levels: usize,
    /// The states of each instance that are kept.
    pub sample: usize,
    /// For the solver, in its own units.
    pub budget: u64,
    /// The longest trace that the solver is asked for, whatever that takes.
    pub depth: Option<usize>,
    /// Hears of the instance in hand, and of how far its search is.
    pub progress: &'a dyn Fn(&Values, &dyn Fn() -> String),
}

impl Limits<'_> {
    /// Some seconds.
    pub fn short() -> Limits<'static> {
        Limits {
            sizes: IndexMap::new(),
            symmetry: true,
            threads: 1,
            most_states: usize::MAX,
            most_bytes: usize::MAX,
            is_patient: false,
            work: 70_000_000,
            fuel: 1_500_000,
            levels: 6,
            sample: 0,
            budget: 12_000_000,
            depth: None,
            progress: &|_, _| {},
        }
    }

    /// Without symmetry, and with the smallest window.
    pub fn plan<'a>(
        &self,
        instance: &'a Evaluator,
        most_work: Option<u64>,
        progress: &'a dyn Fn(usize) -> bool,
    ) -> Plan<'a> {
        let Limits { threads, most_states, most_bytes, fuel, sample, .. } = *self;
        let (classes, window) = (Classes::default(), WINDOW as i64);
        Plan { instance, classes, window, threads, most_states, most_bytes, most_work, fuel, sample, progress }
    }

    /// Some tenths of a second.
    pub fn brief() -> Limits<'static> {
        Limits { work: 4_000_000, fuel: 100_000, levels: 4, sample: 100, budget: 600_000, ..Limits::short() }
    }
}
