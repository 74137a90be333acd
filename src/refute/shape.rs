//! What the facts suggest about each name and carrier set. It only steers the search: nothing here is trusted.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::eval::{Dice, Int};
use crate::logic::{Arrow, Op, Symbol, Term, Type, TypeKind};

#[derive(Clone, Debug, Default)]
pub struct Shape {
    /// What it equals.
    pub definition: Option<Term>,
    /// A set that it is in.
    pub typing: Option<Term>,
    /// Parts of a function, as `f(a) = b` and `∀x·P ⇒ f(x) = E` give them.
    pub cases: Vec<Term>,
    /// The whole of a function, as `∀x, y·f(x) = y ⇔ P` gives it.
    pub graph: Option<Term>,
    /// Sets that it includes.
    pub included: Vec<Term>,
}

impl Shape {
    /// The names that are best chosen first.
    pub fn needs(&self) -> Vec<Term> {
        let defining = self.included.iter().filter(|part| part.op() == Op::Comprehension);
        self.definition
            .iter()
            .chain(&self.typing)
            .chain(&self.cases)
            .chain(&self.graph)
            .chain(defining)
            .flat_map(|term| term.free())
            .copied()
            .collect()
    }

    pub fn using_only(mut self, is_known: impl Fn(Term) -> bool) -> Shape {
        let is_usable = |term: &Term| term.free().iter().all(|name| is_known(*name));
        self.cases.retain(is_usable);
        self.included.retain(is_usable);
        let [definition, typing, graph] = [self.definition, self.typing, self.graph].map(|term| term.filter(is_usable));
        Shape { definition, typing, graph, ..self }
    }

    /// The arrow, source and target, if it is typed as a relation.
    pub fn arrow(&self) -> Option<(Arrow, Term, Term)> {
        let (Op::Arrow(arrow), &[source, target]) = self.typing?.view() else { return None };
        Some((arrow, source, target))
    }

    /// A function that is not constant, and can be written down even if its domain is infinite.
    pub fn formula(&self, dice: &mut Dice) -> Option<Term> {
        let (_, source, target) = self.arrow().filter(|(_, a, b)| a.ty() == b.ty())?;
        let n = Term::fresh("n", source.ty().element()?, &[source, target]);
        let function = |body| Term::bind(Op::Comprehension, [n], [n.is_in(source), n.maps_to(body)]);
        if n.ty() != Type::int() {
            return Some(function(n));
        }
        let k = Term::int(dice.landmark().filter(|_| dice.rng.bool()).unwrap_or(Int::new(2)).big());
        let steps = [Op::Add, Op::Sub].map(|op| n.join(op, Term::int(1)));
        let others = [
            n,
            n,
            n.join(Op::Add, k),
            k.join(Op::Sub, n),
            k.join(Op::Mul, n),
            n.join(Op::Mul, n),
            n.join(Op::Mod, k),
            k.join(Op::Power, n),
        ];
        let function = function(dice.rng.choice([&steps[..], &others].concat())?);
        // To swap two results keeps every property that an arrow can demand.
        let [a, b] = [0, dice.rng.i64(1..=3)].map(|number| Term::int(number + i64::from(dice.rng.bool())));
        let swap = Term::new(
            Op::Enumeration,
            [a.maps_to(function.join(Op::Apply, b)), b.maps_to(function.join(Op::Apply, a))],
        );
        Some(if dice.one_in(4) { function.join(Op::Override, swap) } else { function })
    }

    /// For a function from tables of integers to integers: the sum of a table's values at some keys.
    pub fn sum(&self, keys: &[Term]) -> Option<Term> {
        let source = self.arrow()?.1;
        let table = Term::fresh("t", source.ty().element()?, &[&[source], keys].concat());
        let at = |key: &Term| {
            key.maps_to(Term::int(0)).under(Op::Enumeration).join(Op::Override, table).join(Op::Apply, *key)
        };
        let total = Term::fold(Op::Add, keys.iter().map(at))?;
        Some(Term::bind(Op::Comprehension, [table], [table.is_in(source), table.maps_to(total)]))
    }

    /// The carrier set of the keys, if it is a function from tables of integers to integers.
    pub fn summed_over(&self) -> Option<Symbol> {
        let (_, source, target) = self.arrow().filter(|(arrow, ..)| arrow.functional)?;
        let (keys, values) = source.ty().element()?.ends()?;
        let TypeKind::Carrier(carrier) = keys.kind() else { return None };
        (values == Type::int() && target.ty() == values.set()).then_some(carrier)
    }

    /// The set that consists of the parts which quantified facts give it.
    pub fn piecewise(&self) -> Option<Term> {
        let parts = self.cases.iter().chain(&self.included).copied();
        Term::fold(Op::Union, parts.clone()).filter(|_| parts.clone().any(|part| part.op() == Op::Comprehension))
    }

