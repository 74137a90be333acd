//! Predicates and values as circuits. A set is a short list of possible members, each with its condition.
//!
//! `None` is a formula that does not fit the bounds.

use std::rc::Rc;

use indexmap::IndexMap;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::Bounds;
use super::circuit::{Binder, Circuit, FALSE, Node, Sort, TRUE, truth};
use super::meaning;
use crate::eval::boundedness;
use crate::logic::{Arrow, Head, Op, Symbol, Term, Type, TypeKind};

/// The most members of a set whose bounds are known.
pub const KNOWN_MEMBERS: usize = 300;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sym {
    Scalar(Node),
    Pair(Rc<(Sym, Sym)>),
    /// Two entries may be equal.
    Set(Entries),
}

pub type Entries = Rc<[(Node, Sym)]>;

impl Sym {
    pub fn pair(left: Sym, right: Sym) -> Sym {
        Sym::Pair(Rc::new((left, right)))
    }
}

#[derive(Clone, Copy)]
pub struct Carrier {
    /// `None` if it is infinite.
    pub size: Option<Node>,
    /// An upper bound on the size.
    pub most: usize,
}

pub struct Encoder {
    pub circuit: Circuit,
    pub bounds: Bounds,
    pub carriers: IndexMap<Symbol, Carrier>,
    pub globals: FxHashMap<Term, Sym>,
    /// The bound variables, innermost last.
    pub locals: Vec<(Term, Sym)>,
    /// What has to hold for the lists to be long enough.
    pub limits: Vec<Node>,
    /// The steps that are left.
    pub work: usize,
    /// How many calls are being unfolded, one inside the other.
    pub calls: usize,
    /// How deep the unknown value of a datatype that is being made lies in others, and how many like it there are.
    pub nesting: (usize, usize),
    memo: FxHashMap<Term, Option<Sym>>,
}

impl Encoder {
    pub fn new(bounds: Bounds) -> Encoder {
        let (carriers, globals, locals, limits, memo) = Default::default();
        Encoder {
            circuit: Circuit::new(),
            bounds,
            carriers,
            globals,
            locals,
            limits,
            work: 0,
            calls: 0,
            nesting: (0, 1),
            memo,
        }
    }

    /// Gives a name a value, in place of any that it had.
    pub fn assign(&mut self, name: Term, value: Sym) {
        self.globals.insert(name, value);
        self.memo.retain(|term, _| !term.mentions(name));
    }

    /// The limits so far. What rested on them is forgotten, so that it asks for them again.
    pub fn take_limits(&mut self) -> Node {
        if !self.limits.is_empty() {
            self.memo.clear();
        }
        self.circuit.and(std::mem::take(&mut self.limits))
    }

    pub fn step(&mut self) -> Option<()> {
        self.work = self.work.checked_sub(1)?;
        Some(())
    }

    pub fn holds(&mut self, term: Term) -> Option<Node> {
        self.step()?;
        if let Some(simpler) = meaning::of_predicate(term) {
            return self.holds(simpler);
        }
        Some(match term.view() {
            (Op::True | Op::False, _) => truth(term.op() == Op::True),
            (Op::Not, &[inner]) => {
                let inner = self.holds(inner)?;
                self.circuit.not(inner)
            }
            (op @ (Op::And | Op::Or), parts) => {
                let (decisive, mut nodes) = (truth(op == Op::Or), Vec::new());
                for part in parts {
                    nodes.push(self.holds(*part)?);
                    if nodes.last() == Some(&decisive) {
                        return Some(decisive);
                    }
                }
                if op == Op::And { self.circuit.and(nodes) } else { self.circuit.or(nodes) }
            }
            (Op::Iff, &[a, b]) => {
                let (a, b) = (self.holds(a)?, self.holds(b)?);
                self.circuit.equal(a, b)
            }
            (Op::Exists, _) if boundedness(term).is_some_and(|(set, _)| self.value(set).is_some()) => TRUE,
            (Op::Exists, &[body]) => self.exists(term.bound(), body)?,
            (Op::Eq, &[a, b]) => match self.value(a).and_then(|a| Some((a, self.value(b)?))) {
                Some((a, b)) => self.equal(&a, &b)?,
                None => self.holds(meaning::of_equality(a, b)?)?,
            },
            (Op::Lt, &[a, b]) => {
                let (a, b) = (self.scalar(a)?, self.scalar(b)?);
                self.circuit.less(a, b)
            }
            (Op::In, &[member, set]) => self.membership(member, set)?,
            (Op::Finite, &[set]) => truth(self.is_finite(set)),
            (Op::Call(_), _) => self.truth_of(term)?,
            _ => return None,
        })
    }

