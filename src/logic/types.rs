//! The types of Event-B.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::OnceLock;

use rustc_hash::FxBuildHasher;

use super::datatype::reachable;
use super::intern::Interner;
use super::{Datatype, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    /// Not a type of values: what a predicate has in place of one.
    Predicate,
    Int,
    Bool,
    Real,
    Carrier(Symbol),
    Set(Type),
    Pair(Type, Type),
    /// With a type for each of its parameters.
    Data(Datatype, &'static [Type]),
}

struct Node {
    hash: u64,
    kind: TypeKind,
    /// For a datatype, all that it is built from.
    parts: OnceLock<Vec<Type>>,
}

impl Node {
    const fn new(hash: u64, kind: TypeKind) -> Node {
        Node { hash, kind, parts: OnceLock::new() }
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        self.kind == other.kind
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

/// An interned type.
#[derive(Clone, Copy, Eq)]
pub struct Type(&'static Node);

impl Type {
    pub fn new(kind: TypeKind) -> Type {
        static SIMPLE: [Node; 4] = [
            Node::new(1, TypeKind::Predicate),
            Node::new(2, TypeKind::Int),
            Node::new(3, TypeKind::Bool),
            Node::new(4, TypeKind::Real),
        ];
        static TYPES: Interner<Node> = Interner::new();
        Type(match SIMPLE.iter().find(|node| node.kind == kind) {
            Some(node) => node,
            None => TYPES.intern(Node::new(FxBuildHasher.hash_one(kind), kind)),
        })
    }

    pub fn predicate() -> Type {
        Type::new(TypeKind::Predicate)
    }

    pub fn int() -> Type {
        Type::new(TypeKind::Int)
    }

    pub fn bool() -> Type {
        Type::new(TypeKind::Bool)
    }

    pub fn real() -> Type {
        Type::new(TypeKind::Real)
    }

    pub fn carrier(name: Symbol) -> Type {
        Type::new(TypeKind::Carrier(name))
    }

    /// The type of sets of this type.
    pub fn set(self) -> Type {
        Type::new(TypeKind::Set(self))
    }

    pub fn pair(left: Type, right: Type) -> Type {
        Type::new(TypeKind::Pair(left, right))
    }

    pub fn relation(source: Type, target: Type) -> Type {
        Type::pair(source, target).set()
    }

    pub fn kind(self) -> TypeKind {
        self.0.kind
    }

    pub fn is_predicate(self) -> bool {
        self.kind() == TypeKind::Predicate
    }

    pub fn is_set(self) -> bool {
        matches!(self.kind(), TypeKind::Set(_))
    }

    /// The type of the members of a set.
    pub fn element(self) -> Option<Type> {
        if let TypeKind::Set(element) = self.kind() { Some(element) } else { None }
    }

    /// The two sides of a pair.
    pub fn sides(self) -> Option<(Type, Type)> {
        if let TypeKind::Pair(left, right) = self.kind() { Some((left, right)) } else { None }
    }

    /// The source and target of a relation.
    pub fn ends(self) -> Option<(Type, Type)> {
        self.element()?.sides()
    }

    /// Whether this type, or one that it is built from, passes the test.
    pub fn any(self, test: &mut impl FnMut(TypeKind) -> bool) -> bool {
        test(self.kind())
            || match self.kind() {
                TypeKind::Set(element) => element.any(test),
                TypeKind::Pair(left, right) => left.any(test) || right.any(test),
                TypeKind::Data(..) => self.0.parts.get_or_init(|| self.parts()).iter().any(|part| test(part.kind())),
                TypeKind::Predicate | TypeKind::Int | TypeKind::Bool | TypeKind::Real | TypeKind::Carrier(_) => false,
            }
    }

    /// The arguments and the fields of a datatype, at every depth.
    fn parts(self) -> Vec<Type> {
        let inner = |ty: Type| [ty.data().map_or(&[][..], |(_, arguments)| arguments), &ty.stored()].concat();
        reachable([self], inner).into_iter().skip(1).collect()
    }

    /// The carrier sets that it is built from, some perhaps twice.
    pub fn carriers(self) -> Vec<Symbol> {
        let mut found = Vec::new();
        self.any(&mut |kind| {
            if let TypeKind::Carrier(name) = kind {
                found.push(name);
            }
            false
        });
        found
    }

    /// Whether it is a set, or a pair or a datatype that holds one.
    pub fn holds_a_set(self) -> bool {
        self.any(&mut |kind| matches!(kind, TypeKind::Set(_)))
    }

    /// Whether it is a set whose members hold sets.
    pub fn is_nested(self) -> bool {
        self.element().is_some_and(Type::holds_a_set)
    }

    /// Whether it has infinitely many values, however small the carrier sets.
    pub fn is_endless(self) -> bool {
        self.any(&mut |kind| match kind {
            TypeKind::Data(datatype, _) => datatype.is_recursive(),
            _ => matches!(kind, TypeKind::Int | TypeKind::Real),
        })
    }

    /// Whether the type has finitely many values in every model.
    pub fn is_finite(self) -> bool {
        !self.is_endless() && self.carriers().is_empty()
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind() {
            TypeKind::Predicate => f.write_str("predicate"),
            TypeKind::Int => f.write_str("ℤ"),
            TypeKind::Bool => f.write_str("BOOL"),
            TypeKind::Real => f.write_str("ℝ"),
            TypeKind::Carrier(name) => write!(f, "{name}"),
            TypeKind::Set(element) => write!(f, "ℙ({element})"),
            TypeKind::Pair(left, right) if right.sides().is_some() => write!(f, "{left}×({right})"),
            TypeKind::Pair(left, right) => write!(f, "{left}×{right}"),
            TypeKind::Data(datatype, _) if datatype.written == 0 => write!(f, "{}", datatype.name),
            TypeKind::Data(datatype, arguments) => {
                let written = Vec::from_iter(arguments[..datatype.written].iter().map(Type::to_string));
                write!(f, "{}({})", datatype.name, written.join(", "))
            }
        }
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
