//! The choices that an encoding leaves open. Each suits other sequents, and none changes what a query means.

use super::triggers::Triggers;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Style {
    /// A name known to be a function is an SMT function, not a set of pairs.
    pub functions: bool,
    /// `x ∈ dom(r)` is `∃y·x ↦ y ∈ r`, not `x ↦ r(x) ∈ r`.
    pub existential_domains: bool,
    /// `f ∈ A → B` under a quantifier is left as an atom.
    pub shallow: bool,
    /// The operators of theories get their definitions, and not only their equations for constructors.
    pub unfolds: bool,
    pub triggers: Triggers,
    /// How far to follow the laws of `card`, `finite` and the like, and how many sets to compare with each other.
    pub depth: usize,
}

impl Style {
    pub const PLAIN: Style = Style {
        functions: true,
        existential_domains: false,
        shallow: false,
        unfolds: false,
        triggers: Triggers::Liberal,
        depth: 1,
    };
}
