//! Writing sets out, and counting them.

use std::sync::Arc;

use super::expression::product;
use super::sets::supersets;
use super::value::{Combination, Side, Symbolic};
use super::{Eval, Evaluator, Int, MAX_MEMBERS, Stuck, Value, both, either};
use crate::logic::Arrow;

/// The estimate for a set that is not known to be finite.
pub(super) const ENDLESS: usize = usize::MAX;

impl Evaluator {
    /// The value with each set written out that can be, in at most `limit` members.
    pub fn written_out(&mut self, value: Value, limit: usize) -> Eval<Value> {
        match &value {
            _ if value.is_plain() => Ok(value),
            Value::Pair(pair) => {
                Ok(Value::pair(self.written_out(pair.0.clone(), limit)?, self.written_out(pair.1.clone(), limit)?))
            }
            Value::Data(data) => {
                let fields = data.1.iter().map(|field| self.written_out(field.clone(), limit));
                Ok(Value::data(data.0, fields.collect::<Eval<_>>()?))
            }
            // A comprehension is kept as one only after a try at listing it.
            _ if limit < MAX_MEMBERS && self.estimate(&value) > limit => Ok(value),
            _ => match self.listed(&value, limit) {
                Err(Stuck::Infinite | Stuck::TooLarge(_)) => Ok(value),
                result => result,
            },
        }
    }

    /// The members of a set, if it takes no more than `limit` candidates to find them.
    pub fn list(&mut self, set: &Value, limit: usize) -> Eval<Arc<[Value]>> {
        Ok(match self.listed(set, limit)? {
            Value::Set(members) => members,
            other => other.members().unwrap_or_default().into(),
        })
    }

    fn listed(&mut self, set: &Value, limit: usize) -> Eval<Value> {
        let Some(symbolic) = set.symbolic() else { return Ok(set.clone()) };
        if (limit + 1..ENDLESS).contains(&self.estimate(set)) {
            return Err(Stuck::more_than(limit));
        }
        let members = match symbolic {
            Symbolic::Ranges(ranges) => {
                ranges.points(limit).ok_or(Stuck::Infinite)?.into_iter().map(Value::Int).collect()
            }
            Symbolic::Reals => return Err(Stuck::Infinite),
            Symbolic::Listed(_) => return Ok(set.clone()),
            Symbolic::Combined(Combination::Union, a, b) => [self.list(a, limit)?, self.list(b, limit)?].concat(),
            Symbolic::Combined(..) | Symbolic::Restricted(..) => {
                let larger = supersets(set).into_iter().min_by_key(|larger| self.estimate(larger));
                let candidates = self.list(larger.ok_or(Stuck::Infinite)?, limit)?;
                return self.filter(&candidates, |this, member| this.contains(set, member));
            }
            Symbolic::Product(a, b) => {
                let (lefts, rights) = (self.list(a, limit)?, self.list(b, limit)?);
                self.allow(lefts.len().saturating_mul(rights.len()), limit)?;
                lefts
                    .iter()
                    .flat_map(|left| rights.iter().map(|right| Value::pair(left.clone(), right.clone())))
                    .collect()
            }
            Symbolic::Pow(base) => {
                let choices = self.list(base, limit)?.iter().map(|member| vec![None, Some(member.clone())]).collect();
                self.selections(choices, limit)?
            }
            Symbolic::Relations(arrow, a, b) => {
                let candidates = self.relations(*arrow, a, b, limit)?;
                return self.filter(&candidates, |this, member| this.contains(set, member));
            }
            Symbolic::Inverse(relation) => self.list(relation, limit)?.iter().map(Value::swapped).collect(),
            Symbolic::Projected(side, relation, _) => {
                self.list(relation, limit)?.iter().map(|pair| pair.side(*side).clone()).collect()
            }
            Symbolic::Closure(term, values) => self.with(term.free(), values, |this| this.yielded(*term, limit))?,
            Symbolic::Data(set) => self.list_members(set, limit)?,
        };
        self.collect(members)
    }

