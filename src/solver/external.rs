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
}

impl External {
    /// A solver to prove with, which must get two small queries right.
    pub fn new(command: &str) -> Result<External, String> {
        External::tried(command, |answers| matches!(answers, [Answer::Unsat, Answer::Sat(_)]))
    }

    /// A solver to confirm proofs with. It may doubt or dispute anything, but must not agree to everything.
    pub fn for_confirming(command: &str) -> Result<External, String> {
        External::tried(command, |[_, of_truth]| !of_truth.is_unsat())
    }

    /// Splits the command as a shell would, and asks it about ⊥ and ⊤.
    fn tried(command: &str, is_fit: impl Fn(&[Answer; 2]) -> bool) -> Result<External, String> {
        let mut words = shlex::split(command).filter(|words| !words.is_empty()).ok_or("it is not a command")?;
        if let [program] = &words[..] {
            // Alone, the two best-known solvers would not read their standard input as SMT-LIB.
            match std::path::Path::new(program).file_stem().and_then(|stem| stem.to_str()) {
                Some("z3") => words.push("-in".into()),
                Some("cvc5" | "cvc4") => words.extend(["--lang=smt2".into(), "--full-saturate-quant".into()]),
                _ => {}
            }
        }
        let external = External { command: command.to_owned(), words };
        let end = Instant::now() + Duration::from_secs(20);
        let ask = |text| external.check(text, &|| Instant::now() > end);
        match [ask("(assert false)\n"), ask("(assert true)\n")] {
            [Answer::Unknown(Stop::Failed(why)), _] => Err(why),
            answers if is_fit(&answers) => Ok(external),
            [_, Answer::Unsat] => Err("it calls a satisfiable query unsatisfiable".into()),
            _ => Err("it does not answer SMT-LIB on its standard input".into()),
        }
    }

    pub(super) fn check(&self, text: &str, must_stop: &dyn Fn() -> bool) -> Answer {
        // Anything before the answer may mean that part of the query was skipped or misread.
        let [answer] = match self.replies("", text, must_stop) {
            Ok(replies) => replies,
            Err(Stop::Deadline) => return Answer::Unknown(Stop::GaveUp),
            Err(stop) => return Answer::Unknown(stop),
        };
        match answer.as_str() {
            "unsat" => Answer::Unsat,
            "sat" => Answer::Sat(Default::default()),
            "unknown" | "timeout" => Answer::Unknown(Stop::GaveUp),
            other => Answer::Unknown(self.failed(&format!("said: {}", other.chars().take(200).collect::<String>()))),
        }
    }

    /// Whether `unsat` comes from a solver that names itself, and as none with known faults. A script may try several, so
    /// the name is asked along with the query.
    pub(super) fn vouches_for(&self, text: &str, must_stop: &dyn Fn() -> bool) -> bool {
        let Ok([name, version, answer]) = self.replies("(get-info :name)\n(get-info :version)\n", text, must_stop)
        else {
            return false;
        };
        let value = |reply: &str, key: &str| Some(reply.strip_prefix(key)?.split('"').nth(1)?.to_lowercase());
        let Some((name, version)) = value(&name, "(:name").zip(value(&version, "(:version")) else { return false };
        answer == "unsat" && !(name.contains("z3") && faults::is_faulty(&version))
    }

    /// Runs the command on some questions and a query. Comments and acknowledgements are no replies.
    fn replies<const N: usize>(
        &self,
        questions: &str,
        text: &str,
        must_stop: &dyn Fn() -> bool,
    ) -> Result<[String; N], Stop> {
        let mut group = Group::start(Command::new(&self.words[0]).args(&self.words[1..]))
            .map_err(|error| self.failed(&format!("could not be started: {error}")))?;
        group.process.send(format!("{questions}(set-logic ALL)\n{text}(check-sat)\n(exit)\n"));
        group.process.close_input();
        let mut replies = std::array::from_fn(|_| String::new());
        for reply in &mut replies {
            while matches!(reply.as_str(), "" | "success") {
                let line = group.process.line(must_stop)?.ok_or_else(|| self.failed("ended without an answer"))?;
                *reply = line.split(';').next().unwrap_or_default().trim().to_owned();
            }
        }
        Ok(replies)
    }

    fn failed(&self, why: &str) -> Stop {
        Stop::Failed(format!("`{}` {why}", self.command))
    }
}
