//! The parts of a universal formula that call for an instance, and the values that a term gives its variables.

use indexmap::IndexSet;

use crate::kernel::simplify::simplify;
use crate::logic::{Op, Term, Type};

/// What a term and a pattern must share in order to match.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Head {
    /// An application of this function, or an image under it.
    Call(Op, Term),
    /// Membership in a set that is made from this one.
    Member(Term),
    /// That this relation is of some arrow.
    Typed(Term),
    /// A size, an extremum, a theory's operator, a composition's equation or a quantified formula, with
    /// the type of its set or its first variable.
    Other(Op, Type),
    /// Membership in what an operator of a theory gives.
    Within(Op),
    /// A name for anything but a set.
    Name(Type),
}

impl Head {
    pub fn of(term: Term) -> Option<Head> {
        Some(match term.view() {
            (op @ (Op::Apply | Op::Image), &[f, _]) => Head::Call(op, root(f)),
            (Op::In, &[f, set]) if matches!(set.op(), Op::Arrow(_)) => Head::Typed(f),
            (Op::In, &[_, set]) if set.call().is_some() => Head::Within(set.op()),
            (op @ Op::Call(_), [_, ..]) if term.operator().is_some() => Head::Other(op, term.ty()),
            (Op::In, &[_, set]) => Head::Member(root(set)),
            (op @ (Op::Card | Op::Finite | Op::Min | Op::Max), &[set]) => Head::Other(op, set.ty()),
            (op @ (Op::Forall | Op::Exists), _) => Head::Other(op, term.bound()[0].ty()),
            (Op::Eq, &[_, form]) if form.op() == Op::Compose => Head::Other(Op::Eq, form.ty()),
            (Op::Var(_), _) if !term.ty().is_set() => Head::Name(term.ty()),
            _ => return None,
        })
    }

    fn mentions_any(self, vars: &[Term]) -> bool {
        matches!(self, Head::Call(_, term) | Head::Member(term) | Head::Typed(term) if term.mentions_any(vars))
    }
}

fn root(term: Term) -> Term {
    match term.op() {
        Op::Apply | Op::Image | Op::Inverse | Op::Dom | Op::Ran => root(term.arg(0)),
        _ => term,
    }
}

/// Calls `found` on each subterm in which no variable is free that is bound around it, or is among `bound`.
pub(super) fn outer_terms(term: Term, bound: &mut Vec<Term>, found: &mut impl FnMut(Term)) {
    if !term.mentions_any(bound) {
        found(term);
    }
    bound.extend(term.bound());
    term.args().iter().for_each(|arg| outer_terms(*arg, bound, found));
    bound.truncate(bound.len() - term.bound().len());
}

/// The patterns that give values to the most variables, and the calls that give them to all the sets. Where there is
/// no such atom or call, a variable matches any name of its type.
pub(super) fn triggers(universal: Term) -> Vec<Term> {
    let (vars, mut all) = (universal.bound(), IndexSet::new());
    outer_terms(universal.arg(0), &mut Vec::new(), &mut |term| {
        if Head::of(term).is_some_and(|head| !head.mentions_any(vars)) && term.mentions_any(vars) && !term.is_var() {
            all.insert(term);
        }
    });
    let given: Vec<Vec<Term>> =
        all.iter().map(|pattern| vars.iter().copied().filter(|var| gives(*pattern, *var)).collect()).collect();
    let sets: Vec<Term> = vars.iter().copied().filter(|var| var.ty().is_set()).collect();
    let is_within = |some: &[Term], all: &[Term]| some.iter().all(|var| all.contains(var));
    let is_fit = |(pattern, own): &(&Term, &Vec<Term>)| {
        let outdoes = |(other, its): (&Term, &Vec<Term>)| {
            other.bound().is_empty() && its.len() > own.len() && is_within(own, its)
        };
        let is_outdone = all.iter().zip(&given).any(outdoes);
        !own.is_empty()
            && (!is_outdone
                || ((pattern.op() == Op::Apply || pattern.operator().is_some())
                    && !sets.is_empty()
                    && is_within(&sets, own)))
    };
    let mut fit: Vec<Term> = all.iter().zip(&given).filter(is_fit).map(|(pattern, _)| *pattern).collect();
    if sets.is_empty() && fit.iter().all(|pattern| !pattern.bound().is_empty()) {
        fit.push(vars[0]);
    }
    fit
}

/// Whether a variable stands where a match can find its value.
fn gives(pattern: Term, var: Term) -> bool {
    let is_opaque = matches!(pattern.op(), Op::Mul | Op::Div | Op::Mod | Op::Power);
    pattern == var || (!is_opaque && pattern.mentions(var) && pattern.args().iter().any(|arg| gives(*arg, var)))
}