    /// Relations between two sets, among which are all that the arrow allows.
    fn relations(&mut self, arrow: Arrow, a: &Value, b: &Value, limit: usize) -> Eval<Vec<Value>> {
        let pairs = product(a.clone(), b.clone());
        if !arrow.functional || pairs.is_plainly_empty() {
            return Ok(self.list(&Symbolic::Pow(pairs).into(), limit)?.to_vec());
        }
        let (lefts, rights) = (self.list(a, limit)?, self.list(b, limit)?);
        self.allow(lefts.len().saturating_mul(rights.len()), limit)?;
        let choices = |left: &Value| {
            let pairs = rights.iter().map(|right| Some(Value::pair(left.clone(), right.clone())));
            (!arrow.total).then_some(None).into_iter().chain(pairs).collect()
        };
        self.selections(lefts.iter().map(choices).collect(), limit)
    }

    /// Every set made by taking one option from each choice, where `None` adds nothing.
    fn selections(&mut self, choices: Vec<Vec<Option<Value>>>, limit: usize) -> Eval<Vec<Value>> {
        let count = choices.iter().fold(1, |count: usize, options| count.saturating_mul(options.len()));
        self.allow(count, limit)?;
        let selection = |mut index: usize| {
            let take = |options: &Vec<Option<Value>>| {
                let option = options[index % options.len()].clone();
                index /= options.len();
                option
            };
            self.collect(choices.iter().filter_map(take).collect())
        };
        (0..count).map(selection).collect()
    }

    pub(super) fn allow(&mut self, count: usize, limit: usize) -> Eval<()> {
        if count > limit { Err(Stuck::more_than(limit)) } else { self.spend(count) }
    }

    /// How many candidates it takes to list a set; [`ENDLESS`] only where its form does not show it to be finite.
    pub fn estimate(&self, set: &Value) -> usize {
        let Some(symbolic) = set.symbolic() else { return set.members().map_or(0, <[Value]>::len) };
        let from = |parts: &[&Value], count: &dyn Fn(&[usize]) -> usize| {
            let parts: Vec<usize> = parts.iter().map(|part| self.estimate(part)).collect();
            if parts.contains(&ENDLESS) { ENDLESS } else { count(&parts).min(ENDLESS - 1) }
        };
        let power = |base: usize, exponent: usize| base.saturating_pow(exponent.min(64) as u32);
        match symbolic {
            Symbolic::Ranges(ranges) => ranges.count().map_or(ENDLESS, |count| count.to_usize().unwrap_or(ENDLESS - 1)),
            Symbolic::Reals | Symbolic::Closure(..) => ENDLESS,
            Symbolic::Listed(members) => members.len(),
            Symbolic::Data(set) => self.estimate_members(set),
            Symbolic::Combined(Combination::Union, a, b) => from(&[a, b], &|n| n[0].saturating_add(n[1])),
            Symbolic::Combined(..) | Symbolic::Restricted(..) => {
                supersets(set).into_iter().map(|larger| self.estimate(larger)).min().unwrap_or(ENDLESS)
            }
            Symbolic::Product(a, b) => from(&[a, b], &|n| n[0].saturating_mul(n[1])),
            Symbolic::Pow(base) => from(&[base], &|n| power(2, n[0])),
            Symbolic::Relations(_, a, b) if a.is_plainly_empty() || b.is_plainly_empty() => 1,
            Symbolic::Relations(arrow, a, b) if arrow.functional => {
                from(&[a, b], &|n| power(n[1] + usize::from(!arrow.total), n[0]))
            }
            Symbolic::Relations(_, a, b) => from(&[a, b], &|n| power(2, n[0].saturating_mul(n[1]))),
            Symbolic::Inverse(relation) | Symbolic::Projected(_, relation, _) => self.estimate(relation),
        }
    }

