//! Typed contexts, machines and events.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Theory;
use crate::logic::{Op, Symbol, Term};
use crate::source::{Span, nearest};
use crate::syntax::ast::{self, FormulaKind};

pub use crate::syntax::ast::{Convergence, DEFAULT_VARIANT, Form, INITIALISATION, Likelihood, Measure, Name};

#[derive(Clone, Debug)]
pub enum Component {
    Context(Arc<Context>),
    Machine(Arc<Machine>),
}

/// A component equals only its copies, and no other that reads the same.
impl PartialEq for Component {
    fn eq(&self, other: &Component) -> bool {
        match (self, other) {
            (Component::Context(one), Component::Context(other)) => Arc::ptr_eq(one, other),
            (Component::Machine(one), Component::Machine(other)) => Arc::ptr_eq(one, other),
            _ => false,
        }
    }
}

impl Component {
    pub fn name(&self) -> Name {
        match self {
            Component::Context(context) => context.name,
            Component::Machine(machine) => machine.name,
        }
    }

    pub fn as_machine(&self) -> Option<&Arc<Machine>> {
        if let Component::Machine(machine) = self { Some(machine) } else { None }
    }

    pub fn as_theory(&self) -> Option<&Theory> {
        if let Component::Context(context) = self { context.theory.as_ref() } else { None }
    }

    /// Every context and theory in sight, ancestors first. A context is the last of its own.
    pub fn contexts(&self) -> Vec<Arc<Context>> {
        match self {
            Component::Context(context) => context.ancestors.iter().chain([context]).cloned().collect(),
            Component::Machine(machine) => machine.contexts.clone(),
        }
    }

    /// Whether it, or something that it depends on, has an error. Such a component has no obligations.
    pub fn is_faulty(&self) -> bool {
        self.health() != Health::Sound
    }

    pub(super) fn is_incomplete(&self) -> bool {
        self.health() == Health::Incomplete
    }

