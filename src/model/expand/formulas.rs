//! Making and rewriting formulas as they are written, before they have types.

use rustc_hash::FxHashMap;

use crate::logic::{Op, Symbol};
use crate::source::Span;
use crate::syntax::ast::{Action, Alternative, Assignment, Bound, Formula, FormulaKind, Name, Notation, Statement};

/// Makes formulas that no one wrote. All are given one place: the text that they stand for.
#[derive(Clone, Copy)]
pub(super) struct At(pub Span);

impl At {
    pub fn name(self, text: impl std::fmt::Display) -> Name {
        Name { text: Symbol::new(&text.to_string()), span: self.0 }
    }

    pub fn var(self, text: Symbol) -> Formula {
        Name { text, span: self.0 }.into()
    }

    pub fn node(self, op: Op, args: impl Into<Vec<Formula>>) -> Formula {
        Formula::node(op, args.into(), self.0)
    }

    pub fn singleton(self, member: Formula) -> Formula {
        self.node(Op::Enumeration, [member])
    }

    /// `function <+ {argument ↦ value}`.
    pub fn update(self, function: Formula, argument: Formula, value: Formula) -> Formula {
        self.node(Op::Override, [function, self.singleton(self.node(Op::Maplet, [argument, value]))])
    }

    pub fn and(self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        self.fold(Op::And, Op::True, parts.into_iter().collect())
    }

    pub fn or(self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        self.fold(Op::Or, Op::False, parts.into_iter().collect())
    }

    fn fold(self, op: Op, unit: Op, mut parts: Vec<Formula>) -> Formula {
        if parts.len() > 1 { self.node(op, parts) } else { parts.pop().unwrap_or_else(|| self.node(unit, [])) }
    }

    /// `∀names·body` or `∃names·body`; the body alone if there is no name.
    pub fn quantify(self, op: Op, names: impl IntoIterator<Item = Symbol>, body: Formula) -> Formula {
        let bound: Vec<Bound> = names.into_iter().map(|text| Bound { name: self.name(text), ty: None }).collect();
        if bound.is_empty() {
            return body;
        }
        Formula::new(FormulaKind::Binder { op, notation: Notation::Explicit, bound, args: vec![body] }, self.0)
    }

    pub fn statement(self, label: impl std::fmt::Display, formula: Formula) -> Statement {
        Statement { label: self.name(label), theorem: false, formula }
    }

    pub fn theorem(self, label: impl std::fmt::Display, formula: Formula) -> Statement {
        Statement { theorem: true, ..self.statement(label, formula) }
    }

    pub fn assign(self, label: impl std::fmt::Display, target: Symbol, value: Formula) -> Action {
        let (label, targets) = (self.name(label), vec![self.name(target)]);
        Action { label, span: self.0, targets, assignment: Assignment::Values(vec![value]) }
    }
}

/// `prefix.label`, at the label's place.
pub(super) fn prefixed(prefix: Symbol, label: Name) -> Name {
    At(label.span).name(format_args!("{prefix}.{}", label.text))
}

/// Names, and the formulas that replace them all at once.
#[derive(Clone, Debug, Default)]
pub struct Replacements {
    values: FxHashMap<Symbol, Formula>,
    /// Whether a replacement takes the place of the name in the source too, having none of its own.
    in_place: bool,
}

impl Replacements {
    pub(super) fn in_place() -> Replacements {
        Replacements { in_place: true, ..Replacements::default() }
    }

    pub(super) fn insert(&mut self, name: Symbol, value: Formula) {
        self.values.insert(name, value);
    }

    /// Like `insert`, where a new name also goes for the after-value.
    pub(super) fn rename(&mut self, name: Symbol, value: Formula) {
        if let Some(new) = value.as_name() {
            self.insert(name.primed(), At(new.span).var(new.text.primed()));
        }
        self.insert(name, value);
    }

    pub fn get(&self, name: Symbol) -> Option<&Formula> {
        self.values.get(&name)
    }

    /// What a declared or assigned name becomes.
    pub(super) fn name(&self, name: Name) -> Name {
        self.get(name.text).and_then(Formula::as_name).unwrap_or(name)
    }

    /// Replaces the free names. A bound name is changed where it would capture one.
    pub(super) fn formula(&self, formula: &Formula) -> Formula {
        let kind = match &formula.kind {
            FormulaKind::Name(name) => {
                let Some(value) = self.get(*name) else { return formula.clone() };
                let value = if self.in_place { moved(value, formula.span) } else { value.clone() };
                return value.replacing(formula.stands_for.unwrap_or(Name { text: *name, span: formula.origin }));
            }
            FormulaKind::Binder { op, notation, bound, args } => {
                let (bound, inner) = self.under(formula, bound);
                let args = args.iter().map(|arg| inner.formula(arg)).collect();
                FormulaKind::Binder { op: *op, notation: *notation, bound, args }
            }
            _ => formula.map_children(|child| self.formula(child)),
        };
        formula.rewritten(kind, formula.span)
    }

