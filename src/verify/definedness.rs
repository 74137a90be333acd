//! The false WD obligations that an `unknown` may be due to.
//!
//! A counterexample must make every formula well-defined, and a proof may not assume that. So where a formula can be
//! ill-defined, the obligations that hold it often have neither.

use std::sync::Arc;

use super::Run;
use crate::model::{Fact, Role};
use crate::obligations::{Kind, Obligation};
use crate::verdict::{Outcome, Verdict};

/// So many causes are named at most, the nearest first.
const NAMED: usize = 2;

pub(super) fn point_at_causes(run: &mut Run) {
    let is_false = |(obligation, outcome): &(&Obligation, &Outcome)| {
        matches!(obligation.kind, Kind::Wd | Kind::WdAxm | Kind::WdThm) && outcome.verdict() == Verdict::Disproved
    };
    let false_ones: Vec<&Obligation> = run.results().filter(is_false).map(|(obligation, _)| obligation).collect();
    let help = |obligation: &Obligation| {
        let causes = false_ones.iter().rev().filter(|cause| bears_on(cause, obligation)).take(NAMED);
        let names: Vec<String> = causes.map(|cause| format!("`{}`", cause.full_name())).collect();
        let (verb, names) = (if names.len() == 1 { "is" } else { "are" }, names.join(" and "));
        (!names.is_empty())
            .then(|| format!("{names} {verb} disproved, so a formula here can be ill-defined: mend that first"))
    };
    let helps: Vec<Option<String>> =
        run.results().map(|(obligation, outcome)| outcome.residue.as_ref().and_then(|_| help(obligation))).collect();
    for (outcome, help) in run.outcomes.iter_mut().zip(helps) {
        outcome.help = help.or(outcome.help.take());
    }
}

/// Whether a WD obligation is of the other's own invariant or event, or of a hypothesis that shares a name with it.
fn bears_on(cause: &Obligation, obligation: &Obligation) -> bool {
    let is_at = |fact: &Arc<Fact>| fact.span == cause.span;
    let sequent = &obligation.sequent;
    let is_near = |fact: &Arc<Fact>| {
        let mut near = sequent.hypotheses.local().iter().map(|local| local.term).chain([sequent.goal]);
        fact.role == Role::Guard || near.any(|term| term.mentions_any(fact.term.free()))
    };
    let is_of_its_action = |event| {
        cause.event.as_ref().is_some_and(|own| Arc::ptr_eq(own, event))
            && event.actions.iter().any(|action| action.span == cause.span)
            && obligation.kind != Kind::Thm
    };
    obligation.subject.as_ref().is_some_and(is_at)
        || sequent.hypotheses.iter().any(|fact| is_at(fact) && is_near(fact))
        || (cause.span != obligation.span && obligation.event.as_ref().is_some_and(is_of_its_action))
}
