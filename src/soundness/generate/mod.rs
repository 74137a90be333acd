//! Random well-typed sequents over every operator.
//!
//! Terms are often repeated, and a goal is often a hypothesis with one change, since that is what rewrite rules match.

pub mod theories;

use crate::logic::{Arrow, Op, Symbol, Term, Type, TypeKind};

pub struct Generator {
    rng: fastrand::Rng,
    names: Vec<Term>,
    bound: Vec<Term>,
    made: Vec<Term>,
    has_theories: bool,
}

fn carrier(name: &str) -> Type {
    Type::carrier(Symbol::new(name))
}

impl Generator {
    /// Hypotheses and a goal. Those with theories are mostly about them.
    pub fn sequent(seed: u64, has_theories: bool) -> (Vec<Term>, Term) {
        let (names, bound, made) = Default::default();
        let mut this = Generator { rng: fastrand::Rng::with_seed(seed), names, bound, made, has_theories };
        let mut hypotheses = Vec::new();
        if this.chance(15) {
            let members = ["a", "b", "c"].map(|name| Term::var(Symbol::new(name), carrier("S")));
            let members = &members[..this.rng.usize(1..=3)];
            let parts = members.iter().map(|member| member.under(Op::Enumeration));
            hypotheses.push(Term::new(
                Op::Partition,
                [Term::of_type(carrier("S"))].into_iter().chain(parts).collect::<Vec<_>>(),
            ));
            this.names.extend(members);
        } else if this.chance(20) {
            hypotheses.push(Term::of_type(carrier("S")).under(Op::Finite));
        }
        let theme = this.scalar();
        for name in ["p", "q", "r", "s"].into_iter().take(this.rng.usize(..=4)) {
            let (base, other) = (if this.chance(70) { theme } else { this.scalar() }, this.simple());
            let ty = this.choose(&[
                base,
                base,
                base.set(),
                base.set(),
                Type::relation(base, base),
                Type::relation(base, other),
                base.set().set(),
                other,
            ]);
            let ty = if this.in_theories(70) { this.type_of_theories(base) } else { ty };
            let name = Term::var(Symbol::new(name), if this.chance(3) { Type::real() } else { ty });
            hypotheses.extend(this.typing(name));
            this.names.push(name);
        }
        for _ in 0..this.rng.usize(..=2) {
            let depth = this.rng.usize(1..=2);
            hypotheses.push(this.predicate(depth));
        }
        let depth = this.rng.usize(1..=3);
        let goal = match hypotheses.last() {
            Some(_) if this.chance(30) => {
                let model = this.choose(&hypotheses);
                this.mutate(model)
            }
            _ => this.predicate(depth),
        };
        (hypotheses, goal)
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.rng.usize(..100) < percent
    }

    fn in_theories(&mut self, percent: usize) -> bool {
        self.has_theories && self.chance(percent)
    }

