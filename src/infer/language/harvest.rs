//! The predicates and expressions that the model itself has, over bound names in place of its parameters.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::sorts::{Place, Sorts, typing};
use super::{Bound, combinations};
use crate::logic::{Op, Substitution, Term};
use crate::model::{Effect, Event, Machine};

/// The most nodes in what is taken, the most parameters and bound names in it, and the most instances of it.
const NODES: usize = 45;
const LOCALS: usize = 4;
const INSTANCES: usize = 100;

/// The formulas to harvest: those of the machine, its abstraction and its contexts.
pub fn formulas(machine: &Machine) -> Vec<Term> {
    let mut all = Vec::from_iter(machine.lineage().take(2).flat_map(|own| &own.invariants).map(|fact| fact.term));
    for own in machine.lineage().take(2) {
        all.extend(own.variants.iter().map(|variant| variant.term.equals(variant.term)));
        all.extend(own.events.iter().flat_map(|event| of_event(event)));
    }
    all.extend(machine.contexts.iter().flat_map(|context| &context.axioms).map(|axiom| axiom.term));
    all
}

/// Its guards together with what its actions make true, and its guards with one or two parameters closed by `∃`.
fn of_event(event: &Event) -> Vec<Term> {
    let guards = Vec::from_iter(event.conditions().flat_map(|guard| guard.term.conjuncts()));
    let mut effects = Vec::from_iter(event.witnesses.iter().map(|witness| witness.fact.term));
    for action in &event.actions {
        let Effect::Values(values) = &action.effect else {
            let unprimed = action.targets.iter().map(|x| (x.primed(), *x)).collect();
            effects.push(action.before_after().substitute(&unprimed));
            continue;
        };
        for (target, value) in action.targets.iter().zip(values) {
            effects.extend((!target.ty().is_set()).then(|| target.equals(*value)));
            let added = value
                .args()
                .last()
                .filter(|last| matches!(value.op(), Op::Union | Op::Override) && last.op() == Op::Enumeration);
            effects.extend(added.into_iter().flat_map(|last| last.args()).map(|member| member.is_in(*target)));
        }
    }
    let parameters = event.parameter_terms();
    let pairs = (0..parameters.len()).flat_map(|i| (i..parameters.len()).map(move |j| (i, j)));
    for (i, j) in pairs.filter(|_| parameters.len() <= 6) {
        let closed = if i == j { vec![parameters[i]] } else { vec![parameters[i], parameters[j]] };
        let about = Vec::from_iter(guards.iter().copied().filter(|guard| guard.mentions_any(&closed)));
        if about.iter().filter(|guard| typing(**guard).is_none_or(|(_, set)| !set.is_type())).count() > 1 {
            effects.push(Term::exists(&closed, Term::and(about)));
        }
    }
    vec![Term::and(guards.into_iter().chain(effects))]
}

/// Every atom, quantified predicate and expression in some formulas, with bound names for its other names.
pub fn harvest(formulas: &[Term], sorts: &Sorts, bound: &Bound) -> IndexSet<Term> {
    let mut found = IndexSet::new();
    for formula in formulas {
        let (mut parts, mut typings) = (Vec::new(), FxHashMap::default());
        formula.visit(&mut |part| {
            typing(part).into_iter().for_each(|(name, set)| _ = typings.entry(name).or_insert(set));
            parts.push(part);
        });
        let is_fit = |part: &Term| part.size() <= NODES && (part.has_binder() || !has_update(*part, sorts));
        for part in parts.into_iter().filter(is_fit).filter_map(positive) {
            let locals = Vec::from_iter(part.free().iter().copied().filter(|name| !sorts.is_global(*name)));
            if locals.len() > LOCALS || locals.iter().any(|name| name.unprimed().is_some()) {
                continue;
            }
            let names = |local: &Term| bound.fitting(sorts, Place { ty: local.ty(), set: typings.get(local).copied() });
            for names in combinations(&Vec::from_iter(locals.iter().map(names)), INSTANCES) {
                let renaming: Substitution = locals.iter().copied().zip(names).collect();
                found.insert(part.substitute(&renaming));
            }
        }
    }
    found
}

/// Whether it speaks of a variable after an action, as a goal does.
pub fn has_update(term: Term, sorts: &Sorts) -> bool {
    term.any(&mut |part| {
        let is_local =
            |set: &Term| set.op() == Op::Enumeration && !set.free().iter().all(|name| sorts.is_global(*name));
        let is_changed = part.args().first().is_some_and(|first| first.mentions_any(&sorts.variables));
        (is_changed && part.op() == Op::Override)
            || (matches!(part.op(), Op::Union | Op::Minus | Op::DomSubtract)
                && part.args().iter().any(is_local)
                && part.mentions_any(&sorts.variables))
    })
}

/// An atom in the form that the language has, or an expression. `None` for a connective other than `∨`.
pub fn positive(term: Term) -> Option<Term> {
    Some(match term.view() {
        (Op::And | Op::Not | Op::Implies | Op::Iff | Op::True | Op::False | Op::Override | Op::Bool, _) => {
            return None;
        }
        (Op::Ne, &[a, b]) => return positive(a.equals(b)),
        (Op::NotIn, &[a, b]) => a.is_in(b),
        (Op::NotSubset, &[a, b]) => a.join(Op::Subset, b),
        (Op::Gt | Op::Le, _) | (Op::Lt | Op::Ge, _) => {
            let (a, b) = (term.arg(0), term.arg(1));
            if matches!(term.op(), Op::Le | Op::Gt) { a.join(Op::Le, b) } else { b.join(Op::Le, a) }
        }
        (Op::Eq, &[a, b]) if a == b || b.op() == Op::Override => return None,
        _ => term,
    })
}