    fn truth_of(&mut self, term: Term) -> Option<Node> {
        if let Sym::Scalar(node) = self.called(term)? { Some(node) } else { None }
    }

    /// A guess: what cannot be listed is mostly infinite.
    fn is_finite(&mut self, set: Term) -> bool {
        match set.op() {
            Op::Interval => true,
            Op::Carrier(name) => self.carriers[&name].size.is_some(),
            Op::Pow | Op::Pow1 | Op::Arrow(_) | Op::Product | Op::Union => {
                set.args().iter().all(|arg| self.is_finite(*arg))
            }
            _ => self.value(set).is_some(),
        }
    }

    fn membership(&mut self, member: Term, set: Term) -> Option<Node> {
        if set.call().is_some_and(|call| matches!(call.head, Head::Members(_))) && !set.is_type() {
            return self.truth_of(member.is_in(set));
        }
        let is_searched = matches!(set.op(), Op::Var(_) | Op::Apply | Op::Dom | Op::Ran | Op::Image | Op::Compose)
            || (matches!(set.op(), Op::Call(_) | Op::Cond) && meaning::of_membership(member, set).is_none());
        if is_searched && let Some(entries) = self.list(set) {
            let member = self.value(member)?;
            return self.among(&member, &entries);
        }
        match meaning::of_membership(member, set) {
            Some(meaning) => self.holds(meaning),
            None if member.ty().sides().is_some() && member.op() != Op::Maplet => {
                let (value, depth) = (self.value(member)?, self.locals.len());
                let named = self.named(&value, member.ty());
                let node = self.membership(named, set);
                self.locals.truncate(depth);
                node
            }
            None => None,
        }
    }

    /// A tree of ↦ over new local variables, which stands for a value.
    pub fn named(&mut self, value: &Sym, ty: Type) -> Term {
        if let (Sym::Pair(pair), Some((left, right))) = (value, ty.sides()) {
            return self.named(&pair.0, left).maps_to(self.named(&pair.1, right));
        }
        let name = Term::var(Symbol::new(&format!("#v{}", self.locals.len())), ty);
        self.locals.push((name, value.clone()));
        name
    }

    pub fn among(&mut self, member: &Sym, entries: &[(Node, Sym)]) -> Option<Node> {
        let mut cases = Vec::new();
        for (condition, entry) in entries {
            let same = self.equal(member, entry)?;
            if same != FALSE {
                cases.push(self.circuit.and([*condition, same]));
            }
        }
        Some(self.circuit.or(cases))
    }

    pub fn equal(&mut self, a: &Sym, b: &Sym) -> Option<Node> {
        self.step()?;
        Some(match (a, b) {
            (Sym::Scalar(a), Sym::Scalar(b)) => self.circuit.equal(*a, *b),
            (Sym::Pair(a), Sym::Pair(b)) => match self.equal(&a.0, &b.0)? {
                FALSE => FALSE,
                left => {
                    let right = self.equal(&a.1, &b.1)?;
                    self.circuit.and([left, right])
                }
            },
            (Sym::Set(a), Sym::Set(b)) => {
                let mut parts = Vec::new();
                for ((condition, member), other) in
                    a.iter().map(|entry| (entry, b)).chain(b.iter().map(|entry| (entry, a)))
                {
                    let cases = [self.circuit.not(*condition), self.among(member, other)?];
                    parts.push(self.circuit.or(cases));
                }
                self.circuit.and(parts)
            }
            _ => return None,
        })
    }

    pub fn scalar(&mut self, term: Term) -> Option<Node> {
        if let Sym::Scalar(node) = self.value(term)? { Some(node) } else { None }
    }

    pub fn list(&mut self, term: Term) -> Option<Entries> {
        if let Sym::Set(entries) = self.value(term)? { Some(entries) } else { None }
    }

    pub fn value(&mut self, term: Term) -> Option<Sym> {
        self.step()?;
        if term.is_var() {
            let local = self.locals.iter().rev().find(|(name, _)| *name == term);
            return local.map(|(_, value)| value).or_else(|| self.globals.get(&term)).cloned();
        }
        if self.locals.iter().any(|(name, _)| term.mentions(*name)) {
            return self.compute(term);
        }
        if let Some(known) = self.memo.get(&term) {
            return known.clone();
        }
        let value = self.compute(term);
        if self.work > 0 {
            self.memo.insert(term, value.clone());
        }
        value
    }

