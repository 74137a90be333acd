//! Cubes as invariants that a person would write.

use indexmap::IndexSet;

use super::language::{Sorts, UNNAMED};
use super::worlds::Cube;
use crate::logic::{Op, Substitution, Symbol, Term, Type, TypeKind, well_definedness};
use crate::prove::{Effort, prove};
use crate::solver::Solver;

/// The most nodes in the conclusions of clauses that are joined.
const MERGED: usize = 30;

/// `∀names·premises ⇒ conclusion`, over the language's own bound names.
#[derive(Clone, PartialEq, Eq)]
pub struct Clause {
    pub premises: Vec<Term>,
    pub conclusion: Term,
}

/// The negation of a predicate, without `¬` where there is a sign for it.
fn denied(atom: Term) -> Term {
    match atom.view() {
        (Op::Not, &[inner]) => inner,
        (Op::Eq, &[a, b]) if b.op() == Op::BoolTrue => a.equals(Term::new(Op::BoolFalse, [])),
        (Op::Eq, &[a, b]) if b.op() == Op::BoolFalse => a.equals(Term::new(Op::BoolTrue, [])),
        (op, &[a, b]) => {
            let opposites = [
                (Op::Eq, Op::Ne),
                (Op::In, Op::NotIn),
                (Op::Subset, Op::NotSubset),
                (Op::Le, Op::Gt),
                (Op::Ge, Op::Lt),
            ];
            let opposite = opposites
                .into_iter()
                .find_map(|(one, other)| (op == one).then_some(other).or((op == other).then_some(one)));
            opposite.map_or(atom.negated(), |op| a.join(op, b))
        }
        _ => atom.negated(),
    }
}

/// A comparison has what varies on its left, and `¬` is a sign of its own where it can be.
fn tidy(term: Term, sorts: &Sorts) -> Term {
    let varies =
        |side: Term| side.free().iter().any(|name| sorts.variables.contains(name) || sorts.sort_of(*name).is_some());
    match term.view() {
        (Op::Not, &[inner]) if denied(inner) != term => tidy(denied(inner), sorts),
        (Op::Le, &[a, b]) if !varies(a) => b.join(Op::Ge, a),
        (Op::Gt, &[a, b]) if a.op() == Op::Add && a.args().len() == 2 && a.arg(1) == Term::int(1) => {
            tidy(b.join(Op::Le, a.arg(0)), sorts)
        }
        (Op::Gt, &[a, b]) if !varies(a) || varies(b) => b.join(Op::Lt, a),
        (Op::Eq, &[a, b])
            if sorts.sort_of(b).is_some()
                && a.is_var()
                && (sorts.sort_of(a).is_none() || a.to_string() > b.to_string()) =>
        {
            b.equals(a)
        }
        (Op::And | Op::Exists, _) => term.map_args(|part| tidy(part, sorts)),
        _ => term,
    }
}

