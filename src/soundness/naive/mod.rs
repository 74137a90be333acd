//! A second evaluator, as plain as can be, to check the first. It writes every set out, and gives up on infinite ones.

mod theories;

use std::collections::BTreeSet;

use num_traits::ToPrimitive;

use crate::eval::{Evaluator, Value};
use crate::logic::{Arrow, Op, Term, Type, TypeKind};

const MEMBERS: usize = 600;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Thing {
    Number(i64),
    Pair(Box<Thing>, Box<Thing>),
    Set(Set),
    Built(usize, Vec<Thing>),
}

type Set = BTreeSet<Thing>;

fn pair(left: &Thing, right: &Thing) -> Thing {
    Thing::Pair(Box::new(left.clone()), Box::new(right.clone()))
}

fn pairs(set: &Set) -> Vec<(&Thing, &Thing)> {
    set.iter().filter_map(|thing| if let Thing::Pair(a, b) = thing { Some((&**a, &**b)) } else { None }).collect()
}

fn product(a: &Set, b: &Set) -> Option<Set> {
    (a.len() * b.len() <= MEMBERS).then(|| a.iter().flat_map(|x| b.iter().map(move |y| pair(x, y))).collect())
}

fn subsets(set: &Set) -> Option<Vec<Set>> {
    let subset =
        |bits: usize| set.iter().enumerate().filter(|(i, _)| bits >> i & 1 == 1).map(|(_, x)| x.clone()).collect();
    (set.len() <= 9).then(|| (0..1 << set.len()).map(subset).collect())
}

fn sides(relation: &Set) -> (Set, Set) {
    pairs(relation).into_iter().map(|(a, b)| (a.clone(), b.clone())).unzip()
}

fn obeys(relation: &Set, arrow: Arrow, a: &Set, b: &Set) -> bool {
    let (domain, range) = sides(relation);
    (!arrow.functional || domain.len() == relation.len())
        && (!arrow.injective || range.len() == relation.len())
        && (!arrow.total || domain == *a)
        && (!arrow.surjective || range == *b)
}

fn thing(value: &Value) -> Option<Thing> {
    Some(match value {
        Value::Bool(holds) => Thing::Number((*holds).into()),
        Value::Int(number) => Thing::Number(number.small()?),
        Value::Pair(sides) => pair(&thing(&sides.0)?, &thing(&sides.1)?),
        Value::Set(members) => Thing::Set(members.iter().map(thing).collect::<Option<_>>()?),
        Value::Data(data) => Thing::Built(data.0, data.1.iter().map(thing).collect::<Option<_>>()?),
        Value::Real(_) | Value::Symbolic(_) => return None,
    })
}

/// `None` if the predicate is ill-defined, or too much for this evaluator.
pub fn holds(predicate: Term, valuation: &Evaluator) -> Option<bool> {
    Naive { valuation, bound: Vec::new() }.holds(predicate)
}

struct Naive<'a> {
    valuation: &'a Evaluator,
    bound: Vec<(Term, Thing)>,
}

