//! Checking a context, and bringing contexts into sight.

use std::sync::Arc;

use indexmap::IndexMap;

use super::scope::{Place, Sort};
use super::{Checker, Component, Context, Fact, Health, Labels, Name, Role, Setting};
use crate::logic::{Symbol, Term};
use crate::source::Diagnostic;
use crate::syntax::ast::{self, ComponentKind};

impl Checker {
    pub(super) fn context(&mut self, context: &ast::Context, settings: &[Setting]) -> Context {
        let extends = [self.imported(&context.imports), self.named_contexts(&context.extends)].concat();
        let ancestors = self.bring_into_sight(&extends, context.name);
        let sets = self.declare_all(&context.sets, Sort::Set);
        let constants = self.declare_all(&context.constants, Sort::Constant);
        let mut labels = Labels::default();
        let axiom = |axiom| self.fact(axiom, Role::Axiom, Place::stateless("an axiom"), &mut labels);
        let written: Vec<Arc<Fact>> = context.axioms.iter().filter_map(axiom).collect();
        self.blame_false_sets(context, &sets);
        let is_own = |setting: &&Setting| sets.iter().chain(&constants).any(|name| name.text == setting.name.text);
        let own_settings: Vec<&Setting> = settings.iter().filter(is_own).collect();
        let (sets, false_sets) = self.scope.close(&sets, "an axiom", &mut self.diagnostics);
        let (constants, spoiled) = self.scope.close(&constants, "an axiom", &mut self.diagnostics);
        let spoiled = [false_sets, spoiled].concat();
        let axioms = own_settings
            .into_iter()
            .filter_map(|setting| {
                self.setting(self.scope.entries.get(&setting.name.text)?.term(setting.name.text)?, setting)
            })
            .chain(written)
            .collect();
        Context { name: context.name, ancestors, sets, constants, axioms, theory: None, health: self.health(), spoiled }
    }

    pub(super) fn health(&self) -> Health {
        match (self.scope.is_incomplete, self.is_faulty()) {
            (true, _) => Health::Incomplete,
            (false, true) => Health::Faulty,
            (false, false) => Health::Sound,
        }
    }

    /// The axiom `name = value`.
    pub(super) fn setting(&mut self, constant: Term, Setting { name, value }: &Setting) -> Option<Arc<Fact>> {
        let term = constant.equals(self.infer(Place::stateless("a value")).run(value, Some(constant.ty()))?);
        let label = Name { text: Symbol::new(&format!("--set {}", name.text)), span: name.span };
        Some(Arc::new(Fact::new(label, term, Role::Axiom, self.name, name.span.to(value.span))))
    }

    /// Declares names, and returns those that could be.
    pub(super) fn declare_all(&mut self, names: &[Name], sort: Sort) -> Vec<Name> {
        let mut declare =
            |name: &Name| self.scope.declare(*name, sort).map_err(|error| self.diagnostics.push(*error)).is_ok();
        names.iter().copied().filter(|name| declare(name)).collect()
    }

    pub(super) fn imported(&mut self, names: &[Name]) -> Vec<Arc<Context>> {
        let theories = names.iter().filter_map(|name| self.linked(ComponentKind::Theory, *name));
        theories.filter_map(|theory| theory.contexts().pop()).collect()
    }

    /// The contexts in an `extends` or `sees` clause. Warns of one that another already brings.
    pub(super) fn named_contexts(&mut self, names: &[Name]) -> Vec<Arc<Context>> {
        let mut found: Vec<(Name, Arc<Context>)> = Vec::new();
        for name in names {
            if let Some(Component::Context(context)) = self.linked(ComponentKind::Context, *name) {
                found.push((*name, context));
            }
        }
        for (index, (name, context)) in found.iter().enumerate() {
            let brings = |(other_index, (_, other)): &(usize, &(Name, Arc<Context>))| {
                (*other_index < index && Arc::ptr_eq(other, context))
                    || other.ancestors.iter().any(|a| Arc::ptr_eq(a, context))
            };
            if let Some((_, (other, _))) = found.iter().enumerate().find(brings) {
                self.warn(
                    "redundant-context",
                    name.span,
                    format!("`{}` is already in sight through `{}`", name.text, other.text),
                );
            }
        }
        found.into_iter().map(|(_, context)| context).collect()
    }

    /// Imports the names of contexts and of all that they extend. Returns them all, ancestors first.
    pub(super) fn bring_into_sight(&mut self, contexts: &[Arc<Context>], viewer: Name) -> Vec<Arc<Context>> {
        let all = contexts.iter().flat_map(|context| context.ancestors.iter().chain([context]));
        let distinct: IndexMap<*const Context, &Arc<Context>> =
            all.map(|context| (Arc::as_ptr(context), context)).collect();
        for context in distinct.values() {
            for (name, clash) in self.scope.import_context(context) {
                let message = format!("`{}` has two declarations of `{}` in sight", viewer.text, name.text);
                let error =
                    Diagnostic { related: clash.related, ..Diagnostic::error(clash.code, viewer.span, message) };
                self.diagnostics.push(error.related(name.span, "and here"));
            }
            context.spoiled.iter().for_each(|name| self.scope.import_spoiled(*name, Sort::Constant));
        }
        distinct.into_values().cloned().collect()
    }
}
