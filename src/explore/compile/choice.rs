//! All the values of some names that meet some conditions, each once: parameters, after-values and bound names.
//!
//! A name takes its values from a condition `x = E` or `x ∈ S`, or else from its type or a short interval. What is left goes to the evaluator.

use std::ops::Range;
use std::sync::Arc;

use super::{Code, Compiler};
use crate::eval::{Coverage, Eval, MAX_MEMBERS, Stuck};
use crate::explore::codes::ones;
use crate::explore::runtime::{Memo, Runtime};
use crate::explore::window::{self, Solutions};
use crate::logic::{Op, Term, well_definedness};

/// The most values of a type that are tried one by one.
const TRIED: i64 = 64;

/// Why a choice could not be made, and the condition or conditions that were being evaluated.
#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub stuck: Stuck,
    pub term: Term,
}

impl From<Fault> for Stuck {
    fn from(fault: Fault) -> Stuck {
        fault.stuck
    }
}

/// Hears of each solution, which is in the frame, and says whether to stop.
type Visitor<'a, E> = dyn FnMut(&mut [i64], &mut Runtime) -> Result<bool, E> + 'a;

pub struct Choice(Vec<(Step, Term)>);

enum Step {
    Test(Code),
    Value(usize, Code),
    Each(usize, Range<i64>),
    Members(Code, Vec<Digit>),
    Solved(Solved),
}

/// The part of a packed tuple that goes into a slot.
struct Digit {
    slot: usize,
    weight: i64,
    base: i64,
}

struct Solved {
    names: Vec<Term>,
    slots: Vec<usize>,
    conditions: Vec<Term>,
    /// The codes, row after row, and whether some rows were left out.
    memo: Memo<Eval<(Arc<[i64]>, bool)>>,
}

impl Compiler<'_> {
    /// The names must have slots.
    pub fn choice(&mut self, names: &[Term], conditions: &[Term]) -> Choice {
        let (mut steps, open, left) = self.plan(names, conditions, true);
        if !open.is_empty() {
            let slots = open.iter().filter_map(|name| self.slot(*name)).collect();
            // A name that hides another must not be read as that one.
            let hidden = Term::truth(true);
            let known = Vec::from_iter(self.names.iter().map(|name| if open.contains(name) { hidden } else { *name }));
            let (memo, all) = (Memo::new(&known, &left), Term::and(left.iter().copied()));
            steps.push((Step::Solved(Solved { names: open, slots, conditions: left, memo }), all));
        }
        Choice(steps)
    }

    /// A choice that needs no search by the evaluator, which does better on a quantified formula as a whole.
    pub(super) fn loops(&mut self, names: &[Term], conditions: &[Term]) -> Option<Choice> {
        let is_finite = |name: &Term| self.runtime.codes.count(name.ty()).is_some();
        let endless = Vec::from_iter(names.iter().copied().filter(|name| !is_finite(name)));
        self.few(&endless, conditions)?;
        let (steps, open, _) = self.plan(names, conditions, false);
        open.is_empty().then_some(Choice(steps))
    }

    /// The steps that can be compiled, and the names and conditions that are left.
    fn plan(
        &mut self,
        names: &[Term],
        conditions: &[Term],
        is_kept: bool,
    ) -> (Vec<(Step, Term)>, Vec<Term>, Vec<Term>) {
        let (mut steps, mut open, mut left) = (Vec::new(), names.to_vec(), conditions.to_vec());
        loop {
            for test in Vec::from_iter(left.extract_if(.., |condition| !condition.mentions_any(&open))) {
                steps.push((Step::Test(self.compile(test)), test));
            }
            // A condition may be well-defined only where those before it hold.
            let is_safe = |index: &usize| *index == 0 || well_definedness(left[*index]).op() == Op::True;
            let mut sources = (0..left.len()).filter(is_safe);
            if let Some((index, step)) =
                sources.find_map(|index| Some((index, self.source(left[index], &mut open, is_kept)?)))
            {
                steps.push((step, left.remove(index)));
                continue;
            }
            let soonest = left.first().and_then(|first| open.iter().position(|name| first.mentions(*name)));
            let index = soonest.unwrap_or(0);
            let Some((codes, slot)) =
                self.few(&open, &left).and_then(|all| Some((all.get(index)?.clone(), self.slot(open[index])?)))
            else {
                return (steps, open, left);
            };
            let name = open.remove(index);
            left.retain(|condition| self.interval(name, *condition).is_none_or(|own| own != codes));
            steps.push((Step::Each(slot, codes), name));
        }
    }

    /// The codes to try for each of some names, if they are few.
    fn few(&mut self, names: &[Term], conditions: &[Term]) -> Option<Vec<Range<i64>>> {
        let mut integers = 1;
        let codes = |name: &Term| match self.runtime.codes.count(name.ty()) {
            Some(count) => (count <= TRIED).then_some(0..count),
            None => {
                let codes = conditions.iter().find_map(|condition| self.interval(*name, *condition))?;
                integers = codes.end.checked_sub(codes.start)?.max(1).checked_mul(integers)?;
                (integers <= TRIED).then_some(codes)
            }
        };
        names.iter().map(codes).collect()
    }

    /// The numbers that a condition `name ∈ a‥b` allows, where the ends are constant.
    fn interval(&mut self, name: Term, condition: Term) -> Option<Range<i64>> {
        let (Op::In, &[member, set]) = condition.view() else { return None };
        let is_it = member == name && set.op() == Op::Interval && !set.mentions_any(&self.names);
        let [low, high] = [0, 1].map(|end| is_it.then(|| self.runtime.evaluate(set.arg(end)).ok()).flatten());
        Some(low?..high?.checked_add(1)?)
    }

    /// The step that takes values for some of the open names from a condition, which then need not be tested.
    fn source(&mut self, condition: Term, open: &mut Vec<Term>, is_kept: bool) -> Option<Step> {
        match condition.view() {
            (Op::Eq, &[name, value] | &[value, name])
                if open.contains(&name)
                    && !value.mentions_any(open)
                    && (is_kept || self.runtime.codes.is_direct(name.ty())) =>
            {
                open.retain(|other| *other != name);
                Some(Step::Value(self.slot(name)?, self.compile(value)))
            }
            (Op::In, &[pattern, set]) if self.is_packed(set) && !set.mentions_any(open) => {
                let (mut digits, mut rest) = (Vec::new(), open.clone());
                self.digits(pattern, 1, &mut rest, &mut digits)?;
                *open = rest;
                Some(Step::Members(self.compile(set), digits))
            }
            _ => None,
        }
    }

    /// Fails unless the pattern is a tuple of distinct open names.
    fn digits(&self, pattern: Term, weight: i64, open: &mut Vec<Term>, digits: &mut Vec<Digit>) -> Option<()> {
        let count = |term: Term| self.runtime.codes.count(term.ty());
        if let (Op::Maplet, &[left, right]) = pattern.view() {
            self.digits(left, weight * count(right)?, open, digits)?;
            return self.digits(right, weight, open, digits);
        }
        open.remove(open.iter().position(|name| *name == pattern)?);
        digits.push(Digit { slot: self.slot(pattern)?, weight, base: count(pattern)? });
        Some(())
    }
}

