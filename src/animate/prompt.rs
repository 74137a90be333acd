//! What each command does to a session, and what it answers.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use indexmap::{IndexMap, IndexSet};

use super::command::{COMMANDS, Command, conditions};
use super::formulas::{Errors, Text};
use super::replay::Replay;
use super::script::Script;
use super::session::{Health, Offer, Session, View};
use super::why::obstacle;
use crate::eval::{Evaluator, MAX_MEMBERS, Stuck, Universe};
use crate::explore::{FUEL, Step, System, Wish};
use crate::logic::{Op, Term, Type, well_definedness};
use crate::model::Machine;
use crate::modelcheck::{self, Instances, Limits, Survey, Violation};
use crate::solver::Solver;
use crate::source::{Diagnostic, Sources};
use crate::verdict::{self, count};

pub struct Animation {
    pub session: Session,
    sizes: IndexMap<String, usize>,
    /// For one command.
    timeout: Duration,
    solver: Solver,
    rng: Rng,
}

/// A part of the answer to a command.
pub enum Reply {
    /// The state, and what can happen in it.
    State(View, Vec<Offer>),
    Events(Vec<Offer>),
    Trace(Vec<verdict::Step>),
    Text(String),
    /// Why an event is disabled, or a step that was asked for is refused.
    Disabled(Violation),
    Refused(Violation),
    Health(Health),
    Replay(Replay),
    Errors(Errors),
    Help,
    /// The caller is to write the trace. It has what is wrong at its end.
    Save(PathBuf, Option<String>),
    Quit,
}

fn usage(message: impl Into<String>) -> Errors {
    vec![Diagnostic::error("usage", None, message)]
}

impl Animation {
    /// It has no instance until it is started, or a trace is loaded.
    pub fn new(
        machine: &Arc<Machine>,
        sizes: IndexMap<String, usize>,
        deadlocks: bool,
        seed: u64,
        timeout: Duration,
    ) -> Animation {
        let mut solver = Solver::default();
        solver.allow(timeout);
        let (system, concerns) = modelcheck::system(machine, None, deadlocks, &mut solver);
        let instance = Evaluator::new(Universe::default(), FUEL);
        let session = Session { machine: machine.clone(), system, concerns, instance, steps: Vec::new() };
        Animation { session, sizes, timeout, solver, rng: Rng::with_seed(seed) }
    }

    /// Chooses the small instance in which most events happen, and makes the first step. Fails with advice, and with
    /// whether the axioms are certain to allow no instance.
    pub fn start(&mut self) -> Result<Vec<Reply>, (String, bool)> {
        let (machine, short) = (self.session.machine.clone(), Limits::short());
        let system = System::watching(&machine, Term::truth(true), None);
        let mut survey = Survey::default();
        for (levels, work) in [(2, short.work / 10), (short.levels, short.work)] {
            let limits = Limits { sizes: self.sizes.clone(), levels, work, depth: Some(0), ..Limits::short() };
            if survey.visits.is_empty() {
                survey = Survey::of(&machine, &system, &limits, None, &mut self.solver);
            }
        }
        let members = |instance: &Evaluator| instance.universe.carriers().filter_map(|(_, size)| size).sum::<usize>();
        let best =
            survey.all().max_by_key(|visit| (visit.liveliness().0, members(&visit.instance), visit.search.states));
        let advice = || (Instances::new(&machine, &self.sizes, short.fuel).advice(), survey.is_impossible);
        self.session.instance = best.ok_or_else(advice)?.instance.clone();
        let health = self.session.health_after(0);
        if health.violation.is_some() {
            return Ok(vec![Reply::Health(health)]);
        }
        let start = self.session.moves().first().map(|index| self.make(*index, self.session.state(), &[]));
        Ok([Reply::Health(health)].into_iter().chain(start.into_iter().flatten()).collect())
    }

    pub fn obey(&mut self, line: &str, sources: &mut Sources) -> Vec<Reply> {
        self.solver.allow(self.timeout);
        let replies = Command::parse(line).map_err(usage).and_then(|command| self.run(command, sources));
        replies.unwrap_or_else(|errors| vec![Reply::Errors(errors)])
    }

    pub fn replay(&mut self, script: &Script, sources: &mut Sources) -> Result<Replay, Errors> {
        self.session.replay(script, &self.sizes, sources, &mut self.solver)
    }

    /// The words that the prompt completes: those that can start a line, and those that can follow.
    pub fn words(&self) -> [Vec<String>; 2] {
        let events = self.session.system.moves.iter().map(|step| &step.event);
        let names = self.session.names().into_iter().chain(events.clone().flat_map(|event| event.parameter_terms()));
        let events = Vec::from_iter(events.map(|event| event.name.text.to_string()));
        let commands = COMMANDS.iter().map(|command| command.0.to_owned());
        [
            commands.chain(events.clone()).collect(),
            events.into_iter().chain(names.map(|name| name.to_string())).collect(),
        ]
    }

