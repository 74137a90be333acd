//! Taking out of a model what Rodin cannot express. Each loss is reported, and noted in a comment.

mod theory;

use rustc_hash::FxHashMap;

use crate::logic::{Op, Symbol, TypeKind};
use crate::model::Event;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{
    Action, Alternative, Assignment, Component, Context, Convergence, Formula, FormulaKind, INITIALISATION, Machine,
    Name, Statement,
};
use crate::verify::Run;

const CODE: &str = "not-in-rodin";

/// Returns a warning for each loss and an error for what cannot go without changing a machine, then the comments to add.
pub(super) fn reduce(run: &Run, components: &mut [Component]) -> (Vec<Diagnostic>, Vec<(Span, String)>) {
    let references = run.model.references.iter();
    let has_reals =
        references.map(|one| (one.span, one.ty.is_some_and(|ty| ty.any(&mut |kind| kind == TypeKind::Real))));
    let machines = components.iter().filter_map(|component| match component {
        Component::Machine(machine) => Some(machine),
        Component::Context(_) | Component::Theory(_) => None,
    });
    let operational = machines.flat_map(|machine| &machine.operational).map(|one| (one.label.span, one.clone()));
    let mut reducer = Reducer {
        run,
        has_reals: has_reals.collect(),
        operational: operational.collect(),
        diagnostics: Vec::new(),
        notes: Vec::new(),
    };
    for component in components {
        match component {
            Component::Context(context) => reducer.context(context),
            Component::Machine(machine) => reducer.machine(machine),
            Component::Theory(theory) => reducer.theory(theory),
        }
    }
    for unit in &run.project.units {
        for hint in &unit.hints {
            let span = hint.steps.iter().fold(hint.pattern.span, |span, step| span.to(step.span));
            reducer.lose(unit.component.name(), span, "Rodin has no proof hints: this one is left out");
        }
    }
    (reducer.diagnostics, reducer.notes)
}

struct Reducer<'a> {
    run: &'a Run,
    /// For each use of a name, whether its type has reals in it.
    has_reals: FxHashMap<Span, bool>,
    /// By the span of the label.
    operational: FxHashMap<Span, Statement>,
    diagnostics: Vec<Diagnostic>,
    notes: Vec<(Span, String)>,
}

