//! Instances of the universal hypotheses at the terms that the goal leads to, nearest first.
//!
//! The solver matches only what is left once sets are unfolded, where a quantifier over sets can swamp it. Here the
//! matching is done on the formulas as they were written, and the solver gets the instances in their place.

mod clauses;
mod index;
mod lengths;
mod patterns;
mod seeds;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use self::index::{Distance, Index, Proposal};
use self::patterns::outer_terms;
use super::definitions::spells_out;
use super::numbers::is_nonlinear;
use super::propagate::by_literals;
use super::relevance::{Ranking, nearest, rank};
use super::subgoal::{Origin, Subgoal, WayBack};
use crate::kernel::Theorem;
use crate::kernel::simplify::{clause, not, simplify};
use crate::logic::{Op, Term};

/// The distance of the terms in a local hypothesis, and of those in any other.
const LOCAL: Distance = 2;
const GLOBAL: Distance = 12;
/// What it adds to the distance of an instance that the solver could use the hypothesis as it stands.
const PLAIN: Distance = 3;
/// No larger formula is an instance.
const NODES: usize = 1_500;

/// Which instances come first. Each taste finds some proofs that the others miss.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Taste {
    /// Those that bring the fewest new terms.
    Near,
    /// Those of the hypotheses that have had the fewest.
    Varied,
    /// Only those that the solver would not make, beside the hypotheses themselves.
    Beside,
}

/// A universal formula.
struct Rule {
    theorem: Theorem,
    /// The rule that it is a partial instance of, or else itself.
    source: usize,
    uses: Distance,
}

struct Candidate {
    proposal: Proposal,
    instance: Term,
    distance: Distance,
}

pub(super) struct Saturation {
    taste: Taste,
    /// It has every formula so far as a hypothesis.
    subgoal: Subgoal,
    /// Those of them that the solver gets.
    clauses: IndexSet<Term, FxBuildHasher>,
    /// Those that were made into clauses, or were clauses.
    examined: FxHashSet<Term>,
    /// Those that rest on the denial of the goal.
    denials: IndexSet<Term, FxBuildHasher>,
    rules: Vec<Rule>,
    index: Index,
    candidates: Vec<Candidate>,
    queue: BinaryHeap<Reverse<(Distance, usize)>>,
    /// The least distance at which each instance is queued, or zero once it is made.
    proposed: FxHashMap<Likeness, Distance>,
    /// The nodes of the formulas that it has made and not yet reported.
    work: usize,
}

impl Saturation {
    /// Starts from the denial of the goal and the local hypotheses. The others are drawn from `nearest`.
    pub fn new(subgoal: &Subgoal, nearest: &[Term], taste: Taste) -> Saturation {
        let (goal, mut own) = (subgoal.goal, subgoal.branch());
        own.hypotheses = nearest.iter().filter_map(|term| Some((*term, *subgoal.hypotheses.get(term)?))).collect();
        own.way_back.push(move |theorem| Theorem::excluded_middle(goal).cases(&[Theorem::assumption(goal), theorem]));
        let describes_a_name = |term: Term| term.op() == Op::In && term.has_binder() && goal.mentions(term.arg(0));
        let (locals, globals): (Vec<Term>, Vec<Term>) =
            own.hypotheses.keys().partition(|term| own.hypotheses[*term].is_local || describes_a_name(**term));
        let (clauses, examined, rules, candidates, queue, proposed, work) = Default::default();
        let (denials, index) = (IndexSet::from_iter([goal.negated()]), Index::default());
        let mut saturation = Saturation {
            taste,
            subgoal: own,
            clauses,
            examined,
            denials,
            rules,
            index,
            candidates,
            queue,
            proposed,
            work,
        };
        saturation.take(Theorem::assumption(goal.negated()), 0);
        locals.into_iter().for_each(|local| saturation.take(Theorem::assumption(local), LOCAL));
        // The solver is trusted with products only where no quantifier is left, and such a goal names no member.
        let for_products = globals.iter().filter(|_| is_nonlinear(goal));
        for_products.flat_map(|global| clauses::at_any_member(*global)).for_each(|fact| saturation.take(fact, LOCAL));
        for (rank, global) in (0..).zip(globals) {
            saturation.work += global.size();
            saturation.add_rules(global, rank / 12);
            if global.op() != Op::Forall {
                saturation.index.add_terms(global, GLOBAL);
            }
        }
        saturation
    }

