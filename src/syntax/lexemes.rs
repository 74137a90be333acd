//! A text as a flat list of its tokens and comments, each with its part in the layout.

use std::ops::Range;

use pest::iterators::Pair;

use super::tokens::{self, Sign};
use super::{Dialect, Rule, Vocabulary, child, comments, is_blank, keywords};
use crate::logic::Op;

#[derive(Clone, Debug)]
pub struct Lexeme {
    pub range: Range<usize>,
    pub kind: Kind,
    /// Set on the first token of a component, an event, a clause or a labelled item, and on `end`.
    pub start: Option<Start>,
    pub in_formula: bool,
    pub spellings: Option<Spellings>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Comment,
    Keyword,
    End,
    Label,
    /// A name, a constant symbol, or a word that the grammar does not mark as a keyword.
    Word,
    Number,
    Prefix,
    Infix,
    /// What touches the operand before it: `∼`, a closing bracket or a separator.
    Suffix,
    Open,
    /// What touches both neighbours: `‥`, or the bracket that opens an application or an image.
    Joint,
}

/// How a part of the layout begins, and how deeply it is nested.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// After a blank line.
    Paragraph(usize),
    Line(usize),
    /// On the line before or on its own, as the author likes.
    Optional(usize),
}

impl Start {
    pub fn depth(self) -> usize {
        let (Start::Paragraph(depth) | Start::Line(depth) | Start::Optional(depth)) = self;
        depth
    }
}

/// The usual ways to write one operator in text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spellings {
    pub unicode: &'static str,
    pub ascii: &'static str,
}

const ASSIGNMENTS: [Spellings; 4] = [
    Spellings { unicode: "≔", ascii: ":=" },
    Spellings { unicode: ":∈", ascii: "::" },
    Spellings { unicode: ":∣", ascii: ":|" },
    Spellings { unicode: "⊕|", ascii: "(+)|" },
];

impl Spellings {
    /// Those of the operator that is written so, in any of its forms.
    pub fn of(written: &str) -> Option<Spellings> {
        let assignment = ASSIGNMENTS.into_iter().find(|sign| written == sign.unicode || written == sign.ascii);
        assignment.or_else(|| {
            let sign = tokens::sign(written)?;
            let unicode = if let Sign::Op(op) = sign { op.readable() } else { sign.spellings().0 };
            Some(Spellings { unicode, ascii: sign.spellings().1 })
        })
    }
}

/// The lexemes of a text in which [`super::read_text`] finds no error.
pub fn lexemes(text: &str, dialect: Dialect, vocabulary: &Vocabulary) -> Vec<Lexeme> {
    let mut lexer = Lexer { text, dialect, at: 0, start: None, found: Vec::new() };
    let pairs = keywords::parse(text, dialect, vocabulary).into_iter().flat_map(|reading| reading.pairs);
    for pair in pairs.filter(|pair| pair.as_rule() != Rule::EOI) {
        lexer.begin(&pair, Start::Paragraph(0));
        lexer.walk(&pair, 0, false);
    }
    lexer.between(text.len(), false);
    lexer.found
}

struct Lexer<'a> {
    text: &'a str,
    dialect: Dialect,
    /// The end of the last lexeme.
    at: usize,
    /// For the next token.
    start: Option<Start>,
    found: Vec<Lexeme>,
}

fn is_keyword(pair: &Pair<Rule>) -> bool {
    format!("{:?}", pair.as_rule()).starts_with("k_")
}

/// How a part of the layout begins, mostly by its shape. `depth` is that of the part that holds it.
fn start_of(pair: &Pair<Rule>, holder: Rule, is_alone: bool, depth: usize, after_block: bool) -> Option<Start> {
    use Rule::*;
    // The clauses of a component stand at the margin.
    let clause = if depth == 0 { 0 } else { depth + 1 };
    // The only item after a keyword or a label may stay on its line.
    let line = if is_alone { Start::Optional } else { Start::Line };
    match pair.as_rule() {
        k_end => Some(Start::Line(depth)),
        k_events | matches | incorporates => Some(Start::Line(clause)),
        datatype | operator => Some(Start::Line(0)),
        case => Some(Start::Line(1)),
        meaning if holder == case => Some(Start::Optional(2)),
        meaning | condition | measure => Some(Start::Optional(1)),
        imports | extends | refines | sees | includes | refines_event | extends_event | synchronises | bounds
        | k_status => Some(Start::Optional(clause)),
        grid_refines | grid_sees | references | grid_refines_event | grid_extends_event | notification | is_alive => {
            Some(Start::Optional(clause))
        }
        k_with if [matches, incorporates].contains(&holder) => Some(Start::Optional(depth + 1)),
        substeps => Some(Start::Optional(depth)),
        statement if [axioms_alone, invariants_alone].contains(&holder) => Some(Start::Line(depth + 1)),
        _ if child(pair, label).is_some() => Some(line(depth + 1)),
        _ if is_block(pair) => Some(if after_block { Start::Paragraph(depth + 1) } else { Start::Line(depth + 1) }),
        _ => pair.clone().into_inner().next().filter(is_keyword).map(|_| line(clause)),
    }
}

