//! Proofs that outlive a run, each known by the digest of its typed sequent.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::digest::{Digest, of_term};
use super::proof::{Ground, Proof, claim_key};
use super::theorem::Theorem;
use crate::logic::Term;
use crate::obligations::Obligation;
use crate::solver::External;
use crate::source::Sources;

/// The conclusions that were proved, each with the sets of hypotheses that sufficed. A claim has none.
type Records = FxHashMap<Digest, IndexSet<Vec<Digest>, FxBuildHasher>>;

/// Only proofs go in, and only sealed text is read. The seal stops damage and slips; whoever sets out to compute one can
/// forge a record, so a cache must come from a place that is trusted.
#[derive(Clone)]
pub struct Archive {
    /// Of all that the proofs trusted: this build and the solvers.
    version: Digest,
    records: Records,
}

impl Archive {
    pub fn new(solvers: &[External]) -> Archive {
        let commands: Vec<&str> = solvers.iter().map(|solver| solver.command.as_str()).collect();
        let version = Digest::of(&(env!("EBPROVE_BUILD"), crate::solver::version(), commands));
        Archive { version, records: Records::default() }
    }

    pub fn version(&self) -> Digest {
        self.version
    }

    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    pub fn keep_theorem(&mut self, theorem: &Theorem) {
        let hypotheses = theorem.hypotheses().iter().map(|hypothesis| of_term(*hypothesis)).collect();
        self.records.entry(of_term(theorem.conclusion())).or_default().insert(hypotheses);
    }

    pub fn keep(&mut self, proof: &Proof) {
        match &proof.0 {
            Ground::Theorem(theorem) => self.keep_theorem(theorem),
            Ground::Certificate(key) => drop(self.records.entry(*key).or_default().insert(Vec::new())),
        }
    }

    /// A theorem that was kept, with this conclusion and some of these hypotheses.
    pub fn theorem(&self, hypotheses: &[Term], goal: Term) -> Option<Theorem> {
        let candidates = self.records.get(&of_term(goal))?;
        let present: FxHashMap<Digest, Term> = hypotheses.iter().map(|term| (of_term(*term), *term)).collect();
        let among_present = |needed: &Vec<Digest>| needed.iter().map(|digest| present.get(digest).copied()).collect();
        let used: Vec<Term> = candidates.iter().find_map(among_present)?;
        Some(Theorem::new(used, goal))
    }

    /// The certificate that was kept for a quantitative claim of the very same sources.
    pub fn certificate(&self, obligation: &Obligation, sources: &Sources) -> Option<Proof> {
        let key = claim_key(obligation, sources);
        self.records.contains_key(&key).then_some(Proof(Ground::Certificate(key)))
    }

    /// The records as text, under a seal that shows any damage and any other version.
    pub fn write(&self) -> String {
        let body = serde_json::to_string(&Vec::from_iter(&self.records)).unwrap_or_default();
        format!("{} {body}", self.seal(&body))
    }

    /// Adds the records of a text whose seal is whole, and passes over any other.
    pub fn read(&mut self, text: &str) {
        let Some((seal, body)) = text.split_once(' ') else { return };
        if seal != self.seal(body) {
            return;
        }
        let records: Vec<(Digest, Vec<Vec<Digest>>)> = serde_json::from_str(body).unwrap_or_default();
        for (conclusion, hypotheses) in records {
            self.records.entry(conclusion).or_default().extend(hypotheses);
        }
    }

    fn seal(&self, body: &str) -> String {
        Digest::of(&("archive", self.version, body)).to_string()
    }
}
