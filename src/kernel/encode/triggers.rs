//! Which terms make the solver instantiate a quantifier.

use crate::logic::{Op, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Triggers {
    /// Z3 chooses: any term that holds all the variables.
    Liberal,
    /// Where there are applications, only they trigger, so that no instance makes a new one.
    Applications,
}

/// Each trigger is a list of terms that together hold every variable. With none, Z3 chooses.
pub(super) fn choose(quantifier: Term, policy: Triggers) -> Vec<Vec<Term>> {
    if policy == Triggers::Liberal {
        return Vec::new();
    }
    let vars = quantifier.bound();
    let mut found = Vec::new();
    applications(quantifier.arg(0), vars, &mut Vec::new(), &mut found);
    let covers = |term: &Term| vars.iter().all(|var| term.mentions(*var));
    let smallest = |term: &&Term| {
        covers(term) && !term.args().iter().any(|arg| arg.any(&mut |inner| found.contains(&inner) && covers(&inner)))
    };
    found.iter().filter(smallest).map(|term| vec![*term]).collect()
}

fn applications(term: Term, vars: &[Term], inner: &mut Vec<Term>, found: &mut Vec<Term>) {
    if !term.mentions_any(vars)
        || (!term.ty().is_predicate() && !term.bound().is_empty())
        || matches!(term.op(), Op::Bool | Op::Cond)
    {
        return;
    }
    let is_call = term.op() == Op::Apply || term.operator().is_some();
    if is_call && is_pattern(term) && !term.mentions_any(inner) && !found.contains(&term) {
        found.push(term);
    }
    inner.extend(term.bound());
    term.args().iter().for_each(|arg| applications(*arg, vars, inner, found));
    inner.truncate(inner.len() - term.bound().len());
}

/// Whether the solver can match the term as it stands: it holds no arithmetic.
fn is_pattern(term: Term) -> bool {
    match term.op() {
        Op::Var(_) | Op::Int(_) | Op::BoolTrue | Op::BoolFalse => true,
        Op::Apply | Op::Maplet | Op::Inverse => term.args().iter().all(|arg| is_pattern(*arg)),
        Op::Call(_) => term.args().iter().all(|arg| is_operand(*arg)),
        _ => false,
    }
}

/// The operand of a theory's operator may be a set of any form.
fn is_operand(term: Term) -> bool {
    let is_named = term.ty().is_set() && term.bound().is_empty() && term.op() != Op::Cond;
    is_pattern(term) || ((is_named || term.op() == Op::Maplet) && term.args().iter().all(|arg| is_operand(*arg)))
}