    fn run(&mut self, command: Command, sources: &mut Sources) -> Result<Vec<Reply>, Errors> {
        Ok(match command {
            Command::Nothing => Vec::new(),
            Command::Do(text) => {
                let (index, state, conditions) = self.call(text, sources)?;
                self.make(index, state, &conditions)
            }
            Command::Choose(number) => {
                let (session, state) = (&self.session, self.session.state());
                let mut steps = session.moves().into_iter().flat_map(|index| session.options(&state, index, &[]).0);
                let step = number.checked_sub(1).and_then(|index| steps.nth(index));
                self.take(step.ok_or_else(|| usage(format!("nothing in the list has the number {number}")))?)
            }
            Command::State => self.look(),
            Command::Events("") => vec![Reply::Events(self.session.offers())],
            Command::Events(name) => {
                self.event(name).ok().filter(|(_, rest)| rest.is_empty()).ok_or_else(|| self.no_event(name))?;
                vec![Reply::Events(self.session.offers().into_iter().filter(|offer| offer.event == name).collect())]
            }
            Command::Why(text) => {
                let (index, state, conditions) = self.call(text, sources)?;
                let name = self.session.system.moves[index].event.name.text;
                match self.session.options(&state, index, &conditions).0.len() {
                    0 => vec![self.refusal(index, &state, &conditions, Reply::Disabled)],
                    _ => vec![Reply::Text(format!("`{name}` is enabled"))],
                }
            }
            Command::Eval(text) => vec![self.evaluate(&Text::read(sources, "eval", text, &self.session.machine)?)?],
            Command::Undo(steps) => {
                let length = self.session.steps.len();
                let left = length
                    .checked_sub(steps)
                    .ok_or_else(|| usage(format!("the trace has {}", count(length, "step"))))?;
                self.session.steps.truncate(left);
                self.look()
            }
            Command::Random(steps) => self.wander(steps),
            Command::Trace => vec![Reply::Trace(self.session.trace())],
            Command::Save(_) if self.session.steps.is_empty() => return Err(usage("there is no step to save")),
            Command::Save(path) => {
                let failure = self.session.health_after(self.session.steps.len()).violation;
                vec![Reply::Save(path, failure.map(|found| found.message))]
            }
            Command::Load(path) => self.load(&path, sources)?,
            Command::Help => vec![Reply::Help],
            Command::Quit => vec![Reply::Quit],
        })
    }

    fn load(&mut self, path: &Path, sources: &mut Sources) -> Result<Vec<Reply>, Errors> {
        let replay = self.replay(&Script::read(path, sources).map_err(|error| vec![*error])?, sources)?;
        Ok(vec![Reply::Replay(replay), Reply::State(self.session.view(), self.session.offers())])
    }

    fn look(&self) -> Vec<Reply> {
        let session = &self.session;
        vec![Reply::State(session.view(), session.offers()), Reply::Health(session.health_after(session.steps.len()))]
    }

    fn no_event(&self, name: &str) -> Errors {
        let error = Diagnostic::error("usage", None, format!("`{name}` is neither an event nor a command"));
        vec![error.help("`help` lists the commands").suggest(name, self.words()[0].iter().map(String::as_str))]
    }

