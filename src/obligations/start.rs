//! INIT: a machine starts as its text says, even where INITIALISATION is missing or misnamed.

use super::{Generator, Hypotheses, Kind, is_trivial};
use crate::logic::{Substitution, Term};
use crate::model::{Action, INITIALISATION, Machine};
use crate::source::Label;

pub(super) fn as_written(out: &mut Generator, machine: &Machine, assumptions: &Hypotheses) {
    // What no start can satisfy.
    let absurd = assumptions.first(0).entail(Term::truth(false));
    if let Some(initialisation) = machine.initialisation() {
        if let Some(target) = initialisation.misrefined {
            let failure = format!("`{INITIALISATION}` can refine only its namesake, and not `{}`", target.text);
            out.push(Some(INITIALISATION), Kind::Init, absurd, target.span, failure);
        }
        return;
    }
    if let Some(event) = machine.misspelt_initialisation() {
        let name = event.name.text;
        let failure = format!("`{name}` does not start the machine: only an event named `{INITIALISATION}` does");
        out.push(Some(name.as_str()), Kind::Init, absurd, event.name.span, failure);
    }
    any_state_is_an_abstract_start(out, machine, assumptions);
    any_state_has_the_invariants(out, machine, assumptions);
}

/// Without INITIALISATION every state is a first state, so the abstract INITIALISATION must allow every state.
fn any_state_is_an_abstract_start(out: &mut Generator, machine: &Machine, assumptions: &Hypotheses) {
    let Some(above) = &machine.abstraction else { return };
    let Some(initialisation) = above.initialisation() else { return };
    let kept: Substitution = machine.variables.iter().map(|x| (x.term.primed(), x.term)).collect();
    let allows = |action: &Action| {
        let disappearing: Vec<Term> = action.primed_targets().into_iter().filter(|x| !kept.contains_key(x)).collect();
        Term::exists(&disappearing, action.before_after().substitute(&kept))
    };
    let conditions = initialisation.actions.iter().map(|action| allows(action));
    let goal = Term::and(conditions.filter(|condition| !is_trivial(*condition)));
    let failure = format!(
        "`{}` has no `{INITIALISATION}`, so it may start where `{}` cannot",
        machine.name.text, above.name.text
    );
    let sequent = assumptions.first(machine.axiom_count()).entail(goal);
    if let Some(added) = out.add(None, Kind::Init, sequent, initialisation.name.span, failure) {
        added.involving([Label::new(machine.name.span, "this machine starts in any state")]);
    }
}

/// The abstract invariants hold at an abstract start, so each invariant must follow from those before it.
fn any_state_has_the_invariants(out: &mut Generator, machine: &Machine, assumptions: &Hypotheses) {
    let inherited = assumptions.global().len() - machine.invariants.len();
    for (index, invariant) in machine.invariants.iter().enumerate().filter(|(_, invariant)| !invariant.theorem) {
        let label = invariant.label.text;
        let failure = format!("`{}` has no `{INITIALISATION}` to establish `{label}`", machine.name.text);
        let sequent = assumptions.first(inherited + index).entail(invariant.term);
        if let Some(added) = out.add(Some(label.as_str()), Kind::Init, sequent, invariant.span, failure) {
            added.about(invariant);
        }
    }
}
