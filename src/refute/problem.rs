//! What a search must satisfy: facts, and their names in an order in which each can be chosen from those before it.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::shape::{self, Extent, Shape};
use crate::eval::{Int, boundedness, enumerations};
use crate::logic::{Op, Symbol, Term, well_definedness};

pub struct Problem {
    /// Each is well-defined once those before it hold.
    pub facts: Vec<Term>,
    /// Those of them that only say that a hypothesis is well-defined.
    pub conditions: FxHashSet<Term>,
    /// The goal, with witnesses in place of its outer quantifiers.
    pub goal: Term,
    /// The facts that deny the goal.
    pub aims: Vec<usize>,
    pub names: IndexMap<Term, Name, FxBuildHasher>,
    /// Names for the values at which a quantifier of the goal fails.
    pub witnesses: Vec<Term>,
    pub carriers: IndexMap<Symbol, Extent>,
    /// The members of enumerated sets, by their number.
    pub fixed: FxHashMap<Term, usize>,
    /// The integers in the facts.
    pub landmarks: Vec<Int>,
    carriers_of_facts: Vec<OnceCell<Vec<Symbol>>>,
}

#[derive(Default)]
pub struct Name {
    /// It mentions earlier names only.
    pub shape: Shape,
    /// The facts that mention it.
    pub about: Vec<usize>,
    /// Those of them that mention no later name.
    pub due: Vec<usize>,
}

impl Problem {
    /// Every hypothesis true, the goal false, and all of them well-defined.
    pub fn new(hypotheses: &[Term], goal: Term) -> Problem {
        let mut facts: IndexSet<Term, FxBuildHasher> = IndexSet::default();
        let mut conditions = FxHashSet::default();
        for hypothesis in hypotheses {
            let needed = parts(well_definedness(*hypothesis));
            conditions.extend(needed.iter().filter(|condition| !facts.contains(*condition)));
            facts.extend(needed.into_iter().chain(parts(*hypothesis)));
        }
        facts.extend(parts(well_definedness(goal)));
        let mut witnesses = Witnesses { taken: [hypotheses, &[goal]].concat(), found: Vec::new() };
        let goal = witnesses.name(goal, false);
        let aims = parts(goal.negated()).into_iter().map(|part| facts.insert_full(part).0).collect();
        let facts: Vec<Term> = facts.into_iter().collect();
        let (carriers, landmarks) = carriers_and_integers(&facts);
        let enumerated = enumerations(hypotheses);
        Problem {
            names: arrange(&facts),
            witnesses: witnesses.found,
            carriers: shape::extents(&carriers, &facts, &enumerated),
            fixed: enumerated.values().flat_map(|members| members.iter().copied().zip(0..)).collect(),
            landmarks,
            carriers_of_facts: vec![OnceCell::new(); facts.len()],
            facts,
            conditions,
            goal,
            aims,
        }
    }

    /// Every predicate true and well-defined.
    pub fn satisfying(predicates: &[Term]) -> Problem {
        Problem::new(predicates, Term::truth(false))
    }

    pub fn name(&self, index: usize) -> (Term, &Name) {
        let (term, name) = self.names.get_index(index).expect("the index of a name");
        (*term, name)
    }

    pub fn carriers_in(&self, fact: usize) -> &[Symbol] {
        self.carriers_of_facts[fact].get_or_init(|| self.facts[fact].carriers())
    }

    /// The names whose choice decides these ones, in order: a name with a definition has no choice of its own.
    pub fn choices_behind(&self, names: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let (mut pending, mut found): (BTreeSet<usize>, Vec<usize>) = (names.into_iter().collect(), Vec::new());
        while let Some(index) = pending.pop_last() {
            match self.name(index) {
                (term, _) if self.fixed.contains_key(&term) => {}
                (_, Name { shape: Shape { definition: Some(definition), .. }, .. }) => {
                    pending.extend(self.names_in(*definition))
                }
                _ => found.push(index),
            }
        }
        found.reverse();
        found
    }

