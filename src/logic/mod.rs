//! Types, interned typed terms, what theories declare, substitution, well-definedness and printing.

mod build;
mod call;
mod datatype;
mod definedness;
mod intern;
mod op;
mod operator;
mod print;
mod substitute;
mod term;
mod types;

pub use call::{Call, Head, calls_under};
pub use datatype::{Constructor, Datatype, Flaw};
pub use definedness::{finiteness_conditions, flatten, well_definedness};
pub use intern::Symbol;
pub use op::{Arrow, Level, Op};
pub use operator::{Definition, Meaning, Notation, Operator};
pub use print::Style;
pub use substitute::{Substitution, TypeSubstitution};
pub use term::Term;
pub use types::{Type, TypeKind};
