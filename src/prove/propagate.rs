//! Simplifying a sub-goal by what its hypotheses settle at a glance.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::derived::{before_rewriting, oriented, rewritten, truth};
use super::subgoal::{Origin, Subgoal};
use crate::kernel::Theorem;
use crate::kernel::simplify::{is_literal, not, simplify};
use crate::logic::{Op, Term};

/// Simplifies the goal and the hypotheses by the hypotheses.
pub(super) fn propagate(subgoal: &mut Subgoal) {
    for _ in 0..4 {
        let known = Glance::new(&subgoal.hypotheses);
        let goal = known.reduce(subgoal.goal);
        let is_done = goal.as_ref().map_or(subgoal.goal, |goal| goal.after).op() == Op::True;
        let reducible = subgoal.hypotheses.iter().filter(|(formula, _)| !is_done && is_reducible(**formula));
        let changed: Vec<(Reduction, Origin)> =
            reducible.filter_map(|(formula, origin)| Some((known.reduce(*formula)?, *origin))).collect();
        if let Some(goal) = goal {
            subgoal.goal = goal.after;
            subgoal.way_back.push(move |theorem| before_rewriting(&theorem, goal.before, &goal.equations()?));
        }
        if changed.is_empty() {
            return;
        }
        let old: FxHashSet<Term> = changed.iter().map(|(reduction, _)| reduction.before).collect();
        subgoal.hypotheses.retain(|formula, _| !old.contains(formula));
        for (reduction, origin) in changed {
            let after = reduction.after;
            if !subgoal.hypotheses.contains_key(&after) {
                let derive = move || Some(rewritten(reduction.before, &reduction.equations()?)?.simplified());
                subgoal.way_back.lemma(after, derive);
            }
            subgoal.assume(after, origin);
        }
    }
}

/// From a compound hypothesis: what is left of it once the atoms that other hypotheses state or deny are settled.
pub(super) fn by_literals(formula: Term, subgoal: &Subgoal) -> Option<Theorem> {
    let (distinct, values) = Default::default();
    let reduction = Glance { hypotheses: &subgoal.hypotheses, distinct, values }.reduce(formula);
    rewritten(formula, &reduction.filter(|_| is_reducible(formula))?.equations()?)
}

fn is_reducible(formula: Term) -> bool {
    match formula.view() {
        (Op::Not, &[inner]) => is_compound(inner),
        (op, _) => matches!(op, Op::Implies | Op::Or | Op::Iff),
    }
}

fn is_compound(formula: Term) -> bool {
    matches!(formula.op(), Op::Not | Op::And | Op::Or | Op::Implies | Op::Iff)
}

/// A formula, and what it simplifies to once some of its atoms are settled.
struct Reduction {
    before: Term,
    after: Term,
    atoms: Vec<Settled>,
}

impl Reduction {
    fn equations(&self) -> Option<Vec<Theorem>> {
        self.atoms.iter().map(Settled::equation).collect()
    }
}

struct Settled {
    atom: Term,
    holds: bool,
    reason: Reason,
}

enum Reason {
    /// This hypothesis states it or its negation.
    Stated(Term),
    /// This hypothesis does so with the sides of the equation swapped.
    Mirrored(Term),
    /// Each of these sides has a value by its equation. The values are literals, or two parts of a partition.
    Values { sides: Vec<(Term, Term)>, apart: Option<(Term, usize, usize)> },
}

impl Settled {
    /// `atom ⇔ ⊤`, or `atom ⇔ ⊥`.
    fn equation(&self) -> Option<Theorem> {
        let wanted = self.atom.join(Op::Iff, Term::truth(self.holds));
        match &self.reason {
            Reason::Stated(hypothesis) => Theorem::assumption(*hypothesis).restated(wanted),
            Reason::Mirrored(hypothesis) => {
                let swap = Theorem::symmetry(self.atom.arg(0), self.atom.arg(1));
                before_rewriting(&Theorem::assumption(*hypothesis), wanted, &[swap])
            }
            Reason::Values { sides, apart } => {
                let equations: Option<Vec<Theorem>> =
                    sides.iter().map(|(side, equation)| oriented(*equation, *side)).collect();
                let of_values = match *apart {
                    None => truth(Term::truth(true))?,
                    Some((partition, one, other)) => {
                        Theorem::apart(partition, one, other)?.modus_ponens(&Theorem::assumption(partition))?
                    }
                };
                before_rewriting(&of_values, wanted, &equations?)
            }
        }
    }
}

