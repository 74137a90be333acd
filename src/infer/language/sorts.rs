//! What the bound names of an invariant range over, and which places of a relation they fit.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::roles::Roles;
use crate::eval::enumerations;
use crate::logic::{Op, Symbol, Term, Type, TypeKind};
use crate::model::Machine;
use crate::syntax::identifier;

/// The most bound names of one sort.
pub const NAMES: usize = 4;
/// The first character of the language's own names, which no name of a model has.
pub const UNNAMED: char = '?';

/// A type, or a constant set of integers or of sets.
pub struct Sort {
    pub ty: Type,
    pub domain: Option<Term>,
    pub names: Vec<Term>,
    /// The most places that it has in one relation.
    pub arity: usize,
    /// What the model calls its members, the commonest name first.
    pub words: Vec<Symbol>,
}

/// A part of a tuple that is no pair, and the set that a typing puts it in.
#[derive(Clone, Copy)]
pub struct Place {
    pub ty: Type,
    pub set: Option<Term>,
}

pub struct Sorts {
    pub all: Vec<Sort>,
    /// Those that an invariant can name: the machine's own, and its abstraction's.
    pub variables: Vec<Term>,
    /// But for the members of enumerated sets.
    pub constants: Vec<Term>,
    pub members: IndexMap<Type, Vec<Term>>,
    /// The set that each name is said to be a member of.
    typings: FxHashMap<Term, Term>,
    pub roles: Roles,
}

/// What `x ∈ S` or `x ⊆ S` says that x is a member of.
pub fn typing(fact: Term) -> Option<(Term, Term)> {
    match fact.view() {
        (Op::In, &[name, set]) if name.is_var() => Some((name, set)),
        (Op::Subset, &[name, set]) if name.is_var() => Some((name, set.under(Op::Pow))),
        _ => None,
    }
}

/// The places in a value of a type that is a member of a set.
fn places(ty: Type, set: Option<Term>) -> Vec<Place> {
    let Some((left, right)) = ty.sides() else { return vec![Place { ty, set }] };
    let side = |index: usize| set.filter(|set| set.op() == Op::Product).map(|set| set.arg(index));
    [places(left, side(0)), places(right, side(1))].concat()
}

impl Sorts {
    pub fn of(machine: &Machine, variables: &[Term]) -> Sorts {
        let facts = Vec::from_iter(machine.assumptions().iter().flat_map(|fact| fact.term.conjuncts()));
        let mut members: IndexMap<Type, Vec<Term>> =
            enumerations(&facts).into_iter().map(|(carrier, members)| (Type::carrier(carrier), members)).collect();
        members.insert(Type::bool(), vec![Term::new(Op::BoolTrue, []), Term::new(Op::BoolFalse, [])]);
        let constants = machine.relevant_contexts().flat_map(|context| &context.constants).map(|name| name.term);
        let constants: Vec<Term> =
            constants.filter(|name| members.get(&name.ty()).is_none_or(|all| !all.contains(name))).collect();
        let mut typings = FxHashMap::<Term, Term>::default();
        for (name, set) in facts.iter().copied().filter_map(typing) {
            let is_sharper = |known: &Term| known.is_type() || (is_functional(set) && !is_functional(*known));
            if typings.get(&name).is_none_or(is_sharper) {
                typings.insert(name, set);
            }
        }
        let events = machine.lineage().flat_map(|own| &own.events).map(|event| Term::and(event.stated()));
        let roles = Roles::of(&Vec::from_iter(facts.iter().copied().chain(events)), &[variables, &constants].concat());
        let mut sorts = Sorts { all: Vec::new(), variables: variables.to_vec(), constants, members, typings, roles };
        let used = Vec::from_iter(machine.events.iter().flat_map(|event| event.stated()));
        let constants = sorts.constants.iter().filter(|name| used.iter().any(|term| term.mentions(**name)));
        let sets = Vec::from_iter(variables.iter().chain(constants).copied());
        sets.iter().for_each(|set| sorts.add_places_of(*set));
        sorts.learn_words(machine);
        sorts.cast(&sets);
        sorts
    }

    fn add_places_of(&mut self, set: Term) {
        let Some(mut places) = self.places(set) else { return };
        let values =
            self.result(set).map_or(0, |_| set.ty().ends().map_or(0, |(_, range)| self::places(range, None).len()));
        let results = places.split_off(places.len() - values);
        // The members of a variable's sets are reached through the variable.
        let is_own = |place: &&Place| !place.ty.is_set() || self.constants.contains(&set);
        let keys = Vec::from_iter(places.iter().filter(is_own).map(|place| self.key(self.within(set, *place))));
        for key in keys.iter().filter(|key| key.0 != Type::bool() && key.0 != Type::real()) {
            self.add(*key, keys.iter().filter(|other| *other == key).count());
        }
        for place in places.into_iter().chain(results) {
            let inner = place.ty.element().map_or_else(Vec::new, |element| self::places(element, None));
            let is_free = |place: &Place| {
                matches!(place.ty.kind(), TypeKind::Carrier(_)) && !self.members.contains_key(&place.ty)
            };
            for place in Vec::from_iter([place].into_iter().chain(inner).filter(is_free)) {
                self.add((place.ty, None), 1);
            }
        }
    }

