//! Checking how an event relates to the abstraction: the events that it refines, its status and its witnesses.

use std::sync::Arc;

use super::event::Surroundings;
use super::scope::{Place, Sort};
use super::{Checker, Convergence, Event, Fact, INITIALISATION, Labels, Name, Role, Witness};
use crate::logic::{Symbol, Term};
use crate::source::Diagnostic;
use crate::syntax::ast;

impl Event {
    /// Whether Rodin's obligations hold it to its machine's variants.
    pub fn needs_variant(&self) -> bool {
        matches!(self.convergence, Convergence::Anticipated | Convergence::Convergent)
            && weakest(&self.refines) != Some(Convergence::Convergent)
    }
}

/// The status of the abstract events, taken together.
fn weakest(events: &[Arc<Event>]) -> Option<Convergence> {
    events.iter().map(|event| event.convergence).min()
}

impl Checker {
    pub(super) fn refined_events(&mut self, event: &ast::Event, around: &Surroundings) -> Vec<Arc<Event>> {
        let Name { text: name, span } = event.name;
        let namesake = around.abstract_events.get(&name).map(|namesake| Arc::clone(namesake));
        if name == INITIALISATION {
            for target in event.refines.iter().filter(|target| !event.extended || target.text != name) {
                self.warn(
                    "initialisation-refines",
                    target.span,
                    format!("`{name}` refines its namesake without saying so"),
                );
            }
            return namesake.into_iter().collect();
        }
        let mut refined: Vec<Arc<Event>> = Vec::new();
        for target in &event.refines {
            match around.abstract_events.get(&target.text) {
                _ if target.text == INITIALISATION => {
                    self.error(
                        "initialisation-refines",
                        target.span,
                        format!("only `{INITIALISATION}` can refine `{INITIALISATION}`"),
                    );
                }
                Some(found) if refined.iter().any(|other| Arc::ptr_eq(other, found)) => {
                    self.warn("redundant-refines", target.span, format!("`{}` is named twice", target.text));
                }
                Some(found) => {
                    self.scope.refer(target.span, found.name.span, None);
                    refined.push(Arc::clone(found));
                }
                None => self.no_abstract_event(*target, around),
            }
        }
        if let (Some(namesake), []) = (namesake, &event.refines[..]) {
            let warning = Diagnostic::warning(
                "new-event-reuses-label",
                span,
                format!("`{name}` is a new event, with an abstract event's name"),
            );
            self.diagnostics
                .push(warning.related(namesake.name.span, "the abstract event").help(format!("add `refines {name}`")));
        }
        let are_known = event.refines.iter().all(|target| around.abstract_events.contains_key(&target.text));
        if event.extended && event.refines.len() != 1 && are_known && !event.is_damaged {
            self.error("extends-one", span, format!("`{name}` must extend exactly one event"));
        }
        if let [first, others @ ..] = &refined[..] {
            others.iter().for_each(|other| self.check_merge(event.name, first, other));
            for (index, one) in refined.iter().enumerate() {
                for parameter in refined[index + 1..].iter().flat_map(|other| &other.parameters) {
                    let namesake = one.parameters.iter().find(|other| other.term.name() == parameter.term.name());
                    namesake.into_iter().for_each(|namesake| self.same_parameter_type(parameter, namesake));
                }
            }
        }
        refined
    }

    fn no_abstract_event(&mut self, target: Name, around: &Surroundings) {
        let error = |message: String| Diagnostic::error("missing-event", target.span, message);
        self.diagnostics.push(match around.abstraction {
            Some(abstraction) => error(format!("`{}` has no event `{}`", abstraction.name.text, target.text))
                .suggest(target.text.as_str(), around.abstract_events.keys().map(|name| name.as_str())),
            None if around.machine.refines.is_empty() => {
                error(format!("`{}` refines no machine, so it has no abstract events", self.name))
            }
            None => return,
        });
    }

    fn check_merge(&mut self, merged: Name, first: &Event, other: &Event) {
        let has_twin = |action: &Arc<super::Action>| {
            other.actions.iter().any(|twin| twin.label.text == action.label.text && twin.identical(action))
        };
        let are_same = first.actions.len() == other.actions.len() && first.actions.iter().all(has_twin);
        if !are_same && !first.is_partial && !other.is_partial {
            let message = format!("`{}` merges events whose actions or action labels differ", merged.text);
            let error = Diagnostic::error("merge-actions", merged.span, message);
            self.diagnostics
                .push(error.related(first.name.span, "this event").related(other.name.span, "and this one"));
        }
        if first.convergence != other.convergence {
            self.warn(
                "convergence",
                merged.span,
                format!("`{}` merges events of different status; the weakest counts", merged.text),
            );
        }
    }

