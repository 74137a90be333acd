//! Types with unknowns in them, and their unification.

use crate::logic::{Datatype, Symbol, Type, TypeKind};
use crate::source::limits::TYPE_SIZE;

/// A type being inferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ty {
    Known(Type),
    /// An index into the unifier.
    Open(usize),
}

#[derive(Clone)]
enum Slot {
    Unknown,
    Same(Ty),
    Set(Ty),
    Pair(Ty, Ty),
    Data(Datatype, Vec<Ty>),
}

/// The outermost constructor of a type.
enum Shape {
    Unknown(usize),
    Basic(Type),
    Set(Ty),
    Pair(Ty, Ty),
    Data(Datatype, Vec<Ty>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    Mismatch,
    Circular,
    Unknown,
    TooLarge,
}

#[derive(Default)]
pub(super) struct Unifier {
    slots: Vec<Slot>,
    /// The nodes that the current walk may still visit.
    fuel: usize,
}

impl Unifier {
    fn add(&mut self, slot: Slot) -> Ty {
        self.slots.push(slot);
        Ty::Open(self.slots.len() - 1)
    }

    pub fn unknown(&mut self) -> Ty {
        self.add(Slot::Unknown)
    }

    pub fn set(&mut self, element: Ty) -> Ty {
        self.add(Slot::Set(element))
    }

    pub fn pair(&mut self, left: Ty, right: Ty) -> Ty {
        self.add(Slot::Pair(left, right))
    }

    pub fn relation(&mut self, source: Ty, target: Ty) -> Ty {
        let pair = self.pair(source, target);
        self.set(pair)
    }

    /// A type with others in the place of some carrier sets.
    pub fn instance(&mut self, ty: Type, names: &[Symbol], types: &[Ty]) -> Ty {
        let mut inner = |ty: Type| self.instance(ty, names, types);
        let slot = match ty.kind() {
            TypeKind::Carrier(name) => {
                return names.iter().position(|own| *own == name).map_or(Ty::Known(ty), |at| types[at]);
            }
            TypeKind::Set(element) => Slot::Set(inner(element)),
            TypeKind::Pair(left, right) => Slot::Pair(inner(left), inner(right)),
            TypeKind::Data(datatype, arguments) => Slot::Data(datatype, arguments.iter().copied().map(inner).collect()),
            TypeKind::Predicate | TypeKind::Int | TypeKind::Bool | TypeKind::Real => return Ty::Known(ty),
        };
        self.add(slot)
    }

    fn shape(&self, mut ty: Ty) -> Shape {
        loop {
            return match ty {
                Ty::Known(known) => match known.kind() {
                    TypeKind::Set(element) => Shape::Set(Ty::Known(element)),
                    TypeKind::Pair(left, right) => Shape::Pair(Ty::Known(left), Ty::Known(right)),
                    TypeKind::Data(datatype, arguments) => {
                        Shape::Data(datatype, arguments.iter().copied().map(Ty::Known).collect())
                    }
                    _ => Shape::Basic(known),
                },
                Ty::Open(index) => match self.slots[index] {
                    Slot::Unknown => Shape::Unknown(index),
                    Slot::Set(element) => Shape::Set(element),
                    Slot::Pair(left, right) => Shape::Pair(left, right),
                    Slot::Data(datatype, ref arguments) => Shape::Data(datatype, arguments.clone()),
                    Slot::Same(other) => {
                        ty = other;
                        continue;
                    }
                },
            };
        }
    }

    /// Whether the type is, as far as is known, this basic one.
    pub fn is(&self, ty: Ty, basic: Type) -> bool {
        matches!(self.shape(ty), Shape::Basic(found) if found == basic)
    }

    pub fn element(&self, ty: Ty) -> Option<Ty> {
        if let Shape::Set(element) = self.shape(ty) { Some(element) } else { None }
    }

    pub fn sides(&self, ty: Ty) -> Option<[Ty; 2]> {
        if let Shape::Pair(left, right) = self.shape(ty) { Some([left, right]) } else { None }
    }