    /// A value for `name` with what it must include, and the results that it must give.
    pub fn adjusted(&self, name: Term) -> Term {
        let how = if self.arrow().is_some_and(|(arrow, ..)| arrow.functional) { Op::Override } else { Op::Union };
        let larger = self.included.iter().fold(name, |set, part| set.join(how, *part));
        self.cases.iter().fold(larger, |function, case| function.join(Op::Override, *case))
    }
}

pub fn shapes(facts: &[Term]) -> FxHashMap<Term, Shape> {
    let mut notes = Notes::default();
    for &fact in facts {
        match fact.view() {
            (Op::Eq, &[name, value] | &[value, name]) if name.is_var() => notes.define(name, value),
            (Op::In, &[member, set]) => {
                notes.give_type(member, set);
                notes.include(set, member.under(Op::Enumeration));
            }
            (Op::Subset | Op::StrictSubset, &[part, whole]) => {
                notes.give_type(part, whole.under(Op::Pow));
                notes.include(whole, part);
            }
            (Op::Partition, [whole, parts @ ..]) => {
                parts.iter().for_each(|part| notes.give_type(*part, whole.under(Op::Pow)));
                if parts.iter().all(|part| part.op() == Op::Enumeration) {
                    Term::fold(Op::Union, parts.iter().copied()).inspect(|all| notes.define(*whole, *all));
                }
            }
            _ => {}
        }
        notes.read_cases(&[], &[], fact);
    }
    notes.shapes
}

/// The shapes so far. Where two facts would make two names depend on each other, the earlier one counts.
#[derive(Default)]
struct Notes {
    shapes: FxHashMap<Term, Shape>,
    /// The names that some shape depends on.
    needed: FxHashSet<Term>,
}

impl Notes {
    /// The shape of a name, if it is one and may depend on a term.
    fn depending_on(&mut self, name: Term, term: Term) -> Option<&mut Shape> {
        let (mut pending, mut seen) = (term.free().to_vec(), FxHashSet::default());
        while let Some(other) = pending.pop().filter(|_| name.is_var()) {
            if other == name {
                return None;
            }
            if self.needed.contains(&name) && seen.insert(other) {
                pending.extend(self.shapes.get(&other).into_iter().flat_map(Shape::needs));
            }
        }
        self.needed.extend(term.free());
        name.is_var().then(|| self.shapes.entry(name).or_default())
    }

    fn define(&mut self, name: Term, value: Term) {
        if let Some(shape) = self.depending_on(name, value) {
            shape.definition.get_or_insert(value);
        }
    }

    fn give_type(&mut self, name: Term, set: Term) {
        if let Some(shape) = self
            .depending_on(name, set)
            .filter(|shape| shape.typing.is_none_or(|known| strength(set) > strength(known)))
        {
            shape.typing = Some(set);
        }
    }

    fn include(&mut self, name: Term, part: Term) {
        if name.is_var() {
            self.shapes.entry(name).or_default().included.push(part);
        }
    }

    /// Reads `∀vars·range ⇒ fact` as part of a definition.
    fn read_cases(&mut self, vars: &[Term], range: &[Term], fact: Term) {
        let is_taken = |var: &Term| vars.contains(var) || range.iter().any(|condition| condition.mentions(*var));
        match fact.view() {
            (Op::Forall, &[body]) if !fact.bound().iter().any(is_taken) => {
                self.read_cases(&[vars, fact.bound()].concat(), range, body)
            }
            (Op::Implies, &[condition, body]) if !vars.is_empty() => {
                self.read_cases(vars, &[range, &condition.conjuncts()].concat(), body)
            }
            (Op::And, parts) => parts.iter().for_each(|part| self.read_cases(vars, range, *part)),
            (Op::Eq, &[call, value] | &[value, call]) if call.op() == Op::Apply && !vars.contains(&call.arg(0)) => {
                let case = self.gathered(call.arg(0), vars, range, call.arg(1).maps_to(value));
                self.depending_on(call.arg(0), case).into_iter().for_each(|shape| shape.cases.push(case));
            }
            (Op::Iff, &[atom, meaning]) => match atom.view() {
                (Op::Eq, &[call, truth]) if truth.op() == Op::BoolTrue => {
                    self.read_cases(vars, range, call.equals(meaning.under(Op::Bool)))
                }
                (Op::Eq, &[result, call] | &[call, result])
                    if call.op() == Op::Apply && vars.contains(&result) && !vars.contains(&call.arg(0)) =>
                {
                    let graph =
                        self.gathered(call.arg(0), vars, &[range, &[meaning]].concat(), call.arg(1).maps_to(result));
                    self.depending_on(call.arg(0), graph).into_iter().for_each(|shape| shape.graph = Some(graph));
                }
                (Op::In, &[member, set]) if !vars.is_empty() && !vars.contains(&set) => {
                    let members = self.gathered(set, vars, &[range, &[meaning]].concat(), member);
                    self.depending_on(set, members).into_iter().for_each(|shape| shape.included.push(members));
                }
                _ => {}
            },
            _ => {}
        }
    }

