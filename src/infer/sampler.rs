//! Where reachable states come from: searches of small instances, of those of counterexamples, and of random ones.

use indexmap::{IndexMap, IndexSet};

use super::language::Sorts;
use super::worlds::{State, Worlds};
use crate::eval::{Evaluator, Value};
use crate::explore::{self, Classes, Plan, System, pin, roam};
use crate::logic::{Op, Term, Type};
use crate::model::Machine;
use crate::modelcheck::{Limits, instance_of};
use crate::obligations::Obligation;
use crate::refute::{Guesser, Problem};

/// Past so many states, a counterexample's instance gets only a glance.
const STATES: usize = 20_000;
/// The most states in all, and the most instances that are made up.
const MOST_STATES: usize = 100_000;
const MADE_UP: u64 = 150;
/// The integers of a choice go so far from 0.
const WINDOW: i64 = 3;

/// The sizes of the carrier sets, and the values of the constants.
type Identity = (Vec<Option<usize>>, Vec<Option<Value>>);

pub struct Sampler<'a> {
    machine: &'a Machine,
    sorts: &'a Sorts,
    system: System,
    axioms: Problem,
    /// The instance of each world, by what it is and by its window.
    instances: IndexMap<(Identity, i64), Evaluator>,
    /// The worlds whose states were not all seen.
    partial: Vec<usize>,
    /// The work for one counterexample, and that which went into states that nothing asked for.
    patience: u64,
    spent: u64,
    made_up: u64,
    /// The solvers' work so far, in their units.
    pub solving: u64,
}

fn axioms(machine: &Machine) -> Vec<Term> {
    machine.axioms().map(|axiom| axiom.term).collect()
}

