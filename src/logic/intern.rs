//! Process-wide tables that hold each distinct value once, so that equality is a comparison of addresses.
//!
//! Hashes come from content, never from addresses: nothing may depend on which thread interned a value first.

use std::borrow::Borrow;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashSet};

const SHARDS: usize = 32;

pub(super) struct Interner<T: ?Sized + 'static> {
    shards: [Mutex<FxHashSet<&'static T>>; SHARDS],
}

impl<T: ?Sized + Hash + Eq> Interner<T> {
    pub(super) const fn new() -> Self {
        Interner { shards: [const { Mutex::new(FxHashSet::with_hasher(FxBuildHasher)) }; SHARDS] }
    }

    pub(super) fn intern<V: Borrow<T> + Into<Box<T>>>(&self, value: V) -> &'static T {
        let shard = (FxBuildHasher.hash_one(value.borrow()) >> 24) as usize % SHARDS;
        let mut table = self.shards[shard].lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = table.get(value.borrow()) {
            return known;
        }
        let stored: &'static T = Box::leak(value.into());
        table.insert(stored);
        stored
    }
}

/// A value beside its hash.
#[derive(PartialEq, Eq)]
pub(super) struct Hashed<T>(u64, T);

impl<T> Hash for Hashed<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0);
    }
}

/// An interned value of any size.
pub struct Interned<T: 'static>(&'static Hashed<T>);

impl<T: Hash + Eq> Interned<T> {
    pub(super) fn new(table: &Interner<Hashed<T>>, value: T) -> Interned<T> {
        Interned(table.intern(Hashed(FxBuildHasher.hash_one(&value), value)))
    }

    pub fn get(self) -> &'static T {
        &self.0.1
    }
}

impl<T> Clone for Interned<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Interned<T> {}

impl<T> PartialEq for Interned<T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl<T> Eq for Interned<T> {}

impl<T> Hash for Interned<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<T> std::ops::Deref for Interned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0.1
    }
}

impl<T> fmt::Debug for Interned<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:x}", self.0.0)
    }
}

/// An interned name.
#[derive(Clone, Copy, Eq, PartialOrd, Ord)]
pub struct Symbol(&'static str);

impl Symbol {
    pub fn new(text: &str) -> Symbol {
        static SYMBOLS: Interner<str> = Interner::new();
        Symbol(SYMBOLS.intern(text))
    }

    pub fn as_str(self) -> &'static str {
        self.0
    }

    pub fn primed(self) -> Symbol {
        Symbol::new(&format!("{self}'"))
    }

    /// The name without its prime, if it has one.
    pub fn unprimed(self) -> Option<Symbol> {
        self.0.strip_suffix('\'').map(Symbol::new)
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Symbol) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl PartialEq<&str> for Symbol {
    fn eq(&self, other: &&str) -> bool {
        self.0 == *other
    }
}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0)
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}
