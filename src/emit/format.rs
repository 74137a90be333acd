//! The standard layout of a text file. Only blanks change and, on request, how operators are spelled.

use rustc_hash::FxHashMap;

use crate::load::{Project, not_a_model};
use crate::logic::Op;
use crate::model::{Component, Model};
use crate::source::{Diagnostic, FileId, Span, has_errors};
use crate::syntax::lexemes::{Kind, Lexeme, Spellings, Start, lexemes};
use crate::syntax::{Dialect, Vocabulary, read_text};

pub(super) const INDENT: usize = 2;
/// Comments at the ends of neighbouring lines are aligned, but not with a line longer than this.
const ALIGNED_WIDTH: usize = 80;
/// Formulas are not aligned with a label longer than this.
const ALIGNED_LABEL: usize = 24;
const TAB_WIDTH: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    #[default]
    AsWritten,
    Unicode,
    Ascii,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    pub notation: Notation,
    /// Whether `ℝ` and `REAL` are known to mean the reals, which they do unless the model declares one of them.
    pub reals: bool,
}

impl Layout {
    /// For a file of this model.
    pub fn within(notation: Notation, project: &Project, model: &Model) -> Layout {
        let (unicode, ascii) = Op::Reals.spellings();
        let mut declared = model.references.iter().map(|reference| project.sources.text(reference.declaration));
        let is_declared = declared.any(|name| [unicode, ascii].contains(&name.trim_matches('`')));
        Layout { notation, reals: !is_declared && !model.components.iter().any(Component::is_faulty) }
    }
}

/// The text of `file` in the standard layout, or the errors that keep it from being read.
pub fn format(
    text: &str,
    file: FileId,
    dialect: Dialect,
    vocabulary: &Vocabulary,
    layout: Layout,
) -> Result<String, Vec<Diagnostic>> {
    let read = |text: &str| {
        let mut diagnostics = Vec::new();
        read_text(text, file, dialect, vocabulary, &mut diagnostics);
        if has_errors(&diagnostics) {
            Err(diagnostics)
        } else {
            Ok(Text::new(text, lexemes(text, dialect, vocabulary), layout))
        }
    };
    if let Some(error) = not_a_model(text, file, false) {
        return Err(vec![error]);
    }
    let before = read(text)?;
    let formatted = before.laid_out(text);
    match read(&formatted) {
        Ok(after) if after.tokens().eq(before.tokens()) => Ok(formatted),
        _ => {
            let message = "this file would read differently in the standard layout, so it is left as it is";
            Err(vec![Diagnostic::error("cannot-format", Span::new(file, 0..0), message)])
        }
    }
}

/// Lexemes, each with the spelling that it is to have.
struct Text(Vec<(Lexeme, String)>);

impl Text {
    fn new(text: &str, lexemes: Vec<Lexeme>, layout: Layout) -> Text {
        let (unicode, ascii) = Op::Reals.spellings();
        let spell = |lexeme: Lexeme| {
            let written = &text[lexeme.range.clone()];
            let is_reals = layout.reals && lexeme.in_formula && [unicode, ascii].contains(&written);
            let spelled =
                match (layout.notation, if is_reals { Some(Spellings { unicode, ascii }) } else { lexeme.spellings }) {
                    (Notation::Unicode, Some(spellings)) => spellings.unicode.to_owned(),
                    (Notation::Ascii, Some(spellings)) => spellings.ascii.to_owned(),
                    (Notation::Ascii | Notation::Unicode, None) if lexeme.in_formula && lexeme.kind == Kind::Word => {
                        written.replace(['’', '′'], "'")
                    }
                    _ => written.to_owned(),
                };
            (lexeme, spelled)
        };
        Text(lexemes.into_iter().map(spell).collect())
    }

    /// All that the layout must keep.
    fn tokens(&self) -> impl Iterator<Item = (Kind, Option<Start>, &str)> {
        self.0.iter().map(|(lexeme, spelled)| (lexeme.kind, lexeme.start, spelled.as_str()))
    }