/// Values for some variables, under which a pattern is a given term or is like it.
pub(super) struct Match<'a> {
    open: &'a [Term],
    pub vars: Vec<Term>,
    pub values: Vec<Term>,
    /// The operands in which the two differ, and may yet have the same value.
    pub misfits: u32,
}

impl<'a> Match<'a> {
    pub fn find(pattern: Term, term: Term, open: &'a [Term]) -> Option<Match<'a>> {
        let mut found = Match { open, vars: Vec::new(), values: Vec::new(), misfits: 0 };
        if pattern.is_var() {
            return Some(Match { open, vars: vec![pattern], values: vec![term], misfits: 1 });
        }
        let mut later = Vec::new();
        found.operands(pattern, term, &mut later)?;
        for (pattern, term) in later {
            let pattern = simplify(pattern.instantiate(&found.vars, &found.values));
            if pattern != term && found.solve(pattern, term).is_none() {
                found.misfits += 1;
            }
        }
        (!found.vars.is_empty() && found.misfits <= 1).then_some(found)
    }

    fn operands(&mut self, pattern: Term, term: Term, later: &mut Vec<(Term, Term)>) -> Option<()> {
        let is_alike = |a: Op, b: Op| a == b || matches!((a, b), (Op::Arrow(_), Op::Arrow(_)));
        let fits = is_alike(pattern.op(), term.op())
            && pattern.args().len() == term.args().len()
            && pattern.args().iter().zip(term.args()).all(|(a, b)| a.ty() == b.ty());
        if !fits || pattern.args().is_empty() {
            return None;
        }
        if !pattern.bound().is_empty() {
            return self.under_binder(pattern, term);
        }
        for (index, (&part, &other)) in pattern.args().iter().zip(term.args()).enumerate() {
            let is_head = match pattern.op() {
                Op::In => index == 1,
                Op::Apply | Op::Image | Op::Inverse | Op::Dom | Op::Ran => index == 0,
                _ => false,
            };
            if self.open.contains(&part) && !self.vars.contains(&part) {
                self.vars.push(part);
                self.values.push(other);
            } else if !part.mentions_any(self.open) {
                if part != other && is_head {
                    return None;
                }
                // The range of an arrow is seldom written in the same way twice.
                let is_range = matches!(pattern.op(), Op::Arrow(_)) && index == 1;
                self.misfits += u32::from(!part.identical(other) && !is_range);
            } else if matches!(part.op(), Op::Add | Op::Sub) || self.operands(part, other, later).is_none() {
                if is_head && !part.is_var() {
                    return None;
                }
                later.push((part, other));
            }
        }
        Some(())
    }

    /// Two binders match only if they become the same.
    fn under_binder(&mut self, pattern: Term, term: Term) -> Option<()> {
        let (mut inner, bound) =
            (Match { open: self.open, vars: Vec::new(), values: Vec::new(), misfits: 0 }, term.bound());
        let mut pending: Vec<(Term, Term)> = pattern.args().iter().copied().zip(term.args().iter().copied()).collect();
        while let Some((part, other)) = pending.pop() {
            let is_open = self.open.contains(&part) && pattern.mentions(part) && !self.vars.contains(&part);
            if is_open && !inner.vars.contains(&part) && part.ty() == other.ty() && !other.mentions_any(bound) {
                inner.vars.push(part);
                inner.values.push(other);
            } else if part.op() == other.op() {
                pending.extend(part.args().iter().copied().zip(other.args().iter().copied()));
            }
        }
        let (vars, values) = ([&self.vars[..], &inner.vars].concat(), [&self.values[..], &inner.values].concat());
        pattern.instantiate(&vars, &values).identical(term).then(|| (self.vars, self.values) = (vars, values))
    }

    /// Gives a value to the one open variable of a sum.
    fn solve(&mut self, pattern: Term, value: Term) -> Option<()> {
        let is_open = |term: Term| term.free().iter().any(|var| self.open.contains(var) && !self.vars.contains(var));
        match pattern.view() {
            (Op::Var(_), _) if is_open(pattern) => {
                self.vars.push(pattern);
                self.values.push(simplify(value));
                Some(())
            }
            (Op::Sub, &[a, b]) if !is_open(b) => self.solve(a, value.join(Op::Add, b)),
            (Op::Sub, &[a, b]) if !is_open(a) => self.solve(b, a.join(Op::Sub, value)),
            (Op::Add, parts) => match parts.iter().partition::<Vec<Term>, _>(|part| is_open(**part)) {
                (open, rest) if open.len() == 1 => self.solve(open[0], value.join(Op::Sub, Term::fold(Op::Add, rest)?)),
                _ if value.op() == Op::Add && value.args().len() == parts.len() => {
                    parts.iter().zip(value.args()).try_for_each(|(part, other)| self.solve(*part, *other))
                }
                _ => None,
            },
            _ => None,
        }
    }
}
