//! The operators that theories define.

use indexmap::IndexSet;

use super::call::{Call, Head};
use super::intern::{Hashed, Interned, Interner};
use super::{Op, Symbol, Term, Type};

/// Two operators are the same if they are declared alike.
pub type Operator = Interned<Declaration>;

/// It is closed: a call is a function of its types and its operands alone.
#[derive(PartialEq, Eq, Hash)]
pub struct Declaration {
    pub name: Symbol,
    pub notation: Notation,
    /// The theory's type parameters that it uses, then every other carrier set in it.
    pub parameters: Vec<Symbol>,
    pub generic: usize,
    /// The axiomatic operators that it rests on, each as the variable that holds its graph. A call passes them after
    /// the written operands, so that they are free in it like any constant.
    pub given: Vec<Term>,
    pub result: Type,
    pub definition: Definition,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Notation {
    Prefix,
    Infix,
    /// Infix, and `a op b op c` nests to the left.
    Chain,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Definition {
    pub arguments: Vec<Term>,
    /// Where this is false, a call has some unknown value.
    pub condition: Term,
    pub meaning: Meaning,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// Nothing is known of it, since its recursion may not end.
    Unknown,
    /// It stands for an operator in that operator's own definition.
    Itself,
    /// It is axiomatic: the last of the given variables relates the arguments to the result.
    Graph,
    Value(Term),
    /// For the argument at an index, a pattern and a value for each constructor. Every call of itself is on a part.
    Cases(usize, Vec<(Term, Term)>),
    /// A value that holds where each call of itself lowers a measure, which is a natural number.
    Measured {
        value: Term,
        measure: Term,
    },
}

impl Meaning {
    /// All its formulas.
    pub fn terms(&self) -> Vec<Term> {
        match self {
            Meaning::Unknown | Meaning::Itself | Meaning::Graph => Vec::new(),
            Meaning::Value(value) => vec![*value],
            Meaning::Cases(_, cases) => cases.iter().flat_map(|(pattern, value)| [*pattern, *value]).collect(),
            Meaning::Measured { value, measure } => vec![*value, *measure],
        }
    }

    pub(super) fn map(&self, map: impl Fn(Term) -> Term) -> Meaning {
        match self {
            Meaning::Unknown | Meaning::Itself | Meaning::Graph => self.clone(),
            Meaning::Value(value) => Meaning::Value(map(*value)),
            Meaning::Cases(index, cases) => {
                Meaning::Cases(*index, cases.iter().map(|(pattern, value)| (map(*pattern), map(*value))).collect())
            }
            Meaning::Measured { value, measure } => Meaning::Measured { value: map(*value), measure: map(*measure) },
        }
    }
}

impl Definition {
    /// All its formulas.
    pub fn terms(&self) -> Vec<Term> {
        [&self.arguments[..], &[self.condition], &self.meaning.terms()].concat()
    }

    /// Each call of the operator itself that may not be on a part of the argument with the cases.
    pub fn endless_calls(&self) -> Vec<Term> {
        let (Meaning::Cases(index, cases), mut found) = (&self.meaning, Vec::new()) else { return Vec::new() };
        cases.iter().for_each(|(pattern, value)| endless_calls(*value, *index, pattern.args(), &mut found));
        found
    }
}

/// `smaller` are variables that hold proper parts. An equation adds more, wherever a value matters only if it holds.
fn endless_calls(term: Term, index: usize, smaller: &[Term], found: &mut Vec<Term>) {
    let mut smaller = Vec::from_iter(smaller.iter().copied().filter(|var| !term.bound().contains(var)));
    if is_itself(term) && !smaller.contains(&term.arg(index)) {
        found.push(term);
    }
    let outer = smaller.len();
    for (position, part) in term.args().iter().enumerate() {
        // The last operand of `COND` is reached where the first is false.
        if term.op() == Op::Cond && position == 2 {
            smaller.truncate(outer);
        }
        endless_calls(*part, index, &smaller, found);
        if matches!(term.op(), Op::And | Op::Implies | Op::Cond | Op::Comprehension | Op::QUnion) {
            smaller.extend(parts_by(*part, &smaller));
        }
    }
}

/// The variables that a predicate's equations show to be among the parts of the `smaller` ones.
fn parts_by(predicate: Term, smaller: &[Term]) -> Vec<Term> {
    fn leaves(term: Term) -> Vec<Term> {
        let is_built = term.op() == Op::Maplet || term.constructed().is_some();
        if is_built { term.args().iter().flat_map(|part| leaves(*part)).collect() } else { vec![term] }
    }
    let sides = |part: Term| match part.view() {
        (Op::Eq, &[a, b] | &[b, a]) if smaller.contains(&a) => leaves(b),
        _ => Vec::new(),
    };
    predicate.conjuncts().into_iter().flat_map(sides).filter(|leaf| leaf.is_var()).collect()
}

pub(super) fn is_itself(term: Term) -> bool {
    term.operator().is_some_and(|operator| operator.definition.meaning == Meaning::Itself)
}

impl Operator {
    /// `generic` are the type parameters of its theory. Cases whose recursion may not end are dropped.
    pub fn declare(
        name: Symbol,
        notation: Notation,
        generic: &[Symbol],
        result: Type,
        mut definition: Definition,
    ) -> Operator {
        static OPERATORS: Interner<Hashed<Declaration>> = Interner::new();
        if !definition.endless_calls().is_empty() {
            definition.meaning = Meaning::Unknown;
        }
        let terms = definition.terms();
        let mut given = IndexSet::<Term>::from_iter(definition.condition.free().iter().copied());
        match &definition.meaning {
            Meaning::Itself => given.clear(),
            Meaning::Graph => drop(given.insert(Term::var(name, graph_type(&definition.arguments, result)))),
            Meaning::Cases(_, cases) => {
                for (pattern, value) in cases {
                    given.extend(value.free().iter().filter(|var| !pattern.mentions(**var)));
                }
            }
            other => given.extend(other.terms().into_iter().flat_map(Term::free)),
        }
        given.retain(|var| !definition.arguments.contains(var));
        let carriers = terms.iter().flat_map(|term| term.carriers()).chain(result.carriers());
        // A call of itself is at its own types, so nothing is left open in it.
        let is_generic = |name: &Symbol| generic.contains(name) && definition.meaning != Meaning::Itself;
        let (generic, fixed): (Vec<Symbol>, Vec<Symbol>) =
            IndexSet::<Symbol>::from_iter(carriers).into_iter().partition(is_generic);
        let (parameters, given) = ([&generic[..], &fixed].concat(), given.into_iter().collect());
        let declaration = Declaration { name, notation, parameters, generic: generic.len(), given, result, definition };
        Interned::new(&OPERATORS, declaration)
    }

    /// The variable that holds it, if it is axiomatic.
    pub fn graph(self) -> Option<Term> {
        self.given.last().copied().filter(|_| self.definition.meaning == Meaning::Graph)
    }

    /// A formula of its definition, with true calls for those that stand for it.
    pub fn resolved(self, term: Term) -> Term {
        let term = term.map_args(|part| self.resolved(part));
        if is_itself(term) { Call::generic(Head::Operator(self)).of(term.args()) } else { term }
    }
}

/// The type of a constant, of the tuples that satisfy a predicate, or of a function on such tuples.
fn graph_type(arguments: &[Term], result: Type) -> Type {
    match arguments.iter().map(|argument| argument.ty()).reduce(Type::pair) {
        None => result,
        Some(tuple) if result.is_predicate() => tuple.set(),
        Some(tuple) => Type::relation(tuple, result),
    }
}
