//! Datatypes and the operators of theories. A value of a datatype is a set of one member: its constructor's index, paired
//! with a list of its fields.

use num_traits::ToPrimitive;

use super::circuit::{Binder, Node, Sort, TRUE};
use super::encode::{Encoder, Sym};
use crate::eval::Value;
use crate::logic::{Head, Meaning, Op, Term, Type, TypeKind};

/// The most values of datatypes in one unknown value, and how deeply they may nest.
const NODES: usize = 14;
const DEPTH: usize = 4;
/// The most parts of a value that is built. They may be shared, and so double with each step of a run.
const PARTS: usize = 20_000;

fn count(value: &Sym, room: &mut usize) -> Option<()> {
    *room = room.checked_sub(1)?;
    match value {
        Sym::Scalar(_) => Some(()),
        Sym::Pair(pair) => count(&pair.0, room).and_then(|()| count(&pair.1, room)),
        Sym::Set(entries) => entries.iter().try_for_each(|(_, member)| count(member, room)),
    }
}

impl Encoder {
    pub fn tagged(&mut self, constructor: usize, fields: Vec<Sym>) -> Sym {
        let list = fields.into_iter().rfold(Sym::Scalar(TRUE), |rest, field| Sym::pair(field, rest));
        Sym::pair(Sym::Scalar(self.circuit.int(constructor)), list)
    }

    /// Each constructor that a term may have, with the condition for that and its fields.
    fn cases(&mut self, term: Term) -> Option<Vec<(Node, usize, Vec<Sym>)>> {
        let entries = self.list(term)?;
        let case = |(condition, entry): &(Node, Sym)| {
            let Sym::Pair(pair) = entry else { return None };
            let (Sym::Scalar(tag), mut rest, mut fields) = (&pair.0, &pair.1, Vec::new()) else { return None };
            while let Sym::Pair(pair) = rest {
                fields.push(pair.0.clone());
                rest = &pair.1;
            }
            Some((*condition, self.circuit.constant(*tag)?.to_integer().to_usize()?, fields))
        };
        entries.iter().map(case).collect()
    }

    /// What a term unfolds to for each constructor of the operand at an index.
    fn by_cases(&mut self, term: Term, index: usize) -> Option<Vec<(Node, Sym)>> {
        let (ty, mut results) = (term.arg(index).ty(), Vec::new());
        for (condition, constructor, fields) in self.cases(term.arg(index))? {
            let (depth, mut args) = (self.locals.len(), term.args().to_vec());
            let named =
                Vec::from_iter(fields.iter().zip(ty.fields(constructor)).map(|(field, ty)| self.named(field, ty)));
            args[index] = Term::construct(ty, constructor, &named);
            let result = term.with_args(args).unfolded().and_then(|(_, value)| self.formula(value));
            self.locals.truncate(depth);
            results.push((condition, result?));
        }
        Some(results)
    }

    fn formula(&mut self, term: Term) -> Option<Sym> {
        if term.ty().is_predicate() { self.holds(term).map(Sym::Scalar) } else { self.value(term) }
    }

    /// The value of a call or a `COND`, or a membership in the set of a datatype.
    pub fn called(&mut self, term: Term) -> Option<Sym> {
        // A recursion with a measure need not end on unknown values.
        const CALLS: usize = 12;
        self.calls += 1;
        let results = if self.calls > CALLS { None } else { self.results(term) };
        self.calls -= 1;
        Some(self.first_of(&results?, term.ty()))
    }

