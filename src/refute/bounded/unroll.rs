//! Bounded model checking: the runs of one instance as a circuit, one layer for each step. Integers are not bounded.
//!
//! A move that does not fit the encoding is never made. Like all here, it only proposes.

use std::ops::Range;

use super::Bounds;
use super::circuit::{FALSE, Node, Sort, TRUE};
use super::data::untagged;
use super::encode::{Carrier, Encoder, Sym};
use super::values::Model;
use crate::eval::{Evaluator, Value};
use crate::explore::System;
use crate::logic::{Op, Substitution, Term};
use crate::solver::{Answer, Query, Solver};

/// The steps that encoding one move or probe may take.
const WORK: usize = 200_000;
/// What one of them costs, in the solver's units.
const STEP: usize = 4;
/// A set with at most so many possible members has a Boolean for each.
const BITS: usize = 128;

/// The names that no equation decides, with their values.
type Chosen<T> = Vec<(Term, T)>;

#[derive(Clone)]
pub enum Failure<T = Value> {
    Probe(usize, Chosen<T>),
    /// One more step, which the abstract machines cannot follow.
    Unmatched(usize, Chosen<T>),
    /// The last step made the watched property false.
    Broken,
}

/// A run that the solver takes to fail: each move with what it chose.
pub struct Proposal {
    pub steps: Vec<(usize, Chosen<Value>)>,
    pub failure: Failure,
}

/// A step, and what can be wrong after it. The first layer comes before INITIALISATION, and has no step.
#[derive(Default)]
struct Layer {
    /// Of the moves whose input is true, the first is made.
    moves: Vec<(Node, usize, Chosen<Sym>)>,
    /// Each with an input that implies it.
    failures: Vec<(Node, Failure<Sym>)>,
    /// That the run gets here, and that one of those inputs is true.
    fails: Option<Node>,
}

pub struct Unrolling<'a> {
    system: &'a System,
    encoder: Encoder,
    /// The constants that cannot be listed, as terms.
    aliases: Substitution,
    state: Vec<Sym>,
    /// That all steps so far can be made.
    reached: Node,
    layers: Vec<Layer>,
    /// The moves that the next layer is to choose from.
    offers: Vec<Offer>,
    /// The encoder's steps that are left for the question in hand.
    left: usize,
    /// Whether every formula so far has fitted the encoding.
    pub is_whole: bool,
}

/// One way to make a move from the present state.
struct Offer {
    index: usize,
    allowed: Node,
    chosen: Chosen<Sym>,
    after: Vec<Sym>,
}

