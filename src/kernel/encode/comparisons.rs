//! Which terms of a sequent are compared with each other. Every lemma is a law of `counting` or `numbers`, so the
//! choice bears only on what can be proved.

use indexmap::IndexMap;

use super::facts::Facts;
use super::forms::is_opaque;
use super::schema::{Need, Wanted};
use super::{counting, numbers};
use crate::logic::{Op, Term, Type};

/// The terms without holes that are at most a few lemmas away from the sequent.
pub(super) struct Near {
    terms: Vec<Wanted>,
    depth: usize,
}

impl Near {
    pub fn new(closed: &[Wanted], depth: usize) -> Near {
        Near { terms: closed.iter().filter(|wanted| wanted.generation < depth).cloned().collect(), depth }
    }

    /// How sizes, products, powers, quotients, remainders and extrema compare, two at a time.
    pub fn ordering_lemmas(&self, facts: &Facts) -> Vec<Term> {
        let sizes = self.pairs_under(Op::Card);
        let mut lemmas = Vec::new();
        for (a, b) in &sizes {
            lemmas.push(counting::included(a.arg(0), b.arg(0), true));
        }
        for (a, b) in self.pairs_under(Op::Finite) {
            lemmas.push(counting::included(a.arg(0), b.arg(0), false));
        }
        for (p, q) in self.pairs_under(Op::Power).into_iter().filter(|(p, _)| p.ty() == Type::int()) {
            lemmas.push(numbers::powers(p, q));
        }
        for (p, q) in self.pairs_under(Op::Div) {
            lemmas.push(numbers::quotients(p, q));
        }
        for (p, q) in self.pairs_under(Op::Mod) {
            lemmas.push(numbers::remainders(p, q));
        }
        let divides = |wanted: &&Wanted| wanted.need == Need::Laws && matches!(wanted.term.op(), Op::Div | Op::Mod);
        for Wanted { term, .. } in self.terms.iter().filter(divides).take(4) {
            lemmas.extend(facts.products.iter().filter_map(|product| numbers::near_multiple(*term, *product)).take(3));
        }
        let varies = |product: &&Term| {
            let is_square = product.arg(0) == product.arg(1);
            (is_square || self.depth > 1) && product.args().iter().all(|factor| factor.as_int().is_none())
        };
        let products: Vec<Term> = facts.products.iter().filter(varies).copied().take(4 * self.depth).collect();
        for p in &products {
            lemmas.extend(products.iter().filter(|q| *q != p).map(|q| numbers::products(*p, *q)));
            lemmas.extend(products.iter().filter(|q| *q != p).filter_map(|q| numbers::multiples(*p, *q)));
        }
        for (a, b) in sizes.iter().take(2 * self.depth) {
            lemmas.push(counting::nearly_included(a.arg(0), b.arg(0)));
        }
        for (a, b) in [Op::Min, Op::Max].into_iter().flat_map(|op| self.pairs_under(op)) {
            lemmas.extend(numbers::extremum(a, &[b]));
        }
        lemmas
    }

    /// Two sets at a time that are members or arguments, where it matters whether they are the same.
    pub fn sets_as_values(&self) -> Vec<(Term, Term)> {
        let mut pairs = self.pairs(|wanted| wanted.need == Need::Identity, Term::ty);
        pairs.retain(|(a, b)| a.rank() < b.rank());
        pairs
    }

    /// How the counted sets compare with those that the goal lists and the hypotheses relate them to.
    pub fn size_lemmas(&self, facts: &Facts) -> Vec<Term> {
        let counted: Vec<Term> = self.counted().into_values().flatten().collect();
        let is_counted = |term: Term| counted.iter().any(|set| term.mentions_any(set.free()));
        let mut lemmas = Vec::new();
        for &set in counted.iter().filter(|set| is_opaque(**set)).take(3) {
            lemmas.push(counting::at_least(set, 3));
            for &listed in facts.listed.iter().filter(|listed| listed.ty() == set.ty()).take(2) {
                lemmas.extend([counting::included(set, listed, true), counting::included(listed, set, true)]);
            }
        }
        for fact in facts.structure.iter().filter(|fact| fact.op() == Op::Subset && is_counted(**fact)).take(3) {
            lemmas.push(counting::included(fact.arg(0), fact.arg(1), true));
        }
        // An injection into a finite set fills it just if the two are of one size.
        let is_injection =
            |fact: &&Term| fact.op() == Op::In && matches!(fact.arg(1).op(), Op::Arrow(arrow) if arrow.injective);
        for fact in facts.structure.iter().filter(is_injection).take(3) {
            let range = fact.arg(1).arg(1);
            if is_counted(range) || facts.finite.contains(&range.under(Op::Finite)) {
                lemmas.push(counting::included(fact.arg(0).under(Op::Ran), range, true));
            }
        }
        lemmas
    }

    /// The counted sets of each type as sums of the regions of their Venn diagram.
    pub fn region_lemmas(&self) -> Vec<Term> {
        self.counted().values().flat_map(|sets| counting::regions(sets)).collect()
    }

    /// The sets under `card` in the sequent itself, by type.
    fn counted(&self) -> IndexMap<Type, Vec<Term>> {
        let mut counted: IndexMap<Type, Vec<Term>> = IndexMap::new();
        for wanted in &self.terms {
            if wanted.need == Need::Laws && wanted.term.op() == Op::Card && wanted.generation == 0 {
                counted.entry(wanted.term.arg(0).ty()).or_default().push(wanted.term.arg(0));
            }
        }
        counted
    }

    /// Two applications of an operator at a time, whose first operands have one type.
    fn pairs_under(&self, op: Op) -> Vec<(Term, Term)> {
        self.pairs(|wanted| wanted.need == Need::Laws && wanted.term.op() == op, |term| term.arg(0).ty())
    }

    /// Some ordered pairs of different terms of one kind, those nearest to the goal first.
    fn pairs(&self, fits: impl Fn(&Wanted) -> bool, kind: impl Fn(Term) -> Type) -> Vec<(Term, Term)> {
        let terms: Vec<&Wanted> = self.terms.iter().filter(|wanted| fits(wanted)).collect();
        let all = terms.iter().flat_map(|a| terms.iter().map(move |b| (*a, *b)));
        let mut all: Vec<_> = all.filter(|(a, b)| a.term != b.term && kind(a.term) == kind(b.term)).collect();
        all.sort_by_key(|(a, b)| {
            (usize::from(!a.is_central) + usize::from(!b.is_central), a.generation + b.generation)
        });
        all.into_iter().take(12 * self.depth).map(|(a, b)| (a.term, b.term)).collect()
    }
}
