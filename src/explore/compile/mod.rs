//! Formulas as closures over a frame, which has the code of each variable, parameter and bound name.
//!
//! What has no closure of its own goes to the evaluator, once for each combination of the values that it reads. Like the
//! evaluator's, an answer is right provided that the formula is well-defined.

mod choice;
mod relations;
mod sets;
mod small;

use super::runtime::{Memo, Runtime};
use crate::eval::{Eval, Stuck};
use crate::logic::{Op, Term, Type};

pub use choice::{Choice, Fault};

pub type Code = Box<dyn Fn(&mut [i64], &mut Runtime) -> Eval<i64> + Send>;

/// A formula that has been compiled, in a form that its parent can still specialise on.
enum Operand {
    Constant(i64),
    Slot(usize),
    Code(Code),
}

impl Operand {
    fn code(self) -> Code {
        match self {
            Operand::Constant(value) => Box::new(move |_, _| Ok(value)),
            Operand::Slot(slot) => Box::new(move |frame, _| Ok(frame[slot])),
            Operand::Code(code) => code,
        }
    }
}

pub struct Compiler<'a> {
    /// The name in each slot of the frame. Of namesakes the last counts.
    names: Vec<Term>,
    runtime: &'a mut Runtime,
    /// How many quantifiers are open.
    depth: usize,
}

