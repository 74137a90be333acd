//! Terms with holes, so that one lemma serves every instance of a term under a quantifier.

use super::forms::is_opaque;
use crate::logic::{Op, Symbol, Term, Type};

/// What the solver must be told about a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Need {
    /// The members of a set that is used as a value.
    Members,
    /// What applying a relation gives.
    Choice,
    /// The laws of its operator.
    Laws,
    /// The equations of its head, one for each constructor.
    Cases,
    /// That it is the same value as any set with the same members.
    Identity,
}

/// A term that a lemma must explain.
#[derive(Clone)]
pub(super) struct Wanted {
    pub need: Need,
    pub term: Term,
    pub holes: Vec<Term>,
    /// How many lemmas lie between it and the sequent.
    pub generation: usize,
    /// Whether it comes from the goal.
    pub is_central: bool,
}

pub(super) fn hole(kind: &str, index: usize, ty: Type) -> Term {
    Term::var(Symbol::new(&format!("#{kind}{index}")), ty)
}

/// A binder, or `bool(P)`, as a shape and the largest expressions in it that do not depend on what it binds.
///
/// Terms of one shape are the same function of those expressions.
pub(super) fn abstracted(term: Term) -> (Term, Vec<Term>) {
    let mut operands = Vec::new();
    let shape = map_operands(term, &mut Vec::new(), &mut |operand| {
        operands.push(operand);
        hole("a", operands.len(), operand.ty())
    });
    (shape.canonical(), operands)
}

fn map_operands(term: Term, bound: &mut Vec<Term>, map: &mut dyn FnMut(Term) -> Term) -> Term {
    bound.extend(term.bound());
    let result = term.map_args(|arg| {
        let is_operand = !arg.ty().is_predicate() && !arg.mentions_any(bound);
        if is_operand { map(arg) } else { map_operands(arg, bound, map) }
    });
    bound.truncate(bound.len() - term.bound().len());
    result
}

/// A term with a hole for each part that depends on a quantified variable, but for the set operators above them.
/// Returns it with its holes, all of which the solver can fill by matching.
pub(super) fn schema(term: Term, quantified: &[Term], need: Need) -> (Term, Vec<Term>) {
    let mut holes = Vec::new();
    let schema =
        if need == Need::Laws { below(term, quantified, &mut holes) } else { generalise(term, quantified, &mut holes) };
    (schema, holes)
}

fn below(term: Term, quantified: &[Term], holes: &mut Vec<Term>) -> Term {
    map_operands(term, &mut Vec::new(), &mut |operand| generalise(operand, quantified, holes))
}

fn generalise(term: Term, quantified: &[Term], holes: &mut Vec<Term>) -> Term {
    if !term.mentions_any(quantified) {
        return term;
    }
    if term.op() == Op::Maplet || (term.ty().is_set() && !is_opaque(term)) {
        return below(term, quantified, holes);
    }
    holes.push(hole("s", holes.len(), term.ty()));
    holes[holes.len() - 1]
}
