//! What compiled formulas run on: the codes, and the evaluator for all that has no closure of its own.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::codes::Codes;
use crate::eval::{Eval, Evaluator, Stuck, Value};
use crate::logic::{Term, Type};

/// The most answers that one formula remembers.
const REMEMBERED: usize = 1 << 16;

pub struct Runtime {
    /// It has the carrier sets and the constants.
    pub evaluator: Evaluator,
    pub codes: Codes,
    /// The evaluator's steps for one formula.
    pub fuel: u64,
    /// The evaluator's steps, and the turns of loops, since this was last reset. No loop goes on past `most_work`.
    pub work: u64,
    pub most_work: u64,
    /// With a window, a choice among too many values is cut to the integers within it, and a value may be an infinite set.
    pub window: Option<i64>,
    /// Whether a choice was cut since this was last reset.
    pub is_cut: bool,
    /// The slots that a frame needs for all that was compiled.
    pub width: usize,
    key: Vec<i64>,
}

impl Runtime {
    pub fn new(evaluator: Evaluator, codes: Codes, fuel: u64) -> Runtime {
        let (most_work, key) = (50 * fuel, Vec::new());
        Runtime { evaluator, codes, fuel, work: 0, most_work, window: None, is_cut: false, width: 0, key }
    }

    pub fn encode(&mut self, value: &Value, ty: Type) -> Eval<i64> {
        if value.is_plain() || self.window.is_some() { self.codes.encode(value, ty) } else { Err(Stuck::Infinite) }
    }

    /// Gives the evaluator the value of a name.
    pub fn bind(&mut self, name: Term, code: i64) {
        let value = self.codes.decode(code, name.ty());
        self.evaluator.set(name, value);
    }

    /// Puts one question to the evaluator, and counts its work.
    pub fn ask<T>(&mut self, question: impl FnOnce(&mut Evaluator) -> T) -> T {
        self.evaluator.fuel = self.fuel;
        let answer = question(&mut self.evaluator);
        self.work += self.fuel - self.evaluator.fuel;
        answer
    }

    /// The code of a formula whose names the evaluator has.
    pub fn evaluate(&mut self, term: Term) -> Eval<i64> {
        if term.ty().is_predicate() {
            return self.ask(|evaluator| evaluator.holds(term)).map(i64::from);
        }
        let value = self.ask(|evaluator| evaluator.value(term))?;
        self.encode(&value, term.ty())
    }
}

/// The answers to one question, by the values that the question reads.
pub struct Memo<T> {
    reads: Vec<(Term, usize)>,
    answers: RefCell<FxHashMap<Box<[i64]>, T>>,
}

impl<T: Clone> Memo<T> {
    /// `names` has the name in each slot of the frame. Of namesakes the last counts.
    pub fn new(names: &[Term], terms: &[Term]) -> Memo<T> {
        let is_read = |(slot, name): &(usize, &Term)| {
            terms.iter().any(|term| term.mentions(**name)) && !names[slot + 1..].contains(name)
        };
        let reads = names.iter().enumerate().filter(is_read).map(|(slot, name)| (*name, slot));
        Memo { reads: reads.collect(), answers: RefCell::default() }
    }

    /// The remembered answer, or else the one that `ask` gets from the evaluator, which has the values that are read.
    pub fn get<E>(
        &self,
        frame: &mut [i64],
        runtime: &mut Runtime,
        ask: impl FnOnce(&mut Runtime) -> Result<T, E>,
    ) -> Result<T, E> {
        self.compute(frame, runtime, |frame, runtime| {
            self.reads.iter().for_each(|(name, slot)| runtime.bind(*name, frame[*slot]));
            ask(runtime)
        })
    }

    /// The remembered answer, or else the one that `work` finds from the frame.
    #[inline]
    pub fn compute<E>(
        &self,
        frame: &mut [i64],
        runtime: &mut Runtime,
        work: impl FnOnce(&mut [i64], &mut Runtime) -> Result<T, E>,
    ) -> Result<T, E> {
        runtime.key.clear();
        runtime.key.extend(self.reads.iter().map(|(_, slot)| frame[*slot]));
        if let Some(known) = self.answers.borrow().get(&runtime.key[..]) {
            return Ok(known.clone());
        }
        let key = runtime.key[..].into();
        let answer = work(frame, runtime)?;
        let mut answers = self.answers.borrow_mut();
        if answers.len() >= REMEMBERED {
            answers.clear();
        }
        answers.insert(key, answer.clone());
        Ok(answer)
    }
}
