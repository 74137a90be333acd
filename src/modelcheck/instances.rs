//! Carrier sizes and constants that satisfy the axioms, in levels that grow.

use indexmap::IndexMap;

use crate::eval::{Evaluator, MAX_MEMBERS, Universe, Value};
use crate::explore::window;
use crate::logic::{Op, Symbol, Term, Type, TypeKind};
use crate::model::Machine;
use crate::refute::{self, Extent};
use crate::solver::Solver;
use crate::verdict::{Values, shown};

/// The most valuations that one search for constants gives: where carrier sets can grow, and where only they can vary.
const VALUATIONS: [usize; 2] = [64, 512];
/// With more carrier sets that can grow, all grow together.
const APART: usize = 3;

/// The size of each carrier set. `None` is infinite.
pub type Sizes = Vec<(Symbol, Option<usize>)>;

pub struct Instances {
    /// Their conjuncts, and the label of each.
    axioms: Vec<Term>,
    labels: Vec<Symbol>,
    /// The evaluator's steps for one search for constants.
    fuel: u64,
    pub constants: Vec<Term>,
    /// It has the enumerated sets.
    base: Evaluator,
    fixed: Sizes,
    /// The carrier sets that can grow, each with its least size.
    growing: Vec<(Symbol, usize)>,
    /// See [`Machine::generic_axiom`].
    generic: Option<Symbol>,
}

/// The valuations of the constants for some sizes.
#[derive(Default)]
pub struct Valuations {
    pub all: Vec<Evaluator>,
    /// Whether the axioms may allow more.
    pub is_cut: bool,
    pub work: u64,
}

/// The carrier sets and constants, but for the members that go by their own names.
pub fn valuation(machine: &Machine, instance: &Evaluator) -> Values {
    let sets = machine.relevant_contexts().flat_map(|context| &context.sets);
    let names = sets.chain(machine.relevant_contexts().flat_map(|context| &context.constants));
    let mut values = shown(&mut instance.clone(), names.map(|name| name.term));
    values.retain(|name, value| name != value);
    values
}

/// The carrier sets and constants of a counterexample. A set that no formula of its sequent mentions gets two members.
pub fn instance_of(machine: &Machine, valuation: &Evaluator) -> Evaluator {
    let mut instance = Evaluator::new(valuation.universe.clone(), valuation.fuel);
    for name in machine.relevant_contexts().flat_map(|context| context.sets.iter().chain(&context.constants)) {
        match (name.term.op(), valuation.get(name.term)) {
            (Op::Carrier(carrier), _) if valuation.universe.all_of(Type::carrier(carrier)).is_err() => {
                instance.universe.set_size(carrier, Some(2));
            }
            (_, Some(value)) => instance.set(name.term, value.clone()),
            _ => {}
        }
    }
    instance.fuel = 1_000_000;
    instance
}

impl Instances {
    pub fn new(machine: &Machine, given: &IndexMap<String, usize>, fuel: u64) -> Instances {
        let axioms = machine.axioms();
        let parts =
            axioms.flat_map(|axiom| axiom.term.conjuncts().into_iter().map(move |part| (part, axiom.label.text)));
        let (axioms, labels): (Vec<Term>, Vec<Symbol>) = parts.unzip();
        let sets: Vec<Term> =
            machine.relevant_contexts().flat_map(|context| &context.sets).map(|set| set.term).collect();
        let constants =
            machine.relevant_contexts().flat_map(|context| &context.constants).map(|name| name.term).collect();
        let mut base = Evaluator::new(Universe::default(), fuel);
        base.enumerate(&axioms);
        let parameters = machine.events.iter().flat_map(|event| event.parameter_terms());
        base.universe.reserve(machine.names().into_iter().chain(parameters).filter_map(|name| name.name()));
        let (extents, mut fixed, mut growing) = (refute::extents(&axioms), Vec::new(), Vec::new());
        for carrier in sets.iter().filter_map(|set| set.name()) {
            match (given.get(carrier.as_str()), base.universe.size(carrier), extents.get(&carrier)) {
                (Some(&size), ..) | (_, _, Some(&Extent::Exactly(size))) => fixed.push((carrier, Some(size))),
                (_, Some(size), _) => fixed.push((carrier, Some(size))),
                (_, _, Some(Extent::Infinite)) => fixed.push((carrier, None)),
                (_, _, Some(&(Extent::Finite(least) | Extent::Open(least)))) => growing.push((carrier, least)),
                (_, _, None) => growing.push((carrier, 1)),
            }
        }
        Instances { axioms, labels, fuel, constants, base, fixed, growing, generic: machine.generic_axiom() }
    }

