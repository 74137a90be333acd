//! A fault tree, from invariants `F ⇒ (K ⇔ L)` (A. Tarasyuk, E. Troubitsyna and L. Laibinis, "Quantitative Verification of
//! System Safety in Event-B").
//!
//! F names the stage at which K is settled, and says nothing of later ones. So an invariant only proposes a gate: it is drawn
//! if K and L agree in every reachable state at the hazard's own stage.

use super::Marks;
use crate::logic::{Op, Symbol, Term};
use crate::model::{Located, Machine};
use crate::source::Span;

/// After so many nodes, conditions are left as they are.
const NODES: usize = 2_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    All,
    Any,
    /// Its input has held by the time that it does, but may not be enough.
    Needs,
    Fault,
    AbsentFault,
    /// What no invariant traces further.
    Condition,
}

pub struct Node {
    pub kind: Kind,
    /// A gate inside a formula has none.
    pub predicate: Option<Term>,
    /// The label of the invariant that gives its inputs.
    pub invariant: Option<Symbol>,
    pub inputs: Vec<Node>,
}

impl Node {
    fn leaf(kind: Kind, predicate: Term) -> Node {
        Node { kind, predicate: Some(predicate), invariant: None, inputs: Vec::new() }
    }

    fn gate(kind: Kind, inputs: impl IntoIterator<Item = Node>) -> Node {
        let flat =
            |input: Node| if input.kind == kind && input.predicate.is_none() { input.inputs } else { vec![input] };
        Node { kind, predicate: None, invariant: None, inputs: inputs.into_iter().flat_map(flat).collect() }
    }

    /// The gate for a predicate that holds just if this does.
    fn standing_for(self, predicate: Term, invariant: Option<Symbol>) -> Node {
        let gate = if self.predicate.is_some() { Node::gate(Kind::All, [self]) } else { self };
        Node { predicate: Some(predicate), invariant, ..gate }
    }

    fn has_fault(&self) -> bool {
        self.kind == Kind::Fault || self.inputs.iter().any(Node::has_fault)
    }
}

pub(super) struct Definition {
    label: Symbol,
    span: Span,
    /// K, which has no connective, and L.
    defined: Term,
    meaning: Term,
}

impl Definition {
    /// Those of a machine and its abstractions that speak of its own variables.
    pub fn all(machine: &Machine) -> Vec<Definition> {
        let (names, mut all) = (machine.names(), Vec::new());
        for invariant in machine.lineage().flat_map(|machine| &machine.invariants) {
            let conclusion = |part: Term| if part.op() == Op::Implies { part.arg(1).conjuncts() } else { vec![part] };
            for part in invariant.term.conjuncts().into_iter().flat_map(conclusion) {
                let (Op::Iff, &[defined, meaning]) = part.view() else { continue };
                if !is_connective(defined) && part.free().iter().all(|name| names.contains(name)) {
                    all.push(Definition { label: invariant.label.text, span: invariant.span, defined, meaning });
                }
            }
        }
        all
    }

    pub fn sides(&self) -> [Located; 2] {
        [self.defined, self.meaning].map(|term| Located { term, span: self.span })
    }
}

fn is_connective(term: Term) -> bool {
    matches!(term.op(), Op::Not | Op::And | Op::Or | Op::Implies)
}

/// The parts of a predicate between its connectives.
pub(super) fn atoms(whole: Located) -> Vec<Located> {
    if !is_connective(whole.term) {
        return vec![whole];
    }
    whole.term.args().iter().flat_map(|part| atoms(Located { term: *part, ..whole })).collect()
}

/// A predicate or its opposite, as one would write it.
fn signed(atom: Term, holds: bool) -> Term {
    match atom.view() {
        _ if holds => atom,
        (Op::Not, &[inner]) => inner,
        (Op::Eq, &[x, value]) if value.op() == Op::BoolTrue => x.equals(Term::new(Op::BoolFalse, [])),
        (Op::Eq, &[x, value]) if value.op() == Op::BoolFalse => x.equals(Term::new(Op::BoolTrue, [])),
        (Op::Eq, &[x, value]) => x.join(Op::Ne, value),
        _ => atom.negated(),
    }
}

pub(super) fn by_cut_sets(hazard: Term, cut_sets: &[Vec<Term>]) -> Node {
    let all = |set: &Vec<Term>| match set[..] {
        [] => Node::leaf(Kind::Condition, Term::truth(true)),
        [only] => Node::leaf(Kind::Fault, only),
        _ => Node::gate(Kind::All, set.iter().map(|fault| Node::leaf(Kind::Fault, *fault))),
    };
    let input = if let [only] = cut_sets { all(only) } else { Node::gate(Kind::Any, cut_sets.iter().map(all)) };
    Node { inputs: vec![input], ..Node::leaf(Kind::Needs, hazard) }
}