    /// The event with the longest name that the text starts with, and the rest.
    fn event<'a>(&self, text: &'a str) -> Result<(usize, &'a str), Errors> {
        let named = self.session.system.moves.iter().enumerate().filter_map(|(index, step)| {
            let rest = text.strip_prefix(step.event.name.text.as_str())?;
            (rest.is_empty() || rest.starts_with(|c: char| c == '(' || c.is_whitespace())).then_some((index, rest))
        });
        named
            .min_by_key(|(_, rest)| rest.len())
            .ok_or_else(|| self.no_event(text.split([' ', '(']).next().unwrap_or(text)))
    }

    /// A move, the state that it would start from, and what is asked of it. INITIALISATION starts afresh.
    fn call(&self, text: &str, sources: &mut Sources) -> Result<(usize, Evaluator, Vec<Term>), Errors> {
        let (session, (index, rest)) = (&self.session, self.event(text)?);
        let (step, mut names) = (&session.system.moves[index], session.names());
        if !step.is_start && !session.moves().contains(&index) {
            let stranded = "the abstraction could not follow the last step: `undo` it";
            return Err(usage(if session.is_stranded() { stranded } else { "a run starts with INITIALISATION" }));
        }
        names.retain(|name| !step.is_start || !session.system.variables.contains(name));
        let after = session.system.variables.iter().map(|x| x.primed());
        let open = Vec::from_iter(step.event.parameter_terms().into_iter().chain(after));
        names.retain(|name| open.iter().all(|own| own.name() != name.name()));
        let (mut state, names) =
            (if step.is_start { session.state_after(0) } else { session.state() }, [names, open.clone()].concat());
        let typed = |text| {
            Text::read(sources, step.event.name.text.as_str(), text, &self.session.machine)?.typed(
                &names,
                Some(Type::predicate()),
                &mut state,
            )
        };
        let conditions = conditions(rest, &open).into_iter().map(typed).collect::<Result<Vec<_>, _>>()?;
        Ok((index, state, conditions))
    }

    /// Makes a move in the first way that meets the conditions.
    fn make(&mut self, index: usize, state: Evaluator, conditions: &[Term]) -> Vec<Reply> {
        let (steps, is_cut) = self.session.options(&state, index, conditions);
        let ways = format!("{}{}", steps.len(), if is_cut { " or more" } else { "" });
        let note = (steps.len() > 1).then(|| Reply::Text(format!("the first of {ways} ways")));
        // Which abstract step goes with it is not for the user to choose, so one that fails is taken.
        let Session { system, instance, .. } = &self.session;
        let is_alike = |step: &&Step| {
            step.parameters == steps[0].parameters && step.after[..system.own] == steps[0].after[..system.own]
        };
        let failing = steps.iter().skip(1).filter(is_alike).find(|step| step.fails(system, instance));
        match failing.or(steps.first()).cloned() {
            Some(step) => note.into_iter().chain(self.take(step)).collect(),
            None => vec![self.refusal(index, &state, conditions, Reply::Refused)],
        }
    }

    fn take(&mut self, step: Step) -> Vec<Reply> {
        if self.session.system.moves[step.index].is_start {
            self.session.steps.clear();
        }
        self.session.steps.push(step);
        self.look()
    }

    fn refusal(&self, index: usize, state: &Evaluator, conditions: &[Term], reply: fn(Violation) -> Reply) -> Reply {
        let (session, wish) = (&self.session, Wish { index, way: None, conditions: conditions.to_vec() });
        let obstacle = obstacle(&session.system, state, &wish);
        let label = session.system.moves[index].event.name.text.to_string();
        if !obstacle.is_certain {
            return Reply::Health(Health {
                violation: None,
                doubts: [format!("`{label}`: {}", obstacle.message)].into(),
            });
        }
        let (span, message, values) = (obstacle.span, obstacle.message, obstacle.values);
        let (instance, steps) = (session.valuation(), session.trace());
        reply(Violation { kind: "step", label, span, message, related: None, instance, steps, values, ending: None })
    }

    fn evaluate(&self, text: &Text) -> Result<Reply, Errors> {
        let mut state = self.session.state();
        let term = text.typed(&self.session.names(), text.is_predicate().then(Type::predicate), &mut state)?;
        state.fuel = FUEL;
        let value = state.holds(well_definedness(term)).and_then(|is_defined| match is_defined {
            false => Err(Stuck::Undefined(term)),
            true if term.ty().is_predicate() => {
                Ok(Term::new(if state.holds(term)? { Op::True } else { Op::False }, []))
            }
            true => {
                let value = state.expression(term).and_then(|value| state.written_out(value, MAX_MEMBERS >> 10))?;
                Ok(state.universe.term(&value, term.ty()))
            }
        });
        Ok(match value {
            Ok(value) if value.ty().is_predicate() => Reply::Text((value.op() == Op::True).to_string()),
            Ok(value) => Reply::Text(value.to_string()),
            Err(stuck) => Reply::Health(Health { violation: None, doubts: [format!("no value: {stuck}")].into() }),
        })
    }

    /// Each enabled event is as likely as any other.
    fn wander(&mut self, steps: usize) -> Vec<Reply> {
        let (start, mut doubts, mut note) = (self.session.steps.len(), IndexSet::new(), None);
        for _ in 0..steps {
            let (state, mut moves) = (self.session.state(), self.session.moves());
            self.rng.shuffle(&mut moves);
            let step = moves.into_iter().find_map(|index| {
                let ((steps, is_cut), event) =
                    (self.session.options(&state, index, &[]), &self.session.system.moves[index].event);
                doubts.extend(
                    (is_cut && steps.is_empty())
                        .then(|| format!("`{}` could not be evaluated in full", event.name.text)),
                );
                self.rng.choice(steps)
            });
            let Some(step) = step.filter(|_| !self.solver.is_out_of_time()) else {
                note = self.solver.is_out_of_time().then(|| "the time ran out: raise `--timeout`".to_owned());
                break;
            };
            self.session.steps.push(step);
            let health = self.session.health_after(self.session.steps.len());
            doubts.extend(health.doubts);
            if health.violation.is_some() {
                break;
            }
        }
        let mut replies = self.look();
        if let Some(Reply::Health(last)) = replies.last_mut() {
            last.doubts.extend(doubts.into_iter().chain(note));
        }
        replies.insert(0, Reply::Text(format!("{} made", count(self.session.steps.len() - start, "random step"))));
        replies
    }
}
