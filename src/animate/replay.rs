//! A trace file, run on its own machine or on a refinement of that.

use std::sync::Arc;

use indexmap::IndexMap;

use super::formulas::{Errors, Member, Text};
use super::script::{CODE, Entry, Script};
use super::session::{Health, Session, WINDOW};
use super::why::obstacle;
use crate::eval::{Evaluator, Value};
use crate::explore::{FUEL, Followed, Move, Wanted, Wish, dropped_name, follow, variables};
use crate::liveness::Lasso;
use crate::logic::{Symbol, Term};
use crate::model::{Claim, Event, Machine};
use crate::modelcheck::{Breach, Instances, Limits, Violation};
use crate::solver::Solver;
use crate::source::{Diagnostic, Sources};
use crate::verdict::{Ending, Values, count};

/// Where the file leaves sizes or constants open: the instances that are tried.
const INSTANCES: usize = 100;

pub struct Replay {
    /// The steps in the file, and the first of them that fails, from 1.
    pub length: usize,
    pub failed: Option<usize>,
    pub health: Health,
}

/// The formulas of a step, read.
struct Reading<'a> {
    entry: &'a Entry,
    /// The event in the trace's own machine.
    event: Option<&'a Event>,
    parameters: Vec<(Term, Text)>,
    changes: Vec<(Term, Text)>,
    unchanged: Vec<Term>,
}

fn error(message: String) -> Errors {
    vec![Diagnostic::error(CODE, None, message)]
}

/// The name among some that a file means.
fn find(name: &str, among: &[Term], place: &str, what: &str) -> Result<Term, Errors> {
    let found = among.iter().copied().find(|term| term.name().is_some_and(|own| own == name));
    let error = Diagnostic::error(CODE, None, format!("{place}: `{name}` is not {what}"));
    found.ok_or_else(|| vec![error.suggest(name, among.iter().filter_map(|term| term.name()).map(Symbol::as_str))])
}

fn read_all(
    values: &Values,
    among: &[Term],
    place: &str,
    what: &str,
    (sources, machine): (&mut Sources, &Machine),
) -> Result<Vec<(Term, Text)>, Errors> {
    let read = |(name, text): (&String, &String)| {
        Ok((find(name, among, place, what)?, Text::value(sources, &format!("{place}, {name}"), text, machine)?))
    };
    values.iter().map(read).collect()
}

impl Session {
    /// Leaves the session at the end of the trace, or where it fails.
    pub fn replay(
        &mut self,
        script: &Script,
        sizes: &IndexMap<String, usize>,
        sources: &mut Sources,
        solver: &mut Solver,
    ) -> Result<Replay, Errors> {
        let machine = self.machine.clone();
        let is_source = |above: &&Machine| script.machine.as_ref().is_none_or(|name| above.name.text == name.as_str());
        let Some((level, source)) = machine.lineage().enumerate().find(|(_, above)| is_source(above)) else {
            let (origin, name) = (&script.origin, script.machine.as_deref().unwrap_or_default());
            return Err(error(format!(
                "`{origin}` is a trace of `{name}`, which `{}` does not refine",
                machine.name.text
            )));
        };
        let readings = script.steps.iter().enumerate().map(|(index, entry)| {
            Reading::new(entry, source, &format!("{}, step {}", script.origin, index + 1), sources)
        });
        let readings = readings.collect::<Result<Vec<_>, _>>()?;
        let instances = self.instances(script, &readings, sizes, sources)?;
        let is_silent = |index: &usize| self.system.moves[*index].matches.iter().any(|way| way.events.len() < level);
        let silent = Vec::from_iter((0..self.system.moves.len()).filter(is_silent));
        let (mut best, mut is_cut): (Option<(Evaluator, Vec<Wanted>, Followed)>, bool) = (None, false);
        let reach = |run: &Followed| run.made.last().copied().unwrap_or(0);
        for mut instance in instances.smallest(INSTANCES, solver) {
            let wanted = readings.iter().map(|reading| self.wanted(reading, level, &mut instance));
            let wanted = wanted.collect::<Result<Vec<_>, _>>()?;
            let run = follow(&self.system, &instance, &wanted, &silent, WINDOW, &|| solver.is_out_of_time());
            let is_whole = reach(&run) == readings.len() || run.has_failed;
            is_cut |= run.is_cut;
            if is_whole || best.as_ref().is_none_or(|best| reach(&run) > reach(&best.2)) {
                best = Some((instance, wanted, run));
            }
            if is_whole {
                break;
            }
        }
        let Some((instance, wanted, run)) = best else {
            return Err(error(format!(
                "no instance was found that has the constants of `{}` and satisfies the axioms",
                script.origin
            )));
        };
        let made = reach(&run);
        (self.instance, self.steps) = (instance, run.steps);
        let mut replay = Replay { length: readings.len(), failed: None, health: Health::default() };
        for count in 0..=self.steps.len() {
            let Health { violation, doubts } = self.health_after(count);
            replay.health.doubts.extend(doubts);
            if violation.is_some() {
                // A silent step counts with the wanted one that it prepares.
                let failed = count.checked_sub(2).map_or(0, |before| run.made[before]) + 1;
                self.steps.truncate(count);
                (replay.failed, replay.health.violation) = (Some(failed), violation);
                return Ok(replay);
            }
        }
        if let Some(reading) = readings.get(made) {
            // The reason is sought after the new events that enable the step, if there are such.
            let bare = wanted[made].iter().map(|wish| Wish { conditions: Vec::new(), ..wish.clone() });
            let looser = [&wanted[..made], &[bare.collect()]].concat();
            let mut run = follow(&self.system, &self.instance, &looser, &silent, WINDOW, &|| solver.is_out_of_time());
            if !silent.is_empty() && reach(&run) > made && run.steps.pop().is_some() {
                self.steps = run.steps;
            }
            let refusal = self.refusal(reading, &wanted[made], made + 1, source);
            replay.failed = Some(made + 1);
            if is_cut {
                replay.health.doubts.insert(format!("{}; but not all ways to get there were tried", refusal.message));
            } else {
                replay.health.violation = Some(refusal);
            }
        } else if let Some(ending) = script.ending {
            // The loop starts after the last of the steps before it.
            let before = |first: usize| run.made.iter().position(|made| *made + 1 == first).map_or(0, |step| step + 1);
            let repeats = if let Ending::Loop(first) = ending { Some(before(first)) } else { None };
            let lasso = Lasso { steps: self.steps.clone(), repeats };
            let breach = |claim: &Arc<Claim>| Breach::of(&machine, claim, &self.system, &self.instance, lasso.clone());
            replay.health.violation = machine.claims.iter().find_map(breach).map(|breach| breach.violation);
            replay.failed = replay.health.violation.as_ref().map(|_| readings.len());
        }
        Ok(replay)
    }

