//! Bounding the values of one variable that can make a predicate true, before any is tried.

use super::ranges::Ranges;
use super::solve::Literal;
use super::value::{Combination, Side, Symbolic};
use super::{Eval, Evaluator, Int, Value};
use crate::logic::{Meaning, Op, Term, Type};

impl Evaluator {
    /// A set that holds every value of `var` for which all the predicates can be true, whatever the values of the
    /// other variables in `open`, which includes `var`.
    pub fn candidates(&mut self, var: Term, predicates: &[Term], open: &[Term]) -> Eval<Value> {
        let literals: Vec<Literal> = predicates.iter().map(|term| Literal::new(*term, true)).collect();
        self.domain(var, &literals, open)
    }

    pub(super) fn domain(&mut self, var: Term, literals: &[Literal], open: &[Term]) -> Eval<Value> {
        let about = literals.iter().copied().filter(|literal| literal.term.mentions(var));
        self.allowed_by_all(var, about, open).map_or_else(|| self.universe.all_of(var.ty()), Ok)
    }

    /// `{var·range∣member}`, where narrowing leaves no doubt about any value.
    pub(super) fn exactly(&mut self, var: Term, range: Term, member: Term) -> Option<Value> {
        let values = match range.view() {
            (Op::True, _) => self.universe.all_of(var.ty()).ok()?,
            (Op::In, &[x, set]) if x == var && !set.mentions(var) => self.expression(set).ok()?,
            _ => {
                let mut those = |truth| self.domain(var, &[Literal::new(range, truth)], &[var]).ok()?.ranges();
                let (inside, outside) = (those(true)?, those(false)?);
                (inside.merge(&outside, |a, b| a && b) == Ranges::NONE).then_some(inside)?.into()
            }
        };
        if member == var {
            return Some(values);
        }
        // With a factor of ±1, y = factor ∗ x + offset where x = factor ∗ y − factor ∗ offset.
        let (factor, offset) = self.linear(var, member, &[var]).filter(|line| line.0.abs() == Int::ONE)?;
        Some(values.ranges()?.preimage(&factor, &-&(&factor * &offset)).into())
    }

    fn allowed_by_all(&mut self, var: Term, literals: impl Iterator<Item = Literal>, open: &[Term]) -> Option<Value> {
        let mut result: Option<Value> = None;
        for literal in literals {
            let Some(allowed) = self.allowed(var, literal, open) else { continue };
            let narrowed = match result {
                Some(so_far) => self.combine(Combination::Inter, so_far, allowed).ok()?,
                None => allowed,
            };
            if narrowed.members().is_some_and(|members| members.len() <= 1) {
                return Some(narrowed);
            }
            result = Some(narrowed);
        }
        result
    }

    /// `None` is no bound at all.
    fn allowed(&mut self, var: Term, literal: Literal, open: &[Term]) -> Option<Value> {
        self.spend(1).ok()?;
        let Literal { term, truth } = literal;
        if !term.mentions(var) {
            return (!term.mentions_any(open) && self.holds(term) == Ok(!truth)).then(Value::empty);
        }
        if let Some(parts) = literal.conjuncts() {
            return self.allowed_by_all(var, parts.into_iter(), open);
        }
        if let Some(cases) = literal.cases() {
            return cases.into_iter().try_fold(Value::empty(), |so_far, case| {
                let allowed = self.allowed(var, case, open)?;
                self.combine(Combination::Union, so_far, allowed).ok()
            });
        }
        match (term.view(), truth) {
            ((Op::Exists, &[body]), true) | ((Op::Forall, &[body]), false) => {
                self.allowed(var, Literal::new(body, truth), &[open, term.bound()].concat())
            }
            ((Op::Forall, &[body]), true) => self.by_instance(var, term.bound(), body, open),
            ((op @ (Op::Eq | Op::Lt | Op::Le | Op::Gt | Op::Ge), &[a, b]), _) => {
                self.compared(var, op, (a, b), truth, open)
            }
            ((Op::In, &[function, set]), true) if is_length(var, set) => {
                let (function, first) = (self.known(function, open)?, self.known(set.arg(0).arg(0), open)?);
                lengths(&function, &first)
            }
            ((Op::Call(_), _), _)
                if term.operator().is_some_and(|own| matches!(own.definition.meaning, Meaning::Value(_))) =>
            {
                self.allowed(var, Literal::new(term.unfolded()?.1, truth), open)
            }
            ((Op::In, &[pattern, set]), _) => {
                let set = self.known(set, open)?;
                self.matching(var, pattern, set, truth, open)
            }
            ((Op::Subset | Op::StrictSubset, &[pattern, set]), true) => {
                let subsets = Symbolic::Pow(self.known(set, open)?).into();
                self.preimage(var, pattern, subsets, open)
            }
            ((Op::Partition, [whole, parts @ ..]), true) => self.partitioned(var, *whole, parts, open),
            _ => None,
        }
    }

