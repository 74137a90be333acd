//! The operators: how each is spelled and how tightly it binds.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::intern::Interner;
use super::{Call, Symbol};

/// One of the eleven sets of relations, by what it demands of a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Arrow {
    pub functional: bool,
    /// Only functions are ever injective.
    pub injective: bool,
    pub total: bool,
    pub surjective: bool,
}

impl Arrow {
    pub const RELATION: Arrow = Arrow { functional: false, injective: false, total: false, surjective: false };
    pub const FUNCTION: Arrow = Arrow { functional: true, ..Arrow::RELATION };
    pub const INJECTION: Arrow = Arrow { injective: true, ..Arrow::FUNCTION };

    /// Each arrow with its Unicode and ASCII spelling.
    pub const ALL: [(Arrow, &'static str, &'static str); 11] = [
        (Arrow::RELATION, "↔", "<->"),
        (Arrow::RELATION.total(), "\u{e100}", "<<->"),
        (Arrow::RELATION.onto(), "\u{e101}", "<->>"),
        (Arrow::RELATION.total().onto(), "\u{e102}", "<<->>"),
        (Arrow::FUNCTION, "⇸", "+->"),
        (Arrow::FUNCTION.total(), "→", "-->"),
        (Arrow::INJECTION, "⤔", ">+>"),
        (Arrow::INJECTION.total(), "↣", ">->"),
        (Arrow::FUNCTION.onto(), "⤀", "+>>"),
        (Arrow::FUNCTION.total().onto(), "↠", "->>"),
        (Arrow::INJECTION.total().onto(), "⤖", ">->>"),
    ];

    pub const fn total(self) -> Arrow {
        Arrow { total: true, ..self }
    }

    pub const fn onto(self) -> Arrow {
        Arrow { surjective: true, ..self }
    }
}

/// The head of a term. Operators marked n-ary take two or more operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A constant, variable, parameter or bound name. An after-value's name ends in `'`.
    Var(Symbol),
    Carrier(Symbol),
    Int(&'static BigInt),
    /// An exact real literal.
    Decimal(&'static BigRational),

    /// The predicate ⊤.
    True,
    /// The predicate ⊥.
    False,
    Not,
    /// N-ary.
    And,
    /// N-ary.
    Or,
    Implies,
    Iff,
    Forall,
    Exists,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    In,
    NotIn,
    Subset,
    NotSubset,
    StrictSubset,
    NotStrictSubset,
    Finite,
    /// The whole, then any number of parts.
    Partition,

    /// The value TRUE.
    BoolTrue,
    /// The value FALSE.
    BoolFalse,
    /// `bool(P)`.
    Bool,
    Maplet,

    /// N-ary. Like the other arithmetic operators, on integers or on reals, never a mixture.
    Add,
    Sub,
    Neg,
    /// N-ary.
    Mul,
    /// Rounds toward zero on integers, and is exact on reals.
    Div,
    Mod,
    /// The exponent is always an integer.
    Power,
    /// An integer as a real. It is never written.
    ToReal,
    Card,
    Min,
    Max,

    Integers,
    Naturals,
    Naturals1,
    Booleans,
    Reals,
    Empty,
    /// `{a, b, …}`, with at least one member.
    Enumeration,
    Interval,
    /// N-ary.
    Union,
    /// N-ary.
    Inter,
    /// Set difference.
    Minus,
    Product,
    Pow,
    Pow1,
    /// `union(S)`.
    BigUnion,
    /// `inter(S)`.
    BigInter,
    /// `{x·P∣E}`, with operands P and E. `λp·P∣E` is `{…·P∣p↦E}`.
    Comprehension,
    /// `⋃x·P∣E`, with operands P and E.
    QUnion,
    /// `⋂x·P∣E`, with operands P and E.
    QInter,

    Arrow(Arrow),
    Id,
    Prj1,
    Prj2,
    Succ,
    Pred,
    Dom,
    Ran,
    Inverse,
    Apply,
    Image,
    DomRestrict,
    DomSubtract,
    RanRestrict,
    RanSubtract,
    /// N-ary.
    Override,
    /// `;`, n-ary.
    Compose,
    /// `∘`, n-ary.
    ComposeBack,
    /// `⊗`.
    Direct,
    /// `∥`.
    Parallel,

    /// `COND(P, E, F)`.
    Cond,
    /// What a theory declares.
    Call(Call),
}

/// Rodin's priority groups, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Binder,
    Implication,
    Junction,
    Negation,
    Comparison,
    Maplet,
    Ascription,
    /// The infix operators of theories. They mix with nothing below but `Postfix` and `Atom`.
    Defined,
    Arrow,
    Set,
    Interval,
    Sum,
    Product,
    Power,
    Postfix,
    Atom,
}

