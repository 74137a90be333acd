//! Rules for the connectives and quantifiers.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::logic::{Op, Term};

pub fn not(term: Term) -> Term {
    match term.view() {
        (Op::True | Op::False, _) => Term::truth(term.op() == Op::False),
        (Op::Not, &[inner]) => inner,
        (Op::Lt, &[a, b]) => b.join(Op::Le, a),
        (Op::Le, &[a, b]) => b.join(Op::Lt, a),
        _ => term.negated(),
    }
}

pub fn and(parts: impl IntoIterator<Item = Term>) -> Term {
    junction(Op::And, parts)
}

pub fn or(parts: impl IntoIterator<Item = Term>) -> Term {
    junction(Op::Or, parts)
}

fn junction(op: Op, parts: impl IntoIterator<Item = Term>) -> Term {
    let neutral = Term::truth(op == Op::And);
    let mut distinct: IndexSet<Term, FxBuildHasher> = IndexSet::default();
    for part in parts {
        if part.op() == op {
            distinct.extend(part.args());
        } else if part != neutral {
            distinct.insert(part);
        }
    }
    let decides = |part: &Term| match part.view() {
        (Op::Not, [inner]) => distinct.contains(inner),
        (head, _) => matches!(head, Op::True | Op::False) && *part != neutral,
    };
    if distinct.iter().any(decides) { not(neutral) } else { Term::fold(op, distinct).unwrap_or(neutral) }
}

pub fn implies(premise: Term, conclusion: Term) -> Term {
    match (premise.op(), conclusion.view()) {
        (Op::True, _) => conclusion,
        (Op::False, _) | (_, (Op::True, _)) => Term::truth(true),
        (_, (Op::False, _)) => not(premise),
        (_, (Op::Implies, &[inner, conclusion])) => implies(and([premise, inner]), conclusion),
        _ if premise == conclusion || (premise.op() == Op::And && premise.args().contains(&conclusion)) => {
            Term::truth(true)
        }
        _ => premise.implies(conclusion),
    }
}

pub(super) fn rewrite(term: Term) -> Option<Term> {
    Some(match term.view() {
        (Op::Not, &[inner]) => not(inner),
        (op @ (Op::And | Op::Or), parts) => junction(op, parts.iter().copied()),
        (Op::Implies, &[premise, conclusion]) => implies(premise, conclusion),
        (Op::Iff, &[a, b]) => match (a.op(), b.op()) {
            _ if a.identical(b) => Term::truth(true),
            (Op::True, _) => b,
            (Op::False, _) => not(b),
            (_, Op::True | Op::False) => b.join(Op::Iff, a),
            _ => return None,
        },
        (Op::Bool, &[inner]) => match inner.op() {
            Op::True => Term::new(Op::BoolTrue, []),
            Op::False => Term::new(Op::BoolFalse, []),
            _ => return None,
        },
        (op, &[body]) => quantifier(op, term.bound(), body),
        _ => return None,
    })
}

fn quantifier(op: Op, vars: &[Term], body: Term) -> Term {
    if body.op() == op && !body.bound().iter().any(|inner| vars.contains(inner)) {
        return Term::quantify(op, &[vars, body.bound()].concat(), body.arg(0));
    }
    let premises = if op == Op::Exists { body.conjuncts() } else { clause(body).0 };
    match one_point(vars, &premises) {
        Some((var, value)) => {
            let rest: Vec<Term> = vars.iter().copied().filter(|other| *other != var).collect();
            Term::quantify(op, &rest, body.instantiate(&[var], &[value]))
        }
        None => Term::quantify(op, vars, body),
    }
}

/// A formula as premises and the conclusion that they imply.
pub fn clause(formula: Term) -> (Vec<Term>, Term) {
    match formula.view() {
        (Op::Implies, &[premise, conclusion]) => {
            let (more, conclusion) = clause(conclusion);
            ([premise.conjuncts(), more].concat(), conclusion)
        }
        (Op::Not, &[inner]) => (inner.conjuncts(), Term::truth(false)),
        (Op::Or, parts) => {
            let (negative, positive): (Vec<Term>, Vec<Term>) = parts.iter().partition(|part| part.op() == Op::Not);
            (negative.iter().flat_map(|part| part.arg(0).conjuncts()).collect(), Term::or(positive))
        }
        _ => (Vec::new(), formula),
    }
}

/// One of `vars` to which a premise gives a value, and that value.
pub fn one_point(vars: &[Term], premises: &[Term]) -> Option<(Term, Term)> {
    let sides = premises
        .iter()
        .filter(|premise| premise.op() == Op::Eq)
        .flat_map(|eq| [(eq.arg(0), eq.arg(1)), (eq.arg(1), eq.arg(0))]);
    // Substituting a large value many times over could blow the formula up.
    sides.into_iter().find(|(var, value)| vars.contains(var) && !value.mentions(*var) && value.size() <= 400)
}