fn is_block(pair: &Pair<Rule>) -> bool {
    child(pair, Rule::k_end).is_some()
}

impl Lexer<'_> {
    fn begin(&mut self, pair: &Pair<Rule>, start: Start) {
        self.between(pair.as_span().start(), false);
        self.start.get_or_insert(start);
    }

    fn walk(&mut self, pair: &Pair<Rule>, depth: usize, in_formula: bool) {
        let (rule, parts) = (pair.as_rule(), pair.clone().into_inner().len());
        let in_formula = in_formula || matches!(rule, Rule::formula | Rule::assignment | Rule::declared_type);
        let is_empty_set = rule == Rule::braces && pair.as_str()[1..].trim() == "}";
        if is_empty_set || (parts == 0 && rule != Rule::no_new_deadlocks) {
            return self.token(pair, in_formula);
        }
        if matches!(rule, Rule::application | Rule::image) {
            self.push(1, Kind::Joint, true, None);
        }
        let mut after_block = false;
        for inner in pair.clone().into_inner() {
            self.between(inner.as_span().start(), in_formula);
            let start = if in_formula { None } else { start_of(&inner, rule, parts == 2, depth, after_block) };
            if let Some(start) = start {
                self.begin(&inner, start);
            }
            self.walk(&inner, start.map_or(depth, Start::depth), in_formula);
            after_block = !in_formula && is_block(&inner);
        }
    }

    fn token(&mut self, pair: &Pair<Rule>, in_formula: bool) {
        let written = pair.as_str().trim_end();
        let spellings = match pair.as_rule() {
            Rule::braces => Spellings::of(Op::Empty.readable()),
            Rule::becomes_by_chance => Some(ASSIGNMENTS[3]),
            Rule::is_in => Spellings::of(written),
            _ => Spellings::of(written).filter(|_| in_formula),
        };
        let kind = match (pair.as_rule(), spellings.map(|spellings| spellings.unicode)) {
            (Rule::k_end, _) => Kind::End,
            (Rule::label, _) => Kind::Label,
            (Rule::number, _) => Kind::Number,
            (Rule::open_quote, _) => Kind::Open,
            (Rule::close_quote, _) => Kind::Suffix,
            (Rule::prefix, _) => Kind::Prefix,
            (Rule::is_in, _) => Kind::Infix,
            (Rule::infix, Some("‥")) => Kind::Joint,
            (Rule::infix, Some(",")) => Kind::Suffix,
            (Rule::inverse | Rule::close_round | Rule::close_curly | Rule::close_square, _) => Kind::Suffix,
            (Rule::infix | Rule::becomes | Rule::becomes_member | Rule::becomes_such_that, _) => Kind::Infix,
            (Rule::becomes_by_chance, _) => Kind::Infix,
            (Rule::convergence | Rule::of_type | Rule::of_value, _) => Kind::Keyword,
            _ if !in_formula && is_keyword(pair) => Kind::Keyword,
            _ => Kind::Word,
        };
        if !written.is_empty() {
            self.push(written.len(), kind, in_formula, spellings);
        }
    }

    fn push(&mut self, length: usize, kind: Kind, in_formula: bool, spellings: Option<Spellings>) {
        let start = if kind == Kind::Comment { None } else { self.start.take() };
        self.found.push(Lexeme { range: self.at..self.at + length, kind, start, in_formula, spellings });
        self.at += length;
    }

    /// Reads up to `end` what has no pair of its own: blanks, comments, and the grammar's literal words and brackets.
    fn between(&mut self, end: usize, in_formula: bool) {
        while self.at < end {
            let rest = self.text[self.at..end].trim_start_matches(is_blank);
            self.at = end - rest.len();
            let Some(first) = rest.chars().next() else { return };
            if let Some(length) = comments::length(rest, self.dialect) {
                self.push(length, Kind::Comment, in_formula, None);
                continue;
            }
            let (length, kind) = match first {
                '(' | '[' | '{' => (1, Kind::Open),
                ')' | ']' | '}' | ',' | ';' => (1, Kind::Suffix),
                _ => {
                    let ends_word = |c: char| is_blank(c) || "([{)]},;/\"".contains(c);
                    let width = first.len_utf8();
                    (rest[width..].find(ends_word).map_or(rest.len(), |more| width + more), Kind::Word)
                }
            };
            let arrow = ["→", "-->", "->"].contains(&&rest[..length]).then(|| Spellings::of("→")).flatten();
            self.push(length, kind, in_formula, arrow);
        }
    }
}
