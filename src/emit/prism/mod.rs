//! A machine in the language of PRISM and Storm, with its measures as properties.
//!
//! There every command takes one step. Where some events take no time, a flag says whether the last event ticked, and
//! the reward `time` counts the steps that start from there.

mod formula;
mod integers;
mod properties;
mod sets;
mod syntax;
mod variables;

use std::time::Duration;

use indexmap::IndexMap;

use self::formula::{Translator, is_scalar};
use self::properties::Properties;
use self::syntax::{Expr, Level, Names};
use crate::logic::{Op, Term};
use crate::markov::{Budget, Exact, Follows, Formulas, Instance, Result, Scope, Space};
use crate::model::{Effect, Event, Located, Machine};
use crate::solver::Solver;
use crate::source::Diagnostic;

/// A machine with no more states is explored, which tells a chain from a decision process and gives missing ranges.
const EXPLORED_STATES: usize = 2_000_000;
const EXPLORATION_TIME: Duration = Duration::from_secs(60);
/// The most outcomes of one command.
const OUTCOMES: usize = 4096;

pub struct Prism {
    pub model: String,
    pub properties: String,
    /// All the properties, if there are some that only Storm reads.
    pub for_storm: Option<String>,
    pub warnings: Vec<Diagnostic>,
}

type Update = Vec<(Expr, Expr)>;

struct Command {
    guard: Expr,
    /// Each with its weight, unless it is certain.
    outcomes: Vec<(Option<Expr>, Update)>,
}

struct Export<'a> {
    machine: &'a Machine,
    formulas: Translator,
    is_decision: bool,
    /// The flag that the last event ticked, unless all do.
    observed: Option<Expr>,
    /// The flag that INITIALISATION has happened, if it is a command.
    started: Option<Expr>,
    /// The label of each event that has commands.
    labels: Vec<String>,
}

pub fn to_prism(machine: &Machine, follows: Follows) -> Result<Prism> {
    let mut solver = Solver::default();
    solver.allow(EXPLORATION_TIME);
    let (instance, typings, space) = Budget::lend(&mut solver, follows, EXPLORED_STATES, |budget| -> Result<_> {
        let instance = Instance::of(machine, budget)?;
        let typings = typings(machine, &instance);
        match Space::explore(
            machine,
            &instance,
            &typings,
            &Scope::default(),
            Formulas::Positive,
            &Exact::default(),
            budget,
        ) {
            Err(error) if !["state-limit", "missing-value", "timeout"].contains(&error.code) => Err(error),
            space => Ok((instance, typings, space.ok())),
        }
    })?;
    let constants = machine.contexts.iter().flat_map(|context| &context.constants).map(|constant| constant.term);
    let constants = constants.filter(|constant| is_scalar(constant.ty())).map(|constant| (constant, None)).collect();
    let (names, shapes, span) = (Names::default(), IndexMap::new(), machine.name.span);
    let broken =
        typings.iter().zip(space.iter().flat_map(|space| &space.marks)).filter(|(_, holds)| holds.contains(&false));
    let unheld = "a reachable state breaks this invariant, and the export cannot hold such a value";
    let warnings = broken.map(|(typing, _)| Diagnostic::warning("inexact-in-prism", typing.span, unheld)).collect();
    let (sizes, defined, open) = Default::default();
    let formulas = Translator { instance, names, shapes, constants, span, steps: 0, sizes, defined, open, warnings };
    let is_decision = !machine.continuous && space.as_ref().is_none_or(Space::has_choice);
    let mut export = Export { machine, formulas, is_decision, observed: None, started: None, labels: Vec::new() };
    let module = export.module(space.as_ref())?;
    let Properties { labels, common, for_storm } = export.properties()?;
    let kind = [(machine.continuous, "ctmc"), (is_decision, "mdp")]
        .into_iter()
        .find(|kind| kind.0)
        .map_or("dtmc", |kind| kind.1);
    let constants: String = export.formulas.constants.values().flatten().map(|(_, line)| format!("{line}\n")).collect();
    let title = machine.name.text.as_str().replace(char::is_control, " ");
    let parts = [format!("// The Event-B machine {title}.\n{kind}\n"), constants, module, labels, export.rewards()];
    let model = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n");
    Ok(Prism { model, properties: common, for_storm, warnings: export.formulas.warnings })
}

