//! Another SMT-LIB solver, run once for each query.

use std::process::Command;
use std::time::{Duration, Instant};

use super::group::Group;
use super::{Answer, Stop, faults};

/// A command that reads SMT-LIB on its standard input.
#[derive(Clone, Debug)]
pub struct External {
    pub command: String,
    words: Vec<String>,
    /// It may be a Z3 with known faults.
    pub(super) is_suspect: bool,
}

impl External {
    /// Splits the command as a shell would, and tries it on two small queries.
    pub fn new(command: &str) -> Result<External, String> {
        let mut words = shlex::split(command).filter(|words| !words.is_empty()).ok_or("it is not a command")?;
        if let [program] = &words[..] {
            // Alone, the two best-known solvers would not read their standard input as SMT-LIB.
            match std::path::Path::new(program).file_stem().and_then(|stem| stem.to_str()) {
                Some("z3") => words.push("-in".into()),
                Some("cvc5" | "cvc4") => words.extend(["--lang=smt2".into(), "--full-saturate-quant".into()]),
                _ => {}
            }
        }
        let external = External { command: command.to_owned(), words, is_suspect: true };
        let end = Instant::now() + Duration::from_secs(20);
        let is_late = || Instant::now() > end;
        let ask = |text| external.check(text, &is_late);
        match (ask("(assert false)\n"), ask("(assert true)\n")) {
            (Answer::Unsat, Answer::Sat(_)) => {
                Ok(External { is_suspect: !external.shows_no_known_fault(&is_late), ..external })
            }
            (Answer::Unknown(Stop::Failed(why)), _) => Err(why),
            _ => Err("it does not answer SMT-LIB on its standard input".into()),
        }
    }

    /// Whether it names itself, and as no solver with known faults. A wrapper or a link can hide an old Z3.
    fn shows_no_known_fault(&self, must_stop: &dyn Fn() -> bool) -> bool {
        let info = |key: &str| {
            let line = self.first_line(format!("(get-info :{key})\n(exit)\n"), must_stop).ok()?;
            let value = line.strip_prefix(&format!("(:{key}"))?.trim().strip_prefix('"')?;
            Some(value.split('"').next()?.to_lowercase())
        };
        match info("name") {
            Some(name) if name.contains("z3") => info("version").is_some_and(|version| !faults::is_faulty(&version)),
            name => name.is_some(),
        }
    }

    pub(super) fn check(&self, text: &str, must_stop: &dyn Fn() -> bool) -> Answer {
        // Anything before the answer may mean that part of the query was skipped or misread.
        match self.first_line(format!("(set-logic ALL)\n{text}(check-sat)\n(exit)\n"), must_stop).as_deref() {
            Ok("unsat") => Answer::Unsat,
            Ok("sat") => Answer::Sat(Default::default()),
            Ok("unknown" | "timeout") | Err(Stop::Deadline) => Answer::Unknown(Stop::GaveUp),
            Ok(other) => {
                Answer::Unknown(self.failed(&format!("said: {}", other.chars().take(200).collect::<String>())))
            }
            Err(stop) => Answer::Unknown(stop.clone()),
        }
    }

    /// Runs the command on a script, up to the first line that is no comment or acknowledgement.
    fn first_line(&self, script: String, must_stop: &dyn Fn() -> bool) -> Result<String, Stop> {
        let mut group = Group::start(Command::new(&self.words[0]).args(&self.words[1..]))
            .map_err(|error| self.failed(&format!("could not be started: {error}")))?;
        group.process.send(script);
        group.process.close_input();
        while let Some(line) = group.process.line(must_stop)? {
            let line = line.split(';').next().unwrap_or_default().trim();
            if !matches!(line, "" | "success") {
                return Ok(line.to_owned());
            }
        }
        Err(self.failed("ended without an answer"))
    }

    fn failed(&self, why: &str) -> Stop {
        Stop::Failed(format!("`{}` {why}", self.command))
    }
}
