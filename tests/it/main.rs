//! Tests of the `ebprove` command, as its users run it. They form one binary, which keeps linking short.

mod analysis;
mod case_studies;
mod claims;
mod exploration;
mod inference;
mod language;
mod liveness;
mod refutation;
mod support;
mod theories;
mod tooling;
