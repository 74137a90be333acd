//! The hypotheses that a counterexample must satisfy, where theories have axioms.

use std::sync::Arc;

use crate::logic::Term;
use crate::model::{Context, Fact, unrelated};
use crate::obligations::Obligation;

pub struct Demands {
    /// Or else why no values can be checked.
    pub hypotheses: Result<Vec<Term>, String>,
    /// Of the axioms that were left out.
    pub notes: Vec<String>,
}

impl Demands {
    pub fn of(obligation: &Obligation) -> Demands {
        let (contexts, sequent) = (obligation.component.contexts(), &obligation.sequent);
        let is_in = |fact: &Arc<Fact>, context: &Arc<Context>| context.axioms.iter().any(|own| Arc::ptr_eq(own, fact));
        let axiomatic = Vec::from_iter(contexts.iter().filter(|context| context.is_axiomatic()));
        let outside = |theories: &[&Arc<Context>]| {
            let kept = sequent.hypotheses.iter().filter(|fact| !theories.iter().any(|theory| is_in(fact, theory)));
            Vec::from_iter(kept.map(|fact| fact.term))
        };
        let left_out = unrelated(&contexts, outside(&axiomatic).into_iter().chain([sequent.goal]));
        let with_axioms =
            left_out.iter().filter(|own| own.theory.iter().any(|theory| theory.axioms().next().is_some()));
        let note = |theory: &&Arc<Context>| {
            format!(
                "the axioms of theory `{}` share no name with this, and are taken to be consistent",
                theory.name.text
            )
        };
        let is_generic = |context: &&&Arc<Context>| {
            context.theory.iter().any(|theory| theory.generic_axioms().next().is_some())
                && !left_out.iter().any(|other| Arc::ptr_eq(other, context))
        };
        let obstacle = axiomatic.iter().find(is_generic).map(|theory| {
            format!("no counterexample was sought: the axioms of theory `{}` hold at every type", theory.name.text)
        });
        Demands {
            hypotheses: obstacle.map_or_else(|| Ok(outside(&left_out)), Err),
            notes: with_axioms.map(note).collect(),
        }
    }
}
