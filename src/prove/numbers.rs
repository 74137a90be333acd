//! A sequent as arithmetic alone. Z3 has complete methods for products, but only where there is nothing else.

use rustc_hash::FxHashSet;

use super::subgoal::WayBack;
use crate::logic::{Op, Substitution, Symbol, Term, Type};

/// Whether it multiplies or divides by something that is not a number.
pub(super) fn is_nonlinear(formula: Term) -> bool {
    let varies = |term: &Term| !term.free().is_empty();
    formula.any(&mut |term| match term.view() {
        (Op::Mul, factors) => factors.iter().filter(|factor| varies(factor)).count() > 1,
        (Op::Div | Op::Mod, [_, divisor]) => varies(divisor),
        (Op::Power, _) => varies(&term),
        _ => false,
    })
}

/// The hypotheses that compare numbers, and the goal, with a new name for each number that comes from a call or a set.
pub(super) fn alone(mut hypotheses: Vec<Term>, goal: Term) -> Option<(Vec<Term>, Term, WayBack)> {
    let mut taken: Vec<Term> = hypotheses.iter().copied().chain([goal]).collect();
    let (mut names, mut seen) = (Substitution::default(), FxHashSet::default());
    hypotheses.retain(|formula| !formula.has_binder());
    for formula in hypotheses.iter().chain([&goal]) {
        formula.visit_new(&mut seen, &mut |term| {
            if is_number(term) && matches!(term.op(), Op::Apply | Op::Card | Op::Min | Op::Max | Op::Call(_)) {
                let name = Term::var(Symbol::new("number"), term.ty()).fresh_among(&taken);
                taken.push(name);
                names.insert(term, name);
            }
        });
    }
    let named = |formula: &Term| {
        let is_other = &mut |term: Term| term.has_binder() || !(is_number(term) || term.ty().is_predicate());
        Some(formula.replace(&names)).filter(|formula| !formula.any(is_other))
    };
    let (hypotheses, goal) = (hypotheses.iter().filter_map(named).collect(), named(&goal)?);
    let (values, mut way_back): (Substitution, _) =
        (names.iter().map(|(term, name)| (*name, *term)).collect(), WayBack::default());
    way_back.push(move |theorem| theorem.with_values(&values));
    Some((hypotheses, goal, way_back))
}

fn is_number(term: Term) -> bool {
    term.ty() == Type::int() || term.ty() == Type::real()
}
