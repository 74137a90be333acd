//! From a flat run of operands and operators to a tree, by Rodin's priorities and its rules on mixing.

mod binders;
mod calls;

use std::iter::Peekable;

use pest::iterators::{Pair, Pairs};

use super::ast::{Fixity, Formula, FormulaKind};
use super::tokens::{self, Sign};
use super::{Dialect, Reader, Rule, child, foreign};
use crate::logic::{Level, Op, Symbol};
use crate::source::limits::{LITERAL_DIGITS, NESTING};
use crate::source::{Diagnostic, Span};

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) fn refuse<T>(code: &'static str, span: Span, message: impl Into<String>) -> Parsed<T> {
    Err(Box::new(Diagnostic::error(code, span, message)))
}

fn needs_parentheses<T>(span: Span, message: String, help: String) -> Parsed<T> {
    Err(Box::new(Diagnostic::error("missing-parentheses", span, message).help(help)))
}

pub(super) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error("too-deep", span, format!("this formula is nested more than {NESTING} levels deep"))
}

impl Reader<'_> {
    /// One formula. An error is reported, and leaves it unreadable.
    pub(super) fn formula(&mut self, pair: Pair<Rule>) -> Formula {
        let (text, start, span) = (pair.as_str(), pair.as_span().start(), self.extent(&pair));
        Run::new(self, pair, 0).single().unwrap_or_else(|error| {
            let error = self.backslash_word(text, start).unwrap_or(*error);
            self.unreadable(error, text, span)
        })
    }

    /// Formulas separated by commas.
    pub(super) fn formulas(&mut self, pair: Pair<Rule>) -> Parsed<Vec<Formula>> {
        Run::new(self, pair, 0).whole_list()
    }

    /// Formulas separated by bars.
    pub(super) fn alternatives(&mut self, pair: Pair<Rule>) -> Parsed<Vec<Formula>> {
        let mut run = Run::new(self, pair, 0);
        let list = run.separated(Sign::Bar)?;
        run.finish(list)
    }

    /// Like [`Reader::formulas`], where the list may also stand in parentheses.
    pub(super) fn tuple(&mut self, pair: Pair<Rule>) -> Parsed<Vec<Formula>> {
        let inner = child(&pair, Rule::parentheses).filter(|_| pair.clone().into_inner().len() == 1);
        self.formulas(inner.and_then(|inner| child(&inner, Rule::formula)).unwrap_or(pair))
    }

    /// Splits a formula at its last `≤` or `≥` outside brackets, whatever the priorities.
    pub(super) fn bounded(&mut self, pair: Pair<Rule>) -> Parsed<(Formula, Op, Formula)> {
        let is_bound = |pair: &Pair<Rule>| matches!(tokens::sign(pair.as_str()), Some(Sign::Op(Op::Le | Op::Ge)));
        let Some(last) = pair.clone().into_inner().rfind(is_bound) else {
            return refuse("syntax", self.extent(&pair), "expected a bound after this: `≤ B` or `≥ B`");
        };
        let mut run = Run::new(self, pair, 0);
        run.stop = Some(last.as_span().start());
        let left = run.expression(Level::Binder)?;
        run.stop = None;
        let Some((Sign::Op(op @ (Op::Le | Op::Ge)), _)) = run.peek_infix() else { return run.unexpected() };
        run.take();
        Ok((left, op, run.single()?))
    }
}

/// The operands and operators between one pair of brackets.
struct Run<'r, 'a, 'i> {
    reader: &'r mut Reader<'a>,
    pairs: Peekable<Pairs<'i, Rule>>,
    /// The last token taken.
    last: Span,
    depth: usize,
    /// The offset of an operator at which to stop.
    stop: Option<usize>,
    /// Inside brackets, Rodin lets a binder follow any operator.
    bracketed: bool,
    /// What to say of the last operator that other notations use between predicates, such as `||`.
    false_connective: Option<&'static str>,
}

impl<'r, 'a, 'i> Run<'r, 'a, 'i> {
    fn new(reader: &'r mut Reader<'a>, pair: Pair<'i, Rule>, depth: usize) -> Self {
        let start = reader.offset + pair.as_span().start();
        let last = Span::new(reader.file, start..start);
        let pairs = pair.into_inner().peekable();
        Run { reader, pairs, last, depth, stop: None, bracketed: false, false_connective: None }
    }

