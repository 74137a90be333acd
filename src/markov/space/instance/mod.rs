//! The values that the axioms force on the constants. A real constant that has none is a symbol.

mod errors;

use std::sync::Arc;

use num_rational::BigRational;
use num_traits::Signed;

use crate::eval::{Coverage, Eval, Evaluator, Stuck, Universe, Value};
use crate::logic::{Op, Substitution, Symbol, Term, Type, TypeKind};
use crate::markov::number::{Arithmetic, Exact, Fraction, Id};
use crate::markov::{Budget, Result, problem};
use crate::model::{Declared, Fact, Located, Machine};

/// The evaluator's steps for one formula of the machine, and for one guess at a constant.
pub const FUEL: u64 = 20_000_000;
const GUESS_FUEL: u64 = 200_000;
/// The most ways of giving values to the open constants that are each decided, and that are tried if there are more.
const ALL_CASES: usize = 64;
const SOME_CASES: usize = 4;

#[derive(Clone)]
pub struct Instance {
    /// It has the size of each carrier set, and the value of each constant, where these are forced.
    pub evaluator: Evaluator,
    /// The real constants that have no value.
    pub symbols: Vec<Term>,
    /// The constants that are formulas in the symbols.
    definitions: Substitution,
    /// Each conjunct of an axiom.
    facts: Vec<(Term, Arc<Fact>)>,
    sets: Vec<Declared>,
    constants: Vec<Declared>,
    /// Whether an axiom holds at every type, of which the facts have only some.
    is_generic: bool,
}

fn has_reals(term: Term) -> bool {
    term.ty().any(&mut |kind| kind == TypeKind::Real)
}

/// The other side of `constant = E`.
fn definition(fact: Term, constant: Term) -> Option<Term> {
    match fact.view() {
        (Op::Eq, &[name, value] | &[value, name]) if name == constant && !value.mentions(constant) => Some(value),
        _ => None,
    }
}

impl Instance {
    pub fn of(machine: &Machine, budget: &Budget) -> Result<Instance> {
        let axioms = machine.axioms();
        let mut instance = Instance {
            evaluator: Evaluator::new(Universe::default(), FUEL),
            symbols: Vec::new(),
            definitions: Substitution::default(),
            facts: axioms
                .flat_map(|fact| fact.term.conjuncts().into_iter().map(move |part| (part, fact.clone())))
                .collect(),
            sets: machine.relevant_contexts().flat_map(|context| context.sets.clone()).collect(),
            constants: machine.relevant_contexts().flat_map(|context| context.constants.clone()).collect(),
            is_generic: machine.generic_axiom().is_some(),
        };
        let axioms = instance.axioms();
        instance.evaluator.enumerate(&axioms);
        instance.evaluator.universe.reserve(machine.names().iter().filter_map(|name| name.name()));
        instance.unsized_sets().into_iter().for_each(|set| instance.number_members(set, &axioms, budget));
        instance.settle().map(|()| instance)
    }

    pub fn axioms(&self) -> Vec<Term> {
        self.facts.iter().map(|fact| fact.0).collect()
    }

    pub fn is_constant(&self, name: Term) -> bool {
        self.constants.iter().any(|constant| constant.term == name)
    }

    /// The formula in the symbols that a constant stands for, if it has one.
    pub fn definition(&self, constant: Term) -> Option<Term> {
        self.definitions.get(&constant).copied()
    }

