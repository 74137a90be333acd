//! The bounds on input, each far above real use. `docs/files.md` lists them.

/// Bytes in one model file.
pub const FILE_BYTES: u64 = 64 << 20;
/// Bytes of model files unpacked from one zip.
pub const UNPACKED_BYTES: u64 = 256 << 20;
/// Levels of brackets, binders and operators in one formula, of lemmas in a hint, and of elements in an XML file.
pub const NESTING: usize = 500;
/// Digits in a literal, and the size of a decimal exponent.
pub const LITERAL_DIGITS: usize = 4_000;
/// Nodes in a type. Inference can double a type's size with each conjunct.
pub const TYPE_SIZE: usize = 2_000;
/// Components in one chain of `refines`, `sees` and `extends`.
pub const CHAIN: usize = 1_000;
/// The stack of every thread that walks formulas. It is reserved, not used, until a formula is that deep.
pub const STACK_BYTES: usize = 128 << 20;
