//! Sets given by a comprehension `{x·P∣E}`. A question about one becomes a search for values of x.
//!
//! The operators that can make an infinite relation out of others are defined here as comprehensions.

use super::expression::{FEW_MEMBERS, element};
use super::solve::Literal;
use super::value::{Side, Symbolic};
use super::{Coverage, Eval, Evaluator, Int, Stuck, Value, both, not};
use crate::logic::{Op, Symbol, Term, Type, well_definedness};

/// The three parts of a comprehension.
struct Parts {
    vars: Vec<Term>,
    range: Term,
    member: Term,
}

impl Parts {
    fn of(term: Term) -> Parts {
        Parts { vars: term.bound().to_vec(), range: term.arg(0), member: term.arg(1) }
    }

    /// The same set of pairs, with a member of the form `a ↦ b`.
    fn of_relation(term: Term) -> Parts {
        let mut parts = Parts::of(term);
        if let Some((left, right)) = parts.member.ty().sides().filter(|_| parts.member.op() != Op::Maplet) {
            let sides = [parts.fresh("a", left), parts.fresh("b", right)];
            let pair = sides[0].maps_to(sides[1]);
            parts.vars.extend(sides);
            (parts.range, parts.member) = (Term::and([parts.range, pair.equals(parts.member)]), pair);
        }
        parts
    }

    fn fresh(&self, stem: &str, ty: Type) -> Term {
        Term::fresh(stem, ty, &[&self.vars[..], &[self.range, self.member]].concat())
    }

    fn side(&self, side: Side) -> Term {
        self.member.arg(side.pick(0, 1))
    }

    fn with(&self, range: Term, member: Term) -> Term {
        Term::bind(Op::Comprehension, &*self.vars, [range, member])
    }
}

impl Evaluator {
    /// The set, unexamined.
    pub(super) fn closure(&mut self, term: Term) -> Eval<Value> {
        let values = term.free().iter().map(|name| self.lookup(*name)).collect::<Eval<_>>()?;
        Ok(Symbolic::Closure(term, values).into())
    }

    /// Whether every comprehension in a value is well-defined, as it must be for the value to be one.
    pub fn is_meaningful(&mut self, value: &Value) -> Eval<bool> {
        let parts: Vec<&Value> = match (value, value.symbolic()) {
            (Value::Pair(pair), _) => vec![&pair.0, &pair.1],
            (Value::Data(data), _) => data.1.iter().collect(),
            (_, Some(Symbolic::Data(set))) => set.1.iter().collect(),
            (_, None | Some(Symbolic::Ranges(_) | Symbolic::Reals)) => Vec::new(),
            (_, Some(Symbolic::Listed(parts) | Symbolic::Closure(_, parts))) => parts.iter().collect(),
            (_, Some(Symbolic::Pow(part) | Symbolic::Inverse(part) | Symbolic::Projected(_, part, _))) => vec![part],
            (
                _,
                Some(
                    Symbolic::Combined(_, a, b)
                    | Symbolic::Product(a, b)
                    | Symbolic::Relations(_, a, b)
                    | Symbolic::Restricted(_, a, b),
                ),
            ) => vec![a, b],
        };
        both(self.all(parts, Evaluator::is_meaningful), || match value.symbolic() {
            Some(Symbolic::Closure(term, values)) => {
                self.with(term.free(), values, |this| this.holds(well_definedness(*term)))
            }
            _ => Ok(true),
        })
    }

    /// The set, in the most explicit form that is cheap to find.
    pub(super) fn comprehension(&mut self, term: Term) -> Eval<Value> {
        let Parts { vars, range, member } = Parts::of(term);
        match self.yielded(term, FEW_MEMBERS).and_then(|members| self.collect(members)) {
            Err(Stuck::Infinite | Stuck::TooLarge(_)) => {}
            result => return result,
        }
        let exact = match &vars[..] {
            _ if !member.mentions_any(&vars) && self.yields_any(term) == Ok(true) => {
                Some(Value::singleton(self.operand(member)?))
            }
            &[var] => self.exactly(var, range, member),
            _ => None,
        };
        exact.map_or_else(|| self.closure(term), Ok)
    }