    /// Each formula that an axiom says a constant equals.
    pub fn equations(&self, constant: Term) -> impl Iterator<Item = Term> + '_ {
        self.facts.iter().filter_map(move |(fact, _)| definition(*fact, constant))
    }

    /// The axioms that constrain the symbols.
    pub fn symbolic_axioms(&self) -> Vec<Term> {
        let axioms = self.facts.iter().map(|fact| fact.0.substitute(&self.definitions));
        axioms.filter(|axiom| axiom.mentions_any(&self.symbols)).collect()
    }

    fn unsized_sets(&self) -> Vec<Symbol> {
        let is_sized = |name: &Symbol| self.evaluator.universe.carriers().any(|(carrier, _)| carrier == *name);
        self.sets.iter().filter_map(|set| set.term.name()).filter(|name| !is_sized(name)).collect()
    }

    fn open_constants(&self) -> Vec<Term> {
        self.constants.iter().map(|constant| constant.term).filter(|name| self.evaluator.get(*name).is_none()).collect()
    }

    /// Members have no order, so constants that are known to differ may as well be the first ones.
    fn number_members(&mut self, carrier: Symbol, axioms: &[Term], budget: &Budget) {
        let (ty, mut members) = (Type::carrier(carrier), Vec::<Term>::new());
        for constant in self.open_constants().into_iter().filter(|constant| constant.ty() == ty) {
            let differences = Term::and(members.iter().map(|other| constant.join(Op::Ne, *other)));
            if members.is_empty() || budget.proves(axioms, differences) {
                let value = Value::Int(members.len().into());
                self.evaluator.universe.name_after(constant, &value);
                self.evaluator.set(constant, value);
                members.push(constant);
            }
        }
        let count = members.len();
        if count > 0 && budget.proves(axioms, Term::of_type(ty).join(Op::Subset, Term::set_of(ty, members))) {
            self.evaluator.universe.set_size(carrier, Some(count));
        }
    }

    /// Gives values until no more are forced, checks the axioms on them, and makes symbols of the reals that are left.
    fn settle(&mut self) -> Result<()> {
        while self.force_one() {}
        for (part, fact) in self.facts.clone() {
            if self.guess(|evaluator| evaluator.holds(part)) == Ok(false) {
                return Err(self.false_axiom(part, &fact));
            }
        }
        let reals: Vec<Term> = self.open_constants().into_iter().filter(|name| has_reals(*name)).collect();
        self.definitions.clear();
        for &constant in &reals {
            let facts = self.facts.iter().map(|fact| fact.0.substitute(&self.definitions));
            if let Some(value) = facts.filter_map(|fact| definition(fact, constant)).next() {
                self.definitions.values_mut().for_each(|old| *old = old.instantiate(&[constant], &[value]));
                self.definitions.insert(constant, value);
            }
        }
        let is_symbol = |name: &Term| name.ty() == Type::real() && !self.definitions.contains_key(name);
        self.symbols = reals.into_iter().filter(is_symbol).collect();
        Ok(())
    }

    fn guess<T>(&mut self, work: impl FnOnce(&mut Evaluator) -> T) -> T {
        self.evaluator.fuel = GUESS_FUEL;
        work(&mut self.evaluator)
    }

    /// Works with another evaluator, which has a state's values too.
    pub fn in_state<T>(&mut self, evaluator: &mut Evaluator, work: impl FnOnce(&mut Instance) -> T) -> T {
        std::mem::swap(&mut self.evaluator, evaluator);
        let result = work(self);
        std::mem::swap(&mut self.evaluator, evaluator);
        result
    }

    /// The value of a formula of the machine that reads no state.
    pub fn value(&mut self, term: Term) -> Eval<Value> {
        self.evaluator.fuel = FUEL;
        if term.ty().is_predicate() { self.evaluator.holds(term).map(Value::Bool) } else { self.evaluator.value(term) }
    }

    /// The axioms whose only open constants are among these.
    fn axioms_on(&self, names: &[Term]) -> Vec<Term> {
        let is_known = |name: &Term| names.contains(name) || self.evaluator.get(*name).is_some();
        self.axioms().into_iter().filter(|fact| fact.mentions_any(names) && fact.free().iter().all(is_known)).collect()
    }

    fn force_one(&mut self) -> bool {
        let (axioms, open) = (self.axioms(), self.open_constants());
        let mut has_changed = false;
        for carrier in self.unsized_sets() {
            let size = Term::of_type(Type::carrier(carrier)).under(Op::Card);
            let mut sizes = axioms.iter().filter_map(|fact| definition(*fact, size));
            if let Some(size) = sizes.find_map(|size| self.value(size).ok()?.as_int()?.to_usize()) {
                self.evaluator.universe.set_size(carrier, Some(size));
                has_changed = true;
            }
        }
        // Searching costs more than reading an equation, so it waits until no equation helps.
        for method in [Instance::by_equation, Instance::by_points, Instance::by_search] {
            for &constant in open.iter().filter(|_| !has_changed).collect::<Vec<_>>() {
                if let Some(value) = method(self, constant, &self.axioms_on(&[constant])) {
                    self.evaluator.set(constant, value);
                    has_changed = true;
                }
            }
        }
        has_changed
    }

    fn by_equation(&mut self, constant: Term, facts: &[Term]) -> Option<Value> {
        facts.iter().filter_map(|fact| definition(*fact, constant)).find_map(|value| self.value(value).ok())
    }

    /// A function on a finite set, with an equation `f(a) = E` for each member.
    fn by_points(&mut self, function: Term, facts: &[Term]) -> Option<Value> {
        let domain = facts.iter().find_map(|fact| match fact.view() {
            (Op::In, &[name, set]) if name == function && matches!(set.op(), Op::Arrow(arrow) if arrow.functional) => {
                self.value(set.arg(0)).ok()
            }
            _ => None,
        })?;
        let mut point = |fact: &Term| match fact.view() {
            (Op::Eq, &[at, value] | &[value, at]) if at.op() == Op::Apply && at.arg(0) == function => {
                Some((self.value(at.arg(1)).ok()?, self.value(value).ok().filter(Value::is_plain)?))
            }
            _ => None,
        };
        let points: Vec<(Value, Value)> = facts.iter().filter_map(&mut point).collect();
        let pair = |member: &Value| {
            points.iter().find(|point| point.0 == *member).map(|(at, value)| Value::pair(at.clone(), value.clone()))
        };
        let pairs: Vec<Value> = domain.members()?.iter().map(pair).collect::<Option<_>>()?;
        pairs.iter().all(Value::is_plain).then(|| Value::set(pairs))
    }

    fn by_search(&mut self, constant: Term, facts: &[Term]) -> Option<Value> {
        let mut found = self.guess(|evaluator| evaluator.solutions(&[constant], facts)).ok()?;
        found.pop().filter(|_| found.is_empty())?.pop()
    }

    /// The instances that give values to those of `names` that lack one and are not reals, and whether these are all.
    pub fn cases(mut self, names: &[Term]) -> (Vec<Instance>, bool) {
        // An axiom ties a constant that is needed to the others in it.
        let (mut open, mut others): (Vec<Term>, Vec<Term>) =
            self.open_constants().iter().partition(|name| names.contains(name));
        let axioms = self.axioms();
        while let Some(index) =
            others.iter().position(|name| axioms.iter().any(|fact| fact.mentions(*name) && fact.mentions_any(&open)))
        {
            open.push(others.remove(index));
        }
        open.retain(|name| !has_reals(*name));
        let facts = self.axioms_on(&open);
        let mut solve = |coverage| self.guess(|evaluator| evaluator.solutions_within(&open, &facts, coverage));
        let (found, is_complete) = match solve(Coverage::All(ALL_CASES)) {
            Ok(all) => (all, true),
            Err(_) => (solve(Coverage::Sampled(SOME_CASES)).unwrap_or_default(), false),
        };
        let case = |values: Vec<Value>| {
            let mut case = self.clone();
            case.evaluator.set_all(&open, &values);
            case.settle().ok().map(|()| case)
        };
        (found.into_iter().filter_map(case).collect(), is_complete)
    }

    /// The instance with values for the symbols and for all else, if the evaluator finds every axiom true in it.
    pub fn confirmed_at(&self, point: &[BigRational]) -> Option<Instance> {
        let mut fixed = (!self.is_generic).then(|| self.clone())?;
        self.symbols.iter().zip(point).for_each(|(name, value)| fixed.evaluator.set(*name, Value::real(value.clone())));
        fixed.settle().ok()?;
        let (open, axioms) = (fixed.open_constants(), fixed.axioms());
        let attempt = |spare: Option<usize>| {
            let mut whole = fixed.clone();
            for carrier in fixed.unsized_sets() {
                let named = fixed.constants.iter().filter(|name| name.term.ty() == Type::carrier(carrier)).count();
                whole.evaluator.universe.set_size(carrier, spare.map(|spare| named + spare));
            }
            let rest = whole.guess(|evaluator| evaluator.solutions_within(&open, &axioms, Coverage::Sampled(8)));
            whole.evaluator.set_all(&open, rest.ok()?.first()?);
            whole.evaluator.fuel = FUEL;
            axioms.iter().all(|axiom| whole.evaluator.decide(*axiom) == Ok(true)).then_some(whole)
        };
        [Some(0), Some(1), Some(3), None].into_iter().find_map(attempt)
    }

    /// Each of the names that has a value, with it. A member of a carrier set is its own value, and is left out.
    pub fn values(&self, names: &[Term]) -> Vec<(String, String)> {
        let show =
            |name: &Term| Some((name.to_string(), self.evaluator.universe.show(self.evaluator.get(*name)?, name.ty())));
        names.iter().filter_map(show).filter(|(name, value)| name != value).collect()
    }

    pub fn describe(&self, names: &[Term]) -> String {
        let values: Vec<String> = self.values(names).iter().map(|(name, value)| format!("{name} = {value}")).collect();
        let text = values.join(", ");
        text.char_indices().nth(300).map_or(text.clone(), |(end, _)| format!("{}…", &text[..end]))
    }

    /// A real expression in the state that the evaluator has.
    pub fn real(&mut self, term: Term, exact: &Exact) -> Eval<Id> {
        let term = term.substitute(&self.definitions);
        if !term.mentions_any(&self.symbols) {
            return Ok(exact.constant(self.evaluator.rational(term)?));
        }
        if let Some(index) = self.symbols.iter().position(|symbol| *symbol == term) {
            return Ok(exact.intern(Fraction::symbol(index)));
        }
        let mut parts = |parts: &[Term]| parts.iter().map(|part| self.real(*part, exact)).collect::<Eval<Vec<Id>>>();
        Ok(match term.view() {
            (Op::Add, terms) => exact.sum(parts(terms)?),
            (Op::Mul, factors) => parts(factors)?.into_iter().fold(Exact::ONE, |a, b| exact.mul(a, b)),
            (Op::Neg, only) => exact.sub(Exact::ZERO, parts(only)?[0]),
            (Op::Sub, sides) => parts(sides).map(|sides| exact.sub(sides[0], sides[1]))?,
            (Op::Div, sides) => match parts(sides)?[..] {
                [above, below] if below != Exact::ZERO => exact.div(above, below),
                _ => return Err(Stuck::Undefined(term)),
            },
            (Op::Power, &[base, exponent]) => {
                let (base, exponent) = (self.real(base, exact)?, self.evaluator.value(exponent)?);
                let count = exponent.as_int().and_then(|count| count.to_usize()).ok_or(Stuck::Undefined(term))?;
                Some(count).filter(|count| *count < 4096).ok_or(Stuck::OutOfFuel)?;
                (0..count).fold(Exact::ONE, |power, _| exact.mul(power, base))
            }
            (Op::Apply, &[table, at]) if table.op() == Op::Enumeration => {
                let at = self.evaluator.value(at)?;
                let is_it =
                    |pair: &&Term| pair.op() == Op::Maplet && self.evaluator.value(pair.arg(0)).as_ref() == Ok(&at);
                let entry = table.args().iter().find(is_it).ok_or(Stuck::Undefined(term))?;
                self.real(entry.arg(1), exact)?
            }
            _ => exact.constant(self.evaluator.rational(term)?),
        })
    }

    /// A time in a claim or on the command line.
    pub fn time(&mut self, time: Located) -> Result<BigRational> {
        self.evaluator.fuel = FUEL;
        let value = self.evaluator.rational(time.term).map_err(|stuck| self.explain(stuck, time.span))?;
        if value.is_negative() {
            Err(problem("negative-time", time.span, "a time cannot be negative"))
        } else {
            Ok(value)
        }
    }
}
