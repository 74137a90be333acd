//! Formulas of the tree as text that reads back to the same tree.

use super::format::width;
use crate::logic::{Level, Op, Symbol, Term};
use crate::source::{Sources, Span};
use crate::syntax::ast::{Action, Assignment, Bound, Fixity, Formula, FormulaKind, Notation};
use crate::syntax::{identifier, is_keyword_anywhere};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reader {
    Text,
    Rodin,
}

/// Where a formula has a source, its line breaks and its spare parentheses are kept.
pub(super) struct Printer<'a> {
    sources: &'a Sources,
    reader: Reader,
    /// The whole formula or assignment.
    whole: Span,
    out: String,
}

impl<'a> Printer<'a> {
    pub fn formula(sources: &'a Sources, reader: Reader, formula: &Formula) -> String {
        let mut printer = Printer { sources, reader, whole: formula.span, out: String::new() };
        printer.bare(formula);
        printer.out
    }

    /// A formula that follows `∈` in text.
    pub fn set(sources: &'a Sources, formula: &Formula) -> String {
        let text = Printer::formula(sources, Reader::Text, formula);
        if level(formula) < Level::Maplet { format!("({text})") } else { text }
    }

    pub fn action(sources: &'a Sources, reader: Reader, action: &Action) -> String {
        let mut printer = Printer { sources, reader, whole: action.span, out: String::new() };
        let targets: Vec<String> = action.targets.iter().map(|target| printer.name(target.text)).collect();
        printer.out = targets.join(", ");
        printer.assignment(&action.assignment, action.targets.last().map_or(action.span, |target| target.span));
        printer.out
    }

    fn assignment(&mut self, assignment: &Assignment, targets: Span) {
        match assignment {
            Assignment::Values(values) => {
                self.join(targets, " ≔ ", values[0].span);
                self.list("", values, "");
            }
            Assignment::At { argument, value } => {
                self.list("(", std::slice::from_ref(argument), ")");
                self.after(argument.span, " ≔ ", value);
            }
            Assignment::Member(set) => self.after(targets, " :∈ ", set),
            Assignment::SuchThat(predicate) => self.after(targets, " :∣ ", predicate),
            Assignment::Chance(outcomes) => {
                let (mut previous, mut sign) = (targets, " ⊕| ");
                for outcome in outcomes {
                    self.join(previous, sign, outcome.values[0].span);
                    let (open, close) = if outcome.values.len() > 1 { ("(", ")") } else { ("", "") };
                    self.list(open, &outcome.values, close);
                    self.out.push_str(" @ ");
                    self.operand(&outcome.weight, level(&outcome.weight) < Level::Sum);
                    (previous, sign) = (outcome.weight.span, "; ");
                }
            }
            Assignment::Unreadable => {}
        }
    }

    fn name(&self, name: Symbol) -> String {
        if self.reader == Reader::Text { identifier(name) } else { name.to_string() }
    }

