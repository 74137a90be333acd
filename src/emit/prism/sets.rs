//! Sets, relations and binders in PRISM, which has none: each is spelled out over the values that it may hold.

use std::collections::BTreeSet;

use super::formula::{Shape, Translator, is_scalar};
use super::syntax::{Expr, Level};
use crate::eval::Value;
use crate::logic::{Op, Symbol, Term, Type};
use crate::markov::Result;

/// The most values that one set, or one binder, is spelled out over.
const VALUES: usize = 4096;

fn sides(pair: &Value) -> (Value, Value) {
    if let Value::Pair(pair) = pair { (**pair).clone() } else { (pair.clone(), pair.clone()) }
}

/// A name that no model has.
fn placeholder(ty: Type) -> Term {
    Term::var(Symbol::new("#"), ty)
}

impl Translator {
    fn unknown(&self, term: Term) -> Box<crate::source::Diagnostic> {
        self.refuse(format_args!("`{term}`"))
    }

    fn each(&mut self, values: &[Value], mut make: impl FnMut(&mut Self, &Value) -> Result<Expr>) -> Result<Vec<Expr>> {
        values.iter().map(|value| make(self, value).and_then(|found| self.spend(found))).collect()
    }

    /// The scalars that are made from sets, relations or binders.
    pub fn on_sets(&mut self, term: Term) -> Result<Expr> {
        let subset = |a: Term, b| a.join(Op::Subset, b);
        Ok(match term.view() {
            (Op::Ne, &[a, b]) => self.scalar(a.equals(b))?.not(),
            (Op::NotIn, &[x, set]) => self.scalar(x.is_in(set))?.not(),
            (Op::NotSubset, &[a, b]) => self.scalar(subset(a, b))?.not(),
            (Op::NotStrictSubset, &[a, b]) => self.scalar(a.join(Op::StrictSubset, b))?.not(),
            (Op::StrictSubset, &[a, b]) => self.junction(&[subset(a, b), subset(b, a).negated()], false)?,
            (Op::Eq, &[a, b]) if a.ty().is_set() => self.junction(&[subset(a, b), subset(b, a)], false)?,
            (Op::Eq, &[a, b]) => {
                let values = self.values(a)?;
                Expr::any(self.each(&values, |this, value| Ok(Expr::all([this.is(a, value)?, this.is(b, value)?])))?)
            }
            (Op::In | Op::Subset, &[_, set]) if set.is_type() => Expr::atom(true),
            (Op::In, &[x, set]) => self.contains(set, x)?,
            (Op::Subset, &[a, b]) => {
                let members = self.candidates(a)?;
                Expr::all(self.each(&members, |this, x| Ok(Expr::any([this.has(a, x)?.not(), this.has(b, x)?])))?)
            }
            (Op::Finite, &[set]) => self.candidates(set).map(|_| Expr::atom(true))?,
            (Op::Card, &[set]) => {
                let members = self.candidates(set)?;
                let ones = self.each(&members, |this, x| Ok(this.has(set, x)?.choose(Expr::atom(1), Expr::atom(0))))?;
                let ones = ones.into_iter().filter(|one| *one != Expr::atom(0));
                ones.reduce(|sum, one| sum.join("+", Level::Sum, &one)).unwrap_or_else(|| Expr::atom(0))
            }
            (op @ (Op::Min | Op::Max), &[set]) => {
                let mut members = self.candidates(set)?;
                if op == Op::Max {
                    members.reverse();
                }
                let cases = members.iter().map(|x| Ok((self.has(set, x)?, self.literal(x, term.ty())?)));
                Expr::cases(cases.collect::<Result<_>>()?).ok_or_else(|| self.unknown(term))?
            }
            (Op::Apply, &[function, at]) => self.application(term, function, at)?,
            (Op::Exists, &[body]) => {
                Expr::any(self.unroll(term.bound(), &body.conjuncts(), &mut |this| this.scalar(body))?)
            }
            (Op::Forall, &[body]) => {
                let range = if body.op() == Op::Implies { body.arg(0).conjuncts() } else { Vec::new() };
                Expr::all(self.unroll(term.bound(), &range, &mut |this| this.scalar(body))?)
            }
            _ => return Err(self.unknown(term)),
        })
    }

    fn application(&mut self, term: Term, function: Term, at: Term) -> Result<Expr> {
        let function = self.instance.definition(function).unwrap_or(function);
        if function.op() == Op::Enumeration && function.args().iter().all(|pair| pair.op() == Op::Maplet) {
            let case = |pair: &Term| Ok((self.scalar(at.equals(pair.arg(0)))?, self.scalar(pair.arg(1))?));
            return Expr::cases(function.args().iter().map(case).collect::<Result<_>>()?)
                .ok_or_else(|| self.unknown(term));
        }
        let keys = if self.is_closed(at) { vec![self.value(at)?] } else { self.candidates(function.under(Op::Dom))? };
        let case = |key: &Value| Ok((self.is(at, key)?, self.image(function, key)?));
        Expr::cases(keys.iter().map(case).collect::<Result<_>>()?).ok_or_else(|| self.unknown(term))
    }

