//! The terms and the universal formulas so far. Where a new one of either meets one of the other, it proposes an instance.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::patterns::{Head, Match, outer_terms, triggers};
use super::{lengths, seeds};
use crate::logic::{Arrow, Op, Term, Type};

/// How far from the goal a term or an instance is.
pub(super) type Distance = u32;

/// What it adds to the distance that a term is only like a pattern, or that a value is a guess.
const GUESS: Distance = 2;
/// Within this distance, a formula about sets that has no pattern gets guesses.
const NEAR: Distance = 5;

/// Values for some variables of the rule at an index.
pub(super) struct Proposal {
    pub rule: usize,
    pub vars: Vec<Term>,
    pub values: Vec<Term>,
    pub from: Distance,
}

#[derive(Default)]
pub(super) struct Index {
    rules: Vec<(Term, Distance)>,
    triggers: FxHashMap<Head, Vec<(usize, Term)>>,
    /// The rules for whose sets the terms suggest values.
    sought: Vec<usize>,
    distances: IndexMap<Term, Distance, FxBuildHasher>,
    terms: FxHashMap<Head, Vec<Term>>,
    /// The sequences that are made from others, each with the form that it has or is equal to.
    sequences: IndexSet<(Term, Term), FxBuildHasher>,
    proposals: Vec<Proposal>,
}

impl Index {
    pub fn has(&self, term: Term) -> bool {
        self.distances.contains_key(&term)
    }

    /// Those that were not yet taken.
    pub fn proposals(&mut self) -> Vec<Proposal> {
        std::mem::take(&mut self.proposals)
    }

    /// Rules are numbered as they come. One that denies the goal says what a witness must be.
    pub fn add_rule(&mut self, universal: Term, distance: Distance, is_denial: bool) {
        let (rule, patterns) = (self.rules.len(), triggers(universal));
        self.rules.push((universal, distance));
        let set = universal.bound().iter().find(|var| var.ty().is_set());
        if let Some(&set) = set.filter(|_| is_denial || (patterns.is_empty() && distance <= NEAR)) {
            self.sought.push(rule);
            let guess = |value: Term| Proposal { rule, vars: vec![set], values: vec![value], from: distance + GUESS };
            self.proposals.extend(seeds::plain(set).into_iter().map(guess));
            Vec::from_iter(self.distances.keys().copied()).into_iter().for_each(|term| self.suggest(rule, term));
        }
        if let &[var] = universal.bound() {
            let equal = |value: Term| Proposal { rule, vars: vec![var], values: vec![value], from: distance };
            self.proposals.extend(seeds::equated(var, universal.arg(0)).into_iter().map(equal));
        }
        for (pattern, head) in patterns.into_iter().filter_map(|pattern| Some((pattern, Head::of(pattern)?))) {
            self.triggers.entry(head).or_default().push((rule, pattern));
            for term in self.terms.get(&head).cloned().unwrap_or_default() {
                self.propose(rule, pattern, term);
            }
        }
    }

    pub fn add_terms(&mut self, formula: Term, distance: Distance) {
        outer_terms(formula, &mut Vec::new(), &mut |term| self.add_term(term, distance));
    }

    fn add_term(&mut self, term: Term, distance: Distance) {
        let (sequence, form) = match term.view() {
            (Op::Eq, &[a, b]) if b.op() != Op::Empty => (a, b),
            _ => (term, term),
        };
        if lengths::is_built(form) && self.sequences.insert((sequence, form)) {
            self.add_lengths((sequence, form), distance);
        }
        let Some(head) = Head::of(term) else { return };
        let known = self.distances.entry(term).or_insert(Distance::MAX);
        if distance >= *known {
            return;
        }
        if std::mem::replace(known, distance) == Distance::MAX {
            self.terms.entry(head).or_default().push(term);
        }
        for (rule, pattern) in self.triggers.get(&head).cloned().unwrap_or_default() {
            self.propose(rule, pattern, term);
        }
        self.sought.clone().into_iter().for_each(|rule| self.suggest(rule, term));
        match (head, term.view()) {
            (Head::Typed(f), _) if !lengths::is_built(f) => {
                let made_from_it = self.sequences.iter().filter(|(_, form)| form.any(&mut |part| part == f));
                Vec::from_iter(made_from_it.copied()).into_iter().for_each(|built| self.add_lengths(built, distance));
            }
            // The encoding takes such an application for one of those of the parts.
            (_, (Op::Apply, &[f, x])) if !matches!(f.op(), Op::Var(_) | Op::Apply) && f.bound().is_empty() => {
                let parts = f.args().iter().filter(|part| part.ty() == f.ty());
                parts.for_each(|part| self.add_term(part.join(Op::Apply, x), distance));
            }
            _ => {}
        }
    }

    /// Where a value must be in the range of a relation that is made from others, offers the same of each of those.
    pub fn add_ranges(&mut self, formula: Term, distance: Distance) {
        let (Op::Not, &[atom]) = formula.view() else { return };
        let (Op::In, &[x, set]) = atom.view() else { return };
        let (Op::Ran, &[made]) = set.view() else { return };
        let named = made.free().iter().filter(|part| part.ty() == made.ty());
        named.for_each(|part| self.add_term(x.is_in(part.under(Op::Ran)), distance));
    }

    /// Offers `sequence ∈ 1‥n → …` to the patterns, for the likely values of n.
    fn add_lengths(&mut self, (sequence, form): (Term, Term), distance: Distance) {
        let known = |name: Term| {
            let domains = self.terms.get(&Head::Typed(name)).into_iter().flatten().map(|typing| typing.arg(1).arg(0));
            domains.filter(|domain| domain.op() == Op::Interval).map(|domain| domain.arg(1)).take(2).collect()
        };
        let Some((_, target)) = sequence.ty().ends() else { return };
        // A length may hold a sequence, whose typing would call for another.
        for length in lengths::lengths(form, &known).into_iter().filter(|length| length.size() <= 20) {
            let arrow = Op::Arrow(Arrow { total: true, ..Arrow::FUNCTION });
            let sequences = Term::int(1).join(Op::Interval, length).join(arrow, Term::of_type(target));
            self.add_term(sequence.is_in(sequences), distance);
        }
    }

    fn propose(&mut self, rule: usize, pattern: Term, term: Term) {
        let (universal, distance) = self.rules[rule];
        if let Some(Match { vars, values, misfits, .. }) = Match::find(pattern, term, universal.bound()) {
            let from = self.distances[&term].max(distance) + GUESS * misfits;
            // Where nothing but arithmetic says what a number must be, the one after a name is as likely.
            if pattern.is_var() && term.ty() == Type::int() {
                let next = vec![term.join(Op::Add, Term::int(1))];
                self.proposals.push(Proposal { rule, vars: vars.clone(), values: next, from: from + 1 });
            }
            self.proposals.push(Proposal { rule, vars, values, from });
        }
    }

    fn suggest(&mut self, rule: usize, term: Term) {
        let (universal, distance) = self.rules[rule];
        let from = self.distances[&term].min(NEAR).max(distance);
        let proposal = |(vars, values)| Proposal { rule, vars, values, from };
        self.proposals.extend(seeds::suggested(universal, term).into_iter().map(proposal));
    }
}
