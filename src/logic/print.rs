//! Terms as text that parses back to the same term.

use std::fmt::{self, Write};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::substitute::fresh_name;
use super::{Call, Level, Op, Symbol, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// For people: Unicode without types, and ASCII for Rodin's private-use characters.
    Readable,
    /// With Rodin's private-use characters, and `⦂` on bound variables and generic constants, so that the formula can be
    /// typed alone.
    Rodin,
}

impl Term {
    pub fn print(self, style: Style) -> String {
        let mut printer = Printer { style, out: String::new() };
        printer.term(self);
        printer.out
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.print(Style::Readable))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

struct Printer {
    style: Style,
    out: String,
}

impl Printer {
    fn push(&mut self, text: impl fmt::Display) {
        let _ = write!(self.out, "{text}");
    }

    fn sign(&self, op: Op) -> &'static str {
        if self.style == Style::Rodin { op.spellings().0 } else { op.readable() }
    }

    fn operand(&mut self, term: Term, parenthesised: bool) {
        if parenthesised {
            self.list("(", &[term], ")");
        } else {
            self.term(term);
        }
    }

    fn list(&mut self, open: &str, terms: &[Term], close: &str) {
        self.out.push_str(open);
        for (index, term) in terms.iter().enumerate() {
            self.out.push_str(if index > 0 { ", " } else { "" });
            self.term(*term);
        }
        self.out.push_str(close);
    }

    fn term(&mut self, term: Term) {
        if !term.bound().is_empty() {
            return self.binder(readably_bound(term));
        }
        let sign = self.sign(term.op());
        match term.view() {
            (Op::Int(value), _) => self.push(format_args!("{}{}", minus(value), value.abs())),
            (Op::Decimal(value), _) => self.push(decimal(value).unwrap_or_else(|| fraction(value))),
            (Op::Empty | Op::Id | Op::Prj1 | Op::Prj2, _) if self.style != Style::Readable => {
                self.push(format_args!("({sign} ⦂ {})", term.ty()));
            }
            (Op::Call(call), _) => self.call(call, term.written()),
            (_, []) => self.out.push_str(sign),
            (Op::ToReal, &[inner]) => self.term(inner),
            (Op::Enumeration, members) => self.list("{", members, "}"),
            (op @ (Op::Apply | Op::Image | Op::Inverse), [relation, rest @ ..]) => {
                self.operand(*relation, level(*relation) < Level::Postfix);
                match op {
                    Op::Apply => self.list("(", rest, ")"),
                    Op::Image => self.list("[", rest, "]"),
                    _ => self.out.push_str(sign),
                }
            }
            (Op::Not, &[inner]) => {
                self.out.push_str(sign);
                self.operand(inner, inner.op() != Op::Not && level(inner) < Level::Atom);
            }
            (Op::Neg, &[inner]) => {
                self.out.push_str(sign);
                self.operand(inner, level(inner) < Level::Postfix || inner.as_int().is_some());
            }
            (op, args) if op.level() == Level::Atom => {
                self.out.push_str(sign);
                self.list("(", args, ")");
            }
            (op, args) => self.infix(op, args),
        }
    }

    fn call(&mut self, call: Call, operands: &[Term]) {
        let (name, (parameters, generic)) = (call.head.name(), call.head.parameters());
        let fixed = Vec::from_iter(Call::generic(call.head).operands.iter().flat_map(|ty| ty.carriers()));
        let needs_type = self.style == Style::Rodin && !parameters[..generic].iter().all(|one| fixed.contains(one));
        self.out.push_str(if needs_type { "(" } else { "" });
        match *operands {
            [left, right] if call.head.is_infix() => {
                let least = if call.result.is_predicate() { Level::Maplet } else { Level::Postfix };
                self.operand(left, level(left) < least);
                self.push(format_args!(" {name} "));
                self.operand(right, level(right) < least);
            }
            [] => self.push(name),
            _ => self.list(&format!("{name}("), operands, ")"),
        }
        if needs_type {
            self.push(format_args!(" ⦂ {})", call.result));
        }
    }

