//! The hints of a pattern or service, for the obligations that repeat its own.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::heirs::{Heir, Renamer, heirs, parts};
use crate::load::{Project, Unit};
use crate::logic::{Symbol, Term};
use crate::model::{Fact, Model, Name};
use crate::obligations::Obligation;
use crate::source::Span;
use crate::syntax::ast::{Hint, Step};
use crate::verify::hinted::Selector;

/// Gives each obligation that repeats another, and has no hint, that one's hints in its own words, if they `fit` it.
///
/// They serve wherever it is proved after all: in the plain translation, or when it is selected alone.
pub fn inherit_hints(
    project: &mut Project,
    model: &Model,
    obligations: &[Obligation],
    fit: impl Fn(&Obligation, &[Step]) -> bool,
) {
    let mut by_component: FxHashMap<Span, Vec<&Obligation>> = FxHashMap::default();
    for obligation in obligations {
        by_component.entry(obligation.component.name().span).or_default().push(obligation);
    }
    let steps_for = |unit: &Unit, obligation: &Obligation| -> Vec<Step> {
        if unit.component.name() != obligation.component.name() {
            return Vec::new();
        }
        let own = &by_component[&obligation.component.name().span];
        let applies = |hint: &&Hint| Selector::new(hint, own).matches(&obligation.name);
        unit.hints.iter().filter(applies).flat_map(|hint| hint.steps.clone()).collect()
    };
    for reuse in &model.reuses {
        if reuse.sources.iter().all(|source| project.units[*source].hints.is_empty()) {
            continue;
        }
        for Heir { own, source, instance } in heirs(model, reuse, obligations) {
            let (own, source) = (&obligations[own], &obligations[source]);
            let mut renamer = Renamer::new(instance, &own.component);
            let mut relabel = |label: Name| {
                let is_meant = |fact: &&Arc<Fact>| {
                    label.text == fact.label.text || label.text == &*format!("{}.{}", fact.component, fact.label.text)
                };
                let meant = source.sequent.hypotheses.iter().filter(is_meant).flat_map(|fact| fact.term.conjuncts());
                let meant: Vec<Term> = meant.filter_map(|part| renamer.rename(part)).collect();
                let copy = own.sequent.hypotheses.iter().rfind(|fact| parts(fact).any(|part| meant.contains(&part)));
                copy.map_or(label, |copy| Name { text: copy.label.text, ..label })
            };
            let steps = reuse.sources.iter().flat_map(|unit| steps_for(&project.units[*unit], source));
            let mut steps: Vec<Step> = steps.map(|step| instance.step(&step, &mut relabel)).collect();
            // A hint for many obligations may have steps that are only for the others.
            while let Some(unfit) = (0..steps.len()).find(|last| !fit(own, &steps[..=*last])) {
                steps.remove(unfit);
            }
            let unit = &mut project.units[reuse.component];
            if !steps.is_empty() && steps_for(unit, own).is_empty() {
                unit.hints.push(Hint { pattern: Name { text: Symbol::new(&own.name), span: own.span }, steps });
            }
        }
    }
}
