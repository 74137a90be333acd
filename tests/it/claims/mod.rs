//! What a machine promises of its runs: its start, convergence, and the claims on deadlocks, cycles and services.

mod convergence;
mod cycle;
mod deadlocks;
mod random;
mod service;
mod start;
