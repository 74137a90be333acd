//! VWD, FIN, NAT and VAR, and CNAT, CVAR and CNV where those ask too little: convergent events cannot go on for ever.

use std::sync::Arc;

use super::step::Step;
use super::{Generator, Hypotheses, Kind, luck};
use crate::logic::{Op, Term, well_definedness};
use crate::model::{DEFAULT_VARIANT, Fact, Machine, Progress};

/// The variant's part of an obligation's name. A lone variant with the default label has none.
pub(super) fn segment(machine: &Machine, variant: &Fact) -> Option<&'static str> {
    Some(variant.label.text.as_str()).filter(|label| machine.variants.len() > 1 || *label != DEFAULT_VARIANT)
}

pub(super) fn words(machine: &Machine, variant: &Fact) -> String {
    segment(machine, variant).map_or("the variant".into(), |label| format!("variant `{label}`"))
}

pub(super) fn definedness_and_finiteness(out: &mut Generator, machine: &Machine, assumptions: &Hypotheses) {
    for variant in &machine.variants {
        let mut add = |kind: Kind, goal: Term, fault: &str| {
            let failure = format!("{} may be {fault}", words(machine, variant));
            out.add(segment(machine, variant), kind, assumptions.clone().entail(goal), variant.span, failure);
        };
        add(Kind::Vwd, well_definedness(variant.term), "ill-defined");
        if variant.term.ty().is_set() && !variant.term.ty().is_finite() {
            add(Kind::Fin, variant.term.under(Op::Finite), "an infinite set");
        }
    }
}

const BY_CHANCE: &str =
    "if it stops only with probability 1, write `probabilistic event`, and `bound B` after the variant";
const SAME_COINS: &str = "it refines a `probabilistic` event: keep that one's random actions as they are and do not call \
                          it `convergent`, or else show again that it stops";

pub(super) fn decrease(out: &mut Generator, step: &Step) {
    let (machine, event, first) = (step.shared.machine, step.event, out.found.len());
    keeps_or_lowers(out, step);
    let is_random = event.chances().next().is_some() && machine.duty(event) == Progress::Lowers;
    let advice = if machine.loses_its_luck(event) { Some(SAME_COINS) } else { is_random.then_some(BY_CHANCE) };
    let is_progress = |own: &&mut super::Obligation| matches!(own.kind, Kind::Var | Kind::Cvar | Kind::Cnv);
    out.found[first..].iter_mut().filter(is_progress).for_each(|own| own.advice = advice);
}

fn keeps_or_lowers(out: &mut Generator, step: &Step) {
    let (machine, event) = (step.shared.machine, step.event);
    let by_rodin = if event.needs_variant() { Progress::of(event.convergence) } else { Progress::MayRaise };
    if by_rodin > Progress::MayRaise {
        compare(out, step, by_rodin, Kind::Nat, Kind::Var);
    }
    let duty = machine.duty(event);
    if duty <= by_rodin {
        return;
    }
    if duty == Progress::Lowers && machine.variants.is_empty() {
        let failure = format!("{} must converge, but the machine has no variant to show that", step.who());
        out.push(None, Kind::Cnv, step.guarded.clone().entail(Term::truth(false)), event.name.span, failure);
    } else if machine.lowers_by_chance(event) {
        luck::progress(out, step);
    } else {
        compare(out, step, duty, Kind::Cnat, Kind::Cvar);
    }
}

/// The event keeps or lowers the variants, taken in order. The obligations get the kinds `natural` and `smaller`.
fn compare(out: &mut Generator, step: &Step, progress: Progress, natural: Kind, smaller: Kind) {
    let machine = step.shared.machine;
    let is_convergent = progress == Progress::Lowers;
    let afterwards = |variant: &Fact| step.concretely(variant.term.substitute(&step.priming(variant.term)));
    let mut changed: Vec<&Arc<Fact>> =
        machine.variants.iter().filter(|variant| !afterwards(variant).identical(variant.term)).collect();
    if changed.is_empty() && is_convergent {
        changed.extend(machine.variants.last());
    }
    let mut hypotheses = step.guarded.clone();
    for (index, variant) in changed.iter().enumerate() {
        let (before, after, is_last) = (variant.term, afterwards(variant), index + 1 == changed.len());
        let (label, who, what) = (segment(machine, variant), step.who(), words(machine, variant));
        let is_set = before.ty().is_set();
        if !is_set && (is_convergent || !is_last) {
            let sequent = hypotheses.clone().entail(before.is_in(Term::new(Op::Naturals, [])));
            let failure = format!("{what} may be negative when {who} is enabled");
            out.add(label, natural, sequent, variant.span, failure).map(|added| added.involving([step.here()]));
        }
        let is_known = |choice: &Arc<Fact>| hypotheses.local().iter().any(|known| known.term == choice.term);
        let choices: Vec<Arc<Fact>> = step.choices(&[after]).into_iter().filter(|choice| !is_known(choice)).collect();
        hypotheses = hypotheses.with(choices);
        let (op, fault) = match (is_convergent && is_last, is_set) {
            (true, false) => (Op::Lt, "not decrease"),
            (true, true) => (Op::StrictSubset, "not shrink"),
            (false, false) => (Op::Le, "increase"),
            (false, true) => (Op::Subset, "add to"),
        };
        let sequent = hypotheses.clone().entail(after.join(op, before));
        out.add(label, smaller, sequent, variant.span, format!("{who} may {fault} {what}"))
            .map(|added| added.involving(step.involved(before.free())));
        hypotheses = hypotheses.with([Arc::new(Fact {
            term: after.equals(before),
            conjuncts: Vec::new(),
            ..(***variant).clone()
        })]);
    }
}
