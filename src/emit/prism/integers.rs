//! Arithmetic on integers, which in PRISM have 32 bits. What may be larger is worked out in doubles.

use num_traits::ToPrimitive;

use super::formula::Translator;
use super::syntax::{Expr, Level};
use crate::eval::Value;
use crate::logic::{Op, Term, Type};
use crate::markov::Result;
use crate::source::Diagnostic;

/// The greatest size of an `int`, and the one up to which a `double` has every integer.
pub const INT: f64 = i32::MAX as f64;
const DOUBLE: f64 = (1_u64 << 53) as f64;
/// The size that a constant without a value is taken to stay within.
pub const OPEN: f64 = 1e6;

fn size_of(value: &Value) -> Option<f64> {
    value.as_int()?.big().to_f64().map(f64::abs)
}

impl Translator {
    /// A bound on the size of an integer, and of the numbers on the way to it that decide its type.
    pub fn size(&mut self, term: Term) -> f64 {
        let sizes = |this: &mut Self, parts: &[Term]| Vec::from_iter(parts.iter().map(|part| this.size(*part)));
        match term.view() {
            (Op::Add | Op::Sub | Op::Neg, parts) => sizes(self, parts).into_iter().sum(),
            (Op::Mul, parts) => sizes(self, parts).into_iter().map(|size| size.max(1.0)).product(),
            (Op::Power, &[base, exponent]) => {
                let [base, exponent] = [base, exponent].map(|part| self.size(part).max(1.0));
                base.powf(exponent).max(exponent)
            }
            (Op::Div, &[a, b]) => self.quotient_size(a, b),
            (Op::Mod, &[a, b]) => self.size(a).min(self.size(b)),
            (Op::Min | Op::Max, &[set]) if set.op() == Op::Enumeration => {
                sizes(self, set.args()).into_iter().fold(0.0, f64::max)
            }
            _ => self.sizes.get(&term).copied().unwrap_or_else(|| self.other_size(term)),
        }
    }

    fn quotient_size(&mut self, a: Term, b: Term) -> f64 {
        let divisor = self.is_closed(b).then(|| self.instance.value(b).ok()).flatten();
        self.size(a) / divisor.as_ref().and_then(size_of).unwrap_or(1.0).max(1.0)
    }

    fn other_size(&mut self, term: Term) -> f64 {
        let listed = match term.view() {
            (Op::Card, &[set]) if !self.is_closed(term) => self.candidates(set).map(|members| members.len() as f64),
            _ => self.values(term).map(|values| values.iter().filter_map(size_of).fold(0.0, f64::max)),
        };
        listed.unwrap_or_else(|_| match self.constants.contains_key(&term) {
            true => self.defining(term, |this, formula| formula.map_or(OPEN, |formula| this.size(formula))),
            false => INT,
        })
    }

    pub fn is_wide(&mut self, term: Term) -> bool {
        term.ty() == Type::int() && self.size(term) > INT
    }

    /// A scalar where PRISM needs an `int`, and where it does fit one.
    pub fn narrow(&mut self, term: Term) -> Result<Expr> {
        let found = self.scalar(term)?;
        Ok(if self.is_wide(term) { Expr::call("floor", &[found]) } else { found })
    }

    /// The operands of an arithmetic operation. The first is a double if the result is real, or may not fit an `int`.
    pub fn operands(&mut self, term: Term) -> Result<Vec<Expr>> {
        let mut parts = self.scalars(term.args())?;
        let is_whole = |part: Term| part.ty() == Type::int() || part.op() == Op::ToReal;
        let starts_whole = term.args().iter().take(2).all(|part| is_whole(*part));
        if self.is_wide(term) || term.ty() == Type::real() && starts_whole {
            parts[0] = parts[0].clone().into_double();
        }
        if matches!(term.op(), Op::Add | Op::Sub) {
            self.demand(term, DOUBLE);
        }
        Ok(parts)
    }

    /// Storm divides integers as integers and PRISM does not, so one side is made a real.
    pub fn quotient(&mut self, term: Term, a: Term, b: Term) -> Result<Expr> {
        let (above, below) = (self.scalar(a)?, self.scalar(b)?);
        let is_real = |side: Term| side.ty() == Type::real() && side.op() != Op::ToReal && side.args().is_empty();
        let exact =
            [if is_real(a) || is_real(b) { above } else { above.into_double() }.join("/", Level::Product, &below)];
        if a.ty() == Type::real() {
            return Ok(exact[0].clone());
        }
        self.demand(a, DOUBLE);
        self.demand(term, INT);
        let is_negative = exact[0].clone().join("<", Level::Comparison, &Expr::atom(0));
        Ok(is_negative.choose(Expr::call("ceil", &exact), Expr::call("floor", &exact)))
    }

    pub fn remainder(&mut self, term: Term, a: Term, b: Term) -> Result<Expr> {
        let (above, below) = (self.scalar(a)?, self.scalar(b)?);
        if !self.is_wide(a) && !self.is_wide(b) {
            return Ok(Expr::call("mod", &[above, below]));
        }
        self.demand(a, DOUBLE);
        self.demand(a.join(Op::Div, b), INT);
        let times = Expr::call("floor", &[above.clone().into_double().join("/", Level::Product, &below)]);
        let rest = above.join("-", Level::Sum, &below.into_double().join("*", Level::Product, &times));
        Ok(if self.is_wide(term) { rest } else { Expr::call("floor", &[rest]) })
    }

    /// Warns if an integer may be too large for what PRISM does with it.
    pub fn demand(&mut self, term: Term, limit: f64) {
        if term.ty() == Type::int() && self.size(term) > limit {
            let bits = if limit == INT { 32 } else { 53 };
            let message = format!("`{term}` may have more than {bits} bits, and PRISM would then not get it right");
            self.warn(
                Diagnostic::warning("inexact-in-prism", self.span, message).help("narrow the ranges in the invariants"),
            );
        }
    }

    /// Warns if both sides of a comparison may be too large to tell apart.
    pub fn demand_order(&mut self, sides: &[Term]) {
        if sides.iter().all(|side| side.ty() == Type::int() && self.size(*side) > DOUBLE) {
            self.demand(sides[0], DOUBLE);
        }
    }
}
