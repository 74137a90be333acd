//! Event-B formulas as PRISM expressions. Whatever reads no variable is evaluated, and binders are unrolled.

use indexmap::IndexMap;
use num_rational::BigRational;
use num_traits::Signed;

use super::integers::OPEN;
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
    /// A bound on the size of each integer variable.
    pub sizes: IndexMap<Term, f64>,
    /// The constants whose definitions are being read.
    pub defined: Vec<Term>,
    /// The constants that have been declared without a value or a definition.
    pub open: Vec<Term>,
    pub warnings: Vec<Diagnostic>,
}

pub fn is_scalar(ty: Type) -> bool {
    !matches!(ty.kind(), TypeKind::Set(_) | TypeKind::Pair(..))
}

pub fn real(value: &BigRational) -> Expr {
    let text = exact_text(&value.abs());
    let size = match text.split_once(" ÷ ") {
        Some((above, below)) => Expr::atom(above).join("/", Level::Product, &Expr::atom(below).into_double()),
        None => Expr::atom(if value.is_integer() { format!("{text}.0") } else { text }),
    };
    if value.is_negative() { Expr::atom(format!("-{size}")) } else { size }
}

impl Translator {
    pub fn refuse(&self, what: impl std::fmt::Display) -> Box<Diagnostic> {
        problem("not-in-prism", self.span, format!("PRISM cannot express {what}"))
    }

    /// One warning is enough for a formula.
    pub fn warn(&mut self, warning: Diagnostic) {
        if self.warnings.iter().all(|earlier| earlier.span != warning.span) {
            self.warnings.push(warning);
        }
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
            Value::Int(number) => Ok(match number.small().filter(|small| small.unsigned_abs() <= i32::MAX as u64) {
                Some(small) => Expr::atom(small),
                None => real(&BigRational::from(number.big())),
            }),
            Value::Data(_) => Err(self.refuse("a value of a datatype")),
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
        let value = match self.instance.evaluator.get(constant).cloned() {
            Some(value) => Some(self.plain(&value)?),
            None if matches!(constant.ty().kind(), TypeKind::Carrier(_)) => {
                return Err(self.instance.explain(Stuck::Unbound(constant), self.span));
            }
            None => self.defining(constant, |this, formula| formula.map(|formula| this.scalar(formula)).transpose())?,
        };
        self.open.extend(value.is_none().then_some(constant));
        let ty = match constant.ty().kind() {
            TypeKind::Bool => "bool",
            TypeKind::Real => "double",
            _ if self.is_wide(constant) => "double",
            _ => "int",
        };
        let name = Expr::atom(self.names.fresh(&constant.to_string()));
        let declaration = match &value {
            Some(value) => format!("const {ty} {name} = {value};"),
            None => format!("const {ty} {name};{}", self.conditions(constant)),
        };
        if self.instance.evaluator.get(constant).is_none() && value.is_some() {
            // It must come after the constants that define it.
            self.constants.shift_remove(&constant);
        }
        self.constants.insert(constant, Some((name.clone(), declaration)));
        Ok(name)
    }

    /// Runs `work` on the formula that defines a constant without a value, if there is one that leads round no circle.
    pub fn defining<T>(&mut self, constant: Term, work: impl FnOnce(&mut Self, Option<Term>) -> T) -> T {
        let is_open = self.open.contains(&constant);
        self.defined.push(constant);
        let formula = self.instance.definition(constant).or_else(|| {
            let mut equations = self.instance.equations(constant).filter(|_| constant.ty() != Type::real() && !is_open);
            equations.find(|formula| !formula.mentions_any(&self.defined))
        });
        let result = work(self, formula);
        self.defined.pop();
        result
    }

    /// A comment with what the axioms ask of a constant that is left open.
    fn conditions(&self, constant: Term) -> String {
        let axioms = self.instance.axioms().into_iter().filter(|axiom| axiom.mentions(constant));
        let said =
            axioms.filter(|axiom| !(axiom.op() == Op::In && axiom.arg(1).is_type())).map(|axiom| axiom.to_string());
        let limit = (constant.ty() == Type::int()).then(|| format!("it is taken to be within ±{OPEN}"));
        let text = Vec::from_iter(said.chain(limit)).join("; ").replace(char::is_control, " ");
        if text.is_empty() { text } else { format!(" // {text}") }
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

    pub fn scalars(&mut self, terms: &[Term]) -> Result<Vec<Expr>> {
        terms.iter().map(|term| self.scalar(*term)).collect()
    }

    fn comparison(&mut self, sign: &str, a: Term, b: Term) -> Result<Expr> {
        self.demand_order(&[a, b]);
        if a.ty() == Type::real() {
            self.warn(Diagnostic::warning(
                "inexact-in-prism",
                self.span,
                "PRISM rounds these reals before it compares them",
            ));
        }
        let (a, b) = (self.scalar(a)?, self.scalar(b)?);
        Ok(if sign == "=" { a.equals(&b) } else { a.join(sign, Level::Comparison, &b) })
    }

    fn arithmetic(&mut self, sign: &str, level: Level, term: Term) -> Result<Expr> {
        let joined = self.operands(term)?.into_iter().reduce(|left, right| left.join(sign, level, &right));
        joined.ok_or_else(|| self.refuse("an operator without operands"))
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
            (Op::Eq | Op::Iff, &[a, b]) if compares_scalars => self.comparison("=", a, b)?,
            (Op::Ne, &[a, b]) if compares_scalars => self.comparison("!=", a, b)?,
            (op @ (Op::Lt | Op::Le | Op::Gt | Op::Ge), &[a, b]) => self.comparison(op.spellings().1, a, b)?,
            (op @ (Op::Add | Op::Sub), _) => self.arithmetic(op.spellings().1, Level::Sum, term)?,
            (Op::Mul, _) => self.arithmetic("*", Level::Product, term)?,
            (Op::Neg, &[a]) => Expr::atom(format!("-{}", self.scalar(a)?.above(Level::Product))),
            (Op::Div, &[a, b]) => self.quotient(term, a, b)?,
            (Op::Mod, &[a, b]) => self.remainder(term, a, b)?,
            (Op::Power, _) => Expr::call("pow", &self.operands(term)?),
            (op @ (Op::Min | Op::Max), &[set]) if set.op() == Op::Enumeration => {
                let pair = |a, b| Expr::call(op.spellings().1, &[a, b]);
                self.scalars(set.args())?.into_iter().reduce(pair).ok_or_else(|| self.refuse("an empty set here"))?
            }
            _ => self.on_sets(term)?,
        })
    }
}
