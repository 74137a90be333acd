//! One clock and one notion of failure, for a machine and its abstraction.
//!
//! A refinement has its own of both, and could improve on anything by changing them. So here an event ticks just if
//! what it refines does, and a state is operational only if its abstract state is. Where that leaves it open whether a
//! state is operational, a proof counts it against the claim, and a disproof in its favour.

use super::decision::Decision;
use super::gluing::{Gluing, Seen};
use crate::logic::Term;
use crate::markov::number::Exact;
use crate::markov::space::{Formulas, Instance, Scope, Space};
use crate::markov::{Budget, Result, problem};
use crate::model::{Event, Located, Machine, Measure};
use crate::source::{Diagnostic, Span};

/// Whether each state of the two machines counts as operational.
#[derive(Clone, PartialEq, Eq)]
pub struct Working {
    pub concrete: Vec<bool>,
    pub abstraction: Vec<bool>,
}

/// The states of one machine that surely count as operational, and those that possibly do.
#[derive(Clone)]
struct Range {
    surely: Vec<bool>,
    possibly: Vec<bool>,
}

pub struct Standard<'a> {
    /// The refinement and its abstraction.
    pub machines: [&'a Machine; 2],
    pub measure: Measure,
    span: Span,
    /// For each event of the refinement, whether it ticks.
    ticks: Vec<bool>,
    /// Whether a state that the refinement does not call operational has failed, whatever its abstract state.
    counts_own_failures: bool,
    /// That the abstraction is operational, on the states of the refinement.
    above: Seen,
    /// That the machines above the abstraction are, on the states of the refinement and of the abstraction.
    higher: [Seen; 2],
    /// What a reader of the verdict should know.
    remarks: Vec<String>,
}

impl<'a> Standard<'a> {
    /// `constants` are those that the two machines need anyway.
    pub fn new(
        machine: &'a Machine,
        measure: Measure,
        span: Span,
        constants: &[Term],
        budget: &Budget,
    ) -> Result<Standard<'a>> {
        let above = machine.abstraction.as_deref().filter(|above| above.continuous == machine.continuous);
        let above =
            above.ok_or_else(|| problem("not-decided", None, "there is no abstraction with the same kind of time"))?;
        let ticks = machine.events.iter().map(|event| ticks_above(event, above)).collect::<Result<_>>()?;
        let (mut concrete, mut abstraction) = (Gluing::new(machine, constants), Gluing::new(above, constants));

        // Stopping sooner makes a machine more responsive, and a cycle's own test of failure suits only its own clock.
        let is_own_test_fair = measure == Measure::Reliability && machine.keeps_clock();
        // Between two ticks the abstraction has not stopped while it can go on.
        let running = if above.continuous { above.working() } else { above.running() };
        let counts_own_failures = is_own_test_fair || concrete.implies(running, machine.working(), budget);
        let is_stricter = concrete.implies(machine.working(), above.working(), budget);
        let surely = if is_stricter { Term::truth(true) } else { concrete.see(above.working()).surely };
        // A deadlock is observed even within an iteration, where the abstraction's test of its first group says nothing.
        let possibly =
            if counts_own_failures && is_stricter { Term::truth(true) } else { concrete.see(running).possibly };

        let mut higher = higher_notions(above);
        higher.retain(|notion| !abstraction.implies(above.working(), *notion, budget));
        let higher = [&mut concrete, &mut abstraction].map(|gluing| gluing.see(Term::and(higher.iter().copied())));

