//! What happens in the end: liveness claims, convergence with probability 1, and machines that are put together.

mod claims;
mod inclusion;
mod luck;
mod random;
mod runs;

fn example(name: &str) -> String {
    std::fs::read_to_string(crate::support::root().join("examples/liveness").join(name)).unwrap()
}
