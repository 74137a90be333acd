//! `ebprove animate`.

mod input;

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;

use self::input::Input;
use super::instance::{Instance, Saved};
use super::options::one_machine;
use super::options::{Walking, plain_formats};
use super::{BAD_INPUT, output};
use crate::animate::{Animation, Health, Reply, Script};
use crate::model::Machine;
use crate::report::{Format, Style, Transcript};
use crate::source::{Diagnostic, Sources};
use crate::verify::Run;

const EXAMPLES: &str = "\
Examples:
  ebprove animate lock.ebm --size NODE=3             Step by hand; `help` lists the commands
  echo 'random 100' | ebprove animate lock.ebm
  ebprove animate lock.ebm --replay visit.json       Run a saved trace as a test

Exit status: 0 all went well, 1 a violation was met or a step refused, 2 bad input or usage, 3 something could not be evaluated.";

/// Step through a machine by hand, or replay a trace
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Animate {
    #[command(flatten)]
    instance: Instance,
    /// The machine [default: that of the trace, or the last refinement]
    #[arg(long, value_name = "NAME")]
    machine: Option<String>,
    /// Run a trace of this machine or of an abstraction, ours or ProB's, and name the first step that fails
    #[arg(long, value_name = "TRACE")]
    replay: Option<PathBuf>,
    /// For the choices of `random`
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How to write the results
    #[arg(long, default_value = "human", value_parser = plain_formats())]
    format: Format,
    #[command(flatten)]
    walking: Walking,
}

/// The output so far, and what it means for the exit status.
struct Console<'a> {
    transcript: Transcript,
    sources: &'a mut Sources,
    out: &'a mut dyn Write,
    /// At a terminal, a slip of the fingers does not count.
    is_lenient: bool,
    status: u8,
}

impl Animate {
    pub fn run(&self) -> u8 {
        let mut run = self.instance.load();
        let script = self.replay.as_ref().map(|path| Script::read(path, &mut run.project.sources)).transpose();
        let subject =
            script.map_err(|error| vec![*error]).and_then(|script| Ok((self.machine(&run, script.as_ref())?, script)));
        let subject = subject.map_err(|errors| run.diagnostics.extend(errors)).ok().filter(|_| !run.has_errors());
        let transcript = Transcript::new(Style { format: self.format, color: output::wants_color(), timings: false });
        let (sources, out) = (&mut run.project.sources, &mut io::stdout().lock());
        let mut console = Console { transcript, sources, out, is_lenient: false, status: 0 };
        let result =
            console.transcript.diagnostics(&run.diagnostics, console.sources, console.out).and_then(
                |()| match subject {
                    Some((machine, script)) => self.animate(&machine, script, &mut console),
                    None => {
                        console.status = BAD_INPUT;
                        Ok(None)
                    }
                },
            );
        let Console { transcript, out, status, .. } = console;
        match result.and_then(|animation| transcript.finish(animation.as_ref().map(|one| &one.session), out)) {
            Ok(()) => status,
            // With no reader left, the rest of the commands were not run.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                if status == 0 {
                    3
                } else {
                    status
                }
            }
            Err(error) => output::fail(format_args!("cannot go on: {error}")),
        }
    }

    fn machine(&self, run: &Run, script: Option<&Script>) -> Result<Arc<Machine>, Vec<Diagnostic>> {
        let name = self.machine.clone().or_else(|| script?.machine.clone());
        let only = one_machine(run, name)?;
        if only.initialisation().is_none() {
            let message = "a machine without `INITIALISATION` cannot be run";
            return Err(vec![Diagnostic::error("usage", only.name.span, message)]);
        }
        self.instance.check_sizes(std::slice::from_ref(&only)).map(|()| only)
    }

    /// Gives the animation, unless it found no instance.
    fn animate(
        &self,
        machine: &Arc<Machine>,
        script: Option<Script>,
        console: &mut Console,
    ) -> io::Result<Option<Animation>> {
        let (sizes, deadlocks) = (self.instance.sizes(), self.instance.deadlocks);
        let mut animation = Animation::new(machine, sizes, deadlocks, self.seed, self.walking.timeout);
        let first = match &script {
            Some(script) => animation
                .replay(script, console.sources)
                .map(|replay| vec![Reply::Replay(replay)])
                .map_err(Reply::Errors),
            None => animation.start().map_err(|(advice, is_impossible)| match is_impossible {
                true => Reply::Errors(vec![Diagnostic::error("false-axiom", machine.name.span, advice)]),
                false => Reply::Health(Health { violation: None, doubts: [advice].into() }),
            }),
        };
        let replies = match first {
            Ok(replies) => replies,
            Err(reply) => return console.show(reply, &animation).map(|()| None),
        };
        if script.is_none() {
            console.transcript.heading(&animation.session, console.out)?;
        }
        replies.into_iter().try_for_each(|reply| console.show(reply, &animation))?;
        if script.is_none() {
            console.converse(&mut animation)?;
        }
        Ok(Some(animation))
    }
}

impl Console<'_> {
    fn converse(&mut self, animation: &mut Animation) -> io::Result<()> {
        let mut input = Input::new(animation.words());
        self.is_lenient = matches!(input, Input::Terminal(_));
        while let Some(line) = input.line()? {
            if !line.is_empty() {
                self.transcript.command(&line, !self.is_lenient, self.out)?;
            }
            for reply in animation.obey(&line, self.sources) {
                if matches!(reply, Reply::Quit) {
                    return Ok(());
                }
                self.show(reply, animation)?;
            }
            self.out.flush()?;
        }
        Ok(())
    }

    fn show(&mut self, reply: Reply, animation: &Animation) -> io::Result<()> {
        let session = &animation.session;
        let reply = match reply {
            Reply::Save(path, failure) => {
                let (machine, system, instance, steps) =
                    (&*session.machine, &session.system, &session.instance, &session.steps[..]);
                let written =
                    Saved { machine, system, instance, steps, failure: failure.as_deref(), ending: None }.write(&path);
                written.map_or_else(
                    |error| Reply::Errors(vec![*error]),
                    |()| Reply::Text(format!("saved `{}`", path.display())),
                )
            }
            reply => reply,
        };
        let of = |health: &Health| if health.violation.is_some() { 1 } else { 3 * u8::from(!health.doubts.is_empty()) };
        let status = match &reply {
            Reply::Errors(_) if !self.is_lenient => BAD_INPUT,
            Reply::Refused(_) if !self.is_lenient => 1,
            Reply::Health(health) => of(health),
            Reply::Replay(replay) => of(&replay.health),
            _ => 0,
        };
        self.status = [BAD_INPUT, 1, 3].into_iter().find(|grave| [self.status, status].contains(grave)).unwrap_or(0);
        self.transcript.reply(&reply, session, self.sources, self.out)
    }
}