    /// The instances that have the file's sizes and constants, and the members that it names.
    fn instances(
        &self,
        script: &Script,
        readings: &[Reading],
        given: &IndexMap<String, usize>,
        sources: &mut Sources,
    ) -> Result<Instances, Errors> {
        let (machine, place) = (&self.machine, &script.origin);
        let (names, fuel) = (self.names(), Limits::short().fuel);
        let declared = &names[..names.len() - self.system.variables.len()];
        let mut sizes = given.clone();
        let (mut constants, mut places, known) =
            (Values::new(), Vec::new(), Instances::new(machine, given, fuel).known());
        for (name, text) in &script.constants {
            let term = find(name, declared, place, "a set or a constant of this model")?;
            if term.is_var() {
                constants.insert(name.clone(), text.clone());
                continue;
            }
            let (size, members) = carrier(term, text, machine, &format!("{place}, {name}"), sources)?;
            let fixed = term.name().and_then(|carrier| known.universe.size(carrier));
            if let Some(fixed) = fixed.filter(|fixed| size != Some(*fixed) && !given.contains_key(name)) {
                return Err(error(format!("{place}: the axioms give `{name}` {}", count(fixed, "member"))));
            }
            if members.iter().all(|(constant, _)| known.get(*constant).is_none()) {
                size.into_iter().for_each(|size| _ = sizes.entry(name.clone()).or_insert(size));
                places.extend(members);
            }
        }
        let mut instances = Instances::new(machine, &sizes, fuel);
        places.into_iter().for_each(|(constant, number)| instances.give(constant, Value::Int(number.into())));
        let constants = read_all(&constants, declared, place, "a constant", (sources, machine))?;
        let texts =
            readings.iter().flat_map(|reading| reading.parameters.iter().chain(&reading.changes)).chain(&constants);
        for Member { carrier, number, .. } in texts.flat_map(|(_, text)| text.members(&names)) {
            instances.widen(carrier, number.min(1_000_000));
        }
        for (constant, text) in &constants {
            let mut known = instances.known();
            let term = text.typed(declared, Some(constant.ty()), &mut known)?;
            known.fuel = FUEL;
            let value = known
                .value(term)
                .map_err(|stuck| error(format!("{place}: the value of `{constant}` cannot be read: {stuck}")))?;
            instances.give(*constant, value);
        }
        Ok(instances)
    }

