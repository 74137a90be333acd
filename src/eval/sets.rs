//! Membership, inclusion and the algebra of sets, written out or not.

use std::cmp::Ordering;

use super::expression::FEW_MEMBERS;
use super::ranges::Ranges;
use super::value::{Combination, Side, Symbolic};
use super::{Eval, Evaluator, MAX_MEMBERS, Stuck, Value, both, either, not};

impl Evaluator {
    /// The set of these values.
    pub fn collect(&mut self, members: Vec<Value>) -> Eval<Value> {
        self.spend(members.len())?;
        let members =
            members.into_iter().map(|member| self.written_out(member, FEW_MEMBERS)).collect::<Eval<Vec<_>>>()?;
        if members.iter().all(Value::is_plain) {
            return Ok(Value::set(members));
        }
        let mut distinct: Vec<Value> = Vec::new();
        for member in members {
            if !self.any(&distinct, |this, known| this.equal(known, &member))? {
                distinct.push(member);
            }
        }
        Ok(Symbolic::Listed(distinct).into())
    }

    pub(super) fn filter(
        &mut self,
        members: &[Value],
        mut keep: impl FnMut(&mut Evaluator, &Value) -> Eval<bool>,
    ) -> Eval<Value> {
        let mut kept = Vec::new();
        for member in members {
            if keep(self, member)? {
                kept.push(member.clone());
            }
        }
        self.collect(kept)
    }

    pub fn equal(&mut self, a: &Value, b: &Value) -> Eval<bool> {
        self.spend(1)?;
        match (a, b) {
            _ if a == b => Ok(true),
            _ if a.is_plain() && b.is_plain() => Ok(false),
            (Value::Pair(a), Value::Pair(b)) => both(self.equal(&a.0, &b.0), || self.equal(&a.1, &b.1)),
            (Value::Data(a), Value::Data(b)) if a.0 != b.0 => Ok(false),
            (Value::Data(a), Value::Data(b)) => self.all(a.1.iter().zip(&b.1), |this, (a, b)| this.equal(a, b)),
            _ => both(self.subset(a, b), || self.subset(b, a)),
        }
    }

    pub fn contains(&mut self, set: &Value, member: &Value) -> Eval<bool> {
        self.spend(1)?;
        let Some(symbolic) = set.symbolic() else {
            let members = set.members().unwrap_or_default();
            if member.is_plain() {
                return Ok(members.binary_search(member).is_ok());
            }
            return self.any(members, |this, known| this.equal(known, member));
        };
        match symbolic {
            Symbolic::Ranges(ranges) => Ok(ranges.contains(member.integer())),
            Symbolic::Reals => Ok(true),
            Symbolic::Listed(members) => self.any(members, |this, known| this.equal(known, member)),
            Symbolic::Combined(how, a, b) => {
                let first = self.contains(a, member);
                match how {
                    Combination::Union => either(first, || self.contains(b, member)),
                    Combination::Inter => both(first, || self.contains(b, member)),
                    Combination::Minus => both(first, || not(self.contains(b, member))),
                }
            }
            Symbolic::Product(a, b) => {
                both(self.contains(a, member.side(Side::Left)), || self.contains(b, member.side(Side::Right)))
            }
            Symbolic::Pow(base) => self.subset(member, base),
            Symbolic::Relations(arrow, a, b) => self.is_relation(member, *arrow, a, b),
            Symbolic::Inverse(relation) => self.contains(relation, &member.swapped()),
            Symbolic::Restricted(side, kept, relation) => {
                both(self.contains(kept, member.side(*side)), || self.contains(relation, member))
            }
            Symbolic::Projected(side, relation, _) => {
                let partners = self.partners(relation, *side, member)?;
                not(self.is_empty(&partners))
            }
            Symbolic::Closure(term, values) => self.with(term.free(), values, |this| this.yields(*term, member)),
            Symbolic::Data(set) => self.has_member(set, member),
        }
    }

