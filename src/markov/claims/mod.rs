//! Deciding QREF and PROB.
//!
//! With symbols, a claim is decided at one point at a time. A certificate found there holds wherever the inequalities
//! that it used do, and Z3 either gives a point outside all such regions or shows that there is none.

mod continuous;
mod decision;
mod improves;
mod probability;
mod race;
mod region;
mod simulation;
mod tail;

use indexmap::IndexSet;

use super::number::{Arithmetic, Exact, smt_number};
use super::space::{Instance, Space};
use super::{Budget, DEFAULT_STATES, Follows, Result, problem};
use crate::logic::Term;
use crate::model::{Claim, ClaimKind, Machine};
use crate::solver::Solver;

pub use decision::{Decision, STALL, warning};
pub use region::Region;

/// The most regions that the values of the symbols are cut into.
const REGIONS: usize = 200;
/// How many points are tried towards each end of each symbol's range, where there is no certificate.
const PROBES: usize = 4;

/// What is found at one value of the constants.
enum Finding {
    /// It holds, for this reason, wherever the recorded conditions do.
    Certified(String),
    /// It holds here, for this reason.
    Computed(String),
    Fails(Failure),
    /// Neither, with the reason and what to try.
    Open(String, Option<String>),
}

struct Failure {
    /// What the counterexample shows after the constants.
    values: Vec<(String, String)>,
    note: String,
    help: Option<String>,
}

/// One instance of the machine that makes a claim.
struct Case<'a> {
    machine: &'a Machine,
    instance: Instance,
    /// The constants that the claim depends on.
    constants: &'a [Term],
    exact: &'a Exact,
    budget: &'a Budget<'a>,
}

/// Decides an `improves` or `probability` claim of a machine, on its reachable states.
pub fn decide(machine: &Machine, claim: &Claim, solver: &mut Solver, follows: Follows) -> Decision {
    let decided = Budget::lend(solver, follows, DEFAULT_STATES, |budget| all_cases(machine, claim, budget));
    decided.unwrap_or_else(Decision::of_error)
}

/// The constants in the claim, and in the events of the machines that it is about, in order of declaration.
fn constants(machine: &Machine, claim: &Claim) -> Vec<Term> {
    let (machines, mut terms): (usize, Vec<Term>) = match &claim.kind {
        ClaimKind::Probability { target, within, bound, .. } => {
            (1, [target, bound].into_iter().chain(within).map(|part| part.term).collect())
        }
        ClaimKind::Improves { up_to, .. } => (2, up_to.iter().map(|time| time.term).collect()),
        ClaimKind::DeadlockFree | ClaimKind::NoNewDeadlocks | ClaimKind::Cycle(_) | ClaimKind::Service { .. } => {
            (0, Vec::new())
        }
    };
    for event in machine.lineage().take(machines).flat_map(|machine| &machine.events) {
        terms.extend(event.conditions().map(|guard| guard.term).chain(event.rate.map(|rate| rate.term)));
        terms.extend(event.actions.iter().flat_map(|action| action.terms()));
    }
    let declared = machine.contexts.iter().flat_map(|context| &context.constants).map(|constant| constant.term);
    declared.filter(|constant| terms.iter().any(|term| term.mentions(*constant))).collect()
}

fn all_cases(machine: &Machine, claim: &Claim, budget: &Budget) -> Result<Decision> {
    let (constants, whole) = (constants(machine, claim), Instance::of(machine, budget)?);
    let decide = |instance: Instance| {
        let case = Case { machine, instance, constants: &constants, exact: &Exact::default(), budget };
        match &claim.kind {
            ClaimKind::Improves { measure, up_to } => case.improves(*measure, *up_to),
            ClaimKind::Probability { target, within, at_most, bound } => {
                case.probability(*target, *within, *at_most, *bound)
            }
            ClaimKind::DeadlockFree | ClaimKind::NoNewDeadlocks | ClaimKind::Cycle(_) | ClaimKind::Service { .. } => {
                Err(problem("not-decided", None, "this claim is not quantitative"))
            }
        }
        .unwrap_or_else(Decision::of_error)
    };
    let (cases, is_complete) = whole.clone().cases(&constants);
    let (count, mut notes, mut open) = (cases.len(), IndexSet::new(), None);
    for case in cases {
        match decide(case) {
            failure @ Decision::Fails { .. } => return Ok(failure),
            Decision::Holds { grounds } => notes.extend(grounds),
            undecided @ Decision::Open { .. } => open = open.or(Some(undecided)),
        }
    }
    if !is_complete {
        // This names the constant that has no value, unless no reachable state needs it.
        return Ok(decide(whole));
    }
    notes.extend(
        (count > 1).then(|| format!("each of the {count} values that the axioms allow the constants was decided")),
    );
    Ok(match open {
        None if count == 0 => Decision::open(CONTRADICTION),
        None => Decision::Holds { grounds: notes.into_iter().collect() },
        Some(undecided) => undecided,
    })
}

const CONTRADICTION: &str = "no values of the constants satisfy the axioms";

impl Case<'_> {
    /// Decides a claim on some spaces for every value of the symbols. `attempt` decides it at the latest point.
    fn cover(
        &self,
        spaces: &[&Space],
        is_symbolic: bool,
        mut attempt: impl FnMut() -> Result<Finding>,
    ) -> Result<Decision> {
        let mut attempt = || attempt().and_then(|finding| self.exact.check().map(|()| finding));
        if self.instance.symbols.is_empty() {
            return Ok(self.decision(attempt()?));
        }
        let mut region = Region::new(&self.instance, self.exact, self.budget);
        let demands = spaces.iter().flat_map(|space| space.demands.keys()).map(|demand| region.condition(*demand));
        if !region.implies(&format!("(and true true {})", demands.collect::<Vec<_>>().join(" ")))? {
            let reason = "the axioms were not shown to make the weights and rates valid";
            return Ok(self.decision(Finding::Open(reason.into(), Some("see the PRB and RATE obligations".into()))));
        }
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
