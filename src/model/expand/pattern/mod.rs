//! Reuse of a pattern, after Hoang, Fürst and Abrial, "Event-B patterns and their tool support".
//!
//! One machine matches the pattern's specification, and its refinement incorporates the pattern's refinement.

mod alike;
mod incorporate;
mod matching;
mod renaming;
mod shape;

use self::alike::alike;
use super::formulas::{At, Replacements, prefixed};
use super::{Expander, Explanation, Instance, Reuse};
use crate::logic::Symbol;
use crate::source::{Diagnostic, Label};
use crate::syntax::ast::{self, Event, Name, PatternUse, Statement};

/// A checked `matches` clause.
pub(super) struct Match {
    label: Name,
    pattern: usize,
    names: Replacements,
    pairs: Vec<Pair>,
}

/// An event of the pattern, and one that matches it.
struct Pair {
    pattern: Symbol,
    /// The matching event, with only the parameters, guards, actions and status that the pattern's lacks.
    surplus: Event,
    /// The renamings that hold in this event alone.
    parameters: Vec<ast::Renaming>,
}

impl Expander<'_> {
    /// The machine that a clause names, if it can serve as a pattern.
    fn pattern(&mut self, used: &PatternUse) -> Option<(usize, ast::Machine)> {
        let index = self.linked(used.pattern)?;
        let pattern = self.units.machine(index)?.clone();
        let machines = self.units.lineage(Some(index)).into_iter().filter_map(|index| self.units.machine(index));
        if machines.into_iter().any(|machine| machine.continuous || !machine.operational.is_empty()) {
            let message = format!("`{}` cannot be a pattern: it is continuous or has `operational`", pattern.name.text);
            self.report(Diagnostic::error("pattern-form", used.pattern.span, message));
            return None;
        }
        Some((index, pattern))
    }

    /// Makes a theorem of each axiom of the pattern that the machine does not have in sight as it stands.
    ///
    /// They go in a context, since `INITIALISATION` needs them and may assume no invariant.
    fn demand_axioms(&mut self, machine: &mut ast::Machine, used: &PatternUse, pattern: usize, names: &Replacements) {
        let (sources, own) = (self.units.with_contexts([pattern]), self.in_sight(machine));
        let known = || own.iter().filter_map(|index| self.units.context(*index)).flat_map(|context| &context.axioms);
        let name = At(used.label.span).name(format_args!("{}_{}", machine.name.text, used.label.text));
        let mut context = ast::Context::new(name, used.label.span.to(used.pattern.span));
        for source in sources.iter().filter_map(|index| self.units.context(*index)) {
            for axiom in source.axioms.iter().map(|axiom| names.statement(axiom)) {
                if known().any(|known| alike(&known.formula, &axiom.formula)) {
                    self.stated.push(axiom.formula);
                } else {
                    let label = prefixed(source.name.text, axiom.label);
                    self.model.explanations.push(Explanation {
                        component: name.text,
                        ending: format!("{}/THM", label.text),
                        span: axiom.formula.span,
                        failure: format!("the pattern's axiom `{}` may not hold in `{}`", label.text, self.name.text),
                        related: Some(Label::new(context.span, "under this renaming")),
                    });
                    context.axioms.push(Statement { label, theorem: true, ..axiom });
                }
            }
        }
        if context.axioms.is_empty() {
            return;
        }
        let is_for_axiom = |hint: &ast::Hint| {
            let label = hint.pattern.text.as_str().split('/').next();
            context.axioms.iter().any(|axiom| label == Some(axiom.label.text.as_str()))
        };
        let (hints, others) = std::mem::take(&mut self.unit.hints).into_iter().partition(is_for_axiom);
        let is_extended =
            |index: &usize| own.iter().any(|by| by != index && self.units.with_contexts([*by]).contains(index));
        let extends: Vec<usize> = own.iter().copied().filter(|index| !is_extended(index)).collect();
        let component = self.generate(machine, context, &extends);
        (self.units.0[component].hints, self.unit.hints) = (hints, others);
        let instances = vec![Instance { events: None, names: names.clone() }];
        self.model.reuses.push(Reuse {
            machine: self.name.text,
            origin: used.pattern.text,
            component,
            sources,
            instances,
        });
    }

    /// Records that the machine repeats a pattern.
    fn reuse_pattern(
        &mut self,
        used: &PatternUse,
        sources: Vec<usize>,
        names: &Replacements,
        mut instances: Vec<Instance>,
    ) {
        instances.push(Instance { events: None, names: names.clone() });
        self.reuses.push((used.pattern.text, sources, instances));
    }
}