    fn infix(&mut self, op: Op, args: &[Term]) {
        for (index, arg) in args.iter().enumerate() {
            if index > 0 {
                let (sign, gap) = (self.sign(op), if op == Op::Interval { "" } else { " " });
                self.out.extend([gap, sign, gap]);
            }
            // Rodin lets some set operators mix, but few readers remember which.
            let arithmetic = matches!(op.level(), Level::Sum | Level::Product);
            let repeats = arg.op() == op && op.chains_with(op);
            let chained = index == 0 && (arithmetic || repeats) && !(repeats && op.is_associative());
            self.operand(*arg, level(*arg) < op.level() || (level(*arg) == op.level() && !chained));
        }
    }

    fn declaration(&mut self, pattern: Term) {
        if let (Op::Maplet, &[left, right]) = pattern.view() {
            self.declaration(left);
            let (open, close) = if right.is_var() { (" ↦ ", "") } else { (" ↦ (", ")") };
            self.out.push_str(open);
            self.declaration(right);
            return self.out.push_str(close);
        }
        self.term(pattern);
        if self.style != Style::Readable {
            self.push(format_args!("⦂{}", pattern.ty()));
        }
    }

    fn binder(&mut self, term: Term) {
        let lambda = term.as_lambda();
        let braces = term.op() == Op::Comprehension && lambda.is_none();
        if let Some((pattern, _)) = lambda {
            self.out.push('λ');
            self.declaration(pattern);
        } else {
            self.out.push_str(if braces { "{" } else { self.sign(term.op()) });
            for (index, var) in term.bound().iter().enumerate() {
                self.out.push_str(if index > 0 { "," } else { "" });
                self.declaration(*var);
            }
        }
        self.out.push('·');
        self.term(term.arg(0));
        if let Some(member) = term.args().get(1) {
            self.out.push_str(" ∣ ");
            self.term(lambda.map_or(*member, |(_, body)| body));
        }
        self.out.push_str(if braces { "}" } else { "" });
    }
}

/// How tightly the printed term holds together.
fn level(term: Term) -> Level {
    match term.op() {
        Op::Int(value) if value.is_negative() => Level::Sum,
        Op::Decimal(value) if value.is_negative() => Level::Sum,
        Op::Decimal(value) if decimal(value).is_none() => Level::Product,
        Op::ToReal => level(term.arg(0)),
        Op::Comprehension if term.as_lambda().is_some() => Level::Binder,
        op => op.level(),
    }
}

/// Renames bound variables that are not valid names, or that would hide another name used inside.
fn readably_bound(term: Term) -> Term {
    let mut taken: Vec<Symbol> = term.free().iter().filter_map(|var| var.name()).chain(term.carriers()).collect();
    taken.extend(term.calls().iter().map(|call| call.head.name()));
    let mut bound = Vec::new();
    for var in term.bound() {
        let written = var.name().filter(|name| !name.as_str().contains('#')).unwrap_or_else(|| Symbol::new("x"));
        let name = fresh_name(written, |name| taken.contains(&name));
        taken.push(name);
        bound.push(Term::var(name, var.ty()));
    }
    if bound == term.bound() {
        return term;
    }
    let args: Vec<Term> = term.args().iter().map(|arg| arg.instantiate(term.bound(), &bound)).collect();
    Term::bind(term.op(), bound, args)
}

fn minus(value: &BigInt) -> &'static str {
    if value.is_negative() { "−" } else { "" }
}

/// The number with a decimal point, if it has a finite expansion.
fn decimal(value: &BigRational) -> Option<String> {
    let mut rest = value.denom().clone();
    let mut places = 1;
    for prime in [2_u32, 5] {
        let mut count = 0;
        while (&rest % prime).is_zero() {
            rest /= prime;
            count += 1;
        }
        places = places.max(count);
    }
    rest.is_one().then(|| {
        let digits = (value.abs() * num_traits::pow(BigInt::from(10), places)).to_integer().to_string();
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, part) = digits.split_at(digits.len() - places);
        format!("{}{whole}.{part}", minus(value.numer()))
    })
}

/// The point in the numerator makes the division exact when the text is read back.
fn fraction(value: &BigRational) -> String {
    format!("{}{}.0 ÷ {}", minus(value.numer()), value.numer().abs(), value.denom())
}
