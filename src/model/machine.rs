//! Checking a machine: its contexts, variables, invariants and variants.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::event::Surroundings;
use super::scope::{Place, Sort};
use super::{
    Checker, Component, Context, Convergence, Declared, Event, Fact, INITIALISATION, Labels, Located, Machine, Name,
    Progress, Role, convergence,
};
use crate::logic::{Head, Op, Symbol, Term, Type, TypeKind};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, ComponentKind};

impl Checker {
    pub(super) fn machine(&mut self, machine: &ast::Machine) -> Machine {
        let abstraction = self.abstraction(machine);
        let sees = self.named_contexts(&machine.sees);
        let contexts = self.contexts_in_sight(machine, &sees, abstraction.as_deref());
        let names = self.declare_variables(machine, abstraction.as_deref());
        let mut labels = Labels::default();
        let place = Place { what: "an invariant", ..Place::ANYWHERE };
        let invariant = |invariant| self.fact(invariant, Role::Invariant, place, &mut labels);
        let invariants = machine.invariants.iter().filter_map(invariant).collect();
        let (variables, spoiled) = self.scope.close(&names, "an invariant", &mut self.diagnostics);
        self.refuse_reals(&variables, "variable");
        if let Some(abstraction) = &abstraction {
            self.refuse_abstract_parameters(&variables, &contexts, abstraction);
        }
        let operational = self.operational(machine, abstraction.as_deref(), &mut labels);
        let variants: Vec<Arc<Fact>> =
            machine.variants.iter().filter_map(|variant| self.variant(variant, &mut labels)).collect();
        let bounds = self.bounds(machine, &variants);
        let surroundings = Surroundings::new(machine, abstraction.as_deref(), &variables, &operational);
        let mut events = Vec::new();
        for event in &machine.events {
            let is_new = self.claim_label(&mut labels, event.name);
            let event = self.event(event, &surroundings);
            events.extend(is_new.then(|| Arc::new(event)));
        }
        let mut claims = Vec::new();
        for claim in &machine.claims {
            let claim = self.claim(claim, (&events, &claims), (machine, abstraction.as_deref()), &mut labels);
            claims.extend(claim);
        }
        let checked = Machine {
            name: machine.name,
            span: machine.span,
            continuous: machine.continuous,
            is_lifted: machine.is_lifted,
            abstraction,
            sees,
            contexts,
            variables,
            invariants,
            operational,
            variants,
            bounds,
            claims,
            events,
            health: self.health(),
            standings: FxHashMap::default(),
            spoiled,
        };
        let checked = Machine { standings: convergence::standings(&checked, machine), ..checked };
        self.check_coverage(machine, &checked);
        self.check_timing(&checked);
        self.check_bounds(machine, &checked);
        Machine { health: self.health(), ..checked }
    }

    fn abstraction(&mut self, machine: &ast::Machine) -> Option<Arc<Machine>> {
        let exists = |name: &&Name| self.links.contains_key(&(ComponentKind::Machine, name.text));
        if let Some(second) = machine.refines.iter().skip(1).find(exists) {
            self.error("several-abstractions", second.span, "a machine refines at most one machine".into());
        }
        match self.linked(ComponentKind::Machine, *machine.refines.first()?)? {
            Component::Machine(abstraction) => Some(abstraction),
            Component::Context(_) => None,
        }
    }

    fn contexts_in_sight(
        &mut self,
        machine: &ast::Machine,
        sees: &[Arc<Context>],
        abstraction: Option<&Machine>,
    ) -> Vec<Arc<Context>> {
        let inherited = abstraction.map_or(&[][..], |abstraction| &abstraction.contexts);
        let own: FxHashSet<_> =
            sees.iter().flat_map(|seen| seen.ancestors.iter().chain([seen])).map(Arc::as_ptr).collect();
        let direct = abstraction.map_or(&[][..], |abstraction| &abstraction.sees);
        for unseen in direct.iter().filter(|context| !own.contains(&Arc::as_ptr(context))) {
            let message =
                format!("`{}` does not see `{}`, which its abstraction sees", machine.name.text, unseen.name.text);
            let warning = Diagnostic::warning("unseen-context", machine.name.span, message);
            self.diagnostics.push(warning.help("it is in sight all the same; add it to `sees`"));
        }
        let imports = self.imported(&machine.imports);
        self.bring_into_sight(&[&imports, sees, inherited].concat(), machine.name)
    }

