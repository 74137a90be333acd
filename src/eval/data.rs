//! The set of the values of a datatype whose parts lie in given sets.

use super::expression::product;
use super::listing::ENDLESS;
use super::value::Symbolic;
use super::{Dice, Eval, Evaluator, Stuck, Value, either};
use crate::logic::{Datatype, Type, TypeKind};

/// A datatype, and a set for each of its parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Members(pub Datatype, pub Vec<Value>);

impl Value {
    pub(super) fn members_of(datatype: Datatype, sets: Vec<Value>) -> Value {
        Symbolic::Data(Members(datatype, sets)).into()
    }
}

impl Members {
    /// For each constructor, the set of each field, where the values of the datatype itself come from a given set.
    fn fields(&self, itself: &Value) -> Vec<Vec<Value>> {
        (0..self.0.constructors.len()).map(|constructor| self.fields_of(constructor, itself)).collect()
    }

    fn fields_of(&self, constructor: usize, itself: &Value) -> Vec<Value> {
        self.0.constructors[constructor].fields.iter().map(|(_, ty)| self.as_set(*ty, itself)).collect()
    }

    /// The sets that the fields of a member lie in.
    pub(super) fn parts(&self, constructor: usize) -> Vec<Value> {
        self.fields_of(constructor, &Symbolic::Data(self.clone()).into())
    }

    fn as_set(&self, ty: Type, itself: &Value) -> Value {
        match ty.kind() {
            TypeKind::Carrier(name) => {
                self.0.parameters.iter().position(|own| *own == name).map_or(itself, |index| &self.1[index]).clone()
            }
            TypeKind::Set(element) => Symbolic::Pow(self.as_set(element, itself)).into(),
            TypeKind::Pair(left, right) => product(self.as_set(left, itself), self.as_set(right, itself)),
            TypeKind::Data(datatype, types) => {
                Value::members_of(datatype, types.iter().map(|ty| self.as_set(*ty, itself)).collect())
            }
            TypeKind::Predicate | TypeKind::Int | TypeKind::Bool | TypeKind::Real => {
                super::Universe::default().all_of(ty).expect("a type without carrier sets")
            }
        }
    }
}

impl Evaluator {
    pub(super) fn has_member(&mut self, set: &Members, member: &Value) -> Eval<bool> {
        let Value::Data(data) = member else { unreachable!("{member:?} is not of a datatype") };
        self.all(set.parts(data.0).iter().zip(&data.1), |this, (set, field)| this.contains(set, field))
    }

    /// If there is a member, there is one that holds no other.
    pub(super) fn has_no_member(&mut self, set: &Members) -> Eval<bool> {
        self.all(set.fields(&Value::empty()), |this, fields| this.any(&fields, Evaluator::is_empty))
    }

    pub(super) fn has_few_members(&mut self, set: &Members) -> Eval<bool> {
        if set.0.is_recursive() {
            // Without an empty parameter every constructor can be used, again and again.
            return if self.any(&set.1, Evaluator::is_empty)? { Err(Stuck::Infinite) } else { Ok(false) };
        }
        self.all(set.fields(&Value::empty()), |this, fields| {
            either(this.any(&fields, Evaluator::is_empty), || this.all(&fields, Evaluator::is_finite))
        })
    }

    pub(super) fn estimate_members(&self, set: &Members) -> usize {
        let sizes = set
            .fields(&Value::empty())
            .into_iter()
            .map(|fields| Vec::from_iter(fields.iter().map(|field| self.estimate(field))));
        let sizes = Vec::from_iter(sizes);
        if set.0.is_recursive() || sizes.iter().flatten().any(|size| *size == ENDLESS) {
            return ENDLESS;
        }
        let each = sizes.into_iter().map(|fields| fields.into_iter().fold(1, usize::saturating_mul));
        each.fold(0, usize::saturating_add).min(ENDLESS - 1)
    }

    /// A recursive datatype has finitely many members only if none holds another.
    pub(super) fn list_members(&mut self, set: &Members, limit: usize) -> Eval<Vec<Value>> {
        if set.0.is_recursive() && !self.any(&set.1, Evaluator::is_empty)? {
            return Err(Stuck::Infinite);
        }
        let first = self.built_from(set, &Value::empty(), limit)?;
        if set.0.is_recursive() {
            let known = self.collect(first.clone())?;
            if self.built_from(set, &known, limit)?.len() > first.len() {
                return Err(Stuck::Infinite);
            }
        }
        Ok(first)
    }

    fn built_from(&mut self, set: &Members, itself: &Value, limit: usize) -> Eval<Vec<Value>> {
        let mut all = Vec::new();
        for (constructor, fields) in set.fields(itself).into_iter().enumerate() {
            if self.any(&fields, Evaluator::is_empty)? {
                continue;
            }
            let mut rows = vec![Vec::new()];
            for field in &fields {
                let values = self.list(field, limit)?;
                self.allow(rows.len().saturating_mul(values.len()).saturating_add(all.len()), limit)?;
                let longer = |row: &Vec<Value>| {
                    Vec::from_iter(values.iter().map(|value| [&row[..], std::slice::from_ref(value)].concat()))
                };
                rows = rows.iter().flat_map(longer).collect();
            }
            all.extend(rows.into_iter().map(|row| Value::data(constructor, row)));
        }
        Ok(all)
    }

    /// Each level has a smaller size, and the last holds no other member.
    pub(super) fn pick_member(&mut self, set: &Members, dice: &mut Dice) -> Eval<Value> {
        let (size, count) = (dice.size, set.0.constructors.len());
        let itself = if size == 0 { Value::empty() } else { Symbolic::Data(set.clone()).into() };
        let mut first = if size == 0 { 0 } else { dice.rng.usize(..count) };
        if size > 1 && set.0.constructors[first].fields.is_empty() && set.0.is_recursive() {
            first = dice.rng.usize(..count);
        }
        dice.size = if set.0.is_recursive() { size.saturating_sub(1) } else { size };
        let found = (first..count).chain(0..first).find_map(|constructor| {
            let fields = set.fields_of(constructor, &itself).into_iter().map(|field| self.pick(&field, dice).ok());
            Some(Value::data(constructor, fields.collect::<Option<_>>()?))
        });
        dice.size = size;
        found.ok_or(Stuck::Infinite)
    }
}