    /// The same instance, in which only the members of enumerated sets go by the names of constants.
    pub fn unnamed(&self, instance: &Evaluator) -> Evaluator {
        let mut unnamed = instance.clone();
        unnamed.universe = self.base.universe.clone();
        instance.universe.carriers().for_each(|(carrier, size)| unnamed.universe.set_size(carrier, size));
        unnamed
    }

    /// The enumerated sets, the sizes that cannot grow, and the values that were given.
    pub fn known(&self) -> Evaluator {
        let mut known = self.base.clone();
        self.fixed.iter().for_each(|(carrier, size)| known.universe.set_size(*carrier, *size));
        known
    }

    pub fn give(&mut self, constant: Term, value: Value) {
        self.base.set(constant, value);
    }

    /// A carrier set that can grow gets at least so many members.
    pub fn widen(&mut self, carrier: Symbol, size: usize) {
        self.growing.iter_mut().filter(|set| set.0 == carrier).for_each(|(_, least)| *least = size.max(*least));
    }

    pub fn grows(&self) -> bool {
        !self.growing.is_empty()
    }

    /// The sizes at a level, from 1 on, the smallest first: each set that can grow has up to so many members.
    /// One whose members are listed also shrinks.
    pub fn sizes(&self, level: usize) -> Vec<Sizes> {
        let count = self.growing.len();
        let mut extras: Vec<Vec<usize>> = if count > APART {
            vec![vec![level - 1; count]]
        } else {
            let digits = |number: usize| (0..count).map(|place| number / level.pow(place as u32) % level).collect();
            (0..level.pow(count as u32)).map(digits).collect()
        };
        extras.sort_by_key(|extras| extras.iter().sum::<usize>());
        let sizes = |extras: Vec<usize>| -> Sizes {
            let grown =
                self.growing.iter().zip(extras).map(|((carrier, least), extra)| (*carrier, Some(least + extra)));
            self.fixed.iter().copied().chain(grown).collect()
        };
        let merged =
            self.growing.iter().filter(|(carrier, least)| self.is_listed(*carrier) && (2..=*least).contains(&level));
        let smaller = merged.map(|(carrier, least)| {
            let shrunk = |(own, size)| (own, if own == *carrier { Some(least + 1 - level) } else { size });
            Vec::from_iter(sizes(vec![0; count]).into_iter().map(shrunk))
        });
        smaller.chain(extras.into_iter().map(sizes)).collect()
    }

    /// Whether an axiom lists its members. If the set can grow, some of them may be equal.
    fn is_listed(&self, carrier: Symbol) -> bool {
        let lists = |axiom: &Term| match axiom.view() {
            (Op::Eq, &[set, listing]) => set.op() == Op::Carrier(carrier) && listing.op() == Op::Enumeration,
            _ => false,
        };
        self.axioms.iter().any(lists)
    }

    /// The integers that no axiom bounds stay within the window. The solver is asked only if one is lent.
    pub fn valuations(&self, sizes: &Sizes, window: i64, solver: Option<&mut Solver>) -> Valuations {
        if self.generic.is_some() {
            return Valuations { is_cut: true, ..Valuations::default() };
        }
        let mut start = self.base.clone();
        sizes.iter().for_each(|(carrier, size)| start.universe.set_size(*carrier, *size));
        let misfits = |name: &Term| start.get(*name).is_some_and(|value| !start.universe.admits(value, name.ty()));
        if self.constants.iter().any(misfits) {
            return Valuations::default();
        }
        while self.define_one(&mut start) {}
        let open = Vec::from_iter(self.constants.iter().copied().filter(|name| start.get(*name).is_none()));
        start.fuel = self.fuel;
        let most = VALUATIONS[usize::from(!self.grows())];
        let window::Solutions { rows, is_cut } = window::solve(&mut start, &open, &self.axioms, window, most);
        let mut work = self.fuel - start.fuel;
        let with = |row: &Vec<_>| {
            let mut instance = start.clone();
            instance.set_all(&open, row);
            instance.fuel = self.fuel;
            self.axioms.iter().all(|axiom| instance.decide(*axiom) == Ok(true)).then_some(instance)
        };
        let mut all: Vec<Evaluator> = rows.iter().filter_map(with).collect();
        let is_cut = is_cut || all.len() < rows.len();
        if all.is_empty() && is_cut {
            let is_fit = |found: &Evaluator| self.fixed.iter().all(|(set, size)| found.universe.size(*set) == *size);
            let found = refute::satisfy(&self.axioms, start.clone(), self.fuel / 15, solver);
            work += self.fuel / 2;
            all.extend(found.map(|found| self.filled(found, &start)).filter(is_fit));
        }
        let given = self.constants.iter().filter(|name| self.base.get(**name).is_some() && !self.is_enumerated(**name));
        all.retain(|instance| given.clone().all(|name| instance.get(*name) == self.base.get(*name)));
        for instance in &mut all {
            for constant in &self.constants {
                instance.get(*constant).cloned().inspect(|value| instance.universe.name_after(*constant, value));
            }
        }
        Valuations { all, is_cut, work }
    }