    fn spend(&mut self) -> Result<(), Failure> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Failure::TooLarge)?;
        Ok(())
    }

    pub fn unify(&mut self, a: Ty, b: Ty) -> Result<(), Failure> {
        self.fuel = 2 * TYPE_SIZE;
        self.join(a, b)
    }

    fn join(&mut self, a: Ty, b: Ty) -> Result<(), Failure> {
        self.spend()?;
        match (self.shape(a), self.shape(b)) {
            _ if a == b => Ok(()),
            (Shape::Unknown(x), Shape::Unknown(y)) => {
                // The newer points to the older, which keeps chains short.
                if x != y {
                    self.slots[x.max(y)] = Slot::Same(Ty::Open(x.min(y)));
                }
                Ok(())
            }
            (Shape::Unknown(index), _) => self.solve(index, b),
            (_, Shape::Unknown(index)) => self.solve(index, a),
            (Shape::Basic(x), Shape::Basic(y)) if x == y => Ok(()),
            (Shape::Set(x), Shape::Set(y)) => self.join(x, y),
            (Shape::Pair(x, y), Shape::Pair(z, w)) => self.join(x, z).and_then(|()| self.join(y, w)),
            (Shape::Data(one, own), Shape::Data(other, its)) if one == other => {
                own.into_iter().zip(its).try_for_each(|(x, y)| self.join(x, y))
            }
            _ => Err(Failure::Mismatch),
        }
    }

    fn solve(&mut self, index: usize, ty: Ty) -> Result<(), Failure> {
        self.avoids(index, ty)?;
        self.slots[index] = Slot::Same(ty);
        Ok(())
    }

    fn avoids(&mut self, index: usize, ty: Ty) -> Result<(), Failure> {
        self.spend()?;
        match self.shape(ty) {
            _ if matches!(ty, Ty::Known(_)) => Ok(()),
            Shape::Unknown(other) if other == index => Err(Failure::Circular),
            Shape::Unknown(_) | Shape::Basic(_) => Ok(()),
            Shape::Set(element) => self.avoids(index, element),
            Shape::Pair(left, right) => self.avoids(index, left).and_then(|()| self.avoids(index, right)),
            Shape::Data(_, arguments) => arguments.into_iter().try_for_each(|argument| self.avoids(index, argument)),
        }
    }

    /// The type, if nothing in it is unknown.
    pub fn resolve(&mut self, ty: Ty) -> Result<Type, Failure> {
        self.fuel = TYPE_SIZE;
        self.build(ty)
    }

    fn build(&mut self, ty: Ty) -> Result<Type, Failure> {
        self.spend()?;
        match self.shape(ty) {
            Shape::Unknown(_) => Err(Failure::Unknown),
            Shape::Basic(basic) => Ok(basic),
            Shape::Set(element) => Ok(self.build(element)?.set()),
            Shape::Pair(left, right) => Ok(Type::pair(self.build(left)?, self.build(right)?)),
            Shape::Data(datatype, arguments) => Ok(datatype
                .at(&arguments.into_iter().map(|argument| self.build(argument)).collect::<Result<Vec<_>, _>>()?)),
        }
    }

    /// The type for a message, with `?` for what is unknown.
    pub fn show(&self, ty: Ty) -> String {
        self.show_to(ty, 7)
    }

    fn show_to(&self, ty: Ty, depth: usize) -> String {
        let inner = |ty| self.show_to(ty, depth - 1);
        match self.shape(ty) {
            Shape::Unknown(_) => "?".into(),
            Shape::Basic(basic) => basic.to_string(),
            Shape::Data(datatype, _) if datatype.written == 0 => datatype.name.to_string(),
            _ if depth == 0 => "…".into(),
            Shape::Data(datatype, arguments) => {
                format!(
                    "{}({})",
                    datatype.name,
                    Vec::from_iter(arguments[..datatype.written].iter().copied().map(inner)).join(", ")
                )
            }
            Shape::Set(element) => format!("ℙ({})", inner(element)),
            Shape::Pair(left, right) if matches!(self.shape(right), Shape::Pair(..)) => {
                format!("{}×({})", inner(left), inner(right))
            }
            Shape::Pair(left, right) => format!("{}×{}", inner(left), inner(right)),
        }
    }
}
