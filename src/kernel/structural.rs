//! Goals that follow from the form of their terms and the typing hypotheses, with no solver.

use std::cell::{Cell, RefCell};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::covers::{Reason, reasons};
use super::simplify::{direct_supersets, simplify};
use crate::logic::{Arrow, Op, Term};

/// Those of the hypotheses that a goal follows from.
pub(super) fn prove<T>(hypotheses: &IndexMap<Term, T, FxBuildHasher>, goal: Term) -> Option<Used> {
    Rules { hypotheses, fuel: Cell::new(300), pending: RefCell::default() }.holds(goal, 8)
}

/// The hypotheses of a derivation.
type Used = Vec<Term>;

struct Rules<'a, T> {
    hypotheses: &'a IndexMap<Term, T, FxBuildHasher>,
    fuel: Cell<usize>,
    /// The sets whose finiteness is being derived.
    pending: RefCell<Vec<Term>>,
}

impl<T> Rules<'_, T> {
    fn holds(&self, goal: Term, depth: usize) -> Option<Used> {
        let goal = simplify(goal);
        if self.hypotheses.contains_key(&goal) {
            return Some(vec![goal]);
        }
        let depth = depth.checked_sub(1)?;
        self.fuel.set(self.fuel.get().checked_sub(1)?);
        match goal.view() {
            (Op::True, _) => Some(Vec::new()),
            (Op::And, parts) => self.all(parts.iter().copied(), depth),
            (Op::Finite, &[set]) => self.finite(set, depth),
            (Op::In, &[f, set])
                if set.op() == Op::Arrow(Arrow::FUNCTION) && set.args().iter().all(|side| side.is_type()) =>
            {
                self.function(f, depth)
            }
            (Op::In, &[x, set]) => self.member(x, set, depth),
            _ => None,
        }
    }

    fn all(&self, goals: impl IntoIterator<Item = Term>, depth: usize) -> Option<Used> {
        goals.into_iter().map(|goal| self.holds(goal, depth)).collect::<Option<Vec<Used>>>().map(|all| all.concat())
    }

    /// A derivation that uses `fact`, and then needs `goal`.
    fn after(&self, fact: Term, goal: Term, depth: usize) -> Option<Used> {
        self.holds(goal, depth).map(|used| [used, vec![fact]].concat())
    }

    fn facts(&self) -> impl Iterator<Item = Term> {
        self.hypotheses.keys().copied()
    }

    /// The hypotheses `f ∈ A arrow B`, each with its arrow, A and B.
    fn arrows(&self, f: Term) -> impl Iterator<Item = (Term, Arrow, Term, Term)> {
        self.facts().filter(move |fact| fact.op() == Op::In && fact.arg(0) == f).filter_map(|fact| {
            match fact.arg(1).view() {
                (Op::Arrow(arrow), &[domain, range]) => Some((fact, arrow, domain, range)),
                _ => None,
            }
        })
    }

    fn member(&self, x: Term, set: Term, depth: usize) -> Option<Used> {
        let in_domain = || {
            let (Op::Dom, &[f]) = set.view() else { return None };
            self.arrows(f)
                .filter(|found| found.1.total)
                .find_map(|(fact, _, domain, _)| self.after(fact, x.is_in(domain), depth))
        };
        let in_range = || {
            let (Op::Apply, &[f, argument]) = x.view() else { return None };
            self.arrows(f)
                .filter(|found| found.3 == set)
                .find_map(|(fact, ..)| self.after(fact, argument.is_in(f.under(Op::Dom)), depth))
        };
        in_domain().or_else(in_range).or_else(|| self.overridden(x, set, depth))
    }

    /// Overriding a function at one point of its domain, by a value of its range, leaves it in its set.
    fn overridden(&self, function: Term, set: Term, depth: usize) -> Option<Used> {
        let ((Op::Override, &[f, update]), (Op::Arrow(arrow), &[domain, range])) = (function.view(), set.view()) else {
            return None;
        };
        let (Op::Enumeration, &[pair]) = update.view() else { return None };
        if arrow.injective || arrow.surjective {
            return None;
        }
        self.all([f.is_in(set), pair.is_in(domain.join(Op::Product, range))], depth)
    }

    fn function(&self, f: Term, depth: usize) -> Option<Used> {
        let is_function = |part: &Term| part.is_a(Arrow::FUNCTION);
        let stated = self.arrows(f).find(|found| found.1.functional).map(|found| vec![found.0]);
        stated.or_else(|| match f.view() {
            (Op::Id | Op::Prj1 | Op::Prj2 | Op::Succ | Op::Pred | Op::Enumeration, [] | [_]) => Some(Vec::new()),
            (Op::Comprehension, _) => f.as_lambda().map(|_| Vec::new()),
            (Op::Inverse, &[inner]) => self.arrows(inner).find(|found| found.1.injective).map(|found| vec![found.0]),
            (Op::Override | Op::Compose | Op::Direct | Op::Parallel, parts) => {
                self.all(parts.iter().map(is_function), depth)
            }
            _ => direct_supersets(f).iter().find_map(|larger| self.holds(is_function(larger), depth)),
        })
    }

    fn finite(&self, set: Term, depth: usize) -> Option<Used> {
        // A reason often leads back to the set that it is for.
        if self.pending.borrow().contains(&set) {
            return None;
        }
        self.pending.borrow_mut().push(set);
        let mentions_it = |fact: &Term| set.free().first().is_none_or(|name| fact.mentions(*name));
        let facts: Vec<Term> = self.facts().filter(mentions_it).collect();
        let is_stated =
            |reason: &Reason| reason.condition.conjuncts().iter().any(|part| self.hypotheses.contains_key(part));
        let mut all = reasons(set, &facts);
        all.sort_by_key(|reason| (!is_stated(reason), reason.fact.is_none()));
        let follows = |Reason { condition, fact }| Some([self.holds(condition, depth)?, Vec::from_iter(fact)].concat());
        let used = all.into_iter().find_map(follows);
        self.pending.borrow_mut().pop();
        used
    }
}
