//! Each rule is checked by brute force on small domains, and has a false twin that it must refuse.

mod archive;
mod derivations;
mod rewrites;
mod rules;
