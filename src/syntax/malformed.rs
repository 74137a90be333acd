//! Saying what is wrong with text that the grammar does not accept.

use pest::Parser;
use pest::error::InputLocation;
use pest::iterators::{Pair, PairsBuilder};

use super::ast::{Assignment, Formula, FormulaKind, Name};
use super::formula::{Parsed, refuse};
use super::pairs::{first_token, symbols};
use super::tokens::{self, Sign};
use super::{Dialect, Grammar, Reader, Rule, child, foreign, is_word_character, keywords, words};
use crate::source::{Diagnostic, Span, nearest};

/// Characters that resemble more than one operator, or none exactly, with what was probably meant.
const LOOK_ALIKES: &[(&str, &str)] = &[
    ("—‒‐‑", "the minus sign is `−` (ASCII `-`)"),
    ("‘´`", "a prime is `'`, directly after a name"),
    ("'’′", "a prime stands directly after a name"),
    ("…⋯", "an interval is written `a ‥ b` (ASCII `a .. b`)"),
    ("⊕", "override is `<+`, and probabilistic choice is `⊕|`"),
    ("⊇⊃", "swap the operands and use `⊆` or `⊂`"),
    ("∋", "swap the operands and use `∈`"),
    ("≡", "equality is `=` and equivalence is `⇔`"),
    ("≙≜", "equality is `=`"),
    ("←", "assignment is `≔` (ASCII `:=`)"),
    ("⋀", "conjunction is `∧` (ASCII `&`)"),
    ("⋁", "disjunction is `∨` (ASCII `or`)"),
    ("│ǀ∤", "the bar is `∣` (ASCII `|`)"),
    ("⊲⊳◀▶", "the restrictions are `◁` and `▷`, and the subtractions `⩤` and `⩥`"),
    ("✕⨯", "the Cartesian product is `×` (ASCII `**`), and multiplication `∗` (ASCII `*`)"),
    ("≔", "an assignment belongs in an action, after `then`; equality is `=`"),
    ("⇐⟸", "swap the operands and use `⇒`"),
    ("²³", "a power is written `x ^ 2`"),
    ("＝", "equality is `=`"),
    ("\u{338}", "this stroke was parted from its sign: write `≠`, `∉`, `⊈` or `⊄`"),
    ("\u{ad}\u{200c}\u{200d}\u{200e}\u{200f}\u{2060}\u{1a}", "this character is invisible; delete it"),
    ("\u{fffd}", "the character was lost when the file was saved or copied"),
];

/// The sign at an offset, or one that began a character before it, with its offset and what was meant by it.
fn meant(text: &str, at: usize, dialect: Dialect) -> Option<(usize, &str, &'static str)> {
    let token = first_token(&text[at..]);
    let is_interval = |inside: &str| inside.contains("..") || inside.contains('‥');
    match token {
        "\"" if dialect == Dialect::CamilleX => {
            return Some((at, token, "a formula or a comment in quotes needs a `\"` at each end"));
        }
        "[" if text[at..].split(']').next().is_some_and(is_interval) => {
            return Some((at, token, "an interval has no brackets: write `0‥5` (ASCII `0..5`)"));
        }
        _ => {}
    }
    let earlier = text[..at].char_indices().next_back().map_or(at, |(start, _)| start);
    let place = |sign: &str| {
        [earlier, at].into_iter().find(|start| text[*start..].starts_with(sign) && start + sign.len() > at)
    };
    let mut signs = foreign::SIGNS.iter().flat_map(|(signs, help)| signs.split(' ').map(move |sign| (sign, *help)));
    let look_alike = LOOK_ALIKES.iter().find(|(characters, _)| characters.contains(token));
    look_alike.map(|row| (at, token, row.1)).or_else(|| signs.find_map(|(sign, help)| Some((place(sign)?, sign, help))))
}

const ASSIGNS: &[&str] = &["≔", ":=", ":∈", "::", ":∣", ":|", "⊕", "(+)"];

/// The keywords that a slip after a formula may have been meant for.
pub(super) const AFTER_FORMULA: &[&str] =
    &["then", "where", "with", "end", "event", "events", "invariants", "variant", "axioms", "theorem"];

