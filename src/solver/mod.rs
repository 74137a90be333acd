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
pub use process::Pool;
pub use worker::host_workers;

/// What it costs to start on a query, in Z3's units.
const START: u64 = 2_000;
/// What it costs when Z3 stops counting, so that a goal on which it always does is soon given up.
const OVERRUN: u64 = 1_500_000;
/// The processor time that a query may take beyond its budget's worth, where no time limit says otherwise.
const BACKSTOP: Duration = Duration::from_secs(3);

/// Declarations and assertions, and how to decide them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Query {
    text: String,
    budget: u32,
    tactics: Vec<String>,
    settings: Vec<(String, Setting)>,
    /// For `nlsat` to take the variables in a random order.
    seed: Option<u32>,
    wants_model: bool,
}

/// The value of one of Z3's parameters.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Setting {
    Flag(bool),
    Count(u32),
    Real(f64),
}

/// A query, and the processor time after which Z3 is taken to have stopped counting its work on it.
type Request = (Query, Duration);
/// An answer, and the work that it took.
type Reply = (Answer, u32);

impl Query {
    /// `text` has no `check-sat`. The budget is Z3's `rlimit`: it counts work, not time, so an answer is the same on
    /// a loaded machine. A million is some tenths of a second.
    pub fn new(text: String, budget: u32) -> Query {
        Query { text, budget, tactics: vec!["smt".into()], settings: Vec::new(), seed: None, wants_model: false }
    }

    /// Z3's tactics to run in turn, in place of `smt`.
    pub fn tactics(self, tactics: &[&str]) -> Query {
        Query { tactics: tactics.iter().map(|name| (*name).to_owned()).collect(), ..self }
    }

    pub fn flag(self, name: &str, value: bool) -> Query {
        self.set(name, Setting::Flag(value))
    }

    pub fn set(mut self, name: &str, value: Setting) -> Query {
        self.settings.push((name.into(), value));
        self
    }

    /// Whether it multiplies or divides by something that is not a number.
    pub fn is_nonlinear(&self) -> bool {
        products::Products::of(&self.text).factors > 0
    }

    pub fn with_model(self) -> Query {
        Query { wants_model: true, ..self }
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
    /// Where its worker comes from and goes back to.
    pool: Pool,
    cancel: Cancel,
    /// The queries that were found unsatisfiable in this piece of work, if they are kept.
    record: Option<Vec<String>>,
    /// The time allowed for this piece of work, and when that ends.
    allowed: Option<Duration>,
    deadline: Option<Instant>,
    /// In Z3's units, since the solver was made.
    work: u64,
    failure: Option<String>,
    has_doubted: bool,
    is_absent: bool,
}

impl Drop for Solver {
    fn drop(&mut self) {
        self.worker.take().into_iter().for_each(|worker| self.pool.put(worker));
    }
}

impl Solver {
    pub fn new(cancel: Cancel, pool: Pool) -> Solver {
        let mut solver = Solver::default();
        (solver.cancel, solver.pool) = (cancel, pool);
        solver
    }

    /// Makes others that end when this one does.
    pub fn others(&self) -> impl Fn() -> Solver + Send + Sync + use<> {
        let (cancel, pool, deadline) = (self.cancel.clone(), self.pool.clone(), self.deadline);
        move || {
            let mut solver = Solver::new(cancel.clone(), pool.clone());
            deadline.inspect(|deadline| solver.allow(deadline.saturating_duration_since(Instant::now())));
            solver
        }
    }

    /// One that gives up on every query, and so starts no process.
    pub fn absent() -> Solver {
        let mut solver = Solver::default();
        solver.is_absent = true;
        solver
    }

    /// Keeps each query that is found unsatisfiable from now on, after these.
    pub fn record(&mut self, earlier: Vec<String>) {
        self.record = Some(earlier);
    }

    /// Stops keeping queries, and gives those that it has.
    pub fn recorded(&mut self) -> Vec<String> {
        self.record.take().unwrap_or_default()
    }

    /// Starts a piece of work that may take this long.
    pub fn allow(&mut self, time: Duration) {
        self.allowed = Some(time);
        self.deadline = Instant::now().checked_add(time);
        self.failure = None;
        self.has_doubted = false;
    }

    /// Whether the time allowed has run out, or the run is cancelled. Long computations should ask now and then.
    pub fn is_out_of_time(&self) -> bool {
        self.cancel.is_cancelled() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// All the work that Z3 has done for this solver, and that was charged to it. It is the same on any machine.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Counts work that was done outside Z3, in the same units.
    pub fn charge(&mut self, work: u64) {
        self.work += work;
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
        let answer = self.search(query);
        let is_doubtful = answer.is_unsat() && faults::is_faulty(version()) && faults::is_at_risk(&query.text);
        if is_doubtful && !faults::is_confirmed(query, |again| self.search(again)) {
            self.has_doubted = true;
            return Answer::Unknown(Stop::GaveUp);
        }
        self.recording(&query.text, answer)
    }

    /// Asks Z3 for values. Nothing may rest on an `unsat` from here.
    pub fn search(&mut self, query: &Query) -> Answer {
        if self.is_out_of_time() {
            return Answer::Unknown(Stop::Deadline);
        }
        let (answer, work) = self.reply(query).unwrap_or_else(|stop| (Answer::Unknown(stop), query.budget));
        self.work += u64::from(work.min(query.budget)) + START + query.text.len() as u64 / 2;
        self.work += if answer == Answer::Unknown(Stop::Overran) { OVERRUN } else { 0 };
        self.noting_failure(answer)
    }

    fn reply(&mut self, query: &Query) -> Result<Reply, Stop> {
        if self.is_absent {
            return Err(Stop::GaveUp);
        }
        let share = self.allowed.map_or(BACKSTOP, |allowed| (allowed / 20).max(BACKSTOP / 3));
        let backstop = share.saturating_add(Duration::from_micros(u64::from(query.budget) * 10));
        let Some(executable) = worker::executable() else { return Ok(engine::solve(query, Some(backstop))) };
        let worker = self.worker.take().or_else(|| self.pool.take()).filter(process::Worker::is_fresh);
        let worker = worker.map_or_else(|| process::Worker::start(executable), Ok)?;
        let (reply, worker) = worker.ask(query, backstop, &|| self.is_out_of_time())?;
        self.worker = Some(worker);
        Ok(reply)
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
        let answer = self.noting_failure(answer);
        self.recording(text, answer)
    }

    fn recording(&mut self, text: &str, answer: Answer) -> Answer {
        if let Some(record) = self.record.as_mut().filter(|_| answer.is_unsat()) {
            record.push(text.to_owned());
        }
        answer
    }

    fn noting_failure(&mut self, answer: Answer) -> Answer {
        if let Answer::Unknown(Stop::Failed(why)) = &answer {
            self.failure.get_or_insert_with(|| why.clone());
        }
        answer
    }
}
