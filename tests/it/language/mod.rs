//! Syntax, static checks, the standard obligations, and the command around them.

mod caching;
mod command;
mod confirmation;
mod files;
mod folders;
mod foreign;
mod hints;
mod limits;
mod manual;
mod obligations;
mod pitfalls;
mod proving;
mod recovery;
mod rodin;
mod saving;
mod slips;
mod static_checks;
mod syntax;
mod trust;
