//! Formulas as closures over a frame: one `i64` for each variable and parameter.
//!
//! An integer, a boolean or a member of a carrier set is its own code, and any other value is its number in a table.
//! What has no closure of its own goes to the evaluator, once for each combination of the values that it reads.

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::instance::{FUEL, Instance};
use crate::eval::{Eval, Stuck, Value};
use crate::logic::{Op, Term, Type, TypeKind};

/// The most answers that one formula remembers.
const REMEMBERED: usize = 1 << 16;

pub type Code = Box<dyn Fn(&[i64], &mut Runtime) -> Eval<i64>>;

pub struct Runtime {
    pub instance: Instance,
    values: IndexSet<Value, FxBuildHasher>,
    /// How many members the sets in the table have together.
    pub members: usize,
    /// The evaluator's steps since this was last reset.
    pub work: usize,
    key: Vec<i64>,
}

fn is_number(ty: Type) -> bool {
    matches!(ty.kind(), TypeKind::Int | TypeKind::Carrier(_))
}

impl Runtime {
    pub fn new(instance: Instance) -> Runtime {
        Runtime { instance, values: IndexSet::default(), members: 0, work: 0, key: Vec::new() }
    }

    pub fn encode(&mut self, value: Value) -> Eval<i64> {
        match value {
            Value::Bool(holds) => Ok(holds.into()),
            Value::Int(number) => number.small().ok_or(Stuck::TooLarge),
            _ if !value.is_plain() => Err(Stuck::Infinite),
            _ => {
                let size = 4 + value.members().map_or(0, <[_]>::len);
                let (index, is_new) = self.values.insert_full(value);
                self.members += if is_new { size } else { 0 };
                Ok(index as i64)
            }
        }
    }

    pub fn encode_all(&mut self, rows: Vec<Vec<Value>>) -> Eval<Vec<Vec<i64>>> {
        rows.into_iter().map(|row| row.into_iter().map(|value| self.encode(value)).collect()).collect()
    }

    fn decode(&self, code: i64, ty: Type) -> Value {
        match ty.kind() {
            TypeKind::Bool | TypeKind::Predicate => Value::Bool(code != 0),
            TypeKind::Int | TypeKind::Carrier(_) => Value::int(code),
            TypeKind::Real | TypeKind::Set(_) | TypeKind::Pair(..) => self.values[code as usize].clone(),
        }
    }

    /// Gives the evaluator the value of a name.
    pub fn bind(&mut self, name: Term, code: i64) {
        let value = self.decode(code, name.ty());
        self.instance.evaluator.set(name, value);
    }

    fn members_of(&self, code: i64) -> &[Value] {
        self.values[code as usize].members().unwrap_or_default()
    }
}

/// The answers of the evaluator to one question, by the values that the question reads.
pub struct Memo<T> {
    reads: Vec<(Term, usize)>,
    answers: RefCell<FxHashMap<Box<[i64]>, T>>,
}

impl<T: Clone> Memo<T> {
    pub fn new(names: &[Term], terms: &[Term]) -> Memo<T> {
        let reads = names.iter().copied().zip(0..).filter(|(name, _)| terms.iter().any(|term| term.mentions(*name)));
        Memo { reads: reads.collect(), answers: RefCell::default() }
    }

    pub fn get<E>(
        &self,
        frame: &[i64],
        runtime: &mut Runtime,
        ask: impl FnOnce(&mut Runtime) -> Result<T, E>,
    ) -> Result<T, E> {
        runtime.key.clear();
        runtime.key.extend(self.reads.iter().map(|(_, slot)| frame[*slot]));
        if let Some(known) = self.answers.borrow().get(&runtime.key[..]) {
            return Ok(known.clone());
        }
        let key = runtime.key[..].into();
        self.reads.iter().for_each(|(name, slot)| runtime.bind(*name, frame[*slot]));
        runtime.instance.evaluator.fuel = FUEL;
        let answer = ask(runtime)?;
        runtime.work += (FUEL - runtime.instance.evaluator.fuel) as usize;
        let mut answers = self.answers.borrow_mut();
        if answers.len() >= REMEMBERED {
            answers.clear();
        }
        answers.insert(key, answer.clone());
        Ok(answer)
    }
}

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
    /// The name in each slot of the frame.
    pub names: &'a [Term],
    pub runtime: &'a mut Runtime,
}

