//! Substitution without capture, and equality up to bound names.

use rustc_hash::FxHashMap;

use super::{Op, Symbol, Term, Type, TypeKind};

/// Variables and the terms that replace them, all at once.
pub type Substitution = FxHashMap<Term, Term>;

/// Carrier sets and the types that replace them, all at once.
pub type TypeSubstitution = FxHashMap<Symbol, Type>;

impl Type {
    pub fn substitute(self, types: &TypeSubstitution) -> Type {
        match self.kind() {
            TypeKind::Carrier(name) => types.get(&name).copied().unwrap_or(self),
            TypeKind::Set(element) => element.substitute(types).set(),
            TypeKind::Pair(left, right) => Type::pair(left.substitute(types), right.substitute(types)),
            TypeKind::Data(datatype, arguments) => {
                datatype.at(&Vec::from_iter(arguments.iter().map(|argument| argument.substitute(types))))
            }
            TypeKind::Predicate | TypeKind::Int | TypeKind::Bool | TypeKind::Real => self,
        }
    }
}

impl Term {
    pub fn substitute(self, map: &Substitution) -> Term {
        if self.is_var() {
            return map.get(&self).copied().unwrap_or(self);
        }
        if !self.free().iter().any(|var| map.contains_key(var)) {
            return self;
        }
        if self.bound().is_empty() {
            return self.map_args(|arg| arg.substitute(map));
        }
        let mut inner: Substitution = self.free().iter().filter_map(|var| Some((*var, *map.get(var)?))).collect();
        let incoming: Vec<Term> = inner.values().copied().collect();
        let mut taken = [&incoming, self.bound(), self.args()].concat();
        let mut bound = self.bound().to_vec();
        for var in &mut bound {
            if incoming.iter().any(|term| term.mentions(*var)) {
                let renamed = var.fresh_among(&taken);
                taken.push(renamed);
                inner.insert(*var, renamed);
                *var = renamed;
            }
        }
        Term::bind(self.op(), bound, self.args().iter().map(|arg| arg.substitute(&inner)).collect::<Vec<_>>())
    }

    /// Replaces each of `vars` by the term at the same index.
    pub fn instantiate(self, vars: &[Term], values: &[Term]) -> Term {
        self.substitute(&vars.iter().copied().zip(values.iter().copied()).collect())
    }

    /// A `∀` or `∃` with values for some of its variables. `None` if they are not its own, or the types differ.
    pub fn instance(self, vars: &[Term], values: &[Term]) -> Option<Term> {
        let (op @ (Op::Forall | Op::Exists), &[body]) = self.view() else { return None };
        let fits = |(var, value): (&Term, &Term)| self.bound().contains(var) && var.ty() == value.ty();
        if vars.len() != values.len() || !vars.iter().zip(values).all(fits) {
            return None;
        }
        let rest: Vec<Term> = self.bound().iter().copied().filter(|var| !vars.contains(var)).collect();
        Some(Term::quantify(op, &rest, body).instantiate(vars, values))
    }

    /// Replaces whole subterms. Under a binder, where a name may mean something else, only free variables are replaced.
    pub fn replace(self, map: &Substitution) -> Term {
        match map.get(&self) {
            Some(new) => *new,
            None if self.bound().is_empty() => self.map_args(|arg| arg.replace(map)),
            None => self.substitute(map),
        }
    }

    /// The term with types in place of carrier sets. Its bound variables may get new names.
    pub fn with_types(self, types: &TypeSubstitution) -> Term {
        match self.op() {
            Op::Carrier(name) => Term::of_type(Type::carrier(name).substitute(types)),
            op @ (Op::Var(_) | Op::Empty | Op::Id | Op::Prj1 | Op::Prj2) => Term::leaf(op, self.ty().substitute(types)),
            Op::Call(call) => {
                let args = Vec::from_iter(self.args().iter().map(|arg| arg.with_types(types)));
                Term::new(Op::Call(call.with_types(types)), args)
            }
            op => {
                // Namesakes of two types would become one variable, so each bound one gets a name of its own first.
                let (mut taken, mut bound) = (vec![self], Vec::new());
                for var in self.bound() {
                    bound.push(var.fresh_among(&taken));
                    taken.extend(bound.last());
                }
                let args = self.args().iter().map(|arg| arg.instantiate(self.bound(), &bound).with_types(types));
                Term::bind(op, Vec::from_iter(bound.iter().map(|var| var.with_types(types))), Vec::from_iter(args))
            }
        }
    }

    /// The same term, in which none of some variables is bound.
    pub(super) fn apart_from(self, vars: &[Term]) -> Term {
        if !self.has_binder() {
            return self;
        }
        let mut taken = [vars, self.bound(), self.args()].concat();
        let mut renamed = |var: &Term| {
            taken.push(if vars.contains(var) { var.fresh_among(&taken) } else { *var });
            taken[taken.len() - 1]
        };
        let bound = Vec::from_iter(self.bound().iter().map(&mut renamed));
        let args = Vec::from_iter(self.args().iter().map(|arg| arg.instantiate(self.bound(), &bound).apart_from(vars)));
        Term::bind(self.op(), bound, args)
    }

    /// A variable like this one, whose name is free in none of `terms`.
    pub fn fresh_among(self, terms: &[Term]) -> Term {
        Term::fresh(self.name().map_or("x", Symbol::as_str), self.ty(), terms)
    }

    /// A variable named after `stem`, whose name is free in none of `terms`.
    pub fn fresh(stem: &str, ty: Type, terms: &[Term]) -> Term {
        let taken = |name: Symbol| terms.iter().flat_map(|term| term.free()).any(|var| var.name() == Some(name));
        Term::var(fresh_name(Symbol::new(stem), taken), ty)
    }

    /// The term with its bound variables renamed by position. Terms that differ only in bound names share it.
    pub fn canonical(self) -> Term {
        if !self.has_binder() {
            return self;
        }
        *self.0.canonical.get_or_init(|| {
            let inside = self.map_args(Term::canonical);
            if inside.bound().is_empty() {
                return inside;
            }
            // Numbering by height keeps a name apart from all that are bound below it. `#` is in no user's name.
            let height = inside.binder_height();
            let name = |index| Symbol::new(&format!("#{height}_{index}"));
            let bound: Vec<Term> =
                inside.bound().iter().enumerate().map(|(i, var)| Term::var(name(i), var.ty())).collect();
            // A subterm of a canonical term has such names free, and is left as it is rather than capture one.
            if inside.mentions_any(&bound) {
                return inside;
            }
            let args: Vec<Term> = inside.args().iter().map(|arg| arg.instantiate(inside.bound(), &bound)).collect();
            Term::bind(inside.op(), bound, args)
        })
    }

    fn binder_height(self) -> usize {
        if !self.has_binder() {
            return 0;
        }
        usize::from(!self.bound().is_empty()) + self.args().iter().map(|arg| arg.binder_height()).max().unwrap_or(0)
    }

    /// Equality up to the names of bound variables.
    pub fn identical(self, other: Term) -> bool {
        self == other || (self.size() == other.size() && self.canonical() == other.canonical())
    }
}

/// `name` itself, or else `name0`, `name1`, …, with any prime kept last.
pub(super) fn fresh_name(name: Symbol, taken: impl Fn(Symbol) -> bool) -> Symbol {
    let stem = name.as_str().trim_end_matches('\'');
    let primes = &name.as_str()[stem.len()..];
    let (mut candidate, mut number) = (name, 0_usize);
    while taken(candidate) {
        candidate = Symbol::new(&format!("{stem}{number}{primes}"));
        number += 1;
    }
    candidate
}