    fn sign(&self, op: Op) -> &'static str {
        if self.reader == Reader::Text { op.readable() } else { op.spellings().0 }
    }

    /// Writes the sign between two parts, with the line breaks that the source has before or after it.
    fn join(&mut self, left: Span, sign: &str, right: Span) {
        let is_written = self.whole.contains(left) && self.whole.contains(right) && left.end <= right.start;
        let gap = if is_written { self.sources.text(Span { start: left.end, end: right.start, ..left }) } else { "" };
        let indentation = |offset: usize| {
            let text = &self.sources.get(left.file).text;
            let column = |offset: usize| width(text.get(..offset).unwrap_or_default());
            " ".repeat(column(offset).saturating_sub(column(self.whole.start as usize)))
        };
        let (before, after) = (gap.len() - gap.trim_start().len(), gap.trim_end().len());
        let mut text = sign.to_owned();
        if gap[after..].contains('\n') {
            text = format!("{}\n{}", text.trim_end(), indentation(right.start as usize));
        }
        if after > 0 && gap[..before].contains('\n') {
            text = format!("\n{}{}", indentation(left.end as usize + before), text.trim_start());
        }
        self.out.push_str(&text);
    }

    fn after(&mut self, previous: Span, sign: &str, formula: &Formula) {
        self.join(previous, sign, formula.span);
        self.operand(formula, false);
    }

    fn list(&mut self, open: &str, formulas: &[Formula], close: &str) {
        self.out.push_str(open);
        formulas.iter().take(1).for_each(|first| self.operand(first, false));
        formulas.windows(2).for_each(|pair| self.after(pair[0].span, ", ", &pair[1]));
        self.out.push_str(close);
    }

    fn operand(&mut self, formula: &Formula, needs_parentheses: bool) {
        let has_parentheses = || {
            let text = self.sources.text(formula.span);
            let is_inside =
                |child: &Formula| formula.span.start < child.span.start && child.span.end < formula.span.end;
            level(formula) < Level::Postfix
                && text.starts_with('(')
                && text.ends_with(')')
                && formula.children().all(is_inside)
        };
        let (open, close) = if needs_parentheses || has_parentheses() { ("(", ")") } else { ("", "") };
        self.out.push_str(open);
        self.bare(formula);
        self.out.push_str(close);
    }

    fn bare(&mut self, formula: &Formula) {
        match &formula.kind {
            FormulaKind::Name(name) => self.out.push_str(&self.name(*name)),
            FormulaKind::Node(op, args) => self.node(*op, args),
            FormulaKind::Call(name, Fixity::Prefix, args) => {
                self.list(&format!("{}(", self.name(name.text)), args, ")")
            }
            FormulaKind::Call(name, fixity, args) => self.defined(name.text, *fixity, args),
            FormulaKind::Binder { op, notation, bound, args } => self.binder(*op, *notation, bound, args),
            FormulaKind::Typed(inner, ty) => {
                self.operand(inner, level(inner) < Level::Atom);
                self.ascription(ty);
            }
            FormulaKind::Unreadable(_) => self.out.push_str(self.sources.text(formula.span)),
        }
    }

    fn ascription(&mut self, ty: &Formula) {
        self.out.push_str(" ⦂ ");
        self.operand(ty, level(ty) < Level::Arrow);
    }

    fn node(&mut self, op: Op, args: &[Formula]) {
        let sign = self.sign(op);
        match (op, args) {
            (Op::Int(value), _) => self.out.push_str(&Term::int(value.clone()).to_string()),
            (Op::Decimal(value), _) => self.out.push_str(&Term::real(value.clone()).to_string()),
            (_, []) => self.out.push_str(sign),
            (Op::Enumeration, members) => self.list("{", members, "}"),
            (Op::Apply | Op::Image | Op::Inverse, [relation, rest @ ..]) => {
                self.operand(relation, level(relation) < Level::Postfix);
                match op {
                    Op::Apply => self.list("(", rest, ")"),
                    Op::Image => self.list("[", rest, "]"),
                    _ => self.out.push_str(sign),
                }
            }
            (Op::Not | Op::Neg, [inner]) => {
                self.out.push_str(sign);
                let is_number = matches!(inner.kind, FormulaKind::Node(Op::Int(_) | Op::Decimal(_), _));
                self.operand(inner, is_number || level(inner) < Level::Postfix);
            }
            _ if op.level() == Level::Atom => self.list(&format!("{sign}("), args, ")"),
            _ => self.infix(op, args),
        }
    }

    fn infix(&mut self, op: Op, args: &[Formula]) {
        let sign = if op == Op::Interval { self.sign(op).to_owned() } else { format!(" {} ", self.sign(op)) };
        for (index, arg) in args.iter().enumerate() {
            if index > 0 {
                self.join(args[index - 1].span, &sign, arg.span);
            }
            let chains = |inner: Op| inner.chains_with(op) && !(inner == op && op.is_associative());
            let is_chained = index == 0
                && matches!(arg.kind, FormulaKind::Node(inner, _) if inner.level() != op.level() || chains(inner));
            self.operand(arg, level(arg) < op.level() || (level(arg) == op.level() && !is_chained));
        }
    }

    /// An infix operator of a theory.
    fn defined(&mut self, name: Symbol, fixity: Fixity, args: &[Formula]) {
        let is_quoted = self.reader == Reader::Text && is_keyword_anywhere(name.as_str());
        let sign = if is_quoted { format!(" `{name}` ") } else { format!(" {name} ") };
        for (index, arg) in args.iter().enumerate() {
            if index > 0 {
                self.join(args[index - 1].span, &sign, arg.span);
            }
            self.operand(arg, level(arg) < if fixity == Fixity::Relation { Level::Maplet } else { Level::Postfix });
        }
    }

    fn binder(&mut self, op: Op, notation: Notation, bound: &[Bound], args: &[Formula]) {
        let (range, mut member) = (&args[0], args.get(1));
        let has_braces = op == Op::Comprehension && notation != Notation::Lambda;
        self.out.push_str(if has_braces { "{" } else { self.sign(op) });
        match (notation, member.map(|member| (member, &member.kind))) {
            (Notation::Lambda, Some((_, FormulaKind::Node(Op::Maplet, sides)))) => {
                self.out.push('λ');
                self.pattern(&sides[0], bound);
                self.after(sides[0].span, " · ", range);
                member = sides.get(1);
            }
            (Notation::Implicit, Some((head, _))) if binds_all_of(bound, head) => {
                self.operand(head, level(head) == Level::Binder);
                self.after(head.span, " ∣ ", range);
                member = None;
            }
            _ => {
                for (index, one) in bound.iter().enumerate() {
                    self.out.push_str(if index > 0 { ", " } else { "" });
                    self.declaration(one);
                }
                self.after(bound.last().map_or(range.span, |last| last.name.span), " · ", range);
            }
        }
        member.into_iter().for_each(|member| self.after(range.span, " ∣ ", member));
        self.out.push_str(if has_braces { "}" } else { "" });
    }

    fn declaration(&mut self, bound: &Bound) {
        self.out.push_str(&self.name(bound.name.text));
        bound.ty.iter().for_each(|ty| self.ascription(ty));
    }

    fn pattern(&mut self, pattern: &Formula, bound: &[Bound]) {
        if let FormulaKind::Node(Op::Maplet, sides) = &pattern.kind {
            let (open, close) = if sides[1].as_name().is_some() { (" ↦ ", "") } else { (" ↦ (", ")") };
            self.pattern(&sides[0], bound);
            self.out.push_str(open);
            self.pattern(&sides[1], bound);
            return self.out.push_str(close);
        }
        let name = pattern.as_name().map(|name| name.text);
        bound.iter().filter(|one| Some(one.name.text) == name).for_each(|one| self.declaration(one));
    }
}

/// Whether `{head ∣ …}` would bind these names and no others.
fn binds_all_of(bound: &[Bound], head: &Formula) -> bool {
    head.free_names().iter().map(|name| name.text).eq(bound.iter().map(|one| one.name.text))
}

/// How tightly the printed formula holds together.
fn level(formula: &Formula) -> Level {
    use num_traits::Signed;
    match &formula.kind {
        FormulaKind::Name(_) | FormulaKind::Call(_, Fixity::Prefix, _) => Level::Atom,
        FormulaKind::Call(_, Fixity::Infix, _) => Level::Defined,
        FormulaKind::Call(_, Fixity::Relation, _) => Level::Comparison,
        FormulaKind::Node(Op::Int(value), _) if value.is_negative() => Level::Sum,
        FormulaKind::Node(Op::Decimal(value), _) if value.is_negative() => Level::Sum,
        FormulaKind::Binder { notation: Notation::Lambda, .. }
        | FormulaKind::Typed(..)
        | FormulaKind::Unreadable(_) => Level::Binder,
        FormulaKind::Node(op, _) | FormulaKind::Binder { op, .. } => op.level(),
    }
}