    pub(super) fn yielded(&mut self, term: Term, limit: usize) -> Eval<Vec<Value>> {
        let mut members = Vec::new();
        self.search(term.bound(), &[Literal::new(term.arg(0), true)], Coverage::All(limit), &mut |this| {
            members.push(this.expression(term.arg(1))?);
            if members.len() > limit { Err(Stuck::more_than(limit)) } else { Ok(false) }
        })?;
        Ok(members)
    }

    pub(super) fn yields_any(&mut self, term: Term) -> Eval<bool> {
        self.exists(term.bound(), &[Literal::new(term.arg(0), true)])
    }

    pub(super) fn yields(&mut self, term: Term, value: &Value) -> Eval<bool> {
        let parts = Parts::of(term);
        let given = parts.fresh("given", parts.member.ty());
        let literals = [Literal::new(parts.range, true), Literal::new(parts.member.equals(given), true)];
        self.with(&[given], std::slice::from_ref(value), |this| this.exists(&parts.vars, &literals))
    }

    /// Whether every member, or that side of it, is in a set.
    pub(super) fn yields_only(&mut self, term: Term, side: Option<Side>, set: &Value) -> Eval<bool> {
        let parts = if side.is_some() { Parts::of_relation(term) } else { Parts::of(term) };
        let member = side.map_or(parts.member, |side| parts.side(side));
        if self.universe.all_of(member.ty()).as_ref() == Ok(set) {
            return Ok(true);
        }
        self.never(&parts, set, member, (true, false))
    }

    /// Whether every member of a set is one.
    pub(super) fn yields_all(&mut self, term: Term, set: &Value) -> Eval<bool> {
        let parts = Parts::of(term);
        let leaves = parts.member.operands(Op::Maplet);
        if leaves.len() == parts.vars.len() && parts.vars.iter().all(|var| leaves.contains(var)) {
            return self.never(&parts, set, parts.member, (false, true));
        }
        Err(Stuck::Infinite)
    }

    /// Whether no values give the range, and `member ∈ set`, these two truth values.
    fn never(&mut self, parts: &Parts, set: &Value, member: Term, (in_range, in_set): (bool, bool)) -> Eval<bool> {
        let given = parts.fresh("given", member.ty().set());
        let literals = [Literal::new(parts.range, in_range), Literal::new(member.is_in(given), in_set)];
        not(self.with(&[given], std::slice::from_ref(set), |this| this.exists(&parts.vars, &literals)))
    }

    pub(super) fn yielded_side(&mut self, term: Term, side: Side) -> Eval<Value> {
        let parts = Parts::of_relation(term);
        self.comprehension(parts.with(parts.range, parts.side(side)))
    }

    pub(super) fn yielded_partners(&mut self, term: Term, side: Side, points: Value) -> Eval<Value> {
        let parts = Parts::of_relation(term);
        let given = parts.fresh("given", parts.side(side).ty().set());
        let range = Term::and([parts.range, parts.side(side).is_in(given)]);
        self.with(&[given], &[points], |this| this.comprehension(parts.with(range, parts.side(side.other()))))
    }

    /// Enough for no two pairs to agree on a side.
    pub(super) fn yields_uniquely(&mut self, term: Term, side: Side) -> Eval<bool> {
        let parts = Parts::of_relation(term);
        let fixed = self.determined(&parts, parts.side(side));
        Ok(parts.vars.iter().all(|var| fixed.contains(var) || !parts.side(side.other()).mentions(*var)))
    }

