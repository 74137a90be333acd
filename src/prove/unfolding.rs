//! Which operators of theories give way to their definitions, and when.
//!
//! One that no law speaks of is unfolded at once. The others stay as they are while their laws are tried, and are then
//! opened from the top down, so that the laws of those below get their turn.

use indexmap::IndexSet;

use super::subgoal::{Origin, Subgoal};
use crate::kernel::Theorem;
use crate::kernel::simplify::simplify;
use crate::logic::{Call, Head, Meaning, Operator, Term};

/// No formula grows past this by unfolding.
const NODES: usize = 6_000;

/// The most conditions that are proved for one pass over a sub-goal.
const CONDITIONS: usize = 24;

type Operators = IndexSet<Operator>;

pub(super) fn has_calls(subgoal: &Subgoal) -> bool {
    stated(subgoal).any(Term::has_calls)
}

/// The goal, and the hypotheses that are no laws, the likeliest to matter first.
fn stated(subgoal: &Subgoal) -> impl Iterator<Item = Term> {
    let hypotheses = subgoal.hypotheses.iter().rev().filter(|(_, origin)| !origin.is_law);
    [subgoal.goal].into_iter().chain(hypotheses.map(|(formula, _)| *formula))
}

fn operators(formulas: impl Iterator<Item = Term>) -> Operators {
    let operator = |call: Call| if let Head::Operator(operator) = call.head { Some(operator) } else { None };
    formulas.flat_map(Term::calls).filter_map(operator).collect()
}

fn is_direct(operator: &Operator) -> bool {
    matches!(operator.definition.meaning, Meaning::Value(_))
}

fn with_laws(subgoal: &Subgoal) -> Operators {
    operators(subgoal.hypotheses.iter().filter(|(_, origin)| origin.is_law).map(|(law, _)| *law))
}

/// Whether the solver should have the definitions of what is left, since no law would serve in their place.
pub(super) fn needs_definitions(subgoal: &Subgoal) -> bool {
    let has_value = |operator: &Operator| is_direct(operator) || is_measured(operator);
    has_calls(subgoal) && with_laws(subgoal).iter().all(|own| !has_value(own) || !is_used(subgoal, *own))
}

fn is_measured(operator: &Operator) -> bool {
    matches!(operator.definition.meaning, Meaning::Measured { .. })
}

fn is_used(subgoal: &Subgoal, operator: Operator) -> bool {
    stated(subgoal).flat_map(Term::calls).any(|call| call.head == Head::Operator(operator))
}

/// States what the calls at hand ask of their operands, where that is plain. Their laws have it as a premise.
pub(super) fn add_conditions(subgoal: &mut Subgoal) {
    let mut conditions = IndexSet::new();
    for formula in stated(subgoal).filter(|formula| formula.has_calls()) {
        formula.visit(&mut |term| {
            if term.operator().is_some() && term.free().iter().all(|var| formula.mentions(*var)) {
                conditions.extend(simplify(term.precondition()).conjuncts());
            }
        });
    }
    for condition in conditions.into_iter().take(CONDITIONS) {
        Theorem::by_structure(&subgoal.hypotheses, condition).map(|known| subgoal.add(known, Origin::LOCAL));
    }
}

/// The operators that are to be unfolded in a sub-goal. So is any call on a constructor.
pub(super) struct Choice {
    operators: Operators,
    /// The calls that others unfold to. An induction needs them as they are.
    spared: Vec<Term>,
}

impl Choice {
    pub fn lawless(subgoal: &Subgoal) -> Choice {
        let with_laws = with_laws(subgoal);
        let operators = operators(stated(subgoal)).into_iter().filter(|own| is_direct(own) && !with_laws.contains(own));
        Choice { operators: operators.collect(), spared: Vec::new() }
    }

