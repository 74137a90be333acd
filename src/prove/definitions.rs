//! Replacing names by the values that the hypotheses give them.

use super::derived::{before_rewriting, leaves, oriented, rewritten};
use super::subgoal::{Subgoal, WayBack};
use crate::kernel::Theorem;
use crate::kernel::simplify::simplify;
use crate::logic::{Op, Substitution, Term};

/// Replaces each name that a hypothesis defines as a set or a literal by its definition, and each call whose result it
/// spells out as a set, as long as the sequent stays small.
pub(super) fn inline(mut hypotheses: Vec<Term>, mut goal: Term) -> (Vec<Term>, Term, WayBack) {
    let size = |hypotheses: &[Term], goal: Term| hypotheses.iter().map(|term| term.size()).sum::<usize>() + goal.size();
    let (limit, mut way_back) = (4 * size(&hypotheses, goal) + 500, WayBack::default());
    for index in 0..hypotheses.len() {
        let equation = hypotheses[index];
        let (Op::Eq, &[a, b]) = equation.view() else { continue };
        let defines = |(name, value): &(Term, Term)| {
            let is_name = name.is_var() && (name.ty().is_set() || value.as_int().is_some());
            (is_name || spells_out(*name, *value)) && !holds(*value, *name)
        };
        let Some((name, value)) = [(a, b), (b, a)].into_iter().find(defines) else { continue };
        // What the other hypotheses say of all calls still bears on this one.
        let stays = |term: Term| !holds(term, name) || (term == equation && !name.is_var());
        let values = Substitution::from_iter([(name, value)]);
        let put = |term: Term| if stays(term) { term } else { simplify(term.replace(&values)) };
        let replaced: Vec<Term> = hypotheses.iter().map(|term| put(*term)).collect();
        if size(&replaced, put(goal)) > limit {
            continue;
        }
        if !stays(goal) {
            way_back.push(move |theorem| before_rewriting(&theorem, goal, &[oriented(equation, name)?]));
        }
        for (&old, &new) in hypotheses.iter().zip(&replaced).filter(|(old, new)| old != new) {
            way_back.lemma(new, move || Some(rewritten(old, &[oriented(equation, name)?])?.simplified()));
        }
        (hypotheses, goal) = (replaced, put(goal));
    }
    for &conjunction in hypotheses.iter().filter(|term| term.op() == Op::And) {
        way_back.push(move |theorem| {
            Some(leaves(Theorem::assumption(conjunction)).iter().fold(theorem, |theorem, part| theorem.cut(part)))
        });
    }
    (hypotheses.into_iter().flat_map(Term::conjuncts).filter(|term| term.op() != Op::True).collect(), goal, way_back)
}

/// Whether the one is a call, and the other a set by its form.
pub(super) fn spells_out(call: Term, value: Term) -> bool {
    call.op() == Op::Apply && value.ty().is_set() && !matches!(value.op(), Op::Var(_) | Op::Apply)
}

fn holds(term: Term, part: Term) -> bool {
    if part.is_var() { term.mentions(part) } else { term.any(&mut |inner| inner == part) }
}

/// Works out a goal that has no name left once the names with a definition are replaced.
pub(super) fn by_evaluation(subgoal: &Subgoal) -> Option<Theorem> {
    let (mut goal, mut used, mut way_back) = (subgoal.goal, Vec::new(), WayBack::default());
    while let Some(&name) = goal.free().first() {
        let defines = |fact: &&Term| fact.op() == Op::Eq && fact.arg(0) == name && !used.contains(*fact);
        let definition = *subgoal.hypotheses.keys().find(defines).filter(|_| goal.size() < 5_000)?;
        way_back.push(move |theorem| before_rewriting(&theorem, goal, &[Theorem::assumption(definition)]));
        goal = goal.instantiate(&[name], &[definition.arg(1)]);
        used.push(definition);
    }
    way_back.follow(Theorem::by_evaluation(goal)?)
}
