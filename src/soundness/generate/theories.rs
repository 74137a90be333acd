//! Terms with the datatypes and the operators of the library.

use std::sync::{Arc, LazyLock};

use super::Generator;
use crate::logic::{Call, Head, Op, Term, Type};
use crate::model::Context;
use crate::testing::prepare;

/// The library, and what it lacks: finite datatypes, a nested one, a predicate, and a condition that is no type.
pub static THEORIES: LazyLock<Vec<Arc<Context>>> = LazyLock::new(|| {
    let text = "theory Extras imports Closures Lists Options Sequences Sums parameters T
        datatype Either(T) is blank ∣ both(flag ∈ BOOL, inner ∈ Option(T)) ∣ bag(items ∈ ℙ(T))
        predicate within(x ∈ T, l ∈ List(T)) case l = nil is ⊥ case l = cons(y, m) is x = y ∨ within(x, m)
        operator half(n ∈ ℤ) where n ∈ {−2, 0, 2, 4} is n ÷ 2
        end";
    prepare(text).model.components.last().unwrap().contexts()
});

pub fn heads() -> impl Iterator<Item = Head> {
    THEORIES.iter().flat_map(|context| &context.theory).flat_map(|theory| &theory.heads).map(|(_, head)| *head)
}

/// Each head has one parameter at most.
fn at(head: Head, ty: Type) -> Call {
    Call::at(head, &vec![ty; head.parameters().0.len()])
}

fn named(name: &str, ty: Type) -> Call {
    at(heads().find(|head| head.name() == name).unwrap(), ty)
}

impl Generator {
    /// A type that the theories have operators for.
    pub(super) fn type_of_theories(&mut self, base: Type) -> Type {
        let datatype = self.choose(&["List", "List", "Option", "Either"]);
        match self.rng.usize(..10) {
            0..3 => Type::relation(Type::int(), base),
            3..5 => Type::relation(base, Type::int()),
            5 => Type::relation(base, base),
            _ => named(datatype, base).result.element().unwrap(),
        }
    }

    /// What the operators for its type ask of a name.
    pub(super) fn typing_of_theories(&mut self, name: Term) -> Option<Term> {
        let (source, target) = name.ty().ends()?;
        if source == Type::int() && self.chance(75) {
            Some(name.is_in(named("seq", target).of(&[self.term(target.set(), 0)])))
        } else {
            let functions =
                Term::of_type(source).join(Op::Arrow(crate::logic::Arrow::FUNCTION), self.term(target.set(), 0));
            (target == Type::int()).then(|| Term::and([name.is_in(functions), name.under(Op::Finite)]))
        }
    }

    /// A call or a `COND` of a type.
    pub(super) fn call(&mut self, ty: Type, depth: usize) -> Option<Term> {
        if !ty.is_predicate() && self.chance(12) {
            return Some(self.node(Op::Cond, &[Type::predicate(), ty, ty], depth));
        }
        let mut parts = vec![self.element(), self.element()];
        ty.any(&mut |kind| {
            parts.extend(Some(Type::new(kind)).filter(|part| !part.is_predicate()));
            false
        });
        let mut calls = Vec::from_iter(heads().flat_map(|head| parts.iter().map(move |part| at(head, *part))));
        calls.retain(|call| call.result == ty && call.types.iter().all(|own| own.carriers().len() < 3));
        // Mostly on the names that there are.
        let is_at_hand = |call: &&Call| call.operands.iter().any(|ty| self.names.iter().any(|name| name.ty() == *ty));
        let at_hand = Vec::from_iter(calls.iter().filter(is_at_hand).copied());
        let calls = if at_hand.is_empty() || self.chance(20) { calls } else { at_hand };
        let call = (!calls.is_empty()).then(|| self.choose(&calls))?;
        Some(call.of(&Vec::from_iter(call.operands.iter().map(|ty| self.operand(*ty, depth)))))
    }

    /// A relation from the integers is mostly a sequence.
    fn operand(&mut self, ty: Type, depth: usize) -> Term {
        let names = Vec::from_iter(self.names.iter().copied().filter(|name| name.ty() == ty));
        match ty.ends() {
            _ if !names.is_empty() && self.chance(50) => self.choose(&names),
            Some((source, target)) if source == Type::int() && self.chance(80) => {
                (depth > 0).then(|| self.call(ty, depth - 1)).flatten().unwrap_or_else(|| {
                    let members = (1..=self.rng.i64(0..=3)).map(|index| Term::int(index).maps_to(self.leaf(target)));
                    Term::set_of(Type::pair(source, target), members.collect())
                })
            }
            _ => self.term(ty, depth),
        }
    }
}