/// There is none if the invariants lead to no fault.
pub(super) fn by_invariants(
    machine: &Machine,
    hazard: Term,
    faults: &[Term],
    definitions: Vec<Definition>,
    marks: &Marks,
) -> Option<Node> {
    let mut builder = Builder { machine, faults, definitions, marks, path: Vec::new(), nodes: 0 };
    let traced = builder.definitions.iter().map(|own| own.defined).chain(faults.iter().copied());
    let traced = Vec::from_iter(traced.flat_map(|term| builder.variables(term)));
    let stage = Term::and(hazard.conjuncts().into_iter().filter(|part| !part.mentions_any(&traced)));
    let is_at_stage = |state: &usize| stage.op() == Op::True || holds(marks, stage, *state);
    let states = Vec::from_iter((0..marks.space.len()).filter(is_at_stage));
    let agrees = |own: &Definition| {
        states.iter().all(|state| marks.of(own.defined)[*state] == holds(marks, own.meaning, *state))
    };
    builder.definitions.retain(agrees);
    let root = builder.node(hazard, true);
    Some(if root.predicate == Some(hazard) { root } else { root.standing_for(hazard, None) }).filter(Node::has_fault)
}

fn holds(marks: &Marks, predicate: Term, state: usize) -> bool {
    let inner = |part: &Term| holds(marks, *part, state);
    match predicate.view() {
        (Op::Not, [part]) => !inner(part),
        (Op::And, parts) => parts.iter().all(inner),
        (Op::Or, parts) => parts.iter().any(inner),
        (Op::Implies, [premise, conclusion]) => !inner(premise) || inner(conclusion),
        _ => marks.of(predicate)[state],
    }
}

struct Builder<'a> {
    machine: &'a Machine,
    faults: &'a [Term],
    definitions: Vec<Definition>,
    marks: &'a Marks<'a>,
    /// The definitions above the node that is being made.
    path: Vec<usize>,
    nodes: usize,
}

impl Builder<'_> {
    fn variables(&self, term: Term) -> Vec<Term> {
        self.machine.variables.iter().map(|variable| variable.term).filter(|x| term.mentions(*x)).collect()
    }

    /// Whether two predicates on the same variables agree in every state, or differ in every one.
    fn likeness(&self, one: Term, other: Term) -> Option<bool> {
        let mut pairs = self.marks.of(one).iter().zip(self.marks.of(other)).map(|(a, b)| a == b);
        let first = pairs.next().filter(|_| self.variables(one) == self.variables(other))?;
        pairs.all(|agrees| agrees == first).then_some(first)
    }

    /// For a predicate, or for its opposite.
    fn node(&mut self, predicate: Term, holds: bool) -> Node {
        self.nodes += 1;
        let kind = if (predicate.op() == Op::And) == holds { Kind::All } else { Kind::Any };
        match predicate.view() {
            (Op::Not, &[part]) => self.node(part, !holds),
            (Op::And | Op::Or, parts) => Node::gate(kind, parts.iter().map(|part| self.node(*part, holds))),
            (Op::Implies, &[premise, conclusion]) => {
                Node::gate(kind, [self.node(premise, !holds), self.node(conclusion, holds)])
            }
            _ => self.atom(predicate, holds),
        }
    }

    fn atom(&mut self, atom: Term, holds: bool) -> Node {
        let as_fault = |fault: &Term| Some((*fault, self.likeness(atom, *fault)? == holds));
        if let Some((fault, is_present)) = self.faults.iter().filter_map(as_fault).max_by_key(|found| found.1) {
            return Node::leaf(if is_present { Kind::Fault } else { Kind::AbsentFault }, fault);
        }
        let mut unused =
            self.definitions.iter().enumerate().filter(|own| !self.path.contains(&own.0) && self.nodes < NODES);
        let found =
            unused.find_map(|(index, own)| Some((index, own.label, own.meaning, self.likeness(atom, own.defined)?)));
        let Some((index, label, meaning, agrees)) = found else {
            return Node::leaf(Kind::Condition, signed(atom, holds));
        };
        self.path.push(index);
        let below = self.node(meaning, agrees == holds);
        self.path.pop();
        below.standing_for(signed(atom, holds), Some(label))
    }
}