    fn health(&self) -> Health {
        match self {
            Component::Context(context) => context.health,
            Component::Machine(machine) => machine.health,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Health {
    Sound,
    Faulty,
    /// Faulty, and a component that it needs is missing, so that an unknown name may be no mistake.
    Incomplete,
}

/// A carrier set, constant, variable or parameter.
#[derive(Clone, Copy, Debug)]
pub struct Declared {
    pub term: Term,
    pub span: Span,
}

/// Where a predicate comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Axiom,
    Invariant,
    Operational,
    Guard,
    Witness,
    /// The before-after predicate of an action.
    Action,
    Variant,
    Claim,
}

/// A labelled formula. All but variants are predicates.
#[derive(Clone, Debug)]
pub struct Fact {
    pub label: Name,
    pub term: Term,
    pub theorem: bool,
    pub role: Role,
    /// The component that states it.
    pub component: Symbol,
    /// The formula, without its label.
    pub span: Span,
    /// The place of each of [`Term::conjuncts`]. Empty if the formula was not written as it stands.
    pub conjuncts: Vec<Span>,
}

impl Fact {
    pub fn new(label: Name, term: Term, role: Role, component: Symbol, span: Span) -> Fact {
        Fact { label, term, theorem: false, role, component, span, conjuncts: Vec::new() }
    }

    /// Whether it is `name = value` from the command line.
    pub fn is_setting(&self) -> bool {
        self.label.text.as_str().starts_with("--set ") && self.term.op() == Op::Eq
    }

    pub(super) fn written(statement: &ast::Statement, term: Term, role: Role, component: Symbol) -> Fact {
        let (mut conjuncts, mut pending) = (Vec::new(), vec![&statement.formula]);
        while let Some(formula) = pending.pop() {
            match &formula.kind {
                FormulaKind::Node(Op::And, parts) => pending.extend(parts.iter().rev()),
                _ => conjuncts.push(formula.span),
            }
        }
        Fact {
            theorem: statement.theorem,
            conjuncts,
            ..Fact::new(statement.label, term, role, component, statement.formula.span)
        }
    }
}

#[derive(Debug)]
pub struct Context {
    pub name: Name,
    /// All that it extends, directly or not, each after its own ancestors.
    pub ancestors: Vec<Arc<Context>>,
    pub sets: Vec<Declared>,
    pub constants: Vec<Declared>,
    /// Its own axioms and theorems, after any that the command line adds.
    pub axioms: Vec<Arc<Fact>>,
    pub theory: Option<Theory>,
    pub health: Health,
    /// Names declared in error, on which nothing more is reported.
    pub(super) spoiled: Vec<Name>,
}

#[derive(Clone, Debug)]
pub struct Machine {
    pub name: Name,
    /// Its own text. What it has from a pattern or an included machine stands elsewhere.
    pub span: Span,
    pub continuous: bool,
    /// Whether it is the translation of a grid service.
    pub is_lifted: bool,
    pub abstraction: Option<Arc<Machine>>,
    /// The contexts that it sees directly.
    pub sees: Vec<Arc<Context>>,
    /// Every context in sight, ancestors first.
    pub contexts: Vec<Arc<Context>>,
    pub variables: Vec<Declared>,
    /// Its own invariants and theorems.
    pub invariants: Vec<Arc<Fact>>,
    /// What makes a state operational, inherited predicates first. Each is also a guard of every event.
    pub operational: Vec<Arc<Fact>>,
    pub variants: Vec<Arc<Fact>>,
    /// For `probabilistic` events, one for each variant. They read no variable.
    pub bounds: Vec<Located>,
    /// Its own claims.
    pub claims: Vec<Arc<Claim>>,
    pub events: Vec<Arc<Event>>,
    pub health: Health,
    /// By the name of each event but INITIALISATION.
    pub(super) standings: FxHashMap<Symbol, Standing>,
    pub(super) spoiled: Vec<Name>,
}

impl Machine {
    /// This machine, then each that it refines, up to the most abstract.
    pub fn lineage(&self) -> impl Iterator<Item = &Machine> {
        std::iter::successors(Some(self), |machine| machine.abstraction.as_deref())
    }

    pub fn has_variable(&self, variable: Term) -> bool {
        self.variables.iter().any(|declared| declared.term == variable)
    }

    pub fn event(&self, name: Symbol) -> Option<&Arc<Event>> {
        self.events.iter().find(|event| event.name.text == name)
    }

    pub fn initialisation(&self) -> Option<&Arc<Event>> {
        self.event(Symbol::new(INITIALISATION))
    }

    /// In a machine without INITIALISATION, the event that seems meant to be it.
    pub fn misspelt_initialisation(&self) -> Option<&Arc<Event>> {
        let names = || self.events.iter().map(|event| event.name.text.as_str());
        let could_start = |event: &&Arc<Event>| {
            let is_conditional =
                !event.parameters.is_empty() || event.guards.iter().any(|guard| guard.role == Role::Guard);
            event.name.text.as_str().to_lowercase().starts_with("init") && !is_conditional
        };
        let abbreviated = || self.events.iter().find(could_start).map(|event| event.name.text.as_str());
        let name = nearest(INITIALISATION, names()).or_else(abbreviated)?;
        self.event(Symbol::new(name)).filter(|_| self.initialisation().is_none())
    }

    /// The axioms in sight, without the theorems: what an instance must satisfy. With a [generic](Self::generic_axiom)
    /// one that is not enough.
    pub fn axioms(&self) -> impl Iterator<Item = Arc<Fact>> {
        self.relevant_contexts().flat_map(|context| {
            let own = context.axioms.iter().filter(|axiom| !axiom.theorem).cloned();
            own.chain(context.theory.iter().flat_map(Theory::sampled_axioms))
        })
    }

    /// The label of an axiom that holds at every type, and so cannot be confirmed for any values.
    pub fn generic_axiom(&self) -> Option<Symbol> {
        let theories = self.relevant_contexts().flat_map(|context| &context.theory);
        theories.flat_map(Theory::generic_axioms).next().map(|axiom| axiom.label.text)
    }

    /// How many of its assumptions are axioms or the contexts' theorems.
    pub fn axiom_count(&self) -> usize {
        self.contexts.iter().map(|context| context.axioms.len()).sum()
    }

    /// Every axiom in sight, then the invariants of the most abstract machine and so on down to its own.
    pub fn assumptions(&self) -> Vec<Arc<Fact>> {
        let machines: Vec<&Machine> = self.lineage().collect();
        let axioms = self.contexts.iter().flat_map(|context| &context.axioms);
        axioms.chain(machines.iter().rev().flat_map(|machine| &machine.invariants)).cloned().collect()
    }

    /// The carrier sets, constants and variables that its formulas can use.
    pub fn names(&self) -> Vec<Term> {
        let given = self.contexts.iter().flat_map(|context| context.sets.iter().chain(&context.constants));
        given.chain(&self.variables).map(|declared| declared.term).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Event {
    pub name: Name,
    pub span: Span,
    /// The status that was written.
    pub declared: Convergence,
    /// The status that Rodin's obligations go by: an event that cannot keep its own is ordinary.
    pub convergence: Convergence,
    /// The abstract events: none for a new event, several for a merge.
    pub refines: Vec<Arc<Event>>,
    /// Another event than its namesake that INITIALISATION is said to refine.
    pub misrefined: Option<Name>,
    /// Here and in `guards` and `actions`, what is inherited comes first.
    pub parameters: Vec<Declared>,
    /// The machine's operational predicates, then the guards and guard theorems.
    pub guards: Vec<Arc<Fact>>,
    /// One for each name that needs one.
    pub witnesses: Vec<Witness>,
    pub rate: Option<Located>,
    pub actions: Vec<Arc<Action>>,
    /// Whether something was left out for an error.
    pub(super) is_partial: bool,
}

impl Event {
    pub fn is_initialisation(&self) -> bool {
        self.name.text == INITIALISATION
    }

    pub fn parameter_terms(&self) -> Vec<Term> {
        self.parameters.iter().map(|parameter| parameter.term).collect()
    }

    /// Its guards, then the before-after predicates of its actions.
    pub fn stated(&self) -> impl Iterator<Item = Term> + '_ {
        self.conditions().map(|guard| guard.term).chain(self.actions.iter().map(|action| action.before_after()))
    }

    /// The variables that it assigns.
    pub fn frame(&self) -> impl Iterator<Item = Term> + '_ {
        self.actions.iter().flat_map(|action| action.targets.iter().copied())
    }
}

/// What an event does to a variant or a measure. Weakest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Progress {
    #[default]
    MayRaise,
    /// It does not raise it.
    Keeps,
    Lowers,
}

/// An event's part in the argument that its machine's convergent events stop.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Standing {
    /// What obligations must show that it does to its machine's own variants.
    pub duty: Progress,
    /// What it does to its machine's measure, once they hold.
    pub progress: Progress,
    /// The anticipated event that it is or refines, as long as it is not shown to converge.
    pub anticipated: Option<Span>,
    /// Whether it lowers the measure only by chance.
    pub is_lucky: bool,
}