    fn peek(&mut self, rule: Rule) -> Option<(Sign, Span)> {
        let pair =
            self.pairs.peek().filter(|pair| pair.as_rule() == rule && Some(pair.as_span().start()) != self.stop)?;
        Some((tokens::sign(pair.as_str())?, self.reader.span(pair)))
    }

    fn peek_infix(&mut self) -> Option<(Sign, Span)> {
        self.peek(Rule::infix)
    }

    fn take(&mut self) -> Option<Pair<'i, Rule>> {
        let pair = self.pairs.next()?;
        self.last = self.reader.span(&pair);
        if pair.as_rule() == Rule::infix {
            self.false_connective = foreign::connective(pair.as_str()).or(self.false_connective);
        }
        if self.reader.dialect == Dialect::Rodin
            && matches!(pair.as_rule(), Rule::infix | Rule::prefix | Rule::inverse | Rule::symbol)
            && let Some(sign) = tokens::sign(pair.as_str()).filter(|sign| sign.spellings().0 != pair.as_str())
        {
            let message = format!("Rodin does not read `{}`: it writes `{}`", pair.as_str(), sign.spellings().0);
            let in_this_formula = |said: &&Diagnostic| said.span.is_some_and(|span| span.file == self.last.file);
            if !self.reader.diagnostics.iter().rev().take_while(in_this_formula).any(|said| said.message == message) {
                self.reader.diagnostics.push(Diagnostic::warning("not-rodin-notation", self.last, message));
            }
        }
        Some(pair)
    }

    fn eat(&mut self, wanted: Sign) -> bool {
        self.peek_infix().is_some_and(|(sign, _)| sign == wanted) && self.take().is_some()
    }

    fn expect(&mut self, wanted: Sign, purpose: &str) -> Parsed<()> {
        if self.eat(wanted) {
            return Ok(());
        }
        let span = self.peek_infix().map_or(self.last, |(_, span)| span);
        refuse("syntax", span, format!("expected `{}` {purpose}", wanted.spellings().0))
    }

    fn unexpected<T>(&mut self) -> Parsed<T> {
        let text = self.take().map_or("", |pair| pair.as_str());
        let error = Diagnostic::error("syntax", self.last, format!("unexpected `{text}`"));
        Err(Box::new(match tokens::sign(text) {
            Some(Sign::Comma) => error.help("a pair is written `a ↦ b`; only `COND` and the operators of theories, which need `imports`, take a list"),
            Some(Sign::Dot) => error.help("this dot follows bound names; multiplication is `∗`"),
            _ => error,
        }))
    }

    fn finish<T>(&mut self, value: T) -> Parsed<T> {
        if self.pairs.peek().is_some() { self.unexpected() } else { Ok(value) }
    }

    fn single(&mut self) -> Parsed<Formula> {
        let formula = self.expression(Level::Binder)?;
        self.finish(formula)
    }

    fn whole_list(&mut self) -> Parsed<Vec<Formula>> {
        let list = self.list()?;
        self.finish(list)
    }

    fn list(&mut self) -> Parsed<Vec<Formula>> {
        self.separated(Sign::Comma)
    }

    fn separated(&mut self, separator: Sign) -> Parsed<Vec<Formula>> {
        let mut list = vec![self.expression(Level::Binder)?];
        while self.eat(separator) {
            list.push(self.expression(Level::Binder)?);
        }
        Ok(list)
    }

    /// A formula from `start` to the last token taken.
    fn make(&self, kind: FormulaKind, start: Span) -> Parsed<Formula> {
        let formula = Formula::new(kind, start.to(self.last));
        if formula.depth() > NESTING { Err(Box::new(too_deep(start))) } else { Ok(formula) }
    }

    /// The longest formula whose operators all bind at least as tightly as `loosest`.
    fn expression(&mut self, loosest: Level) -> Parsed<Formula> {
        self.depth += 1;
        if self.depth > 2 * NESTING {
            return Err(Box::new(too_deep(self.last)));
        }
        let start = self.pairs.peek().map_or(self.last, |pair| self.reader.span(pair));
        let is_negated = self.peek(Rule::prefix).is_some();
        let mut left = self.prefixed(loosest)?;
        let mut previous: Option<Op> = None;
        loop {
            if let Some(fixity) = self.peek_defined() {
                if loosest > if fixity == Fixity::Relation { Level::Comparison } else { Level::Defined } {
                    break;
                }
                let is_negated = is_negated && matches!(left.kind, FormulaKind::Node(Op::Neg, _));
                left = self.defined(left, fixity, previous.or(is_negated.then_some(Op::Neg)), start)?;
                previous = None;
                continue;
            }
            let Some((sign, span)) = self.peek_infix() else { break };
            left = match sign {
                Sign::OfType if loosest <= Level::Ascription => {
                    self.take();
                    let ty = self.expression(Level::Arrow)?;
                    self.make(FormulaKind::Typed(Box::new(left), Box::new(ty)), start)?
                }
                Sign::Op(op) if op.level() >= loosest => {
                    if let Some(before) =
                        previous.filter(|before| before.level() == op.level() && !before.chains_with(op))
                    {
                        return unmixable(before, op, span, self.false_connective);
                    }
                    previous = Some(op);
                    let mut args = vec![left];
                    while (args.len() == 1 || op.is_associative()) && self.eat(sign) {
                        args.push(self.expression(op.level().tighter())?);
                    }
                    self.make(FormulaKind::Node(op, args), start)?
                }
                _ => break,
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    fn prefixed(&mut self, loosest: Level) -> Parsed<Formula> {
        let Some((sign, start)) = self.peek(Rule::prefix) else { return self.postfixed() };
        self.take();
        let (formula, level) = match sign {
            Sign::Op(Op::Not) => {
                let operand = self.expression(Level::Negation)?;
                (self.make(FormulaKind::Node(Op::Not, vec![operand]), start)?, Level::Negation)
            }
            Sign::Op(Op::Sub) => {
                let operand = self.expression(Level::Product)?;
                let (kind, level) = negative(operand, start);
                (self.make(kind, start)?, level)
            }
            _ => (self.binder(sign, start)?, Level::Binder),
        };
        if level < loosest && !(level == Level::Binder && self.bracketed) {
            let sign = sign.spellings().0;
            let message = format!("`{sign}` needs parentheses when it follows another operator");
            return needs_parentheses(formula.span, message, format!("write `({sign}…)`"));
        }
        Ok(formula)
    }

    /// The run between the brackets of `pair`, if there is one.
    fn inside(&mut self, pair: &Pair<'i, Rule>) -> Option<Run<'_, 'a, 'i>> {
        child(pair, Rule::formula).map(|inner| Run { bracketed: true, ..Run::new(self.reader, inner, self.depth) })
    }

    fn enclosed(&mut self, pair: &Pair<'i, Rule>) -> Parsed<Formula> {
        let span = self.last;
        self.inside(pair).map_or_else(|| refuse("syntax", span, "these brackets are empty"), |mut run| run.single())
    }

    fn postfixed(&mut self) -> Parsed<Formula> {
        let Some(pair) = self.take() else { return refuse("syntax", self.last, "expected an operand after this") };
        let start = self.last;
        let mut formula = self.atom(&pair)?;
        if let Some(call) = self.call(&formula) {
            formula = call?;
        }
        while let Some(op) = self.pairs.peek().and_then(|pair| postfix(pair.as_rule())) {
            let mut args = vec![formula];
            if let Some(pair) = self.take().filter(|_| op != Op::Inverse) {
                args.push(if op == Op::Override { self.overriding(&pair)? } else { self.enclosed(&pair)? });
            }
            formula = self.make(FormulaKind::Node(op, args), start)?;
        }
        Ok(formula)
    }

    /// The set in Rossi's `f{x ↦ y}`.
    fn overriding(&mut self, pair: &Pair<'i, Rule>) -> Parsed<Formula> {
        let span = self.last;
        match self.reader.dialect {
            Dialect::Camille => self.set(pair),
            Dialect::Ebprove | Dialect::CamilleX | Dialect::Rodin => {
                let error = Diagnostic::error("syntax", span, "an operator is missing before this set");
                Err(Box::new(error.help("override is `f <+ {x ↦ y}`, and an image is `r[{x}]`")))
            }
        }
    }

    /// What stands between braces, which were the last token taken.
    fn set(&mut self, pair: &Pair<'i, Rule>) -> Parsed<Formula> {
        let kind = self.inside(pair).map_or(Ok(FormulaKind::Node(Op::Empty, vec![])), |mut run| run.braces())?;
        self.make(kind, self.last)
    }

    fn atom(&mut self, pair: &Pair<'i, Rule>) -> Parsed<Formula> {
        let (text, span) = (pair.as_str(), self.last);
        match pair.as_rule() {
            Rule::parentheses => self.enclosed(pair).map(|mut inner| {
                // A name keeps its own span, for renaming. A literal's keeps it from touching a minus sign.
                if inner.children().next().is_some() {
                    inner.span = span;
                }
                inner
            }),
            Rule::braces => self.set(pair),
            Rule::number => match tokens::number(text) {
                Some(op) => Ok(Formula::node(op, vec![], span)),
                None => refuse("too-large", span, format!("a number may have at most {LITERAL_DIGITS} digits")),
            },
            _ => match tokens::sign(text) {
                Some(Sign::Op(op))
                    if pair.as_rule() == Rule::symbol
                        || self.reader.dialect != Dialect::Rodin
                        || tokens::is_reserved(text) =>
                {
                    self.reserved(op, text)
                }
                _ => Ok(Formula::new(FormulaKind::Name(self.reader.name(pair).text), span)),
            },
        }
    }

    fn braces(&mut self) -> Parsed<FormulaKind> {
        let head = self.list()?;
        let kind = match self.pairs.peek() {
            None => FormulaKind::Node(Op::Enumeration, head),
            Some(_) => self.comprehension(Op::Comprehension, head)?,
        };
        self.finish(kind)
    }

    /// A reserved word or a symbol, with its operands if it takes any.
    fn reserved(&mut self, op: Op, text: &str) -> Parsed<Formula> {
        let start = self.last;
        if op.level() != Level::Atom {
            return refuse("syntax", start, format!("expected an operand before `{text}`"));
        }
        if !Sign::Op(op).needs_operand() {
            return Ok(Formula::node(op, vec![], start));
        }
        let Some(pair) = self.pairs.next_if(|pair| pair.as_rule() == Rule::application) else {
            if self.reader.own_words.contains(&text) {
                // Its declaration is the error.
                return Ok(Formula::new(FormulaKind::Name(Symbol::new(text)), start));
            }
            let or_the_set = if op == Op::Bool { ", or `BOOL` for the set" } else { "" };
            return needs_parentheses(
                start,
                format!("`{text}` needs an operand"),
                format!("write `{text}(…)`{or_the_set}"),
            );
        };
        self.last = self.reader.span(&pair);
        if matches!(op, Op::Min | Op::Max) && has_comma(&pair) {
            let error = Diagnostic::error("syntax", self.last, format!("`{text}` takes one set"));
            return Err(Box::new(error.help(format!("write `{text}({{a, b}})`"))));
        }
        let args = match self.inside(&pair) {
            Some(mut run) if op == Op::Partition => run.whole_list()?,
            _ => vec![self.enclosed(&pair)?],
        };
        self.make(FormulaKind::Node(op, args), start)
    }
}

/// An operand after a minus sign, which is part of a literal that it touches.
fn negative(operand: Formula, sign: Span) -> (FormulaKind, Level) {
    let touches = operand.span.start == sign.end;
    match operand.kind {
        FormulaKind::Node(Op::Int(value), _) if touches => (FormulaKind::Node(Op::int(-value), vec![]), Level::Atom),
        FormulaKind::Node(Op::Decimal(value), _) if touches => {
            (FormulaKind::Node(Op::decimal(-value), vec![]), Level::Atom)
        }
        _ => (FormulaKind::Node(Op::Neg, vec![operand]), Level::Sum),
    }
}

fn postfix(rule: Rule) -> Option<Op> {
    match rule {
        Rule::application => Some(Op::Apply),
        Rule::image => Some(Op::Image),
        Rule::inverse => Some(Op::Inverse),
        Rule::overriding => Some(Op::Override),
        _ => None,
    }
}

/// Whether brackets hold a list, with no binder that could account for its commas.
fn has_comma(brackets: &Pair<Rule>) -> bool {
    let parts = child(brackets, Rule::formula).into_iter().flat_map(Pair::into_inner);
    parts.take_while(|part| part.as_rule() != Rule::prefix).any(|part| part.as_str() == ",")
}

fn unmixable<T>(first: Op, second: Op, span: Span, false_connective: Option<&str>) -> Parsed<T> {
    let (a, b) = (first.readable(), second.readable());
    let message = if first == second {
        format!("`{a}` cannot be repeated without parentheses")
    } else {
        format!("`{a}` and `{b}` cannot be mixed without parentheses")
    };
    let help = if first.level() == Level::Comparison {
        let chain = format!("write `x {a} y ∧ y {b} z`");
        false_connective.map_or(chain.clone(), |help| format!("{help}. For a chain, {chain}"))
    } else {
        format!("write `(x {a} y) {b} z` or `x {a} (y {b} z)`")
    };
    needs_parentheses(span, message, help)
}
