//! What theories lend to a proof: their theorems, and their axioms about all types, at the types in hand.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Sequent;
use super::sequent::Lent;
use crate::logic::{Call, Symbol, Term, Type, TypeKind, TypeSubstitution, calls_under};
use crate::model::{Context, Fact, Theory};

/// The most instances of one fact.
const INSTANCES: usize = 6;

/// A fact, and the parameters in it, each of which may become any type.
struct Scheme {
    fact: Arc<Fact>,
    parameters: Vec<Symbol>,
    /// Whether it is of the theory whose obligations these are, and so serves as it stands.
    is_own: bool,
}

type InHand = (Vec<Call>, Vec<Type>);

pub struct Lender {
    schemes: Vec<Scheme>,
    /// By the heads and the types in hand.
    lent: FxHashMap<InHand, Arc<[Lent]>>,
    in_hand: FxHashMap<Term, InHand>,
}

impl Lender {
    pub fn new(contexts: &[Arc<Context>]) -> Lender {
        let mut lender = Lender { schemes: Vec::new(), lent: FxHashMap::default(), in_hand: FxHashMap::default() };
        for theory in contexts.iter().flat_map(|context| &context.theory) {
            theory.facts().for_each(|fact| lender.add(theory, fact, false));
        }
        lender
    }

    pub(super) fn add_own(&mut self, theory: &Theory, fact: &Arc<Fact>) {
        self.add(theory, fact, true);
        self.lent.clear();
    }

    /// An axiom without parameters is a hypothesis already.
    fn add(&mut self, theory: &Theory, fact: &Arc<Fact>, is_own: bool) {
        let parameters = theory.parameters_in(fact.term);
        if fact.theorem || !parameters.is_empty() {
            self.schemes.push(Scheme { fact: fact.clone(), parameters, is_own });
        }
    }

    pub fn lend(&mut self, sequent: &mut Sequent) {
        if self.schemes.is_empty() {
            return;
        }
        let lent =
            self.for_formulas([sequent.goal].into_iter().chain(sequent.hypotheses.iter().rev().map(|fact| fact.term)));
        sequent.hypotheses.borrow(lent);
    }

    /// The first formulas are served first, in case there are too many instances.
    pub fn for_formulas(&mut self, formulas: impl Iterator<Item = Term>) -> Arc<[Lent]> {
        let (mut calls, mut types) = (IndexSet::new(), IndexSet::new());
        for formula in formulas {
            let (own_calls, own_types) = self.in_hand.entry(formula).or_insert_with(|| in_hand(formula));
            calls.extend(own_calls.iter().copied());
            types.extend(own_types.iter().copied());
        }
        let lent =
            self.lent.entry((Vec::from_iter(calls), Vec::from_iter(types))).or_insert_with_key(|(calls, types)| {
                let instances = |scheme: &Scheme| {
                    Vec::from_iter(
                        scheme.instances(calls, types).into_iter().map(|term| Lent { term, fact: scheme.fact.clone() }),
                    )
                };
                self.schemes.iter().flat_map(instances).collect()
            });
        lent.clone()
    }
}

/// The heads in a formula and in the definitions that it leads to, and the types of its variables.
fn in_hand(formula: Term) -> InHand {
    let (calls, mut types) = (calls_under([formula]), IndexSet::new());
    formula.visit(&mut |term| types.extend(term.is_var().then(|| term.ty())));
    (calls.into_iter().collect(), types.into_iter().collect())
}

impl Scheme {
    /// Those in which one of its heads is in hand. If it has none with parameters, the type of a variable must be.
    fn instances(&self, calls: &[Call], types: &[Type]) -> Vec<Term> {
        let term = self.fact.term;
        if self.parameters.is_empty() {
            return vec![term];
        }
        let mut clues: Vec<TypeSubstitution> = Vec::new();
        let generic =
            Vec::from_iter(term.calls().into_iter().filter(|own| own.types.iter().any(|ty| self.is_open(*ty))));
        for call in calls {
            let alike = generic.iter().filter(|own| own.head == call.head);
            clues.extend(alike.filter_map(|own| self.matching(&own.types, &call.types)));
        }
        let has_heads = !clues.is_empty();
        let own_types = Vec::from_iter(in_hand(term).1.into_iter().filter(|own| self.is_open(*own)));
        let mut by_types = Vec::new();
        for ty in types.iter().filter(|_| has_heads || generic.is_empty()) {
            by_types.extend(own_types.iter().filter_map(|own| self.matching(&[*own], &[*ty])));
        }
        let starts = if has_heads { clues.clone() } else { by_types.clone() };
        clues.extend(by_types);
        let mut found = IndexSet::<Term>::from_iter(self.is_own.then_some(term));
        for start in starts {
            self.complete(start, &clues, &mut found);
        }
        found.into_iter().collect()
    }

    /// Adds the instances that agree with some types and take the others from the clues.
    fn complete(&self, types: TypeSubstitution, clues: &[TypeSubstitution], found: &mut IndexSet<Term>) {
        let Some(open) = self.parameters.iter().find(|parameter| !types.contains_key(parameter)) else {
            return found.extend((found.len() < INSTANCES).then(|| self.fact.term.with_types(&types)));
        };
        let agrees =
            |clue: &&TypeSubstitution| clue.iter().all(|(name, ty)| types.get(name).is_none_or(|own| own == ty));
        let options =
            IndexSet::<Type>::from_iter(clues.iter().filter(agrees).filter_map(|clue| clue.get(open).copied()));
        for ty in options {
            if found.len() < INSTANCES {
                self.complete(types.clone().into_iter().chain([(*open, ty)]).collect(), clues, found);
            }
        }
    }

    fn is_open(&self, ty: Type) -> bool {
        ty.carriers().iter().any(|name| self.parameters.contains(name))
    }

    /// The types for its parameters that make some of its own types into others.
    fn matching(&self, own: &[Type], actual: &[Type]) -> Option<TypeSubstitution> {
        let (mut types, mut pending) =
            (TypeSubstitution::default(), Vec::from_iter(own.iter().copied().zip(actual.iter().copied())));
        while let Some((own, actual)) = pending.pop() {
            match (own.kind(), actual.kind()) {
                (TypeKind::Carrier(name), _) if self.parameters.contains(&name) => {
                    (*types.entry(name).or_insert(actual) == actual).then_some(())?;
                }
                (TypeKind::Set(a), TypeKind::Set(b)) => pending.push((a, b)),
                (TypeKind::Pair(a, b), TypeKind::Pair(c, d)) => pending.extend([(a, c), (b, d)]),
                (TypeKind::Data(one, own), TypeKind::Data(other, its)) if one == other => {
                    pending.extend(own.iter().copied().zip(its.iter().copied()));
                }
                _ => (own == actual).then_some(())?,
            }
        }
        Some(types)
    }
}