impl<'a> Unrolling<'a> {
    pub fn new(system: &'a System, instance: &Evaluator, constants: &[Term]) -> Unrolling<'a> {
        let largest = instance.universe.carriers().filter_map(|(_, size)| size).max().unwrap_or(0);
        let bounds = Bounds { spare: 0, members: largest.clamp(3, 8), span: 16, is_wide: false, work: WORK, budget: 0 };
        let (mut encoder, mut aliases) = (Encoder::new(bounds), Substitution::default());
        for (name, size) in instance.universe.carriers() {
            let carrier =
                Carrier { size: size.map(|size| encoder.circuit.int(size)), most: size.unwrap_or(usize::MAX) };
            encoder.carriers.insert(name, carrier);
        }
        for (name, value) in constants.iter().filter_map(|name| Some((*name, instance.get(*name)?))) {
            match encoder.constant(value) {
                Some(value) => encoder.assign(name, value),
                None => aliases.extend([(name, instance.universe.term(value, name.ty()))]),
            }
        }
        let (state, layers, offers) = Default::default();
        Unrolling { system, encoder, aliases, state, reached: TRUE, layers, offers, left: 0, is_whole: true }
    }

    /// Asks for a run that fails after so many steps, INITIALISATION among them. `Err` if the solver cannot tell.
    pub fn ask(&mut self, lengths: Range<usize>, budget: u32, solver: &mut Solver) -> Result<Option<Proposal>, ()> {
        let allowed = budget as usize / STEP;
        self.left = allowed;
        while self.layers.len() < lengths.end && self.left > 0 && !solver.is_out_of_time() {
            self.extend();
        }
        solver.charge((STEP * (allowed - self.left)) as u64);
        if self.layers.len() < lengths.end || self.left == 0 {
            return Err(());
        }
        // Of the layers whose input is true, the first is the one that fails.
        let circuit = &mut self.encoder.circuit;
        let ends = Vec::from_iter(lengths.clone().map(|_| circuit.input(Sort::Bool, None)));
        let fails = ends.iter().zip(&self.layers[lengths.clone()]).rev();
        let root = fails.fold(FALSE, |later, (end, layer)| circuit.choose(*end, layer.fails.unwrap_or(FALSE), later));
        if root == FALSE {
            return Ok(None);
        }
        let query = Query::new(circuit.script(root), budget).tactics(&["simplify", "propagate-values", "smt"]);
        match solver.search(&query.with_model()) {
            Answer::Unsat => Ok(None),
            Answer::Unknown(_) => Err(()),
            Answer::Sat(model) => {
                let end = ends.iter().position(|end| self.encoder.is_true(*end, &model)).ok_or(())?;
                self.proposal(lengths.start + end, &model).map(Some).ok_or(())
            }
        }
    }

    fn proposal(&self, length: usize, model: &Model) -> Option<Proposal> {
        let read = |chosen: &Chosen<Sym>| {
            chosen
                .iter()
                .filter_map(|(name, value)| Some((*name, untagged(&self.encoder.read(value, model), name.ty())?)))
                .collect()
        };
        let step = |layer: &Layer| {
            let (_, index, chosen) = layer.moves.iter().find(|(pick, ..)| self.encoder.is_true(*pick, model))?;
            Some((*index, read(chosen)))
        };
        let failure = match &self.layers[length].failures.iter().find(|(pick, _)| self.encoder.is_true(*pick, model))?.1
        {
            Failure::Probe(index, chosen) => Failure::Probe(*index, read(chosen)),
            Failure::Unmatched(index, chosen) => Failure::Unmatched(*index, read(chosen)),
            Failure::Broken => Failure::Broken,
        };
        Some(Proposal { steps: self.layers[1..=length].iter().map(step).collect::<Option<_>>()?, failure })
    }

    fn extend(&mut self) {
        let (system, is_start) = (self.system, self.layers.is_empty());
        let (mut layer, mut failures, mut is_safe) = (Layer::default(), Vec::new(), TRUE);
        if !is_start {
            let made = self.step(&mut layer);
            if let Some(watch) = &system.watch {
                is_safe = self.meet(&[], &[watch.property], &mut Vec::new()).unwrap_or(TRUE);
                let breaks = self.meet(&[], &[watch.property.negated()], &mut Vec::new()).unwrap_or(FALSE);
                let is_blamed = self.encoder.circuit.or(made.iter().filter(|way| watch.blames(way.0)).map(|way| way.1));
                failures.push((self.encoder.circuit.and([is_blamed, breaks]), Failure::Broken));
            }
        }
        for (index, probe) in system.probes.iter().enumerate().filter(|(_, probe)| probe.is_start == is_start) {
            let mut chosen = Vec::new();
            let is_met = self.meet(&probe.open, &probe.conditions, &mut chosen);
            failures.extend(is_met.map(|is_met| (is_met, Failure::Probe(index, chosen))));
        }
        for index in (0..system.moves.len()).filter(|index| system.moves[*index].is_start == is_start) {
            self.offer(index, &mut failures);
        }
        let (circuit, mut any) = (&mut self.encoder.circuit, FALSE);
        for (holds, failure) in failures.into_iter().rev().filter(|(holds, _)| *holds != FALSE) {
            let pick = circuit.input(Sort::Bool, None);
            any = circuit.choose(pick, holds, any);
            layer.failures.insert(0, (pick, failure));
        }
        layer.fails = Some(circuit.and([self.reached, any]));
        self.reached = circuit.and([self.reached, is_safe]);
        self.layers.push(layer);
    }

    /// Makes one of the moves on offer. Gives each with the condition that it is the one.
    fn step(&mut self, layer: &mut Layer) -> Vec<(usize, Node)> {
        let offers = std::mem::take(&mut self.offers);
        let before = Some(self.state.clone()).filter(|_| self.layers.len() > 1);
        let before = before.or(offers.first().map(|first| first.after.clone())).unwrap_or_default();
        let (mut next, mut none_yet, mut made, mut allowed) = (before.clone(), TRUE, Vec::new(), Vec::new());
        for offer in offers {
            let circuit = &mut self.encoder.circuit;
            let pick = circuit.input(Sort::Bool, None);
            let (is_made, is_passed) = (circuit.and([none_yet, pick]), circuit.not(pick));
            none_yet = circuit.and([none_yet, is_passed]);
            allowed.push(circuit.and([is_made, offer.allowed]));
            for ((next, after), _) in
                next.iter_mut().zip(&offer.after).zip(&before).filter(|((_, new), old)| new != old)
            {
                *next = self.encoder.choose(is_made, after, next);
            }
            made.push((offer.index, is_made));
            layer.moves.push((pick, offer.index, offer.chosen));
        }
        let is_allowed = self.encoder.circuit.or(allowed);
        self.reached = self.encoder.circuit.and([self.reached, is_allowed]);
        self.state.clear();
        for (variable, value) in self.system.variables.iter().zip(next) {
            let value = self.metered(|this| this.as_bits(*variable, &value)).unwrap_or(value);
            self.encoder.assign(*variable, value.clone());
            self.state.push(value);
        }
        made
    }

    /// The same set with one entry for each possible member, so that it does not grow with every step.
    fn as_bits(&mut self, variable: Term, value: &Sym) -> Option<Sym> {
        let (Sym::Set(entries), element) = (value, variable.ty().element()?) else { return None };
        let all = self.encoder.list(Term::of_type(element)).filter(|all| all.len() <= BITS)?;
        let bit = |(_, member): &(Node, Sym)| Some((self.encoder.among(member, entries)?, member.clone()));
        let bits = all.iter().map(bit).collect::<Option<Vec<_>>>()?;
        Some(Sym::Set(self.encoder.merged(bits)))
    }

    /// Offers a move with each of its matches, and notes when it has none.
    fn offer(&mut self, index: usize, failures: &mut Vec<(Node, Failure<Sym>)>) -> Option<()> {
        let (system, mut chosen) = (self.system, Vec::new());
        let (event, matches) = (&system.moves[index].event, &system.moves[index].matches);
        for (variable, value) in system.variables.iter().zip(&self.state) {
            self.encoder.assign(variable.primed(), value.clone());
        }
        let open = Vec::from_iter(event.parameter_terms().into_iter().chain(event.frame().map(Term::primed)));
        let own = self.meet(&open, &Vec::from_iter(event.stated()), &mut chosen).filter(|own| *own != FALSE)?;
        if system.watch.is_none() {
            let follows = matches.iter().map(|way| Term::exists(&way.open, Term::and(way.conditions())).negated());
            let is_unmatched = self.meet(&[], &Vec::from_iter(follows), &mut Vec::new()).unwrap_or(FALSE);
            failures.push((self.encoder.circuit.and([own, is_unmatched]), Failure::Unmatched(index, chosen.clone())));
        }
        for way in matches {
            let mut chosen = chosen.clone();
            let Some(follows) = self.meet(&way.open, &way.conditions(), &mut chosen) else { continue };
            let after = system
                .variables
                .iter()
                .map(|x| self.encoder.globals.get(&x.primed()).cloned())
                .collect::<Option<_>>()?;
            self.offers.push(Offer { index, allowed: self.encoder.circuit.and([own, follows]), chosen, after });
        }
        Some(())
    }

    fn meet(&mut self, open: &[Term], conditions: &[Term], chosen: &mut Chosen<Sym>) -> Option<Node> {
        let node = self.metered(|this| this.encode(open, conditions, chosen));
        self.is_whole &= node.is_some() || self.left == 0;
        node
    }

    fn metered<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let allowed = WORK.min(self.left);
        self.encoder.work = allowed;
        let result = work(self);
        self.left = self.left.saturating_sub(1 + allowed - self.encoder.work);
        result
    }

