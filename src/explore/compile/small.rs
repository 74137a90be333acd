//! The operators on small values. Where an operand turns out not to be small, the formula goes another way.

use super::{Code, Compiler};
use crate::explore::runtime::Runtime;
use crate::explore::small::{Small, at, bit, with};
use crate::logic::{Op, Term};

/// It gives the word of a small value, or the code of a scalar, if it can.
type Attempt = Box<dyn Fn(&mut [i64], &mut Runtime) -> Option<i64> + Send>;

fn both(a: Attempt, b: Attempt, apply: impl Fn(i64, i64) -> Option<i64> + Send + 'static) -> Attempt {
    Box::new(move |frame, runtime| apply(a(frame, runtime)?, b(frame, runtime)?))
}

impl Compiler<'_> {
    /// The code of a formula that is tried on small values first.
    pub(super) fn on_small(&mut self, term: Term, otherwise: Code) -> Code {
        let complement = if self.runtime.codes.small(term.ty()).is_some() { !0 } else { 0 };
        let Some(attempt) = (if complement == 0 { self.question(term) } else { self.word(term) }) else {
            return otherwise;
        };
        Box::new(move |frame, runtime| {
            attempt(frame, runtime).map_or_else(|| otherwise(frame, runtime), |word| Ok(word ^ complement))
        })
    }

    fn scalar(&mut self, term: Term) -> Attempt {
        if let Some(slot) = self.slot(term) {
            return Box::new(move |frame, _| Some(frame[slot]));
        }
        let code = self.compile(term);
        Box::new(move |frame, runtime| code(frame, runtime).ok())
    }

    fn question(&mut self, term: Term) -> Option<Attempt> {
        let layouts = Vec::from_iter(term.args().iter().map(|part| self.runtime.codes.small(part.ty())));
        Some(match (term.view(), &layouts[..]) {
            ((Op::In, &[x, set]), [_, Some(Small::Set)]) if !matches!(set.op(), Op::Interval | Op::Enumeration) => {
                both(self.word(set)?, self.scalar(x), |set, x| Some((set & bit(x).unwrap_or(0) != 0).into()))
            }
            ((Op::Card, &[set]), [Some(Small::Set)]) => {
                let set = self.word(set)?;
                Box::new(move |frame, runtime| Some(set(frame, runtime)?.count_ones().into()))
            }
            ((Op::Subset, &[a, b]), [Some(Small::Set), _]) => {
                both(self.word(a)?, self.word(b)?, |a, b| Some((a & !b == 0).into()))
            }
            ((op @ (Op::Eq | Op::Ne), &[a, b]), [Some(_), _]) => {
                both(self.word(a)?, self.word(b)?, move |a, b| Some(((a == b) == (op == Op::Eq)).into()))
            }
            ((Op::Apply, &[function, x]), &[Some(Small::Function { width }), _]) => {
                both(self.word(function)?, self.scalar(x), move |function, x| at(function, x, width))
            }
            _ => return None,
        })
    }

    fn word(&mut self, term: Term) -> Option<Attempt> {
        let layout = self.runtime.codes.small(term.ty())?;
        if let Some(slot) = self.slot(term) {
            return Some(Box::new(move |frame, _| Some(!frame[slot]).filter(|word| *word >= 0)));
        }
        if !term.mentions_any(&self.names) {
            let word = layout.word(&self.runtime.ask(|evaluator| evaluator.value(term)).ok()?)?;
            return Some(Box::new(move |_, _| Some(word)));
        }
        let mut fold = |parts: &[Term], apply: fn(i64, i64) -> i64| {
            let words = parts.iter().map(|part| self.word(*part)).collect::<Option<Vec<Attempt>>>()?;
            words.into_iter().reduce(|a, b| both(a, b, move |a, b| Some(apply(a, b))))
        };
        match (term.view(), layout) {
            ((Op::Union, parts), Small::Set) => fold(parts, |a, b| a | b),
            ((Op::Inter, parts), Small::Set) => fold(parts, |a, b| a & b),
            ((Op::Minus, parts), Small::Set) => fold(parts, |a, b| a & !b),
            ((Op::Enumeration, members), Small::Set) => {
                let add = |set, member: &Term| both(set, self.scalar(*member), |set, member| Some(set | bit(member)?));
                Some(members.iter().fold(Box::new(|_, _| Some(0)), add))
            }
            ((Op::Override, &[function, change]), Small::Function { width }) => {
                let (Op::Enumeration, &[pair]) = change.view() else { return None };
                let (Op::Maplet, &[x, value]) = pair.view() else { return None };
                let (function, x, value) = (self.word(function)?, self.scalar(x), self.scalar(value));
                Some(Box::new(move |frame, runtime| {
                    with(function(frame, runtime)?, (x(frame, runtime)?, value(frame, runtime)?), width)
                }))
            }
            _ => None,
        }
    }
}