impl<'a> Sampler<'a> {
    pub fn new(machine: &'a Machine, sorts: &'a Sorts, patience: u64) -> Sampler<'a> {
        let axioms = Problem::satisfying(&axioms(machine));
        let (system, (instances, partial)) = (System::with_abstractions(machine, 1), Default::default());
        Sampler { machine, sorts, system, axioms, instances, partial, patience, spent: 0, made_up: 0, solving: 0 }
    }

    /// The world of an instance. Unless it breaks an axiom, a new one is sampled with so much work: breadth first, and
    /// then by walks.
    pub fn world(&mut self, instance: &Evaluator, window: i64, work: u64, worlds: &mut Worlds) -> usize {
        let names = self.machine.relevant_contexts().flat_map(|context| context.sets.iter().chain(&context.constants));
        let (constants, sets): (Vec<Term>, Vec<Term>) = names.map(|name| name.term).partition(|name| name.is_var());
        let sizes = sets.iter().map(|set| instance.universe.size(set.name()?)).collect();
        let key = ((sizes, constants.iter().map(|name| instance.get(*name).cloned()).collect()), window);
        if let Some(known) = self.instances.get_index_of(&key) {
            return known;
        }
        let (world, limits) = (worlds.add_world(instance), Limits::brief());
        self.instances.insert(key, instance.clone());
        let mut judge = instance.clone();
        if axioms(self.machine).iter().any(|axiom| judge.within(limits.fuel / 10, |own| own.holds(*axiom)) == Ok(false))
        {
            return world;
        }
        let (classes, sample) = (Classes::of(instance, &constants), (work / 400) as usize);
        let plan = Plan { classes, window, sample, ..limits.plan(instance, Some(work / 2), &|_| false) };
        let search = explore::search(&self.system, &plan);
        let is_partial = search.limit.is_some() || search.finding.is_some();
        let walked = if is_partial { roam(&self.system, &plan, world as u64) } else { Vec::new() };
        worlds.work += 4 * (search.work + if is_partial { work / 2 } else { 0 }) + 100 * self.system.size() as u64;
        self.partial.extend(is_partial.then_some(world));
        search.sample.iter().chain(&walked).for_each(|state| worlds.reach(world, state));
        world
    }

    /// Finds more states, until that has had its share of all the work. A long clause needs more of them than a short one.
    pub fn enrich(&mut self, is_long: bool, worlds: &mut Worlds) {
        let ahead = if is_long { 2 * self.patience + 4 * self.solving } else { self.patience / 2 };
        while self.spent < (ahead + worlds.work) / 4 && worlds.reached.len() < MOST_STATES {
            let (start, may_make_up) = (worlds.work, self.made_up < MADE_UP && !self.instances.is_empty());
            let is_starved = worlds.reached.len() < STATES / 10 || worlds.rng.usize(..6) == 0;
            // The later worlds are mostly the larger ones.
            let later = (0..2).filter_map(|_| worlds.rng.choice(&self.partial)).max().copied();
            match later.filter(|_| !(may_make_up && is_starved)) {
                Some(world) => self.walk(world, worlds),
                None if may_make_up => self.make_up(worlds),
                None => return,
            }
            self.spent += worlds.work - start;
        }
    }

    fn walk(&mut self, world: usize, worlds: &mut Worlds) {
        let (work, limits) = (self.patience / 60, Limits::brief());
        let Some(((_, window), instance)) = self.instances.get_index(world) else { return };
        let plan = Plan { window: WINDOW.max(*window), sample: 2_000, ..limits.plan(instance, Some(work), &|_| false) };
        roam(&self.system, &plan, self.spent).iter().for_each(|state| worlds.reach(world, state));
        worlds.work += 4 * work;
    }

    /// Samples an instance that differs at random from a known one.
    fn make_up(&mut self, worlds: &mut Worlds) {
        const FUEL: u64 = 60_000;
        self.made_up += 1;
        let known = self.instances[worlds.rng.usize(..self.instances.len())].clone();
        let mut guesser = Guesser::new(&self.axioms, Some(known), self.made_up, FUEL);
        for (carrier, size) in Vec::from_iter(guesser.evaluator.universe.carriers()) {
            if size.is_some_and(|size| size < 4) && !self.sorts.members.contains_key(&Type::carrier(carrier)) {
                guesser.resize(carrier, Some(worlds.rng.usize(2..=4)));
            }
        }
        let mut is_found = guesser.search();
        for _ in 0..3 {
            let is_free = |index: &usize| !self.axioms.fixed.contains_key(&self.axioms.name(*index).0);
            for name in (0..self.axioms.names.len()).filter(is_free).filter(|_| worlds.rng.bool()) {
                // Each call makes the values wilder.
                (0..4).for_each(|_| guesser.vary(name));
                is_found = is_found && guesser.search();
            }
        }
        worlds.work += 4 * (FUEL - guesser.evaluator.fuel) + 1_000;
        if is_found && guesser.doubts().is_empty() {
            self.world(&instance_of(self.machine, &guesser.evaluator), WINDOW, self.patience / 200, worlds);
        }
    }

    /// Some instances, each as facts: the sizes and numbers of a large one with the axioms, and others that have many states.
    pub fn pinned(&self, worlds: &mut Worlds) -> Vec<Vec<Term>> {
        let bulk = |world: &usize| {
            let instance = &self.instances[*world];
            let numbers = self.sorts.constants.iter().filter(|name| name.ty() == Type::int());
            let numbers = numbers.filter_map(|name| instance.get(*name)?.as_int()?.to_usize());
            numbers
                .chain(instance.universe.carriers().filter_map(|(_, size)| size))
                .filter(|size| *size <= 5)
                .sum::<usize>()
        };
        let large = (0..30).filter_map(|_| worlds.rng.choice(0..self.instances.len())).max_by_key(bulk);
        let lively: IndexSet<usize> = (0..2).filter_map(|_| Some(worlds.rng.choice(&worlds.reached)?.world)).collect();
        let large = large.and_then(|world| {
            Some([axioms(self.machine), self.facts(world, |name| name.ty() == Type::int())?].concat())
        });
        let all = large.into_iter().chain(lively.into_iter().filter_map(|world| self.facts(world, |_| true)));
        all.filter(|_| self.instances.len() > 1).collect()
    }

    /// That the carrier sets and some constants are as in a world.
    fn facts(&self, world: usize, is_wanted: impl Fn(Term) -> bool) -> Option<Vec<Term>> {
        const MEMBERS: usize = 40;
        let (mut instance, mut facts) = (self.instances[world].clone(), Vec::new());
        for member in self.sorts.members.values().flatten().filter(|member| member.is_var()) {
            instance.get(*member).cloned().inspect(|value| instance.universe.name_after(*member, value));
        }
        for (carrier, size) in instance.universe.carriers() {
            let (ty, size) = (Type::carrier(carrier), size.filter(|size| *size <= MEMBERS)?);
            let members = (0..size as i64).map(|at| instance.universe.term(&Value::int(at), ty).under(Op::Enumeration));
            facts.push(Term::new(Op::Partition, Vec::from_iter([Term::of_type(ty)].into_iter().chain(members))));
        }
        for name in self.sorts.constants.iter().filter(|name| is_wanted(**name)) {
            let value = instance.universe.term(instance.get(*name).filter(|value| value.is_plain())?, name.ty());
            facts.extend((value != *name).then(|| name.equals(value)));
        }
        Some(facts)
    }

    /// The state of a counterexample.
    pub fn state(&mut self, valuation: &Evaluator, worlds: &mut Worlds) -> Option<State> {
        let work = if worlds.reached.len() < STATES { self.patience / 200 } else { self.patience / 2_000 };
        let world = self.world(&instance_of(self.machine, valuation), WINDOW, work, worlds);
        let mut valuation = valuation.clone();
        let value = |name: &Term| {
            valuation.fuel = 100_000;
            valuation.value(*name).ok().or_else(|| valuation.get(*name).cloned())
        };
        worlds.state(world, &Vec::from_iter(self.sorts.variables.iter().map(value)))
    }

    /// Takes it that no invariant can exclude what follows a counterexample. After INITIALISATION that is certain.
    pub fn concede(&mut self, obligation: &Obligation, valuation: &Evaluator, worlds: &mut Worlds) {
        let (Some(event), instance) = (&obligation.event, instance_of(self.machine, valuation)) else { return };
        let Some(index) = self.system.moves.iter().position(|step| step.event.name.text == event.name.text) else {
            return;
        };
        let (world, mut state) = (self.world(&instance, WINDOW, self.patience / 2_000, worlds), instance);
        for name in &self.sorts.variables {
            valuation.get(*name).into_iter().for_each(|value| state.set(*name, value.clone()));
        }
        let chosen = event.parameter_terms().into_iter().chain(self.sorts.variables.iter().map(|x| x.primed()));
        let conditions =
            Vec::from_iter(chosen.filter_map(|name| Some(pin(&mut state, name, valuation.get(name)?.clone()))));
        let steps = self.system.options(&state, index, &conditions, WINDOW, 16).steps;
        for step in steps.into_iter().filter(|step| step.way.is_some()).take(4) {
            if event.is_initialisation() {
                worlds.reach(world, &step.after);
            } else {
                let after = worlds.state(world, &Vec::from_iter(step.after.into_iter().map(Some::<Value>)));
                worlds.supposed.extend(after);
            }
        }
    }
}
