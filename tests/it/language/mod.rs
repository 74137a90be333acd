//! Syntax, static checks, the standard obligations, and the command around them.

mod caching;
mod command;
mod files;
mod folders;
mod hints;
mod limits;
mod manual;
mod obligations;
mod pitfalls;
mod rodin;
mod static_checks;
mod syntax;
mod trust;