    fn compute(&mut self, term: Term) -> Option<Sym> {
        let args = term.args();
        match term.op() {
            Op::Maplet => Some(Sym::pair(self.value(args[0])?, self.value(args[1])?)),
            Op::Apply => {
                let result = Term::fresh("y", term.ty(), args);
                let entries = self.gather(&[result], args[1].maps_to(result).is_in(args[0]), result)?;
                Some(self.first_of(&entries, term.ty()))
            }
            Op::Call(call) if !matches!(call.head, Head::Members(_)) => self.called(term),
            Op::Cond => self.called(term),
            _ if term.ty().is_set() => self.members(term).map(Sym::Set),
            _ => self.number_or_truth(term).map(Sym::Scalar),
        }
    }

    fn members(&mut self, set: Term) -> Option<Entries> {
        let entries = match set.view() {
            (Op::Empty, _) => Vec::new(),
            (Op::Booleans, _) => vec![(TRUE, Sym::Scalar(FALSE)), (TRUE, Sym::Scalar(TRUE))],
            (Op::Enumeration, members) => {
                members.iter().map(|member| Some((TRUE, self.value(*member)?))).collect::<Option<_>>()?
            }
            (Op::Carrier(name), _) => {
                let (Carrier { size, most }, zero) = (self.carriers[&name], self.circuit.int(0));
                self.run(zero, size.filter(|_| most <= KNOWN_MEMBERS)?, most)
            }
            (Op::Interval, &[low, high]) => self.interval(low, high)?,
            (Op::Pow, &[base]) => {
                let base = self.list(base).filter(|base| base.len() <= self.bounds.members.min(4) + 2)?;
                let subset = |bits: usize| {
                    base.iter()
                        .enumerate()
                        .filter(|(i, _)| bits >> i & 1 == 1)
                        .map(|(_, entry)| entry.clone())
                        .collect()
                };
                (0..1 << base.len()).map(|bits| (TRUE, Sym::Set(subset(bits)))).collect()
            }
            (Op::Integers | Op::Naturals | Op::Naturals1 | Op::Reals, _) => return None,
            (Op::Call(_), _) => {
                let element = set.ty().element().filter(|element| element.cases().all(|fields| fields.is_empty()))?;
                (0..element.cases().count())
                    .map(|index| Some((TRUE, self.value(Term::construct(element, index, &[]))?)))
                    .collect::<Option<_>>()?
            }
            (Op::Comprehension, &[range, member]) => return self.gather(set.bound(), range, member),
            _ => {
                let (vars, member) = meaning::pattern(set.ty().element()?, &[set]);
                return self.gather(&vars, meaning::of_membership(member, set)?, member);
            }
        };
        Some(entries.into())
    }

    fn interval(&mut self, low: Term, high: Term) -> Option<Vec<(Node, Sym)>> {
        let (low, end) = (self.scalar(low)?, self.scalar(high.join(Op::Add, Term::int(1)))?);
        let length = self.circuit.arithmetic("-", end, low);
        let most = match self.circuit.constant(length) {
            Some(length) => length.to_integer().max(0.into()).to_usize().filter(|length| *length <= KNOWN_MEMBERS)?,
            None if self.bounds.is_wide || !self.circuit.is_ground(length) => return None,
            None => {
                let most = self.circuit.int(self.bounds.span);
                self.limits.push(self.circuit.at_most(length, most));
                self.bounds.span
            }
        };
        Some(self.run(low, end, most))
    }

    /// So many numbers from `start` on, each a member if it is below `end`.
    fn run(&mut self, start: Node, end: Node, count: usize) -> Vec<(Node, Sym)> {
        let entry = |step: usize| {
            let step = self.circuit.int(step);
            let number = self.circuit.arithmetic("+", start, step);
            (self.circuit.less(number, end), Sym::Scalar(number))
        };
        (0..count).map(entry).collect()
    }

    /// The first entry whose condition holds, and any value if none does.
    pub fn first_of(&mut self, entries: &[(Node, Sym)], ty: Type) -> Sym {
        let Some(((_, last), rest)) = entries.split_last() else { return self.fresh(ty, None).0 };
        rest.iter().rev().fold(last.clone(), |otherwise, (condition, then)| self.choose(*condition, then, &otherwise))
    }

    pub fn choose(&mut self, condition: Node, then: &Sym, otherwise: &Sym) -> Sym {
        match (then, otherwise) {
            _ if then == otherwise => then.clone(),
            (Sym::Scalar(a), Sym::Scalar(b)) => Sym::Scalar(self.circuit.choose(condition, *a, *b)),
            (Sym::Pair(a), Sym::Pair(b)) => {
                Sym::pair(self.choose(condition, &a.0, &b.0), self.choose(condition, &a.1, &b.1))
            }
            (Sym::Set(a), Sym::Set(b)) => {
                let unless = self.circuit.not(condition);
                let sides = a.iter().map(|entry| (condition, entry)).chain(b.iter().map(|entry| (unless, entry)));
                let entries =
                    sides.map(|(side, (own, member))| (self.circuit.and([side, *own]), member.clone())).collect();
                Sym::Set(self.merged(entries))
            }
            _ => then.clone(),
        }
    }

