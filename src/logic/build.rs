//! Making terms. Operands must already be well-typed: user input is typed in `model`, before it gets here.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::{Arrow, Call, Head, Op, Symbol, Term, Type, TypeKind};

impl Term {
    /// Applies an operator that binds nothing.
    ///
    /// # Panics
    /// If the operands do not fit the operator, which is a bug in the caller.
    pub fn new(op: Op, args: impl Into<Box<[Term]>>) -> Term {
        Term::bind(op, [], args)
    }

    /// Applies an operator that binds `bound` in all its operands.
    pub fn bind(op: Op, bound: impl Into<Box<[Term]>>, args: impl Into<Box<[Term]>>) -> Term {
        let (bound, args) = (bound.into(), args.into());
        match result_type(op, &args).filter(|_| is_well_formed(op, &bound, args.len())) {
            Some(ty) => Term::intern(op, bound, args, ty),
            None => panic!("ill-typed operands for {op:?}: {args:?}"),
        }
    }

    /// A leaf whose type does not follow from its operator: a variable, ∅, id, prj1 or prj2.
    ///
    /// # Panics
    /// If it cannot have that type, which is a bug in the caller.
    pub fn leaf(op: Op, ty: Type) -> Term {
        let fits = match (op, ty.ends()) {
            (Op::Var(_), _) => !ty.is_predicate(),
            (Op::Empty, _) => ty.is_set(),
            (Op::Id, Some((source, target))) => source == target,
            (Op::Prj1, Some((pair, part))) => pair.sides().is_some_and(|sides| sides.0 == part),
            (Op::Prj2, Some((pair, part))) => pair.sides().is_some_and(|sides| sides.1 == part),
            _ => false,
        };
        assert!(fits, "{op:?} is no leaf of type {ty}");
        Term::intern(op, Box::new([]), Box::new([]), ty)
    }

    /// The same head and bound variables over other operands of the same types.
    pub fn with_args(self, args: impl Into<Box<[Term]>>) -> Term {
        let args = args.into();
        if *args == *self.args() { self } else { Term::bind(self.op(), self.bound(), args) }
    }

    pub fn map_args(self, map: impl FnMut(Term) -> Term) -> Term {
        self.with_args(self.args().iter().copied().map(map).collect::<Box<[Term]>>())
    }

    pub fn var(name: Symbol, ty: Type) -> Term {
        Term::leaf(Op::Var(name), ty)
    }

    /// The after-value of a variable.
    pub fn primed(self) -> Term {
        self.name().map_or(self, |name| Term::var(name.primed(), self.ty()))
    }

    /// The variable that this is the after-value of.
    pub fn unprimed(self) -> Option<Term> {
        Some(Term::var(self.name()?.unprimed()?, self.ty()))
    }

    pub fn int(value: impl Into<BigInt>) -> Term {
        Term::new(Op::int(value), [])
    }

    pub fn real(value: BigRational) -> Term {
        Term::new(Op::decimal(value), [])
    }

    /// ⊤ or ⊥.
    pub fn truth(holds: bool) -> Term {
        Term::new(if holds { Op::True } else { Op::False }, [])
    }

    /// The empty set of `element`s.
    pub fn empty(element: Type) -> Term {
        Term::leaf(Op::Empty, element.set())
    }

    /// `{a, b, …}`, or ∅.
    pub fn set_of(element: Type, members: Vec<Term>) -> Term {
        if members.is_empty() { Term::empty(element) } else { Term::new(Op::Enumeration, members) }
    }

    /// The set of all values of a type.
    pub fn of_type(ty: Type) -> Term {
        match ty.kind() {
            TypeKind::Int => Term::new(Op::Integers, []),
            TypeKind::Bool | TypeKind::Predicate => Term::new(Op::Booleans, []),
            TypeKind::Real => Term::new(Op::Reals, []),
            TypeKind::Carrier(name) => Term::new(Op::Carrier(name), []),
            TypeKind::Set(element) => Term::of_type(element).under(Op::Pow),
            TypeKind::Pair(left, right) => Term::of_type(left).join(Op::Product, Term::of_type(right)),
            TypeKind::Data(datatype, types) => {
                let sets = Vec::from_iter(types[..datatype.written].iter().map(|ty| Term::of_type(*ty)));
                Call::at(Head::Members(datatype), types).of(&sets)
            }
        }
    }

    /// `op(self)`.
    pub fn under(self, op: Op) -> Term {
        Term::new(op, [self])
    }

    /// `self op other`.
    pub fn join(self, op: Op, other: Term) -> Term {
        Term::new(op, [self, other])
    }

