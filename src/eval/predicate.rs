//! The truth of a predicate.

use super::solve::Literal;
use super::value::Combination;
use super::{Eval, Evaluator, Value, both, either, not};
use crate::logic::{Op, Term, Type};

impl Evaluator {
    /// Whether a predicate holds, provided that it is well-defined.
    pub fn holds(&mut self, term: Term) -> Eval<bool> {
        self.spend(1)?;
        match term.view() {
            (Op::True, _) => Ok(true),
            (Op::False, _) => Ok(false),
            (Op::Not, &[inner]) => not(self.holds(inner)),
            (Op::And, parts) => self.all(parts, |this, part| this.holds(*part)),
            (Op::Or, parts) => self.any(parts, |this, part| this.holds(*part)),
            (Op::Implies, &[a, b]) => either(not(self.holds(a)), || self.holds(b)),
            (Op::Iff, &[a, b]) => Ok(self.holds(a)? == self.holds(b)?),
            (Op::Forall, &[body]) => not(self.exists(term.bound(), &[Literal::new(body, false)])),
            (Op::Exists, &[body]) => match boundedness(term) {
                Some((set, below)) => {
                    let set = self.expression(set)?;
                    self.is_bounded(&set, below)
                }
                None => self.exists(term.bound(), &[Literal::new(body, true)]),
            },
            (Op::In, &[member, set]) => self.membership(member, set),
            (Op::NotIn, &[member, set]) => not(self.membership(member, set)),
            (Op::Finite, &[set]) => {
                let set = self.expression(set)?;
                self.is_finite(&set)
            }
            (Op::Partition, [whole, parts @ ..]) => self.partition(*whole, parts),
            (Op::Call(call), _) => Ok(self.call(term, call)? == Value::Bool(true)),
            (op, &[a, b]) => {
                let (first, second) = (self.expression(a)?, self.expression(b)?);
                if op == Op::Subset && b.is_type() { Ok(true) } else { self.compare(op, &first, &second) }
            }
            _ => unreachable!("`{term}` is not a predicate"),
        }
    }

    fn compare(&mut self, op: Op, a: &Value, b: &Value) -> Eval<bool> {
        match op {
            Op::Eq => self.equal(a, b),
            Op::Ne => not(self.equal(a, b)),
            Op::Lt => Ok(a < b),
            Op::Le => Ok(a <= b),
            Op::Gt => Ok(a > b),
            Op::Ge => Ok(a >= b),
            Op::Subset => self.subset(a, b),
            Op::NotSubset => not(self.subset(a, b)),
            Op::StrictSubset => both(self.subset(a, b), || not(self.subset(b, a))),
            Op::NotStrictSubset => not(self.compare(Op::StrictSubset, a, b)),
            _ => unreachable!("{op:?} is not a comparison"),
        }
    }

    /// The commonest sets are tested without being built.
    fn membership(&mut self, member: Term, set: Term) -> Eval<bool> {
        let member = self.expression(member)?;
        self.is_within(member, set)
    }

    fn is_within(&mut self, member: Value, set: Term) -> Eval<bool> {
        let set = match set.view() {
            _ if set.is_type() => return Ok(true),
            (Op::Naturals, _) => return Ok(!member.integer().is_negative()),
            (Op::Interval, &[low, high]) => {
                return Ok((self.expression(low)?..=self.expression(high)?).contains(&member));
            }
            (Op::Comprehension, _) => self.closure(set)?,
            _ if set.operator().is_some_and(|operator| operator.graph().is_none()) => {
                return self.inside(set, |this, set| this.is_within(member, set));
            }
            _ => self.expression(set)?,
        };
        self.contains(&set, &member)
    }

    fn partition(&mut self, whole: Term, parts: &[Term]) -> Eval<bool> {
        let (whole, mut covered, mut disjoint) = (self.operand(whole)?, Value::empty(), Ok(true));
        for part in parts {
            let part = self.operand(*part)?;
            let shared = self.combine(Combination::Inter, part.clone(), covered.clone())?;
            disjoint = both(disjoint, || self.is_empty(&shared));
            covered = self.combine(Combination::Union, covered, part)?;
        }
        both(disjoint, || self.equal(&whole, &covered))
    }
}

/// For `∃b·∀x·x ∈ S ⇒ b ≤ x`, as `min` demands, S and true; with `≥`, S and false.
pub fn boundedness(term: Term) -> Option<(Term, bool)> {
    let (Op::Exists, &[b], &[inner]) = (term.op(), term.bound(), term.args()) else { return None };
    let (Op::Forall, &[x], &[body]) = (inner.op(), inner.bound(), inner.args()) else { return None };
    let (Op::Implies, &[range, bounds]) = body.view() else { return None };
    let (Op::In, &[member, set]) = range.view() else { return None };
    let below = match bounds.view() {
        (op @ (Op::Le | Op::Ge), sides) if sides == [b, x] => op == Op::Le,
        (op @ (Op::Le | Op::Ge), sides) if sides == [x, b] => op == Op::Ge,
        _ => return None,
    };
    (member == x && x != b && x.ty() == Type::int() && !set.mentions_any(&[b, x])).then_some((set, below))
}