/// The parts of invariants that may give a set or a function its cells.
fn typings(machine: &Machine, instance: &Instance) -> Vec<Located> {
    let is_typing = |part: &Term| match part.view() {
        (Op::In | Op::Subset, &[x, set]) if machine.has_variable(x) && !is_scalar(x.ty()) => {
            set.free().iter().all(|name| instance.evaluator.get(*name).is_some()) && instance.clone().value(set).is_ok()
        }
        _ => false,
    };
    let facts = machine.lineage().flat_map(|machine| &machine.invariants);
    let parts = facts.flat_map(|fact| fact.term.conjuncts().into_iter().map(|term| Located { term, span: fact.span }));
    parts.filter(|part| is_typing(&part.term)).collect()
}

fn line(label: &str, command: &Command) -> String {
    let outcome = |(weight, update): &(Option<Expr>, Update)| {
        let changes = update.iter().filter(|(cell, value)| cell != value);
        let changes: Vec<String> =
            changes.map(|(cell, value)| format!("({cell}'={})", value.above(Level::Comparison))).collect();
        let weight = weight.as_ref().map_or(String::new(), |weight| format!("{} : ", weight.above(Level::Sum)));
        weight + &if changes.is_empty() { "true".into() } else { changes.join(" & ") }
    };
    let outcomes: Vec<String> = command.outcomes.iter().map(outcome).collect();
    format!("  [{label}] {}\n    -> {};\n", command.guard, outcomes.join("\n     + "))
}

impl Export<'_> {
    fn module(&mut self, space: Option<&Space>) -> Result<String> {
        let machine = self.machine;
        let mut cells = self.variables(space)?;
        let start =
            machine.initialisation().ok_or_else(|| self.formulas.refuse("a machine without `INITIALISATION`"))?;
        let mut starts = self.commands(start, true)?;
        let is_plain = matches!(&starts[..], [only] if only.outcomes.len() == 1 && only.guard.is(true));
        if is_plain {
            let values = starts.remove(0).outcomes.remove(0).1;
            values.iter().for_each(|(cell, value)| cells[&cell.to_string()] += &format!(" init {value}"));
        } else if machine.continuous {
            self.formulas.span = start.name.span;
            return Err(self.formulas.refuse("several initial states in continuous time"));
        } else {
            self.started = Some(self.flag("started", false, &mut cells));
        }
        if !machine.continuous && (!is_plain || machine.steps().any(|event| !machine.ticks(event))) {
            self.observed = Some(self.flag("observed", is_plain, &mut cells));
        }
        let (started, observed, mut lines) = (self.started.clone(), self.observed.clone(), String::new());
        let set = |flag: &Option<Expr>, value: bool| flag.clone().map(|flag| (flag, Expr::atom(value)));
        for mut command in starts {
            command.guard = Expr::all(started.clone().map(Expr::not).into_iter().chain([command.guard]));
            command
                .outcomes
                .iter_mut()
                .for_each(|(_, update)| update.extend(set(&started, true).into_iter().chain(set(&observed, true))));
            lines += &line("", &command);
        }
        let mut guards = Vec::new();
        for event in machine.steps() {
            let label = self.formulas.names.fresh(event.name.text.as_str());
            let commands = self.commands(event, space.is_some())?;
            self.labels.extend((!commands.is_empty()).then(|| label.clone()));
            for mut command in commands {
                guards.push(command.guard.clone());
                command.guard = Expr::all(started.clone().into_iter().chain([command.guard]));
                command.outcomes.iter_mut().for_each(|(_, update)| update.extend(set(&observed, machine.ticks(event))));
                lines += &line(&label, &command);
            }
        }
        let mut text = String::new();
        if observed.is_some() {
            let (enabled, label) = (self.formulas.names.fresh("enabled"), self.formulas.names.fresh("deadlocked"));
            let mut guards: Vec<String> = guards.iter().map(|guard| guard.above(Level::And)).collect();
            guards.dedup();
            text = format!(
                "formula {enabled} = {};\n\n",
                if guards.is_empty() { "false".into() } else { guards.join("\n  | ") }
            );
            let guard = Expr::all(started.into_iter().chain([Expr::atom(enabled).not()]));
            lines +=
                &line(&label, &Command { guard, outcomes: vec![(None, set(&observed, true).into_iter().collect())] });
            self.labels.push(label);
        }
        let cells: String = cells.values().map(|declaration| format!("  {declaration};\n")).collect();
        Ok(format!(
            "{text}module {}\n{cells}\n{lines}endmodule\n",
            self.formulas.names.fresh(machine.name.text.as_str())
        ))
    }

    /// The declaration of each cell, by its name.
    fn variables(&mut self, space: Option<&Space>) -> Result<IndexMap<String, String>> {
        let invariants = self.machine.lineage().flat_map(|machine| &machine.invariants);
        let invariants: Vec<Term> = invariants.flat_map(|fact| fact.term.conjuncts()).collect();
        let mut cells = IndexMap::new();
        for (index, variable) in self.machine.variables.iter().enumerate() {
            self.formulas.span = variable.span;
            let (shape, declarations) =
                self.formulas.declare(variable.term, &invariants, space.map(|space| space.ranges[index]))?;
            self.formulas.shapes.insert(variable.term, shape);
            cells.extend(
                declarations.into_iter().map(|line| (line.split(' ').next().unwrap_or_default().to_owned(), line)),
            );
        }
        Ok(cells)
    }

    fn flag(&mut self, name: &str, value: bool, cells: &mut IndexMap<String, String>) -> Expr {
        let name = self.formulas.names.fresh(name);
        cells.insert(name.clone(), format!("{name} : bool init {value}"));
        Expr::atom(name)
    }

    /// One command for each value of the parameters and each demonic choice that may be possible.
    fn commands(&mut self, event: &Event, may_choose: bool) -> Result<Vec<Command>> {
        let choices: Vec<_> = event
            .actions
            .iter()
            .filter(|action| matches!(action.effect, Effect::Member(_) | Effect::SuchThat(_)))
            .collect();
        if let Some(choice) = choices.first().filter(|_| self.machine.continuous && !may_choose) {
            self.formulas.span = choice.span;
            return Err(self.formulas.refuse("a demonic choice in continuous time"));
        }
        let guards = event.conditions().map(|guard| (guard.term, guard.span));
        let conditions: Vec<_> =
            guards.chain(choices.iter().map(|action| (action.before_after(), action.span))).collect();
        let names: Vec<Term> = event
            .parameter_terms()
            .into_iter()
            .chain(choices.iter().flat_map(|action| action.primed_targets()))
            .collect();
        let conjuncts: Vec<Term> = conditions.iter().flat_map(|condition| condition.0.conjuncts()).collect();
        let has_rate = self.machine.continuous;
        self.formulas.span = event.name.span;
        let commands = self.formulas.unroll(&names, &conjuncts, &mut |formulas| {
            let mut guard = Expr::atom(true);
            for (condition, span) in &conditions {
                formulas.span = *span;
                guard = Expr::all([guard, formulas.scalar(*condition)?]);
                if guard.is(false) {
                    return Ok(None);
                }
            }
            outcomes(formulas, event, has_rate).map(|outcomes| Some(Command { guard, outcomes }))
        })?;
        Ok(commands.into_iter().flatten().collect())
    }
}

