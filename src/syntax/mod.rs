//! Text and Rodin's XML, to one spanned tree.

mod action;
pub mod ast;
mod camillex;
mod claims;
mod comments;
pub mod foreign;
mod formula;
mod grid;
mod keywords;
mod label;
mod layout;
pub mod lexemes;
mod malformed;
mod names;
mod nesting;
mod pairs;
mod patterns;
mod proofs;
mod quoted;
mod text;
mod theorem;
mod theory;
mod tokens;
mod vocabulary;
mod xml;

use pest::iterators::Pair;

use crate::logic::Symbol;
use crate::source::{Diagnostic, FileId, Span};

pub use keywords::starts_clause;
pub use label::may_run_on;
pub use names::{identifier, is_keyword_anywhere, is_layout_word};
pub use text::read_text;
pub use tokens::is_reserved;
pub use vocabulary::{Vocabulary, is_sign, unfit_sign};
pub use xml::{BOUND, PROBABILISTIC, THEORY_PREFIX, read_xml};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/formula.pest"]
#[grammar = "../grammar/component.pest"]
#[grammar = "../grammar/recovery.pest"]
#[grammar = "../grammar/camillex.pest"]
#[grammar = "../grammar/quoted.pest"]
#[grammar = "../grammar/claims.pest"]
#[grammar = "../grammar/proofs.pest"]
#[grammar = "../grammar/patterns.pest"]
#[grammar = "../grammar/grid.pest"]
#[grammar = "../grammar/theory.pest"]
struct Grammar;

/// The ways of writing a model, as far as they read differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// ebprove's own files. A colon after a label is dropped.
    Ebprove,
    /// Camille's and Rossi's `.eventb`. A colon after a label is part of it.
    Camille,
    /// A label runs up to its colon, and the final `end` is optional.
    CamilleX,
    /// A formula in Rodin's XML: no comments, and no ASCII words such as `or` or `NAT`.
    Rodin,
}

/// Reads a predicate or an expression that is the whole of `text`, which is the text of `file`.
pub fn read_formula(
    text: &str,
    file: FileId,
    vocabulary: &Vocabulary,
    diagnostics: &mut Vec<Diagnostic>,
) -> ast::Formula {
    Reader { file, offset: 0, dialect: Dialect::Ebprove, vocabulary, own_words: &[], diagnostics }.lone_formula(text)
}

/// Turns pest's pairs into the tree, and collects what is wrong with them.
struct Reader<'a> {
    file: FileId,
    /// Where in the file the parsed text starts.
    offset: usize,
    dialect: Dialect,
    vocabulary: &'a Vocabulary,
    /// The names that the file declares and that mean something else here or in another notation.
    own_words: &'a [&'a str],
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Reader<'_> {
    /// The span of a pair, without the blanks that pest leaves at its end.
    fn span(&self, pair: &Pair<Rule>) -> Span {
        let start = self.offset + pair.as_span().start();
        Span::new(self.file, start..start + pair.as_str().trim_end().len())
    }

    /// The span of a pair up to its last token, so without a trailing comment.
    fn extent(&self, pair: &Pair<Rule>) -> Span {
        let mut last = pair.clone();
        while let Some(inner) = last.clone().into_inner().next_back() {
            last = inner;
        }
        Span { end: self.span(&last).end, ..self.span(pair) }
    }

    fn name(&self, pair: &Pair<Rule>) -> ast::Name {
        ast::Name { text: Symbol::new(&tokens::plain_name(pair.as_str())), span: self.span(pair) }
    }

    fn error(&mut self, code: &'static str, span: Span, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(code, span, message));
    }
}

/// The children of a pair that match a rule.
fn children<'i>(pair: &Pair<'i, Rule>, rule: Rule) -> impl Iterator<Item = Pair<'i, Rule>> + use<'i> {
    pair.clone().into_inner().filter(move |child| child.as_rule() == rule)
}

fn child<'i>(pair: &Pair<'i, Rule>, rule: Rule) -> Option<Pair<'i, Rule>> {
    children(pair, rule).next()
}

/// The runs of letters, digits and `_` in a text, each with its offset.
fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let all = text.split(|c| !is_word_character(c)).filter(|word| !word.is_empty());
    all.map(move |word| (word.as_ptr().addr() - text.as_ptr().addr(), word))
}

fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each message, with its help.
    fn complaints(text: &str) -> Vec<String> {
        let (file, mut found) = (crate::source::Sources::default().add("", None, text.into()), Vec::new());
        read_text(text, file, Dialect::Ebprove, &Vocabulary::default(), &mut found);
        found.into_iter().map(|error| format!("{}; {}", error.message, error.help.unwrap_or_default())).collect()
    }

    #[test]
    fn a_label_starts_no_comment() {
        assert_eq!(complaints("proofs M @enter/* use a @*/inv1/* use b end"), [""; 0]);
        assert_eq!(complaints("proofs M @enter/* use a end /* open"), ["this comment has no `*/`; "]);
    }

    #[test]
    fn a_misspelt_then_is_one_error() {
        let text = "machine M events event e where @g x > 0 than @a x ≔ 1 end end";
        assert_eq!(complaints(text), ["unexpected `than`; did you mean `then`?"]);
    }
}
