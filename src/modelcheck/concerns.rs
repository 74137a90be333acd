//! What is looked for in each state of a machine.

use std::sync::Arc;

use crate::explore::{Probe, variables};
use crate::logic::{Op, Term, TypeKind, well_definedness};
use crate::model::{Component, Fact, Located, Machine, Role};
use crate::obligations::{Kind, Obligation, of_component};
use crate::prove::{Effort, prove};
use crate::solver::Solver;
use crate::source::Span;

/// What it means that a probe is met.
#[derive(Clone)]
pub struct Concern {
    pub kind: &'static str,
    pub label: String,
    pub span: Span,
    pub message: String,
    /// The formula in a message, as in "invariant `safe`".
    pub subject: String,
}

/// The invariants come first, each after its well-definedness, since all else is asked only where they hold.
pub fn of(
    machine: &Arc<Machine>,
    goal: Option<Located>,
    deadlocks: bool,
    solver: &mut Solver,
) -> (Vec<Concern>, Vec<Probe>) {
    let (mut all, assumptions) = (Vec::new(), machine.assumptions());
    let mut known: Vec<Term> = Vec::new();
    for fact in assumptions.iter().filter(|fact| fact.role == Role::Invariant || !fact.theorem) {
        if fact.role == Role::Invariant {
            let noun = if fact.theorem { "theorem" } else { "invariant" };
            let (label, subject) = (fact.label.text.to_string(), format!("{noun} `{}`", fact.label.text));
            let concern =
                Concern { kind: noun, label, span: fact.span, message: format!("{subject} is false"), subject };
            all.extend(undefined(&concern, fact.term, &known, solver));
            all.push((concern, in_state(fact.term.negated())));
        }
        known.push(fact.term);
    }
    if let Some(Located { term, span }) = goal {
        let (label, message) = ("goal".to_owned(), "the goal is reached".to_owned());
        let concern = Concern { kind: "goal", label, span, message, subject: "the goal".into() };
        all.extend(undefined(&concern, term, &known, solver));
        all.push((concern, in_state(term)));
    }
    let lineage = Vec::from_iter(std::iter::successors(Some(machine), |machine| machine.abstraction.as_ref()));
    let names = [machine.names(), variables(machine)].concat();
    for owner in lineage.into_iter().rev() {
        let is_own = Arc::ptr_eq(owner, machine);
        for obligation in of_component(&Component::Machine(owner.clone()), deadlocks && is_own) {
            let Some(concern) = concern(&obligation, is_own) else { continue };
            let (local, goal) = (obligation.sequent.hypotheses.local(), obligation.sequent.goal);
            let is_start = obligation.event.as_ref().is_some_and(|event| event.is_initialisation());
            let local = Vec::from_iter(local.iter().map(|fact| fact.term));
            let given = if is_start { axioms(&assumptions) } else { known.clone() };
            if obligation.kind == Kind::Dlf || !follows(&[given, local.clone()].concat(), goal, solver) {
                let conditions = Vec::from_iter(local.into_iter().flat_map(Term::conjuncts).chain([goal.negated()]));
                let parameters = obligation.event.iter().flat_map(|event| event.parameter_terms());
                let (parameters, free) = (Vec::from_iter(parameters), Term::and(conditions.clone()).free());
                let open = free.iter().copied().filter(|name| parameters.contains(name) || !names.contains(name));
                all.push((concern, Probe { open: open.collect(), conditions, is_start }));
            }
        }
    }
    all.into_iter().unzip()
}

fn axioms(assumptions: &[Arc<Fact>]) -> Vec<Term> {
    assumptions.iter().filter(|fact| fact.role == Role::Axiom && !fact.theorem).map(|fact| fact.term).collect()
}

fn in_state(predicate: Term) -> Probe {
    Probe { open: Vec::new(), conditions: vec![predicate], is_start: false }
}

/// Most conditions of well-definedness follow from the invariants at once, and then cost nothing in each state.
/// One over finite types alone can always be evaluated, and is not worth the memory of a solver.
fn follows(known: &[Term], goal: Term, solver: &mut Solver) -> bool {
    let is_finite = !goal.any(&mut |part| {
        !part.ty().is_predicate() && part.ty().any(&mut |kind| matches!(kind, TypeKind::Int | TypeKind::Real))
    });
    let is_flat = is_finite && !goal.quantifies_sets();
    let absent = &mut Solver::absent();
    goal.op() == Op::True || prove(known, goal, Effort::Quick, if is_flat { absent } else { solver }).is_some()
}

fn undefined(concern: &Concern, formula: Term, known: &[Term], solver: &mut Solver) -> Option<(Concern, Probe)> {
    let (condition, message) = (well_definedness(formula), format!("{} is ill-defined", concern.subject));
    (!follows(known, condition, solver))
        .then(|| (Concern { kind: "ill-defined", message, ..concern.clone() }, in_state(condition.negated())))
}

/// For the obligations that speak of one state, and of no invariant.
fn concern(obligation: &Obligation, is_own: bool) -> Option<Concern> {
    let label = obligation.name.rsplit_once('/').map_or("deadlock", |(label, _)| label).to_owned();
    let machine = obligation.component.as_machine()?;
    let is_invariant = machine.invariants.iter().any(|invariant| invariant.span == obligation.span);
    let (kind, message) = match obligation.kind {
        _ if is_invariant => return None,
        Kind::Wd => ("ill-defined", format!("`{label}` is ill-defined")),
        Kind::Thm => ("theorem", format!("theorem `{label}` is false")),
        Kind::Fis => ("infeasible", format!("action `{label}` has no value to choose")),
        Kind::Dlf if is_own && obligation.sequent.hypotheses.local().is_empty() => {
            ("deadlock", "no event is enabled".to_owned())
        }
        Kind::Dlf if is_own => ("deadlock", "no event is enabled, though one of the abstract machine is".to_owned()),
        _ => return None,
    };
    Some(Concern { kind, subject: format!("`{}`", obligation.name), label, span: obligation.span, message })
}
