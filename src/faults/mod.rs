//! Which faults bring a hazard about: minimal cut sets and a fault tree, from the reachable states.

mod cuts;
mod tree;

use indexmap::{IndexMap, IndexSet};

use self::tree::Definition;
use crate::logic::{Term, well_definedness};
use crate::markov::{Budget, Exact, Formulas, Instance, Result, Scope, Space, problem};
use crate::model::{Effect, Located, Machine};

pub use tree::{Kind, Node};

/// A set of faults is one word.
const MOST_FAULTS: usize = u64::BITS as usize;

pub struct Causes {
    pub states: usize,
    pub faults: Vec<Term>,
    /// The smallest first. There is none if the hazard cannot be reached, and an empty one if it needs no fault.
    pub cut_sets: Vec<Vec<Term>>,
    pub tree: Option<Node>,
}

/// The predicates `x = v`, where a `⊕|` either leaves `x` at the value that it starts with or gives it the constant `v`.
pub fn tossed_faults(machine: &Machine) -> Vec<Located> {
    let mut start = IndexMap::new();
    for action in machine.initialisation().iter().flat_map(|event| &event.actions) {
        if let Effect::Values(values) = &action.effect {
            start.extend(action.targets.iter().copied().zip(values.iter().copied()));
        }
    }
    let mut found = IndexMap::new();
    for event in machine.steps() {
        let varies = |name: &Term| machine.has_variable(*name) || event.parameter_terms().contains(name);
        for (action, outcomes) in event.chances() {
            for (place, x) in action.targets.iter().enumerate() {
                let values = || outcomes.iter().map(|outcome| outcome.values[place]);
                let is_sound = |value: &Term| value == x || start.get(x) == Some(value);
                if start.contains_key(x) && values().any(|value| is_sound(&value)) {
                    let faulty = values().filter(|value| !is_sound(value) && !value.free().iter().any(varies));
                    found.extend(faulty.map(|value| (x.equals(value), action.span)));
                }
            }
        }
    }
    found.into_iter().map(|(term, span)| Located { term, span }).collect()
}

/// For each of some predicates, the states in which it is defined and true.
struct Marks<'a> {
    terms: IndexSet<Term>,
    space: &'a Space,
}

impl Marks<'_> {
    fn of(&self, term: Term) -> &[bool] {
        self.terms.get_index_of(&term).map_or(&[], |index| &self.space.marks[index + 1])
    }
}

pub fn causes(machine: &Machine, hazard: Located, faults: &[Located], budget: &Budget) -> Result<Causes> {
    let named = Vec::from_iter(IndexSet::<Term>::from_iter(faults.iter().map(|fault| fault.term)));
    if named.len() > MOST_FAULTS {
        let error = problem("usage", None, format!("there are {} faults, and the limit is {MOST_FAULTS}", named.len()));
        return Err(Box::new(error.help("name those that matter, with `--fault`")));
    }
    let instance = Instance::of(machine, budget)?;
    instance.check_settings(budget)?;
    let mut definitions = Definition::all(machine);
    let (terms, space) = loop {
        let parts = definitions.iter().flat_map(Definition::sides).chain([hazard]).flat_map(tree::atoms);
        let mut marked = IndexMap::new();
        faults.iter().copied().chain(parts).for_each(|part| _ = marked.entry(part.term).or_insert(part.span));
        // A part may count on what stands before it to be defined. A fault may not.
        let total = |(term, span): (&Term, &_)| Located {
            term: if named.contains(term) { *term } else { Term::and([well_definedness(*term), *term]) },
            span: *span,
        };
        let predicates = Vec::from_iter([hazard].into_iter().chain(marked.iter().map(total)));
        let (exact, before) = (&Exact::default(), definitions.len());
        match Space::explore(machine, &instance, &predicates, &Scope::default(), Formulas::Positive, exact, budget) {
            Ok(space) => break (marked.into_keys().collect(), space),
            // The tree can do without an invariant that cannot be evaluated.
            Err(error) => {
                let mut constants = machine.contexts.iter().flat_map(|context| &context.constants);
                let open = Vec::from_iter(constants.find(|own| error.span == Some(own.span)).map(|own| own.term));
                let is_blamed = |side: &Located| error.span == Some(side.span) || side.term.mentions_any(&open);
                definitions.retain(|definition| !definition.sides().iter().any(is_blamed));
                if definitions.len() == before {
                    return Err(error);
                }
            }
        }
    };
    let marks = Marks { terms, space: &space };
    let found =
        cuts::minimal(&space, &space.marks[0], &Vec::from_iter(named.iter().map(|fault| marks.of(*fault))), budget)?;
    let cut_sets = Vec::from_iter(found.iter().map(|set| Vec::from_iter(set.iter().map(|index| named[*index]))));
    let tree = (!cut_sets.is_empty()).then(|| {
        let drawn = tree::by_invariants(machine, hazard.term, &named, definitions, &marks);
        drawn.unwrap_or_else(|| tree::by_cut_sets(hazard.term, &cut_sets))
    });
    Ok(Causes { states: space.len(), faults: named, cut_sets, tree })
}
