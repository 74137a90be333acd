//! The atoms over the variables and the bound names. Each has a cost: a short one is cheap, and so is one that the model has.

mod expressions;
mod price;
mod variations;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use self::price::{BASE, DEAREST, priced};
use super::harvest::{harvest, has_update};
use super::sorts::{Place, Sorts};
use super::{Bound, combinations};
use crate::logic::{Arrow, Op, Term, Type, TypeKind};

pub use price::Atom;

/// The most atoms, and the most typings that are tried for one relation.
const ATOMS: usize = 6_000;
const TYPINGS: usize = 600;

/// What atoms are made from.
pub struct Vocabulary<'a> {
    pub sorts: &'a Sorts,
    /// The variables that they may name.
    pub scope: &'a [Term],
    pub formulas: &'a [Term],
    pub equations: &'a [Term],
    /// From 0. More brings rarer forms.
    pub richness: usize,
}

type Costs = IndexMap<Term, i32, FxBuildHasher>;

struct Maker<'a> {
    words: &'a Vocabulary<'a>,
    sorts: &'a Sorts,
    bound: &'a Bound,
    expressions: Costs,
    atoms: Costs,
}

impl Vocabulary<'_> {
    pub fn atoms(&self, bound: &Bound) -> Vec<Atom> {
        let mut maker =
            Maker { words: self, sorts: self.sorts, bound, expressions: Costs::default(), atoms: Costs::default() };
        let mut harvested = harvest(self.formulas, self.sorts, bound);
        harvested.retain(|term| maker.is_in_scope(*term));
        maker.add_expressions(&harvested);
        for atom in harvested.iter().filter(|term| term.ty().is_predicate()) {
            let cost = (atom.size() as i32 - 3).max(0) / 4;
            let cost = if atom.op() == Op::Or { cost.min(2) } else { cost };
            if self.richness > 0 || !has_update(*atom, self.sorts) {
                maker.add(*atom, cost);
            }
        }
        self.equations.iter().for_each(|equation| maker.add(*equation, equation.size() as i32 / 3 - 1));
        maker.relate();
        if self.richness > 0 {
            maker.vary(&harvested);
        }
        maker.atoms.sort_by(|_, a, _, b| a.cmp(b));
        maker.atoms.truncate(ATOMS);
        maker.add_witnesses(&harvested);
        maker.atoms.into_iter().map(|(term, cost)| priced(term, cost, harvested.contains(&term))).collect()
    }

    /// The integer terms without bound names that an equation may relate: constants first.
    pub fn numbers(&self) -> Vec<Term> {
        let names = self.sorts.constants.iter().chain(self.scope).copied();
        let number = |name: Term| {
            if name.ty().is_set() {
                Some(name.under(Op::Card)).filter(|_| self.scope.contains(&name))
            } else {
                Some(name)
            }
        };
        let mut all: Vec<Term> = names.filter_map(number).filter(|term| term.ty() == Type::int()).collect();
        let nothing = Bound(vec![0; self.sorts.all.len()]);
        let is_curved = |term: &Term| {
            term.ty() == Type::int()
                && matches!(term.op(), Op::Mul | Op::Power)
                && term.args().iter().filter(|factor| !factor.free().is_empty()).count() > 1
        };
        all.extend(harvest(self.formulas, self.sorts, &nothing).into_iter().filter(is_curved).take(4));
        all.sort_by_key(|term| (term.mentions_any(self.scope), term.is_var()));
        all
    }
}

