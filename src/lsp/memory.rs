//! Outcomes remembered by sequent, so that an edit costs only the obligations that it changes.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use wildmatch::WildMatch;

use crate::kernel::Proof;
use crate::logic::Term;
use crate::obligations::{Kind, Obligation};
use crate::source::Span;
use crate::verdict::Outcome;
use crate::verify::Run;

/// Versions of one obligation that are kept, so that undoing an edit is free.
const VERSIONS: usize = 8;
/// Past so many obligations, all are forgotten.
const CAPACITY: usize = 100_000;

/// By the obligation's full name.
#[derive(Default)]
pub(super) struct Memory {
    /// Latest first.
    versions: FxHashMap<String, VecDeque<Version>>,
    /// A hash of the last sequent that was seen, and the round of proving in which it was first seen.
    seen: FxHashMap<String, (u64, usize)>,
    rounds: usize,
}

struct Version {
    goal: Term,
    /// For a proof, those that it needs.
    hypotheses: Vec<Term>,
    context: blake3::Hash,
    outcome: Outcome,
}

impl Memory {
    pub fn keep(&mut self, run: &Run, obligation: &Obligation, mut outcome: Outcome) {
        if self.versions.len() >= CAPACITY {
            *self = Memory::default();
        }
        // Places move with every edit.
        outcome.repairs.clear();
        outcome.counterexample.iter_mut().for_each(|found| found.failing = None);
        let needed = outcome.proof().and_then(Proof::theorem).map(|theorem| theorem.hypotheses().to_vec());
        let hypotheses = needed.unwrap_or_else(|| obligation.sequent.hypotheses.terms());
        let (goal, context) = (obligation.sequent.goal, context(run, obligation));
        let versions = self.versions.entry(obligation.full_name()).or_default();
        versions.retain(|old| (old.goal, &old.hypotheses, old.context) != (goal, &hypotheses, context));
        versions.push_front(Version { goal, hypotheses, context, outcome });
        versions.truncate(VERSIONS);
    }

    /// The order in which to decide a run's obligations: what an edit has just changed must not wait behind others
    /// that are slow, nor what is on show behind what is not.
    pub fn urgency(&mut self, run: &Run, is_on_show: impl Fn(&Obligation) -> bool) -> Vec<usize> {
        self.rounds += 1;
        let mut changed_at = |obligation: &Obligation| {
            let hash = FxBuildHasher.hash_one((obligation.sequent.goal, obligation.sequent.hypotheses.terms()));
            let seen = self.seen.entry(obligation.full_name()).or_insert((hash, self.rounds));
            if seen.0 != hash {
                *seen = (hash, self.rounds);
            }
            seen.1
        };
        let mut order = Vec::from_iter(0..run.obligations.len());
        order.sort_by_cached_key(|index| {
            let obligation = &run.obligations[*index];
            Reverse((changed_at(obligation), is_on_show(obligation)))
        });
        order
    }

    /// A proof holds under further hypotheses. Any other outcome holds only for the very same sequent.
    pub fn recall(&self, run: &Run, obligation: &Obligation) -> Option<Outcome> {
        let versions = self.versions.get(&obligation.full_name())?;
        let (hypotheses, context) = (obligation.sequent.hypotheses.terms(), context(run, obligation));
        let fits = |version: &&Version| match version.outcome.proof() {
            _ if (version.goal, version.context) != (obligation.sequent.goal, context) => false,
            Some(proof) => proof.settles(obligation, &run.project.sources),
            None => version.hypotheses == hypotheses,
        };
        versions.iter().find(fits).map(|version| version.outcome.clone())
    }
}

/// What an outcome depends on besides its sequent: its hints, or for a quantitative claim the whole model.
fn context(run: &Run, obligation: &Obligation) -> blake3::Hash {
    let (sources, mut hasher) = (&run.project.sources, blake3::Hasher::new());
    let mut add = |text: &str| {
        hasher.update(text.as_bytes()).update(&[0]);
    };
    if matches!(obligation.kind, Kind::Qref | Kind::Prob) {
        sources.files().for_each(|(_, file)| add(&file.text));
    }
    let units = run.project.units.iter().filter(|unit| unit.component.name() == obligation.component.name());
    let hints = units.flat_map(|unit| &unit.hints);
    for hint in hints.filter(|hint| WildMatch::new(hint.pattern.text.as_str()).matches(&obligation.name)) {
        add(sources.text(hint.steps.iter().map(|step| step.span).fold(hint.pattern.span, Span::to)));
    }
    hasher.finalize()
}
