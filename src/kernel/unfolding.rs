//! The definitions of the operators of theories.

use rustc_hash::FxHashMap;

use super::simplify::simplify;
use super::theorem::Theorem;
use crate::logic::{Op, Term};

impl Theorem {
    /// `P ⇔ P'`, where P' has what each `wanted` call unfolds to in its place, if the call's condition simplifies to ⊤
    /// or to the conclusion of a `known` theorem. Where a name in it is bound, the theorem must assume nothing of it.
    pub fn unfolding(formula: Term, wanted: &dyn Fn(Term) -> bool, known: &[Theorem]) -> Theorem {
        let mut unfolder = Unfolder { wanted, known, bound: Vec::new(), used: Vec::new(), done: FxHashMap::default() };
        let unfolded = unfolder.term(formula);
        Theorem::from_all(unfolder.used, formula.join(Op::Iff, unfolded))
    }
}

struct Unfolder<'a> {
    wanted: &'a dyn Fn(Term) -> bool,
    known: &'a [Theorem],
    bound: Vec<Term>,
    used: Vec<&'a Theorem>,
    /// Of the terms in which no bound name is free.
    done: FxHashMap<Term, Term>,
}

impl Unfolder<'_> {
    /// The outermost calls go first, and what they unfold to is left as it is.
    fn term(&mut self, term: Term) -> Term {
        let is_outer = !term.mentions_any(&self.bound);
        if let Some(known) = (!term.has_calls()).then_some(&term).or(self.done.get(&term).filter(|_| is_outer)) {
            return *known;
        }
        let result = self.call(term).unwrap_or_else(|| {
            self.bound.extend(term.bound());
            let inside = term.map_args(|part| self.term(part));
            self.bound.truncate(self.bound.len() - term.bound().len());
            inside
        });
        self.done.extend(is_outer.then_some((term, result)));
        result
    }

    fn call(&mut self, term: Term) -> Option<Term> {
        let (condition, value) = term.operator().filter(|_| (self.wanted)(term)).and_then(|_| term.unfolded())?;
        let condition = simplify(condition);
        if condition.op() != Op::True {
            let bound = Vec::from_iter(self.bound.iter().copied().filter(|var| condition.mentions(*var)));
            let fits = |theorem: &&Theorem| {
                theorem.conclusion() == condition && !theorem.hypotheses().iter().any(|own| own.mentions_any(&bound))
            };
            self.used.push(self.known.iter().find(fits)?);
        }
        Some(value)
    }
}