impl Op {
    pub fn int(value: impl Into<BigInt>) -> Op {
        static INTEGERS: Interner<BigInt> = Interner::new();
        Op::Int(INTEGERS.intern(value.into()))
    }

    pub fn decimal(value: BigRational) -> Op {
        static RATIONALS: Interner<BigRational> = Interner::new();
        Op::Decimal(RATIONALS.intern(value))
    }

    /// The Unicode and ASCII spellings. Both are empty where the operator has no sign of its own.
    pub fn spellings(self) -> (&'static str, &'static str) {
        let same = |text| (text, text);
        match self {
            Op::Var(name) | Op::Carrier(name) => same(name.as_str()),
            Op::Int(_) | Op::Decimal(_) | Op::ToReal | Op::Enumeration | Op::Comprehension | Op::Apply | Op::Image => {
                same("")
            }
            Op::True => ("⊤", "true"),
            Op::False => ("⊥", "false"),
            Op::Not => ("¬", "not"),
            Op::And => ("∧", "&"),
            Op::Or => ("∨", "or"),
            Op::Implies => ("⇒", "=>"),
            Op::Iff => ("⇔", "<=>"),
            Op::Forall => ("∀", "!"),
            Op::Exists => ("∃", "#"),
            Op::Eq => same("="),
            Op::Ne => ("≠", "/="),
            Op::Lt => same("<"),
            Op::Le => ("≤", "<="),
            Op::Gt => same(">"),
            Op::Ge => ("≥", ">="),
            Op::In => ("∈", ":"),
            Op::NotIn => ("∉", "/:"),
            Op::Subset => ("⊆", "<:"),
            Op::NotSubset => ("⊈", "/<:"),
            Op::StrictSubset => ("⊂", "<<:"),
            Op::NotStrictSubset => ("⊄", "/<<:"),
            Op::Finite => same("finite"),
            Op::Partition => same("partition"),
            Op::BoolTrue => same("TRUE"),
            Op::BoolFalse => same("FALSE"),
            Op::Bool => same("bool"),
            Op::Maplet => ("↦", "|->"),
            Op::Add => same("+"),
            Op::Sub | Op::Neg => ("−", "-"),
            Op::Mul => ("∗", "*"),
            Op::Div => ("÷", "/"),
            Op::Mod => same("mod"),
            Op::Power => same("^"),
            Op::Card => same("card"),
            Op::Min => same("min"),
            Op::Max => same("max"),
            Op::Integers => ("ℤ", "INT"),
            Op::Naturals => ("ℕ", "NAT"),
            Op::Naturals1 => ("ℕ1", "NAT1"),
            Op::Booleans => same("BOOL"),
            Op::Reals => ("ℝ", "REAL"),
            Op::Empty => ("∅", "{}"),
            Op::Interval => ("‥", ".."),
            Op::Union => ("∪", "\\/"),
            Op::Inter => ("∩", "/\\"),
            Op::Minus => ("∖", "\\"),
            Op::Product => ("×", "**"),
            Op::Pow => ("ℙ", "POW"),
            Op::Pow1 => ("ℙ1", "POW1"),
            Op::BigUnion => same("union"),
            Op::BigInter => same("inter"),
            Op::QUnion => ("⋃", "UNION"),
            Op::QInter => ("⋂", "INTER"),
            Op::Arrow(arrow) => Arrow::ALL.iter().find(|row| row.0 == arrow).map_or(same("?"), |row| (row.1, row.2)),
            Op::Id => same("id"),
            Op::Prj1 => same("prj1"),
            Op::Prj2 => same("prj2"),
            Op::Succ => same("succ"),
            Op::Pred => same("pred"),
            Op::Dom => same("dom"),
            Op::Ran => same("ran"),
            Op::Inverse => ("∼", "~"),
            Op::DomRestrict => ("◁", "<|"),
            Op::DomSubtract => ("⩤", "<<|"),
            Op::RanRestrict => ("▷", "|>"),
            Op::RanSubtract => ("⩥", "|>>"),
            Op::Override => ("\u{e103}", "<+"),
            Op::Compose => same(";"),
            Op::ComposeBack => ("∘", "circ"),
            Op::Direct => ("⊗", "><"),
            Op::Parallel => ("∥", "||"),
            Op::Cond => same("COND"),
            Op::Call(call) => same(call.head.name().as_str()),
        }
    }