    /// Those of the first levels, until there are at least so many.
    pub fn smallest(&self, enough: usize, solver: &mut Solver) -> Vec<Evaluator> {
        const LEVELS: usize = 4;
        let mut all: Vec<Evaluator> = Vec::new();
        for (level, sizes) in
            (1..=LEVELS).flat_map(|level| self.sizes(level).into_iter().map(move |sizes| (level, sizes)))
        {
            if all.len() >= enough || solver.is_out_of_time() {
                break;
            }
            for found in self.valuations(&sizes, level as i64, (all.is_empty() && level <= 2).then_some(solver)).all {
                let is_same = |known: &Evaluator| {
                    known.universe.carriers().eq(found.universe.carriers())
                        && self.constants.iter().all(|name| known.get(*name) == found.get(*name))
                };
                if !all.iter().any(is_same) {
                    all.push(found);
                }
            }
        }
        all
    }

    /// What to give where no instance was found. It names the first axiom that defeats the search, and what is open in it.
    pub fn advice(&self) -> String {
        if let Some(label) = self.generic {
            return format!("axiom `{label}` holds at every type, so no values can be checked against it");
        }
        let mut start = self.base.clone();
        self.sizes(2).pop().into_iter().flatten().for_each(|(carrier, size)| start.universe.set_size(carrier, size));
        while self.define_one(&mut start) {}
        let is_met =
            |count: &usize| refute::satisfy(&self.axioms[..*count], start.clone(), self.fuel / 15, None).is_some();
        let hard = Vec::from_iter(1..self.axioms.len()).partition_point(is_met);
        let (Some(axiom), Some(label)) = (self.axioms.get(hard), self.labels.get(hard)) else {
            return "no values were found that satisfy the axioms".into();
        };
        let mut names = axiom.free().to_vec();
        if names.iter().any(|name| start.get(*name).is_none()) {
            names.retain(|name| start.get(*name).is_none());
        }
        let sizes = self.growing.iter().filter(|(carrier, _)| axiom.carriers().contains(carrier));
        let options = sizes.map(|(carrier, _)| format!("`--size {carrier}=…`"));
        let options = Vec::from_iter(names.iter().map(|name| format!("`--set {name}=…`")).chain(options));
        match options.is_empty() {
            true => format!("axiom `{label}` could not be shown to hold"),
            false => format!(
                "no values were found that satisfy axiom `{label}` and those before it: give {}",
                options.join(", ")
            ),
        }
    }

    fn is_enumerated(&self, name: Term) -> bool {
        matches!(name.ty().kind(), TypeKind::Carrier(carrier) if self.base.universe.size(carrier).is_some())
    }

    /// A valuation from elsewhere, with the sets that it lacks, and with its sets written out.
    fn filled(&self, mut found: Evaluator, start: &Evaluator) -> Evaluator {
        let sizes = Vec::from_iter(start.universe.carriers().chain(found.universe.carriers()));
        found.universe = start.universe.clone();
        sizes.into_iter().for_each(|(carrier, size)| found.universe.set_size(carrier, size));
        for constant in &self.constants {
            found.fuel = self.fuel;
            found.value(*constant).into_iter().for_each(|value| found.set(*constant, value));
        }
        found
    }

    /// Gives one more constant the value that an equation has for it.
    fn define_one(&self, instance: &mut Evaluator) -> bool {
        self.axioms.iter().any(|axiom| {
            let (Op::Eq, &[a, b]) = axiom.view() else { return false };
            [(a, b), (b, a)].into_iter().any(|(name, value)| {
                let is_known = |name: &Term| instance.get(*name).is_some();
                if !name.is_var() || is_known(&name) || !value.free().iter().all(is_known) {
                    return false;
                }
                instance.fuel = self.fuel;
                let value = instance.expression(value);
                let listed = value.clone().and_then(|value| instance.written_out(value, MAX_MEMBERS >> 6));
                listed.or(value).map(|value| instance.set(name, value)).is_ok()
            })
        })
    }
}
