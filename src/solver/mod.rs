//! The only module that names Z3. Queries are SMT-LIB text, answered by worker processes that can be killed.

mod engine;
mod external;
mod faults;
mod group;
mod process;
mod products;
mod worker;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

pub use engine::version;
pub use external::External;
pub use worker::host_workers;

/// Declarations and assertions, and how to decide them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Query {
    text: String,
    budget: u32,
    tactics: Vec<String>,
    flags: Vec<(String, bool)>,
    /// For `nlsat` to take the variables in a random order.
    seed: Option<u32>,
    wants_model: bool,
}

impl Query {
    /// `text` has no `check-sat`. The budget is Z3's `rlimit`: it counts work, not time, so an answer is the same on
    /// a loaded machine. A million is some tenths of a second.
    pub fn new(text: String, budget: u32) -> Query {
        Query { text, budget, tactics: vec!["smt".into()], flags: Vec::new(), seed: None, wants_model: false }
    }

    /// Z3's tactics to run in turn, in place of `smt`.
    pub fn tactics(self, tactics: &[&str]) -> Query {
        Query { tactics: tactics.iter().map(|name| (*name).to_owned()).collect(), ..self }
    }

    pub fn flag(mut self, name: &str, value: bool) -> Query {
        self.flags.push((name.into(), value));
        self
    }

    pub fn with_model(self) -> Query {
        Query { wants_model: true, ..self }
    }

    /// The processor time after which Z3 is taken to have stopped counting its work.
    fn backstop(&self) -> Duration {
        Duration::from_millis(500) + Duration::from_micros(u64::from(self.budget) * 3)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Answer {
    Unsat,
    /// If a model was asked for, the value of each constant in it, as SMT-LIB. Any value will do for one that is absent.
    Sat(BTreeMap<String, String>),
    Unknown(Stop),
}

impl Answer {
    pub fn is_unsat(&self) -> bool {
        matches!(self, Answer::Unsat)
    }
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stop {
    /// The budget ran out, or the solver's methods did.
    GaveUp,
    /// Z3 stopped counting its work, and was ended.
    Overran,
    /// The obligation's time ran out, or the run was cancelled.
    Deadline,
    /// The worker died, or refused the query.
    Failed(String),
}

/// Stops a run from another thread.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// One thread's way to Z3. The worker starts with the first query, and is replaced if it dies.
#[derive(Default)]
pub struct Solver {
    worker: Option<process::Worker>,
    cancel: Cancel,
    deadline: Option<Instant>,
    failure: Option<String>,
    has_doubted: bool,
}

impl Solver {
    pub fn new(cancel: Cancel) -> Solver {
        Solver { cancel, ..Solver::default() }
    }

    /// Starts a piece of work that may take this long.
    pub fn allow(&mut self, time: Duration) {
        self.deadline = Instant::now().checked_add(time);
        self.failure = None;
        self.has_doubted = false;
    }

    /// Whether the time allowed has run out, or the run is cancelled. Long computations should ask now and then.
    pub fn is_out_of_time(&self) -> bool {
        self.cancel.is_cancelled() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// The first thing that went wrong with a solver in this piece of work.
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    /// What to tell the user if an answer in this piece of work was set aside because of a known fault.
    pub fn doubt(&self) -> Option<&'static str> {
        let advice = "a solver's answer was not trusted: Z3 before 4.16 can be wrong on non-linear arithmetic, so try a later one";
        self.has_doubted.then_some(advice)
    }

    /// Asks Z3. An `unsat` of the kind that this version is known to get wrong counts only once it is confirmed.
    pub fn check(&mut self, query: &Query) -> Answer {
        let answer = self.ask(query);
        let is_doubtful = answer.is_unsat() && faults::is_faulty(version()) && faults::is_at_risk(&query.text);
        if is_doubtful && !faults::is_confirmed(query, |again| self.ask(again)) {
            self.has_doubted = true;
            return Answer::Unknown(Stop::GaveUp);
        }
        answer
    }

    fn ask(&mut self, query: &Query) -> Answer {
        if self.is_out_of_time() {
            return Answer::Unknown(Stop::Deadline);
        }
        let answer = match worker::executable() {
            None => engine::solve(query, Some(query.backstop())),
            Some(executable) => {
                let worker = self
                    .worker
                    .take()
                    .filter(process::Worker::is_fresh)
                    .map_or_else(|| process::Worker::start(executable), Ok);
                match worker.and_then(|worker| worker.ask(query, &|| self.is_out_of_time())) {
                    Ok((answer, worker)) => {
                        self.worker = Some(worker);
                        answer
                    }
                    Err(stop) => Answer::Unknown(stop),
                }
            }
        };
        self.noting_failure(answer)
    }

    /// Asks another SMT-LIB solver. Only its `unsat` is of use, and its limit is time.
    pub fn check_with(&mut self, external: &External, text: &str, limit: Duration) -> Answer {
        let start = Instant::now();
        let is_past = |limit: Duration| self.is_out_of_time() || start.elapsed() >= limit;
        let answer = external.check(text, &|| is_past(limit));
        if answer.is_unsat() && faults::is_at_risk(text) && !external.vouches_for(text, &|| is_past(2 * limit)) {
            self.has_doubted = true;
            return Answer::Unknown(Stop::GaveUp);
        }
        self.noting_failure(answer)
    }

    fn noting_failure(&mut self, answer: Answer) -> Answer {
        if let Answer::Unknown(Stop::Failed(why)) = &answer {
            self.failure.get_or_insert_with(|| why.clone());
        }
        answer
    }
}
