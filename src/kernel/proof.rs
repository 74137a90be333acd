//! What an obligation must show to count as proved.

use rustc_hash::FxHashSet;

use super::digest::Digest;
use super::theorem::Theorem;
use crate::logic::{Op, Term, finiteness_conditions};
use crate::markov::{self, Decision};
use crate::model::{Fact, Role};
use crate::obligations::{Obligation, Sequent};
use crate::solver::Solver;
use crate::source::Sources;

/// A theorem of an obligation's sequent, or a certificate of its quantitative claim.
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
        let follows = |hypotheses: &[Term], goal: Term, solver: &mut Solver| {
            search(hypotheses, goal, solver).is_some_and(|theorem| theorem.proves(hypotheses.iter().copied(), goal))
        };
        let decision = markov::decide(machine, claim, solver, &follows);
        let holds = matches!(decision, Decision::Holds { .. });
        Some((decision, holds.then(|| Proof(Ground::Certificate(claim_key(obligation, sources))))))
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

fn is_of_sequent(theorem: &Theorem, sequent: &Sequent) -> bool {
    let stated = sequent.hypotheses.iter().map(|fact| fact.term);
    let granted = sequent.hypotheses.iter().filter_map(|fact| granted(fact));
    theorem.proves(stated.chain(granted), sequent.goal)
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