    fn choose<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }

    fn scalar(&mut self) -> Type {
        self.choose(&[Type::int(), Type::int(), Type::int(), carrier("S"), carrier("S"), carrier("T"), Type::bool()])
    }

    fn simple(&mut self) -> Type {
        match self.rng.usize(..10) {
            0 => self.scalar().set(),
            1 => Type::pair(self.scalar(), self.scalar()),
            _ => self.scalar(),
        }
    }

    /// Mostly a type that the names have to do with.
    fn any_type(&mut self) -> Type {
        let mut types = Vec::new();
        for name in self.names.iter().chain(&self.bound) {
            name.ty().any(&mut |kind| {
                types.extend((kind != TypeKind::Real).then(|| Type::new(kind)));
                false
            });
        }
        if types.is_empty() || self.chance(20) { self.simple() } else { self.choose(&types) }
    }

    fn element(&mut self) -> Type {
        let ty = self.any_type();
        ty.element().filter(|_| self.chance(85)).unwrap_or(ty)
    }

    fn typing(&mut self, name: Term) -> Option<Term> {
        if let Some(typing) = self.in_theories(85).then(|| self.typing_of_theories(name)).flatten() {
            return Some(typing);
        }
        Some(match (name.ty().ends(), name.ty().is_set()) {
            _ if self.chance(20) => return None,
            (Some((source, target)), _) => {
                let arrow = Op::Arrow(self.choose(&Arrow::ALL).0);
                name.is_in(self.term(source.set(), 0).join(arrow, self.term(target.set(), 0)))
            }
            (_, true) if self.chance(25) => name.under(Op::Finite),
            (_, true) => name.join(Op::Subset, self.term(name.ty(), 0)),
            _ if name.ty() == Type::real() => name.join(Op::Gt, self.term(name.ty(), 0)),
            _ => name.is_in(self.term(name.ty().set(), 0)),
        })
    }

    fn mutate(&mut self, term: Term) -> Term {
        if term.args().is_empty() || (!term.ty().is_predicate() && self.chance(40)) {
            self.made.extend(term.free().iter().all(|name| self.names.contains(name)).then_some(term));
            return self.term(term.ty(), 1);
        }
        if let (Op::Arrow(_), true) = (term.op(), self.chance(50)) {
            return Term::new(Op::Arrow(self.choose(&Arrow::ALL).0), term.args());
        }
        let (mut args, index) = (term.args().to_vec(), self.rng.usize(..term.args().len()));
        args[index] = self.mutate(args[index]);
        term.with_args(args)
    }

    /// Variables, a range for them, and a body. Names come from a short list, so that some hide others.
    fn binder(&mut self, op: Op, first: Type, depth: usize, body: impl FnOnce(&mut Generator, Term) -> Term) -> Term {
        let [x, y] = self.choose(&[["x", "y"], ["y", "z"], ["z", "x"]]).map(Symbol::new);
        let mut vars = vec![Term::var(x, first)];
        if self.chance(20) {
            vars.push(Term::var(y, self.element()));
        }
        let outer = self.bound.clone();
        self.bound.retain(|known| vars.iter().all(|var| var.name() != known.name()));
        let mut range: Vec<Term> = vars.iter().filter_map(|var| self.typing(*var)).collect();
        self.bound.extend(&vars);
        if self.chance(if matches!(op, Op::Forall | Op::Exists) { 15 } else { 50 }) {
            range.push(self.predicate(depth));
        }
        let (range, body) = (Term::and(range), body(self, vars[0]));
        self.bound = outer;
        match op {
            Op::Forall => Term::bind(op, vars, [range.implies(body)]),
            Op::Exists => Term::bind(op, vars, [Term::and([range, body])]),
            _ => Term::bind(op, vars, [range, body]),
        }
    }

    fn predicate(&mut self, depth: usize) -> Term {
        use Op::*;
        let below = depth.saturating_sub(1);
        if let Some(call) = self.in_theories(4).then(|| self.call(Type::predicate(), below)).flatten() {
            return call;
        }
        let element = self.element();
        let pair = |this: &mut Generator, ops: &[Op], a: Type, b: Type| {
            let (left, right) = (this.rng.usize(below..=depth), this.rng.usize(..=depth));
            this.term(a, left.min(2)).join(this.choose(ops), this.term(b, right.min(2)))
        };
        match self.rng.usize(..if depth == 0 { 62 } else { 100 }) {
            0..14 => {
                let ty = self.any_type();
                pair(self, &[Eq, Eq, Ne], ty, ty)
            }
            14..26 => pair(self, &[Lt, Le, Gt, Ge, Eq], Type::int(), Type::int()),
            26 if self.chance(10) => self.term(Type::real(), depth).is_in(Term::of_type(Type::real())),
            26 => pair(self, &[Lt, Le, Gt, Ge, Eq], Type::real(), Type::real()),
            27..40 => pair(self, &[In, In, NotIn], element, element.set()),
            40..45 => {
                let ty = element.sides().map_or(Type::relation(element, self.element()), |_| element.set());
                let relation = self.term(ty, depth.min(2));
                self.typing(relation).unwrap_or(Term::truth(self.rng.bool()))
            }
            45..55 => pair(
                self,
                &[Subset, Subset, Subset, NotSubset, StrictSubset, NotStrictSubset],
                element.set(),
                element.set(),
            ),
            55..59 => self.term(element.set(), depth).under(Finite),
            59..62 => Term::new(
                Partition,
                (0..self.rng.usize(1..=4)).map(|_| self.term(element.set(), below)).collect::<Vec<_>>(),
            ),
            62 => Term::truth(self.rng.bool()),
            63..67 => self.predicate(below).negated(),
            67..84 => self.predicate(below).join(self.choose(&[And, Or, Implies, Implies, Iff]), self.predicate(below)),
            _ => {
                let (op, ty) =
                    (self.choose(&[Forall, Exists]), if self.chance(25) { self.any_type() } else { element });
                self.binder(op, ty, below, |this, _| this.predicate(below))
            }
        }
    }

    fn term(&mut self, ty: Type, depth: usize) -> Term {
        if ty.is_predicate() {
            return self.predicate(depth);
        }
        let is_in_scope =
            |term: &&Term| term.free().iter().all(|name| self.names.contains(name) || self.bound.contains(name));
        let again: Vec<Term> = self.made.iter().filter(|term| term.ty() == ty).filter(is_in_scope).copied().collect();
        let term = match depth {
            _ if !again.is_empty() && self.chance(20) => return self.choose(&again),
            0 => self.leaf(ty),
            _ if self.chance(15) => self.leaf(ty),
            _ => {
                let call = (ty != Type::real() && self.in_theories(65)).then(|| self.call(ty, depth - 1)).flatten();
                call.unwrap_or_else(|| self.compound(ty, depth - 1))
            }
        };
        self.made.push(term);
        term
    }

    fn leaf(&mut self, ty: Type) -> Term {
        let names: Vec<Term> =
            self.names.iter().chain(&self.bound).chain(&self.bound).copied().filter(|name| name.ty() == ty).collect();
        if !names.is_empty() && self.chance(75) {
            return self.choose(&names);
        }
        match ty.kind() {
            TypeKind::Int => Term::int(self.choose(&[0, 0, 1, 1, 2, 2, 3, -1, -1, -2, 4, 7, -3])),
            TypeKind::Real => {
                Term::real(num_rational::BigRational::new(self.rng.i32(-2..=4).into(), self.choose(&[1, 2, 10]).into()))
            }
            TypeKind::Bool | TypeKind::Predicate => Term::new(self.choose(&[Op::BoolTrue, Op::BoolFalse]), []),
            TypeKind::Carrier(name) => {
                self.names.push(Term::var(
                    Symbol::new(&format!("{}{}", name.as_str().to_lowercase(), self.rng.u8(1..=2))),
                    ty,
                ));
                self.names[self.names.len() - 1]
            }
            TypeKind::Pair(left, right) => self.leaf(left).maps_to(self.leaf(right)),
            TypeKind::Set(element) => self.constant_set(element),
            TypeKind::Data(..) => {
                let constructor = self.rng.usize(..ty.cases().count());
                let fields = ty.fields(constructor);
                Term::construct(ty, constructor, &Vec::from_iter(fields.into_iter().map(|field| self.leaf(field))))
            }
        }
    }

    fn constant_set(&mut self, element: Type) -> Term {
        let (roll, int) = (self.rng.usize(..100), Type::int());
        match (roll, element.sides()) {
            (0..8, _) => Term::empty(element),
            (8..30, None) if element != int || roll < 14 => Term::of_type(element),
            (14..34, _) if element == int => Term::new(self.choose(&[Op::Naturals, Op::Naturals1]), []),
            (34..65, _) if element == int => self.leaf(int).join(Op::Interval, self.leaf(int)),
            (8..20, Some((left, right))) if left == right => Term::leaf(Op::Id, element.set()),
            (20..28, Some((left, right))) if left == int && right == int => {
                Term::new(self.choose(&[Op::Succ, Op::Pred]), [])
            }
            (8..40, Some((left, right))) if left.sides().is_some_and(|sides| sides.0 == right) => {
                Term::leaf(Op::Prj1, element.set())
            }
            (8..60, Some((left, right))) if left.sides().is_some_and(|sides| sides.1 == right) => {
                Term::leaf(Op::Prj2, element.set())
            }
            _ => Term::set_of(element, (0..self.choose(&[1, 1, 2, 2, 3])).map(|_| self.leaf(element)).collect()),
        }
    }

    fn node(&mut self, op: Op, types: &[Type], depth: usize) -> Term {
        let mut operand = |ty: &Type| {
            let depth = if self.chance(30) { 0 } else { depth };
            self.term(*ty, depth)
        };
        Term::new(op, types.iter().map(&mut operand).collect::<Vec<_>>())
    }

    fn compound(&mut self, ty: Type, depth: usize) -> Term {
        use Op::*;
        let (other, int) = (self.element(), Type::int());
        let repeated = vec![ty; if self.chance(15) { 3 } else { 2 }];
        let is_scalar = matches!(ty.kind(), TypeKind::Carrier(_) | TypeKind::Bool);
        if ty != Type::real() && self.chance(if is_scalar { 50 } else { 10 }) {
            let source = if self.chance(10) { Type::pair(other, ty) } else { other };
            return self.node(Apply, &[Type::relation(source, ty), source], depth);
        }
        match ty.kind() {
            TypeKind::Int => {
                match self.choose(&[Add, Add, Sub, Sub, Neg, Mul, Div, Mod, Power, Card, Card, Card, Min, Max]) {
                    op @ (Add | Mul) => self.node(op, &repeated, depth),
                    Neg => self.node(Neg, &[int], depth),
                    Card => self.node(Card, &[other.set()], depth),
                    op @ (Min | Max) => self.node(op, &[int.set()], depth),
                    op => self.node(op, &[int, int], depth),
                }
            }
            TypeKind::Real => match self.choose(&[Add, Sub, Mul, Div, Neg, Power, ToReal]) {
                Neg => self.node(Neg, &[ty], depth),
                Power => self.node(Power, &[ty, int], depth),
                ToReal => self.node(ToReal, &[int], depth),
                op => self.node(op, &[ty, ty], depth),
            },
            TypeKind::Bool => self.predicate(depth).under(Bool),
            TypeKind::Carrier(_) | TypeKind::Predicate => self.leaf(ty),
            TypeKind::Data(..) => {
                let constructor = self.rng.usize(..ty.cases().count());
                let fields = ty.fields(constructor).into_iter().map(|field| self.term(field, depth));
                Term::construct(ty, constructor, &Vec::from_iter(fields))
            }
            TypeKind::Pair(left, right) => self.node(Maplet, &[left, right], depth),
            TypeKind::Set(element) => match (element.sides(), element.element()) {
                (Some(sides), _) if self.chance(65) => self.relation(sides, depth),
                (_, Some(inner)) if self.chance(50) => match inner.sides() {
                    Some((left, right)) => {
                        let arrow = Arrow(self.choose(&crate::logic::Arrow::ALL).0);
                        self.node(arrow, &[left.set(), right.set()], depth)
                    }
                    None => self.term(element, depth).under(self.choose(&[Pow, Pow1])),
                },
                _ => match self.choose(&[
                    Union,
                    Union,
                    Inter,
                    Inter,
                    Minus,
                    Minus,
                    Enumeration,
                    Enumeration,
                    Dom,
                    Ran,
                    Image,
                    Image,
                    Comprehension,
                    Comprehension,
                    Interval,
                    BigUnion,
                    BigInter,
                    QUnion,
                    QInter,
                ]) {
                    op @ (Union | Inter) => self.node(op, &repeated, depth),
                    Minus => self.node(Minus, &[ty, ty], depth),
                    Dom => self.node(Dom, &[Type::relation(element, other)], depth),
                    Ran => self.node(Ran, &[Type::relation(other, element)], depth),
                    Image => self.node(Image, &[Type::relation(other, element), other.set()], depth),
                    Interval if element == int => self.node(Interval, &[int, int], depth),
                    op @ (BigUnion | BigInter) => self.node(op, &[ty.set()], depth),
                    op @ (QUnion | QInter) => self.binder(op, other, depth, |this, _| this.term(ty, depth)),
                    Comprehension if self.chance(50) => self.binder(Comprehension, element, depth, |_, var| var),
                    Comprehension => self.binder(Comprehension, other, depth, |this, _| this.term(element, depth)),
                    _ => self.node(Enumeration, &vec![element; repeated.len() - 1], depth),
                },
            },
        }
    }

    fn relation(&mut self, (left, right): (Type, Type), depth: usize) -> Term {
        use Op::*;
        let (ty, middle) = (Type::relation(left, right), self.element());
        match (left.sides(), right.sides()) {
            (Some(from), Some(to)) if self.chance(60) => {
                return self.node(Parallel, &[Type::relation(from.0, to.0), Type::relation(from.1, to.1)], depth);
            }
            (_, Some(to)) if self.chance(50) => {
                return self.node(Direct, &[Type::relation(left, to.0), Type::relation(left, to.1)], depth);
            }
            _ => {}
        }
        match self.choose(&[
            Product,
            Inverse,
            DomRestrict,
            DomSubtract,
            RanRestrict,
            RanSubtract,
            Override,
            Override,
            Compose,
            ComposeBack,
            Comprehension,
        ]) {
            Product => self.node(Product, &[left.set(), right.set()], depth),
            Inverse => self.node(Inverse, &[Type::relation(right, left)], depth),
            op @ (DomRestrict | DomSubtract) => self.node(op, &[left.set(), ty], depth),
            op @ (RanRestrict | RanSubtract) => self.node(op, &[ty, right.set()], depth),
            Override => self.node(Override, &[ty, ty], depth),
            Compose => self.node(Compose, &[Type::relation(left, middle), Type::relation(middle, right)], depth),
            ComposeBack => {
                self.node(ComposeBack, &[Type::relation(middle, right), Type::relation(left, middle)], depth)
            }
            _ => self.binder(Comprehension, left, depth, |this, var| var.maps_to(this.term(right, depth))),
        }
    }
}
