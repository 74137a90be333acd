//! A search by the solver, among instances whose sets are small. Integers are not bounded.
//!
//! It only proposes: the encoding may be inexact and may leave facts out, since the evaluator has the last word.

mod circuit;
mod data;
mod encode;
mod expand;
mod meaning;
mod numbers;
mod unroll;
mod values;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::circuit::{FALSE, Node, Sort, TRUE};
use self::encode::{Carrier, Encoder, Sym};
use super::problem::Problem;
use super::shape::{Extent, Shape};
use crate::eval::{Evaluator, Universe, Value};
use crate::logic::{Arrow, Op, Substitution, Symbol, Term, TypeKind};
use crate::solver::{Answer, Query, Solver};

pub use unroll::{Failure, Proposal, Unrolling};

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// How many members a carrier set may have beyond those that it is likely to need.
    pub spare: usize,
    /// About how many members an unknown set may have.
    pub members: usize,
    /// How many members an interval may have, if it has to be listed and its ends are not known.
    pub span: usize,
    /// Whether intervals may be long, and a set infinite where the goal asks for that.
    pub is_wide: bool,
    /// The steps that encoding one fact may take. All of them together may take ten times as many.
    pub work: usize,
    /// For each query.
    pub budget: u32,
}

/// Why a search within some bounds gave nothing.
#[derive(Clone, Copy, Debug)]
pub enum Miss {
    NoneSoSmall,
    /// The solver gave up.
    TooHard,
    /// The evaluator accepted nothing that the solver proposed.
    Unconfirmed,
}

/// The queries that gave nothing, each with its budget. Other bounds often lead to the same one.
pub type Misses = FxHashMap<String, (Miss, u32)>;

/// Some facts of a problem, encoded.
pub struct Instance<'a> {
    problem: &'a Problem,
    encoder: Encoder,
    is_declared: Vec<bool>,
    is_included: Vec<bool>,
    /// The facts that are left to the evaluator for now.
    is_deferred: Vec<bool>,
    /// The values that the sets of carrier members are to keep.
    frozen: Option<Evaluator>,
    /// The names that cannot be listed, each with a term over the others.
    aliases: Substitution,
    /// The names that the solver chooses.
    unknowns: Vec<(Term, Sym)>,
    asserted: Vec<Node>,
    work: usize,
}