    /// Makes instances until the clauses have so many nodes. Returns the work that it took, in the solver's units.
    pub fn grow(&mut self, nodes: usize) -> u64 {
        let crowd = if self.taste == Taste::Varied { 1 } else { 3 };
        while self.work < 40 * nodes && self.clauses.iter().map(|clause| clause.size()).sum::<usize>() < nodes {
            self.index.proposals().into_iter().for_each(|proposal| self.queue(proposal));
            let Some(Reverse((queued, next))) = self.queue.pop() else { break };
            let Candidate { proposal: Proposal { rule, .. }, instance, distance } = self.candidates[next];
            // The more instances a hypothesis has had, the longer its next one waits.
            let turn = distance + self.rules[self.rules[rule].source].uses / crowd;
            if turn > queued {
                self.queue.push(Reverse((turn, next)));
            } else if self.proposed.insert(likeness(instance), 0) != Some(0) && !self.is_satisfied(instance) {
                self.instantiate(next);
            }
        }
        2 * std::mem::take(&mut self.work) as u64
    }

    /// The clauses and the nearest plain hypotheses, with the way back from a theorem that has them.
    pub fn hypotheses(&self) -> (Vec<Term>, WayBack) {
        let (mut subgoal, keeps_all) = (self.subgoal.clone(), self.taste == Taste::Beside);
        subgoal.hypotheses.retain(|formula, origin| {
            origin.is_local = self.clauses.contains(formula);
            origin.is_local || (!self.examined.contains(formula) && (keeps_all || !formula.has_binder()))
        });
        let (clauses, others) = rank(&subgoal, Ranking::Guards).partition(|term| self.clauses.contains(&term));
        ([&clauses[..], nearest(&others, if keeps_all { 12 } else { 6 })].concat(), subgoal.way_back)
    }

    /// A sub-goal that is enough for the goal: it contradicts the largest clause that follows from its denial.
    pub fn alternative(&self, original: &Subgoal) -> Option<Subgoal> {
        let is_progress = |denial: &&Term| {
            let (demands, conclusion) = clause(**denial);
            let is_plain = |demand: &Term| demand.op() == Op::In && !matches!(demand.arg(1).op(), Op::Arrow(_));
            conclusion.op() == Op::False
                && self.clauses.contains(*denial)
                && !demands.iter().all(is_plain)
                && !demands.iter().any(|demand| demand.op() == Op::Exists || *demand == original.goal)
        };
        let denial = *self.denials.iter().filter(is_progress).min_by_key(|denial| Reverse(denial.size()))?;
        let is_definition = |formula: Term| formula.op() == Op::Eq && spells_out(formula.arg(0), formula.arg(1));
        let (goal, mut subgoal) = (original.goal, self.subgoal.clone());
        subgoal.way_back.push(move |demands| clauses::contradicted(denial, demands, goal));
        subgoal.hypotheses.retain(|formula, origin| {
            let own = original.hypotheses.get(formula);
            origin.is_local = own.is_some_and(|own| own.is_local);
            let is_derived = self.clauses.contains(formula) && (!formula.has_binder() || is_definition(*formula));
            !self.denials.contains(formula) && (own.is_some() || is_derived)
        });
        subgoal.aim_at(Term::and(clause(denial).0));
        Some(subgoal)
    }

    fn instantiate(&mut self, candidate: usize) {
        let Candidate { proposal: Proposal { rule, ref vars, ref values, from }, instance, distance } =
            self.candidates[candidate];
        let Rule { ref theorem, source, .. } = self.rules[rule];
        let is_partial = instance.op() == Op::Forall && vars.len() < theorem.conclusion().bound().len();
        let Some(theorem) = theorem.specialise(vars, values).map(|theorem| theorem.simplified()) else { return };
        self.rules[source].uses += 1;
        self.work += instance.size();
        let is_left_to_solver = self.taste == Taste::Beside
            && !self.rules[source].theorem.conclusion().quantifies_sets()
            && !instance.any(&mut |part| part.op() == Op::Exists);
        if is_partial {
            if instance.bound().len() == 1 && !instance.quantifies_sets() && !is_left_to_solver {
                self.subgoal.add(theorem.clone(), Origin::LOCAL);
                self.clauses.insert(instance);
            }
            self.add_rule(theorem, from, Some(source));
            self.index.add_terms(instance, distance + 1);
        } else if is_left_to_solver {
            self.index.add_terms(instance, distance);
        } else {
            self.take(theorem, distance);
        }
    }

    /// Adds a theorem's conclusion, as clauses.
    fn take(&mut self, theorem: Theorem, distance: Distance) {
        let mut pending = vec![theorem];
        while let Some(theorem) = pending.pop() {
            self.work += theorem.conclusion().size();
            let is_denial = self.is_denial(&theorem);
            for formula in self.subgoal.add(theorem, Origin::LOCAL) {
                if !self.examined.insert(formula) {
                    continue;
                }
                self.denials.extend(is_denial.then_some(formula));
                self.index.add_ranges(formula, distance);
                let reduced = by_literals(formula, &self.subgoal).map(|reduced| vec![reduced]);
                if let Some(simpler) = reduced.or_else(|| (formula.size() < NODES).then(|| clauses::step(formula))?) {
                    pending.extend(simpler.into_iter().rev());
                    continue;
                }
                if self.taste == Taste::Beside || !formula.quantifies_sets() {
                    self.clauses.insert(formula);
                }
                self.add_rules(formula, distance);
                self.index.add_terms(formula, distance);
                pending.extend(clauses::member(formula));
            }
        }
    }

