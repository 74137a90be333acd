//! Which hints belong to which obligations.

use rustc_hash::{FxHashMap, FxHashSet};
use wildmatch::WildMatch;

use super::namesakes::{Identity, identity};
use crate::load::Project;
use crate::logic::{Symbol, Term};
use crate::model::Model;
use crate::obligations::Obligation;
use crate::prove::{Plan, plan};
use crate::source::Diagnostic;
use crate::syntax::ast::{Hint, Step};

/// The names that a hint's label selects.
pub(super) enum Selector {
    Exactly(Symbol),
    Like(WildMatch),
}

impl Selector {
    /// A label that is the name of one of the component's obligations has no wildcards, even if that name holds a `*`.
    pub fn new(hint: &Hint, own: &[&Obligation]) -> Selector {
        let label = hint.pattern.text;
        let is_name = own.iter().any(|obligation| label == obligation.name.as_str());
        if is_name { Selector::Exactly(label) } else { Selector::Like(WildMatch::new(label.as_str())) }
    }

    pub fn matches(&self, name: &str) -> bool {
        match self {
            Selector::Exactly(label) => *label == name,
            Selector::Like(pattern) => pattern.matches(name),
        }
    }
}

/// The plan of each obligation that has a hint. A name selects the steps, but a plan is for one typed sequent.
#[derive(Clone, Debug, Default)]
pub(super) struct Plans(FxHashMap<Identity, Plan>);

impl Plans {
    /// A step that fits none of the goals that it meets is an error. One that fits only some is skipped for the others.
    pub fn new(
        project: &Project,
        model: &Model,
        obligations: &[Obligation],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Plans {
        let mut plans = Plans::default();
        let hinted = project
            .units
            .iter()
            .zip(&model.components)
            .filter(|(unit, component)| !unit.hints.is_empty() && !component.is_faulty());
        for (unit, component) in hinted {
            let is_own = |obligation: &&Obligation| obligation.component.name() == component.name();
            let own: Vec<&Obligation> = obligations.iter().filter(is_own).collect();
            let patterns: Vec<Selector> = unit.hints.iter().map(|hint| Selector::new(hint, &own)).collect();
            for (hint, pattern) in unit.hints.iter().zip(&patterns) {
                if !own.iter().any(|obligation| pattern.matches(&obligation.name)) {
                    let message = format!("`{}` has no obligation `{}`", component.name().text, hint.pattern.text);
                    let names = own.iter().map(|obligation| obligation.name.as_str());
                    diagnostics.push(
                        Diagnostic::warning("unused-hint", hint.pattern.span, message)
                            .suggest(hint.pattern.text.as_str(), names),
                    );
                }
            }
            let (mut applied, mut refused) = (FxHashSet::default(), indexmap::IndexMap::new());
            for obligation in own {
                let matching =
                    unit.hints.iter().zip(&patterns).filter(|(_, pattern)| pattern.matches(&obligation.name));
                let steps: Vec<&Step> = matching.flat_map(|(hint, _)| &hint.steps).collect();
                if !steps.is_empty() {
                    let mut plan =
                        plan(&obligation.sequent, names(obligation), obligation.component.contexts(), &steps);
                    applied.extend(plan.applied.drain(..));
                    for (step, error) in plan.refused.drain(..) {
                        refused.entry(step).or_insert(error);
                    }
                    plans.0.insert(identity(obligation), plan);
                }
            }
            diagnostics.extend(refused.into_iter().filter(|(step, _)| !applied.contains(step)).map(|(_, error)| error));
        }
        plans
    }

    pub fn get(&self, obligation: &Obligation) -> Option<&Plan> {
        if self.0.is_empty() { None } else { self.0.get(&identity(obligation)) }
    }

    pub fn waives(&self, obligation: &Obligation) -> bool {
        self.get(obligation).is_some_and(|plan| plan.assumed.is_some())
    }
}

/// Whether each of the steps applies to some goal of the obligation.
pub(super) fn fit(obligation: &Obligation, steps: &[Step]) -> bool {
    let plan = plan(
        &obligation.sequent,
        names(obligation),
        obligation.component.contexts(),
        &steps.iter().collect::<Vec<_>>(),
    );
    plan.refused.iter().all(|(step, _)| plan.applied.contains(step))
}

/// What a hint may mention, whether or not the sequent does.
fn names(obligation: &Obligation) -> Vec<Term> {
    let contexts = obligation.component.contexts();
    let given = contexts.iter().flat_map(|context| context.sets.iter().chain(&context.constants));
    let variables = obligation.component.as_machine().into_iter().flat_map(|machine| &machine.variables);
    let parameters = obligation.event.iter().flat_map(|event| &event.parameters);
    given
        .chain(obligation.component.as_theory().into_iter().flat_map(|theory| &theory.parameters))
        .chain(variables)
        .chain(parameters)
        .map(|declared| declared.term)
        .collect()
}