impl Reducer<'_> {
    fn lose(&mut self, owner: Name, span: Span, message: &str) {
        self.diagnostics.push(Diagnostic::warning(CODE, span, message));
        self.notes.push((owner.span, format!("In ebprove: {}", self.run.project.sources.text(span))));
    }

    fn uses_reals(&self, formula: &Formula) -> bool {
        let (unicode, ascii) = Op::Reals.spellings();
        match &formula.kind {
            FormulaKind::Node(Op::Decimal(_), _) => true,
            FormulaKind::Name(name) => {
                self.has_reals.get(&formula.span).copied().unwrap_or(*name == unicode || *name == ascii)
            }
            _ => formula.children().any(|child| self.uses_reals(child)),
        }
    }

    fn context(&mut self, context: &mut Context) {
        let (reals, others) = context.constants.iter().partition(|name| self.has_reals.get(&name.span) == Some(&true));
        context.constants = others;
        for real in reals as Vec<Name> {
            self.lose(
                context.name,
                real.span,
                &format!("Rodin has no reals: the constant `{}` is left out", real.text),
            );
        }
        context.axioms.retain_mut(|axiom| {
            let mut conjuncts = match &axiom.formula.kind {
                FormulaKind::Node(Op::And, parts) => parts.clone(),
                _ => vec![axiom.formula.clone()],
            };
            let before = conjuncts.len();
            conjuncts.retain(|conjunct| !self.uses_reals(conjunct));
            if conjuncts.len() < before {
                let (owner, fate) = match conjuncts.len() {
                    0 => (context.name, "is left out"),
                    _ => (axiom.label, "keeps only its other conjuncts"),
                };
                self.lose(owner, axiom.formula.span, &format!("Rodin has no reals: `{}` {fate}", axiom.label.text));
                axiom.formula = junction(Op::And, conjuncts.clone(), axiom.formula.span);
            }
            !conjuncts.is_empty()
        });
    }

    fn machine(&mut self, machine: &mut Machine) {
        if std::mem::take(&mut machine.continuous) {
            let message = format!("Rodin has no continuous time: `{}` becomes an ordinary machine", machine.name.text);
            self.diagnostics.push(Diagnostic::warning(CODE, machine.name.span, message));
        }
        for claim in std::mem::take(&mut machine.claims) {
            let message = format!("Rodin has no claims: `{}` is left out", claim.label.text);
            self.lose(machine.name, claim.label.span.to(claim.span), &message);
        }
        self.operational(machine);
        self.refuse_mixed_choices(machine.name);
        for event in &mut machine.events {
            if event.convergence == Convergence::Probabilistic {
                let message = format!("Rodin needs its plug-in for qualitative probability for `{}`", event.name.text);
                self.diagnostics.push(Diagnostic::warning(CODE, event.name.span, message));
            }
            if let Some(rate) = event.rate.take() {
                self.lose(
                    event.name,
                    rate.span,
                    &format!("Rodin has no rates: that of `{}` is left out", event.name.text),
                );
            }
            event.actions.iter_mut().for_each(|action| self.action(action));
        }
        let events = machine.events.iter().flat_map(|event| event.guards.iter().chain(&event.witnesses));
        for statement in machine.invariants.iter().chain(&machine.variants).chain(events) {
            self.refuse_reals(statement.label, [&statement.formula]);
        }
    }

    /// Without `⊕|`, chance decides every choice of a `probabilistic` event, also those that were the demon's.
    fn refuse_mixed_choices(&mut self, name: Name) {
        let events =
            self.run.model.machines().filter(|checked| checked.name == name).flat_map(|checked| checked.steps());
        for event in events.filter(|event| is_lucky(event)) {
            if event.actions.iter().filter(|action| !action.is_deterministic()).count() > event.random_actions().count()
            {
                let message = format!(
                    "Rodin has no `⊕|`, and would take the demon's choices in `{}` for chance",
                    event.name.text
                );
                self.diagnostics.push(Diagnostic::error(CODE, event.name.span, message).help("make them parameters"));
            }
        }
    }

    /// Makes guards of the operational predicates, but for those that an extended event inherits.
    fn operational(&mut self, machine: &mut Machine) {
        let own = std::mem::take(&mut machine.operational);
        for statement in &own {
            let message =
                format!("Rodin has no `operational`: `{}` becomes a guard of every event", statement.label.text);
            self.lose(machine.name, statement.formula.span, &message);
        }
        let checked = self.run.model.machines().filter(|checked| checked.name == machine.name);
        let facts = checked.flat_map(|checked| &checked.operational);
        let all: Vec<Statement> = facts.filter_map(|fact| self.operational.get(&fact.label.span).cloned()).collect();
        for event in machine.events.iter_mut().filter(|event| event.name.text != INITIALISATION) {
            for (position, guard) in if event.extended { &own } else { &all }.iter().enumerate() {
                let mut guard = guard.clone();
                let labels =
                    || event.guards.iter().map(|one| one.label).chain(event.actions.iter().map(|one| one.label));
                while labels().any(|label| label.text == guard.label.text) {
                    guard.label.text = Symbol::new(&format!("{}_", guard.label.text));
                }
                event.guards.insert(position, guard);
            }
        }
    }

    fn action(&mut self, action: &mut Action) {
        match &action.assignment {
            Assignment::Chance(outcomes) => {
                let message =
                    format!("Rodin has no probabilities: `{}` becomes a free choice of outcome", action.label.text);
                self.lose(action.label, action.span, &message);
                let equation = |(target, value): (&Name, &Formula)| {
                    let after = Formula::new(FormulaKind::Name(target.text.primed()), target.span);
                    Formula::node(Op::Eq, vec![after, value.clone()], action.label.span)
                };
                let case = |outcome: &Alternative| {
                    junction(
                        Op::And,
                        action.targets.iter().zip(&outcome.values).map(equation).collect(),
                        action.label.span,
                    )
                };
                action.assignment =
                    Assignment::SuchThat(junction(Op::Or, outcomes.iter().map(case).collect(), action.span));
                self.action(action);
            }
            Assignment::Values(values) => self.refuse_reals(action.label, values),
            Assignment::At { argument, value } => self.refuse_reals(action.label, [argument, value]),
            Assignment::Member(formula) | Assignment::SuchThat(formula) => self.refuse_reals(action.label, [formula]),
            Assignment::Unreadable => {}
        }
    }

    fn refuse_reals<'f>(&mut self, label: Name, formulas: impl IntoIterator<Item = &'f Formula>) {
        if let Some(formula) = formulas.into_iter().find(|formula| self.uses_reals(formula)) {
            let message = format!("Rodin has no reals, and leaving out `{}` would change the machine", label.text);
            self.diagnostics.push(Diagnostic::error(CODE, formula.span, message));
        }
    }
}

fn is_lucky(event: &Event) -> bool {
    event.declared == Convergence::Probabilistic || event.refines.iter().any(|refined| is_lucky(refined))
}

fn junction(op: Op, mut parts: Vec<Formula>, span: Span) -> Formula {
    if parts.len() == 1 { parts.remove(0) } else { Formula::node(op, parts, span) }
}