/// What an event does, once its parameters and demonic choices are bound.
fn outcomes(formulas: &mut Translator, event: &Event, has_rate: bool) -> Result<Vec<(Option<Expr>, Update)>> {
    let rate = event.rate.filter(|_| has_rate).map(|rate| {
        formulas.span = rate.span;
        formulas.scalar(rate.term)
    });
    let mut all = vec![(rate.transpose()?, Update::new())];
    for action in &event.actions {
        formulas.span = action.span;
        let options = match &action.effect {
            Effect::Values(values) => vec![(None, values.clone())],
            Effect::Member(_) | Effect::SuchThat(_) => vec![(None, action.primed_targets())],
            Effect::Chance(outcomes) => {
                outcomes.iter().map(|outcome| (Some(outcome.weight.term), outcome.values.clone())).collect()
            }
        };
        if all.len() * options.len() > OUTCOMES {
            return Err(formulas.refuse(format_args!("over {OUTCOMES} outcomes in one command")));
        }
        let mut combined = Vec::new();
        for (share, values) in options {
            let share = share.map(|share| formulas.scalar(share)).transpose()?;
            let changes = action.targets.iter().zip(values).map(|(target, value)| formulas.assign(*target, value));
            let changes = changes.collect::<Result<Vec<Update>>>()?.concat();
            for (weight, update) in &all {
                let weight = weight.iter().chain(&share).cloned().reduce(|a, b| a.join("*", Level::Product, &b));
                combined.push((weight, [&update[..], &changes].concat()));
            }
        }
        all = combined;
    }
    Ok(all)
}