    /// The spelling for people: Unicode, but for Rodin's four private-use characters, which most fonts lack.
    pub fn readable(self) -> &'static str {
        let (unicode, ascii) = self.spellings();
        if unicode.starts_with(|c| ('\u{e100}'..='\u{e103}').contains(&c)) { ascii } else { unicode }
    }

    pub fn level(self) -> Level {
        use Op::*;
        match self {
            Forall | Exists | QUnion | QInter => Level::Binder,
            Implies | Iff => Level::Implication,
            And | Or => Level::Junction,
            Not => Level::Negation,
            Eq | Ne | Lt | Le | Gt | Ge | In | NotIn | Subset | NotSubset | StrictSubset | NotStrictSubset => {
                Level::Comparison
            }
            Call(call) if call.head.is_infix() && call.result.is_predicate() => Level::Comparison,
            Call(call) if call.head.is_infix() => Level::Defined,
            Maplet => Level::Maplet,
            Arrow(_) => Level::Arrow,
            Union | Inter | Minus | Product | DomRestrict | DomSubtract | RanRestrict | RanSubtract | Override
            | Compose | ComposeBack | Direct | Parallel => Level::Set,
            Interval => Level::Interval,
            Add | Sub | Neg => Level::Sum,
            Mul | Div | Mod => Level::Product,
            Power => Level::Power,
            Inverse | Apply | Image => Level::Postfix,
            Var(_) | Carrier(_) | Int(_) | Decimal(_) | True | False | Finite | Partition | BoolTrue | BoolFalse
            | Bool | ToReal | Card | Min | Max | Integers | Naturals | Naturals1 | Booleans | Reals | Empty
            | Enumeration | Pow | Pow1 | BigUnion | BigInter | Comprehension | Id | Prj1 | Prj2 | Succ | Pred | Dom
            | Ran | Cond | Call(_) => Level::Atom,
        }
    }

    /// Whether `a self b next c` may go without parentheses, for two operators of one level. It then groups leftwards.
    pub fn chains_with(self, next: Op) -> bool {
        use Op::*;
        match self {
            And | Or | Maplet | Union | Product | ComposeBack | Override => next == self,
            Inter => matches!(next, Inter | Minus | RanRestrict | RanSubtract),
            Compose => matches!(next, Compose | RanRestrict | RanSubtract),
            DomRestrict | DomSubtract => matches!(next, Inter | Minus | Compose | Direct | RanRestrict | RanSubtract),
            _ => matches!(self.level(), Level::Sum | Level::Product),
        }
    }

    /// Whether the operator is n-ary.
    pub fn is_associative(self) -> bool {
        matches!(
            self,
            Op::And | Op::Or | Op::Add | Op::Mul | Op::Union | Op::Inter | Op::Override | Op::Compose | Op::ComposeBack
        )
    }

    /// Whether a term with this head is a predicate, not an expression.
    pub fn is_predicate(self) -> bool {
        matches!(self, Op::True | Op::False | Op::Forall | Op::Exists | Op::Finite | Op::Partition)
            || matches!(self, Op::Call(call) if call.result.is_predicate())
            || (Level::Implication..=Level::Comparison).contains(&self.level())
    }
}

impl Level {
    /// The level of the right operand of an infix operator at this level.
    pub fn tighter(self) -> Level {
        use Level::*;
        const ORDER: [Level; 15] = [
            Implication,
            Junction,
            Negation,
            Comparison,
            Maplet,
            Ascription,
            Defined,
            Arrow,
            Set,
            Interval,
            Sum,
            Product,
            Power,
            Postfix,
            Atom,
        ];
        ORDER.into_iter().find(|level| *level > self).unwrap_or(Atom)
    }
}
