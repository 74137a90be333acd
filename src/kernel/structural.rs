//! Goals that follow from the form of their terms and the typing hypotheses, with no solver.

use std::cell::Cell;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::simplify::{direct_supersets, simplify};
use crate::logic::{Arrow, Op, Term, TypeKind};

/// Those of the hypotheses that a goal follows from.
pub(super) fn prove<T>(hypotheses: &IndexMap<Term, T, FxBuildHasher>, goal: Term) -> Option<Used> {
    Rules { hypotheses, fuel: Cell::new(300) }.holds(goal, 8)
}

/// The hypotheses of a derivation.
type Used = Vec<Term>;

struct Rules<'a, T> {
    hypotheses: &'a IndexMap<Term, T, FxBuildHasher>,
    fuel: Cell<usize>,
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
        let finite = |set: Term| set.under(Op::Finite);
        let each = |sets: &[Term]| Term::and(sets.iter().copied().map(finite));
        let mut by_form: Vec<Term> = direct_supersets(set).iter().copied().map(finite).collect();
        let element = set.ty().element()?;
        if !set.is_type() && !element.any(&mut |kind| matches!(kind, TypeKind::Int | TypeKind::Real)) {
            by_form.insert(0, finite(Term::of_type(element)));
        }
        match set.view() {
            (Op::Product | Op::Override | Op::Compose | Op::Direct | Op::Parallel | Op::Arrow(_), parts) => {
                by_form.push(each(parts))
            }
            (Op::Dom, &[r]) => by_form.push(finite(r)),
            (Op::Ran, &[r]) if r.op() == Op::Override => {
                by_form.push(Term::and(r.args().iter().map(|part| finite(part.under(Op::Ran)))))
            }
            (Op::Ran, &[r]) => {
                by_form.extend(direct_supersets(r).iter().map(|larger| larger.under(Op::Ran)).chain([r]).map(finite))
            }
            (Op::Image, &[r, sources]) => {
                by_form.extend([finite(r.under(Op::Ran)), Term::and([finite(sources), r.is_a(Arrow::FUNCTION)])])
            }
            _ => {}
        }
        let by_fact = |fact: Term| match fact.view() {
            (Op::Subset | Op::StrictSubset | Op::Eq, &[part, whole]) if part == set => Some(finite(whole)),
            (Op::Partition, [whole, parts @ ..]) if *whole == set => Some(each(parts)),
            (Op::Partition, [whole, parts @ ..]) if parts.contains(&set) => Some(finite(*whole)),
            (Op::In, &[f, arrows]) => match (arrows.view(), set.view()) {
                ((Op::Arrow(arrow), &[domain, _]), _) if f == set && arrow.functional => Some(finite(domain)),
                ((Op::Arrow(_), sides), _) if f == set => Some(each(sides)),
                ((Op::Arrow(_), &[side, _]), (Op::Dom, &[r])) | ((Op::Arrow(_), &[_, side]), (Op::Ran, &[r]))
                    if r == f =>
                {
                    Some(finite(side))
                }
                _ => None,
            },
            _ => None,
        };
        let by_facts = || self.facts().find_map(|fact| self.after(fact, by_fact(fact)?, depth));
        by_form.into_iter().find_map(|goal| self.holds(goal, depth)).or_else(by_facts)
    }
}