    /// What `∀x·x ∈ S ⇒ P` allows is at most what P allows for one member of S.
    fn by_instance(&mut self, var: Term, bound: &[Term], body: Term, open: &[Term]) -> Option<Value> {
        let (&[x], (Op::Implies, &[premise, conclusion])) = (bound, body.view()) else { return None };
        let (Op::In, &[member, set]) = premise.view() else { return None };
        if member != x || set.mentions(x) || open.contains(&x) {
            return None;
        }
        let first = self.known(set, open)?.members()?.first()?.clone();
        self.with(&[x], &[first], |this| this.allowed(var, Literal::new(conclusion, true), open))
    }

    /// The value of a term that depends on no open variable.
    fn known(&mut self, term: Term, open: &[Term]) -> Option<Value> {
        if term.mentions_any(open) { None } else { self.expression(term).ok() }
    }

    fn compared(&mut self, var: Term, op: Op, (a, b): (Term, Term), truth: bool, open: &[Term]) -> Option<Value> {
        // The integers that stand in the relation to a given one.
        let related = |to: &Int, mirrored: bool| match (op, mirrored) {
            (Op::Lt, false) | (Op::Gt, true) => Ranges::at_least(to.clone()).complement(),
            (Op::Le, false) | (Op::Ge, true) => Ranges::at_least(to.plus(1)).complement(),
            (Op::Gt, false) | (Op::Lt, true) => Ranges::at_least(to.plus(1)),
            (Op::Ge, false) | (Op::Le, true) => Ranges::at_least(to.clone()),
            _ => Ranges::between(to, to),
        };
        for (pattern, other, mirrored) in [(a, b, false), (b, a, true)] {
            if let Some(value) = self.known(other, open) {
                let set = match op {
                    Op::Eq => self.collect(vec![value]).ok()?,
                    _ => related(value.as_int()?, mirrored).into(),
                };
                return self.matching(var, pattern, set, truth, open);
            }
        }
        if let ((Op::Maplet, first), (Op::Maplet, second), true) = (a.view(), b.view(), truth) {
            return self.allowed_by_all(var, (0..2).map(|i| Literal::new(first[i].equals(second[i]), true)), open);
        }
        let (first, second) = (self.linear(var, a, open)?, self.linear(var, b, open)?);
        let satisfying = related(&Int::ZERO, false).preimage(&(&first.0 - &second.0), &(&first.1 - &second.1));
        Some(if truth { satisfying } else { satisfying.complement() }.into())
    }

    /// Bounds `var` where `pattern ∈ set` has the given truth value.
    fn matching(&mut self, var: Term, pattern: Term, set: Value, truth: bool, open: &[Term]) -> Option<Value> {
        if truth {
            return self.preimage(var, pattern, set, open);
        }
        if pattern.free().iter().any(|other| *other != var && open.contains(other)) {
            return None;
        }
        let outside = self.combine(Combination::Minus, self.universe.all_of(pattern.ty()).ok()?, set).ok()?;
        self.preimage(var, pattern, outside, open)
    }