impl Naive<'_> {
    fn holds(&mut self, term: Term) -> Option<bool> {
        use Op::*;
        Some(match term.view() {
            (True | False, _) => term.op() == True,
            (Not, &[p]) => !self.holds(p)?,
            (And, parts) => parts.iter().try_fold(true, |so_far, p| Some(so_far && self.holds(*p)?))?,
            (Or, parts) => parts.iter().try_fold(false, |so_far, p| Some(so_far || self.holds(*p)?))?,
            (Implies, &[p, q]) => !self.holds(p)? || self.holds(q)?,
            (Iff, &[p, q]) => self.holds(p)? == self.holds(q)?,
            (Forall, &[body]) => {
                let range = if body.op() == Implies { body.arg(0) } else { Term::truth(true) };
                !self.each(term.bound(), range, &mut |this| this.holds(body))?.contains(&false)
            }
            (Exists, &[body]) => self.each(term.bound(), body, &mut |this| this.holds(body))?.contains(&true),
            (op @ (Eq | Ne), &[a, b]) => (self.value(a)? == self.value(b)?) == (op == Eq),
            (op @ (Lt | Ge), &[a, b]) => (self.number(a)? < self.number(b)?) == (op == Lt),
            (op @ (Gt | Le), &[a, b]) => (self.number(a)? > self.number(b)?) == (op == Gt),
            (op @ (In | NotIn), &[x, set]) => {
                (op == In)
                    == match set.op() {
                        Naturals | Naturals1 => self.number(x)? >= i64::from(set.op() == Naturals1),
                        Call(_) => self.has_member(set, x)?,
                        _ => self.set(set)?.contains(&self.value(x)?),
                    }
            }
            (op @ (Subset | NotSubset), &[a, b]) => self.set(a)?.is_subset(&self.set(b)?) == (op == Subset),
            (op @ (StrictSubset | NotStrictSubset), &[a, b]) => {
                let (a, b) = (self.set(a)?, self.set(b)?);
                (a.is_subset(&b) && a != b) == (op == StrictSubset)
            }
            (Call(_), _) => self.call(term)? == Thing::Number(1),
            (Finite, &[set]) => self.set(set).map(|_| true)?,
            (Partition, [whole, parts @ ..]) => {
                let mut members: Vec<Thing> = self.sets(parts)?.into_iter().flatten().collect();
                members.sort();
                members == Vec::from_iter(self.set(*whole)?)
            }
            _ => unreachable!("{term}"),
        })
    }

    /// A result for each value of the variables: all of their type, or those that a conjunct of `range` lists.
    fn each<T>(&mut self, vars: &[Term], range: Term, visit: &mut dyn FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let Some((var, rest)) = vars.split_first() else { return Some(vec![visit(self)?]) };
        let listing = range.conjuncts().into_iter().find_map(|conjunct| match conjunct.view() {
            (Op::In, &[x, set]) if x == *var && !set.mentions_any(vars) => Some(set),
            (Op::Subset, &[x, set]) if x == *var && !set.mentions_any(vars) => Some(set.under(Op::Pow)),
            _ => None,
        });
        let mut results = Vec::new();
        for value in self.all(var.ty()).or_else(|| self.set(listing?))? {
            self.bound.push((*var, value));
            let inner = self.each(rest, range, visit);
            self.bound.pop();
            results.extend(inner.filter(|_| results.len() <= MEMBERS)?);
        }
        Some(results)
    }

    fn all(&mut self, ty: Type) -> Option<Set> {
        let size = match ty.kind() {
            TypeKind::Bool => 2,
            TypeKind::Carrier(name) => self.valuation.universe.size(name).filter(|size| *size <= MEMBERS)?,
            TypeKind::Set(_) | TypeKind::Pair(..) => return self.set(Term::of_type(ty)),
            TypeKind::Data(..) => return self.all_built(ty),
            TypeKind::Int | TypeKind::Real | TypeKind::Predicate => return None,
        };
        Some((0..size as i64).map(Thing::Number).collect())
    }

    fn number(&mut self, term: Term) -> Option<i64> {
        if let Thing::Number(number) = self.value(term)? { Some(number) } else { None }
    }

    fn set(&mut self, term: Term) -> Option<Set> {
        if let Thing::Set(set) = self.value(term)? { Some(set) } else { None }
    }

    fn sets(&mut self, terms: &[Term]) -> Option<Vec<Set>> {
        terms.iter().map(|term| self.set(*term)).collect()
    }

    fn value(&mut self, term: Term) -> Option<Thing> {
        use Op::*;
        Some(Thing::Number(match term.view() {
            (Var(_), _) => {
                let bound = self.bound.iter().rev().find(|(name, _)| *name == term);
                return bound.map_or_else(|| thing(self.valuation.get(term)?), |(_, value)| Some(value.clone()));
            }
            (Call(_), _) => return self.call(term),
            (Cond, &[test, yes, no]) => {
                return self.holds(test).and_then(|holds| self.value(if holds { yes } else { no }));
            }
            (Maplet, &[a, b]) => return Some(pair(&self.value(a)?, &self.value(b)?)),
            (Apply, &[f, x]) => {
                let (f, x) = (self.set(f).filter(|f| sides(f).0.len() == f.len())?, self.value(x)?);
                return pairs(&f).into_iter().find(|(a, _)| **a == x).map(|(_, b)| b.clone());
            }
            _ if term.ty().is_set() => return self.members(term).filter(|set| set.len() <= MEMBERS).map(Thing::Set),
            _ if term.ty() == Type::real() => return None,
            (Int(value), _) => value.to_i64()?,
            (BoolTrue | BoolFalse, _) => (term.op() == BoolTrue).into(),
            (Bool, &[p]) => self.holds(p)?.into(),
            (Add, parts) => parts.iter().try_fold(0_i64, |sum, part| sum.checked_add(self.number(*part)?))?,
            (Mul, parts) => parts.iter().try_fold(1_i64, |product, part| product.checked_mul(self.number(*part)?))?,
            (Neg, &[a]) => self.number(a)?.checked_neg()?,
            (Card, &[set]) => self.set(set)?.len() as i64,
            (Min, &[set]) => return self.set(set)?.pop_first(),
            (Max, &[set]) => return self.set(set)?.pop_last(),
            (op, &[a, b]) => match (op, self.number(a)?, self.number(b)?) {
                (Sub, a, b) => a.checked_sub(b)?,
                (Div, a, b) => a.checked_div(b)?,
                (Mod, a @ 0.., b @ 1..) => a % b,
                (Power, a @ 0.., b) => a.checked_pow(b.try_into().ok()?)?,
                _ => return None,
            },
            _ => unreachable!("{term}"),
        }))
    }

    fn members(&mut self, term: Term) -> Option<Set> {
        use Op::*;
        let element = term.ty().element()?;
        let of_sets =
            |sets: Set| sets.into_iter().filter_map(|thing| if let Thing::Set(set) = thing { Some(set) } else { None });
        match term.view() {
            (Carrier(_) | Booleans, _) => self.all(element),
            (Integers | Naturals | Naturals1 | Reals | Succ | Pred, _) => None,
            (Empty | Enumeration, members) => members.iter().map(|member| self.value(*member)).collect(),
            (Interval, &[a, b]) => {
                Some((self.number(a)?..=self.number(b)?).take(MEMBERS + 1).map(Thing::Number).collect())
            }
            (op @ (Comprehension | QUnion | QInter), &[range, member]) => {
                let mut yielded =
                    |this: &mut Self| Some(if this.holds(range)? { Some(this.value(member)?) } else { None });
                let all: Set = self.each(term.bound(), range, &mut yielded)?.into_iter().flatten().collect();
                match op {
                    Comprehension => Some(all),
                    QUnion => Some(of_sets(all).flatten().collect()),
                    _ => of_sets(all).reduce(|a, b| &a & &b),
                }
            }
            (BigUnion, &[sets]) => Some(of_sets(self.set(sets)?).flatten().collect()),
            (BigInter, &[sets]) => of_sets(self.set(sets)?).reduce(|a, b| &a & &b),
            (op @ (Id | Prj1 | Prj2), _) => {
                let image = |x: &Thing| match (op, x) {
                    (Prj1, Thing::Pair(side, _)) | (Prj2, Thing::Pair(_, side)) => pair(x, side),
                    _ => pair(x, x),
                };
                Some(self.all(element.sides()?.0)?.iter().map(image).collect())
            }
            (op @ (Pow | Pow1), &[set]) => {
                Some(subsets(&self.set(set)?)?.into_iter().skip(usize::from(op == Pow1)).map(Thing::Set).collect())
            }
            (Dom, &[r]) => Some(sides(&self.set(r)?).0),
            (Ran, &[r]) => Some(sides(&self.set(r)?).1),
            (Inverse, &[r]) => Some(pairs(&self.set(r)?).into_iter().map(|(a, b)| pair(b, a)).collect()),
            (op, operands) => {
                let mut sets = self.sets(operands)?.into_iter();
                let first = sets.next()?;
                sets.try_fold(first, |a, b| binary(op, &a, &b))
            }
        }
    }
}

