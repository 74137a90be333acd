//! The standard library, which is part of the binary. Its theorems are proved when it is tested, and not on each run.

/// Each theory's name and text.
pub const THEORIES: &[(&str, &str)] = &[
    ("Closures", include_str!("../../library/Closures.ebt")),
    (CONDITIONALS, include_str!("../../library/Conditionals.ebt")),
    ("Lists", include_str!("../../library/Lists.ebt")),
    ("Options", include_str!("../../library/Options.ebt")),
    ("Sequences", include_str!("../../library/Sequences.ebt")),
    ("Sums", include_str!("../../library/Sums.ebt")),
];

/// The theory that declares nothing. To import it gives `COND`.
pub(super) const CONDITIONALS: &str = "Conditionals";
