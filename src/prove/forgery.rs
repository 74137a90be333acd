//! Ways to make a proof outside the kernel. A test compiles this, and expects the error that each line names.

use crate::kernel::{Archive, Proof, Theorem};
use crate::logic::Term;
use crate::verdict::{Outcome, Status, Verdict};

fn forge(mut theorem: Theorem, mut proof: Proof, mut archive: Archive, mut outcome: Outcome, lie: Term) {
    let _ = Theorem {}; // refused: due to private fields
    let _ = Theorem::new([], lie); // refused: is private
    let _ = Theorem::from_all([], lie); // refused: is private
    let _ = theorem.hence(lie); // refused: is private
    theorem.conclusion = lie; // refused: is private
    theorem.hypotheses = [].into(); // refused: is private
    let _ = Theorem::default(); // refused: no function or associated item
    let _ = serde_json::from_str::<Theorem>(""); // refused: Deserialize
    let _ = serde_json::from_str::<Proof>(""); // refused: Deserialize
    let _ = serde_json::from_str::<Archive>(""); // refused: Deserialize
    let _ = &mut proof.0; // refused: is private
    archive.records.clear(); // refused: is private
    let _ = archive.seal(""); // refused: is private
    outcome.status = Status::Proved(()); // refused: mismatched types
    outcome.status = Verdict::Proved; // refused: mismatched types
}
