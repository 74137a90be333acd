//! Inferred invariants as a repair, with labels like those of the machine.

use indexmap::IndexSet;

use super::edit::{Insertion, new_invariants};
use crate::explore::variables;
use crate::infer::{Lemma, Limits, Request, infer};
use crate::logic::Term;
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
    let all = insertions(machine, &found.lemmas);
    let (noun, verb) = if all.len() == 1 { ("invariant", "discharges") } else { ("invariants", "discharge") };
    let formulas = listed(all.iter().map(|new| &new.formula));
    let message = format!("add the {noun} {formulas} to `{}`, which {verb} this obligation", machine.name.text);
    Some(Repair { message, edits: new_invariants(machine, sources, &all).unwrap_or_default() })
}

pub fn insertions(machine: &Machine, lemmas: &[Lemma]) -> Vec<Insertion> {
    let mut taken = labels(machine);
    let insertion = |&Lemma { term, before }: &Lemma| Insertion {
        label: label(machine, term, &mut taken),
        formula: term.to_string(),
        before,
    };
    lemmas.iter().map(insertion).collect()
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
