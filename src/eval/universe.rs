//! The carrier sets of one instance of a model, and values as Event-B formulas.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::data::Members;
use super::ranges::Ranges;
use super::value::{Combination, Symbolic};
use super::{Eval, Evaluator, Int, MAX_MEMBERS, Stuck, Value};
use crate::logic::{Call, Head, Op, Symbol, Term, Type, TypeKind};

#[derive(Clone, Debug, Default)]
pub struct Universe {
    /// `None` for an infinite one.
    sizes: IndexMap<Symbol, Option<usize>, FxBuildHasher>,
    names: FxHashMap<(Symbol, Int), Symbol>,
    /// Names that no made-up name may be.
    reserved: FxHashSet<Symbol>,
}

impl Universe {
    /// Gives a carrier set at least one member, or with `None` infinitely many.
    pub fn set_size(&mut self, carrier: Symbol, size: Option<usize>) {
        self.sizes.insert(carrier, size.map(|size| size.max(1)));
    }

    /// `None` for a carrier set that is infinite, or was given no size.
    pub fn size(&self, carrier: Symbol) -> Option<usize> {
        *self.sizes.get(&carrier)?
    }

    /// Each carrier set with its size, `None` being infinite.
    pub fn carriers(&self) -> impl Iterator<Item = (Symbol, Option<usize>)> + '_ {
        self.sizes.iter().map(|(carrier, size)| (*carrier, *size))
    }

    /// Shows the value of a constant by the constant's name, if it is a member of a carrier set that has no name yet.
    pub fn name_after(&mut self, constant: Term, value: &Value) {
        if let (TypeKind::Carrier(carrier), Some(name), Some(number)) =
            (constant.ty().kind(), constant.name(), value.as_int())
        {
            self.names.entry((carrier, number.clone())).or_insert(name);
        }
    }

    /// Keeps the names that are made up for members apart from these.
    pub fn reserve(&mut self, names: impl IntoIterator<Item = Symbol>) {
        self.reserved.extend(names);
    }

    /// The set of all values of a type.
    pub fn all_of(&self, ty: Type) -> Eval<Value> {
        Ok(match ty.kind() {
            TypeKind::Bool | TypeKind::Predicate => Value::Set([Value::Bool(false), Value::Bool(true)].into()),
            TypeKind::Int => Ranges::ALL.into(),
            TypeKind::Real => Symbolic::Reals.into(),
            TypeKind::Carrier(name) => self.numbers(name).ok_or_else(|| Stuck::Unbound(Term::of_type(ty)))?.into(),
            TypeKind::Set(element) => Symbolic::Pow(self.all_of(element)?).into(),
            TypeKind::Pair(left, right) => Symbolic::Product(self.all_of(left)?, self.all_of(right)?).into(),
            TypeKind::Data(datatype, types) => {
                Value::members_of(datatype, types.iter().map(|ty| self.all_of(*ty)).collect::<Eval<_>>()?)
            }
        })
    }

    /// Whether a value is known to have only members that the carrier sets have.
    pub fn admits(&self, value: &Value, ty: Type) -> bool {
        const STEPS: u64 = 10_000_000;
        // A comprehension ranges over the carrier sets as they are now.
        if let Some(Symbolic::Closure(term, values)) = value.symbolic() {
            return term.free().iter().zip(values).all(|(name, value)| self.admits(value, name.ty()));
        }
        let is_bounded = |kind| matches!(kind, TypeKind::Carrier(name) if self.sizes.get(&name) != Some(&None));
        !ty.any(&mut |kind| is_bounded(kind))
            || self.all_of(ty).and_then(|all| Evaluator::new(Universe::default(), STEPS).contains(&all, value))
                == Ok(true)
    }

    fn numbers(&self, carrier: Symbol) -> Option<Ranges> {
        Some(match self.sizes.get(&carrier)? {
            Some(size) => Ranges::between(&Int::ZERO, &Int::from(size - 1)),
            None => Ranges::at_least(Int::ZERO),
        })
    }

    /// A value as an Event-B expression.
    pub fn show(&self, value: &Value, ty: Type) -> String {
        self.term(value, ty).to_string()
    }

    /// A value as a term, whose only free variables are names for members of carrier sets.
    pub fn term(&self, value: &Value, ty: Type) -> Term {
        match (value, ty.kind()) {
            (Value::Bool(holds), _) => Term::new(if *holds { Op::BoolTrue } else { Op::BoolFalse }, []),
            (Value::Int(number), TypeKind::Carrier(carrier)) => Term::var(self.member_name(carrier, number), ty),
            (Value::Int(number), _) => Term::int(number.big()),
            (Value::Real(number), _) => Term::real((**number).clone()),
            (Value::Pair(pair), TypeKind::Pair(left, right)) => {
                self.term(&pair.0, left).maps_to(self.term(&pair.1, right))
            }
            (Value::Data(data), _) => {
                Term::construct(ty, data.0, &Vec::from_iter(value.fields(ty).map(|(field, ty)| self.term(field, ty))))
            }
            (Value::Set(members), TypeKind::Set(element)) => self.enumeration(members, element),
            (Value::Symbolic(set), TypeKind::Set(element)) => self.symbolic_term(set, element),
            (Value::Pair(_) | Value::Set(_) | Value::Symbolic(_), _) => panic!("{value:?} is not of type {ty}"),
        }
    }

    fn member_name(&self, carrier: Symbol, number: &Int) -> Symbol {
        if let Some(name) = self.names.get(&(carrier, number.clone())) {
            return *name;
        }
        let gap = if carrier.as_str().ends_with(char::is_alphabetic) { "" } else { "_" };
        let mut name = Symbol::new(&format!("{carrier}{gap}{}", number.plus(1).big()));
        while self.reserved.contains(&name) || self.sizes.contains_key(&name) {
            name = Symbol::new(&format!("{name}_"));
        }
        name
    }

    fn enumeration(&self, members: &[Value], element: Type) -> Term {
        const RUN: usize = 6;
        if let (TypeKind::Int, [Value::Int(low), .., Value::Int(high)]) = (element.kind(), members)
            && members.len() >= RUN
            && high - low == Int::from(members.len() - 1)
        {
            return interval((Some(low.clone()), Some(high.clone())));
        }
        Term::set_of(element, members.iter().map(|member| self.term(member, element)).collect())
    }

    fn symbolic_term(&self, set: &Symbolic, element: Type) -> Term {
        let same = |value| self.term(value, element.set());
        let sides = |ty: Option<(Type, Type)>| ty.expect("a type of pairs");
        match set {
            Symbolic::Ranges(ranges) => self.ranges_term(ranges, element),
            Symbolic::Reals => Term::of_type(element),
            Symbolic::Listed(members) => self.enumeration(members, element),
            Symbolic::Combined(Combination::Union, a, b) => same(a).join(Op::Union, same(b)),
            Symbolic::Combined(Combination::Inter, a, b) => same(a).join(Op::Inter, same(b)),
            Symbolic::Combined(Combination::Minus, a, b) => same(a).join(Op::Minus, same(b)),
            Symbolic::Product(a, b) => {
                let (left, right) = sides(element.sides());
                self.term(a, left.set()).join(Op::Product, self.term(b, right.set()))
            }
            Symbolic::Pow(base) => self.term(base, element).under(Op::Pow),
            Symbolic::Relations(arrow, a, b) => {
                let (left, right) = sides(element.ends());
                self.term(a, left.set()).join(Op::Arrow(*arrow), self.term(b, right.set()))
            }
            Symbolic::Inverse(relation) => {
                let (left, right) = sides(element.sides());
                self.term(relation, Type::relation(right, left)).under(Op::Inverse)
            }
            Symbolic::Restricted(side, kept, relation) => {
                let (left, right) = sides(element.sides());
                let (first, second) = side.first(self.term(kept, side.pick(left, right).set()), same(relation));
                first.join(side.pick(Op::DomRestrict, Op::RanRestrict), second)
            }
            Symbolic::Projected(side, relation, ty) => self.term(relation, *ty).under(side.pick(Op::Dom, Op::Ran)),
            Symbolic::Data(Members(datatype, sets)) => {
                let types = element.data().map_or(&[][..], |(_, types)| types);
                let written = sets.iter().zip(types).take(datatype.written).map(|(set, ty)| self.term(set, ty.set()));
                Call::at(Head::Members(*datatype), types).of(&Vec::from_iter(written))
            }
            Symbolic::Closure(term, values) => {
                let captured = term.free().iter().zip(values);
                term.substitute(&captured.map(|(name, value)| (*name, self.term(value, name.ty()))).collect())
            }
        }
    }

    fn ranges_term(&self, ranges: &Ranges, element: Type) -> Term {
        let whole = match element.kind() {
            TypeKind::Carrier(carrier) => self.numbers(carrier),
            _ if ranges.count().is_some() => None,
            _ if ranges.is_bounded_below() && !ranges.contains(&Int::new(-1)) && ranges.intervals().len() > 1 => {
                Some(Ranges::at_least(Int::ZERO)).filter(|naturals| naturals.merge(ranges, |a, b| a || b) == *naturals)
            }
            _ => Some(Ranges::ALL),
        };
        let listed = |ranges: &Ranges, limit| {
            let points: Vec<Value> = ranges.points(limit)?.into_iter().map(Value::Int).collect();
            Some(self.enumeration(&points, element))
        };
        let is_int = element == Type::int();
        if let Some(whole) = whole
            && let Some(missing) = listed(&whole.merge(ranges, |a, b| a && !b), if is_int { 32 } else { MAX_MEMBERS })
        {
            let whole = if is_int { interval(whole.intervals().remove(0)) } else { Term::of_type(element) };
            return if missing.op() == Op::Empty { whole } else { whole.join(Op::Minus, missing) };
        }
        if is_int {
            return Term::fold(Op::Union, ranges.intervals().into_iter().map(interval)).unwrap_or(Term::empty(element));
        }
        listed(ranges, MAX_MEMBERS).expect("a set of members lacks few of them, or has few")
    }
}

