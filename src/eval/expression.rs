//! The value of an expression.

use num_rational::BigRational;
use num_traits::{Pow, Zero};

use super::ranges::Ranges;
use super::value::{Combination, Side, Symbolic};
use super::{Eval, Evaluator, Int, MAX_BITS, Stuck, Value};
use crate::logic::{Op, Term, Type};

/// The most members of a set that is written out just to be operated on.
pub(super) const FEW_MEMBERS: usize = 4096;

impl Evaluator {
    /// The value of an expression, in which a finite set need not be written out.
    pub fn expression(&mut self, term: Term) -> Eval<Value> {
        use Op::*;
        self.spend(1)?;
        let args = term.args();
        Ok(match term.op() {
            Var(_) => self.lookup(term)?,
            Carrier(_) | Integers | Booleans | Reals => self.universe.all_of(element(term))?,
            Int(value) => Value::Int(value.into()),
            Decimal(value) => Value::real(value.clone()),
            BoolTrue => Value::Bool(true),
            BoolFalse => Value::Bool(false),
            Bool => Value::Bool(self.holds(args[0])?),
            True | False | Not | And | Or | Implies | Iff | Forall | Exists | Eq | Ne | Lt | Le | Gt | Ge | In
            | NotIn | Subset | NotSubset | StrictSubset | NotStrictSubset | Finite | Partition => {
                Value::Bool(self.holds(term)?)
            }
            Maplet => Value::pair(self.expression(args[0])?, self.expression(args[1])?),

            Add | Sub | Mul | Div | Mod | Power => self.fold(args, |this, a, b| this.arithmetic(term, &a, &b))?,
            Neg => match self.expression(args[0])? {
                Value::Real(value) => Value::real(-&*value),
                value => Value::Int(-value.integer()),
            },
            ToReal => Value::real(self.expression(args[0])?.integer().big().into()),
            Card => {
                let set = self.expression(args[0])?;
                Value::Int(self.cardinal(&set)?.ok_or(Stuck::Undefined(term))?)
            }
            Min | Max => {
                let set = self.expression(args[0])?;
                Value::Int(self.extreme(&set, term.op() == Min)?.ok_or(Stuck::Undefined(term))?)
            }

            Naturals => Ranges::at_least(self::Int::ZERO).into(),
            Naturals1 => Ranges::at_least(self::Int::ONE).into(),
            Empty => Value::empty(),
            Enumeration => {
                let members = args.iter().map(|member| self.expression(*member)).collect::<Eval<_>>()?;
                self.collect(members)?
            }
            Interval => {
                Ranges::between(self.expression(args[0])?.integer(), self.expression(args[1])?.integer()).into()
            }
            Union => self.fold(args, |this, a, b| this.combine(Combination::Union, a, b))?,
            Inter => self.fold(args, |this, a, b| this.combine(Combination::Inter, a, b))?,
            Minus => self.fold(args, |this, a, b| this.combine(Combination::Minus, a, b))?,
            Product => product(self.expression(args[0])?, self.expression(args[1])?),
            Pow => Symbolic::Pow(self.expression(args[0])?).into(),
            Pow1 => {
                let subsets = Symbolic::Pow(self.expression(args[0])?).into();
                Symbolic::Combined(Combination::Minus, subsets, Value::singleton(Value::empty())).into()
            }
            Arrow(arrow) => Symbolic::Relations(arrow, self.expression(args[0])?, self.expression(args[1])?).into(),
            Comprehension => self.comprehension(term)?,
            BigInter | BigUnion => {
                if let Some(least) = (term.op() == BigInter).then(|| self.least_closed(args[0])).flatten() {
                    return least;
                }
                let sets = self.operand(args[0])?;
                self.generalised(term, sets)?
            }
            QUnion | QInter => {
                let sets = self.comprehension(Term::bind(Comprehension, term.bound(), args))?;
                self.generalised(term, sets)?
            }

            Id | Prj1 | Prj2 | Succ | Pred => self.by_definition(term.op(), term.ty(), &[])?,
            Dom | Ran => {
                let relation = self.expression(args[0])?;
                self.project(&relation, if term.op() == Dom { Side::Left } else { Side::Right }, args[0].ty())?
            }
            Inverse => {
                let relation = self.operand(args[0])?;
                self.inverse(relation)?
            }
            Apply => self.application(term)?,
            Image => {
                let (relation, set) = (self.expression(args[0])?, self.expression(args[1])?);
                self.image(&relation, Side::Left, set, args[0].ty())?
            }
            DomRestrict | DomSubtract => self.restriction(Side::Left, term.op() == DomRestrict, args[0], args[1])?,
            RanRestrict | RanSubtract => self.restriction(Side::Right, term.op() == RanRestrict, args[1], args[0])?,
            Override => self.fold(args, |this, old, new| this.overridden(old, new, term.ty()))?,
            Compose => self.chain(Compose, args.iter())?,
            ComposeBack => self.chain(Compose, args.iter().rev())?,
            Direct | Parallel => self.chain(term.op(), args.iter())?,
            Cond => self.holds(args[0]).and_then(|holds| self.expression(args[if holds { 1 } else { 2 }]))?,
            Call(call) => self.call(term, call)?,
        })
    }

    /// A value that is written out if it is small.
    pub(super) fn operand(&mut self, term: Term) -> Eval<Value> {
        let value = self.expression(term)?;
        if matches!(value.symbolic(), Some(Symbolic::Ranges(_))) {
            Ok(value)
        } else {
            self.written_out(value, FEW_MEMBERS)
        }
    }

