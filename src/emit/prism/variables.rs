//! PRISM's variables for each of the machine's, with ranges from the invariants or else from the reachable states.

use indexmap::IndexMap;

use super::formula::{Shape, Translator, is_scalar};
use super::integers::INT;
use super::syntax::Expr;
use crate::eval::Value;
use crate::logic::{Op, Term, Type};
use crate::markov::Result;

/// The most PRISM variables for one set or function.
const CELLS: usize = 256;

/// A range, from each end with its value. PRISM needs two values in it, and a difference that fits an `int`.
fn bounds((first, low): (Expr, i64), (last, high): (Expr, i64)) -> Option<String> {
    let fits = [low, high, high.checked_sub(low)?].iter().all(|number| (number.unsigned_abs() as f64) < INT);
    fits.then(|| format!("[{first}..{}]", if low < high { last } else { Expr::atom(low + 1) }))
}

impl Translator {
    /// The shape of a variable, and the name and type of each of its cells.
    pub fn declare(
        &mut self,
        variable: Term,
        invariants: &[Term],
        seen: Option<(i64, i64)>,
    ) -> Result<(Shape, Vec<String>)> {
        let mut stated = invariants.iter().filter_map(|fact| match fact.view() {
            (Op::In, &[x, set]) if x == variable => Some(set),
            (Op::Subset, &[x, set]) if x == variable => Some(set.under(Op::Pow)),
            _ => None,
        });
        let shape = if is_scalar(variable.ty()) {
            let sets: Vec<Term> = stated.chain([Term::of_type(variable.ty())]).collect();
            self.number(variable, &sets, invariants, seen)
        } else {
            let whole = Term::of_type(variable.ty());
            stated.find_map(|set| self.spread(variable, set)).or_else(|| self.spread(variable, whole))
        };
        shape.ok_or_else(|| {
            let error = self.refuse(format_args!("`{variable}`, which has no small range that is known"));
            Box::new(error.help(
                "it needs an invariant such as `n ∈ 0‥9`, `s ⊆ 1‥9` or `f ∈ 1‥9 → BOOL`, over constants with values",
            ))
        })
    }

    /// The type of a cell with these values, which are in order.
    fn range(&mut self, values: &[Value], ty: Type) -> Option<String> {
        if ty == Type::bool() {
            return Some("bool".into());
        }
        let [low, high] = [values.first()?, values.last()?].map(|end| end.as_int()?.small());
        let [first, last] = [values.first()?, values.last()?].map(|end| self.literal(end, ty).ok());
        bounds((first?, low?), (last?, high?))
    }

    /// The type of a cell for an interval, whose ends may be formulas in open constants.
    fn interval(&mut self, low: Term, high: Term) -> Option<String> {
        let [first, last] = [low, high].map(|end| self.narrow(end).ok());
        match [low, high].map(|end| self.instance.value(end).ok()) {
            [Some(low), Some(high)] => bounds((first?, low.as_int()?.small()?), (last?, high.as_int()?.small()?)),
            _ => {
                let next = self.narrow(low.join(Op::Add, Term::int(1))).ok();
                let next =
                    self.instance.value(low).ok().and_then(|low| Some(Expr::atom(low.as_int()?.small()? + 1))).or(next);
                Some(format!("[{}..{}]", first?, Expr::call("max", &[last?, next?])))
            }
        }
    }

