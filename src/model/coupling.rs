//! Checking `beside NAME keeping R`, which relates a machine to a copy of its abstraction that runs beside it.

use super::scope::{Place, Sort};
use super::{Checker, Claim, ClaimKind, Convergence, Coupling, Declared, Event, Machine};
use crate::logic::{Symbol, Term, Type};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast;

const CODE: &str = "bad-coupling";
/// The most outcomes that two events have between them. An obligation has a case for each set of these.
const OUTCOMES: usize = 10;

impl Claim {
    pub fn coupling(&self) -> Option<&Coupling> {
        if let ClaimKind::Improves { coupling, .. } = &self.kind { coupling.as_ref() } else { None }
    }
}

impl Checker {
    pub(super) fn coupling(&mut self, written: &ast::Coupling, above: &Machine) -> Option<Coupling> {
        let named = |own: &str, ty: Type| Term::var(Symbol::new(&format!("{}_{own}", written.name.text)), ty);
        let copy = |variable: &Declared| (variable.term, named(&variable.term.to_string(), variable.term.ty()));
        let (copies, lead) = (Vec::from_iter(above.variables.iter().map(copy)), named("ahead", Type::int()));
        let (names_before, references_before) = (self.scope.entries.len(), self.scope.references.len());
        for term in copies.iter().map(|copy| copy.1).chain([lead]) {
            let clash = self.scope.import(&Declared { term, span: written.name.span }, Sort::Parameter).err();
            self.diagnostics.extend(clash.map(|error| {
                error.help("rename one of the two: the copy has `NAME_ahead`, and `NAME_x` for each abstract `x`")
            }));
        }
        let relation = self.located(&written.relation, Place::concrete("a claim"), Type::predicate());
        self.scope.entries.truncate(names_before);
        // No text declares these names, so none can be renamed or looked up.
        let mut uses = self.scope.references.split_off(references_before);
        uses.retain(|reference| reference.declaration != written.name.span);
        self.scope.references.append(&mut uses);
        Some(Coupling { copies, lead, relation: relation? })
    }

    /// What the rule takes for granted: one clock, which never stands still.
    pub(super) fn check_couplings(&mut self, machine: &Machine) {
        for claim in machine.claims.iter().filter(|claim| claim.coupling().is_some()) {
            let obstacle = machine.lineage().find_map(obstacle).or_else(|| too_many_outcomes(machine));
            let Some((message, span)) = obstacle.filter(|_| !self.is_faulty()) else { continue };
            let error = Diagnostic::error(CODE, claim.span, format!("`beside` cannot be used: {message}"));
            self.diagnostics.push(error.related(span, "here").help("without it, the claim is decided on the states"));
        }
    }
}

fn obstacle(machine: &Machine) -> Option<(String, Span)> {
    let is_grouped =
        |event: &Event| machine.cycle().is_some_and(|cycle| cycle.groups.iter().any(|own| own.contains(event)));
    let may_go_on = |event: &Event| match event.declared {
        Convergence::Probabilistic => true,
        Convergence::Convergent => false,
        Convergence::Ordinary | Convergence::Anticipated => event.refines.is_empty() && !is_grouped(event),
    };
    let (name, fault) = match machine.steps().find(|event| !machine.ticks(event) && may_go_on(event)) {
        _ if machine.continuous => (machine.name, "is continuous"),
        _ if machine.initialisation().is_none() => (machine.name, "has no INITIALISATION"),
        _ if !machine.keeps_clock() => (machine.name, "does not tick just when its abstraction does"),
        endless => (endless?.name, "takes no time, and is not `convergent`"),
    };
    Some((format!("`{}` {fault}", name.text), name.span))
}

fn too_many_outcomes(machine: &Machine) -> Option<(String, Span)> {
    let outcomes = |event: &Event| event.chances().fold(1, |all: usize, (_, own)| all.saturating_mul(own.len()));
    let most =
        |machine: &Machine| machine.events.iter().map(|event| (outcomes(event), event.name)).max_by_key(|one| one.0);
    let ((own, name), (other, beside)) = (most(machine)?, most(machine.abstraction.as_ref()?)?);
    let message =
        format!("`{}` and the abstract `{}` have more than {OUTCOMES} outcomes between them", name.text, beside.text);
    (own.saturating_add(other) > OUTCOMES).then_some((message, name.span))
}
