//! What an obligation must show to count as proved.

use rustc_hash::FxHashSet;

use super::digest::Digest;
use super::theorem::Theorem;
use crate::liveness;
use crate::logic::{Op, Term, finiteness_conditions};
use crate::markov::{self, Decision};
use crate::model::{Argument, Fact, Role};
use crate::obligations::{Kind, Obligation, Sequent, premises};
use crate::solver::Solver;
use crate::source::Sources;

/// A theorem of an obligation's sequent, or a certificate of its claim on runs.
#[derive(Clone, Debug)]
pub struct Proof(pub(super) Ground);

#[derive(Clone, Debug)]
pub(super) enum Ground {
    Theorem(Theorem),
    /// The claim with this [`claim_key`] holds.
    Certificate(Digest),
}

/// A search for a theorem with a given conclusion, from some of the given hypotheses.
pub type Search<'a> = &'a dyn Fn(&[Term], Term, &mut Solver) -> Option<Theorem>;

impl Proof {
    pub fn by_theorem(theorem: Theorem, obligation: &Obligation) -> Option<Proof> {
        let fits = obligation.has_sequent() && is_of_sequent(&theorem, &obligation.sequent);
        fits.then_some(Proof(Ground::Theorem(theorem)))
    }

    /// Decides a quantitative claim on the states of its machine. There is a proof just if the decision is that it holds.
    pub fn by_certificate(
        obligation: &Obligation,
        sources: &Sources,
        search: Search,
        solver: &mut Solver,
    ) -> Option<(Decision, Option<Proof>)> {
        let (machine, claim) = (obligation.component.as_machine()?, obligation.claim.as_ref()?);
        let decision = markov::decide(machine, claim, solver, &checked(search));
        let holds = matches!(decision, Decision::Holds { .. });
        Some((decision, holds.then(|| Proof::of_claim(obligation, sources))))
    }

    /// Likewise, for a liveness claim that gives no reason why it holds.
    pub fn by_states(
        obligation: &Obligation,
        sources: &Sources,
        search: Search,
        solver: &mut Solver,
    ) -> Option<(liveness::Decision, Option<Proof>)> {
        let (machine, claim) = (obligation.component.as_machine()?, obligation.claim.as_ref()?.liveness()?);
        matches!((obligation.kind, &claim.argument), (Kind::Live, Argument::States)).then_some(())?;
        let decision = liveness::decide(machine, claim, solver, &checked(search));
        let holds = matches!(decision, liveness::Decision::Holds { .. });
        Some((decision, holds.then(|| Proof::of_claim(obligation, sources))))
    }

    /// A liveness claim, from a proof of each of its premises, in their order.
    pub fn by_premises(obligation: &Obligation, sources: &Sources, proofs: &[Proof]) -> Option<Proof> {
        let all = premises(obligation).filter(|all| all.len() == proofs.len())?;
        all.iter()
            .zip(proofs)
            .all(|(one, proof)| proof.settles(one, sources))
            .then(|| Proof::of_claim(obligation, sources))
    }

    fn of_claim(obligation: &Obligation, sources: &Sources) -> Proof {
        Proof(Ground::Certificate(claim_key(obligation, sources)))
    }

    /// Whether it is a proof of this obligation, of a model that was read from these sources.
    pub fn settles(&self, obligation: &Obligation, sources: &Sources) -> bool {
        match &self.0 {
            Ground::Theorem(theorem) => obligation.has_sequent() && is_of_sequent(theorem, &obligation.sequent),
            Ground::Certificate(key) => !obligation.has_sequent() && *key == claim_key(obligation, sources),
        }
    }

    pub fn theorem(&self) -> Option<&Theorem> {
        match &self.0 {
            Ground::Theorem(theorem) => Some(theorem),
            Ground::Certificate(_) => None,
        }
    }
}

impl Theorem {
    /// Whether it has this conclusion, and no hypothesis but these.
    pub fn proves(&self, hypotheses: impl IntoIterator<Item = Term>, goal: Term) -> bool {
        let mut needed: FxHashSet<Term> = self.hypotheses().iter().copied().collect();
        for hypothesis in hypotheses {
            if needed.is_empty() {
                break;
            }
            needed.remove(&hypothesis);
        }
        needed.is_empty() && self.conclusion().identical(goal)
    }
}

fn checked(search: Search<'_>) -> impl Fn(&[Term], Term, &mut Solver) -> bool + '_ {
    move |hypotheses, goal, solver| {
        search(hypotheses, goal, solver).is_some_and(|theorem| theorem.proves(hypotheses.iter().copied(), goal))
    }
}

fn is_of_sequent(theorem: &Theorem, sequent: &Sequent) -> bool {
    let stated = sequent.hypotheses.iter().map(|fact| fact.term);
    let granted = sequent.hypotheses.iter().filter_map(|fact| granted(fact));
    theorem.proves(stated.chain(granted).chain(sequent.hypotheses.lent().iter().map(|lent| lent.term)), sequent.goal)
}

/// What a proof may assume beside a hypothesis itself: that the sets under its `card`s are finite, which the WD
/// obligation of an axiom, invariant or guard demands. An action may have no such obligation, so it grants nothing.
pub fn granted(fact: &Fact) -> Option<Term> {
    if !fact.term.counts() || !matches!(fact.role, Role::Axiom | Role::Invariant | Role::Guard) {
        return None;
    }
    Some(finiteness_conditions(fact.term)).filter(|condition| condition.op() != Op::True)
}

/// A claim is about a whole machine and has no sequent, so it is known by all the sources and its place in them.
pub(super) fn claim_key(obligation: &Obligation, sources: &Sources) -> Digest {
    let files: Vec<(&str, &str)> = sources.files().map(|(_, file)| (file.name.as_str(), file.text.as_str())).collect();
    Digest::of(&("claim", files, obligation.component.name().span, obligation.full_name(), obligation.span))
}