impl<'a> Instance<'a> {
    pub fn new(problem: &'a Problem, bounds: Bounds) -> Instance<'a> {
        Instance::with(problem, bounds, None)
    }

    /// The carrier sets, and the sets of their members, are as in a valuation.
    pub fn over(problem: &'a Problem, bounds: Bounds, sets: Evaluator) -> Instance<'a> {
        Instance::with(problem, bounds, Some(sets))
    }

    fn with(problem: &'a Problem, bounds: Bounds, frozen: Option<Evaluator>) -> Instance<'a> {
        let mut instance = Instance {
            problem,
            encoder: Encoder::new(bounds),
            is_declared: vec![false; problem.names.len()],
            is_included: vec![false; problem.facts.len()],
            is_deferred: vec![false; problem.facts.len()],
            frozen,
            aliases: Substitution::default(),
            unknowns: Vec::new(),
            asserted: Vec::new(),
            work: 10 * bounds.work,
        };
        for (&name, &extent) in &problem.carriers {
            let size = instance.frozen.as_ref().and_then(|sets| sets.universe.size(name));
            let carrier = instance.carrier(name, size.map_or(extent, Extent::Exactly));
            instance.encoder.carriers.insert(name, carrier);
        }
        instance
    }

    /// Leaves out what mostly holds anyway until it is insisted on: well-definedness, and hypotheses about all subsets.
    pub fn sparing(mut self) -> Instance<'a> {
        let Problem { aims, conditions, .. } = self.problem;
        let is_deferred = |(index, fact): (usize, &Term)| {
            (fact.quantifies_sets() || conditions.contains(fact)) && !aims.contains(&index)
        };
        self.is_deferred = self.problem.facts.iter().enumerate().map(is_deferred).collect();
        self
    }

    pub fn insist_on(&mut self, facts: impl Iterator<Item = usize>) {
        facts.for_each(|fact| self.is_deferred[fact] = false);
    }

    fn carrier(&mut self, name: Symbol, extent: Extent) -> Carrier {
        let may_be_infinite = self.doubts_finiteness(|set| set.carriers().contains(&name));
        let Encoder { circuit, bounds, .. } = &mut self.encoder;
        match extent {
            Extent::Exactly(most) => Carrier { size: Some(circuit.int(most.max(1))), most: most.max(1) },
            Extent::Infinite => Carrier { size: None, most: usize::MAX },
            Extent::Open(_) if may_be_infinite => Carrier { size: None, most: usize::MAX },
            Extent::Finite(least) | Extent::Open(least) => {
                let most = least.max(1).saturating_add(bounds.spare);
                let (size, zero, top) = (circuit.input(Sort::Int, None), circuit.int(0), circuit.int(most));
                self.asserted.extend([circuit.less(zero, size), circuit.at_most(size, top)]);
                Carrier { size: Some(size), most }
            }
        }
    }

    /// Whether the bounds are wide, and the goal asks of such a set that it be finite.
    fn doubts_finiteness(&self, is_such: impl Fn(Term) -> bool) -> bool {
        let mut aims = self.problem.aims.iter().map(|aim| self.problem.facts[*aim]);
        self.encoder.bounds.is_wide
            && aims
                .any(|aim| aim.any(&mut |term| term.op() == Op::Finite && self.with_typings(term.arg(0)).any(&is_such)))
    }

    /// A set, and the sets that its names are drawn from.
    fn with_typings(&self, set: Term) -> impl Iterator<Item = Term> {
        let typings = self.problem.names_in(set).filter_map(|name| self.problem.name(name).1.shape.typing);
        [set].into_iter().chain(typings.filter(|typing| matches!(typing.op(), Op::Arrow(_) | Op::Pow | Op::Pow1)))
    }

    /// Adds facts, and with them every fact that is about no other names. Says whether any was new.
    pub fn include(&mut self, facts: impl IntoIterator<Item = usize>) -> bool {
        let problem = self.problem;
        let mut needed = vec![false; problem.names.len()];
        facts.into_iter().flat_map(|fact| problem.names_in(problem.facts[fact])).for_each(|name| needed[name] = true);
        for index in (0..needed.len()).rev() {
            let Shape { definition, typing, .. } = problem.name(index).1.shape;
            if needed[index] {
                definition
                    .or(typing)
                    .into_iter()
                    .flat_map(|term| problem.names_in(term))
                    .for_each(|name| needed[name] = true);
            }
        }
        for (index, is_needed) in needed.into_iter().enumerate() {
            if is_needed && !std::mem::replace(&mut self.is_declared[index], true) {
                self.metered(|this| this.declare(index));
            }
        }
        let is_due = |fact: &usize| {
            !self.is_included[*fact]
                && !self.is_deferred[*fact]
                && problem.names_in(problem.facts[*fact]).all(|name| self.is_declared[name])
        };
        let due: Vec<usize> = problem.aims.iter().copied().chain(0..problem.facts.len()).filter(is_due).collect();
        for &fact in &due {
            if !std::mem::replace(&mut self.is_included[fact], true) {
                self.metered(|this| this.assert(problem.facts[fact]));
            }
        }
        !due.is_empty()
    }

    pub fn includes(&self, fact: usize) -> bool {
        self.is_included[fact]
    }

    fn metered(&mut self, work: impl FnOnce(&mut Instance<'a>)) {
        // Even with nothing left, there is enough for the smallest facts.
        let allowed = self.work.clamp(100, self.encoder.bounds.work);
        self.encoder.work = allowed;
        work(self);
        self.work = self.work.saturating_sub(allowed - self.encoder.work);
    }

    fn assert(&mut self, fact: Term) {
        let node = self.encoder.holds(fact.substitute(&self.aliases));
        self.asserted.extend(node);
    }

    fn declare(&mut self, index: usize) {
        let (name, shape) = (self.problem.name(index).0, &self.problem.name(index).1.shape);
        if let Some(number) = self.problem.fixed.get(&name) {
            self.encoder.globals.insert(name, Sym::Scalar(self.encoder.circuit.int(*number)));
        } else if let Some(members) = self.frozen_members(name) {
            let entry = |member: &Value| Some((TRUE, Sym::Scalar(self.encoder.circuit.int(member.as_int()?.big()))));
            let set = Sym::Set(members.iter().filter_map(entry).collect());
            self.encoder.globals.insert(name, set.clone());
            self.unknowns.push((name, set));
        } else if let Some(definition) = shape.definition {
            let meaning = definition.substitute(&self.aliases);
            // An interval stays one, so that its length is limited only where it must be listed.
            match Some(meaning).filter(|term| term.op() != Op::Interval).and_then(|term| self.encoder.value(term)) {
                Some(value) => self.encoder.globals.extend([(name, value)]),
                None => self.aliases.extend([(name, meaning)]),
            }
            self.implied(name.equals(definition));
        } else {
            let typing = shape.typing.unwrap_or_else(|| Term::of_type(name.ty()));
            self.shape(name, typing);
        }
    }

    fn frozen_members(&self, name: Term) -> Option<Arc<[Value]>> {
        let is_of_a_carrier = name.ty().element().is_some_and(|element| matches!(element.kind(), TypeKind::Carrier(_)));
        match self.frozen.as_ref()?.get(name)? {
            Value::Set(members) if is_of_a_carrier => Some(members.clone()),
            _ => None,
        }
    }

    /// Leaves out a fact that holds by construction.
    fn implied(&mut self, fact: Term) {
        if let Some(index) = self.problem.facts.iter().position(|known| *known == fact) {
            self.is_included[index] = true;
        }
    }

    /// Gives a name the form that its typing suggests.
    fn shape(&mut self, name: Term, typing: Term) {
        let helper = |role: &str, ty| Term::var(Symbol::new(&format!("#{role} {name}")), ty);
        let (value, range) = match typing.substitute(&self.aliases).view() {
            (Op::Arrow(arrow), &[source, target]) if arrow.functional => {
                match self.encoder.function(arrow, source, target, self.frozen.is_some()) {
                    Some(function) => function,
                    None if arrow.total && !arrow.injective => {
                        let default = helper("default", target.ty().element().unwrap_or(name.ty()));
                        let exceptions = helper("exceptions", name.ty());
                        self.shape(default, target);
                        self.shape(exceptions, source.join(Op::Arrow(Arrow::FUNCTION), target));
                        self.assert(default.is_in(target));
                        self.assert(exceptions.is_in(source.join(Op::Arrow(Arrow::FUNCTION), target)));
                        let meaning =
                            source.join(Op::Product, default.under(Op::Enumeration)).join(Op::Override, exceptions);
                        self.aliases.insert(name, meaning.substitute(&self.aliases));
                        if !arrow.surjective {
                            self.implied(name.is_in(typing));
                        }
                        return;
                    }
                    None => self.encoder.fresh(name.ty(), None),
                }
            }
            (Op::Arrow(_), &[source, target]) if self.doubts_finiteness(|set| set.mentions(name)) => {
                let missing = helper("missing", name.ty());
                self.shape(missing, Term::of_type(name.ty()));
                return self.aliases.extend([(name, source.join(Op::Product, target).join(Op::Minus, missing))]);
            }
            (Op::Arrow(_), &[source, target]) => self.encoder.fresh_subset(source.join(Op::Product, target), None),
            (Op::Pow | Op::Pow1, &[base]) if self.doubts_finiteness(|set| set.mentions(name)) => {
                let missing = helper("missing", name.ty());
                self.shape(missing, base.under(Op::Pow));
                return self.aliases.extend([(name, base.join(Op::Minus, missing))]);
            }
            (Op::Pow | Op::Pow1, &[base]) if base.op() != Op::Interval || base.free().is_empty() => {
                self.encoder.fresh_subset(base, None)
            }
            _ => self.encoder.fresh(name.ty(), None),
        };
        self.encoder.globals.insert(name, value.clone());
        self.asserted.push(range);
        let observed = self.encoder.observed(&value, &mut self.asserted);
        self.unknowns.push((name, observed));
    }

    /// Sizes and values that satisfy the facts so far, as far as the encoding can tell.
    pub fn solve(&mut self, solver: &mut Solver, misses: &mut Misses) -> Result<Evaluator, Miss> {
        let root = self.encoder.circuit.and(self.asserted.iter().chain(&self.encoder.limits).copied());
        let model = match root {
            TRUE => BTreeMap::new(),
            FALSE => return Err(Miss::NoneSoSmall),
            _ => {
                // Merely to read a long query takes much of a budget.
                const LONG: usize = 250_000;
                let script = self.encoder.circuit.script(root);
                let budget = self.encoder.bounds.budget * (1 + (script.len() / LONG).min(3) as u32);
                // Z3 seldom finds a model under a quantifier, if it does not find it at once.
                let budget = if script.contains("(exists") { budget.min(200_000) } else { budget };
                let known =
                    misses.get(&script).filter(|(miss, spent)| matches!(miss, Miss::NoneSoSmall) || *spent >= budget);
                // Z3 takes about a unit of work for five bytes before it begins to search.
                if let Some(miss) =
                    known.map(|known| known.0).or((script.len() > 5 * budget as usize).then_some(Miss::TooHard))
                {
                    return Err(miss);
                }
                match solver.search(&Query::new(script.clone(), budget).with_model()) {
                    Answer::Sat(model) => model,
                    answer => {
                        let miss = if answer.is_unsat() { Miss::NoneSoSmall } else { Miss::TooHard };
                        misses.insert(script, (miss, budget));
                        return Err(miss);
                    }
                }
            }
        };
        let mut evaluator = Evaluator::new(Universe::default(), 10 * self.encoder.bounds.work as u64);
        for (name, carrier) in &self.encoder.carriers {
            let size = carrier.size.and_then(|size| self.encoder.read(&Sym::Scalar(size), &model).as_int()?.to_usize());
            evaluator.universe.set_size(*name, size);
        }
        for (name, value) in &self.unknowns {
            data::untagged(&self.encoder.read(value, &model), name.ty())
                .into_iter()
                .for_each(|value| evaluator.set(*name, value));
        }
        for (_, (name, about)) in self.problem.names.iter().enumerate().filter(|(index, _)| self.is_declared[*index]) {
            let fixed = self.problem.fixed.get(name).map(|number| Value::Int((*number).into()));
            let meaning = self.aliases.get(name).or(about.shape.definition.as_ref());
            if let Some(value) = fixed.or_else(|| evaluator.expression(*meaning?).ok()) {
                evaluator.set(*name, value);
            }
        }
        Ok(evaluator)
    }
}
