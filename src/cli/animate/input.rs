//! Where commands come from: a terminal, with history and completion, or a pipe.

use std::io::{self, BufRead, IsTerminal, Read};

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::DefaultHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context, Editor, Helper};

/// The most bytes in a line from a pipe.
const LINE: u64 = 1 << 20;

pub(super) enum Input {
    Terminal(Box<Editor<Words, DefaultHistory>>),
    Pipe,
}

/// The words that can start a line, and those that can follow.
pub(super) struct Words([Vec<String>; 2]);

impl Words {
    /// Where the last word of a text starts, and what it can become.
    fn after(&self, text: &str) -> (usize, Vec<String>) {
        let start = text.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let known = &self.0[usize::from(!text[..start].trim().is_empty())];
        let fitting: indexmap::IndexSet<&String> =
            known.iter().filter(|word| word.starts_with(&text[start..])).collect();
        (start, fitting.into_iter().cloned().collect())
    }
}

impl Completer for Words {
    type Candidate = String;

    fn complete(&self, line: &str, end: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.after(&line[..end]))
    }
}

impl Hinter for Words {
    type Hint = String;
}

impl Highlighter for Words {}
impl Validator for Words {}
impl Helper for Words {}

impl Input {
    pub fn new(words: [Vec<String>; 2]) -> Input {
        let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
        let is_watched = io::stdin().is_terminal() && io::stdout().is_terminal();
        let Some(Ok(mut editor)) = is_watched.then(|| Editor::with_config(config)) else { return Input::Pipe };
        editor.set_helper(Some(Words(words)));
        Input::Terminal(Box::new(editor))
    }

    /// `None` at the end.
    pub fn line(&mut self) -> io::Result<Option<String>> {
        let Input::Terminal(editor) = self else {
            let mut line = String::new();
            return match io::stdin().lock().take(LINE).read_line(&mut line)? as u64 {
                LINE => Err(io::Error::other("a line is longer than 1 MiB")),
                length => Ok((length > 0).then(|| line.trim_start_matches('\u{feff}').trim().to_owned())),
            };
        };
        match editor.readline("> ") {
            Ok(line) => Ok(Some(line)),
            Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
            Err(ReadlineError::Eof) => Ok(None),
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Words;

    #[test]
    fn a_word_is_completed_by_its_place() {
        let words = Words([vec!["enter".into(), "eval".into(), "why".into()], vec!["enter".into(), "entered".into()]]);
        assert_eq!(words.after(" e"), (1, vec!["enter".into(), "eval".into()]));
        assert_eq!(words.after("eval ¬(e"), (8, vec!["enter".into(), "entered".into()]));
    }
}