        let mut remarks = Vec::from_iter([concrete, abstraction].iter().filter_map(Gluing::reliance));
        if !machine.keeps_clock() {
            let (name, above) = (machine.name.text, above.name.text);
            remarks.push(format!("time is counted in the ticks of `{above}`, not in those of the cycle of `{name}`"));
        }
        let (machines, above) = ([machine, above], Seen { surely, possibly });
        Ok(Standard { machines, measure, span, ticks, counts_own_failures, above, higher, remarks })
    }

    /// What must be evaluated on the states of the refinement and of the abstraction. They become the marks of its space.
    pub fn predicates(&self) -> [Vec<Located>; 2] {
        let located = |seen: Seen| [seen.surely, seen.possibly].map(|term| Located { term, span: self.span });
        [[located(self.higher[0]), located(self.above)].concat(), located(self.higher[1]).into()]
    }

    /// The spaces of the refinement, on the clock of the abstraction, and of the abstraction.
    pub fn explore(
        &self,
        instance: &Instance,
        formulas: Formulas,
        exact: &Exact,
        budget: &Budget,
    ) -> Result<[Space; 2]> {
        let predicates = self.predicates();
        let explore = |side: usize| {
            let space = Space::explore(
                self.machines[side],
                instance,
                &predicates[side],
                &Scope::default(),
                formulas,
                exact,
                budget,
            );
            space
                .map_err(|error| if error.span == Some(self.span) { self.unglued(side, &error.message) } else { error })
        };
        let mut concrete = explore(0)?;
        concrete.ticks.clone_from(&self.ticks);
        Ok([concrete, explore(1)?])
    }

    /// The verdict on the claim, given that of `compare` for each way of saying which states are operational.
    pub fn judge(&self, spaces: &[Space; 2], compare: impl Fn(&Working) -> Result<Decision>) -> Result<Decision> {
        let ranges = self.ranges(spaces)?;
        let mut known: Vec<(Working, Decision)> = Vec::new();
        let mut decide = |working: Working| {
            if let Some((_, decision)) = known.iter().find(|(earlier, _)| *earlier == working) {
                return decision.clone();
            }
            let decision = compare(&working).unwrap_or_else(Decision::of_error);
            known.push((working, decision.clone()));
            decision
        };
        let against = ranges.each_ref().map(|ranges| decide(self.reading(ranges, false)));
        let mut decision = Decision::all(against.clone());
        if let Decision::Fails { help, .. } = decision {
            let in_favour = ranges.each_ref().map(|ranges| decide(self.reading(ranges, true)));
            decision = match in_favour {
                [Decision::Fails { values, note, .. }, Decision::Fails { .. }] => {
                    // The help names a time up to which the claim holds, which it must do on every reading.
                    Decision::Fails { values, note, help: help.filter(|_| against[0] == against[1]) }
                }
                [Decision::Fails { .. }, _] => self.depends_on_higher(),
                _ if matches!(against[0], Decision::Fails { .. }) => self.depends_on_range(&spaces[0], &ranges[0][0]),
                _ => self.depends_on_higher(),
            };
        }
        self.remarks.iter().for_each(|remark| decision.remark(remark.clone()));
        if spaces[0].working.iter().zip(&ranges[0][0].possibly).any(|(own, counted)| *own && !counted) {
            let [name, above] = self.machines.map(|machine| machine.name.text);
            decision.remark(format!("`{name}` counts as failed wherever `{above}` does, even if it can go on"));
        }
        Ok(decision)
    }

    /// The ranges of both machines: by the abstraction's notion of failure, and with those of the machines above it too.
    fn ranges(&self, [concrete, abstraction]: &[Space; 2]) -> Result<[[Range; 2]; 2]> {
        let both = |a: &[bool], b: &[bool]| a.iter().zip(b).map(|(a, b)| *a && *b).collect::<Vec<bool>>();
        let narrowed = |range: &Range, marks: &[Vec<bool>]| Range {
            surely: both(&range.surely, &marks[0]),
            possibly: both(&range.possibly, &marks[1]),
        };
        let possibly = if self.counts_own_failures { concrete.working.clone() } else { vec![true; concrete.len()] };
        let surely = (0..concrete.len()).map(|state| concrete.working[state] && !self.hides_deadlock(concrete, state));
        let near = [
            narrowed(&Range { surely: surely.collect(), possibly }, &concrete.marks[2..]),
            Range { surely: abstraction.working.clone(), possibly: abstraction.working.clone() },
        ];
        let far = [narrowed(&near[0], &concrete.marks), narrowed(&near[1], &abstraction.marks)];
        for (side, range) in near.iter().enumerate().chain(far.iter().enumerate()) {
            // All of no abstract states are operational, and none is.
            if range.surely.iter().zip(&range.possibly).any(|(surely, possibly)| *surely && !possibly) {
                return Err(self.unglued(side, "no abstract state satisfies them"));
            }
        }
        Ok([near, far])
    }

    /// Whether the refinement calls a deadlock operational, where for the abstraction every deadlock is a failure.
    fn hides_deadlock(&self, concrete: &Space, state: usize) -> bool {
        self.machines[1].operational.is_empty() && concrete.working[state] && concrete.choices(state).len() == 0
    }

    /// The operational states, with every doubt settled in favour of the claim or against it.
    fn reading(&self, [concrete, abstraction]: &[Range; 2], is_in_favour: bool) -> Working {
        if is_in_favour == (self.measure == Measure::Reliability) {
            Working { concrete: concrete.possibly.clone(), abstraction: abstraction.surely.clone() }
        } else {
            Working { concrete: concrete.surely.clone(), abstraction: abstraction.possibly.clone() }
        }
    }

    fn unglued(&self, side: usize, why: &str) -> Box<Diagnostic> {
        let name = self.machines[side].name.text;
        let message =
            format!("the invariants do not tell which states of `{name}` are operational in the abstraction: {why}");
        Box::new(problem("not-decided", None, message).help(GLUE))
    }

    fn depends_on_range(&self, space: &Space, range: &Range) -> Decision {
        let [name, above] = self.machines.map(|machine| machine.name.text);
        let is_loose = |state: usize| space.working[state] && range.surely[state] != range.possibly[state];
        if (0..space.len()).any(|state| is_loose(state) && self.hides_deadlock(space, state)) {
            let reason = format!(
                "it depends on deadlocks that `{name}` calls operational, but in `{above}` a deadlock is a failure"
            );
            return Decision::Open {
                reason,
                help: Some(format!("remove them, or give `{above}` the `operational` clause")),
            };
        }
        if (0..space.len()).any(is_loose) {
            return Decision::of_error(self.unglued(0, "they allow both, and the claim depends on it"));
        }
        let reason = format!("it depends on states where `{name}` is not operational, but `{above}` may be");
        let help =
            format!("let `{name}` stop just where `{above}` does: keep its `operational`, its cycle and its deadlocks");
        Decision::Open { reason, help: Some(help) }
    }

    fn depends_on_higher(&self) -> Decision {
        let above = self.machines[1].name.text;
        let reason =
            format!("it depends on states where `{above}` is operational, but a machine that it refines may not be");
        Decision::Open {
            reason,
            help: Some("say what failure is with `operational`, in the most abstract machine".into()),
        }
    }
}

const GLUE: &str = "add a gluing invariant that says just when the abstract state is operational";

/// Whether an event ticks on the clock of the abstraction. A new event does not.
fn ticks_above(event: &Event, above: &Machine) -> Result<bool> {
    let (ticking, silent): (Vec<_>, Vec<_>) = event.refines.iter().partition(|refined| above.ticks(refined));
    if let (Some(ticking), Some(silent), false) = (ticking.first(), silent.first(), above.continuous) {
        let [name, ticking, silent] = [event, ticking, silent].map(|event| event.name.text);
        let message = format!("`{name}` merges `{ticking}`, which ticks, with `{silent}`, which does not");
        return Err(Box::new(problem("not-decided", None, message).help("refine the two by separate events")));
    }
    Ok(!ticking.is_empty())
}

/// For each machine above this one, that it is operational at a moment when this one is observed.
fn higher_notions(machine: &Machine) -> Vec<Term> {
    let (mut notions, mut has_one_clock) = (Vec::new(), true);
    for (lower, upper) in machine.lineage().zip(machine.lineage().skip(1)) {
        has_one_clock &= lower.keeps_clock();
        notions.push(if has_one_clock { upper.working() } else { upper.running() });
    }
    notions
}
