//! Values for an existential goal.

use indexmap::IndexSet;

use super::terms::terms_like;
use crate::kernel::Theorem;
use crate::kernel::simplify::{clause, simplify};
use crate::logic::{Op, Substitution, Term, Type};
use crate::prove::derived::from_some;
use crate::prove::subgoal::Subgoal;

/// A goal `∃x·P` under new names, so that no name of a hypothesis is taken for a bound one.
struct Opened<'a> {
    subgoal: &'a Subgoal,
    vars: Vec<Term>,
    body: Term,
    /// `body ⊢ goal`.
    suffices: Theorem,
}

impl<'a> Opened<'a> {
    fn new(subgoal: &'a Subgoal) -> Option<Opened<'a>> {
        let goal = Some(subgoal.goal).filter(|goal| goal.op() == Op::Exists)?;
        let (values, instance) = subgoal.branch().open(goal);
        let body = simplify(instance);
        let suffices = Theorem::assumption(body).restated(instance)?.witness(goal, goal.bound(), &values)?;
        let vars = body.free().iter().copied().filter(|var| !goal.mentions(*var)).collect();
        Some(Opened { subgoal, vars, body, suffices })
    }

    /// The goal with a value for one variable. The value's own `unknowns` are still to be found.
    fn with(&self, var: Term, value: Term, unknowns: &[Term]) -> Subgoal {
        let left: Vec<Term> = self.vars.iter().filter(|other| **other != var).chain(unknowns).copied().collect();
        let (premise, suffices) = (self.body.instantiate(&[var], &[value]), self.suffices.clone());
        self.subgoal.by_way_of(Term::exists(&left, premise), move |theorem| {
            let for_value = suffices.with_values(&Substitution::from_iter([(var, value)]))?;
            Some(from_some(for_value, &left, premise)?.cut(&theorem))
        })
    }

    /// A lemma, and then the goal with its help.
    fn after(&self, lemma: Term) -> Subgoal {
        let (vars, body, suffices) = (self.vars.clone(), self.body, self.suffices.clone());
        self.subgoal.by_way_of(Term::and([lemma, lemma.implies(Term::exists(&vars, body))]), move |theorem| {
            let [lemma, implication] = &theorem.conjuncts()[..] else { return None };
            Some(from_some(suffices.clone(), &vars, body)?.cut(&implication.modus_ponens(lemma)?))
        })
    }
}

/// For `∃x·P`, values of x that the solver would not think of: sets, and the edges of non-linear bounds.
pub(super) fn guess(subgoal: &Subgoal, nearest: &[Term]) -> Vec<Subgoal> {
    let Some(opened) = Opened::new(subgoal) else { return Vec::new() };
    let (body, goal) = (opened.body, Term::exists(&opened.vars, opened.body));
    if opened.vars.is_empty() {
        return vec![subgoal.by_way_of(body, move |theorem| Some(opened.suffices.cut(&theorem)))];
    }
    let var = opened.vars.iter().copied().find(|var| var.ty().is_set()).unwrap_or(opened.vars[0]);
    let is_closed = |term: &Term| !term.mentions_any(&opened.vars);
    let mut values: IndexSet<Term> = IndexSet::new();
    let mut later = Vec::new();
    if let Some(element) = var.ty().element() {
        let conjuncts = body.conjuncts();
        values.extend(conjuncts.iter().filter_map(|part| pointwise(var, *part)).filter(is_closed));
        values.insert(Term::empty(element));
        let typing = conjuncts
            .iter()
            .find(|part| matches!(part.view(), (Op::In, &[f, set]) if f == var && matches!(set.op(), Op::Arrow(_))));
        if let (Some(typing), Some((_, target))) = (typing.filter(|typing| is_closed(&typing.arg(1))), var.ty().ends())
        {
            if var.ty().ends() == Some((target, target)) {
                values.insert(typing.arg(1).arg(0).join(Op::DomRestrict, Term::leaf(Op::Id, var.ty())));
            }
            let y = Term::fresh("y", target, &[subgoal.goal, body]);
            later.push(opened.with(var, typing.arg(1).arg(0).join(Op::Product, y.under(Op::Enumeration)), &[y]));
        }
        let x = Term::fresh("x", element, &[subgoal.goal, body]);
        let one = x.under(Op::Enumeration);
        let beside = |part: &Term| match part.view() {
            (Op::StrictSubset, &[smaller, set]) if set == var && is_closed(&smaller) => {
                Some(smaller.join(Op::Union, one))
            }
            (Op::StrictSubset, &[set, larger]) if set == var && is_closed(&larger) => Some(larger.join(Op::Minus, one)),
            _ => None,
        };
        later.push(opened.with(var, conjuncts.iter().find_map(beside).unwrap_or(one), &[x]));
    }
    later.extend(body.conjuncts().into_iter().find_map(|part| extremum(goal, part)).map(|lemma| opened.after(lemma)));
    if var.ty() == Type::int() {
        let beyond = |set: Term| {
            set.join(Op::Union, Term::int(0).under(Op::Enumeration)).under(Op::Max).join(Op::Add, Term::int(1))
        };
        values.extend(terms_like(var.ty().set(), [goal].into_iter()).into_iter().filter(is_closed).take(1).map(beyond));
    }
    let candidates =
        terms_like(var.ty(), [goal].into_iter().chain(nearest.iter().take(12).copied())).into_iter().filter(is_closed);
    for candidate in candidates.take(5) {
        values.insert(candidate);
        values.extend((var.ty() == Type::int()).then(|| candidate.join(Op::Add, Term::int(1))));
    }
    values.into_iter().take(8).map(|value| opened.with(var, value, &[])).chain(later).collect()
}

/// The set that `∀x·P ⇒ f(x) = E`, `∀x·x ∈ s ⇔ P` or `∀x·P ⇒ x ∈ s` describes.
fn pointwise(set: Term, formula: Term) -> Option<Term> {
    let (Op::Forall, &[body]) = formula.view() else { return None };
    let (premises, conclusion) = clause(body);
    let (range, member) = match conclusion.view() {
        (Op::Eq, &[left, value]) if left.op() == Op::Apply && left.arg(0) == set => {
            (premises, left.arg(1).maps_to(value))
        }
        (Op::In, &[member, whole]) if whole == set => (premises, member),
        (Op::Iff, &[left, condition]) if left.op() == Op::In && left.arg(1) == set => {
            ([premises, vec![condition]].concat(), left.arg(0))
        }
        _ => return None,
    };
    Some(Term::bind(Op::Comprehension, formula.bound(), [Term::and(range), member]))
}

/// Where the goal asks for a value that `∀x·P ⇒ E ≤ …` puts above all others, the lemma that those have a greatest.
fn extremum(goal: Term, formula: Term) -> Option<Term> {
    let (Op::Forall, &[body]) = formula.view() else { return None };
    let (premises, comparison) = clause(body);
    let (Op::Le, &[low, high]) = comparison.view() else { return None };
    let (op, value) = if low.mentions_any(formula.bound()) { (Op::Max, low) } else { (Op::Min, high) };
    let range = Term::and(premises.into_iter().filter(|premise| !premise.mentions_any(goal.bound())));
    if value.ty() != Type::int() || value.mentions_any(goal.bound()) {
        return None;
    }
    let values = Term::bind(Op::Comprehension, formula.bound(), [range, value]);
    let (extremum, x) = (values.under(op), Term::fresh("x", Type::int(), &[values]));
    let is_bound = Term::forall(
        &[x],
        x.is_in(values).implies(if op == Op::Max { x.join(Op::Le, extremum) } else { extremum.join(Op::Le, x) }),
    );
    Some(Term::and([extremum.is_in(values), is_bound]))
}