fn interval(ends: (Option<Int>, Option<Int>)) -> Term {
    let n = Term::var(Symbol::new("n"), Type::int());
    let those = |op, end: Int| Term::bind(Op::Comprehension, [n], [n.join(op, Term::int(end.big())), n]);
    match ends {
        (None, None) => Term::new(Op::Integers, []),
        (Some(low), None) if low == Int::ZERO => Term::new(Op::Naturals, []),
        (Some(low), None) if low == Int::ONE => Term::new(Op::Naturals1, []),
        (Some(low), None) => those(Op::Ge, low),
        (None, Some(high)) => those(Op::Le, high),
        (Some(low), Some(high)) if low == high => Term::int(low.big()).under(Op::Enumeration),
        (Some(low), Some(high)) => Term::int(low.big()).join(Op::Interval, Term::int(high.big())),
    }
}

/// The carrier sets that the axioms show to consist of distinct constants, with those constants.
///
/// That is `partition(S, {a}, {b})`, or `S = {a, b}` beside `a ≠ b` or `card(S) = 2`.
pub fn enumerations(axioms: &[Term]) -> IndexMap<Symbol, Vec<Term>> {
    let facts: Vec<Term> = axioms.iter().flat_map(|axiom| axiom.conjuncts()).collect();
    let stated: FxHashSet<Term> = facts.iter().copied().collect();
    let differ = |a: Term, b: Term| stated.contains(&a.join(Op::Ne, b)) || stated.contains(&a.equals(b).negated());
    let are_distinct = |set: Term, members: &[Term]| {
        let apart = |(i, a): (usize, &Term)| members[..i].iter().all(|b| differ(*a, *b) || differ(*b, *a));
        stated.contains(&set.under(Op::Card).equals(Term::int(members.len()))) || members.iter().enumerate().all(apart)
    };
    let is_listing = |term: Term| term.op() == Op::Enumeration;
    let mut found = IndexMap::new();
    for fact in facts {
        let (set, members): (Term, Vec<Term>) = match fact.view() {
            (Op::Partition, [set, parts @ ..])
                if parts.iter().all(|part| is_listing(*part) && part.args().len() == 1) =>
            {
                (*set, parts.iter().map(|part| part.arg(0)).collect())
            }
            (Op::Eq | Op::Partition, &[set, listing] | &[listing, set])
                if is_listing(listing) && are_distinct(set, listing.args()) =>
            {
                (set, listing.args().to_vec())
            }
            _ => continue,
        };
        let distinct: FxHashSet<Term> = members.iter().copied().filter(|member| member.is_var()).collect();
        if let Op::Carrier(carrier) = set.op()
            && !members.is_empty()
            && distinct.len() == members.len()
        {
            found.entry(carrier).or_insert(members);
        }
    }
    found
}

impl Evaluator {
    /// Sizes each carrier set of [`enumerations`], and gives its constants their values and names.
    pub fn enumerate(&mut self, axioms: &[Term]) {
        for (carrier, members) in enumerations(axioms) {
            self.universe.set_size(carrier, Some(members.len()));
            for (number, member) in members.into_iter().enumerate() {
                let value = Value::Int(number.into());
                self.universe.name_after(member, &value);
                self.set(member, value);
            }
        }
    }
}