impl<'a> Compiler<'a> {
    pub fn new(names: Vec<Term>, runtime: &'a mut Runtime) -> Compiler<'a> {
        runtime.width = runtime.width.max(names.len());
        Compiler { names, runtime, depth: 0 }
    }

    /// A predicate gives 0 or 1.
    pub fn compile(&mut self, term: Term) -> Code {
        let code = self.operand(term).code();
        // A number on the way to the result may be past a word. The parts of a junction see to that themselves.
        let is_junction = matches!(term.op(), Op::And | Op::Or | Op::Implies);
        if is_junction || !self.may_overflow(term) {
            return code;
        }
        let otherwise = self.evaluated(term);
        Box::new(move |frame, runtime| match code(frame, runtime) {
            Err(Stuck::PAST_A_WORD) => otherwise(frame, runtime),
            result => result,
        })
    }

    /// Whether an operand, at any depth, is an integer that is computed or that is too large a constant.
    fn may_overflow(&mut self, term: Term) -> bool {
        term.args().iter().any(|&part| match part.ty() == Type::int() {
            true if part.mentions_any(&self.names) => !part.args().is_empty(),
            true => self.is_past_a_word(part),
            false => self.may_overflow(part),
        })
    }

    fn is_past_a_word(&mut self, constant: Term) -> bool {
        let work = self.runtime.work;
        let is_past = self.runtime.evaluate(constant) == Err(Stuck::PAST_A_WORD);
        self.runtime.work = work;
        is_past
    }

    pub fn slot(&self, name: Term) -> Option<usize> {
        self.names.iter().rposition(|other| *other == name)
    }

    /// Compiles with more names, in the slots after all others.
    pub fn with<T>(&mut self, names: &[Term], work: impl FnOnce(&mut Self) -> T) -> T {
        self.names.extend(names);
        self.runtime.width = self.runtime.width.max(self.names.len());
        let result = work(self);
        self.names.truncate(self.names.len() - names.len());
        result
    }

    fn operand(&mut self, term: Term) -> Operand {
        if let Some(slot) = self.slot(term) {
            return Operand::Slot(slot);
        }
        if !term.mentions_any(&self.names)
            && let Ok(code) = self.runtime.evaluate(term)
        {
            return Operand::Constant(code);
        }
        let own = self.logical(term).or_else(|| self.arithmetic(term)).or_else(|| self.of_sets(term));
        Operand::Code(
            own.or_else(|| self.of_relations(term)).unwrap_or_else(|| self.on_small(term, self.evaluated(term))),
        )
    }

    fn evaluated(&self, term: Term) -> Code {
        let memo: Memo<Eval<i64>> = Memo::new(&self.names, &[term]);
        Box::new(move |frame, runtime| memo.get(frame, runtime, |runtime| Ok::<_, Stuck>(runtime.evaluate(term)))?)
    }

    fn unary(&mut self, a: Term, apply: impl Fn(i64) -> i64 + Send + 'static) -> Code {
        match self.operand(a) {
            Operand::Slot(a) => Box::new(move |frame, _| Ok(apply(frame[a]))),
            a => {
                let a = a.code();
                Box::new(move |frame, runtime| a(frame, runtime).map(&apply))
            }
        }
    }

    fn binary(&mut self, a: Term, b: Term, apply: impl Fn(i64, i64) -> Eval<i64> + Send + 'static) -> Code {
        match (self.operand(a), self.operand(b)) {
            (Operand::Slot(a), Operand::Constant(b)) => Box::new(move |frame, _| apply(frame[a], b)),
            (Operand::Slot(a), Operand::Slot(b)) => Box::new(move |frame, _| apply(frame[a], frame[b])),
            (Operand::Code(a), Operand::Constant(b)) => Box::new(move |frame, runtime| apply(a(frame, runtime)?, b)),
            (a, b) => {
                let (a, b) = (a.code(), b.code());
                Box::new(move |frame, runtime| apply(a(frame, runtime)?, b(frame, runtime)?))
            }
        }
    }

    /// An n-ary operator, as a tree that is no deeper than it must be.
    fn chain(
        &mut self,
        parts: &[Term],
        group: impl Fn(&[Term]) -> Term,
        apply: impl Fn(i64, i64) -> Option<i64> + Send + 'static,
    ) -> Code {
        let (left, right) = parts.split_at(parts.len() / 2);
        let side = |parts: &[Term]| if let [only] = parts { *only } else { group(parts) };
        self.binary(side(left), side(right), move |a, b| apply(a, b).ok_or(Stuck::PAST_A_WORD))
    }

    /// A conjunction, which a part that gives 0 decides, or a disjunction.
    fn junction(&mut self, parts: &[Term], decisive: i64) -> Code {
        let parts: Vec<Code> = parts.iter().map(|part| self.compile(*part)).collect();
        Box::new(move |frame, runtime| {
            for part in &parts {
                if part(frame, runtime)? == decisive {
                    return Ok(decisive);
                }
            }
            Ok(1 - decisive)
        })
    }

    fn logical(&mut self, term: Term) -> Option<Code> {
        let is_direct = self.runtime.codes.is_direct(term.args().first()?.ty());
        Some(match term.view() {
            (Op::And, parts) => self.junction(parts, 0),
            (Op::Or, parts) => self.junction(parts, 1),
            (Op::Implies, &[a, b]) => self.junction(&[a.negated(), b], 1),
            (Op::Not, &[a]) => self.unary(a, |a| 1 - a),
            (Op::Bool, &[a]) => self.compile(a),
            (Op::Eq | Op::Iff, &[a, b]) if is_direct => self.binary(a, b, |a, b| Ok((a == b).into())),
            (Op::Ne, &[a, b]) if is_direct => self.binary(a, b, |a, b| Ok((a != b).into())),
            (Op::Exists, &[body]) => self.quantified(term, body.conjuncts(), 1)?,
            (Op::Forall, &[body]) => self.quantified(term, denial(body), 0)?,
            _ => return None,
        })
    }

    /// It gives `if_met` if some values of the bound names meet the conditions.
    fn quantified(&mut self, term: Term, conditions: Vec<Term>, if_met: i64) -> Option<Code> {
        self.depth += 1;
        let choice = self.with(term.bound(), |this| this.loops(term.bound(), &conditions));
        self.depth -= 1;
        let choice = choice?;
        let search = move |frame: &mut [i64], runtime: &mut Runtime| {
            let is_met = choice.each::<Stuck>(frame, runtime, &mut |_, _| Ok(true))?;
            Ok(if is_met { if_met } else { 1 - if_met })
        };
        if self.depth > 0 {
            return Some(Box::new(search));
        }
        let memo = Memo::new(&self.names, &[term]);
        Some(Box::new(move |frame, runtime| memo.compute(frame, runtime, &search)))
    }

    fn arithmetic(&mut self, term: Term) -> Option<Code> {
        let (is_int, undefined) = (term.args().first()?.ty() == Type::int(), Stuck::Undefined(term));
        Some(match term.view() {
            (op @ (Op::Min | Op::Max), &[set]) if set.op() == Op::Enumeration && set.args().len() > 1 => {
                let apply = move |a: i64, b| Some(if op == Op::Min { a.min(b) } else { a.max(b) });
                self.chain(set.args(), |part| Term::new(Op::Enumeration, part).under(op), apply)
            }
            _ if !is_int => return None,
            (Op::Lt, &[a, b]) => self.binary(a, b, |a, b| Ok((a < b).into())),
            (Op::Le, &[a, b]) => self.binary(a, b, |a, b| Ok((a <= b).into())),
            (Op::Gt, &[a, b]) => self.binary(a, b, |a, b| Ok((a > b).into())),
            (Op::Ge, &[a, b]) => self.binary(a, b, |a, b| Ok((a >= b).into())),
            (Op::Add, parts) => self.chain(parts, |part| Term::new(Op::Add, part), i64::checked_add),
            (Op::Mul, parts) => self.chain(parts, |part| Term::new(Op::Mul, part), i64::checked_mul),
            (Op::Sub, &[a, b]) => self.binary(a, b, |a, b| a.checked_sub(b).ok_or(Stuck::PAST_A_WORD)),
            (Op::Neg, &[a]) => self.compile(Term::int(0).join(Op::Sub, a)),
            (Op::Div, &[a, b]) => self
                .binary(a, b, move |a, b| a.checked_div(b).ok_or(if b == 0 { undefined } else { Stuck::PAST_A_WORD })),
            (Op::Mod, &[a, b]) => {
                self.binary(a, b, move |a, b| if a >= 0 && b > 0 { Ok(a % b) } else { Err(undefined) })
            }
            _ => return None,
        })
    }
}

/// The conjuncts of a predicate's negation, in the order in which they protect each other.
fn denial(predicate: Term) -> Vec<Term> {
    match predicate.view() {
        (Op::Implies, &[premise, conclusion]) => [premise.conjuncts(), denial(conclusion)].concat(),
        (Op::Not, &[inner]) => inner.conjuncts(),
        _ => vec![predicate.negated()],
    }
}
