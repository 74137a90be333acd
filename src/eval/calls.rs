//! The operators of theories, by their definitions.

use super::expression::FEW_MEMBERS;
use super::value::Combination;
use super::{Eval, Evaluator, Excess, MAX_PARTS, Stuck, Value};
use crate::logic::{Call, Definition, Head, Meaning, Op, Term};
use crate::source::limits::NESTING;

/// The levels of formulas that the calls in progress may have together, which the stack has room for.
const LEVELS: usize = 40 * NESTING;

impl Evaluator {
    pub(super) fn call(&mut self, term: Term, call: Call) -> Eval<Value> {
        match call.head {
            Head::Constructor(_, constructor) => {
                let (value, mut room) = (Value::data(constructor, self.operands(term)?), MAX_PARTS);
                fits(&value, &mut room).then_some(value).ok_or(Stuck::TooLarge(Excess::Parts))
            }
            Head::Destructor(_, constructor, field) => match self.expression(term.arg(0))? {
                Value::Data(data) if data.0 == constructor => Ok(data.1[field].clone()),
                _ => Err(Stuck::Undefined(term)),
            },
            Head::Members(datatype) => {
                let whole = call.types[datatype.written..].iter().map(|ty| self.universe.all_of(*ty));
                let whole: Vec<Value> = whole.collect::<Eval<_>>()?;
                Ok(Value::members_of(datatype, [self.operands(term)?, whole].concat()))
            }
            Head::Operator(_) if call.definition().is_some_and(|own| own.meaning == Meaning::Graph) => {
                self.by_graph(term)
            }
            Head::Operator(_) => self.inside(term, Evaluator::expression),
        }
    }

    fn operands(&mut self, term: Term) -> Eval<Vec<Value>> {
        term.args().iter().map(|operand| self.operand(*operand)).collect()
    }

    /// Works on the formula that defines a call, with the arguments bound.
    pub(super) fn inside<T>(&mut self, term: Term, work: impl FnOnce(&mut Evaluator, Term) -> Eval<T>) -> Eval<T> {
        let Definition { arguments, meaning, .. } = term.call().and_then(Call::definition).expect("an operator");
        let mut values = self.operands(term)?;
        let (names, formula) = match meaning {
            Meaning::Unknown | Meaning::Itself | Meaning::Graph => return Err(Stuck::Unbound(term)),
            Meaning::Value(value) | Meaning::Measured { value, .. } => (arguments.clone(), *value),
            Meaning::Cases(index, cases) => {
                let Value::Data(data) = values[*index].clone() else { unreachable!("the cases are of a datatype") };
                let case = cases.iter().find(|(pattern, _)| pattern.constructed() == Some(data.0));
                let (pattern, value) = case.expect("a case for each constructor");
                values.extend(data.1.iter().cloned());
                ([arguments, pattern.args()].concat(), *value)
            }
        };
        let levels = formula.size().min(NESTING) + 4;
        if self.levels + levels > LEVELS {
            return Err(Stuck::TooDeep);
        }
        self.levels += levels;
        let result = self.with(&names, &values, |this| this.admitted(term).and_then(|()| work(this, formula)));
        self.levels -= levels;
        result
    }

    /// Fails unless the condition of a call, whose arguments are bound, is true.
    fn admitted(&mut self, term: Term) -> Eval<()> {
        let condition = term.call().and_then(Call::definition).expect("an operator").condition;
        self.holds(condition)?.then_some(()).ok_or(Stuck::Undefined(term))
    }

    /// An axiomatic operator is what the last operand says.
    fn by_graph(&mut self, term: Term) -> Eval<Value> {
        let (values, definition) = (self.operands(term)?, term.call().and_then(Call::definition).expect("an operator"));
        self.with(&definition.arguments, &values, |this| this.admitted(term))?;
        let graph = &values[values.len() - 1];
        match values[..term.written().len()].iter().cloned().reduce(Value::pair) {
            None => Ok(graph.clone()),
            Some(tuple) if term.ty().is_predicate() => self.contains(graph, &tuple).map(Value::Bool),
            Some(tuple) => self.apply(graph, &tuple)?.ok_or(Stuck::Undefined(term)),
        }
    }

    /// `inter({c ∣ E ⊆ c ∧ …})`, where each E grows with c: the least set that obeys those rules, built up from ∅.
    pub(super) fn least_closed(&mut self, sets: Term) -> Option<Eval<Value>> {
        let (Op::Comprehension, &[set], &[range, member]) = (sets.op(), sets.bound(), sets.args()) else { return None };
        let rule = |part: Term| match part.view() {
            (Op::Subset, &[more, whole]) if whole == set && grows_with(more, set) => Some(more),
            (Op::In, &[one, whole]) if whole == set && !one.mentions(set) => Some(one.under(Op::Enumeration)),
            (Op::In | Op::Subset, &[_, whole]) if whole.is_type() => Some(set),
            _ => None,
        };
        let step = Term::fold(Op::Union, range.conjuncts().into_iter().map(rule).collect::<Option<Vec<_>>>()?)?;
        (member == set).then(|| {
            let mut reached = Value::empty();
            loop {
                let more = self.with(&[set], std::slice::from_ref(&reached), |this| this.value(step))?;
                if self.subset(&more, &reached)? {
                    return Ok(reached);
                }
                reached = self.combine(Combination::Union, reached, more)?;
                if !reached.is_plain() && self.estimate(&reached) > FEW_MEMBERS {
                    return Err(Stuck::Infinite);
                }
            }
        })
    }
}

/// Counts the constructors in a value. Parts may be shared, so a few steps can build one that no comparison would finish.
fn fits(value: &Value, room: &mut usize) -> bool {
    match value {
        Value::Data(data) => room.checked_sub(1).is_some_and(|left| {
            *room = left;
            data.1.iter().all(|field| fits(field, room))
        }),
        Value::Pair(pair) => fits(&pair.0, room) && fits(&pair.1, room),
        _ => true,
    }
}

/// Whether a set can only gain members as a variable does.
fn grows_with(term: Term, var: Term) -> bool {
    use Op::*;
    let fixed = |part: &Term| !part.mentions(var);
    match term.view() {
        _ if term == var || fixed(&term) => true,
        (
            Union | Inter | Product | Compose | ComposeBack | Image | Inverse | Dom | Ran | DomRestrict | RanRestrict,
            parts,
        ) => parts.iter().all(|part| grows_with(*part, var)),
        (Minus | RanSubtract, [kept, dropped]) | (DomSubtract, [dropped, kept]) => {
            fixed(dropped) && grows_with(*kept, var)
        }
        _ => false,
    }
}
