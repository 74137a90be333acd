//! Theories: datatypes, operators and what is known of them.

use super::{Damage, Formula, Name, Statement};
use crate::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Theory {
    pub name: Name,
    pub span: Span,
    pub imports: Vec<Name>,
    /// They stand for any types, and only this theory has them.
    pub parameters: Vec<Name>,
    /// Each sees those before it.
    pub items: Vec<Item>,
    /// Rodin's proof rules, which are neither checked nor used: each label, and the rule in words.
    pub rules: Vec<(Name, String)>,
    /// Whether it is of the standard library.
    pub is_built_in: bool,
    pub damage: Damage,
}

impl Theory {
    pub fn new(name: Name, span: Span) -> Theory {
        let (imports, parameters, items, rules, damage) = Default::default();
        Theory { name, span, imports, parameters, items, rules, is_built_in: false, damage }
    }

    pub fn operators(&self) -> impl Iterator<Item = &Operator> {
        self.items.iter().filter_map(|item| if let Item::Operator(operator) = item { Some(&**operator) } else { None })
    }

    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.items.iter().filter_map(|item| if let Item::Statement(statement) = item { Some(statement) } else { None })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    /// A type of which only axioms speak.
    Set(Name),
    Datatype(Datatype),
    Operator(Box<Operator>),
    Statement(Statement),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Datatype {
    pub name: Name,
    pub span: Span,
    pub parameters: Vec<Name>,
    pub constructors: Vec<Signature>,
}

/// A constructor with its fields, or an operator with its arguments.
#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    pub name: Name,
    /// Each with the set that it is in.
    pub arguments: Vec<(Name, Formula)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Operator {
    pub signature: Signature,
    pub span: Span,
    pub is_predicate: bool,
    pub is_infix: bool,
    pub is_associative: bool,
    pub is_commutative: bool,
    /// The type of its value, where that is written.
    pub result: Option<Formula>,
    pub conditions: Vec<Formula>,
    pub definition: Definition,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Definition {
    /// Only axioms speak of it.
    Axiomatic,
    /// With a measure, the value may call the operator.
    Value {
        value: Formula,
        measure: Option<Box<Formula>>,
    },
    Cases(Vec<Case>),
}

/// `case argument = pattern is value`.
#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub argument: Name,
    pub pattern: Formula,
    pub value: Formula,
}

/// How an operator stands among its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Prefix,
    Infix,
    /// Infix, at the level of `=`.
    Relation,
}

impl Operator {
    pub fn fixity(&self) -> Fixity {
        Fixity::of(self.is_infix, self.is_predicate)
    }
}

impl Fixity {
    pub fn of(is_infix: bool, is_predicate: bool) -> Fixity {
        match (is_infix, is_predicate) {
            (false, _) => Fixity::Prefix,
            (true, false) => Fixity::Infix,
            (true, true) => Fixity::Relation,
        }
    }
}