    fn number(
        &mut self,
        variable: Term,
        sets: &[Term],
        invariants: &[Term],
        seen: Option<(i64, i64)>,
    ) -> Option<(Shape, Vec<String>)> {
        let ty = variable.ty();
        let is_stateless = |this: &Self, set: Term| set.free().iter().all(|name| this.instance.is_constant(*name));
        let sets: Vec<Term> = sets.iter().copied().filter(|set| is_stateless(self, *set)).collect();
        let reached = seen.map(|(low, high)| Term::int(low).join(Op::Interval, Term::int(high)));
        let narrowed = self.narrowed(variable, invariants);
        let fits = |this: &mut Self, set: Term| {
            reached.filter(|_| ty == Type::int()).is_none_or(|reached| {
                let ends = [0, 1].map(|end| reached.arg(end).is_in(set));
                this.instance.value(Term::and(ends)) == Ok(Value::Bool(true))
            })
        };
        for set in sets.into_iter().chain(narrowed).chain(reached) {
            let values = self.candidates(set).ok();
            let range = match set.view() {
                _ if !fits(self, set) => None,
                (Op::Interval, &[low, high]) => self.interval(low, high),
                _ => values.as_ref().and_then(|values| self.range(values, ty)),
            };
            if let Some(range) = range {
                if let (Op::Interval, &[low, high]) = set.view() {
                    let size = self.size(low).max(self.size(high)).min(INT);
                    self.sizes.insert(variable, size);
                }
                let name = self.names.fresh(&variable.to_string());
                return Some((Shape::Scalar(Expr::atom(&name), values), vec![format!("{name} : {range}")]));
            }
        }
        None
    }

    /// The interval that comparisons in the invariants confine an integer to.
    fn narrowed(&mut self, variable: Term, invariants: &[Term]) -> Option<Term> {
        let is_alone =
            |fact: &&Term| fact.free().iter().all(|name| *name == variable || self.instance.is_constant(*name));
        let facts: Vec<Term> = invariants.iter().filter(is_alone).copied().collect();
        let set = self
            .instance
            .evaluator
            .candidates(variable, &facts, &[variable])
            .ok()
            .filter(|_| variable.ty() == Type::int())?;
        let set = self.instance.evaluator.universe.term(&set, variable.ty().set());
        let [low, high] =
            [Op::Min, Op::Max].map(|end| Some(Term::int(self.instance.value(set.under(end)).ok()?.as_int()?.big())));
        Some(low?.join(Op::Interval, high?))
    }

    /// The cells of a variable that is a member of `set`, which is a set of sets.
    fn spread(&mut self, variable: Term, set: Term) -> Option<(Shape, Vec<String>)> {
        let (keys, values) = match set.view() {
            _ if !set.free().iter().all(|name| self.instance.is_constant(*name)) => return None,
            (Op::Arrow(arrow), &[source, target])
                if arrow.functional && arrow.total && target.ty().element().is_some_and(is_scalar) =>
            {
                (source, Some(target))
            }
            (Op::Arrow(_), &[source, target]) => (source.join(Op::Product, target), None),
            (Op::Pow | Op::Pow1, &[members]) => (members, None),
            _ => return None,
        };
        let (key_type, keys) = (keys.ty().element()?, self.candidates(keys).ok().filter(|keys| keys.len() <= CELLS)?);
        let (range, values) = match values {
            Some(target) => {
                let values = self.candidates(target).ok()?;
                (self.range(&values, target.ty().element()?)?, Some(values))
            }
            None => ("bool".into(), None),
        };
        let cell = |key: Value| {
            let name =
                self.names.fresh(&format!("{variable}_{}", self.instance.evaluator.universe.show(&key, key_type)));
            (key, Expr::atom(name))
        };
        let cells: IndexMap<Value, Expr> = keys.into_iter().map(cell).collect();
        let declarations = cells.values().map(|name| format!("{name} : {range}")).collect();
        Some((
            values.map_or_else(|| Shape::Set(cells.clone()), |values| Shape::Table(cells.clone(), values)),
            declarations,
        ))
    }

    /// Each cell of a variable, with what it holds once the variable has this value.
    pub fn assign(&mut self, variable: Term, value: Term) -> Result<Vec<(Expr, Expr)>> {
        match self.shapes[&variable].clone() {
            Shape::Scalar(name, _) => Ok(vec![(name, self.narrow(value)?)]),
            Shape::Set(cells) => {
                cells.into_iter().map(|(member, cell)| Ok((cell, self.has(value, &member)?))).collect()
            }
            Shape::Table(cells, _) => {
                cells.into_iter().map(|(key, cell)| Ok((cell, self.image(value, &key)?))).collect()
            }
        }
    }
}
