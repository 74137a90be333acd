//! Making a valuation small, so that what is left in it matters.

use super::confirm;
use super::find::{Found, guess};
use super::guess::Guesser;
use super::problem::Problem;
use super::shape::Extent;
use crate::eval::{Evaluator, Int, Value};
use crate::logic::{Op, Symbol, Term, Type, TypeKind};

const FUEL: u64 = 400_000;

/// The same valuation, or a smaller one that satisfies the problem too. It has finite carrier sets if such a one is found.
pub fn shrink(problem: &Problem, found: Found) -> Found {
    let found = reduced(problem, found);
    let is_needless = |(carrier, size): &(Symbol, Option<usize>)| {
        size.is_none() && matches!(problem.carriers.get(carrier), Some(Extent::Open(_)))
    };
    let infinite = Vec::from_iter(found.valuation.universe.carriers().filter(is_needless));
    let afresh = |size: usize| {
        let mut universe = found.valuation.universe.clone();
        infinite.iter().for_each(|(carrier, _)| universe.set_size(*carrier, Some(size)));
        let other = guess(problem, Some(Evaluator::new(universe, 0)), 20_000)?;
        infinite.iter().all(|(carrier, _)| other.valuation.universe.size(*carrier).is_some()).then_some(other)
    };
    [2, 4].into_iter().filter(|_| !infinite.is_empty()).find_map(afresh).map_or(found, |other| reduced(problem, other))
}

fn reduced(problem: &Problem, found: Found) -> Found {
    let mut best = Guesser::new(problem, Some(found.valuation.clone()), 0, FUEL);
    found.settled.facts.iter().for_each(|fact| best.settle(*fact));
    if best.advance().is_err() {
        return found;
    }
    let mut shrinker = Shrinker { size: size(problem, &best.evaluator), best };
    loop {
        let before = shrinker.size;
        problem.carriers.keys().for_each(|carrier| shrinker.carrier(*carrier));
        (0..problem.names.len()).for_each(|name| shrinker.name(name));
        if shrinker.size == before {
            break;
        }
    }
    let valuation = shrinker.best.evaluator;
    if confirm::satisfies(problem, &valuation, &found.settled) { Found { valuation, ..found } } else { found }
}

struct Shrinker<'a> {
    best: Guesser<'a>,
    size: u64,
}

