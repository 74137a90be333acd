//! From set theory to first-order logic, by equivalences.
//!
//! What is left speaks of sets only through membership in a name or an application, and as values.

use super::bounds::eliminate;
use super::cases::by_cases;
use super::facts::Facts;
use super::forms::{is_distinctness, is_opaque, partition, split};
use super::membership::Definitions;
use super::style::Style;
use crate::kernel::simplify::{and, are_equal, by_destructors, clause, implies, not, one_point, or, simplify};
use crate::logic::{Op, Term, Type, TypeKind};

/// The steps that one formula may take.
const FUEL: usize = 60_000;

pub(super) struct Unfolder<'a> {
    facts: &'a Facts,
    style: Style,
    definitions: Definitions<'a>,
    fuel: usize,
}

impl<'a> Unfolder<'a> {
    pub fn new(facts: &'a Facts, style: Style) -> Unfolder<'a> {
        Unfolder { facts, style, definitions: Definitions::new(facts, style), fuel: FUEL }
    }

    /// The first-order form of an assumption, unless it is too large.
    pub fn assumption(mut self, formula: Term) -> Option<Term> {
        let expanded = self.expand(formula)?;
        self.extensional(expanded, true).filter(|result| result.size() < 4 * FUEL)
    }

    /// The variables and body of a quantifier, under new names.
    fn open(&mut self, quantifier: Term) -> (Vec<Term>, Term) {
        let values: Vec<Term> = quantifier.bound().iter().map(|var| self.definitions.fresh(var.ty())).collect();
        let vars = values.iter().flat_map(|value| value.free()).copied().collect();
        (vars, quantifier.arg(0).instantiate(quantifier.bound(), &values))
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.fuel = self.fuel.checked_sub(steps)?;
        Some(())
    }

    /// Unfolds membership. Equations between sets stay, since they may yet give a quantified set its value.
    fn expand(&mut self, formula: Term) -> Option<Term> {
        self.spend(1)?;
        let mut each = |parts: &[Term]| parts.iter().map(|part| self.expand(*part)).collect::<Option<Vec<Term>>>();
        Some(match formula.view() {
            (Op::True | Op::False, _) => formula,
            (Op::Not, &[inner]) => not(self.expand(inner)?),
            (Op::And, parts) => and(each(parts)?),
            (Op::Or, parts) => or(each(parts)?),
            (Op::Implies, &[premise, conclusion]) => implies(self.expand(premise)?, self.expand(conclusion)?),
            (Op::Iff, parts) => Term::new(Op::Iff, each(parts)?),
            (op @ (Op::Forall | Op::Exists), _) => {
                if let Some(bounded) = with_extremum(formula) {
                    return self.expand(bounded);
                }
                let (vars, body) = self.open(formula);
                let body = self.expand(body)?;
                let (premises, conclusion) =
                    if op == Op::Forall { clause(body) } else { (body.conjuncts(), Term::truth(false)) };
                self.close(op, vars, premises, conclusion)?
            }
            _ => match self.atom(formula) {
                Some(next) => self.expand(next)?,
                None => formula,
            },
        })
    }

    /// One step on an atom.
    fn atom(&mut self, atom: Term) -> Option<Term> {
        if let Some(cases) = by_cases(atom) {
            return Some(cases);
        }
        match atom.view() {
            (Op::Ne | Op::NotIn | Op::NotSubset | Op::NotStrictSubset | Op::Gt | Op::Ge, _) => Some(simplify(atom)),
            (Op::In, &[x, set]) => self.definitions.membership(x, set),
            (Op::Eq, &[a, b]) => match are_equal(a, b) {
                Some(known) => Some(Term::truth(known)),
                None if a.ty().sides().is_some() => {
                    Some(Term::and([split(a).0.equals(split(b).0), split(a).1.equals(split(b).1)]))
                }
                None if a.constructed().is_some() && b.constructed().is_some() => Some(simplify(atom)),
                None if a.op() == Op::Bool || b.op() == Op::Bool => {
                    let holds = |side: Term| {
                        if side.op() == Op::Bool { side.arg(0) } else { side.equals(Term::new(Op::BoolTrue, [])) }
                    };
                    Some(holds(a).join(Op::Iff, holds(b)))
                }
                None => None,
            },
            (Op::StrictSubset, &[a, b]) => Some(Term::and([a.join(Op::Subset, b), b.join(Op::Subset, a).negated()])),
            (Op::Partition, [whole, parts @ ..]) if !is_distinctness(*whole, parts) => Some(partition(*whole, parts)),
            _ => None,
        }
    }

    /// `∀vars·premises ⇒ conclusion` or `∃vars·premises`, with as few variables as equations allow.
    fn close(&mut self, op: Op, mut vars: Vec<Term>, mut premises: Vec<Term>, mut conclusion: Term) -> Option<Term> {
        loop {
            self.spend(1 + premises.len())?;
            if let Some(index) =
                premises.iter().position(|premise| premise.op() == Op::Exists && premise.mentions_any(&vars))
            {
                let (more, body) = self.open(premises[index]);
                vars.extend(more);
                premises.splice(index..=index, body.conjuncts());
            } else if let Some((var, value)) = one_point(&vars, &premises) {
                vars.retain(|other| *other != var);
                let mut put = |formula: Term| {
                    let replaced = formula.instantiate(&[var], &[value]);
                    if replaced != formula && (var.ty().is_set() || !replaced.has_binder()) {
                        self.expand(replaced)
                    } else {
                        Some(replaced)
                    }
                };
                premises = and(premises.into_iter().map(&mut put).collect::<Option<Vec<_>>>()?).conjuncts();
                conclusion = put(conclusion)?;
            } else if let Some((index, parts)) =
                premises.iter().enumerate().find_map(|(index, premise)| Some((index, by_destructors(&vars, *premise)?)))
            {
                premises.splice(index..=index, self.expand(simplify(parts))?.conjuncts());
            } else if let Some((var, rest, left)) = without_bounded(&vars, &premises, conclusion) {
                vars.retain(|other| *other != var);
                (premises, conclusion) = (and(rest).conjuncts(), left);
            } else {
                break;
            }
        }
        if conclusion.op() == Op::And
            && conclusion.args().iter().chain(&premises).all(|part| matches!(part.op(), Op::Le | Op::Lt))
        {
            let each = conclusion.args().iter().map(|part| self.close(op, vars.clone(), premises.clone(), *part));
            return each.collect::<Option<Vec<Term>>>().map(and);
        }
        let size: usize = premises.iter().map(|premise| premise.size()).sum::<usize>() + conclusion.size();
        let is_worth_splitting = |premise: &Term| {
            premise.op() == Op::Or
                && premise.args().len() * (size - premise.size()) <= 3_000
                && premise.args().iter().any(|case| one_point(&vars, &case.conjuncts()).is_some())
        };
        if let Some(index) = premises.iter().position(is_worth_splitting).filter(|_| self.fuel > FUEL / 2) {
            let mut cases = Vec::new();
            for case in premises[index].args() {
                let mut premises = premises.clone();
                premises.splice(index..=index, case.conjuncts());
                cases.push(self.close(op, vars.clone(), premises, conclusion)?);
            }
            return Some(if op == Op::Forall { and(cases) } else { or(cases) });
        }
        let (inside, outside): (Vec<Term>, Vec<Term>) =
            premises.into_iter().partition(|premise| premise.mentions_any(&vars));
        Some(match op {
            Op::Forall => implies(and(outside), Term::forall(&vars, implies(and(inside), conclusion))),
            _ => and([and(outside), Term::exists(&vars, and(inside))]),
        })
    }

    /// Unfolds what is left of an expanded formula: inclusions, equations between sets, and arrows.
    fn extensional(&mut self, formula: Term, is_assumed: bool) -> Option<Term> {
        self.spend(1)?;
        let mut each = |parts: &[Term]| {
            parts.iter().map(|part| self.extensional(*part, is_assumed)).collect::<Option<Vec<Term>>>()
        };
        let definition = match formula.view() {
            (Op::And, parts) => return each(parts).map(and),
            (Op::Or, parts) => return each(parts).map(or),
            (Op::Not, &[inner]) => return self.extensional(inner, !is_assumed).map(not),
            (Op::Implies, &[premise, conclusion]) => {
                return Some(implies(
                    self.extensional(premise, !is_assumed)?,
                    self.extensional(conclusion, is_assumed)?,
                ));
            }
            (Op::Iff, &[a, b]) if formula.any(&mut is_extensional) => {
                return self.extensional(Term::and([a.implies(b), b.implies(a)]), is_assumed);
            }
            (op @ (Op::Forall | Op::Exists), &[body]) => {
                return Some(Term::quantify(op, formula.bound(), self.extensional(body, is_assumed)?));
            }
            (Op::Eq, &[a, b]) if a.ty().is_set() => {
                let is_plain = |set: Term| is_opaque(set) && !self.facts.functions.contains_key(&set);
                if is_assumed && is_plain(a) && is_plain(b) {
                    return Some(formula);
                }
                Term::and([a.join(Op::Subset, b), b.join(Op::Subset, a)])
            }
            (Op::Subset, &[part, whole]) => {
                let element = part.ty().element()?;
                self.definitions.all(element, |x| x.is_in(part).implies(x.is_in(whole)))
            }
            (Op::In, &[relation, set]) if matches!(set.op(), Op::Arrow(_)) => {
                self.definitions.arrow(relation, set, is_assumed)
            }
            _ => return Some(formula),
        };
        // Where sets are arguments or members, the solver can often match the atom itself, without its definition.
        let is_kept = formula.op() != Op::Subset && self.facts.valued.contains(&formula.arg(0).ty());
        let is_nested =
            || formula.free().iter().any(|var| var.name().is_some_and(|name| name.as_str().starts_with('#')));
        if is_kept && self.style.shallow && formula.op() == Op::In && is_nested() {
            return Some(formula);
        }
        let expanded = self.expand(definition)?;
        let meaning = self.extensional(expanded, is_assumed)?;
        Some(match (is_kept, is_assumed) {
            (false, _) => meaning,
            (true, true) => and([formula, meaning]),
            (true, false) => or([formula, meaning]),
        })
    }
}

/// A variable that is only bounded, and the premises and conclusion that say the same without it.
fn without_bounded(vars: &[Term], premises: &[Term], conclusion: Term) -> Option<(Term, Vec<Term>, Term)> {
    vars.iter().find_map(|&var| {
        if !conclusion.mentions(var) {
            return Some((var, eliminate(var, premises)?, conclusion));
        }
        if !matches!(conclusion.op(), Op::Le | Op::Lt) {
            return None;
        }
        // `P ⇒ C` is `P ∧ ¬C ⇒ ⊥`, and the negation of a bound is a bound.
        let conditions = [premises, &[not(conclusion)]].concat();
        Some((var, eliminate(var, &conditions)?, Term::truth(false)))
    })
}

fn is_extensional(term: Term) -> bool {
    match term.view() {
        (Op::Eq, [a, _]) => matches!(a.ty().kind(), TypeKind::Set(_)),
        (Op::In, [_, set]) => matches!(set.op(), Op::Arrow(_)),
        (op, _) => op == Op::Subset,
    }
}

/// For `∃b·∀x·P ⇒ x ≤ b` or its mirror image, the same with the greatest or least such x for b, which is equivalent.
fn with_extremum(formula: Term) -> Option<Term> {
    let (Op::Exists, &[bound], &[all]) = (formula.op(), formula.bound(), formula.args()) else { return None };
    let (Op::Forall, &[x], &[body]) = (all.op(), all.bound(), all.args()) else { return None };
    let (Op::Implies, &[range, comparison]) = body.view() else { return None };
    let op = match comparison.view() {
        (Op::Le, sides) if sides == [x, bound] => Op::Max,
        (Op::Le, sides) if sides == [bound, x] => Op::Min,
        _ => return None,
    };
    let set = simplify(Term::bind(Op::Comprehension, [x], [range, x]));
    (x.ty() == Type::int() && x != bound && !range.mentions(bound)).then(|| all.instantiate(&[bound], &[set.under(op)]))
}
