//! Event-B formulas as PRISM expressions. Whatever reads no variable is evaluated, and binders are unrolled.

use indexmap::IndexMap;
use num_rational::BigRational;
use num_traits::Signed;

use super::syntax::{Expr, Level, Names};
use crate::eval::{Stuck, Value};
use crate::logic::{Op, Term, Type, TypeKind};
use crate::markov::{Instance, Result, exact_text, problem};
use crate::source::{Diagnostic, Span};

/// The most characters in one expression, and the most subformulas that are translated in all.
const LENGTH: usize = 200_000;
const STEPS: usize = 2_000_000;

/// How a variable is spread over PRISM's.
#[derive(Clone)]
pub enum Shape {
    /// With its values, if they are known and few.
    Scalar(Expr, Option<Vec<Value>>),
    /// A boolean for each value that may be a member.
    Set(IndexMap<Value, Expr>),
    /// A total function: one variable for each argument, and the values that each may have.
    Table(IndexMap<Value, Expr>, Vec<Value>),
}

pub struct Translator {
    pub instance: Instance,
    pub names: Names,
    pub shapes: IndexMap<Term, Shape>,
    /// The constants that may keep their names, and for those that were used, the name and the declaration.
    pub constants: IndexMap<Term, Option<(Expr, String)>>,
    /// The formula that is being translated.
    pub span: Span,
    pub steps: usize,
}

pub fn is_scalar(ty: Type) -> bool {
    !matches!(ty.kind(), TypeKind::Set(_) | TypeKind::Pair(..))
}

fn real(value: &BigRational) -> Expr {
    let text = exact_text(&value.abs());
    let size = match text.split_once(" ÷ ") {
        Some((above, below)) => Expr::atom(above).join("/", Level::Product, &Expr::atom(below)),
        None => Expr::atom(if value.is_integer() { format!("{text}.0") } else { text }),
    };
    if value.is_negative() { Expr::atom(format!("-{size}")) } else { size }
}

impl Translator {
    pub fn refuse(&self, what: impl std::fmt::Display) -> Box<Diagnostic> {
        problem("not-in-prism", self.span, format!("PRISM cannot express {what}"))
    }

    pub fn is_closed(&self, term: Term) -> bool {
        !term.free().iter().any(|name| self.shapes.contains_key(name))
    }

    pub fn value(&mut self, term: Term) -> Result<Value> {
        self.instance.value(term).map_err(|stuck| self.instance.explain(stuck, self.span))
    }

    /// Counts one subformula against the limit.
    pub fn spend(&mut self, found: Expr) -> Result<Expr> {
        self.steps += 1;
        if self.steps > STEPS || found.size() > LENGTH {
            Err(self.refuse("this at a reasonable length"))
        } else {
            Ok(found)
        }
    }

    fn plain(&self, value: &Value) -> Result<Expr> {
        match value {
            Value::Bool(holds) => Ok(Expr::atom(holds)),
            Value::Real(number) => Ok(real(number)),
            Value::Int(number) => match number.small().and_then(|small| i32::try_from(small).ok()) {
                Some(small) => Ok(Expr::atom(small)),
                None => Err(self.refuse("an integer beyond 32 bits")),
            },
            Value::Pair(_) | Value::Set(_) | Value::Symbolic(_) => Err(self.refuse("a set or a pair as one value")),
        }
    }

    /// A member of a carrier set goes by its constant, if it has one.
    pub fn literal(&mut self, value: &Value, ty: Type) -> Result<Expr> {
        let named = self.instance.evaluator.universe.term(value, ty);
        if self.constants.contains_key(&named) { self.constant(named) } else { self.plain(value) }
    }

    /// Declares a constant on its first use. One without a value is left for PRISM to ask for.
    fn constant(&mut self, constant: Term) -> Result<Expr> {
        if let Some(Some((name, _))) = self.constants.get(&constant) {
            return Ok(name.clone());
        }
        let value = match (self.instance.evaluator.get(constant).cloned(), self.instance.definition(constant)) {
            (Some(value), _) => format!(" = {}", self.plain(&value)?),
            (None, Some(formula)) => format!(" = {}", self.scalar(formula)?),
            (None, None) if matches!(constant.ty().kind(), TypeKind::Carrier(_)) => {
                return Err(self.instance.explain(Stuck::Unbound(constant), self.span));
            }
            (None, None) => String::new(),
        };
        let ty = match constant.ty().kind() {
            TypeKind::Real => "double",
            TypeKind::Bool => "bool",
            _ => "int",
        };
        let name = Expr::atom(self.names.fresh(&constant.to_string()));
        let declaration = format!("const {ty} {name}{value};");
        if self.instance.definition(constant).is_some() {
            // It must come after the constants that define it.
            self.constants.shift_remove(&constant);
        }
        self.constants.insert(constant, Some((name.clone(), declaration)));
        Ok(name)
    }

