//! PRISM's expressions and names.

use std::fmt;

use rustc_hash::FxHashSet;

/// The words of PRISM and Storm.
const RESERVED: &str = "A bool C ceil clock const csg ctmc ctmdp deadlock double dtmc E endinit endinvariant endmodule \
    endobservables endplayer endrewards endsystem F false filter floor formula func G global I init int invariant label \
    log LRA ma max mdp min mod module multi nondeterministic observable observables of P player Pmax Pmin pomdp popta \
    pow prob probabilistic pta quantile R rate rewards Rmax Rmin round S smg stochastic system T true U W X xor \
    atLeastOneOf atMostOneOf exactlyOneOf";

/// Gives out identifiers that are valid and distinct, whatever the model's names.
pub struct Names(FxHashSet<String>);

impl Default for Names {
    fn default() -> Names {
        Names(RESERVED.split_whitespace().map(Into::into).collect())
    }
}

impl Names {
    pub fn fresh(&mut self, wanted: &str) -> String {
        let words: Vec<&str> =
            wanted.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let mut stem = words.join("_");
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
            stem.insert(0, 'v');
        }
        let mut candidates = (1..).map(|number| if number == 1 { stem.clone() } else { format!("{stem}_{number}") });
        candidates.find(|name| self.0.insert(name.clone())).unwrap_or_default()
    }
}

/// How tightly an expression binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Atom,
}

/// An expression. What `true` and `false` decide is folded away.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    text: String,
    level: Level,
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Expr {
    pub fn atom(text: impl ToString) -> Expr {
        let text = text.to_string();
        Expr { text: if text.starts_with('-') { format!("({text})") } else { text }, level: Level::Atom }
    }

    pub fn is(&self, truth: bool) -> bool {
        self.text == if truth { "true" } else { "false" }
    }

    pub fn size(&self) -> usize {
        self.text.len()
    }

    /// The text, as an operand that must bind tighter than `level`.
    pub fn above(&self, level: Level) -> String {
        if self.level > level { self.text.clone() } else { format!("({})", self.text) }
    }

    /// An operator that groups leftwards.
    pub fn join(self, sign: &str, level: Level, right: &Expr) -> Expr {
        let left = if self.level == level && level != Level::Comparison { self.text } else { self.above(level) };
        Expr { text: format!("{left}{sign}{}", right.above(level)), level }
    }

    /// The same number as a `double`.
    pub fn into_double(self) -> Expr {
        let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        match self.text.split_once('.') {
            None if is_number(&self.text) => Expr::atom(format!("{self}.0")),
            Some((whole, _)) if is_number(whole) && self.level >= Level::Product => self,
            _ => Expr::atom("1.0").join("*", Level::Product, &self),
        }
    }

    pub fn equals(self, other: &Expr) -> Expr {
        match () {
            () if other.is(true) => self,
            () if other.is(false) => self.not(),
            () if self.is(true) || self.is(false) => other.clone().equals(&self),
            () if self == *other => Expr::atom(true),
            () => self.join("=", Level::Comparison, other),
        }
    }

    pub fn call(function: &str, arguments: &[Expr]) -> Expr {
        Expr::atom(format!("{function}({})", arguments.iter().map(Expr::to_string).collect::<Vec<_>>().join(", ")))
    }

    pub fn not(self) -> Expr {
        match [true, false].into_iter().find(|truth| self.is(*truth)) {
            Some(truth) => Expr::atom(!truth),
            None => Expr { text: format!("!{}", self.above(Level::Product)), level: Level::Not },
        }
    }

    fn junction(parts: impl IntoIterator<Item = Expr>, decisive: bool, sign: &str, level: Level) -> Expr {
        let mut parts: Vec<Expr> = parts.into_iter().filter(|part| !part.is(!decisive)).collect();
        parts.dedup();
        if parts.iter().any(|part| part.is(decisive)) {
            return Expr::atom(decisive);
        }
        if parts.len() < 2 {
            return parts.pop().unwrap_or_else(|| Expr::atom(!decisive));
        }
        let text = |part: &Expr| if part.level == level { part.text.clone() } else { part.above(Level::And) };
        Expr { text: parts.iter().map(text).collect::<Vec<_>>().join(sign), level }
    }

    pub fn all(parts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::junction(parts, false, " & ", Level::And)
    }

    pub fn any(parts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::junction(parts, true, " | ", Level::Or)
    }

    /// `self ? then : otherwise`.
    pub fn choose(self, then: Expr, otherwise: Expr) -> Expr {
        match () {
            () if self.is(true) || then == otherwise => then,
            () if self.is(false) => otherwise,
            () => Expr::atom(format!("({self} ? {then} : {otherwise})")),
        }
    }

    /// The value of the first case whose condition holds. One of them is known to.
    pub fn cases(cases: Vec<(Expr, Expr)>) -> Option<Expr> {
        let mut possible = cases.into_iter().filter(|case| !case.0.is(false)).rev();
        let last = possible.next()?.1;
        Some(possible.fold(last, |rest, (condition, value)| condition.choose(value, rest)))
    }
}