    /// That the conditions hold. Each open name gets the value that an equation gives it, or else an unknown one.
    fn encode(&mut self, open: &[Term], conditions: &[Term], chosen: &mut Chosen<Sym>) -> Option<Node> {
        let conditions = conditions.iter().flat_map(|condition| condition.substitute(&self.aliases).conjuncts());
        let (mut open, mut left, mut parts) = (open.to_vec(), Vec::from_iter(conditions), Vec::new());
        self.encoder.take_limits();
        while !open.is_empty() {
            let definition = left.iter().enumerate().find_map(|(index, condition)| match condition.view() {
                (Op::Eq, &[name, value] | &[value, name]) if open.contains(&name) && !value.mentions_any(&open) => {
                    Some((index, name, value))
                }
                _ => None,
            });
            let (name, value) = match definition {
                Some((index, name, value)) => {
                    left.remove(index);
                    (name, self.encoder.value(value)?)
                }
                None => {
                    let is_defined = |name: &Term| left.iter().any(|fact| fact.op() == Op::Eq && fact.arg(0) == *name);
                    let name = open.iter().copied().find(|name| !is_defined(name)).unwrap_or(open[0]);
                    let (value, range) = self.unknown(name, &open, &left);
                    parts.push(range);
                    let value = self.encoder.observed(&value, &mut parts);
                    chosen.push((name, value.clone()));
                    (name, value)
                }
            };
            open.retain(|other| *other != name);
            self.encoder.assign(name, value);
        }
        parts.extend([self.encoder.holds(Term::and(left))?, self.encoder.take_limits()]);
        Some(self.encoder.circuit.and(parts))
    }

    /// An unknown in the form that a condition on it suggests.
    fn unknown(&mut self, name: Term, open: &[Term], conditions: &[Term]) -> (Sym, Node) {
        let mut typings = conditions.iter().filter_map(|condition| match condition.view() {
            (Op::Subset, &[own, set]) if own == name && !set.mentions_any(open) => Some(set.under(Op::Pow)),
            (Op::In, &[own, set]) if own == name && !set.mentions_any(open) => Some(set),
            _ => None,
        });
        let shaped = typings.find_map(|typing| match typing.view() {
            (Op::Pow | Op::Pow1, &[base]) => Some(self.encoder.fresh_subset(base, None)),
            (Op::Arrow(arrow), &[source, target]) if arrow.functional => {
                self.encoder.function(arrow, source, target, false)
            }
            _ => None,
        });
        shaped.unwrap_or_else(|| self.encoder.fresh(name.ty(), None))
    }
}