    pub fn is_finite(&mut self, set: &Value) -> Eval<bool> {
        self.spend(1)?;
        let Some(symbolic) = set.symbolic().filter(|_| self.estimate(set) == ENDLESS) else { return Ok(true) };
        let by_form = match symbolic {
            Symbolic::Ranges(_) | Symbolic::Reals => Ok(false),
            Symbolic::Combined(Combination::Union, a, b) => both(self.is_finite(a), || self.is_finite(b)),
            Symbolic::Combined(Combination::Minus, a, b) if self.is_finite(b) == Ok(true) => self.is_finite(a),
            Symbolic::Product(a, b) => either(self.is_empty(set), || both(self.is_finite(a), || self.is_finite(b))),
            Symbolic::Pow(inner) | Symbolic::Inverse(inner) => self.is_finite(inner),
            Symbolic::Relations(arrow, a, b) if !arrow.total && !arrow.surjective => {
                self.is_finite(&product(a.clone(), b.clone()))
            }
            Symbolic::Closure(term, values) => self.with(term.free(), values, |this| this.yields_finitely(*term)),
            Symbolic::Data(set) => self.has_few_members(set),
            Symbolic::Restricted(side, ..) if self.has_infinite_side(set, *side) => Ok(false),
            Symbolic::Listed(_)
            | Symbolic::Combined(..)
            | Symbolic::Relations(..)
            | Symbolic::Restricted(..)
            | Symbolic::Projected(..) => Err(Stuck::Infinite),
        };
        by_form.or_else(|_| self.list(set, MAX_MEMBERS).map(|_| true))
    }

    fn has_infinite_side(&mut self, relation: &Value, side: Side) -> bool {
        self.side_of(relation, side).and_then(|members| self.is_finite(&members)) == Ok(false)
    }

    /// The number of members; `None` for an infinite set.
    pub fn cardinal(&mut self, set: &Value) -> Eval<Option<Int>> {
        if !self.is_finite(set)? {
            return Ok(None);
        }
        let mut count = |set: &Value| self.cardinal(set)?.ok_or(Stuck::Infinite);
        let (base, exponent) = match set.symbolic() {
            Some(Symbolic::Ranges(ranges)) => return Ok(ranges.count()),
            Some(Symbolic::Product(a, b)) => return Ok(Some(&count(a)? * &count(b)?)),
            Some(Symbolic::Pow(base)) => (Int::new(2), count(base)?),
            Some(Symbolic::Relations(Arrow::RELATION, a, b)) => (Int::new(2), count(&product(a.clone(), b.clone()))?),
            Some(Symbolic::Relations(Arrow { functional: true, injective: false, total, surjective: false }, a, b))
                if !a.is_plainly_empty() && !b.is_plainly_empty() =>
            {
                (count(b)?.plus(i64::from(!total)), count(a)?)
            }
            _ => return Ok(Some(self.list(set, MAX_MEMBERS)?.len().into())),
        };
        self.power(&base, &exponent).map(Some)
    }

    /// The least or greatest of a set of integers, if it has one.
    pub(super) fn extreme(&mut self, set: &Value, least: bool) -> Eval<Option<Int>> {
        if let Some(Symbolic::Ranges(ranges)) = set.symbolic() {
            let mut intervals = ranges.intervals().into_iter();
            return Ok(if least {
                intervals.next().and_then(|ends| ends.0)
            } else {
                intervals.last().and_then(|ends| ends.1)
            });
        }
        let members = self.list(set, MAX_MEMBERS)?;
        Ok(if least { members.first() } else { members.last() }.and_then(Value::as_int).cloned())
    }

    pub(super) fn is_bounded(&mut self, set: &Value, below: bool) -> Eval<bool> {
        match set.symbolic() {
            Some(Symbolic::Ranges(ranges)) => {
                Ok(if below { ranges.is_bounded_below() } else { ranges.is_bounded_above() })
            }
            _ if self.is_finite(set)? => Ok(true),
            _ => Err(Stuck::Infinite),
        }
    }
}
