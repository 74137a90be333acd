//! The obligations from which a claim on runs follows.

use std::sync::Arc;

use super::{Kind, Obligation, of_component};
use crate::model::{Argument, Claim, Component};

/// Those of a LIVE or a QREF, unless it is decided on the states: its own, the claims that it uses, and all that make the
/// hypotheses of these true in every state of a run. A coupling also needs the weights to be right, and time to pass.
pub fn premises(concluded: &Obligation) -> Option<Vec<Obligation>> {
    let (machine, claim) =
        (concluded.component.as_machine()?, concluded.claim.as_ref().filter(|_| concluded.comes_last())?);
    let is_coupled = claim.coupling().is_some();
    let (used, is_kept) = match claim.liveness().map(|liveness| &liveness.argument) {
        None => (&[][..], false),
        Some(Argument::States) => return None,
        Some(Argument::Variant(ranking)) => (&ranking.using[..], false),
        Some(Argument::Kept(above)) => (std::slice::from_ref(above), true),
    };
    let is_needed = |one: &Obligation| {
        let is_of = |claim: &Arc<Claim>| one.claim.as_ref().is_some_and(|own| Arc::ptr_eq(own, claim));
        let stops_new_events = || {
            is_kept
                && one.component == concluded.component
                && one.event.as_ref().is_none_or(|event| event.refines.is_empty())
        };
        match one.kind {
            Kind::Live => used.iter().any(is_of),
            Kind::Qref => false,
            Kind::Cyc(_) | Kind::Prb => is_coupled,
            _ if one.claim.is_some() => is_of(claim),
            Kind::Wd | Kind::Thm | Kind::Inv | Kind::Fis | Kind::Init => true,
            Kind::Grd | Kind::Mrg | Kind::Sim | Kind::Eql | Kind::Wwd | Kind::Wfis => true,
            Kind::Vwd | Kind::Fin | Kind::Nat | Kind::Var | Kind::Cnat | Kind::Cvar | Kind::Cnv => {
                is_coupled || stops_new_events()
            }
            Kind::Bwd | Kind::Bfn | Kind::Bnd | Kind::Prv | Kind::Pmin | Kind::Finact | Kind::Rate => false,
            Kind::OpWd | Kind::OpVar | Kind::WdAxm | Kind::WdThm | Kind::SThm => true,
            Kind::OpAssoc | Kind::OpCommut => false,
            Kind::Dlf | Kind::Req(_) | Kind::Liv(_) | Kind::Cpl(_) | Kind::Prob => false,
        }
    };
    let machines = std::iter::successors(Some(machine), |machine| machine.abstraction.as_ref()).cloned();
    let components = machines.map(Component::Machine).chain(machine.contexts.iter().cloned().map(Component::Context));
    let mut all = Vec::from_iter(components.flat_map(|component| of_component(&component, false)).filter(is_needed));
    all.sort_by_key(|one| one.claim.is_none());
    Some(all)
}