    /// The moves that are or refine the step's event, which belongs to the machine so many levels up.
    fn wanted(&self, reading: &Reading, level: usize, instance: &mut Evaluator) -> Result<Wanted, Errors> {
        let names = self.names();
        let constants = &names[..names.len() - self.system.variables.len()];
        let mut typed = |list: &[(Term, Text)]| -> Result<Vec<(Term, Term)>, Errors> {
            list.iter().map(|(name, text)| Ok((*name, text.typed(constants, Some(name.ty()), instance)?))).collect()
        };
        let (parameters, changes) = (typed(&reading.parameters)?, typed(&reading.changes)?);
        let after = changes.into_iter().chain(reading.unchanged.iter().map(|x| (*x, *x)));
        let after = Vec::from_iter(after.map(|(x, value)| x.primed().equals(value)));
        let mut wanted = Wanted::new();
        for (index, Move { event, matches, .. }) in self.system.moves.iter().enumerate() {
            for (number, way) in matches.iter().enumerate() {
                let chain = Vec::from_iter([event].into_iter().chain(&way.events).take(level + 1));
                if chain.get(level).is_none_or(|event| event.name.text != reading.entry.event.as_str()) {
                    continue;
                }
                // A parameter goes by the name that it has where it is last seen on the way down.
                let here = |name: Term| {
                    let lost = (0..level).rev().find(|at| !chain[*at].parameter_terms().contains(&name));
                    lost.map_or(name, |at| dropped_name(name, self.machine.lineage().count() - at - 1))
                };
                let conditions = parameters.iter().map(|(name, value)| here(*name).equals(*value)).chain(after.clone());
                wanted.push(Wish { index, way: (level > 0).then_some(number), conditions: conditions.collect() });
            }
        }
        wanted.dedup();
        Ok(wanted)
    }

    /// That the step with a number cannot be made after those of the session.
    fn refusal(&self, reading: &Reading, wanted: &Wanted, number: usize, source: &Machine) -> Violation {
        let (name, machine) = (&reading.entry.event, self.machine.name.text);
        let due = wanted.iter().find(|wish| self.moves().contains(&wish.index));
        let (why, span, values) = match (due, reading.event) {
            (Some(wish), _) => {
                let obstacle = obstacle(&self.system, &self.state(), wish);
                let own = self.system.moves[wish.index].event.name.text;
                let within = if own == name.as_str() { String::new() } else { format!("in `{own}`, ") };
                (within + &obstacle.message, obstacle.span, obstacle.values)
            }
            (None, None) => (format!("`{}` has no such event", source.name.text), source.name.span, Values::new()),
            (None, Some(event)) if wanted.is_empty() => {
                (format!("no event of `{machine}` refines it"), event.name.span, Values::new())
            }
            (None, Some(event)) => {
                ("a run starts with INITIALISATION, and has it only once".into(), event.name.span, Values::new())
            }
        };
        let message = format!("step {number}, `{name}`, cannot be made: {why}");
        let (instance, steps) = (self.valuation(), self.trace());
        Violation {
            kind: "step",
            label: name.clone(),
            span,
            message,
            related: None,
            instance,
            steps,
            values,
            ending: None,
        }
    }
}

impl<'a> Reading<'a> {
    fn new(entry: &'a Entry, source: &'a Machine, place: &str, sources: &mut Sources) -> Result<Reading<'a>, Errors> {
        let event = source.events.iter().map(|event| &**event).find(|event| event.name.text == entry.event.as_str());
        let (variables, what) = (variables(source), format!("a variable of `{}`", source.name.text));
        let parameters = event.map(|event| {
            read_all(
                &entry.parameters,
                &event.parameter_terms(),
                place,
                &format!("a parameter of `{}`", entry.event),
                (sources, source),
            )
        });
        Ok(Reading {
            entry,
            event,
            parameters: parameters.transpose()?.unwrap_or_default(),
            changes: read_all(&entry.changes, &variables, place, &what, (sources, source))?,
            unchanged: entry
                .unchanged
                .iter()
                .map(|name| find(name, &variables, place, &what))
                .collect::<Result<_, _>>()?,
        })
    }
}

/// The size that a file gives a carrier set, unless it is infinite, and the constants among its members with their places.
type Carrier = (Option<usize>, Vec<(Term, usize)>);

fn carrier(set: Term, text: &str, machine: &Machine, place: &str, sources: &mut Sources) -> Result<Carrier, Errors> {
    let declared = &machine.names();
    let counted = text.strip_prefix("any set of ").and_then(|rest| rest.strip_suffix(" members")?.parse().ok());
    let counted = counted.filter(|size| (1..=1_000_000).contains(size));
    if counted.is_some() || text == "any infinite set" {
        return Ok((counted, Vec::new()));
    }
    let listing = Text::value(sources, place, text, machine)?;
    let members = listing.listed().ok_or_else(|| error(format!("{place}: the set must list its members")))?;
    let mut constants = Vec::new();
    for (number, member) in members.iter().enumerate() {
        let constant = declared.iter().find(|other| other.name() == Some(*member) && other.ty().set() == set.ty());
        let is_made_up = Member::called(*member, declared).is_some_and(|own| own.name.ty().set() == set.ty());
        if members[..number].contains(member) || (constant.is_none() && !is_made_up) {
            return Err(error(format!("{place}: `{member}` is listed twice, or is no name for a member")));
        }
        constants.extend(constant.map(|constant| (*constant, number)));
    }
    Ok((Some(members.len()), constants))
}