    /// Bounds `var` where `pattern ∈ set`.
    fn preimage(&mut self, var: Term, pattern: Term, set: Value, open: &[Term]) -> Option<Value> {
        match pattern.view() {
            _ if pattern == var => Some(set),
            _ if set.is_plainly_empty() => Some(set),
            (Op::Maplet, &[left, right]) => {
                let sides = [Side::Left, Side::Right].into_iter().filter(|side| side.pick(left, right).mentions(var));
                sides.into_iter().find_map(|side| {
                    let (near, far) = side.first(left, right);
                    let members = match self.known(far, open) {
                        Some(point) => self.partners(&set, side.other(), &point),
                        None => self.project(&set, side, pattern.ty().set()),
                    };
                    self.preimage(var, near, members.ok()?, open)
                })
            }
            (Op::Call(_), parts) if pattern.constructed().is_some() => {
                let (constructor, index) = (pattern.constructed()?, parts.iter().position(|part| part.mentions(var))?);
                let field = |member: &Value| match member {
                    Value::Data(data) if data.0 == constructor => Some(data.1[index].clone()),
                    _ => None,
                };
                let fields = match set.symbolic() {
                    Some(Symbolic::Data(set)) => set.parts(constructor).swap_remove(index),
                    _ => self.collect(set.members()?.iter().filter_map(field).collect()).ok()?,
                };
                self.preimage(var, parts[index], fields, open)
            }
            (Op::Apply, &[function, argument]) => {
                let relation = self.known(function, open)?;
                let arguments = self.image(&relation, Side::Right, set, function.ty()).ok()?;
                self.preimage(var, argument, arguments, open)
            }
            _ => {
                let (factor, offset) = self.linear(var, pattern, open)?;
                Some(set.ranges()?.preimage(&factor, &offset).into())
            }
        }
    }

    fn partitioned(&mut self, var: Term, whole: Term, parts: &[Term], open: &[Term]) -> Option<Value> {
        let (mut taken, mut unknown) = (Value::empty(), Vec::new());
        for &part in parts {
            match self.known(part, open) {
                Some(members) => taken = self.combine(Combination::Union, taken, members).ok()?,
                None => unknown.push(part),
            }
        }
        if unknown.is_empty() {
            return self.preimage(var, whole, Value::singleton(taken), open);
        }
        let Some(whole) = self.known(whole, open) else {
            let others = self
                .universe
                .all_of(var.ty())
                .ok()
                .filter(|_| unknown.iter().any(|part| part.view() == (Op::Enumeration, &[var])))?;
            return self.combine(Combination::Minus, others, taken).ok();
        };
        let left = self.combine(Combination::Minus, whole, taken).ok()?;
        let part = *unknown.iter().find(|part| part.mentions(var))?;
        match part.view() {
            (Op::Enumeration, members) if members.contains(&var) => Some(left),
            _ if unknown.len() == 1 => self.preimage(var, part, Value::singleton(left), open),
            _ => self.preimage(var, part, Symbolic::Pow(left).into(), open),
        }
    }

    /// The factor and offset of an integer term of the form `factor ∗ var + offset`.
    pub(super) fn linear(&mut self, var: Term, term: Term, open: &[Term]) -> Option<(Int, Int)> {
        if term.ty() != Type::int() || var.ty() != Type::int() {
            return None;
        }
        if !term.mentions(var) {
            return Some((Int::ZERO, self.known(term, open)?.as_int()?.clone()));
        }
        let (op @ (Op::Add | Op::Sub | Op::Mul | Op::Neg), [first, rest @ ..]) = term.view() else {
            return (term == var).then_some((Int::ONE, Int::ZERO));
        };
        let (a, b) = self.linear(var, *first, open)?;
        let start = if op == Op::Neg { (-&a, -&b) } else { (a, b) };
        rest.iter().try_fold(start, |(a, b), next| {
            let (c, d) = self.linear(var, *next, open)?;
            match op {
                Op::Add => Some((&a + &c, &b + &d)),
                Op::Sub => Some((&a - &c, &b - &d)),
                _ => (a == Int::ZERO || c == Int::ZERO).then(|| (&(&a * &d) + &(&b * &c), &b * &d)),
            }
        })
    }
}

/// Whether a set is `a‥var → B`, or has another total arrow.
fn is_length(var: Term, set: Term) -> bool {
    matches!(set.op(), Op::Arrow(arrow) if arrow.total) && set.arg(0).op() == Op::Interval && set.arg(0).arg(1) == var
}

/// The values of n for which the domain of a relation may be `first‥n`.
fn lengths(relation: &Value, first: &Value) -> Option<Value> {
    let last = relation.members()?.iter().map(|pair| pair.side(Side::Left)).max();
    Some(last.cloned().map_or_else(|| Ranges::at_least(first.integer().clone()).complement().into(), Value::singleton))
}