impl Clause {
    /// What makes a literal well-defined, and the domain of a bound name, become premises unless they follow from `known`.
    pub fn of(cube: &Cube, sorts: &Sorts, known: &[Term], solver: &mut Solver) -> Clause {
        let (mut premises, mut conclusions): (Vec<Term>, Vec<Term>) = Default::default();
        let is_side = |atom: Term| !atom.mentions_any(&sorts.variables);
        let is_mode = |atom: Term| atom.op() == Op::Eq && atom.arg(0).is_var() && is_side(atom.arg(1));
        let states = cube.iter().any(|(atom, truth)| !truth && (!is_side(*atom) || atom.op() == Op::Eq));
        let is_flag = |atom: Term| atom.op() == Op::Eq && matches!(atom.arg(1).op(), Op::BoolTrue | Op::BoolFalse);
        for &(atom, truth) in cube {
            match truth {
                false if is_flag(atom) && !cube.iter().all(|other| is_flag(other.0)) => premises.push(denied(atom)),
                true => premises.push(tidy(atom, sorts)),
                false if states && is_side(atom) && atom.op() != Op::Eq => premises.push(tidy(denied(atom), sorts)),
                false => conclusions.extend(tidy(atom, sorts).operands(Op::Or)),
            }
        }
        if conclusions.is_empty() {
            let rank = |premise: Term| (!is_side(premise), !is_mode(premise), !is_flag(premise), premise.free().len());
            let last = (0..premises.len()).max_by_key(|at| rank(premises[*at]));
            conclusions.extend(last.map(|at| tidy(denied(premises.remove(at)), sorts)));
        } else if premises.is_empty() && conclusions.len() > 1 {
            let rank = |atom: Term| match atom.view() {
                (Op::Eq, &[a, _]) if a.ty() == Type::bool() => Some(0),
                (Op::Eq, &[a, b]) => sorts.sort_of(a).and(sorts.sort_of(b)).map(|_| 1),
                (Op::Le | Op::Lt | Op::Ge | Op::Gt, _) => (atom.size() == 3).then_some(2),
                _ => None,
            };
            let first =
                (0..conclusions.len()).filter_map(|at| Some((rank(conclusions[at])?, at))).min().map(|best| best.1);
            premises.extend(first.map(|at| tidy(denied(conclusions.remove(at)), sorts)));
        }
        let is_order = |atom: &Term| {
            matches!(atom.op(), Op::Le | Op::Lt | Op::Ge | Op::Gt)
                && atom.size() == 3
                && atom.args().iter().any(|side| sorts.sort_of(*side).is_some())
        };
        while let Some(at) = conclusions.iter().position(is_order).filter(|_| conclusions.len() > 1) {
            premises.push(tidy(denied(conclusions.remove(at)), sorts));
        }
        premises.sort_by_key(|premise| (well_definedness(*premise).op() != Op::True, is_side(*premise)));
        let mut follows =
            |premises: &[Term], goal: Term| prove(&[known, premises].concat(), goal, Effort::Quick, solver).is_some();
        let mut before = Vec::from_iter(
            premises.extract_if(.., |premise| well_definedness(*premise).op() == Op::True && !is_side(*premise)),
        );
        let whole = Term::and(cube.iter().map(|literal| literal.0));
        for name in whole.free() {
            let domain = sorts.sort_of(*name).and_then(|sort| sort.domain).map(|domain| name.is_in(domain));
            before.extend(domain.filter(|typing| !follows(&before, *typing)));
        }
        for (index, literal) in premises.iter().chain(&conclusions).enumerate() {
            for condition in well_definedness(*literal).conjuncts() {
                let is_typing = condition.op() == Op::Finite
                    || condition.has_binder()
                    || condition.any(&mut |part| matches!(part.op(), Op::Arrow(_)));
                before.extend(
                    Some(condition)
                        .filter(|_| !is_typing && condition.op() != Op::True && !follows(&before, condition)),
                );
            }
            before.extend((index < premises.len() && !before.contains(literal)).then_some(*literal));
        }
        Clause { premises: before, conclusion: Term::or(conclusions) }
    }

    /// With the model's own words for the bound names. `taken` has the names that it declares.
    pub fn written(&self, sorts: &Sorts, taken: &[Term]) -> Term {
        let conclusion = ranges(self.conclusion);
        let body =
            if self.premises.is_empty() { conclusion } else { Term::and(self.premises.clone()).implies(conclusion) };
        let mut used: IndexSet<Symbol> = taken.iter().filter_map(|name| name.name()).collect();
        let (mut renaming, mut names) = (Substitution::default(), Vec::new());
        body.visit(&mut |part| used.extend(part.bound().iter().filter_map(|name| name.name())));
        for (name, sort) in body.free().iter().filter_map(|name| Some((*name, sorts.sort_of(*name)?))) {
            let stem = match sort.ty.kind() {
                TypeKind::Carrier(carrier) => carrier.as_str().chars().take(1).flat_map(char::to_lowercase).collect(),
                TypeKind::Set(_) => "s".to_owned(),
                _ => "i".to_owned(),
            };
            let stem = sort.words.first().map_or(stem, |word| word.to_string());
            let letters = ["k", "j", "m"].map(String::from).into_iter().filter(|_| sort.ty == Type::int());
            let numbered =
                [stem.clone()].into_iter().chain(letters).chain((2..).map(|number| format!("{stem}{number}")));
            let word = sort
                .words
                .iter()
                .copied()
                .chain(numbered.map(|text| Symbol::new(&text)))
                .find(|word| used.insert(*word));
            names.extend(word.map(|word| Term::var(word, name.ty())));
            renaming.extend(names.last().map(|new| (name, *new)));
        }
        Term::forall(&names, named_inside(body.substitute(&renaming), &mut used))
    }
}

