//! Deciding a claim for every value of the real constants, once the others have theirs.
//!
//! With symbols, a claim is decided at one point at a time. A certificate found there holds wherever the inequalities
//! that it used do, and Z3 either gives a point outside all such regions or shows that there is none.

use indexmap::IndexSet;

use super::decision::Decision;
use crate::logic::Term;
use crate::markov::faces::{Face, Faces};
use crate::markov::number::{Arithmetic, Exact, smt_number};
use crate::markov::region::Region;
use crate::markov::space::{Formulas, Instance, Space};
use crate::markov::{Budget, Result};
use crate::model::Machine;

/// The most regions that the values of the symbols are cut into.
const REGIONS: usize = 200;
/// How many points are tried towards each end of each symbol's range, where there is no certificate.
const PROBES: usize = 4;

/// What is found at one value of the constants.
pub enum Finding {
    /// It holds, for this reason, wherever the recorded conditions do.
    Certified(String),
    /// It holds here, for this reason.
    Computed(String),
    Fails(Failure),
    /// Neither, with the reason and what to try.
    Open(String, Option<String>),
}

pub struct Failure {
    /// What the counterexample shows after the constants.
    pub values: Vec<(String, String)>,
    pub note: String,
    pub help: Option<String>,
}

/// One instance of the machine that makes a claim.
pub struct Case<'a> {
    pub machine: &'a Machine,
    pub instance: Instance,
    /// The constants that the claim depends on.
    pub constants: &'a [Term],
    pub exact: &'a Exact,
    pub budget: &'a Budget<'a>,
}

pub const CONTRADICTION: &str = "no values of the constants satisfy the axioms";

impl Case<'_> {
    /// Decides a claim on each graph that the machines can have, as the symbols make one weight or another 0.
    pub fn on_each_face<const N: usize>(
        &self,
        explore: impl Fn(Formulas) -> Result<[Space; N]>,
        decide: impl Fn(&Face<N>) -> Result<Decision>,
    ) -> Decision {
        let faces = Faces::new(Region::new(&self.instance, self.exact, self.budget), self.exact, explore);
        let decisions = faces.map(|face| face.and_then(|face| decide(&face)).unwrap_or_else(Decision::of_error));
        match Decision::all(decisions) {
            Decision::Holds { grounds } if grounds.is_empty() => Decision::open(CONTRADICTION),
            decision => decision,
        }
    }

    /// Decides a claim for every value of the symbols in a region. `attempt` decides it at the latest point.
    pub fn cover(
        &self,
        region: &Region,
        is_symbolic: bool,
        mut attempt: impl FnMut() -> Result<Finding>,
    ) -> Result<Decision> {
        let mut attempt = || attempt().and_then(|finding| self.exact.check().map(|()| finding));
        if self.instance.symbols.is_empty() {
            return Ok(self.decision(attempt()?));
        }
        let mut region = region.clone();
        let mut reasons = IndexSet::new();
        for _ in 0..REGIONS {
            let Some(point) = region.sample("true")? else {
                let grounds = Vec::from_iter(reasons);
                return Ok(if grounds.is_empty() {
                    Decision::open(CONTRADICTION)
                } else {
                    Decision::Holds { grounds }
                });
            };
            self.exact.sample(point);
            if reasons.is_empty() {
                // Earlier points are from other regions.
                self.exact.narrow();
            }
            match attempt()? {
                Finding::Certified(reason) if is_symbolic => {
                    reasons.insert(format!("{reason}, checked by Z3 for every value of the real constants"));
                    region.exclude(&self.exact.take_conditions());
                    self.exact.check()?;
                }
                Finding::Computed(_) | Finding::Open(..) if is_symbolic => return self.probe(&region, attempt),
                finding => return Ok(self.decision(finding)),
            }
        }
        self.probe(&region, attempt)
    }

    /// Looks further for a failure, once no proof is in sight.
    fn probe(&self, region: &Region, mut attempt: impl FnMut() -> Result<Finding>) -> Result<Decision> {
        let (start, symbols) = (self.exact.point(), &self.instance.symbols);
        for (index, side) in (0..symbols.len()).flat_map(|index| [(index, "<"), (index, ">")]) {
            let mut last = start[index].clone();
            for _ in 0..PROBES {
                let Ok(Some(point)) = region.sample(&format!("({side} x{index} {})", smt_number(&last))) else { break };
                last = point[index].clone();
                self.exact.sample(point);
                self.exact.narrow();
                if let Ok(failure @ Finding::Fails(_)) = attempt() {
                    return Ok(self.decision(failure));
                }
            }
        }
        let names = symbols.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
        let reason = format!("no certificate covers every value of {names}, and no value that was tried fails");
        Ok(self.decision(Finding::Open(reason, Some("give the constants values with `--set`".into()))))
    }

    fn decision(&self, finding: Finding) -> Decision {
        match finding {
            Finding::Certified(reason) | Finding::Computed(reason) => Decision::Holds { grounds: vec![reason] },
            Finding::Open(reason, help) => Decision::Open { reason, help },
            Finding::Fails(Failure { values, note, help }) => {
                let Some(confirmed) = self.instance.confirmed_at(&self.exact.point()) else {
                    return Decision::open(
                        "it fails for some values of the constants, but the axioms could not be confirmed there",
                    );
                };
                let shown: IndexSet<Term> = self.constants.iter().chain(&self.instance.symbols).copied().collect();
                let mut all: indexmap::IndexMap<String, String> =
                    confirmed.values(&Vec::from_iter(shown)).into_iter().collect();
                for (name, value) in values {
                    all.insert(if all.contains_key(&name) { format!("time {name}") } else { name }, value);
                }
                Decision::Fails { values: all.into_iter().collect(), note, help }
            }
        }
    }
}