    /// A predicate, a number, a boolean or a member of a carrier set.
    pub fn scalar(&mut self, term: Term) -> Result<Expr> {
        if let Some(Shape::Scalar(name, _)) = self.shapes.get(&term) {
            return Ok(name.clone());
        }
        if self.constants.contains_key(&term) {
            return self.constant(term);
        }
        // Arithmetic on named constants is kept, so that it can be read.
        let is_arithmetic =
            matches!(term.op(), Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div | Op::Power | Op::ToReal);
        let is_kept = is_arithmetic
            && (term.ty() == Type::real() || term.free().iter().all(|name| self.constants.contains_key(name)));
        if self.is_closed(term) && !is_kept {
            match self.instance.value(term) {
                Ok(value) => return self.literal(&value, term.ty()),
                Err(Stuck::Unbound(_)) if !term.args().is_empty() => {}
                Err(stuck) => return Err(self.instance.explain(stuck, self.span)),
            }
        }
        let found = self.operation(term)?;
        self.spend(found)
    }

    fn scalars(&mut self, terms: &[Term]) -> Result<Vec<Expr>> {
        terms.iter().map(|term| self.scalar(*term)).collect()
    }

    fn infix(&mut self, sign: &str, level: Level, parts: &[Term]) -> Result<Expr> {
        let first = self.scalar(parts[0])?;
        Ok(self.scalars(&parts[1..])?.iter().fold(first, |left, right| left.join(sign, level, right)))
    }

    /// Parts after one that decides the whole may be ill-defined, so they are not translated.
    pub fn junction(&mut self, parts: &[Term], decisive: bool) -> Result<Expr> {
        let mut found: Vec<Expr> = Vec::new();
        for part in parts {
            if found.last().is_none_or(|last| !last.is(decisive)) {
                found.push(self.scalar(*part)?);
            }
        }
        Ok(if decisive { Expr::any(found) } else { Expr::all(found) })
    }

    fn operation(&mut self, term: Term) -> Result<Expr> {
        let compares_scalars = term.args().first().is_some_and(|first| is_scalar(first.ty()));
        Ok(match term.view() {
            (Op::And, parts) => self.junction(parts, false)?,
            (Op::Or, parts) => self.junction(parts, true)?,
            (Op::Implies, &[a, b]) => self.junction(&[a.negated(), b], true)?,
            (Op::Not, &[a]) => self.scalar(a)?.not(),
            (Op::Bool | Op::ToReal, &[a]) => self.scalar(a)?,
            (Op::Eq | Op::Iff, &[a, b]) if compares_scalars => self.scalar(a)?.equals(&self.scalar(b)?),
            (Op::Ne, sides) if compares_scalars => self.infix("!=", Level::Comparison, sides)?,
            (op @ (Op::Lt | Op::Le | Op::Gt | Op::Ge), sides) => {
                self.infix(op.spellings().1, Level::Comparison, sides)?
            }
            (op @ (Op::Add | Op::Sub), parts) => self.infix(op.spellings().1, Level::Sum, parts)?,
            (Op::Mul, parts) => self.infix("*", Level::Product, parts)?,
            (Op::Neg, &[a]) => Expr::atom(format!("-{}", self.scalar(a)?.above(Level::Product))),
            (Op::Div, &[a, b]) => self.quotient(a, b)?,
            (Op::Mod, sides) => Expr::call("mod", &self.scalars(sides)?),
            (Op::Power, sides) => Expr::call("pow", &self.scalars(sides)?),
            (op @ (Op::Min | Op::Max), &[set]) if set.op() == Op::Enumeration => {
                let pair = |a, b| Expr::call(op.spellings().1, &[a, b]);
                self.scalars(set.args())?.into_iter().reduce(pair).ok_or_else(|| self.refuse("an empty set here"))?
            }
            _ => self.on_sets(term)?,
        })
    }

    /// Storm divides integers as integers and PRISM does not, so one side is made a real.
    fn quotient(&mut self, a: Term, b: Term) -> Result<Expr> {
        let (above, below) = (self.scalar(a)?, self.scalar(b)?);
        let is_real = |side: Term| side.ty() == Type::real() && side.op() != Op::ToReal && side.args().is_empty();
        let above = match () {
            () if is_real(a) || is_real(b) => above,
            () if above.to_string().bytes().all(|byte| byte.is_ascii_digit()) => Expr::atom(format!("{above}.0")),
            () => Expr::atom("1.0").join("*", Level::Product, &above),
        };
        let exact = [above.join("/", Level::Product, &below)];
        if a.ty() == Type::real() {
            return Ok(exact[0].clone());
        }
        let is_negative = exact[0].clone().join("<", Level::Comparison, &Expr::atom(0));
        Ok(is_negative.choose(Expr::call("ceil", &exact), Expr::call("floor", &exact)))
    }
}
