//! The states that every invariant has to allow, in several instances, and the value of an atom in them.

use std::rc::Rc;

use fastrand::Rng;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::language::{Sort, Sorts};
use crate::eval::{Evaluator, Value};
use crate::explore::{Code, Codes, Compiler, Runtime};
use crate::logic::{Term, Type, TypeKind};

/// The evaluator's steps for one atom.
const FUEL: u64 = 20_000;
/// A sort with more members than this gets only those that a state has in it, and no more than so many.
const MEMBERS: usize = 8;

/// An instance, with the atoms compiled for it as they are needed.
struct World {
    runtime: Runtime,
    compiled: FxHashMap<Term, Code>,
    seen: FxHashSet<Vec<i64>>,
    /// For each sort: its members if they are few, else those that the constants have.
    members: Vec<(bool, Vec<Value>)>,
}

#[derive(Clone)]
pub struct State {
    pub world: usize,
    codes: Vec<i64>,
    /// For each sort, the codes that its names range over.
    pub domains: Rc<Vec<Vec<i64>>>,
    /// The variables that it has no value for.
    pub lacking: Vec<Term>,
}

pub struct Worlds<'a> {
    sorts: &'a Sorts,
    /// The variables, and then the bound names.
    names: Vec<Term>,
    all: Vec<World>,
    frame: Vec<i64>,
    domains: IndexSet<Rc<Vec<Vec<i64>>>, FxBuildHasher>,
    /// Reachable ones, as they were found.
    pub reached: Vec<State>,
    /// Those that no invariant of the language could exclude.
    pub supposed: Vec<State>,
    /// The atoms evaluated, and the evaluator's steps.
    pub work: u64,
    /// The most work for trying one cube on the states.
    pub scrutiny: u64,
    pub rng: Rng,
}

/// A conjunction of atoms with their truth values, which no state is to have for any values of the bound names.
pub type Cube = Vec<(Term, bool)>;

/// The parts of a value that have a type.
fn parts(value: &Value, ty: Type, wanted: Type, found: &mut Vec<Value>) {
    match (value, ty.kind()) {
        _ if ty == wanted => found.push(value.clone()),
        (Value::Pair(pair), TypeKind::Pair(left, right)) => {
            parts(&pair.0, left, wanted, found);
            parts(&pair.1, right, wanted, found);
        }
        (Value::Set(members), TypeKind::Set(element)) => {
            members.iter().for_each(|member| parts(member, element, wanted, found))
        }
        _ => value.fields(ty).for_each(|(field, ty)| parts(field, ty, wanted, found)),
    }
}

