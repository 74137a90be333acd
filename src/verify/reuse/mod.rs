//! The obligations of translated machines: those that a pattern or a service has settled, and the wording of the rest.
//!
//! A match only proposes. The kernel derives each saved obligation from the theorem of its source, and one that it
//! cannot derive is decided like any other.

mod heirs;
mod hints;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use self::heirs::{Renamer, heirs};
use super::assumable;
use super::cache::Cache;
use super::decide::Decider;
use super::namesakes::{Identity, identity};
use super::{Options, Run};
use crate::kernel::{Proof, Theorem};
use crate::logic::{Op, Symbol, Term};
use crate::model::{Instance, Model};
use crate::obligations::Obligation;
use crate::prove::{Effort, leaves, truth};
use crate::source::threads::on_threads;
use crate::verdict::Outcome;

pub(super) use hints::inherit_hints;

/// An obligation that is not listed, because it looks like an instance of another.
#[derive(Clone, Debug)]
pub(super) struct Saved {
    pub obligation: Obligation,
    pub source: Obligation,
    /// Once it is decided.
    pub outcome: Option<Outcome>,
    instance: Instance,
    /// The machine whose text asks for it, and the pattern or service that it names.
    between: (Symbol, Symbol),
}

/// Takes out each obligation that looks like an instance of another in the list.
pub(super) fn set_aside(model: &Model, obligations: &mut Vec<Obligation>) -> Vec<Saved> {
    let (mut saved, mut taken) = (Vec::new(), FxHashSet::default());
    for reuse in &model.reuses {
        for heir in heirs(model, reuse, obligations).into_iter().filter(|heir| taken.insert(heir.own)) {
            saved.push(Saved {
                obligation: obligations[heir.own].clone(),
                source: obligations[heir.source].clone(),
                outcome: None,
                instance: heir.instance.clone(),
                between: (reuse.machine, reuse.origin),
            });
        }
    }
    let mut indexes = 0..;
    obligations.retain(|_| indexes.next().is_none_or(|index| !taken.contains(&index)));
    saved
}

/// For the report: how many were saved in each machine, and how many of those fail with their sources.
pub(super) fn notes(saved: &[Saved]) -> Vec<String> {
    let mut counts: IndexMap<(Symbol, Symbol), (usize, usize)> = IndexMap::new();
    for one in saved {
        let (all, open) = counts.entry(one.between).or_default();
        *all += 1;
        *open += usize::from(one.outcome.as_ref().is_some_and(|outcome| outcome.proof().is_none()));
    }
    let note = |((machine, origin), (all, open))| {
        let saved = match all {
            1 => format!("{machine}: 1 obligation saved, as it follows from one of {origin}"),
            _ => format!("{machine}: {all} obligations saved, as they follow from those of {origin}"),
        };
        match open {
            0 => saved,
            1 => format!("{saved}; 1 rests on one that is not proved"),
            _ => format!("{saved}; {open} rest on ones that are not proved"),
        }
    };
    counts.into_iter().map(note).collect()
}

/// Decides the saved obligations of a run whose listed ones are decided. One stays unlisted if it is proved, or if its
/// source fails and so stands for it in the report. Any other is added to the list.
pub(super) fn decide(run: &mut Run, options: &Options, cache: &Cache) {
    if run.saved.is_empty() {
        return;
    }
    let decided = on_threads(1, || outcomes(run, Decider::new(run, options, cache, Effort::Full))).remove(0);
    for (saved, outcome) in std::mem::take(&mut run.saved).into_iter().zip(decided) {
        match outcome {
            Some(outcome) if outcome.proof().is_none() => {
                run.obligations.push(saved.obligation);
                run.outcomes.push(outcome);
            }
            outcome => {
                let outcome = outcome.or_else(|| Some(Outcome::unknown("its source is not proved")));
                run.saved.push(Saved { outcome, ..saved });
            }
        }
    }
}

/// For each saved obligation its outcome, or `None` if its source is disproved or unknown.
fn outcomes(run: &Run, mut decider: Decider) -> Vec<Option<Outcome>> {
    let fails = |outcome: &Outcome| outcome.verdict().is_failure();
    let mut known: FxHashMap<Identity, Option<Outcome>> =
        run.results().map(|(obligation, outcome)| (identity(obligation), Some(outcome.clone()))).collect();
    let mut decided = Vec::new();
    for saved in &run.saved {
        let outcome = match known.get(&identity(&saved.source)) {
            Some(source) if source.as_ref().is_none_or(fails) => None,
            source => {
                let proof = source.and_then(Option::as_ref).and_then(Outcome::proof);
                let derived = proof.and_then(|proof| saved.derive(proof));
                Some(derived.map_or_else(|| decider.decide(&saved.obligation), Outcome::proved))
            }
        };
        known.insert(identity(&saved.obligation), outcome.clone());
        decided.push(outcome);
    }
    decided
}

impl Saved {
    /// The source's theorem at this obligation's types and names, from this obligation's own hypotheses.
    fn derive(&self, source: &Proof) -> Option<Proof> {
        let (source, sequent) = (source.theorem()?, &self.obligation.sequent);
        let formulas = [source.hypotheses(), &[source.conclusion()]].concat();
        let scope = Renamer::new(&self.instance, &self.obligation.component).scope;
        let (types, values) = self.instance.substitutions(&formulas, &scope)?;
        let instance = source.with_types(&types)?.with_values(&values)?.restated(sequent.goal)?;
        let known = assumable(sequent).into_iter().map(Theorem::assumption).flat_map(leaves);
        let known: FxHashMap<Term, Theorem> = known.map(|part| (part.conclusion().canonical(), part)).collect();
        let mut theorem = instance.clone();
        for premise in instance.hypotheses() {
            theorem = theorem.cut(&from_parts(*premise, &known)?);
        }
        Proof::by_theorem(theorem, &self.obligation)
    }
}

/// A formula from theorems of its conjuncts, which are known by their canonical forms.
fn from_parts(formula: Term, known: &FxHashMap<Term, Theorem>) -> Option<Theorem> {
    if let (Op::And, parts) = formula.view() {
        let parts: Vec<Theorem> = parts.iter().map(|part| from_parts(*part, known)).collect::<Option<_>>()?;
        return Some(Theorem::conjunction(&parts));
    }
    known.get(&formula.canonical()).map_or_else(|| truth(formula), |part| part.restated(formula))
}

/// Words the failures of generated text in terms of what the user wrote.
pub(super) fn explain(model: &Model, obligations: &mut [Obligation]) {
    for explanation in &model.explanations {
        for obligation in obligations.iter_mut().filter(|obligation| {
            obligation.span == explanation.span
                && obligation.name.ends_with(&explanation.ending)
                && obligation.component.name().text == explanation.component
        }) {
            let event = obligation.event.as_ref().map(|event| format!("event `{}` ", event.name.text));
            obligation.failure = event.unwrap_or_default() + &explanation.failure;
            obligation.related.extend(explanation.related.clone());
        }
    }
}
