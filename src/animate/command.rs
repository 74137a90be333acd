//! The commands of the prompt.

use std::path::PathBuf;

use crate::logic::Term;

/// Each with its arguments, and what it does.
pub const COMMANDS: [(&str, &str, &str); 12] = [
    ("do", "EVENT [x = E, … | PREDICATE]", "Make a step. `do` can be left out, and a number chooses from the list"),
    ("state", "", "Show the state and the enabled events"),
    ("events", "[EVENT]", "List all the ways in which events can happen"),
    ("why", "EVENT [x = E, … | PREDICATE]", "Say why an event is disabled"),
    ("eval", "FORMULA", "Give the value of an expression or a predicate"),
    ("undo", "[N]", "Take back a step, or N"),
    ("random", "[N]", "Make a random step, or N, and stop at a failure"),
    ("trace", "", "List the steps so far"),
    ("save", "FILE", "Write them as FILE.json, for ProB as FILE.prob2trace, or as the picture FILE.svg"),
    ("load", "FILE", "Replay a trace, and go on from its end"),
    ("help", "", "Show this list"),
    ("quit", "", "Leave"),
];
/// The most steps of one `random`.
const STEPS: usize = 100_000;

pub enum Command<'a> {
    /// A blank line or a comment.
    Nothing,
    /// An event's name, and what follows it.
    Do(&'a str),
    Choose(usize),
    State,
    Events(&'a str),
    Why(&'a str),
    Eval(&'a str),
    Undo(usize),
    Random(usize),
    Trace,
    Save(PathBuf),
    Load(PathBuf),
    Help,
    Quit,
}

impl Command<'_> {
    pub fn parse(line: &str) -> Result<Command<'_>, String> {
        let line = line.trim();
        let (word, rest) = line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()));
        let count = || match rest {
            "" => Ok(1),
            _ => rest
                .parse()
                .ok()
                .filter(|count| *count <= STEPS)
                .ok_or(format!("`{word}` takes a number of steps, up to {STEPS}")),
        };
        Ok(match (word, rest) {
            _ if line.is_empty() || line.starts_with('#') || line.starts_with("//") => Command::Nothing,
            ("state", "") => Command::State,
            ("trace", "") => Command::Trace,
            ("help", "") => Command::Help,
            ("quit" | "exit", "") => Command::Quit,
            ("events", _) => Command::Events(rest),
            ("undo", _) => Command::Undo(count()?),
            ("random", _) => Command::Random(count()?),
            ("do" | "why" | "eval" | "save" | "load", "") | ("state" | "trace" | "help" | "quit", _) => {
                let arguments = COMMANDS.iter().find(|command| command.0 == word).map_or("", |command| command.1);
                return Err(format!("expected `{}`", format!("{word} {arguments}").trim_end()));
            }
            ("do", _) => rest.parse().map_or(Command::Do(rest), Command::Choose),
            ("why", _) => Command::Why(rest),
            ("eval", _) => Command::Eval(rest),
            ("save", _) => Command::Save(rest.into()),
            ("load", _) => Command::Load(rest.into()),
            _ => line.parse().map_or(Command::Do(line), Command::Choose),
        })
    }
}

/// The predicates in what follows an event's name: `P`, `where P`, or `x = E, y = F` with or without brackets.
pub fn conditions<'a>(text: &'a str, names: &[Term]) -> Vec<&'a str> {
    let text = text.trim();
    let text = text.strip_prefix("where").filter(|rest| rest.starts_with([' ', '('])).map_or(text, str::trim);
    let depths = |text: &'a str| {
        text.char_indices().scan(0, |depth: &mut i64, (at, c)| {
            *depth += i64::from("([{".contains(c)) - i64::from(")]}".contains(c));
            Some((at, c, *depth))
        })
    };
    let inner = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let text = inner.filter(|inner| depths(inner).all(|(.., depth)| depth >= 0)).unwrap_or(text);
    let starts_one = |rest: &str| {
        rest.split_once('=').is_some_and(|(name, _)| names.iter().any(|known| known.to_string() == name.trim()))
    };
    let commas = depths(text).filter(|(at, c, depth)| *c == ',' && *depth == 0 && starts_one(&text[at + 1..]));
    let (mut parts, mut start) = (Vec::new(), 0);
    for end in commas.map(|(at, ..)| at).chain([text.len()]) {
        parts.push(text[start..end].trim());
        start = end + 1;
    }
    if parts == [""] { Vec::new() } else { parts }
}