    pub fn negated(self) -> Term {
        self.under(Op::Not)
    }

    pub fn implies(self, conclusion: Term) -> Term {
        self.join(Op::Implies, conclusion)
    }

    pub fn equals(self, other: Term) -> Term {
        self.join(Op::Eq, other)
    }

    pub fn is_in(self, set: Term) -> Term {
        self.join(Op::In, set)
    }

    pub fn maps_to(self, other: Term) -> Term {
        self.join(Op::Maplet, other)
    }

    /// A tree of ↦ that has a type, with a leaf for each part of it that is no pair, made from left to right.
    pub fn tuple_of(ty: Type, leaf: &mut impl FnMut(Type) -> Term) -> Term {
        match ty.sides() {
            Some((left, right)) => Term::tuple_of(left, leaf).maps_to(Term::tuple_of(right, leaf)),
            None => leaf(ty),
        }
    }

    /// `self ≠ ∅`.
    pub fn non_empty(self) -> Term {
        self.join(Op::Ne, Term::leaf(Op::Empty, self.ty()))
    }

    /// `self ∈ A arrow B`, where A and B are the types that this relation relates.
    pub fn is_a(self, arrow: Arrow) -> Term {
        let ends = self.ty().ends().expect("a relation");
        self.is_in(Term::of_type(ends.0).join(Op::Arrow(arrow), Term::of_type(ends.1)))
    }

    /// The conjunction: ⊤ for no part, and a lone part itself.
    pub fn and(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::fold(Op::And, parts).unwrap_or_else(|| Term::truth(true))
    }

    /// The disjunction: ⊥ for no part, and a lone part itself.
    pub fn or(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::fold(Op::Or, parts).unwrap_or_else(|| Term::truth(false))
    }

    /// An n-ary operator over one or more parts.
    pub fn fold(op: Op, parts: impl IntoIterator<Item = Term>) -> Option<Term> {
        let parts: Vec<Term> = parts.into_iter().collect();
        if parts.len() < 2 { parts.first().copied() } else { Some(Term::new(op, parts)) }
    }

    /// `∀vars·body`, over those of `vars` that occur.
    pub fn forall(vars: &[Term], body: Term) -> Term {
        Term::quantify(Op::Forall, vars, body)
    }

    /// `∃vars·body`, over those of `vars` that occur.
    pub fn exists(vars: &[Term], body: Term) -> Term {
        Term::quantify(Op::Exists, vars, body)
    }

    /// Dropping an unused variable is sound because no type is empty.
    pub fn quantify(op: Op, vars: &[Term], body: Term) -> Term {
        let used: Vec<Term> = vars.iter().copied().filter(|var| body.mentions(*var)).collect();
        if used.is_empty() { body } else { Term::bind(op, used, [body]) }
    }
}

/// Whether an operator binds and takes so many. A binder binds variables, and nothing else binds any.
fn is_well_formed(op: Op, bound: &[Term], count: usize) -> bool {
    use Op::*;
    let takes = match op {
        Var(_) | Carrier(_) | Int(_) | Decimal(_) | True | False | BoolTrue | BoolFalse | Integers | Naturals
        | Naturals1 | Booleans | Reals | Empty | Id | Prj1 | Prj2 | Succ | Pred => count == 0,
        Not | Forall | Exists | Finite | Bool | Neg | ToReal | Card | Min | Max | Pow | Pow1 | BigUnion | BigInter
        | Dom | Ran | Inverse => count == 1,
        Implies | Iff | Eq | Ne | Lt | Le | Gt | Ge | In | NotIn | Subset | NotSubset | StrictSubset
        | NotStrictSubset | Maplet | Sub | Div | Mod | Power | Interval | Minus | Product | Comprehension | QUnion
        | QInter | Arrow(_) | Apply | Image | DomRestrict | DomSubtract | RanRestrict | RanSubtract | Direct
        | Parallel => count == 2,
        And | Or | Partition | Add | Mul | Enumeration | Union | Inter | Override | Compose | ComposeBack => count > 0,
        Cond => count == 3,
        Call(call) => count == call.operands.len() + call.given.len(),
    };
    let binds = matches!(op, Forall | Exists | Comprehension | QUnion | QInter);
    takes && (binds || bound.is_empty()) && bound.iter().all(|var| var.is_var())
}