    /// Returns the machine's variables. Those that it keeps from its abstraction keep their type.
    fn declare_variables(&mut self, machine: &ast::Machine, abstraction: Option<&Machine>) -> Vec<Name> {
        for (level, ancestor) in abstraction.iter().flat_map(|abstraction| abstraction.lineage()).enumerate() {
            let sort = if level == 0 { Sort::Disappearing } else { Sort::Gone };
            for variable in &ancestor.variables {
                let known = variable.term.name().and_then(|name| self.scope.entries.get(&name));
                if known
                    .is_none_or(|known| matches!(known.sort, Sort::Set | Sort::Constant) || known.sort.head().is_some())
                    && let Err(clash) = self.scope.import(variable, sort)
                {
                    self.diagnostics.push(*clash);
                }
            }
            ancestor.spoiled.iter().for_each(|name| self.scope.import_spoiled(*name, sort));
        }
        let mut declare = |name: &Name| match self.scope.entries.get_mut(&name.text) {
            Some(kept) if kept.sort == Sort::Disappearing => {
                let (abstract_span, ty) = (std::mem::replace(&mut kept.span, name.span), kept.ty);
                kept.sort = Sort::Variable;
                self.scope.refer(name.span, abstract_span, ty);
                true
            }
            _ => !self.declare_all(&[*name], Sort::Variable).is_empty(),
        };
        machine.variables.iter().copied().filter(|name| declare(name)).collect()
    }

    pub(super) fn refuse_reals(&mut self, names: &[Declared], what: &str) {
        for real in names.iter().filter(|name| name.term.ty().any(&mut |kind| kind == TypeKind::Real)) {
            let error =
                Diagnostic::error("real-variable", real.span, format!("the {what} `{}` cannot hold reals", real.term));
            self.diagnostics.push(error.help("reals are for constants, weights and rates"));
        }
    }

    /// An abstract parameter stands free in obligations, so no new name may be the same.
    fn refuse_abstract_parameters(&mut self, variables: &[Declared], contexts: &[Arc<Context>], abstraction: &Machine) {
        let parameters = abstraction.events.iter().flat_map(|event| &event.parameters);
        let parameters: FxHashMap<Option<Symbol>, Span> = parameters.map(|p| (p.term.name(), p.span)).collect();
        let given = contexts.iter().flat_map(|context| context.sets.iter().chain(&context.constants));
        let heads = contexts.iter().flat_map(|context| &context.theory).flat_map(|theory| &theory.heads);
        let graphs = heads.filter_map(|(name, head)| match head {
            Head::Operator(operator) if operator.generic > 0 => {
                Some(Declared { term: operator.graph()?, span: name.span })
            }
            _ => None,
        });
        for declared in variables.iter().chain(given).copied().chain(graphs) {
            if let Some(parameter) = parameters.get(&declared.term.name()) {
                let message = format!("`{}` is also a parameter in `{}`", declared.term, abstraction.name.text);
                self.diagnostics.push(
                    Diagnostic::error("duplicate-name", declared.span, message).related(*parameter, "declared here"),
                );
            }
        }
    }

    /// The inherited operational predicates, then its own, which replace those over variables that disappear.
    fn operational(
        &mut self,
        machine: &ast::Machine,
        abstraction: Option<&Machine>,
        labels: &mut Labels,
    ) -> Vec<Arc<Fact>> {
        let mut all = Vec::new();
        for inherited in abstraction.iter().flat_map(|abstraction| &abstraction.operational) {
            match self.disappearing_in(inherited.term) {
                None => all.push(inherited.clone()),
                Some(variable) if machine.operational.is_empty() => {
                    let message =
                        format!("the inherited `operational` uses `{variable}`, which this machine does not keep");
                    let error = Diagnostic::error("disappeared-variable", machine.name.span, message);
                    let error = self.with_declaration(error.related(inherited.span, "inherited from here"), variable);
                    self.diagnostics
                        .push(error.help("give this machine an `operational` clause over its own variables"));
                }
                Some(_) => {}
            }
        }
        for statement in &machine.operational {
            if statement.theorem {
                self.error("syntax", statement.label.span, "`operational` cannot be a theorem".into());
            }
            all.extend(self.fact(statement, Role::Operational, Place::concrete("`operational`"), labels));
        }
        all
    }

