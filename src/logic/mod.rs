//! Types, interned typed terms, substitution, well-definedness and printing.

mod build;
mod definedness;
mod intern;
mod op;
mod print;
mod substitute;
mod term;
mod types;

pub use definedness::{finiteness_conditions, flatten, well_definedness};
pub use intern::Symbol;
pub use op::{Arrow, Level, Op};
pub use print::Style;
pub use substitute::{Substitution, TypeSubstitution};
pub use term::Term;
pub use types::{Type, TypeKind};
