//! Each way to a proof has a true twin that it proves, and a false one that must not be proved.

mod invalid;
mod sequents;
mod splitting;