impl Reader<'_> {
    /// Whether a statement ends in a misspelt `then` or is an assignment, so that what follows it are actions.
    pub(super) fn ends_the_guards(&self, statement: &Pair<Rule>) -> bool {
        child(statement, Rule::junk).is_some_and(|junk| {
            nearest(last_word(junk.as_str()), AFTER_FORMULA.iter().copied()) == Some("then")
                || Grammar::parse(Rule::text_assignment, junk.as_str()).is_ok()
        })
    }

    /// Reports the error, and stands in for the formula.
    pub(super) fn unreadable(&mut self, error: Diagnostic, text: &str, span: Span) -> Formula {
        self.diagnostics.push(error);
        Formula::new(FormulaKind::Unreadable(symbols(text).collect()), span)
    }

    /// A formula that is the whole of `text`.
    pub(super) fn lone_formula(&mut self, text: &str) -> Formula {
        let rule = if self.dialect == Dialect::Rodin { Rule::xml_predicate } else { Rule::text_predicate };
        match self.parse_alone(rule, text) {
            Ok(pair) => self.formula(pair),
            Err(error) => self.unreadable(*error, text, self.range(0, text.len())),
        }
    }

    /// Applies a rule to the whole of `text`, which starts at the reader's offset.
    pub(super) fn parse_alone<'i>(&self, rule: Rule, text: &'i str) -> Parsed<Pair<'i, Rule>> {
        self.check_nesting(text)?;
        let marked = self.vocabulary.marked(text, self.dialect);
        let parsed = if marked == text {
            Grammar::parse(rule, text)
        } else {
            Grammar::parse(rule, &marked).map(|pairs| keywords::copy(pairs, PairsBuilder::new(text)).build())
        };
        let failed_at = match parsed {
            Ok(pairs) => match pairs.peek() {
                Some(pair) => return self.check_last_comment(text, &pairs).map(|()| pair),
                None => 0,
            },
            Err(error) => match error.location {
                InputLocation::Pos(at) | InputLocation::Span((at, _)) => at,
            },
        };
        Err(Box::new(self.explain(text, failed_at, matches!(rule, Rule::text_assignment | Rule::xml_assignment))))
    }

    /// Why the text after a label is not a formula. It stands in for one.
    pub(super) fn junk_formula(&mut self, junk: &Pair<Rule>, label: Span) -> Formula {
        let error = self.junk_error(junk, label);
        self.unreadable(error, junk.as_str(), self.span(junk))
    }

    pub(super) fn junk_error(&mut self, junk: &Pair<Rule>, label: Span) -> Diagnostic {
        match self.at(junk).parse_junk(Rule::text_predicate, junk, label) {
            Err(error) => *error,
            Ok(_) => self.out_of_place(junk),
        }
    }

    /// The error for junk that is a formula when read alone.
    pub(super) fn out_of_place(&self, junk: &Pair<Rule>) -> Diagnostic {
        let error = Diagnostic::error("syntax", self.span(junk), "expected a label or a keyword after this formula");
        match self.dialect {
            Dialect::CamilleX => {
                error.help("in a file with formulas in quotes, each needs them, with no comment inside")
            }
            Dialect::Ebprove | Dialect::Camille | Dialect::Rodin => error,
        }
    }

    /// The assignment that the grammar could not take where it stands, or why there is none.
    pub(super) fn junk_assignment(&mut self, junk: &Pair<Rule>, label: Span) -> Parsed<(Vec<Name>, Assignment)> {
        let mut inner = self.at(junk);
        let assignment = inner.parse_junk(Rule::text_assignment, junk, label)?;
        inner.assignment(&assignment)
    }

    /// A reader for the text of a pair alone.
    pub(super) fn at(&mut self, pair: &Pair<Rule>) -> Reader<'_> {
        Reader { offset: self.offset + pair.as_span().start(), diagnostics: self.diagnostics, ..*self }
    }

    fn parse_junk<'i>(&self, rule: Rule, junk: &Pair<'i, Rule>, label: Span) -> Parsed<Pair<'i, Rule>> {
        if junk.as_str().trim().is_empty() {
            return refuse("syntax", label, "expected a formula after this");
        }
        self.parse_alone(rule, junk.as_str())
    }

    /// An error for a command of TeX or TLA+, such as `\in`, in a text that starts at `start` and cannot be read.
    pub(super) fn backslash_word(&self, text: &str, start: usize) -> Option<Diagnostic> {
        let mut commands = words(text).filter(|(at, _)| text[..*at].ends_with('\\'));
        let (at, word, help) = commands.find_map(|(at, word)| Some((at, word, foreign::command(word)?)))?;
        let span = self.range(start + at - 1, start + at + word.len());
        Some(Diagnostic::error("syntax", span, format!("unexpected `\\{word}`")).help(help))
            .filter(|_| self.dialect != Dialect::Rodin)
    }

    /// An error for a keyword of another notation, just before the place where reading failed or at it.
    fn foreign_word(&self, text: &str, failed_at: usize) -> Option<Diagnostic> {
        let (previous, next) = (last_word(&text[..failed_at]), first_token(&text[failed_at..]));
        let previous_at = text[..failed_at].trim_end().len() - previous.len();
        let conditional = words(text).find(|(_, word)| *word == "if" && next == "then");
        let (at, word, help) = conditional
            .into_iter()
            .chain([(previous_at, previous)])
            .find_map(|(at, word)| Some((at, word, foreign::opening_word(word)?)))
            .or_else(|| Some((failed_at, next, foreign::joining_word(next)?)))?;
        let error = Diagnostic::error("syntax", self.range(at, at + word.len()), format!("unexpected `{word}`"));
        Some(error.help(help)).filter(|_| !self.own_words.contains(&word) && self.dialect != Dialect::Rodin)
    }

    pub(super) fn range(&self, start: usize, end: usize) -> Span {
        Span::new(self.file, self.offset + start..self.offset + end)
    }

    fn explain(&self, text: &str, failed_at: usize, is_assignment: bool) -> Diagnostic {
        let (before, rest) = text.split_at(failed_at);
        let word = first_token(rest.trim_start());
        let start = text.len() - rest.trim_start().len();
        if let Some(error) = self.backslash_word(text, 0).or_else(|| self.foreign_word(text, start)) {
            return error;
        }
        let here = self.range(start, start + word.len());
        let open = open_brackets(before).pop();
        let unclosed = |at: usize| {
            let message = format!("this `{}` is never closed", &text[at..=at]);
            let closer = [("(", ")"), ("[", "]"), ("{", "}")].into_iter().find(|pair| *pair.0 == text[at..=at]);
            Diagnostic::error("unclosed-bracket", self.range(at, at + 1), message)
                .help(format!("add the missing `{}`", closer.map_or(")", |pair| pair.1)))
        };
        let after_operand = before.trim_end().ends_with(|c: char| c.is_alphanumeric() || ")]}'_∅⊤⊥∼~".contains(c));
        let assigns = ASSIGNS.iter().any(|sign| before.contains(sign));
        match (word, open) {
            ("" | ")" | "]" | "}", Some(at)) if after_operand => unclosed(at),
            (")" | "]" | "}", None) => {
                Diagnostic::error("unclosed-bracket", here, format!("this `{word}` closes nothing"))
                    .help("remove it, or add its partner")
            }
            ("", _) if text.trim().is_empty() => Diagnostic::error("syntax", here, "the formula is empty"),
            ("", _) if is_assignment && !assigns => {
                Diagnostic::error("syntax", self.range(0, text.trim_end().len()), "an action must assign a variable")
                    .help("write `x ≔ E` (ASCII `:=`), `x :∈ S` or `x :∣ P`")
            }
            ("", _) => {
                let last = before.trim_end().char_indices().next_back().map_or(0, |(at, _)| at);
                let error = Diagnostic::error(
                    "syntax",
                    self.range(last, before.trim_end().len()),
                    "the formula ends too early",
                );
                if is_assignment && after_operand {
                    error.help("each outcome is written `value @ weight`")
                } else if before.trim_end().ends_with([';', ',', '.']) || before.trim_end().ends_with("||") {
                    error.help("nothing stands between items: the next label or keyword ends this one")
                } else {
                    error
                }
            }
            _ if is_assignment && assigns && ASSIGNS.iter().any(|sign| text[start..].starts_with(sign)) => {
                Diagnostic::error("syntax", here, "an action has one assignment")
                    .help("give each a label of its own; the actions of an event happen at once")
            }
            _ => {
                let error = Diagnostic::error("syntax", here, format!("unexpected {}", shown(word)));
                match meant(text, start, self.dialect) {
                    Some((at, sign, help)) => Diagnostic::error(
                        "syntax",
                        self.range(at, at + sign.len()),
                        format!("unexpected {}", shown(sign)),
                    )
                    .help(help),
                    None if tokens::sign(last_word(before)).is_some_and(Sign::needs_operand) => {
                        error.help(format!("an operand goes in parentheses: `{}(…)`", last_word(before)))
                    }
                    None if after_operand && word.starts_with(char::is_alphanumeric) => {
                        let error = error.help("an operator, a label or a keyword is missing before it");
                        error.suggest(
                            word,
                            if self.dialect == Dialect::Rodin { &[] } else { AFTER_FORMULA }.iter().copied(),
                        )
                    }
                    None => error,
                }
            }
        }
    }
}

fn last_word(text: &str) -> &str {
    text.trim_end().rsplit(|c| !is_word_character(c)).next().unwrap_or_default()
}

/// A token for a message, with the code point of a character that may be hard to tell.
pub(super) fn shown(token: &str) -> String {
    match token.chars().next() {
        Some(c) if c.is_control() => format!("character U+{:04X}", c as u32),
        Some(c) if !c.is_ascii() && !is_word_character(c) => format!("`{token}` (U+{:04X})", c as u32),
        _ => format!("`{token}`"),
    }
}

/// The offsets of the brackets still open at the end of `text`.
fn open_brackets(text: &str) -> Vec<usize> {
    let mut open = Vec::new();
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'(' | b'[' | b'{' => open.push(at),
            b')' | b']' | b'}' => drop(open.pop()),
            _ => {}
        }
    }
    open
}