    fn is_denial(&self, theorem: &Theorem) -> bool {
        theorem.hypotheses().iter().any(|hypothesis| self.denials.contains(hypothesis))
    }

    fn add_rules(&mut self, formula: Term, distance: Distance) {
        let is_plain = !formula.has_binder() && !formula.any(&mut |term| term.ty().is_nested());
        for theorem in clauses::universals(formula) {
            self.add_rule(theorem, distance + if is_plain { PLAIN } else { 0 }, None);
        }
    }

    fn add_rule(&mut self, theorem: Theorem, distance: Distance, source: Option<usize>) {
        self.index.add_rule(theorem.conclusion(), distance, self.is_denial(&theorem));
        self.rules.push(Rule { theorem, source: source.unwrap_or(self.rules.len()), uses: 0 });
    }

    /// Whether a premise of a clause is known to be false, or its conclusion is a hypothesis.
    fn is_satisfied(&self, formula: Term) -> bool {
        let (premises, conclusion) = clause(body(formula));
        let is_stated = |part: Term| !part.mentions_any(formula.bound()) && self.subgoal.hypotheses.contains_key(&part);
        let is_false = |premise: Term| match premise.view() {
            (op @ (Op::Le | Op::Lt), &[a, b]) => {
                let gap = simplify(b.join(Op::Sub, a));
                gap.as_int().is_some() && simplify(Term::int(0).join(op, gap)).op() == Op::False
            }
            _ => false,
        };
        premises.into_iter().any(|premise| is_stated(not(premise)) || is_false(premise))
            || (is_stated(conclusion) && conclusion != formula)
    }

    fn queue(&mut self, proposal: Proposal) {
        let universal = self.rules[proposal.rule].theorem.conclusion();
        let Some(instance) = universal.instance(&proposal.vars, &proposal.values).map(simplify) else { return };
        self.work += instance.size() / 4;
        if instance.op() == Op::True || instance.size() > NODES || self.is_satisfied(instance) {
            return;
        }
        let distance = proposal.from + self.cost(instance);
        let least = self.proposed.entry(likeness(instance)).or_insert(Distance::MAX);
        if distance < *least {
            *least = distance;
            self.queue.push(Reverse((distance, self.candidates.len())));
            self.candidates.push(Candidate { proposal, instance, distance });
        }
    }

    /// An instance is the further, the more it brings: new calls, premises of which nothing is known, a witness, and
    /// variables that still need values.
    fn cost(&self, instance: Term) -> Distance {
        let mut calls = FxHashSet::default();
        outer_terms(instance, &mut Vec::new(), &mut |term| {
            let is_call = term.op() == Op::Apply && matches!(term.arg(0).op(), Op::Var(_) | Op::Apply);
            let is_call = is_call || (term.operator().is_some() && !term.args().is_empty());
            calls.extend((is_call && !self.index.has(term)).then_some(term));
        });
        let (premises, conclusion) = clause(body(instance));
        let is_doubtful = |premise: &&Term| {
            let is_atom = matches!(premise.op(), Op::In | Op::Eq | Op::Not) && !premise.mentions_any(instance.bound());
            is_atom && !self.subgoal.hypotheses.contains_key(*premise) && !self.index.has(**premise)
        };
        // An instance that applies a function to its own result would call for the next, without end.
        let is_nested = |call: &Term| match call.view() {
            (Op::Apply, &[f, x]) => x.op() == Op::Apply && x.arg(0) == f,
            (op, operands) => operands.iter().any(|operand| operand.op() == op),
        };
        let novelty = calls.len().min(3)
            + 2 * usize::from(calls.iter().any(is_nested))
            + premises.iter().filter(is_doubtful).count();
        let has_witness = conclusion.op() == Op::Exists && !conclusion.identical(self.subgoal.goal);
        let weight = if self.taste == Taste::Near { 2 } else { 1 };
        (1 + weight * novelty + 2 * usize::from(has_witness) + instance.bound().len().saturating_sub(1).min(2))
            as Distance
    }
}

fn body(formula: Term) -> Term {
    if formula.op() == Op::Forall { formula.arg(0) } else { formula }
}

/// The same for formulas that differ only in the order of operands whose order means nothing.
type Likeness = u64;

fn likeness(term: Term) -> Likeness {
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let operands = term.args().iter().map(|arg| likeness(*arg));
    match term.op() {
        op @ (Op::And | Op::Or | Op::Eq | Op::Inter | Op::Union) => {
            hasher.hash_one((op, operands.fold(0, u64::wrapping_add)))
        }
        op @ (Op::Not | Op::Implies | Op::In | Op::Subset) => hasher.hash_one((op, Vec::from_iter(operands))),
        _ => hasher.hash_one(term),
    }
}
