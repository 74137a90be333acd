//! A machine as a transition system, in formulas: its steps, what its abstractions make of each, and what must not happen.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::logic::{Substitution, Symbol, Term};
use crate::model::{Event, Machine};
use crate::source::Span;

pub struct System {
    /// The machine's own, then those of its abstractions that it does not keep.
    pub variables: Vec<Term>,
    /// How many of them are its own.
    pub own: usize,
    pub moves: Vec<Move>,
    /// In the order in which they are looked for.
    pub probes: Vec<Probe>,
    /// With one, a step that the abstract machines cannot follow is no failure, and is left out.
    pub watch: Option<Watch>,
}

/// A predicate on the state. The step that makes it false is a failure if the culprit makes it, and else is left out.
pub struct Watch {
    pub property: Term,
    /// A move, or any.
    pub culprit: Option<usize>,
}

pub struct Move {
    pub event: Arc<Event>,
    pub is_start: bool,
    /// The ways in which the abstract machines can follow it, of which a merge has several.
    pub matches: Vec<Match>,
}

/// One event of each abstract machine, or none from some machine on.
#[derive(Clone, Default)]
pub struct Match {
    /// The nearest first.
    pub events: Vec<Arc<Event>>,
    /// The abstract parameters that the event lacks, and the after-values of the variables that disappear.
    pub open: Vec<Term>,
    pub demands: Vec<Demand>,
}

/// A part of a witness or of an abstract event.
#[derive(Clone)]
pub struct Demand {
    pub term: Term,
    pub span: Span,
    /// What it is, as in "guard `g` of `M`".
    pub what: String,
}

/// A state is bad if some values of the open names meet all the conditions in it.
#[derive(Clone)]
pub struct Probe {
    pub open: Vec<Term>,
    pub conditions: Vec<Term>,
    /// Whether it is about INITIALISATION, and so reads no state.
    pub is_start: bool,
}

impl Match {
    pub fn conditions(&self) -> Vec<Term> {
        self.demands.iter().map(|demand| demand.term).collect()
    }
}

impl Watch {
    pub fn blames(&self, index: usize) -> bool {
        self.culprit.is_none_or(|culprit| culprit == index)
    }
}

impl System {
    /// The machine together with all its abstractions.
    pub fn new(machine: &Machine, probes: Vec<Probe>) -> System {
        System { probes, ..System::with_abstractions(machine, usize::MAX) }
    }

    /// The machine, and its abstraction only if the property speaks of variables that disappear.
    pub fn watching(machine: &Machine, property: Term, culprit: Option<&Arc<Event>>) -> System {
        let is_gluing = property.mentions_any(&variables(machine)[machine.variables.len()..]);
        let mut system = System::with_abstractions(machine, usize::from(is_gluing));
        system.moves.retain(|step| step.is_start || culprit.is_none_or(|event| !event.is_initialisation()));
        let culprit = culprit.and_then(|event| system.moves.iter().position(|step| Arc::ptr_eq(&step.event, event)));
        System { watch: Some(Watch { property, culprit }), ..system }
    }

    /// The machine, and its abstraction only if the probe speaks of variables that disappear. Nothing else is a failure.
    pub fn probing(machine: &Machine, probe: Probe) -> System {
        let system = System::watching(machine, Term::and(probe.conditions.clone()), None);
        System { probes: vec![probe], watch: Some(Watch { property: Term::truth(true), culprit: None }), ..system }
    }

    /// The nodes in its formulas.
    pub fn size(&self) -> usize {
        let demands = self.moves.iter().flat_map(|step| &step.matches).flat_map(Match::conditions);
        let conditions = self.probes.iter().flat_map(|probe| probe.conditions.iter().copied());
        let watched = self.watch.iter().flat_map(|watch| self.moves.iter().map(|_| watch.property));
        let stated = self.moves.iter().flat_map(|step| step.event.stated());
        stated.chain(demands).chain(conditions).chain(watched).map(Term::size).sum()
    }

    /// The watched property in the next state, unless the move cannot change it.
    pub fn watched_after(&self, index: usize) -> Option<Term> {
        let (property, step) = (self.watch.as_ref()?.property, &self.moves[index]);
        let written = Vec::from_iter(step.event.frame().chain(self.variables[self.own..].iter().copied()));
        let primed = self.variables.iter().map(|x| (*x, x.primed())).collect();
        (step.is_start || property.mentions_any(&written)).then(|| property.substitute(&primed))
    }