    pub(super) fn combine(&mut self, how: Combination, a: Value, b: Value) -> Eval<Value> {
        use Combination::*;
        if let (Value::Set(first), Value::Set(second)) = (&a, &b) {
            self.spend(first.len() + second.len())?;
            return Ok(Value::Set(merge(how, first, second).into()));
        }
        if let (Some(first), Some(second)) = (a.ranges(), b.ranges()) {
            self.spend(a.members().or(b.members()).map_or(1, <[Value]>::len))?;
            return Ok(first.merge(&second, |x, y| how.keeps(x, y)).into());
        }
        let exact = match (how, a.members(), b.members()) {
            (Minus, ..) if a == b => Ok(Value::empty()),
            (Union | Inter, ..) if a == b => Ok(a.clone()),
            (Union | Minus, _, Some([])) => Ok(a.clone()),
            (Union, Some([]), _) => Ok(b.clone()),
            (Union, Some(first), Some(second)) => self.collect([first, second].concat()),
            (Inter | Minus, Some(members), _) => {
                self.filter(members, |this, x| Ok(how.keeps(true, this.contains(&b, x)?)))
            }
            (Inter, _, Some(members)) => self.filter(members, |this, x| this.contains(&a, x)),
            _ => match (how, a.symbolic(), b.symbolic()) {
                (Inter, _, Some(Symbolic::Combined(Minus, whole, few)))
                    if few.is_plain() && self.subset(&a, whole) == Ok(true) =>
                {
                    self.combine(Minus, a.clone(), few.clone())
                }
                (Inter, Some(Symbolic::Product(left, right)), _) => self.restrict_both(left, right, &b),
                (Inter, _, Some(Symbolic::Product(left, right))) => self.restrict_both(left, right, &a),
                (Inter, Some(Symbolic::Pow(first)), Some(Symbolic::Pow(second))) => {
                    self.combine(Inter, first.clone(), second.clone()).map(|base| Symbolic::Pow(base).into())
                }
                _ => Err(Stuck::Infinite),
            },
        };
        exact.or_else(|_| self.spend(1).map(|()| Symbolic::Combined(how, a, b).into()))
    }

    fn restrict_both(&mut self, left: &Value, right: &Value, relation: &Value) -> Eval<Value> {
        let relation = self.restrict(Side::Left, left.clone(), relation.clone())?;
        self.restrict(Side::Right, right.clone(), relation)
    }

    pub(super) fn is_empty(&mut self, set: &Value) -> Eval<bool> {
        self.spend(1)?;
        match set.symbolic() {
            None => Ok(set.is_plainly_empty()),
            Some(Symbolic::Ranges(_) | Symbolic::Reals | Symbolic::Listed(_) | Symbolic::Pow(_)) => Ok(false),
            Some(Symbolic::Combined(Combination::Union, a, b)) => both(self.is_empty(a), || self.is_empty(b)),
            Some(Symbolic::Combined(Combination::Minus, a, b)) => self.subset(a, b),
            Some(Symbolic::Product(a, b)) => either(self.is_empty(a), || self.is_empty(b)),
            Some(Symbolic::Inverse(relation) | Symbolic::Projected(_, relation, _)) => self.is_empty(relation),
            Some(Symbolic::Relations(arrow, a, b)) => not(self.has_relation(*arrow, a, b)),
            Some(Symbolic::Closure(term, values)) => not(self.with(term.free(), values, |this| this.yields_any(*term))),
            Some(Symbolic::Data(set)) => self.has_no_member(set),
            Some(Symbolic::Combined(Combination::Inter, ..) | Symbolic::Restricted(..)) => {
                self.each_member(set, |_, _| Ok(false))
            }
        }
    }