/// Gives words to the language's own names where an atom binds them.
fn named_inside(term: Term, used: &mut IndexSet<Symbol>) -> Term {
    match term.bound() {
        [own] if own.name().is_some_and(|name| name.as_str().starts_with(UNNAMED)) => {
            let word = ["x", "y", "z"].map(String::from).into_iter().chain((1..).map(|number| format!("x{number}")));
            let name = word
                .map(|text| Symbol::new(&text))
                .find(|word| used.insert(*word))
                .map_or(*own, |word| Term::var(word, own.ty()));
            Term::quantify(term.op(), &[name], term.arg(0).instantiate(&[*own], &[name]))
        }
        _ if term.ty().is_predicate() && term.has_binder() => term.map_args(|part| named_inside(part, used)),
        _ => term,
    }
}

/// Bounds on a variable as one membership.
fn ranges(conclusion: Term) -> Term {
    let mut parts = conclusion.conjuncts();
    let bound = |part: Term, is_upper: bool| match part.view() {
        (Op::Ge, &[x, end]) if !is_upper && x.ty() == Type::int() => Some((x, end)),
        (Op::Le, &[x, end]) if is_upper => Some((x, end)),
        _ => None,
    };
    for index in (0..parts.len()).rev() {
        let Some((x, low)) = parts.get(index).and_then(|part| bound(*part, false)) else { continue };
        let upper =
            parts.iter().enumerate().find_map(|(at, part)| Some((at, bound(*part, true).filter(|own| own.0 == x)?.1)));
        match upper {
            Some((at, high)) => {
                parts[index] = x.is_in(low.join(Op::Interval, high));
                parts.remove(at);
            }
            None if low == Term::int(0) && x.is_var() => parts[index] = x.is_in(Term::new(Op::Naturals, [])),
            None => {}
        }
    }
    Term::and(parts)
}

impl Clause {
    /// One clause that says what both do, if there is one that reads as well.
    pub fn merged(&self, other: &Clause, sorts: &Sorts) -> Option<Clause> {
        let is_about =
            |term: Term| Vec::from_iter(term.free().iter().copied().filter(|name| sorts.variables.contains(name)));
        let is_same = |a: &[Term], b: &[Term]| a.len() == b.len() && a.iter().all(|part| b.contains(part));
        let subject = |clause: &Clause| clause.conclusion.conjuncts()[0].args().first().copied();
        let is_related = self.premises.iter().any(|premise| !is_about(*premise).is_empty())
            || (subject(self) == subject(other) && subject(self).is_some_and(|x| is_about(x) == [x]));
        let both = Term::and([self.conclusion.conjuncts(), other.conclusion.conjuncts()].concat());
        let is_light = both.size() <= MERGED && both.conjuncts().iter().all(|part| part.op() != Op::Or);
        match (&self.premises[..], &other.premises[..]) {
            (own, others) if is_same(own, others) && is_related && is_light => {
                Some(Clause { premises: own.to_vec(), conclusion: both })
            }
            (&[a], &[b]) if a == other.conclusion && b == self.conclusion => {
                Some(Clause { premises: Vec::new(), conclusion: a.join(Op::Iff, b) })
            }
            (&[a], &[b]) if self.conclusion == other.conclusion => Some(Clause {
                premises: vec![Term::or([a.operands(Op::Or), b.operands(Op::Or)].concat())],
                conclusion: self.conclusion,
            }),
            _ => None,
        }
    }
}
