//! Cryptographic digests of values and of typed terms.

use std::cell::RefCell;
use std::fmt;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::logic::{Datatype, Head, Meaning, Op, Term, Type, TypeKind};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Digest(u128);

impl Digest {
    pub fn of(value: &(impl Hash + ?Sized)) -> Digest {
        let mut bytes = Bytes(Vec::new());
        value.hash(&mut bytes);
        bytes.digest()
    }

    pub fn of_sequent(hypotheses: &[Term], goal: Term) -> Digest {
        Digest::of(&(hypotheses.iter().map(|term| of_term(*term)).collect::<Vec<_>>(), of_term(goal)))
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

/// All that a value feeds to a hasher.
struct Bytes(Vec<u8>);

impl Bytes {
    fn digest(&self) -> Digest {
        Digest(blake3::hash(&self.0).as_bytes()[..16].iter().fold(0, |sum, byte| sum << 8 | u128::from(*byte)))
    }
}

impl Hasher for Bytes {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend(bytes);
    }

    fn finish(&self) -> u64 {
        self.digest().0 as u64
    }
}

/// A term's own hash is short and weak, so this one spells out the whole term, with the type of each leaf and of each
/// bound variable.
pub(super) fn of_term(term: Term) -> Digest {
    thread_local! {
        static DONE: RefCell<FxHashMap<Term, Digest>> = RefCell::default();
    }
    DONE.with_borrow_mut(|done| {
        *done.entry(term).or_insert_with(|| {
            let mut bytes = Bytes(Vec::new());
            spell(term, &mut bytes);
            bytes.digest()
        })
    })
}

fn spell(term: Term, bytes: &mut Bytes) {
    (term.op(), term.bound().len() as u32, term.args().len() as u32).hash(bytes);
    if let Op::Call(call) = term.op() {
        of_head(call.head).hash(bytes);
        call.types.iter().for_each(|ty| spell_type(*ty, bytes));
    }
    if term.args().is_empty() {
        spell_type(term.ty(), bytes);
    }
    term.bound().iter().chain(term.args()).for_each(|part| spell(*part, bytes));
}

fn spell_type(ty: Type, bytes: &mut Bytes) {
    std::mem::discriminant(&ty.kind()).hash(bytes);
    match ty.kind() {
        TypeKind::Predicate | TypeKind::Int | TypeKind::Bool | TypeKind::Real => {}
        TypeKind::Carrier(name) => name.hash(bytes),
        TypeKind::Set(element) => spell_type(element, bytes),
        TypeKind::Pair(left, right) => [left, right].into_iter().for_each(|side| spell_type(side, bytes)),
        TypeKind::Data(datatype, arguments) => {
            of_head(Head::Members(datatype)).hash(bytes);
            arguments.iter().for_each(|argument| spell_type(*argument, bytes));
        }
    }
}

/// All of a declaration counts, so that no proof outlives a change to a definition.
fn of_head(head: Head) -> Digest {
    thread_local! {
        static DONE: RefCell<FxHashMap<Head, Digest>> = RefCell::default();
    }
    if let Some(known) = DONE.with_borrow(|done| done.get(&head).copied()) {
        return known;
    }
    let mut bytes = Bytes(Vec::new());
    (std::mem::discriminant(&head), head.name(), head.parameters()).hash(&mut bytes);
    match head {
        Head::Constructor(datatype, _) | Head::Destructor(datatype, ..) | Head::Members(datatype) => {
            spell_constructors(datatype, &mut bytes);
        }
        Head::Operator(operator) => {
            let (definition, terms) = (&operator.definition, operator.definition.terms());
            let index = if let Meaning::Cases(index, _) = definition.meaning { index } else { 0 };
            (std::mem::discriminant(&definition.meaning), index, definition.arguments.len(), terms.len())
                .hash(&mut bytes);
            spell_type(operator.result, &mut bytes);
            terms.into_iter().for_each(|term| spell(term, &mut bytes));
        }
    }
    DONE.with_borrow_mut(|done| *done.entry(head).or_insert(bytes.digest()))
}

fn spell_constructors(datatype: Datatype, bytes: &mut Bytes) {
    (datatype.name, datatype.constructors.len()).hash(bytes);
    for constructor in &datatype.constructors {
        (constructor.name, constructor.fields.len()).hash(bytes);
        for (name, ty) in &constructor.fields {
            name.hash(bytes);
            spell_type(*ty, bytes);
        }
    }
}