    /// Those that no other in the sub-goal is defined by. One that calls itself is opened only once.
    pub fn topmost(subgoal: &Subgoal) -> Choice {
        let mut all = operators(stated(subgoal));
        all.retain(|own| (is_direct(own) || is_measured(own)) && !subgoal.opened.contains(own));
        let (mut below, mut pending) = (Operators::new(), Vec::from_iter(all.iter().copied()));
        while let Some(operator) = pending.pop() {
            pending.extend(
                operators(operator.definition.terms().into_iter()).into_iter().filter(|own| below.insert(*own)),
            );
        }
        let mut spared = Vec::new();
        for formula in stated(subgoal).filter(|formula| formula.has_calls()) {
            formula.visit(&mut |call| {
                let unfolded = call.operator().filter(is_measured).and_then(|_| call.unfolded());
                for value in unfolded.map(|(_, value)| simplify(value)).iter() {
                    value
                        .visit(&mut |inner| spared.extend((inner.op() == call.op() && inner != call).then_some(inner)));
                }
            });
        }
        Choice { operators: &all - &below, spared }
    }

    fn wants(&self, term: Term) -> bool {
        let has_cases = |operator: Operator| matches!(operator.definition.meaning, Meaning::Cases(..));
        term.operator().is_some_and(|operator| self.operators.contains(&operator) || has_cases(operator))
            && !self.spared.contains(&term)
    }

    /// What must be proved for its calls to be unfolded.
    pub fn conditions(&self, subgoal: &Subgoal, goal_only: bool) -> Vec<Term> {
        let mut found = IndexSet::new();
        for formula in
            stated(subgoal).take(if goal_only { 1 } else { usize::MAX }).filter(|formula| formula.has_calls())
        {
            formula.visit(&mut |term| {
                let unfolded = Some(term).filter(|term| self.wants(*term)).and_then(Term::unfolded);
                found
                    .extend(unfolded.map(|(condition, _)| simplify(condition)).filter(|own| *own != Term::truth(true)));
            });
        }
        found.into_iter().take(CONDITIONS).collect()
    }

    /// Unfolds the outermost calls whose conditions are known, and says whether there were any.
    pub fn unfold(&self, subgoal: &mut Subgoal, known: &[Theorem]) -> bool {
        let law = |formula: Term| {
            let law = Theorem::unfolding(formula, &|term| self.wants(term), known);
            let unfolded = law.conclusion().arg(1);
            (unfolded != formula && unfolded.size() <= NODES).then_some(law)
        };
        let hypotheses = subgoal.hypotheses.iter().filter(|(formula, _)| formula.has_calls());
        let changed: Vec<(Theorem, Origin)> =
            hypotheses.filter_map(|(formula, origin)| Some((law(*formula)?, *origin))).collect();
        let goal = law(subgoal.goal);
        let is_changed = goal.is_some() || !changed.is_empty();
        if let Some(law) = goal {
            let unfolded = law.conclusion().arg(1);
            subgoal.way_back.push(move |theorem| law.modus_ponens(&theorem));
            subgoal.aim_at(unfolded);
        }
        subgoal.hypotheses.retain(|formula, _| changed.iter().all(|(law, _)| law.conclusion().arg(0) != *formula));
        for (law, origin) in changed {
            law.modus_ponens(&Theorem::assumption(law.conclusion().arg(0)))
                .map(|unfolded| subgoal.add(unfolded, origin));
        }
        is_changed
    }

    /// Forgets the laws that follow from these definitions, so that the operators count as lawless from here on.
    pub fn open(&self, subgoal: &mut Subgoal) {
        subgoal.opened.extend(&self.operators);
        subgoal.hypotheses.retain(|formula, origin| {
            let own = if origin.is_law { operators([*formula].into_iter()) } else { Operators::new() };
            let is_opened = own.iter().any(|operator| is_direct(operator) && self.operators.contains(operator));
            origin.is_law &= !is_opened;
            !is_opened || !own.iter().all(is_direct)
        });
    }

    pub fn is_empty(&self) -> bool {
        self.operators.is_empty()
    }
}