impl Choice {
    /// Whether the visitor stopped it.
    #[inline]
    pub fn each<E: From<Fault>>(
        &self,
        frame: &mut [i64],
        runtime: &mut Runtime,
        visit: &mut Visitor<E>,
    ) -> Result<bool, E> {
        descend(&self.0, None, frame, runtime, visit)
    }
}

/// `doubt` is why an earlier test is not known to hold. A later one that fails may be what protects it.
fn descend<E: From<Fault>>(
    mut steps: &[(Step, Term)],
    mut doubt: Option<Fault>,
    frame: &mut [i64],
    runtime: &mut Runtime,
    visit: &mut Visitor<E>,
) -> Result<bool, E> {
    while let [(step, term), rest @ ..] = steps {
        let fault = |stuck: Stuck| doubt.unwrap_or(Fault { stuck, term: *term });
        let mut turn = |frame: &mut [i64], runtime: &mut Runtime| {
            runtime.work += 1;
            if runtime.work > runtime.most_work {
                return Err(fault(Stuck::OutOfFuel).into());
            }
            descend(rest, doubt, frame, runtime, visit)
        };
        match step {
            Step::Test(code) => match code(frame, runtime) {
                Ok(0) => return Ok(false),
                Ok(_) => {}
                Err(stuck) => doubt = Some(fault(stuck)),
            },
            Step::Value(slot, code) => frame[*slot] = code(frame, runtime).map_err(fault)?,
            Step::Each(slot, codes) => {
                return until(codes.clone(), |code| {
                    frame[*slot] = code;
                    turn(frame, runtime)
                });
            }
            Step::Members(set, digits) => {
                return until(ones(set(frame, runtime).map_err(fault)?), |member| {
                    match &digits[..] {
                        [only] => frame[only.slot] = member,
                        _ => digits.iter().for_each(|digit| frame[digit.slot] = member / digit.weight % digit.base),
                    }
                    turn(frame, runtime)
                });
            }
            Step::Solved(solved) => {
                let rows = solved.rows(frame, runtime).map_err(fault)?;
                return until(rows.chunks(solved.slots.len()), |row| {
                    solved.slots.iter().zip(row).for_each(|(slot, code)| frame[*slot] = *code);
                    turn(frame, runtime)
                });
            }
        }
        steps = rest;
    }
    doubt.map_or_else(|| visit(frame, runtime), |fault| Err(fault.into()))
}

fn until<T, E>(items: impl Iterator<Item = T>, mut stops: impl FnMut(T) -> Result<bool, E>) -> Result<bool, E> {
    for item in items {
        if stops(item)? {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Solved {
    fn rows(&self, frame: &mut [i64], runtime: &mut Runtime) -> Eval<Arc<[i64]>> {
        let (rows, is_cut) = self.memo.get(frame, runtime, |runtime| Ok::<_, Stuck>(self.solve(runtime)))??;
        runtime.is_cut |= is_cut;
        Ok(rows)
    }

    fn solve(&self, runtime: &mut Runtime) -> Eval<(Arc<[i64]>, bool)> {
        let (names, conditions, window) = (&self.names, &self.conditions, runtime.window);
        let Solutions { rows, is_cut } = runtime.ask(|evaluator| match window {
            Some(window) => Ok(window::solve(evaluator, names, conditions, window, window::CHOICES)),
            None => evaluator
                .solutions_within(names, conditions, Coverage::All(MAX_MEMBERS))
                .map(|rows| Solutions { rows, is_cut: false }),
        })?;
        let values = rows.iter().flat_map(|row| row.iter().zip(names));
        Ok((values.map(|(value, name)| runtime.encode(value, name.ty())).collect::<Eval<_>>()?, is_cut))
    }
}