    /// The indexes of the names in a term.
    pub fn names_in(&self, term: Term) -> impl Iterator<Item = usize> + '_ {
        term.free().iter().filter_map(|name| self.names.get_index_of(name))
    }
}

/// Predicates that together say the same.
pub fn parts(predicate: Term) -> Vec<Term> {
    let denials = |cases: &[Term]| cases.iter().flat_map(|case| parts(case.negated())).collect();
    match predicate.view() {
        (Op::True, _) => Vec::new(),
        (Op::And, all) => all.iter().flat_map(|part| parts(*part)).collect(),
        (Op::Not, &[inner]) => match inner.view() {
            (Op::False, _) => Vec::new(),
            (Op::Not, &[twice]) => parts(twice),
            (Op::Or, cases) => denials(cases),
            (Op::Implies, &[a, b]) => denials(&[a.negated(), b]),
            (Op::Ne, &[a, b]) => vec![a.equals(b)],
            (Op::NotIn, &[a, b]) => vec![a.is_in(b)],
            _ => vec![predicate],
        },
        _ => vec![predicate],
    }
}

struct Witnesses {
    taken: Vec<Term>,
    found: Vec<Term>,
}

impl Witnesses {
    /// Frees the variables of each quantifier for which one value is enough to give the predicate this truth value.
    fn name(&mut self, term: Term, truth: bool) -> Term {
        match (term.view(), truth) {
            _ if !term.has_binder() || boundedness(term).is_some() => term,
            ((Op::Not, _), _) => term.map_args(|inner| self.name(inner, !truth)),
            ((Op::And | Op::Or, _), _) => term.map_args(|part| self.name(part, truth)),
            ((Op::Implies, &[a, b]), _) => self.name(a, !truth).implies(self.name(b, truth)),
            ((Op::Exists, &[body]), true) | ((Op::Forall, &[body]), false) => {
                let start = self.found.len();
                for var in term.bound() {
                    self.found.push(var.fresh_among(&self.taken));
                    self.taken.extend(self.found.last());
                }
                self.name(body.instantiate(term.bound(), &self.found[start..]), truth)
            }
            _ => term,
        }
    }
}

fn carriers_and_integers(facts: &[Term]) -> (Vec<Symbol>, Vec<Int>) {
    let (mut carriers, mut integers) = (IndexSet::new(), Vec::new());
    let (mut seen, mut types) = (FxHashSet::default(), FxHashSet::default());
    for fact in facts.iter().rev() {
        fact.visit_new(&mut seen, &mut |term| {
            integers.extend(term.as_int().map(Int::from));
            for ty in term.call().map_or(&[][..], |call| &call.get().types).iter().chain([&term.ty()]) {
                carriers.extend(types.insert(*ty).then(|| ty.carriers()).into_iter().flatten());
            }
        });
    }
    (carriers.into_iter().collect(), integers)
}

fn arrange(facts: &[Term]) -> IndexMap<Term, Name, FxBuildHasher> {
    let mut shapes = shape::shapes(facts);
    let mut names: IndexMap<Term, Name, FxBuildHasher> = IndexMap::default();
    let mut entered = FxHashSet::default();
    // Depth first without recursion, since definitions can form a long chain.
    let mut pending: Vec<(Term, bool)> = facts.iter().flat_map(|fact| fact.free()).map(|name| (*name, false)).collect();
    pending.reverse();
    while let Some((name, is_ready)) = pending.pop() {
        if is_ready {
            let shape = shapes.remove(&name).unwrap_or_default().using_only(|other| names.contains_key(&other));
            names.insert(name, Name { shape, ..Name::default() });
        } else if entered.insert(name) {
            pending.push((name, true));
            pending.extend(shapes.get(&name).into_iter().flat_map(Shape::needs).rev().map(|needed| (needed, false)));
        }
    }
    for (index, fact) in facts.iter().enumerate() {
        fact.free().iter().for_each(|name| names[name].about.push(index));
        if let Some(last) = fact.free().iter().filter_map(|name| names.get_index_of(name)).max() {
            names[last].due.push(index);
        }
    }
    names
}
