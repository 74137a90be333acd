//! One goal on a hint's way, with the labels and names that its steps may use.

use std::sync::Arc;

use crate::logic::{Symbol, Term, Type};
use crate::model::{Context, Fact, Name, type_formula};
use crate::obligations::Sequent;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::Formula;

pub(super) type Fallible<T> = Result<T, Box<Diagnostic>>;

pub(super) fn refusal(span: Span, message: String) -> Box<Diagnostic> {
    Box::new(Diagnostic::error("bad-hint", span, message))
}

#[derive(Clone)]
pub(super) struct Labelled {
    pub labels: Vec<Symbol>,
    pub term: Term,
    pub is_local: bool,
}

#[derive(Clone)]
pub(super) struct Branch {
    pub hypotheses: Vec<Labelled>,
    pub goal: Term,
    /// What each name in a step stands for. Of two namesakes the later counts.
    pub scope: Vec<(Symbol, Term)>,
    /// The variables that were quantified in the goal.
    pub opened: Vec<Term>,
    pub purpose: String,
    /// The theories among these give the steps their operators.
    pub contexts: Arc<[Arc<Context>]>,
}

impl Branch {
    /// `names` are the carrier sets, constants, variables and parameters that a step may mention.
    pub fn new(sequent: &Sequent, names: Vec<Term>, contexts: Vec<Arc<Context>>) -> Branch {
        let global = sequent.hypotheses.global().len();
        let labelled = |fact: &Fact, term: Term, is_local: bool| Labelled {
            labels: vec![fact.label.text, Symbol::new(&format!("{}.{}", fact.component, fact.label.text))],
            term,
            is_local,
        };
        let lent = sequent.hypotheses.lent().iter().map(|lent| labelled(&lent.fact, lent.term, false));
        let listed =
            sequent.hypotheses.iter().enumerate().map(|(index, fact)| labelled(fact, fact.term, index >= global));
        let named = sequent.identifiers().into_iter().chain(names).filter_map(|term| Some((term.name()?, term)));
        Branch {
            hypotheses: lent.chain(listed).collect(),
            goal: sequent.goal,
            scope: named.rev().collect(),
            opened: Vec::new(),
            purpose: "the goal".into(),
            contexts: contexts.into(),
        }
    }

    pub fn proving(&self, goal: Term, purpose: &str) -> Branch {
        Branch { goal, purpose: purpose.into(), ..self.clone() }
    }

    pub fn knowing(mut self, label: &str, term: Term) -> Branch {
        self.hypotheses.push(Labelled { labels: vec![Symbol::new(label)], term, is_local: true });
        self
    }

    /// The same sequent for another value of a variable.
    pub fn at(mut self, var: Term, value: Term, purpose: &str) -> Branch {
        self.hypotheses.iter_mut().for_each(|known| known.term = known.term.instantiate(&[var], &[value]));
        self.proving(self.goal.instantiate(&[var], &[value]), purpose)
    }

    /// A variable that occurs nowhere, which steps know by this name.
    pub fn introduce(&mut self, name: Symbol, ty: Type) -> Term {
        let var = self.fresh(name, ty);
        self.scope.push((name, var));
        var
    }

    /// A variable like this one that occurs nowhere, and hides no name from the steps.
    pub fn unnamed(&mut self, like: Term) -> Term {
        let var = self.fresh(like.name().unwrap_or(Symbol::new("x")), like.ty());
        self.scope.extend(var.name().map(|name| (name, var)));
        var
    }

    fn fresh(&self, name: Symbol, ty: Type) -> Term {
        Term::fresh(name.as_str(), ty, &self.terms())
    }

    /// All in which a name may be in use.
    pub fn terms(&self) -> Vec<Term> {
        let scope = self.scope.iter().map(|(_, term)| *term);
        self.hypotheses.iter().map(|known| known.term).chain(scope).chain([self.goal]).collect()
    }

    pub fn lookup(&self, name: Symbol) -> Option<Term> {
        self.scope.iter().rev().find(|(known, _)| *known == name).map(|(_, term)| *term)
    }

    pub fn labelled(&self, label: Name) -> Fallible<Vec<Term>> {
        let found: Vec<Term> =
            self.hypotheses.iter().filter(|known| known.labels.contains(&label.text)).map(|known| known.term).collect();
        if found.is_empty() {
            let labels = self.hypotheses.iter().flat_map(|known| &known.labels).map(|known| known.as_str());
            let error = refusal(label.span, format!("no hypothesis of this obligation is labelled `{}`", label.text));
            return Err(Box::new(error.suggest(label.text.as_str(), labels)));
        }
        Ok(found)
    }

    pub fn read(&self, formula: &Formula, ty: Type) -> Fallible<Term> {
        let written = |(name, term): &(Symbol, Term)| if term.is_type() { *term } else { Term::var(*name, term.ty()) };
        let names: Vec<Term> = self.scope.iter().rev().map(written).collect();
        let term = type_formula(formula, &names, &self.contexts, ty).map_err(|mut errors| {
            errors.retain(|error| error.severity == crate::source::Severity::Error);
            errors
                .into_iter()
                .next()
                .map_or_else(|| refusal(formula.span, "this formula cannot be read".into()), Box::new)
        })?;
        // The graph of an axiomatic operator has one name at all types.
        let meant = |var: &Term| Some((*var, self.lookup(var.name()?).filter(|meant| meant.ty() == var.ty())?));
        Ok(term.substitute(&term.free().iter().filter_map(meant).collect()))
    }

    /// The first variables of a quantifier, and a value for each.
    pub fn values_for(
        &self,
        quantifier: Term,
        values: &[Formula],
        span: Span,
    ) -> Fallible<(&'static [Term], Vec<Term>)> {
        let Some(given) = quantifier.bound().get(..values.len()) else {
            return Err(refusal(
                span,
                format!("there are {} values for {} names", values.len(), quantifier.bound().len()),
            ));
        };
        let values = given.iter().zip(values).map(|(var, value)| self.read(value, var.ty()));
        Ok((given, values.collect::<Fallible<_>>()?))
    }
}
