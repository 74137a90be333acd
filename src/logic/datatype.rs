//! Datatypes: the finite terms that some constructors build.

use indexmap::IndexSet;

use super::intern::{Hashed, Interned, Interner};
use super::{Symbol, Type, TypeKind, TypeSubstitution};

/// Two datatypes are the same if they are declared alike.
pub type Datatype = Interned<Declaration>;

#[derive(PartialEq, Eq, Hash)]
pub struct Declaration {
    /// In the fields, the carrier set of this name stands for the datatype itself.
    pub name: Symbol,
    /// The written ones, then every other carrier set in a field, so that an instance names all that it is made of.
    pub parameters: Vec<Symbol>,
    pub written: usize,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub name: Symbol,
    /// Each with the name of its destructor.
    pub fields: Vec<(Symbol, Type)>,
}

/// Why a declaration describes no type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// The field at these indexes holds sets of the datatype, which would then be as large as its power set.
    UnderSet(usize, usize),
    /// It only passes the datatype to a parameter that is never stored.
    Unstored(usize, usize),
    /// No constructor can be the first.
    Empty,
}

impl Datatype {
    pub fn declare(name: Symbol, written: &[Symbol], constructors: Vec<Constructor>) -> Result<Datatype, Flaw> {
        static DATATYPES: Interner<Hashed<Declaration>> = Interner::new();
        let (itself, mut parameters) = (Type::carrier(name), IndexSet::<Symbol>::from_iter(written.iter().copied()));
        let has_itself = |ty: Type| ty.carriers().contains(&name);
        for (index, constructor) in constructors.iter().enumerate() {
            for (field, (_, ty)) in constructor.fields.iter().enumerate() {
                if ty.any(&mut |kind| matches!(kind, TypeKind::Set(element) if has_itself(element))) {
                    return Err(Flaw::UnderSet(index, field));
                }
                if has_itself(*ty) && !reachable([*ty], Type::stored).contains(&itself) {
                    return Err(Flaw::Unstored(index, field));
                }
                parameters.extend(ty.carriers().into_iter().filter(|other| *other != name));
            }
        }
        let is_first = |one: &Constructor| one.fields.iter().all(|(_, ty)| has_value(*ty, &mut vec![itself]));
        if !constructors.iter().any(is_first) {
            return Err(Flaw::Empty);
        }
        let parameters = parameters.into_iter().collect();
        Ok(Interned::new(&DATATYPES, Declaration { name, parameters, written: written.len(), constructors }))
    }

    /// The type, for one argument for each parameter.
    pub fn at(self, arguments: &[Type]) -> Type {
        static ARGUMENTS: Interner<[Type]> = Interner::new();
        assert_eq!(arguments.len(), self.parameters.len(), "the arguments of `{}`", self.name);
        Type::new(TypeKind::Data(self, ARGUMENTS.intern(arguments)))
    }

    /// Whether a value can hold another of the datatype. There are then infinitely many.
    pub fn is_recursive(self) -> bool {
        self.constructors.iter().flat_map(|one| &one.fields).any(|(_, ty)| ty.carriers().contains(&self.name))
    }
}

/// Whether a type has a value that needs none of the `missing` types.
fn has_value(ty: Type, missing: &mut Vec<Type>) -> bool {
    match ty.kind() {
        _ if missing.contains(&ty) => false,
        TypeKind::Pair(left, right) => has_value(left, missing) && has_value(right, missing),
        TypeKind::Data(..) if ty.carriers().iter().any(|name| missing.contains(&Type::carrier(*name))) => {
            missing.push(ty);
            let found = ty.cases().any(|fields| fields.iter().all(|field| has_value(*field, missing)));
            missing.pop();
            found
        }
        _ => true,
    }
}

/// Some types and all that `inner` leads to from them.
pub(super) fn reachable(start: impl IntoIterator<Item = Type>, inner: impl Fn(Type) -> Vec<Type>) -> IndexSet<Type> {
    let (mut found, mut next) = (IndexSet::from_iter(start), 0);
    while let Some(&ty) = found.get_index(next) {
        found.extend(inner(ty));
        next += 1;
    }
    found
}

impl Type {
    pub fn data(self) -> Option<(Datatype, &'static [Type])> {
        if let TypeKind::Data(datatype, arguments) = self.kind() { Some((datatype, arguments)) } else { None }
    }

    /// The types of the fields of a constructor. A type that is no datatype has none.
    pub fn fields(self, constructor: usize) -> Vec<Type> {
        let Some((datatype, arguments)) = self.data() else { return Vec::new() };
        let names = datatype.parameters.iter().chain([&datatype.name]).copied();
        let types = TypeSubstitution::from_iter(names.zip(arguments.iter().copied().chain([self])));
        datatype.constructors[constructor].fields.iter().map(|(_, ty)| ty.substitute(&types)).collect()
    }

    /// Those of each constructor.
    pub fn cases(self) -> impl Iterator<Item = Vec<Type>> {
        (0..self.data().map_or(0, |(datatype, _)| datatype.constructors.len())).map(move |index| self.fields(index))
    }

    /// The types of the values that one of this type holds directly.
    pub(super) fn stored(self) -> Vec<Type> {
        match self.kind() {
            TypeKind::Set(element) => vec![element],
            TypeKind::Pair(left, right) => vec![left, right],
            _ => self.cases().flatten().collect(),
        }
    }
}
