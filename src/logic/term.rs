//! Interned, typed terms. Predicates and expressions share one representation.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::OnceLock;

use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::intern::Interner;
use super::{Head, Op, Symbol, Type, TypeKind};

pub(super) struct Node {
    op: Op,
    bound: Box<[Term]>,
    args: Box<[Term]>,
    ty: Type,
    hash: u64,
    size: u32,
    has_binder: bool,
    counts: bool,
    has_calls: bool,
    free: OnceLock<Box<[Term]>>,
    pub(super) canonical: OnceLock<Term>,
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        self.hash == other.hash
            && self.op == other.op
            && self.ty == other.ty
            && self.args == other.args
            && self.bound == other.bound
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

/// A typed predicate or expression. Copying, comparing and hashing take constant time.
///
/// A variable is its name together with its type. Bound variables are named, so `==` tells `∀x·P(x)` from `∀y·P(y)`:
/// see [`Term::identical`].
#[derive(Clone, Copy, Eq)]
pub struct Term(pub(super) &'static Node);

impl Term {
    pub(super) fn intern(op: Op, bound: Box<[Term]>, args: Box<[Term]>, ty: Type) -> Term {
        static TERMS: Interner<Node> = Interner::new();
        let hash = FxBuildHasher.hash_one((op, &bound, &args, ty));
        let size = args.iter().fold(1_u32, |size, arg| size.saturating_add(arg.0.size));
        let has_binder = !bound.is_empty() || args.iter().any(|arg| arg.0.has_binder);
        let counts = op == Op::Card || args.iter().any(|arg| arg.0.counts);
        let has_calls = matches!(op, Op::Call(_)) || args.iter().any(|arg| arg.0.has_calls);
        Term(TERMS.intern(Node {
            op,
            bound,
            args,
            ty,
            hash,
            size,
            has_binder,
            counts,
            has_calls,
            free: OnceLock::new(),
            canonical: OnceLock::new(),
        }))
    }

    pub fn op(self) -> Op {
        self.0.op
    }

    pub fn args(self) -> &'static [Term] {
        &self.0.args
    }

    pub fn arg(self, index: usize) -> Term {
        self.0.args[index]
    }

    /// The variables that this node binds.
    pub fn bound(self) -> &'static [Term] {
        &self.0.bound
    }

    pub fn ty(self) -> Type {
        self.0.ty
    }

    /// The head and the operands, for matching: `(Op::In, &[x, set])`.
    pub fn view(self) -> (Op, &'static [Term]) {
        (self.op(), self.args())
    }

    /// The number of nodes, were the term written out.
    pub fn size(self) -> usize {
        self.0.size as usize
    }

    pub fn has_binder(self) -> bool {
        self.0.has_binder
    }

    /// Whether `card` occurs in it.
    pub fn counts(self) -> bool {
        self.0.counts
    }

    /// Whether something that a theory declares occurs in it.
    pub fn has_calls(self) -> bool {
        self.0.has_calls
    }

    /// A number that depends on the term alone, to put terms in an order that is the same in every run.
    pub fn rank(self) -> u64 {
        self.0.hash
    }

    /// The name of a variable or a carrier set.
    pub fn name(self) -> Option<Symbol> {
        if let Op::Var(name) | Op::Carrier(name) = self.op() { Some(name) } else { None }
    }

    pub fn is_var(self) -> bool {
        matches!(self.op(), Op::Var(_))
    }

    pub fn as_int(self) -> Option<&'static BigInt> {
        if let Op::Int(value) = self.op() { Some(value) } else { None }
    }

    /// The free variables, in order of first occurrence. Carrier sets are not variables.
    pub fn free(self) -> &'static [Term] {
        self.0.free.get_or_init(|| {
            if self.is_var() {
                return Box::new([self]);
            }
            let inner = self.args().iter().flat_map(|arg| arg.free()).copied();
            let distinct: IndexSet<Term, FxBuildHasher> = inner.filter(|var| !self.bound().contains(var)).collect();
            distinct.into_iter().collect()
        })
    }

    pub fn mentions(self, var: Term) -> bool {
        self.free().contains(&var)
    }

    pub fn mentions_any(self, vars: &[Term]) -> bool {
        vars.iter().any(|var| self.mentions(*var))
    }

    /// Visits each distinct subterm once, parents first.
    pub fn visit(self, visitor: &mut impl FnMut(Term)) {
        self.visit_new(&mut FxHashSet::default(), visitor);
    }

    /// Like [`Term::visit`], passing over what is in `seen`.
    pub fn visit_new(self, seen: &mut FxHashSet<Term>, visitor: &mut impl FnMut(Term)) {
        if seen.insert(self) {
            visitor(self);
            for child in self.bound().iter().chain(self.args()) {
                child.visit_new(seen, visitor);
            }
        }
    }

    /// Whether the term or one of its subterms passes the test.
    pub fn any(self, test: &mut impl FnMut(Term) -> bool) -> bool {
        test(self) || self.args().iter().any(|arg| arg.any(test))
    }

    /// Whether it binds a variable that holds a set.
    pub fn quantifies_sets(self) -> bool {
        self.has_binder() && self.any(&mut |term| term.bound().iter().any(|var| var.ty().holds_a_set()))
    }

    /// The carrier sets that the term or its types mention, in order of first occurrence.
    pub fn carriers(self) -> Vec<Symbol> {
        let mut found = Vec::new();
        self.visit(&mut |term| {
            for ty in term.call().map_or(&[][..], |call| &call.get().types).iter().chain([&term.ty()]) {
                ty.any(&mut |kind| {
                    if let TypeKind::Carrier(name) = kind
                        && !found.contains(&name)
                    {
                        found.push(name);
                    }
                    false
                });
            }
        });
        found
    }

    /// The operands of nested `op`s, left to right; the term itself if it has another head.
    pub fn operands(self, op: Op) -> Vec<Term> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            if term.op() == op {
                pending.extend(term.args().iter().rev());
            } else {
                found.push(term);
            }
        }
        found
    }

    pub fn conjuncts(self) -> Vec<Term> {
        self.operands(Op::And)
    }

    /// Whether the term is a set that holds every value of its type, by its form alone.
    pub fn is_type(self) -> bool {
        match self.op() {
            Op::Integers | Op::Booleans | Op::Reals | Op::Carrier(_) => true,
            Op::Pow | Op::Product | Op::Arrow(super::Arrow::RELATION) => self.args().iter().all(|arg| arg.is_type()),
            Op::Call(call) => matches!(call.head, Head::Members(_)) && self.args().iter().all(|arg| arg.is_type()),
            _ => false,
        }
    }

    /// The pattern and body of a comprehension that has the form of a λ.
    pub fn as_lambda(self) -> Option<(Term, Term)> {
        let (Op::Comprehension, &[_, member]) = self.view() else { return None };
        let (Op::Maplet, &[pattern, body]) = member.view() else { return None };
        (pattern.operands(Op::Maplet) == self.bound()).then_some((pattern, body))
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}