fn binary(op: Op, a: &Set, b: &Set) -> Option<Set> {
    use Op::*;
    let those = |relation: &Set, keep: &dyn Fn(&Thing, &Thing) -> bool| -> Set {
        pairs(relation).into_iter().filter(|(x, y)| keep(x, y)).map(|(x, y)| pair(x, y)).collect()
    };
    let joined = |join: &dyn Fn([&Thing; 4]) -> Option<Thing>| -> Set {
        pairs(a)
            .into_iter()
            .flat_map(|(w, x)| pairs(b).into_iter().filter_map(move |(y, z)| join([w, x, y, z])))
            .collect()
    };
    Some(match op {
        Union => a | b,
        Inter => a & b,
        Minus => a - b,
        Product => product(a, b)?,
        Arrow(arrow) => {
            subsets(&product(a, b)?)?.into_iter().filter(|r| obeys(r, arrow, a, b)).map(Thing::Set).collect()
        }
        Image => sides(&binary(DomRestrict, b, a)?).1,
        DomRestrict | DomSubtract => those(b, &|x, _| a.contains(x) == (op == DomRestrict)),
        RanRestrict | RanSubtract => those(a, &|_, y| b.contains(y) == (op == RanRestrict)),
        Override => &binary(DomSubtract, &sides(b).0, a)? | b,
        Compose => joined(&|[w, x, y, z]| (x == y).then(|| pair(w, z))),
        ComposeBack => binary(Compose, b, a)?,
        Direct => joined(&|[w, x, y, z]| (w == y).then(|| pair(w, &pair(x, z)))),
        Parallel => joined(&|[w, x, y, z]| Some(pair(&pair(w, y), &pair(x, z)))),
        _ => unreachable!("{op:?}"),
    })
}
