//! The atoms that invariants are made of: from the types of the variables, and from the model's own formulas.

mod atoms;
mod harvest;
mod linear;
mod roles;
mod sorts;

use self::sorts::Place;
use crate::logic::Term;

pub use atoms::{Atom, Vocabulary};
pub use harvest::formulas;
pub use linear::Equations;
pub use sorts::{Sort, Sorts, UNNAMED};

/// How many names of each sort a clause may bind.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Bound(pub Vec<usize>);

impl Bound {
    /// At level 1 there are just enough to name a member of any relation, and each level adds one of each sort.
    pub fn at(level: usize, sorts: &Sorts) -> Bound {
        let count = |sort: &Sort| if sort.ty.is_set() { 1 } else { (sort.arity + level - 1).min(sorts::NAMES) };
        Bound(sorts.all.iter().map(count).collect())
    }

    /// For each sort that can have more names: it at level 3, and the others at level 1.
    pub fn lopsided(sorts: &Sorts) -> Vec<Bound> {
        let [low, middle, high] = [1, 2, 3].map(|level| Bound::at(level, sorts).0);
        let raised =
            |sort: usize| Bound((0..low.len()).map(|at| if at == sort { high[at] } else { low[at] }).collect());
        (0..low.len()).filter(|sort| high[*sort] > middle[*sort]).map(raised).collect()
    }

    /// For each sort, its names.
    pub fn names<'a>(&self, sorts: &'a Sorts) -> Vec<&'a [Term]> {
        sorts.all.iter().zip(&self.0).map(|(sort, count)| &sort.names[..*count]).collect()
    }

    fn fitting(&self, sorts: &Sorts, place: Place) -> Vec<Term> {
        let names = self.names(sorts).concat();
        sorts.fitting(place).flat_map(|sort| &sort.names).filter(|name| names.contains(name)).copied().collect()
    }
}

/// The ways to take one item of each list, up to so many.
pub fn combinations<T: Clone>(lists: &[Vec<T>], most: usize) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |starts, list| {
        let longer =
            starts.iter().flat_map(|start| list.iter().map(|item| [&start[..], std::slice::from_ref(item)].concat()));
        longer.take(most).collect()
    })
}