    /// The value of a function with scalar values at one argument.
    pub fn image(&mut self, function: Term, key: &Value) -> Result<Expr> {
        if let Some(Shape::Table(cells, _)) = self.shapes.get(&function)
            && let Some(cell) = cells.get(key)
        {
            return Ok(cell.clone());
        }
        if let (Op::Override, &[base, change]) = function.view()
            && let (Op::Enumeration, &[pair]) = change.view()
            && let (Op::Maplet, &[at, value]) = pair.view()
        {
            return Ok(self.is(at, key)?.choose(self.narrow(value)?, self.image(base, key)?));
        }
        let ty = function.ty().ends().map_or(function.ty(), |ends| ends.1);
        let pairs: Vec<Value> = self.candidates(function)?.into_iter().filter(|pair| sides(pair).0 == *key).collect();
        let cases = pairs.iter().map(|pair| Ok((self.has(function, pair)?, self.literal(&sides(pair).1, ty)?)));
        Expr::cases(cases.collect::<Result<_>>()?).ok_or_else(|| self.unknown(function))
    }

    fn contains(&mut self, set: Term, x: Term) -> Result<Expr> {
        Ok(match set.view() {
            _ if self.is_closed(x) && !self.is_closed(set) => self.value(x).and_then(|value| self.has(set, &value))?,
            (Op::Enumeration, members) => self.scalar(Term::or(members.iter().map(|member| x.equals(*member))))?,
            (Op::Interval, &[low, high]) => self.junction(&[x.join(Op::Ge, low), x.join(Op::Le, high)], false)?,
            (Op::Naturals, _) => self.scalar(x.join(Op::Ge, Term::int(0)))?,
            (Op::Naturals1, _) => self.scalar(x.join(Op::Ge, Term::int(1)))?,
            (Op::Pow, &[base]) => self.scalar(x.join(Op::Subset, base))?,
            _ => {
                let members = self.candidates(set)?;
                Expr::any(
                    self.each(&members, |this, value| Ok(Expr::all([this.is(x, value)?, this.has(set, value)?])))?,
                )
            }
        })
    }

    /// Whether an expression has this value.
    fn is(&mut self, term: Term, value: &Value) -> Result<Expr> {
        match term.view() {
            _ if self.is_closed(term) => Ok(Expr::atom(self.value(term)? == *value)),
            (Op::Maplet, &[a, b]) => Ok(Expr::all([self.is(a, &sides(value).0)?, self.is(b, &sides(value).1)?])),
            _ if is_scalar(term.ty()) => Ok(self.scalar(term)?.equals(&self.literal(value, term.ty())?)),
            _ => Err(self.unknown(term)),
        }
    }

