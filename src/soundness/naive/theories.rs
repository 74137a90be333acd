//! What the library's operators are meant to be, worked out without their definitions.

use super::{Naive, Set, Thing, binary, pair, pairs, sides};
use crate::logic::{Head, Op, Term, Type};

const NIL: Thing = Thing::Built(0, Vec::new());

fn members(thing: &Thing) -> Option<&Set> {
    if let Thing::Set(set) = thing { Some(set) } else { None }
}

fn number(thing: &Thing) -> Option<i64> {
    if let Thing::Number(number) = thing { Some(*number) } else { None }
}

/// The values of a sequence, or of a list.
fn items(thing: &Thing) -> Option<Vec<Thing>> {
    match thing {
        Thing::Built(_, fields) if fields.is_empty() => Some(Vec::new()),
        Thing::Built(_, fields) => Some([vec![fields[0].clone()], items(&fields[1])?].concat()),
        _ => {
            let value = |((at, value), index): ((&Thing, &Thing), i64)| (number(at)? == index).then(|| value.clone());
            pairs(members(thing)?).into_iter().zip(1..).map(value).collect()
        }
    }
}

fn sequence<'a>(items: impl IntoIterator<Item = &'a Thing>) -> Thing {
    Thing::Set(items.into_iter().zip(1..).map(|(item, index)| pair(&Thing::Number(index), item)).collect())
}

fn list<'a>(last_first: impl Iterator<Item = &'a Thing>) -> Thing {
    last_first.fold(NIL, |rest, item| Thing::Built(1, vec![item.clone(), rest]))
}

fn values(function: &Thing) -> Option<Vec<i64>> {
    let graph = members(function).filter(|graph| sides(graph).0.len() == graph.len())?;
    pairs(graph).into_iter().map(|(_, value)| number(value)).collect()
}

fn closed(relation: &Set) -> Option<Set> {
    let next = relation | &binary(Op::Compose, relation, relation)?;
    if next == *relation { Some(next) } else { closed(&next) }
}

impl Naive<'_> {
    /// A predicate gives 0 or 1.
    pub(super) fn call(&mut self, term: Term) -> Option<Thing> {
        let operands: Vec<Thing> = term.args().iter().map(|operand| self.value(*operand)).collect::<Option<_>>()?;
        let call = term.call()?;
        Some(match (call.head, call.head.name().as_str(), &operands[..]) {
            (Head::Constructor(_, index), ..) => Thing::Built(index, operands),
            (Head::Destructor(_, index, field), _, [Thing::Built(own, fields)]) if *own == index => {
                fields[field].clone()
            }
            (Head::Members(_), ..) if term.is_type() => Thing::Set(self.all(term.ty().element()?)?),
            (_, "size" | "length", [s]) => Thing::Number(items(s)?.len() as i64),
            (_, "first", [s]) => items(s)?.first()?.clone(),
            (_, "last", [s]) => items(s)?.pop()?,
            (_, "tail", [s]) => sequence(items(s)?.split_first()?.1),
            (_, "front", [s]) => sequence(items(s)?.split_last()?.1),
            (_, "rev", [s]) => sequence(items(s)?.iter().rev()),
            (_, "append", [s, x]) => sequence(items(s)?.iter().chain([x])),
            (_, "prepend", [x, s]) => sequence([x].into_iter().chain(&items(s)?)),
            (_, "concat", [s, t]) => sequence(items(s)?.iter().chain(&items(t)?)),
            (_, "elements", [l]) => Thing::Set(items(l)?.into_iter().collect()),
            (_, "join", [l, k]) => list(items(l)?.iter().chain(&items(k)?).rev()),
            (_, "reverse", [l]) => list(items(l)?.iter()),
            (_, "within", [x, l]) => Thing::Number(items(l)?.contains(x).into()),
            (_, "orElse", [Thing::Built(_, fields), default]) => fields.first().unwrap_or(default).clone(),
            (_, "sum", [f]) => Thing::Number(values(f)?.into_iter().try_fold(0, i64::checked_add)?),
            (_, "product", [f]) => Thing::Number(values(f)?.into_iter().try_fold(1, i64::checked_mul)?),
            (_, "power", [x, n]) => Thing::Number(number(x)?.checked_pow(number(n)?.try_into().ok()?)?),
            (_, "half", [Thing::Number(n @ (-2 | 0 | 2 | 4))]) => Thing::Number(n / 2),
            (_, "closure1", [r]) => Thing::Set(closed(members(r)?)?),
            (_, "closure", [r]) => Thing::Set(&closed(members(r)?)? | &self.set(Term::leaf(Op::Id, term.ty()))?),
            _ => return None,
        })
    }

    /// For `seq(S)` and the set of a datatype, which are too large to write out.
    pub(super) fn has_member(&mut self, set: Term, member: Term) -> Option<bool> {
        let (name, member) = (set.call()?.head.name(), self.value(member)?);
        let parts = match (name.as_str(), &member) {
            ("seq" | "List", _) => items(&member),
            ("Option", Thing::Built(_, fields)) => Some(fields.clone()),
            ("Either", Thing::Built(_, fields)) => Some(match &fields[..] {
                [_, Thing::Built(_, inner)] => inner.clone(),
                [Thing::Set(items)] => items.iter().cloned().collect(),
                _ => Vec::new(),
            }),
            _ => return Some(self.set(set)?.contains(&member)),
        };
        let allowed = if set.arg(0).is_type() { None } else { Some(self.set(set.arg(0))?) };
        Some(parts.is_some_and(|parts| allowed.is_none_or(|allowed| parts.iter().all(|part| allowed.contains(part)))))
    }

    /// Every value of a datatype, unless it is recursive.
    pub(super) fn all_built(&mut self, ty: Type) -> Option<Set> {
        let mut all = Set::new();
        for (index, fields) in ty.cases().enumerate() {
            let mut tuples = vec![Vec::new()];
            for field in fields {
                let values = self.all(Some(field).filter(|field| *field != ty)?)?;
                let longer = |tuple: &Vec<Thing>| {
                    Vec::from_iter(values.iter().map(|last| [&tuple[..], std::slice::from_ref(last)].concat()))
                };
                tuples = tuples.iter().flat_map(longer).collect();
            }
            all.extend(tuples.into_iter().map(|fields| Thing::Built(index, fields)));
        }
        Some(all)
    }
}
