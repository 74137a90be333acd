//! Instances of universal hypotheses that the solver would not make.

use indexmap::IndexSet;

use super::terms::{at_hand, locals, other_variables};
use crate::kernel::Theorem;
use crate::kernel::simplify::clause;
use crate::logic::{Op, Term};
use crate::prove::derived::Property;
use crate::prove::subgoal::{Origin, Subgoal};

/// The sequent with a hypothesis `∀…,var,…·P` replaced by its instances for some values of `var`.
fn with(subgoal: &Subgoal, formula: Term, var: Term, values: &[Term]) -> Subgoal {
    let mut guess = subgoal.branch();
    if let Some(origin) = guess.hypotheses.shift_remove(&formula) {
        for instance in values.iter().filter_map(|value| Theorem::assumption(formula).specialise(&[var], &[*value])) {
            guess.add(instance, Origin { is_local: true, ..origin });
        }
    }
    guess
}

/// A hypothesis about the sizes of many sets, for the values at hand: only sets without variables get compared.
pub(super) fn of_counts(subgoal: &Subgoal, nearest: &[Term]) -> Vec<Subgoal> {
    let is_fit = |formula: &&Term| {
        subgoal.goal.counts() && formula.counts() && formula.op() == Op::Forall && formula.bound().len() == 1
    };
    let guess = |formula: &Term| {
        let var = formula.bound()[0];
        let mut values: Vec<Term> = at_hand(subgoal, var.ty()).into_iter().filter(|value| value.is_var()).collect();
        values.sort_by_key(|value| !subgoal.introduced.contains(value));
        with(subgoal, *formula, var, &values[..values.len().min(1)])
    };
    nearest.iter().filter(is_fit).take(3).map(guess).collect()
}

/// A hypothesis about all sets, such as an induction principle or that a relation has no cycle.
pub(super) fn of_sets(subgoal: &Subgoal, nearest: &[Term]) -> Vec<Subgoal> {
    let only_set = |formula: &Term| match formula.bound().iter().filter(|var| var.ty().is_set()).collect::<Vec<_>>()[..]
    {
        [var] if formula.op() == Op::Forall => Some((*formula, *var)),
        _ => None,
    };
    let mut guesses = Vec::new();
    for (rank, (formula, var)) in nearest.iter().filter_map(only_set).take(3).enumerate() {
        guesses.extend(by_closure(subgoal, formula, var));
        let groups = candidates(subgoal, var).into_iter().filter(|values| !values.is_empty());
        guesses.extend(groups.take(if rank == 0 { 8 } else { 4 }).map(|values| with(subgoal, formula, var, &values)));
    }
    guesses
}

/// For `∀s·… ⇒ least ⊆ s` and a hypothesis that some variables are in that least set: the set of their values for
/// which the other hypotheses imply the goal.
fn by_closure(subgoal: &Subgoal, formula: Term, var: Term) -> Vec<Subgoal> {
    let (Op::Subset, &[least, set]) = clause(formula.arg(0)).1.view() else { return Vec::new() };
    if set != var || !least.is_var() {
        return Vec::new();
    }
    let exposed = exposed(subgoal, least);
    let guess = |fact: Term| {
        let member = Some(fact).filter(|fact| fact.op() == Op::In && fact.arg(1) == least)?.arg(0);
        let names = member.operands(Op::Maplet);
        let is_pattern = member.free() == names && names.iter().all(|name| exposed.introduced.contains(name));
        let rest = exposed.hypotheses.keys().copied().filter(|other| *other != fact);
        let others: Vec<Term> =
            other_variables(&exposed, &names).into_iter().filter(|var| !var.ty().is_set()).collect();
        let holds = is_pattern.then(|| Property::new(rest, exposed.goal, &names, &others).formula())?;
        let mut guess = with(&exposed, formula, var, &[Term::bind(Op::Comprehension, names, [holds, member])]);
        guess.way_back = exposed.way_back.clone().then(guess.way_back);
        Some(guess)
    };
    Vec::from_iter(locals(&exposed)).into_iter().rev().filter_map(guess).take(2).collect()
}

/// The sub-goal with each local membership in what is made from a set replaced by its meaning.
fn exposed(subgoal: &Subgoal, set: Term) -> Subgoal {
    let (mut exposed, mut pending) = (subgoal.branch(), Vec::from_iter(locals(subgoal)));
    while let Some(fact) = pending.pop() {
        let (Op::In, &[x, whole]) = fact.view() else { continue };
        let meaning = Theorem::membership(x, whole).filter(|_| whole.mentions(set) && whole.op() != Op::Enumeration);
        let Some(meaning) = meaning.and_then(|law| law.modus_ponens(&Theorem::assumption(fact))) else { continue };
        exposed.hypotheses.shift_remove(&fact);
        let parts = exposed.add(meaning, Origin::LOCAL);
        let new: IndexSet<Term> = parts.iter().flat_map(|part| part.free()).copied().collect();
        exposed.introduced.extend(new.into_iter().filter(|name| !fact.mentions(*name)));
        pending.extend(parts.into_iter().filter(|part| *part != fact));
    }
    exposed
}

/// Sets to try, in groups that are tried together, likeliest first.
fn candidates(subgoal: &Subgoal, var: Term) -> Vec<Vec<Term>> {
    let first = |terms: Vec<Term>, count: usize| terms.into_iter().take(count).collect::<Vec<_>>();
    let Some(element) = var.ty().element() else { return Vec::new() };
    let (sets, members) = (first(at_hand(subgoal, var.ty()), 4), first(at_hand(subgoal, element), 4));
    let singletons: Vec<Term> = members.iter().map(|member| member.under(Op::Enumeration)).collect();
    // The set of the values for which the goal holds.
    let satisfying = |member: &Term| {
        let names = member.operands(Op::Maplet);
        let is_pattern = member.free() == names && names.iter().all(|name| subgoal.introduced.contains(name));
        let others = other_variables(subgoal, &names);
        let holds = || Property::new(subgoal.hypotheses.keys().copied(), subgoal.goal, &names, &others).formula();
        (is_pattern && subgoal.goal.mentions_any(&names))
            .then(|| vec![Term::bind(Op::Comprehension, member.free(), [holds(), *member])])
    };
    let mut groups = vec![sets.clone()];
    groups.extend(members.iter().filter_map(satisfying).take(2));
    groups.push(singletons.clone());
    let names: Vec<Term> = sets.iter().copied().filter(|set| set.is_var()).take(2).collect();
    groups.push(names.iter().take(1).flat_map(|set| singletons.iter().map(|one| set.join(Op::Minus, *one))).collect());
    let whole = Term::of_type(element);
    groups.push(names.iter().flat_map(|a| names.iter().chain([&whole]).map(|b| b.join(Op::Minus, *a))).collect());
    groups.push(members.get(..2).map(|two| Term::new(Op::Enumeration, two)).into_iter().collect());
    groups
}