    /// The status that the event can keep in Rodin. What it loses there, [`Machine::duty`](super::Machine::duty) asks for.
    pub(super) fn convergence(
        &mut self,
        event: &ast::Event,
        refined: &[Arc<Event>],
        around: &Surroundings,
    ) -> Convergence {
        let why = match (event.convergence, weakest(refined)) {
            (Convergence::Ordinary, _) => return Convergence::Ordinary,
            _ if event.name.text == INITIALISATION => "it happens only once",
            (Convergence::Probabilistic, _) => return Convergence::Probabilistic,
            (_, Some(Convergence::Ordinary)) => "it refines an ordinary event",
            (Convergence::Convergent, None | Some(Convergence::Anticipated | Convergence::Probabilistic))
                if around.machine.variants.is_empty() =>
            {
                "the machine has no variant"
            }
            (status, _) => return status,
        };
        self.warn("convergence", event.name.span, format!("Rodin counts `{}` as ordinary: {why}", event.name.text));
        Convergence::Ordinary
    }

    /// A witness for each dropped parameter, and for each disappearing variable that the abstraction chooses freely.
    pub(super) fn witnesses(&mut self, written: &ast::Event, event: &Event, around: &Surroundings) -> Vec<Witness> {
        let needed = self.needing_witness(event);
        let after: Vec<Term> = around.variables.iter().map(|variable| variable.term.primed()).collect();
        let (mut labels, mut witnesses) = (Labels::default(), Vec::new());
        for statement in &written.witnesses {
            let Some(&name) = needed.iter().find(|name| name.name() == Some(statement.label.text)) else {
                self.needless_witness(statement.label, &needed, event);
                continue;
            };
            let dropped =
                event.refines.iter().flat_map(|refined| &refined.parameters).find(|parameter| parameter.term == name);
            let declaration = dropped
                .map(|parameter| parameter.span)
                .or_else(|| Some(self.scope.entries.get(&name.unprimed()?.name()?)?.span));
            self.scope.refer(statement.label.span, declaration.unwrap_or(statement.label.span), Some(name.ty()));
            let extra = [&after[..], &[name]].concat();
            let place = Place {
                what: "this witness",
                variables: !event.is_initialisation(),
                disappearing: true,
                extra: &extra,
            };
            let names_before = self.scope.entries.len();
            // In scope for this witness alone. Were the name taken, that has been reported.
            let _ = dropped.map(|parameter| self.scope.import(parameter, Sort::Parameter));
            witnesses
                .extend(self.fact(statement, Role::Witness, place, &mut labels).map(|fact| Witness { name, fact }));
            self.scope.entries.truncate(names_before);
        }
        for name in needed {
            let text = name.name().unwrap_or_else(|| Symbol::new(""));
            if labels.contains_key(&text) || event.is_partial {
                continue;
            }
            let warning = Diagnostic::warning(
                "missing-witness",
                event.name.span,
                format!("`{}` has no witness for `{text}`", event.name.text),
            );
            self.diagnostics
                .push(warning.help(format!("it must then refine for every value; add `with @{text} {text} = …`")));
            let label = Name { text, span: event.name.span };
            witnesses.push(Witness {
                name,
                fact: Arc::new(Fact::new(label, Term::truth(true), Role::Witness, self.name, label.span)),
            });
        }
        witnesses
    }

    fn needing_witness(&self, event: &Event) -> Vec<Term> {
        let is_kept = |parameter: &Term| event.parameters.iter().any(|own| own.term.name() == parameter.name());
        let parameters = event.refines.iter().flat_map(|refined| &refined.parameters).map(|parameter| parameter.term);
        let chosen =
            event.refines.iter().flat_map(|refined| &refined.actions).filter(|action| !action.is_deterministic());
        let dropped = chosen.flat_map(|action| &action.targets).filter_map(|target| self.disappearing_in(*target));
        let all: indexmap::IndexSet<Term> =
            parameters.filter(|parameter| !is_kept(parameter)).chain(dropped.map(Term::primed)).collect();
        all.into_iter().collect()
    }

    fn needless_witness(&mut self, label: Name, needed: &[Term], event: &Event) {
        if event.is_partial {
            return;
        }
        let error = Diagnostic::error(
            "needless-witness",
            label.span,
            format!("`{}` is not a name that needs a witness", label.text),
        );
        let listed = needed.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
        self.diagnostics.push(error.help(match needed {
            [] => "a witness is for a dropped parameter, or a disappearing variable assigned with `:∈` or `:∣`".into(),
            _ => format!("here a witness is labelled {listed}"),
        }));
    }
}
