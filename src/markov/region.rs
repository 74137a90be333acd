//! The values that the axioms allow the symbols, as Z3 sees them.
//!
//! An axiom that is not real arithmetic is left out. That only adds points, so what is shown of all points still holds.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use crate::eval::Value;
use crate::logic::{Op, Term, Type};
use crate::markov::number::{Exact, Fraction, Point};
use crate::markov::space::{Demand, Instance};
use crate::markov::{Budget, Result, problem};
use crate::solver::{Answer, Query};
use crate::source::Diagnostic;

/// Z3's budget for one question, and for one that can be done without.
pub const EFFORT: u32 = 20_000_000;
pub const SLIGHT_EFFORT: u32 = 200_000;

#[derive(Clone)]
pub struct Region<'a> {
    symbols: usize,
    text: String,
    pub effort: u32,
    exact: &'a Exact,
    budget: &'a Budget<'a>,
}

impl<'a> Region<'a> {
    pub fn new(instance: &Instance, exact: &'a Exact, budget: &'a Budget<'a>) -> Region<'a> {
        let (symbols, mut instance) = (instance.symbols.len(), instance.clone());
        let text = (0..symbols).map(|index| format!("(declare-const x{index} Real)\n")).collect();
        let mut region = Region { symbols, text, effort: EFFORT, exact, budget };
        for axiom in instance.symbolic_axioms() {
            translate(axiom, &mut instance, exact).into_iter().for_each(|axiom| region.restrict(&axiom));
        }
        region
    }

    pub fn restrict(&mut self, condition: &str) {
        self.text += &format!("(assert {condition})\n");
    }

    /// Leaves out the points where none of these formulas is negative.
    pub fn exclude(&mut self, conditions: &[Fraction]) {
        let violations: String = conditions.iter().map(|formula| format!(" (< {} 0.0)", formula.smt_sign())).collect();
        self.restrict(&format!("(or false false{violations})"));
    }

    pub fn condition(&self, demand: Demand) -> String {
        match demand {
            Demand::Positive(id) => format!("(> {} 0.0)", self.exact.fraction(id).smt_sign()),
            Demand::Zero(id) => format!("(= {} 0.0)", self.exact.fraction(id).smt_sign()),
        }
    }

    fn ask(&self, condition: &str) -> Result<Answer> {
        let text = format!("{}(assert {condition})\n", self.text);
        self.budget.ask(&Query::new(text, self.effort).tactics(&["qfnra-nlsat"]).with_model())
    }

    pub fn implies(&self, condition: &str) -> Result<bool> {
        Ok(self.ask(&format!("(not {condition})"))?.is_unsat())
    }

    /// Whether it has no point. It is an error if Z3 cannot tell.
    pub fn is_empty(&self) -> Result<bool> {
        match self.ask("true")? {
            Answer::Unsat => Ok(true),
            Answer::Sat(_) => Ok(false),
            Answer::Unknown(_) => Err(unsettled()),
        }
    }

    /// A point that meets a condition, or `None` if it is certain that there is none.
    pub fn sample(&self, condition: &str) -> Result<Option<Point>> {
        let values = match self.ask(condition)? {
            Answer::Unsat => return Ok(None),
            Answer::Sat(values) => Some(values),
            Answer::Unknown(_) => None,
        };
        let coordinate =
            |index| values.as_ref()?.get(&format!("x{index}")).map_or(Some(BigRational::zero()), |text| rational(text));
        let point = (0..self.symbols).map(coordinate).collect::<Option<Point>>();
        point.map(Some).ok_or_else(unsettled)
    }
}

fn unsettled() -> Box<Diagnostic> {
    let error = problem("not-decided", None, "Z3 could not settle the inequalities on the real constants");
    Box::new(error.help("give some of them values with `--set`"))
}

/// Reads `2.0`, `(/ 1.0 2.0)` or their negation. An irrational number gives `None`.
fn rational(text: &str) -> Option<BigRational> {
    let words = text.split(['(', ')', ' ', '\n']).filter(|word| !["", "-", "/"].contains(word));
    let numbers =
        words.map(|word| word.strip_suffix(".0").unwrap_or(word).parse().ok()).collect::<Option<Vec<BigInt>>>()?;
    let size = match &numbers[..] {
        [whole] => BigRational::from(whole.clone()),
        [above, below] if !below.is_zero() => BigRational::new(above.clone(), below.clone()),
        _ => return None,
    };
    Some(if text.contains("(-") { -size } else { size })
}

fn translate(predicate: Term, instance: &mut Instance, exact: &Exact) -> Option<String> {
    if !predicate.mentions_any(&instance.symbols) {
        return instance.value(predicate).ok().map(|holds| (holds == Value::Bool(true)).to_string());
    }
    let name = match predicate.view() {
        (Op::In, &[_, set]) if set.is_type() => return Some("true".into()),
        (Op::In, &[x, set]) if set.op() == Op::Enumeration => {
            return translate(Term::or(set.args().iter().map(|member| x.equals(*member))), instance, exact);
        }
        (Op::And, _) => "and",
        (Op::Or, _) => "or",
        (Op::Not, _) => "not",
        (Op::Implies, _) => "=>",
        (Op::Iff | Op::Eq, _) => "=",
        (Op::Ne, _) => "distinct",
        (Op::Lt, _) => "<",
        (Op::Le, _) => "<=",
        (Op::Gt, _) => ">",
        (Op::Ge, _) => ">=",
        _ => return None,
    };
    let operands = match *predicate.args() {
        [a, b] if a.ty() == Type::real() => {
            format!("{} 0.0", exact.fraction(instance.real(a.join(Op::Sub, b), exact).ok()?).smt_sign())
        }
        ref parts if parts.iter().all(|part| part.ty().is_predicate()) => {
            parts.iter().map(|part| translate(*part, instance, exact)).collect::<Option<Vec<_>>>()?.join(" ")
        }
        _ => return None,
    };
    Some(format!("({name} {operands})"))
}
