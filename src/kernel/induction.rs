//! The laws of induction.

use super::theorem::Theorem;
use crate::logic::{Op, Term, Type};

/// How the naturals, or the finite sets of a type, are all built from a first one.
pub struct Induction {
    var: Term,
    /// The member that a step adds to a set.
    new: Option<Term>,
}

impl Induction {
    /// On an integer, without `new`; or on a set, with a variable `new` for the member that is added.
    pub fn on(var: Term, new: Option<Term>) -> Option<Induction> {
        let fits = match new {
            None => var.ty() == Type::int(),
            Some(new) => new.is_var() && new.ty().set() == var.ty(),
        };
        (var.is_var() && fits).then_some(Induction { var, new })
    }

    /// `0 ≤ n`, or `finite(s)`.
    pub fn domain(&self) -> Term {
        if self.new.is_some() { self.var.under(Op::Finite) } else { Term::int(0).join(Op::Le, self.var) }
    }

    /// `0`, or `∅`.
    pub fn first(&self) -> Term {
        self.new.map_or(Term::int(0), |new| Term::empty(new.ty()))
    }

    /// `n + 1`, or `s ∪ {new}`.
    pub fn next(&self) -> Term {
        match self.new {
            None => self.var.join(Op::Add, Term::int(1)),
            Some(new) => self.var.join(Op::Union, new.under(Op::Enumeration)),
        }
    }

    /// What a step may assume: the domain, and that the member is new.
    pub fn condition(&self) -> Term {
        Term::and([self.domain()].into_iter().chain(self.new.map(|new| new.is_in(self.var).negated())))
    }

    /// The variables for which a step must hold.
    pub fn variables(&self) -> Vec<Term> {
        [self.var].into_iter().chain(self.new).collect()
    }

    /// `P(first) ∧ (∀variables·condition ⇒ (P ⇒ P(next))) ∧ domain ⇒ P`.
    pub fn law(&self, property: Term) -> Option<Theorem> {
        if self.new.is_some_and(|new| property.mentions(new)) {
            return None;
        }
        let at = |value: Term| property.instantiate(&[self.var], &[value]);
        let step = Term::forall(&self.variables(), self.condition().implies(property.implies(at(self.next()))));
        Some(Theorem::new([], Term::and([at(self.first()), step, self.domain()]).implies(property)))
    }
}

impl Theorem {
    /// `(∀n·P(neighbour) ⇒ P) ∧ (∀n·¬limit ⇒ P) ⇒ P`, where the limit bounds n on one side, and the neighbour is one
    /// step nearer to that side. A counterexample would have an endless chain of others, all within the limit.
    pub fn descent(var: Term, limit: Term, property: Term) -> Option<Theorem> {
        let at_neighbour = property.instantiate(&[var], &[Induction::neighbour(var, limit)?]);
        let step = Term::forall(&[var], at_neighbour.implies(property));
        let beyond = Term::forall(&[var], limit.negated().implies(property));
        Some(Theorem::new([], Term::and([step, beyond]).implies(property)))
    }
}

impl Induction {
    /// `n − 1` if the limit is `b ≤ n` or `b < n`, and `n + 1` if it is `n ≤ b` or `n < b`. The bound b must not move with n.
    pub fn neighbour(var: Term, limit: Term) -> Option<Term> {
        let (Op::Le | Op::Lt, &[low, high]) = limit.view() else { return None };
        if !var.is_var() || var.ty() != Type::int() {
            None
        } else if high == var && !low.mentions(var) {
            Some(var.join(Op::Sub, Term::int(1)))
        } else if low == var && !high.mentions(var) {
            Some(var.join(Op::Add, Term::int(1)))
        } else {
            None
        }
    }
}

impl Theorem {
    /// Structural induction: `(∀x, …·P(x) ∧ … ⇒ P(k(x, …))) ∧ … ⇒ P`, with a conjunct for each constructor, which assumes
    /// P of each part of the variable's own type. Every value of a datatype is built in finitely many steps.
    pub fn structural(var: Term, property: Term) -> Option<Theorem> {
        let cases = Induction::patterns(var, &[property])?.into_iter().map(|pattern| {
            let at = |value: Term| property.instantiate(&[var], &[value]);
            let assumed = Term::and(Induction::parts(pattern).into_iter().map(at));
            Term::forall(pattern.free(), assumed.implies(at(pattern)))
        });
        Some(Theorem::new([], Term::and(cases).implies(property)))
    }
}

impl Induction {
    /// For a variable of a datatype: each constructor over distinct variables that are free in none of some terms.
    pub fn patterns(var: Term, terms: &[Term]) -> Option<Vec<Term>> {
        var.ty().data().filter(|_| var.is_var())?;
        let pattern = |(constructor, fields): (usize, Vec<Type>)| {
            let mut taken = [terms, &[var]].concat();
            let mut leaf = |ty: Type| {
                taken.push(Term::fresh(var.name().map_or("x", |name| name.as_str()), ty, &taken));
                taken[taken.len() - 1]
            };
            Term::construct(
                var.ty(),
                constructor,
                &Vec::from_iter(fields.into_iter().map(|ty| Term::tuple_of(ty, &mut leaf))),
            )
        };
        Some(var.ty().cases().enumerate().map(pattern).collect())
    }

    /// The variables of a pattern that have its own type.
    pub fn parts(pattern: Term) -> Vec<Term> {
        pattern.free().iter().copied().filter(|part| part.ty() == pattern.ty()).collect()
    }
}
