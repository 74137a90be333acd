//! The tree that every file format is read into: untyped, and with the place of everything.

mod claims;
mod extensions;
mod theories;

use rustc_hash::FxHashSet;

use crate::logic::{Op, Symbol};
use crate::source::Span;

pub use claims::*;
pub use extensions::*;
pub use theories::*;

pub const INITIALISATION: &str = "INITIALISATION";
/// The label of a variant that has none.
pub const DEFAULT_VARIANT: &str = "vrn";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    pub text: Symbol,
    pub span: Span,
}

/// What one file holds.
#[derive(Clone, Debug, Default)]
pub struct Document {
    pub components: Vec<Component>,
    pub proofs: Vec<Proofs>,
    /// Rodin's `comment` attributes, by the span of their element's name or label. In text, comments stay in the source.
    pub comments: Vec<(Span, String)>,
    /// The words of the text between components that could not be read. One may have named a component.
    pub lost: FxHashSet<Symbol>,
    /// The theories that a Rodin project gives all its contexts and machines.
    pub theory_path: Option<Vec<Name>>,
    /// The project of each theory that a Rodin file names, by the span of the name.
    pub homes: Vec<(Span, Symbol)>,
}

/// What an error in the layout of a component, already reported, may have kept out of the tree.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Damage {
    /// The words of the text that was skipped. Any of them may have been declared or typed there.
    pub lost: FxHashSet<Symbol>,
    /// Whether any name at all may be missing, as when a `sees` clause was skipped.
    pub is_incomplete: bool,
    /// Whether a formula such as `∈ S` lacks the name that it was to type.
    pub hides_a_type: bool,
    /// Whether what stands as its name is only the keyword that followed.
    pub is_nameless: bool,
    /// Whether the text before it is in error, and so may have held the start of its heading.
    pub follows_a_slip: bool,
}

#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "a project has few components")]
pub enum Component {
    Context(Context),
    Machine(Machine),
    Theory(Theory),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ComponentKind {
    Context,
    Machine,
    Theory,
}

impl ComponentKind {
    pub const ALL: [ComponentKind; 3] = [ComponentKind::Context, ComponentKind::Machine, ComponentKind::Theory];

    pub fn word(self) -> &'static str {
        match self {
            ComponentKind::Context => "context",
            ComponentKind::Machine => "machine",
            ComponentKind::Theory => "theory",
        }
    }
}

impl Component {
    pub fn name(&self) -> Name {
        match self {
            Component::Context(context) => context.name,
            Component::Machine(machine) => machine.name,
            Component::Theory(theory) => theory.name,
        }
    }

    pub fn span(&self) -> Span {
        match self {
            Component::Context(context) => context.span,
            Component::Machine(machine) => machine.span,
            Component::Theory(theory) => theory.span,
        }
    }

    pub fn damage(&self) -> &Damage {
        match self {
            Component::Context(context) => &context.damage,
            Component::Machine(machine) => &machine.damage,
            Component::Theory(theory) => &theory.damage,
        }
    }

    pub fn kind(&self) -> ComponentKind {
        match self {
            Component::Context(_) => ComponentKind::Context,
            Component::Machine(_) => ComponentKind::Machine,
            Component::Theory(_) => ComponentKind::Theory,
        }
    }

    pub fn as_theory(&self) -> Option<&Theory> {
        if let Component::Theory(theory) = self { Some(theory) } else { None }
    }

    pub fn imports(&self) -> &[Name] {
        match self {
            Component::Context(Context { imports, .. })
            | Component::Machine(Machine { imports, .. })
            | Component::Theory(Theory { imports, .. }) => imports,
        }
    }

    pub fn imports_mut(&mut self) -> &mut Vec<Name> {
        match self {
            Component::Context(Context { imports, .. })
            | Component::Machine(Machine { imports, .. })
            | Component::Theory(Theory { imports, .. }) => imports,
        }
    }

