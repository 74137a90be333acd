//! Atoms of more than two parts: intervals, sums, the model's own with a change, and members that exist.

use indexmap::IndexSet;

use super::Maker;
use crate::infer::language::combinations;
use crate::infer::language::harvest::positive;
use crate::logic::{Op, Term, Type};

impl Maker<'_> {
    /// That a bound integer lies between two variables.
    pub(super) fn add_intervals(&mut self) {
        let ends = Vec::from_iter(self.words.scope.iter().copied().filter(|x| x.ty() == Type::int()).take(6));
        for name in self.bound.names(self.sorts).concat().into_iter().filter(|name| name.ty() == Type::int()) {
            for pair in combinations(&[ends.clone(), ends.clone()], usize::MAX).iter().filter(|pair| pair[0] != pair[1])
            {
                self.add(name.is_in(pair[0].join(Op::Interval, pair[1])), 1);
            }
        }
    }

    /// Comparisons of an integer variable with the sum of two terms.
    pub(super) fn add_sums(&mut self) {
        let is_simple = |(term, cost): &(Term, i32)| {
            *cost <= 1 && (term.is_var() || *term == Term::int(1)) && !self.is_bound(*term)
        };
        let simple = Vec::from_iter(self.of_type(Type::int()).into_iter().filter(is_simple).take(12));
        for three in combinations(&[simple.clone(), simple.clone(), simple.clone()], usize::MAX) {
            let [a, b, c] = [0, 1, 2].map(|at| simple.iter().position(|known| *known == three[at]));
            if b < c && a != b && a != c {
                self.compare(
                    three[0].0,
                    three[1].0.join(Op::Add, three[2].0),
                    3 + three.iter().map(|part| part.1).sum::<i32>(),
                );
            }
        }
    }

    /// The model's atoms with a variable in the place of another name or of a number.
    pub(super) fn vary(&mut self, harvested: &IndexSet<Term>) {
        let is_fit = |term: &&Term| term.ty().is_predicate() && term.size() > 3 && term.op() != Op::Partition;
        for atom in harvested.iter().filter(is_fit) {
            let mut olds = IndexSet::new();
            atom.visit(&mut |part| {
                let is_leaf = part.as_int().is_some() || (part.is_var() && atom.mentions(part) && !self.is_bound(part));
                olds.extend(
                    (is_leaf || (part.op() == Op::Sub && !part.has_binder() && self.is_fixed(part))).then_some(part),
                );
            });
            for old in olds {
                for new in self.words.scope.iter().filter(|new| new.ty() == old.ty() && **new != old) {
                    let varied = positive(atom.replace(&[(old, *new)].into_iter().collect()));
                    varied.into_iter().for_each(|varied| self.add(varied, 3 + atom.size() as i32 / 4));
                }
            }
        }
    }

    /// That some member of a bound set meets two literals.
    pub(super) fn add_witnesses(&mut self, harvested: &IndexSet<Term>) {
        let names = self.bound.names(self.sorts).concat();
        for set in names.iter().filter(|name| name.ty().is_set()) {
            let Some(member) = names.iter().find(|name| Some(name.ty()) == set.ty().element()) else { continue };
            let is_about = |(atom, cost): &(&Term, &i32)| {
                let is_own = |name: &Term| {
                    name == member || !self.is_bound(*name) || (name.ty() != member.ty() && !name.ty().is_set())
                };
                let is_local = atom.free().iter().filter(|name| self.is_bound(**name)).count() <= 3;
                (harvested.contains(*atom) || (**cost <= 1 && self.words.richness > 1))
                    && atom.op() != Op::Or
                    && atom.mentions(*member)
                    && atom.mentions_any(&self.sorts.variables)
                    && is_local
                    && !atom.has_binder()
                    && atom.free().iter().all(is_own)
            };
            let about = Vec::from_iter(self.atoms.iter().filter(is_about).map(|(atom, cost)| (*atom, *cost)).take(90));
            for (index, &(a, cost)) in about.iter().enumerate() {
                let some =
                    |body: Vec<Term>| Term::exists(&[*member], Term::and([member.is_in(*set)].into_iter().chain(body)));
                [a, a.negated()].into_iter().for_each(|literal| self.add(some(vec![literal]), 2 + cost));
                let shares =
                    |b: Term| a.free().iter().any(|name| name != member && b.mentions(*name) && names.contains(name));
                for &(b, more) in about[..index].iter().filter(|(b, _)| shares(*b)) {
                    for pair in combinations(&[vec![a, a.negated()], vec![b, b.negated()]], 4) {
                        self.add(some(pair), 3 + cost + more);
                    }
                }
            }
        }
    }
}