impl<'a> Worlds<'a> {
    pub fn new(sorts: &'a Sorts, scrutiny: u64) -> Worlds<'a> {
        let names = sorts.variables.iter().chain(sorts.all.iter().flat_map(|sort| &sort.names)).copied().collect();
        let (all, frame, domains, reached, supposed) = Default::default();
        Worlds { sorts, names, all, frame, domains, reached, supposed, work: 0, scrutiny, rng: Rng::with_seed(0) }
    }

    pub fn add_world(&mut self, instance: &Evaluator) -> usize {
        let mut runtime = Runtime::new(instance.clone(), Codes::new(&instance.universe), FUEL);
        runtime.window = Some(2);
        let members = self.sorts.all.iter().map(|sort| {
            let domain = sort.domain.unwrap_or(Term::of_type(sort.ty));
            let listed =
                runtime.ask(|evaluator| evaluator.expression(domain).and_then(|set| evaluator.list(&set, 2 * MEMBERS)));
            listed.map(|all| (true, all.to_vec())).unwrap_or_else(|_| {
                let mut found = Vec::new();
                let values = self.sorts.constants.iter().filter_map(|name| Some((name.ty(), instance.get(*name)?)));
                values.for_each(|(ty, value)| parts(value, ty, sort.ty, &mut found));
                (false, found)
            })
        });
        let members = members.collect();
        self.all.push(World { runtime, compiled: FxHashMap::default(), seen: FxHashSet::default(), members });
        self.all.len() - 1
    }

    /// `None` if a value has no code.
    pub fn state(&mut self, world: usize, values: &[Option<Value>]) -> Option<State> {
        let (World { runtime, members, .. }, variables) = (&mut self.all[world], &self.sorts.variables);
        let given = || variables.iter().zip(values).filter_map(|(name, value)| Some((name.ty(), value.as_ref()?)));
        let code = |(name, value): (&Term, &Option<Value>)| {
            value.as_ref().map_or(Some(0), |value| runtime.encode(value, name.ty()).ok())
        };
        let codes = variables.iter().zip(values).map(code).collect::<Option<_>>()?;
        let domain = |(sort, (is_whole, known)): (&Sort, &(bool, Vec<Value>))| {
            let mut all = known.clone();
            if !is_whole {
                given().for_each(|(ty, value)| parts(value, ty, sort.ty, &mut all));
                all.extend((!sort.ty.is_set()).then(|| Value::int(0)));
                all.sort();
                let ends = [all.first().zip(Some(-1)), all.last().zip(Some(1)), all.last().zip(Some(2))];
                all.extend(Vec::from_iter(
                    ends.into_iter().flatten().filter_map(|(end, step)| Some(Value::Int(end.as_int()?.plus(step)))),
                ));
                all.sort();
                all.dedup();
                let domain = sort.domain.unwrap_or(Term::of_type(sort.ty));
                all.retain(|member| {
                    runtime.ask(|own| own.expression(domain).and_then(|set| own.contains(&set, member))) == Ok(true)
                });
                while all.len() > MEMBERS {
                    all.remove(self.rng.usize(..all.len()));
                }
            }
            all.iter().filter_map(|member| runtime.encode(member, sort.ty).ok()).collect()
        };
        let (index, _) = self.domains.insert_full(Rc::new(self.sorts.all.iter().zip(&*members).map(domain).collect()));
        let lacking =
            variables.iter().zip(values).filter(|(_, value)| value.is_none()).map(|(name, _)| *name).collect();
        Some(State { world, codes, domains: self.domains[index].clone(), lacking })
    }

    /// Adds a reachable state.
    pub fn reach(&mut self, world: usize, values: &[Value]) {
        let Some(state) = self.state(world, &Vec::from_iter(values.iter().cloned().map(Some))) else { return };
        if self.all[world].seen.insert(state.codes.clone()) {
            self.reached.push(state);
        }
    }

    /// Makes a state the one in which atoms are evaluated.
    pub fn enter(&mut self, state: &State) {
        self.frame.resize(self.frame.len().max(self.names.len()), 0);
        self.frame[..state.codes.len()].copy_from_slice(&state.codes);
    }

    pub fn slot(&self, name: Term) -> Option<usize> {
        self.names.iter().position(|known| *known == name)
    }

    pub fn bind(&mut self, slot: usize, code: i64) {
        self.frame[slot] = code;
    }

    /// The code of a formula in the state that was entered. `None` if it has no value.
    #[inline]
    pub fn value(&mut self, state: &State, term: Term) -> Option<i64> {
        let World { runtime, compiled, .. } = &mut self.all[state.world];
        let code = compiled.entry(term).or_insert_with(|| {
            runtime.work += 20 * term.size() as u64;
            let code = Compiler::new(self.names.clone(), runtime).compile(term);
            self.frame.resize(self.frame.len().max(runtime.width), 0);
            code
        });
        runtime.most_work = runtime.work + 4 * FUEL;
        let value = code(&mut self.frame, runtime).ok();
        self.work += 1 + 4 * std::mem::take(&mut runtime.work);
        value
    }

    /// An order in which to bind names and test literals.
    pub fn plan(&self, cube: &Cube) -> Vec<Test> {
        let (mut left, mut bound, mut plan) = (cube.clone(), Vec::<Term>::new(), Vec::new());
        while !left.is_empty() {
            let new = |atom: Term| {
                Vec::from_iter(
                    atom.free()
                        .iter()
                        .copied()
                        .filter(|name| self.sorts.sort_of(*name).is_some() && !bound.contains(name)),
                )
            };
            let next = (0..left.len()).min_by_key(|at| (new(left[*at].0).len(), !left[*at].1)).unwrap_or(0);
            let (atom, truth) = left.remove(next);
            for name in new(atom) {
                let sort = self.sorts.all.iter().position(|sort| sort.names.contains(&name));
                plan.extend(self.slot(name).zip(sort).map(|(slot, sort)| Test::Bind { slot, sort }));
                bound.push(name);
            }
            plan.push(Test::Literal(atom, truth));
        }
        plan
    }

    /// Whether a state has a cube. If so, the names stay bound to values that show it.
    pub fn has(&mut self, state: &State, plan: &[Test]) -> bool {
        let lacks = |test: &Test| matches!(test, Test::Literal(atom, _) if atom.mentions_any(&state.lacking));
        self.enter(state);
        (state.lacking.is_empty() || !plan.iter().any(lacks)) && self.meets(state, plan)
    }

    fn meets(&mut self, state: &State, plan: &[Test]) -> bool {
        match plan {
            [] => true,
            [Test::Literal(atom, truth), rest @ ..] => {
                self.value(state, *atom) == Some((*truth).into()) && self.meets(state, rest)
            }
            [Test::Bind { slot, sort }, rest @ ..] => state.domains[*sort].iter().any(|code| {
                self.frame[*slot] = *code;
                self.meets(state, rest)
            }),
        }
    }
}

pub enum Test {
    Bind { slot: usize, sort: usize },
    Literal(Term, bool),
}
