//! The obligations of a machine's claims: DLF here, with LIVE, QREF and PROB, which have no sequent.

use std::sync::Arc;

use super::flow::Flow;
use super::{Generator, Hypotheses, Kind, coupling, cycle, liveness, service};
use crate::logic::{Op, Term, Type, well_definedness};
use crate::model::{Argument, Claim, ClaimKind, Fact, Located, Machine, Measure, Name, Role, any_enabled};
use crate::source::{Label, Span};

pub(super) fn all(out: &mut Generator, machine: &Machine, assumptions: &Hypotheses, deadlocks: bool) {
    if let Some(found) = machine.cycle() {
        let flow = &mut Flow { out, machine, assumptions, claim: &found.claim };
        cycle::conditions(flow, &found.groups, &found.inner);
    }
    let abstraction = machine.abstraction.as_deref();
    for claim in &machine.claims {
        let (name, label) = (machine.name.text, Some(claim.label));
        match &claim.kind {
            ClaimKind::DeadlockFree => deadlock(out, machine, None, assumptions, label, claim.span),
            ClaimKind::NoNewDeadlocks => deadlock(out, machine, abstraction, assumptions, label, claim.span),
            ClaimKind::Cycle(_) => {}
            ClaimKind::Service { groups, director } => {
                service::requirements(&mut Flow { out, machine, assumptions, claim }, groups, director);
            }
            ClaimKind::Live(live) => {
                if let Argument::Kept(_) = live.argument {
                    deadlock(out, machine, abstraction, assumptions, label, claim.span);
                    out.found.last_mut().into_iter().for_each(|added| added.claim = Some(claim.clone()));
                } else {
                    liveness::premises(&mut Flow { out, machine, assumptions, claim }, live);
                }
                let runs = if live.fairness.is_empty() { "run" } else { "fair run" };
                let failure = format!("a {runs} may break `{}`", claim.label.text);
                on_runs(out, assumptions, claim, Kind::Live, failure);
            }
            ClaimKind::Improves { measure, up_to, coupling } => {
                defined(out, assumptions, claim, up_to.iter());
                if let Some(coupling) = coupling {
                    coupling::premises(&mut Flow { out, machine, assumptions, claim }, *measure, coupling);
                }
                let quality = if *measure == Measure::Reliability { "reliable" } else { "responsive" };
                let above = abstraction.map_or(name, |above| above.name.text);
                let failure = format!("`{name}` may be less {quality} than `{above}`");
                on_runs(out, assumptions, claim, Kind::Qref, failure);
            }
            ClaimKind::Probability { target, likelihood, at_most, bound } => {
                defined(out, assumptions, claim, [target].into_iter().chain(likelihood.within()).chain([bound]));
                let label = claim.label.text;
                let side = if *at_most { "above" } else { "below" };
                let failure = format!("the probability in `{label}` may be {side} its bound");
                on_runs(out, assumptions, claim, Kind::Prob, failure);
            }
        }
    }
    let is_claimed = |claim: &Arc<Claim>| matches!(claim.kind, ClaimKind::DeadlockFree | ClaimKind::NoNewDeadlocks);
    if deadlocks && !machine.claims.iter().any(is_claimed) {
        deadlock(out, machine, abstraction, assumptions, None, machine.name.span);
    }
}

/// The formulas in a claim are well-defined.
fn defined<'a>(out: &mut Generator, assumptions: &Hypotheses, claim: &Claim, parts: impl Iterator<Item = &'a Located>) {
    let conditions = parts.map(|part| (well_definedness(part.term), part.span));
    let (goals, spans): (Vec<Term>, Vec<Span>) = conditions.filter(|(goal, _)| goal.op() != Op::True).unzip();
    let (label, span) = (claim.label.text, if let [only] = spans[..] { only } else { claim.span });
    let sequent = assumptions.clone().entail(Term::and(goals));
    out.add(Some(label.as_str()), Kind::Wd, sequent, span, format!("`{label}` may be ill-defined"));
}

/// Some event is enabled: always, or wherever one of `above` is.
fn deadlock(
    out: &mut Generator,
    machine: &Machine,
    above: Option<&Machine>,
    assumptions: &Hypotheses,
    label: Option<Name>,
    span: Span,
) {
    let name = machine.name.text;
    let running = above.map(|above| {
        let label = label.unwrap_or(above.name);
        Arc::new(Fact::new(label, any_enabled(above.steps()), Role::Claim, above.name.text, span))
    });
    let failure = match above {
        Some(above) => format!("`{name}` may deadlock where `{}` does not", above.name.text),
        None => format!("`{name}` may deadlock: no event is enabled"),
    };
    let sequent = assumptions.with(running).entail(any_enabled(machine.steps()));
    let added = out.push(label.map(|label| label.text.as_str()), Kind::Dlf, sequent, span, failure);
    added.involving(machine.operational.iter().map(|fact| Label::new(fact.span, "this is a guard of every event")));
}

/// The goal is a name that stands for the claim, since no Event-B predicate states it.
fn on_runs(out: &mut Generator, assumptions: &Hypotheses, claim: &Arc<Claim>, kind: Kind, failure: String) {
    let goal = Term::fresh("claim_holds", Type::bool(), &assumptions.terms()).equals(Term::new(Op::BoolTrue, []));
    let sequent = assumptions.clone().entail(goal);
    out.push(Some(claim.label.text.as_str()), kind, sequent, claim.span, failure).claim = Some(claim.clone());
}