    /// Whether a set has this member.
    pub fn has(&mut self, set: Term, x: &Value) -> Result<Expr> {
        let (left, right) = sides(x);
        let element = set.ty().element().unwrap_or(set.ty());
        if self.is_closed(set) {
            let (name, value) = ([placeholder(element)], [x.clone()]);
            let holds = self.bound(&name, &value, |this| this.value(name[0].is_in(set)))?;
            return Ok(Expr::atom(holds == Value::Bool(true)));
        }
        let mut parts = |parts: &[Term]| parts.iter().map(|part| self.has(*part, x)).collect::<Result<Vec<Expr>>>();
        Ok(match set.view() {
            (Op::Union, sets) => Expr::any(parts(sets)?),
            (Op::Inter, sets) => Expr::all(parts(sets)?),
            (Op::Minus, &[a, b]) => Expr::all([self.has(a, x)?, self.has(b, x)?.not()]),
            (Op::Product, &[a, b]) => Expr::all([self.has(a, &left)?, self.has(b, &right)?]),
            (Op::Inverse, &[relation]) => self.has(relation, &Value::pair(right, left))?,
            (Op::DomRestrict, &[keys, relation]) => Expr::all([self.has(keys, &left)?, self.has(relation, x)?]),
            (Op::DomSubtract, &[keys, relation]) => Expr::all([self.has(keys, &left)?.not(), self.has(relation, x)?]),
            (Op::RanRestrict, &[relation, ends]) => Expr::all([self.has(ends, &right)?, self.has(relation, x)?]),
            (Op::RanSubtract, &[relation, ends]) => Expr::all([self.has(ends, &right)?.not(), self.has(relation, x)?]),
            (Op::Image, &[relation, keys]) => self.has(keys.join(Op::DomRestrict, relation).under(Op::Ran), x)?,
            (Op::Override, [before @ .., last]) => {
                let kept = last
                    .under(Op::Dom)
                    .join(Op::DomSubtract, Term::fold(Op::Override, before.to_vec()).unwrap_or(*last));
                self.has(kept.join(Op::Union, *last), x)?
            }
            (op @ (Op::Dom | Op::Ran), &[relation]) => {
                let is_at = |pair: &Value| *x == if op == Op::Dom { sides(pair).0 } else { sides(pair).1 };
                let pairs: Vec<Value> = self.candidates(relation)?.into_iter().filter(is_at).collect();
                Expr::any(self.each(&pairs, |this, pair| this.has(relation, pair))?)
            }
            (Op::Enumeration, members) => {
                Expr::any(members.iter().map(|member| self.is(*member, x)).collect::<Result<Vec<_>>>()?)
            }
            (Op::Interval, &[low, high]) => {
                let x = self.instance.evaluator.universe.term(x, element);
                self.junction(&[low.join(Op::Le, x), x.join(Op::Le, high)], false)?
            }
            (Op::Comprehension, &[condition, member]) => {
                Expr::any(self.unroll(set.bound(), &condition.conjuncts(), &mut |this| {
                    let holds = this.scalar(condition)?;
                    Ok(if holds.is(false) { holds } else { Expr::all([holds, this.is(member, x)?]) })
                })?)
            }
            _ => match self.shapes.get(&set) {
                Some(Shape::Set(cells)) => cells.get(x).cloned().unwrap_or_else(|| Expr::atom(false)),
                Some(Shape::Table(cells, values)) => {
                    match cells.get(&left).filter(|_| values.contains(&right)).cloned() {
                        Some(cell) => {
                            cell.equals(&self.literal(&right, element.sides().map_or(element, |sides| sides.1))?)
                        }
                        None => Expr::atom(false),
                    }
                }
                Some(Shape::Scalar(..)) | None => return Err(self.unknown(set)),
            },
        })
    }

    fn few(&self, values: impl IntoIterator<Item = Value>, term: Term) -> Result<Vec<Value>> {
        let values: BTreeSet<Value> = values.into_iter().collect();
        if values.len() > VALUES {
            Err(self.refuse(format_args!("`{term}`, with over {VALUES} values")))
        } else {
            Ok(values.into_iter().collect())
        }
    }

    fn pairs(&self, left: &[Value], right: &[Value], term: Term) -> Result<Vec<Value>> {
        let pairs = left.iter().flat_map(|a| right.iter().map(|b| Value::pair(a.clone(), b.clone())));
        self.few(pairs.take(VALUES + 1), term)
    }

    /// In order, the values that a set may hold.
    pub fn candidates(&mut self, set: Term) -> Result<Vec<Value>> {
        if self.is_closed(set) {
            let value = self.value(set)?;
            let members = value.members().filter(|_| value.is_plain());
            return self.few(members.ok_or_else(|| self.refuse(format_args!("the infinite `{set}`")))?.to_vec(), set);
        }
        let found: Vec<Value> = match set.view() {
            (Op::Union | Op::Override, parts) => {
                parts.iter().map(|part| self.candidates(*part)).collect::<Result<Vec<_>>>()?.concat()
            }
            (Op::Enumeration, members) => {
                members.iter().map(|member| self.values(*member)).collect::<Result<Vec<_>>>()?.concat()
            }
            (Op::Inter, &[a, b, ..]) => self.candidates(a).or_else(|_| self.candidates(b))?,
            (Op::Minus | Op::RanRestrict | Op::RanSubtract, &[whole, _])
            | (Op::DomRestrict | Op::DomSubtract, &[_, whole]) => self.candidates(whole)?,
            (Op::Dom, &[relation]) => self.candidates(relation)?.iter().map(|pair| sides(pair).0).collect(),
            (Op::Ran | Op::Image, &[relation, ..]) => {
                self.candidates(relation)?.iter().map(|pair| sides(pair).1).collect()
            }
            (Op::Inverse, &[relation]) => {
                self.candidates(relation)?.iter().map(sides).map(|(a, b)| Value::pair(b, a)).collect()
            }
            (Op::Product, &[a, b]) => {
                let (left, right) = (self.candidates(a)?, self.candidates(b)?);
                self.pairs(&left, &right, set)?
            }
            (Op::Interval, &[low, high]) => {
                let ends = [self.values(low)?.first().cloned(), self.values(high)?.pop()];
                let [Some(Value::Int(low)), Some(Value::Int(high))] = ends else { return Err(self.unknown(set)) };
                self.candidates(Term::int(low.big()).join(Op::Interval, Term::int(high.big())))?
            }
            (Op::Comprehension, &[condition, member]) => {
                let values = &mut |this: &mut Self| {
                    if this.scalar(condition)?.is(false) { Ok(Vec::new()) } else { this.values(member) }
                };
                self.unroll(set.bound(), &condition.conjuncts(), values)?.concat()
            }
            _ => match self.shapes.get(&set) {
                Some(Shape::Set(cells)) => cells.keys().cloned().collect(),
                Some(Shape::Table(cells, values)) => {
                    self.pairs(&cells.keys().cloned().collect::<Vec<_>>(), values, set)?
                }
                Some(Shape::Scalar(..)) | None => return Err(self.unknown(set)),
            },
        };
        self.few(found, set)
    }