    /// `{vars·range∣member}`, in which the domain of `name` is read as the source of its arrow.
    fn gathered(&self, name: Term, vars: &[Term], range: &[Term], member: Term) -> Term {
        let own_domain = |condition: &Term| match (condition.view(), self.shapes.get(&name).and_then(Shape::arrow)) {
            ((Op::In, &[x, set]), Some((_, source, _))) if set.view() == (Op::Dom, &[name]) => x.is_in(source),
            _ => *condition,
        };
        match vars {
            [] => member.under(Op::Enumeration),
            _ => Term::bind(Op::Comprehension, vars, [Term::and(range.iter().map(own_domain)), member]),
        }
    }
}

/// How much `x ∈ set` says of the form of x.
fn strength(set: Term) -> u8 {
    match set.op() {
        Op::Arrow(arrow) if arrow.functional => 2 + u8::from(arrow.total),
        _ => u8::from(!set.is_type()),
    }
}

/// The likely size of a carrier set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Exactly(usize),
    /// Finite, and perhaps in need of so many members.
    Finite(usize),
    /// Finite or not.
    Open(usize),
    Infinite,
}

pub fn extents(
    carriers: &[Symbol],
    facts: &[Term],
    enumerated: &IndexMap<Symbol, Vec<Term>>,
) -> IndexMap<Symbol, Extent> {
    let mut extents: IndexMap<Symbol, Extent> = carriers.iter().map(|carrier| (*carrier, Extent::Open(1))).collect();
    let literal = |term: Term| {
        let defines = |fact: &Term| (fact.op() == Op::Eq && fact.arg(0) == term).then(|| fact.arg(1).as_int())?;
        usize::try_from(term.as_int().or_else(|| facts.iter().find_map(defines))?).ok()
    };
    let mut widths: FxHashMap<Term, usize> = FxHashMap::default();
    // Twice, so that a part which is itself divided later counts in full.
    for fact in facts.iter().rev().chain(facts.iter().rev()) {
        let (whole, parts) = match fact.view() {
            (Op::Partition, [whole, parts @ ..]) => (*whole, parts),
            (Op::Subset, [part, whole]) => (*whole, std::slice::from_ref(part)),
            _ => continue,
        };
        let sum = parts.iter().map(|part| width(&widths, *part)).sum::<usize>().min(LIKELY_MEMBERS);
        widths.insert(whole, sum.max(width(&widths, whole)));
    }
    for fact in facts {
        let (set, news) = match fact.view() {
            (Op::Finite, &[set]) => (set, Extent::Finite(1)),
            (Op::Not, &[inner]) if inner.op() == Op::Finite => (inner.arg(0), Extent::Infinite),
            (Op::Eq | Op::Ge | Op::Gt, &[count, number]) if count.op() == Op::Card => match literal(number) {
                Some(size) if fact.op() == Op::Eq => (count.arg(0), Extent::Exactly(size)),
                Some(size) => (count.arg(0), Extent::Finite(size.saturating_add(1))),
                None => continue,
            },
            (Op::Eq, &[set, listing]) if listing.op() == Op::Enumeration => (set, Extent::Finite(listing.args().len())),
            (Op::Partition, &[set, ..]) => (set, Extent::Open(width(&widths, set))),
            _ => continue,
        };
        let Some(TypeKind::Carrier(carrier)) = set.ty().element().map(Type::kind) else { continue };
        let news = match news {
            Extent::Exactly(size) | Extent::Finite(size) if set.name() != Some(carrier) => Extent::Open(size),
            news => news,
        };
        extents[&carrier] = match (extents[&carrier], news) {
            (known @ (Extent::Exactly(_) | Extent::Infinite), _)
            | (_, known @ (Extent::Exactly(_) | Extent::Infinite)) => known,
            (Extent::Open(a), Extent::Open(b)) => Extent::Open(a.max(b)),
            (Extent::Open(a) | Extent::Finite(a), Extent::Open(b) | Extent::Finite(b)) => Extent::Finite(a.max(b)),
        };
    }
    // The target of an injection needs as many members as its source may have.
    for fact in facts {
        let (Op::In, &[f, set]) = fact.view() else { continue };
        let (Op::Arrow(Arrow { total: true, injective: true, .. }), Some((a, b))) = (set.op(), f.ty().ends()) else {
            continue;
        };
        let (TypeKind::Carrier(source), TypeKind::Carrier(target)) = (a.kind(), b.kind()) else { continue };
        if let (Extent::Open(needed) | Extent::Finite(needed), Extent::Open(size) | Extent::Finite(size)) =
            (extents[&source], &mut extents[&target])
        {
            *size = needed.max(*size);
        }
    }
    extents.extend(enumerated.iter().map(|(carrier, members)| (*carrier, Extent::Exactly(members.len()))));
    extents
}

/// The most members that a set is taken to need for its parts.
const LIKELY_MEMBERS: usize = 40;

fn width(known: &FxHashMap<Term, usize>, set: Term) -> usize {
    if set.op() == Op::Enumeration { set.args().len() } else { known.get(&set).copied().unwrap_or(1) }
}