    /// Variables that have at most one value in the range once `given` has one.
    fn determined(&mut self, parts: &Parts, given: Term) -> Vec<Term> {
        let (mut fixed, mut known, mut facts) = (Vec::new(), vec![given], parts.range.conjuncts());
        while let Some(expression) = known.pop() {
            for leaf in expression.operands(Op::Maplet) {
                let mut open = parts.vars.iter().copied();
                fixed.extend(open.find(|var| {
                    leaf == *var || self.linear(*var, leaf, &parts.vars).is_some_and(|line| line.0 != Int::ZERO)
                }));
            }
            let is_fixed = |term: Term| parts.vars.iter().all(|var| fixed.contains(var) || !term.mentions(*var));
            facts.retain(|fact| {
                let follows = [Side::Left, Side::Right].into_iter().find_map(|side| {
                    let (sides, relation) = match fact.view() {
                        (Op::Eq, sides) => (sides, None),
                        (Op::In, &[pair, r]) if pair.op() == Op::Maplet && !r.mentions_any(&parts.vars) => {
                            (pair.args(), Some(r))
                        }
                        _ => return None,
                    };
                    let (near, far) = side.first(sides[0], sides[1]);
                    let is_unique = |r| self.expression(r).and_then(|r| self.is_unique(&r, side)) == Ok(true);
                    (is_fixed(near) && relation.is_none_or(is_unique)).then_some(far)
                });
                known.extend(follows);
                follows.is_none()
            });
        }
        fixed
    }

    pub(super) fn yields_finitely(&mut self, term: Term) -> Eval<bool> {
        let parts = Parts::of(term);
        let &[var] = &parts.vars[..] else { return Err(Stuck::Infinite) };
        let values = self.exactly(var, parts.range, var).ok_or(Stuck::Infinite)?;
        match self.is_finite(&values)? {
            false if !self.determined(&parts, parts.member).contains(&var) => Err(Stuck::Infinite),
            is_finite => Ok(is_finite),
        }
    }

    /// The set of type `ty` that an operator makes of some values, each given with its type.
    pub(super) fn by_definition(&mut self, op: Op, ty: Type, operands: &[(Value, Type)]) -> Eval<Value> {
        let names: Vec<Term> = operands.iter().zip(["p", "q"]).map(|((_, ty), name)| var(name, *ty)).collect();
        let values: Vec<Value> = operands.iter().map(|(value, _)| value.clone()).collect();
        self.with(&names, &values, |this| this.comprehension(definition(op, ty, &names)))
    }
}

fn var(name: &str, ty: Type) -> Term {
    Term::var(Symbol::new(name), ty)
}

fn definition(op: Op, ty: Type, operands: &[Term]) -> Term {
    let set = |vars: &[Term], range, member| Term::bind(Op::Comprehension, vars, [range, member]);
    let pair = |names: [&str; 2], ty: Option<(Type, Type)>| {
        let (left, right) = ty.expect("a type of pairs");
        (var(names[0], left), var(names[1], right))
    };
    let always = Term::truth(true);
    match (op, operands) {
        (Op::Id | Op::Succ | Op::Pred, _) => {
            let x = pair(["x", "y"], ty.ends()).0;
            let step = if op == Op::Succ { Op::Add } else { Op::Sub };
            set(&[x], always, x.maps_to(if op == Op::Id { x } else { x.join(step, Term::int(1)) }))
        }
        (Op::Prj1 | Op::Prj2, _) => {
            let (x, y) = pair(["x", "y"], ty.ends().and_then(|ends| ends.0.sides()));
            set(&[x, y], always, x.maps_to(y).maps_to(if op == Op::Prj1 { x } else { y }))
        }
        (Op::BigUnion | Op::BigInter, &[sets]) => {
            let s = var("s", ty);
            let x = var("x", element(s));
            let range = match op {
                Op::BigUnion => Term::exists(&[s], Term::and([s.is_in(sets), x.is_in(s)])),
                _ => Term::forall(&[s], s.is_in(sets).implies(x.is_in(s))),
            };
            set(&[x], range, x)
        }
        (Op::Compose | Op::Direct | Op::Parallel, &[p, q]) => {
            let ((w, x), (y, z)) = (pair(["w", "x"], p.ty().ends()), pair(["y", "z"], q.ty().ends()));
            let related = |start: Term| Term::and([w.maps_to(x).is_in(p), start.maps_to(z).is_in(q)]);
            match op {
                Op::Compose => set(&[w, x, z], related(x), w.maps_to(z)),
                Op::Direct => set(&[w, x, z], related(w), w.maps_to(x.maps_to(z))),
                _ => set(&[w, x, y, z], related(y), w.maps_to(y).maps_to(x.maps_to(z))),
            }
        }
        _ => unreachable!("{op:?} is not defined by a comprehension"),
    }
}