    fn results(&mut self, term: Term) -> Option<Vec<(Node, Sym)>> {
        let only = |value: Sym| Some(vec![(TRUE, value)]);
        let call = match term.view() {
            (Op::Call(call), _) => call,
            (Op::Cond, &[test, yes, no]) => {
                let test = self.holds(test)?;
                let cases = [(test, yes), (self.circuit.not(test), no)].into_iter();
                let possible = cases.filter(|(condition, _)| *condition != super::circuit::FALSE);
                return possible.map(|(condition, value)| Some((condition, self.value(value)?))).collect();
            }
            _ => return self.by_cases(term, 0),
        };
        match (call.head, call.definition().map(|definition| &definition.meaning)) {
            (Head::Constructor(_, constructor), _) => {
                let fields: Vec<Sym> = term.args().iter().map(|field| self.value(*field)).collect::<Option<_>>()?;
                let mut room = PARTS;
                fields.iter().try_for_each(|field| count(field, &mut room))?;
                only(Sym::Set([(TRUE, self.tagged(constructor, fields))].into()))
            }
            (Head::Destructor(_, constructor, field), _) => {
                let cases = self.cases(term.arg(0))?.into_iter().filter(|case| case.1 == constructor);
                Some(cases.map(|(condition, _, mut fields)| (condition, fields.swap_remove(field))).collect())
            }
            (_, Some(Meaning::Cases(index, _))) => self.by_cases(term, *index),
            (_, Some(Meaning::Graph)) => {
                let graph = *term.args().last()?;
                only(self.formula(match term.written().iter().copied().reduce(Term::maps_to) {
                    None => graph,
                    Some(tuple) if term.ty().is_predicate() => tuple.is_in(graph),
                    Some(tuple) => graph.join(Op::Apply, tuple),
                })?)
            }
            _ => only(self.formula(term.unfolded()?.1)?),
        }
    }

    /// An unknown value of a datatype, and what keeps it within bounds. It has no case at all where those leave none.
    pub fn fresh_data(&mut self, ty: Type, binder: Option<Binder>) -> (Sym, Node) {
        let nested =
            |fields: &Vec<Type>| fields.iter().filter(|field| field.any(&mut |kind| kind == ty.kind())).count();
        let (tag, outer) = (self.circuit.input(Sort::Int, binder), self.nesting);
        let width = outer.1 * ty.cases().map(|fields| nested(&fields)).sum::<usize>().max(1);
        self.nesting = (outer.0 + 1, width);
        let (mut entries, mut allowed) = (Vec::new(), Vec::new());
        let is_last = outer.0 + 1 >= DEPTH || width > NODES;
        for (constructor, fields) in ty.cases().enumerate().filter(|(_, fields)| !is_last || nested(fields) == 0) {
            let (values, mut limits): (Vec<Sym>, Vec<Node>) =
                fields.into_iter().map(|field| self.fresh(field, binder)).unzip();
            let number = self.circuit.int(constructor);
            let is_it = self.circuit.equal(tag, number);
            entries.push((is_it, self.tagged(constructor, values)));
            limits.push(is_it);
            allowed.push(self.circuit.and(limits));
        }
        self.nesting = outer;
        (Sym::Set(entries.into()), self.circuit.or(allowed))
    }
}

/// A value as it was read from a model, with true values of datatypes in it. `None` where one has no single case.
pub fn untagged(value: &Value, ty: Type) -> Option<Value> {
    Some(match (value, ty.kind()) {
        _ if !ty.any(&mut |kind| matches!(kind, TypeKind::Data(..))) => value.clone(),
        (Value::Pair(pair), TypeKind::Pair(left, right)) => {
            Value::pair(untagged(&pair.0, left)?, untagged(&pair.1, right)?)
        }
        (_, TypeKind::Set(element)) => {
            Value::set(value.members()?.iter().map(|member| untagged(member, element)).collect::<Option<_>>()?)
        }
        _ => {
            let [Value::Pair(pair)] = value.members()? else { return None };
            let (constructor, mut rest, mut fields) = (pair.0.as_int()?.to_usize()?, &pair.1, Vec::new());
            for ty in ty.fields(constructor) {
                let Value::Pair(pair) = rest else { return None };
                fields.push(untagged(&pair.0, ty)?);
                rest = &pair.1;
            }
            Value::data(constructor, fields)
        }
    })
}
