//! A sequent as an SMT-LIB query that is unsatisfiable only if the sequent is valid.
//!
//! Every assertion is true in set theory, whatever values the ill-defined terms have. The converse does not hold:
//! `sat` is no counterexample.

mod bounds;
mod calls;
mod cases;
mod comparisons;
mod counting;
mod facts;
mod forms;
mod membership;
mod numbers;
mod schema;
mod script;
mod style;
#[cfg(test)]
mod tests;
mod triggers;
mod unfold;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use self::comparisons::Near;
use self::facts::Facts;
use self::forms::{ends, is_opaque};
use self::schema::{Need, Wanted, hole, schema};
use self::script::Script;
use self::unfold::Unfolder;
use super::simplify::{implies, or};
use crate::logic::{Op, Term, Type};

pub(super) use membership::unfolded;
pub use style::Style;
pub use triggers::Triggers;

/// No query is longer.
const BYTES: usize = 8 << 20;

/// The declarations and assertions, or `None` if the goal is too large. A hypothesis that is too large is left out.
pub(super) fn encode(hypotheses: &[Term], goal: Term, style: Style) -> Option<String> {
    if uses_reserved_name(hypotheses, goal) {
        return None;
    }
    let counts = |formula: &Term| formula.any(&mut |term| matches!(term.op(), Op::Card | Op::Min | Op::Max));
    let needs_finiteness = goal.any(&mut |term| matches!(term.op(), Op::Finite | Op::Exists))
        || counts(&goal)
        || style.depth > 1
        || goal.has_calls()
        || (style.depth > 0 && hypotheses.iter().any(counts));
    let hypotheses: &Vec<Term> =
        &hypotheses.iter().copied().filter(|fact| needs_finiteness || fact.op() != Op::Finite).collect();
    let facts = Facts::gather(hypotheses, goal, style);
    let (pending, explained, closed) = Default::default();
    let mut encoder = Encoder { facts: &facts, style, script: Script::new(&facts, style), pending, explained, closed };
    encoder.script.assert(Unfolder::new(&facts, style).assumption(goal.negated())?);
    encoder.take_needs(0, true);
    for hypothesis in hypotheses.iter().filter(|hypothesis| !facts.absorbed.contains(hypothesis)) {
        encoder.assume(*hypothesis);
    }
    encoder.take_needs(0, false);
    encoder.explain_all();
    encoder.compare_terms();
    (encoder.script.bytes() < BYTES).then(|| encoder.script.finish())
}

/// The encoding's own variables are `#` and a letter, and would be taken for a variable of the same name. The names of
/// canonical forms are `#` and a digit, and may only be bound.
fn uses_reserved_name(hypotheses: &[Term], goal: Term) -> bool {
    let after_hash = |term: Term| term.name().and_then(|name| name.as_str().strip_prefix('#'));
    let (mut seen, mut is_found) = (FxHashSet::default(), false);
    for formula in hypotheses.iter().chain([&goal]) {
        is_found |= formula.free().iter().any(|var| after_hash(*var).is_some());
        formula.visit_new(&mut seen, &mut |term| {
            is_found |= after_hash(term).is_some_and(|rest| rest.starts_with(char::is_alphabetic));
        });
    }
    is_found
}

struct Encoder<'a> {
    facts: &'a Facts,
    style: Style,
    script: Script<'a>,
    pending: VecDeque<Wanted>,
    explained: FxHashSet<(Need, Term)>,
    /// The explained terms that have no holes, in order.
    closed: Vec<Wanted>,
}

