//! Which integers are alike: those that the model compares, adds, or puts in the same place of a relation. An atom that
//! takes a ticket for a process is seldom more than an accident of small instances.

use rustc_hash::FxHashMap;

use crate::logic::{Op, Term, Type, TypeKind};

/// A role for each leaf of a type, from left to right.
type Shape = Vec<usize>;

#[derive(Clone, Default)]
pub struct Roles {
    /// A forest: roles with one root are the same.
    parents: Vec<usize>,
    names: FxHashMap<Term, Shape>,
    /// The roles below this number are the model's, and `mixed` counts how often two of them were joined.
    settled: usize,
    mixed: i32,
}

fn leaves(ty: Type) -> Vec<Type> {
    match ty.kind() {
        TypeKind::Set(element) => leaves(element),
        TypeKind::Pair(left, right) => [leaves(left), leaves(right)].concat(),
        _ => Vec::from_iter((!ty.is_predicate()).then_some(ty)),
    }
}

impl Roles {
    /// Names that are not `global` have their roles only within one formula.
    pub fn of(formulas: &[Term], global: &[Term]) -> Roles {
        let mut roles = Roles::default();
        global.iter().for_each(|name| _ = roles.shape(*name));
        for formula in formulas {
            roles.shape(*formula);
            roles.names.retain(|name, _| global.contains(name));
        }
        roles.parents = (0..roles.parents.len()).map(|role| roles.root(role)).collect();
        let mut kept = FxHashMap::default();
        for role in roles.names.values_mut().flatten() {
            let next = kept.len();
            *role = *kept.entry(roles.parents[*role]).or_insert(next);
        }
        Roles { parents: (0..kept.len()).collect(), settled: kept.len(), mixed: 0, names: roles.names }
    }

    /// Gives some names of integers the role that some places have, if that is one. Each is a set and the types of
    /// the places before it in the members.
    pub fn cast(&mut self, names: &[Term], places: &[(Term, Vec<Type>)]) {
        let role = |(set, before): &(Term, Vec<Type>)| {
            self.names.get(set)?.get(before.iter().flat_map(|ty| leaves(*ty)).count()).copied()
        };
        let roles = Vec::from_iter(places.iter().filter_map(role));
        if let Some(role) = roles.first().filter(|first| roles.iter().all(|role| role == *first)) {
            self.names.extend(names.iter().map(|name| (*name, vec![*role])));
        }
    }

    /// How many of the model's roles an atom takes for others.
    pub fn mixed_by(&self, atom: Term) -> i32 {
        let known = atom.free().iter().filter_map(|name| Some((*name, self.names.get(name)?.clone())));
        let mut own = Roles { parents: self.parents.clone(), names: known.collect(), ..*self };
        own.shape(atom);
        own.mixed
    }

    fn root(&self, mut role: usize) -> usize {
        while self.parents[role] != role {
            role = self.parents[role];
        }
        role
    }

    fn fresh(&mut self, ty: Type) -> Shape {
        let (start, count) = (self.parents.len(), leaves(ty).len());
        self.parents.extend(start..start + count);
        (start..start + count).collect()
    }

    /// Joins the roles of the integers in a type.
    fn join<'a>(&mut self, ty: Type, a: &[usize], b: impl IntoIterator<Item = &'a usize>) {
        for (_, (a, b)) in leaves(ty).into_iter().zip(a.iter().zip(b)).filter(|(leaf, _)| *leaf == Type::int()) {
            let (a, b) = (self.root(*a), self.root(*b));
            self.mixed += i32::from(a != b && a.max(b) < self.settled);
            self.parents[a.max(b)] = a.min(b);
        }
    }

    fn shape(&mut self, term: Term) -> Shape {
        if term.is_var() {
            let name = term.unprimed().unwrap_or(term);
            let shape = self.names.get(&name).cloned().unwrap_or_else(|| self.fresh(name.ty()));
            return self.names.entry(name).or_insert(shape).clone();
        }
        let parts = Vec::from_iter(term.args().iter().map(|part| self.shape(*part)));
        term.bound().iter().for_each(|name| _ = self.names.remove(name));
        let (width, ty) = (leaves(term.ty()).len(), |index: usize| term.arg(index).ty());
        match (term.op(), &parts[..]) {
            (Op::Maplet | Op::Product | Op::Arrow(_), _) => parts.concat(),
            (Op::Dom, [relation]) => relation[..width].to_vec(),
            (Op::Ran, [relation]) => relation[relation.len() - width..].to_vec(),
            (Op::Inverse, [relation]) => {
                let turn = ty(0).ends().map_or(0, |(source, _)| leaves(source).len());
                [&relation[turn..], &relation[..turn]].concat()
            }
            (Op::Apply | Op::Image, [relation, argument]) => {
                self.join(ty(1), argument, relation);
                relation[argument.len()..].to_vec()
            }
            (Op::DomRestrict | Op::DomSubtract, [set, relation]) => {
                self.join(ty(0), set, relation);
                relation.clone()
            }
            (Op::RanRestrict | Op::RanSubtract, [relation, set]) => {
                self.join(ty(1), set, &relation[relation.len() - set.len()..]);
                relation.clone()
            }
            (Op::Card | Op::Mul | Op::Div | Op::Power | Op::ToReal | Op::Bool, _) => self.fresh(term.ty()),
            (Op::Compose | Op::ComposeBack | Op::Direct | Op::Parallel, _) => self.fresh(term.ty()),
            (_, [first, others @ ..]) if term.bound().is_empty() => {
                others.iter().for_each(|other| self.join(ty(0), first, other));
                if first.len() == width { first.clone() } else { self.fresh(term.ty()) }
            }
            _ => self.fresh(term.ty()),
        }
    }
}
