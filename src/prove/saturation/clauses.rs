//! A hypothesis as clauses in which all that exists has a name, so that patterns can match it.

use crate::kernel::Theorem;
use crate::kernel::simplify::{not, simplify};
use crate::logic::{Op, Term};
use crate::prove::derived::{contradiction, for_all, leaves, rewritten};

/// Theorems that together say what a formula does, each nearer to a clause. `None` if it is one.
pub(super) fn step(formula: Term) -> Option<Vec<Theorem>> {
    let stated = Theorem::assumption(formula);
    let parts = split(&stated);
    if parts.len() > 1 {
        return Some(parts);
    }
    let mut equations = Vec::new();
    atoms(formula, &mut |atom| equations.extend(unfolding(atom)));
    if !equations.is_empty() {
        return Some(vec![rewritten(formula, &equations)?]);
    }
    let named = Theorem::prenex(formula, Op::Exists)?.modus_ponens(&stated)?;
    Some(vec![named])
}

/// For a clause which concludes that a set is not empty: that it has a member.
pub(super) fn member(clause: Term) -> Vec<Theorem> {
    under_premise(&Theorem::assumption(clause), |fact| {
        let law = Theorem::definition(fact.conclusion()).filter(|_| fact.conclusion().op() == Op::Not);
        Vec::from_iter(law.and_then(|law| law.modus_ponens(&fact)))
    })
}

/// A member of a set that a formula says is not empty, or what it says of all members of a type, for one of them.
pub(super) fn at_any_member(formula: Term) -> Vec<Theorem> {
    match formula.view() {
        (Op::Not, &[equation]) if equation.op() == Op::Eq && equation.arg(1).op() == Op::Empty => member(formula),
        (Op::Forall, &[body]) if body.op() != Op::Implies => {
            Vec::from_iter(Theorem::assumption(formula).specialise(formula.bound(), formula.bound()))
        }
        _ => Vec::new(),
    }
}

/// The universal formulas that a clause is, or that its conclusion implies.
pub(super) fn universals(clause: Term) -> Vec<Theorem> {
    let stated = Theorem::assumption(clause);
    let general = |theorem: Theorem| match theorem.conclusion().op() {
        Op::Forall => Some(theorem),
        _ => Some(Theorem::prenex(theorem.conclusion(), Op::Forall)?.modus_ponens(&theorem)?.simplified()),
    };
    let of_members = |fact: Theorem| Theorem::pointwise(fact.conclusion())?.modus_ponens(&fact).map(leaves);
    let of_members = under_premise(&stated, |fact| of_members(fact).unwrap_or_default());
    let all = [stated].into_iter().chain(of_members).filter_map(general);
    all.filter(|theorem| theorem.conclusion().op() == Op::Forall).collect()
}

/// From the premises of a clause that has no conclusion: anything.
pub(super) fn contradicted(clause: Term, premises: Theorem, goal: Term) -> Option<Theorem> {
    let (mut rest, parts) = (Theorem::assumption(clause), leaves(premises));
    let of = |wanted: Term| {
        let find = |part: Term| parts.iter().find(|known| known.conclusion() == part).cloned();
        Theorem::conjunction(&wanted.conjuncts().into_iter().map(find).collect::<Option<Vec<_>>>()?).restated(wanted)
    };
    if clause.op() == Op::Implies {
        rest = rest.modus_ponens(&of(clause.arg(0))?)?;
    }
    contradiction(&of(not(rest.conclusion()))?, &rest, goal)
}

/// One theorem for each conjunct of a conclusion.
fn split(theorem: &Theorem) -> Vec<Theorem> {
    let formula = theorem.conclusion();
    if formula.op() == Op::Forall {
        let Some(body) = theorem.specialise(formula.bound(), formula.bound()) else { return Vec::new() };
        let has_quantifier = |part: Term| part.op() == Op::Implies && part.arg(1).has_binder();
        let parts = if has_quantifier(body.conclusion()) { split(&body) } else { Vec::new() };
        return parts.into_iter().filter_map(|part| for_all(part, formula.bound())).collect();
    }
    under_premise(theorem, |conclusion| match conclusion.conclusion().view() {
        (Op::Iff, &[a, b]) => {
            let way = |from: Term| Some(conclusion.modus_ponens(&Theorem::assumption(from))?.discharge(from));
            [a, b].into_iter().filter_map(way).collect()
        }
        _ => conclusion.conjuncts(),
    })
}

/// Takes a step from the conclusion of an implication, or from any other formula as a whole.
fn under_premise(theorem: &Theorem, step: impl Fn(Theorem) -> Vec<Theorem>) -> Vec<Theorem> {
    let (Op::Implies, &[premise, _]) = theorem.conclusion().view() else { return step(theorem.clone()) };
    let conclusion = theorem.modus_ponens(&Theorem::assumption(premise));
    conclusion.into_iter().flat_map(step).map(|result| result.discharge(premise)).collect()
}

fn atoms(formula: Term, found: &mut impl FnMut(Term)) {
    match formula.op() {
        Op::Not | Op::And | Op::Or | Op::Implies | Op::Iff => {
            formula.args().iter().for_each(|part| atoms(*part, found));
        }
        _ => found(formula),
    }
}

/// The meaning of membership in a set that is made from others.
fn unfolding(atom: Term) -> Option<Theorem> {
    let (Op::In, &[x, set]) = atom.view() else { return None };
    let is_plain = match set.view() {
        (Op::Dom, &[r]) => matches!(r.op(), Op::Var(_) | Op::Apply),
        (op, _) => op == Op::Enumeration,
    };
    Theorem::membership(x, set).filter(|law| !is_plain && simplify(law.conclusion().arg(1)) != atom)
}