impl Compiler<'_> {
    /// A predicate gives 0 or 1.
    pub fn compile(&mut self, term: Term) -> Code {
        self.operand(term).code()
    }

    fn operand(&mut self, term: Term) -> Operand {
        if let Some(slot) = self.names.iter().position(|name| *name == term) {
            return Operand::Slot(slot);
        }
        if !term.mentions_any(self.names)
            && let Ok(code) = self.runtime.instance.value(term).and_then(|value| self.runtime.encode(value))
        {
            return Operand::Constant(code);
        }
        Operand::Code(self.direct(term).unwrap_or_else(|| self.evaluated(term)))
    }

    fn evaluated(&self, term: Term) -> Code {
        let memo = Memo::new(self.names, &[term]);
        let ask = move |runtime: &mut Runtime| {
            runtime
                .instance
                .value(term)
                .map_err(|stuck| runtime.instance.blame(stuck, &[term]))
                .and_then(|value| runtime.encode(value))
        };
        Box::new(move |frame, runtime| memo.get(frame, runtime, ask))
    }

    fn binary(&mut self, a: Term, b: Term, apply: impl Fn(i64, i64) -> Eval<i64> + 'static) -> Code {
        match (self.operand(a), self.operand(b)) {
            (Operand::Slot(a), Operand::Constant(b)) => Box::new(move |frame, _| apply(frame[a], b)),
            (Operand::Slot(a), Operand::Slot(b)) => Box::new(move |frame, _| apply(frame[a], frame[b])),
            (a, b) => {
                let (a, b) = (a.code(), b.code());
                Box::new(move |frame, runtime| apply(a(frame, runtime)?, b(frame, runtime)?))
            }
        }
    }

    /// An n-ary operator on integers, as a tree that is no deeper than it must be.
    fn chain(&mut self, parts: &[Term], group: impl Fn(&[Term]) -> Term, apply: fn(i64, i64) -> Option<i64>) -> Code {
        let (left, right) = parts.split_at(parts.len() / 2);
        let side = |parts: &[Term]| if let [only] = parts { *only } else { group(parts) };
        self.binary(side(left), side(right), move |a, b| apply(a, b).ok_or(Stuck::TooLarge))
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

    fn direct(&mut self, term: Term) -> Option<Code> {
        let first = term.args().first()?.ty();
        let is_int = first == Type::int();
        let is_scalar = is_number(first) || first == Type::bool() || first.is_predicate();
        let undefined = Stuck::Undefined(term);
        Some(match term.view() {
            (Op::And, parts) => self.junction(parts, 0),
            (Op::Or, parts) => self.junction(parts, 1),
            (Op::Implies, &[a, b]) => self.junction(&[a.negated(), b], 1),
            (Op::Not, &[a]) => self.binary(a, Term::truth(false), |a, b| Ok((a == b).into())),
            (Op::Bool, &[a]) => self.compile(a),
            (Op::Eq | Op::Iff, &[a, b]) if is_scalar => self.binary(a, b, |a, b| Ok((a == b).into())),
            (Op::Ne, &[a, b]) if is_scalar => self.binary(a, b, |a, b| Ok((a != b).into())),
            (Op::Lt, &[a, b]) if is_int => self.binary(a, b, |a, b| Ok((a < b).into())),
            (Op::Le, &[a, b]) if is_int => self.binary(a, b, |a, b| Ok((a <= b).into())),
            (Op::Gt, &[a, b]) if is_int => self.binary(a, b, |a, b| Ok((a > b).into())),
            (Op::Ge, &[a, b]) if is_int => self.binary(a, b, |a, b| Ok((a >= b).into())),
            (Op::Add, parts) if is_int => self.chain(parts, |part| Term::new(Op::Add, part), i64::checked_add),
            (Op::Mul, parts) if is_int => self.chain(parts, |part| Term::new(Op::Mul, part), i64::checked_mul),
            (Op::Sub, &[a, b]) if is_int => self.binary(a, b, |a, b| a.checked_sub(b).ok_or(Stuck::TooLarge)),
            (Op::Neg, &[a]) if is_int => self.compile(Term::int(0).join(Op::Sub, a)),
            (Op::Div, &[a, b]) if is_int => self.binary(a, b, move |a, b| a.checked_div(b).ok_or(undefined)),
            (Op::Mod, &[a, b]) => {
                self.binary(a, b, move |a, b| if a >= 0 && b > 0 { Ok(a % b) } else { Err(undefined) })
            }
            (op @ (Op::Min | Op::Max), &[set]) if set.op() == Op::Enumeration && set.args().len() > 1 => {
                let apply = if op == Op::Min { |a: i64, b| Some(a.min(b)) } else { |a: i64, b| Some(a.max(b)) };
                self.chain(set.args(), |part| Term::new(Op::Enumeration, part).under(op), apply)
            }
            (Op::NotIn, &[x, set]) => self.compile(x.is_in(set).negated()),
            (Op::In, &[x, set]) if is_scalar => self.membership(x, set)?,
            (Op::Apply, &[function, at]) if is_number(at.ty()) => self.application(term, function, at)?,
            _ => return None,
        })
    }

    fn membership(&mut self, x: Term, set: Term) -> Option<Code> {
        match set.view() {
            (Op::Enumeration, members) => Some(self.compile(Term::or(members.iter().map(|member| x.equals(*member))))),
            (Op::Interval, &[low, high]) => Some(self.junction(&[x.join(Op::Ge, low), x.join(Op::Le, high)], 0)),
            _ => {
                let (slot, ty, x) = (self.names.iter().position(|name| *name == set)?, x.ty(), self.compile(x));
                Some(Box::new(move |frame, runtime| {
                    let member = x(frame, runtime).map(|code| runtime.decode(code, ty))?;
                    Ok(runtime.members_of(frame[slot]).binary_search(&member).is_ok().into())
                }))
            }
        }
    }

    fn application(&mut self, term: Term, function: Term, at: Term) -> Option<Code> {
        let (slot, at) = (self.names.iter().position(|name| *name == function)?, self.compile(at));
        Some(Box::new(move |frame, runtime| {
            let at = Value::int(at(frame, runtime)?);
            let pairs = runtime.members_of(frame[slot]);
            let start = pairs.partition_point(|pair| matches!(pair, Value::Pair(pair) if pair.0 < at));
            let mut images = pairs[start..].iter().map_while(|pair| match pair {
                Value::Pair(pair) if pair.0 == at => Some(pair.1.clone()),
                _ => None,
            });
            match (images.next(), images.next()) {
                (Some(image), None) => runtime.encode(image),
                _ => Err(Stuck::Undefined(term)),
            }
        }))
    }
}
