//! The typing rule of each operator.

use super::{Draft, Inference, Ty};
use crate::logic::{Op, Type};

impl Inference<'_> {
    /// Constrains the operands, and returns the type of the whole.
    pub(super) fn operator(&mut self, op: Op, args: &mut [Draft]) -> Ty {
        use Op::*;
        let (int, real, predicate) = (Ty::Known(Type::int()), Ty::Known(Type::real()), Ty::Known(Type::predicate()));
        let integers = Ty::Known(Type::int().set());
        match op {
            Var(_) | Carrier(_) | Cond | Call(_) => self.types.unknown(),
            Int(_) => int,
            Decimal(_) | ToReal => real,
            True | False | Not | And | Or | Implies | Iff | Forall | Exists => predicate,
            BoolTrue | BoolFalse | Bool => Ty::Known(Type::bool()),
            Eq | Ne => {
                self.same(args);
                predicate
            }
            Lt | Le | Gt | Ge => {
                self.numbers(args);
                predicate
            }
            In | NotIn => {
                let set = self.types.set(args[0].ty);
                self.promote_within(&mut args[1], set);
                let element = self.element_of(&args[1]);
                self.promote_within(&mut args[0], element);
                self.require(&args[0], element);
                predicate
            }
            Subset | NotSubset | StrictSubset | NotStrictSubset | Finite | Partition => {
                self.element_of(&args[0]);
                self.same(args);
                predicate
            }
            Maplet => self.types.pair(args[0].ty, args[1].ty),
            Add | Sub | Neg | Mul | Div => self.numbers(args),
            Mod => self.each(args, int),
            Power => {
                self.require(&args[1], int);
                let ty = self.numbers(&mut args[..1]);
                if self.types.is(ty, Type::real()) {
                    self.check_exponent(&args[1]);
                }
                ty
            }
            Card => {
                self.element_of(&args[0]);
                int
            }
            Min | Max => {
                self.each(args, integers);
                int
            }
            Integers | Naturals | Naturals1 | Interval => {
                self.each(args, int);
                integers
            }
            Booleans => Ty::Known(Type::bool().set()),
            Reals => Ty::Known(Type::real().set()),
            Empty => {
                let element = self.types.unknown();
                self.types.set(element)
            }
            Enumeration => {
                let element = self.same(args);
                self.types.set(element)
            }
            Union | Inter | Minus => {
                self.element_of(&args[0]);
                self.same(args)
            }
            Product | Arrow(_) => {
                let (source, target) = (self.element_of(&args[0]), self.element_of(&args[1]));
                let relation = self.types.relation(source, target);
                if op == Product { relation } else { self.types.set(relation) }
            }
            Pow | Pow1 => {
                self.element_of(&args[0]);
                self.types.set(args[0].ty)
            }
            BigUnion | BigInter => {
                let element = self.types.unknown();
                let set = self.types.set(element);
                self.members_are(&args[0], set);
                set
            }
            Comprehension => self.types.set(args[1].ty),
            QUnion | QInter => {
                self.element_of(&args[1]);
                args[1].ty
            }
            Id | Prj1 | Prj2 => {
                let (a, b) = (self.types.unknown(), self.types.unknown());
                let source = if op == Id { a } else { self.types.pair(a, b) };
                self.types.relation(source, if op == Prj2 { b } else { a })
            }
            Succ | Pred => self.types.relation(int, int),
            Dom | Ran | Inverse | Apply | Image | DomRestrict | DomSubtract | RanRestrict | RanSubtract | Override => {
                self.on_one_relation(op, args)
            }
            Compose => self.compose(args.iter()),
            ComposeBack => self.compose(args.iter().rev()),
            Direct | Parallel => {
                let ((a, b), (c, d)) = (self.ends_of(&args[0]), self.ends_of(&args[1]));
                let source = if op == Parallel {
                    self.types.pair(a, c)
                } else {
                    let same_source = self.types.relation(a, d);
                    self.require(&args[1], same_source);
                    a
                };
                let target = self.types.pair(b, d);
                self.types.relation(source, target)
            }
        }
    }

    fn on_one_relation(&mut self, op: Op, args: &mut [Draft]) -> Ty {
        let relation = usize::from(matches!(op, Op::DomRestrict | Op::DomSubtract));
        let (source, target) = self.ends_of(&args[relation]);
        match op {
            Op::Dom => self.types.set(source),
            Op::Ran => self.types.set(target),
            Op::Inverse => self.types.relation(target, source),
            Op::Apply => {
                self.require(&args[1], source);
                target
            }
            Op::Image => {
                self.members_are(&args[1], source);
                self.types.set(target)
            }
            Op::Override => self.same(args),
            _ => {
                self.members_are(&args[1 - relation], if relation == 1 { source } else { target });
                args[relation].ty
            }
        }
    }

    fn compose<'d>(&mut self, relations: impl Iterator<Item = &'d Draft>) -> Ty {
        let source = self.types.unknown();
        let mut reached = source;
        for relation in relations {
            let target = self.types.unknown();
            let expected = self.types.relation(reached, target);
            self.require(relation, expected);
            reached = target;
        }
        self.types.relation(source, reached)
    }

    fn each(&mut self, args: &[Draft], ty: Ty) -> Ty {
        args.iter().for_each(|arg| self.require(arg, ty));
        ty
    }

    /// One type for all, with a real wherever one of them has a real.
    fn same(&mut self, args: &mut [Draft]) -> Ty {
        self.promote_beside_real(args);
        let forward = (1..args.len()).map(|index| (index - 1, index));
        for (from, to) in forward.clone().chain(forward.rev().map(|(left, right)| (right, left))) {
            let ty = args[from].ty;
            self.promote_within(&mut args[to], ty);
        }
        self.each(&args[1..], args[0].ty)
    }

    /// Promotes the integers of a pair or a set that is written out, where `wanted` has reals. Says whether any were.
    fn promote_within(&mut self, draft: &mut Draft, wanted: Ty) -> bool {
        if self.types.is(wanted, Type::real()) && self.types.is(draft.ty, Type::int()) {
            self.promote(draft);
            return true;
        }
        let element = self.types.element(wanted);
        let parts: Option<Vec<Ty>> = match draft.op {
            Op::Maplet => self.types.sides(wanted).map(Vec::from),
            Op::Enumeration => element.map(|element| vec![element; draft.args.len()]),
            Op::Product => {
                let sides = element.and_then(|pair| self.types.sides(pair));
                sides.map(|sides| sides.map(|side| self.types.set(side)).into())
            }
            _ => None,
        };
        let mut has_changed = false;
        for (arg, part) in draft.args.iter_mut().zip(parts.unwrap_or_default()) {
            has_changed |= self.promote_within(arg, part);
        }
        if has_changed {
            draft.ty = self.operator(draft.op, &mut draft.args);
        }
        has_changed
    }

    /// Integers, unless one is known to be a real.
    fn numbers(&mut self, args: &mut [Draft]) -> Ty {
        let ty = if self.promote_beside_real(args) { Type::real() } else { Type::int() };
        self.each(args, Ty::Known(ty))
    }

    fn promote_beside_real(&mut self, args: &mut [Draft]) -> bool {
        let has_real = args.iter().any(|arg| self.types.is(arg.ty, Type::real()));
        if has_real {
            args.iter_mut().for_each(|arg| self.promote(arg));
        }
        has_real
    }

    fn members_are(&mut self, set: &Draft, element: Ty) {
        let expected = self.types.set(element);
        self.require(set, expected);
    }

    fn element_of(&mut self, set: &Draft) -> Ty {
        self.types.element(set.ty).unwrap_or_else(|| {
            let element = self.types.unknown();
            self.members_are(set, element);
            element
        })
    }

    fn ends_of(&mut self, relation: &Draft) -> (Ty, Ty) {
        let (source, target) = (self.types.unknown(), self.types.unknown());
        let pair = self.types.pair(source, target);
        self.members_are(relation, pair);
        (source, target)
    }
}