/// What the hypotheses settle at a glance.
struct Glance<'a> {
    hypotheses: &'a IndexMap<Term, Origin, FxBuildHasher>,
    /// The constants that a partition sets apart, each with that partition and its position in it.
    distinct: FxHashMap<Term, (Term, usize)>,
    /// The terms that an equation gives a literal or such a constant, each with that value and the equation.
    values: FxHashMap<Term, (Term, Term)>,
}

impl<'a> Glance<'a> {
    fn new(hypotheses: &'a IndexMap<Term, Origin, FxBuildHasher>) -> Glance<'a> {
        let mut known = Glance { hypotheses, distinct: FxHashMap::default(), values: FxHashMap::default() };
        for &partition in hypotheses.keys().filter(|term| term.op() == Op::Partition) {
            for (position, part) in partition.args()[1..].iter().enumerate() {
                if let (Op::Enumeration, &[member]) = part.view() {
                    known.distinct.insert(member, (partition, position));
                }
            }
        }
        for &equation in hypotheses.keys().filter(|term| term.op() == Op::Eq) {
            for (term, value) in [(equation.arg(0), equation.arg(1)), (equation.arg(1), equation.arg(0))] {
                if known.is_value(value) && !known.is_value(term) {
                    known.values.insert(term, (value, equation));
                }
            }
        }
        known
    }

    fn is_value(&self, term: Term) -> bool {
        is_literal(term) || self.distinct.contains_key(&term)
    }

    /// `None` if no atom of the formula is settled.
    fn reduce(&self, formula: Term) -> Option<Reduction> {
        let (mut atoms, mut pending) = (Vec::new(), vec![formula]);
        while let Some(part) = pending.pop() {
            if is_compound(part) { pending.extend(part.args()) } else { atoms.extend(self.settle(part)) }
        }
        if atoms.is_empty() {
            return None;
        }
        let truths = atoms.iter().map(|settled| (settled.atom, Term::truth(settled.holds))).collect();
        Some(Reduction { before: formula, after: simplify(formula.replace(&truths)), atoms })
    }

    fn settle(&self, atom: Term) -> Option<Settled> {
        let stated = |form: Term| {
            [(form, true), (not(form), false)]
                .into_iter()
                .find(|(statement, _)| self.hypotheses.contains_key(statement))
        };
        if let Some((hypothesis, holds)) = stated(atom) {
            return Some(Settled { atom, holds, reason: Reason::Stated(hypothesis) });
        }
        let (op @ (Op::Eq | Op::Le | Op::Lt), &[a, b]) = atom.view() else { return None };
        if op == Op::Eq
            && let Some((hypothesis, holds)) = stated(b.equals(a))
        {
            return Some(Settled { atom, holds, reason: Reason::Mirrored(hypothesis) });
        }
        let mut sides = Vec::new();
        let mut value = |term: Term| match self.values.get(&term) {
            Some((value, equation)) => {
                sides.push((term, *equation));
                Some(*value)
            }
            None => self.is_value(term).then_some(term),
        };
        let (a, b) = (value(a)?, value(b)?);
        let computed = simplify(a.join(op, b)).op();
        if matches!(computed, Op::True | Op::False) {
            return Some(Settled { atom, holds: computed == Op::True, reason: Reason::Values { sides, apart: None } });
        }
        let (&(partition, one), &(other_partition, other)) = (self.distinct.get(&a)?, self.distinct.get(&b)?);
        let reason = Reason::Values { sides, apart: Some((partition, one, other)) };
        (op == Op::Eq && partition == other_partition).then_some(Settled { atom, holds: false, reason })
    }
}
