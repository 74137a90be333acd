//! The expressions that atoms relate.

use indexmap::IndexSet;

use super::Maker;
use crate::infer::language::combinations;
use crate::infer::language::sorts::Place;
use crate::logic::{Op, Term, Type};

/// The most expressions of one type, and the most tuples that are tried in one set.
const EXPRESSIONS: usize = 60;
const TUPLES: usize = 600;

impl Maker<'_> {
    fn express(&mut self, term: Term, cost: i32) {
        let known = self.expressions.entry(term).or_insert(cost);
        *known = cost.min(*known);
    }

    pub(super) fn of_type(&self, ty: Type) -> Vec<(Term, i32)> {
        let mut all = Vec::from_iter(
            self.expressions.iter().filter(|(term, _)| term.ty() == ty).map(|(term, cost)| (*term, *cost)),
        );
        all.sort_by_key(|(_, cost)| *cost);
        all.truncate(EXPRESSIONS);
        all
    }

    pub(super) fn add_expressions(&mut self, harvested: &IndexSet<Term>) {
        let is_used = |name: &&Term| harvested.iter().any(|term| term.mentions(**name) && !self.is_fixed(*term));
        let constants =
            Vec::from_iter(self.sorts.constants.iter().map(|name| (*name, if is_used(&name) { 1 } else { 3 })));
        self.bound
            .names(self.sorts)
            .concat()
            .into_iter()
            .chain(self.words.scope.iter().copied())
            .for_each(|name| self.express(name, 0));
        constants.into_iter().for_each(|(name, cost)| self.express(name, cost));
        [(0, 0), (1, 1)].into_iter().for_each(|(number, cost)| self.express(Term::int(number), cost));
        for _ in 0..2 {
            for (relation, cost) in self.expressions.clone().into_iter().filter(|(term, _)| term.ty().ends().is_some())
            {
                self.take_apart(relation, cost, harvested);
            }
        }
        for set in self.words.scope.iter().filter(|name| name.ty().is_set()) {
            self.express(set.under(Op::Card), 3);
        }
        for term in
            harvested.iter().filter(|term| !term.ty().is_predicate() && term.ty().sides().is_none() && !term.is_var())
        {
            let is_typing =
                matches!(term.op(), Op::Arrow(_) | Op::Pow | Op::Pow1 | Op::Empty | Op::BoolTrue | Op::BoolFalse);
            if !is_typing && !term.is_type() && !term.has_binder() && term.size() <= 12 {
                self.express(*term, 1 + term.size() as i32 / 2 + i32::from(term.args().is_empty()));
            }
        }
    }

    /// Adds the domain and range of a relation, and its values if it is a function.
    fn take_apart(&mut self, relation: Term, cost: i32, harvested: &IndexSet<Term>) {
        let Some((source, _)) = relation.ty().ends() else { return };
        if !self.sorts.is_total(relation) {
            self.express(relation.under(Op::Dom), cost + 1);
        }
        self.express(relation.under(Op::Ran), cost + 1 + i32::from(self.sorts.result(relation).is_some()));
        let is_applied = |term: &Term| term.op() == Op::Apply && term.arg(0) == relation;
        if self.sorts.result(relation).is_some() || harvested.iter().any(is_applied) {
            for (argument, more) in self.tuples(relation.under(Op::Dom), source, 1) {
                let own = if self.is_fixed(relation) { cost } else { cost + 1 };
                self.express(relation.join(Op::Apply, argument), own + more);
            }
        }
    }

    /// Tuples to look for in a set. At most one part is more than a name or a member of an enumerated set, and costs up to `most`.
    pub(super) fn tuples(&self, set: Term, ty: Type, most: i32) -> Vec<(Term, i32)> {
        let fillers = |place: Place| {
            let names = self.bound.fitting(self.sorts, place).into_iter();
            let members = self.sorts.members.get(&place.ty).into_iter().flatten().take(12).copied();
            let is_other =
                |(term, cost): &(Term, i32)| *cost <= most && !self.is_bound(*term) && term.as_int().is_none();
            let dearer = |(term, cost): (Term, i32)| {
                (term, cost + if self.is_fixed(term) && term.ty() == Type::int() { 5 } else { 1 })
            };
            let others = self.of_type(place.ty).into_iter().filter(is_other).map(dearer);
            Vec::from_iter(names.chain(members).map(|term| (term, 0)).chain(others))
        };
        let places = self.sorts.places(set).unwrap_or_default();
        let all = combinations(&Vec::from_iter(places.into_iter().map(fillers)), 20 * TUPLES).into_iter();
        let tuple = |parts: Vec<(Term, i32)>| {
            let repeats =
                (1..parts.len()).filter(|at| parts[..*at].contains(&parts[*at]) && self.is_bound(parts[*at].0)).count();
            let cost = parts.iter().map(|part| part.1).sum::<i32>() + repeats as i32;
            let mut leaves = parts.iter().map(|part| part.0);
            (Term::tuple_of(ty, &mut |_| leaves.next().unwrap_or(parts[0].0)), cost)
        };
        let mut all =
            Vec::from_iter(all.filter(|parts| parts.iter().filter(|part| part.1 > 0).count() <= 1).map(tuple));
        all.sort_by_key(|(_, cost)| *cost);
        all.truncate(TUPLES);
        all
    }
}
