//! Finding the values of variables that make predicates true.

use super::expression::FEW_MEMBERS;
use super::{Eval, Evaluator, MAX_MEMBERS, Stuck, Value};
use crate::logic::{Op, Term};

/// How to treat a variable that has very many possible values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// Try every value, and fail at once if a variable has more than this many.
    All(usize),
    /// Where there are more than this many, try a few.
    Sampled(usize),
}

/// A predicate, and the truth value that it should have.
#[derive(Clone, Copy)]
pub(super) struct Literal {
    pub term: Term,
    pub truth: bool,
}

impl Literal {
    pub fn new(term: Term, truth: bool) -> Literal {
        let positive = match term.op() {
            Op::Not => return Literal::new(term.arg(0), !truth),
            Op::Ne => Op::Eq,
            Op::NotIn => Op::In,
            Op::NotSubset => Op::Subset,
            _ => return Literal { term, truth },
        };
        Literal { term: Term::new(positive, term.args()), truth: !truth }
    }

    /// The literals that this is the conjunction of, if it is one.
    pub fn conjuncts(self) -> Option<Vec<Literal>> {
        match (self.term.view(), self.truth) {
            ((Op::And, parts), true) | ((Op::Or, parts), false) => {
                Some(parts.iter().map(|part| Literal::new(*part, self.truth)).collect())
            }
            ((Op::Implies, &[a, b]), false) => Some(vec![Literal::new(a, true), Literal::new(b, false)]),
            _ => None,
        }
    }

    /// The literals that this is the disjunction of, if it is one.
    pub fn cases(self) -> Option<Vec<Literal>> {
        if let (Op::Iff, &[a, b]) = self.term.view() {
            let (same, other) = if self.truth { (b, b.negated()) } else { (b.negated(), b) };
            return Some([[a, same], [a.negated(), other]].map(|case| Literal::new(Term::and(case), true)).into());
        }
        Some(self.opposite().conjuncts()?.into_iter().map(Literal::opposite).collect())
    }

    fn opposite(self) -> Literal {
        Literal { truth: !self.truth, ..self }
    }

    fn flatten(self, into: &mut Vec<Literal>) {
        match self.conjuncts() {
            Some(parts) => parts.into_iter().for_each(|part| part.flatten(into)),
            None => into.push(self),
        }
    }
}

/// Hears of each solution, whose values are bound in the evaluator, and says whether to stop.
pub(super) type Visitor<'a> = dyn FnMut(&mut Evaluator) -> Eval<bool> + 'a;

struct Search<'a, 'b> {
    coverage: Coverage,
    visit: &'a mut Visitor<'b>,
    /// Why some solution may have been missed.
    missed: Option<Stuck>,
}

impl Search<'_, '_> {
    fn miss(&mut self, why: Stuck) -> Eval<bool> {
        if matches!(self.coverage, Coverage::All(_)) || why == Stuck::OutOfFuel {
            return Err(why);
        }
        self.missed.get_or_insert(why);
        Ok(false)
    }
}

impl Evaluator {
    /// Every choice of values for `vars` that makes all the predicates true, in increasing order.
    pub fn solutions(&mut self, vars: &[Term], predicates: &[Term]) -> Eval<Vec<Vec<Value>>> {
        self.solutions_within(vars, predicates, Coverage::All(MAX_MEMBERS))
    }

    /// Like [`Evaluator::solutions`]. If sampled, it never fails, and gives at most that many of them.
    pub fn solutions_within(
        &mut self,
        vars: &[Term],
        predicates: &[Term],
        coverage: Coverage,
    ) -> Eval<Vec<Vec<Value>>> {
        let literals: Vec<Literal> = predicates.iter().map(|term| Literal::new(*term, true)).collect();
        let mut found: Vec<Vec<Value>> = Vec::new();
        let result = self.search(vars, &literals, coverage, &mut |this| {
            found.push(vars.iter().map(|var| this.value(*var)).collect::<Eval<_>>()?);
            match coverage {
                Coverage::All(limit) if found.len() > limit => Err(Stuck::more_than(limit)),
                Coverage::All(_) => Ok(false),
                Coverage::Sampled(limit) => Ok(found.len() >= limit),
            }
        });
        if let Coverage::All(_) = coverage {
            result?;
        }
        found.sort();
        found.dedup();
        Ok(found)
    }