    /// In order, the values that an expression may have.
    pub fn values(&mut self, term: Term) -> Result<Vec<Value>> {
        if let Some(Shape::Scalar(_, Some(values))) = self.shapes.get(&term) {
            return Ok(values.clone());
        }
        match term.view() {
            _ if self.is_closed(term) => Ok(vec![self.value(term)?]),
            _ if term.ty() == Type::bool() => self.candidates(Term::of_type(term.ty())),
            (Op::Apply, &[function, _]) => self.candidates(function.under(Op::Ran)),
            (Op::Min | Op::Max, &[set]) => self.candidates(set),
            (op @ (Op::Maplet | Op::Add | Op::Sub | Op::Mul), &[a, b]) => {
                let (left, right) = (self.values(a)?, self.values(b)?);
                let (pairs, names) =
                    (self.pairs(&left, &right, term)?, [placeholder(a.ty()), placeholder(b.ty()).primed()]);
                let combine = |pair: &Value| {
                    self.bound(&names, &<[Value; 2]>::from(sides(pair)), |this| this.value(Term::new(op, names)))
                };
                let results = pairs.iter().map(combine).collect::<Result<Vec<Value>>>()?;
                self.few(results, term)
            }
            _ => Err(self.unknown(term)),
        }
    }

    /// Runs `work` with some names bound. They hide the variables and constants of the same name.
    fn bound<T>(&mut self, names: &[Term], values: &[Value], work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if let Some(hidden) =
            names.iter().find(|name| self.shapes.contains_key(*name) || self.constants.contains_key(*name))
        {
            return Err(self.refuse(format_args!("a bound `{hidden}` that hides another: rename it")));
        }
        let outer: Vec<Option<Value>> = names.iter().map(|name| self.instance.evaluator.get(*name).cloned()).collect();
        self.instance.evaluator.set_all(names, values);
        let result = work(self);
        for (name, value) in names.iter().zip(outer) {
            self.instance.evaluator.unset(*name);
            value.into_iter().for_each(|value| self.instance.evaluator.set(*name, value));
        }
        result
    }

    /// The results of `work` for each way of binding `names` that the conditions might allow.
    pub fn unroll<T>(
        &mut self,
        names: &[Term],
        conditions: &[Term],
        work: &mut dyn FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let Some((&name, rest)) = names.split_first() else { return Ok(vec![work(self)?]) };
        let mut found = Vec::new();
        for value in self.domain(name, names, conditions)? {
            found.extend(self.bound(&[name], &[value], |this| this.unroll(rest, conditions, work))?);
            if found.len() > VALUES {
                return Err(self.refuse(format_args!("over {VALUES} combinations of values for `{name}`")));
            }
        }
        Ok(found)
    }

    /// The values of one of the `open` names that the conditions might allow.
    fn domain(&mut self, name: Term, open: &[Term], conditions: &[Term]) -> Result<Vec<Value>> {
        for condition in conditions {
            let found = match condition.view() {
                (Op::In, &[x, set]) if x == name && !set.mentions_any(open) => self.candidates(set),
                (Op::Eq, &[x, value]) if x == name && !value.mentions_any(open) => self.values(value),
                _ => continue,
            };
            if found.is_ok() {
                return found;
            }
        }
        if let Some(variable) = name.unprimed().filter(|variable| self.shapes.contains_key(variable)) {
            return self.values(variable);
        }
        let open: Vec<Term> = open.iter().chain(self.shapes.keys()).copied().collect();
        let set = self
            .instance
            .evaluator
            .candidates(name, conditions, &open)
            .map_err(|stuck| self.instance.explain(stuck, self.span))?;
        let members =
            self.bound(&[placeholder(name.ty().set())], &[set], |this| this.candidates(placeholder(name.ty().set())));
        members.map_err(|_| self.refuse(format_args!("`{name}`, which has too many values")))
    }
}
