//! PRB and RATE: weights make a distribution, and rates are positive.

use super::step::Step;
use super::{Generator, Kind};
use crate::logic::{Op, Term, well_definedness};
use crate::model::Alternative;

pub(super) fn weights_and_rates(out: &mut Generator, step: &Step) {
    let who = step.who();
    // INITIALISATION takes no time, so its weights are probabilities in every machine.
    let has_rates = step.shared.machine.continuous && !step.event.is_initialisation();
    for (action, outcomes) in step.event.chances() {
        let [first, ..] = outcomes else { continue };
        let span = outcomes.iter().fold(first.weight.span, |span, outcome| span.to(outcome.weight.span));
        let (label, positive) = (action.label.text, outcomes.iter().map(|outcome| is_positive(outcome.weight.term)));
        let (kind, goal, failure) = if has_rates {
            (Kind::Rate, Term::and(positive), format!("a rate in action `{label}` of {who} may not be positive"))
        } else {
            let failure = format!("the weights in action `{label}` of {who} may not be a probability distribution");
            (Kind::Prb, Term::and(positive.chain(sums_to_one(outcomes))), failure)
        };
        out.add(Some(label.as_str()), kind, step.guarded.clone().entail(goal), span, failure);
    }
    if let Some(rate) = step.event.rate.filter(|_| has_rates) {
        // A rate has no label, and so no WD obligation of its own.
        let defined = Some(well_definedness(rate.term)).filter(|condition| condition.op() != Op::True);
        let goal = Term::and(defined.into_iter().chain([is_positive(rate.term)]));
        let failure = format!("the rate of {who} may not be positive");
        out.add(None, Kind::Rate, step.guarded.clone().entail(goal), rate.span, failure);
    }
}

fn is_positive(weight: Term) -> Term {
    Term::int(0).under(Op::ToReal).join(Op::Lt, weight)
}

fn sums_to_one(outcomes: &[Alternative]) -> Option<Term> {
    let sum = Term::fold(Op::Add, outcomes.iter().map(|outcome| outcome.weight.term))?;
    Some(sum.equals(Term::int(1).under(Op::ToReal)))
}