    /// The blanks before each formula, by its offset. Where the author has padded a label in a clause, all the formulas
    /// of that clause are aligned.
    fn padding(&self, source: &str) -> FxHashMap<usize, usize> {
        let starts = self.0.windows(2).filter(|pair| pair[0].0.start.is_some());
        let items: Vec<_> = starts.map(|pair| (&pair[0].0, width(&pair[0].1), &pair[1].0)).collect();
        let mut padding = FxHashMap::default();
        for clause in items.chunk_by(|a, b| a.0.start.map(Start::depth) == b.0.start.map(Start::depth)) {
            let gap = |label: &Lexeme, next: &Lexeme| &source[label.range.end..next.range.start];
            let labelled = clause.iter().filter(|(first, width, next)| {
                let is_followed = next.kind != Kind::Comment && !matches!(next.start, Some(Start::Line(_)));
                first.kind == Kind::Label
                    && *width <= ALIGNED_LABEL
                    && is_followed
                    && !gap(first, next).contains(['\n', '\r'])
            });
            if labelled.clone().any(|(label, _, next)| gap(label, next).len() > 1) {
                let widest = labelled.clone().map(|(_, width, _)| *width).max().unwrap_or(0);
                padding.extend(labelled.map(|(_, width, next)| (next.range.start, widest + 1 - width)));
            }
        }
        padding
    }

    fn laid_out(&self, source: &str) -> String {
        let mut page = Page {
            source,
            padding: self.padding(source),
            lines: Vec::new(),
            margin: 0,
            anchor: None,
            previous: None,
            blank_is_due: false,
        };
        for group in self.0.split_inclusive(|(lexeme, _)| lexeme.kind != Kind::Comment) {
            let token = group.last().map(|(lexeme, _)| lexeme).filter(|lexeme| lexeme.kind != Kind::Comment);
            page.blank_is_due = matches!(token.and_then(|token| token.start), Some(Start::Paragraph(_)));
            for (lexeme, spelled) in group {
                if lexeme.kind == Kind::Comment {
                    page.comment(lexeme, spelled, token)
                } else {
                    page.token(lexeme, spelled)
                }
                page.previous = Some((lexeme, spelled));
            }
        }
        let first_ending = source.find(['\r', '\n']).map_or("", |at| &source[at..]);
        page.finish(["\r\n", "\r"].into_iter().find(|ending| first_ending.starts_with(ending)).unwrap_or("\n"))
    }
}

#[derive(Default)]
struct Line<'a> {
    /// Empty on a blank line, and on one that continues the comment at the end of the line before.
    code: String,
    /// The comment at its end, and the offset of that in the source.
    comment: Option<(&'a str, usize)>,
}

struct Page<'a> {
    source: &'a str,
    padding: FxHashMap<usize, usize>,
    lines: Vec<Line<'a>>,
    /// The indentation of the clause or item being written.
    margin: usize,
    /// Its first token after keywords and labels: the offset in the source, and the column on the page.
    anchor: Option<(usize, usize)>,
    previous: Option<(&'a Lexeme, &'a str)>,
    blank_is_due: bool,
}

impl<'a> Page<'a> {
    fn token(&mut self, token: &Lexeme, spelled: &str) {
        let is_broken = self.line_breaks(token) > 0;
        if is_broken || matches!(token.start, Some(Start::Line(_) | Start::Paragraph(_))) {
            self.new_line(token, self.indentation(token));
        } else {
            let blanks = self.padding.get(&token.range.start).copied().unwrap_or(self.is_spaced(token).into());
            self.append(&" ".repeat(blanks));
        }
        if let Some(start) = token.start {
            (self.margin, self.anchor) = (start.depth() * INDENT, None);
        }
        if self.anchor.is_none() && !matches!(token.kind, Kind::Keyword | Kind::Label | Kind::End) {
            self.anchor = Some((token.range.start, self.lines.last().map_or(0, |line| width(&line.code))));
        }
        self.append(spelled);
    }