    /// The other components that this one names.
    pub fn dependencies(&self) -> Vec<(ComponentKind, Name)> {
        let of = |kind: ComponentKind, names: &[Name]| names.iter().map(|name| (kind, *name)).collect::<Vec<_>>();
        let others = match self {
            Component::Theory(_) => Vec::new(),
            Component::Context(context) => of(ComponentKind::Context, &context.extends),
            Component::Machine(machine) => {
                let patterns = machine.matches.iter().chain(&machine.incorporates).map(|used| used.pattern);
                let services = machine.grid.iter().flat_map(|grid| grid.references.iter().copied());
                let parts = machine.includes.iter().map(|inclusion| inclusion.machine);
                let machines =
                    Vec::from_iter(machine.refines.iter().copied().chain(patterns).chain(services).chain(parts));
                [of(ComponentKind::Machine, &machines), of(ComponentKind::Context, &machine.sees)].concat()
            }
        };
        [others, of(ComponentKind::Theory, self.imports())].concat()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Context {
    pub name: Name,
    pub span: Span,
    pub extends: Vec<Name>,
    pub imports: Vec<Name>,
    pub sets: Vec<Name>,
    pub constants: Vec<Name>,
    pub axioms: Vec<Statement>,
    pub damage: Damage,
}

impl Context {
    pub fn new(name: Name, span: Span) -> Context {
        let (extends, imports, sets, constants, axioms, damage) = Default::default();
        Context { name, span, extends, imports, sets, constants, axioms, damage }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Machine {
    pub name: Name,
    pub span: Span,
    pub continuous: bool,
    pub refines: Vec<Name>,
    pub sees: Vec<Name>,
    pub imports: Vec<Name>,
    pub variables: Vec<Name>,
    pub invariants: Vec<Statement>,
    pub operational: Vec<Statement>,
    pub variants: Vec<Statement>,
    /// One for each variant, or none.
    pub bounds: Vec<Formula>,
    pub claims: Vec<Claim>,
    pub events: Vec<Event>,
    pub includes: Vec<Inclusion>,
    pub matches: Vec<PatternUse>,
    pub incorporates: Option<PatternUse>,
    pub grid: Option<Grid>,
    /// Whether it is the translation of a grid service.
    pub is_lifted: bool,
    pub damage: Damage,
}

impl Machine {
    pub fn new(name: Name, span: Span) -> Machine {
        Machine {
            name,
            span,
            continuous: false,
            refines: Vec::new(),
            sees: Vec::new(),
            imports: Vec::new(),
            variables: Vec::new(),
            invariants: Vec::new(),
            operational: Vec::new(),
            variants: Vec::new(),
            bounds: Vec::new(),
            claims: Vec::new(),
            events: Vec::new(),
            includes: Vec::new(),
            matches: Vec::new(),
            incorporates: None,
            grid: None,
            is_lifted: false,
            damage: Damage::default(),
        }
    }

    pub fn is_composed(&self) -> bool {
        !self.includes.is_empty() || self.events.iter().any(|event| !event.synchronises.is_empty())
    }

    /// Whether it is Event-B as it stands, with no inclusion, pattern or grid feature to translate.
    pub fn is_plain(&self) -> bool {
        !self.is_composed() && self.matches.is_empty() && self.incorporates.is_none() && self.grid.is_none()
    }
}

/// A labelled formula: an axiom, invariant, variant, guard or witness.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub label: Name,
    pub theorem: bool,
    pub formula: Formula,
}

/// Weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Convergence {
    Ordinary,
    Anticipated,
    /// It converges with probability 1.
    Probabilistic,
    Convergent,
}

impl Convergence {
    pub fn word(self) -> &'static str {
        match self {
            Convergence::Ordinary => "ordinary",
            Convergence::Anticipated => "anticipated",
            Convergence::Probabilistic => "probabilistic",
            Convergence::Convergent => "convergent",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub name: Name,
    pub span: Span,
    pub convergence: Convergence,
    pub refines: Vec<Name>,
    pub extended: bool,
    /// Events of included machines, each as `prefix.event` or `event`.
    pub synchronises: Vec<Name>,
    /// A client's copy of an event of a grid service. The service shows that it stops.
    pub is_remote: bool,
    /// An error in its layout, already reported, may have hidden its parameters or what it extends.
    pub is_damaged: bool,
    pub parameters: Vec<Name>,
    pub guards: Vec<Statement>,
    pub witnesses: Vec<Statement>,
    pub rate: Option<Formula>,
    pub actions: Vec<Action>,
}

impl Event {
    pub fn new(name: Name, span: Span) -> Event {
        Event {
            name,
            span,
            convergence: Convergence::Ordinary,
            refines: Vec::new(),
            extended: false,
            synchronises: Vec::new(),
            is_remote: false,
            is_damaged: false,
            parameters: Vec::new(),
            guards: Vec::new(),
            witnesses: Vec::new(),
            rate: None,
            actions: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Action {
    pub label: Name,
    /// The assignment, without its label.
    pub span: Span,
    pub targets: Vec<Name>,
    pub assignment: Assignment,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Assignment {
    /// `x, y ≔ E, F`, with as many values as targets.
    Values(Vec<Formula>),
    /// `f(argument) ≔ value`.
    At { argument: Formula, value: Formula },
    /// `x :∈ S`.
    Member(Formula),
    /// `x, y :∣ P`.
    SuchThat(Formula),
    /// `x ⊕| E @ p; F @ q`.
    Chance(Vec<Alternative>),
    /// Already reported.
    Unreadable,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    /// One for each target.
    pub values: Vec<Formula>,
    pub weight: Formula,
}

/// The hints for the obligations of one component.
#[derive(Clone, Debug)]
pub struct Proofs {
    pub component: Name,
    pub span: Span,
    pub hints: Vec<Hint>,
}

#[derive(Clone, Debug)]
pub struct Hint {
    /// An obligation's name, in which `*` stands for any text.
    pub pattern: Name,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub span: Span,
    pub kind: StepKind,
}

#[derive(Clone, Debug)]
pub enum StepKind {
    Use(Vec<Name>),
    Lemma(Formula, Vec<Step>),
    Cases(Vec<Formula>),
    Instantiate(Name, Vec<Formula>),
    Witness(Vec<Formula>),
    /// Names for what the hypothesis with this label says to exist.
    Obtain(Vec<Name>, Name),
    Induct(Name),
    Assume(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    pub kind: FormulaKind,
    pub span: Span,
    /// Where it was written, if a translation has moved it; otherwise its span.
    pub origin: Span,
    /// The name that a translation has replaced by it.
    pub stands_for: Option<Name>,
    depth: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum FormulaKind {
    Name(Symbol),
    /// An operator over its operands, or a literal.
    Node(Op, Vec<Formula>),
    /// An operator of a theory. With one operand it reads as an application, and with none as a name.
    Call(Name, Fixity, Vec<Formula>),
    /// A binder. Whatever the notation, a comprehension, ⋃ or ⋂ has the range first and the member second.
    Binder {
        op: Op,
        notation: Notation,
        bound: Vec<Bound>,
        args: Vec<Formula>,
    },
    /// `E ⦂ T`.
    Typed(Box<Formula>, Box<Formula>),
    /// Already reported. It keeps the words of the text, so that no name is blamed for lacking a type.
    Unreadable(Vec<Symbol>),
}

/// How a binder was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `x·P` or `x·P ∣ E`.
    Explicit,
    /// `E ∣ P`.
    Implicit,
    /// `λp·P ∣ E`, whose member is `p ↦ E`.
    Lambda,
}

/// A bound name, and its type if that is written.
#[derive(Clone, Debug, PartialEq)]
pub struct Bound {
    pub name: Name,
    pub ty: Option<Formula>,
}

impl From<Name> for Formula {
    fn from(name: Name) -> Formula {
        Formula::new(FormulaKind::Name(name.text), name.span)
    }
}

impl Formula {
    pub fn new(kind: FormulaKind, span: Span) -> Formula {
        let mut formula = Formula { kind, span, origin: span, stands_for: None, depth: 0 };
        formula.depth = 1 + formula.children().map(|child| child.depth).max().unwrap_or(0);
        formula
    }

    pub fn node(op: Op, args: Vec<Formula>, span: Span) -> Formula {
        Formula::new(FormulaKind::Node(op, args), span)
    }

    /// What a translation makes of it.
    pub fn rewritten(&self, kind: FormulaKind, span: Span) -> Formula {
        Formula { origin: self.origin, stands_for: self.stands_for, ..Formula::new(kind, span) }
    }

    /// It, put in the place of a name.
    pub fn replacing(self, name: Name) -> Formula {
        Formula { stands_for: self.stands_for.or(Some(name)), ..self }
    }

    pub fn depth(&self) -> usize {
        self.depth
    }

    pub fn as_name(&self) -> Option<Name> {
        if let FormulaKind::Name(text) = self.kind { Some(Name { text, span: self.span }) } else { None }
    }

    pub fn children(&self) -> impl Iterator<Item = &Formula> {
        let (bound, args, typed): (&[Bound], &[Formula], _) = match &self.kind {
            FormulaKind::Name(_) | FormulaKind::Unreadable(_) => (&[], &[], None),
            FormulaKind::Node(_, args) | FormulaKind::Call(.., args) => (&[], args, None),
            FormulaKind::Binder { bound, args, .. } => (bound, args, None),
            FormulaKind::Typed(inner, ty) => (&[], &[], Some([&**inner, &**ty])),
        };
        bound.iter().filter_map(|bound| bound.ty.as_ref()).chain(args).chain(typed.into_iter().flatten())
    }

    /// Its kind, with other operands.
    pub fn map_children(&self, mut map: impl FnMut(&Formula) -> Formula) -> FormulaKind {
        match &self.kind {
            FormulaKind::Name(_) | FormulaKind::Unreadable(_) => self.kind.clone(),
            FormulaKind::Node(op, args) => FormulaKind::Node(*op, args.iter().map(map).collect()),
            FormulaKind::Call(name, fixity, args) => FormulaKind::Call(*name, *fixity, args.iter().map(map).collect()),
            FormulaKind::Typed(inner, ty) => FormulaKind::Typed(Box::new(map(inner)), Box::new(map(ty))),
            FormulaKind::Binder { op, notation, bound, args } => FormulaKind::Binder {
                op: *op,
                notation: *notation,
                bound: bound.clone(),
                args: args.iter().map(map).collect(),
            },
        }
    }

    /// A name and its operands, if it has the form `name`, `name(a)` or `name(a, b, …)`.
    pub fn as_call(&self) -> Option<(Name, &[Formula])> {
        match &self.kind {
            FormulaKind::Node(Op::Apply, args) => Some((args[0].as_name()?, &args[1..])),
            FormulaKind::Call(name, Fixity::Prefix, args) => Some((*name, args)),
            _ => Some((self.as_name()?, &[])),
        }
    }

    /// The names that occur free outside type annotations, in order of first occurrence.
    pub fn free_names(&self) -> Vec<Name> {
        let mut found = indexmap::IndexMap::new();
        self.collect_free(&mut Vec::new(), &mut found);
        found.into_iter().map(|(text, span)| Name { text, span }).collect()
    }

    /// A place where it has one of some names free, or as an operator.
    pub fn first_use(&self, names: &[Symbol]) -> Option<Span> {
        fn called(formula: &Formula, names: &[Symbol]) -> Option<Span> {
            match &formula.kind {
                FormulaKind::Call(name, ..) if names.contains(&name.text) => Some(name.span),
                _ => formula.children().find_map(|part| called(part, names)),
            }
        }
        let named = self.free_names().into_iter().chain(self.type_names()).find(|name| names.contains(&name.text));
        named.map(|name| name.span).or_else(|| called(self, names))
    }

    /// The names in its type annotations.
    pub fn type_names(&self) -> Vec<Name> {
        let types = match &self.kind {
            FormulaKind::Binder { bound, .. } => bound.iter().filter_map(|bound| bound.ty.as_ref()).collect(),
            FormulaKind::Typed(_, ty) => vec![&**ty],
            FormulaKind::Name(_) | FormulaKind::Node(..) | FormulaKind::Call(..) | FormulaKind::Unreadable(_) => {
                Vec::new()
            }
        };
        types.into_iter().flat_map(Formula::free_names).chain(self.children().flat_map(Formula::type_names)).collect()
    }

    fn collect_free(&self, hidden: &mut Vec<Symbol>, found: &mut indexmap::IndexMap<Symbol, Span>) {
        match &self.kind {
            FormulaKind::Name(name) if hidden.contains(name) => {}
            FormulaKind::Name(name) => drop(found.entry(*name).or_insert(self.span)),
            FormulaKind::Unreadable(words) => found.extend(words.iter().map(|word| (*word, self.span))),
            FormulaKind::Node(_, args) | FormulaKind::Call(.., args) => {
                args.iter().for_each(|arg| arg.collect_free(hidden, found))
            }
            FormulaKind::Typed(inner, _) => inner.collect_free(hidden, found),
            FormulaKind::Binder { bound, args, .. } => {
                hidden.extend(bound.iter().map(|bound| bound.name.text));
                args.iter().for_each(|arg| arg.collect_free(hidden, found));
                hidden.truncate(hidden.len() - bound.len());
            }
        }
    }
}