    pub fn subset(&mut self, a: &Value, b: &Value) -> Eval<bool> {
        use Combination::*;
        self.spend(1)?;
        if let Some(members) = a.members() {
            return self.all(members, |this, member| this.contains(b, member));
        }
        if let (Some(first), Some(second)) = (a.ranges(), b.ranges()) {
            return Ok(first.merge(&second, |x, y| x && !y) == Ranges::NONE);
        }
        let by_form = match (a.symbolic(), b.symbolic()) {
            _ if a == b => Ok(true),
            (_, Some(Symbolic::Reals)) => Ok(true),
            (_, Some(Symbolic::Ranges(ranges))) if *ranges == Ranges::ALL => Ok(true),
            (Some(Symbolic::Combined(Union, x, y)), _) => both(self.subset(x, b), || self.subset(y, b)),
            (Some(Symbolic::Pow(x)), Some(Symbolic::Pow(y))) => self.subset(x, y),
            (Some(Symbolic::Data(x)), Some(Symbolic::Data(y)))
                if self.all(x.1.iter().zip(&y.1), |this, (x, y)| this.subset(x, y)) == Ok(true) =>
            {
                Ok(true)
            }
            (_, Some(Symbolic::Combined(Inter, x, y))) => both(self.subset(a, x), || self.subset(a, y)),
            (_, Some(Symbolic::Combined(Minus, x, y))) => both(self.subset(a, x), || {
                let shared = self.combine(Inter, a.clone(), y.clone())?;
                self.is_empty(&shared)
            }),
            (_, Some(Symbolic::Product(x, y))) => {
                both(self.side_within(a, Side::Left, x), || self.side_within(a, Side::Right, y))
            }
            (_, Some(Symbolic::Restricted(side, kept, y))) => {
                both(self.side_within(a, *side, kept), || self.subset(a, y))
            }
            (Some(Symbolic::Projected(side, relation, _)), _) => self.side_within(relation, *side, b),
            (Some(Symbolic::Closure(term, values)), _) => {
                self.with(term.free(), values, |this| this.yields_only(*term, None, b))
            }
            (_, Some(Symbolic::Closure(term, values))) => {
                self.with(term.free(), values, |this| this.yields_all(*term, a))
            }
            _ if b.is_plainly_empty() => self.is_empty(a),
            _ => Err(Stuck::Infinite),
        };
        by_form.or_else(|_| {
            let parts = match b.symbolic() {
                Some(Symbolic::Combined(Union, x, y)) => vec![x, y],
                _ => Vec::new(),
            };
            if supersets(a).iter().any(|larger| self.subset(larger, b) == Ok(true))
                || parts.iter().any(|part| self.subset(a, part) == Ok(true))
            {
                Ok(true)
            } else if self.is_finite(b) == Ok(true) && self.is_finite(a) == Ok(false) {
                Ok(false)
            } else {
                self.each_member(a, |this, member| this.contains(b, member))
            }
        })
    }

    /// Whether every member passes the test. Of a set that cannot be listed, a few members may show that it is not so.
    pub(super) fn each_member(
        &mut self,
        set: &Value,
        mut test: impl FnMut(&mut Evaluator, &Value) -> Eval<bool>,
    ) -> Eval<bool> {
        const SAMPLES: usize = 12;
        if self.estimate(set) > FEW_MEMBERS
            && self.sample(set, SAMPLES).iter().any(|member| test(self, member) == Ok(false))
        {
            return Ok(false);
        }
        let members = self.list(set, MAX_MEMBERS)?;
        self.all(&*members, test)
    }
}

/// Sets that include this one, by its form.
pub(super) fn supersets(set: &Value) -> Vec<&Value> {
    match set.symbolic() {
        Some(Symbolic::Combined(Combination::Inter, a, b)) => vec![a, b],
        Some(Symbolic::Combined(Combination::Minus, whole, _) | Symbolic::Restricted(_, _, whole)) => vec![whole],
        _ => Vec::new(),
    }
}

fn merge(how: Combination, mut first: &[Value], mut second: &[Value]) -> Vec<Value> {
    let mut merged = Vec::new();
    loop {
        let (member, order) = match (first.first(), second.first()) {
            (None, None) => return merged,
            (Some(a), None) => (a, Ordering::Less),
            (None, Some(b)) => (b, Ordering::Greater),
            (Some(a), Some(b)) => match a.cmp(b) {
                Ordering::Greater => (b, Ordering::Greater),
                order => (a, order),
            },
        };
        if how.keeps(order.is_le(), order.is_ge()) {
            merged.push(member.clone());
        }
        first = &first[usize::from(order.is_le())..];
        second = &second[usize::from(order.is_ge())..];
    }
}
