//! Inferred invariants as a repair, with labels like those of the machine.

use indexmap::IndexSet;

use super::edit::{Insertion, as_written, new_invariants};
use crate::explore::variables;
use crate::infer::{Lemma, Limits, Request, infer};
use crate::logic::{Op, Term, Type};
use crate::model::Machine;
use crate::modelcheck::Survey;
use crate::obligations::{Kind, Obligation};
use crate::solver::Solver;
use crate::source::Sources;
use crate::verdict::{Repair, listed};

/// The most invariants in a repair.
const FEW: usize = 3;

/// Invariants that discharge an obligation and are kept by every event, if a brief search finds a few.
pub fn repair(obligation: &Obligation, survey: &Survey, sources: &Sources, solver: &mut Solver) -> Option<Repair> {
    let machine = obligation.component.as_machine()?;
    let request = Request {
        machine,
        deadlocks: obligation.kind == Kind::Dlf,
        is_asked: &|other| other.name == obligation.name,
        visits: survey.all().collect(),
        limits: Limits::BRIEF,
        progress: &|_| {},
    };
    let found =
        Some(infer(&request, solver)).filter(|found| found.suffice && (1..=FEW).contains(&found.lemmas.len()))?;
    let all = insertions(machine, &found.lemmas, false);
    let (noun, verb) = if all.len() == 1 { ("invariant", "discharges") } else { ("invariants", "discharge") };
    let formulas = listed(all.iter().map(|new| &new.formula));
    let message = format!("add the {noun} {formulas} to `{}`, which {verb} this obligation", machine.name.text);
    Some(Repair { message, edits: new_invariants(machine, sources, &all).unwrap_or_default() })
}

/// With `is_plain` the labels are only numbered.
pub fn insertions(machine: &Machine, lemmas: &[Lemma], is_plain: bool) -> Vec<Insertion> {
    let mut taken = labels(machine);
    let insertion = |&Lemma { term, before }: &Lemma| {
        let plain = (1..)
            .map(|number| format!("lemma{number}"))
            .take_while(|_| is_plain)
            .find(|label| taken.insert(label.clone()));
        let formula = as_written(before.map_or(term, |next| typed(term, machine, next)));
        Insertion { label: plain.unwrap_or_else(|| label(machine, term, &mut taken)), formula, before }
    };
    lemmas.iter().map(insertion).collect()
}

/// A lemma that goes before a stated invariant, with the types of the variables that nothing else gives one there.
fn typed(lemma: Term, machine: &Machine, next: usize) -> Term {
    let is_new = |x: &Term| {
        let is_kept = machine.abstraction.as_ref().is_some_and(|above| above.has_variable(*x));
        machine.has_variable(*x) && !is_kept && machine.invariants.iter().take(next).all(|fact| !fact.term.mentions(*x))
    };
    let new = Vec::from_iter(lemma.free().iter().copied().filter(is_new));
    let is_told = |x: &Term| match lemma.conjuncts()[0].view() {
        (Op::In | Op::Subset, &[own, set]) => own == *x && !set.mentions_any(&new),
        (Op::Lt | Op::Le | Op::Gt | Op::Ge, sides) => x.ty() == Type::int() && sides.contains(x),
        _ => false,
    };
    let typings = new.iter().filter(|x| !is_told(x)).map(|x| match x.ty().element() {
        Some(element) => x.join(Op::Subset, Term::of_type(element)),
        None => x.is_in(Term::of_type(x.ty())),
    });
    Term::and(typings.chain(lemma.conjuncts()))
}

/// Every label that a new one could be taken for.
fn labels(machine: &Machine) -> IndexSet<String> {
    let facts = machine.invariants.iter().chain(&machine.operational).chain(&machine.variants).map(|fact| fact.label);
    let of_events = machine.events.iter().flat_map(|event| {
        let inner = event.guards.iter().map(|guard| guard.label).chain(event.actions.iter().map(|action| action.label));
        inner.chain([event.name])
    });
    facts
        .chain(machine.claims.iter().map(|claim| claim.label))
        .chain(of_events)
        .map(|name| name.text.to_string())
        .collect()
}

/// The next number if the machine numbers its invariants, and else the names of the variables.
fn label(machine: &Machine, term: Term, taken: &mut IndexSet<String>) -> String {
    let numbered = Vec::from_iter(machine.invariants.iter().filter_map(|fact| {
        let label = fact.label.text.as_str();
        let stem = label.trim_end_matches(|c: char| c.is_ascii_digit());
        Some((stem, label[stem.len()..].parse::<u32>().ok()?))
            .filter(|_| stem.chars().all(|c| c.is_alphanumeric() || c == '_'))
    }));
    let own = Vec::from_iter(
        term.free().iter().filter(|name| variables(machine).contains(name)).take(2).map(Term::to_string),
    );
    let words = own.join("_").replace('`', "");
    let mut options: Box<dyn Iterator<Item = String>> =
        match numbered.last().filter(|_| 2 * numbered.len() > machine.invariants.len()) {
            Some(&(stem, _)) => {
                let most =
                    numbered.iter().filter(|other| other.0 == stem).map(|other| u64::from(other.1)).max().unwrap_or(0);
                Box::new((most + 1..).map(move |number| format!("{stem}{number}")))
            }
            None => Box::new([words.clone()].into_iter().chain((2..).map(|number| format!("{words}_{number}")))),
        };
    options.find(|label| taken.insert(label.clone())).unwrap_or_default()
}