    pub(super) fn exists(&mut self, vars: &[Term], literals: &[Literal]) -> Eval<bool> {
        match self.search(vars, literals, Coverage::Sampled(FEW_MEMBERS), &mut |_| Ok(true)) {
            Err(Stuck::TooLarge(_)) => self.search(vars, literals, Coverage::All(MAX_MEMBERS), &mut |_| Ok(true)),
            result => result,
        }
    }

    /// Whether the visitor stopped the search. If it did not, it heard of every solution, some perhaps twice.
    pub(super) fn search(
        &mut self,
        vars: &[Term],
        literals: &[Literal],
        coverage: Coverage,
        visit: &mut Visitor,
    ) -> Eval<bool> {
        let mut flat = Vec::new();
        literals.iter().for_each(|literal| literal.flatten(&mut flat));
        let mut search = Search { coverage, visit, missed: None };
        let stopped = self.restoring(vars, |this| this.descend(vars, &flat, None, &mut search))?;
        search.missed.filter(|_| !stopped).map_or(Ok(stopped), Err)
    }

    /// `doubt` is why a literal that was already looked at is not known to be true.
    fn descend(
        &mut self,
        open: &[Term],
        literals: &[Literal],
        mut doubt: Option<Stuck>,
        search: &mut Search,
    ) -> Eval<bool> {
        self.spend(1 + literals.len() / 8)?;
        let mut pending = Vec::new();
        for &literal in literals {
            if literal.term.mentions_any(open) {
                pending.push(literal);
                continue;
            }
            match self.holds(literal.term) {
                Ok(truth) if truth != literal.truth => return Ok(false),
                Ok(_) => {}
                Err(stuck) => doubt = doubt.or(Some(stuck)),
            }
        }
        if open.is_empty() {
            return match doubt {
                Some(why) => search.miss(why),
                None => (search.visit)(self),
            };
        }
        let (var, domain) = self.most_constrained(open, &pending)?;
        let rest: Vec<Term> = open.iter().copied().filter(|other| *other != var).collect();
        let (Coverage::All(limit) | Coverage::Sampled(limit)) = search.coverage;
        let each = |this: &mut Evaluator, values: &[Value], search: &mut Search| {
            for value in values {
                this.set(var, value.clone());
                if this.descend(&rest, &pending, doubt, search)? {
                    return Ok(true);
                }
            }
            Ok(false)
        };
        let why = match self.list(&domain, limit) {
            Ok(values) => return each(self, &values, search),
            Err(why) => why,
        };
        if let Some((index, cases)) =
            pending.iter().enumerate().find_map(|(index, literal)| Some((index, literal.cases()?)))
        {
            for case in cases {
                let mut literals = [&pending[..index], &pending[index + 1..]].concat();
                case.flatten(&mut literals);
                if self.descend(open, &literals, doubt, search)? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        search.miss(why)?;
        // Fewer at each level, since the levels multiply.
        let values = self.sample(&domain, [16, 6, 3].get(self.sampling).copied().unwrap_or(2));
        self.sampling += 1;
        let stopped = each(self, &values, search);
        self.sampling -= 1;
        stopped
    }

    /// The open variable with the fewest candidates, and those.
    fn most_constrained(&mut self, open: &[Term], literals: &[Literal]) -> Eval<(Term, Value)> {
        let mut best = (open[0], self.domain(open[0], literals, open)?);
        let mut fewest = self.estimate(&best.1);
        for &var in &open[1..] {
            if fewest <= 1 {
                break;
            }
            let domain = self.domain(var, literals, open)?;
            let count = self.estimate(&domain);
            if count < fewest {
                (best, fewest) = ((var, domain), count);
            }
        }
        Ok(best)
    }
}