impl Maker<'_> {
    fn is_in_scope(&self, term: Term) -> bool {
        term.free().iter().all(|name| self.words.scope.contains(name) || !self.sorts.variables.contains(name))
    }

    fn is_bound(&self, term: Term) -> bool {
        self.sorts.sort_of(term).is_some()
    }

    /// Whether its value is the same in every state and for all bound names.
    fn is_fixed(&self, term: Term) -> bool {
        term.free().iter().all(|name| !self.is_bound(*name) && !self.sorts.variables.contains(name))
    }

    fn has_value(&self, function: Term, argument: Term) -> bool {
        self.sorts.is_total(function) && self.is_bound(argument)
    }

    fn add(&mut self, atom: Term, cost: i32) {
        let atom = match atom.view() {
            (Op::In, &[pair, function]) if pair.op() == Op::Maplet && self.has_value(function, pair.arg(0)) => {
                function.join(Op::Apply, pair.arg(0)).equals(pair.arg(1))
            }
            (Op::Subset, &[one, set]) if one.op() == Op::Enumeration && one.args().len() == 1 => one.arg(0).is_in(set),
            _ => atom,
        };
        let mirrored = matches!(atom.op(), Op::Eq).then(|| atom.arg(1).equals(atom.arg(0)));
        let atom = mirrored.filter(|other| self.atoms.contains_key(other)).unwrap_or(atom);
        if BASE + cost > DEAREST || self.is_fixed(atom) || !self.is_in_scope(atom) {
            return;
        }
        let has_name = atom.free().iter().any(|name| self.is_bound(*name));
        let counts = i32::from(has_name && atom.counts());
        let rate = if has_name { [DEAREST, 6, 4][self.words.richness] } else { 3 };
        let cost = cost + (self.sorts.roles.mixed_by(atom) + counts) * rate;
        if BASE + cost <= DEAREST {
            let known = self.atoms.entry(atom).or_insert(cost);
            *known = cost.min(*known);
        }
    }

    fn relate(&mut self) {
        let types: IndexSet<Type> = self.expressions.keys().map(|term| term.ty()).collect();
        for ty in types {
            let all = self.of_type(ty);
            for (index, &(a, cost)) in all.iter().enumerate() {
                self.describe(a, cost);
                for &(b, more) in all[..index].iter().filter(|(_, more)| *more <= 2 || self.words.richness > 0) {
                    let (a, b) =
                        if self.is_fixed(a) || (self.is_bound(a) && !self.is_fixed(b)) { (b, a) } else { (a, b) };
                    self.compare(a, b, cost + more);
                }
            }
        }
        self.add_intervals();
        if self.words.richness > 0 {
            self.add_sums();
        }
    }

    /// The atoms about one expression.
    fn describe(&mut self, term: Term, cost: i32) {
        for member in self.sorts.members.get(&term.ty()).into_iter().flatten().take(if term.ty() == Type::bool() {
            1
        } else {
            40
        }) {
            self.add(term.equals(*member), cost);
        }
        let Some(element) = term.ty().element() else { return };
        let is_plain = matches!(term.op(), Op::Var(_) | Op::Dom | Op::Ran | Op::Apply | Op::Image);
        if is_plain && self.sorts.result(term).is_none() {
            self.tuples(term, element, 3)
                .into_iter()
                .for_each(|(member, more)| self.add(member.is_in(term), cost + more));
        }
        if !is_plain || self.is_fixed(term) {
            return;
        }
        self.add(term.equals(Term::empty(element)), cost);
        self.add(term.under(Op::Finite), cost);
        if matches!(element.kind(), TypeKind::Carrier(_)) {
            self.add(term.equals(Term::of_type(element)), cost + 1);
        } else if element == Type::int() {
            self.add(term.join(Op::Subset, Term::new(Op::Naturals, [])), cost);
        }
        if term.is_var() && self.sorts.result(term).is_none() {
            self.add_typings(term);
        }
    }

    /// That a relation is a function. The stronger typing is the cheaper.
    fn add_typings(&mut self, relation: Term) {
        let Some((source, target)) = relation.ty().ends() else { return };
        let sets = |ty: Type| {
            let naturals = (ty == Type::int()).then(|| (Term::new(Op::Naturals, []), -1));
            let others = self.of_type(ty.set()).into_iter().filter(|(set, cost)| {
                *cost <= 3 && !set.mentions(relation) && set.free().iter().all(|name| !self.is_bound(*name))
            });
            Vec::from_iter(
                [(Term::of_type(ty), 0)]
                    .into_iter()
                    .chain(naturals)
                    .chain(others.map(|(set, cost)| (set, cost - 1)))
                    .take(8),
            )
        };
        let arrows =
            [(Arrow::FUNCTION.total(), -1), (Arrow::FUNCTION, 0), (Arrow::INJECTION.total(), 0), (Arrow::INJECTION, 1)];
        for ends in combinations(&[sets(source), sets(target)], TYPINGS) {
            for (arrow, cost) in arrows {
                self.add(relation.is_in(ends[0].0.join(Op::Arrow(arrow), ends[1].0)), cost + ends[0].1 + ends[1].1);
            }
        }
        for (other, cost) in
            self.of_type(Type::relation(target, source)).into_iter().filter(|(other, _)| other.is_var())
        {
            self.add(relation.join(Op::Subset, other.under(Op::Inverse)), cost + 1);
            self.add(relation.equals(other.under(Op::Inverse)), cost + 1);
        }
    }

    /// The atoms about two expressions of one type.
    fn compare(&mut self, a: Term, b: Term, cost: i32) {
        let fits = |name: Term, other: Term| {
            let own = self
                .sorts
                .sort_of(other)
                .map_or(self.sorts.typing(other), |sort| sort.domain.or(Some(Term::of_type(sort.ty))));
            let place = Place { ty: other.ty(), set: own.filter(|_| self.is_bound(other) || other.op() == Op::Apply) };
            !self.is_bound(name) || self.bound.fitting(self.sorts, place).contains(&name)
        };
        if (self.is_fixed(a) && self.is_fixed(b)) || !fits(a, b) || !fits(b, a) {
            return;
        }
        let is_pointwise = a.op() == Op::Apply && b.op() == Op::Apply && (a.arg(0) == b.arg(0) || a.arg(1) == b.arg(1));
        let cost = if is_pointwise { (cost + 1) / 2 } else { cost };
        // A condition on bound names alone that goes a step from one of them tends to need the next step too.
        let is_static = !a.mentions_any(&self.sorts.variables) && !b.mentions_any(&self.sorts.variables);
        let cost = cost + i32::from(is_static && cost > 0);
        let is_landmark = self.is_fixed(b) && b.ty() == Type::int() && a.free().iter().any(|name| self.is_bound(*name));
        let cost = cost + i32::from(is_landmark) * if self.is_bound(a) { 3 } else { 1 };
        if a.op() == Op::Card && b.as_int().is_some() {
            // That a set is empty is said without counting.
            return [Op::Eq, Op::Le]
                .into_iter()
                .filter(|_| b != Term::int(0))
                .for_each(|op| self.add(a.join(op, b), cost));
        }
        self.add(a.equals(b), cost);
        if a.ty() == Type::int() || a.ty() == Type::real() {
            self.add(a.join(Op::Le, b), cost);
            self.add(b.join(Op::Le, a), cost);
        } else if let Some(element) = a.ty().element() {
            self.add(a.join(Op::Subset, b), cost);
            self.add(b.join(Op::Subset, a), cost);
            self.add(a.join(Op::Inter, b).equals(Term::empty(element)), cost + 1);
        }
    }
}
