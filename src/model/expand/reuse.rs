//! How a component repeats the text of others, so that their obligations can stand for some of its own.

use super::formulas::Replacements;
use crate::logic::{Op, Substitution, Symbol, Term, Type, TypeSubstitution};
use crate::model::type_formula;
use crate::syntax::ast::{Formula, FormulaKind, Name, Step, StepKind};

#[derive(Clone, Debug)]
pub struct Reuse {
    /// The machine whose text asks for it, and the pattern or service that it names.
    pub machine: Symbol,
    pub origin: Symbol,
    /// Indexes of components: the one that holds the copies, and those that they are copies from.
    pub component: usize,
    pub sources: Vec<usize>,
    pub instances: Vec<Instance>,
}

/// What the names in a source stand for.
#[derive(Clone, Debug)]
pub struct Instance {
    /// An event of the source, and one that repeats it. Absent for what lies outside events.
    pub events: Option<(Symbol, Symbol)>,
    pub(super) names: Replacements,
}

impl Instance {
    /// A term of the source with types for its carrier sets, and terms over `scope` for its free names.
    pub fn of(&self, term: Term, scope: &[Term]) -> Option<Term> {
        let (types, values) = self.substitutions(&[term], scope)?;
        Some(term.with_types(&types).substitute(&values))
    }

    /// The types for the carrier sets in some terms, and then the values for their free names, unless a type does not fit.
    pub fn substitutions(&self, terms: &[Term], scope: &[Term]) -> Option<(TypeSubstitution, Substitution)> {
        let mut types = TypeSubstitution::default();
        for carrier in terms.iter().flat_map(|term| term.carriers()) {
            if let Some(formula) = self.names.get(carrier) {
                types.insert(carrier, written_type(formula)?);
            }
        }
        let value = |variable: Term| {
            let name = variable.name()?;
            let in_scope = |name: Symbol| scope.iter().copied().find(|known| known.name() == Some(name));
            let value = match self.names.get(name).map(|formula| (formula, formula.as_name())) {
                Some((formula, None)) => type_formula(formula, scope, &[], variable.ty()).ok()?,
                other => {
                    let name = other.and_then(|(_, name)| name).map_or(name, |name| name.text);
                    in_scope(name).unwrap_or_else(|| Term::var(name, variable.ty()))
                }
            };
            (value.ty() == variable.ty()).then_some((variable, value))
        };
        let variables = terms.iter().flat_map(|term| term.free()).map(|variable| variable.with_types(&types));
        let values = variables.map(value).collect::<Option<_>>()?;
        Some((types, values))
    }

    /// A step of a hint for the source, in the names of the copy.
    pub fn step(&self, step: &Step, relabel: &mut impl FnMut(Name) -> Name) -> Step {
        let all = |formulas: &[Formula]| formulas.iter().map(|formula| self.names.formula(formula)).collect();
        let kind = match &step.kind {
            StepKind::Use(labels) => StepKind::Use(labels.iter().map(|label| relabel(*label)).collect()),
            StepKind::Lemma(lemma, steps) => {
                StepKind::Lemma(self.names.formula(lemma), steps.iter().map(|step| self.step(step, relabel)).collect())
            }
            StepKind::Cases(cases) => StepKind::Cases(all(cases)),
            StepKind::Instantiate(label, values) => StepKind::Instantiate(relabel(*label), all(values)),
            StepKind::Witness(values) => StepKind::Witness(all(values)),
            StepKind::Obtain(names, label) => {
                StepKind::Obtain(names.iter().map(|name| self.names.name(*name)).collect(), relabel(*label))
            }
            StepKind::Induct(name) => StepKind::Induct(self.names.name(*name)),
            StepKind::Assume(reason) => StepKind::Assume(reason.clone()),
        };
        Step { span: step.span, kind }
    }
}

/// The type that a formula denotes, if every name in it is a carrier set.
pub(super) fn written_type(formula: &Formula) -> Option<Type> {
    match &formula.kind {
        FormulaKind::Name(name) => Some(Type::carrier(*name)),
        FormulaKind::Node(Op::Integers, _) => Some(Type::int()),
        FormulaKind::Node(Op::Booleans, _) => Some(Type::bool()),
        FormulaKind::Node(Op::Pow, args) => Some(written_type(&args[0])?.set()),
        FormulaKind::Node(Op::Product, args) => Some(Type::pair(written_type(&args[0])?, written_type(&args[1])?)),
        _ => None,
    }
}
