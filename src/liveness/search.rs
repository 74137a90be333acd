//! One claim in one instance. The states are looked at each time that they have grown some times over, so that a run which
//! breaks it is found among infinitely many.

use super::cycles::{Fair, Marks};
use super::lasso::{Lasso, members};
use crate::eval::{Evaluator, Stuck};
use crate::explore::{Code, System, Transitions};
use crate::logic::Term;
use crate::model::{Form, Liveness};

const FIRST_LOOK: usize = 200;
const GROWTH: usize = 6;
/// The evaluator's steps for one formula.
const FUEL: u64 = 1_500_000;
const MEMORY: usize = 2 << 30;

pub struct Limits<'a> {
    pub states: usize,
    /// In the evaluator's steps.
    pub work: u64,
    /// With one, a choice among too many values is cut, so that a run may still be found.
    pub window: Option<i64>,
    /// Hears of the number of states now and then.
    pub is_late: &'a dyn Fn(usize) -> bool,
}

pub enum Finding {
    Holds,
    /// The evaluator has confirmed it.
    Fails(Lasso),
    Open(String),
}

/// What a search took.
pub struct Size {
    pub states: usize,
    pub work: u64,
}

struct Search<'a> {
    system: &'a System,
    claim: &'a Liveness,
    instance: &'a Evaluator,
    limits: &'a Limits<'a>,
    graph: Transitions<'a>,
    trigger: Code,
    target: Code,
}

/// The system is the machine alone.
pub fn search(system: &System, claim: &Liveness, instance: &Evaluator, limits: &Limits) -> (Finding, Size) {
    let mut graph = Transitions::new(system, instance, limits.window, FUEL);
    let trigger = claim.form.trigger().map_or(Term::truth(true), |trigger| trigger.term);
    let [trigger, target] = [trigger, claim.target.term].map(|term| graph.compile(term, &claim.names()));
    let mut search = Search { system, claim, instance, limits, graph, trigger, target };
    let finding = search.run().unwrap_or_else(Finding::Open);
    (finding, Size { states: search.graph.len(), work: search.graph.work() })
}

fn unevaluated(stuck: Stuck) -> String {
    format!("the claim could not be evaluated: {stuck}")
}

impl Search<'_> {
    fn run(&mut self) -> Result<Finding, String> {
        let (members, names) = (members(self.claim, self.instance), self.claim.names());
        let codes = members.rows.iter().map(|values| self.graph.encode(&names, values).map_err(unevaluated));
        let (codes, mut look) = (codes.collect::<Result<Vec<_>, _>>()?, FIRST_LOOK);
        loop {
            let limit = self.grow(look, &codes)?;
            let (fair, is_last) = (Fair::of(self.claim, self.system, &self.graph), limit.is_some() || self.is_done());
            let mut is_doubtful = false;
            for member in &codes {
                let marks = self.marks(member)?;
                let found = fair.breach(&self.graph, self.claim.form, &marks, &|| self.look_at_clock(0))?;
                let Some((path, repeats)) = found else { continue };
                let lasso = Lasso { steps: path.into_iter().map(|edge| self.graph.step(edge)).collect(), repeats };
                if lasso.breaks(self.claim, self.system, self.instance).is_some() {
                    return Ok(Finding::Fails(lasso));
                }
                is_doubtful = true;
            }
            if is_last {
                let doubts = [
                    (is_doubtful, "a run seems to break it, but the evaluator could not confirm that"),
                    (members.is_cut, "`for each` has too many members"),
                    (self.graph.len() == 0, "`INITIALISATION` gave no state"),
                ];
                let doubt = doubts.into_iter().find(|doubt| doubt.0).map(|doubt| doubt.1.to_owned());
                return limit.or_else(|| self.gap()).or(doubt).map_or(Ok(Finding::Holds), Err);
            }
            look *= GROWTH;
        }
    }

    fn is_done(&self) -> bool {
        self.graph.is_whole.len() == self.graph.len()
    }

    /// Visits up to so many states in all, unless it meets a limit.
    fn grow(&mut self, count: usize, members: &[Vec<i64>]) -> Result<Option<String>, String> {
        while !self.is_done() && self.graph.is_whole.len() < count {
            let (state, &Limits { states, work, .. }) = (self.graph.is_whole.len(), self.limits);
            if self.graph.len() > states {
                return Ok(Some(format!("there are more than {states} states")));
            }
            if self.graph.work() > work || state % 64 == 0 && self.graph.bytes() > MEMORY {
                return Ok(Some(format!("the search was cut short after {} states", self.graph.len())));
            }
            self.look_at_clock(state)?;
            // What follows the target of `eventually` does not matter.
            let mut is_over = matches!(self.claim.form, Form::Eventually);
            for member in members {
                is_over = is_over && self.graph.test(&self.target, state, member).map_err(unevaluated)?;
            }
            self.graph.advance(!is_over);
        }
        Ok(None)
    }

    fn look_at_clock(&self, state: usize) -> Result<(), String> {
        if state.is_multiple_of(64) && (self.limits.is_late)(self.graph.len()) {
            Err("the time ran out".into())
        } else {
            Ok(())
        }
    }

    fn marks(&mut self, member: &[i64]) -> Result<Marks, String> {
        let mut marks = Marks { lacks: vec![false; self.graph.len()], waits: vec![false; self.graph.len()] };
        for state in 0..self.graph.is_whole.len() {
            self.look_at_clock(state)?;
            marks.lacks[state] = !self.graph.test(&self.target, state, member).map_err(unevaluated)?;
            marks.waits[state] =
                marks.lacks[state] && self.graph.test(&self.trigger, state, member).map_err(unevaluated)?;
        }
        Ok(marks)
    }

    fn gap(&self) -> Option<String> {
        let (index, stuck) = self.graph.gap?;
        let name = self.system.moves[index].event.name.text;
        Some(stuck.map_or(format!("`{name}` has too many choices"), |stuck| {
            format!("`{name}` could not be evaluated: {stuck}")
        }))
    }
}
