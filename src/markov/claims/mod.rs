//! Deciding QREF and PROB.

mod case;
mod contest;
mod continuous;
mod decision;
mod gluing;
mod improves;
mod probability;
mod race;
mod simulation;
mod standard;
mod tail;

use self::case::{CONTRADICTION, Case};
use self::standard::Standard;
use super::number::Exact;
use super::region::Region;
use super::space::Instance;
use super::{Budget, DEFAULT_STATES, Follows, Result, problem};
use crate::logic::Term;
use crate::model::{Claim, ClaimKind, Machine};
use crate::solver::Solver;

pub use decision::{Decision, STALL, warning};

/// Decides an `improves` or `probability` claim of a machine, on its reachable states.
pub fn decide(machine: &Machine, claim: &Claim, solver: &mut Solver, follows: Follows) -> Decision {
    let decided = Budget::lend(solver, follows, DEFAULT_STATES, |budget| by_kind(machine, claim, budget));
    decided.unwrap_or_else(Decision::of_error)
}

fn by_kind(machine: &Machine, claim: &Claim, budget: &Budget) -> Result<Decision> {
    match &claim.kind {
        ClaimKind::Improves { measure, up_to, .. } => {
            let mut terms: Vec<Term> = machine.lineage().take(2).flat_map(event_terms).collect();
            terms.extend(up_to.map(|time| time.term));
            let standard = Standard::new(machine, *measure, claim.span, &constants(machine, &terms), budget)?;
            terms.extend(standard.predicates().into_iter().flatten().map(|predicate| predicate.term));
            all_cases(machine, &constants(machine, &terms), budget, |case| case.improves(&standard, *up_to))
        }
        ClaimKind::Probability { target, likelihood, at_most, bound } => {
            let mut terms = event_terms(machine);
            terms.extend([target, bound].into_iter().chain(likelihood.within()).map(|part| part.term));
            let decide = |case: Case| case.probability(*target, *likelihood, *at_most, *bound);
            all_cases(machine, &constants(machine, &terms), budget, decide)
        }
        ClaimKind::DeadlockFree
        | ClaimKind::NoNewDeadlocks
        | ClaimKind::Cycle(_)
        | ClaimKind::Service { .. }
        | ClaimKind::Live(_) => Err(problem("not-decided", None, "this claim is not quantitative")),
    }
}

/// Every formula that exploring a machine evaluates.
fn event_terms(machine: &Machine) -> Vec<Term> {
    let mut terms: Vec<Term> = machine.operational.iter().map(|fact| fact.term).collect();
    for event in &machine.events {
        terms.extend(event.conditions().map(|guard| guard.term).chain(event.rate.map(|rate| rate.term)));
        terms.extend(event.actions.iter().flat_map(|action| action.terms()));
    }
    terms
}

/// The constants in some formulas, in order of declaration.
fn constants(machine: &Machine, terms: &[Term]) -> Vec<Term> {
    let declared = machine.contexts.iter().flat_map(|context| &context.constants).map(|constant| constant.term);
    declared.filter(|constant| terms.iter().any(|term| term.mentions(*constant))).collect()
}

/// Decides a claim for each value that the axioms allow those of its constants that are not real.
fn all_cases(
    machine: &Machine,
    constants: &[Term],
    budget: &Budget,
    decide: impl Fn(Case) -> Result<Decision>,
) -> Result<Decision> {
    let whole = Instance::of(machine, budget)?;
    let decide = |instance: Instance| {
        decide(Case { machine, instance, constants, exact: &Exact::default(), budget })
            .unwrap_or_else(Decision::of_error)
    };
    let (mut cases, is_complete) = whole.clone().cases(constants);
    // A value of one constant may leave none for a real one.
    let is_empty =
        |case: &Instance| Region::new(case, &Exact::default(), budget).is_empty().is_ok_and(|is_empty| is_empty);
    if cases.len() > 1 {
        cases.retain(|case| case.symbols.is_empty() || !is_empty(case));
    }
    let count = cases.len();
    let mut decision = Decision::all(cases.into_iter().map(&decide));
    Ok(match decision {
        Decision::Fails { .. } => decision,
        // This names the constant that has no value, unless no reachable state needs it.
        _ if !is_complete => decide(whole),
        _ if count == 0 => Decision::open(CONTRADICTION),
        Decision::Holds { .. } if count > 1 => {
            decision.remark(format!("each of the {count} values that the axioms allow the constants was decided"));
            decision
        }
        Decision::Holds { .. } | Decision::Open { .. } => decision,
    })
}