    /// One entry for each form of member.
    pub fn merged(&mut self, entries: Vec<(Node, Sym)>) -> Entries {
        let mut conditions: IndexMap<Sym, Vec<Node>, rustc_hash::FxBuildHasher> = IndexMap::default();
        for (condition, member) in entries.into_iter().filter(|entry| entry.0 != FALSE) {
            conditions.entry(member).or_default().push(condition);
        }
        conditions.into_iter().map(|(member, cases)| (self.circuit.or(cases), member)).collect()
    }

    /// An unknown value of a type, and the condition that keeps it within the carrier sets.
    pub fn fresh(&mut self, ty: Type, binder: Option<Binder>) -> (Sym, Node) {
        let mut input = |sort| (Sym::Scalar(self.circuit.input(sort, binder)), TRUE);
        match ty.kind() {
            TypeKind::Bool | TypeKind::Predicate => input(Sort::Bool),
            TypeKind::Int => input(Sort::Int),
            TypeKind::Real => input(Sort::Real),
            TypeKind::Carrier(name) => {
                let (number, zero) = (self.circuit.input(Sort::Int, binder), self.circuit.int(0));
                let below = self.carriers[&name].size.map_or(TRUE, |size| self.circuit.less(number, size));
                let above = self.circuit.at_most(zero, number);
                (Sym::Scalar(number), self.circuit.and([above, below]))
            }
            TypeKind::Pair(left, right) => {
                let (left, right) = (self.fresh(left, binder), self.fresh(right, binder));
                (Sym::pair(left.0, right.0), self.circuit.and([left.1, right.1]))
            }
            TypeKind::Set(element) => self.fresh_subset(Term::of_type(element), binder),
            TypeKind::Data(..) => self.fresh_data(ty, binder),
        }
    }

    /// An unknown subset of a set, or else an unknown small set of its type.
    pub fn fresh_subset(&mut self, set: Term, binder: Option<Binder>) -> (Sym, Node) {
        let (element, slots) = (set.ty().element().unwrap_or_else(Type::int), self.bounds.members);
        let most = if element.holds_a_set() {
            8
        } else if element.sides().is_some() {
            6 * slots * slots
        } else {
            KNOWN_MEMBERS
        };
        let (mut entries, mut ranges) = (Vec::new(), Vec::new());
        match self.list(set).filter(|all| all.len() <= most) {
            Some(all) => entries.extend(all.iter().cloned()),
            None => {
                for (member, range) in (0..slots).map(|_| self.fresh(element, binder)) {
                    entries.push((TRUE, member));
                    ranges.push(range);
                }
            }
        }
        (Sym::Set(self.some_of(entries, binder)), self.circuit.and(ranges))
    }

    /// An unknown partner for each member of the source, if that can be listed. With `is_frozen`, the sets in the target are known.
    pub fn function(&mut self, arrow: Arrow, source: Term, target: Term, is_frozen: bool) -> Option<(Sym, Node)> {
        let most = 6 * self.bounds.members.pow(2);
        let is_short = |points: &Entries| arrow.total || points.len() <= most;
        let points = (arrow.total || source.op() != Op::Interval).then(|| self.list(source)).flatten();
        let (mut pairs, mut ranges) = (Vec::new(), Vec::new());
        for (condition, point) in points.filter(is_short)?.iter() {
            let (partner, range) = match target.view() {
                (Op::Pow | Op::Pow1, &[base]) if is_frozen => self.fresh_subset(base, None),
                (Op::Arrow(_), &[a, b]) if is_frozen => self.fresh_subset(a.join(Op::Product, b), None),
                _ => self.fresh(target.ty().element()?, None),
            };
            pairs.push((*condition, Sym::pair(point.clone(), partner)));
            ranges.push(range);
        }
        let pairs = if arrow.total { pairs.into() } else { self.some_of(pairs, None) };
        Some((Sym::Set(pairs), self.circuit.and(ranges)))
    }

    /// The entries, each of which may now be left out.
    pub fn some_of(&mut self, entries: Vec<(Node, Sym)>, binder: Option<Binder>) -> Entries {
        let optional = |(condition, member)| {
            let is_taken = self.circuit.input(Sort::Bool, binder);
            (self.circuit.and([condition, is_taken]), member)
        };
        entries.into_iter().map(optional).collect()
    }
}