/// A term and where it was written.
#[derive(Clone, Copy, Debug)]
pub struct Located {
    pub term: Term,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Witness {
    /// A dropped parameter, or the after-value of a variable that disappears.
    pub name: Term,
    /// ⊤ where none was given.
    pub fact: Arc<Fact>,
}

impl Witness {
    /// The value that the witness gives, if it reads `name = E`.
    pub fn value(&self) -> Option<Term> {
        match self.fact.term.view() {
            (Op::Eq, &[left, value]) if left == self.name && !value.mentions(left) => Some(value),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Action {
    pub label: Name,
    /// The assignment, without its label.
    pub span: Span,
    pub targets: Vec<Term>,
    pub effect: Effect,
}

#[derive(Clone, Debug)]
pub enum Effect {
    /// One value for each target.
    Values(Vec<Term>),
    Member(Term),
    /// A predicate on the primed targets.
    SuchThat(Term),
    Chance(Vec<Alternative>),
}

#[derive(Clone, Debug)]
pub struct Alternative {
    /// One for each target.
    pub values: Vec<Term>,
    /// A real: a probability, or a rate in a continuous machine.
    pub weight: Located,
}

impl Action {
    pub fn is_deterministic(&self) -> bool {
        matches!(self.effect, Effect::Values(_))
    }

    pub fn primed_targets(&self) -> Vec<Term> {
        self.targets.iter().map(|target| target.primed()).collect()
    }

    /// How the after-values relate to the before-values. A probabilistic choice allows each of its outcomes.
    pub fn before_after(&self) -> Term {
        let each_is =
            |values: &[Term]| Term::and(self.targets.iter().zip(values).map(|(x, value)| x.primed().equals(*value)));
        match &self.effect {
            Effect::Values(values) => each_is(values),
            Effect::Member(set) => self.targets[0].primed().is_in(*set),
            Effect::SuchThat(predicate) => *predicate,
            Effect::Chance(outcomes) => Term::or(outcomes.iter().map(|outcome| each_is(&outcome.values))),
        }
    }

    /// Every formula on its right-hand side.
    pub fn terms(&self) -> Vec<Term> {
        match &self.effect {
            Effect::Values(values) => values.clone(),
            Effect::Member(term) | Effect::SuchThat(term) => vec![*term],
            Effect::Chance(outcomes) => outcomes
                .iter()
                .flat_map(|outcome| outcome.values.iter().copied().chain([outcome.weight.term]))
                .collect(),
        }
    }

    /// Whether both are the same assignment, whatever their labels and bound names.
    pub fn identical(&self, other: &Action) -> bool {
        let (own, others) = (self.terms(), other.terms());
        self.targets == other.targets
            && std::mem::discriminant(&self.effect) == std::mem::discriminant(&other.effect)
            && own.len() == others.len()
            && own.iter().zip(&others).all(|(a, b)| a.identical(*b))
    }
}

#[derive(Debug)]
pub struct Claim {
    pub label: Name,
    /// The claim, without its label.
    pub span: Span,
    pub kind: ClaimKind,
}

#[derive(Debug)]
pub enum ClaimKind {
    DeadlockFree,
    NoNewDeadlocks,
    Cycle(Vec<Group>),
    Service {
        groups: Vec<Group>,
        director: Group,
    },
    /// Times and bounds are reals, and mention no variable.
    Improves {
        measure: Measure,
        up_to: Option<Located>,
        coupling: Option<Coupling>,
    },
    Probability {
        target: Located,
        likelihood: Likelihood<Located>,
        at_most: bool,
        bound: Located,
    },
    Live(Liveness),
}

/// A relation between a machine and a copy of its abstraction.
#[derive(Debug)]
pub struct Coupling {
    /// Each variable of the abstraction, with its name in the copy.
    pub copies: Vec<(Term, Term)>,
    /// How many more ticks the copy has made.
    pub lead: Term,
    pub relation: Located,
}

#[derive(Clone, Debug)]
pub struct Liveness {
    /// The names after `for each`, each with the predicate that it is in its set. That reads no variable.
    pub members: Vec<(Term, Located)>,
    pub form: Form<Located>,
    pub target: Located,
    pub fairness: Vec<Fairness>,
    pub argument: Argument,
}

/// For each value of some parameters, the events of a group do not wait for ever.
#[derive(Clone, Debug)]
pub struct Fairness {
    /// Whether it is enough that one is enabled again and again, and not from some state on.
    pub is_strong: bool,
    pub group: Group,
    /// Every event of the group has them.
    pub each: Vec<Term>,
}

/// Why a liveness claim holds.
#[derive(Clone, Debug)]
pub enum Argument {
    /// The states are to show it.
    States,
    Variant(Ranking),
    /// This claim of the abstraction says the same.
    Kept(Arc<Claim>),
}

#[derive(Clone, Debug)]
pub struct Ranking {
    /// Integers and sets, compared in order.
    pub variants: Vec<Located>,
    /// What holds while the target is awaited.
    pub meanwhile: Option<Located>,
    /// Earlier liveness claims of the machine, which assume no more fairness.
    pub using: Vec<Arc<Claim>>,
}

#[derive(Clone, Debug)]
pub struct Group {
    pub span: Span,
    pub events: Vec<Arc<Event>>,
}