impl Encoder<'_> {
    /// A first-order formula that this one implies: its equivalent, or ⊤ if that is too large.
    fn unfolded(&self, formula: Term) -> Term {
        if self.script.bytes() >= BYTES {
            return Term::truth(true);
        }
        Unfolder::new(self.facts, self.style).assumption(formula).unwrap_or_else(|| Term::truth(true))
    }

    fn assume(&mut self, formula: Term) {
        for part in formula.conjuncts() {
            self.script.assert(self.unfolded(part));
        }
    }

    fn take_needs(&mut self, generation: usize, is_central: bool) {
        for (need, term, quantified) in std::mem::take(&mut self.script.needs) {
            let (term, holes) = schema(term, &quantified, need);
            let is_in_reach = match (need, term.op()) {
                (Need::Laws, Op::Card | Op::Finite) if self.style.depth == 0 => is_central && generation == 0,
                (Need::Laws, Op::Finite) if self.facts.finite.contains(&term) => generation == 0,
                (Need::Laws, Op::Call(_) | Op::Cond) => generation <= 4 + self.style.depth,
                (Need::Laws, _) => generation <= 1 + self.style.depth,
                _ => true,
            };
            if is_in_reach && generation < 12 && self.explained.insert((need, term)) {
                self.pending.push_back(Wanted { need, term, holes, generation, is_central });
            }
        }
    }

    fn explain_all(&mut self) {
        while let Some(wanted) = self.pending.pop_front() {
            match wanted.need {
                Need::Members => self.members(&wanted),
                Need::Choice => self.choice(&wanted),
                Need::Identity => {}
                Need::Cases => calls::cases(wanted.term).into_iter().for_each(|case| self.define(case, case.free())),
                Need::Laws if wanted.term.call().is_some() => self.define(wanted.term, &wanted.holes),
                Need::Laws if wanted.term.op() == Op::Cond => self.conditional(&wanted),
                Need::Laws if wanted.term.op() == Op::Bool => {
                    let (is_true, predicate) = (wanted.term.equals(Term::new(Op::BoolTrue, [])), wanted.term.arg(0));
                    let both_ways = [
                        is_true.implies(self.unfolded(predicate)),
                        Term::or([is_true, self.unfolded(predicate.negated())]),
                    ];
                    self.script.assert_for(&wanted.holes, wanted.term, Term::and(both_ways));
                }
                Need::Laws => {
                    let laws = Term::and(self.laws(&wanted).into_iter().map(|law| self.unfolded(law)));
                    self.script.assert_for(&wanted.holes, wanted.term, laws);
                }
            }
            self.take_needs(wanted.generation + 1, wanted.is_central);
            self.closed.extend(wanted.holes.is_empty().then_some(wanted));
        }
    }

    /// A call, or a membership in the set of a datatype, is what it unfolds to, for all values of some variables.
    fn define(&mut self, term: Term, vars: &[Term]) {
        let law = match term.unfolded() {
            // To unfold the whole would rewrite both sides alike.
            Some((_, parts)) if term.op() == Op::In => {
                Term::and([term.implies(self.unfolded(parts)), Term::or([term, self.unfolded(parts.negated())])])
            }
            _ => calls::definition(term).map_or(Term::truth(true), |law| self.unfolded(law)),
        };
        self.script.assert_for(vars, term, law);
    }

    /// A `COND` that was not split into cases is one operand or the other.
    fn conditional(&mut self, Wanted { term, holes, .. }: &Wanted) {
        let name = hole("v", 0, term.ty());
        let case = |test: Term, value: Term| self.unfolded(test.implies(name.equals(value)));
        let law = Term::and([case(term.arg(0), term.arg(1)), case(term.arg(0).negated(), term.arg(2))]);
        self.script.assert_for(holes, *term, law.instantiate(&[name], &[*term]));
    }

    /// A set as a value has the members that its form gives it.
    fn members(&mut self, Wanted { term: set, holes, .. }: &Wanted) {
        let x = tuple("m", set.ty().element().expect("a set"), &mut 0);
        let meaning = |is_assumed: bool| {
            let formula = if is_assumed { x.is_in(*set) } else { x.is_in(*set).negated() };
            self.unfolded(formula)
        };
        let listed = x.is_in(*set);
        let both_ways = [implies(listed, meaning(true)), or([listed, meaning(false)])];
        self.script.assert_for(holes, *set, Term::and(both_ways.map(|way| Term::forall(x.free(), way))));
    }

    /// Where a relation has values for an argument, its application is one of them.
    fn choice(&mut self, Wanted { term: r, holes, .. }: &Wanted) {
        if self.facts.functions.contains_key(r) {
            return;
        }
        let (x, y) = (tuple("m", ends(*r).0, &mut 0), tuple("n", ends(*r).1, &mut 0));
        let (pair, value) = (x.maps_to(y), r.join(Op::Apply, x));
        let is_related = x.maps_to(value).is_in(*r);
        if is_opaque(*r) {
            self.script.assert_for(&[holes, pair.free()].concat(), pair.is_in(*r), pair.is_in(*r).implies(is_related));
        } else {
            let law = self.unfolded(Term::exists(y.free(), pair.is_in(*r)).implies(is_related));
            self.script.assert_for(&[holes, x.free()].concat(), value, law);
        }
    }

    fn laws(&self, wanted: &Wanted) -> Vec<Term> {
        let (term, structure) = (wanted.term, &self.facts.structure);
        match term.op() {
            Op::Div | Op::Mod => numbers::division(term),
            Op::Power => numbers::power(term, wanted.generation < self.style.depth && wanted.holes.is_empty()),
            Op::Min | Op::Max => numbers::extremum(term, &[]),
            Op::Finite => counting::finiteness(term.arg(0), structure),
            Op::Card => counting::cardinality(term.arg(0), structure),
            op => unreachable!("{op:?} has no laws"),
        }
    }

    /// Adds the lemmas that relate two terms of the sequent, and explains the terms that those bring.
    fn compare_terms(&mut self) {
        let depth = self.style.depth;
        let near = Near::new(&self.closed, depth);
        for lemma in near.ordering_lemmas(self.facts) {
            self.assume(lemma);
        }
        for (a, b) in near.sets_as_values() {
            // Extensionality: two sets are one value, or one has a member that the other lacks.
            let differ = self.unfolded(Term::and([a.join(Op::Subset, b), b.join(Op::Subset, a)]).negated());
            self.script.assert(Term::or([a.equals(b), differ]));
        }
        if depth > 1 {
            for lemma in near.size_lemmas(self.facts) {
                self.assume(lemma);
            }
            self.take_needs(1, false);
            for lemma in near.region_lemmas() {
                self.assume(lemma);
            }
            // A region's lemmas say all that is needed of it.
            self.script.needs.retain(|(need, ..)| *need == Need::Choice);
        }
        self.take_needs(1 + depth, false);
        self.explain_all();
    }
}

/// A variable, or for a pair's type a maplet of variables.
fn tuple(kind: &str, ty: Type, count: &mut usize) -> Term {
    Term::tuple_of(ty, &mut |ty| {
        *count += 1;
        hole(kind, *count, ty)
    })
}