impl<'a> Shrinker<'a> {
    /// Makes a change and lets the later names follow it. Keeps the result if it is smaller and leaves no doubt.
    fn attempt(&mut self, change: impl FnOnce(&mut Guesser<'a>)) -> bool {
        let problem = self.best.problem;
        let fuel = &mut self.best.evaluator.fuel;
        *fuel = fuel.saturating_sub(problem.names.len() as u64);
        if *fuel == 0 {
            return false;
        }
        let mut trial = self.best.clone();
        change(&mut trial);
        let holds = trial.advance().is_ok() && trial.doubts().is_empty();
        self.best.evaluator.fuel = trial.evaluator.fuel;
        let smaller = holds.then(|| size(problem, &trial.evaluator)).filter(|size| *size < self.size);
        if let Some(size) = smaller {
            (self.best, self.size) = (trial, size);
        }
        smaller.is_some()
    }

    fn carrier(&mut self, carrier: Symbol) {
        let problem = self.best.problem;
        let current = |this: &Self| this.best.evaluator.universe.size(carrier);
        if problem.fixed.keys().any(|member| member.ty() == Type::carrier(carrier)) {
            return;
        }
        for size in 1..=4 {
            if current(self).is_none_or(|current| size < current) {
                _ = self.attempt(|trial| trial.resize(carrier, Some(size)))
                    || self.attempt(|trial| confine(trial, carrier, size));
            }
        }
        for number in (0..current(self).filter(|size| *size <= 32).unwrap_or(0)).rev() {
            let Some(size) = current(self).filter(|size| *size > 1 && number < *size) else { continue };
            self.attempt(|trial| {
                for (index, name) in problem.names.keys().enumerate() {
                    let rest =
                        trial.evaluator.get(*name).and_then(|value| without(value, name.ty(), carrier, &number.into()));
                    rest.into_iter().for_each(|value| trial.assign(index, value));
                }
                trial.resize(carrier, Some(size - 1));
            });
        }
    }

    fn name(&mut self, index: usize) {
        let (name, about) = self.best.problem.name(index);
        if about.shape.definition.is_some() || self.best.problem.fixed.contains_key(&name) {
            return;
        }
        if self.best.evaluator.get(name).is_some_and(|value| !value.is_plain()) {
            let whole = about.shape.typing.filter(|set| set.op() == Op::Pow).map(|set| set.arg(0));
            for set in whole.into_iter().chain(name.ty().element().map(Term::of_type)) {
                self.attempt(|trial| {
                    trial.evaluator.expression(set).into_iter().for_each(|value| trial.assign(index, value))
                });
            }
            self.attempt(|trial| trial.forget(index));
        }
        while let Some(value) = self.best.evaluator.get(name).cloned()
            && simpler(&value, name.ty()).into_iter().any(|value| self.attempt(|trial| trial.assign(index, value)))
        {
        }
    }
}

/// Gives a carrier set a size, and takes the members that it no longer has out of every set.
fn confine(trial: &mut Guesser, carrier: Symbol, size: usize) {
    trial.resize(carrier, Some(size));
    for (index, name) in trial.problem.names.keys().enumerate() {
        let Some(element) = name.ty().element().filter(|_| trial.evaluator.get(*name).is_some()) else { continue };
        let confined =
            trial.evaluator.within(FUEL / 40, |own| own.value(Term::of_type(element).join(Op::Inter, *name)));
        confined.into_iter().for_each(|value| trial.assign(index, value));
    }
}

/// The value once a member has left its carrier set, and the later members have moved down. `None` if it goes too.
fn without(value: &Value, ty: Type, carrier: Symbol, gone: &Int) -> Option<Value> {
    match (value, ty.kind()) {
        (Value::Int(number), TypeKind::Carrier(own)) if own == carrier && number >= gone => {
            (number > gone).then(|| Value::Int(number.plus(-1)))
        }
        (Value::Pair(pair), TypeKind::Pair(left, right)) => {
            Some(Value::pair(without(&pair.0, left, carrier, gone)?, without(&pair.1, right, carrier, gone)?))
        }
        (Value::Set(members), TypeKind::Set(element)) => {
            Some(Value::set(members.iter().filter_map(|member| without(member, element, carrier, gone)).collect()))
        }
        (Value::Data(data), _) => {
            let fields = value.fields(ty).map(|(field, ty)| without(field, ty, carrier, gone));
            Some(Value::data(data.0, fields.collect::<Option<_>>()?))
        }
        _ => Some(value.clone()),
    }
}

/// Values like this one, the boldest change first.
fn simpler(value: &Value, ty: Type) -> Vec<Value> {
    const MEMBERS: usize = 16;
    let mut options: Vec<Value> = match value {
        Value::Bool(_) => vec![Value::Bool(false)],
        Value::Int(number) => {
            let (half, step) = (Int::from(&(number.big() / 2)), number.plus(if number.is_negative() { 1 } else { -1 }));
            [Int::ZERO, Int::ONE, Int::new(2), Int::new(-1), half, step].map(Value::Int).into()
        }
        Value::Real(number) => {
            let rounded = |scale: u32| {
                let scale = num_rational::BigRational::from_integer(scale.into());
                Value::real((&**number * &scale).round() / scale)
            };
            [1, 2, 10, 100].map(rounded).into()
        }
        Value::Pair(pair) => {
            let (left, right) = ty.sides().expect("a pair");
            let lefts = simpler(&pair.0, left).into_iter().map(|left| Value::pair(left, pair.1.clone()));
            lefts.chain(simpler(&pair.1, right).into_iter().map(|right| Value::pair(pair.0.clone(), right))).collect()
        }
        Value::Data(data) => {
            let parts = value.fields(ty).filter(|(_, own)| *own == ty).map(|(part, _)| part.clone());
            let replacing =
                |index: usize, by: Value| Value::data(data.0, [&data.1[..index], &[by], &data.1[index + 1..]].concat());
            let changed =
                |(index, (field, ty))| simpler(field, ty).into_iter().take(MEMBERS).map(move |by| replacing(index, by));
            parts.chain(value.fields(ty).enumerate().flat_map(changed)).collect()
        }
        Value::Set(members) => {
            let element = ty.element().expect("a set");
            let replacing = |index: usize, by: Option<Value>| {
                Value::set([&members[..index], by.as_slice(), &members[index + 1..]].concat())
            };
            let some = 0..members.len().min(MEMBERS);
            let changed = some.clone().flat_map(|index| {
                simpler(&members[index], element).into_iter().map(move |by| replacing(index, Some(by)))
            });
            let halves = members.chunks(members.len().div_ceil(2).max(1)).map(|half| Value::Set(half.into()));
            [Value::empty()]
                .into_iter()
                .chain(halves)
                .chain(some.map(|index| replacing(index, None)))
                .chain(changed)
                .collect()
        }
        Value::Symbolic(_) => vec![Value::empty()],
    };
    options.retain(|option| weight(option) < weight(value));
    options.dedup();
    options
}

fn size(problem: &Problem, valuation: &Evaluator) -> u64 {
    let carriers = valuation.universe.carriers().map(|(_, size)| size.map_or(10_000, |size| 20 * size.min(400) as u64));
    let of_name = |name: &Term| {
        let value = valuation.get(*name)?;
        Some(weight(value) + if value.is_plain() { 0 } else { valuation.universe.term(value, name.ty()).size() as u64 })
    };
    carriers.chain(problem.names.keys().filter_map(of_name)).sum()
}

/// How hard a value is to take in.
fn weight(value: &Value) -> u64 {
    match value {
        Value::Bool(holds) => u64::from(*holds),
        Value::Int(number) => {
            number.bits()
                + number.abs().to_usize().map_or(64, |size| size.min(64) as u64)
                + u64::from(number.is_negative())
        }
        Value::Real(number) => number.numer().bits() + number.denom().bits(),
        Value::Pair(pair) => weight(&pair.0) + weight(&pair.1),
        Value::Data(data) => data.1.iter().map(|field| 10 + weight(field)).sum(),
        Value::Set(members) => members.iter().map(|member| 20 + weight(member)).sum(),
        Value::Symbolic(_) => 1_000,
    }
}