    fn comment(&mut self, comment: &Lexeme, text: &'a str, next: Option<&Lexeme>) {
        let at_end = Some((text, comment.range.start));
        let indentation = match next {
            Some(token) if token.kind == Kind::End => self.margin.max(self.indentation(token)),
            Some(token) => self.indentation(token),
            None => 0,
        };
        let above = self.lines.last().and_then(|line| line.comment).map(|(_, offset)| offset);
        let continues = |above| {
            let column = self.column(comment.range.start);
            column == self.column(above) && column > indentation
        };
        match self.line_breaks(comment) {
            0 => {
                self.append("");
                self.lines.last_mut().into_iter().for_each(|line| line.comment = at_end);
            }
            1 if above.is_some_and(continues) => self.lines.push(Line { code: String::new(), comment: at_end }),
            _ => {
                self.new_line(comment, indentation);
                self.append(text);
            }
        }
    }

    /// Where a token stands if it starts a line. A formula's later lines keep their place relative to its first.
    fn indentation(&self, token: &Lexeme) -> usize {
        let least = self.margin + INDENT;
        match (token.start, self.anchor) {
            (Some(start), _) => start.depth() * INDENT,
            (None, None) => least,
            (None, Some((offset, column))) if token.in_formula => {
                (column + self.column(token.range.start)).saturating_sub(self.column(offset)).max(least)
            }
            (None, Some((_, column))) => column.max(least),
        }
    }

    fn is_spaced(&self, token: &Lexeme) -> bool {
        let Some((previous, spelled)) = self.previous else { return false };
        let was_spaced = previous.range.end < token.range.start;
        match (previous.kind, token.kind) {
            (Kind::Comment | Kind::Label, _) => true,
            (Kind::Open | Kind::Joint, _) | (_, Kind::Suffix | Kind::Joint) => false,
            // `−1` is a literal, and `− 1` an operator and its operand.
            (Kind::Prefix, Kind::Number) if was_spaced => true,
            (Kind::Prefix, _) => spelled.ends_with(|c: char| c.is_ascii_alphabetic()),
            _ => {
                was_spaced
                    || spelled == ","
                    || token.spellings.is_some()
                    || previous.spellings.is_some()
                    || token.in_formula && previous.in_formula
            }
        }
    }

    /// How many lines end between the last lexeme and this one. The first lexeme starts a line.
    fn line_breaks(&self, lexeme: &Lexeme) -> usize {
        let Some((previous, _)) = self.previous else { return 1 };
        let gap = &self.source[previous.range.end..lexeme.range.start];
        gap.matches('\n').count().max(gap.matches('\r').count())
    }

    fn column(&self, offset: usize) -> usize {
        width(&self.source[..offset])
    }

    fn new_line(&mut self, first: &Lexeme, indentation: usize) {
        let wants_blank = std::mem::take(&mut self.blank_is_due) || self.line_breaks(first) > 1;
        if wants_blank && !self.lines.is_empty() {
            self.lines.push(Line::default());
        }
        self.lines.push(Line { code: " ".repeat(indentation), comment: None });
    }

    fn append(&mut self, text: &str) {
        let Some(line) = self.lines.last_mut() else { return };
        // A comment with more after it is no longer at the end of its line.
        if let Some((comment, _)) = line.comment.take() {
            line.code.extend([" ", comment]);
        }
        line.code.push_str(text);
    }

    fn finish(self, ending: &str) -> String {
        let mut out = String::new();
        for run in self.lines.chunk_by(|a, b| a.comment.is_some() && b.comment.is_some()) {
            let aligned = run.iter().map(|line| width(&line.code)).filter(|width| *width <= ALIGNED_WIDTH).max();
            let mut column = 0;
            for line in run {
                out.push_str(&line.code);
                if let Some((comment, _)) = line.comment {
                    if !line.code.is_empty() {
                        column = width(&line.code).max(aligned.unwrap_or(0)) + 1;
                    }
                    out.extend([&" ".repeat(column - width(&line.code)), comment]);
                }
                out.push_str(ending);
            }
        }
        out
    }
}

/// The columns that the last line of a text takes.
pub(super) fn width(text: &str) -> usize {
    let line = text.rsplit(['\n', '\r']).next().unwrap_or_default();
    line.chars().fold(0, |column, c| if c == '\t' { (column / TAB_WIDTH + 1) * TAB_WIDTH } else { column + 1 })
}
