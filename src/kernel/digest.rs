//! Cryptographic digests of values and of typed terms.

use std::cell::RefCell;
use std::fmt;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::logic::{Term, TypeKind};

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
    if term.args().is_empty() {
        term.ty().any(&mut |kind| {
            std::mem::discriminant(&kind).hash(bytes);
            if let TypeKind::Carrier(name) = kind {
                name.hash(bytes);
            }
            false
        });
    }
    term.bound().iter().chain(term.args()).for_each(|part| spell(*part, bytes));
}