    /// A variable in an abstract formula that this machine does not keep.
    pub(super) fn disappearing_in(&self, term: Term) -> Option<Term> {
        let sort = |variable: &Term| Some(self.scope.entries.get(&variable.name()?)?.sort);
        term.free().iter().copied().find(|variable| sort(variable) == Some(Sort::Disappearing))
    }

    /// Adds to an error where a variable in it is declared.
    pub(super) fn with_declaration(&self, error: Diagnostic, variable: Term) -> Diagnostic {
        let entry = variable.name().and_then(|name| self.scope.entries.get(&name));
        entry.into_iter().fold(error, |error, entry| error.related(entry.span, "declared here"))
    }

    fn variant(&mut self, variant: &ast::Statement, labels: &mut Labels) -> Option<Arc<Fact>> {
        let is_new = self.claim_label(labels, variant.label);
        let Located { term, .. } = self.measure(&variant.formula)?;
        is_new.then(|| Arc::new(Fact::written(variant, term, Role::Variant, self.name)))
    }

    /// An integer or a set.
    pub(super) fn measure(&mut self, formula: &ast::Formula) -> Option<Located> {
        let term = self.infer(Place::concrete("a variant")).run(formula, None)?;
        if term.ty() != Type::int() && !term.ty().is_set() {
            let message = format!("a variant is an integer or a set, and this has type `{}`", term.ty());
            self.error("variant-type", formula.span, message);
            return None;
        }
        Some(Located { term, span: formula.span })
    }

    fn bounds(&mut self, machine: &ast::Machine, variants: &[Arc<Fact>]) -> Vec<Located> {
        let (bounds, count) = (&machine.bounds, machine.variants.len());
        if let Some(last) = bounds.last().filter(|_| bounds.len() != count) {
            let message = format!("each variant has one bound, and there are {count} and {}", bounds.len());
            self.error("missing-bound", last.span, message);
        }
        let pairs = bounds.iter().zip(variants).filter(|_| variants.len() == count);
        pairs
            .filter_map(|(bound, variant)| self.located(bound, Place::stateless("a bound"), variant.term.ty()))
            .collect()
    }

    fn check_bounds(&mut self, written: &ast::Machine, machine: &Machine) {
        let needs_one = |event: &&Arc<Event>| machine.lowers_by_chance(event) && written.bounds.is_empty();
        if let Some((event, variant)) =
            machine.steps().find(needs_one).zip(written.variants.last()).filter(|_| !self.inherits_fault)
        {
            let message = format!("`{}` may raise the variant, so that needs a bound", event.name.text);
            let error = Diagnostic::error("missing-bound", variant.formula.span, message);
            let help = "after the variant, write `bound B`, where B reads no variable";
            self.diagnostics.push(error.related(event.name.span, "a `probabilistic` event").help(help));
        }
    }

    /// Warns of what the events, taken together, leave out.
    fn check_coverage(&mut self, written: &ast::Machine, machine: &Machine) {
        let Machine { events, abstraction, .. } = machine;
        if machine.initialisation().is_none() {
            let warning = Diagnostic::warning(
                "no-initialisation",
                machine.name.span,
                format!("`{}` has no `{INITIALISATION}`", machine.name.text),
            );
            self.diagnostics.push(match machine.misspelt_initialisation() {
                Some(event) => warning.help(format!("rename `{}` to `{INITIALISATION}`", event.name.text)),
                None => warning.help("so it may start in any state"),
            });
        }
        let refined: FxHashSet<_> = events.iter().flat_map(|event| &event.refines).map(Arc::as_ptr).collect();
        for event in abstraction.iter().flat_map(|abstraction| &abstraction.events) {
            let is_disabled = event.guards.iter().any(|guard| guard.term.op() == Op::False);
            if !refined.contains(&Arc::as_ptr(event)) && !is_disabled && !event.is_initialisation() {
                let warning = Diagnostic::warning(
                    "unrefined-event",
                    machine.name.span,
                    format!("no event refines `{}`", event.name.text),
                );
                self.diagnostics.push(warning.related(event.name.span, "the abstract event"));
            }
        }
        let lowers = |event: &Arc<Event>| {
            machine.duty(event) == Progress::Lowers
                || (event.convergence == Convergence::Convergent && event.needs_variant())
        };
        if let Some(variant) = written.variants.first()
            && !events.iter().any(lowers)
        {
            self.warn("unused-variant", variant.formula.span, "no convergent event needs this variant".into());
        }
    }
}