    fn fold(
        &mut self,
        args: &[Term],
        mut join: impl FnMut(&mut Evaluator, Value, Value) -> Eval<Value>,
    ) -> Eval<Value> {
        let first = self.operand(args[0])?;
        args[1..].iter().try_fold(first, |result, arg| {
            let next = self.operand(*arg)?;
            join(self, result, next)
        })
    }

    fn arithmetic(&mut self, term: Term, a: &Value, b: &Value) -> Eval<Value> {
        let undefined = Err(Stuck::Undefined(term));
        Ok(match (term.op(), a, b) {
            (Op::Power, _, Value::Int(exponent)) if exponent.is_negative() => return undefined,
            (Op::Power, Value::Int(base), _) if base.is_negative() => return undefined,
            (Op::Power, Value::Int(base), Value::Int(exponent)) => Value::Int(self.power(base, exponent)?),
            (Op::Power, Value::Real(base), Value::Int(exponent)) => {
                let (above, below) =
                    (self.power(&base.numer().into(), exponent)?, self.power(&base.denom().into(), exponent)?);
                Value::real(BigRational::new_raw(above.big(), below.big()))
            }
            (op, Value::Int(a), Value::Int(b)) => Value::Int(match op {
                Op::Add => a + b,
                Op::Sub => a - b,
                Op::Mul => self.afford(a.bits() + b.bits()).map(|()| a * b)?,
                Op::Div if *b != Int::ZERO => a.quotient(b),
                Op::Mod if !a.is_negative() && *b > Int::ZERO => a.remainder(b),
                _ => return undefined,
            }),
            (op, Value::Real(a), Value::Real(b)) => {
                self.afford([a, b].iter().map(|number| number.numer().bits() + number.denom().bits()).sum())?;
                Value::real(match op {
                    Op::Add => &**a + &**b,
                    Op::Sub => &**a - &**b,
                    Op::Mul => &**a * &**b,
                    Op::Div if !b.is_zero() => &**a / &**b,
                    _ => return undefined,
                })
            }
            _ => return undefined,
        })
    }

    /// The exponent is not negative.
    pub(super) fn power(&mut self, base: &Int, exponent: &Int) -> Eval<Int> {
        if base.bits() <= 1 && *exponent > Int::ONE {
            return Ok(if exponent.remainder(&Int::new(2)) == Int::ZERO { base * base } else { base.clone() });
        }
        let exponent = exponent.to_usize().ok_or(Stuck::PAST_ALL_BITS)?;
        self.afford(base.bits().saturating_mul(exponent as u64))?;
        Ok(Int::from(&base.big().pow(exponent)))
    }

    fn afford(&mut self, bits: u64) -> Eval<()> {
        if bits > MAX_BITS { Err(Stuck::PAST_ALL_BITS) } else { self.spend(bits as usize / 16) }
    }

    /// `union` or `inter` of a set of sets.
    fn generalised(&mut self, term: Term, sets: Value) -> Eval<Value> {
        let is_union = matches!(term.op(), Op::BigUnion | Op::QUnion);
        match (sets.members(), sets.symbolic()) {
            (Some([]), _) if is_union => Ok(Value::empty()),
            (Some([]), _) => Err(Stuck::Undefined(term)),
            (Some([first, rest @ ..]), _) => {
                let how = if is_union { Combination::Union } else { Combination::Inter };
                rest.iter().try_fold(first.clone(), |result, set| self.combine(how, result, set.clone()))
            }
            (_, Some(Symbolic::Pow(base))) => Ok(if is_union { base.clone() } else { Value::empty() }),
            _ => {
                let op = if is_union { Op::BigUnion } else { Op::BigInter };
                self.by_definition(op, term.ty(), &[(sets, term.ty().set())])
            }
        }
    }

    fn application(&mut self, term: Term) -> Eval<Value> {
        let (function, argument) = (term.arg(0), self.operand(term.arg(1))?);
        let function = match function.op() {
            Op::Id => return Ok(argument),
            Op::Prj1 => return Ok(argument.side(Side::Left).clone()),
            Op::Prj2 => return Ok(argument.side(Side::Right).clone()),
            Op::Succ => return Ok(Value::Int(argument.integer().plus(1))),
            Op::Pred => return Ok(Value::Int(argument.integer().plus(-1))),
            Op::Comprehension => self.closure(function)?,
            _ => self.expression(function)?,
        };
        self.apply(&function, &argument)?.ok_or(Stuck::Undefined(term))
    }

    fn restriction(&mut self, side: Side, keep: bool, set: Term, relation: Term) -> Eval<Value> {
        let (members, relation) = (self.expression(set)?, self.operand(relation)?);
        if keep { self.restrict(side, members, relation) } else { self.subtract(side, members, relation, element(set)) }
    }

    /// `;`, `⊗` or `∥`, from left to right.
    fn chain<'a>(&mut self, op: Op, mut args: impl Iterator<Item = &'a Term>) -> Eval<Value> {
        let mut so_far = *args.next().expect("an operand");
        let mut result = self.operand(so_far)?;
        for &arg in args {
            let (joined, next) = (so_far.join(op, arg), self.operand(arg)?);
            result = match (result.members(), next.members()) {
                (Some(first), Some(second)) if op == Op::Compose => self.compose(first, second)?,
                _ => self.by_definition(op, joined.ty(), &[(result, so_far.ty()), (next, arg.ty())])?,
            };
            so_far = joined;
        }
        Ok(result)
    }
}

pub(super) fn product(left: Value, right: Value) -> Value {
    if left.is_plainly_empty() || right.is_plainly_empty() {
        Value::empty()
    } else {
        Symbolic::Product(left, right).into()
    }
}

/// The type of the members of a set.
pub(super) fn element(set: Term) -> Type {
    set.ty().element().expect("a set")
}