    /// Gives the names of each sort of integers the role of the places that they were made for.
    fn cast(&mut self, sets: &[Term]) {
        for sort in self.all.iter().filter(|sort| sort.ty == Type::int()) {
            let mut own = Vec::new();
            for set in sets {
                let places = self.places(*set).unwrap_or_default();
                let fitting = (0..places.len()).filter(|at| self.key(places[*at]) == (sort.ty, sort.domain));
                let is_named = |at: &usize| self.result(*set).is_none() || at + 1 < places.len();
                own.extend(
                    fitting.filter(is_named).map(|at| (*set, places[..at].iter().map(|place| place.ty).collect())),
                );
            }
            self.roles.cast(&sort.names, &own);
        }
    }

    /// A set of sets is the domain of its own members.
    fn within(&self, set: Term, place: Place) -> Place {
        if place.ty.is_set() && set.ty().element() == Some(place.ty) {
            Place { set: Some(set), ..place }
        } else {
            place
        }
    }

    fn add(&mut self, (ty, domain): (Type, Option<Term>), arity: usize) {
        if let Some(known) = self.all.iter_mut().find(|sort| (sort.ty, sort.domain) == (ty, domain)) {
            known.arity = known.arity.max(arity);
        } else if !ty.is_set() || domain.is_some() {
            let name = |number: usize| Term::var(Symbol::new(&format!("{UNNAMED}{}.{number}", self.all.len())), ty);
            self.all.push(Sort { ty, domain, names: (0..NAMES).map(name).collect(), arity, words: Vec::new() });
        }
    }

    fn key(&self, place: Place) -> (Type, Option<Term>) {
        let is_domain = |set: &Term| {
            matches!(set.op(), Op::Interval | Op::Var(_) | Op::Enumeration)
                && !set.mentions_any(&self.variables)
                && (place.ty == Type::int() || place.ty.is_set())
        };
        (place.ty, place.set.filter(is_domain))
    }

    fn learn_words(&mut self, machine: &Machine) {
        let mut counts: IndexMap<(Type, Symbol), usize> = IndexMap::new();
        let mut note =
            |name: &Term| name.name().into_iter().for_each(|word| *counts.entry((name.ty(), word)).or_default() += 1);
        machine
            .assumptions()
            .iter()
            .for_each(|fact| fact.term.visit(&mut |part| part.bound().iter().for_each(&mut note)));
        machine.events.iter().for_each(|event| event.parameter_terms().iter().for_each(&mut note));
        counts.sort_by(|_, a, _, b| b.cmp(a));
        for sort in &mut self.all {
            sort.words = counts
                .keys()
                .filter(|(ty, word)| *ty == sort.ty && *word == identifier(*word).as_str())
                .map(|(_, word)| *word)
                .collect();
        }
    }

    /// The set that a name, or a function's value, is said to be a member of.
    pub fn typing(&self, term: Term) -> Option<Term> {
        match term.view() {
            (Op::Apply, &[function, _]) => self.result(function),
            _ => self.typings.get(&term).copied(),
        }
    }

    /// Where the values of something lie, if it is said to be a function.
    pub fn result(&self, function: Term) -> Option<Term> {
        self.typing(function).filter(|set| is_functional(*set)).map(|set| set.arg(1))
    }

    /// Whether it is said to have a value wherever a bound name can be.
    pub fn is_total(&self, function: Term) -> bool {
        self.typing(function).is_some_and(|set| {
            let is_whole = |place: &Place| place.set.is_some_and(|set| set.is_type() || self.key(*place).1.is_some());
            matches!(set.op(), Op::Arrow(arrow) if arrow.total)
                && function.ty().ends().is_some_and(|(source, _)| places(source, Some(set.arg(0))).iter().all(is_whole))
        })
    }

    /// The places in the members of a set.
    pub fn places(&self, set: Term) -> Option<Vec<Place>> {
        let element = set.ty().element()?;
        let (of, count) = (|inner: usize| self.places(set.arg(inner)), places(element, None).len());
        match set.op() {
            Op::Dom => return Some(of(0)?[..count].to_vec()),
            Op::Ran | Op::Image => return of(0).map(|all| all[all.len() - count..].to_vec()),
            _ => {}
        }
        let base = self.typing(set).and_then(|typing| match typing.view() {
            (Op::Pow | Op::Pow1, &[base]) => Some(base),
            (Op::Arrow(_), &[source, target]) => Some(source.join(Op::Product, target)),
            _ => None,
        });
        Some(places(element, base))
    }

    /// The sorts whose names fit a place. Where no typing tells, all of its type do.
    pub fn fitting(&self, place: Place) -> impl Iterator<Item = &Sort> {
        let key = self.key(place);
        let is_open = place.set.is_none() || self.all.iter().all(|sort| (sort.ty, sort.domain) != key);
        self.all.iter().filter(move |sort| sort.ty == place.ty && (is_open || sort.domain == key.1))
    }

    /// Whether it is a variable or a constant.
    pub fn is_global(&self, name: Term) -> bool {
        self.variables.contains(&name)
            || self.constants.contains(&name)
            || self.members.get(&name.ty()).is_some_and(|all| all.contains(&name))
    }

    pub fn sort_of(&self, name: Term) -> Option<&Sort> {
        self.all.iter().find(|sort| sort.names.contains(&name))
    }
}

fn is_functional(set: Term) -> bool {
    matches!(set.op(), Op::Arrow(arrow) if arrow.functional)
}