/// The type of `op(args)`, or `None` if the operands do not fit.
fn result_type(op: Op, args: &[Term]) -> Option<Type> {
    use Op::*;
    let ty = |index: usize| args.get(index).map(|arg| arg.ty());
    let element = |index| ty(index)?.element();
    let ends = |index| ty(index)?.ends();
    let all = |wanted: Type| args.iter().all(|arg| arg.ty() == wanted).then_some(wanted);
    let same = || all(ty(0)?);
    let predicate_if = |fits: bool| fits.then(Type::predicate);
    let int = Type::int();
    let number = || same().filter(|ty| *ty == int || *ty == Type::real());
    let meets =
        |first: usize, second: usize| ends(first).is_some_and(|first| Some(first.1) == ends(second).map(|ends| ends.0));
    match op {
        Var(_) | Empty | Id | Prj1 | Prj2 => None,
        Carrier(name) => Some(Type::carrier(name).set()),
        Int(_) | Mod => all(int),
        Decimal(_) | ToReal => all(int).map(|_| Type::real()),
        True | False | Not | And | Or | Implies | Iff | Forall | Exists => all(Type::predicate()),
        Eq | Ne => predicate_if(!same()?.is_predicate()),
        Lt | Le | Gt | Ge => predicate_if(number().is_some()),
        Subset | NotSubset | StrictSubset | NotStrictSubset | Finite | Partition => predicate_if(same()?.is_set()),
        In | NotIn => predicate_if(ty(0)? == element(1)?),
        BoolTrue | BoolFalse | Bool => all(Type::predicate()).map(|_| Type::bool()),
        Maplet => args.iter().all(|side| !side.ty().is_predicate()).then_some(Type::pair(ty(0)?, ty(1)?)),
        Add | Sub | Neg | Mul | Div => number(),
        Union | Inter | Minus => same().filter(|ty| ty.is_set()),
        Override => same().filter(|ty| ty.ends().is_some()),
        Power => ty(0).filter(|base| (*base == int || *base == Type::real()) && ty(1) == Some(int)),
        Card => element(0).map(|_| int),
        Min | Max => element(0).filter(|element| *element == int),
        Integers | Naturals | Naturals1 | Interval => all(int).map(Type::set),
        Booleans => Some(Type::bool().set()),
        Reals => Some(Type::real().set()),
        Enumeration => same().filter(|ty| !ty.is_predicate()).map(Type::set),
        Pow | Pow1 => same().filter(|ty| ty.is_set()).map(Type::set),
        Product => Some(Type::relation(element(0)?, element(1)?)),
        BigUnion | BigInter => element(0).filter(|ty| ty.is_set()),
        Comprehension => ty(1).filter(|member| args[0].ty().is_predicate() && !member.is_predicate()).map(Type::set),
        QUnion | QInter => ty(1).filter(|part| args[0].ty().is_predicate() && part.is_set()),
        Arrow(_) => Some(Type::relation(element(0)?, element(1)?).set()),
        Succ | Pred => Some(Type::relation(int, int)),
        Dom => Some(ends(0)?.0.set()),
        Ran => Some(ends(0)?.1.set()),
        Inverse => ends(0).map(|(source, target)| Type::relation(target, source)),
        Apply => ends(0).filter(|ends| Some(ends.0) == ty(1)).map(|ends| ends.1),
        Image => ends(0).filter(|ends| Some(ends.0) == element(1)).map(|ends| ends.1.set()),
        DomRestrict | DomSubtract => ty(1).filter(|_| ends(1).map(|ends| ends.0) == element(0)),
        RanRestrict | RanSubtract => ty(0).filter(|_| ends(0).map(|ends| ends.1) == element(1)),
        Compose if !(1..args.len()).all(|next| meets(next - 1, next)) => None,
        ComposeBack if !(1..args.len()).all(|next| meets(next, next - 1)) => None,
        Direct if ends(0)?.0 != ends(1)?.0 => None,
        Compose => Some(Type::relation(ends(0)?.0, ends(args.len() - 1)?.1)),
        ComposeBack => Some(Type::relation(ends(args.len().checked_sub(1)?)?.0, ends(0)?.1)),
        Direct => Some(Type::relation(ends(0)?.0, Type::pair(ends(0)?.1, ends(1)?.1))),
        Parallel => Some(Type::relation(Type::pair(ends(0)?.0, ends(1)?.0), Type::pair(ends(0)?.1, ends(1)?.1))),
        Cond => ty(1).filter(|value| args[0].ty().is_predicate() && !value.is_predicate() && ty(2) == Some(*value)),
        Call(call) => {
            let wanted = call.operands.iter().copied().chain(call.given.iter().map(|graph| graph.ty()));
            args.iter().map(|arg| arg.ty()).eq(wanted).then_some(call.result)
        }
    }
}
