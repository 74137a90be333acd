//! What is looked for in each state of a machine.

use std::sync::Arc;

use crate::explore::{Probe, variables};
use crate::logic::{Op, Term, well_definedness};
use crate::model::{Component, Event, Located, Machine, Role};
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
    let axioms = Vec::from_iter(machine.axioms().map(|axiom| axiom.term));
    let lineage = Vec::from_iter(std::iter::successors(Some(machine), |machine| machine.abstraction.as_ref()));
    for owner in lineage.into_iter().rev() {
        let is_own = Arc::ptr_eq(owner, machine);
        for obligation in of_component(&Component::Machine(owner.clone()), deadlocks) {
            let Some(concern) = concern(&obligation, is_own) else { continue };
            let (probe, local) = (probe(&obligation, machine), obligation.sequent.hypotheses.local());
            let mut given = if probe.is_start { axioms.clone() } else { known.clone() };
            given.extend(local.iter().map(|fact| fact.term));
            if obligation.kind == Kind::Dlf || !follows(&given, obligation.sequent.goal, solver) {
                all.push((concern, probe));
            }
        }
    }
    all.into_iter().unzip()
}

/// It is met in the states of a machine in which an obligation, its own or an abstraction's, is false.
pub fn probe(obligation: &Obligation, machine: &Machine) -> Probe {
    let local = obligation.sequent.hypotheses.local().iter().flat_map(|fact| fact.term.conjuncts());
    let conditions = Vec::from_iter(local.chain([obligation.sequent.goal.negated()]));
    let events = obligation.event.iter().flat_map(|event| event.refines.iter().chain([event]));
    let parameters = Vec::from_iter(events.flat_map(|event| event.parameter_terms()));
    let (names, free) = ([machine.names(), variables(machine)].concat(), Term::and(conditions.clone()).free());
    let open = free.iter().copied().filter(|name| parameters.contains(name) || !names.contains(name)).collect();
    Probe { open, conditions, is_start: obligation.event.as_ref().is_some_and(|event| event.is_initialisation()) }
}

fn in_state(predicate: Term) -> Probe {
    Probe { open: Vec::new(), conditions: vec![predicate], is_start: false }
}

/// Most conditions of well-definedness follow from the invariants at once, and then cost nothing in each state.
/// One over finite types alone can always be evaluated, and is not worth the memory of a solver.
fn follows(known: &[Term], goal: Term, solver: &mut Solver) -> bool {
    let is_finite = !goal.any(&mut |part| part.ty().is_endless());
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
        Kind::Grd | Kind::Sim if obligation.event.as_ref().is_some_and(|event| is_loose(event)) => {
            ("refinement", format!("`{}` is false for some values that the witnesses allow", obligation.name))
        }
        Kind::Dlf => {
            let whose = if is_own { String::new() } else { format!(" of `{}`", machine.name.text) };
            let is_relative = !obligation.sequent.hypotheses.local().is_empty();
            let though = if is_relative { ", though one of the abstract machine is" } else { "" };
            ("deadlock", format!("no event{whose} is enabled{though}"))
        }
        _ => return None,
    };
    Some(Concern { kind, subject: format!("`{}`", obligation.name), label, span: obligation.span, message })
}

/// Whether a witness may allow several values. A step is followed with those that fit, so the others need a probe.
fn is_loose(event: &Event) -> bool {
    event.witnesses.iter().any(|witness| witness.value().is_none())
}