    /// The names that a binder binds afterwards, and the replacements in its body.
    fn under(&self, binder: &Formula, bound: &[Bound]) -> (Vec<Bound>, Replacements) {
        let words = |formula: &Formula| formula.free_names().into_iter().map(|name| name.text);
        let incoming: Vec<Symbol> = words(binder).filter_map(|name| self.get(name)).flat_map(words).collect();
        let own = bound.iter().map(|bound| bound.name.text);
        let mut taken: Vec<Symbol> = words(binder).chain(own).chain(incoming.iter().copied()).collect();
        let mut inner = self.clone();
        let mut rebind = |Bound { name, ty }: &Bound| {
            let mut new = *name;
            inner.values.remove(&name.text);
            if incoming.contains(&name.text) {
                let stem = name.text.unprimed().unwrap_or(name.text);
                let mut candidates = (0_usize..).map(|number| At(name.span).name(format_args!("{stem}{number}")));
                new = candidates.find(|candidate| !taken.contains(&candidate.text)).unwrap_or(new);
                taken.push(new.text);
                inner.insert(name.text, new.into());
            }
            Bound { name: new, ty: ty.as_ref().map(|ty| self.formula(ty)) }
        };
        (bound.iter().map(&mut rebind).collect(), inner)
    }

    pub(super) fn statement(&self, statement: &Statement) -> Statement {
        Statement { formula: self.formula(&statement.formula), ..*statement }
    }

    pub(super) fn action(&self, action: &Action) -> Action {
        let all = |formulas: &[Formula]| formulas.iter().map(|formula| self.formula(formula)).collect();
        let assignment = match &action.assignment {
            Assignment::Values(values) => Assignment::Values(all(values)),
            Assignment::At { argument, value } => {
                Assignment::At { argument: self.formula(argument), value: self.formula(value) }
            }
            Assignment::Member(set) => Assignment::Member(self.formula(set)),
            Assignment::SuchThat(predicate) => Assignment::SuchThat(self.formula(predicate)),
            Assignment::Chance(outcomes) => {
                let outcome =
                    |old: &Alternative| Alternative { values: all(&old.values), weight: self.formula(&old.weight) };
                Assignment::Chance(outcomes.iter().map(outcome).collect())
            }
            Assignment::Unreadable => Assignment::Unreadable,
        };
        Action { targets: action.targets.iter().map(|target| self.name(*target)).collect(), assignment, ..*action }
    }
}

/// The same formula, all of it at another place.
pub(super) fn moved(formula: &Formula, span: Span) -> Formula {
    formula.rewritten(formula.map_children(|child| moved(child, span)), span)
}

pub(super) fn conjuncts(formula: &Formula) -> Vec<&Formula> {
    match &formula.kind {
        FormulaKind::Node(Op::And, parts) => parts.iter().flat_map(conjuncts).collect(),
        _ => vec![formula],
    }
}

/// Whether a formula has an operator that is undefined somewhere, so that what comes before it can matter.
pub(super) fn is_partial(formula: &Formula) -> bool {
    const PARTIAL: [Op; 9] =
        [Op::Div, Op::Mod, Op::Power, Op::Apply, Op::Card, Op::Min, Op::Max, Op::BigInter, Op::QInter];
    matches!(&formula.kind, FormulaKind::Node(op, _) | FormulaKind::Binder { op, .. } if PARTIAL.contains(op))
        || matches!(formula.kind, FormulaKind::Call(..))
        || formula.children().any(is_partial)
}

/// The value that an action gives each of its targets, if it leaves no choice.
pub(super) fn values(action: &Action) -> Option<Vec<Formula>> {
    match &action.assignment {
        Assignment::Values(values) => Some(values.clone()),
        Assignment::At { argument, value } => {
            Some(vec![At(action.span).update(action.targets[0].into(), argument.clone(), value.clone())])
        }
        Assignment::Member(_) | Assignment::SuchThat(_) | Assignment::Chance(_) | Assignment::Unreadable => None,
    }
}

/// Every formula on the right of an action, after any that makes it deterministic.
pub(super) fn operands(action: &Action) -> Vec<Formula> {
    match &action.assignment {
        Assignment::Values(_) | Assignment::At { .. } | Assignment::Unreadable => values(action).unwrap_or_default(),
        Assignment::Member(formula) | Assignment::SuchThat(formula) => vec![formula.clone()],
        Assignment::Chance(outcomes) => {
            outcomes.iter().flat_map(|outcome| outcome.values.iter().chain([&outcome.weight])).cloned().collect()
        }
    }
}

/// How the after-values of an action's targets relate to the state before it.
pub(super) fn before_after(action: &Action) -> Formula {
    let at = At(action.span);
    let after = |target: &Name| at.var(target.text.primed());
    let each_is = |values: &[Formula]| {
        at.and(action.targets.iter().zip(values).map(|(target, value)| at.node(Op::Eq, [after(target), value.clone()])))
    };
    match &action.assignment {
        Assignment::Values(_) | Assignment::At { .. } | Assignment::Unreadable => each_is(&operands(action)),
        Assignment::Member(set) => at.node(Op::In, [after(&action.targets[0]), set.clone()]),
        Assignment::SuchThat(predicate) => predicate.clone(),
        Assignment::Chance(outcomes) => at.or(outcomes.iter().map(|outcome| each_is(&outcome.values))),
    }
}

pub(super) fn has(names: &[Name], text: Symbol) -> bool {
    names.iter().any(|name| name.text == text)
}