    /// The machine together with so many of its abstractions, and no probes.
    pub fn with_abstractions(machine: &Machine, levels: usize) -> System {
        let variables = variables_within(machine, levels);
        let gone = &variables[machine.variables.len()..];
        let step = |event: &Arc<Event>| {
            let stated = event.stated().flat_map(Term::conjuncts);
            let left_alone = machine.variables.iter().map(|x| x.term).filter(|x| event.frame().all(|own| own != *x));
            let known: FxHashSet<Term> = stated.chain(left_alone.map(unchanged)).collect();
            let mut matches = matches(machine, event, &Substitution::default(), levels);
            for Match { open, demands, .. } in &mut matches {
                let mut known = known.clone();
                demands.retain(|demand| known.insert(demand.term));
                open.extend(gone.iter().map(|variable| variable.primed()));
            }
            Move { event: event.clone(), is_start: event.is_initialisation(), matches }
        };
        let moves = machine.events.iter().map(step).collect();
        System { moves, own: machine.variables.len(), variables, probes: Vec::new(), watch: None }
    }
}

/// The variables of a machine, then those that it has dropped.
pub fn variables(machine: &Machine) -> Vec<Term> {
    variables_within(machine, usize::MAX)
}

/// Likewise, as far as so many abstractions up.
pub fn variables_within(machine: &Machine, levels: usize) -> Vec<Term> {
    let machines = machine.lineage().take(levels.saturating_add(1));
    let all = machines.flat_map(|machine| &machine.variables).map(|variable| variable.term);
    all.collect::<indexmap::IndexSet<Term>>().into_iter().collect()
}

/// The name of a parameter that a refinement drops, from a machine with so many in its lineage.
pub fn dropped_name(parameter: Term, level: usize) -> Term {
    Term::var(Symbol::new(&format!("#{level}.{parameter}")), parameter.ty())
}

fn unchanged(variable: Term) -> Term {
    variable.primed().equals(variable)
}

/// `names` has the name in the frame of each parameter of the event that does not go by its own.
fn matches(machine: &Machine, event: &Event, names: &Substitution, levels: usize) -> Vec<Match> {
    let Some(above) = machine.abstraction.as_deref().filter(|_| levels > 0) else { return vec![Match::default()] };
    let keeps = |variable: Term| Demand {
        term: unchanged(variable),
        span: event.name.span,
        what: format!("`{}`, which leaves `{variable}` as it is", above.name.text),
    };
    if event.refines.is_empty() {
        let kept = variables_within(above, levels - 1).into_iter().filter(|_| !event.is_initialisation());
        return vec![Match { demands: kept.map(keeps).collect(), ..Match::default() }];
    }
    let through = |refined: &Arc<Event>| {
        // A later machine may use the name of a dropped parameter again.
        let (own, level) = (event.parameter_terms(), above.lineage().count());
        let dropped = refined.parameter_terms().into_iter().filter(|parameter| !own.contains(parameter));
        let dropped: Vec<(Term, Term)> = dropped.map(|parameter| (parameter, dropped_name(parameter, level))).collect();
        let mut names = names.clone();
        names.retain(|parameter, _| own.contains(parameter));
        names.extend(dropped.iter().copied());
        let parts = |term: Term, span: Span, what: String| {
            Vec::from_iter(term.substitute(&names).conjuncts().into_iter().map(|term| Demand {
                term,
                span,
                what: what.clone(),
            }))
        };
        let witnesses = event.witnesses.iter().map(|witness| &witness.fact);
        let witnesses =
            witnesses.flat_map(|fact| parts(fact.term, fact.span, format!("witness `{}`", fact.label.text)));
        let (late, mut demands): (Vec<Demand>, Vec<Demand>) = witnesses.partition(|demand| {
            demand.term.free().iter().any(|name| name.unprimed().is_some_and(|x| !machine.has_variable(x)))
        });
        let of = |kind: &str, label: Symbol| format!("{kind} `{label}` of `{}`", above.name.text);
        demands.extend(
            refined.conditions().flat_map(|guard| parts(guard.term, guard.span, of("guard", guard.label.text))),
        );
        for action in &refined.actions {
            demands.extend(parts(action.before_after(), action.span, of("action", action.label.text)));
        }
        demands
            .extend(above.variables.iter().map(|x| x.term).filter(|x| refined.frame().all(|own| own != *x)).map(keeps));
        demands.extend(late);
        let open: Vec<Term> = dropped.iter().map(|(_, name)| *name).collect();
        let events = vec![refined.clone()];
        matches(above, refined, &names, levels - 1).into_iter().map(move |higher| Match {
            events: [events.clone(), higher.events].concat(),
            open: [open.clone(), higher.open].concat(),
            demands: [demands.clone(), higher.demands].concat(),
        })
    };
    event.refines.iter().flat_map(through).collect()
}
